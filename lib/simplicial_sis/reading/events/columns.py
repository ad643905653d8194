"""What the columns of a table of events mean: by the user's word, or by their names."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...common.errors import InputError
from ...common.questions import Choice, Question, in_code
from ..labels import label_of, plain
from ..tables.cells import is_moment, is_value
from ..tables.dialect import Row
from ..tables.header import ROWS_ABOVE, ROWS_BELOW
from ..tables.table import Table, shown

#: What each column may be called. The first name that a table has counts.
NAMES = {
    "time": ["time", "date"],
    "node": ["node", "person", "id", "name", "case", "caseid"],
    "state": ["state"],
    "run": ["run", "outbreak"],
    "reaction": ["reaction"],
}
IF_UNSEEN = "If entering some state was never recorded, name it in `unseen`."


class EventColumns(NamedTuple):
    header: list[str]
    #: The position of each of the ``NAMES`` that the table has.
    roles: dict[str, int]
    #: In a line list, the position of the times of entering each state. Otherwise it is empty.
    of_states: dict[str, int]

    @property
    def unused(self) -> list[str]:
        used = {*self.roles.values(), *self.of_states.values()}
        return [name for i, name in enumerate(self.header) if name and i not in used]


def find_columns(
    table: Table,
    states: Sequence[str],
    given: Mapping[str, str],
    unseen: Collection[str],
    are_looks: bool,
) -> EventColumns:
    """Find the header, and tell the table where its body starts.

    A line list needs no column for the ``unseen`` states. Looks are never a line list.
    """
    states = [] if are_looks else states
    needed = [state for state in states[1:] if state not in unseen]
    if unknown := given.keys() - {*states, *NAMES.keys() - {"reaction"}}:
        key = min(unknown, key=str)
        for_states = f"for a state ({shown(states)}), or " if states else ""
        raise InputError(
            f"{_as_given(given, [key])} cannot take {str(key)!r}. A column can be given "
            f"{for_states}for node, run, time or state."
        )
    rows = [(x, _texts(cells)) for x, cells in islice(table.all_rows(), ROWS_ABOVE + ROWS_BELOW)]
    rows = [(0, _texts(table.header)), *rows] if table.header else rows
    if not rows:
        raise InputError("It has no rows.")
    candidates = rows[: 1 if table.header else ROWS_ABOVE]
    widest = max(candidates, key=lambda row: len(row[1]))
    for number, header in [widest] if any(map(str.isdecimal, given.values())) else candidates:
        if (columns := _columns_in(header, states, given)) is not None:
            times = [*columns.of_states.values()] or [columns.roles["time"]]
            if not table.header and any(is_value(header[i]) for i in times):  # so it has none
                number, header = rows[0][0] - 1, [str(i + 1) for i in range(len(header))]
                columns = _columns_in(header, states, given) or columns
            _require_all(columns, needed, unseen, given, rows)
            table.start_after(number, header)
            return columns
    for name in given.values():
        if _position(name, widest[1]) is None:
            raise InputError(f"It has no column {name!r}. Its header has: {_listed(widest[1])}.")
    if not needed:
        raise InputError(
            "It needs a header with the columns time, node and state, and a row for each person "
            f"at each time. Its header has: {_listed(widest[1])}."
        )
    raise _question(
        "It needs a header with the columns time, node and state. Or it is a line list, with a row "
        f"for each person, and the times of entering {' and '.join(needed)} in a column each.",
        EventColumns(widest[1], {"node": _first_named(widest[1], {})}, {}),
        needed,
        given,
        rows,
    )


def _as_given(given: Mapping[str, str], keys: Iterable[str]) -> str:
    """These entries of the user's ``columns``, for a message."""
    return in_code(columns={str(key): given[key] for key in keys})


def _texts(cells: Sequence) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in cells]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(shown([name]) for name in names[:40] if name)


def _position(name: str, header: list[str]) -> int | None:
    """The column that the user means by a name, or by a number from 1."""
    for spelling in str, plain:
        if spelling(name) in (names := list(map(spelling, header))):
            return names.index(spelling(name))
    return int(name) - 1 if name.isdecimal() and 0 < int(name) <= len(header) else None


def _columns_in(
    header: list[str], states: Sequence[str], given: Mapping[str, str]
) -> EventColumns | None:
    """The columns' meanings, if this row is the header."""
    chosen = {x: i for x, name in given.items() if (i := _position(name, header)) is not None}
    if len(chosen) < len(given) or len(header) < 2:
        return None
    if len(set(chosen.values())) < len(chosen):
        raise InputError(f"{_as_given(given, given)} names one column twice.")
    # A column that the user has given one meaning gets no other from its name.
    free = ["" if i in chosen.values() else name for i, name in enumerate(header)]
    plains, capitals = list(map(plain, free)), [name.upper() for name in free]
    roles = {x: plains.index(y) for x, names in NAMES.items() for y in names[::-1] if y in plains}
    roles |= {x: i for x, i in chosen.items() if x not in states}
    if {"time", "node", "state"} <= roles.keys() and chosen.keys().isdisjoint(states):
        return EventColumns(header, roles, {})

    of_states = {x: names.index(x) for names in (capitals, free) for x in states if x in names}
    of_states |= {x: i for x, i in chosen.items() if x in states}
    if not of_states:
        return None
    if ignored := chosen.keys() & {"time", "state"} - set(states):
        key = min(ignored)
        raise InputError(
            f"A line list has no single column of {key}s. Drop {_as_given(given, [key])}."
        )
    # In a line list, the first column names the people unless another says that it does.
    roles = {x: roles[x] for x in ("node", "run") if x in roles}
    roles.setdefault("node", _first_named(header, roles | of_states))
    return EventColumns(header, roles, {x: of_states[x] for x in states if x in of_states})


def _first_named(header: list[str], taken: Mapping[str, int]) -> int:
    return next((i for i, x in enumerate(header) if plain(x) and i not in taken.values()), 0)


def _require_all(
    columns: EventColumns,
    needed: Sequence[str],
    unseen: Collection[str],
    given: Mapping[str, str],
    rows: list[Row],
) -> None:
    header, plains = columns.header, list(map(plain, columns.header))
    is_twice = [plains.count(plains[i]) > 1 for i in columns.roles.values()]
    is_twice += [header.count(header[i]) > 1 for i in columns.of_states.values()]
    if any(is_twice) and not any(map(str.isdecimal, given.values())):
        raise InputError(f"Its header ({shown(header)}) has a name twice.")
    if columns.of_states and (hidden := [x for x in needed if x not in columns.of_states]):
        doubt = f"It has no column for the state {hidden[0]}."
        question = _question(doubt, columns, hidden, given, rows)
        never = Choice({"unseen": [*unseen, *hidden]}, "those changes were never recorded")
        raise Question(question.doubt, [*question.choices, never])


def _question(
    doubt: str,
    known: EventColumns,
    states: Sequence[str],
    given: Mapping[str, str],
    rows: list[Row],
) -> Question:
    """Offer the columns of times in their order, if there is one for each of these states."""
    header = known.header
    below = [cells for _, cells in rows if cells != header]
    cells = {
        name: [label_of(x) for row in below for x in row[i : i + 1] if label_of(x)]
        for i, name in enumerate(header)
        if name in known.unused and not is_value(name)
    }
    dates, values = (
        [name for name, column in cells.items() if column and np.mean([*map(test, column)]) > 0.5]
        for test in (is_moment, is_value)
    )
    names = dates or values
    if len(names) != len(states):
        if names:
            doubt += f" These columns could hold times: {_listed(names)}."
        names = ["NAME"] * len(states)
    arguments = {"columns": {**given, **dict(zip(states, names))}}
    return Question(
        doubt, [Choice(arguments, "those columns hold the times of entering the states")]
    )
