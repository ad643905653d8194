"""How a contagion starts: with chosen nodes, with shares of states, and with random seeds."""

import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..common.checks import check_share, positions_of
from ..common.errors import InputError, ModelWarning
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
    """For each node, the position of its chosen state among the process's states, or FREE."""
    chosen = np.full(len(labels), FREE, np.int8)
    if start is None:
        return chosen
    if not isinstance(start, Mapping):
        raise InputError('Give labels for each state, as in `start={"I": ["Ana", "Bo"]}`.')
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
    if state not in process.states:
        states = ", ".join(process.states)
        raise InputError(f"{who} names the state {state!r}, but the states are {states}.")
    return process.states.index(state)


def check_shares(process: Process, chosen: np.ndarray, shares: Shares | None) -> dict[str, float]:
    """The states that have a share above 0, in the process's order."""
    if not isinstance(shares := shares or {}, Mapping):
        raise InputError('Give a share for each state, as in `shares={"R": 0.3}`.')
    for state, share in shares.items():
        state_number(process, state, "A share")
        check_share(f"The share of {state}", share)
    if (total := sum(shares.values())) > (free := np.mean(chosen == FREE)) + ROUNDING:
        raise InputError(f"The shares sum to {total:g}, but only {free:g} of the nodes are free.")
    return {state: float(shares[state]) for state in process.states if shares.get(state)}


def has_case(process: Process, chosen: np.ndarray, shares: Shares) -> bool:
    is_chosen = any(number in chosen for number in process.infected_numbers)
    return is_chosen or any(state in shares for state in process.infected)


def seed_share(process: Process, chosen: np.ndarray, shares: Shares, rho0: Any) -> Any:
    """ρ0 as it was given. If it was not, other cases at the start take the place of its seeds."""
    if isinstance(rho0, Default) and has_case(process, chosen, shares):
        return 0.0
    if np.any(np.array(rho0, object) != 0):
        _warn_of_unseeded(process, chosen, shares)
    return _check_default(process, rho0)


def _warn_of_unseeded(process: Process, chosen: np.ndarray, shares: Shares) -> None:
    """ρ0 seeds one state. Where that leads to no other strain, the order of ``infected`` counts."""
    seeded = process.infected[0]
    named = [state for number, state in enumerate(process.states) if number in chosen]
    reached = process.reachable_from([process.states[0], seeded, *named, *shares]).states
    if unseeded := [state for state in process.infected if state not in reached]:
        warnings.warn(
            f"The random seeds all start in {seeded}, the first of the infected states, so nobody "
            f"is ever in {' or '.join(unseeded)}. To choose which states are seeded, give each a "
            f'share, as in `shares={{"{unseeded[0]}": 0.01}}`.',
            ModelWarning,
            stacklevel=1,  # one place, so that it shows once
        )


def seeds_in_words(rho0: float) -> str:
    """ρ0 as the subject of a message, which may be to somebody who never gave one."""
    return f"ρ0 = {rho0:g}" + (" (`rho0`), which is the default," if rho0 == RHO0 else "")


def _check_default(process: Process, rho0: Any) -> Any:
    """ρ0, with a warning if it is the default and that suits the process badly."""
    if isinstance(rho0, Default) and not process.recurs:
        warnings.warn(
            f"By default {rho0:.0%} of the nodes start infected, which suits a contagion that "
            "recurs. For an outbreak from a few cases, give a small `rho0`.",
            ModelWarning,
            stacklevel=1,  # one place, so that it shows once
        )
    return rho0


def warn_if_crowded(chosen: np.ndarray, shares: Shares, rho0: float) -> None:
    free = np.mean(chosen == FREE) - sum(shares.values())
    if rho0 > free + (0.5 / chosen.size if chosen.ndim else ROUNDING):
        warnings.warn(
            f"{seeds_in_words(rho0)} asks for more seeds than the {free:.0%} of the nodes whose "
            "state is not chosen, so all of those start infected.",
            ModelWarning,
            stacklevel=3,
        )


def first_chances(process: Process, chosen: np.ndarray, shares: Shares, rho0: float) -> dict:
    """Each node's chance to start in each state. Shares and seeds spread over the free nodes."""
    warn_if_crowded(chosen, shares, rho0)
    is_free = chosen == FREE
    free = is_free.mean() or 1
    left = max(free - sum(shares.values()), 0)
    added = Counter(shares)
    added.update({process.infected[0]: min(rho0, left), process.states[0]: max(left - rho0, 0)})  # type: ignore[arg-type]
    return {x: (chosen == i) + is_free * added[x] / free for i, x in enumerate(process.states)}
