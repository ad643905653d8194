"""The master equations of all kinds of group, side by side.

A group's state is its *composition*: how many of its members are in each state of the process. In
a *move*, one member follows one *arrow*, from one state to another. The other members are its
*fellows*.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ...common.compiling import Compiled
from ...common.errors import InputError
from ...common.machine import require_memory
from ...process import Process, Reaction
from .chains import Chains
from .groupings import Groupings
from .master import Scheme

#: Added to the probability of a condition, so that an impossible one gives 0 and not 0/0.
TINY = 1e-300
#: What the solvers take for each composition of a kind, and for each of its moves.
BYTES_PER_NUMBER = 200
#: If a rate is no product of a person's factor and the group's, each type of people has a table.
MAX_TYPES = 20


@cache
def compositions(size: int, states: int) -> np.ndarray:
    """A row for each way to share ``size`` members among the states, in ascending order."""
    # Stars and bars: the members and the bars between the states stand in one line.
    bars = np.array(list(combinations(range(size + states - 1), states - 1)), int, ndmin=2)
    return np.diff(bars, prepend=-1, append=size + states - 1) - 1


@cache
def with_one_more(size: int, states: int) -> np.ndarray:
    """For each state and each composition of ``size`` − 1: its place once such a member joins."""
    digits = (size + 1) ** np.arange(states)[::-1]
    keys = compositions(size - 1, states) @ digits + digits[:, None]
    return (compositions(size, states) @ digits).searchsorted(keys)


class Term(NamedTuple):
    """What one ``reaction`` adds to the rates of its ``arrow``."""

    reaction: Reaction
    arrow: int
    #: The rows of moves in which it acts, and the factor on its rate in each.
    rows: np.ndarray
    factors: np.ndarray
    #: The distinct pairs of a group's size and its count of drivers, and which one each row has.
    n: np.ndarray
    i: np.ndarray
    pair_of_row: np.ndarray


class GroupMoves:
    """The compositions and the moves of every kind of group, each in one list for all kinds."""

    def __init__(self, groupings: Groupings, process: Process, scheme: Scheme) -> None:
        self._sizes, self._states = groupings.sizes, scheme.states
        sizes, states = groupings.sizes.tolist(), scheme.states
        lengths = [math.comb(size + states - 1, size) for size in sizes]
        needed = BYTES_PER_NUMBER * sum(lengths) * (1 + len(scheme.arrows))
        needed += 16 * max(lengths, default=0) * max(sizes, default=0) ** max(states - 2, 1)
        require_memory(
            needed, "A master equation for these groups", "Leave out the largest, or simulate."
        )
        self._first = np.cumsum([0, *lengths])
        no_rows = np.empty((0, states), int)  # since there may be no groups at all
        self.compositions = np.vstack([no_rows, *(compositions(size, states) for size in sizes)])

        # Moves have a row for each kind and composition of fellows, and a column for each arrow.
        by_kind = [compositions(size - 1, states) for size in sizes]
        fellows = np.vstack([no_rows, *by_kind])
        self._kind = np.repeat(np.arange(len(sizes)), [len(rows) for rows in by_kind])
        # For each row and each state of the mover, the place of the whole group's composition.
        places = np.vstack([no_rows, *(with_one_more(size, states).T for size in sizes)])
        places += self._first[self._kind, None]
        sources, targets = np.array(scheme.arrows, int).reshape(-1, 2).T
        before, after = places[:, sources].ravel(), places[:, targets].ravel()
        self.chains = Chains(np.array(lengths, int), before, after)
        #: For each move: how many members could make it, and the composition that it leaves.
        self._movers = fellows[:, sources] + 1.0
        self._before = before.reshape(self._movers.shape)

        self._terms = [
            self._term(reaction, arrow, groupings, dict(zip(process.states, fellows.T)))
            for reaction, arrow in zip(process.reactions, scheme.arrow_of)
            if reaction.drivers
        ]

    def _term(
        self, reaction: Reaction, arrow: int, groupings: Groupings, fellows: dict[str, np.ndarray]
    ) -> Term:
        """Where a ``reaction`` acts, given the number of ``fellows`` in each state in each row."""
        counts = [fellows[state] for state in reaction.drivers]
        factors = groupings.factors[reaction.site][self._kind] * _ways(reaction.partners, counts)
        if reaction.kind:
            factors *= (groupings.names == reaction.kind)[self._kind]
        rows = np.flatnonzero(factors)
        # Many rows have the same n and i, and the rate is computed once for them.
        base = 2 * int(self._sizes.max(initial=1))
        keys = self._sizes[self._kind[rows]] * base + np.sum(counts, axis=0)[rows]
        distinct, pair_of_row = np.unique(keys, return_inverse=True)
        n, i = np.divmod(distinct, base)
        return Term(reaction, arrow, rows, factors[rows], n, i, pair_of_row)

    def independent(self, chances: np.ndarray, members: np.ndarray | None) -> np.ndarray:
        """The share of each composition, if the members' states are independent.

        ``chances`` has a row for each state, and a column for each class of nodes.
        ``members`` has the class of each member of each kind in turn. Without it all are alike.
        """
        shares = np.empty(len(self.compositions))
        first_member = np.cumsum(self._sizes) - self._sizes
        # All groups grow by one member at a time, and each kind drops out once it is full.
        kinds, joint = np.arange(len(self._sizes)), np.ones((1, len(self._sizes)))
        for size in range(1, self._sizes.max(initial=0) + 1):
            if members is None:
                joining = chances[:, :1]
            else:
                joining = chances[:, members[first_member[kinds] + size - 1]]
            grown = np.zeros((len(compositions(size, self._states)), len(kinds)))
            for places, chance in zip(with_one_more(size, self._states), joining):
                grown[places] += joint * chance
            is_full = self._sizes[kinds] == size
            shares[self._first[kinds[is_full]] + np.arange(len(grown))[:, None]] = grown[:, is_full]
            kinds, joint = kinds[~is_full], grown[:, ~is_full]
        return shares

    def own_rates(self, values: Mapping[str, Any]) -> np.ndarray:
        """For each move, the rate at which the fellows cause it, with these ``values`` in it.

        It leaves out the reactions that have attributes.
        """
        rates = np.zeros(self._movers.shape)
        for term in self._terms:
            if not term.reaction.people:
                _add_term(rates, term, term.reaction.rate_at(values, term.n, term.i))
        return rates

    def personal_rates(self, values: Mapping[str, Any]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The reactions with attributes, as a sum of terms: a factor by node, and rates by move."""
        for term in self._terms:
            if not (people := term.reaction.people):
                continue
            highest = term.reaction.rate_at(values, term.n, term.i)
            relative = term.reaction.relative_rates(values, term.n, term.i)
            if relative.ndim == 1:
                parts = [(relative[people.types], highest)]
            elif people.count <= MAX_TYPES:
                parts = [(people.types == each, highest * x) for each, x in enumerate(relative.T)]
            else:
                raise InputError(
                    f"The rate of {term.reaction.text!r} has a factor with both an attribute and n "
                    f"or i. The group model takes that for {MAX_TYPES} types of people, and there "
                    f"are {people.count:,}. Round {' and '.join(people.values)}, or simulate."
                )
            for factors, by_pair in parts:
                yield factors, _add_term(np.zeros(self._movers.shape), term, by_pair)

    def for_each_move(self, by_kind: np.ndarray) -> np.ndarray:
        """From a number for each kind and arrow, to one for each move."""
        return by_kind.take(self._kind, axis=0)

    def mean_forces(self, shares: np.ndarray, own_rates: np.ndarray) -> np.ndarray:
        """For each kind and arrow, the mean rate at which one group moves a member who could move.

        ``shares`` are those of the compositions, and ``own_rates`` come from :meth:`own_rates`.
        """
        total, movers = np.zeros((2, len(self._sizes), own_rates.shape[1]))
        _add_forces(self._kind, self._before, self._movers, own_rates, shares, total, movers)
        return total / (movers + TINY)

    def rates(self, own_rates: np.ndarray, from_outside: np.ndarray) -> np.ndarray:
        """The whole rate of each move: from the fellows and from outside, for all its movers."""
        rates = self.for_each_move(from_outside)
        rates += own_rates
        rates *= self._movers
        return rates.ravel()


def _add_term(rates: np.ndarray, term: Term, by_pair: np.ndarray) -> np.ndarray:
    """Add a ``term`` to the ``rates`` of the moves, from its rate at each of its n and i."""
    by_row = np.broadcast_to(by_pair, term.n.shape)[term.pair_of_row]
    rates[term.rows, term.arrow] += term.factors * by_row
    return rates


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
    """For each kind and arrow, sum the members who could move, and their rates."""
    for row in range(len(kind)):
        for arrow in range(movers.shape[1]):
            weight = movers[row, arrow] * max(shares[before[row, arrow]], 0)
            total[kind[row], arrow] += weight * own_rates[row, arrow]
            all_movers[kind[row], arrow] += weight
