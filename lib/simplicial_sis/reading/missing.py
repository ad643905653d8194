"""Codes that stand for a blank, such as -99: those that the user names, and the usual ones."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..common.questions import Choice, verbatim
from .coded import Cells, as_list
from .labels import MISSING, SPREADSHEET_ERRORS, label_of, plain, plain_value

#: A spreadsheet's error is no blank. It may stand for a time that could not be worked out.
BLANKS = sorted(MISSING - set(SPREADSHEET_ERRORS))
#: What people often write for "none". They are asked about, and never assumed.
USUAL_CODES = re.compile(
    r"0+|-[129]|-?9{2,4}|(?-i:X+)|[-–—.?]+|no|none|never|unk(nown)?|missing|not applicable"
    r"|n\.?a\.?|1899-12-3[01]|19[07]0-01-01|9999-12-31|00:00:00",
    re.IGNORECASE,
)
#: As a code it changes nothing, and so it says that a column has no other.
NO_CODE = "NA"


def without_blanks(cells: Cells) -> Cells:
    """With blanks for the cells that are empty or say NA."""
    if cells.distinct.dtype.kind in "UT":
        return cells.without(np.logical_or.reduce([cells.distinct == x for x in BLANKS]))
    if cells.distinct.dtype == object:
        return cells.map(lambda x: None if str(x).strip() in BLANKS else plain_value(x))
    return cells


def spelling(cell: Any) -> str:
    """One text for a cell or a code, be it -99 or "-99.0", a date or its midnight."""
    text = str(plain_value(cell))
    return text if text in SPREADSHEET_ERRORS else label_of(text).removesuffix(" 00:00:00")


def is_usual_code(cell: Any) -> bool:
    return USUAL_CODES.fullmatch(spelling(cell)) is not None


class Missing:
    """The user's codes. Each is ``CODE`` for all columns, or ``COLUMN=CODE`` for one."""

    def __init__(self, given: Any = None) -> None:
        #: Each code as one text, such as "-99" or "school=0".
        self.words = list(dict.fromkeys(_as_words(given)))
        #: For each column, how many of its cells were codes.
        self.counts: Counter[str] = Counter()
        self._used = {word for word in self.words if not spelling(word.rpartition("=")[2])}

    def __bool__(self) -> bool:
        return bool(self.words)

    @property
    def unused(self) -> list[str]:
        return [word for word in self.words if word not in self._used]

    def names(self, name: str, position: int) -> bool:
        """Whether some code is given for this column alone."""
        return any("=" in word for word in self._for_column(name, position).values())

    def is_settled(self, name: str, position: int) -> bool:
        """Whether the user has said, with ``COLUMN=NA``, that this column has no further code."""
        return "=" in self._for_column(name, position).get("", "")

    def blank(self, cells: Cells, name: str, position: int, are_people: bool = False) -> Cells:
        """With blanks for the codes. A person's number is no code, unless its column is named."""
        codes = self._for_column(name, position)
        if are_people:
            codes = {x: word for x, word in codes.items() if "=" in word or not x.isdecimal()}
        if not codes:
            return cells
        spellings = list(map(spelling, as_list(cells.distinct)))
        self._used |= {codes[x] for x in codes.keys() & spellings}
        is_code = np.array([x in codes for x in spellings], bool)
        self.counts[name] += int(cells.spread(is_code, False).sum())
        return cells.without(is_code)

    def choice(self, codes: Iterable[tuple[str, Any]], condition: str) -> Choice:
        """The choice that makes a blank of each code in its column.

        It repeats the codes that were given, since in Python a new value replaces the old one.
        """
        new = [f"{column}={spelling(code) or NO_CODE}" for column, code in codes]
        return Choice({"missing": list(dict.fromkeys([*self.words, *new]))}, condition)

    def choices(self, codes: list[tuple[str, Any]], if_blank: str, if_real: str) -> list[Choice]:
        """Both answers to the question whether these cells of these columns are codes."""
        real = [(column, NO_CODE) for column in dict(codes)]
        return [self.choice(codes, if_blank), self.choice(real, if_real)]

    def notes(self) -> list[str]:
        counts = ", ".join(
            f"{count:,} in {verbatim(name)}" for name, count in self.counts.items() if count
        )
        return [f"Cells taken as blank by `missing`: {counts}."] if counts else []

    def _for_column(self, name: str, position: int) -> dict[str, str]:
        """Each code that applies, with the word that gave it."""
        codes = {}
        for word in sorted(self.words, key=lambda word: "=" in word):
            column, has_column, code = word.rpartition("=")
            if not has_column or plain(column) in (plain(name), str(position + 1)):
                codes[spelling(code)] = word
        return codes


def _as_words(given: Any) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{name}={word}" for name, codes in given.items() for word in _as_words(codes)]
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [] if given is None else [str(given)]
    return [word for code in given for word in _as_words(code)]
