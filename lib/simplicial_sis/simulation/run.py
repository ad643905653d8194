"""One run: a structure and an order of seeding, which all the points of a grid share."""

from collections.abc import Iterator
from functools import partial
from threading import Event
from typing import Any

import numpy as np

from .events.population import EventPopulation
from .events.simulator import EventSimulator
from .grid.simulator import GridSimulator
from .history import Population
from .log import EventLog
from .plan import Plan
from .stops import Stops


def run_once(plan: Plan, number: int, cancelled: Event | None = None) -> np.ndarray:
    """The result of run ``number``: one record of ``plan.result_type``."""
    return Runner(plan).run(number, cancelled)


class Runner:
    """Does the runs of a ``plan``. What they share is prepared once: it is most of a short run."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._stops = Stops(plan)
        self._simulator: Any = EventSimulator(plan) if plan.by_events else GridSimulator(plan)
        if not plan.structure.is_random:
            self._prepared = self._simulator.prepare(plan.structure.sample(plan.seed))

    def populations(self, rng: np.random.Generator) -> Iterator[tuple[slice, Population]]:
        """Some points of the grid at a time, with their population at the start of a run."""
        structure = self._plan.structure
        if structure.is_random:
            prepared = self._simulator.prepare(structure.sample(rng))
        else:
            prepared = self._prepared
        return self._simulator.populations(prepared, rng.permutation(structure.n), rng)

    def run(
        self, number: int, cancelled: Event | None = None, log: EventLog | None = None
    ) -> np.ndarray:
        """The result of run ``number``. Several threads may ask at a time."""
        plan = self._plan
        rng = plan.generator(number)
        result = np.zeros((), plan.result_type)
        for points, population in self.populations(rng):
            if log and isinstance(population, EventPopulation):
                population.log_to(partial(log.write, number, points.start, population.begin))
            if plan.nodes:
                population.nodes()  # from now on, it keeps the nodes of the points that it drops
            counts = self._stops.follow(population, rng, cancelled)
            self._record(result, points, counts, population)
        return result

    def _record(
        self, result: np.ndarray, tile: slice, counts: np.ndarray, population: Population
    ) -> None:
        """Fill in the ``result`` at one ``tile`` of points, from the ``counts`` at the stops."""
        plan, n = self._plan, self._plan.structure.n
        # Counts leave out the first state.
        infected = [number - 1 for number in plan.process.infected_numbers]
        window = counts.take(self._stops.window, axis=0).take(infected, axis=1).sum(axis=1)
        result["stationary"][tile] = window.sum(axis=0) / len(window) / n
        result["shares"][..., tile] = counts.take(self._stops.kept, axis=0).swapaxes(0, 1) / n
        if plan.quasi_stationary:
            result["square"][tile] = np.mean((window / n) ** 2, axis=0)
        if isinstance(population, EventPopulation):
            result["cases"][tile] = population.cases() / n
        if plan.nodes:
            final = population.nodes()
            for digit, packed in enumerate(result["nodes"]):
                packed[:, tile] = np.packbits((final >> digit) & 1, axis=0)
