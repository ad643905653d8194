"""Coded cells: each distinct cell is held once, so that a rule needs to run only once for it."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

BLANK = -1
#: A column of times may never repeat itself. Past this many distinct cells, we stop comparing.
CELLS_REMEMBERED = 2**20


class Cells(NamedTuple):
    """Cell i is ``distinct[codes[i]]``, or blank if its code is -1. Every entry there is used.

    Equal cells may have different codes, unless they come from :meth:`map`.
    """

    codes: np.ndarray
    distinct: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> "Cells":
        """None, NaN and their like are blank."""
        if values.dtype == object and pd.api.types.infer_dtype(values, skipna=False) == "integer":
            with suppress(OverflowError):
                values = values.astype(np.int64)  # which are compared several times as fast
        try:
            return cls(*pd.factorize(values))
        except TypeError:  # some cells hold lists
            return cls(np.arange(len(values)), values)

    @property
    def is_filled(self) -> np.ndarray:
        return self.codes != BLANK

    def at(self, index: int) -> Any:
        code = self.codes[index]
        return None if code == BLANK else as_list(self.distinct[code : code + 1])[0]

    def spread(self, results: Any, blank: Any) -> np.ndarray:
        """From a result for each distinct cell, one for each cell."""
        return np.append(results, np.array(blank, np.asarray(results).dtype))[self.codes]

    def each(self, rule: Callable[[Any], Any], dtype: Any, blank: Any) -> np.ndarray:
        """What the rule gives for each cell."""
        return self.spread(np.fromiter(map(rule, as_list(self.distinct)), dtype), blank)

    def map(self, rule: Callable[[Any], Any]) -> "Cells":
        """The cells that the rule makes of these, in which None is blank."""
        results = Cells.of(as_objects(map(rule, as_list(self.distinct))))
        return Cells(self.spread(results.codes.astype(np.int32), BLANK), results.distinct)

    def take(self, chosen: np.ndarray) -> "Cells":
        """Some of the cells, by their positions or by a mask."""
        if chosen.dtype == bool and chosen.all():
            return self
        codes = self.codes[chosen]
        is_used = np.zeros(len(self.distinct) + 1, bool)
        is_used[codes] = True
        return Cells(codes, self.distinct).without(~is_used[:-1])

    def without(self, is_dropped: np.ndarray) -> "Cells":
        """With blanks in place of these of the distinct cells."""
        if not is_dropped.any():
            return self
        codes = np.where(is_dropped, BLANK, np.cumsum(~is_dropped) - 1).astype(np.int32)
        return Cells(self.spread(codes, BLANK), self.distinct[~is_dropped])

    def first_of(self, marked: np.ndarray) -> int:
        """The position of the first cell that is one of the marked distinct ones."""
        return int(self.spread(marked, False).argmax())


def as_objects(values: Iterable) -> np.ndarray:
    """A flat array, also of tuples or lists."""
    return np.fromiter(values, object)


def as_list(values: np.ndarray) -> list:
    """Python's own values. NumPy would turn times in nanoseconds into bare numbers."""
    kind = values.dtype.kind
    return (values.astype(f"{kind}8[us]") if kind in "mM" else values).tolist()


def side_by_side(columns: Sequence[Cells]) -> Cells:
    """The cells of these columns, row by row."""
    codes, start = np.empty((len(columns[0].codes), len(columns)), int), 0
    for place, column in enumerate(columns):
        codes[:, place] = column.spread(start + np.arange(len(column.distinct)), BLANK)
        start += len(column.distinct)
    distinct = as_objects(cell for column in columns for cell in as_list(column.distinct))
    return Cells(codes.ravel(), distinct)


class TextJoiner:
    """Joins cells of text that arrive a block at a time."""

    def __init__(self) -> None:
        self._codes = array("i")  # it grows in place, where joining would hold all twice
        self._known: dict[str, int] = defaultdict(count().__next__)
        self._stored: list[np.ndarray] = []

    def add(self, cells: Cells) -> None:
        if len(self._known) > CELLS_REMEMBERED:
            self._store()
        codes = cells.each(self._known.__getitem__, np.int32, BLANK)
        self._codes.frombytes(codes.tobytes())

    def whole(self) -> Cells:
        self._store()
        return Cells(np.asarray(self._codes), np.concatenate(self._stored))

    def _store(self) -> None:
        self._stored.append(np.array(list(self._known), np.dtypes.StringDType()))
        self._known = defaultdict(count(sum(map(len, self._stored))).__next__)
