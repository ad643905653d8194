"""Quasi-stationary sampling (de Oliveira and Dickman, 2005).

A point that has died out takes over one of its own earlier states. Its samples then tend to the
distribution conditioned on survival.
"""

import math

import numpy as np

from .grid import bit_planes
from .grid.bits import WORD_BYTES, anywhere, pack
from .grid.population import GridPopulation

#: As many states are stored as fit into BUDGET bytes, within these bounds. With M of them the
#: bias is of order 1/M. The budget is fixed, so that the machine does not decide the result.
BUDGET, MIN_SLOTS, MAX_SLOTS = 2**28, 100, 2000


def slots(words: int, checks: int) -> int:
    """How many states are stored, if each has this many words."""
    affordable = max(BUDGET // (WORD_BYTES * words), MIN_SLOTS)
    return min(affordable, MAX_SLOTS, checks // 2 + 2)


class History:
    """The later half of a population's past. Leaving out the earlier half forgets the start."""

    def __init__(self, population: GridPopulation, checks: int, rng: np.random.Generator) -> None:
        self._population = population
        self._infected = population.process.infected_numbers
        self._rng = rng
        shape = np.shape(population.state)
        self._past = np.empty((slots(math.prod(shape), checks), *shape), np.uint64)
        #: Only every so many checks are stored, so that the slots span half of the run.
        self._stride = math.ceil(checks / 2 / len(self._past))
        self._checks = self._stored = 0
        self._everywhere = pack(np.ones((1, population.size), bool))[0]
        self.store()

    def store(self) -> None:
        if self._checks % self._stride == 0:
            self._past[self._stored % len(self._past)] = self._population.state
            self._stored += 1
        self._checks += 1

    def revive(self) -> bool:
        """Returns whether any point had died out."""
        state = self._population.state
        oldest = max(self._stored // 2, self._stored - len(self._past))
        earlier = self._past[self._rng.integers(oldest, self._stored) % len(self._past)]
        dead = self._everywhere
        for infected in self._infected:
            dead = dead & ~anywhere(bit_planes.in_state(state, infected))
        if not np.count_nonzero(dead):
            return False
        revived = (now & ~dead | then & dead for now, then in zip(state, earlier))
        self._population.assign(tuple(revived))
        return True
