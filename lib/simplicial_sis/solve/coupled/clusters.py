"""The group model's equations: how the nodes, links and triangles of a complex act on one another.

Each of these is a *cluster*, and has a master equation of its own for its members' joint state.
Arrows and moves are defined in ``master.py``.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...process import Process
from . import loops
from .equations import FOREVER, Betas, Chances, Coupled
from .loops import ClusterArrays, Drive
from .master import Scheme, Tables

#: The solvers hold about this many copies of the distributions.
COPIES = 20


class Personal(NamedTuple):
    """A reaction whose rate has attributes: its ``tables`` at the highest rate, and its arrow."""

    tables: Tables
    arrow: int
    #: Each node's rate, over the highest.
    factors: np.ndarray


class Rates(NamedTuple):
    """The rates that are the same for all nodes, and those that are not."""

    common: Tables
    personal: list[Personal]


def bytes_needed(process: Process, counts: tuple[float, float, float]) -> float:
    """The memory that the group model takes, with these ``counts`` of nodes, links, triangles."""
    states, driven = len(process.states), Scheme(process).driven
    numbers = (
        count * (COPIES * states**members + driven * members * states ** (members - 1))
        for members, count in enumerate(counts, start=1)
    )
    return 8.0 * sum(numbers)


class Clusters(Coupled):
    """The equations of one ``process`` on a complex of ``n`` nodes, which has this ``layout``."""

    name = "The group model"

    def __init__(self, layout: ClusterArrays, n: int, process: Process) -> None:
        super().__init__(process)
        self._layout = layout
        self._members = [np.arange(n)[None], layout.ends, layout.corners]
        self._moves = [self.scheme.moves(members) for members in (1, 2, 3)]

        size = self.scheme.states
        counts = [members.shape[1] for members in self._members]
        _, links, triangles = counts
        self._n = n
        #: For the nodes, links and triangles: a row for each joint state, and a column for each.
        self._shapes = [(size**members, count) for members, count in enumerate(counts, start=1)]
        lengths = [joint * count for joint, count in self._shapes]
        self._bounds = np.cumsum([0, *lengths]).tolist()
        arrows = self.scheme.driven
        self._drives = Drive(
            force=np.zeros((arrows, n)),
            links=np.zeros((arrows, 2, size, links)),
            triangles=np.zeros((arrows, 3, size, size, triangles)),
        )
        #: The memory of the drives, seen with a row for each move.
        self._driven = [
            drive.reshape(np.prod(drive.shape[:-1]), drive.shape[-1]) for drive in self._drives
        ]

    def _parts(self, flat: np.ndarray) -> list[np.ndarray]:
        """The distributions of the nodes, the links and the triangles, as views of ``flat``."""
        ends = pairwise(self._bounds)
        return [flat[first:end].reshape(shape) for (first, end), shape in zip(ends, self._shapes)]

    def tables(self, betas: Betas) -> Rates:
        rates, personal = self.process.rates(*betas), []
        for number, factors in self._factors(betas).items():
            tables = self.scheme.tables(np.where(np.arange(len(rates)) == number, rates, 0))
            personal.append(Personal(tables, self.scheme.arrow_of[number], factors))
            rates[number] = 0
        return Rates(self.scheme.tables(rates), personal)

    def _factors(self, betas: Betas) -> dict[int, np.ndarray]:
        """For each reaction with attributes, by its number: each node's rate over the highest."""
        return {
            number: reaction.relative_rates(self.process.values(*betas))[reaction.people.types]
            for number, reaction in enumerate(self.process.reactions)
            if reaction.people
        }

    def independent(self, chances: Chances) -> np.ndarray:
        nodes = np.zeros(self._shapes[0])
        for row, state in zip(nodes, self.process.states):
            row[:] = chances.get(state, 0)
        flat = np.empty(self._bounds[-1])
        for part, members in zip(self._parts(flat), self._members):
            joint = nodes[:, members[0]]
            for member in members[1:]:
                joint = np.concatenate([chance * joint for chance in nodes[:, member]])
            part[:] = joint
        return flat

    def chances(self, flat: np.ndarray) -> Chances:
        """Each node's chance of each state. Its triangles know that best, if it has any."""
        nodes, _, triangles = self._parts(flat)
        size, n = nodes.shape
        corners = self._layout.corners.ravel()
        count = np.bincount(corners, minlength=n)
        cube = triangles.reshape(size, size, size, triangles.shape[1])  # the last corner first
        by_corner = np.hstack([cube.sum(axis=others) for others in ((0, 1), (0, 2), (1, 2))])
        totals = [np.bincount(corners, weights=row, minlength=n) for row in by_corner]
        chances = np.where(count > 0, totals / count.clip(1), nodes).clip(0, 1)
        return dict(zip(self.process.states, chances))

    def mean(self, by_node: np.ndarray) -> float:
        return float(by_node.mean())

    def derivative(self, flat: np.ndarray, tables: Rates) -> np.ndarray:
        self._drive(flat, tables)
        change = np.empty_like(flat)
        parts = zip(self._parts(flat), self._moves, self._driven, self._parts(change))
        for now, moves, driven, out in parts:
            loops.master_equation(now, moves, tables.common.alone, driven, out)
        return change

    def relaxed(
        self, flat: np.ndarray, tables: Rates, start: np.ndarray, time: float
    ) -> np.ndarray:
        self._drive(flat, tables)
        end = np.empty_like(flat)
        parts = zip(self._parts(start), self._moves, self._driven, self._parts(end))
        for before, moves, driven, out in parts:
            loops.relax(before, moves, tables.common.alone, driven, time, out)
        return end

    def exposure(self, flat: np.ndarray) -> np.ndarray:
        """For each reaction, the force that it would exert on each node at a rate of 1."""
        reactions = self.process.reactions
        forces = np.zeros((len(reactions), self._n))
        for index, (unit, arrow) in enumerate(zip(self.scheme.units, self.scheme.arrow_of)):
            if reactions[index].partners:
                forces[index] = self._gather(flat, unit, arrow).force
            elif reactions[index].people:
                forces[index] = 1
        return forces

    def equilibrium_prevalence(self, exposure: np.ndarray, betas: Betas) -> float:
        rates = self.process.rates(*betas)
        if by_reaction := self._factors(betas):
            exposure = np.array([row * by_reaction.get(i, 1) for i, row in enumerate(exposure)])
        forces = (self.scheme.of_arrow[: self.scheme.driven] * rates) @ exposure
        home, _, _ = self._parts(self.all_at_home)
        nodes = np.empty(home.shape)
        loops.relax(home, self._moves[0], self.scheme.alone(rates), forces, FOREVER, nodes)
        return nodes[self.process.infected_numbers].sum() / self._n

    def _gather(self, flat: np.ndarray, tables: Tables, arrow: int) -> Drive:
        """Sum what the links and triangles in ``flat`` add to each node's rate of one ``arrow``."""
        _, links, triangles = self._parts(flat)
        source, _ = self.scheme.arrows[arrow]
        drive = Drive(*(part[arrow] for part in self._drives))
        drive.force[:] = 0
        by_link, by_triangle = tables.by_link[arrow], tables.by_triangle[arrow]
        if by_link.any():
            loops.gather_links(self._layout, links, source, tuple(by_link.tolist()), drive)
        else:
            drive.links[:] = 0
        if by_triangle.any():
            rate = tuple(tuple(row) for row in by_triangle.tolist())
            loops.gather_triangles(self._layout, triangles, source, rate, drive)
        else:
            drive.triangles[:] = 0
        return drive

    def _drive(self, flat: np.ndarray, tables: Rates) -> None:
        """Set the rate of every move that neighbours cause, from the distributions in ``flat``."""
        for arrow in range(self.scheme.driven):
            personal = [self._weigh(flat, term) for term in tables.personal if term.arrow == arrow]
            drive = self._gather(flat, tables.common, arrow)
            for added in personal:
                for total, part in zip(drive, added):
                    total += part
            loops.spread(self._layout, tuple(tables.common.by_link[arrow].tolist()), drive)

    def _weigh(self, flat: np.ndarray, term: Personal) -> Drive:
        """What one reaction adds to a drive. Each entry gets the factor of the node that moves."""
        drive, factors = self._gather(flat, term.tables, term.arrow), term.factors
        return Drive(
            force=(drive.force + term.tables.alone[term.arrow]) * factors,
            links=drive.links * factors[self._layout.ends][:, None],
            triangles=drive.triangles * factors[self._layout.corners][:, None, None],
        )
