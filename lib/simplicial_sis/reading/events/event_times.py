"""The times in a table of events, and the codes for "never" that may hide among them."""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...common.questions import Question, verbatim
from ...common.times.calendar import Calendar
from ...common.times.read import Times
from ...common.times.strays import on_stray_times
from ..coded import Cells, as_list
from ..missing import Missing, is_usual_code, spelling, without_blanks
from ..options import Options
from ..tables.row_times import not_a_time, place_of_cell
from ..tables.table import Body
from .columns import EventColumns

#: A column with more distinct cells that are no times has a fault that no code explains.
MAX_CODES = 5
NEVER = "it stands for a change that did not happen, and not for an unknown date"


class EventTimes(NamedTuple):
    """A row for each of the table's rows, and a column for each of its columns of times."""

    #: NaN stands for a blank.
    values: np.ndarray
    #: For dates, what the local clock shows.
    local: np.ndarray
    calendar: Calendar
    #: A remark on any time that lies far from all the others.
    strays: list[str]


def read_event_times(
    body: Body, columns: EventColumns, after: Mapping[str, str], options: Options
) -> EventTimes:
    """``after`` gives the state that must come before a state, where the process has one."""
    positions = list(columns.of_states.values()) or [columns.roles["time"]]
    names = [columns.header[i] or str(i + 1) for i in positions]
    cells = [
        options.missing.blank(without_blanks(body.columns[i]), name, i)
        for i, name in zip(positions, names)
    ]
    place = partial(place_of_cell, body, cells)
    times, calendar = options.read_times(cells, place)
    calendar.require_lengths()
    faulty = [np.isnan(x.values) | (x.kind != calendar.kind) for x in times]
    if any(x.any() for x in faulty):
        raise _refusal(
            body, names, cells, faulty, options.missing, may_be_codes=bool(columns.of_states)
        )

    values = np.column_stack([x.spread(y.values, np.nan) for x, y in zip(cells, times)])
    local = np.column_stack([x.spread(y.local, np.nan) for x, y in zip(cells, times)])
    states = list(columns.of_states)
    for i, state in enumerate(states):
        before = values[:, states.index(after[state])] if after.get(state) in states else np.nan
        code = _code_for_never(cells[i], times[i], values, is_too_soon=values[:, i] <= before)
        if code is not None and not options.missing.is_settled(names[i], positions[i]):
            raise _question_about_never(code, i, names, cells, body, options.missing)
    return EventTimes(values, local, calendar, on_stray_times(times, place))


def _refusal(
    body: Body,
    names: list[str],
    cells: list[Cells],
    faulty: list[np.ndarray],
    missing: Missing,
    may_be_codes: bool,
) -> Question:
    """Name the first of the ``faulty`` distinct cells, beside the first that holds a time."""

    def first_among(marked: Iterable[np.ndarray]) -> str:
        found = [(x.first_of(y), i) for i, (x, y) in enumerate(zip(cells, marked)) if y.any()]
        places = (
            f"{body.place(x)} has {str(cells[i].at(x))[:40]!r} as its {verbatim(names[i])}"
            for x, i in sorted(found)
        )
        return next(places, "")

    codes = [(x, code) for x, y, z in zip(names, cells, faulty) for code in as_list(y.distinct[z])]
    # A word can be a code. A spreadsheet's error, or a slip in a date, stands for some time.
    may_be_codes &= all(is_usual_code(x) or not re.search(r"\d|^#", str(x)) for _, x in codes)
    may_be_codes &= len({spelling(code) for _, code in codes}) <= MAX_CODES
    choices = [missing.choice(codes, NEVER)] if may_be_codes else []
    return not_a_time(first_among(faulty), first_among(~x for x in faulty), choices)


def _code_for_never(cells: Cells, times: Times, values: np.ndarray, is_too_soon: np.ndarray) -> Any:
    """A usual code in this column that comes too soon for its state, or lies far from the rest."""
    too_soon = set(cells.codes[is_too_soon].tolist())
    ends = {int(find(times.values)) for find in (np.argmin, np.argmax) if len(times.values)}
    for index in sorted(too_soon | ends):
        if is_usual_code(code := as_list(cells.distinct[index : index + 1])[0]):
            others = np.unique(values[~np.isnan(values) & (values != times.values[index])])
            is_far = len(others) > 1 and abs(others - times.values[index]).min() > np.ptp(others)
            # Outbreaks do begin at 0, and long before anything else happens.
            if index in too_soon or (is_far and spelling(code).strip("0")):
                return code
    return None


def _question_about_never(
    code: Any, column: int, names: list[str], cells: list[Cells], body: Body, missing: Missing
) -> Question:
    """The code may be a true time in the other columns, as 0 is for the first cases."""
    has_code = [x.each(lambda cell: spelling(cell) == spelling(code), bool, False) for x in cells]
    place = body.place(int(has_code[column].argmax()))
    name = verbatim(names[column])
    doubt = f"{place} has {spelling(code)} as its {name}, which often stands for never."
    everywhere = [(name, code) for name, has in zip(names, has_code) if has.any()]
    in_all, as_time = missing.choices(everywhere, NEVER, "it is a time, and only NA is blank")
    in_one = missing.choice([(names[column], code)], "it does so in that column alone")
    if len(everywhere) == 1:
        return Question(doubt, [in_all, as_time])
    if np.logical_and.reduce(has_code).any() or spelling(code).strip("0"):
        return Question(doubt, [in_all, in_one, as_time])
    return Question(doubt, [in_one._replace(condition=NEVER), as_time])
