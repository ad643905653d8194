"""Closing some groups, and the links and triangles that stop with them."""

from typing import NamedTuple

import numpy as np

from .complex import Complex
from .faces import faces_in, keys_of
from .groups import Groups, incidence, selected
from .sites import sites_of


class Shutdown(NamedTuple):
    """It closes the groups that are too large, are of this kind, or hold one of these nodes."""

    larger_than: float = np.inf
    kind: str | None = None
    nodes: tuple[int, ...] = ()

    def closes(self, groups: Groups) -> np.ndarray:
        """Which groups it closes by their size or kind."""
        is_of_kind = groups.kinds == self.kind if self.kind else False
        return (groups.sizes > self.larger_than) | is_of_kind

    def isolates(self, groups: Groups, n: int) -> np.ndarray:
        """Which groups hold one of its nodes."""
        if not self.nodes:
            return np.zeros(len(groups), bool)
        return incidence(groups, n) @ np.isin(np.arange(n), self.nodes) > 0


NO_SHUTDOWN = Shutdown()


def holders(groups: Groups, size: int, hypergraph: bool) -> np.ndarray:
    """Which groups hold links, or triangles. In a hypergraph only a pair holds a link."""
    return groups.sizes == 2 if hypergraph and size == 2 else groups.sizes >= size


def open_sites(structure: Complex, site: str, shutdown: Shutdown) -> np.ndarray:
    """Which sites still act. A link or a triangle stops if only closed groups hold it."""
    sites = sites_of(structure, site)
    if site == "nodes" or shutdown == NO_SHUTDOWN or not len(sites):
        return np.ones(len(sites), bool)
    groups = structure.groups
    is_closed = shutdown.closes(groups)
    if site != "groups":
        rows = getattr(structure, site)
        size, keys = rows.shape[1], keys_of(rows)

        def held_by(chosen: np.ndarray) -> np.ndarray:
            chosen = chosen & holders(groups, size, structure.hypergraph)
            held = [x.keys for x in faces_in(selected(groups, chosen), structure.n, size)]
            return np.isin(keys, np.concatenate([np.empty(0, int), *held]))

        is_closed = held_by(is_closed) & ~held_by(~is_closed)
    return ~is_closed & ~shutdown.isolates(sites, structure.n)
