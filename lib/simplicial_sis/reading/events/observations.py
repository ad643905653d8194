"""Observed changes of state: a table with a row for each change, or a line list."""

import math
import warnings
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...common.errors import InputError, ModelWarning
from ...common.times.calendar import DATES, Calendar
from ..assemble import Assembly
from ..missing import without_blanks
from ..options import Options
from ..read import open_table
from ..tables.table import Body, Table, shown
from .columns import IF_UNSEEN, EventColumns, find_columns
from .event_times import read_event_times
from .finder import positions_in
from .own_log import LogColumns, as_number, runs_left_out

LEFT_OUT = (
    "{:,} runs between this log's first and last have no row. They count as runs in which nothing "
    "happened. Any such runs before the first or after the last could not be counted."
)


class Observations(NamedTuple):
    """An entry for each change, in the table's order. Nodes and states go by their numbers."""

    rows: np.ndarray
    outbreaks: np.ndarray
    #: Numbers as they stand, and seconds for dates and durations, as the ``calendar`` says.
    times: np.ndarray
    #: For dates, the seconds since 1970 that the local clock shows.
    local: np.ndarray
    nodes: np.ndarray
    states: np.ndarray
    #: Whether a row of a log gives a first state, and so comes before all others of its time.
    is_opening: np.ndarray
    #: Whether a row is no change, but a *look*, which says that the person was in that state.
    is_look: np.ndarray
    #: Each outbreak's name, and where it began in a record of contacts if the table says so.
    #: An outbreak in which nothing happened is among these, though it may have no change.
    names: list
    begins: list[float | None]
    has_runs: bool
    #: The times and rows of changes that a schedule made.
    interventions: list[tuple[float, int]]
    calendar: Calendar
    #: How long one unit of the times lasts, if the table says so.
    unit: str | None
    #: In a line list, the name of the column of each state.
    columns: dict[str, str]
    #: How a message names a row, as in "Line {} of the events".
    place: str
    place_of_look: str
    notes: list[str]

    @property
    def are_dates(self) -> bool:
        return self.calendar.kind == DATES

    def where(self, index: Any) -> str:
        """The row of the entry at this ``index``, for a message."""
        return (self.place_of_look if self.is_look[index] else self.place).format(self.rows[index])


class Expected(NamedTuple):
    """What the process and the user say of a table's states."""

    states: Sequence[str]
    #: For a state that can be entered from only one other, that one.
    after: Mapping[str, str]
    #: The states that need no column.
    unseen: Collection[str] = ()
    #: The states that a person may enter twice in one step, so that a repeated row is no slip.
    repeatable: Collection[str] = ()
    #: Whether the record is known to have gaps, so that a blank may well be one.
    has_gaps: bool = False


def read_observations(
    source: Any,
    labels: Sequence[Hashable],
    expected: Expected,
    given_columns: Mapping[str, str],
    options: Options,
    are_looks: bool = False,
) -> Observations:
    """Read a table of changes, or one of looks, about the people with these ``labels``."""
    assembly, states, what = Assembly(), expected.states, "looks" if are_looks else "events"
    notes = assembly.notes
    with open_table(source, what, f"The {what}", assembly) as table:
        columns = find_columns(table, states, given_columns, expected.unseen, are_looks)
        log, node = LogColumns(columns), columns.roles["node"]
        if are_looks and log.is_log:
            raise InputError("It is a log of changes, and not of looks. Give it as `events`.")
        used = {*columns.roles.values(), *columns.of_states.values(), *log.used}
        body = table.body([node], used)
        times = read_event_times(body, columns, expected.after, options)
        if are_looks:
            changes = _looks(body, columns, times.values, table, states, options, notes)
        else:
            changes = _changes(body, columns, times.values, table, states, log)
        changes["time"] = times.values[changes.row, changes.column]
        changes["local"] = times.local[changes.row, changes.column]
        log.require_one_point(body, changes.row.to_numpy())
        unit = log.unit(body, changes.row.to_numpy(), changes.time.to_numpy())
        scheduled = changes[log.is_of_a_schedule(body)[changes.row]]

        outbreaks, names, begins = _outbreaks(body, columns, log, changes.row.to_numpy(), table)
        changes = changes[changes.state >= 0]
        rows = changes.row.to_numpy()
        people = body.columns[node].take(rows)
        changes = changes.assign(
            node=positions_in(
                people, "person", labels, table, lambda i: body.place_with_cells(rows[i])
            ),
            outbreak=outbreaks[rows],
            opens=log.opens_a_run(body)[rows],
            row=body.numbers[rows],
        )
    for remark in [] if log.is_log else times.strays:
        warnings.warn(remark, ModelWarning, stacklevel=4)
        notes.append(remark)
    is_repeat = changes.duplicated(["outbreak", "node", "state", "time"])
    is_repeat &= ~np.isin(states, [*expected.repeatable])[changes.state]
    if log.is_log:
        changes = _with_quiet_runs(changes, names, begins, notes)
    elif is_repeat.any():
        first = f"{table.unit.lower()} {changes.row[is_repeat].iloc[0]}"
        noun = "look" if are_looks else "change"
        notes.append(f"Repeats of a {noun} dropped: {is_repeat.sum():,}, the first in {first}.")
        changes = changes[~is_repeat]
    if expected.has_gaps:
        notes += _on_blanks(columns, times.values, body.columns[node].is_filled, expected.unseen)
    if columns.of_states and columns.unused:
        notes.append(f"These columns of the line list are not used: {shown(columns.unused)}.")
    notes += [f"{rows}: {count}." for rows, count in table.skipped.items() if count]
    return Observations(
        rows=changes.row.to_numpy(),
        outbreaks=changes.outbreak.to_numpy(),
        times=changes.time.to_numpy(),
        local=changes.local.to_numpy(),
        nodes=changes.node.to_numpy(),
        states=changes.state.to_numpy(),
        is_opening=changes.opens.to_numpy(),
        is_look=np.full(len(changes), are_looks),
        names=names,
        begins=begins,
        has_runs="run" in columns.roles,
        interventions=list(zip(scheduled.time, body.numbers[scheduled.row].tolist())),
        calendar=times.calendar,
        unit=unit,
        columns={state: columns.header[i] for state, i in columns.of_states.items()},
        place=f"{table.unit} {{}} of the events",
        place_of_look=f"{table.unit} {{}} of the looks",
        notes=notes,
    )


def _changes(
    body: Body,
    columns: EventColumns,
    times: np.ndarray,
    table: Table,
    states: Sequence[str],
    log: LogColumns,
) -> pd.DataFrame:
    """The ``row``, the ``column`` of times and the ``state`` of each. A schedule's may have -1."""
    rows, places = np.nonzero(~np.isnan(times))
    if columns.of_states:
        entered = np.array(list(map(states.index, columns.of_states)))[places]
    else:
        cells = body.columns[columns.roles["state"]]
        has_state = cells.map(table.label).is_filled
        if (lacks_time := has_state & np.isnan(times[:, 0])).any():
            place = body.place_with_cells(int(lacks_time.argmax()))
            raise InputError(f"{place} has no time. {IF_UNSEEN}")
        is_change = (has_state | ~log.is_of_a_schedule(body))[rows]
        named, entered = rows[is_change], np.full(len(rows), -1)
        entered[is_change] = positions_in(
            cells.take(named), "state", states, table, lambda i: body.place_with_cells(named[i])
        )
    if not (entered >= 0).any():
        raise InputError("It lists no change of state.")
    return pd.DataFrame({"row": rows, "column": places, "state": entered})


def _on_blanks(
    columns: EventColumns, times: np.ndarray, has_person: np.ndarray, unseen: Collection[str]
) -> list[str]:
    """A note on the blank times of a line list, which its author may have meant as unknown."""
    counts = np.isnan(times[has_person]).sum(axis=0)
    blanks = [
        f"{count:,} in {shown([columns.header[position]])}"
        for (state, position), count in zip(columns.of_states.items(), counts)
        if count and state not in unseen
    ]
    if not blanks:
        return []
    return [
        f"Blank times: {', '.join(blanks)}. Each says that the change had not happened by the end. "
        "If it had, and only its date is unknown, the rates are wrong. Then name that state in "
        "`unseen`, or drop those cases and give the share that is left as `reported`."
    ]


def _looks(
    body: Body,
    columns: EventColumns,
    times: np.ndarray,
    table: Table,
    states: Sequence[str],
    options: Options,
    notes: list[str],
) -> pd.DataFrame:
    """The ``row``, the ``column`` of times and the ``state`` of each. A blank state is no look."""
    position = columns.roles["state"]
    cells = without_blanks(body.columns[position])
    cells = options.missing.blank(cells, columns.header[position], position)
    has_state, has_time = cells.map(table.label).is_filled, ~np.isnan(times[:, 0])
    if (lacks_time := has_state & ~has_time).any():
        raise InputError(f"{body.place_with_cells(int(lacks_time.argmax()))} has no time.")
    if not len(rows := np.flatnonzero(has_state)):
        raise InputError("It has no look: no row has a state.")
    if blanks := np.count_nonzero(has_time & ~has_state):
        notes.append(f"Looks with no state, left out: {blanks:,}.")
    found = positions_in(
        cells.take(rows), "state", states, table, lambda i: body.place_with_cells(rows[i])
    )
    return pd.DataFrame({"row": rows, "column": 0, "state": found})


def _outbreaks(
    body: Body, columns: EventColumns, log: LogColumns, changed: np.ndarray, table: Table
) -> tuple[np.ndarray, list, list[float | None]]:
    """The outbreak of each row, and each outbreak's name and place in a record of contacts."""
    run = columns.roles.get("run")
    keys = {
        i: body.columns[i].map(table.label) for i in (run, log.begin, *log.keys) if i is not None
    }
    if not keys:
        return np.zeros(len(body.numbers), int), [0], [None]
    counts = np.logical_or.reduce([key.is_filled for key in keys.values()])
    counts[changed] = True
    frame = pd.DataFrame({i: key.codes for i, key in keys.items()})[counts]
    numbers = np.zeros(len(counts), int)
    numbers[counts] = frame.groupby(list(keys), sort=False).ngroup()
    firsts = frame.drop_duplicates().index.tolist()

    names = [0 if run is None else keys[run].at(row) for row in firsts]
    if None in names and len(names) > 1:
        place = body.place_with_cells(firsts[names.index(None)])
        raise InputError(f"{place} names no run, and others do.")
    begins = [None if log.begin is None else as_number(keys[log.begin].at(x)) for x in firsts]
    if any(x is not None and not 0 <= x < math.inf for x in begins):
        raise InputError("Its column begin must hold a number of at least 0 in every row.")
    return numbers, names, begins


def _with_quiet_runs(changes: pd.DataFrame, names: list, begins: list, notes: list) -> pd.DataFrame:
    """In a log of version 0.1, a run without seeds has no row at its start. It is given one."""
    unopened = sorted(set(range(len(names))) - set(changes.outbreak[changes.opens]))
    if quiet := runs_left_out(names[x] for x in unopened):
        notes.append(LEFT_OUT.format(len(quiet)))
        unopened += range(len(names), len(names) + len(quiet))
        names += quiet
        begins += [None] * len(quiet)
    openings = pd.DataFrame(dict.fromkeys(changes, 0) | {"outbreak": unopened, "opens": True})
    return pd.concat([changes, openings]) if unopened else changes
