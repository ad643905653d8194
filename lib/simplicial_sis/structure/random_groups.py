"""Random hypergraphs with groups of any size: a configuration model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import check_choice, check_count, check_number
from ..common.errors import InputError
from ..common.machine import require_memory
from .complex import Complex, from_listing
from .distributions import (
    DISTRIBUTIONS,
    joint_chances,
    poisson_chances,
    rounded_chances,
    sociabilities,
)
from .groups import from_rows, joined
from .keys import MAX_NODES
from .kinds import NodeClasses
from .listing import Listing
from .matching import deal
from .recipe import BYTES_PER_MEMBERSHIP, Recipe, even_quantiles, generator

#: Up to this many classes of nodes are all listed. Past it, a sample of SAMPLED stands for them.
MAX_CLASSES, SAMPLED = 20_000, 2**12
#: A membership with a smaller chance than this does not count towards that limit.
UNLIKELY = 1e-12


@dataclass(frozen=True)
class RandomGroups(Recipe):
    """The recipe for a random hypergraph with groups of any size. :meth:`sample` draws one.

    Parameters
    ----------
    means
        For each size of group, the mean number of such groups that a node is in.
    n
        The number of nodes.
    memberships
        How those numbers vary: ``"poisson"``, ``"fixed"`` or ``"heavy-tailed"``, as in
        :class:`Memberships`.

    Examples
    --------
    >>> recipe = sis.RandomGroups({2: 3, 5: 1}, n=1000, memberships="fixed")
    >>> recipe.k, recipe.sample(seed=0).groups.sizes.max().item()
    (7.0, 5)
    """

    means: Mapping[int, float]
    n: int = 2000
    memberships: str = "poisson"
    #: All members of a group are linked.
    hypergraph = False

    def __post_init__(self) -> None:
        check_number("n", check_count("n", self.n, low=3), high=MAX_NODES)
        check_choice("memberships", self.memberships, DISTRIBUTIONS)
        if not isinstance(self.means, Mapping):
            raise InputError("Give a mean for each size of group, as in {2: 3, 5: 1}.")
        for size, mean in self.means.items():
            check_number("A group's size", check_count("A group's size", size, low=2), 2, self.n)
            check_number(f"The mean number of groups of {size}", mean)
        means = {int(size): float(mean) for size, mean in sorted(self.means.items()) if mean}
        object.__setattr__(self, "means", means)  # as a frozen dataclass sets a field
        if not 0 < self.k < self.n:
            raise InputError(f"A node would have {self.k:g} neighbours among {self.n} nodes.")

    @property
    def k(self) -> float:
        """The mean number of neighbours, if no two groups share two nodes."""
        return sum(mean * (size - 1) for size, mean in self.means.items())

    @property
    def k_delta(self) -> float:
        """The mean number of triangles at a node."""
        return sum(mean * math.comb(size - 1, 2) for size, mean in self.means.items())

    @property
    def phi(self) -> float:
        """The clustering of the links that the groups bring about."""
        others = np.array(list(self.means)) - 1
        paths = others @ self.second_moments @ others - self.k
        return float(2 * self.k_delta / paths) if self.k_delta else 0.0

    @cached_property
    def levels(self) -> list[tuple[float, list[dict[int, float]]]]:
        """Each level of sociability: its share, and for each size the chance of each membership.

        Within a level, the memberships of different sizes are independent.
        """
        chances = poisson_chances if self.memberships == "poisson" else rounded_chances
        levels = sociabilities() if self.memberships == "heavy-tailed" else {1: 1}
        return [
            (share, [chances(level * mean) for mean in self.means.values()])
            for level, share in levels.items()
        ]

    @property
    def second_moments(self) -> np.ndarray:
        """The mean product of a node's memberships, for each two sizes."""
        total = np.zeros((len(self.means), len(self.means)))
        for share, by_size in self.levels:
            mean = [_moment(chances, 1) for chances in by_size]
            square = [_moment(chances, 2) for chances in by_size]
            total += share * (np.outer(mean, mean) + np.diag(square - np.square(mean)))
        return total

    @property
    def groups_at_a_node(self) -> float:
        """The mean number of groups that a node is in."""
        return sum(self.means.values())

    def group_sizes(self) -> dict[str | None, list[int]]:
        """Under None, the sizes that its groups have. A recipe has no named kinds of group."""
        return {None: list(self.means)}

    def memberships_at(self, size: int, of_level: np.ndarray, within: np.ndarray) -> np.ndarray:
        """The number of groups of one ``size`` that each of some nodes is in.

        A node's quantile ``of_level`` picks its sociability, and that ``within`` picks the number.
        """
        levels = np.cumsum([share for share, _ in self.levels])[:-1].searchsorted(of_level)
        counts = np.zeros(len(within), int)
        for level, (_, by_size) in enumerate(self.levels):
            chances, here = by_size[list(self.means).index(size)], levels == level
            places = np.cumsum(list(chances.values()))[:-1].searchsorted(within[here])
            counts[here] = np.take(list(chances), places)
        return counts

    def node_classes(self) -> NodeClasses:
        """The nodes, classed by their number of groups of each size.

        Each further size multiplies the number of classes, so a sample may have to stand for them.
        """
        classes = sum(
            math.prod(sum(p > UNLIKELY for p in chances.values()) for chances in by_size)
            for _, by_size in self.levels
        )
        if classes > MAX_CLASSES:
            return self._sampled_classes()
        counts, shares = [], []
        for share, by_size in self.levels:
            for memberships, chance in joint_chances(by_size).items():
                counts.append(memberships)
                shares.append(share * chance)
        return self._classes(np.array(counts).T, np.array(shares))

    def _sampled_classes(self) -> NodeClasses:
        """An even sample. With its means and second moments put right, the threshold is exact."""
        from scipy.stats import qmc  # here, because it is slow to load

        means = np.array(list(self.means.values()))
        points = qmc.Sobol(len(means) + 1, scramble=False).random(SAMPLED) + 0.5 / SAMPLED
        of_level, *within = points.T
        by_size = [self.memberships_at(size, of_level, q) for size, q in zip(self.means, within)]
        counts = np.array(by_size, float)
        counts[~counts.any(axis=1), -1] = 1  # a size too rare for the sample
        counts *= (means / counts.mean(axis=1))[:, None]
        bias = (counts @ counts.T / SAMPLED - self.second_moments) / means
        return self._classes(counts, np.full(SAMPLED, 1 / SAMPLED))._replace(bias=bias)

    def _classes(self, counts: np.ndarray, shares: np.ndarray) -> NodeClasses:
        sizes = np.array(list(self.means))
        return NodeClasses(sizes, np.ones(len(sizes), bool), counts, shares)

    def fingerprint(self) -> list[ArrayLike]:
        """The numbers by which a checkpoint knows this recipe: the bytes of its text."""
        return [list(repr(self).encode())]

    def sample(self, seed: int | np.random.Generator) -> Complex:
        """Draw one hypergraph, from a whole-number ``seed`` or a NumPy generator."""
        needed = BYTES_PER_MEMBERSHIP * self.n * (1 + self.groups_at_a_node)
        require_memory(needed, "This hypergraph", "Lower `n`.")
        rng = generator(seed)
        of_level, by_size = even_quantiles(self.n, rng), []
        for size in self.means:
            memberships = self.memberships_at(size, of_level, even_quantiles(self.n, rng))
            by_size.append(from_rows(deal(memberships, size, rng)))
        return from_listing(Listing(self.n, joined(by_size)), self.labels, format="random")


def _moment(chances: Mapping[int, float], power: int) -> float:
    """The mean of this ``power`` of a number that has these ``chances``."""
    return float(np.power(list(chances), power) @ list(chances.values()))
