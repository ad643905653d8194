"""The group-based master equations: a distribution for each class of nodes and kind of group."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.sparse import issparse

from ...process import Process
from .chains import Chains
from .equations import FOREVER, Betas, Chances, Coupled
from .group_moves import TINY, GroupMoves
from .groupings import Groupings


class Rates(NamedTuple):
    """Each arrow's spontaneous rate, and the rate at which a group itself causes each move."""

    alone: np.ndarray
    own: np.ndarray


class Classes(Coupled):
    """The equations of one process, for these ``groupings``."""

    name = "This model"

    def __init__(self, groupings: Groupings, process: Process) -> None:
        super().__init__(process)
        self._shares, self._counts, self._bias = groupings.shares, groupings.counts, groupings.bias
        self._by_class = self._counts.T.tocsr() if issparse(self._counts) else self._counts.T
        self._groups = GroupMoves(groupings, process, self.scheme)
        self._sources, targets = np.array(self.scheme.arrows, int).reshape(-1, 2).T
        states, classes = self.scheme.states, len(self._shares)
        first = states * np.arange(classes)[:, None]
        self._nodes = Chains(
            np.full(classes, states), (first + self._sources).ravel(), (first + targets).ravel()
        )

    def _parts(self, flat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shares of the classes' states, class by class, and those of the groups."""
        end = self.scheme.states * len(self._shares)
        return flat[:end], flat[end:]

    def tables(self, betas: Betas) -> Rates:
        values = self.process.values(*betas)
        alone = [0 if x.drivers else x.rate_at(values) for x in self.process.reactions]
        return Rates(self.scheme.alone(np.array(alone, float)), self._groups.own_rates(values))

    def independent(self, chances: Chances) -> np.ndarray:
        nodes = np.array(
            [np.broadcast_to(chances.get(x, 0), self._shares.shape) for x in self.process.states],
            float,
        )
        members = self._counts.indices if issparse(self._counts) else None
        return np.append(nodes.T, self._groups.independent(nodes, members))

    def involving(self, states: Collection[str]) -> np.ndarray:
        chosen = np.array([state in states for state in self.process.states])
        return np.append(
            np.tile(chosen, len(self._shares)), self._groups.compositions[:, chosen].any(axis=1)
        )

    def chances(self, flat: np.ndarray) -> Chances:
        nodes = self._parts(flat)[0].reshape(-1, self.scheme.states)
        return dict(zip(self.process.states, nodes.T.clip(0, 1)))

    def mean(self, by_node: np.ndarray) -> float:
        return float(by_node @ self._shares)

    def derivative(self, flat: np.ndarray, tables: Rates) -> np.ndarray:
        parts = zip(
            (self._nodes, self._groups.chains), self._parts(flat), self._rates(flat, tables)
        )
        return np.concatenate([chains.derivative(now, rates) for chains, now, rates in parts])

    def relaxed(
        self, flat: np.ndarray, tables: Rates, start: np.ndarray, time: float
    ) -> np.ndarray:
        parts = zip(
            (self._nodes, self._groups.chains), self._parts(start), self._rates(flat, tables)
        )
        return np.concatenate(
            [chains.relaxed(rates, first, time) for chains, first, rates in parts]
        )

    def exposure(self, flat: np.ndarray) -> np.ndarray:
        """The groups' shares. A rate in groups need not be linear in β, so nothing less will do."""
        return self._parts(flat)[1]

    def prevalence_at_rest(self, exposure: np.ndarray, betas: Betas) -> float:
        tables = self.tables(betas)
        rates = tables.alone + self._by_class @ self._groups.mean_forces(exposure, tables.own)
        nodes = self._nodes.relaxed(rates.ravel(), self._parts(self.all_at_home)[0], FOREVER)
        return self.mean(self.risk(nodes))

    def _rates(self, flat: np.ndarray, tables: Rates) -> tuple[np.ndarray, np.ndarray]:
        """The rate of each arrow in each class, and that of each move of the groups."""
        nodes, groups = self._parts(flat)
        from_one_group = self._groups.mean_forces(groups, tables.own)
        on_class = self._by_class @ from_one_group
        # A group meets a class in proportion to its memberships, and to its nodes in the source.
        movers = np.maximum(nodes.reshape(-1, self.scheme.states).take(self._sources, axis=1), 0)
        movers *= self._shares[:, None]
        on_member = self._counts @ (movers * on_class) / (self._counts @ movers + TINY)
        if self._bias is not None:
            on_member -= self._bias.T @ from_one_group
        from_outside = tables.alone + np.maximum(on_member - from_one_group, 0)
        return (tables.alone + on_class).ravel(), self._groups.rates(tables.own, from_outside)
