"""A simplicial complex or hypergraph of links and triangles."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, ModelWarning
from ..tables import Tabular
from .evidence import Evidence
from .graph import closed_triples, unique_groups, with_sides

Infectivity = TypeVar("Infectivity", float, np.ndarray)
#: The formats of complexes that are drawn from a recipe.
DRAWN = "rsc", "random"


@dataclass(frozen=True, eq=False)
class Complex(Tabular):
    """Nodes with their links and triangles, as :func:`read` or :meth:`RSC.sample` gives them.

    Its table has a row for each node, with its numbers of links and triangles.

    Parameters
    ----------
    labels
        The name of each node.
    links, triangles
        Arrays whose rows are positions in ``labels``.
    hypergraph
        If true, the sides of a triangle need not be links.
    format
        Where it came from: a format of :func:`read`, or ``"rsc"`` or ``"random"`` from a recipe.
    notes
        What reading dropped, merged or added.
    link_weights, triangle_weights
        The weight of each link and each triangle as it was read, or None if there are none.
    evidence
        Why it was read as it was: the reason, the role of each column, and the first groups.

    Examples
    --------
    >>> friends = sis.read([["Ana", "Bo", "Cy"], ["Cy", "Di"]])
    >>> friends.k, friends.k_delta, friends.phi
    (2.0, 0.75, 0.6)
    """

    labels: Sequence[Hashable]
    links: np.ndarray
    triangles: np.ndarray
    hypergraph: bool = False
    format: str = "groups"
    notes: tuple[str, ...] = ()
    link_weights: np.ndarray | None = None
    triangle_weights: np.ndarray | None = None
    evidence: Evidence | None = None

    def __post_init__(self) -> None:
        for name, size in ("links", 2), ("triangles", 3):
            object.__setattr__(self, name, _checked_rows(name, getattr(self, name), size, self.n))
        if self.evidence is None and self.format not in DRAWN:  # the others are sound as made
            self._check_groups()

    def _check_groups(self) -> None:
        for name, rows in ("links", self.links), ("triangles", self.triangles):
            if (loops := (np.diff(np.sort(rows)) == 0).any(axis=1)).any():
                raise InputError(f"The row {rows[loops][0].tolist()} of {name} has a node twice.")
            if repeats := len(rows) - len(unique_groups(rows, self.n)):
                _warn(
                    f"{repeats} of the {name} are repeats, and the models do not treat them alike."
                )
        links = unique_groups(self.links, self.n)
        missing = len(with_sides(links, self.triangles, self.n)) - len(links)
        if missing and not self.hypergraph:
            _warn(f"{missing} side(s) of triangles are no links. Add them, or say hypergraph=True.")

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
        links = np.bincount(self.links.ravel(), minlength=self.n)
        triangles = np.bincount(self.triangles.ravel(), minlength=self.n)
        return links, triangles

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        """The weights of the links, and of the triangles, with each kind scaled to a mean of 1."""
        links = _scaled(self.link_weights, self.links)
        return links, _scaled(self.triangle_weights, self.triangles)

    @cached_property
    def phi(self) -> float:
        """The global clustering coefficient of the links."""
        closed = sum(len(batch) for batch in closed_triples(self.links, self.n))
        if closed == 0:
            return 0.0
        degree, _ = self.degrees()
        paths = int(degree @ (degree - 1))
        return 6 * closed / paths  # a closed triple holds three paths, each in two directions

    def rates(self, lam: Infectivity, lam_delta: Infectivity) -> tuple[Infectivity, Infectivity]:
        """β/μ and βΔ/μ for ``lam`` and ``lam_delta``, from this complex's own k and kΔ."""
        hint = " A longer --window may find some." if self.format == "contacts" else ""
        if self.format not in DRAWN:
            hint += " --fill-triangles makes one of every closed triple."
        return rescale(lam, lam_delta, self.k, self.k_delta, hint)

    def _headline(self) -> str:
        kind = "hypergraph" if self.hypergraph else "complex"
        groups = f"links: {len(self.links):,}, triangles: {len(self.triangles):,}"
        return f"A {kind} (nodes: {self.n:,}, {groups})"

    def _columns(self) -> dict[str, Any]:
        links, triangles = self.degrees()
        return {"node": list(self.labels), "links": links, "triangles": triangles}


def _checked_rows(name: str, given: ArrayLike, size: int, n: int) -> np.ndarray:
    """The compiled loops trust these rows, and would read past the end of their arrays."""
    rows = np.asarray(given)
    if not rows.size:
        return np.empty((0, size), rows.dtype if rows.dtype.kind in "iu" else int)
    if rows.shape[1:] != (size,) or rows.dtype.kind not in "iu":
        raise InputError(f"{name} needs rows of {size} whole numbers. read() takes labels.")
    if rows.min() < 0 or rows.max() >= n:
        wrong = rows[(rows < 0) | (rows >= n)][0]
        raise InputError(f"{name} has the node {wrong}, but positions run from 0 to {n - 1}.")
    return rows


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=5)


def _scaled(weights: ArrayLike | None, groups: np.ndarray) -> np.ndarray:
    if weights is None or not len(groups):
        return np.ones(len(groups))
    values = np.asarray(weights, float)
    if values.shape != (len(groups),) or not (values.min() >= 0 and 0 < values.max() < np.inf):
        raise InputError("Each link and triangle needs one finite weight of at least 0, not all 0.")
    values = values / values.max()  # so that their sum cannot overflow
    return values / values.mean()


def check_weights(structure: object, asked: bool) -> bool:
    """Whether weights are asked for, and make a difference."""
    if not asked:
        return False
    if not isinstance(structure, Complex):
        raise InputError("A random complex has no weights. Drop --weights, or give a file.")
    if all(np.allclose(weights, 1, rtol=1e-12, atol=0) for weights in structure.weights()):
        message = "--weights has no effect, since all links weigh the same, and all triangles."
        warnings.warn(message, ModelWarning, stacklevel=3)
        return False
    return True


def rescale(
    lam: Infectivity, lam_delta: Infectivity, k: float, k_delta: float, hint: str = ""
) -> tuple[Infectivity, Infectivity]:
    if k == 0 and np.any(lam):
        raise InputError("The structure has no links, so λ (--lam) must be 0.")
    if k_delta == 0 and np.any(lam_delta):
        raise InputError(f"The structure has no triangles, so λΔ (--lam-delta) must be 0.{hint}")
    # Where a degree is 0 its infectivity is too, and any divisor will do.
    return lam / (k or 1), lam_delta / (k_delta or 1)
