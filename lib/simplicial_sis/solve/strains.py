"""Which of several strains last, and so whose steady states make the endemic branch."""

from collections.abc import Callable
from typing import NamedTuple

from ..common.errors import ConvergenceError
from ..process import Process
from ..process.fate import lineages, spreading
from ..process.rates import BETA
from .long_run import Equilibrium

#: From λ and an equilibrium, to some states that it lacks and that would grow in it, if any.
Invaders = Callable[[float, Equilibrium], list[str]]
#: A search for the top of a branch starts with this share of the nodes infected.
NEARLY_ALL = 0.99
#: Prevalences that agree to this many places are tied, and the order of the states decides.
TIED = 4


class Fold(NamedTuple):
    """The ``lam`` at which a branch turns, and the states that can invade it there."""

    lam: float
    invaders: list[str]
    #: Whether the states just above the turn are unstable in themselves. None if it is not known.
    oscillates: bool | None = None


def nearly_all_infected(process: Process) -> dict[str, float]:
    """A start in which nearly all nodes are infected, evenly over the infected states."""
    cases = dict.fromkeys(process.infected, NEARLY_ALL / len(process.infected))
    return {process.states[0]: 1 - NEARLY_ALL} | cases


def residents(
    process: Process,
    long_run: Callable[..., Equilibrium],
    invaders: Invaders,
    lam: float,
    lam_max: float,
) -> list[Process]:
    """The parts of the process that last at ``lam`` or above, and on which λ acts.

    Each strain is tried alone, and with others only if they can invade it. The part that resists
    invasion with the highest prevalence comes first. ``long_run`` gives the equilibrium for λ and
    a ``start``.
    """
    strains = lineages(process, process.states[:1], spreading(process, process.infected))
    parts = dict.fromkeys([*strains, process])
    ranks: dict[Process, tuple[bool, float]] = {}
    resisting: list[set[str]] = []
    while len(parts) > 1 and not resisting and lam <= lam_max:
        for part in parts:
            if BETA not in part.names or any(states < set(part.states) for states in resisting):
                continue
            try:
                top = long_run(lam, start=nearly_all_infected(part))
            except ConvergenceError:  # it may oscillate here, and not at a larger λ
                continue
            lasting = part.reachable_from([part.states[0], *top.shares])
            rho = sum(top.shares.get(state, 0) for state in part.infected)
            if rho and BETA in lasting.names:
                resists = not invaders(lam, top)
                if resists:
                    resisting.append(set(lasting.states))
                ranks[lasting] = resists, round(rho, TIED)
        lam *= 2
    return sorted(ranks, key=lambda part: ranks[part], reverse=True) or [process]
