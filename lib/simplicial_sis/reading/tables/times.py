"""From a column of times to seconds."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

import numpy as np

from ...common.errors import InputError
from ..assemble import Assembly
from ..labels import MAYBE_THOUSANDS
from .cells import DATE, LOCAL_DATE, NUMBER, TIME_OF_DAY, number_in
from .layout import Layout
from .names import plain
from .sample import Sample

DAY = 86_400
MONTHS = 12
LARGEST = 1e300
DAYS = re.compile(r"(\d+) days?,? ")


class Clock:
    """Turns the cells of a table's times into the seconds at which a row starts and ends."""

    def __init__(
        self, sample: Sample, layout: Layout, window: float | None, assembly: Assembly
    ) -> None:
        self._layout, self._window, self._assembly = layout, window, assembly
        #: The columns that it reads. Contacts that all last no time have stamps alone.
        self.columns = list(layout.time)
        for column in {layout.end, layout.duration} - {None}:
            assert column is not None
            if (
                sample[column].distinct != {"0"}
                and sample[column].cells != sample[self.columns[0]].cells
            ):
                self.columns.append(column)
        self._units = [_unit(sample, column) for column in self.columns]
        if len(layout.time) == 2 and sample[layout.time[0]].numbers:
            self._units[0] = DAY
        if layout.duration in self.columns and self._units[0] < 1:
            self._units[-1] = self._units[0]
        if min(self._units, default=1) < 1:
            note = f"Its times count {1 / min(self._units):,.0f} to the second, and were scaled."
            assembly.notes.append(note)
        cells = (cell for column in self.columns for cell in sample[column].distinct)
        self._day_first = is_day_first(cells, window)

    def times(self, cells: Sequence) -> dict[str, np.ndarray]:
        """The ``starts`` and any ``ends``, from the cells of its columns. NaN is no time."""
        parts = [self._seconds(column) * unit for column, unit in zip(cells, self._units)]
        times = {"starts": sum(parts[1 : len(self._layout.time)], parts[0])}
        if len(parts) > len(self._layout.time):
            # A time of day at the end belongs to the day of the start.
            base = times["starts"] - parts[-2] if self._layout.duration is None else times["starts"]
            times["ends"] = base + parts[-1]
        return {name: np.where(np.abs(x) < LARGEST, x, np.nan) for name, x in times.items()}

    def of_row(self, row: list) -> tuple[float, ...]:
        """Its start and any end, or nothing if it has no times that can be read."""
        if not self.columns:
            return ()
        cells = [[row[i] if i < len(row) else None] for i in self.columns]
        times = [x.item() for x in self.times(cells).values()]
        if times[0] <= times[-1]:
            return tuple(times)
        self._assembly.count("Rows kept without their times, which are missing or unsound")
        return ()

    def by_window(self, members: dict[tuple, list]) -> dict[tuple, list]:
        """Join the groups whose keys differ only in a time within one window."""
        if not self._window:
            return members
        origin = min((key[2] for key in members if key[2:]), default=0)
        joined: dict[tuple, list] = defaultdict(list)
        for (name, kind, *times), people in members.items():
            joined[name, kind, *(x - (x - origin) % self._window for x in times[:1])] += people
        return joined

    def _seconds(self, cells: Any) -> np.ndarray:
        if getattr(cells, "dtype", np.dtype(object)).kind in "mM":
            return cells.astype(f"{cells.dtype.kind}8[us]").astype(np.int64) / 1e6
        try:
            return np.fromiter(map(float, cells), float, len(cells))
        except (ValueError, TypeError, OverflowError):
            return np.array([seconds_of(str(cell), self._day_first) for cell in cells])


def _unit(sample: Sample, column: int) -> float:
    """The seconds in one unit of a column."""
    in_milliseconds = plain(sample.name(column)).endswith("ms") and sample[column].numbers
    return 1 / (sample[column].unix_unit or (1000 if in_milliseconds else 1))


def is_day_first(cells: Iterable[str], window: float | None) -> bool:
    """Whether 01/02/2024 is in February. Without a window, either reading gives one complex."""
    dates = [found for found in map(LOCAL_DATE.match, cells) if found]
    if any(int(found["second"]) > MONTHS for found in dates):
        return False
    is_sure = any(int(found["first"]) > MONTHS or found["mark"] == "." for found in dates)
    if window and not is_sure and len({found[0] for found in dates}) > 1:
        raise InputError(
            f"In dates such as {dates[0][0]}, nothing shows whether the day or the month comes "
            "first, and the result depends on it. Write them like 2024-03-01."
        )
    return True


@lru_cache(maxsize=2**16)
def seconds_of(cell: str, day_first: bool) -> float:
    """The seconds since any fixed moment, or NaN if the cell holds no time."""
    try:
        value = _parsed(cell.strip(), day_first)
        if isinstance(value, datetime):
            return (value if value.tzinfo else value.replace(tzinfo=UTC)).timestamp()
        return float(value)
    except (ValueError, TypeError, OverflowError):
        return math.nan


def _parsed(cell: str, day_first: bool) -> Any:
    if cell.isdecimal() or NUMBER.fullmatch(cell):
        return None if MAYBE_THOUSANDS.fullmatch(cell) else number_in(cell)
    if days := DAYS.match(cell):  # as Python and pandas print a duration
        return int(days[1]) * DAY + _parsed(cell[days.end() :], day_first)
    if TIME_OF_DAY.fullmatch(cell) and cell[-1].isdigit():  # the hours may pass 24
        return sum(number_in(part) * unit for part, unit in zip(cell.split(":"), (3600, 60, 1)))
    try:
        return datetime.fromisoformat(cell)
    except ValueError:
        if not DATE.fullmatch(cell) and not TIME_OF_DAY.fullmatch(cell):
            raise
    from dateutil.parser import parse

    return parse(
        cell,
        default=datetime(1970, 1, 1),
        dayfirst=day_first and LOCAL_DATE.match(cell) is not None,
        tzinfos=lambda _, offset: offset or 0,
    )
