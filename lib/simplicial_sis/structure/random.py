"""The random simplicial complex (RSC) of Iacopini et al. (2019)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, check_count, check_number
from ..machine import require_memory
from .complex import Complex, rescale, with_sides
from .graph import unique_groups

#: The largest float below 1, which stands for certainty where a logarithm is taken.
ALMOST_ONE = 1 - 2**-53


def clustering(n: Any, k: Any, k_delta: Any) -> Any:
    """The paper's formula for φ of an RSC, for numbers or symbols."""
    return k**2 * (n - 2) / ((n - 1) ** 2 * (k - 1)) + 2 * k_delta / (k * (k - 1))


@dataclass(frozen=True)
class RSC:
    """Random complexes of ``n`` nodes, each with ``k`` links and ``k_delta`` triangles on average.

    With ``hypergraph``, links are placed independently of triangles, whose sides are not added.
    """

    n: int = 2000
    k: float = 20
    k_delta: float = 6
    hypergraph: bool = False

    def __post_init__(self) -> None:
        check_count("n", self.n, 3)
        check_number("k", self.k, 0, self.n - 1)
        check_number("k_delta", self.k_delta, 0, math.comb(self.n - 1, 2))
        if not self.hypergraph and self.k < 2 * self.k_delta:
            raise InputError(
                f"Each triangle gives a node two links, so k = {self.k:g} must be at least "
                f"2·k_delta = {2 * self.k_delta:g}. Raise k or lower k_delta."
            )

    @property
    def link_probability(self) -> float:
        """p₁, the chance that a pair is linked apart from any triangle."""
        from_triangles = 0 if self.hypergraph else 2 * self.k_delta
        return (self.k - from_triangles) / (self.n - 1 - from_triangles or 1)

    @property
    def triangle_probability(self) -> float:
        """p₂, the chance that a triple is a triangle."""
        return self.k_delta / math.comb(self.n - 1, 2)

    @property
    def phi(self) -> float:
        """The paper's estimate of the clustering coefficient, which takes every degree to be k."""
        if self.k <= 1:
            raise InputError(f"The clustering formula needs k above 1, not {self.k:g}.")
        return clustering(self.n, self.k, 0 if self.hypergraph else self.k_delta)

    def rates(self, lam: np.ndarray | float, lam_delta: np.ndarray | float) -> tuple:
        """β/μ and βΔ/μ at the expected k and kΔ. A drawn complex uses its own."""
        return rescale(lam, lam_delta, self.k, self.k_delta)

    def sample(self, seed: int | np.random.Generator) -> Complex:
        """Draw one complex."""
        require_memory(40 * self.n * (1 + self.k + self.k_delta), "This RSC", "Lower n or k.")
        rng = np.random.default_rng(
            seed if isinstance(seed, np.random.Generator) else check_count("seed", seed, 0)
        )
        links = self._groups(2, self.link_probability, rng)
        triangles = self._groups(3, self.triangle_probability, rng)
        if not self.hypergraph:
            links = with_sides(links, triangles, self.n)
        return Complex(range(self.n), links, triangles, self.hypergraph, "rsc")

    def _groups(self, size: int, probability: float, rng: np.random.Generator) -> np.ndarray:
        # A Poisson number of throws hits each group independently, without visiting the others.
        hits = -math.log1p(-min(probability, ALMOST_ONE))
        throws = rng.poisson(hits * int(self.n) ** size / math.factorial(size))
        return unique_groups(rng.integers(self.n, size=(throws, size), dtype=np.int32), self.n)
