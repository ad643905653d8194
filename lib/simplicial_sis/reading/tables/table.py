"""What a table offers, be it in a file or in memory."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import InputError
from ...common.questions import verbatim
from ..coded import Cells
from ..labels import label_of, plain_value
from ..options import Options
from .blocks import Block
from .cells import NUMBER, TOTAL, is_total
from .dialect import Row

TOTALS_SKIPPED = "Rows of totals skipped"


class Body(NamedTuple):
    """The rows below a table's header, as coded cells."""

    #: What a message calls a row, and each row's number.
    unit: str
    numbers: np.ndarray
    #: How many cells for people each row has, and all those cells, row by row.
    sizes: np.ndarray
    members: Cells
    #: Further columns, by their positions.
    columns: dict[int, Cells]

    def place(self, row: int) -> str:
        return f"{self.unit} {self.numbers[row]}"

    def place_with_cells(self, row: int) -> str:
        cells = [column.at(row) for _, column in sorted(self.columns.items())]
        while cells and cells[-1] is None:
            cells.pop()
        return f"{self.place(row)} ({shown(cells)})"


class Table(ABC):
    #: What a message calls a row.
    unit = "Row"
    #: The names of the columns. None means that they may be among the rows.
    header: list[str] | None = None
    #: The comments above the first row.
    comments: Sequence[str] = ()
    #: Whether its rows are groups by their nature, as those of a list of lists are.
    lists_groups = False
    #: Whether its cells are values in memory, and not the text of a file.
    keeps_types = True
    #: Whether its rows are tuples or those of an array, in which a place can have a meaning.
    holds_records = True

    def __init__(self) -> None:
        #: How many rows of each kind the latest pass has skipped.
        self.skipped: Counter[str] = Counter()
        self._after = self._width = 0
        self._heading: list[str] = []

    @abstractmethod
    def all_rows(self) -> Iterator[Row]:
        """Every row that holds anything, titles and headers included."""

    @abstractmethod
    def body(
        self, people: Sequence[int], values: Iterable[int], left_out: Collection[int] = ()
    ) -> Body:
        """The columns of ``people`` and of ``values``, in the rows below the header.

        Without ``people``, every cell is a person unless its column is ``left_out``.
        """

    def label(self, cell: Any) -> Hashable | None:
        """The person or group that a cell names, or None if it is empty."""
        return (label_of(cell) or None) if isinstance(cell, str) else plain_value(cell)

    def take_header(self, options: Options) -> None:
        """Take the user's word on whether the first row names the columns."""
        options.used.add("header")
        if options.header is False and self.header:
            raise InputError("Its columns have names of their own, so `header=False` cannot apply.")
        if options.header is not None and not self.header:
            self.header = None if options.header else []

    def start_after(self, number: int, header: Sequence[str] = (), width: int = 0) -> None:
        """Say where the body starts, which header it has, and its width if that is another."""
        self._after, self._heading, self._width = number, list(header), width or len(header)

    def rows(self) -> Iterator[Row]:
        """The rows of the body, one at a time."""
        return (row for row in self.all_rows() if row[0] > self._after and self._is_data(*row))

    def _body_of(
        self, block: Block, people: Sequence[int], values: Iterable[int], left_out: Collection[int]
    ) -> Body:
        kept = (block.numbers > self._after) & (block.lengths > 0)
        is_suspect = self._may_be_no_data(block.column(0))
        if people and self._width:
            is_suspect |= block.lengths > self._width
        for row in np.flatnonzero(kept & is_suspect).tolist():
            cells = list(map(plain_value, block.row(row)))
            kept[row] = self._is_data(block.numbers[row], cells, people)
        sizes, members = block.members(sorted(people), left_out)
        columns = {position: block.column(position).take(kept) for position in values}
        members = members if kept.all() else members.take(np.repeat(kept, sizes))
        return Body(self.unit, block.numbers[kept], sizes[kept], members, columns)

    def _may_be_no_data(self, firsts: Cells) -> np.ndarray:
        """Which rows begin as the header does, or as a row of totals."""
        if firsts.distinct.dtype.kind not in "OU":
            return np.zeros(len(firsts.codes), bool)
        texts = list(map(str, firsts.distinct))
        starts = {*self._heading[:1], *filter(TOTAL.match, texts)}
        return firsts.spread(np.fromiter(map(starts.__contains__, texts), bool), "" in starts)

    def _is_data(self, number: int, cells: list, people: Sequence[int] = ()) -> bool:
        """``people`` are the columns that must have stayed in their places."""
        # Files that were joined end to end repeat their header.
        if self._heading and ["" if x is None else str(x) for x in cells] == self._heading:
            return False
        if not self.lists_groups and is_total(cells):
            self.skipped[TOTALS_SKIPPED] += 1
            return False
        width = self._width
        if people and 0 < width < len(cells) and not _ends_in_a_remark(cells, people, width):
            raise InputError(
                f"{self.unit} {number} ({shown(cells)}) has more cells than the header. Put "
                "names that hold a space or a comma in quotes, or name every column."
            )
        return True


def shown(cells: Iterable) -> str:
    """A row, short enough for a message."""
    text = ", ".join("" if cell is None else str(cell) for cell in islice(cells, 40))
    text = "".join(letter if letter.isprintable() else "?" for letter in text[:81])
    return verbatim(text if len(text) <= 80 else text[:79] + "…")


def _ends_in_a_remark(cells: list, people: Sequence[int], width: int) -> bool:
    """Words after numbered people cannot be the rest of a name that was split."""
    numbered = all(NUMBER.fullmatch(str(cells[i])) for i in people)
    return numbered and not any(NUMBER.fullmatch(str(cell)) for cell in cells[width:])
