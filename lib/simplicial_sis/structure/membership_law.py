"""The joint distribution of a node's memberships, for any kinds of group or roles in blocks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .distributions import joint_chances, poisson_chances, rounded_chances, sociabilities
from .kinds import NodeClasses
from .recipe import even_quantiles

#: Up to this many classes of nodes are all listed. Past it, a sample of SAMPLED stands for them.
MAX_CLASSES, SAMPLED = 20_000, 2**12
#: A membership with a smaller chance than this does not count towards that limit.
UNLIKELY = 1e-12

#: A share of the nodes, and for each kind the chance of each membership among them.
Level = tuple[float, list[dict[int, float]]]


@dataclass(frozen=True)
class MembershipLaw:
    """A mixture of ``levels``, within each of which the memberships are independent."""

    levels: list[Level]

    @classmethod
    def named(cls, name: str, means: Sequence[float], **tail: float) -> Self:
        """Poisson, fixed or heavy-tailed memberships. ``tail`` goes to :func:`sociabilities`."""
        chances = poisson_chances if name == "poisson" else rounded_chances
        levels = sociabilities(**tail) if name == "heavy-tailed" else {1: 1}
        return cls([(share, [chances(x * mean) for mean in means]) for x, share in levels.items()])

    @classmethod
    def of_table(cls, shares: Mapping[tuple[int, ...], float]) -> Self:
        """Each class of nodes is a level, in which every membership is certain."""
        return cls([(share, [{m: 1.0} for m in counts]) for counts, share in shares.items()])

    @cached_property
    def means(self) -> np.ndarray:
        """The mean of each membership."""
        return self._shares @ self._moments(1)

    @cached_property
    def second_moments(self) -> np.ndarray:
        """The mean product of a node's memberships, for each two kinds."""
        means = self._moments(1)
        variances = self._moments(2) - means**2
        return (self._shares * means.T) @ means + np.diag(self._shares @ variances)

    @cached_property
    def _shares(self) -> np.ndarray:
        return np.array([share for share, _ in self.levels], float)

    def _moments(self, power: int) -> np.ndarray:
        """For each level and kind, the mean of this ``power`` of the membership."""

        def moment(chances: Mapping[int, float]) -> float:
            return sum(m**power * chance for m, chance in chances.items())

        return np.array([list(map(moment, by_kind)) for _, by_kind in self.levels])

    def at(self, kind: int, of_level: np.ndarray, within: np.ndarray) -> np.ndarray:
        """The membership of one ``kind``, for each of some nodes.

        A node's quantile ``of_level`` picks its level, and that ``within`` picks the number.
        """
        levels = self._shares.cumsum()[:-1].searchsorted(of_level)
        ends = np.bincount(levels, minlength=len(self.levels)).cumsum()
        counts = np.zeros(len(within), int)
        for (_, by_kind), here in zip(self.levels, np.split(levels.argsort(), ends)):
            chances = by_kind[kind]
            places = np.cumsum(list(chances.values()))[:-1].searchsorted(within[here])
            counts[here] = np.take(list(chances), places)
        return counts

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        """A row of memberships for each of ``n`` nodes."""
        of_level, kinds = even_quantiles(n, rng), range(len(self.means))
        return np.column_stack([self.at(kind, of_level, even_quantiles(n, rng)) for kind in kinds])

    def classes(self) -> NodeClasses:
        """The nodes, classed by their memberships.

        Each further kind multiplies the number of classes, so a sample may have to stand for them.
        """
        classes = sum(
            math.prod(sum(p > UNLIKELY for p in chances.values()) for chances in by_kind)
            for _, by_kind in self.levels
        )
        if classes > max(MAX_CLASSES, len(self.levels)):
            return self._sampled_classes()
        shares: dict[tuple[int, ...], float] = {}
        for share, by_kind in self.levels:
            for memberships, chance in joint_chances(by_kind).items():
                shares[memberships] = shares.get(memberships, 0) + share * chance
        return NodeClasses(np.array(list(shares)).T, np.array(list(shares.values())))

    def _sampled_classes(self) -> NodeClasses:
        """An even sample. With its means and second moments put right, the threshold is exact."""
        from scipy.stats import qmc  # here, because it is slow to load

        points = qmc.Sobol(len(self.means) + 1, scramble=False).random(SAMPLED) + 0.5 / SAMPLED
        of_level, *within = points.T
        counts = np.array([self.at(kind, of_level, q) for kind, q in enumerate(within)], float)
        counts[~counts.any(axis=1), -1] = 1  # a kind too rare for the sample
        counts *= (self.means / counts.mean(axis=1))[:, None]
        bias = (counts @ counts.T / SAMPLED - self.second_moments) / self.means
        return NodeClasses(counts, np.full(SAMPLED, 1 / SAMPLED), bias=bias)
