"""The checks of what :class:`Blocks` is given: its blocks, their counts, and any classes."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ..common.checks import check_number
from ..common.errors import InputError
from .block import Block
from .keys import MAX_NODES

#: For each class of nodes, which is its number of places in each role, its share of the nodes.
Table = Mapping[tuple[int, ...], float]
#: Two mean counts of one block agree if they differ by less than this part, as from rounded shares.
AGREE = 1e-4


def short(number: Any) -> str:
    """A count as text. It may be a SymPy expression."""
    return f"{number:g}" if isinstance(number, float) else str(number)


def role_names(blocks: Iterable[Block]) -> tuple[str, ...]:
    return tuple(name for block in blocks for name in block.role_names)


def check_blocks(given: Any) -> list[Block]:
    """The blocks, each with a name of its own. If several have none, they are numbered."""
    is_listed = isinstance(given, Mapping | Sequence) and not isinstance(given, str)
    if not (is_listed and given and all(isinstance(each, Block | str) for each in given)):
        raise InputError(
            "Give a count for each Block, or for each name of a common one, as in "
            "{'link': 2, 'diamond': 2}."
        )
    blocks = [Block.named(each) if isinstance(each, str) else each for each in given]
    unnamed = [place for place, block in enumerate(blocks) if block.name == "block"]
    for place, letter in zip(unnamed, "ABCDEFGHIJKLMNOPQRSTUVWXYZ" * (len(unnamed) > 1)):
        blocks[place] = Block(blocks[place].links, blocks[place].triangles, f"block {letter}")
    for names in [block.name for block in blocks], role_names(blocks):
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"Two blocks are called {twice[0]!r}. Merge them, or rename one.")
    return blocks


def check_block_count(block: Block, count: Any) -> Any:
    """A float, or a SymPy expression as it is."""
    if getattr(count, "free_symbols", None):
        return count
    number = count if isinstance(count, Real) and not isinstance(count, bool) else repr(count)
    return check_number(f"The count of {block.name!r}", number, high=MAX_NODES)


def check_tail(memberships: str | Table, n: int, **given: float | None) -> dict[str, float]:
    tail = {name: check_number(name, value) for name, value in given.items() if value is not None}
    if tail and memberships != "heavy-tailed":
        raise InputError(
            f"`{min(tail)}` shapes a heavy tail, so it needs heavy-tailed memberships."
        )
    if "spread" in tail:
        check_number("spread", tail["spread"], low=1, high=n)
    return tail


def check_suits(block: Block, count: Any, memberships: str | Table) -> None:
    """Refuse a count that these memberships cannot have."""
    if not isinstance(count, float):
        if memberships == "heavy-tailed":
            raise InputError("A heavy tail is rounded to whole places, so it takes no symbols.")
        return
    step = block.size // np.gcd.reduce([len(role) for role in block.roles])
    if memberships == "fixed" and count % step:
        allowed = f"a multiple of {step}" if step > 1 else "a whole number"
        roles = ", ".join(str(list(role)) for role in block.roles)
        raise InputError(
            f"The block {block.name!r} has {block.size} nodes, in the roles {roles}. With fixed "
            "memberships, a node has a whole number of places in each role. So the count must be "
            f"{allowed}, not {count:g}. Or give a table of classes."
        )


def counts_in(classes: Table, blocks: list[Block], given: list[Any]) -> list[float]:
    """Each block's count, from the ``classes``. They must fill all its roles equally often."""
    means = iter(np.array(list(classes.values())) @ np.array(list(classes)))
    counts = []
    for block, stated in zip(blocks, given or [None] * len(blocks)):
        places = [float(next(means)) for _ in block.roles]
        count = sum(places)
        needed = [count * len(role) / block.size for role in block.roles]
        if not np.allclose(places, needed, rtol=AGREE, atol=0):
            raise InputError(
                f"The classes give a node {_listed(places)} places in the roles of {block.name!r} "
                f"on average. To fill whole blocks, those must be in proportion to the roles' "
                f"sizes, as {_listed(needed)} are."
            )
        if stated is not None and not (
            isinstance(stated, float) and abs(stated - count) <= AGREE * count
        ):
            raise InputError(
                f"The count of {block.name!r} is {short(stated)}, but the classes make it "
                f"{count:g}. With classes, leave the counts out."
            )
        counts.append(count)
    return counts


def _listed(numbers: list[float]) -> str:
    return " and ".join(f"{number:g}" for number in numbers)
