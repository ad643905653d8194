"""The master equation of a node, a link or a triangle: its arrows, their rates, and its moves.

An *arrow* is a change of one node from one state to another, which several reactions may share. In
a *move*, one member follows an arrow, and so changes the joint state of all members.
"""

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
    """The ``arrows`` of a process. The first ``driven`` of them have a rate for each node.

    Neighbours cause those, or their rates depend on the node's attributes.
    """

    def __init__(self, process: Process) -> None:
        number = process.states.index
        self.states = len(process.states)
        reactions = process.reactions
        self._partners = [
            tuple(number(partner) for partner in reaction.partners) for reaction in reactions
        ]
        each = [(number(reaction.source), number(reaction.target)) for reaction in reactions]
        is_common = [not (reaction.drivers or reaction.people) for reaction in reactions]
        driven = [arrow for arrow, common in zip(each, is_common) if not common]
        self.driven = len(set(driven))
        self.arrows = tuple(dict.fromkeys(driven + each))
        #: For each reaction, the place of its arrow.
        self.arrow_of = [self.arrows.index(arrow) for arrow in each]
        #: A row for each arrow, with a one for each of its reactions.
        self.of_arrow = (np.arange(len(self.arrows))[:, None] == self.arrow_of).astype(float)
        self._alone = np.where(is_common, self.of_arrow, 0.0)

    @cached_property
    def units(self) -> list[Tables]:
        """For each reaction, the tables in which it alone has a rate, of 1."""
        return [self.tables(unit) for unit in np.eye(len(self.arrow_of))]

    def alone(self, rates: np.ndarray) -> np.ndarray:
        """Each arrow's spontaneous rate that all nodes share, from the rate of each reaction."""
        return self._alone @ rates

    def tables(self, rates: np.ndarray) -> Tables:
        """The rates of the arrows, from the rate of each reaction."""
        shape = len(self.arrows), self.states, self.states
        tables = Tables(np.zeros(shape[:1]), np.zeros(shape[:2]), np.zeros(shape))
        for rate, arrow, partners in zip(rates, self.arrow_of, self._partners):
            table = tables[len(partners)]  # alone, by link or by triangle
            # Unlike partners match in either order.
            for order in {partners, partners[::-1]}:
                table[arrow, *order] += rate
        return tables

    def moves(self, members: int) -> np.ndarray:
        """A row for each move of so many ``members``.

        It has the joint state before and after, the arrow, and the row of its driven rate.
        """
        return _moves(self.states, self.arrows, self.driven, members)


@cache
def _moves(states: int, arrows: tuple[Arrow, ...], driven: int, members: int) -> np.ndarray:
    """:meth:`Scheme.moves`, computed once for all schemes with the same arrows."""
    rows: list[tuple[int, ...]] = []
    surroundings = list(np.ndindex((states,) * (members - 1)))
    for arrow, (source, target) in enumerate(arrows):
        for member in range(members):
            here, *digits = (states ** ((member + step) % members) for step in range(members))
            for others in surroundings:
                of_others = sum(state * digit for state, digit in zip(others, digits))
                # The driven arrows come first, in the order of the rates in a Drive.
                row = len(rows) if arrow < driven else UNDRIVEN
                rows.append((of_others + source * here, of_others + target * here, arrow, row))
    return np.array(rows, np.int64).reshape(-1, 4)
