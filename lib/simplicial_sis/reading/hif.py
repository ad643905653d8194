"""The Hypergraph Interchange Format (HIF), read and written."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.files import write_whole
from ..common.times.calendar import READ_AGAIN
from ..structure.complex import Complex
from ..structure.groups import extras_of, from_sizes
from ..structure.protocol import check_complex
from .assemble import Assembly
from .hif_metadata import Weighted, metadata_of, read_metadata
from .json_text import load_json
from .labels import plain_value
from .networks import note_ignored
from .node_attributes import keep_attributes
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
#: In files of an earlier release, it marks an edge that is no group, but a link or a triangle.
FACE = "face"
#: The attributes of an edge that are read.
OF_EDGES = {"weight", "kind", "start", "end", FACE}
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
    edges = {edge["edge"]: edge for edge in document.get("edges", ())}
    weighted = [(group, _weight(edges.get(name, {}))) for name, group in members.items()]
    faces, are_counts = read_metadata(document, weighted, assembly)
    for name, (group, weight) in zip(members, weighted):
        attributes = edges.get(name, {}).get("attrs", {})
        if attributes.get(FACE) and len(set(group)) == len(group) in (2, 3):
            faces.append((group, weight))
            continue
        times = [attributes.get(x) for x in ("start", "end")]
        times = [x if type(x) in NUMBER else math.nan for x in times]
        for given in repeat(None, int(weight)) if are_counts else [weight]:
            assembly.add_group(f"Edge {name!r}", group, given, attributes.get("kind"), *times)
    if faces:
        _add_faces(faces, assembly)
    assembly.add_nodes(plain_value(record["node"]) for record in incidences + nodes)
    keep_attributes(((plain_value(x["node"]), x.get("attrs", {})) for x in nodes), assembly)

    # A weight among a node's attributes is kept as one of them.
    weights = [*map(_weight, incidences), *(node.get("weight") for node in nodes)]
    ignored = sum(weight not in (None, 0, 1) for weight in weights)
    assembly.count("Weights of nodes and memberships ignored", ignored)
    note_ignored("edges", _attribute_names(edges.values()) - OF_EDGES, assembly)
    note_ignored("memberships", _attribute_names(incidences) - {"weight"}, assembly)
    return "hif"


def _add_faces(faces: list[Weighted], assembly: Assembly) -> None:
    members = [assembly.numbers[label] for face, _ in faces for label in face]
    weights = [assembly.weights.parse(x, f"The face {face}") or 1 for face, x in faces]
    assembly.faces = from_sizes(members, [len(x) for x, _ in faces], weights=np.array(weights))


def _attribute_names(records: Iterable[dict]) -> set[str]:
    return {name for record in records for name in record.get("attrs", ())}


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
    """Write a complex as HIF: an edge for each distinct group, and the nodes' attributes.

    An edge has the group's total weight, and any kind. A group that was listed with times has an
    edge for each time, but timed contacts lose theirs. Links and triangles that do not follow from
    the groups go into the metadata, where :func:`read` finds them. If another tool has changed the
    groups since, :func:`read` says so, and makes the links and triangles anew. Attributes keep
    their types, so those from a table of text stay text.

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
    structure = check_complex(structure, "write_hif")
    ids, listing = [_as_id(label) for label in structure.labels], structure.listing
    groups = structure.groups
    if listing and listing.groups.starts is not None and not len(listing.contacts):
        listing.calendar.require_dates(READ_AGAIN)
        groups = listing.groups
    members = [[ids[node] for node in group.tolist()] for group in groups]
    extras = {x.removesuffix("s"): y.tolist() for x, y in extras_of(groups).items()}
    weights = extras.setdefault("weight", [1.0] * len(groups))
    edges = []
    for number, weight in enumerate(weights):
        given = {name: values[number] for name, values in extras.items()}
        # HIF has a field for the weight, but XGI looks among the attributes. Only NaN differs.
        attributes = {x: y for x, y in given.items() if y == y and y != ""}
        edges.append({"edge": number, "weight": weight, "attrs": attributes})
    people: list[dict] = [{} for _ in ids]
    for name, values in (structure.attributes or {}).items():
        for person, value in zip(people, values):
            person[str(name)] = _as_json(value)
    document = {
        "network-type": "undirected",
        "metadata": metadata_of(structure, ids, list(zip(members, weights))),
        "nodes": [{"node": label, "attrs": person} for label, person in zip(ids, people)],
        "edges": edges,
        "incidences": [{"edge": e, "node": x} for e, group in enumerate(members) for x in group],
    }
    write_whole(Path(path), json.dumps(document).encode())


def _as_json(value: Any) -> Any:
    """An attribute as it is, or as text if JSON has no such value."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return list(map(_as_json, value))
    if isinstance(value, dict):
        return {str(name): _as_json(x) for name, x in value.items()}
    if isinstance(value, float) and math.isfinite(value):
        return value
    plain = plain_value(value)
    is_number = isinstance(plain, int) or isinstance(plain, float) and math.isfinite(plain)
    return plain if plain is None or is_number else str(plain)


def _as_id(label: Hashable) -> str | int:
    plain = plain_value(label)
    return plain if type(plain) in ID else str(label)
