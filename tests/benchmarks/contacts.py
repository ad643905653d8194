"""Times the reading of contacts beside pandas, and that of many groups. Needs no extra."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from timing import hardware, in_new_process

ROWS, PEOPLE = 10_000_000, 5000
REPEATS = 3
#: pandas parses on all cores, and we on one.
ONE_THREAD = "pandas.set_option('mode.max_threads', 1)"


def contacts():
    # People meet others with nearby numbers, so that triangles occur.
    rng = np.random.default_rng(0)
    first = rng.integers(PEOPLE, size=ROWS)
    second = (first + rng.integers(1, 30, ROWS)) % PEOPLE
    return pd.DataFrame({"t": 86400 + 20 * (np.arange(ROWS) // 500), "i": first, "j": second})


def reading(path):
    table = contacts()
    table.to_csv(path, sep=" ", header=False, index=False)
    beside_pandas("numbered people", path, " ")
    beside_pandas("numbered people, windows of 300 s", path, " ", window=300)
    names = np.array([f"p{number}" for number in range(PEOPLE)], object)
    table.assign(i=names[table.i], j=names[table.j]).to_csv(path, index=False)
    beside_pandas("named people, CSV", path, ",")


def beside_pandas(title, path, separator, window=None):
    """Both take turns, each time in a new process, and the medians count."""
    parse = f"pandas.read_csv({str(path)!r}, sep={separator!r})"
    works = [f"sis.read({str(path)!r}, window={window})", parse, f"{ONE_THREAD}; {parse}"]
    runs = [[in_new_process(work, "import pandas") for work in works] for _ in range(REPEATS)]
    (took, _, peak), (peer_took, _, peer_peak), (alone, *_) = np.median(runs, axis=0)
    print(f"{ROWS:,} rows, {title}: {took:.1f} s and {peak:.0f} MB at the peak,", end=" ")
    print(
        f"{took / peer_took:.1f} and {peak / peer_peak:.1f} times pandas' parsing alone,", end=" "
    )
    print(f"and {took / alone:.1f} times as long as pandas on one thread")


def many_groups():
    setup = (
        "import pandas; rng = np.random.default_rng(0); sizes = rng.integers(2, 26, 10**6); "
        "groups = [rng.integers(10**5, size=size).tolist() for size in sizes]"
    )
    works = "sis.read(groups)", "pandas.Series(groups).explode().factorize()"
    runs = [[in_new_process(work, setup) for work in works] for _ in range(REPEATS)]
    (took, added, _), (peer_took, *_) = np.median(runs, axis=0)
    print(f"A million groups of 2 to 25, from a list: {took:.1f} s, {added:.0f} MB added,", end=" ")
    print(f"{took / peer_took:.1f} times pandas' numbering of their members alone")


if __name__ == "__main__":
    print(hardware())
    with TemporaryDirectory() as folder:
        reading(Path(folder, "contacts.txt"))
    many_groups()
