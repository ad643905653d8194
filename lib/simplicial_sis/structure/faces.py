"""The links and triangles that groups hold, and the one stage that merges their repeats."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..common.errors import InputError
from .groups import Groups, incidence
from .keys import bits_for_each, pack

#: By their number of members: what they are called, and the most distinct ones.
NAMES, LIMITS = {2: "links", 3: "triangles"}, {2: 60_000_000, 3: 20_000_000}
#: The most that distinct groups may hold in all. It bounds the time, not the memory.
MAX_TO_MERGE = 2_000_000_000
BATCH = 2**21


class Faces(NamedTuple):
    """Links or triangles, as a key for each, with their weights."""

    keys: np.ndarray
    weights: np.ndarray


def merge_weights(batches: Iterable[Faces], size: int) -> Faces:
    """The distinct keys, ascending, and the total weight of each."""

    def merged(parts: list[Faces]) -> Faces:
        keys, weights = map(np.concatenate, zip(*parts))
        if (weights == weights.round()).all():  # so the order of adding them changes no digit
            # Counting those that weigh 1 needs only a plain sort, which is far quicker.
            is_one = weights == 1
            ones, counts = np.unique(keys[is_one], return_counts=True)
            keys, weights = np.append(ones, keys[~is_one]), np.append(counts, weights[~is_one])
        keys, places = np.unique(keys, return_inverse=True)
        require_room(len(keys), size)
        return Faces(keys, np.bincount(places, weights).astype(float))

    parts, waiting = [Faces(np.empty(0, np.int64), np.empty(0))], 0
    for batch in batches:
        parts.append(batch)
        waiting += len(batch.keys)
        # Merging only as the total doubles keeps the whole work near that of one sort.
        if waiting > max(BATCH, len(parts[0].keys)):
            parts, waiting = [merged(parts)], 0
    return merged(parts)


def require_room(distinct: float, size: int) -> None:
    """Refuse so many ``distinct`` faces of ``size`` members, if they pass the limit."""
    if distinct > LIMITS[size]:
        raise InputError(
            f"The structure passes the limit of {LIMITS[size]:,} distinct {NAMES[size]}. Leave out "
            "the largest groups, or use a shorter `window` or a part of the data."
        )


def held_by_each(groups: Groups, size: int) -> np.ndarray:
    """How many links (``size`` 2) or triangles (3) each group holds: a binomial coefficient."""
    factors = [(groups.sizes - taken) / (taken + 1) for taken in range(size)]
    return np.prod(factors, axis=0).round()


def faces_in(groups: Groups, n: int, size: int) -> Iterator[Faces]:
    """Each distinct link or triangle once, with the total weight of the groups that hold it.

    A product of incidence matrices finds them, for a few first members at a time.
    """
    if not len(groups):
        return
    from scipy.sparse import csr_array

    if held_by_each(groups, size).sum() > MAX_TO_MERGE:
        raise InputError(
            f"The structure's distinct groups pass the limit of {MAX_TO_MERGE:,} {NAMES[size]} in "
            "all. Leave out the largest groups."
        )
    members, bits = incidence(groups, n), bits_for_each(size, n)
    groups_at = members.T.tocsr()
    groups_at.data = np.asarray(groups.weights)[groups_at.indices]
    work = np.cumsum(members.T @ groups.sizes.astype(float) ** (size - 1)) // BATCH
    for nodes in np.split(np.arange(n), np.flatnonzero(np.diff(work)) + 1):
        # A face begins with all its members but the highest. Each beginning has a row, with the
        # weights of the groups that hold it.
        beginnings, holders = nodes, groups_at[nodes]
        if size == 3:
            held = holders.tocoo()
            entry, second = members[held.col].nonzero()
            first = nodes[held.row[entry]]
            entry, pairs = entry[second > first], pack([first, second], bits)[second > first]
            beginnings, rows = np.unique(pairs, return_inverse=True)
            shape = len(beginnings), len(groups)
            holders = csr_array((held.data[entry], (rows, held.col[entry])), shape)
        found = (holders @ members).tocoo()
        beginning, last = beginnings[found.row], found.col
        ascends = last > beginning & (2**bits - 1)
        yield Faces(pack([beginning, last], bits)[ascends], found.data[ascends])
