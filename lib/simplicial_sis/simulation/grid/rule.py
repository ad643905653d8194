"""What the bit kernel does, said in plain Python. The tests hold the kernel to it.

A *site* is a place where a reaction can happen: a node, and the two partners that it needs there.
A link has its one partner twice, and a spontaneous reaction has the node itself. Tries come at
every site at the reaction's largest rate in the grid, whatever the states, and each has a random
mark between 0 and 1. The kernel applies each try to all points of the grid at once.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Try(NamedTuple):
    """One chance for a reaction to happen at one site."""

    #: The node that may change and its two partners, and the states that the three must be in.
    site: tuple[int, int, int]
    needs: tuple[int, int, int]
    target: int
    mark: float
    #: The reaction's rate at each point of the grid.
    rates: Sequence[float]


def apply_tries(states: list[int], tries: Iterable[Try], point: int) -> None:
    """Change the nodes' ``states`` at one point of the grid, in continuous time."""
    for site, needs, target, mark, rates in tries:
        # Taking only the low marks thins the tries down to this point's own rate.
        if mark < rates[point] / max(rates) and tuple(states[node] for node in site) == needs:
            states[site[0]] = target
