"""The simulator that goes event by event, beside hyperSIS and the bit kernel, and its models."""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from peers import SETTINGS, HyperSISInGroups
from timing import hardware, in_new_process, seconds

import simplicial_sis as sis
from simplicial_sis.structure.synthetic import synthetic_contacts

#: A node is in about seven groups. Their number falls with the third power of their size.
MEANS = {size: 12 / size**2 for size in range(2, 21)}
#: One infected member is enough, so the transition is continuous.
THETA = 0
#: Just above the threshold, one run has many more events than another.
SEEDS = range(7)


def beside_hypersis(folder):
    structure = sis.RandomGroups(MEANS, n=10_000).sample(seed=0)
    options = {"process": "critical-mass", "parameters": {"theta": THETA}}
    threshold = sis.DegreeModel(structure, **options).threshold()
    peer = HyperSISInGroups(structure, folder, THETA)
    for factor, rho0 in (2.5, 0.8), (1.08, 0.07):
        lam = factor * threshold

        def ours(lam=lam, rho0=rho0, **more):
            return sis.simulate(structure, lam, rho0=rho0, runs=1, jobs=1, **options, **more)

        rho = ours(t_max=100, times=np.arange(21, 100)).trajectories.mean()
        assert abs(rho - (theirs := peer.prevalence(lam, 0))) < 0.02, (rho, theirs)
        times = {}
        for peer.setting in SETTINGS:
            times[peer.setting] = np.median([peer.seconds(lam, 0, rho0, seed=x) for x in SEEDS])
        best = min(times, key=times.get)
        own = np.median([seconds(partial(ours, seed=x)) for x in SEEDS])
        print(
            f"At ρ = {rho:.3f} (hyperSIS: {theirs:.3f}): {own:.3f} s, and {times[best]:.3f} s with "
            f"{best}. Ratio: {times[best] / own:.1f}"
        )


def memory():
    for n in 100_000, 1_000_000:
        took, added, _ = in_new_process(
            f"sis.simulate(sis.RandomGroups({MEANS}, n={n}), 2, process='power', runs=1, t_max=2)",
            setup="sis.simulate(sis.RandomGroups({2: 3}), 2, process='power', runs=1, t_max=1)",
        )
        print(f"{n:,} nodes, with drawing, to μt = 2: {took:.1f} s, {added:.0f} MB")


def steady_states():
    wide = sis.RandomGroups({size: 2 / size for size in range(2, 51)})
    many = sis.RandomGroups(MEANS, n=4150).sample(seed=0)
    for kind, structure, words in (
        (sis.DegreeModel, wide, "groups of 2 to 50"),
        (sis.GroupModel, many, f"{len(many.groups):,} groups of 2 to 20"),
    ):
        for nu in 1, 1.5:
            model = kind(structure, "power", parameters={"nu": nu})
            took = seconds(lambda model=model: model.stationary(2), repeats=3)
            print(f"{kind.__name__}, {words}, ν = {nu}: {took:.2f} s")


def timed(folder):
    if not (path := sis.fetch("conference", download=False)):
        (path := folder / "invented.txt").write_text(synthetic_contacts(seed=0))
    contacts, runs = sis.read(path), 1000

    def run(**options):
        return sis.simulate(contacts, 3, 2, 0.05, process="sir", runs=runs, jobs=1, **options)

    played = seconds(lambda: run(timed=True, unit="1d"), repeats=3) / runs
    merged = seconds(lambda: run(weights=True), repeats=3) / runs
    print(
        f"SIR on {path.name}: {1000 * played:.1f} ms timed, and {1000 * merged:.1f} ms merged with "
        f"weights. Ratio: {played / merged:.1f}"
    )

    rng, rows = np.random.default_rng(0), 10_000_000
    first = rng.integers(5000, size=rows)
    table = [20 * (np.arange(rows) // 200), first, (first + rng.integers(1, 500, rows)) % 5000]
    with (folder / "long.txt").open("w") as file:
        file.write("time i j\n")
        file.writelines(f"{t} {i} {j}\n" for t, i, j in zip(*(x.tolist() for x in table)))
    took, _, peak = in_new_process(
        f"sis.simulate(sis.read('{folder}/long.txt'), 3, 2, 0.05, process='sir', timed=True, "
        "unit='1d', runs=1)"
    )
    print(f"Ten million contacts, read and played: {took:.0f} s, {peak / 1000:.2f} GB at the peak")


if __name__ == "__main__":
    print(hardware())
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as name:
        beside_hypersis(Path(name))
        steady_states()
        timed(Path(name))
    memory()
