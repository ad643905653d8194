"""Reading the body of a table of timed contacts."""

import numpy as np

from ...common.errors import InputError
from ...common.questions import in_code
from ...structure.groups import from_rows
from ..assemble import GROUPS_SHOWN, Assembly
from ..labels import plain_value
from ..missing import Missing, spelling
from .content import Content
from .row_times import not_a_time, time_columns
from .table import shown


def add_contacts(content: Content, assembly: Assembly) -> None:
    body, members, values = content.body, content.members, dict(content.times)
    _require_full_rows(content)
    pairs = assembly.nodes_of(members.labels).reshape(-1, 2)
    if content.layout.weight is not None:
        weights = assembly.weights.of_cells(body.columns[content.layout.weight], body.place)
        if not assembly.weights.doubt():
            assembly.count("Missing weights taken as 1", int(np.isnan(weights).sum()))
        values["weights"] = np.nan_to_num(weights, nan=1)

    kept = np.ones(len(pairs), bool)
    for what, is_dropped in {
        "Rows without a partner (such as -1)": members.is_nobody[::2] | members.is_nobody[1::2],
        "Contacts of a node with itself": np.equal(*pairs.T),
        "Contacts of weight 0": values.get("weights", 1) == 0,
        "Contacts of duration 0": values.get("ends", np.inf) == values["starts"],
    }.items():
        assembly.count(f"{what} dropped", int(np.count_nonzero(kept & is_dropped)))
        kept &= np.logical_not(is_dropped)
    for row in np.flatnonzero(kept)[:GROUPS_SHOWN]:
        moment = " ".join(str(plain_value(body.columns[i].at(row))) for i in content.layout.time)
        assembly.show([members.labels.at(2 * row + side) for side in (0, 1)], f"at {moment}")
    if not kept.all():
        pairs, values = pairs[kept], {name: column[kept] for name, column in values.items()}
    assembly.contacts = from_rows(pairs, **values)


def _require_full_rows(content: Content) -> None:
    body, members, starts = content.body, content.members, content.times["starts"]
    lacks_a_node = members.sizes < 2
    if (is_blank := ~(members.labels.is_filled | members.is_nobody)).any():
        lacks_a_node[members.rows[is_blank]] = True
    if not (faulty := lacks_a_node | ~(starts <= content.times.get("ends", starts))).any():
        return
    row, positions = int(faulty.argmax()), time_columns(content.sample, content.layout)
    time, *more = (body.columns[i].at(row) for i in positions)
    first = members.sizes[:row].sum()
    people = [body.members.at(first + side) for side in range(members.sizes[row])]
    place = f"{body.place(row)} ({shown([time, *people, *more])})"
    whole = [time, *more][: len(content.layout.time)]
    if lacks_a_node[row] or not all(map(spelling, whole)):
        raise InputError(f"{place} lacks a time or a node. Mend or remove it.")
    _refuse_codes(place, [time, *more], content.options.missing)
    if not np.isnan(starts[row]):
        raise InputError(f"{place} has no end, or ends before it starts. Mend it.")

    def time_in(row: int) -> str:
        cells = " ".join(str(body.columns[i].at(row)) for i in content.layout.time)
        return f"{body.place(row)} has {cells[:40]!r}"

    examples = map(time_in, np.flatnonzero(~np.isnan(starts))[:1])
    raise not_a_time(time_in(row), next(examples, ""), [])


def _refuse_codes(place: str, times: list, missing: Missing) -> None:
    if codes := [x for x in map(spelling, times) if x in map(spelling, missing.words)]:
        for_one_column = in_code(missing=f"COLUMN={codes[0]}")
        raise InputError(
            f"{place} lacks a time, since `missing` has {codes[0]}. If that code is meant for "
            f"another table, name its column there, as in {for_one_column}."
        )
