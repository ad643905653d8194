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
from ..reading.observations import Observations
from ..simulation.events.activity import item_spans
from ..simulation.events.items import Items, Wiring
from ..structure.shutdowns import NO_SHUTDOWN
from ..structure.timeline import Timeline
from .outbreaks import Outbreak


class Record(NamedTuple):
    """Item j acts in the spans from ``first[j]`` to the next item's, unless it acts ``always``."""

    always: np.ndarray
    first: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    #: The length of all spans before each.
    before: np.ndarray
    period: float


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
) -> Exposure:
    """``unit`` is the number of seconds in one unit of the outbreaks' times."""
    wiring, weights = items.wiring, items.weights()
    none = np.empty(0)
    record = Record(np.ones(len(weights), bool), np.zeros(1, int), none, none, none, np.inf)
    if timeline:
        numbers, starts, ends = item_spans(items, timeline, NO_SHUTDOWN)
        always = np.repeat(
            [not x.drivers for x in items.process.reactions], np.diff(wiring.first_item)
        )
        first, before = (
            numbers.searchsorted(np.arange(len(weights) + 1)),
            np.append(0, np.cumsum(ends - starts)),
        )
        record = Record(
            always, first, starts / unit, ends / unit, before / unit, timeline.period / unit
        )

    acts = np.zeros(items.table_size, bool)
    acts[np.concatenate([cells for cells, _, _ in items.cells])] = True
    room = np.minimum(np.diff(wiring.starts)[wiring.layer].sum(axis=0), acts.sum())
    total, cells, values, lengths, left = np.zeros(items.table_size), [], [], [], []
    for outbreak in outbreaks:
        states = np.zeros(items.structure.n, int)
        for place in outbreak.first:
            states[seen.nodes[place]] = seen.states[place]
        events = (
            seen.nodes[outbreak.events],
            seen.states[outbreak.events],
            outbreak.times + outbreak.begin,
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
    (nodes, entered, times), (start, end, step), (cells, values, ends, left) = events, span, found
    always = record.always
    # For each item: its sources, its cell, and how long it had acted when they last changed.
    sources, cell, since = np.zeros(len(rows), np.int64), rows.astype(np.int64), np.empty(len(rows))
    for reaction in range(len(source)):
        for item in range(first_item[reaction], first_item[reaction + 1]):
            site = first_site[reaction] + item - first_item[reaction]
            for place in range(offsets[site], offsets[site + 1]):
                sources[item] += states[members[place]] == source[reaction]
                cell[item] += points[reaction, states[members[place]]]
            since[item] = start if always[item] else _acted(record, item, start)[0]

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
                        acted, is_on = _acted(record, item, time)
                        weight *= (
                            (acted - _acted(record, item, time - step)[0]) / step if step else is_on
                        )
                    if weight > 0:
                        if entry_of[cell[item]] < ends[event]:
                            entry_of[cell[item]], cells[entry], values[entry] = entry, cell[item], 0
                            entry += 1
                        values[entry_of[cell[item]]] += weight
        ends[event + 1] = entry

        # All events of one step see the states at its start.
        if step and event + 1 < len(nodes) and times[event + 1] == time:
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
                        acted = time if always[item] else _acted(record, item, time)[0]
                        total[cell[item]] += weights[item] * sources[item] * (acted - since[item])
                        sources[item], cell[item], since[item] = (
                            sources[item] + more,
                            cell[item] + score,
                            acted,
                        )
        applied = event + 1

    for item in range(len(rows)):
        acted = end if always[item] else _acted(record, item, end)[0]
        total[cell[item]] += weights[item] * sources[item] * (acted - since[item])


@njit
def _acted(record: Record, item: int, time: float) -> tuple[float, bool]:
    """How long an item has acted from the record's start until this time, and whether it does."""
    first, last = record.first[item], record.first[item + 1]
    laps, within = divmod(time, record.period)
    acted = laps * (record.before[last] - record.before[first])
    span = first + np.searchsorted(record.starts[first:last], within, side="right") - 1
    if span < first:
        return acted, False
    acted += record.before[span] - record.before[first]
    return acted + min(within, record.ends[span]) - record.starts[span], within <= record.ends[span]
