"""All that decides a run, apart from its number, and the form of its result."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..process import SIS, Process
from ..process.start import FREE
from ..structure.complex import Complex
from ..structure.memberships import Memberships, Structure
from .grid.bit_planes import digits

#: Results are little-endian doubles, since checkpoints hold their bytes.
FLOAT = np.dtype("<f8")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The arguments of :func:`simulate`, checked.

    ``axes`` has λ, λΔ, ρ0 and any parameters that vary. ``step`` is μ in discrete time, and
    ``chosen`` the first state of each node.
    """

    structure: Structure
    process: Process
    axes: dict[str, np.ndarray]
    chosen: np.ndarray
    t_max: float
    times: np.ndarray
    step: float | None
    own_degrees: bool
    weights: bool
    nodes: bool
    quasi_stationary: bool
    seed: int

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in self.axes.values())

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    def rates(self, degrees_from: Structure, points: np.ndarray) -> np.ndarray:
        """The rate of each reaction at these points of the flattened grid."""
        indices = np.unravel_index(points, self.shape)
        values = {name: axis[index] for (name, axis), index in zip(self.axes.items(), indices)}
        beta, beta_delta = degrees_from.rates(values.pop("lam"), values.pop("lam_delta"))
        return self.process.rates(beta, beta_delta, **values)

    @property
    def result_parts(self) -> list[tuple[str, np.dtype, tuple[int, ...]]]:
        """Parts that were not asked for are empty, so old checkpoints still have this form."""
        states, n = len(self.process.states), self.structure.n
        return [
            # The mean of ρ over the window.
            ("stationary", FLOAT, (self.points,)),
            # For each state but the first, its share at t_max and then at each of the times.
            ("shares", FLOAT, (states - 1, 1 + len(self.times), self.points)),
            # The mean of ρ² over the window.
            ("square", FLOAT, (self.points * self.quasi_stationary,)),
            # For each binary digit of the states at t_max, eight nodes to a byte.
            ("nodes", np.dtype("u1"), (digits(states) * self.nodes, -(-n // 8), self.points)),
        ]

    @cached_property
    def result_type(self) -> np.dtype:
        return np.dtype(self.result_parts)

    def fingerprint(self) -> str:
        """A digest of the plan. Checkpoints hold it, so a change here would orphan them."""
        structure = self.structure
        lam, lam_delta, rho0, *others = self.axes.values()
        parts: list = [lam, lam_delta, rho0, self.times]
        if isinstance(structure, Complex):
            parts += [structure.links, structure.triangles]
        elif isinstance(structure, Memberships):
            parts += [structure.counts, structure.shares, []]  # one part more than a complex
        else:
            parts.append([structure.k, structure.k_delta, structure.hypergraph])
        parts.append([structure.n, self.t_max, self.step or 0, self.own_degrees])
        words = [str(self.seed), *map(_digest, parts)]

        # What plain SIS does not have leaves no trace on its fingerprint.
        if self.process != SIS:
            words += [repr(self.process), *self.axes, *map(_digest, others)]
        if (self.chosen != FREE).any():
            words += ["start", _digest(self.chosen)]
        if self.weights and isinstance(structure, Complex):
            words += ["weights", *map(_digest, structure.weights())]
        words += ["nodes"] * self.nodes + ["quasi-stationary"] * self.quasi_stationary
        return hashlib.sha256(" ".join(words).encode()).hexdigest()


def _digest(numbers: object) -> str:
    return hashlib.sha256(np.asarray(numbers, FLOAT).tobytes()).hexdigest()
