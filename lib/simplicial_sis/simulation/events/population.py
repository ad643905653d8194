"""Who is in which state at one point of the grid, as the event loop and the schedule change it.

Items are defined in ``items.py``, and bags in ``loop.py``.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import InputError
from ...structure.shutdowns import Shutdown
from ..schedule import Intervention, Move
from . import loop
from .activity import Activity
from .items import Items
from .loop import LAP, LOGGED, NOW, SWITCH
from .rules import Rules

#: Rates below the largest by more than so many powers of two share the lowest bag.
MAX_BAGS = 64
#: The loop hands over its log after this many events.
LOG_ROWS = 2**14
#: An intervention comes before a look at the same time, though the look's time is a rounded sum.
NUDGE = 1e-9


class Rows(NamedTuple):
    """Some rows of the log. Nodes and states go by their numbers, and −1 is none."""

    times: Sequence[float]
    nodes: Sequence[int]
    states: Sequence[int]
    reactions: Sequence[str]
    by: Sequence[Sequence[int]]


class Setting(NamedTuple):
    """What a run is played on."""

    items: Items
    #: Which items act when, under each shutdown that can come.
    activities: Mapping[Shutdown, Activity]
    #: Each node's number of neighbours, if a move needs it.
    degrees: np.ndarray | None
    #: The rates and stages, from the values of the names.
    rules: Callable[..., Rules]


class EventPopulation:
    """Nodes that start in this ``state``, with these ``values`` in their rates.

    Time 0 is ``begin`` into the record of contacts, if there is one.
    """

    size = 1

    def __init__(
        self,
        setting: Setting,
        state: np.ndarray,
        values: Mapping[str, Any],
        schedule: Sequence[Intervention],
        begin: float,
        rng: np.random.Generator,
    ) -> None:
        self.process, self._states, self.begin = setting.items.process, state, begin
        self._setting, self._values, self._rng = setting, values, rng
        self._ahead, self._in_force = list(schedule), Intervention()
        self._run = loop.Run(
            states=state,
            stages=np.zeros(len(state) if self.process.has_stages else 0, np.int16),
            counts=np.zeros(len(self.process.states), np.int32),
            visited=np.zeros(len(state), np.uint8),
            items=np.empty(len(setting.items.wiring.rows), loop.ITEM),
            clock=np.array([0, rng.standard_exponential(), 0]),
            cursors=np.zeros(2, int),
        )
        self._log = _empty_log(0, 0)
        self._write: Callable[[Rows], None] = lambda rows: None
        self._set_up()

    @property
    def state(self) -> np.ndarray:
        """All on which its future depends: each node's state, and then any counts of stages."""
        stages = self._run.stages
        return np.append(self._states, stages) if len(stages) else self._states

    def log_to(self, write: Callable[[Rows], None]) -> None:
        """From now on hand every change to ``write``, and first the nodes' present states."""
        self._write, self._log = write, _empty_log(LOG_ROWS, len(self._states))
        self._log_states(np.flatnonzero(self._states), "start")

    def advance(self, lengths: Any, counted: Any = False) -> np.ndarray:
        """Let these times pass in turn, and give the :meth:`counts` after the counted ones."""
        stops = self._run.clock[NOW] + np.cumsum(lengths)
        counts = np.empty((len(stops), len(self.process.states)), np.int32)
        done = 0
        while self._ahead and self._ahead[0].time <= stops[-1] + NUDGE:
            time = self._ahead[0].time
            due = int(stops.searchsorted(time - NUDGE))
            # The look at the intervention's own time is taken again after it.
            self._pass(np.append(stops[done:due], time), counts[done : due + 1])
            self._intervene(self._ahead.pop(0))
            done = due
        self._pass(stops[done:], counts[done:])
        return counts.compress(np.array(counted, ndmin=1), axis=0)[:, 1:, None]

    def counts(self) -> np.ndarray:
        """The number of nodes in each state but the first, as a column."""
        return self._run.counts[1:, None].copy()

    def nodes(self) -> np.ndarray:
        """Each node's state as a number, as a column."""
        return self._states[:, None]

    def cases(self) -> np.ndarray:
        """For each node, whether it has ever been infected."""
        infected = sum(1 << number for number in self.process.infected_numbers)
        return self._run.visited & infected > 0

    def drop_absorbed_points(self) -> bool:
        """Returns whether anything can still happen. With only one point, nothing is dropped."""
        is_playing = len(self._activity.times) and self._run.clock[LAP] < np.inf
        return bool(self._ahead or is_playing or self._bags.sizes.any())

    def revive(self, earlier: np.ndarray) -> bool:
        """Go on from an ``earlier`` state if the contagion has died out, and say if it had."""
        if self._run.counts[self.process.infected_numbers].any():
            return False
        self._states[:], self._run.stages[:] = np.split(earlier, [len(self._states)])
        self._set_up()
        return True

    def _set_up(self) -> None:
        """Make all else follow from the states and from the interventions that are in force."""
        items, run = self._setting.items, self._run
        values = self._in_force.scaled(self._values)
        self._rules = self._setting.rules(**{name: float(x) for name, x in values.items()})
        self._activity = activity = self._setting.activities[self._in_force.shutdown]
        self._bags = _empty_bags(self._rules.table, activity.weights, items.largest)
        run.counts[:] = np.bincount(self._states, minlength=len(run.counts))
        run.visited[:] |= 1 << self._states
        # The loop first catches up on the switches since the record's start.
        run.clock[LAP] = run.clock[NOW] - (run.clock[NOW] + self.begin) % activity.period
        run.cursors[SWITCH] = 0
        loop.set_up(items.wiring, run, self._bags, self._rules.table, activity.weights)

    def _pass(self, stops: np.ndarray, counts: np.ndarray) -> None:
        """Go on through the times in ``stops``, and fill a row of ``counts`` at each."""
        wiring, run, log = self._setting.items.wiring, self._run, self._log
        while len(stops):
            done = loop.advance(
                wiring, run, self._bags, self._rules, self._activity, stops, counts, log, self._rng
            )
            stops, counts = stops[done:], counts[done:]
            if run.cursors[LOGGED]:
                self._write(self._logged_rows())
                run.cursors[LOGGED] = 0

    def _logged_rows(self) -> Rows:
        """The events that the loop has logged since it last handed them over."""
        log, count = self._log, self._run.cursors[LOGGED]
        reactions, ends = log.reactions[:count], log.ends[: count + 1].tolist()
        by = log.by[: ends[-1]].tolist()
        return Rows(
            times=log.times[:count].tolist(),
            nodes=log.nodes[:count].tolist(),
            states=self._setting.items.wiring.target[reactions].tolist(),
            reactions=[self.process.reactions[number].text for number in reactions.tolist()],
            by=[by[first:end] for first, end in pairwise(ends)],
        )

    def _intervene(self, intervention: Intervention) -> None:
        self._in_force = intervention
        if intervention.words:
            time, cause = intervention.time, f"schedule: {intervention.words}"
            self._write(Rows(times=[time], nodes=[-1], states=[-1], reactions=[cause], by=[[]]))
        if move := intervention.move:
            nodes = self._chosen_by(move)
            self._states[nodes] = move.target
            if self.process.has_stages:
                self._run.stages[nodes] = 0
            self._log_states(nodes, "schedule")
        self._set_up()

    def _chosen_by(self, move: Move) -> np.ndarray:
        """The nodes that a schedule's ``move`` takes to another state."""
        nodes = np.flatnonzero(self._states == move.source)
        if move.nodes is not None:
            nodes = np.intersect1d(nodes, np.array(move.nodes, int))
            if move.share == 1 and move.at_most is None:
                return nodes
        nodes = self._rng.permutation(nodes)  # which also draws lots among equal degrees
        if move.by_degree and self._setting.degrees is not None:
            nodes = nodes[np.argsort(-self._setting.degrees[nodes], kind="stable")]
        return nodes[: round(move.share * len(nodes))][: move.at_most]

    def _log_states(self, nodes: np.ndarray, cause: str) -> None:
        """Log that these ``nodes`` are in their states now, for a ``cause`` that is no reaction."""
        now, count = float(self._run.clock[NOW]), len(nodes)
        rows = Rows(
            times=[now] * count,
            nodes=nodes.tolist(),
            states=self._states[nodes].tolist(),
            reactions=[cause] * count,
            by=[[]] * count,
        )
        self._write(rows)


def _empty_bags(table: np.ndarray, weights: np.ndarray, largest: int) -> loop.Bags:
    """Bags for any rate that an item can have, at sites of up to so many members.

    Memory that is never written to is never taken.
    """
    highest = table.max(initial=0) * weights.max(initial=1) * largest
    if not highest < 1e290:
        raise InputError("The rates are too large to simulate.")
    lowest = table.min(where=table > 0, initial=highest) * weights.min(where=weights > 0, initial=1)
    _, (bottom, top) = np.frexp([lowest, highest])  # their exponents of two
    bounds = np.append(0, 2.0 ** np.arange(max(bottom - 1, top - MAX_BAGS), top + 1))
    return loop.Bags(
        bounds=bounds,
        sizes=np.zeros(len(bounds), int),
        contents=np.empty((len(bounds), len(weights)), np.uint32),
        bag_of=np.empty(len(weights), np.uint8),
        place_of=np.empty(len(weights), np.uint32),
    )


def _empty_log(rows: int, n: int) -> loop.Log:
    """Room for so many ``rows``, with a few causes each. One event may have all ``n`` nodes."""
    return loop.Log(
        times=np.empty(rows),
        nodes=np.zeros(rows, int),
        reactions=np.zeros(rows, int),
        ends=np.zeros(rows + 1, int),
        by=np.zeros(4 * rows + n, int),
    )
