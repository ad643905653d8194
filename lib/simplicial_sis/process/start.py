"""How a contagion starts: with chosen nodes, with shares of states, and with random seeds."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from ..common.checks import check_share, positions_of
from ..common.errors import InputError
from .reactions import Process

Start: TypeAlias = Mapping[str, Iterable[Hashable] | Hashable]
Shares: TypeAlias = Mapping[str, float]
#: By how much shares may pass their whole.
ROUNDING = 1e-9
#: In place of a state's number, for a node whose state is not chosen.
FREE = -1


class Default(float):
    """A number that shows that the caller gave none."""


RHO0 = Default(0.8)


def chosen_states(process: Process, labels: Sequence[Hashable], start: Start | None) -> np.ndarray:
    """For each node, the position of its chosen state among the process's states, or FREE.

    Without a ``start`` all nodes are alike, and a single FREE stands for them.
    """
    if not isinstance(start, Mapping | None):
        raise InputError('Give labels for each state, as in `start={"I": ["Ana", "Bo"]}`.')
    if not start:
        return np.array(FREE, np.int8)
    chosen = np.full(len(labels), FREE, np.int8)
    for state, named in start.items():
        number = state_number(process, state, "The start")
        for node in positions_of(named, labels):
            if chosen[node] not in (FREE, number):
                other = process.states[chosen[node]]
                raise InputError(
                    f"The node {labels[node]!r} cannot start in both {other} and {state}."
                )
            chosen[node] = number
    return chosen


def named_states(process: Process, labels: Sequence, chosen: np.ndarray) -> dict[str, list[str]]:
    """For each state that is chosen for some nodes, their labels as they print."""
    nodes = {state: np.flatnonzero(chosen == i).tolist() for i, state in enumerate(process.states)}
    return {state: [str(labels[i]) for i in found] for state, found in nodes.items() if found}


def state_number(process: Process, state: object, who: str) -> int:
    """The position of a ``state`` among the process's. A refusal says ``who`` has named it."""
    if state not in process.states:
        states = ", ".join(process.states)
        raise InputError(f"{who} names the state {state!r}, but the states are {states}.")
    return process.states.index(state)


def check_shares(process: Process, chosen: np.ndarray, shares: Shares | None) -> dict[str, float]:
    """The states that have a share above 0, in the process's order."""
    shares = shares or {}
    if not isinstance(shares, Mapping):
        raise InputError('Give a share for each state, as in `shares={"R": 0.3}`.')
    for state, share in shares.items():
        state_number(process, state, "A share")
        check_share(f"The share of {state}", share)
    total, free = sum(shares.values()), np.mean(chosen == FREE)
    if total > free + ROUNDING:
        raise InputError(f"The shares sum to {total:g}, but only {free:g} of the nodes are free.")
    return {state: float(shares[state]) for state in process.states if shares.get(state)}


def seeds_in_words(rho0: float) -> str:
    """ρ0 as the subject of a message, which may be to somebody who never gave one."""
    return f"ρ0 = {rho0:g}" + (" (`rho0`), which is the default," if rho0 == RHO0 else "")
