"""Tables in memory: lists of rows, and the columns of frames and arrays."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from ..labels import plain_value
from .cells import is_total
from .dialect import Row
from .table import Block, Table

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
            parts = [_as_list(column[start : start + step]) for column in self._columns]
            yield from _filled(list(zip(*parts)), first=start + 1)

    def blocks(self, people: Sequence[int], values: Sequence[int]) -> Iterator[Block]:
        import pandas as pd

        positions = [*people, *values]
        if max(positions) < len(self._columns):
            columns = [self._columns[i] for i in positions]
            has_total = is_total([plain_value(column[-1]) for column in self._columns])
            if not has_total and not any(pd.isna(column).any() for column in columns):
                for start in range(0, self._length, CELLS_AT_ONCE):
                    parts = [column[start : start + CELLS_AT_ONCE] for column in columns]
                    cells = [*map(_as_list, parts[: len(people)]), *parts[len(people) :]]
                    yield Block(range(start + 1, start + 1 + len(parts[0])), cells)
                return
        yield from super().blocks(people, values)


def table_of_array(array: Any) -> Table:
    table = ColumnTable(list(array.T if np.ma.isMA(array) else np.asarray(array).T), header=[])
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
    if array.dtype.kind == "f" and "int" in str(column.dtype).lower():
        return np.array(column.to_list(), object)
    return array


def _as_list(column: np.ndarray) -> list:
    return (column.astype("datetime64[us]") if column.dtype.kind == "M" else column).tolist()


def _filled(rows: Sequence[Sequence], first: int) -> Iterator[Row]:
    for number, row in enumerate(rows, first):
        cells = list(map(plain_value, row))
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            yield number, cells
