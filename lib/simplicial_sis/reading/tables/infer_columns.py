"""Deciding what a table's columns mean: by the user's word, by their names, or by their values."""

import re
from collections.abc import Callable
from dataclasses import replace

from ...common.errors import InputError
from ...common.questions import verbatim
from ..labels import plain
from ..options import Options
from ..weights import TRUTH
from .advice import Choice, choices_for, refusal
from .by_names import layout_as_given, layout_by_names, position_of
from .by_values import as_asked, konect, list_of_groups, one_population
from .cells import NUMBER, is_total
from .dialect import Row, find_dialect
from .header import LISTS, find_header, given_header, is_plain_header
from .layout import Layout
from .names import is_known, role_of
from .sample import Sample
from .table import Table, shown
from .timed import timed_layout

#: Without ``columns``, the first of these rules to give a layout decides, and any may ask the
#: user instead. The manual prints them by these names.
RULES: dict[str, Callable] = {
    "The header": layout_by_names,
    "KONECT": konect,
    "The format": as_asked,
    "A list": list_of_groups,
    "A time": lambda sample, _: timed_layout(sample),
    "One population": one_population,
}
#: What a column is called that says whether two people are linked.
TIE = re.compile("tie|link|edge|contact|friend|connect|present|adjacen|^met$|know")
#: A table with this share of all possible pairs lists them, linked or not.
ALL_PAIRS = 0.9


def take_sample(
    table: Table, rows: list[Row], is_whole: bool, options: Options, notes: list[str]
) -> Sample:
    """Part the first rows into titles, header and body, and tell the table where that starts."""
    texts = [cells for _, cells in rows]
    wanted = [*options.columns, *filter(None, [options.weight_column])]
    if table.header is not None:
        skip, header = 0, table.header
    elif options.header:
        skip, header = given_header(texts, wanted)
    elif table.lists_groups and not options.columns:
        skip, header = (1, texts[0]) if is_plain_header(texts[0]) else (0, [])
    else:
        skip, header = find_header(texts, options.columns or wanted)
    for number, cells in rows[:skip]:
        notes.append(f"{table.unit} {number} is a title or header: {shown(cells)}")
    body = [
        (number, cells)
        for number, cells in rows[skip:]
        if not (skip and cells == header) and (table.lists_groups or not is_total(cells))
    ]
    if not body:
        raise InputError("It holds no contacts: there is nothing below its header.")
    table.start_after(rows[skip - 1][0] if skip else body[0][0] - 1, header if skip else ())

    if options.header is None:
        header = header or _header_in_comments(table, body, wanted)
    is_list = list(map(plain, header)) in LISTS
    if header and not is_list and all(len(cells) == len(header) + 1 for _, cells in body):
        # R gives no name to its column of row names.
        if len({cells[0] for _, cells in body}) < len(body):
            raise InputError("The rows have one cell more than the header. Name every column.")
        table.start_after(rows[skip - 1][0], header, width=len(header) + 1)
        header = ["", *header]
    return Sample(table, header, body, is_whole)


def find_layout(sample: Sample, options: Options) -> Layout:
    options.used |= {"columns", "weight_column"}
    weight = _weight_column(sample, options)
    kinds = [i for i, name in enumerate(sample.header) if role_of(name) == "kind"]
    indexes = [i for i, name in enumerate(sample.header) if role_of(name) == "index"]
    sample.left_out = {*indexes[:1], *([] if weight is None else [weight])} - _unnamed(sample)
    if options.columns:
        layout = layout_as_given(sample, options.columns, options.format)
    elif options.format == "adjlist":
        people = tuple(i for i in range(sample.width) if i not in sample.left_out)
        layout = Layout("adjlist", "That format was asked for.", people if sample.header else ())
    else:
        layout = next(filter(None, (rule(sample, options.format) for rule in RULES.values())))
    if weight in (*layout.people, *layout.time, layout.group, None):
        if options.weight_column:
            raise InputError(
                f"Column {verbatim(options.weight_column)} cannot be the weight as well."
            )
    else:
        layout = replace(layout, weight=weight)
    if kinds and layout.people and layout.format != "contacts" and kinds[0] not in layout.used():
        layout = replace(layout, kind=kinds[0])
    _refuse_clocks_as_people(sample, layout)
    if len(layout.people) == 2 and layout.weight is None and not options.columns:
        _refuse_ignored_ties(sample, layout)
    return layout


def _refuse_ignored_ties(sample: Sample, layout: Layout) -> None:
    """A column that could say "no tie" is never ignored."""
    people = len(sample.together(layout.people).distinct)
    pairs = people * (people - 1) / 2 * (len(sample[layout.time[0]].distinct) if layout.time else 1)
    for column in sorted(set(range(len(sample.header))) - set(layout.used()) - sample.left_out):
        cells = [TRUTH.get(cell.lower(), cell) for cell in sample[column].cells]
        could_weigh = "0" in cells and len(set(cells)) > 1 and all(map(NUMBER.fullmatch, cells))
        is_tie = TIE.search(plain(sample.header[column])) or len(sample.rows) >= ALL_PAIRS * pairs
        if could_weigh and is_tie and not sample[column].is_counter:
            links = {"format": layout.format, "columns": sample.names(*layout.time, *layout.people)}
            name = sample.name(column)
            weighed = Choice(links | {"weight_column": name}, "a 0 or a no there means no tie")
            choices = [weighed, Choice(links, "every row is a tie")]
            raise refusal(f"Its column {name} may say that some pairs have no tie.", choices)


def _unnamed(sample: Sample) -> set[int]:
    """Columns without a name that are no index, since they repeat themselves."""
    return {i for i, name in enumerate(sample.header) if not name and not sample[i].is_key}


def _weight_column(sample: Sample, options: Options) -> int | None:
    if options.weight_column:
        position = position_of(options.weight_column, sample)
        if not (sample[position].numbers or {*map(str.lower, sample[position].cells)} <= {*TRUTH}):
            raise InputError(
                f"Column {verbatim(options.weight_column)} does not hold numbers, as weights are."
            )
        return position
    named = [i for i, name in enumerate(sample.header) if role_of(name) == "weight"]
    # After u and v, w may be the third member.
    if list(map(plain, sample.header)) == ["u", "v", "w"] and not sample[2].numbers:
        return None
    return max(named, key=lambda i: "weight" in plain(sample.header[i]), default=None)


def _header_in_comments(table: Table, body: list[Row], wanted: list[str]) -> list[str]:
    """The last comment above the rows, if it has a name for each column."""
    for comment in table.comments[::-1][:2]:
        line = re.sub(r"^\W+(columns?:|format:)?\s*", "", comment, flags=re.IGNORECASE)
        names = find_dialect(line).cells(0, line.replace('"', ""))
        is_asked = bool(wanted) and set(map(plain, wanted)) <= set(map(plain, names))
        people = [name for name in names if is_known(name) and role_of(name) not in ("time", "day")]
        if (is_asked or len(people) >= 2) and all(len(cells) == len(names) for _, cells in body):
            return names
    return []


def _refuse_clocks_as_people(sample: Sample, layout: Layout) -> None:
    """Not even the user's word makes a person of a time."""
    people = layout.people or (sample.positions if sample.is_regular else [])
    clocks = [i for i in people if sample[i].is_clock]
    has_dates = any(sample[i].holds_moments for i in clocks)
    # Long numbers may be people's, but then some of them turn up in the other columns.
    if clocks and len(clocks) < len(people) and (has_dates or len(sample.positions) > 2):
        others = {label for i in people if i not in clocks for label in sample[i].distinct}
        if sample[clocks[0]].distinct.isdisjoint(others):
            example = sample[clocks[0]].cells[0]
            doubt = f"Column {sample.name(clocks[0])} holds times such as {example}, not people."
            raise refusal(doubt, choices_for(sample))
