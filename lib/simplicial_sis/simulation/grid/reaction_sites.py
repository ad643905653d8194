"""Everywhere that a reaction can happen on a complex."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...structure.complex import Complex

#: Each member of a node, link or triangle in turn as the one that changes, and its two partners.
TURNS = [
    [(0, 0, 0)],
    [(0, 1, 1), (1, 0, 0)],
    [(0, 1, 2), (1, 2, 0), (2, 0, 1)],
]


class ReactionSites(NamedTuple):
    """A row for each site: the node that may change, and its two partners.

    ``kinds`` has the parts of ``rows`` for lone nodes, for links and for triangles.

    Laid end to end, each as long as its weight, the rows begin at ``edges``. ``guide`` has the row
    at each whole place. Both are empty without weights.
    """

    rows: np.ndarray
    kinds: list[slice]
    edges: np.ndarray
    guide: np.ndarray

    @property
    def is_weighted(self) -> bool:
        """Whether the rows have weights."""
        return len(self.edges) > 0

    def rows_if(self, number: type) -> np.ndarray:
        """The rows if they hold numbers of this type, and otherwise none."""
        return self.rows if self.rows.dtype == number else np.empty((0, 3), number)

    def weights(self, rows: slice) -> np.ndarray:
        """The weight of each of these ``rows``."""
        return np.diff(self.edges[rows.start : rows.stop + 1])

    def heaviest(self, rows: slice) -> float:
        """The largest weight among these ``rows``, which is 1 without weights."""
        return self.weights(rows).max() if self.is_weighted else 1.0


def list_reaction_sites(structure: Complex, weighted: bool) -> ReactionSites:
    """The sites of a complex: each member of each node, link and triangle, with its partners."""
    nodes = np.arange(structure.n)[:, None]
    by_kind = [nodes, structure.links, structure.triangles]
    bounds = np.cumsum([0, *(groups.size for groups in by_kind)]).tolist()
    kinds = [slice(first, end) for first, end in pairwise(bounds)]
    # Short numbers leave more of the cache to the state.
    number = np.uint16 if structure.n <= 2**16 else np.int32
    # This is a run's largest array, so it is filled in place and never copied.
    rows = np.zeros((bounds[-1] + 1, 3), number)  # with the spare that the kernel reads
    for groups, turns, kind in zip(by_kind, TURNS, kinds):
        by_group = rows[kind].reshape(len(groups), len(turns), 3)
        for (turn, column), member in np.ndenumerate(turns):
            by_group[:, turn, column] = groups[:, member]

    edges = _edges(structure, kinds) if weighted else np.empty(0)
    guide = edges.searchsorted(np.arange(len(edges) - 1), side="right") - 1
    return ReactionSites(rows, kinds, edges, guide.astype(np.int32))


def _edges(structure: Complex, kinds: list[slice]) -> np.ndarray:
    """Where each row begins, if the rows are laid end to end and each is as long as its weight.

    Each kind's weights have a mean of 1, so its rows take the same room as without them.
    """
    edges = np.arange(kinds[-1].stop + 1.0)
    for weights, turns, kind in zip(structure.weights(), TURNS[1:], kinds[1:]):
        ends = kind.start + weights.repeat(len(turns)).cumsum()
        # The last edge stays as it is, and rounding must not push another past it.
        edges[kind.start + 1 : kind.stop] = np.minimum(ends[:-1], kind.stop)
    return edges
