"""The first rows of a table, as text. All evidence about a table is drawn from them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from ...common.times.calendar import UNIX_TIMES
from ..labels import label_of
from . import cells
from .dialect import Row
from .names import role_of
from .table import Table, shown

ROWS, CELLS = 20_000, 400_000
#: A table is regular if this share of its rows have one length.
REGULAR = 0.9
#: What sensors and surveys write in place of a partner.
NOBODY = frozenset({"-1", "-2", "-9", "-99", "-999"})
#: A stem, and a number.
SERIAL = re.compile(r"(\D*)(\d{1,30})")


def first_rows(table: Table) -> tuple[list[Row], bool]:
    """The first rows with their cells as text, and whether they are all that there are."""
    rows: list[Row] = []
    size = 0
    for number, row in table.all_rows():
        if len(rows) == ROWS or (size > CELLS and len(rows) > 20):
            return rows, False
        rows.append((number, ["" if cell is None else str(cell) for cell in row]))
        size += len(row)
    return rows, True


class Column:
    """The filled cells of a column."""

    def __init__(self, labels: Iterable[str]) -> None:
        self.cells = [label for label in labels if label]
        self.distinct = set(self.cells)

    @cached_property
    def numbers(self) -> list[float]:
        """The cells as numbers, or nothing unless they all are."""
        if not all(map(cells.NUMBER.fullmatch, self.distinct)):
            return []
        number = {label: cells.number_in(label) for label in self.distinct}
        return [number[label] for label in self.cells]

    @cached_property
    def holds_moments(self) -> bool:
        return bool(self.cells) and all(map(cells.is_moment, self.distinct))

    @cached_property
    def holds_times_of_day(self) -> bool:
        return bool(self.cells) and all(map(cells.TIME_OF_DAY.fullmatch, self.distinct))

    @property
    def shows_hours(self) -> bool:
        """Whether some cell has a time of day. The midnight with which a date prints is none."""
        return any(":" in cell.removesuffix(" 00:00:00") for cell in self.distinct)

    @cached_property
    def is_clock(self) -> bool:
        """Whether it holds dates, times of day, or Unix times."""
        return self.holds_moments or bool(self.unix_unit)

    @cached_property
    def unix_unit(self) -> float | None:
        """If it holds Unix times, how many of its units make a second."""
        earliest, latest = UNIX_TIMES
        low, high = min(self.numbers, default=0), max(self.numbers, default=0)
        return next((x for x in cells.UNIX_UNITS if earliest * x < low and high < latest * x), None)

    @cached_property
    def could_be_people(self) -> bool:
        return 2 * sum(map(cells.is_measure, self.distinct)) < len(self.distinct)

    @property
    def could_be_times(self) -> bool:
        return bool(self.numbers) or self.holds_moments

    @property
    def ascends(self) -> bool:
        return bool(self.numbers) and all(a <= b for a, b in pairwise(self.numbers))

    @property
    def is_key(self) -> bool:
        """Whether no cell is repeated."""
        return len(self.distinct) == len(self.cells)

    @property
    def is_counter(self) -> bool:
        """Whether it numbers the rows, from 0 or from 1."""
        rows = len(self.cells)
        return rows > 1 and self.numbers in (list(range(rows)), list(range(1, rows + 1)))

    @cached_property
    def series(self) -> tuple[str, int, int] | None:
        """For labels such as p3 to p17, or plain 3 to 17: their stem, first and last."""
        parts = [SERIAL.fullmatch(label) for label in self.distinct - NOBODY]
        stems = {part and part[1] for part in parts}
        if len(stems) != 1 or (stem := stems.pop()) is None:
            return None
        serials = [int(part[2]) for part in parts if part]
        return stem, min(serials), max(serials)

    @cached_property
    def shape(self) -> str | None:
        """The shape that all its labels have, if there is one."""
        shapes = set(map(cells.shape_of, self.distinct))
        return shapes.pop() if len(shapes) == 1 else None

    def overlap(self, other: "Column") -> float:
        """The share of the labels in either that are in both."""
        return len(self.distinct & other.distinct) / max(len(self.distinct | other.distinct), 1)


class Sample:
    """The first rows of the body, under their header. Columns are known by their position."""

    def __init__(self, table: Table, header: list[str], rows: list[Row], is_whole: bool) -> None:
        self.table, self.header, self.is_whole = table, header, is_whole
        self._numbers = [number for number, _ in rows]
        self.rows = [list(map(label_of, row)) for _, row in rows]
        self.width = max(len(header), *map(len, self.rows))
        #: Columns that are known to hold no people, such as an index.
        self.left_out: set[int] = set()
        self._columns: dict[int, Column] = {}

    def __getitem__(self, position: int) -> Column:
        if position not in self._columns:
            labels = (row[position] for row in self.rows if position < len(row))
            self._columns[position] = Column(labels)
        return self._columns[position]

    def together(self, positions: Iterable[int]) -> Column:
        """Several columns as one."""
        return Column(cell for position in positions for cell in self[position].cells)

    @cached_property
    def roles(self) -> dict[str | None, list[int]]:
        """The columns whose names say each thing, apart from those that are left out."""
        roles = defaultdict(list)
        for position, name in enumerate(self.header):
            if position not in self.left_out:
                roles[role_of(name)].append(position)
        return roles

    @cached_property
    def groups(self) -> list[list[str]]:
        """Each row's filled cells, without those that are left out."""
        return [[x for i, x in enumerate(row) if x and i not in self.left_out] for row in self.rows]

    @cached_property
    def positions(self) -> list[int]:
        """The columns that nearly every row fills."""
        filled = Counter(i for row in self.rows for i, cell in enumerate(row) if cell)
        usual = (i for i in sorted(filled) if filled[i] >= REGULAR * len(self.rows))
        return [i for i in usual if i not in self.left_out]

    @cached_property
    def is_regular(self) -> bool:
        usual = sum(len(group) == len(self.positions) for group in self.groups)
        return usual >= REGULAR * len(self.rows)

    @cached_property
    def distinct_rows(self) -> int:
        return len(set(map(tuple, self.rows)))

    def share_equal(self, first: int, second: int) -> float:
        """The share of rows that have the same label in both columns."""
        last = max(first, second)
        equal = sum(last < len(row) and row[first] == row[second] != "" for row in self.rows)
        return equal / len(self.rows)

    def are_date_and_clock(self, first: int, second: int) -> bool:
        """Whether one column holds dates, and the other times of day."""
        has_dates = self[first].holds_moments and not self[first].holds_times_of_day
        return has_dates and self[second].holds_times_of_day and not self[first].shows_hours

    def marks_for_nobody(self, people: Sequence[int]) -> frozenset[str]:
        """Marks such as -1, unless these columns show that people have negative numbers."""
        if not people or any(x.startswith("-") for x in self[people[0]].distinct):
            return frozenset()
        others = {label for i in people[1:] for label in self[i].distinct} - NOBODY
        return frozenset() if any(label.startswith("-") for label in others) else NOBODY

    def name(self, position: int) -> str:
        """What ``columns`` would call a column: its name if that is simple, or its number."""
        name = self.header[position] if position < len(self.header) else ""
        is_simple = re.fullmatch(r"[^\W\d]\w*", name) and self.header.count(name) == 1
        return name if is_simple else str(position + 1)

    def title(self, position: int) -> str:
        """A column's name in the header, or else its number."""
        return "".join(self.header[position : position + 1]) or str(position + 1)

    def names(self, *positions: int) -> str:
        return ",".join(map(self.name, positions))

    def place(self, index: int) -> str:
        """A row with its number, for a message."""
        return f"{self.table.unit} {self._numbers[index]} ({shown(self.rows[index])})"
