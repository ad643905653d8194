"""One run: a structure and an order of seeding, which all the points of a grid share."""

from collections.abc import Iterator
from functools import partial
from threading import Event
from typing import Any

import numpy as np

from ..process.fate import after_infection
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
            first = self._stops.counts(population) if plan.by else None
            counts = self._stops.follow(population, rng, cancelled)
            if plan.by:
                self._record_classes(result, points, counts, population, first)
                counts = counts.sum(axis=1)
            self._record(result, points, counts, population)
        return result

    def _record(
        self, result: np.ndarray, tile: slice, counts: np.ndarray, population: Population
    ) -> None:
        """Fill in the ``result`` at one ``tile`` of points, from the ``counts`` at the stops."""
        plan, n = self._plan, self._plan.structure.n
        window = self._infected_in_window(counts)
        result["stationary"][tile] = window.sum(axis=0) / len(window) / n
        result["shares"][..., tile] = counts.take(self._stops.kept, axis=0).swapaxes(0, 1) / n
        if plan.quasi_stationary:
            result["square"][tile] = np.mean((window / n) ** 2, axis=0)
        if isinstance(population, EventPopulation):
            result["cases"][tile] = np.count_nonzero(population.cases()) / n
        if plan.nodes:
            final = population.nodes()
            for digit, packed in enumerate(result["nodes"]):
                packed[:, tile] = np.packbits((final >> digit) & 1, axis=0)

    def _record_classes(
        self,
        result: np.ndarray,
        tile: slice,
        counts: np.ndarray,
        population: Population,
        first: Any,
    ) -> None:
        """The same for each class of people. Their counts were ``first`` at the start."""
        by: Any = self._plan.by
        sizes, kept = by.sizes[:, None], counts.take(self._stops.kept, axis=0)
        result["stationary_by"][:, tile] = self._infected_in_window(counts).mean(axis=0) / sizes
        result["shares_by"][..., tile] = np.moveaxis(kept / sizes[:, None], 0, 2)
        if isinstance(population, EventPopulation):
            cases = by.sum(population.cases()[:, None])
        else:  # the bit kernel keeps no past, so the last states must show who was infected
            process = self._plan.process
            is_after = np.isin(process.states[1:], list(after_infection(process)))
            is_immune = is_after & ~np.isin(process.states[1:], process.infected)
            cases = kept[0][:, is_after].sum(axis=1) - first[:, is_immune].sum(axis=1)
        result["cases_by"][:, tile] = cases / sizes

    def _infected_in_window(self, counts: np.ndarray) -> np.ndarray:
        """The number of infected nodes at each of the stops over which ρ* is the mean."""
        # Counts leave out the first state.
        infected = [number - 1 for number in self._plan.process.infected_numbers]
        return counts.take(self._stops.window, axis=0).take(infected, axis=-2).sum(axis=-2)
