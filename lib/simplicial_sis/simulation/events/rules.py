"""The rates at which the event loop tries items, and what stands between a try and a change.

Items and cells are defined in ``items.py``. A rate with attributes is tried as if every node had
the highest, and the node that is drawn accepts with the chance of its own rate over that. A rate
with m stages is tried m times as often, and only every m-th try changes the node.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .items import Items

#: In place of where a cell's chances begin, if all nodes accept.
ALWAYS = -1


class Rules(NamedTuple):
    """What the compiled loop reads of the rates, at one set of their values."""

    #: The rate of tries for one source, in each cell.
    table: np.ndarray
    #: Each reaction's number of stages.
    stages: np.ndarray
    #: A node accepts with ``chances[first_chance[cell] + types[reaction, node]]``. Without
    #: attributes, these three are empty.
    chances: np.ndarray
    first_chance: np.ndarray
    types: np.ndarray


def types_of(items: Items) -> np.ndarray:
    """For each reaction, each node's type. It has no rows if no rate has attributes."""
    reactions = items.process.reactions if items.process.attributes else ()
    types = np.zeros((len(reactions), items.structure.n), np.int32)
    for row, reaction in zip(types, reactions):
        row[:] = reaction.people.types if reaction.people else 0
    return types


def rule_book(items: Items) -> Callable[..., Rules]:
    """From the values of the names, as keywords, to the rules. Runs share the last few of those."""
    types = types_of(items)
    return lru_cache(maxsize=8)(lambda **values: _rules_at(items, types, values))


def _rules_at(items: Items, types: np.ndarray, values: Mapping[str, Any]) -> Rules:
    """The rules at these ``values`` of the names in the rates, for nodes of these ``types``."""
    table, reactions = items.table(values), items.process.reactions
    chances, first_chance = np.empty(0), np.full(len(table) if len(types) else 0, ALWAYS)
    for reaction, (cells, n, i, _) in zip(reactions, items.cells):
        if reaction.stages > 1:
            table[cells] *= reaction.stages
        if reaction.people and len(cells):
            # Mostly one row of chances serves all cells.
            rows = np.atleast_2d(reaction.relative_rates(values, n, i))
            first_chance[cells] = len(chances) + rows.shape[1] * np.arange(len(rows))
            chances = np.append(chances, rows)
    stages = np.array([reaction.stages for reaction in reactions])
    return Rules(table, stages, chances, first_chance, types)
