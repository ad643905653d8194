"""Random hypergraphs with groups of any size: a configuration model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.checks import check_choice, check_count, check_number
from ..common.errors import InputError
from ..common.machine import require_memory
from .complex import Complex, Infectivity, from_listing, rescale
from .faces import MAX_NODES
from .groups import from_rows, joined
from .listing import Listing
from .matching import deal
from .memberships import DISTRIBUTIONS, poisson_chances, rounded_chances, sociabilities
from .random import BYTES_PER_MEMBERSHIP, generator


@dataclass(frozen=True)
class RandomGroups:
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
        object.__setattr__(
            self, "means", {int(x): float(y) for x, y in sorted(self.means.items()) if y}
        )
        if not 0 < self.k < self.n:
            raise InputError(f"A node would have {self.k:g} neighbours among {self.n} nodes.")

    @property
    def labels(self) -> range:
        """The nodes of each hypergraph that is drawn are numbered from 0."""
        return range(self.n)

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
        return [(y, [chances(x * mean) for mean in self.means.values()]) for x, y in levels.items()]

    @property
    def second_moments(self) -> np.ndarray:
        """The mean product of a node's memberships, for each two sizes."""
        total = np.zeros((len(self.means),) * 2)
        for share, by_size in self.levels:
            mean, square = ([np.power([*x], p) @ [*x.values()] for x in by_size] for p in (1, 2))
            total += share * (np.outer(mean, mean) + np.diag(square - np.square(mean)))
        return total

    def memberships_at(self, size: int, of_level: np.ndarray, within: np.ndarray) -> np.ndarray:
        """Those of groups of one ``size``, at the quantiles ``of_level`` and ``within`` it."""
        levels = np.cumsum([share for share, _ in self.levels])[:-1].searchsorted(of_level)
        counts = np.zeros(len(within), int)
        for level, (_, by_size) in enumerate(self.levels):
            chances, here = by_size[list(self.means).index(size)], levels == level
            places = np.cumsum([*chances.values()])[:-1].searchsorted(within[here])
            counts[here] = np.take([*chances], places)
        return counts

    def rates(self, lam: Infectivity, lam_delta: Infectivity) -> tuple[Infectivity, Infectivity]:
        """β/μ and βΔ/μ for ``lam`` and ``lam_delta``, at the expected k and kΔ."""
        return rescale(lam, lam_delta, self.k, self.k_delta)

    def sample(self, seed: int | np.random.Generator) -> Complex:
        """Draw one hypergraph, from a whole-number ``seed`` or a NumPy generator."""
        size = BYTES_PER_MEMBERSHIP * self.n * (1 + sum(self.means.values()))
        require_memory(size, "This hypergraph", "Lower `n`.")
        rng = generator(seed)

        def quantiles() -> np.ndarray:
            """Evenly spaced, they give each membership its share of the nodes, to within one."""
            return (rng.permutation(self.n) + rng.random()) / self.n

        of_level = quantiles()
        dealt = (deal(self.memberships_at(x, of_level, quantiles()), x, rng) for x in self.means)
        listing = Listing(self.n, joined([from_rows(rows) for rows in dealt]))
        return from_listing(listing, self.labels, format="random")
