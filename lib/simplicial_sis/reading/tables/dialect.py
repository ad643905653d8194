"""Splitting lines of text into rows of cells."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from ...common.errors import InputError
from ...common.files import from_cell
from ..labels import SPREADSHEET_ERRORS

#: A row's number, and its cells.
Row = tuple[int, list]
LINES_EXAMINED = 1000
#: A `#` or `%` that starts a word may be a hashtag. These are never data, nor is a ruled line.
COMMENT = re.compile(
    r"""["']?(?:[#%]+(?:[\s,;]|$)|//|```|sep=.?["']?$|[|:+\s]*[-=]{3}[-=|:+\s]*$)"""
)
COMMENT_STARTS = frozenset('#%/"`s-=|+:')
QUOTED_CELL = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')
DATE_THEN_TIME = re.compile(r"(\d[-/.]\d\d?[-/.]\d{1,4}) (?=\d\d?:\d\d)")


@dataclass
class Dialect:
    #: A space stands for any run of spaces and tabs.
    delimiter: str
    #: The characters that make a comment of any line that they start.
    comment_marks: str
    comments_seen: int = 0
    rows_joined: int = 0

    def rows(self, first: int, block: str, later: Iterable[tuple[int, str]] = ()) -> Iterator[Row]:
        """The rows that hold anything, in a block that starts at line ``first``.

        If a quoted cell runs past its end, the next of the ``later`` blocks is taken too.
        """
        lines = deque(_numbered(first, block))

        def following() -> Iterator[str]:
            while True:
                while lines:
                    yield lines.popleft()[1]
                if (after := next(iter(later), None)) is None:
                    return
                lines.extend(_numbered(*after))

        while lines:
            number, line = lines.popleft()
            if self.is_comment(line := line.lstrip("\ufeff")):
                self.comments_seen += 1
                continue
            if '"' in line and self._leaves_open(line, '"'):
                line = self._whole_row(number, line, following())
            if cells := self.cells(number, line):
                yield number, cells

    def is_comment(self, line: str) -> bool:
        start = line.lstrip()[:1]
        if start not in COMMENT_STARTS or line.lstrip().startswith((*SPREADSHEET_ERRORS, "#N/A")):
            return False
        return start in self.comment_marks or COMMENT.match(line.strip()) is not None

    def cells(self, number: int, line: str) -> list[str]:
        """The cells, trimmed, and without the empty ones at the end."""
        if "# " in line and '"' not in line:
            line = re.split(r"\s# ", line)[0]
        line = self.with_whole_dates(line)
        if '"' in line or line.lstrip().startswith("'"):
            cells = self._quoted_cells(number, line)
        elif self.delimiter == " ":
            cells = line.split()
        else:
            cells = list(map(str.strip, line.split(self.delimiter)))
        while cells and not cells[-1]:
            cells.pop()
        return list(map(from_cell, cells)) if "'" in line else cells

    def with_whole_dates(self, text: str) -> str:
        """The space between a date and its time does not end a cell."""
        return DATE_THEN_TIME.sub(r"\1T", text) if self.delimiter == " " and ":" in text else text

    def _leaves_open(self, line: str, quote: str) -> bool:
        opening = rf"(?:^|[{self.delimiter}]) *+{quote}"
        return line.count(quote) % 2 == 1 and re.search(opening, line) is not None

    def _whole_row(self, number: int, line: str, following: Iterator[str]) -> str:
        """A line that leaves a quote open, with the ``following`` ones up to the end of its row."""
        taken: list[str] = []

        def taking() -> Iterator[str]:
            for one in chain([line], following):
                taken.append(one)
                yield one

        try:
            parser = csv.reader(
                taking(), delimiter=self.delimiter, skipinitialspace=True, strict=True
            )
            width = len(next(parser))
        except csv.Error:
            raise _unclosed(number) from None
        # Two stray quotes, such as ditto marks, would swallow the rows between them.
        data = (x for x in taken[1:] if x.strip() and not self.is_comment(x))
        rows = [x.split(self.delimiter.strip(" ") or None) for x in (line, *data)]
        are_dittos = all('"' in map(str.strip, row) for row in (rows[0], rows[-1]))
        if are_dittos or len(rows) > 1 and min(map(len, rows)) >= max(width, 2):
            raise _unclosed(number)
        self.rows_joined += 1
        return "\n".join(taken)

    def _quoted_cells(self, number: int, line: str) -> list[str]:
        delimiter = self.delimiter
        if delimiter == " ":
            line = line.strip().replace("\t", " ")
        quote = "'" if re.fullmatch(r"\s*'[^\"]*'\s*", line) else '"'
        if self._leaves_open(line, quote):
            raise _unclosed(number)
        try:
            parser = csv.reader([line], delimiter=delimiter, quotechar=quote, skipinitialspace=True)
            return list(map(str.strip, next(parser)))
        except csv.Error as error:
            raise InputError(f"Line {number} cannot be split into cells: {error}.") from None


def _numbered(first: int, block: str) -> Iterator[tuple[int, str]]:
    return enumerate(block.removesuffix("\n").split("\n"), first)


def _unclosed(number: int) -> InputError:
    return InputError(f"Line {number} opens a quote and does not close it.")


def find_dialect(start: str) -> Dialect:
    """The dialect of a text that starts like this."""
    start = QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), start)
    lines = (line.strip() for line in start.split("\n")[:LINES_EXAMINED])
    filled = [line for line in lines if line and not COMMENT.match(line)]
    plain = [line for line in filled if line[0] not in "#%"]
    has_hashtags = any(re.search(r"""[\s,;"]#\w""", line) for line in filled)
    return Dialect(_delimiter(plain or filled), "%" if has_hashtags else "#%")


def _delimiter(lines: list[str]) -> str:
    bare = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    # A line of one word says nothing, and a title only a little.
    bare = [line for line in bare if re.search(r"[\s;,|]", line)]
    for delimiter in "\t;,|":
        if 2 * sum(delimiter in line for line in bare) >= len(bare) > 0:
            mixed = delimiter == "\t" and any(re.search(r"(^|\t)\d+ +\d+(\t|$)", x) for x in bare)
            return " " if mixed else delimiter
    return " "
