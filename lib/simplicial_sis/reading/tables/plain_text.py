"""Splitting a block of plain lines into coded columns, by pandas."""

import csv
import re
from collections.abc import Iterable
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from ..coded import Cells, as_objects
from .dialect import Dialect

#: A block that holds any of these may have a comment, a ruled line or odd quotes.
NOT_PLAIN = "#", "%", "`", "//", "---", "===", "sep=", "\ufeff", "\n'"
#: How our own tables keep a spreadsheet from running a cell.
MARKED_AS_TEXT = re.compile(r"'\s*+[=+\-@]")
#: Where numbers gain a digit.
TENS = 10 ** np.arange(1, 19)


def plain_columns(block: str, dialect: Dialect) -> list[Cells]:
    """The columns of a block with a row on each line, or none if it may hold anything else."""
    delimiter = dialect.delimiter
    ended = block if block.endswith("\n") else f"{block}\n"
    text = _without_quotes(dialect.with_whole_dates(ended), delimiter)
    if not text or text[0] == "'" or any(x[-1] in text and x in text for x in NOT_PLAIN):
        return []
    if "'" in text and MARKED_AS_TEXT.search(text):
        return []
    content, lines = text.encode(), text.count("\n")
    # pandas pads every row to the length of the first.
    if len(text[: text.index("\n")].split(delimiter.strip(" ") or None)) * lines > len(text):
        return []
    columns = _whole_numbers(content, delimiter) or _texts(content, delimiter)
    return columns if columns and len(columns[0].codes) == lines else []


def _without_quotes(text: str, delimiter: str) -> str:
    """Quotes that protect nothing can go. The result is empty if any others are there."""
    if '"' not in text:
        return text
    parts = text.split('"')
    quoted = "".join(parts[1::2])
    are_needed = '""' in text or delimiter in quoted or "\n" in quoted or len(parts) % 2 == 0
    return "" if are_needed else "".join(parts)


def _whole_numbers(content: bytes, delimiter: str) -> list[Cells]:
    """Numbers are parsed several times as fast as text. They must spell the block exactly."""
    if content.translate(None, b"0123456789\n" + delimiter.encode()):
        return []
    numbers = _split(content, delimiter, np.int64)
    # If 007 had become 7, some characters would be lacking. Each cell has a separator too.
    widths = (np.bincount(x.codes) @ (TENS.searchsorted(x.distinct, "right") + 2) for x in numbers)
    if any(x.distinct.dtype != np.int64 for x in numbers) or sum(widths) != len(content):
        return []
    return [Cells(x.codes, as_objects(map(str, x.distinct.tolist()))) for x in numbers]


def _texts(content: bytes, delimiter: str) -> list[Cells]:
    if delimiter != " ":
        return [
            _without_empty(x.codes, map(str.strip, x.distinct))
            for x in _split(content, delimiter, object)
        ]
    columns = [_without_empty(*x) for x in _split(content, r"\s+", object)]
    # pandas splits at spaces and tabs only, and not at the spaces of other scripts.
    is_split = all(" ".join(x.distinct).split() == x.distinct.tolist() for x in columns)
    return columns if is_split else []


def _without_empty(codes: np.ndarray, texts: Iterable[str]) -> Cells:
    cells = Cells(codes, as_objects(texts))
    return cells.without(cells.distinct == "")


def _split(content: bytes, separator: str, dtype: Any) -> list[Cells]:
    try:
        frame = pd.read_csv(
            BytesIO(content),
            sep=separator,
            header=None,
            dtype=dtype,
            quoting=csv.QUOTE_NONE,
            na_filter=False,
            skip_blank_lines=False,
            low_memory=False,
        )
    except (ValueError, OverflowError):  # a row is longer than the first, or a cell is no number
        return []
    return [Cells.of(column.to_numpy()) for _, column in frame.items()]
