"""What the formats of networks share: nodes and edges, each with its attributes."""

import re
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from ..common.errors import InputError
from ..common.questions import verbatim
from .assemble import Assembly
from .labels import label_of
from .node_attributes import keep_all_but_names
from .source import Source

#: What may stand before the root of an XML document.
PROLOGUE = r"\s*(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\[]|\[.*?\])*+>)\s*)*+"
#: The attributes in which tools keep a node's name, and an edge's weight.
NAMING_ATTRIBUTES = "name", "label"
WEIGHT_ATTRIBUTES = "weight", "Weight", "WEIGHT", "value", "Value"
#: What describes an edge without weighing it.
PLAIN_ATTRIBUTES = {"id", "key", "label", "source", "target", "type", "kind", "start", "end"}
DIRECTED = "The network is directed. The links' direction was dropped."

#: An edge's members and its attributes.
Edge = tuple[Iterable[Hashable], Mapping[str, Any]]


def xml_root(source: Source) -> str | None:
    """The name of the first element, if the file begins like XML."""
    root = re.match(PROLOGUE + r"<(?:\w+:)?(\w+)[\s>/]", source.head, re.DOTALL)
    return root[1] if root else None


def parse_xml(source: Source, format: str) -> ElementTree.Element:
    document = source.document()
    # A few entities can unfold into gigabytes, or name other files.
    if "<!ENTITY" in document:
        raise InputError("It declares XML entities, which are refused. Save it without them.")
    with parsing(format):
        return ElementTree.fromstring(document.lstrip())


@contextmanager
def parsing(format: str) -> Iterator[None]:
    """Turn a parser's failure into a message. On damaged files they fail in many ways."""
    try:
        with warnings.catch_warnings(action="ignore"):  # they concern attributes we do not use
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = str(error)[:200] or "it ends too soon"
        raise InputError(f"It is not valid {format}: {cause}") from None


def add_network(
    labels: Mapping[Any, Hashable],
    edges: Iterable[Edge],
    is_directed: bool,
    assembly: Assembly,
    nodes: Mapping[Any, Mapping] | None = None,
) -> None:
    """``labels`` has each node's label, and ``nodes`` its attributes.

    An edge may name other nodes, which keep their ids.
    """
    unused: set[str] = set()
    for ends, attributes in edges:
        members = [labels.get(end, end) for end in ends]
        name = next((name for name in WEIGHT_ATTRIBUTES if name in attributes), "weight")
        unused |= attributes.keys() - PLAIN_ATTRIBUTES - {name}
        place = f"The edge of {verbatim(', '.join(map(str, members[:3])))}"
        assembly.add_group(place, members, attributes.get(name), attributes.get("kind"))
    assembly.add_nodes(labels.values())
    keep_all_but_names(labels, nodes or {}, assembly)
    if is_directed:
        assembly.notes.append(DIRECTED)
    note_ignored("edges", unused, assembly)


def note_ignored(owners: str, attributes: Iterable, assembly: Assembly) -> None:
    if names := ", ".join(sorted(set(map(str, attributes))))[:200]:
        assembly.notes.append(f"Attributes of {owners} ignored: {verbatim(names)}.")


def named(nodes: Mapping[Any, Mapping[str, Any]]) -> dict[Any, str]:
    """Call the nodes by their names, if each has one of its own, and else by their ids."""
    for attribute in NAMING_ATTRIBUTES:
        names = {node: label_of(str(data.get(attribute))) for node, data in nodes.items()}
        if all(names.values()) and len(set(names.values())) == len(names):
            return names
    return {node: str(node) for node in nodes}


def edges_of(graph: Any) -> Iterator[Edge]:
    """The edges of a graph of NetworkX."""
    return (((a, b), attributes) for a, b, attributes in graph.edges(data=True))
