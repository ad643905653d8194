"""Reading a table: first its evidence, and then its body in the way that this shows."""

from ...common.errors import InputError
from ...common.questions import in_code
from ..assemble import Assembly
from ..networks import DIRECTED
from ..options import Options
from .contacts import add_contacts
from .content import read_content
from .first_row import sample_and_layout
from .grid import add_grid, find_grid
from .groups import add_groups, add_memberships, add_neighbours
from .layout import Layout
from .names import is_duration
from .sample import Sample, first_rows
from .table import Table, shown

ADDERS = {
    "contacts": add_contacts,
    "groups": add_groups,
    "adjlist": add_neighbours,
    "memberships": add_memberships,
}


def add_table(table: Table, options: Options, assembly: Assembly) -> str:
    """Add the table's groups or contacts to the assembly, and return the name of its format."""
    rows, is_whole = first_rows(table)
    if not rows:
        raise InputError("It holds no contacts: it has no rows.")
    table.take_header(options)
    wants_matrix = options.format in ("matrix", "incidence")
    may_be_matrix = wants_matrix or not (options.format or options.columns or options.weight_column)
    if may_be_matrix and (grid := find_grid(table, rows, is_whole, wants_matrix, options.header)):
        format = add_grid(table, grid, options, assembly)
    else:
        sample, layout = sample_and_layout(table, rows, is_whole, options, assembly.notes)
        format = _add_rows(sample, layout, options, assembly)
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
        options.refuse_unused(layout.format, "window")
    ADDERS[layout.format](read_content(sample, layout, options, assembly), assembly)
    return layout.format


def _remarks(sample: Sample, layout: Layout) -> list[str]:
    ignored = sorted(set(range(sample.width)) - set(layout.used())) if layout.people else []
    remarks = [f"Columns ignored: {shown(map(sample.title, ignored))}."] if ignored else []
    clocks = [i for i in ignored if sample[i].is_clock]
    if clocks and layout.format == "groups" and len(layout.people) == 2:
        has_two = clocks[1:] and sample.are_date_and_clock(*clocks[:2])
        columns = sample.names(*clocks[: 2 if has_two else 1], *layout.people)
        remarks.append(f"To use its times, give {in_code(format='contacts', columns=columns)}")
    lengths = [i for i in ignored if is_duration(sample.title(i))]
    if lengths and layout.format == "contacts" and layout.end is layout.duration is None:
        columns = sample.names(*layout.time, lengths[0], *layout.people)
        remarks.append(
            f"To use its durations, give {in_code(columns=columns)} and their unit as `tick`."
        )
    return remarks + [DIRECTED for x in sample.table.comments[:1] if x.startswith("% asym")]
