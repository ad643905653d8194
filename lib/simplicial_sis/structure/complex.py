"""A simplicial complex or hypergraph of links and triangles."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from .graph import closed_triples, sides, unique_groups


@dataclass(frozen=True, eq=False)
class Complex:
    """Nodes with their links and triangles, as :func:`read` or :meth:`RSC.sample` gives them.

    ``links`` and ``triangles`` are arrays of rows of positions in ``labels``. In a ``hypergraph``
    the sides of a triangle need not be links. ``notes`` says what reading dropped, merged or added.
    """

    labels: Sequence[Hashable]
    links: np.ndarray
    triangles: np.ndarray
    hypergraph: bool = False
    format: str = "groups"
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Complex({self.n} nodes, {len(self.links)} links, {len(self.triangles)} triangles)"

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.labels)

    @property
    def k(self) -> float:
        """The mean number of links at a node."""
        return self.links.size / self.n

    @property
    def k_delta(self) -> float:
        """The mean number of triangles at a node."""
        return self.triangles.size / self.n

    def degrees(self) -> tuple[np.ndarray, np.ndarray]:
        """The number of links, and of triangles, at each node."""
        links, triangles = self.links.ravel(), self.triangles.ravel()
        return np.bincount(links, minlength=self.n), np.bincount(triangles, minlength=self.n)

    @cached_property
    def phi(self) -> float:
        """The global clustering coefficient of the links."""
        degree = self.degrees()[0]
        closed = sum(map(len, closed_triples(self.links, self.n)))
        return 6 * closed / int(degree @ (degree - 1)) if closed else 0.0

    def rates(self, lam: np.ndarray | float, lam_delta: np.ndarray | float) -> tuple:
        """β/μ and βΔ/μ, from this complex's own k and kΔ."""
        hint = " A longer --window may find some." * (self.format == "contacts")
        return rescale(lam, lam_delta, self.k, self.k_delta, hint)


def rescale(lam: Any, lam_delta: Any, k: float, k_delta: float, hint: str = "") -> tuple:
    if k == 0 and np.any(lam):
        raise InputError("The structure has no links, so λ (--lam) must be 0.")
    if k_delta == 0 and np.any(lam_delta):
        raise InputError(f"The structure has no triangles, so λΔ (--lam-delta) must be 0.{hint}")
    return lam / (k or 1), lam_delta / (k_delta or 1)


def with_sides(links: np.ndarray, triangles: np.ndarray, n: int) -> np.ndarray:
    """The links together with the sides of the triangles."""
    return unique_groups(np.concatenate([links, sides(triangles)]), n)
