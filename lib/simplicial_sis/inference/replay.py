"""Replaying outbreaks on the simulator's own items, to see what each node was exposed to.

An *item* is one reaction at one site, as in ``simulation/events/items.py``. A *cell* is one
reaction at sites of one size, with one count of the states around the node. All nodes in a cell
have the same rate, once ``personal.py`` has split those with attributes. So the likelihood needs
only the *exposure*, which is the time that nodes spent in each cell, and the cells that a node was
in when it changed:

    log L = Σ over events of log(the rate of that change) − Σ over cells of rate × exposure

A *spell* is a stretch of time in which an item's counts stay the same.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..common.compiling import Compiled
from ..reading.events.observations import Observations
from ..simulation.events.activity import item_spans
from ..simulation.events.counting import (
    Part,
    change_state,
    count_all,
    item_at,
    places_of,
    site_of,
)
from ..simulation.events.items import Cells, Items, Wiring
from ..structure.groups import offsets_of
from ..structure.shutdowns import NO_SHUTDOWN
from ..structure.timeline import Timeline
from .outbreaks import Outbreak
from .personal import WHOLE, Split, cells_in_use, split_by_type

#: Times count as equal if they differ by this share of the length of the record of contacts.
SLACK = 1e-12
#: One record for each item, so that a change finds all of it in one place in memory.
ITEM = np.dtype(
    [
        ("weight", np.float64),
        ("sources", np.int32),
        ("cell", np.uint32),
        # Its present spell:
        ("spell_cell", np.uint32),
        ("at_risk", np.float64),  # its sources, times its weight
        ("since", np.float64),  # its total active time when the spell began
    ],
    align=True,
)


class Exposure(NamedTuple):
    """All that the likelihood needs to know of the outbreaks."""

    #: For each cell, the time that nodes spent in it, each counted by its site's weight.
    total: np.ndarray
    #: A row for each event, with the weight of the node's sites in each cell.
    at_events: csr_array
    #: For each event, the state that the node left.
    left: np.ndarray
    #: For each reaction, its cells.
    cells: list[Cells]


class ActiveSpans(NamedTuple):
    """When the items act, according to a record of contacts.

    Item j acts in the spans from ``first[j]`` to the next item's, unless it acts ``always``.
    """

    always: np.ndarray
    first: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    #: For each span, the total length of those that are listed before it.
    before: np.ndarray
    #: The time after which the record repeats. It is infinite if it does not.
    period: float
    #: An event this close to a span lies within it, since both times are rounded.
    slack: float


class Events(NamedTuple):
    """The events of all outbreaks in turn, with times that count from the start of the record."""

    nodes: np.ndarray
    entered: np.ndarray
    times: np.ndarray
    #: The order of events at one time. Each sees the states that those of lower turns have left.
    turns: np.ndarray
    #: Outbreak k has the events from ``offsets[k]`` to the next outbreak's.
    offsets: np.ndarray
    #: A step of 0 stands for exact times.
    step: float


class Frames(NamedTuple):
    """When each outbreak is watched, and who starts in which state."""

    starts: np.ndarray
    ends: np.ndarray
    #: Outbreak k has the entries from ``offsets[k]`` to the next's. Other nodes start in state 0.
    nodes: np.ndarray
    states: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, outbreaks: list[Outbreak]) -> "Frames":
        return cls(
            starts=np.array([each.start + each.begin for each in outbreaks], float),
            ends=np.array([each.end + each.begin for each in outbreaks], float),
            nodes=np.array([node for each in outbreaks for node in each.first], int),
            states=np.array([state for each in outbreaks for state in each.first.values()], int),
            offsets=offsets_of([len(each.first) for each in outbreaks]),
        )


class RunningExposure(NamedTuple):
    """The items during a replay, and the exposure in each cell from the spells that have ended."""

    items: np.ndarray
    record: ActiveSpans
    split: Split
    total: np.ndarray


class EventCells(NamedTuple):
    """At event e, the node was in the ``cells[ends[e] : ends[e + 1]]``, with these ``weights``."""

    cells: np.ndarray
    weights: np.ndarray
    ends: np.ndarray
    #: For each event, the state that the node left.
    left: np.ndarray


class Replay:
    """Plays events on these ``items``, which act always, or when a ``timeline`` says.

    ``unit`` is the seconds in one unit of time. The timeline ends, unless it ``repeats``.
    """

    def __init__(
        self, items: Items, timeline: Timeline | None = None, unit: float = 1, repeats: bool = True
    ) -> None:
        self._items, wiring = items, items.wiring
        self._uncounted = np.zeros(len(wiring.rows), ITEM)
        self._uncounted["weight"], self._split = items.weights(), split_by_type(items)
        self._record = (
            _timed_record(items, timeline, unit, repeats) if timeline else _fixed_record(items)
        )
        self._acts = np.zeros(items.table_size, bool)
        for of_reaction in items.cells:
            self._acts[of_reaction.cells] = True
        items_at_node = np.diff(wiring.starts)[wiring.layer].sum(axis=0, dtype=int)
        self._most_cells = np.minimum(items_at_node, self._acts.sum())

    def exposure(self, frames: Frames, events: Events) -> Exposure:
        """Play the events of all outbreaks in turn, and give what the nodes were exposed to."""
        items, split, total = self._items, self._split, np.zeros(self._split.size)
        tally = RunningExposure(self._uncounted.copy(), self._record, split, total)
        found = _room_for(len(events.nodes), self._most_cells[events.nodes].sum())
        _replay(items.wiring, self._acts, frames, events, tally, found)

        total[: items.table_size] *= self._acts & (split.first == WHOLE)
        # Copies, so that the room that was not needed is given back.
        used = found.ends[-1]
        entries = found.weights[:used].copy(), found.cells[:used].copy(), found.ends
        at_events = csr_array(entries, (len(events.nodes), split.size))
        if not items.process.attributes:
            return Exposure(total, at_events, found.left, items.cells)
        is_used = total > 0
        is_used[at_events.indices] = True
        by_reaction, kept = cells_in_use(items, split, is_used)
        return Exposure(total[kept], at_events[:, kept], found.left, by_reaction)


def listed_events(outbreaks: list[Outbreak], seen: Observations, step: float) -> Events:
    """The events of these ``outbreaks``, as the table has them."""
    places = np.concatenate([outbreak.events for outbreak in outbreaks])
    return Events(
        nodes=seen.nodes[places],
        entered=seen.states[places],
        times=np.concatenate([outbreak.times + outbreak.begin for outbreak in outbreaks]),
        turns=np.concatenate([outbreak.turns for outbreak in outbreaks]),
        offsets=offsets_of([len(outbreak.events) for outbreak in outbreaks]),
        step=float(step),
    )


def _fixed_record(items: Items) -> ActiveSpans:
    """The record of contacts that have no times: every item acts always."""
    no_spans = np.empty(0)
    return ActiveSpans(
        always=np.ones(len(items.wiring.rows), bool),
        first=np.zeros(1, int),
        starts=no_spans,
        ends=no_spans,
        before=no_spans,
        period=np.inf,
        slack=0.0,
    )


def _timed_record(items: Items, timeline: Timeline, unit: float, repeats: bool) -> ActiveSpans:
    """The record of timed contacts, in units of so many seconds."""
    numbers, starts, ends = item_spans(items, timeline, NO_SHUTDOWN)
    is_spontaneous = [not reaction.drivers for reaction in items.process.reactions]
    length = timeline.period / unit
    return ActiveSpans(
        always=np.repeat(is_spontaneous, np.diff(items.wiring.first_item)),
        first=numbers.searchsorted(np.arange(len(items.wiring.rows) + 1)),
        starts=starts / unit,
        ends=ends / unit,
        before=np.append(0, np.cumsum(ends - starts)) / unit,
        period=length if repeats else np.inf,
        slack=SLACK * length,
    )


def _room_for(events: int, cells: int) -> EventCells:
    return EventCells(
        cells=np.empty(cells, int),
        weights=np.empty(cells),
        ends=np.zeros(events + 1, int),
        left=np.empty(events, int),
    )


@Compiled
def _replay(
    wiring: Wiring,
    acts: np.ndarray,
    frames: Frames,
    events: Events,
    tally: RunningExposure,
    found: EventCells,
) -> None:
    """Add the outbreaks' exposure to the ``tally``, and put their events' cells into ``found``.

    ``acts`` marks the cells in which a reaction can happen.
    """
    entry_of, changed = np.full(len(acts), -1), np.empty(len(tally.items), np.uint32)
    every_item = np.arange(len(tally.items), dtype=np.uint32)
    for outbreak in range(len(frames.starts)):
        states = np.zeros(wiring.starts.shape[1] - 1, np.int64)
        for entry in range(frames.offsets[outbreak], frames.offsets[outbreak + 1]):
            states[frames.nodes[entry]] = frames.states[entry]
        for number in every_item:
            tally.items[number].at_risk = 0  # no spell lasts from the outbreak before
        count_all(wiring, states, tally.items)
        _renew_spells(tally, every_item, frames.starts[outbreak])
        applied, end = events.offsets[outbreak], events.offsets[outbreak + 1]
        for event in range(applied, end):
            found.left[event] = states[events.nodes[event]]
            _note_cells(wiring, acts, events, event, tally, found, entry_of)
            # All events of one step, or of one turn at one time, see the states before any of them.
            if event + 1 < end and _are_of_one_turn(events, event, event + 1):
                continue
            for due in range(applied, event + 1):
                node, new, time = events.nodes[due], events.entered[due], events.times[due]
                old = states[node]
                count = change_state(wiring, states, tally.items, node, new, changed)
                if len(tally.split.types):
                    _expose_people(wiring, states, node, old, tally, changed[:count], time)
                _renew_spells(tally, changed[:count], time)
            applied = event + 1
        if len(tally.split.types):
            _expose_people(wiring, states, 0, states[0], tally, every_item, frames.ends[outbreak])
        _renew_spells(tally, every_item, frames.ends[outbreak])


@Part
def _expose_people(
    wiring: Wiring,
    states: np.ndarray,
    moved: int,
    old: int,
    tally: RunningExposure,
    numbers: np.ndarray,
    time: float,
) -> None:
    """Add these items' spells to the exposure of each of their sources, if their cells are split.

    During those spells, the node that has just ``moved`` was still in its ``old`` state.
    """
    for number in numbers:
        item, reaction = tally.items[number], wiring.reaction_of[number]
        first = tally.split.first[item.spell_cell] if item.at_risk else WHOLE
        if first == WHOLE:
            continue
        acted = time if tally.record.always[number] else _acted(tally.record, number, time)
        site = site_of(wiring, reaction, number)
        for node in wiring.members[wiring.offsets[site] : wiring.offsets[site + 1]]:
            if (old if node == moved else states[node]) == wiring.source[reaction]:
                part = first + tally.split.types[reaction, node]
                tally.total[part] += item.weight * (acted - item.since)


@Part
def _renew_spells(tally: RunningExposure, numbers: np.ndarray, time: float) -> None:
    """Add these items' spells to the exposure, and begin others with their present counts."""
    for number in numbers:
        item = tally.items[number]
        acted = time if tally.record.always[number] else _acted(tally.record, number, time)
        tally.total[item.spell_cell] += item.at_risk * (acted - item.since)
        item.spell_cell = item.cell
        item.at_risk = item.weight * item.sources
        item.since = acted


@Part
def _note_cells(
    wiring: Wiring,
    acts: np.ndarray,
    events: Events,
    event: int,
    tally: RunningExposure,
    found: EventCells,
    entry_of: np.ndarray,
) -> None:
    """Add to ``found`` the cells in which the node of an ``event`` could have left its state.

    ``entry_of`` has each cell's latest place in ``found``, so that an event lists it only once.
    """
    first = end = found.ends[event]
    for reaction in range(len(wiring.source)):
        if wiring.source[reaction] != found.left[event]:
            continue
        for place in places_of(wiring, reaction, events.nodes[event]):
            number = item_at(wiring, reaction, place)
            cell = tally.items[number].cell
            weight = tally.items[number].weight if acts[cell] else 0.0
            if weight and not tally.record.always[number]:
                weight *= _share_acted(tally.record, number, events.times[event], events.step)
            if weight > 0:
                if entry_of[cell] < first:
                    entry_of[cell] = end
                    found.cells[end] = _cell_of(tally.split, cell, reaction, events.nodes[event])
                    found.weights[end] = 0
                    end += 1
                found.weights[entry_of[cell]] += weight
    found.ends[event + 1] = end


@Part
def _cell_of(split: Split, cell: int, reaction: int, node: int) -> int:
    """The number of a ``cell``, or of this ``node``'s part of it."""
    return cell if split.first[cell] == WHOLE else split.first[cell] + split.types[reaction, node]


@Part
def _are_of_one_turn(events: Events, one: int, other: int) -> bool:
    """Whether two events have the same time and the same turn."""
    return events.times[one] == events.times[other] and events.turns[one] == events.turns[other]


@Part
def _share_acted(record: ActiveSpans, item: int, time: float, step: float) -> float:
    """The share of the step up to this time in which an item acted. Without steps it is 0 or 1."""
    if step:
        acted = _acted(record, item, time) - _acted(record, item, time - step)
        return acted / step if acted > record.slack else 0.0
    # A contact that ends at this very time can still have caused the event.
    margin = record.slack + SLACK * abs(time)
    for moment in time, time - margin, time + margin:
        _, within, span = _locate(record, item, moment)
        if span >= record.first[item] and within <= record.ends[span]:
            return 1.0
    return 0.0


@Part
def _acted(record: ActiveSpans, item: int, time: float) -> float:
    """How long an item has acted from the record's start until this time."""
    first, last = record.first[item], record.first[item + 1]
    laps, within, span = _locate(record, item, time)
    acted = laps * (record.before[last] - record.before[first])
    if span < first:
        return acted
    acted += record.before[span] - record.before[first]
    return acted + min(within, record.ends[span]) - record.starts[span]


@Part
def _locate(record: ActiveSpans, item: int, time: float) -> tuple[float, float, int]:
    """The record's whole laps until this time, the time in this lap, and the item's latest span."""
    first, last = record.first[item], record.first[item + 1]
    laps, within = divmod(time, record.period) if record.period < np.inf else (0.0, time)
    begun = np.searchsorted(record.starts[first:last], within, "right")
    return laps, within, first + begun - 1
