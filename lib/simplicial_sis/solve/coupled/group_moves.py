"""The master equations of all kinds of group, side by side.

A group's state is its *composition*: how many of its members are in each state of the process. In
a move, one member follows one arrow.
"""

import math
from collections.abc import Mapping
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from ...common.compiling import Compiled
from ...common.machine import require_memory
from ...process import Process
from .chains import Chains
from .groupings import Groupings
from .master import Scheme

#: Added to the probability of a condition, so that an impossible one gives 0 and not 0/0.
TINY = 1e-300
#: What the solvers take for each composition of a kind, and for each of its moves.
BYTES_PER_NUMBER = 200


@cache
def compositions(size: int, states: int) -> np.ndarray:
    """A row for each way to share ``size`` members among the states, in ascending order."""
    bars = np.array(list(combinations(range(size + states - 1), states - 1)), int, ndmin=2)
    return np.diff(bars, prepend=-1, append=size + states - 1) - 1


@cache
def with_one_more(size: int, states: int) -> np.ndarray:
    """For each state and each composition of ``size`` − 1: its place once such a member joins."""
    digits = (size + 1) ** np.arange(states)[::-1]
    keys = compositions(size - 1, states) @ digits + digits[:, None]
    return (compositions(size, states) @ digits).searchsorted(keys)


class GroupMoves:
    """The compositions of all kinds are in one list, and so are their shares and their moves."""

    def __init__(self, groupings: Groupings, process: Process, scheme: Scheme) -> None:
        self._sizes, self._states, sizes = groupings.sizes, scheme.states, groupings.sizes.tolist()
        lengths = [math.comb(size + self._states - 1, size) for size in sizes]
        needed = BYTES_PER_NUMBER * sum(lengths) * (1 + len(scheme.arrows))
        needed += 16 * max(lengths, default=0) * max(sizes, default=0) ** max(self._states - 2, 1)
        require_memory(
            needed, "A master equation for these groups", "Leave out the largest, or simulate."
        )
        self._first = np.cumsum([0, *lengths])
        self.compositions = np.concatenate(
            [np.empty((0, self._states), int), *(compositions(x, self._states) for x in sizes)]
        )

        # A move is an arrow, and the composition of the mover's fellow members.
        fellows = [compositions(size - 1, self._states) for size in sizes]
        kind = np.repeat(np.arange(len(sizes)), list(map(len, fellows)))
        others = np.concatenate([self.compositions[:0], *fellows])
        places = np.hstack(
            [self.compositions[:0].T, *(with_one_more(x, self._states) for x in sizes)]
        )
        places = (places + self._first[kind]).T
        sources, targets = np.array(scheme.arrows, int).reshape(-1, 2).T
        self.chains = Chains(
            np.array(lengths, int), places[:, sources].ravel(), places[:, targets].ravel()
        )
        #: These have a row for each kind and composition of fellows, and a column for each arrow.
        self._kind, self._movers = kind, others[:, sources] + 1.0
        self._before = self.chains.before.reshape(self._movers.shape)

        #: For each reaction: its arrow, the rows in which it acts, their factors, and n and i.
        self._terms = []
        for reaction, arrow in zip(process.reactions, scheme.arrow_of):
            if reaction.drivers:
                counts = [others[:, process.states.index(state)] for state in reaction.drivers]
                factor = groupings.factors[reaction.site][kind] * _ways(reaction.partners, counts)
                if reaction.kind:
                    factor *= (groupings.names == reaction.kind)[kind]
                rows = np.flatnonzero(factor)
                # Many rows have the same n and i, and the rate is computed once for them.
                base = 2 * max(sizes, default=1)
                keys = self._sizes[kind[rows]] * base + np.sum(counts, axis=0)[rows]
                cells, cell = np.unique(keys, return_inverse=True)
                self._terms.append(
                    (reaction, arrow, rows, factor[rows], *np.divmod(cells, base), cell)
                )

    def independent(self, chances: np.ndarray, members: np.ndarray | None) -> np.ndarray:
        """The shares if members are independent, and each class has its column of ``chances``.

        ``members`` has the class of each member of each kind in turn. Without it all are alike.
        """
        shares, first_member = (
            np.empty(len(self.compositions)),
            np.cumsum(self._sizes) - self._sizes,
        )
        kinds, joint = np.arange(len(self._sizes)), np.ones((1, len(self._sizes)))
        for size in range(1, self._sizes.max(initial=0) + 1):
            joining = (
                chances[:, :1]
                if members is None
                else chances[:, members[first_member[kinds] + size - 1]]
            )
            grown = np.zeros((len(compositions(size, self._states)), len(kinds)))
            for places, chance in zip(with_one_more(size, self._states), joining):
                grown[places] += joint * chance
            is_full = self._sizes[kinds] == size
            shares[self._first[kinds[is_full]] + np.arange(len(grown))[:, None]] = grown[:, is_full]
            kinds, joint = kinds[~is_full], grown[:, ~is_full]
        return shares

    def own_rates(self, values: Mapping[str, Any]) -> np.ndarray:
        """For each move, the rate at which the other members cause it."""
        rates = np.zeros(self._movers.shape)
        for reaction, arrow, rows, factor, n, i, cell in self._terms:
            rates[rows, arrow] += (
                factor * np.broadcast_to(reaction.rate_at(values, n, i), n.shape)[cell]
            )
        return rates

    def mean_forces(self, shares: np.ndarray, own_rates: np.ndarray) -> np.ndarray:
        """r: for each kind and arrow, the mean of those rates over the members who could move."""
        total, movers = np.zeros((2, len(self._sizes), own_rates.shape[1]))
        _add_forces(self._kind, self._before, self._movers, own_rates, shares, total, movers)
        return total / (movers + TINY)

    def rates(self, own_rates: np.ndarray, from_outside: np.ndarray) -> np.ndarray:
        """The whole rate of each move."""
        rates = from_outside.take(self._kind, axis=0)
        rates += own_rates
        rates *= self._movers
        return rates.ravel()


def _ways(partners: tuple[str, ...], counts: list[np.ndarray]) -> np.ndarray:
    """How often a reaction finds its partners among fellows with these counts of its drivers."""
    if not partners:
        return np.sum(counts, axis=0) > 0
    if len(partners) == 2 and partners[0] == partners[1]:
        return counts[0] * (counts[0] - 1) / 2
    return np.prod(counts, axis=0)


@Compiled
def _add_forces(
    kind: np.ndarray,
    before: np.ndarray,
    movers: np.ndarray,
    own_rates: np.ndarray,
    shares: np.ndarray,
    total: np.ndarray,
    all_movers: np.ndarray,
) -> None:
    for row in range(len(kind)):
        for arrow in range(movers.shape[1]):
            weight = movers[row, arrow] * max(shares[before[row, arrow]], 0)
            total[kind[row], arrow] += weight * own_rates[row, arrow]
            all_movers[kind[row], arrow] += weight
