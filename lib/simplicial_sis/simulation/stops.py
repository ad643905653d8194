"""When a run stops to look at its population, and what it does then.

At a *counted* stop it notes the number of nodes in each state. At a *check* it drops the points
that are in an absorbing state, or, in a quasi-stationary run, stores their states.
"""

from collections.abc import Iterator
from itertools import pairwise
from threading import Event

import numpy as np

from .grid.bits import TILE
from .grid.kernel import WORD_BITS
from .history import History, Population
from .plan import Plan

#: ρ* is the mean of the last RECORDS values, INTERVAL/μ apart, or a step apart in discrete time.
RECORDS, INTERVAL = 100, 0.05
#: How often, in units of 1/μ, a run drops the points at which nothing more can happen.
CHECK_EVERY = 10.0
#: How often a quasi-stationary run revives the points that have died out, and takes a sample.
REVIVE_EVERY = 1.0
#: Keeps a time that is a whole number of steps from rounding down to the step before.
NUDGE = 1e-9


class Stops:
    """The stops of a run, as times or as numbers of steps.

    :meth:`follow` gives a row of counts for each counted stop. The stationary prevalence ρ* is the
    mean over the rows in ``window``. ``kept`` has the rows of the end and of the plan's times.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        if plan.quasi_stationary:
            checks = np.arange(plan.t_max, 0, -REVIVE_EVERY)
            window = checks[checks > plan.t_max / 2]
        else:
            checks = np.arange(0, plan.t_max, CHECK_EVERY)
            # One at the start pays only if rows can get shorter, and the run is long.
            # Tiles share their random numbers, so without it a seed could give them other runs.
            if plan.points <= WORD_BITS or (len(checks) == 1 and plan.points <= TILE):
                checks = checks[1:]
            window = plan.t_max - (plan.step or INTERVAL) * np.arange(RECORDS)
            window = window[window > -NUDGE].clip(0)
        window, checks = self._as_stops(window), self._as_stops(checks)
        kept = np.append(window[0], self._as_stops(plan.times))
        counted = np.union1d(window, kept)
        self.window, self.kept = counted.searchsorted(window), counted.searchsorted(kept)

        stops = np.union1d(counted, checks)
        self._lengths = np.diff(stops, prepend=0)
        self._is_counted, self._is_checked = np.isin(stops, counted), np.isin(stops, checks)
        #: The compiled loop passes the stops between two of these without coming back to us.
        self._bounds = np.union1d([0, len(stops)], np.flatnonzero(self._is_checked) + 1).tolist()

    def _as_stops(self, times: np.ndarray) -> np.ndarray:
        step = self._plan.step
        return np.floor(times / step + NUDGE) if step else times

    def follow(
        self, population: Population, rng: np.random.Generator, cancelled: Event | None
    ) -> np.ndarray:
        """Run a ``population`` to the end, and give a row of its counts for each counted stop.

        If the plan sorts the nodes into classes, those are the first axis of a row.
        """
        if self._plan.quasi_stationary:
            history = History(population, int(self._is_checked.sum()), rng)
            stretches = self._with_revival(population, history)
        else:
            stretches = self._until_absorbed(population)
        found = []
        for counts in stretches:
            found.append(counts)
            if cancelled and cancelled.is_set():
                raise InterruptedError
        return np.concatenate(found)

    def counts(self, population: Population) -> np.ndarray:
        """The row of a ``population``'s counts as it is now."""
        if by := self._plan.by:
            return by.counts(population.nodes(), len(self._plan.process.states))
        return population.counts()

    def _advance(self, population: Population, stops: slice) -> np.ndarray:
        """Go on through some ``stops``, and give a row for each of them that is counted."""
        lengths, is_counted = self._lengths[stops], self._is_counted[stops]
        if not (by := self._plan.by):
            return population.advance(lengths, is_counted)
        # The compiled loops count all nodes together, so they must come back at every stop.
        shape = len(by.values), len(self._plan.process.states) - 1, population.size
        rows = [np.empty((0, *shape), np.int32)]
        for length, counted in zip(lengths, is_counted):
            population.advance([length], counted=[False])
            if counted:
                rows.append(self.counts(population)[None])
        return np.concatenate(rows)

    def _until_absorbed(self, population: Population) -> Iterator[np.ndarray]:
        """The counts from one check to the next. Once nothing can happen, the last ones repeat."""
        for first, end in pairwise(self._bounds):
            yield self._advance(population, slice(first, end))
            if self._is_checked[end - 1] and not population.drop_absorbed_points():
                yield self.counts(population)[None].repeat(self._is_counted[end:].sum(), axis=0)
                return

    def _with_revival(self, population: Population, history: History) -> Iterator[np.ndarray]:
        """The counts from stop to stop, where a point that has died out goes on from its past."""
        for stop, (is_counted, is_checked) in enumerate(zip(self._is_counted, self._is_checked)):
            counts = self._advance(population, slice(stop, stop + 1))
            if history.revive() and is_counted:
                counts = self.counts(population)[None]
            yield counts
            if is_checked:
                history.store()
