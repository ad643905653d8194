"""The endemic branch, as every model gives it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from ..common.tables import Tabular

Point = TypeVar("Point")
#: The step across an edge of invasion is halved this often.
EDGE_HALVINGS = 10


@dataclass(frozen=True, repr=False)
class Branch(Tabular):
    """The endemic steady states, from high prevalence down: ``lam``, ``rho`` and ``stable``."""

    lam: np.ndarray
    rho: np.ndarray
    stable: np.ndarray

    def _headline(self) -> str:
        return f"{len(self.lam)} steady states, of which {self.stable.sum()} are stable"

    def _columns(self) -> dict[str, np.ndarray]:
        return {"lam": self.lam, "rho": self.rho, "stable": self.stable}


def with_edges(
    points: Sequence[Point],
    is_invaded: Callable[[Point], bool],
    halfway: Callable[[Point, Point], Point],
) -> Iterator[Point]:
    """The points of a branch, and two more close around each place where invasion sets in.

    λ can be steep in ρ there, so the nearest of the usual points would misplace that edge.
    """
    yield points[0]
    judged = ((point, is_invaded(point)) for point in points)
    for (before, was_invaded), (after, invaded) in pairwise(judged):
        if invaded != was_invaded:
            near, far = before, after
            for _ in range(EDGE_HALVINGS):
                middle = halfway(near, far)
                near, far = (near, middle) if is_invaded(middle) == invaded else (middle, far)
            if near is not before:
                yield near
            if far is not after:
                yield far
        yield after
