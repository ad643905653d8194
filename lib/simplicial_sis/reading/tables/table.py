"""What a table offers, be it in a file or in memory."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ...common.errors import InputError
from ..labels import label_of, plain_value
from .cells import NUMBER, is_total
from .dialect import Row

ROWS_IN_A_BLOCK = 2**17
TOTALS_SKIPPED = "Rows of totals skipped"


class Block(NamedTuple):
    """Some columns of a stretch of rows, with the rows' numbers."""

    numbers: Sequence[int]
    columns: list[Any]


class Table(ABC):
    #: What a message calls a row.
    unit = "Row"
    #: The names of the columns. None means that they may be among the rows.
    header: list[str] | None = None
    #: The comments above the first row.
    comments: Sequence[str] = ()
    #: Whether its rows are groups by their nature, as those of a list of lists are.
    lists_groups = False
    #: Whether those are tuples or the rows of an array, in which a place can have a meaning.
    holds_records = True

    def __init__(self) -> None:
        #: How many rows of each kind the latest pass has skipped.
        self.skipped: dict[str, int] = {}
        self._after = self._width = 0
        self._heading: list[str] = []

    @abstractmethod
    def all_rows(self) -> Iterator[Row]:
        """Every row that holds anything, titles and headers included."""

    def label(self, cell: Any) -> Hashable | None:
        """The person or group that a cell names, or None if it is empty."""
        return (label_of(cell) or None) if isinstance(cell, str) else plain_value(cell)

    def start_after(self, number: int, header: Sequence[str] = (), width: int = 0) -> None:
        """Say where the body starts, which header it has, and its width if that is another."""
        self._after, self._heading, self._width = number, list(header), width or len(header)

    def rows(self, people: Sequence[int] = ()) -> Iterator[Row]:
        """The rows of the body. ``people`` are the columns that must stay in their places."""
        return self._body_among(self.all_rows(), people)

    def blocks(self, people: Sequence[int], values: Sequence[int]) -> Iterator[Block]:
        """These columns of the body: first those that name someone, then the others."""
        return self._blocks_of(self.rows(people), [*people, *values])

    def _body_among(self, rows: Iterable[Row], people: Sequence[int]) -> Iterator[Row]:
        width = self._width
        for number, cells in rows:
            # Files that were joined end to end repeat their header.
            if number <= self._after or cells == self._heading:
                continue
            if not self.lists_groups and is_total(cells):
                self.skipped[TOTALS_SKIPPED] = self.skipped.get(TOTALS_SKIPPED, 0) + 1
                continue
            if people and 0 < width < len(cells) and not _ends_in_a_remark(cells, people, width):
                raise InputError(
                    f"{self.unit} {number} ({shown(cells)}) has more cells than the header. Put "
                    "names that hold a space or a comma in quotes, or name every column."
                )
            yield number, cells

    def _blocks_of(self, rows: Iterator[Row], positions: Sequence[int]) -> Iterator[Block]:
        while block := list(islice(rows, ROWS_IN_A_BLOCK)):
            columns = [[row[i] if i < len(row) else None for _, row in block] for i in positions]
            yield Block([number for number, _ in block], columns)


def shown(cells: Iterable) -> str:
    """A row, short enough for a message."""
    text = ", ".join("" if cell is None else str(cell) for cell in islice(cells, 40))
    text = "".join(letter if letter.isprintable() else "?" for letter in text[:81])
    return text if len(text) <= 80 else text[:79] + "…"


def _ends_in_a_remark(cells: list, people: Sequence[int], width: int) -> bool:
    """Words after numbered people cannot be the rest of a name that was split."""
    numbered = all(NUMBER.fullmatch(str(cells[i])) for i in people)
    return numbered and not any(NUMBER.fullmatch(str(cell)) for cell in cells[width:])
