"""Whether the intervals of a sampled fit keep their word, and how long its sweeps take."""

import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from fits import in_words
from timing import hardware, seconds

import simplicial_sis as sis
from simplicial_sis.common.machine import cores

OUTBREAKS, NODES = 120, 150
TRUTH = {"lam": 2.5, "lam_delta": 3, "mu": 1}
#: An infection lasts four days, and each outbreak is watched for 40.
DAY, END = 0.25, 10
GAPS = {
    "daily dates": {"sample": True},
    "onsets alone": {"unseen": "R"},
    "30% lost": {"reported": 0.7},
}


def outbreak(structure, seed):
    options = {"process": "sir", "runs": 1, "events": True, "t_max": END, "seed": seed}
    log = sis.simulate(structure, TRUTH["lam"], TRUTH["lam_delta"], 0.05, **options).events
    return log[["time", "node", "state"]]


def estimates(gap, seed):
    """Of one outbreak on a complex of its own. All three records have daily dates."""
    structure = sis.RSC(NODES, 12, 4).sample(seed)
    log = outbreak(structure, seed)
    log = log.assign(time=DAY * np.ceil(log.time / DAY))
    is_lost = np.random.default_rng(seed).random(NODES) > GAPS[gap].get("reported", 1)
    is_lost[log.node[log.time == 0].astype(int)] = False
    options = {"process": "sir", "step": DAY, "t_max": END, "ess": 200, "seed": seed, "jobs": 1}
    return sis.fit(structure, log[~is_lost[log.node.astype(int)]], **options, **GAPS[gap]).estimates


def coverage():
    with ProcessPoolExecutor(cores()) as pool:
        for gap in GAPS:
            fits = list(pool.map(estimates, [gap] * OUTBREAKS, range(OUTBREAKS)))
            for name, truth in TRUTH.items():
                given = [fit[name] for fit in fits if fit[name].value is not None]
                hits = [low <= truth <= high for _, low, high in given]
                print(
                    f"{gap}: the interval of {name} covers in {in_words(hits)}. "
                    f"No number in {OUTBREAKS - len(given)}.",
                    flush=True,
                )


def speed():
    """Onsets alone on 400 nodes, beside the complete record of the same outbreak."""
    structure, options = sis.RSC(400).sample(0), {"process": "sir", "t_max": END}
    sis.fit(structure, outbreak(structure, 0), unseen="R", draws=10, **options)  # loads the loops
    for seed in range(3):
        log, start = outbreak(structure, seed), time.perf_counter()
        fit = sis.fit(structure, log, unseen="R", ess=200, **options)
        took = time.perf_counter() - start
        complete = seconds(lambda log=log: sis.fit(structure, log, **options))
        least = min(each.ess for each in fit.diagnostics.values())
        print(
            f"Onsets alone on 400 nodes: {least:.0f} effective draws in {took:.0f} s, which is "
            f"{took / complete:.0f} times a fit of the complete record."
        )


def scaling():
    """The time of a sweep, for each membership that a change touches. It should stay level."""
    in_one_group = sis.read_process("sir").reactions[:1] + (
        sis.Reaction("S -> I by I", "beta * i"),
    )
    cases = [(sis.RSC(n).sample(0), "sir", 3) for n in (400, 1600, 6400)]
    cases += [
        (sis.read([list(range(n))]), sis.Process("SIR", in_one_group), 0) for n in (100, 200, 400)
    ]
    for structure, process, lam_delta in cases:
        options = {"process": process, "t_max": END}
        log = sis.simulate(structure, 2.5, lam_delta, 0.05, runs=1, events=True, **options).events
        short, long = (
            seconds(
                lambda x=x, s=structure, e=log, o=options: sis.fit(
                    s, e, unseen="R", draws=x, jobs=1, **o
                )
            )
            for x in (10, 40)
        )
        sweep, changes = (long - short) / (4 * 30), np.count_nonzero(log.time > 0)
        fellows = structure.k + 2 * structure.k_delta if lam_delta else structure.n - 1
        print(
            f"{structure.n:,} nodes with {fellows:.0f} fellows each: {1e3 * sweep:.1f} ms a sweep, "
            f"{1e9 * sweep / (changes * fellows):.0f} ns for each change and fellow."
        )


if __name__ == "__main__":
    print(hardware())
    speed()
    scaling()
    coverage()
