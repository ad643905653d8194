"""Which groups hold a link or a triangle, and so which of these stop when groups close."""

from itertools import combinations
from typing import Protocol

import numpy as np

from .faces import faces_in
from .groups import Groups, selected
from .keys import keys_of
from .listing import Listing


class Grouped(Protocol):
    """The parts of a complex that these functions use. Complex itself imports them."""

    @property
    def n(self) -> int: ...

    @property
    def links(self) -> np.ndarray: ...

    @property
    def groups(self) -> Groups: ...

    @property
    def listing(self) -> Listing | None: ...

    @property
    def hypergraph(self) -> bool: ...


def holders(groups: Groups, size: int, hypergraph: bool) -> np.ndarray:
    """Which listed groups hold links, or triangles. In a hypergraph only a pair holds a link."""
    return groups.sizes == 2 if hypergraph and size == 2 else groups.sizes >= size


def holders_in(structure: Grouped, size: int) -> np.ndarray:
    """Which of a structure's groups hold links, or triangles.

    A clique of timed contacts is made of links, so it holds them in a hypergraph too.
    """
    groups, listing = structure.groups, structure.listing
    is_holder = holders(groups, size, structure.hypergraph)
    if listing and size == 2:
        is_holder[len(listing.merged[0]) :] = True
    return is_holder


def held_by(structure: Grouped, site: str, chosen: np.ndarray) -> np.ndarray:
    """Which ``"links"`` or ``"triangles"`` lie within one of the ``chosen`` groups."""
    rows = getattr(structure, site)
    held = faces_in(selected(structure.groups, chosen), structure.n, rows.shape[1])
    keys = [np.empty(0, int), *(batch.keys for batch in held)]
    return np.isin(keys_of(rows), np.concatenate(keys))


def stopped(structure: Grouped, site: str, is_closed: np.ndarray, larger_than: float) -> np.ndarray:
    """Which links or triangles stop with these groups, when none ``larger_than`` a size meets."""
    rows = getattr(structure, site)
    size = rows.shape[1]
    is_holder = holders_in(structure, size)
    in_closed = held_by(structure, site, is_holder & is_closed)
    in_open = held_by(structure, site, is_holder & ~is_closed)
    stops, is_unheld = in_closed & ~in_open, ~in_closed & ~in_open
    if not is_unheld.any():
        return stops
    if site == "links":
        # A hypergraph of contacts that was saved has its cliques as ordinary groups.
        follows = held_by(structure, site, is_closed) & ~held_by(structure, site, ~is_closed)
    else:
        # A triangle that was filled in is there because its three links are.
        gone = keys_of(structure.links)[stopped(structure, "links", is_closed, larger_than)]
        sides = [keys_of(rows[:, pair]) for pair in combinations(range(size), 2)]
        follows = np.isin(sides, gone).any(axis=0)
    # What no group holds is also a meeting of its own size.
    return stops | (is_unheld & (follows | (size > larger_than)))
