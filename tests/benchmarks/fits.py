"""Whether a fit's intervals and tests keep their word, and how long a large fit takes."""

import tempfile
from pathlib import Path

from scipy.stats import binomtest
from timing import hardware, seconds

import simplicial_sis as sis

OUTBREAKS = 300


def in_words(hits):
    low, high = binomtest(sum(hits), len(hits)).proportion_ci()
    return f"{sum(hits) / len(hits):.1%} of {len(hits)} ({low:.1%} to {high:.1%})"


def coverage():
    structure = sis.RSC(500, 12, 4).sample(seed=0)
    for lam_delta in 0, 3:
        runs = sis.simulate(
            structure, 2.5, lam_delta, 0.04, process="sir", runs=OUTBREAKS, events=True
        )
        fits = [sis.fit(structure, log, process="sir") for _, log in runs.events.groupby("run")]
        for name, truth in {"lam": 2.5, "lam_delta": lam_delta, "mu": 1}.items():
            hits = [fit.estimates[name].low <= truth <= fit.estimates[name].high for fit in fits]
            print(f"λΔ = {lam_delta}: the interval of {name} covers in {in_words(hits)}")
        rejects = [fit.tests["beta_delta"].p < 0.05 for fit in fits]
        print(f"λΔ = {lam_delta}: the test finds triangles in {in_words(rejects)}")


def speed(log):
    structure = sis.RSC(10_000).sample(seed=0)
    for t_max in 0.1, 70:  # the first loads the compiled loops
        simulated = seconds(
            lambda t_max=t_max: sis.simulate(structure, 1.5, 3, runs=1, t_max=t_max, events=log)
        )
        fitted = seconds(lambda: sis.fit(structure, log))
    rows = len(log.read_bytes().splitlines())
    print(
        f"{rows:,} events: {simulated:.1f} s to simulate and log, {fitted:.1f} s to fit. "
        f"Ratio: {fitted / simulated:.1f}"
    )


if __name__ == "__main__":
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        speed(Path(folder, "log.csv"))
    coverage()
