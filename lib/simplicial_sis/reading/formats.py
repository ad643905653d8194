"""The list of file formats, which the command line can show without loading their readers."""

from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    from .assemble import Assembly
    from .source import Source

#: Each format, and the module that reads it. They are asked for evidence in this order.
FORMATS = {
    "gexf": "gexf",
    "graphml": "graphml",
    "gml": "gml",
    "pajek": "pajek",
    "hif": "hif",
    "json": "json_forms",
    "mtx": "matrix_market",
    "edgelist": "edgelist",
    "benson": "benson",
    "hmetis": "hmetis",
    "adjlist": "adjlist",
    "contacts": "tables.text_table",
    "groups": "tables.text_table",
    "memberships": "tables.text_table",
    "matrix": "tables.text_table",
    "incidence": "tables.text_table",
}
#: What a table can mean, be it in a file or in memory.
TABLES = "contacts", "groups", "memberships", "adjlist", "matrix", "incidence"
#: These are known by their content, which ``format`` cannot overrule.
SIGNED = "gexf", "graphml", "gml", "pajek", "hif", "json", "mtx", "edgelist"
#: Those among them that hold a table, and which of its meanings they can have.
HOLD_TABLES = {
    "json": TABLES,
    "mtx": ("matrix", "incidence"),
    "edgelist": ("groups",),
}


class Reader(Protocol):
    """The two functions of every such module."""

    def evidence(self, source: "Source") -> str | None:
        """What shows that the file is of this format, as a sentence, or None if nothing does."""

    def read(self, source: "Source", assembly: "Assembly") -> str:
        """Add the file's groups or contacts to the assembly, and return the format's name."""


def reader(format: str) -> Reader:
    return cast(Reader, import_module(f".{FORMATS[format]}", __package__))
