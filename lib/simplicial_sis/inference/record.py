"""Where the outbreaks lie in a record of timed contacts."""

import math
import warnings
from typing import Any

import numpy as np

from ..common.checks import check_number
from ..common.errors import InputError, ModelWarning
from ..common.times.calendar import DATES, DAY, DURATIONS, READ_AGAIN
from ..reading.events.observations import Observations
from ..structure.timeline import Timeline
from .clock import FURTHEST, Clock
from .spans import Spans
from .steps import NUDGE

REPEATED = "The events go on after the record of contacts ends, so that record was repeated."
CLOCKS_CHANGE = (
    "The clocks change during the record of contacts, and its days were taken in{} throughout. A "
    "contact within an hour of midnight may so count for the neighbouring day."
)


def is_matched(clock: Clock, timeline: Timeline, begin: Any) -> bool:
    """Whether the events and the contacts are on one clock, so that the record does not repeat."""
    of_events, of_contacts = clock.calendar.kind, timeline.calendar.kind
    return begin is None and (of_events == DATES or of_events == of_contacts == DURATIONS)


def place_in_record(
    seen: Observations, clock: Clock, spans: Spans, step: float, timeline: Timeline, begin: Any
) -> list[float]:
    """How far into the record of contacts each outbreak has its time 0."""
    if begin is not None:
        begin = check_number("begin", clock.unit.time("begin", begin), -FURTHEST, FURTHEST)
    logged = [place for place in seen.begins if place is not None]
    if logged:
        if begin is not None and not np.allclose(logged, begin):
            raise InputError("This log says where each run began, and not there. Drop `begin`.")
        return [place or 0.0 for place in seen.begins]
    if is_matched(clock, timeline, begin):
        return [_place_by_the_clock(seen, clock, spans, step, timeline)] * len(seen.names)
    length = timeline.period / clock.unit.seconds
    if spans.ends.max() + (begin or 0) > length * (1 + NUDGE):
        seen.notes.append(REPEATED)
    if begin is None and not seen.is_opening.any():
        _warn_of_two_clocks(seen, clock, step, timeline)
    elif begin and begin < 0 and spans.starts.min() + begin < -NUDGE:
        raise InputError("With that `begin`, the outbreak starts before the contacts do.")
    return [begin or 0.0] * len(seen.names)


def _place_by_the_clock(
    seen: Observations, clock: Clock, spans: Spans, step: float, timeline: Timeline
) -> float:
    """How far into the record of contacts time 0 lies, if the events are on the same clock."""
    length, record = timeline.period / clock.unit.seconds, timeline.calendar
    record.require_dates(READ_AGAIN)
    clock.calendar.require_dates()
    first = clock.from_table(clock.calendar.from_other(timeline.origin, record))
    if seen.are_dates and record.kind != DATES and not first <= 0 <= first + length:
        raise InputError(
            "The events have dates, and the contacts have none. Say how far into the record of "
            "contacts the first date lies, with `begin`."
        )
    _refuse_times_off_the_record(seen, clock, spans, step, first, first + length)
    if clock.date_lasts and record.clocks_change:
        seen.notes.append(CLOCKS_CHANGE.format(record.zone_in_words))
    # A change on some date has happened by the end of that date.
    return clock.date_lasts / clock.scale - first


def _warn_of_two_clocks(seen: Observations, clock: Clock, step: float, timeline: Timeline) -> None:
    """Warn that the events' times count from the record's start, and not from the record's 0."""
    record, unit = timeline.calendar, clock.unit.seconds
    if record.kind == DATES:
        return
    # If both count whole steps, a change in step 5 has happened by the end of the contacts of 5.
    has_slots = bool(record.tick) and math.isclose(record.tick or 0, step * unit)
    begin_if_alike = (step if has_slots else 0) - timeline.origin / unit
    if not begin_if_alike:
        return
    meaning = "give each day or slot the same number" if has_slots else "count from the same zero"
    remark = (
        "The table's time 0 was taken for the start of the record of contacts, which is at "
        f"{record.in_words(timeline.origin)}. If the two files {meaning}, give "
        f"`begin={begin_if_alike:.12g}`"
    )
    warnings.warn(remark, ModelWarning, stacklevel=4)
    seen.notes.append(remark)


def _refuse_times_off_the_record(
    seen: Observations, clock: Clock, spans: Spans, step: float, first: float, last: float
) -> None:
    """Refuse times outside the record of contacts, which runs from ``first`` to ``last``.

    Nobody knows who met then. Only the last step may reach past the record's end.
    """

    def start_of_day(time: float) -> float:
        return np.floor(time * clock.scale / DAY) * DAY / clock.scale

    slack, lasts = NUDGE * (last - first), clock.date_lasts / clock.scale
    since, until = first, last
    if lasts:
        # A record that ends at midnight lacks the next day.
        since, until = start_of_day(first), start_of_day(last - slack)
    record = (
        f"record of contacts, which runs from {clock.in_words(since)} to {clock.in_words(until)}"
    )
    if not since - lasts - slack <= spans.starts.min() <= last:
        raise InputError(
            f"The first date is not within the {record}. Start later with `t_min`, or say "
            "where in the record the first date lies with `begin`."
        )
    overhang = step * (1 - NUDGE) if step else slack
    if spans.ends.max() + lasts > (until + lasts) + overhang:
        times = clock.from_table(seen.times)
        late = np.flatnonzero((times > until + slack) & (times <= spans.ends[seen.outbreaks]))
        what = seen.place.format(seen.rows[late[0]]) if late.size else "The end of the observation"
        raise InputError(
            f"{what} is dated after the {record}. Nobody knows who met then. Fit the time within "
            "the record, with `t_max`. Or, if the same contacts went on, let the record "
            "repeat: say where in it the first date lies with `begin`."
        )
