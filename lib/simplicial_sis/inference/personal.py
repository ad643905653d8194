"""Exposure by person: where a rate has attributes, each of its cells is split by type of people."""

from typing import NamedTuple

import numpy as np

from ..common.errors import InputError
from ..simulation.events.items import Cells, Items
from ..simulation.events.rules import types_of

#: In place of where a cell's parts begin, if it is not split.
WHOLE = -1
MAX_CELLS = 50_000_000


class Split(NamedTuple):
    """A node's part of a cell has the number ``first[cell] + types[reaction, node]``.

    The parts are numbered on from the table's own cells, up to ``size``.
    """

    first: np.ndarray
    types: np.ndarray
    size: int


def split_by_type(items: Items) -> Split:
    """Make room for each type of people in each cell whose rate has attributes."""
    first, size = np.full(items.table_size, WHOLE), items.table_size
    for reaction, of_reaction in zip(items.process.reactions, items.cells):
        if people := reaction.people:
            first[of_reaction.cells] = size + people.count * np.arange(len(of_reaction.cells))
            size += people.count * len(of_reaction.cells)
            if size > MAX_CELLS:
                raise InputError(
                    f"A fit keeps the exposure of each of {people.count:,} types of people in each "
                    f"state of their groups, which passes the limit of {MAX_CELLS:,} numbers. "
                    f"Round {' and '.join(people.values)}, or leave out the largest groups."
                )
    return Split(first, types_of(items), size)


def cells_in_use(items: Items, split: Split, is_used: np.ndarray) -> tuple[list[Cells], np.ndarray]:
    """Each reaction's cells in a table without the unused parts, and which entries that keeps."""
    kept = np.flatnonzero(is_used | (np.arange(split.size) < items.table_size))
    by_reaction = []
    for reaction, whole in zip(items.process.reactions, items.cells):
        if not (reaction.people and len(whole.cells)):
            by_reaction.append(whole)
            continue
        first, count = split.first[whole.cells[0]], reaction.people.count
        cells = np.flatnonzero((kept >= first) & (kept < first + count * len(whole.cells)))
        which, types = np.divmod(kept[cells] - first, count)
        by_reaction.append(Cells(cells, whole.n[which], whole.i[which], types))
    return by_reaction, kept
