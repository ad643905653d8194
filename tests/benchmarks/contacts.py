"""Times reading beside pandas, and the group model as the complex grows. Needs no extra."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from timing import hardware, in_new_process, seconds

import simplicial_sis as sis

ROWS, PEOPLE = 10_000_000, 5000


def reading(path):
    # People meet others with nearby numbers, so that triangles occur.
    rng = np.random.default_rng(0)
    first = rng.integers(PEOPLE, size=ROWS)
    second = (first + rng.integers(1, 30, ROWS)) % PEOPLE
    np.savetxt(path, np.c_[86400 + 20 * (np.arange(ROWS) // 500), first, second], "%d")
    ours = in_new_process(f"sis.read({str(path)!r})")
    peer = in_new_process(f"pandas.read_csv({str(path)!r}, sep=' ')", "import pandas")
    print(f"{ROWS:,} rows: {ours[0]:.1f} s and {ours[2]:.0f} MB at the peak,", end=" ")
    print(f"{ours[0] / peer[0]:.0f} and {ours[2] / peer[2]:.1f} times pandas' parsing alone")


def group_model():
    for n in 2000, 20_000:
        structure = sis.RSC(n).sample(0)
        took = seconds(lambda c=structure: sis.GroupModel(c).stationary(0.95, 3), repeats=3)
        print(f"One stationary state of the group model on {structure}: {took:.2f} s")


if __name__ == "__main__":
    print(hardware())
    with TemporaryDirectory() as folder:
        reading(Path(folder, "contacts.txt"))
    group_model()
