"""The Hypergraph Interchange Format (HIF), read and written."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Hashable
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.files import write_whole
from ..structure.complex import Complex, faces_as_groups
from ..structure.groups import Groups, extras_of, from_sizes
from .assemble import Assembly
from .json_text import load_json
from .labels import plain_value
from .source import Source

#: An object that is empty, or has one of the fields that only HIF has near its start.
START = re.compile(r'\s*\{\s*(\}\s*$|"(incidences|network-type)"\s*:)')
ID, NUMBER = (str, int), (int, float)
EXTRAS: dict[str, tuple] = {"weight": NUMBER, "attrs": (dict,)}
#: HIF's schema. For each kind of record: its required fields, and every field's types or values.
RECORDS: dict[str, tuple[tuple, dict[str, tuple]]] = {
    "incidences": (
        ("edge", "node"),
        {"edge": ID, "node": ID, "direction": ("head", "tail")} | EXTRAS,
    ),
    "nodes": (("node",), {"node": ID} | EXTRAS),
    "edges": (("edge",), {"edge": ID} | EXTRAS),
}
TOP: dict[str, tuple] = {
    "network-type": ("undirected", "directed", "asc"),
    "metadata": (dict,),
} | dict.fromkeys(RECORDS, (list,))
#: The attribute of an edge that gives a link or a triangle its weight, and is no group itself.
FACE = "face"
REASON = "It is JSON with the fields of HIF."


def evidence(source: Source) -> str | None:
    """HIF whose incidences come later is found by ``json_forms``, once it is parsed."""
    return REASON if START.match(source.head) else None


def read(source: Source, assembly: Assembly) -> str:
    document = load_json(source)
    if isinstance(document, list) and document and all(map(is_hif, document)):
        document = document[source.options.pick(len(document))]
    return add_hif(document, assembly)


def is_hif(document: Any) -> bool:
    return isinstance(document, dict) and bool({"incidences", "network-type"} & set(document))


def add_hif(document: Any, assembly: Assembly) -> str:
    _check(document, "the top level", ("incidences",), TOP)
    for kind, rules in RECORDS.items():
        for index, record in enumerate(document.get(kind, ())):
            _check(record, f"{kind}[{index}]", *rules)
    incidences, nodes = document["incidences"], document.get("nodes", [])
    if document.get("network-type") == "directed" or any("direction" in i for i in incidences):
        raise InputError("The hypergraph is directed. Save it undirected, without directions.")
    if not incidences:
        raise InputError("It holds no contacts: the list of incidences is empty.")

    members = defaultdict(list)
    for incidence in incidences:
        if _weight(incidence) == 0:
            assembly.count("Memberships of weight 0 dropped")
        else:
            members[incidence["edge"]].append(plain_value(incidence["node"]))
    edges, faces = {edge["edge"]: edge for edge in document.get("edges", ())}, []
    for name, group in members.items():
        weight, attributes = _weight(edges.get(name, {})), edges.get(name, {}).get("attrs", {})
        if attributes.get(FACE) and len(set(group)) == len(group) in (2, 3):
            weight = assembly.weights.parse(weight, f"Edge {name!r}") or 1
            faces.append(([assembly.numbers[label] for label in group], weight))
        else:
            times = [attributes.get(x) for x in ("start", "end")]
            times = [x if type(x) in NUMBER else math.nan for x in times]
            assembly.add_group(f"Edge {name!r}", group, weight, attributes.get("kind"), *times)
    if faces:
        rows, weights = zip(*faces)
        assembly.faces = from_sizes([*chain(*rows)], [*map(len, rows)], weights=np.array(weights))
    assembly.add_nodes(plain_value(record["node"]) for record in incidences + nodes)
    ignored = sum(_weight(record) not in (None, 0, 1) for record in incidences + nodes)
    assembly.count("Weights of nodes and memberships ignored", ignored)
    return "hif"


def _weight(record: dict) -> Any:
    # XGI keeps it among the attributes.
    return record.get("weight", record.get("attrs", {}).get("weight"))


def _check(record: Any, where: str, required: tuple, fields: dict[str, tuple]) -> None:
    if not isinstance(record, dict):
        raise InputError(f"It is not valid HIF: {where} must be an object.")
    for name, value in record.items():
        if name not in fields:
            raise InputError(f"It is not valid HIF: {where} has the unknown field {name!r}.")
        # In JSON Schema, 1.0 is an integer.
        kind = int if type(value) is float and value.is_integer() else type(value)
        if kind not in fields[name] and value not in fields[name]:
            allowed = " or ".join(getattr(kind, "__name__", kind) for kind in fields[name])
            raise InputError(f"It is not valid HIF: {name!r} in {where} must be {allowed}.")
    for name in required:
        if name not in record:
            raise InputError(f"It is not valid HIF: {where} lacks the field {name!r}.")


def write_hif(structure: Complex, path: str | Path) -> None:
    """Write a complex as HIF, with an edge for each group, and its weight, kind and times.

    Where the links and triangles do not follow from those, as with timed contacts, each gets a
    further edge with the attribute ``face``. Timed contacts lose their times.

    Parameters
    ----------
    structure
        A hypergraph reads back the same with ``hypergraph=True``.
    path
        The file to write.

    Examples
    --------
    >>> sis.write_hif(sis.read([["Ana", "Bo", "Cy"]]), "friends.json")
    >>> sis.read("friends.json").labels
    ['Ana', 'Bo', 'Cy']
    """
    labels = [_as_id(label) for label in structure.labels]
    groups: list[list] = []
    edges = []
    for part, marks in _parts(structure):
        extras = {name: values.tolist() for name, values in extras_of(part).items()}
        for number, group in enumerate(part):
            given = {x.removesuffix("s"): y[number] for x, y in extras.items()}
            given = {x: y for x, y in given.items() if y == y and y != ""}  # only NaN differs
            weight = {"weight": given.pop("weight")} if "weight" in given else {}
            edges.append({"edge": len(groups), **weight, "attrs": given | marks})
            groups.append(group.tolist())
    people: list[dict] = [{} for _ in labels]
    for name, values in (structure.attributes or {}).items():
        for person, value in zip(people, values):
            person[name] = None if value is None else _as_id(value)
    document = {
        "network-type": "undirected",
        "nodes": [{"node": label, "attrs": person} for label, person in zip(labels, people)],
        "edges": edges,
        "incidences": [{"edge": e, "node": labels[i]} for e, g in enumerate(groups) for i in g],
    }
    write_whole(Path(path), json.dumps(document).encode())


def _parts(structure: Complex) -> list[tuple[Groups, dict]]:
    """The groups to write, and the attributes that mark each of them."""
    if structure.listing and not len(structure.listing.contacts) and structure.faces_follow_listing:
        return [(structure.listing.groups, {})]
    return [(structure.groups, {}), *((x, {FACE: True}) for x in faces_as_groups(structure))]


def _as_id(label: Hashable) -> str | int:
    plain = plain_value(label)
    return plain if type(plain) in ID else str(label)
