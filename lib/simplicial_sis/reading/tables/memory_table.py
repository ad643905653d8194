"""Tables in memory: lists of rows, and the columns of frames and arrays."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..coded import Cells, as_list, as_objects
from ..labels import plain_value
from .blocks import Columns, Rows
from .dialect import Row
from .table import Body, Table

CELLS_AT_ONCE = 2**16


class RowTable(Table):
    """Records, if their keys are given as a header, and else a list of groups."""

    def __init__(self, rows: Sequence[Sequence], header: list[str] | None = None) -> None:
        super().__init__()
        self._rows, self.header = rows, header
        if header is None:
            self.unit, self.lists_groups = "Group", True

    def all_rows(self) -> Iterator[Row]:
        return _filled(self._rows, first=1)

    def body(
        self, people: Sequence[int], values: Iterable[int], left_out: Collection[int] = ()
    ) -> Body:
        block = Rows(np.arange(1, len(self._rows) + 1), self._rows)
        return self._body_of(block, people, values, left_out)

    def label(self, cell: Any) -> Hashable | None:
        # In a list, nothing was parsed from text, so "NA" is a name like any other.
        if self.lists_groups and isinstance(cell, str):
            return str(cell) or None
        return super().label(cell)


class ColumnTable(Table):
    def __init__(self, columns: list[np.ndarray], header: list[str]) -> None:
        super().__init__()
        self._columns, self.header = columns, header
        self._length = len(columns[0]) if columns else 0

    def all_rows(self) -> Iterator[Row]:
        step = CELLS_AT_ONCE // max(len(self._columns), 1) + 1
        for start in range(0, self._length, step):
            parts = [as_list(column[start : start + step]) for column in self._columns]
            yield from _filled(list(zip(*parts)), first=start + 1)

    def body(
        self, people: Sequence[int], values: Iterable[int], left_out: Collection[int] = ()
    ) -> Body:
        block = Columns(1, list(map(Cells.of, self._columns)))
        return self._body_of(block, people, values, left_out)


def table_of_array(array: Any) -> Table:
    cells = np.array(array.tolist(), object) if np.ma.isMA(array) else np.asarray(array)
    table = ColumnTable(list(cells.T), header=[])
    table.lists_groups = True
    return table


def table_of_frame(frame: Any) -> Table:
    """A frame of pandas or Polars, with the index as its first column if that says anything."""
    names = list(frame.columns)
    if not hasattr(frame, "iloc"):
        return ColumnTable([_as_array(frame[name]) for name in names], list(map(str, names)))
    columns = [_as_array(column) for _, column in frame.items()]
    index = frame.index
    is_unnamed = names == list(range(len(names)))
    if any(index.names) or index.dtype.kind not in "iu" or (list(index[:1]) and _square(frame)):
        levels = [_as_array(index.get_level_values(level)) for level in range(index.nlevels)]
        unnamed = "time" if index.dtype.kind == "M" else ""
        titles = [unnamed if name is None else name for name in index.names]
        return ColumnTable([*levels, *columns], list(map(str, [*titles, *names])))
    return ColumnTable(columns, [] if is_unnamed else list(map(str, names)))


def _square(frame: Any) -> bool:
    """Whether the rows have the names of the columns, and those are more than their positions."""
    names = list(frame.columns)
    if len(frame) != len(names) or names == list(frame.index) == list(range(len(names))):
        return False
    return set(map(str, frame.index)) == set(map(str, names))


def _as_array(column: Any) -> np.ndarray:
    array = np.asarray(column)
    # A gap turns whole numbers into floats, in which long ones would merge.
    has_gaps = array.dtype.kind == "f" and "int" in str(column.dtype).lower()
    # Polars would hand over a time with a zone in UTC, which can lie on another day.
    if has_gaps or getattr(column.dtype, "time_zone", None):
        return as_objects(column.to_list())
    return array


def _filled(rows: Sequence[Sequence], first: int) -> Iterator[Row]:
    for number, row in enumerate(rows, first):
        cells = list(map(plain_value, row))
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            yield number, cells
