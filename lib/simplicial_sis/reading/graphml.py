"""GraphML, which igraph, yEd and Cytoscape save. A graph in a node adds to the one around it."""

from typing import Any
from xml.etree.ElementTree import Element

from ..common.errors import InputError
from .assemble import Assembly
from .networks import Edge, add_network, named, parse_xml, parsing, xml_root
from .source import Source


def evidence(source: Source) -> str | None:
    return "It is XML whose root is graphml." if xml_root(source) == "graphml" else None


def read(source: Source, assembly: Assembly) -> str:
    root = parse_xml(source, "GraphML")
    if not (graphs := root.findall("{*}graph")):
        raise InputError("It holds no contacts: there is no graph in it.")
    graph = graphs[source.options.pick(len(graphs))]
    # yEd keeps a node's label in its drawing, under a key without a name.
    names = {key.get("id"): key.get("attr.name", "label") for key in root.findall("{*}key")}
    defaults = {
        names[key.get("id")]: default.text
        for key in root.findall("{*}key")
        for default in key.findall("{*}default")
        if key.get("for") != "node"
    }

    def data_of(item: Element) -> dict[str, Any]:
        data = item.findall("{*}data")
        return {names[x.get("key")]: text for x in data if (text := "".join(x.itertext()).strip())}

    with parsing("GraphML"):
        labels = named({node.attrib["id"]: data_of(node) for node in graph.iterfind(".//{*}node")})
        edges: list[Edge] = [
            ((edge.attrib["source"], edge.attrib["target"]), defaults | data_of(edge))
            for edge in graph.iterfind(".//{*}edge")
        ]
        for edge in graph.iterfind(".//{*}hyperedge"):
            members = [end.attrib["node"] for end in edge.findall("{*}endpoint")]
            edges.append((members, defaults | data_of(edge)))
    is_directed = graph.get("edgedefault") == "directed" or graph.findall(".//*[@directed='true']")
    add_network(labels, edges, bool(is_directed), assembly)
    return "graphml"
