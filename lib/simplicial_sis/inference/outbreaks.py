"""The observed changes as outbreaks: each with its span, its first states and its events."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..common.errors import InputError
from ..process import Process
from ..reading.events.observations import Observations
from .clock import Clock
from .first_states import first_states
from .rounding import on_coarser_grid, refuse_rounded_times
from .spans import Spans
from .steps import Steps

ROUNDED = "Times within a step were moved to its end. Steps are counted from the start."


class Outbreak(NamedTuple):
    """One outbreak, watched from ``start`` to ``end`` in the fit's unit of time.

    With timed contacts, their record starts at the time −``begin``.
    """

    start: float
    end: float
    begin: float
    #: The state at the start of each node that has a row up to then.
    first: dict[int, int]
    #: The places among the observations of the later events.
    events: np.ndarray
    #: The time of each later event, at the end of its step if there are steps.
    times: np.ndarray
    #: Among events at one time, each sees the states that those of the lower turns left.
    turns: np.ndarray
    #: When each node of ``first`` entered its state, and since when the others have been in theirs.
    since: dict[int, float]
    opened: float
    #: The places of the looks after the start.
    looks: np.ndarray


def split_outbreaks(
    seen: Observations,
    process: Process,
    clock: Clock,
    spans: Spans,
    steps: Steps,
    begins: list,
    unseen: Collection[str] | None = None,
) -> list[Outbreak]:
    """The observations as outbreaks, each with its events in order of time.

    ``begins`` says how far into the record of contacts each has its time 0. Times that seem to
    be rounded, and changes that a schedule made, are refused. A sampled fit names its ``unseen``
    states, and entering those is no event.
    """
    is_unseen, left_out = np.isin(process.states, [*(unseen or ())])[seen.states], 0
    times = clock.from_table(seen.times)
    order = np.lexsort((~seen.is_opening, times, seen.outbreaks))
    parts = np.split(order, seen.outbreaks[order].searchsorted(range(1, len(seen.names))))
    outbreaks = []
    for part, start, end, begin in zip(parts, spans.starts, spans.ends, begins):
        is_look = seen.is_look[part]
        when = np.where(is_look, times[part], steps.end_of(times[part], start))
        first = first_states(seen, part[when <= start], process)
        is_watched = (start < when) & (when <= end + is_look * steps.slack * steps.length)
        is_event = is_watched & ~is_look & ~is_unseen[part]
        left_out += int((is_watched & ~is_look & ~is_event).sum())
        are_moved = when - times[part] > steps.slack * steps.length
        if are_moved[is_event].any() and ROUNDED not in seen.notes:
            seen.notes.append(ROUNDED)
        turns = np.zeros(is_event.sum(), int)
        since = dict(zip(seen.nodes[part[when <= start]].tolist(), when[when <= start].tolist()))
        later, opened = (part[is_event], when[is_event], turns), when.min(initial=start)
        looks = part[is_watched & is_look]
        outbreaks.append(Outbreak(start, end, begin, first, *later, since, opened, looks))
    if left_out:
        seen.notes.append(
            f"Rows that enter an unseen state after the start, left out: {left_out:,}."
        )

    if (spans.ends <= spans.starts).all():
        raise InputError("No time passes between the start and the end. See `t_min` and `t_max`.")
    _refuse_schedules(seen, clock, spans)
    times_of_events = [outbreak.times for outbreak in outbreaks]
    if steps.length:
        seen.notes.extend(on_coarser_grid(times_of_events, steps.length, clock))
    else:
        events = np.concatenate([outbreak.events for outbreak in outbreaks])
        stay = _typical_stay(seen, times) if process.has_stages and unseen is None else None
        seen.notes.extend(refuse_rounded_times(times_of_events, seen.local[events], clock, stay))
    return outbreaks


def _typical_stay(seen: Observations, times: np.ndarray) -> float:
    """The median time between a person's rows, in the state that is left soonest."""
    order = np.lexsort((times, seen.nodes, seen.outbreaks))
    is_ended = (np.diff(seen.nodes[order]) == 0) & (np.diff(seen.outbreaks[order]) == 0)
    stays, states = np.diff(times[order])[is_ended], seen.states[order][:-1][is_ended]
    return min((float(np.median(stays[states == state])) for state in set(states)), default=0)


def _refuse_schedules(seen: Observations, clock: Clock, spans: Spans) -> None:
    """Refuse a change by a schedule, unless it is a move that is part of the first states."""
    moves = set(seen.rows.tolist()) if seen.interventions else ()
    for time, row in seen.interventions:
        time = clock.from_table(time)
        if time <= spans.ends.max() and (time > spans.starts.min() or row not in moves):
            raise InputError(
                f"{seen.place.format(row)} is a change by a schedule, which a fit cannot follow. "
                "Fit the time before it, with `t_max`."
            )
