"""The one function that reads times: those of contacts, of events and of schedules.

A column holds numbers, durations or dates. All the dates of a file have one format. Where two
readings fit, the calendar carries a question, which is asked as soon as a result depends on it.
"""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from . import formats
from .calendar import DATES, DAY, DURATIONS, ISO, NUMBERS, WEEK, Calendar
from .parts import Parts, take_apart
from .zones import are_zones, read_offsets

#: So many of a column's cells are tried, to see whether they are dates of some format.
CELLS_EXAMINED = 200
ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?P<mark>[ T])\d\d:\d\d:\d\d(?P<fraction>\.\d+)?")

#: Names the first row that has one of the marked cells of a column: "Line 7 has '2024-02-30'".
Place = Callable[[int, np.ndarray], str]


class Times(NamedTuple):
    """The times in the cells of one column. A cell that holds no time of this ``kind`` has NaN."""

    kind: str
    #: Numbers as they stand, and seconds for the rest. Dates count as the :class:`Calendar` says.
    values: np.ndarray
    #: For dates, the seconds since 1970 that the local clock shows.
    local: np.ndarray


def read_times(
    columns: Sequence[np.ndarray], place: Place, date_format: str | None = None
) -> tuple[list[Times], Calendar]:
    """Read the distinct cells of all the ``columns`` of times in one file.

    The calendar is that of the dates, or else of the first column. A ``date_format`` that no cell
    has is not used, since it may be meant for another file.
    """
    given = None if date_format == formats.NO_DATES else date_format
    calendar, times, texts = Calendar(given_format=date_format), {}, {}
    for i, cells in enumerate(columns):
        if given and (dates := _rewritten(cells, given)) is not None:
            cells, calendar = dates, replace(calendar, format=given)
        if (found := _without_parsing(cells)) is None:
            texts[i] = cells
        else:
            times[i] = found
    if texts:
        parsed, calendar = _parse(texts, place, given, calendar)
        # Dates that needed no parsing name no zone, and so are on the clock of the others.
        naive = {i: x for i, x in times.items() if x.kind == DATES}
        times |= parsed | {
            i: x._replace(values=x.local - (calendar.zone or 0)) for i, x in naive.items()
        }
    ordered = [times[i] for i in range(len(columns))]
    if any(x.kind == DATES for x in ordered):
        return _with_whole_days(ordered, replace(calendar, kind=DATES))
    calendar = replace(calendar, kind=ordered[0].kind)
    if calendar.kind != NUMBERS:
        return ordered, calendar
    if date_format == formats.NO_DATES:
        return ordered, replace(calendar, format=date_format)
    numbers = (_some(x[~np.isnan(y.values)]) for x, y in zip(columns, ordered) if y.kind == NUMBERS)
    question = formats.question_about_numbers([_text_of(x) for some in numbers for x in some])
    return ordered, replace(calendar, question=question, lengths_in_doubt=bool(question))


def read_date(name: str, given: Any, calendar: Calendar) -> float:
    """One date, as an argument or a schedule has it, on the clock of a file with this calendar."""
    cell = np.array([str(given)], object)
    (time,), own = read_times([cell], lambda *_: f"{name} is {given!r}", calendar.given_format)
    if own.kind != DATES or math.isnan(time.values[0]):
        raise InputError(f"{name} must be a date such as 2024-03-01, and not {given!r}.")
    if own.question:
        raise InputError(f"{name}: {own.question}")
    return calendar.from_other(float(time.values[0]), own)


def _without_parsing(cells: np.ndarray) -> Times | None:
    """The times of a column that has a type for them, or that holds nothing but numbers."""
    cells = _as_datetimes(cells)
    if cells.dtype.kind in "mM":
        seconds = cells.astype(f"{cells.dtype.kind}8[us]").astype(np.int64) / 1e6
        return Times(DATES if cells.dtype.kind == "M" else DURATIONS, seconds, seconds)
    with suppress(ValueError, TypeError, OverflowError):
        numbers = cells.astype(float)
        numbers[np.isinf(numbers)] = np.nan
        return Times(NUMBERS, numbers, numbers)
    return None


def _as_datetimes(cells: np.ndarray) -> np.ndarray:
    """A sensor's stamps may all differ. If all are in full ISO, pandas reads them quickly."""
    if cells.dtype.kind == "T" and len(cells) and (iso := ISO_MOMENT.fullmatch(cells[0])):
        format = f"{ISO}{iso['mark']}%H:%M:%S{'.%f' if iso['fraction'] else ''}"
        with suppress(ValueError):
            # Whatever the format, pandas would take the word "today" for a date.
            if np.strings.str_len(cells).min() >= len("2024-03-01 09:30:00"):
                return pd.to_datetime(cells.astype(object), format=format).to_numpy()
    return cells


def _some(cells: np.ndarray) -> np.ndarray:
    return cells[:: len(cells) // CELLS_EXAMINED + 1]


def _text_of(cell: Any) -> str:
    """A column with blanks holds 20240225 as 20240225.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", str(cell))


def _rewritten(cells: np.ndarray, format: str) -> np.ndarray | None:
    """The cells as ISO dates, if the format makes dates of their numbers or covers their clocks.

    Such cells cannot be taken apart without knowing the format.
    """

    def parse(text: str) -> datetime | None:
        # In a table that is split at spaces, a T holds a date and its time together.
        return formats.parse(text, format) or formats.parse(text.replace("T", " "), format)

    some = list(map(_text_of, _some(cells)))
    are_packed = formats.fits_most([x for x in some if x.isdecimal()], format, share=1 / 2)
    have_clocks = formats.has_clock(format) and any(parse(x) for x in some if not x.isdecimal())
    if not (are_packed or have_clocks):
        return None
    return np.array([str(parse(_text_of(cell))) for cell in cells], object)


def _parse(
    columns: dict[int, np.ndarray], place: Place, given: str | None, calendar: Calendar
) -> tuple[dict[int, Times], Calendar]:
    """Columns of text are read together, since their dates share a format and their zones."""
    parts = take_apart(list(columns.values()))
    cuts = np.cumsum([len(cells) for cells in columns.values()])[:-1]

    def place_of(marked: np.ndarray) -> str:
        return next(place(i, x) for i, x in zip(columns, np.split(marked, cuts)) if x.any())

    texts = parts.days.categories.tolist()
    readings = formats.read_days(texts, given, lambda code: place_of(parts.days.codes == code))
    days = np.array(next(iter(readings.values()), [np.nan] * len(texts)))
    local = np.where(are_zones(parts.zones), days[parts.days.codes] + parts.clock, np.nan)
    is_date, offsets = ~np.isnan(local), np.zeros(len(local))
    if is_date.any():
        offsets = read_offsets(parts.zones, is_date, parts.clock > 0, place_of)
        calendar = _with_zone(_with_format(calendar, readings, texts), local, offsets)
    dates = local - np.nan_to_num(offsets, nan=calendar.zone or 0)

    others = _numbers_and_durations(parts)
    found = {}
    for i, *pieces in zip(columns, *(np.split(x, cuts) for x in (local, dates, *others.values()))):
        kinds = dict(zip([DATES, *others], pieces[1:]))
        # The commonest kind is the column's, so that a stray code or remark is the one at fault.
        kind = max(kinds, key=lambda x: np.isfinite(kinds[x]).sum())
        kind = kind if np.isfinite(kinds[kind]).any() else NUMBERS
        found[i] = Times(kind, kinds[kind], pieces[0])
    return found, calendar


def _numbers_and_durations(parts: Parts) -> dict[str, np.ndarray]:
    clock = np.where((parts.days == "") & np.isfinite(parts.clock), parts.clock, np.nan)
    return {
        DURATIONS: np.where(parts.is_number, np.nan, clock),
        NUMBERS: np.where(parts.is_number, clock, np.nan),
    }


def _with_format(calendar: Calendar, readings: dict[str, list], texts: list[str]) -> Calendar:
    """With the first of the formats that fit, and a question if another gives other days."""
    calendar = replace(calendar, format=calendar.format or next(iter(readings)))
    shifts = np.ptp(list(readings.values()), axis=0)
    if not np.nanmax(shifts):
        return calendar
    question = formats.question_about_order(texts[np.argmax(shifts > 0)], list(readings))
    return replace(calendar, question=question, lengths_in_doubt=np.isfinite(shifts).sum() > 1)


def _with_zone(calendar: Calendar, local: np.ndarray, offsets: np.ndarray) -> Calendar:
    if not (known := ~np.isnan(offsets)).any():
        return calendar
    zone = float(offsets[known][local[known].argmin()])
    return replace(calendar, zone=zone, clocks_change=bool(np.ptp(offsets[known])))


def _with_whole_days(times: list[Times], calendar: Calendar) -> tuple[list[Times], Calendar]:
    """Dates without a time of day are calendar days, which no change of the clocks makes longer."""
    if any((x.local % DAY > 0).any() for x in times if x.kind == DATES):
        return times, calendar
    lasts = WEEK if formats.counts_weeks(calendar.format or "") else DAY
    days = [x._replace(values=x.local) if x.kind == DATES else x for x in times]
    return days, replace(calendar, zone=None, clocks_change=False, date_lasts=lasts)
