"""How a run starts: with the nodes that were chosen, and with random seeds among the others."""

import numpy as np

from ..process.start import FREE
from .grid import bit_planes
from .grid.bits import pack
from .grid.kernel import Planes
from .plan import Plan


class Seeding:
    """The start at these ``points`` of a plan. Each ρ0 has one seed or more, unless it is 0."""

    def __init__(self, plan: Plan, points: np.ndarray) -> None:
        self._process = plan.process
        self._points = len(points)
        self._is_free = plan.chosen == FREE
        self._chosen = [np.flatnonzero(plan.chosen == x) for x in range(len(plan.process.states))]
        self._everywhere = pack(np.ones((1, len(points)), bool))[0]

        rho0, (_, _, index, *_) = plan.axes["rho0"], np.unravel_index(points, plan.shape)
        seeds = np.maximum(np.rint(rho0 * plan.structure.n), rho0 > 0).astype(int)
        seeds = seeds.clip(max=self._is_free.sum())
        # Each ρ0 takes the next free nodes of one order, so equal values start apart.
        ends, used = seeds.cumsum(), np.unique(index)
        #: For each ρ0: its places in that order, and its points as a row of bits.
        self._seeds = list(zip((ends - seeds)[used], ends[used], pack(index == used[:, None])))

    def state(self, order: np.ndarray) -> Planes:
        """The seeds are the first free nodes in a random ``order`` of them all."""
        digits = bit_planes.digits(len(self._process.states))
        state = bit_planes.empty_planes(digits, len(order), self._points)
        for number, nodes in enumerate(self._chosen):
            if len(nodes):
                bit_planes.place(state, number, nodes, self._everywhere)
        free = order[self._is_free[order]]
        for first, end, points in self._seeds:
            nodes = free.take(np.arange(first, end), mode="wrap")
            bit_planes.place(state, self._process.infected_numbers[0], nodes, points)
        return state
