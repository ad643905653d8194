"""From the cells of a table of events to the people and the states that they name."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.files import as_cell
from ..coded import Cells, as_list
from ..labels import label_of
from ..tables.table import Table, shown


def positions_in(
    cells: Cells, what: str, known: Sequence[Hashable], table: Table, place: Callable[[int], str]
) -> np.ndarray:
    """The position among the ``known`` of what each cell names, also as our own files spell that.

    ``what`` is "person" or "state", and ``place`` locates a cell for a message.
    """
    # In memory a cell is the label itself. A file drops its type and its outer spaces.
    exact = {x: i for i, x in enumerate(known)} if table.keeps_types else {}
    spelled: dict[str, list[int]] = {}
    for spell in (lambda x: label_of(str(as_cell(x))), lambda x: label_of(str(x)), _as_in_a_file):
        alike = defaultdict(list)
        for i, label in enumerate(known):
            alike[spell(label)].append(i)
        spelled |= alike

    def find(cell: Any) -> list[int]:
        if isinstance(cell, Hashable) and cell in exact:
            return [exact[cell]]
        return cell != "" and (spelled.get(str(cell)) or spelled.get(str(table.label(cell)))) or []

    found = list(map(find, as_list(cells.distinct)))
    counts = cells.spread(np.array(list(map(len, found)), int), 0)
    if (counts == 1).all():
        return cells.spread(np.array([x[0] for x in found], int), 0)
    index = int((counts != 1).argmax())
    if counts[index]:
        twins = " and ".join(repr(known[i]) for i in found[cells.codes[index]][:2])
        raise InputError(f"{place(index)} could name both {twins}. Give one of them another label.")
    if (cell := cells.at(index)) in (None, ""):
        raise InputError(f"{place(index)} names no {what}.")
    advice = (
        " Add people who have no contacts by reading the contacts with `people`. If the people "
        'stand in another column, name it with `columns={"node": "NAME"}`.'
    )
    raise InputError(
        f"{place(index)} names the unknown {what} {cell!r}. Known are: {shown(known)}."
        + advice * (what == "person")
    )


def _as_in_a_file(label: Hashable) -> str:
    return str(label).strip()
