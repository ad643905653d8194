"""The observed changes as outbreaks: each with its start, its end, and its events in order."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from ..common.checks import check_number, check_positive
from ..common.errors import InputError
from ..common.units import DURATION, Unit
from ..reading.observations import Observations, is_date
from ..reading.tables.times import seconds_of
from ..structure.timeline import Timeline

#: Exact times are hardly ever equal. If a larger share of them are, they were rounded.
MANY_TIES = 0.05
#: As a share of a step: a time so close to the step's end counts as that.
NUDGE = 1e-6
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
ROUNDED = "Times within a step were moved to its end. Steps are counted from the start."


class Outbreak(NamedTuple):
    """Times are in the table's unit. With timed contacts, the record starts at time −``begin``."""

    start: float
    end: float
    begin: float
    #: The places among the observations of those that make the start, and of the later events.
    first: np.ndarray
    events: np.ndarray
    #: The times of those events, at the ends of their steps if there are steps.
    times: np.ndarray


def split_outbreaks(
    seen: Observations,
    unit: Unit,
    step: Any,
    t_min: Any,
    t_max: Any,
    begin: Any,
    timeline: Timeline | None,
) -> list[Outbreak]:
    """By default each begins with its own first row. Those that begin together end together."""
    # Dates are counted from the first, so that steps and short waits keep their digits.
    origin, scale = (seen.times.min(), unit.seconds) if seen.are_dates else (0, 1)
    times = (seen.times - origin) / scale

    def moment(name: str, given: Any) -> float:
        is_dated = is_date(given) and not DURATION.fullmatch(str(given))
        if is_dated != seen.are_dates:
            raise InputError(
                f"{name} must be a {'date' if seen.are_dates else 'number'}, as the table's "
                f"times are."
            )
        if is_dated:
            if not ISO_DATE.match(str(given)) or math.isnan(
                seconds := seconds_of(str(given), True)
            ):
                raise InputError(f"Write {name} as 2024-03-01, and not as {given!r}.")
            given = (seconds - origin) / scale
        return check_number(name, unit.time(name, given), low=-math.inf)

    order = np.lexsort((times, seen.outbreaks))
    parts = np.split(order, np.flatnonzero(np.diff(seen.outbreaks[order])) + 1)
    starts = [0.0 if seen.is_log else times[part[0]] for part in parts]
    if t_min is not None:
        starts = [moment("t_min (--from)", t_min)] * len(parts)
    ends = [times.max() if len(set(starts)) == 1 else times[part[-1]] for part in parts]
    if t_max is not None:
        ends = [moment("t_max (--t-max)", t_max)] * len(parts)

    if timeline and seen.are_dates and begin is None:
        if not 0 <= origin - timeline.origin <= timeline.period:
            raise InputError(
                "The first date is not within the record of contacts. Say where it is with "
                "begin (--begin)."
            )
        begin = (origin - timeline.origin) / scale
    begin = check_number("begin (--begin)", unit.time("begin", begin or 0))

    outbreaks = []
    for part, start, end, own_begin in zip(parts, starts, ends, seen.begins):
        when = times[part]
        if step:
            when = start + step * np.ceil((when - start) / step - NUDGE)
            if (when - times[part] > NUDGE * step)[
                when > start
            ].any() and ROUNDED not in seen.notes:
                seen.notes.append(ROUNDED)
            steps = (end - start) / step
            end = start + step * (
                math.ceil(steps - NUDGE) if t_max is None else math.floor(steps + NUDGE)
            )
        for time, row in seen.interventions:
            if start < time <= end or time <= start and row not in seen.rows:
                raise InputError(
                    f"{seen.place.format(row)} is a change by a schedule, which a fit cannot "
                    f"follow. "
                    "Fit the time before it, with t_max (--t-max)."
                )
        is_event = (start < when) & (when <= end)
        begins_at = begin if own_begin is None else own_begin
        outbreaks.append(
            Outbreak(start, end, begins_at, part[when <= start], part[is_event], when[is_event])
        )

    if not (count := sum(len(x.events) for x in outbreaks)) and all(
        x.end <= x.start for x in outbreaks
    ):
        raise InputError("No time passes between the start and the end. See --from and --t-max.")
    ties = sum(np.count_nonzero(np.diff(x.times) == 0) for x in outbreaks)
    are_days = seen.are_dates and not (seen.times % 86_400).any()
    if not step and (are_days or ties > max(MANY_TIES * count, 1)):
        raise InputError(
            "The times seem to be rounded, since they are whole days or many are equal. Say to "
            "what with step (--step), as in --step 1."
        )
    return outbreaks


def check_step(step: Any, unit: Unit) -> float:
    """The length of a step in the table's unit, or 0 for exact times."""
    return 0.0 if step is None else check_positive("step", unit.time("step", step))
