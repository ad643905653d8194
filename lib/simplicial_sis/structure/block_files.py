"""Blocks, and any classes of nodes, from a TOML file. The file is data: nothing in it is run."""

from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.files import load_toml
from .block import COMMON, Block

#: The tables that a file may repeat, and the keys of each.
KEYS = {"block": ("name", "links", "triangles", "count"), "class": ("places", "share")}


def read_blocks(path: Path) -> tuple[dict[Block, Any] | list[Block], dict[tuple, Any]]:
    """The blocks, with their counts if they have any, and the share of each class of nodes."""
    if not path.is_file():
        raise InputError("There is no such file of blocks.")
    content = load_toml(path)
    if unknown := content.keys() - KEYS:
        raise InputError(
            f"The key {min(unknown)!r} is unknown. Such a file holds only tables [[block]] and "
            "[[class]]. Give `n` and `memberships` beside it."
        )
    listed, classes = _tables(content, "block"), _classes(_tables(content, "class"))
    if not listed:
        raise InputError("It has no [[block]].")
    counts: dict[Block, Any] = {}
    # The classes settle the counts, so those may be left out.
    needs_counts = not classes or any("count" in table for table in listed)
    for number, table in enumerate(listed, start=1):
        try:
            if (block := _block(table)) in counts:
                raise InputError("It repeats an earlier one. Merge them, or name them apart.")
            if needs_counts and "count" not in table:
                raise InputError("It needs a count: how many of them a node is in, on average.")
        except InputError as error:
            raise InputError(f"Block {number}: {error}") from None
        counts[block] = table.get("count")
    roles = [name for block in counts for name in block.role_names]
    for number, places in enumerate(classes, start=1):
        if len(places) != len(roles):
            raise InputError(
                f"Class {number} has {len(places)} numbers of places. It needs one for each role: "
                f"{', '.join(roles)}."
            )
    return counts if needs_counts else list(counts), classes


def _tables(content: dict[str, Any], kind: str) -> list[dict[str, Any]]:
    tables = content.get(kind, [])
    if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
        raise InputError(f"Begin each {kind} with the line [[{kind}]], in double brackets.")
    for number, table in enumerate(tables, start=1):
        if unknown := table.keys() - KEYS[kind]:
            raise InputError(
                f"{kind.capitalize()} {number}: The key {min(unknown)!r} is unknown. The keys are "
                f"{', '.join(KEYS[kind])}."
            )
    return tables


def _block(table: dict[str, Any]) -> Block:
    if "links" in table or "triangles" in table:
        return Block(table.get("links", []), table.get("triangles", []), table.get("name"))
    if str(table.get("name")) not in COMMON:
        raise InputError(f"It needs links or triangles, or one of the names {', '.join(COMMON)}.")
    return Block.named(table["name"])


def _classes(tables: list[dict[str, Any]]) -> dict[tuple, Any]:
    shares: dict[tuple, Any] = {}
    for number, table in enumerate(tables, start=1):
        places = table.get("places")
        is_flat = isinstance(places, list) and all(type(each) is int for each in places)
        if not (is_flat and "share" in table):
            raise InputError(
                f"Class {number} needs a share, and a whole number of places for each role, as in "
                "share = 0.5 and places = [2, 1, 1]."
            )
        if tuple(table["places"]) in shares:
            raise InputError(f"Class {number} repeats an earlier one. Merge them.")
        shares[tuple(table["places"])] = table["share"]
    return shares
