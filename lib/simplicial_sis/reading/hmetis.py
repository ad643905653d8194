"""hMETIS: a line of sizes, then one group on each line, as numbers from 1."""

from collections.abc import Iterator
from itertools import islice

from ..common.errors import InputError
from ..common.questions import verbatim
from .assemble import Assembly, check_node_count
from .source import Source

#: The optional third number of the first line: whether groups, and nodes, have weights.
WEIGHT_CODES = {0: (False, False), 1: (True, False), 10: (False, True), 11: (True, True)}


def evidence(source: Source) -> str | None:
    return "Its name ends in .hgr." if source.suffix == ".hgr" and source.head.strip() else None


def read(source: Source, assembly: Assembly) -> str:
    rows = _rows(source)
    _, sizes = next(rows, (0, []))
    code = sizes[2] if len(sizes) == 3 else 0
    if len(sizes) not in (2, 3) or code not in WEIGHT_CODES:
        raise InputError(
            "hMETIS begins with the numbers of groups and of nodes, and perhaps 1, 10 or 11. "
            'For one group on each line without that, give `format="groups"`'
        )
    groups, nodes = sizes[:2]
    check_node_count(nodes)
    weighs_groups, weighs_nodes = WEIGHT_CODES[code]
    found = 0
    for number, members in islice(rows, groups):
        weight = members.pop(0) if weighs_groups else None
        if not all(1 <= member <= nodes for member in members):
            raise InputError(f"Line {number} has a node outside the range from 1 to {nodes:,}.")
        assembly.add_group(f"Line {number}", map(str, members), weight)
        found += 1
    found += sum(1 for _ in rows)
    if found != (expected := groups + nodes * weighs_nodes):
        raise InputError(f"Its first line promises {expected:,} more lines, and {found:,} follow.")
    assembly.add_nodes(map(str, range(1, nodes + 1)))
    assembly.count("Weights of nodes ignored", nodes * weighs_nodes)
    return "hmetis"


def _rows(source: Source) -> Iterator[tuple[int, list[int]]]:
    for number, line in source.lines():
        cells = line.partition("%")[0].split()
        if not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
            raise InputError(
                f"Line {number} ({verbatim(line[:60])}) is not whole numbers, as in hMETIS."
            )
        if cells:
            yield number, list(map(int, cells))
