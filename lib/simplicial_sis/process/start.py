"""The nodes whose first state is chosen, and how many seeds are added to them by chance."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..common.checks import positions_of
from ..common.errors import InputError, ModelWarning
from .reactions import Process

Start: TypeAlias = Mapping[str, Iterable[Hashable] | Hashable]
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
        raise InputError("start must give labels for each state, as in {'I': ['Ana', 'Bo']}.")
    for state, named in start.items():
        if state not in process.states:
            raise InputError(
                f"The start names the state {state!r}, but the states are "
                f"{', '.join(process.states)}."
            )
        number = process.states.index(state)
        for node in positions_of(named, labels):
            if chosen[node] not in (FREE, number):
                other = process.states[chosen[node]]
                raise InputError(
                    f"The node {labels[node]!r} cannot start in both {other} and {state}."
                )
            chosen[node] = number
    return chosen


def has_case(process: Process, chosen: np.ndarray) -> bool:
    return any(number in chosen for number in process.infected_numbers)


def seed_share(process: Process, chosen: np.ndarray, rho0: Any) -> Any:
    """ρ0 as it was given. If it was not, chosen cases take the place of random seeds."""
    if isinstance(rho0, Default) and has_case(process, chosen):
        return 0.0
    return check_default(process, rho0)


def check_default(process: Process, rho0: Any) -> Any:
    """ρ0, with a warning if it is the default and that suits the process badly."""
    if isinstance(rho0, Default) and not process.recurs:
        warnings.warn(
            f"By default {rho0:.0%} of the nodes start infected, which suits a contagion that "
            "recurs. For an outbreak from a few cases, give a small ρ0 (--rho0).",
            ModelWarning,
            stacklevel=1,  # one place, so that it shows once
        )
    return rho0


def warn_if_crowded(chosen: np.ndarray, rho0: float) -> None:
    free = np.count_nonzero(chosen == FREE)
    if round(rho0 * len(chosen)) > free:
        warnings.warn(
            f"ρ0 = {rho0:g} asks for more seeds than the {free} nodes whose state is not chosen, "
            "so all of those start infected.",
            ModelWarning,
            stacklevel=3,
        )
