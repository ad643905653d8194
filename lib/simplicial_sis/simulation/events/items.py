"""A process on a structure, as one list of *items*. An item is one reaction at one site.

Every site is a group: a lone node, a link, a triangle or any other. An item counts its *sources*,
the members that could change. It also keeps a *score*, to which each member adds the points of its
state. The rate for one source then follows from the site's size and its score, by a table. An
entry of that table is a *cell*.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import InputError
from ...process import Process, Reaction
from ...structure.complex import Complex
from ...structure.groups import NO_GROUPS, Groups, incidence, joined, offsets_of
from ...structure.shutdowns import NO_SHUTDOWN, Shutdown, open_sites
from ...structure.sites import site_weights, sites_of

#: With these points for two unlike partners, only one of each gives the sum of both.
PARTNER_POINTS = 1, 3
#: The loops number the sites' members and the items with 32 bits, so that more fit the cache.
MAX_NUMBER = 2**31 - 1


class Wiring(NamedTuple):
    """What the compiled loops read. States, reactions, sites and items go by their numbers."""

    #: Site s has the nodes ``members[offsets[s] : offsets[s + 1]]``.
    members: np.ndarray
    offsets: np.ndarray
    #: A layer is all the sites of one sort. At its places from ``starts[layer, node]`` to the next
    #: node's, ``places`` says which of them hold that node.
    starts: np.ndarray
    places: np.ndarray
    #: For each reaction: its layer, that layer's first site, and its own first item.
    layer: np.ndarray
    first_site: np.ndarray
    first_item: np.ndarray
    #: For each reaction: the states that a node leaves and enters, and each state's points.
    source: np.ndarray
    target: np.ndarray
    points: np.ndarray
    is_spontaneous: np.ndarray
    #: For each state, 1 if it is infected.
    is_infected: np.ndarray
    #: For each item, where its rates begin in the table. Its score is added to that.
    rows: np.ndarray
    #: Each item's reaction.
    reaction_of: np.ndarray


class Cells(NamedTuple):
    """The cells in which one reaction acts."""

    cells: np.ndarray
    #: For each of them: the site's size, and the count of members that drive the reaction.
    n: np.ndarray
    i: np.ndarray
    #: If each cell is for one type of people, as in a fit with attributes: those types.
    types: np.ndarray | None = None


class Items:
    """The items of a ``process`` on a ``structure``. Sites of the ``unused`` sorts are left out."""

    def __init__(
        self, structure: Complex, process: Process, weighted: bool, unused: Collection[str] = ()
    ) -> None:
        self.structure, self.process, self._weighted = structure, process, weighted
        reactions, number = process.reactions, process.states.index
        sorts = sorted(process.sites)
        layers = [NO_GROUPS if sort in unused else sites_of(structure, sort) for sort in sorts]
        layer = np.array([sorts.index(reaction.site) for reaction in reactions])
        #: Each reaction's sites, and its part of the items.
        self._sites = [layers[place] for place in layer]
        first_item = offsets_of([len(sites) for sites in self._sites])
        self.parts = [slice(first, end) for first, end in pairwise(first_item)]

        points = np.array([_points(reaction, process.states) for reaction in reactions])
        #: For each reaction, the cells in which it acts.
        self.cells: list[Cells] = []
        rows, self.table_size = [], 0
        for reaction, sites, its_points in zip(reactions, self._sites, points):
            rows.append(self._add_rows(reaction, sites, its_points))

        holding = [incidence(sites, structure.n).tocsc() for sites in layers]
        first_place = offsets_of([matrix.nnz for matrix in holding])
        every_site = joined([Groups(sites.members, sites.offsets) for sites in layers])
        if max(first_place[-1], first_item[-1]) > MAX_NUMBER:
            raise InputError(f"These sites have over {MAX_NUMBER:,} members or reactions in all.")
        #: The most members that a site has.
        self.largest = int(every_site.sizes.max(initial=1))
        starts = [matrix.indptr + first for matrix, first in zip(holding, first_place)]
        self.wiring = Wiring(
            members=every_site.members.astype(np.uint32),
            offsets=every_site.offsets.astype(np.uint32),
            starts=np.array(starts, np.uint32),
            places=np.concatenate([matrix.indices for matrix in holding], dtype=np.int32),
            layer=layer,
            first_site=offsets_of([len(sites) for sites in layers])[layer],
            first_item=first_item,
            source=np.array([number(reaction.source) for reaction in reactions]),
            target=np.array([number(reaction.target) for reaction in reactions]),
            points=points,
            is_infected=np.array([state in process.infected for state in process.states], int),
            is_spontaneous=np.array([not reaction.drivers for reaction in reactions]),
            rows=np.concatenate(rows, dtype=np.int32),
            reaction_of=np.arange(len(reactions), dtype=np.uint8).repeat(np.diff(first_item)),
        )

    def _add_rows(self, reaction: Reaction, sites: Groups, points: np.ndarray) -> np.ndarray:
        """Give the table a row for each size, and return where each site's row begins."""
        sizes, which = np.unique(sites.sizes, return_inverse=True)
        ends = self.table_size + offsets_of(sizes * points.max() + 1)
        number = self.process.states.index
        own = points[number(reaction.source)]
        needed = sum(points[number(partner)] for partner in reaction.partners)
        acting = np.unique(sites.sizes[_is_of_kind(sites, reaction.kind)])
        cells = [
            (row + own + i, n, i)
            for row, n in zip(ends, sizes)
            if n in acting
            for i in (range(1, n) if reaction.counted else [needed])
        ]
        self.cells.append(Cells(*np.array(cells, int).reshape(-1, 3).T))
        self.table_size = int(ends[-1])
        return ends[which]

    def table(self, values: Mapping[str, Any]) -> np.ndarray:
        """The rate for one source in each cell, at these ``values`` of the names in the rates.

        Where a rate has attributes, it is the highest of any person.
        """
        return rate_table(self.process, self.cells, self.table_size, values)

    def weights(self, shutdown: Shutdown = NO_SHUTDOWN) -> np.ndarray:
        """Each item's weight. It is 0 if its site is closed, or is of another kind."""
        weights = np.zeros(len(self.wiring.rows))
        for reaction, sites, part in zip(self.process.reactions, self._sites, self.parts):
            if len(sites):
                is_open = open_sites(self.structure, reaction.site, shutdown)
                weights[part] = is_open & _is_of_kind(sites, reaction.kind)
                if self._weighted:
                    weights[part] *= site_weights(self.structure, reaction.site)
        return weights


def rate_table(
    process: Process, by_reaction: Sequence[Cells], size: int, values: Mapping[str, Any]
) -> np.ndarray:
    """The rates in a table of this ``size``. ``values`` that are columns give a row for each."""
    shape = np.broadcast(0, *values.values()).shape
    table = np.zeros((*shape[:-1], size))
    for reaction, (cells, n, i, types) in zip(process.reactions, by_reaction):
        if len(cells):
            table[..., cells] = reaction.rate_at(values, n, i, types)
    return table


def _points(reaction: Reaction, states: tuple[str, ...]) -> list[int]:
    """What a member in each of the ``states`` adds to the score of an item of this reaction."""
    of_partners = dict(zip(dict.fromkeys(reaction.partners), PARTNER_POINTS))
    return [of_partners.get(state, int(state in reaction.counted)) for state in states]


def _is_of_kind(sites: Groups, kind: str | None) -> np.ndarray:
    """For each site, whether it is of this ``kind``. None stands for any."""
    return np.full(len(sites), True if kind is None else sites.kinds == kind)
