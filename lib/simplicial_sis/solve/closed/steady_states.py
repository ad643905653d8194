"""The endemic branch of a closed model: its steady states, followed from high prevalence down.

A point on it holds the logarithms of the densities, and then λ.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from itertools import pairwise

import numpy as np
import sympy as sp

from ...common.errors import ConvergenceError
from ...derivation.symbols import density
from ...process import Process
from ..branch import Branch, with_edges
from ..long_run import Equilibrium
from ..model import FOLD_MIN_RHO, LAM_MAX
from ..strains import Fold, Invaders
from .continuation import LAM, Place, follow, halfway, turning_point
from .flow import Flow
from .seed import CLEARLY_GROWING

#: Where ρ turns up again below this share of its highest, or this λ, the curve means nothing.
MEANINGFUL_SHARE, MEANINGFUL_LAM = 0.2, -1
#: For the slope in λ. Most rates are linear in it, and a small error in the slope moves no fold.
LAM_STEP = 1e-4
#: A strain has left the branch once it has less than this part of the prevalence.
EXCLUDED = 1e-6
#: A negative rate can drain a density to 0. The curve ends there, and rounding can fake a turn.
LOG_DRAINED = -20


class SteadyStates:
    """The curve of steady states at one λΔ, through the densities ``top`` at ``lam``.

    ``flow_of`` gives the equations of the ``process``, and no prevalence is above ``highest``.
    Where one strain is driven out, the curve goes on with the others.
    """

    def __init__(
        self,
        flow_of: Callable[[Process], Flow],
        process: Process,
        top: Mapping[sp.Symbol, float],
        lam: float,
        highest: float,
        invaders: Invaders,
    ) -> None:
        self._flow_of, self._process = flow_of, process
        self._highest, self._invaders = highest, invaders
        flow = flow_of(process)
        self._flow_at = flow.at
        densities = self._densities = flow.densities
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
        """The prevalence at a point of the curve."""
        return np.exp(point[self._infected]).sum()

    def _curve(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals of the equations for a steady state, and their Jacobian."""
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
        """The places of the curve from its top, until ``rho_min`` or until it means nothing."""
        towards_lower_lam = -np.eye(len(self._top))[LAM]
        for place in follow(self._curve, self._top, towards_lower_lam):
            yield place
            rho, lam = self._rho(place.point), place.point[LAM]
            rising = np.exp(place.point[self._infected]) @ place.heading[self._infected] > 0
            lost = rising and (rho < self._meaningful_rho or lam < MEANINGFUL_LAM)
            lost |= lam < 0 and place.point[:LAM].min() < LOG_DRAINED
            if lost or rho < rho_min or abs(lam) > 2 * LAM_MAX or self._sequel(place.point):
                return

    def _equilibrium(self, point: np.ndarray) -> Equilibrium:
        states = self._process.states
        densities = dict(zip(self._densities, np.exp(point[:LAM]).tolist()))
        return Equilibrium({state: densities[density(state)] for state in states}, densities)

    def _sequel(self, point: np.ndarray) -> "SteadyStates | None":
        """The curve of the other strains, if one has all but left at this point."""
        least = EXCLUDED * self._rho(point)
        if np.exp(point[self._infected]).min() > least:
            return None
        shares, densities = self._equilibrium(point)
        left = self._process.reachable_from(state for state in shares if shares[state] > least)
        if left.infected == self._process.infected:
            return None
        return SteadyStates(
            self._flow_of, left, densities, point[LAM], self._highest, self._invaders
        )

    def _fastest_growth(self, point: np.ndarray) -> float:
        """The growth rate of the worst disturbance among the states that are present."""
        eigenvalues = np.linalg.eigvals(self._flow_at(point[LAM]).jacobian(point[:LAM]))
        # Each conserved sum adds an eigenvalue of zero, which says nothing about stability.
        by_size = eigenvalues[np.argsort(abs(eigenvalues))]
        return by_size[len(self._sums) :].real.max(initial=-1)

    def branch(self, rho_min: float) -> Branch:
        """The steady states down to the prevalence ``rho_min``, each with its stability."""

        @cache
        def is_invaded(*point: float) -> bool:
            return bool(self._invaders(point[LAM], self._equilibrium(np.array(point))))

        places = with_edges(
            list(self._walk(rho_min)),
            lambda place: place.point[LAM] > 0 and is_invaded(*place.point),
            partial(halfway, self._curve),
        )
        points = np.array([place.point for place in places])
        lam, rho = points[:, LAM], np.array([self._rho(point) for point in points])
        stable = np.array([self._fastest_growth(p) < 0 and not is_invaded(*p) for p in points])
        if sequel := self._sequel(points[-1]):
            more = sequel.branch(rho_min)  # whose first point is this curve's last
            lam, rho = np.append(lam, more.lam[1:]), np.append(rho, more.rho[1:])
            stable = np.append(stable, more.stable[1:])
        return Branch(lam, rho, stable)

    def fold(self) -> Fold | None:
        """The first turn of λ on the way down, or λ = 0 if the curve passes that without one."""
        last = above_zero = self._top
        try:
            for before, after in pairwise(self._walk(FOLD_MIN_RHO)):
                if after.heading[LAM] > 0:
                    turn = turning_point(self._curve, before, after)
                    if self._rho(turn) < FOLD_MIN_RHO:
                        return None
                    judged_at = turn if turn[LAM] > 0 else above_zero
                    return self._fold_at(turn[LAM], judged_at, above_zero)
                last = after.point
                above_zero = last if last[LAM] > 0 else above_zero
        except ConvergenceError:
            if last[LAM] >= 0:  # below zero, rates are negative and anything can happen
                raise
        # λ has no minimum. If it went below zero, triangles alone hold the endemic state.
        if last[LAM] < 0:
            return self._fold_at(0, above_zero, above_zero)
        sequel = self._sequel(last)
        return sequel.fold() if sequel else None

    def _fold_at(self, lam: float, point: np.ndarray, above: np.ndarray) -> Fold:
        """The fold at ``lam``, with the states that can invade at this ``point``.

        An eigenvalue is zero at the turn itself, so oscillation is judged just ``above`` it.
        """
        oscillates = bool(self._fastest_growth(above) > CLEARLY_GROWING)
        return Fold(float(lam), self._invaders(point[LAM], self._equilibrium(point)), oscillates)
