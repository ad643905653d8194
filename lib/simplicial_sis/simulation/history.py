"""Quasi-stationary sampling (de Oliveira and Dickman, 2005).

A point that has died out takes over one of its own earlier states. Its samples then tend to the
distribution conditioned on survival. A *check* is a stop of the run at which a state may be stored.
"""

import math

import numpy as np

from .events.population import EventPopulation
from .grid.population import GridPopulation

Population = EventPopulation | GridPopulation

#: As many states are stored as fit into BUDGET bytes, within these bounds. With M of them the
#: bias is of order 1/M. The budget is fixed, so that the machine does not decide the result.
BUDGET, MIN_SLOTS, MAX_SLOTS = 2**28, 100, 2000


def slots(size: int, checks: int) -> int:
    """How many states a run with so many ``checks`` stores, if each takes ``size`` bytes."""
    affordable = max(BUDGET // size, MIN_SLOTS)
    return min(affordable, MAX_SLOTS, checks // 2 + 2)


class History:
    """The later half of a population's past. Leaving out the earlier half forgets the start."""

    def __init__(self, population: Population, checks: int, rng: np.random.Generator) -> None:
        self._population = population
        self._rng = rng
        state = np.asarray(population.state)
        self._past = np.empty((slots(state.nbytes, checks), *state.shape), state.dtype)
        #: Only every so many checks are stored, so that the slots span half of the run.
        self._stride = math.ceil(checks / 2 / len(self._past))
        self._checks = self._stored = 0
        self.store()

    def store(self) -> None:
        """Count one check, and keep the population's state if it is this check's turn."""
        if self._checks % self._stride == 0:
            self._past[self._stored % len(self._past)] = self._population.state
            self._stored += 1
        self._checks += 1

    def revive(self) -> bool:
        """Give the points that have died out a stored state. Returns whether any had."""
        oldest = max(self._stored // 2, self._stored - len(self._past))
        earlier = self._past[self._rng.integers(oldest, self._stored) % len(self._past)]
        return self._population.revive(earlier)
