"""One run: a complex, a start and a stream of events, shared by all the points of a grid."""

from collections.abc import Iterable, Iterator
from threading import Event

import numpy as np

from ..structure.complex import Complex
from .grid.bits import TILE
from .grid.population import GridPopulation
from .grid.reaction_sites import list_reaction_sites
from .grid.stream import EventStream
from .plan import Plan
from .seeding import Seeding
from .stops import Stops


def run_once(plan: Plan, number: int, cancelled: Event | None = None) -> np.ndarray:
    """The result of run ``number``: one record of ``plan.result_type``."""
    return Runner(plan).run(number, cancelled)


class Runner:
    """What the runs of a plan have in common is prepared once. That is most of a short run."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._stops = Stops(plan)
        self._tiles = np.split(np.arange(plan.points), range(TILE, plan.points, TILE))
        self._seedings = [Seeding(plan, points) for points in self._tiles]
        if isinstance(plan.structure, Complex):
            self._shared_events = list(self._events_on(plan.structure))

    def _events_on(self, structure: Complex) -> Iterator[EventStream]:
        """Those of each tile."""
        plan = self._plan
        sites = list_reaction_sites(structure, plan.weights)
        for points in self._tiles:
            rates = plan.rates(structure if plan.own_degrees else plan.structure, points)
            yield EventStream(plan.process, sites, rates, plan.step)

    def run(self, number: int, cancelled: Event | None = None) -> np.ndarray:
        """As :func:`run_once`. Several threads may call it at a time."""
        plan = self._plan
        rng = np.random.default_rng(np.random.SeedSequence(plan.seed, spawn_key=(number,)))
        by_tile: Iterable[EventStream]
        if isinstance(plan.structure, Complex):
            by_tile = self._shared_events
        else:
            by_tile = self._events_on(plan.structure.sample(rng))
        order = rng.permutation(plan.structure.n)

        result = np.zeros((), plan.result_type)
        for points, seeding, events in zip(self._tiles, self._seedings, by_tile):
            population = GridPopulation(seeding.state(order), events, rng)
            if plan.nodes:
                population.nodes()
            counts = self._stops.follow(population, rng, cancelled)
            self._record(result, slice(points[0], points[-1] + 1), counts, population)
        return result

    def _record(
        self, result: np.ndarray, tile: slice, counts: np.ndarray, population: GridPopulation
    ) -> None:
        plan, n = self._plan, self._plan.structure.n
        # Counts leave out the first state.
        infected = [number - 1 for number in plan.process.infected_numbers]
        window = counts.take(self._stops.window, axis=0).take(infected, axis=1).sum(axis=1)
        result["stationary"][tile] = window.sum(axis=0) / len(window) / n
        result["shares"][..., tile] = counts.take(self._stops.kept, axis=0).swapaxes(0, 1) / n
        if plan.quasi_stationary:
            result["square"][tile] = np.mean((window / n) ** 2, axis=0)
        if plan.nodes:
            final = population.nodes()
            for digit, packed in enumerate(result["nodes"]):
                packed[:, tile] = np.packbits(final >> digit & 1, axis=0)
