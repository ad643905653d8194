"""The degree model's equations: a distribution for each class of nodes and each kind of group."""

from functools import cached_property

import numpy as np

from ...process import Process
from ...structure.kinds import KINDS
from ...structure.memberships import Memberships
from .equations import FOREVER, Chances, Coupled
from .group_moves import TINY, GroupMoves
from .master import Tables, relax


class Classes(Coupled):
    """The equations of one process, for nodes with these ``memberships``."""

    name = "The degree model"

    def __init__(self, memberships: Memberships, process: Process) -> None:
        super().__init__(process)
        present = np.flatnonzero(memberships.counts.any(axis=0))
        self._shares = memberships.shares
        #: A row for each kind of group that there is, and a column for each class.
        self._counts = memberships.counts.T[present].astype(float)
        self._groups = GroupMoves([KINDS[kind] for kind in present], self.scheme)
        self._sources, self._targets = np.array(self.scheme.arrows, int).reshape(-1, 2).T
        #: What each arrow, a column, does to each state.
        one_of = np.eye(self.scheme.states)
        self._effects = one_of[:, self._targets] - one_of[:, self._sources]
        #: A solver asks with the same tables many times over, so their own rates are kept.
        self._last: tuple[Tables | None, np.ndarray] = None, np.empty(0)

    def _parts(self, flat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The classes' distributions, with a row for each state, and the groups' shares."""
        end = self.scheme.states * len(self._shares)
        return flat[:end].reshape(self.scheme.states, -1), flat[end:]

    def independent(self, chances: Chances) -> np.ndarray:
        shares = np.array([np.mean(chances.get(state, 0)) for state in self.process.states])
        return np.append(np.repeat(shares, len(self._shares)), self._groups.independent(shares))

    def chances(self, flat: np.ndarray) -> Chances:
        return dict(zip(self.process.states, self._parts(flat)[0].clip(0, 1)))

    def mean(self, by_node: np.ndarray) -> float:
        return float(by_node @ self._shares)

    def derivative(self, flat: np.ndarray, tables: Tables) -> np.ndarray:
        nodes, groups = self._parts(flat)
        of_arrows, of_moves = self._rates(nodes, groups, tables)
        change = self._effects.dot(of_arrows * nodes.take(self._sources, axis=0))
        return np.concatenate([change.ravel(), self._groups.derivative(groups, of_moves)])

    def relaxed(
        self, flat: np.ndarray, tables: Tables, start: np.ndarray, time: float
    ) -> np.ndarray:
        of_arrows, of_moves = self._rates(*self._parts(flat), tables)
        nodes, groups = self._parts(start)
        return np.append(
            self._relaxed_nodes(of_arrows, nodes, time),
            self._groups.relaxed(of_moves, groups, time),
        )

    def exposure(self, flat: np.ndarray) -> np.ndarray:
        _, groups = self._parts(flat)
        forces = [
            self._groups.mean_forces(groups, own_rates)[arrow]
            for own_rates, arrow in zip(self._unit_rates, self.scheme.arrow_of)
        ]
        return np.array(forces) @ self._counts

    def prevalence_at_rest(self, exposure: np.ndarray, rates: np.ndarray) -> float:
        forces = (self.scheme.of_arrow * rates) @ exposure
        of_arrows = self.scheme.alone(rates)[:, None] + forces
        nodes = self._relaxed_nodes(of_arrows, self._parts(self.all_at_home)[0], FOREVER)
        return nodes[self.process.infected_numbers].sum(axis=0) @ self._shares

    def _relaxed_nodes(self, of_arrows: np.ndarray, start: np.ndarray, time: float) -> np.ndarray:
        rates = np.zeros((self.scheme.states, self.scheme.states, len(self._shares)))
        rates[self._sources, self._targets] = of_arrows
        return relax(rates, start, time)

    @cached_property
    def _unit_rates(self) -> list[np.ndarray]:
        """The moves' own rates under each reaction alone. A course never asks for them."""
        return [self._groups.own_rates(unit) for unit in self.scheme.units]

    def _own_rates(self, tables: Tables) -> np.ndarray:
        asked, rates = self._last
        if asked is not tables:
            rates = self._groups.own_rates(tables)
            self._last = tables, rates
        return rates

    def _rates(
        self, nodes: np.ndarray, groups: np.ndarray, tables: Tables
    ) -> tuple[np.ndarray, np.ndarray]:
        """That of each arrow in each class, and that of each move of the groups."""
        own_rates, alone = self._own_rates(tables), tables.alone[:, None]
        from_one_group = self._groups.mean_forces(groups, own_rates)
        on_class = from_one_group.dot(self._counts)
        # A group meets a class in proportion to its memberships, and to its nodes in the source.
        movers = np.maximum(nodes.take(self._sources, axis=0), 0) * self._shares
        on_member = (movers * on_class).dot(self._counts.T) / (movers.dot(self._counts.T) + TINY)
        from_outside = alone + np.maximum(on_member - from_one_group, 0)
        return alone + on_class, self._groups.rates(own_rates, from_outside)
