"""The group-based master equations: a distribution for each class of nodes and kind of group.

The nodes of a *class* are in the same numbers of groups of each *kind*. An *arrow* is a change of
one node's state, and a *move* is the change of a group in which one member follows an arrow. In a
structure of blocks, a group is a block and a kind is a role.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from ...process import Process
from .block_moves import BlockMoves
from .chains import Chains
from .equations import FOREVER, Betas, Chances, Coupled
from .group_moves import TINY, GroupMoves
from .groupings import Groupings


class Rates(NamedTuple):
    """Each arrow's spontaneous rate, and the rate at which a group itself causes each move."""

    alone: np.ndarray
    own: np.ndarray
    #: The same two for the reactions with attributes: a row of rates for each node, and terms that
    #: each have a factor for each node and a rate for each move.
    alone_by_node: np.ndarray | None = None
    personal: tuple[tuple[np.ndarray, np.ndarray], ...] = ()


class Parts(NamedTuple):
    """Numbers for the classes of nodes, class by class, and for the groups, kind by kind."""

    nodes: np.ndarray
    groups: np.ndarray


class Classes(Coupled):
    """The equations of one ``process``, for the classes and kinds in these ``groupings``."""

    name = "This model"

    def __init__(self, groupings: Groupings, process: Process) -> None:
        super().__init__(process)
        self._shares, self._counts, self._bias = groupings.shares, groupings.counts, groupings.bias
        self._by_class = self._counts.T.tocsr() if issparse(self._counts) else self._counts.T
        self._groups: BlockMoves | GroupMoves
        if groupings.blocks:
            self._groups = BlockMoves(groupings.blocks, process, self.scheme)
        else:
            self._groups = GroupMoves(groupings, process, self.scheme)
        self._sources, targets = np.array(self.scheme.arrows, int).reshape(-1, 2).T
        states, classes = self.scheme.states, len(self._shares)
        first = states * np.arange(classes)[:, None]
        self._nodes = Chains(
            np.full(classes, states), (first + self._sources).ravel(), (first + targets).ravel()
        )

    def _parts(self, flat: np.ndarray) -> Parts:
        """The shares of the classes' states, class by class, and those of the groups."""
        end = self.scheme.states * len(self._shares)
        return Parts(nodes=flat[:end], groups=flat[end:])

    def tables(self, betas: Betas) -> Rates:
        values = self.process.values(*betas)
        alone = [
            0 if reaction.drivers else reaction.rate_at(values)
            for reaction in self.process.reactions
        ]
        rates = Rates(self.scheme.alone(np.array(alone, float)), self._groups.own_rates(values))
        if not (self.process.attributes and isinstance(self._groups, GroupMoves)):
            return rates
        by_node = np.zeros((len(self._shares), len(self.scheme.arrows)))
        for reaction, arrow, rate in zip(self.process.reactions, self.scheme.arrow_of, alone):
            if reaction.people and not reaction.drivers:
                by_node[:, arrow] += rate * reaction.relative_rates(values)[reaction.people.types]
        personal = tuple(self._groups.personal_rates(values))
        return rates._replace(alone_by_node=by_node, personal=personal)

    def independent(self, chances: Chances) -> np.ndarray:
        nodes = np.empty((self.scheme.states, len(self._shares)))
        for row, state in zip(nodes, self.process.states):
            row[:] = chances.get(state, 0)
        members = self._counts.indices if issparse(self._counts) else None
        return np.append(nodes.T, self._groups.independent(nodes, members))

    def involving(self, states: Collection[str]) -> np.ndarray:
        chosen = np.array([state in states for state in self.process.states])
        of_nodes = np.tile(chosen, len(self._shares))
        of_groups = self._groups.compositions[:, chosen].any(axis=1)
        return np.append(of_nodes, of_groups)

    def chances(self, flat: np.ndarray) -> Chances:
        nodes = self._parts(flat).nodes.reshape(-1, self.scheme.states)
        return dict(zip(self.process.states, nodes.T.clip(0, 1)))

    def mean(self, by_node: np.ndarray) -> float:
        return float(by_node @ self._shares)

    def derivative(self, flat: np.ndarray, tables: Rates) -> np.ndarray:
        now, rates = self._parts(flat), self._rates(flat, tables)
        nodes = self._nodes.derivative(now.nodes, rates.nodes)
        groups = self._groups.chains.derivative(now.groups, rates.groups)
        return np.concatenate([nodes, groups])

    def relaxed(
        self, flat: np.ndarray, tables: Rates, start: np.ndarray, time: float
    ) -> np.ndarray:
        first, rates = self._parts(start), self._rates(flat, tables)
        nodes = self._nodes.relaxed(rates.nodes, first.nodes, time)
        groups = self._groups.chains.relaxed(rates.groups, first.groups, time)
        return np.concatenate([nodes, groups])

    def exposure(self, flat: np.ndarray) -> np.ndarray:
        """The groups' shares. A rate in groups need not be linear in β, so nothing less will do."""
        return self._parts(flat).groups

    def equilibrium_prevalence(self, exposure: np.ndarray, betas: Betas) -> float:
        tables = self.tables(betas)
        rates = tables.alone + self._by_class @ self._groups.mean_forces(exposure, tables.own)
        if tables.alone_by_node is not None:
            rates += self._personal_forces(exposure, tables)[0]
        nodes = self._nodes.relaxed(rates.ravel(), self._parts(self.all_at_home).nodes, FOREVER)
        return self.mean(self.risk(nodes))

    def _rates(self, flat: np.ndarray, tables: Rates) -> Parts:
        """The rate of each arrow in each class, and that of each move of the groups."""
        nodes, groups = self._parts(flat)
        from_one_group = self._groups.mean_forces(groups, tables.own)
        on_class = self._by_class @ from_one_group
        # A group meets a class in proportion to its memberships, and to its nodes in the source.
        movers = np.maximum(nodes.reshape(-1, self.scheme.states).take(self._sources, axis=1), 0)
        movers *= self._shares[:, None]
        own = tables.own
        if tables.alone_by_node is not None and isinstance(self._groups, GroupMoves):
            movers += 1e30 * TINY  # so that a group has a mean factor even if nobody can move yet
            on_nodes, forces = self._personal_forces(groups, tables)
            on_class += on_nodes
            # A group does not tell its members apart, so it moves them at their mean factor.
            for (factors, rates), force in zip(tables.personal, forces):
                mean = self._counts @ (movers * factors[:, None]) / (self._counts @ movers)
                from_one_group += mean * force
                own = own + self._groups.for_each_move(mean) * rates
        on_member = self._counts @ (movers * on_class) / (self._counts @ movers + TINY)
        if self._bias is not None:
            on_member -= self._bias.T @ from_one_group
        from_outside = tables.alone + np.maximum(on_member - from_one_group, 0)
        return Parts(
            nodes=(tables.alone + on_class).ravel(),
            groups=self._groups.rates(own, from_outside),
        )

    def _personal_forces(self, groups: np.ndarray, tables: Rates) -> tuple[Any, list[np.ndarray]]:
        """What the rates with attributes add at each node, and each term's force in each group."""
        forces = [self._groups.mean_forces(groups, rates) for _, rates in tables.personal]
        on_nodes = tables.alone_by_node
        for (factors, _), force in zip(tables.personal, forces):
            on_nodes = on_nodes + factors[:, None] * (self._by_class @ force)
        return on_nodes, forces
