"""Array routines on links and triangles, each held as rows of node numbers."""

from collections.abc import Iterator

import numpy as np

from ..errors import InputError

#: The most pairs of links that a search for triangles will examine.
MAX_WEDGES = 500_000_000


def unique_groups(groups: np.ndarray, n: int) -> np.ndarray:
    """The distinct groups with distinct members, ascending within and between rows."""
    groups = np.sort(groups, axis=1)
    groups = groups[(groups[:, 1:] != groups[:, :-1]).all(axis=1)]
    shape = (max(n, 1),) * groups.shape[1]
    if n ** groups.shape[1] >= 2**63:
        return np.unique(groups, axis=0).astype(np.int32)
    keys = np.sort(np.ravel_multi_index(tuple(groups.T), shape))
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return np.stack(np.unravel_index(keys, shape), axis=1, dtype=np.int32)


def sides(triangles: np.ndarray) -> np.ndarray:
    """Three links for each triangle, in the order 01, 02, 12."""
    return triangles[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2)


def link_keys(links: np.ndarray, n: int) -> np.ndarray:
    return links[:, 0].astype(np.int64) * n + links[:, 1]


def closed_triples(links: np.ndarray, n: int) -> Iterator[np.ndarray]:
    """Yield, in batches, each triple of nodes whose three links are all present."""
    # With links pointing to the node of higher degree, a hub costs no more than its links.
    order = np.argsort(np.bincount(links.ravel(), minlength=n), kind="stable").astype(np.int32)
    rank = np.empty_like(order)
    rank[order] = np.arange(n, dtype=np.int32)
    links = unique_groups(rank[links], n)
    keys, (low, high) = link_keys(links, n), links.T
    fans = np.bincount(low)
    if (wedges := int(fans @ (fans - 1)) // 2) > MAX_WEDGES:
        raise InputError(
            f"Finding the triangles means examining {wedges:,} pairs of links, and the limit is "
            f"{MAX_WEDGES:,}. Use a shorter --window, or a part of the data."
        )
    rows = np.arange(len(links), dtype=np.int32)
    for gap in range(1, fans.max(initial=0)):
        rows = rows[rows + gap < len(links)]
        rows = rows[low[rows] == low[rows + gap]]
        wanted = high[rows].astype(np.int64) * n + high[rows + gap]
        found = rows[keys.take(np.searchsorted(keys, wanted), mode="clip") == wanted]
        yield order[np.column_stack([low[found], high[found], high[found + gap]])]
