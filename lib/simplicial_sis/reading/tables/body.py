"""Reading a table: first its evidence, and then its body in the way that this shows."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

from ...common.errors import InputError
from ..assemble import Assembly
from ..networks import DIRECTED
from ..options import Options
from .contacts import add_contacts
from .grid import add_grid, find_grid
from .infer_columns import find_layout, take_sample
from .layout import Layout
from .sample import Sample, first_rows
from .table import Table, shown
from .times import Clock

#: What stands between the members in one cell, and what may stand around them.
BETWEEN_MEMBERS, AROUND_MEMBERS = re.compile(r"[,;|]|(?<=\d) +(?=\d)"), " []{}()'\""


def add_table(table: Table, options: Options, assembly: Assembly) -> str:
    """Add the table's groups or contacts to the assembly, and return the name of its format."""
    rows, is_whole = first_rows(table)
    if not rows:
        raise InputError("It holds no contacts: it has no rows.")
    wants_matrix = options.format in ("matrix", "incidence")
    may_be_matrix = wants_matrix or not (options.format or options.columns or options.weight_column)
    if may_be_matrix and (grid := find_grid(table, rows, is_whole, wants_matrix)):
        format = add_grid(table, grid, options, assembly)
    else:
        sample = take_sample(table, rows, is_whole, options, assembly.notes)
        format = _add_rows(sample, find_layout(sample, options), options, assembly)
    for what, count in table.skipped.items():
        assembly.count(what, count)
    return format


def _add_rows(sample: Sample, layout: Layout, options: Options, assembly: Assembly) -> str:
    assembly.reason, assembly.columns = layout.reason, layout.roles(sample)
    assembly.notes += _remarks(sample, layout)
    sample.table.skipped.clear()
    if layout.time:
        options.used.add("window")
    elif options.window:
        options.refuse_unused(layout.format)
    ADDERS[layout.format](sample, layout, Clock(sample, layout, options.window, assembly), assembly)
    return layout.format


def _remarks(sample: Sample, layout: Layout) -> list[str]:
    ignored = sorted(set(range(sample.width)) - set(layout.used())) if layout.people else []
    remarks = [f"Columns ignored: {shown(map(sample.name, ignored))}."] if ignored else []
    clocks = [i for i in ignored if sample[i].is_clock]
    if clocks and layout.format == "groups" and len(layout.people) == 2:
        columns = sample.names(clocks[0], *layout.people)
        remarks.append(f"To use its times, give --format contacts --columns {columns}")
    return remarks + [DIRECTED for x in sample.table.comments[:1] if x.startswith("% asym")]


def _people_by_row(
    sample: Sample, layout: Layout, assembly: Assembly
) -> Iterator[tuple[str, list, list[Hashable]]]:
    """Each row's place for a message, its cells, and the people in it."""
    table, nobody = sample.table, sample.marks_for_nobody(layout.people)
    for number, row in table.rows(layout.people):
        if layout.people:
            cells = [row[i] for i in layout.people if i < len(row)]
        else:
            cells = [cell for i, cell in enumerate(row) if i not in sample.left_out]
        if layout.is_packed and cells:
            cells = _unpacked(cells[0])
        try:
            labels = [label for label in map(table.label, cells) if label is not None]
            hash((*labels, _cell(row, layout.group)))
        except TypeError:
            raise InputError(f"{table.unit} {number} has a list in place of a label.") from None
        if nobody:
            labels = [label for label in labels if str(label) not in nobody]
        assembly.count("Empty or missing members (such as NA) dropped", len(cells) - len(labels))
        yield f"{table.unit} {number}", row, labels


def _unpacked(cell: Any) -> list:
    if isinstance(cell, str):
        return [part.strip(AROUND_MEMBERS) for part in BETWEEN_MEMBERS.split(cell)]
    return list(cell) if hasattr(cell, "__iter__") else [cell]


def _add_groups(sample: Sample, layout: Layout, clock: Clock, assembly: Assembly) -> None:
    for place, row, labels in _people_by_row(sample, layout, assembly):
        weight, kind = _cell(row, layout.weight), _cell(row, layout.kind)
        assembly.add_group(place, labels, weight, kind, *clock.of_row(row))


def _add_neighbours(sample: Sample, layout: Layout, clock: Clock, assembly: Assembly) -> None:
    """A link that is listed from both of its ends is one link."""
    links: dict[frozenset, tuple] = {}
    people = []
    for place, row, labels in _people_by_row(sample, layout, assembly):
        if any(str(label).startswith("{") for label in labels):
            raise InputError(f"{place} holds attributes. Save the network as GraphML.")
        if labels[:1] != [sample.table.label(row[min(layout.people, default=0)])]:
            raise InputError(f"{place} lacks its node.")
        people.append(labels[0].removesuffix(":") if isinstance(labels[0], str) else labels[0])
        links |= {frozenset([people[-1], other]): (people[-1], other) for other in labels[1:]}
    for link in links.values():
        assembly.add_group("A link", link)
    assembly.add_nodes(people)


def _add_memberships(sample: Sample, layout: Layout, clock: Clock, assembly: Assembly) -> None:
    """With times, a group is those who are in one place at one time, or in one window."""
    members: dict[Any, list] = defaultdict(list)
    weights: dict[tuple, set] = defaultdict(set)
    without_group = []
    for place, row, people in _people_by_row(sample, layout, assembly):
        name, kind = (sample.table.label(_cell(row, i)) for i in (layout.group, layout.kind))
        weight = None
        if layout.weight is not None:
            weight = assembly.weights.parse(_cell(row, layout.weight), place)
        if name is None or weight == 0:
            assembly.count("Memberships without a group, or of weight 0, dropped")
            without_group += people
        else:
            group: Any = name, kind, *clock.of_row(row)
            members[group] += people
            weights[group] |= {weight} - {None}
    # A weight is the group's own if all its rows agree on it.
    are_of_groups = all(len(values) <= 1 for values in weights.values())
    if not are_of_groups:
        assembly.notes.append("The weights differ within a group, so they were ignored.")
    for group, people in clock.by_window(members).items():
        weight = min(weights[group], default=None) if are_of_groups else None
        assembly.add_group(f"The group {str(group[0])[:40]!r}", people, weight, *group[1:])
    assembly.add_nodes(without_group)


def _cell(row: list, position: int | None) -> Any:
    return row[position] if position is not None and position < len(row) else None


ADDERS = {
    "contacts": add_contacts,
    "groups": _add_groups,
    "adjlist": _add_neighbours,
    "memberships": _add_memberships,
}
