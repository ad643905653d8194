"""Array routines on links and triangles, each held as rows of node numbers."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from ..common.errors import InputError
from .keys import KEY_BITS, distinct, pack, sorted_columns, unpack

#: The most pairs of links that a search for triangles will examine.
MAX_WEDGES = 500_000_000
#: The places in a table of remainders: for each key, and at the least.
SIEVE_PER_KEY, SMALLEST_SIEVE = 10, 10_001
SIDES = [(0, 1), (0, 2), (1, 2)]


def unique_groups(groups: np.ndarray, n: int) -> np.ndarray:
    """The distinct groups with distinct members among ``n`` nodes, ascending in both directions."""
    columns, size = sorted_columns(groups), groups.shape[1]
    has_no_repeat = np.all([low != high for low, high in pairwise(columns)], axis=0)
    bits = int(n).bit_length()
    if bits * size > KEY_BITS:
        return np.unique(np.column_stack(columns)[has_no_repeat], axis=0).astype(np.int32)
    keys = pack(columns, bits, np.int32 if bits * size < 32 else np.int64)  # short ones sort faster
    return unpack(distinct(keys[has_no_repeat]), bits, size)


def sides(triangles: np.ndarray) -> np.ndarray:
    """Three links for each triangle, in the order of SIDES."""
    return triangles[:, np.ravel(SIDES)].reshape(-1, 2)


def with_sides(links: np.ndarray, triangles: np.ndarray, n: int) -> np.ndarray:
    """The links together with the sides of the triangles."""
    return unique_groups(np.concatenate([links, sides(triangles)]), n)


def ranks_by_degree(links: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Each node's place in the order of rising degree, and the node at each place."""
    ends, degrees = links.ravel(), np.zeros(n, np.int64)
    np.add.at(degrees, ends, 1)  # bincount would first copy the ends as 64-bit numbers
    by_degree = np.argsort(degrees, kind="stable").astype(np.int32)
    rank = np.empty_like(by_degree)
    rank[by_degree] = np.arange(n, dtype=np.int32)
    return rank, by_degree


def closed_triples(links: np.ndarray, n: int) -> Iterator[np.ndarray]:
    """Yield, in batches, each triple of nodes whose three links are all present."""
    rank, by_degree = ranks_by_degree(links, n)
    bits = int(n).bit_length()
    keys = pack(list(unique_groups(rank[links], n).T), bits)
    for triples in closed_wedges(keys, bits):
        yield by_degree[triples]


def closed_wedges(keys: np.ndarray, bits: int) -> Iterator[np.ndarray]:
    """Yield the closed triples among links, given as distinct and ascending keys.

    The last ``bits`` of a key hold the higher node, and the ``bits`` before them the lower one.
    Any bits above these tell separate networks apart, and stay in the first column.
    Two links that leave one node form a wedge, which is closed if their far ends are linked.
    If nodes are numbered by rising degree, links point to the busier end, and a hub costs no more
    than its links.
    """
    node = 2**bits - 1
    origins = keys >> bits
    # A node's links are in adjacent rows, so a wedge is a row and the row `gap` below it.
    rows, gap = np.flatnonzero(origins[1:] == origins[:-1]), 1
    _check_wedges(int((origins.searchsorted(origins[rows], "right") - rows - 1).sum()))
    are_links = membership_in(keys)
    while len(rows):
        near, far = keys[rows] & node, keys[rows + gap] & node
        network = origins[rows] & ~node
        closed = are_links(pack([network | near, far], bits))
        yield np.column_stack([origins[rows[closed]], near[closed], far[closed]])
        gap += 1
        rows = rows[rows + gap < len(keys)]
        rows = rows[origins[rows] == origins[rows + gap]]


def membership_in(keys: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """A function that gives the positions of those candidates that are among ascending keys."""
    # A binary search is slow, so a table of remainders first rules most candidates out.
    size = max(SIEVE_PER_KEY * len(keys) + 1, SMALLEST_SIEVE)
    sieve = np.zeros(size, bool)
    sieve[keys % size] = True

    def positions(candidates: np.ndarray) -> np.ndarray:
        likely = np.flatnonzero(sieve.take(candidates % size))
        found = keys.take(keys.searchsorted(candidates[likely]), mode="clip")
        return likely[found == candidates[likely]]

    return positions


def _check_wedges(wedges: int) -> None:
    if wedges > MAX_WEDGES:
        raise InputError(
            f"Finding the triangles means examining {wedges:,} pairs of links, and the limit is "
            f"{MAX_WEDGES:,}. Use a shorter `window`, or a part of the data."
        )
