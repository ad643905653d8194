"""Times the group model beside that of a released commit, and shows how it scales."""

import os
import subprocess
import sys
import tarfile
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from timing import hardware, in_new_process

import simplicial_sis as sis
from simplicial_sis.structure.synthetic import synthetic_contacts

RELEASED = "f1c44e5"
POINTS = [(1.5, 0), (1.2, 1), (1, 2), (1.5, 2), (0.7, 3.5)]
#: Prints the seconds and the prevalence at each point, after one that loads or compiles the code.
SCRIPT = f"""
import gc, sys, time, simplicial_sis as sis
model = sis.GroupModel(sis.read(sys.argv[1]))
model.stationary(2, 2)
for point in {POINTS}:
    gc.collect()
    start = time.perf_counter()
    rho = model.stationary(*point)
    print(time.perf_counter() - start, rho)
"""


def contacts(folder):
    if path := sis.fetch("conference", download=False):
        return path
    print("The conference has not been fetched, so invented contacts stand in for it.")
    (folder / "synthetic.txt").write_text(synthetic_contacts(0, people=400, meetings=12_000))
    return folder / "synthetic.txt"


def measure(library, file):
    environment = os.environ | {"PYTHONPATH": str(library)}
    lines = subprocess.check_output([sys.executable, "-c", SCRIPT, file], env=environment)
    return np.loadtxt(BytesIO(lines)).T


def against_the_release(folder):
    library = Path(sis.__file__).parents[1]
    archive = subprocess.check_output(["git", "archive", RELEASED, "lib"], cwd=library.parent)
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    file = contacts(folder)
    # The two take turns, so that a busy spell on the machine slows both.
    rounds = [[measure(x, file) for x in (library, folder / "lib")] for _ in range(7)]
    (ours, rho), (theirs, their_rho) = np.median(rounds, axis=0)
    assert np.abs(rho - their_rho).max() < 1e-6
    print(f"A stationary state on {file.name}, now and at {RELEASED}:")
    for point, now, then in [*zip(POINTS, ours, theirs), ("mean", ours.mean(), theirs.mean())]:
        print(f"  {point}: {now:.3f} s and {then:.3f} s, ratio {then / now:.1f}")


def scaling():
    setup = "sis.GroupModel(sis.RSC(99).sample(0)).stationary(1.5, 3); big = sis.RSC({}).sample(0)"
    work = "sis.GroupModel(big).stationary(1.5, 3)"
    small, large = (in_new_process(work, setup.format(n)) for n in (5000, 50_000))
    print(f"From 5,000 nodes to 50,000: {small[0]:.2f} → {large[0]:.2f} s,", end=" ")
    print(f"{small[1]:.0f} → {large[1]:.0f} MB added")


if __name__ == "__main__":
    print(hardware())
    with TemporaryDirectory() as folder:
        against_the_release(Path(folder))
    scaling()
