"""A contagion process, as a list of states and reactions."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from ..errors import InputError
from .symbols import beta, beta_delta, mu

STATE = r"[A-Za-z][A-Za-z0-9]*"


@dataclass(frozen=True, init=False)
class Reaction:
    """One node changes its state: alone, along a link, or inside a triangle.

    ``Reaction("I -> S", mu)`` is spontaneous, ``Reaction("S + I -> 2I", beta)`` needs a link and
    ``Reaction("S + 2I -> 3I", beta_delta)`` a triangle. The rate is a SymPy expression or a number.
    """

    text: str
    rate: sp.Expr
    source: str
    target: str
    partners: tuple[str, ...]

    def __init__(self, text: str, rate: sp.Expr | float) -> None:
        sides = re.split("->|→", text) if isinstance(text, str) else []
        if len(sides) != 2:
            raise InputError(f"Reaction {text!r} needs one arrow, as in 'S + I -> 2I'.")
        before, after = (_count_states(side, text) for side in sides)
        if before.total() != after.total():
            raise InputError(
                f"Reaction {text!r} has {before.total()} node(s) on the left and {after.total()} "
                "on the right. Nodes are neither made nor removed."
            )
        if before.total() > 3:
            raise InputError(f"Reaction {text!r} has more nodes than the three of a triangle.")
        if (changed := (before - after).total()) != 1:
            raise InputError(f"Reaction {text!r} changes {changed} nodes. Exactly one must change.")
        value = sp.sympify(rate) if isinstance(rate, sp.Expr | int | float) else sp.nan
        if value.is_negative or (value.is_number and not value.is_real):
            raise InputError(
                f"The rate of {text!r} must be a SymPy symbol or a number of at least 0, "
                f"not {rate!r}."
            )
        (source,), (target,) = before - after, after - before
        partners = tuple(sorted((before & after).elements()))
        vars(self).update(text=text, rate=value, source=source, target=target, partners=partners)


def _count_states(side: str, text: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for term in side.split("+"):
        match = re.fullmatch(rf"\s*([1-9]\d*)?\s*({STATE})\s*", term)
        if not match:
            raise InputError(f"Reaction {text!r}: {term.strip()!r} is not a term like 'I' or '2I'.")
        counts[match[2]] += int(match[1] or 1)
    return counts


@dataclass(frozen=True, init=False)
class Process:
    """The states that a node can be in, and the reactions between them."""

    states: tuple[str, ...]
    reactions: tuple[Reaction, ...]

    def __init__(self, states: Sequence[str], reactions: Iterable[Reaction]) -> None:
        vars(self).update(states=tuple(states), reactions=tuple(reactions))
        named = all(isinstance(state, str) and re.fullmatch(STATE, state) for state in self.states)
        if not (self.states and named and len(set(self.states)) == len(self.states)):
            raise InputError(f"States must be distinct names of letters and digits, not {states}.")
        for reaction in self.reactions:
            if not isinstance(reaction, Reaction):
                raise InputError(f"{reaction!r} is no Reaction. Write Reaction('I -> S', rate).")
            if unknown := _states_of(reaction) - set(self.states):
                raise InputError(
                    f"Reaction {reaction.text!r} uses {', '.join(sorted(unknown))}, "
                    f"but the states are {', '.join(self.states)}."
                )

    def reachable_from(self, present: Iterable[str]) -> "Process":
        """The part of the process that can ever happen when only these states are present."""
        reached = set(present)
        for _ in self.states:
            reached |= {r.target for r in self.reactions if {r.source, *r.partners} <= reached}
        return Process(
            [state for state in self.states if state in reached],
            [reaction for reaction in self.reactions if _states_of(reaction) <= reached],
        )


def _states_of(reaction: Reaction) -> set[str]:
    return {reaction.source, reaction.target, *reaction.partners}


#: Simplicial SIS, the process of the paper.
SIS = Process(
    ["S", "I"],
    [Reaction("I -> S", mu), Reaction("S + I -> 2I", beta), Reaction("S + 2I -> 3I", beta_delta)],
)
