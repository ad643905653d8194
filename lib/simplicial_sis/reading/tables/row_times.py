"""When each row of a table starts and ends, in seconds, from its columns of times."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...common.errors import InputError
from ...common.questions import Choice, Question
from ...common.times.calendar import DATES, DAY, NUMBERS
from ...common.times.read import Times
from ...common.times.strays import on_stray_times
from ...common.units import as_duration
from ..assemble import Assembly
from ..coded import Cells
from ..labels import plain
from ..missing import without_blanks
from ..options import Options
from .layout import Layout
from .sample import Sample
from .table import Body

#: Sums of larger times would overflow.
LARGEST = 1e300


def time_columns(sample: Sample, layout: Layout) -> list[int]:
    """The columns of the start, and then any of an end or a duration, unless nothing lasts."""
    endings = [i for i in (layout.end, layout.duration) if i is not None]
    lasting = [i for i in endings if sample[i].distinct != {"0"}]
    return [*layout.time, *(i for i in lasting if sample[i].cells != sample[layout.time[0]].cells)]


def row_times(
    body: Body, sample: Sample, layout: Layout, options: Options, assembly: Assembly
) -> dict[str, np.ndarray]:
    """The ``starts`` and any ``ends``, with NaN for no time. The assembly gets their calendar."""
    if not (positions := time_columns(sample, layout)):
        return {}
    columns = [
        options.missing.blank(without_blanks(body.columns[i]), sample.title(i), i)
        for i in positions
    ]
    place = partial(place_of_cell, body, columns)
    times, calendar = options.read_times(columns, place)

    has_dated_start = times[0].kind == DATES or sample[positions[0]].unix_unit
    if times[-1].kind == DATES and (positions[-1] == layout.duration or not has_dated_start):
        date = place(len(times) - 1, ~np.isnan(times[-1].values))
        raise InputError(f"{date}. A duration cannot be a date, and an end only if its start is.")
    assembly.notes += on_stray_times(times[:1], place)
    ticks = _ticks(sample, layout, positions, times, options, assembly)
    parts = [x.spread(y.values * (tick or 1), np.nan) for x, y, tick in zip(columns, times, ticks)]
    found = {"starts": sum(parts[1 : len(layout.time)], parts[0])}
    if len(parts) > len(layout.time):
        # A time of day at the end belongs to the day of the start.
        day = parts[0] if len(layout.time) == 2 and times[-1].kind != DATES else 0
        found["ends"] = (day if layout.duration is None else found["starts"]) + parts[-1]
    for values in found.values():
        values[np.abs(values) > LARGEST] = np.nan

    if len(layout.time) == 2:
        calendar = replace(calendar, date_lasts=0)
    if times[0].kind == NUMBERS:
        is_unix = bool(sample[positions[0]].unix_unit) and not (options.tick or calendar.question)
        calendar = calendar.with_tick(ticks[0], is_unix)
    assembly.calendar = calendar
    if options.window or _may_pass_midnight(found, calendar.kind == DATES):
        calendar.require_lengths()
    if options.window and options.tick and options.window < options.tick:
        window = as_duration(options.window)
        assembly.notes.append(
            f"The window of {window} is shorter than a tick, so it joins nothing."
        )
    if "ends" in found and layout.duration is None and calendar.date_lasts:
        assembly.notes.append("An end without a time of day is the start of that day.")
    return found


def place_of_cell(body: Body, columns: list[Cells], column: int, marked: np.ndarray) -> str:
    """The first row that has one of the marked distinct cells of a column, and that cell."""
    row = columns[column].first_of(marked)
    return f"{body.place(row)} has {str(columns[column].at(row))[:40]!r}"


def not_a_time(fault: str, example: str, choices: list[Choice]) -> Question:
    """Both the ``fault`` and any ``example`` of a time read like "Line 3 has 'soon'"."""
    like = f" like the others: {example[0].lower()}{example[1:]}" if example else ""
    advice = (
        " Write all as numbers without separators, or all as dates such as 2024-03-01 09:30. Dates "
        "in other forms need `date_format`."
    )
    doubt = f"{fault}, which is not a time{like}."
    return Question(doubt if choices and example else doubt + advice, choices)


def _ticks(
    sample: Sample,
    layout: Layout,
    positions: list[int],
    times: list[Times],
    options: Options,
    assembly: Assembly,
) -> list[float | None]:
    """For each column of numbers, the seconds in one of its units, if anything says so."""
    ticks: list[float | None] = []
    for position, column in zip(positions, times):
        tick: float | None = None
        if column.kind != NUMBERS:
            pass
        elif len(layout.time) == 2 and position == layout.time[0]:
            tick = DAY
        elif options.tick:
            tick = options.tick
            options.used.add("tick")
        elif position == layout.duration and (ticks[0] or 1) < 1:
            tick = ticks[0]
        elif per_second := sample[position].unix_unit:
            tick = 1 / per_second
        elif plain(sample.name(position)).endswith("ms"):
            tick = 1 / 1000
        ticks.append(tick)
    if not options.tick and (finest := min(tick or 1 for tick in ticks)) < 1:
        assembly.notes.append(f"Its times count {1 / finest:,.0f} to the second, and were scaled.")
    if layout.duration in positions and times[-1].kind == NUMBERS and not ticks[-1]:
        assembly.notes.append("Its durations were taken as seconds. If they are not, give `tick`.")
    return ticks


def _may_pass_midnight(times: dict[str, np.ndarray], are_dates: bool) -> bool:
    """Within one day, how long a row lasts does not depend on which day it is."""
    if "ends" not in times:
        return False
    return not are_dates or bool((abs(times["ends"] // DAY - times["starts"] // DAY) > 0).any())
