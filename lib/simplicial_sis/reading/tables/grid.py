"""Tables that are matrices: the evidence for one, and its entries."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.questions import Choice
from ..assemble import Assembly
from ..labels import label_of
from ..matrices import add_matrix, check_shape
from ..options import Options
from ..weights import TRUTH
from .cells import is_total, is_value
from .dialect import Row
from .header import ROWS_ABOVE
from .names import role_of
from .table import Table, shown

#: Smaller squares are as likely to be links. The corner of this size stands for a large one.
SMALLEST, CORNER = 3, 100
#: A table is meant as a matrix if this share of its labels, and of its entries, fit one.
AGREEING = 0.75
ENTRIES = TRUTH | {"": "0", "-": "0"}


@dataclass(frozen=True)
class Grid:
    #: The number of the last row above the entries.
    after: int
    #: The names of the columns of entries, if they have any.
    names: list[str]
    has_row_labels: bool
    #: The cell above the rows' labels, if there is one.
    corner: str | None = None


def find_grid(
    table: Table, rows: list[Row], is_whole: bool, is_asked: bool, has_header: bool | None
) -> Grid | None:
    """Where the entries start, if the table is a matrix. If one is asked for, any grid will do."""
    rows = [row for row in rows if not is_total(row[1])] or rows
    if table.header:
        rows = [(0, table.header), *rows]
    # Titles are narrower than the matrix below them.
    width = max(len(cells) for _, cells in rows)
    titles = next((i for i, (_, cells) in enumerate(rows) if len(cells) >= width - 1), 0)
    is_title = titles <= ROWS_ABOVE and not any(is_value(cells[0]) for _, cells in rows[:titles])
    rows = rows[titles:] if is_title else rows
    possible = []
    for grid in _ways_to_label(table, *rows[0], width):
        if has_header and not grid.names:
            continue
        body = [cells for _, cells in rows[bool(grid.names) :]]
        columns = width - grid.has_row_labels
        if (entries := _first_entries(body, grid, columns)) is not None:
            if _shows_a_matrix(grid, body, entries, columns, is_whole):
                return grid
            possible.append(grid)
    if is_asked and possible:
        return possible[0]
    _refuse_spoilt_matrix(rows)
    if is_asked:
        raise InputError("It is not a matrix: a grid of numbers, with or without labels around it.")
    return None


def add_grid(table: Table, grid: Grid, options: Options, assembly: Assembly) -> str:
    from scipy.sparse import csr_array

    table.start_after(grid.after)
    labels: list = []
    columns, values, width = [], [], len(grid.names)
    for number, cells in table.rows():
        entries = _entries(cells[grid.has_row_labels :])
        width = width or len(cells) - grid.has_row_labels
        if entries is None or len(entries) > width or (len(entries) < width and not grid.names):
            raise InputError(f"{table.unit} {number} ({shown(cells)}) is not {width:,} numbers.")
        labels.append(table.label(cells[0]) if grid.has_row_labels else len(labels))
        columns.append(np.flatnonzero(entries))
        values.append(entries[columns[-1]])
        check_shape(len(labels), width)
    if None in labels or len(set(labels)) < len(labels):
        raise InputError("Each row of a matrix needs a label of its own.")
    starts = np.cumsum([0, *map(len, columns)])
    matrix = csr_array(
        (np.concatenate(values), np.concatenate(columns), starts), (len(labels), width)
    )

    same_people = None
    if grid.names and grid.has_row_labels:
        place = {name: position for position, name in enumerate(grid.names)}
        row_names = [label_of(str(label)) for label in labels]
        if same_people := set(place) == set(row_names):
            matrix = matrix[:, [place[name] for name in row_names]]
        elif options.format != "incidence":
            _refuse_misspelt_names(grid.names, row_names)
    elif grid.names and width == len(labels) and options.format != "incidence":
        labels = list(grid.names)
    elif not grid.has_row_labels and table.unit == "Line":
        labels = list(map(str, labels))
    return add_matrix(matrix, labels, options, assembly, columns_are_people=same_people)


def _mostly_agree(names: list[str], labels: list[str]) -> bool:
    """Whether the columns and the rows name nearly the same people. Numbers agree by chance."""
    across, down = ({x.casefold() for x in side if not is_value(x)} for side in (names, labels))
    shared = len((across & down) - {""})
    return shared >= SMALLEST and shared >= AGREEING * min(len(across), len(down))


def _refuse_misspelt_names(names: list[str], labels: list[str]) -> None:
    if _mostly_agree(names, labels):
        odd = shown(sorted(set(names) ^ set(labels)))
        incidence = Choice({"format": "incidence"}, "its columns are groups")
        raise InputError(
            f"Its rows and its columns name nearly the same people, but only one side has {odd}. "
            f"Make them agree, or give\n  {incidence}"
        )


def _refuse_spoilt_matrix(rows: list[Row]) -> None:
    """Advice for another format would lead astray, if only a few cells keep it from being one."""
    (_, top), *body = rows[:CORNER]
    cells = [cell for _, row in body for cell in row[1:CORNER] if cell]
    has_entries = bool(cells) and sum(map(is_value, cells)) >= AGREEING * len(cells)
    if has_entries and _mostly_agree(top, [row[0] for _, row in body]):
        raise InputError(
            "Its rows and its columns name the same people, as in a matrix, but it is not a "
            "square of numbers. Remove any totals, remarks and repeated names."
        )


def _ways_to_label(table: Table, number: int, top: list[str], width: int) -> Iterator[Grid]:
    """The grids that could have ``top`` as their first row, the barest first."""
    if not table.header and top[0] != "":
        yield Grid(number - 1, [], has_row_labels=False)
        yield Grid(number - 1, [], has_row_labels=True)
    if table.header != []:
        names = list(map(label_of, top))
        if len(top) == width:
            yield Grid(number, names, has_row_labels=False)
            yield Grid(number, names[1:], has_row_labels=True, corner=top[0])
        elif len(top) == width - 1:  # as R writes it
            yield Grid(number, names, has_row_labels=True)


def _entries(cells: list[Any]) -> np.ndarray | None:
    try:
        return np.array(cells, float)
    except (ValueError, TypeError, OverflowError):
        texts = (label_of(str(cell)).lower().replace(",", ".") for cell in cells)
    try:
        return np.array([ENTRIES.get(text, text) for text in texts], float)
    except ValueError:
        return None


def _first_entries(body: list[list[str]], grid: Grid, width: int) -> np.ndarray | None:
    """The first entries, if all are numbers and the labels around them are distinct."""
    labels = [cells[0] for cells in body] if grid.has_row_labels else []
    if not body or width < 1 or any("" in x or len(set(x)) < len(x) for x in (labels, grid.names)):
        return None
    block = np.zeros((min(len(body), CORNER), min(width, CORNER)))
    for row, cells in zip(block, body):
        entries = _entries(cells[grid.has_row_labels :][:CORNER])
        if entries is None or (len(entries) < len(row) and not (grid.names and labels)):
            return None
        row[: len(entries)] = np.nan_to_num(entries)
    return block


def _shows_a_matrix(
    grid: Grid, body: list[list[str]], block: np.ndarray, width: int, is_whole: bool
) -> bool:
    if all(len(cells) <= grid.has_row_labels for cells in body):
        return False
    is_square = len(body) == width or (not is_whole and len(body) < width)
    square = block[: min(block.shape), : min(block.shape)]
    is_hollow, is_symmetric = not square.diagonal().any(), bool((square == square.T).all())
    is_binary = bool(np.isin(block, (0, 1)).all())
    labels = {label_of(cells[0]) for cells in body} if grid.has_row_labels else set()
    if is_square and labels and labels <= set(grid.names):
        if not all(map(is_value, labels)):
            return True
        # Numbers around numbers may also be groups, or links with an index and a header.
        if is_value(grid.corner or "") or any(len(cells) <= width for cells in body):
            return is_hollow and is_symmetric and width >= SMALLEST and bool(block.any())
        return is_hollow or is_binary or width > SMALLEST or (is_symmetric and width == SMALLEST)
    roles = {role_of(name) for name in grid.names if len(name) > 1 and not name[-1].isdigit()}
    if roles & {"time", "partner", "weight", "person"} or grid.names[:3] == ["t", "i", "j"]:
        return False
    if width < 2 or len(body) < 2:
        return False
    if (
        labels
        and grid.names
        and not is_value(grid.names[0] if grid.corner is None else grid.corner)
    ):
        return is_binary
    if width < SMALLEST:  # then it may be links between 0 and 1, unless it is written as reals
        is_odd = "." in body[0][0] or (block[:, 0] == block[:, 1]).any()
        return bool(is_binary and is_odd and len(body) > SMALLEST and not labels and not grid.names)
    if is_square and is_hollow and is_symmetric:
        return True
    if labels or (grid.names and is_value(grid.names[0])):
        return False
    # No group holds the person 0 twice.
    has_two_zeros = bool(((block == 0).sum(axis=1) > 1).any())
    return is_binary or (is_square and has_two_zeros and (is_hollow or is_symmetric))
