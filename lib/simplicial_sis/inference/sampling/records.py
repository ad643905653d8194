"""Every kind of record, as *looks*: at this time, this person's states have these weights.

"Entered I in (t − H, t]" is two looks: at t − H that change had not happened, and at t it had. In a
process such as SIS the state alone cannot say so. So a path also counts the listed changes that it
has made, like the *rungs* of a ladder, and a look says which rungs it may be on.

- A listed change is the only way up from its rung. An exact time is a very short step.
- Entering an unseen state is *free*: the path stays on its rung.
- Whoever may be an unlisted case has one more rung. The way up to it has the weight 1 − P, and on
  it all changes of a case are free.
- A survey's look names the state itself.

The looks cut a person's time into *pieces*.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice, pairwise
from typing import NamedTuple

import numpy as np

from ...common.errors import InputError
from ...common.machine import require_memory
from ...structure.groups import offsets_of
from ..outbreaks import Outbreak
from ..study import Study
from .gaps import Gaps

NO_LOOK = NO_ROW = -1
#: The longest span has about so many ticks, and every time is rounded to a whole number of them.
TICKS = 2**27
#: For each person in each outbreak, in all chains together.
BYTES_EACH = 100
PIECE = np.dtype(
    [
        ("until", np.float64),
        # The rungs that a path may be on during the piece, and the lowest at its end.
        ("lowest", np.int64),
        ("highest", np.int64),
        ("due", np.int64),
        ("look", np.int64),  # the state at its end
        ("is_still", np.bool_),  # whether no path can move in it
        ("place", np.int64),  # the observation that ends it, for a message
    ],
    align=True,
)


class Records(NamedTuple):
    """Record r has the ``pieces`` from ``offsets[r]`` to the next's. Many people may share one."""

    of_person: np.ndarray
    offsets: np.ndarray
    pieces: np.ndarray
    #: For each rung and state: whether entering it is free, and if not, the weight of that way up.
    is_free: np.ndarray
    climb: np.ndarray


class Entry(NamedTuple):
    """A listed change or a look: its time in ticks, its state, and its observation's place."""

    tick: int
    state: int
    place: int


def records_of(study: Study, gaps: Gaps) -> Records:
    """The record of every person in every outbreak. One that contradicts itself is refused."""
    n, outbreaks = study.items.structure.n, study.outbreaks
    advice = "Give all outbreaks one run, if they have no people in common."
    require_memory(BYTES_EACH * n * len(outbreaks), "Sampling these outbreaks", advice)
    writer, of_person = _Writer(study, gaps), np.empty((len(outbreaks), n), int)
    for of_node, outbreak in zip(of_person, outbreaks):
        changes = writer.entries(outbreak, outbreak.events, outbreak.times)
        looked = study.clock.from_table(study.seen.times[outbreak.looks]).clip(max=outbreak.end)
        looks = writer.entries(outbreak, outbreak.looks, looked)
        end = writer.ticks(outbreak.end - outbreak.start)
        of_node[:] = writer.add(0, [], [], end)
        first = {node: state for node, state in outbreak.first.items() if state}
        for node in sorted({*first, *changes, *looks}):
            of_node[node] = writer.add(first.get(node, 0), changes[node], looks[node], end)
    pieces = [piece for record in writer.records for piece in record]
    return Records(
        of_person=of_person.ravel(),
        offsets=offsets_of([len(record) for record in writer.records]),
        pieces=np.array(pieces, PIECE),
        is_free=np.array(writer.is_free),
        climb=np.array(writer.climb),
    )


class _Writer:
    """Collects the pieces and the rungs of one record after another."""

    def __init__(self, study: Study, gaps: Gaps) -> None:
        self._study, self._gaps = study, gaps
        # In whole ticks, a step begins exactly where the one before it ends.
        span = study.longest_span
        self._window = max(int(TICKS * study.step / span), 1)
        self._tick = study.step / self._window if study.step else span / TICKS
        self.records: list[list[tuple]] = []
        self.is_free: list[np.ndarray] = []
        self.climb: list[np.ndarray] = []

    def ticks(self, elapsed: float) -> int:
        return max(round(elapsed / self._tick), 1)

    def entries(
        self, outbreak: Outbreak, places: np.ndarray, times: np.ndarray
    ) -> dict[int, list[Entry]]:
        """The observations at these ``places``, by node."""
        seen, by_node = self._study.seen, defaultdict(list)
        for place, time in zip(places.tolist(), times.tolist()):
            entry = Entry(self.ticks(time - outbreak.start), int(seen.states[place]), place)
            by_node[int(seen.nodes[place])].append(entry)
        return by_node

    def add(self, first: int, changes: list[Entry], looks: list[Entry], end: int) -> int:
        """Add the record of a person who starts in the state ``first``, and return its number."""
        gaps, base = self._gaps, len(self.climb)
        changes = self._in_order(first, changes)
        states = [first, *(change.state for change in changes)]
        ways_up = np.eye(len(gaps.is_unseen))
        self.climb += [*ways_up[states[1:]], np.zeros(len(ways_up))]
        self.is_free += [gaps.is_unseen] * len(states)
        may_be_missed = gaps.reported < 1 and not gaps.is_case[states].any()
        if may_be_missed:
            self.climb.insert(-1, (1 - gaps.reported) * gaps.is_case)
            self.is_free.append(gaps.is_unseen | gaps.is_case)

        closes = [change.tick for change in changes]
        opens = [max(tick - self._window, 0) for tick in closes]
        looked = self._one_at_each_time(looks)
        ending = {entry.tick: entry.place for entry in (*changes, *looks)}
        pieces = []
        for since, until in pairwise(sorted({0, *opens, *closes, *looked, end})):
            lowest, due = bisect_right(closes, since), bisect_right(closes, until)
            highest = bisect_left(opens, until)
            highest += may_be_missed and highest == len(changes)
            is_still = lowest == highest and not gaps.is_restless[states[lowest]]
            rungs = base + lowest, base + highest, base + due
            look, place = looked.get(until, NO_LOOK), ending.get(until, NO_ROW)
            pieces.append((until * self._tick, *rungs, look, is_still, place))
        self.records.append(pieces)
        return len(self.records) - 1

    def _one_at_each_time(self, looks: list[Entry]) -> dict[int, int]:
        """The state at each tick that has a look."""
        states: dict[int, int] = {}
        for look in looks:
            if states.setdefault(look.tick, look.state) != look.state:
                other = self._study.process.states[states[look.tick]]
                raise InputError(f"{self._study.quote(look.place)}, and also in {other}.")
        return states

    def _in_order(self, state: int, changes: list[Entry]) -> list[Entry]:
        """A person's changes, with those of one time in the order that the process allows."""
        study, ordered = self._study, []
        for _, group in groupby(changes, lambda change: study.seen.times[change.place]):
            tied = list(group)
            orders = list(islice(self._orders(state, tied), 2))
            if not orders:
                raise InputError(self._why_not(state, tied))
            if len(orders) > 1 or (len(tied) > 1 and study.process.has_stages and not study.step):
                raise InputError(
                    f"{study.quote(tied[0].place)}, and changes again at that same time. The "
                    "process cannot tell the order or the time between them, so give finer times."
                )
            ordered += orders[0]
            state = ordered[-1].state
        return ordered

    def _orders(self, state: int, tied: list[Entry]) -> Iterator[list[Entry]]:
        """Each order in which a person in this ``state`` can make the ``tied`` changes."""
        if not tied:
            yield []
        for change in {change.state: change for change in tied}.values():
            if self._gaps.may_follow[state, change.state]:
                rest = [other for other in tied if other is not change]
                yield from ([change, *order] for order in self._orders(change.state, rest))

    def _why_not(self, state: int, tied: list[Entry]) -> str:
        names, may_follow = self._study.process.states, self._gaps.may_follow
        wrong = next((x for x in tied if not may_follow[state, x.state]), tied[-1])
        return (
            f"{self._study.quote(wrong.place)}, but was last listed in {names[state]}, and the "
            "reactions do not lead from there without another change that would be listed. A row "
            "may be repeated, missing or misdated. If entering some state was never recorded, name "
            "it in `unseen`."
        )
