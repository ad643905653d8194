"""What NetworkX's write_edgelist writes by default: two nodes, and a dictionary of attributes."""

import re
from ast import literal_eval

from ..common.errors import InputError
from ..common.questions import verbatim
from .assemble import Assembly
from .labels import label_of
from .networks import add_network, parsing
from .source import Source
from .tables.dialect import find_dialect

LINK = re.compile(r"(?P<ends>[^{]+?)[\s,;|](?P<attributes>\{('.*)?\})\s*")
#: NumPy 2 prints its numbers as np.float64(0.5), which NetworkX writes and cannot read back.
NUMPY_NUMBER = re.compile(r"np\.\w+\(([^()]*)\)")


def evidence(source: Source) -> str | None:
    lines = (line for line in source.head.split("\n") if _holds_data(line))
    if LINK.fullmatch(next(lines, "")):
        return "Its lines end in a dictionary of attributes, as NetworkX writes them."
    return None


def read(source: Source, assembly: Assembly) -> str:
    first_link = LINK.search(source.head)
    dialect = find_dialect(source.head[: first_link.start("attributes")] if first_link else "")
    edges = []
    for number, line in source.lines():
        if _holds_data(line):
            link = LINK.fullmatch(line)
            ends = list(map(label_of, dialect.cells(number, link["ends"]))) if link else []
            if not link or len(ends) != 2 or not all(ends):
                raise InputError(
                    f"Line {number} ({verbatim(line[:60])}) is not two nodes and their attributes. "
                    "If names hold spaces, save the network as GraphML."
                )
            with parsing("as an edge list"):
                edges.append(
                    (ends, dict(literal_eval(NUMPY_NUMBER.sub(r"\1", link["attributes"]))))
                )
    add_network({}, edges, False, assembly)
    return "groups"


def _holds_data(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith("#")
