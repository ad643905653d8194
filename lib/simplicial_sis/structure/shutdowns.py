"""Closing some groups, and the links and triangles that stop with them."""

from typing import NamedTuple

import numpy as np

from .complex import Complex
from .groups import Groups, incidence
from .holding import held_by, holders, holders_in, stopped
from .sites import sites_of


class Shutdown(NamedTuple):
    """It closes the groups that are too large, are of this kind, or hold one of these nodes."""

    larger_than: float = np.inf
    #: One kind, or several. Checkpoints hold this as text, so a single one stays a string.
    kind: str | tuple[str, ...] | None = None
    nodes: tuple[int, ...] = ()

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of group that it closes, whether there are none, one or several."""
        return (self.kind,) if isinstance(self.kind, str) else self.kind or ()

    def together_with(self, other: "Shutdown") -> "Shutdown":
        """The shutdown that closes every group that either of the two closes."""
        kinds = tuple(sorted({*self.kinds, *other.kinds}))
        return Shutdown(
            larger_than=min(self.larger_than, other.larger_than),
            kind=kinds[0] if len(kinds) == 1 else kinds or None,
            nodes=tuple(sorted({*self.nodes, *other.nodes})),
        )

    def closes(self, groups: Groups) -> np.ndarray:
        """Which groups it closes by their size or kind."""
        is_too_large = groups.sizes > self.larger_than
        if groups.kinds is None or not self.kinds:
            return is_too_large
        return is_too_large | np.isin(groups.kinds, self.kinds)

    def isolates(self, groups: Groups, n: int) -> np.ndarray:
        """Which groups hold one of its nodes."""
        if not self.nodes:
            return np.zeros(len(groups), bool)
        return incidence(groups, n) @ np.isin(np.arange(n), self.nodes) > 0


NO_SHUTDOWN = Shutdown()


def open_sites(structure: Complex, site: str, shutdown: Shutdown) -> np.ndarray:
    """Which sites still act. A link or a triangle stops if only closed groups hold it."""
    sites = sites_of(structure, site)
    if site == "nodes" or shutdown == NO_SHUTDOWN or not len(sites):
        return np.ones(len(sites), bool)
    is_open = ~shutdown.isolates(sites, structure.n)
    if shutdown._replace(nodes=()) == NO_SHUTDOWN:
        return is_open
    if site == "groups":
        return is_open & ~shutdown.closes(sites)
    is_closed = shutdown.closes(structure.groups)
    return is_open & ~stopped(structure, site, is_closed, shutdown.larger_than)


def follows_from_listed_groups(structure: Complex, site: str) -> bool:
    """Whether every such site lies in a listed group, with none filled in or from a clique."""
    if site not in ("links", "triangles"):
        return True
    size = getattr(structure, site).shape[1]
    is_holder = holders(structure.groups, size, structure.hypergraph)
    if (is_holder != holders_in(structure, size)).any():
        return False
    return structure.faces_follow_listing or bool(held_by(structure, site, is_holder).all())
