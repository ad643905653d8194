"""Reading frames, arrays, lists and dictionaries. What is a table obeys the rules of tables."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from ..common.errors import InputError
from ..common.questions import Choice, Question, verbatim
from .assemble import Assembly
from .formats import TABLES
from .labels import plain_value
from .networks import add_network, edges_of, parsing
from .options import Options
from .tables.body import add_table
from .tables.memory_table import RowTable, table_of_array, table_of_frame
from .tables.names import is_known
from .tables.table import Table


def add_container(
    source: Any, options: Options, assembly: Assembly, *, from_json: bool = False
) -> str:
    if isinstance(source, Mapping):
        return _add_mapping(source, options, assembly, from_json)
    if options.format not in (None, *TABLES):
        raise InputError(f"A list or a table cannot be read as {options.format}.")
    return add_table(as_table(source, options), options, assembly)


def as_table(source: Any, options: Options) -> Table:
    if hasattr(source, "columns"):
        return table_of_frame(source)
    if getattr(getattr(source, "dtype", None), "names", None):  # NumPy's records
        return RowTable(source.tolist(), header=list(source.dtype.names))
    if getattr(source, "ndim", 1) == 2 and source.dtype != object:
        return table_of_array(source)
    return _table_of(_items(source), options)


def _items(source: Any) -> list:
    items = source.tolist() if hasattr(source, "tolist") else source
    if not isinstance(items, Iterable):
        raise InputError("It is a single value, and holds no contacts.")
    return list(items)


def _table_of(items: list, options: Options) -> RowTable:
    if items and all(isinstance(item, Mapping) or hasattr(item, "_asdict") for item in items):
        records = [item if isinstance(item, Mapping) else item._asdict() for item in items]
        names = list(dict.fromkeys(name for record in records for name in record))
        # Keys that name no column may be the members of a group.
        is_table = options.columns or any(isinstance(n, str) and is_known(n) for n in names)
        if (
            is_table
            or all(len(record) == len(names) for record in records[:2])
            and _is(items, dict)
        ):
            rows = [[record.get(name) for name in names] for record in records]
            return RowTable(rows, header=list(map(str, names)))
    groups = [x if type(x) is list else _members(x, number) for number, x in enumerate(items, 1)]
    if groups and all(len(group) in (3, 4) and isinstance(group[-1], Mapping) for group in groups):
        # NetworkX's edges(data=True), perhaps with keys.
        names = list(dict.fromkeys(name for *_, data in groups for name in data))
        rows = [[a, b, *map(data.get, names)] for a, b, *_, data in groups]
        return RowTable(rows, header=["source", "target", *map(str, names)])
    if not all(issubclass(kind, Hashable) for kind in set(map(type, chain.from_iterable(groups)))):
        raise _not_a_group(*next(x for x in enumerate(groups, 1) if not _is(x[1], Hashable)))
    if groups and _is(items, (set, frozenset)) and not options.format:
        options.format = "groups"  # a set has no columns, so it can be nothing else
    table = RowTable(groups)
    table.holds_records = _is(items, tuple)
    return table


def _is(items: Iterable, kind: Any) -> bool:
    return all(isinstance(item, kind) for item in items)


def _members(item: Any, number: int) -> list:
    if isinstance(item, str | bytes) or not isinstance(item, Iterable):
        raise _not_a_group(number, item)
    return _items(item)


def _not_a_group(number: int, item: Any) -> InputError:
    return InputError(f"Group {number} must be a list of labels, not {repr(item)[:80]}.")


def _add_mapping(source: Mapping, options: Options, assembly: Assembly, from_json: bool) -> str:
    """A dictionary may hold groups as its keys, columns, neighbours, or groups by name."""
    if not source:
        raise InputError("It is empty, so it holds no contacts.")
    values = list(source.values())
    are_collections = _is(values, Iterable) and not any(isinstance(v, str) for v in values)
    if _is(source, (tuple, frozenset)) and not (are_collections and _is_adjacency(source)):
        assembly.reason = "Its keys are groups."
        for group, value in source.items():
            weight = value.get("weight") if isinstance(value, Mapping) else value
            assembly.add_group(f"Group {group!r}", _labels(group), weight)
        return "groups"
    if not are_collections:
        keys = ", ".join(map(str, list(source)[:6]))
        raise InputError(f"Its keys ({verbatim(keys[:100])}) lead to no groups, links or columns.")
    are_columns = options.columns or sum(isinstance(k, str) and is_known(k) for k in source) >= 2
    if options.format == "adjlist" or (not options.format and _is_adjacency(source)):
        format = _add_adjacency(source, assembly)
        assembly.reason = "Each key has its neighbours."
        return format
    if are_columns and len({len(column) for column in values}) == 1:
        columns = [list(c.values()) if isinstance(c, Mapping) else _items(c) for c in values]
        table = RowTable(list(zip(*columns)), header=list(map(str, source)))
        return add_table(table, options, assembly)
    groups = [_members(group, number) for number, group in enumerate(values, 1)]
    keys_are_members = any(m in source for g in groups for m in g if isinstance(m, Hashable))
    # Any program's settings may be a JSON object of lists.
    if not options.format and (from_json or keys_are_members or _is(values, Mapping)):
        choices = [
            Choice({"format": "groups"}, "each key names a group"),
            Choice({"format": "adjlist"}, "each key is a person, with its neighbours"),
        ]
        raise Question("Each key has a list, and nothing shows what the keys are.", choices)
    named = replace(options, format=options.format or "groups")
    format = add_table(_table_of(groups, named), named, assembly)
    assembly.reason = "Each key names a group."
    return format


def _is_adjacency(source: Mapping) -> bool:
    # JSON has made text of the keys, but not of the neighbours.
    neighbours = {str(key): set(map(str, others)) for key, others in source.items()}
    return any(neighbours.values()) and all(
        other != key and key in neighbours.get(other, ())
        for key, others in neighbours.items()
        for other in others
    )


def _add_adjacency(source: Mapping, assembly: Assembly) -> str:
    if _is(source.values(), Mapping) and all(_is(x.values(), Mapping) for x in source.values()):
        import networkx as nx

        with parsing("as a dictionary of neighbours"):
            graph = nx.from_dict_of_dicts(source)
        add_network({node: plain_value(node) for node in graph}, edges_of(graph), False, assembly)
        return "adjlist"
    keys = {str(key): plain_value(key) for key in source}
    rows = [
        [keys.get(str(x), x) for x in _labels([key, *others])] for key, others in source.items()
    ]
    return add_table(RowTable(rows), Options(format="adjlist"), assembly)


def _labels(members: Iterable) -> list:
    labels = [label for label in map(plain_value, members) if label is not None]
    if not _is(labels, Hashable):
        raise InputError(f"It has {repr(labels)[:80]} in place of a list of labels.")
    return labels
