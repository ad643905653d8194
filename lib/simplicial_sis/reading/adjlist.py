"""Adjacency lists: on each line a node, and then its neighbours. They are read as tables."""

import re

from ..common.errors import InputError
from .assemble import Assembly
from .source import Source
from .tables import text_table

#: NetworkX starts its file with the command, the time, and the graph's name.
NETWORKX_COMMENT = re.compile(r"#.*\n# GMT \w{3} \w{3} .*\n#")


def evidence(source: Source) -> str | None:
    if source.suffix in (".adjlist", ".adjl"):
        return f"Its name ends in {source.suffix}."
    if NETWORKX_COMMENT.match(source.head):
        return "It begins with the comment that NetworkX writes above an adjacency list."
    return None


def read(source: Source, assembly: Assembly) -> str:
    table = text_table.TextTable(source)
    if NETWORKX_COMMENT.match(source.head):
        table.header = []
        starts = [cells[0] for _, cells in table.all_rows()]
        if len(set(starts)) < len(starts):
            raise InputError(
                "A node starts two lines, which NetworkX never writes here. Its names may hold "
                "spaces, or its lines attributes. Save the network as GraphML."
            )
    source.options.format, reason = "adjlist", assembly.reason
    text_table.add_table(table, source.options, assembly)
    assembly.reason = reason
    return "adjlist"
