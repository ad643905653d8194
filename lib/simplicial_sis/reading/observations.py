"""Observed changes of state: a table with a row for each change, or a line list."""

import math
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import InputError
from ..common.files import as_cell
from .assemble import Assembly
from .labels import SPREADSHEET_ERRORS, label_of
from .read import open_table
from .tables.cells import NUMBER
from .tables.header import ROWS_ABOVE
from .tables.names import plain
from .tables.table import Table, shown
from .tables.times import is_day_first, seconds_of

#: What each column may be called. The first name that a table has counts.
NAMES = {
    "time": ["time", "date"],
    "node": ["node", "person", "id", "name", "case", "caseid"],
    "state": ["state"],
    "run": ["run", "outbreak"],
    "reaction": ["reaction"],
    "begin": ["begin"],
}
OUT_OF_SCOPE = (
    "A fit needs every change of state: hidden states and missing cases are out of scope."
)


class Observations(NamedTuple):
    """An entry for each change, in the table's order. Nodes and states go by their numbers."""

    rows: np.ndarray
    outbreaks: np.ndarray
    #: Dates are in seconds.
    times: np.ndarray
    nodes: np.ndarray
    states: np.ndarray
    #: Each outbreak's name, and where it began in a record of contacts if the table says so.
    names: list
    begins: list[float | None]
    #: The times and rows of changes that a schedule made.
    interventions: list[tuple[float, int]]
    are_dates: bool
    is_log: bool
    #: How a message names a row, as in "cases.csv: Line".
    place: str
    notes: list[str]


def read_observations(
    source: Any, labels: Sequence[Hashable], states: Sequence[str]
) -> Observations:
    assembly = Assembly()
    with open_table(source, "The events", assembly) as table:
        header, column = _find_header(table, states)
        is_log = "reaction" in column and "state" in column
        # In a log, the columns between these two hold the point of the grid.
        grid = range(column["run"] + 1, column["time"]) if is_log and "run" in column else ()
        of_rates = [i for i in grid if header[i] not in ("rho0", "begin")]
        keys = [column[x] for x in ("run", "begin") if x in column]
        keys += [i for i in grid if header[i] == "rho0"]
        node_of, state_of = _finder("person", labels, table), _finder("state", states, table)
        outbreaks: dict[tuple, int] = {}
        found, points, interventions = [], set(), []
        for row, cells, time, state in _changes(table, header, column, states, assembly.notes):
            points.add(tuple(cells[i] for i in of_rates))
            if is_log and str(cells[column["reaction"]]).startswith("schedule"):
                interventions.append((float(time), row))
                if table.label(state) is None:
                    continue
            try:
                if len(points) > 1:
                    raise InputError("is from another point of the grid. Fit one point at a time.")
                if table.label(time) is None:
                    raise InputError(f"has no time. {OUT_OF_SCOPE}")
                outbreak = outbreaks.setdefault(tuple(cells[i] for i in keys), len(outbreaks))
                found.append((row, outbreak, time, node_of(cells[column["node"]]), state_of(state)))
            except InputError as error:
                raise InputError(f"{table.unit} {row} ({shown(cells)}) {error}") from None
        assembly.notes += [f"{what}: {count}." for what, count in table.skipped.items() if count]
        if not found:
            raise InputError("It lists no change of state.")
        rows, numbers, times, nodes, entered = zip(*found)
        seconds, are_dates = _as_times(times, rows, table.unit)
    return Observations(
        rows=np.array(rows),
        outbreaks=np.array(numbers),
        times=seconds,
        nodes=np.array(nodes),
        states=np.array(entered),
        names=[table.label(key[0]) if "run" in column else 0 for key in outbreaks],
        begins=[
            float(key["run" in column]) if is_log and "begin" in column else None
            for key in outbreaks
        ],
        interventions=interventions,
        are_dates=are_dates,
        is_log=is_log,
        place=f"{table.unit} {{}} of the events",
        notes=assembly.notes,
    )


def is_date(cell: Any) -> bool:
    return isinstance(cell, date) or isinstance(cell, str) and not NUMBER.fullmatch(cell.strip())


def _find_header(table: Table, states: Sequence[str]) -> tuple[list[str], dict[str, int]]:
    """The header, and the position of each column that has a meaning."""
    rows = [(0, table.header)] if table.header else islice(table.all_rows(), ROWS_ABOVE)
    for number, cells in rows:
        header = [str(cell).strip() for cell in cells]
        plains = list(map(plain, header))
        column = {
            x: plains.index(y) for x, names in NAMES.items() for y in names[::-1] if y in plains
        }
        if not {"time", "node", "state"} <= column.keys():
            if (
                not any(_column_of(state, header) is not None for state in states)
                or len(header) < 2
            ):
                continue
            # In a line list, the first column names the people unless another says that it does.
            others = (i for i, name in enumerate(plains) if name and i != column.get("run"))
            column = {"node": next(others)} | {x: column[x] for x in ("node", "run") if x in column}
        if any(plains.count(plains[i]) > 1 for i in column.values()) or any(
            header.count(x) > 1 for x in states
        ):
            raise InputError(f"Its header ({shown(header)}) has a name twice.")
        table.start_after(number, header)
        return header, column
    raise InputError(
        "It needs a header with the columns time, node and state. Or give a line list, with a row "
        f"for each person and a column for each of {', '.join(states[1:])}."
    )


def _column_of(state: str, header: list[str]) -> int | None:
    names = header if state in header else [name.upper() for name in header]
    return names.index(state) if state in names else None


def _changes(
    table: Table, header: list[str], column: dict[str, int], states: Sequence[str], notes: list[str]
) -> Iterator[tuple[int, list, Any, Any]]:
    """For each change: its row's number and cells, and the cells of its time and its state."""
    rows = (
        (row, [*cells, *[None] * (len(header) - len(cells))])
        for row, cells in table.rows([column["node"]])
    )
    if "state" in column:
        yield from ((row, x, x[column["time"]], x[column["state"]]) for row, x in rows)
        return
    places = {x: i for x in states if (i := _column_of(x, header)) is not None}
    if hidden := [state for state in states[1:] if state not in places]:
        raise InputError(f"It has no column for the state {hidden[0]}. {OUT_OF_SCOPE}")
    if unused := [
        x for i, x in enumerate(header) if x and i not in (*places.values(), *column.values())
    ]:
        notes.append(
            f"These columns of the line list name no state, and are not used: {shown(unused)}."
        )
    for row, cells in rows:
        yield from (
            (row, cells, cells[i], x)
            for x, i in places.items()
            if table.label(cells[i]) is not None or cells[i] in SPREADSHEET_ERRORS
        )


def _finder(what: str, known: Sequence[Hashable], table: Table) -> Any:
    """A function from a cell to the position of what it names, also as our own files spell that."""
    positions = {label_of(str(as_cell(x))): i for i, x in enumerate(known)}
    positions |= {label_of(str(x)): i for i, x in enumerate(known)}
    positions |= {str(x): i for i, x in enumerate(known)}

    @cache
    def find(cell: Any) -> int:
        for spelling in str(cell), str(table.label(cell)):
            if cell not in (None, "") and spelling in positions:
                return positions[spelling]
        advice = " Add people who have no contacts with --people." * (what == "person")
        raise InputError(f"names the unknown {what} {cell!r}. Known are: {shown(known)}.{advice}")

    return find


def _as_times(cells: Sequence, rows: Sequence[int], unit: str) -> tuple[np.ndarray, bool]:
    are_dates = is_date(cells[0])
    day_first = is_day_first(set(map(str, cells)), window=1) if are_dates else True
    times = np.array([seconds_of(str(cell), day_first) for cell in cells])
    for row, cell, time in zip(rows, cells, times.tolist()):
        if not math.isfinite(time):
            raise InputError(
                f"{unit} {row} has the time {cell!r}. Write a number, or a date as 2024-03-01."
            )
        if is_date(cell) != are_dates:
            raise InputError(f"{unit} {row} has the time {cell!r}. Do not mix dates and numbers.")
    return times, are_dates
