"""How a plan is run event by event: one point after another."""

from collections.abc import Iterator

import numpy as np

from ...structure.complex import Complex
from ...structure.faces import faces_in
from ...structure.keys import rows_of
from ...structure.shutdowns import NO_SHUTDOWN
from ..plan import Plan
from ..seeding import first_states
from .activity import fixed_activity, timed_activity
from .items import Items
from .population import EventPopulation, Setting
from .rules import rule_book


class EventSimulator:
    """Makes the populations of a ``plan`` that goes event by event."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def prepare(self, structure: Complex) -> Setting:
        """What all runs on this structure share."""
        plan = self._plan
        items = Items(structure, plan.process, plan.weights, plan.process.sites - plan.sites)
        activities = {}
        for shutdown in {NO_SHUTDOWN, *(change.shutdown for change in plan.schedule)}:
            if plan.timeline:
                activity = timed_activity(items, shutdown, plan.timeline, plan.unit.seconds)
            else:
                activity = fixed_activity(items, shutdown)
            activities[shutdown] = activity
        by_degree = any(change.move and change.move.by_degree for change in plan.schedule)
        degrees = _neighbours(structure) if by_degree else None
        return Setting(items, activities, degrees, rule_book(items))

    def populations(
        self, setting: Setting, order: np.ndarray, rng: np.random.Generator
    ) -> Iterator[tuple[slice, EventPopulation]]:
        """Each point with its population. ``order`` decides who is seeded."""
        plan, begin = self._plan, self._plan.begin
        if begin is None:
            begin = rng.random() * setting.activities[NO_SHUTDOWN].period
        states, seeds = first_states(plan, order)
        for point, (_, _, of_rho0, *_) in enumerate(np.ndindex(plan.shape)):
            state = states.copy()
            state[seeds[of_rho0]] = plan.process.infected_numbers[0]
            values = plan.values(setting.items.structure, point)
            population = EventPopulation(setting, state, values, plan.schedule, begin, rng)
            yield slice(point, point + 1), population


def _neighbours(structure: Complex) -> np.ndarray:
    """For each node, the number of others with whom it shares a group."""
    n = structure.n
    links = (rows_of(batch.keys, 2).ravel() for batch in faces_in(structure.groups, n, 2))
    return sum((np.bincount(ends, minlength=n) for ends in links), np.zeros(n, int))
