"""Times the simulator beside its peers, and shows how it scales. Run it with `make bench`."""

import os
import re
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numba
import numpy as np
from peers import SETTINGS, HyperSIS, run_hypercontagion, sir_by_eon, sir_by_hypercontagion
from timing import hardware, in_new_process, seconds

import simplicial_sis as sis
from simplicial_sis.simulation.grid import kernel

POINT = 1.5, 3
#: Just above the threshold few are infected. hyperSIS then has few events, and we have all ours.
NEAR_THRESHOLD = 1.05, 0
GRID = np.linspace(0, 2, 41), np.linspace(0, 4, 41), [0.001, 0.8]
SAMPLE = 60
WARM_UP = "sis.simulate(sis.RSC(100), 1, 1, runs=1, t_max=1)"


def check_agreement(structure, peer):
    for point in (0.95, 3), (1.5, 0), POINT:
        ours = sis.simulate(structure, *point, runs=20, t_max=100).rho.item()
        theirs = peer.prevalence(*point)
        print(f"Prevalence at {point}: ours {ours:.4f}, hyperSIS {theirs:.4f}")
        assert abs(ours - theirs) < 0.01
    theirs, took = run_hypercontagion(structure, *POINT, 15)
    print(f"Prevalence at {POINT}: hypercontagion {theirs:.4f}")
    assert abs(ours - theirs) < 0.02
    return took * 300 / 15


def against_peers(structure, peer):
    slow = check_agreement(structure, peer)
    times = {}
    for peer.setting in SETTINGS:
        times[peer.setting] = peer.seconds(*POINT, 0.8, runs=3)
        print(f"hyperSIS with {peer.setting}: {times[peer.setting]:.2f} s")
    peer.setting = min(times, key=times.get)

    def ours(*grid):
        return seconds(lambda: sis.simulate(structure, *grid, runs=10, jobs=1)) / 10

    # The two take turns, so that a busy spell on the machine slows both.
    rounds = [(ours(*POINT), peer.seconds(*POINT, 0.8, 3, seed)) for seed in range(5)]
    one, theirs = np.median(rounds, axis=0)
    print(f"One point: ours {one:.4f} s, hyperSIS {theirs:.2f} s, ratio {theirs / one:.0f}")
    print(f"  hypercontagion, scaled from μt = 15: {slow:.0f} s, ratio {slow / one:.0f}")
    near_threshold(structure, peer, ours)
    rng, sample, whole = np.random.default_rng(0), [], []
    for seed in range(SAMPLE):
        sample.append(peer.seconds(*map(rng.choice, GRID), seed=seed))
        whole += [ours(*GRID)] if seed % 12 == 0 else []
    points, grid = np.prod([len(axis) for axis in GRID]), np.median(whole)
    theirs, error = points * np.mean(sample), points * np.std(sample, ddof=1) / SAMPLE**0.5
    print(f"Grid: ours {grid:.3f} s, hyperSIS {theirs:.0f} ± {error:.0f} s", end=" ")
    print(f"(from {SAMPLE} random points, extinct ones too), ratio {theirs / grid:.0f}")


def near_threshold(structure, peer, ours):
    """Runs start at about their stationary level, and hyperSIS gets its best setting there."""
    best, point = peer.setting, (*NEAR_THRESHOLD, 0.07)
    alive = sis.simulate(structure, *point, runs=200).survival.item()
    times = {}
    for peer.setting in SETTINGS:
        times[peer.setting] = peer.seconds(*point, runs=20)
    peer.setting = min(times, key=times.get)
    rounds = [(ours(*point), peer.seconds(*point, 20, seed)) for seed in range(5)]
    one, theirs = np.median(rounds, axis=0)
    print(f"At {NEAR_THRESHOLD}, where {alive:.0%} of runs last: ours {one:.4f} s,", end=" ")
    print(f"hyperSIS with {peer.setting} {theirs:.3f} s, ratio {theirs / one:.1f}")
    peer.setting = best


def three_states(structure):
    """SIRS stays endemic, so unlike SIR it has to run to the end."""
    for name, grid in ("one point", (*POINT, 0.8)), ("the grid", GRID):
        rounds = [
            [
                seconds(partial(sis.simulate, structure, *grid, process=process, runs=4, jobs=1))
                for process in ("sis", "sirs", "sir")
            ]
            for _ in range(6)
        ]
        plain, sirs, sir = np.median(rounds[1:], axis=0)  # the first round may compile
        print(f"Times SIS, on {name}: SIRS {sirs / plain:.2f}, SIR {sir / plain:.2f}")


def sir_against_peers(structure):
    peers = {
        "EoN's fast_SIR": (0, sir_by_eon(structure, 1.5, 0.1), 100),
        "hypercontagion": (3, sir_by_hypercontagion(structure, 1.5, 3, 0.1), 20),
    }
    for name, (lam_delta, run, runs) in peers.items():
        simulate = partial(sis.simulate, structure, 1.5, lam_delta, 0.1, process="sir", jobs=1)
        sizes = []
        theirs = seconds(lambda: sizes.extend(map(run, range(runs)))) / runs  # noqa: B023
        ours, size = seconds(simulate, repeats=5) / 100, simulate().shares["R"].item()
        print(f"SIR at (1.5, {lam_delta}): ours {ours:.4f} s, {name} {theirs:.4f} s,", end=" ")
        print(f"ratio {theirs / ours:.0f}; final sizes {size:.3f} and {np.mean(sizes):.3f}")
        assert abs(size - np.mean(sizes)) < 0.02


def whole_figure():
    rounds = [
        [seconds(lambda jobs=jobs: sis.simulate(sis.RSC(), *GRID, jobs=jobs)) for jobs in (1, 2)]
        for _ in range(3)
    ]
    one, two = np.median(rounds, axis=0)
    print(f"Figure 3b whole: {two:.1f} s on two cores, {one:.1f} s on one, ratio {one / two:.2f}")


def scaling():
    grid = "sis.simulate(sis.RSC(), np.linspace(0, 2, {}), np.linspace(0, 4, 41), runs={}, jobs=1)"
    cases = {
        "N": ("sis.simulate(sis.RSC({}), 1.5, 3, runs=1, t_max=100)", 100_000),
        "runs": (grid.format(82, "{}"), 10),
        "points": (grid.format("{}", 10), 82),
    }
    sis.simulate(sis.RSC(100_000), 1, 1, runs=1, t_max=1)  # a large complex has a loop of its own
    for name, (work, size) in cases.items():
        small, large = (in_new_process(work.format(x), WARM_UP) for x in (size, 10 * size))
        print(f"Ten times {name}: {small[0]:.2f} → {large[0]:.2f} s,", end=" ")
        print(f"{small[1]:.0f} → {large[1]:.0f} MB added, {large[2]:.0f} MB at the peak")


def start_up():
    with TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        first, later = (in_new_process(WARM_UP)[0] for _ in range(2))
    del os.environ["NUMBA_CACHE_DIR"]
    print(f"Start-up: {first:.1f} s with compilation, then {later:.1f} s")


def vector_instructions():
    sis.simulate(sis.RSC(100), 1, 1, runs=1, t_max=1)
    signature, *_ = kernel.advance.dispatcher.signatures
    code = numba.njit(signature)(kernel.advance.dispatcher.py_func).inspect_asm(signature)
    found = re.findall(r"\b(v\w*(?:and|or|ternlog)\w*)\s.*%([yz]mm)", code)
    print("Vector logic in the loop:", ", ".join(sorted(map(" ".join, set(found)))) or "none")


if __name__ == "__main__":
    print(hardware())
    start_up()
    vector_instructions()
    with TemporaryDirectory() as folder:
        structure = sis.RSC().sample(0)
        against_peers(structure, HyperSIS(structure, Path(folder)))
    three_states(structure)
    sir_against_peers(structure)
    whole_figure()
    scaling()
