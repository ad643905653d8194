"""Closing some groups, and the links and triangles that stop with them."""

from typing import NamedTuple

import numpy as np

from .attributes import BLANK, classes_by
from .complex import Complex
from .groups import Groups, incidence, is_alike
from .holding import held_by, holders, holders_in, stopped
from .sites import sites_of


class Shutdown(NamedTuple):
    """It closes the groups that are too large, are of this kind, or hold one of these nodes.

    It also closes every link, triangle and group whose members share a value of one of the columns
    that are named ``within``.
    """

    larger_than: float = np.inf
    #: One kind, or several. Checkpoints hold this as text, so a single one stays a string.
    kind: str | tuple[str, ...] | None = None
    nodes: tuple[int, ...] = ()
    within: tuple[str, ...] = ()

    def __repr__(self) -> str:
        """Checkpoints hold this text, and the older ones have no word of ``within``."""
        larger_than, kind, nodes, within = self
        return f"Shutdown({larger_than=}, {kind=}, {nodes=}{f', {within=}' if within else ''})"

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
            within=tuple(sorted({*self.within, *other.within})),
        )

    def closes(self, groups: Groups) -> np.ndarray:
        """Which groups it closes by their size or kind."""
        is_too_large = groups.sizes > self.larger_than
        if groups.kinds is None or not self.kinds:
            return is_too_large
        return is_too_large | np.isin(groups.kinds, self.kinds)

    def stops(self, sites: Groups, structure: Complex) -> np.ndarray:
        """Which of a structure's ``sites`` it stops for who their members are."""
        is_stopped, n = np.zeros(len(sites), bool), structure.n
        if self.nodes:
            is_stopped |= incidence(sites, n) @ np.isin(np.arange(n), self.nodes) > 0
        for column in self.within:
            classes = classes_by(structure, column).of_node
            has_class = classes[sites.members[sites.offsets[:-1]]] != BLANK
            is_stopped |= is_alike(sites, classes) & has_class
        return is_stopped


NO_SHUTDOWN = Shutdown()


def open_sites(structure: Complex, site: str, shutdown: Shutdown) -> np.ndarray:
    """Which sites still act. A link or a triangle stops if only closed groups hold it."""
    sites = sites_of(structure, site)
    if site == "nodes" or shutdown == NO_SHUTDOWN or not len(sites):
        return np.ones(len(sites), bool)
    is_open = ~shutdown.stops(sites, structure)
    if shutdown._replace(nodes=(), within=()) == NO_SHUTDOWN:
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
