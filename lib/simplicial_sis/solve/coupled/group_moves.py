"""The degree model's master equations for its kinds of group, side by side.

A group's state is how many of its members are in each state of the process.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from ...structure.kinds import Kind
from .master import Scheme, Tables, relax

#: Added to the probability of a condition, so that an impossible one gives 0 and not 0/0.
TINY = 1e-300


class GroupMoves:
    """In each move, one member of a group follows one arrow.

    The ``states`` of all kinds are in one list, and so are their shares and their moves.
    """

    def __init__(self, kinds: Sequence[Kind], scheme: Scheme) -> None:
        self._kinds = kinds
        #: Each as the place of its kind, and the states of its members in order.
        self.states = [
            (place, members)
            for place, kind in enumerate(kinds)
            for members in combinations_with_replacement(range(scheme.states), kind.members)
        ]
        numbers = {state: number for number, state in enumerate(self.states)}
        rows, self._others = [], []
        for before, (place, members) in enumerate(self.states):
            for arrow, (source, target) in enumerate(scheme.arrows):
                if source in members:
                    others = list(members)
                    others.remove(source)
                    after = numbers[place, tuple(sorted([*others, target]))]
                    rows.append((before, after, arrow, place, members.count(source)))
                    self._others.append(others)
        columns = np.array(rows, int).reshape(-1, 5).T.copy()
        self._before, self._after, self._arrow, self._kind, self._movers = columns
        #: Forces have a row for each arrow and a column for each kind. Each move has a cell there.
        self._shape = len(scheme.arrows), len(kinds)
        self._cell = self._arrow * len(kinds) + self._kind
        #: For each state: the place of its kind, and its own place among that kind's states.
        self._kind_of = np.array([place for place, _ in self.states], int)
        self._within = np.arange(len(self.states)) - self._kind_of.searchsorted(self._kind_of)

    def independent(self, chances: np.ndarray) -> list[float]:
        """The shares if each member has these chances, apart from the others."""
        shares = []
        for _, members in self.states:
            repeats = math.prod(map(math.factorial, Counter(members).values()))
            shares.append(math.factorial(len(members)) / repeats * chances[list(members)].prod())
        return shares

    def own_rates(self, tables: Tables) -> np.ndarray:
        """For each move, the rate at which the other members cause it."""
        by_link, by_triangle = tables.by_link.tolist(), tables.by_triangle
        rates = np.zeros(len(self._arrow))
        for move, (arrow, place, others) in enumerate(zip(self._arrow, self._kind, self._others)):
            if self._kinds[place].linked:
                rates[move] += sum(by_link[arrow][other] for other in others)
            if len(others) == 2:
                rates[move] += by_triangle[arrow, *others]
        return rates

    def mean_forces(self, shares: np.ndarray, own_rates: np.ndarray) -> np.ndarray:
        """r: the mean of those rates over the members in each arrow's source, for each kind."""
        movers, cells = self._movers * np.maximum(shares, 0)[self._before], math.prod(self._shape)
        total = np.bincount(self._cell, movers * own_rates, cells)
        return (total / (np.bincount(self._cell, movers, cells) + TINY)).reshape(self._shape)

    def rates(self, own_rates: np.ndarray, from_outside: np.ndarray) -> np.ndarray:
        """The whole rate of each move."""
        return self._movers * (own_rates + from_outside.take(self._cell))

    def derivative(self, shares: np.ndarray, rates: np.ndarray) -> np.ndarray:
        flows, size = rates * shares[self._before], len(shares)
        return np.bincount(self._after, flows, size) - np.bincount(self._before, flows, size)

    def relaxed(self, rates: np.ndarray, start: np.ndarray, time: float) -> np.ndarray:
        """Where the shares get from ``start`` under these rates of the moves: see ``relax``."""
        # Kinds with fewer states are filled up with some that stay empty.
        size = self._within.max(initial=0) + 1
        chains, starts = (
            np.zeros((size, size, len(self._kinds))),
            np.zeros((size, len(self._kinds))),
        )
        chains[self._within[self._before], self._within[self._after], self._kind] = rates
        starts[self._within, self._kind_of] = start
        return relax(chains, starts, time)[self._within, self._kind_of]
