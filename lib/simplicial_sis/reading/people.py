"""A table of people: its first column names them, and the others are their attributes."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..common.questions import verbatim
from ..common.spelling import look_alikes
from .assemble import Assembly
from .coded import Cells, as_list, as_objects
from .group_codes import ask_about_codes
from .labels import label_of, plain
from .listed_groups import ListedGroups
from .missing import Missing
from .tables.cells import is_value
from .tables.header import ROWS_ABOVE
from .tables.table import Body, Table, shown


def add_people(
    table: Table, groups_by: Sequence[str], missing: Missing, has_header: bool, assembly: Assembly
) -> None:
    """Give the nodes their attributes, and make a group of those who share one of ``groups_by``."""
    # A file has the text "7" where a frame has the number 7.
    known = {label_of(str(label)): label for label in assembly.numbers}
    header = _find_header(table, known, has_header)
    first = int(not plain(header[0]) and len(header) > 1)  # after an index from pandas
    body = table.body([first], range(len(header)))
    body = _without_repeated_rows(body, assembly)
    people = body.columns[first].map(table.label).map(lambda x: known.get(label_of(str(x)), x))
    _require_each_once(people, header[first], body)
    labels = people.distinct[people.codes].tolist()
    if known and set(labels).isdisjoint(known.values()):
        raise InputError(
            f"Its first column ({shown(labels)}) names nobody in the contacts ({shown(known)})."
        )
    absent = set(known.values()) - set(labels)
    assembly.count("People who are not in the table of people", len(absent))
    assembly.add_nodes(labels)
    if table.header is None and header[0] != "1":
        assembly.notes.append(f"The table of people has the header: {shown(header)}")
    assembly.columns.append(
        (f"{first + 1} ({header[first][:40]}) of the table of people", "a person")
    )

    columns = {}
    for position, name in enumerate(header[first + 1 :], first + 1):
        if name in assembly.attributes:
            assembly.notes.append(
                f"The attribute {verbatim(name)} comes from the table of people, and not from the "
                "contacts."
            )
        values = missing.blank(body.columns[position].map(table.label), name, position)
        assembly.attributes[name] = dict(
            zip(labels, values.spread(values.distinct.astype(object), None))
        )
        columns[name] = name, position, values
    chosen = [columns[_name_of(wanted, header[first:])] for wanted in dict.fromkeys(groups_by)]
    ask_about_codes(chosen, missing, assembly.notes)
    for name, _, values in chosen:
        _add_kind(name, values, assembly.nodes_of(people), assembly)


def _find_header(table: Table, known: dict[str, Hashable], has_header: bool) -> list[str]:
    """The first full row, unless it names a person. Columns without a name go by their numbers."""
    rows = [row for row, _ in zip(table.all_rows(), range(ROWS_ABOVE))]
    if not rows:
        raise InputError("It has no rows.")
    number, cells = max(rows, key=lambda row: len(row[1]))
    header = ["" if cell is None else str(cell) for cell in cells]
    is_data = is_value(header[0]) or label_of(header[0]) in known
    if table.header:
        number, header = 0, table.header
    elif table.header == [] or (is_data and not has_header):
        number, header = rows[0][0] - 1, [str(i + 1) for i in range(len(header))]
    if len(set(header)) < len(header):
        raise InputError(f"Its header ({shown(header)}) has a name twice.")
    table.start_after(number, header)
    return header


def _without_repeated_rows(body: Body, assembly: Assembly) -> Body:
    is_new = ~pd.DataFrame({i: x.codes for i, x in body.columns.items()}).duplicated().to_numpy()
    assembly.count("Repeated rows of the table of people dropped", int((~is_new).sum()))
    columns = {i: column.take(is_new) for i, column in body.columns.items()}
    return body._replace(numbers=body.numbers[is_new], columns=columns)


def _require_each_once(people: Cells, name: str, body: Body) -> None:
    if not people.is_filled.all():
        raise InputError(f"{body.place_with_cells(int(people.is_filled.argmin()))} names nobody.")
    if (is_repeat := pd.Series(people.codes).duplicated().to_numpy()).any():
        row = int(is_repeat.argmax())
        earlier = body.place(int((people.codes == people.codes[row]).argmax()))
        raise InputError(
            f"{body.place_with_cells(row)} names someone for the second time, after "
            f"{earlier.lower()}. The first column ({verbatim(name)}) must name each person once. "
            "If the people stand in another column, move that to the front."
        )


def _name_of(wanted: str, header: list[str]) -> str:
    names = [name for name in header[1:] if plain(name) == plain(wanted)]
    if not names and plain(wanted) == plain(header[0]):
        raise InputError(
            f"The first column ({verbatim(header[0])}) must name the people, so it cannot make "
            "groups. Move the column of people to the front."
        )
    if len(names) != 1:
        hint = " If the first row is no header, give `header=False`." if wanted.isdecimal() else ""
        raise InputError(f"There is no single column {wanted!r}, among {shown(header[1:])}.{hint}")
    return names[0]


def _add_kind(name: str, values: Cells, nodes: np.ndarray, assembly: Assembly) -> None:
    """A group for each of a column's values."""
    assembly.roster_kinds.append(name)
    assembly.count(f"People without a {verbatim(name)}", int((~values.is_filled).sum()))
    assembly.notes += look_alikes(as_list(values.distinct))
    codes = values.codes[values.is_filled]
    sizes = np.bincount(codes, minlength=len(values.distinct))
    groups = ListedGroups(
        lambda group: f"The {verbatim(name)} {as_list(values.distinct)[group]!r}",
        sizes,
        nodes[values.is_filled][np.argsort(codes, kind="stable")],
        kinds=Cells.of(as_objects([name] * len(sizes))),
    )
    assembly.add_groups(groups)
