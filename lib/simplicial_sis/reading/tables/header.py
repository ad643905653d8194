"""Finding the titles and the header above a table's body."""

import re
import statistics
from collections.abc import Sequence

from ..labels import plain
from .cells import could_be_name, is_total, is_value
from .names import PLACEHOLDER, is_known, role_of
from .prose import is_odd, reads_like_text

#: How far down a header may stand, and how many rows it is compared with.
ROWS_ABOVE, ROWS_BELOW = 10, 200
#: Rows may lack this many empty cells at their end. A far longer first line is a large group.
SPARE_NAMES = 20
#: A header of this one word stands above groups of any size.
LISTS = ["members"], ["nodes"]
WORDS = re.compile(r"[^\W\d]+([ :-]+[^\W\d]+)*:?")

Rows = list[list[str]]


def find_header(rows: Rows, wanted: Sequence[str]) -> tuple[int, list[str]]:
    """How many rows precede the body, and the one among them that names the columns, if any.

    ``wanted`` are the columns that the user has asked for.
    """
    asked = {plain(name) for name in wanted if not name.isdecimal()}
    for index, row in enumerate(rows[:ROWS_ABOVE]):
        below = rows[index + 1 : index + 1 + ROWS_BELOW]
        if below and all(cells == row for cells in below):  # one group, listed again and again
            break
        below = [cells for cells in below if cells != row and not is_total(cells)]
        if asked and asked <= set(map(plain, row)):
            return index + 1, row
        if _numbers_the_columns(row, below):
            return index + 1, row
        if not all(map(could_be_name, row)):
            continue
        if not below and index and not is_plain_header(row):
            break
        if _names_roles(row, below) or _heads_values(row, below):
            return index + 1, row
    # Times come first, or third as weights do.
    skip = _words_above_values(rows, column=0) or _words_above_values(rows, column=2)
    skip = skip or int(_stands_apart(rows[0], rows[1:]))
    if not skip:
        return 0, []
    last = rows[skip - 1]
    widths = [len(row) for row in rows[skip:]]
    return skip, last if len(last) == max(widths) and not any(map(is_value, last)) else []


def given_header(rows: Rows, wanted: Sequence[str]) -> tuple[int, list[str]]:
    """The same for a table that is said to have a header. Titles are narrower than that."""
    skip, header = find_header(rows, wanted)
    if header:
        return skip, header
    usual = statistics.mode(map(len, rows))
    index = next((i for i, row in enumerate(rows[:ROWS_ABOVE]) if len(row) >= min(usual, 2)), 0)
    return index + 1, rows[index]


def is_plain_header(row: list[str]) -> bool:
    """Whether it is a header beyond doubt, as the first of a list of groups would have to be."""
    telling = [name for name in row if is_known(name) and len(name) > 3 and name.isalpha()]
    return len(telling) >= 2 or list(map(plain, row[:3])) in (["t", "i", "j"], ["time", "i", "j"])


def _names_roles(row: list[str], below: Rows) -> bool:
    """Whether the cells are names that columns have, and are unlike the rows below."""
    names = list(map(plain, row))
    known = [x for x in names if is_known(x) or (role_of(x) and len(x) > 1)]
    if len(row) > max(map(len, below), default=0) + SPARE_NAMES:
        return False
    if (names in LISTS or known == ["members"]) and all(map(WORDS.fullmatch, row)):
        return len(row) <= 2
    if len(known) < 2 or (below and len(row) + 1 < len(below[0])):
        return False
    # A sentence may hold "from" and "to" as well, but the lines below it make no columns.
    is_table = any(all(map(is_value, column)) for column in zip(*below))
    is_table |= len(below) > 1 and {len(cells) for cells in below} == {len(row)}
    if not is_table and not all(map(role_of, row)) and reads_like_text([row, *below]):
        return False
    if not below:
        return bool(set("".join(known)) - set("abc"))
    # People may be called a and b, or node1 and node2.
    labels = {plain(cell) for cells in below for cell in cells}
    stems = {re.sub(r"\d+", "0", label) for label in labels}
    if any(re.sub(r"\d+", "0", name) in stems for name in known if role_of(name) != "group"):
        return False
    are_letters = all(len(name) == 1 for name in known)
    return not (are_letters and any(len(x) == 1 and not x.isdigit() for x in labels))


def _heads_values(row: list[str], below: Rows) -> bool:
    """Whether these words stand above a table as wide as they are, with a column of values."""
    if len(row) < 2 or len(row) != max(map(len, below), default=0):
        return False
    if not any(all(map(is_value, column)) for column in zip(*below)):
        return False
    return {plain(cell) for cells in below for cell in cells}.isdisjoint(
        map(plain, filter(None, row))
    )


def _numbers_the_columns(row: list[str], below: Rows) -> bool:
    """Whether it is the 0, 1, 2 that pandas writes above columns without names."""
    has_index = row[0] == ""
    if len(row) < 2 + has_index or row[has_index:] != list(map(str, range(len(row) - has_index))):
        return False
    if len(row) != max(map(len, below), default=0):
        return False
    # With no index to show it, it is a header only above words.
    return has_index or any(not any(map(is_value, column)) for column in zip(*below))


def _words_above_values(rows: Rows, column: int) -> int:
    """The number of rows above a table whose rows all have a value in this column."""

    def has_value(row: list[str]) -> bool:
        return column < len(row) and is_value(row[column])

    lead = next((i for i, row in enumerate(rows[:ROWS_ABOVE]) if has_value(row)), 0)
    body = (row for row in rows[lead:] if row != rows[lead - 1] and not is_total(row))
    is_above = column == 0 or all(could_be_name(row[0]) for row in rows[:lead])
    return lead if lead and is_above and all(map(has_value, body)) else 0


def _stands_apart(row: list[str], below: Rows) -> bool:
    """Whether these are plain words that lack something which all the labels below share."""
    labels = {cell for cells in below for cell in cells if cell}
    if not below or labels & set(row):
        return False
    if len(row) == 1:
        spaced = [label for label in labels if " " in label]
        if row[0].istitle():  # as a person's name is too
            return " " in row[0] and not spaced and all(len(cells) > 1 for cells in below)
        return " " in row[0] and not is_odd(row[0].rstrip(":.")) and all(map(str.istitle, spaced))
    if len(below) < 2:
        return False
    if all(map(PLACEHOLDER.fullmatch, row)) and not any(map(is_value, row)):
        return not any(PLACEHOLDER.fullmatch(label) for label in labels if not is_value(label))
    if not all(map(WORDS.fullmatch, row)):
        return False
    if all(re.search(r"\d", label) for label in labels):
        return True
    return all(label[0].isupper() for label in labels) and all(x.islower() for x in row[1:])
