"""What the degree and group models share: small master equations, coupled by mean forces.

All their distributions lie in one array, ``flat``, and rates are in units of μ. A *force* is the
rate at which others change a node's state, as in the force of infection. The *home* is a state to
which every other leads.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...process import Process
from ...process.fate import home_state
from .master import Scheme

#: For each state, its chance at each node, or in each class of nodes.
Chances = dict[str, np.ndarray]
Betas = tuple[float, float]
#: A time after which every node has forgotten its start.
FOREVER = 1e20


class Coupled(ABC):
    """The equations of one process, with a distribution for each node and each group."""

    #: What messages call it.
    name: ClassVar[str]

    def __init__(self, process: Process) -> None:
        #: It may be None. Only with a home has each part one equilibrium under given forces.
        self.home = home_state(process)
        self.process = process
        self.scheme = Scheme(process)

    @abstractmethod
    def tables(self, betas: Betas) -> Any:
        """The reactions' rates at β and βΔ, in the form that the other methods take."""

    @abstractmethod
    def independent(self, chances: Chances) -> np.ndarray:
        """The distributions if each node is in each state with these chances, apart from others."""

    @abstractmethod
    def chances(self, flat: np.ndarray) -> Chances:
        """Each node's chance of each state."""

    @abstractmethod
    def mean(self, by_node: np.ndarray) -> float:
        """The population's mean of values that are given for each node, or each class of nodes."""

    @abstractmethod
    def derivative(self, flat: np.ndarray, tables: Any) -> np.ndarray:
        """The time derivative of the distributions in ``flat``."""

    @abstractmethod
    def relaxed(self, flat: np.ndarray, tables: Any, start: np.ndarray, time: float) -> np.ndarray:
        """Where every part gets from ``start``, in the forces that ``flat`` exerts.

        It is a backward Euler step: the mean over an exponential wait of mean ``time``.
        """

    @abstractmethod
    def exposure(self, flat: np.ndarray) -> np.ndarray:
        """What lone nodes need to know of ``flat``, to tell the forces on them at any rates."""

    @abstractmethod
    def equilibrium_prevalence(self, exposure: np.ndarray, betas: Betas) -> float:
        """The prevalence of lone nodes in equilibrium at β and βΔ, if their ``exposure`` stays."""

    def risk(self, flat: np.ndarray) -> np.ndarray:
        """Each node's chance to be infected."""
        chances = self.chances(flat)
        return np.sum([chances[state] for state in self.process.infected], axis=0)

    def shares(self, flat: np.ndarray) -> np.ndarray:
        """Each state's share of the population."""
        return np.array([self.mean(chance) for chance in self.chances(flat).values()])

    def involving(self, states: Collection[str]) -> np.ndarray:
        """Which entries of the flat array have a node in one of these states."""
        # They are the entries that stay 0 if every other state is possible, and these are not.
        others = {state: np.array(1) for state in self.process.states if state not in states}
        return self.independent(others) == 0

    @cached_property
    def all_at_home(self) -> np.ndarray:
        """The distributions if every node is in the home state."""
        return self.independent({str(self.home): np.array(1)})

    def equilibrium_under(self, flat: np.ndarray, tables: Any) -> np.ndarray:
        """Every part's equilibrium, if the forces that the others exert in ``flat`` stayed."""
        return self.relaxed(flat, tables, self.all_at_home, FOREVER)
