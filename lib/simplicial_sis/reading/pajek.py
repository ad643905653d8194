"""Pajek's networks, alone or in a project."""

import re

from ..common.errors import InputError
from ..common.questions import verbatim
from .assemble import Assembly, check_node_count
from .networks import Edge, add_network, named
from .source import Source

START = re.compile(r"(?:\s*+(?:%|\*network).*+)*+\s*+\*vertices\s+\d", re.IGNORECASE)
VERTEX = re.compile(r"""(?P<number>\d+)(?:\s+(?:"(?P<quoted>[^"]*)"|(?P<bare>\S+)))?""")
LINK_SECTIONS = "*edges", "*arcs", "*edgeslist", "*arcslist"
#: These parts of a project describe the vertices, up to the next network.
OF_VERTICES = "*partition", "*vector", "*permutation", "*cluster", "*hierarchy"


def evidence(source: Source) -> str | None:
    return "It opens with Pajek's *Vertices." if START.match(source.head) else None


def read(source: Source, assembly: Assembly) -> str:
    section, is_directed = "", False
    vertices: dict[str, dict] = {}
    edges: list[Edge] = []
    for number, line in source.lines():
        first, *others = line.split() or ["%"]
        is_heading, place = first.startswith("*"), f"line {number} ({verbatim(line[:60])})"
        if first.startswith("%") or section in OF_VERTICES and first.lower() != "*network":
            continue
        section = first.lower() if is_heading else section
        if section == "*vertices" and not vertices and re.fullmatch(r"\d{1,18}", " ".join(others)):
            check_node_count(int(others[0]))
            vertices = {str(vertex + 1): {} for vertex in range(int(others[0]))}
        elif is_heading and section not in ("*network", *LINK_SECTIONS, *OF_VERTICES):
            raise InputError(
                f"In {place}, a part of Pajek's format starts that is not read. Save one network "
                "of one mode, with *Edges or *Arcs."
            )
        elif is_heading:
            assembly.count("Partitions and vectors ignored", section in OF_VERTICES)
        elif (
            section == "*vertices" and (vertex := VERTEX.match(line.strip())) and first in vertices
        ):
            vertices[first] = {"name": vertex["quoted"] or vertex["bare"]}
            has_more = vertex.end() < len(line.strip())
            assembly.count("Vertices whose drawing or attributes were ignored", has_more)
        else:
            is_list = section.endswith("list")
            partners = others if is_list else others[:1]
            is_link = section in LINK_SECTIONS and (others or is_list)
            if not is_link or not vertices.keys() >= {first, *partners}:
                raise InputError(f"It is not valid Pajek: {place} is no link between its vertices.")
            # The weight may be left out, before the way to draw the link.
            weights = [x for x in others[1:2] if not is_list and not x.isalpha()]
            edges += [((first, other), dict(zip(["weight"], weights))) for other in partners]
            is_directed |= section.startswith("*arcs")
    add_network(named(vertices), edges, is_directed, assembly)
    return "pajek"
