"""What the degree and group models share: small master equations, coupled by mean forces.

All their distributions lie in one flat array, and rates are in units of μ.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from ..process import Process
from ..process.fate import home_state
from .master import Scheme, Tables

#: For each state, its chance at each node, or in each class of nodes.
Chances = dict[str, np.ndarray]


class Coupled(ABC):
    """The equations of one process, with a distribution for each node and each group."""

    #: What messages call it.
    name: ClassVar[str]

    def __init__(self, process: Process) -> None:
        #: A state that every other leads to, or None. Only with one can the parts be put at rest.
        self.home = home_state(process)
        states = sorted(process.states, key=lambda state: state != self.home)
        self.process = Process(states, process.reactions, process.infected, process.parameters)
        self.scheme = Scheme(self.process)

    @abstractmethod
    def independent(self, chances: Chances) -> np.ndarray:
        """The distributions if each node is in each state with these chances, apart from others."""

    @abstractmethod
    def chances(self, flat: np.ndarray) -> Chances:
        """Each node's chance of each state."""

    @abstractmethod
    def mean(self, by_node: np.ndarray) -> float:
        """The mean over the population."""

    @abstractmethod
    def prevalence(self, flat: np.ndarray) -> float:
        """From the nodes' own distributions. Given their derivative, it gives its own."""

    @abstractmethod
    def infected_entries(self) -> np.ndarray:
        """The places in the flat array to watch, all of which vanish with the contagion."""

    @abstractmethod
    def derivative(self, flat: np.ndarray, tables: Tables) -> np.ndarray:
        """The right-hand side of the equations."""

    @abstractmethod
    def at_rest(self, flat: np.ndarray, tables: Tables) -> np.ndarray:
        """Where every part would come to rest, in the forces that the others exert now."""

    @abstractmethod
    def exposure(self, flat: np.ndarray) -> np.ndarray:
        """For each reaction, the force that it would exert on each node at a rate of 1."""

    @abstractmethod
    def prevalence_at_rest(self, exposure: np.ndarray, rates: np.ndarray) -> float:
        """That of lone nodes, with this ``exposure`` and these ``rates`` of the reactions."""

    def risk(self, flat: np.ndarray) -> np.ndarray:
        """Each node's chance to be infected."""
        chances = self.chances(flat)
        return np.sum([chances[state] for state in self.process.infected], axis=0)

    def distance(self, some: Chances, others: Chances) -> float:
        """The mean difference between two sets of chances, in the state where it is largest."""
        return max(self.mean(np.abs(some[state] - others[state])) for state in some)
