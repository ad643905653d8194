"""The (group, member) pairs of any table: which people each row names."""

import re
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import InputError
from ..coded import BLANK, Cells
from ..missing import Missing
from .blocks import Rows
from .layout import Layout
from .sample import Sample
from .table import Body

#: What stands between the members in one cell, and what may stand around them.
BETWEEN_MEMBERS, AROUND_MEMBERS = re.compile(r"[,;|]|(?<=\d) +(?=\d)"), " []{}()'\""


class Members(NamedTuple):
    """Row by row, the ``labels`` in the cells for people, of which each row has ``sizes``."""

    sizes: np.ndarray
    labels: Cells
    #: Which cells hold a mark for nobody, such as -1. They are blank among the labels.
    is_nobody: np.ndarray

    @property
    def rows(self) -> np.ndarray:
        """The row of each cell."""
        return np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)

    def filled(self) -> tuple[np.ndarray, Cells]:
        """The sizes and the labels without the blanks."""
        is_filled = self.labels.is_filled
        if is_filled.all():
            return self.sizes, self.labels
        blanks = np.bincount(self.rows[~is_filled], minlength=len(self.sizes))
        return self.sizes - blanks, self.labels.take(is_filled)


def find_members(body: Body, sample: Sample, layout: Layout, missing: Missing) -> Members:
    sizes, cells = body.sizes, body.members
    if layout.is_packed:
        groups = iter(cells.each(_unpacked, object, None).tolist())
        rows = [next(groups) or () if size else () for size in sizes.tolist()]
        sizes, cells = Rows(body.numbers, rows).members((), ())
    labels = labels_in(
        cells, sample, lambda i: body.place(int(np.cumsum(sizes).searchsorted(i, "right")))
    )

    marks = sample.marks_for_nobody(layout.people)
    named = labels.without(np.array([str(x) in marks for x in labels.distinct], bool))
    if missing:
        named = _without_codes(sizes, named, sample, layout, missing)
    return Members(sizes, named, labels.is_filled & ~named.is_filled)


def labels_in(cells: Cells, sample: Sample, place: Any) -> Cells:
    """The person or group that each cell names. ``place`` locates a cell by its position."""
    if cells.distinct.dtype == object:
        is_list = np.array([type(x).__hash__ is None for x in cells.distinct], bool)
        is_list[is_list] = [sample.table.label(x) is not None for x in cells.distinct[is_list]]
        if is_list.any():
            raise InputError(f"{place(cells.first_of(is_list))} has a list in place of a label.")
    return cells.map(sample.table.label)


def _unpacked(cell: Any) -> list:
    if isinstance(cell, str):
        return [part.strip(AROUND_MEMBERS) for part in BETWEEN_MEMBERS.split(cell)]
    return list(cell) if hasattr(cell, "__iter__") else [cell]


def _without_codes(
    sizes: np.ndarray, labels: Cells, sample: Sample, layout: Layout, missing: Missing
) -> Cells:
    labels = missing.blank(labels, "the people", -1, are_people=True)
    positions = sorted(layout.people) or sorted(set(range(sample.width)) - sample.left_out)
    starts, codes = np.cumsum(sizes) - sizes, labels.codes.copy()
    for place, position in enumerate(positions):
        if missing.names(sample.title(position), position):
            here = np.arange(len(codes)) if layout.is_packed else starts[sizes > place] + place
            column = missing.blank(labels.take(here), sample.title(position), position, True)
            codes[here[~column.is_filled]] = BLANK
    return Cells(codes, labels.distinct).take(np.arange(len(codes)))
