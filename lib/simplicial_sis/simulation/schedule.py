"""When a run stops to look at its population, and what it does then."""

from collections.abc import Iterator
from itertools import compress
from threading import Event

import numpy as np

from .history import History
from .plan import Plan
from .population import Population

#: ρ* is the mean of the last RECORDS values, INTERVAL/μ apart, or a step apart in discrete time.
RECORDS, INTERVAL = 100, 0.05
#: How often, in units of 1/μ, a run drops the points at which nothing more can happen.
CHECK_EVERY = 10.0
#: How often a quasi-stationary run revives the points that have died out, and takes a sample.
REVIVE_EVERY = 1.0
#: Keeps a time that is a whole number of steps from rounding down to the step before.
NUDGE = 1e-9


class Schedule:
    """The stops of a run, as times or as numbers of steps.

    ρ* is the mean over ``window``. All states are ``kept`` at the end, and at the plan's times.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        if plan.quasi_stationary:
            checks = np.arange(plan.t_max, 0, -REVIVE_EVERY)
            window = checks[checks > plan.t_max / 2]
        else:
            checks = np.arange(0, plan.t_max, CHECK_EVERY)
            window = plan.t_max - (plan.step or INTERVAL) * np.arange(RECORDS)
            window = window[window > -NUDGE].clip(0)
        self.window = self._as_stops(window)
        self.kept = [self.window[0], *self._as_stops(plan.times)]
        self._checked = set(self._as_stops(checks))

    def _as_stops(self, times: np.ndarray) -> list[float]:
        step = self._plan.step
        return (np.floor(times / step + NUDGE) if step else times).tolist()

    def follow(
        self, population: Population, rng: np.random.Generator, cancelled: Event | None
    ) -> dict[float, np.ndarray]:
        """The population's counts, at each stop that is in the window or is kept."""
        counted = {*self.window, *self.kept}
        counts: dict[float, np.ndarray] = {}
        history = None
        if self._plan.quasi_stationary:
            history = History(population, len(self._checked), rng)
        now = 0.0
        for leg in self._legs(sorted(counted | self._checked)):
            wanted = [stop in counted and not history for stop in leg]
            found = population.advance(np.diff([now, *leg]), wanted)
            counts.update(zip(compress(leg, wanted), found))
            now = leg[-1]
            if history:
                history.revive()
                if now in counted:
                    counts[now] = population.counts()
                if now in self._checked:
                    history.store()
            elif now in self._checked and not population.drop_resting_points():
                return dict.fromkeys(counted, population.counts()) | counts
            if cancelled and cancelled.is_set():
                raise InterruptedError
        return counts

    def _legs(self, stops: list[float]) -> Iterator[list[float]]:
        """The stops, in stretches that the compiled loop can pass without coming back to us."""
        leg = []
        for stop in stops:
            leg.append(stop)
            if stop in self._checked or stop == stops[-1] or self._plan.quasi_stationary:
                yield leg
                leg = []
