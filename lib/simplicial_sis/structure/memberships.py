"""Nodes classed by their memberships: their numbers of lone links, simplices and bare triangles."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import product
from typing import Any, Self

import numpy as np

from ..common.checks import check_count, check_number, check_share
from ..common.errors import InputError
from ..common.machine import require_memory
from ..common.tables import Tabular
from .complex import Complex, Infectivity, rescale
from .graph import unique_groups, with_sides
from .kinds import BARE, KINDS, SIMPLEX, groups_by_kind
from .matching import match
from .random import BYTES_PER_MEMBERSHIP, RSC, generator, memberships

#: A Poisson distribution is cut off where a class holds a smaller share of the nodes than this.
RAREST = 1e-14
#: All but that share lies within this many standard deviations of the mean, plus as many units.
REACH = 12
#: A heavy tail is made of this many levels of sociability, evenly spaced in their logarithm.
LEVELS = 64
#: How the memberships of nodes can vary.
DISTRIBUTIONS = "poisson", "fixed", "heavy-tailed"
#: How far from 1 the shares may sum.
ROUNDING = 1e-6


class Memberships(Tabular):
    """A distribution of memberships, and so the recipe for a random complex.

    There are three kinds of group. A *simplex* is a triangle whose sides are links, a *bare
    triangle* is one whose sides are not, and a *lone link* is the side of no simplex.
    :func:`simulate` and :func:`models` take this recipe as they take an :class:`RSC`. Its table has
    a row for each class of nodes.

    Parameters
    ----------
    shares
        For each class (lone links, simplices, bare triangles), its share of the nodes.
    n
        The number of nodes.

    Examples
    --------
    >>> quiet_and_busy = sis.Memberships({(2, 1, 0): 0.75, (10, 5, 0): 0.25})
    >>> quiet_and_busy.k, quiet_and_busy.k_delta
    (8.0, 2.0)
    """

    def __init__(self, shares: Mapping[tuple[int, int, int], float], n: int = 2000) -> None:
        self.n = check_count("n", n, low=3)
        classes = _check_classes(shares)
        #: A row for each class, and a column for each kind of group.
        self.counts = np.array(list(classes), np.int64)
        #: Each class's share of the nodes.
        self.shares = np.array(list(classes.values())) / sum(classes.values())

    @classmethod
    def fixed(cls, n: int = 2000, k: float = 20, k_delta: float = 6, bare: float = 0) -> Self:
        """The same memberships for all ``n`` nodes: ``k`` links and ``k_delta`` triangles.

        The share ``bare`` of the triangles is bare. A membership that is no whole number is
        rounded up for some nodes and down for the others.
        """
        return cls(_rounded(_means(k, k_delta, bare), levels={1: 1}), n)

    @classmethod
    def poisson(cls, n: int = 2000, k: float = 20, k_delta: float = 6, bare: float = 0) -> Self:
        """Independent Poisson memberships of ``n`` nodes, as on an :class:`RSC`.

        A node has ``k`` links and ``k_delta`` triangles on average, and the share ``bare`` of the
        triangles is bare.
        """
        return cls(joint_chances(map(poisson_chances, _means(k, k_delta, bare))), n)

    @classmethod
    def heavy_tailed(
        cls,
        n: int = 2000,
        k: float = 20,
        k_delta: float = 6,
        bare: float = 0,
        exponent: float = 3,
        spread: float = 20,
    ) -> Self:
        """As :meth:`fixed` with ``n``, ``k``, ``k_delta`` and ``bare``, but for unequal nodes.

        All memberships of a node are in proportion to its sociability. That has a power law for
        its density, which falls with ``exponent``, and is ``spread`` times as large at the top
        as at the bottom.
        """
        check_number("spread", spread, low=1, high=n)
        levels = sociabilities(check_number("exponent", exponent), spread)
        return cls(_rounded(_means(k, k_delta, bare), levels), n)

    @classmethod
    def of(cls, structure: object) -> "Memberships":
        """The memberships of a ``structure``: counted on a complex, and Poisson for an RSC."""
        if isinstance(structure, Memberships):
            return structure
        if isinstance(structure, RSC):
            bare = float(structure.hypergraph)
            return cls.poisson(structure.n, structure.k, structure.k_delta, bare)
        if not isinstance(structure, Complex):
            raise InputError(NO_STRUCTURE)
        n = structure.n
        by_node = [np.bincount(x.ravel(), minlength=n) for x in groups_by_kind(structure)]
        classes, sizes = np.unique(np.transpose(by_node), axis=0, return_counts=True)
        return cls(dict(zip(map(tuple, classes.tolist()), sizes / n)), max(n, 3))

    def __repr__(self) -> str:
        means = f"k={self.k:g}, k_delta={self.k_delta:g}"
        return f"Memberships({self.n} nodes in {len(self.shares)} classes, {means})"

    @property
    def labels(self) -> range:
        """The nodes of each complex that is drawn are numbered from 0."""
        return range(self.n)

    @cached_property
    def k(self) -> float:
        """The mean number of links at a node."""
        return float(self.shares @ self._links)

    @cached_property
    def k_delta(self) -> float:
        """The mean number of triangles at a node."""
        return float(self.shares @ self.counts[:, [SIMPLEX, BARE]].sum(axis=1))

    @property
    def hypergraph(self) -> bool:
        """Whether any triangle is bare."""
        return bool(self.counts[:, BARE].any())

    @property
    def phi(self) -> float:
        """The expected clustering of the links: from the simplices, and by chance."""
        paths = self.shares @ (self._links * (self._links - 1))
        if paths == 0:
            return 0.0
        by_simplices = 2 * (self.shares @ self.counts[:, SIMPLEX]) / paths
        return float(min(by_simplices + paths**2 / (self.n * self.k**3), 1))

    def rates(self, lam: Infectivity, lam_delta: Infectivity) -> tuple[Infectivity, Infectivity]:
        """β/μ and βΔ/μ for ``lam`` and ``lam_delta``, at the expected k and kΔ."""
        return rescale(lam, lam_delta, self.k, self.k_delta)

    def sample(self, seed: int | np.random.Generator) -> Complex:
        """Draw one complex, from a whole-number ``seed`` or a NumPy generator.

        Two groups share at most one node, unless ``n`` is too small for that.
        """
        if (most := self._links.max()) >= self.n:
            raise InputError(f"A node with {most} links needs more than {self.n} nodes. Raise `n`.")
        size = BYTES_PER_MEMBERSHIP * memberships(self)
        require_memory(3 * size, "This complex", "Lower `n` or `k`.")  # the matching sorts copies
        rng = generator(seed)
        # Evenly spaced quantiles give each class its share of the nodes, to within one node.
        quantiles = (rng.permutation(self.n) + rng.random()) / self.n
        classes = np.searchsorted(self.shares.cumsum()[:-1], quantiles)
        lone, simplices, bare = match(self.counts[classes], rng)
        links = with_sides(lone, unique_groups(simplices, self.n), self.n)
        triangles = unique_groups(np.concatenate([simplices, bare]), self.n)
        return Complex(self.labels, links, triangles, self.hypergraph, format="random")

    @property
    def _links(self) -> np.ndarray:
        return self.counts @ [kind.links_at_member for kind in KINDS]

    def _headline(self) -> str:
        return f"Memberships of {self.n:,} nodes (k = {self.k:g}, kΔ = {self.k_delta:g})"

    def _columns(self) -> dict[str, np.ndarray]:
        columns = {kind.name: counts for kind, counts in zip(KINDS, self.counts.T)}
        return columns | {"share": self.shares}


NO_STRUCTURE = "The structure must be an RSC or a Complex, or Memberships. read() makes a Complex."


def _check_classes(shares: Mapping[tuple[int, int, int], float]) -> dict[tuple[int, ...], float]:
    """The classes that hold any nodes, in ascending order."""
    is_classes = isinstance(shares, Mapping) and all(
        isinstance(counts, tuple) and len(counts) == len(KINDS) for counts in shares
    )
    if not is_classes:
        raise InputError(
            "Give a share for each class (lone links, simplices, bare triangles), as in "
            "{(8, 6, 0): 0.5, (2, 1, 0): 0.5}."
        )
    classes = {}
    for counts, share in shares.items():
        if check_number("A class's share", share, high=1 + ROUNDING):
            classes[tuple(check_count("A membership", m, low=0) for m in counts)] = float(share)
    if abs((total := sum(classes.values())) - 1) > ROUNDING:
        raise InputError(f"The classes' shares must sum to 1, not {total:g}.")
    return dict(sorted(classes.items()))


def _means(k: float, k_delta: float, bare: float) -> tuple[float, float, float]:
    """The mean membership of each kind of group."""
    simplices = check_number("k_delta", k_delta) * (1 - check_share("bare", bare))
    if check_number("k", k) < 2 * simplices - ROUNDING:
        raise InputError(
            f"Each simplex gives a node two links, so k = {k:g} must be at least "
            f"{2 * simplices:g}. Raise `k`, or lower `k_delta`."
        )
    return max(k - 2 * simplices, 0), simplices, k_delta * bare


def sociabilities(exponent: float = 3, spread: float = 20) -> dict[float, float]:
    """The levels of a heavy tail, whose mean is 1, and the share of the nodes at each."""
    levels = np.geomspace(1, spread, LEVELS)
    # A level stands for a range in proportion to its size.
    shares = levels ** (1 - exponent)
    shares /= shares.sum()
    found: dict[float, float] = {}
    for level, share in zip(levels / (levels @ shares), shares):
        found[level] = found.get(level, 0) + share
    return found


def rounded_chances(mean: float) -> dict[int, float]:
    """The whole numbers below and above, with the chances that keep the mean."""
    whole, rest = divmod(mean, 1)
    return {int(whole): 1 - rest, int(whole) + 1: rest}


def poisson_chances(mean: float) -> dict[int, float]:
    if mean == 0:
        return {0: 1}
    reach = REACH * (math.sqrt(mean) + 1)
    counts = range(max(math.floor(mean - reach), 0), math.ceil(mean + reach))
    return {m: math.exp(m * math.log(mean) - mean - math.lgamma(m + 1)) for m in counts}


def joint_chances(independent: Iterable[Mapping[int, float]]) -> dict[Any, float]:
    """The chance of each combination of independent numbers, without the rarest."""
    shares: dict[Any, float] = {(): 1}
    for chances in independent:
        joined = product(shares.items(), chances.items())
        shares = {(*known, m): p * q for (known, p), (m, q) in joined if p * q > RAREST}
    return shares


def _rounded(means: tuple[float, ...], levels: Mapping[float, float]) -> dict[Any, float]:
    """Each mean times each sociability, rounded down or up."""
    shares: dict[Any, float] = {}
    for level, share in levels.items():
        for counts, chance in joint_chances(rounded_chances(x * level) for x in means).items():
            shares[counts] = shares.get(counts, 0) + share * chance
    return shares
