"""How a plan is run by the bit kernel: in tiles of many points at once."""

from collections.abc import Iterator

import numpy as np

from ...structure.complex import Complex
from ..plan import Plan
from ..seeding import first_states
from . import bit_planes
from .bits import TILE, pack
from .population import GridPopulation
from .reaction_sites import list_reaction_sites
from .stream import EventStream


class GridSimulator:
    """Makes the populations of a ``plan`` for the bit kernel. A *tile* is a part of its grid."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._tiles = np.split(np.arange(plan.points), range(TILE, plan.points, TILE))
        #: For each tile, the places of its values of ρ0, and the points of each as a row of bits.
        self._starts = []
        for points in self._tiles:
            start = np.unravel_index(points, plan.shape)[2]
            self._starts.append((np.unique(start), pack(start == np.unique(start)[:, None])))

    def prepare(self, structure: Complex) -> list[EventStream]:
        """The stream of each tile, which all runs on this structure share."""
        plan = self._plan
        sites = list_reaction_sites(structure, plan.weights)
        return [
            EventStream(plan.process, sites, plan.rates(structure, points), plan.step)
            for points in self._tiles
        ]

    def populations(
        self, streams: list[EventStream], order: np.ndarray, rng: np.random.Generator
    ) -> Iterator[tuple[slice, GridPopulation]]:
        """Each tile with its population. ``order`` decides who is seeded."""
        process = self._plan.process
        states, seeds = first_states(self._plan, order)
        for points, (starts, masks), stream in zip(self._tiles, self._starts, streams):
            digits = bit_planes.digits(len(process.states))
            planes = bit_planes.empty_planes(digits, len(order), len(points))
            every_point = np.bitwise_or.reduce(masks)
            for state in range(1, states.max() + 1):
                bit_planes.place(planes, state, np.flatnonzero(states == state), every_point)
            for start, mask in zip(starts, masks):
                bit_planes.place(planes, process.infected_numbers[0], seeds[start], mask)
            yield slice(points[0], points[-1] + 1), GridPopulation(planes, stream, rng)
