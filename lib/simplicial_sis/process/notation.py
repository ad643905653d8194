"""Reading a reaction's text, such as "S + 2I -> 3I" or "S -> I by I in household"."""

import re
from collections import Counter
from typing import NamedTuple

from ..common.errors import InputError

STATE = re.compile(r"[A-Za-z][A-Za-z0-9]*")
TERM = re.compile(rf"\s*(?P<count>[1-9]\d*)?\s*(?P<state>{STATE.pattern})\s*")
IN_GROUPS = re.compile(
    rf"\s*(?P<target>{STATE.pattern})\s+by\s+(?P<counted>{STATE.pattern}(\s*,\s*{STATE.pattern})*)"
    r"(\s+in\s+(?P<kind>\S.*?))?\s*"
)
ARROW = re.compile("->|→")
#: The nodes of a triangle.
MAX_NODES = 3


class Stage(str):
    """The name of one stage of a state, such as I_2. No state of a user's has such a name."""


def state_of(stage: str) -> str:
    """The state to which a stage belongs. Any other state belongs to itself."""
    return stage.partition("_")[0]


class Change(NamedTuple):
    """One node goes from ``source`` to ``target``, while its ``partners`` stay as they are.

    In a group, it is driven by its fellow members in the ``counted`` states instead.
    """

    source: str
    target: str
    partners: tuple[str, ...]
    counted: tuple[str, ...] = ()
    kind: str | None = None


def parse(text: str) -> Change:
    sides = ARROW.split(text) if isinstance(text, str) else []
    if len(sides) != 2:
        raise InputError(f"Reaction {text!r} needs one arrow, as in 'S + I -> 2I'.")
    if found := IN_GROUPS.fullmatch(sides[1]):
        if not STATE.fullmatch(source := sides[0].strip()) or source == found["target"]:
            raise InputError(f"Reaction {text!r} must change one node, as in 'S -> I by I'.")
        counted = tuple(sorted(set(STATE.findall(found["counted"]))))
        return Change(source, found["target"], (), counted, found["kind"])
    before = _count_states(sides[0], text)
    after = _count_states(sides[1], text)
    if before.total() != after.total():
        raise InputError(
            f"Reaction {text!r} has {before.total()} node(s) on the left and {after.total()} "
            "on the right. Nodes are neither made nor removed."
        )

    lost, gained, kept = before - after, after - before, before & after
    if lost.total() != 1:
        raise InputError(
            f"Reaction {text!r} changes {lost.total()} nodes. Exactly one must change."
        )
    (source,) = lost
    (target,) = gained
    if before.total() > MAX_NODES:
        raise InputError(
            f"Reaction {text!r} has more nodes than the three of a triangle. "
            + _advice_for_groups(source, target, kept)
        )
    return Change(source, target, partners=tuple(sorted(kept.elements())))


def _advice_for_groups(source: str, target: str, partners: Counter[str]) -> str:
    """The reaction in groups that comes closest to one with these partners."""
    needed = partners.total()
    advice = (
        f"For larger groups, write '{source} -> {target} by {', '.join(sorted(partners))}', and "
        f"multiply its rate by (i >= {needed}). It then acts in each group in which at least "
        f"{needed} fellow members are {' or '.join(sorted(partners))}"
    )
    mixture = " in any mixture" if len(partners) > 1 else ""
    return f"{advice}{mixture}, so it needs groups of {needed + 1} or more."


def _count_states(side: str, text: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for term in side.split("+"):
        match = TERM.fullmatch(term)
        if not match:
            raise InputError(f"Reaction {text!r}: {term.strip()!r} is not a term like 'I' or '2I'.")
        counts[match["state"]] += int(match["count"] or 1)
    return counts
