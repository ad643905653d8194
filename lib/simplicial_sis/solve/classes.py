"""The degree model's equations: one distribution for each class of nodes and each kind of group.

A group's state is how many of its members are in each state of the process.
"""

import math
from collections import Counter
from itertools import combinations_with_replacement, pairwise

import numpy as np

from ..process import Process
from ..structure.kinds import KINDS, Kind
from ..structure.memberships import Memberships
from .coupled import Chances, Coupled
from .master import Scheme, Tables

#: Added to the probability of a condition, so that an impossible one gives 0 and not 0/0.
TINY = 1e-200


class Moves:
    """The master equation of one kind of group. In each move, one member follows one arrow."""

    def __init__(self, kind: Kind, scheme: Scheme) -> None:
        self.kind = kind
        self._arrows = len(scheme.arrows)
        self.states = list(combinations_with_replacement(range(scheme.states), kind.members))
        rows = []
        for before, members in enumerate(self.states):
            for arrow, (source, target) in enumerate(scheme.arrows):
                if source in members:
                    others = list(members)
                    others.remove(source)
                    after = self.states.index(tuple(sorted([*others, target])))
                    rows.append((before, after, arrow, members.count(source), *others))
        columns = np.array(rows, int).reshape(-1, 3 + kind.members).T
        self.before, self.after, self.arrow, self.movers, *self.others = columns

    def own_rates(self, tables: Tables) -> np.ndarray:
        """For each move, the rate at which the other members cause it."""
        rates = np.zeros(len(self.arrow))
        if self.kind.linked:
            rates += sum(tables.by_link[self.arrow, other] for other in self.others)
        if self.kind.members == 3:
            rates += tables.by_triangle[self.arrow, *self.others]
        return rates

    def mean_force(self, shares: np.ndarray, own_rates: np.ndarray) -> np.ndarray:
        """For each arrow, r: the mean of those rates over the members in the arrow's source."""
        movers = self.movers * shares[self.before]
        total = np.bincount(self.arrow, movers * own_rates, self._arrows)
        return total / (np.bincount(self.arrow, movers, self._arrows) + TINY)

    def rates(self, own_rates: np.ndarray, from_outside: np.ndarray) -> np.ndarray:
        """The rate from each state of the group to each other."""
        each = own_rates + from_outside[self.arrow]
        rates = np.zeros((len(self.states), len(self.states)))
        rates[self.before, self.after] = self.movers * each
        return rates

    def independent(self, chances: np.ndarray) -> list[float]:
        """The distribution if each member has these chances, apart from the others."""
        shares = []
        for members in self.states:
            repeats = math.prod(map(math.factorial, Counter(members).values()))
            shares.append(math.factorial(len(members)) / repeats * chances[list(members)].prod())
        return shares


class Classes(Coupled):
    """The equations of one process, for nodes with these ``memberships``."""

    name = "The degree model"

    def __init__(self, memberships: Memberships, process: Process) -> None:
        super().__init__(process)
        present = np.flatnonzero(memberships.counts.any(axis=0))
        self._shares = memberships.shares
        #: A row for each kind of group that there is, and a column for each class.
        self._counts = memberships.counts.T[present].astype(float)
        self._groups = [Moves(KINDS[kind], self.scheme) for kind in present]
        self._sources, self._targets = np.array(self.scheme.arrows, int).reshape(-1, 2).T
        sizes = [self.scheme.states * len(self._shares), *(len(x.states) for x in self._groups)]
        self._bounds = np.cumsum([0, *sizes]).tolist()

    def _parts(self, flat: np.ndarray) -> list[np.ndarray]:
        """The classes' distributions, with a row for each state, and then that of each kind."""
        nodes, *groups = (flat[start:end] for start, end in pairwise(self._bounds))
        return [nodes.reshape(self.scheme.states, -1), *groups]

    def independent(self, chances: Chances) -> np.ndarray:
        shares = np.array([np.mean(chances.get(state, 0)) for state in self.process.states])
        groups = [moves.independent(shares) for moves in self._groups]
        return np.concatenate([np.repeat(shares, len(self._shares)), *groups])

    def chances(self, flat: np.ndarray) -> Chances:
        return dict(zip(self.process.states, self._parts(flat)[0].clip(0, 1)))

    def mean(self, by_node: np.ndarray) -> float:
        return float(np.average(by_node, weights=self._shares))

    def prevalence(self, flat: np.ndarray) -> float:
        return self._parts(flat)[0][self.process.infected_numbers].sum(axis=0) @ self._shares

    def infected_entries(self) -> np.ndarray:
        is_infected = np.zeros(self._bounds[-1], bool)
        nodes, *groups = self._parts(is_infected)
        # The classes follow the groups, and all of them would drown out those few entries.
        nodes[self.process.infected_numbers, self._shares.argmax()] = True
        for entries, moves in zip(groups, self._groups):
            entries[:] = np.isin(moves.states, self.process.infected_numbers).any(axis=1)
        return np.flatnonzero(is_infected)

    def derivative(self, flat: np.ndarray, tables: Tables) -> np.ndarray:
        changes = []
        for shares, rates in zip(self._parts(flat), self._rates(flat, tables)):
            flows = shares[:, None] * rates
            changes.append(flows.sum(axis=0) - flows.sum(axis=1))
        return np.concatenate(changes, axis=None)

    def at_rest(self, flat: np.ndarray, tables: Tables) -> np.ndarray:
        return np.concatenate([equilibrium(x) for x in self._rates(flat, tables)], axis=None)

    def exposure(self, flat: np.ndarray) -> np.ndarray:
        _, *groups = self._parts(flat)
        forces = [
            self._mean_forces(groups, self._own_rates(unit))[arrow]
            for unit, arrow in zip(self.scheme.units, self.scheme.arrow_of)
        ]
        return np.array(forces) @ self._counts

    def prevalence_at_rest(self, exposure: np.ndarray, rates: np.ndarray) -> float:
        forces = (self.scheme.of_arrow * rates) @ exposure
        nodes = equilibrium(self._node_rates(self.scheme.alone(rates), forces))
        return nodes[self.process.infected_numbers].sum(axis=0) @ self._shares

    def _own_rates(self, tables: Tables) -> list[np.ndarray]:
        return [moves.own_rates(tables) for moves in self._groups]

    def _mean_forces(self, groups: list[np.ndarray], own_rates: list[np.ndarray]) -> np.ndarray:
        """r, with a row for each arrow and a column for each kind of group."""
        forces = np.zeros((len(self.scheme.arrows), len(groups)))
        for column, moves in enumerate(self._groups):
            forces[:, column] = moves.mean_force(np.maximum(groups[column], 0), own_rates[column])
        return forces

    def _node_rates(self, alone: np.ndarray, forces: np.ndarray) -> np.ndarray:
        rates = np.zeros((self.scheme.states, self.scheme.states, len(self._shares)))
        rates[self._sources, self._targets] = alone[:, None] + forces
        return rates

    def _rates(self, flat: np.ndarray, tables: Tables) -> list[np.ndarray]:
        """For each part, the rate from each of its states to each other."""
        (nodes, *groups), own_rates = self._parts(flat), self._own_rates(tables)
        from_one_group = self._mean_forces(groups, own_rates)
        on_class = from_one_group @ self._counts
        # A group meets a class in proportion to its memberships, and to its nodes in the source.
        movers = np.maximum(nodes[self._sources], 0) * self._shares
        on_member = (movers * on_class) @ self._counts.T / (movers @ self._counts.T + TINY)
        from_outside = tables.alone + np.maximum(on_member - from_one_group, 0).T
        of_groups = map(Moves.rates, self._groups, own_rates, from_outside)
        return [self._node_rates(tables.alone, on_class), *of_groups]


def equilibrium(rates: np.ndarray) -> np.ndarray:
    """Where chains come to rest whose states all lead to the first. Further axes count the chains.

    This is the elimination of Grassmann, Taksar and Heyman. It never subtracts, so the chance of a
    rare state keeps all its digits.
    """
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum(axis=0)
        rates[:last, :last] += rates[:last, last, None] * rates[None, last, :last]
    shares = np.ones(rates.shape[1:])
    for state in range(1, len(rates)):
        shares[state] = (shares[:state] * rates[:state, state]).sum(axis=0)
    return shares / shares.sum(axis=0)
