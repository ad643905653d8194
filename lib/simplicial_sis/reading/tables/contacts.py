"""Reading the body of a table of timed contacts, a block of rows at a time."""

from array import array
from collections.abc import Hashable
from functools import cache

import numpy as np

from ...common.errors import InputError
from ...structure.groups import from_rows
from ..assemble import GROUPS_SHOWN, Assembly
from .layout import Layout
from .sample import Sample
from .table import Block, shown
from .times import Clock

#: In place of a node's number: an empty cell, and a mark such as -1 that stands for no partner.
EMPTY, NO_PARTNER = -1, -2


def add_contacts(sample: Sample, layout: Layout, clock: Clock, assembly: Assembly) -> None:
    table, nobody = sample.table, sample.marks_for_nobody(layout.people)

    @cache
    def node(cell: Hashable) -> int:
        if (label := table.label(cell)) is None:
            return EMPTY
        return NO_PARTNER if str(label) in nobody else assembly.numbers[label]

    # These grow in place, where joining arrays would hold every row twice.
    found: dict[str, array] = {name: array("d") for name in ("starts", "ends", "weights")}
    found["pairs"] = array("i")
    weighing = [] if layout.weight is None else [layout.weight]
    for block in table.blocks(layout.people, [*clock.columns, *weighing]):
        try:
            pairs = np.column_stack(
                [np.fromiter(map(node, x), np.int32) for x in block.columns[:2]]
            )
        except TypeError as error:
            raise InputError(f"A cell holds more than one label ({error}).") from None
        values = clock.times(block.columns[2:])
        _require_full_rows(block, pairs, values, table.unit)
        if weighing:
            places = (f"{table.unit} {number}" for number in block.numbers)
            weights = map(assembly.weights.parse, block.columns[-1], places)
            values["weights"] = np.array([1 if x is None else x for x in weights], float)

        kept = np.ones(len(pairs), bool)
        for what, is_dropped in {
            "Rows without a partner (such as -1)": np.minimum(*pairs.T) == NO_PARTNER,
            "Contacts of a node with itself": np.equal(*pairs.T),
            "Contacts of weight 0": values.get("weights", 1) == 0,
            "Contacts of duration 0": values.get("ends", np.inf) == values["starts"],
        }.items():
            assembly.count(f"{what} dropped", int(np.count_nonzero(kept & is_dropped)))
            kept &= np.logical_not(is_dropped)
        for row in np.flatnonzero(kept)[:GROUPS_SHOWN]:
            first, second, *when = (column[row] for column in block.columns)
            moment = " ".join(map(str, when[: len(layout.time)]))
            assembly.show([table.label(first), table.label(second)], f"at {moment}")
        for name, column in (values | {"pairs": pairs}).items():
            found[name].frombytes(column.compress(kept, axis=0).tobytes())
    pairs = np.asarray(found.pop("pairs")).reshape(-1, 2)
    assembly.contacts = from_rows(pairs, **{x: np.asarray(y) for x, y in found.items() if y})


def _require_full_rows(block: Block, pairs: np.ndarray, times: dict, unit: str) -> None:
    starts = times["starts"]
    faulty = (
        (pairs[:, 0] == EMPTY) | (pairs[:, 1] == EMPTY) | ~(starts <= times.get("ends", starts))
    )
    if not faulty.any():
        return
    row = int(faulty.argmax())
    first, second, time, *more = (column[row] for column in block.columns)
    place, cells = f"{unit} {block.numbers[row]}", shown([time, first, second, *more])
    if EMPTY in pairs[row] or time is None or str(time) == "":
        raise InputError(f"{place} ({cells}) lacks a time or a node. Mend or remove it.")
    if not np.isnan(starts[row]):
        raise InputError(f"{place} ({cells}) has no end, or ends before it starts. Mend it.")
    raise InputError(
        f"{place}: {str(time)[:40]!r} is not a time. Write seconds without separators, or a date "
        "such as 2024-03-01 09:30:00. Other columns can be chosen with --columns."
    )
