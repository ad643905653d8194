"""The endemic branch of a closed model: its steady states, followed from high prevalence down.

A point on it holds the logarithms of the densities, and then λ.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
import sympy as sp

from ...common.errors import ConvergenceError
from ...derivation.symbols import density
from ...process import Process
from ..branch import Branch
from ..model import FOLD_MIN_RHO, LAM_MAX
from .continuation import LAM, Place, follow, turning_point
from .flow import Flow

#: Where ρ turns up again below this share of its highest, or this λ, the curve means nothing.
MEANINGFUL_SHARE, MEANINGFUL_LAM = 0.2, -1
#: For the slope in λ. Most rates are linear in it, and a small error in the slope moves no fold.
LAM_STEP = 1e-4


class SteadyStates:
    """The curve of steady states at one λΔ, through the densities ``top`` at ``lam``.

    ``flow`` holds the equations, and no prevalence is above ``highest``.
    """

    def __init__(
        self,
        flow: Flow,
        process: Process,
        top: Mapping[sp.Symbol, float],
        lam: float,
        highest: float,
    ) -> None:
        self._flow_at = flow.at
        densities = flow.densities
        self._top = np.append(np.log([top[x] for x in densities]), lam)
        self._infected = [densities.index(density(state)) for state in process.infected]
        self._meaningful_rho = MEANINGFUL_SHARE * highest
        # The nodes sum to one, and so do the pairs, where one of unlike states counts twice.
        sizes = np.array([len(x.states) for x in densities])
        orders = np.array([len(set(x.states)) for x in densities])
        self._sums = orders * (sizes == np.unique(sizes)[:, None])
        #: A conserved sum makes one equation redundant, and takes its place.
        self._redundant = (self._sums > 0).argmax(axis=1)

    def _rho(self, point: np.ndarray) -> float:
        return np.exp(point[self._infected]).sum()

    def _curve(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        logs, lam = point[:LAM], point[LAM]
        flow = self._flow_at(lam)
        residual = flow.rates(logs)
        jacobian = np.empty((len(logs), len(point)))
        jacobian[:, :LAM] = flow.jacobian(logs)
        jacobian[:, LAM] = (self._flow_at(lam + LAM_STEP).rates(logs) - residual) / LAM_STEP
        shares = self._sums * np.exp(logs)
        residual[self._redundant] = shares.sum(axis=1) - 1
        jacobian[self._redundant, :LAM], jacobian[self._redundant, LAM] = shares, 0
        return residual, jacobian

    def _walk(self, rho_min: float) -> Iterator[Place]:
        towards_lower_lam = -np.eye(len(self._top))[LAM]
        for place in follow(self._curve, self._top, towards_lower_lam):
            yield place
            rho, lam = self._rho(place.point), place.point[LAM]
            rising = np.exp(place.point[self._infected]) @ place.heading[self._infected] > 0
            lost = rising and (rho < self._meaningful_rho or lam < MEANINGFUL_LAM)
            if lost or rho < rho_min or abs(lam) > 2 * LAM_MAX:
                return

    def _is_stable(self, point: np.ndarray) -> bool:
        eigenvalues = np.linalg.eigvals(self._flow_at(point[LAM]).jacobian(point[:LAM]))
        # Each conserved sum adds an eigenvalue of zero, which says nothing about stability.
        by_size = eigenvalues[np.argsort(abs(eigenvalues))]
        return by_size[len(self._sums) :].real.max(initial=-1) < 0

    def branch(self, rho_min: float) -> Branch:
        points = np.array([place.point for place in self._walk(rho_min)])
        return Branch(
            lam=points[:, LAM],
            rho=np.array([self._rho(point) for point in points]),
            stable=np.array([self._is_stable(point) for point in points]),
        )

    def fold(self) -> float | None:
        last_lam = self._top[LAM]
        try:
            for before, after in pairwise(self._walk(FOLD_MIN_RHO)):
                if after.heading[LAM] > 0:
                    turn = turning_point(self._curve, before, after)
                    return float(turn[LAM]) if self._rho(turn) >= FOLD_MIN_RHO else None
                last_lam = after.point[LAM]
        except ConvergenceError:
            if last_lam >= 0:  # below zero, rates are negative and anything can happen
                raise
        # λ has no minimum. If it went below zero, triangles alone hold the endemic state.
        return 0.0 if last_lam < 0 else None
