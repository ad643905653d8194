"""A first row that may be a header or may name people. The reader asks, and guesses neither."""

import re
from dataclasses import replace

from ...common.errors import InputError
from ...common.questions import Choice, Question
from ..options import Options
from .cells import could_be_name
from .dialect import Row
from .infer_columns import find_layout, take_sample
from .layout import Layout
from .names import role_of
from .sample import Sample
from .table import Table

#: Words look like a header above labels of which this share hold a digit.
NUMBERED = 0.9


def sample_and_layout(
    table: Table, rows: list[Row], is_whole: bool, options: Options, notes: list[str]
) -> tuple[Sample, Layout]:
    """The table's first rows and what its columns mean. Any advice covers the header too."""
    sample = take_sample(table, rows, is_whole, options, notes)
    if options.header is not None:
        try:
            return sample, find_layout(sample, options)
        except Question as question:
            raise Question(question.doubt, _with_header(question.choices, options.header)) from None
    if table.lists_groups or table.header is not None or not _could_be_header(sample):
        return sample, find_layout(sample, options)

    def choices_with(header: bool) -> list[Choice]:
        """The arguments that would read it, once that is settled."""
        settled = replace(options, header=header, used=set())
        try:
            find_layout(
                take_sample(table, rows, is_whole, settled, []) if header else sample, settled
            )
        except Question as question:
            return _with_header(question.choices, header)
        except InputError:
            return []
        return _with_header([Choice(options.of_layout(), "")], header)

    as_header = choices_with(True)
    sample = take_sample(table, rows, is_whole, options, [])  # the body starts at the top again
    if _looks_like_header(sample):
        as_header = as_header or _with_header([Choice({}, "")], True)
        doubt = f"{sample.place(0)} may name the columns, since it is unlike the rows below."
        raise Question(doubt, as_header + choices_with(False))
    try:
        layout = find_layout(sample, options)
    except Question as question:
        as_data = _with_header(question.choices, False) if as_header else question.choices
        raise Question(question.doubt, as_data + as_header) from None
    notes.append(
        f"{sample.place(0)} was read as data. If it names the columns, give `header=True`."
    )
    return sample, layout


def _with_header(choices: list[Choice], header: bool) -> list[Choice]:
    """The same choices, each of which also says whether the first row is a header."""
    first = "the first row names the columns" if header else "the first row is data"
    return [
        Choice({"header": header, **arguments}, f"{first}, and {other}" if other else first)
        for arguments, other in choices
    ]


def _could_be_header(sample: Sample) -> bool:
    """Whether the first row is as wide as the rest, and has words that occur nowhere else."""
    first, *below = sample.rows
    if sample.header or len(below) < 2 or len(first) != sample.width or len(first) < 2:
        return False
    return all(map(could_be_name, first)) and _labels_below(sample).isdisjoint(filter(None, first))


def _looks_like_header(sample: Sample) -> bool:
    first, below = sample.rows[0], _labels_below(sample)
    if any(re.search(r"\d", cell) for cell in first):
        return False
    if sum(bool(re.search(r"\d", label)) for label in below) >= NUMBERED * len(below):
        return True
    words = (word for cell in first for word in (cell, *re.split(r"[\W_]+", cell)))
    return any(role_of(word) for word in words if len(word) > 2 or word.lower() == "id")


def _labels_below(sample: Sample) -> set[str]:
    return set().union(*sample.rows[1:]) - {""}
