"""The group model's equations: a master equation for each node, link and triangle of a complex.

A cluster's joint state is a number whose bit v says whether its v-th member is infected. Arrays
have the state as their first axis and the cluster as their last. Rates are in units of μ.
"""

from itertools import permutations, product

import numpy as np

from ..structure.complex import Complex, with_sides
from ..structure.graph import link_keys

#: A triangle's members as (i, j, m): the one at risk, the one whose state is known, the third.
ROLES = list(permutations(range(3)))
TINY = 1e-200
#: The rate at which a susceptible member is infected, by (member, joint state).
Rates = dict[tuple[int, int], np.ndarray]


class Clusters:
    """The clusters of one complex, and how they act on one another.

    They do so through conditional probabilities, held in one flat array: P(j = I | i = S) for both
    ends of each link, then P(j = m = I | i = S) for each corner of each triangle, then
    P(m = I | i = S, j = I) for each of its ROLES.
    """

    def __init__(self, structure: Complex) -> None:
        n = self.n = structure.n
        pairs = with_sides(structure.links, structure.triangles, n)
        keys = link_keys(pairs, n)
        #: In a hypergraph, a side that is no link has a distribution but does not transmit.
        self._transmits = np.isin(keys, link_keys(structure.links, n), assume_unique=True) * 1.0
        self._ends = np.ascontiguousarray(pairs.T, np.intp)
        self._corners = np.ascontiguousarray(structure.triangles.T, np.intp)
        self.sizes = [(2, n), (4, len(pairs)), (8, len(structure.triangles))]
        self._sides = np.array(
            [
                keys.searchsorted(link_keys(structure.triangles[:, sorted((i, j))], n))
                + (i > j) * len(pairs)
                for i, j, _ in ROLES
            ]
        )

    def independent(self, rho: float) -> list[np.ndarray]:
        """The distributions of nodes, links and triangles when each node is infected by chance."""
        distributions = []
        for members, (states, count) in enumerate(self.sizes, 1):
            infected = np.bitwise_count(np.arange(states))[:, None].repeat(count, axis=1)
            distributions.append(rho**infected * (1.0 - rho) ** (members - infected))
        return distributions

    @staticmethod
    def conditionals(links: np.ndarray, triangles: np.ndarray) -> np.ndarray:
        links, triangles = np.maximum(links, TINY), np.maximum(triangles, TINY)
        parts = [links[1 << j] / (links[0] + links[1 << j]) for j in (1, 0)]
        for _, j, m in ROLES[::2]:
            both = triangles[1 << j | 1 << m]
            parts.append(both / (triangles[0] + triangles[1 << j] + triangles[1 << m] + both))
        for _, j, m in ROLES:
            both = triangles[1 << j | 1 << m]
            parts.append(both / (triangles[1 << j] + both))
        return np.concatenate(parts)

    def _split(self, conditionals: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        one, both, third = np.split(conditionals, np.cumsum([self._ends.size, self._corners.size]))
        return one.reshape(2, -1) * self._transmits, both.reshape(3, -1), third.reshape(6, -1)

    def exposure(self, conditionals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A susceptible node's mean numbers of infectious links and of infectious triangles."""
        one, both, _ = self._split(conditionals)
        return _sum_at(self._ends, one, self.n), _sum_at(self._corners, both, self.n)

    def rates(self, conditionals: np.ndarray, beta: float, beta_delta: float) -> list[Rates]:
        """The infection rates within nodes, links and triangles."""
        one, both, third = self._split(conditionals)
        a, b = beta * one, beta_delta * both
        force = _sum_at(self._ends, a, self.n) + _sum_at(self._corners, b, self.n)
        # What knowing that j is susceptible (0) or infected (1) adds: d for one triangle, s in all.
        d = [-b.repeat(2, axis=0), beta_delta * third - b.repeat(2, axis=0)]
        s = [
            beta * known * self._transmits
            - a
            + _sum_at(self._sides, d[known], a.size).reshape(2, -1)
            for known in (0, 1)
        ]
        at_ends, outside = force[self._ends], force[self._corners] - b
        links = {(i, x << 1 - i): at_ends[i] + s[x][i] for i in (0, 1) for x in (0, 1)}
        others = [s[known].ravel()[self._sides] - d[known] for known in (0, 1)]
        triangles = {
            (i, xj << j | xm << m): (
                outside[i] + beta_delta * xj * xm + others[xj][2 * i] + others[xm][2 * i + 1]
            )
            for (i, j, m), xj, xm in product(ROLES[::2], (0, 1), (0, 1))
        }
        # With no other source of infection, the subtractions leave rounding noise: level it.
        for rates, members in (links, self._ends), (triangles, self._corners):
            for member, floor in enumerate(1e-12 * force[members]):
                rates[member, 0] = np.maximum(rates[member, 0], floor)
        return [{(0, 0): force}, links, triangles]


def _sum_at(places: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    return np.bincount(places.ravel(), values.ravel(), size)


def master_equation(distribution: np.ndarray, rates: Rates) -> np.ndarray:
    """The time derivative of a distribution, under these infections and recovery at rate 1."""
    change = np.zeros_like(distribution)
    for (member, state), rate in rates.items():
        infected = state | 1 << member
        flow = rate * distribution[state] - distribution[infected]
        change[state] -= flow
        change[infected] += flow
    return change


def equilibrium(size: tuple[int, int], rates: Rates) -> np.ndarray:
    """The distribution at which the master equation rests.

    By the elimination of Grassmann, Taksar and Heyman, which never subtracts and so keeps the
    digits of tiny probabilities.
    """
    states, count = size
    moves = np.zeros((states, states, count))
    for (member, state), rate in rates.items():
        np.maximum(rate, 0, out=moves[state, state | 1 << member])
        moves[state | 1 << member, state] = 1
    for last in range(states - 1, 0, -1):
        moves[:last, last] /= moves[last, :last].sum(axis=0)
        moves[:last, :last] += moves[:last, last, None] * moves[last, :last]
    weights = np.ones(size)
    for state in range(1, states):
        weights[state] = (weights[:state] * moves[:state, state]).sum(axis=0)
    return weights / weights.sum(axis=0)
