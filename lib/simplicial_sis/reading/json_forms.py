"""JSON other than HIF: XGI-DATA, Hypergraphx's own form, node-link, and lists of groups."""

from collections.abc import Hashable
from typing import Any

from ..common.errors import InputError
from ..common.questions import verbatim
from . import hif
from .assemble import Assembly
from .containers import add_container
from .json_text import begins_like_json, load_json
from .labels import plain_value
from .networks import add_network, note_ignored, parsing
from .node_attributes import keep_attributes
from .options import Options
from .source import Source


def evidence(source: Source) -> str | None:
    return "It is JSON." if begins_like_json(source) else None


def read(source: Source, assembly: Assembly) -> str:
    document = load_json(source)
    if several := _several(document):
        document = several[source.options.pick(len(several))]
    for reason, (is_of_form, add) in FORMS.items():
        if is_of_form(document):
            assembly.reason = reason
            if source.options.format not in (None, "json"):
                raise InputError(
                    f'It is not {source.options.format}. {reason} Give `format="json"`'
                )
            with parsing("JSON of its kind"):
                return add(document, assembly)
    return _add_plain(document, source.options, assembly)


def _several(document: Any) -> list:
    """The complexes in a document that is a collection of them."""
    if isinstance(document, dict) and _has_a_form(document):
        return []
    items = list(document.values()) if isinstance(document, dict) else document
    if isinstance(items, list) and all(_has_a_form(x) or _lists_groups(x) for x in items):
        return items
    return []


def _has_a_form(document: Any) -> bool:
    return any(is_of_form(document) for is_of_form, _ in FORMS.values())


def _lists_groups(document: Any) -> bool:
    return bool(document) and isinstance(document, list) and all(type(x) is list for x in document)


def _add_plain(document: Any, options: Options, assembly: Assembly) -> str:
    """Lists and dictionaries follow the rules of the same ones in Python."""
    if options.format == "json":
        options.format = "groups" if isinstance(document, dict) else None
    if not isinstance(document, list | dict):
        raise InputError("It is JSON, but holds no list of groups.")
    format = add_container(document, options, assembly, from_json=True)
    return "json" if format == "groups" else format


def _label(value: Any) -> Hashable:
    if type(value) is list:  # which was a tuple before it was saved
        return tuple(map(_label, value))
    if (label := plain_value(value)) is None or isinstance(label, dict):
        raise InputError(f"It has {verbatim(str(value)[:40])} in place of a node.")
    return label


def _is_xgi_data(document: Any) -> bool:
    return isinstance(document, dict) and "edge-dict" in document


def _add_xgi_data(document: dict, assembly: Assembly) -> str:
    attributes = document.get("edge-data", {})
    for edge, members in document["edge-dict"].items():
        if not isinstance(members, list) or any(isinstance(m, list) for m in members):
            raise InputError(f"Edge {edge!r} is not a list of nodes. It may be directed.")
        # JSON's keys are text, so members must be too if they are to match the nodes' data.
        labels = [str(_label(member)) for member in members]
        assembly.add_group(f"Edge {edge!r}", labels, attributes.get(edge, {}).get("weight"))
    nodes = document.get("node-data", {})
    assembly.add_nodes(map(str, nodes))
    if isinstance(nodes, dict):
        keep_attributes(((x, y) for x, y in nodes.items() if isinstance(y, dict)), assembly)
    ignored = (name for edge in attributes.values() for name in edge if name != "weight")
    note_ignored("edges", ignored, assembly)
    return "json"


def _is_hypergraphx(document: Any) -> bool:
    first = document[0] if isinstance(document, list) and document else None
    return isinstance(first, dict) and bool({"hypergraph_type", "hypergraph_metadata"} & set(first))


def _add_hypergraphx(document: list, assembly: Assembly) -> str:
    kind = next(record["hypergraph_type"] for record in document if "hypergraph_type" in record)
    if kind == "DirectedHypergraph":
        raise InputError("The hypergraph is directed. Save it undirected.")
    if kind != "Hypergraph":
        assembly.notes.append(f"The times or layers of a {kind} were merged.")
    for number, record in enumerate(document, 1):
        if record.get("type") == "edge":
            weight = (record.get("metadata") or {}).get("weight")
            assembly.add_group(f"Record {number}", map(_label, record["interaction"]), weight)
    nodes = {_label(x["idx"]): x.get("metadata") for x in document if x.get("type") == "node"}
    assembly.add_nodes(nodes)
    keep_attributes(((x, y) for x, y in nodes.items() if isinstance(y, dict)), assembly)
    return "json"


def _links_key(document: Any) -> str | None:
    """Where a node-link document has its links. Older files say "links" for "edges"."""
    if isinstance(document, dict) and isinstance(document.get("nodes"), list):
        for key in "edges", "links":
            links = document.get(key)
            if isinstance(links, list) and all(type(x) is dict and "source" in x for x in links):
                return key
    return None


def _add_node_link(document: dict, assembly: Assembly) -> str:
    key, nodes = _links_key(document), document["nodes"]
    ends = {_label(link[end]) for link in document[key] for end in ("source", "target")}
    # D3 lets links name a node by its id, its name, or its position in the list.
    fields = [field for field in ("id", "name") if all(field in node for node in nodes)]
    used = [field for field in fields if ends <= {_label(node[field]) for node in nodes}]
    if not used and not ends <= set(range(len(nodes))):
        raise InputError("Its links name nodes that are not in its list of nodes.")
    positions = list(range(len(nodes)))
    names = [_label(node[(used or fields)[0]]) for node in nodes] if fields else positions
    if not used and len(set(names)) < len(nodes):
        names = positions
    links = [([_label(link[end]) for end in ("source", "target")], link) for link in document[key]]
    labels = dict(zip(names if used else positions, names))
    described = {x: y for x, y in zip(names if used else positions, nodes) if isinstance(y, dict)}
    add_network(labels, links, bool(document.get("directed")), assembly, described)
    return "json"


#: Each form that names itself: its evidence in words, the test for it, and its reader.
FORMS: dict[str, tuple] = {
    hif.REASON: (hif.is_hif, hif.add_hif),
    "It is JSON with XGI-DATA's edge-dict.": (_is_xgi_data, _add_xgi_data),
    "It is JSON with Hypergraphx's hypergraph_type.": (_is_hypergraphx, _add_hypergraphx),
    "It is JSON with nodes, and links from a source to a target.": (_links_key, _add_node_link),
}
