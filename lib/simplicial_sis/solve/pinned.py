"""The group model's endemic branch, found by pinning the prevalence and solving for λ.

That reaches unstable steady states too, and so gives both the threshold and the fold.
"""

from functools import cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ..process import Process, Reaction
from ..process.fate import home_state
from ..structure.complex import Complex
from .clusters import Clusters
from .model import FOLD_MIN_RHO, LAM_MAX, LAM_MIN
from .settle import settle

#: A factor that stands for a limit at zero.
VANISHING = 1e-9
#: The search for λ stops at this share of λ, and looks first within a share NEARBY of the last.
PRECISION, NEARBY = 1e-13, 0.02
#: Used in place of λ = 0, at which the links' distributions would empty for good.
SMALLEST_LAM = 1e-5
#: Triangles alone have taken over once they hold this many times the pinned prevalence.
RUNAWAY = 100
#: A threshold counts if it is below this λ, and its nodes hold this share of the pinned prevalence.
HIGHEST_THRESHOLD, HELD = 0.999 * LAM_MAX, 1e-6

#: Where we look for the fold: at these shares of the highest prevalence, down to FOLD_MIN_RHO.
SHARES = np.concatenate([np.arange(0.9, 0.09, -0.05), np.geomspace(0.08, FOLD_MIN_RHO, 8)])
#: How well the fold's prevalence is found. λ is flat there, and so is known much better.
FOLD_RHO_PRECISION = 1e-3


def with_return(process: Process) -> Process:
    """A process like SIR has no steady state to pin. A vanishing rate of return gives it one.

    That leaves its threshold where it is, as long as the pinned prevalence is smaller still.
    """
    if home_state(process):
        return process
    first, *others = process.states
    returns = [Reaction(f"{state} -> {first}", VANISHING) for state in others]
    return process.only(process.states, [*process.reactions, *returns])


class PinnedBranch:
    """The steady states at one λΔ. Each search starts from the state that the last one found."""

    def __init__(self, structure: Complex, clusters: Clusters, lam_delta: float) -> None:
        self._structure = structure
        self._clusters = clusters
        self._lam_delta = lam_delta
        self._watched = clusters.infected_entries()
        self._state = np.zeros(0)
        self._lam = 1.0

    def threshold(self) -> float | None:
        rho = VANISHING**2
        lam = self._lam_at(rho)
        if lam >= HIGHEST_THRESHOLD:
            return None
        chances = self._clusters.chances(self._state)
        held = sum(chances[state].mean() for state in self._clusters.process.infected)
        # On a lone triangle the links' distributions can sustain each other, with no node at risk.
        return float(lam) * (lam > LAM_MIN) if held > HELD * rho else None

    def fold(self) -> float | None:
        self._state = self._seeded(float(SHARES[0]))
        exposure = self._clusters.exposure(self._state)
        highest = self._clusters.prevalence_at_rest(exposure, self._rates(LAM_MAX))
        rhos = [rho for rho in highest * SHARES if rho > FOLD_MIN_RHO] + [FOLD_MIN_RHO]
        lowest = np.inf
        for index, rho in enumerate(rhos):
            lam = self._lam_at(rho)
            if lam == 0:
                return 0.0
            if lam > lowest:
                # λ has risen again, so its minimum lies within the last two steps.
                bounds = rho, rhos[max(index - 2, 0)]
                options = {"xatol": FOLD_RHO_PRECISION * highest}
                best = minimize_scalar(self._lam_at, bounds=bounds, options=options)
                return float(min(best.fun, lowest))
            lowest = lam
        return None

    def _rates(self, lam: float) -> np.ndarray:
        return self._clusters.process.rates(*self._structure.rates(lam, self._lam_delta))

    def _seeded(self, rho: float) -> np.ndarray:
        """Every state gets a part, so that every reaction has its partners."""
        infected = self._clusters.process.infected
        others = set(self._clusters.process.states) - set(infected)
        shares = {state: rho / len(infected) for state in infected}
        shares |= {state: (1 - rho) / len(others) for state in others}
        return self._clusters.independent({state: np.array(x) for state, x in shares.items()})

    def _lam_at(self, rho: float) -> float:
        """The λ ≥ 0 of the steady state with prevalence ``rho``, or LAM_MAX if there is none."""
        if not self._state.any():
            self._state = self._seeded(rho)
        self._state = settle(
            lambda state: self._sweep(state, rho), self._state, self._watched, rho * VANISHING
        )
        if not self._state.any():
            return LAM_MAX
        return self._lam_for(rho, self._clusters.exposure(self._state))

    def _sweep(self, state: np.ndarray, rho: float) -> np.ndarray:
        exposure = self._clusters.exposure(state)
        self._lam = self._lam_for(rho, exposure)
        rates = self._rates(self._lam or SMALLEST_LAM)
        if self._lam == 0 and self._clusters.prevalence_at_rest(exposure, rates) > RUNAWAY * rho:
            return state  # unchanged, which ends the search at λ = 0
        return self._clusters.at_rest(state, self._clusters.scheme.tables(rates))

    def _lam_for(self, rho: float, exposure: np.ndarray) -> float:
        """The λ at which nodes with this exposure have the prevalence ``rho``."""

        @cache
        def excess(lam: float) -> float:
            return self._clusters.prevalence_at_rest(exposure, self._rates(lam)) / rho - 1

        nearby = np.clip([(1 - NEARBY) * self._lam, (1 + NEARBY) * self._lam], VANISHING, LAM_MAX)
        for low, high in nearby, (VANISHING, LAM_MAX):
            if excess(low) < 0 < excess(high):
                return brentq(excess, low, high, xtol=PRECISION * VANISHING, rtol=PRECISION)
        return 0.0 if excess(VANISHING) >= 0 else LAM_MAX
