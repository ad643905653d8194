"""From a table's times to the fit's: numbers of its unit, in which days may be calendar days."""

import math
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from ..common.checks import check_number, check_positive, named
from ..common.errors import InputError
from ..common.times.calendar import DATES, DAY, DURATIONS, NUMBERS, Calendar
from ..common.times.read import read_date
from ..common.units import DURATION, Unit
from ..reading.events.observations import Observations

#: Exposures are products of times, which must not overflow.
FURTHEST = 1e100


class Clock(NamedTuple):
    """The table's times in the fit's unit. Dates count from the first, to keep their digits."""

    unit: Unit
    calendar: Calendar
    #: The table's time at the fit's time 0, and how much of the table's time makes one unit.
    origin: float
    scale: float
    #: If each date stands for a whole day or week, its seconds. A change then lies within it.
    date_lasts: float

    @classmethod
    def of(cls, seen: Observations, unit: Unit, by_days: bool) -> "Clock":
        """The clock of a table. ``by_days`` says whether the fit's steps are whole days."""
        calendar = seen.calendar
        origin = seen.times.min() if calendar.kind == DATES else 0
        scale = 1 if calendar.kind == NUMBERS else unit.seconds
        return cls(unit, calendar, origin, scale, calendar.date_lasts if by_days else 0)

    def from_table(self, times: Any) -> Any:
        """The table's ``times`` as times of the fit."""
        return (times - self.origin) / self.scale

    def to_local(self, times: np.ndarray) -> np.ndarray:
        """The fit's ``times`` as the table's numbers, or as the seconds that its clock shows.

        Where a date stands for a whole day, the fit's time of that date is the day's end.
        """
        if self.calendar.kind == NUMBERS:
            return times
        return np.round(
            self.origin + times * self.scale + (self.calendar.zone or 0) + self.date_lasts
        )

    def from_argument(self, name: str, given: Any) -> float:
        """What was ``given`` for the argument of this ``name``, as a time of the fit."""
        if self.calendar.kind == DATES:
            # It may be written as the table's dates are.
            own = replace(self.calendar, given_format=self.calendar.format)
            moment = read_date(f"{named(name)}, like the table's times,", given, own)
            if self.date_lasts:
                moment = self.calendar.start_of_day(moment)
            return self.from_table(moment)
        if isinstance(given, timedelta) and self.calendar.kind == DURATIONS:
            return self.from_table(given.total_seconds())
        if isinstance(given, str) and not DURATION.fullmatch(given):
            raise InputError(
                f"{named(name)} must be a number or a duration, as the table's times are."
            )
        return check_number(name, self.unit.time(name, given), -FURTHEST, FURTHEST)

    def of_row(self, seen: Observations, index: Any) -> str:
        """The time of the observation at this ``index``, as a message shows it."""
        if self.date_lasts and seen.is_look[index]:
            return self.calendar.in_words(seen.local[index])
        return self.in_words(self.from_table(seen.times[index]))

    def in_words(self, time: float) -> str:
        """A ``time`` of the fit as a message shows it: a date, if the table has dates."""
        if self.calendar.kind != DATES:
            return f"{time:.10g}"
        return self.calendar.in_words(self.origin + time * self.scale)


def steps_are_days(seen: Observations, step: Any, unit: Unit) -> bool:
    """Whether the times are dates, and each step is a whole number of days."""
    if not seen.are_dates or step is None:
        return False
    days = check_positive("step", unit.time("step", step)) * unit.seconds / DAY
    return days < FURTHEST and math.isclose(days, round(days))


def in_calendar_days(seen: Observations) -> Observations:
    """The observations with each time as its local calendar day, which may have 23 or 25 hours.

    If all have the same time of day, that is when the people were looked at, and it stays.
    """
    calendar = replace(seen.calendar, zone=None, clocks_change=False)
    of_day = seen.local % DAY
    if seen.calendar.date_lasts and of_day[seen.is_look].any():
        # A date stands for its day's end, so a look during that day comes before it. But the
        # steps must begin with a whole day, so the looks of an outbreak's first day count for that.
        days, first_days = seen.local - of_day, np.full(len(seen.names), np.inf)
        np.minimum.at(first_days, seen.outbreaks, days)
        is_timed = seen.is_look & (days > first_days[seen.outbreaks])
        times = np.where(is_timed, seen.local - DAY, days)
        return seen._replace(times=times, calendar=calendar)
    if not np.ptp(of_day):
        return seen._replace(times=seen.local, calendar=calendar)
    seen.notes.append("The steps are whole days, so each time counts for its calendar day.")
    return seen._replace(times=seen.local - of_day, calendar=replace(calendar, date_lasts=DAY))
