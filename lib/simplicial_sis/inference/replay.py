"""Replaying outbreaks on the simulator's own items, to see what each node was exposed to.

A *cell* is one reaction at sites of one size, with one count of the states around the node. All
nodes in a cell have the same rate. So the likelihood needs only the time that nodes spent in each
cell, and the cells that a node was in when it changed.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.sparse import csr_array

from ..common.compiling import Compiled
from ..reading.events.observations import Observations
from ..simulation.events.activity import item_spans
from ..simulation.events.items import Items, Wiring
from ..structure.shutdowns import NO_SHUTDOWN
from ..structure.timeline import Timeline
from .outbreaks import Outbreak

#: As a share of the record's length.
SLACK = 1e-12


class Record(NamedTuple):
    """Item j acts in the spans from ``first[j]`` to the next item's, unless it acts ``always``."""

    always: np.ndarray
    first: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    #: The length of all spans before each.
    before: np.ndarray
    #: It is infinite if the record does not repeat.
    period: float
    #: An event this close to a span lies within it, since both times are rounded.
    slack: float


class Exposure(NamedTuple):
    #: For each cell, the time that nodes spent in it, each counted by its site's weight.
    total: np.ndarray
    #: A row for each event, with the weight of the node's sites in each cell.
    at_events: csr_array
    #: The state that the node was in.
    left: np.ndarray


def replay(
    items: Items,
    seen: Observations,
    outbreaks: list[Outbreak],
    step: float,
    timeline: Timeline | None,
    unit: float,
    repeats: bool,
) -> Exposure:
    """``unit`` is the seconds in one unit of time. The ``timeline`` ends, unless it ``repeats``."""
    wiring, weights = items.wiring, items.weights()
    none = np.empty(0)
    record = Record(np.ones(len(weights), bool), np.zeros(1, int), none, none, none, np.inf, 0.0)
    if timeline:
        numbers, starts, ends = item_spans(items, timeline, NO_SHUTDOWN)
        always = np.repeat(
            [not x.drivers for x in items.process.reactions], np.diff(wiring.first_item)
        )
        first, before = (
            numbers.searchsorted(np.arange(len(weights) + 1)),
            np.append(0, np.cumsum(ends - starts)),
        )
        length = timeline.period / unit
        period, slack = length if repeats else np.inf, SLACK * length
        record = Record(always, first, starts / unit, ends / unit, before / unit, period, slack)

    acts = np.zeros(items.table_size, bool)
    acts[np.concatenate([cells for cells, _, _ in items.cells])] = True
    room = np.minimum(np.diff(wiring.starts)[wiring.layer].sum(axis=0), acts.sum())
    total, cells, values, lengths, left = np.zeros(items.table_size), [], [], [], []
    for outbreak in outbreaks:
        states = np.zeros(items.structure.n, int)
        states[list(outbreak.first)] = list(outbreak.first.values())
        events = (
            seen.nodes[outbreak.events],
            seen.states[outbreak.events],
            outbreak.times + outbreak.begin,
            outbreak.turns,
        )
        span = outbreak.start + outbreak.begin, outbreak.end + outbreak.begin, step
        size, count = room[events[0]].sum(), len(outbreak.events)
        found = np.empty(size, int), np.empty(size), np.zeros(count + 1, int), np.empty(count, int)
        _replay(
            wiring, weights, acts, record, states, events, tuple(map(float, span)), total, found
        )
        cells.append(found[0][: found[2][-1]].copy())
        values.append(found[1][: found[2][-1]].copy())
        lengths.append(np.diff(found[2]))
        left.append(found[3])
    ends = np.append(0, np.concatenate(lengths).cumsum())
    at_events = csr_array(
        (np.concatenate(values), np.concatenate(cells), ends), (len(ends) - 1, len(acts))
    )
    return Exposure(total * acts, at_events, np.concatenate(left))


@Compiled
def _replay(
    wiring: Wiring,
    weights: np.ndarray,
    acts: np.ndarray,
    record: Record,
    states: np.ndarray,
    events: tuple,
    span: tuple,
    total: np.ndarray,
    found: tuple,
) -> None:
    """Add one outbreak's exposure to ``total``, and put its events' cells into ``found``."""
    members, offsets, starts, places, layer, first_site, first_item, source, _, points, rows = (
        wiring
    )
    (nodes, entered, times, turns), (start, end, step) = events, span
    cells, values, ends, left = found
    always = record.always
    # For each item: its sources, its cell, and how long it had acted when they last changed.
    sources, cell, since = np.zeros(len(rows), np.int64), rows.astype(np.int64), np.empty(len(rows))
    for reaction in range(len(source)):
        for item in range(first_item[reaction], first_item[reaction + 1]):
            site = first_site[reaction] + item - first_item[reaction]
            for place in range(offsets[site], offsets[site + 1]):
                sources[item] += states[members[place]] == source[reaction]
                cell[item] += points[reaction, states[members[place]]]
            since[item] = start if always[item] else _acted(record, item, start)

    entry_of, applied = np.full(len(acts), -1), 0
    for event in range(len(nodes)):
        node, time, entry = nodes[event], times[event], ends[event]
        left[event] = states[node]
        for reaction in range(len(source)):
            if source[reaction] == states[node]:
                for place in range(
                    starts[layer[reaction], node], starts[layer[reaction], node + 1]
                ):
                    item = first_item[reaction] + places[place]
                    weight = weights[item] * acts[cell[item]]
                    if weight and not always[item]:
                        weight *= _share_acted(record, item, time, step)
                    if weight > 0:
                        if entry_of[cell[item]] < ends[event]:
                            entry_of[cell[item]], cells[entry], values[entry] = entry, cell[item], 0
                            entry += 1
                        values[entry_of[cell[item]]] += weight
        ends[event + 1] = entry

        # All events of one step, or of one turn at one time, see the states before any of them.
        if event + 1 < len(nodes) and (times[event + 1], turns[event + 1]) == (time, turns[event]):
            continue
        for due in range(applied, event + 1):
            node, old, new = nodes[due], states[nodes[due]], entered[due]
            states[node] = new
            for reaction in range(len(source)):
                more = int(new == source[reaction]) - int(old == source[reaction])
                score = points[reaction, new] - points[reaction, old]
                if more or score:
                    for place in range(
                        starts[layer[reaction], node], starts[layer[reaction], node + 1]
                    ):
                        item = first_item[reaction] + places[place]
                        acted = time if always[item] else _acted(record, item, time)
                        total[cell[item]] += weights[item] * sources[item] * (acted - since[item])
                        sources[item], cell[item], since[item] = (
                            sources[item] + more,
                            cell[item] + score,
                            acted,
                        )
        applied = event + 1

    for item in range(len(rows)):
        acted = end if always[item] else _acted(record, item, end)
        total[cell[item]] += weights[item] * sources[item] * (acted - since[item])


@njit
def _share_acted(record: Record, item: int, time: float, step: float) -> float:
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


@njit
def _acted(record: Record, item: int, time: float) -> float:
    """How long an item has acted from the record's start until this time."""
    first, last = record.first[item], record.first[item + 1]
    laps, within, span = _locate(record, item, time)
    acted = laps * (record.before[last] - record.before[first])
    if span < first:
        return acted
    acted += record.before[span] - record.before[first]
    return acted + min(within, record.ends[span]) - record.starts[span]


@njit
def _locate(record: Record, item: int, time: float) -> tuple[float, float, int]:
    """The record's whole laps until this time, the time in this lap, and the item's latest span."""
    first, last = record.first[item], record.first[item + 1]
    laps, within = divmod(time, record.period) if record.period < np.inf else (0.0, time)
    return laps, within, first + np.searchsorted(record.starts[first:last], within, "right") - 1
