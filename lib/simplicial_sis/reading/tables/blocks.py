"""A stretch of a table's rows, held as columns or as rows of any length."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..coded import BLANK, Cells, as_objects, side_by_side


class Block(ABC):
    #: Each row's number, and its length without the blanks at its end.
    numbers: np.ndarray
    lengths: np.ndarray

    @abstractmethod
    def column(self, position: int) -> Cells:
        """Its cell in each row. Rows that end sooner have a blank."""

    @abstractmethod
    def row(self, index: int) -> list:
        """The cells of one row."""

    def members(self, people: Sequence[int], left_out: Collection[int]) -> tuple[np.ndarray, Cells]:
        """How many cells each row has in the columns of ``people``, and those cells, row by row.

        Without ``people``, all columns count that are not ``left_out``.
        """
        people = people or [i for i in range(self.lengths.max(initial=1)) if i not in left_out]
        if not people:
            return np.zeros_like(self.lengths), Cells.of(as_objects([]))
        cells = side_by_side([self.column(i) for i in people])
        sizes = np.searchsorted(people, np.arange(self.lengths.max(initial=0) + 1))[self.lengths]
        if (sizes == len(people)).all():
            return sizes, cells
        return sizes, cells.take((np.arange(len(people)) < sizes[:, None]).ravel())


class Columns(Block):
    def __init__(self, first: int, columns: list[Cells]) -> None:
        self._columns = columns
        self.numbers = np.arange(first, first + len(columns[0].codes), dtype=np.int32)
        self.lengths = np.zeros(len(self.numbers), np.int32)
        for length, column in enumerate(columns, 1):
            self.lengths[column.is_filled] = length

    def column(self, position: int) -> Cells:
        if position < len(self._columns):
            return self._columns[position]
        return Cells(np.full(len(self.numbers), BLANK, np.int32), as_objects([]))

    def row(self, index: int) -> list:
        return [column.at(index) for column in self._columns[: self.lengths[index]]]


class Rows(Block):
    """The rows lie end to end, since padding them all to the longest could fill the memory."""

    def __init__(self, numbers: ArrayLike, rows: Sequence[Collection]) -> None:
        self.numbers = np.array(numbers, np.int32)
        self.lengths = np.fromiter(map(len, rows), np.int32)
        self._cells = as_objects(chain.from_iterable(rows))
        self._starts = np.cumsum(self.lengths) - self.lengths
        self._is_padding = np.zeros(len(self._cells), bool)
        padded = np.flatnonzero(self.lengths)
        while padded.size:
            lasts = self._starts[padded] + self.lengths[padded] - 1
            is_blank = pd.isna(self._cells[lasts])
            self._is_padding[lasts[is_blank]] = True
            self.lengths[padded[is_blank]] -= 1
            padded = padded[is_blank & (self.lengths[padded] > 0)]

    def column(self, position: int) -> Cells:
        is_long = self.lengths > position
        cells = Cells.of(self._cells[self._starts[is_long] + position])
        codes = np.full(len(is_long), BLANK, np.int32)
        codes[is_long] = cells.codes
        return Cells(codes, cells.distinct)

    def row(self, index: int) -> list:
        return self._cells[self._starts[index] :][: self.lengths[index]].tolist()

    def members(self, people: Sequence[int], left_out: Collection[int]) -> tuple[np.ndarray, Cells]:
        if people:
            return super().members(people, left_out)
        sizes, is_dropped = self.lengths.copy(), self._is_padding.copy()
        for position in left_out:
            is_dropped[self._starts[self.lengths > position] + position] = True
            sizes -= self.lengths > position
        return sizes, Cells.of(self._cells[~is_dropped] if is_dropped.any() else self._cells)
