"""A code for "no school" makes one huge group of all who have none. The reader asks about that."""

from collections.abc import Hashable, Iterable

import numpy as np

from ..common.questions import Question, in_code, verbatim
from .coded import Cells
from .missing import USUAL_CODES, Missing, is_usual_code, spelling

#: A usual code is asked about if it has this many times the members of any other group.
STANDS_OUT = 2


def codes_among_people(labels: Iterable[Hashable]) -> list[str]:
    """A note if a word such as "unknown" has become a person, and so a hub."""
    words = (x for x in labels if isinstance(x, str) and USUAL_CODES.fullmatch(x))
    return [
        f"{x!r} was read as a person. If it stands for nobody, give {in_code(missing=x)}."
        for x in words
        if x.strip("X-0123456789") or x == "-"
    ]


def ask_about_codes(
    columns: Iterable[tuple[str, int, Cells]], missing: Missing, notes: list[str]
) -> None:
    """Each column comes with its name and its position, and names a group in each row.

    Groups are often numbered from 0. So a code that is no commoner than the rest gets only a note.
    """
    doubts, codes = [], []
    for name, position, labels in columns:
        if missing.is_settled(name, position):
            continue
        sizes = np.bincount(labels.codes[labels.is_filled], minlength=len(labels.distinct))
        is_code = np.array(list(map(is_usual_code, labels.distinct)), bool)
        largest = sizes[~is_code].max(initial=0)
        for code, size in zip(labels.distinct[is_code], sizes[is_code]):
            rows = f"{size:,} of {len(labels.codes):,} rows"
            found = f"{rows} have {spelling(code)} as their {verbatim(name)}"
            if size >= STANDS_OUT * largest > 0:
                doubts.append(found)
                codes.append((name, code))
            elif size > 1:
                notes.append(f"{found}, and form a group. If it stands for none, give `missing`.")
    if codes:
        choices = missing.choices(
            codes, "it means that they have none", "they do form a group, and only NA is blank"
        )
        raise Question(f"{', and '.join(doubts)}. That often stands for none.", choices)
