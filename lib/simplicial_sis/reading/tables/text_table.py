"""Tables of text."""

from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import takewhile

import numpy as np

from ..assemble import Assembly
from ..coded import TextJoiner
from ..source import Source
from .blocks import Block, Columns, Rows
from .body import add_table
from .dialect import Row, find_dialect
from .plain_text import plain_columns
from .table import Body, Table


def evidence(source: Source) -> str | None:
    """Whether there are rows at all. What they mean, if anything, is judged as they are read."""
    return "It has rows of cells." if next(TextTable(source).all_rows(), None) else None


def read(source: Source, assembly: Assembly) -> str:
    return add_table(TextTable(source), source.options, assembly)


class TextTable(Table):
    unit, keeps_types = "Line", False

    def __init__(self, source: Source) -> None:
        super().__init__()
        self._source = source
        self.dialect = find_dialect(source.head)
        lines = filter(str.strip, source.head.split("\n"))
        self.comments = list(takewhile(self.dialect.is_comment, lines))

    def all_rows(self) -> Iterator[Row]:
        for first, text in (later := self._pass()):
            yield from self.dialect.rows(first, text, later)
        self._count_oddities()

    def body(
        self, people: Sequence[int], values: Iterable[int], left_out: Collection[int] = ()
    ) -> Body:
        numbers, sizes = array("i"), array("i")
        members, columns = TextJoiner(), {position: TextJoiner() for position in values}
        for block in self._blocks():
            part = self._body_of(block, people, columns, left_out)
            numbers.frombytes(part.numbers.tobytes())
            sizes.frombytes(part.sizes.astype(np.int32).tobytes())
            members.add(part.members)
            for position, joiner in columns.items():
                joiner.add(part.columns[position])
        whole = {position: joiner.whole() for position, joiner in columns.items()}
        return Body(self.unit, np.asarray(numbers), np.asarray(sizes), members.whole(), whole)

    def _blocks(self) -> Iterator[Block]:
        """pandas splits the plain blocks. The others go line by line, which keeps their numbers."""
        for first, text in (later := self._pass()):
            if columns := plain_columns(text, self.dialect):
                yield Columns(first, columns)
            elif rows := list(self.dialect.rows(first, text, later)):
                yield Rows(*zip(*rows))
        self._count_oddities()

    def _pass(self) -> Iterator[tuple[int, str]]:
        self.dialect.comments_seen = self.dialect.rows_joined = 0
        for first, text in self._source.blocks():
            # Titles and comments get a block of their own, so that the rest can be plain.
            *above, rest = text.split("\n", max(self._after + 1 - first, 0))
            if above:
                yield first, "\n".join(above) + "\n"
            if rest:
                yield first + len(above), rest

    def _count_oddities(self) -> None:
        self.skipped["Comment lines skipped"] = self.dialect.comments_seen
        self.skipped["Rows with a quoted cell of several lines"] = self.dialect.rows_joined
