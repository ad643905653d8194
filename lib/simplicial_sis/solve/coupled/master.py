"""The master equation of a node, a link or a triangle: its arrows, their rates, and its moves."""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ...process import Process

#: A change of state, as the numbers of its source and its target.
Arrow = tuple[int, int]
#: Negative, in place of a row of rates, for a move that a node makes by itself alone.
UNDRIVEN = -1


class Tables(NamedTuple):
    """Each arrow's rate: by itself, by a linked node's state, and by those of two in a triangle."""

    alone: np.ndarray
    by_link: np.ndarray
    by_triangle: np.ndarray


class Scheme:
    """The ``arrows`` of a process. The first ``driven`` of them can be caused by neighbours."""

    def __init__(self, process: Process) -> None:
        number = process.states.index
        self.states = len(process.states)
        self._partners = [tuple(map(number, r.partners)) for r in process.reactions]
        each = [(number(r.source), number(r.target)) for r in process.reactions]
        driven = dict.fromkeys(arrow for arrow, r in zip(each, process.reactions) if r.drivers)
        self.driven = len(driven)
        self.arrows = tuple(driven | dict.fromkeys(each))
        #: For each reaction, the place of its arrow.
        self.arrow_of = [self.arrows.index(arrow) for arrow in each]
        #: A row for each arrow, with a one for each of its reactions.
        self.of_arrow = 1.0 * (np.arange(len(self.arrows))[:, None] == self.arrow_of)
        self._alone = self.of_arrow * [not r.drivers for r in process.reactions]

    @cached_property
    def units(self) -> list[Tables]:
        """For each reaction, the tables in which it alone has a rate, of 1."""
        return [self.tables(unit) for unit in np.eye(len(self.arrow_of))]

    def alone(self, rates: np.ndarray) -> np.ndarray:
        """Each arrow's spontaneous rate, from the rate of each reaction."""
        return self._alone @ rates

    def tables(self, rates: np.ndarray) -> Tables:
        """The rates of the arrows, from the rate of each reaction."""
        shape = len(self.arrows), self.states, self.states
        tables = Tables(np.zeros(shape[:1]), np.zeros(shape[:2]), np.zeros(shape))
        for rate, arrow, partners in zip(rates, self.arrow_of, self._partners):
            # Unlike partners match in either order.
            for order in {partners, partners[::-1]}:
                tables[len(partners)][arrow, *order] += rate
        return tables

    def moves(self, members: int) -> np.ndarray:
        return _moves(self.states, self.arrows, self.driven, members)


@cache
def _moves(states: int, arrows: tuple[Arrow, ...], driven: int, members: int) -> np.ndarray:
    """Rows of: the joint state before and after, the arrow, and the row of its driven rate."""
    rows: list[tuple[int, ...]] = []
    surroundings = list(np.ndindex((states,) * (members - 1)))
    for arrow, (source, target) in enumerate(arrows):
        for member in range(members):
            here, *digits = (states ** ((member + step) % members) for step in range(members))
            for others in surroundings:
                rest = sum(state * digit for state, digit in zip(others, digits))
                # The driven arrows come first, in the order of the rates in a Drive.
                row = len(rows) if arrow < driven else UNDRIVEN
                rows.append((rest + source * here, rest + target * here, arrow, row))
    return np.array(rows, np.int64).reshape(-1, 4)
