"""The endemic branch of coupled equations, found by pinning the prevalence and solving for λ.

That reaches unstable steady states too, and so gives the fold.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ...common.errors import ConvergenceError
from ..branch import Branch, with_edges
from ..long_run import Equilibrium
from ..model import FOLD_MIN_RHO, LAM_MAX
from ..strains import Fold, Invaders
from .equations import Coupled
from .settle import TOLERANCE, settle

#: A factor that stands for a limit at zero.
VANISHING = 1e-9
#: λ is found to this share of itself.
PRECISION = 1e-13
#: As shares of λ: the first step of the secant method, and one that leaves it that precise.
FIRST_STEP, LAST_STEP, SECANT_STEPS = 1e-5, 1e-9, 8
#: Used in place of λ = 0, at which the links' distributions would empty for good.
SMALLEST_LAM = 1e-5
#: Triangles alone have taken over once they hold this many times the pinned prevalence.
RUNAWAY = 100
#: A strain with less than this part of the prevalence is on its way out.
EXCLUDED = 1e-3

#: Where we look for the fold: at these shares of the highest prevalence, down to FOLD_MIN_RHO.
SHARES = np.concatenate([np.arange(0.9, 0.09, -0.05), np.geomspace(0.08, FOLD_MIN_RHO, 8)])
#: How well the fold's prevalence is found. λ is flat there, and so is known much better.
FOLD_RHO_PRECISION = 1e-3
#: A whole branch has this many points, which lie closer at low prevalence.
BRANCH_POINTS = 40


class Pinned(NamedTuple):
    """The λ of the steady state with some prevalence, and whether another state can invade it."""

    lam: float
    is_invaded: bool


class PinnedBranch:
    """The steady states as λ varies. Each search starts from the state that the last one found.

    ``betas_at`` gives β and βΔ at each λ, which may stand for any factor that raises them.
    """

    def __init__(
        self,
        equations: Coupled,
        betas_at: Callable[[float], tuple[float, float]],
        tolerance: float = TOLERANCE,
    ) -> None:
        self._equations = equations
        self._betas_at = betas_at
        self._tolerance = tolerance
        self._watched = np.flatnonzero(equations.involving(equations.process.infected))
        self._state = np.zeros(0)
        self._lam = 1.0
        self._overshoots = False

    def risk(self) -> np.ndarray:
        """Each node's chance to be infected, in the state that was found last."""
        return self._equations.risk(self._state)

    def highest(self) -> float:
        """The prevalence at the largest λ. The next search starts from a state close to it."""
        self._state = self._seeded(float(SHARES[0]))
        exposure = self._equations.exposure(self._state)
        return self._equations.equilibrium_prevalence(exposure, self._betas_at(LAM_MAX))

    def branch(self, lam_max: float, rho_min: float, invaders: Invaders) -> Branch:
        """The endemic branch, from ``lam_max`` or above down to the prevalence ``rho_min``.

        It counts as stable where ρ rises with λ, and there are no ``invaders``.
        """
        highest = self.highest()
        top = SHARES[0] * highest
        while self.lam_at(top) < min(lam_max, LAM_MAX / 2):
            top = (top + highest) / 2
        rhos = np.linspace(np.sqrt(top), np.sqrt(min(rho_min, top / 2)), BRANCH_POINTS) ** 2

        @cache
        def at(rho: float) -> Pinned:
            lam = self.lam_at(rho)
            return Pinned(lam, 0 < lam < LAM_MAX and bool(invaders(lam, self._equilibrium())))

        def halfway(rho: float, other: float) -> float:
            return (rho + other) / 2

        rhos = np.array(list(with_edges(list(rhos), lambda rho: at(rho).is_invaded, halfway)))
        lams = np.array([at(rho).lam for rho in rhos])
        invaded = np.array([at(rho).is_invaded for rho in rhos])
        rising = np.gradient(lams, rhos) > 0
        found = (lams > 0) & (lams < LAM_MAX)
        if not found.any():
            raise ConvergenceError(f"No λ up to {LAM_MAX:g} gives an endemic state.")
        return Branch(lam=lams[found], rho=rhos[found], stable=(rising & ~invaded)[found])

    def fold(self, invaders: Invaders) -> Fold | None:
        """The lowest λ that the branch reaches before it turns back, or None if it never does."""
        highest = self.highest()
        rhos = [rho for rho in highest * SHARES if rho > FOLD_MIN_RHO] + [FOLD_MIN_RHO]
        lowest = np.inf
        for index, rho in enumerate(rhos):
            lam = self.lam_at(rho)
            if lam == 0:
                return Fold(0.0, invaders(SMALLEST_LAM, self._equilibrium()))
            if lam > lowest:
                # λ has risen again, so its minimum lies within the last two steps.
                bounds = rho, rhos[max(index - 2, 0)]
                options = {"xatol": FOLD_RHO_PRECISION * highest}
                best = minimize_scalar(self.lam_at, bounds=bounds, options=options)
                lowest = float(min(best.fun, lowest))
                return Fold(lowest, invaders(lowest, self._equilibrium()))
            lowest = lam
        return None

    def _equilibrium(self) -> Equilibrium:
        """The state that was found last, without the strains that are on their way out."""
        process = self._equations.process
        shares = dict(zip(process.states, self._equations.shares(self._state).tolist()))
        least = EXCLUDED * sum(shares[state] for state in process.infected)
        left = process.reachable_from(state for state in shares if shares[state] > least)
        lasting = {state: shares[state] for state in left.states}
        return Equilibrium(lasting, (self._equations, self._state))

    def _lacks_a_strain(self) -> bool:
        """Whether some infected state is on its way out, in the state that was found last."""
        infected = self._equations.process.infected
        if len(infected) <= 1:
            return False
        lasting = self._equilibrium().shares
        return any(state not in lasting for state in infected)

    def _seeded(self, rho: float) -> np.ndarray:
        """A start with the prevalence ``rho``. Every state has a part, so all reactions can act."""
        infected = self._equations.process.infected
        others = set(self._equations.process.states) - set(infected)
        shares = {state: rho / len(infected) for state in infected}
        shares |= {state: (1 - rho) / len(others) for state in others}
        chances = {state: np.array(share) for state, share in shares.items()}
        return self._equations.independent(chances)

    def lam_at(self, rho: float) -> float:
        """The λ ≥ 0 of the steady state with prevalence ``rho``, or LAM_MAX if there is none."""
        if not self._state.any() or self._lacks_a_strain():  # which may last at this prevalence
            self._state = self._seeded(rho)
        sweep = self._careful_sweep if self._overshoots else self._quick_sweep
        try:
            self._state = settle(
                lambda state: sweep(state, rho),
                self._state,
                self._watched,
                extinct=rho * VANISHING,
                tolerance=self._tolerance,
            )
        except ConvergenceError:
            if self._overshoots:
                raise
            self._overshoots = True
            return self.lam_at(rho)
        if not self._state.any():
            return LAM_MAX
        if self._overshoots:
            return self._lam
        return self._lam_for(rho, self._equations.exposure(self._state))

    def _quick_sweep(self, state: np.ndarray, rho: float) -> np.ndarray:
        """Choose the λ that gives the prevalence ``rho``, and put every part at equilibrium."""
        exposure = self._equations.exposure(state)
        self._lam = self._lam_for(rho, exposure)
        betas = self._betas_at(self._lam or SMALLEST_LAM)
        if self._lam == 0:
            by_triangles = self._equations.equilibrium_prevalence(exposure, betas)
            if by_triangles > RUNAWAY * rho:
                return state  # unchanged, which ends the search at λ = 0
        return self._equations.equilibrium_under(state, self._equations.tables(betas))

    def _careful_sweep(self, state: np.ndarray, rho: float) -> np.ndarray:
        """Choose the λ that gives the prevalence ``rho`` once the groups have responded to it.

        A household with strong triangles turns a slight force from outside into a high prevalence.
        The quick sweep chooses λ without that response, and so may overshoot for ever.
        """

        @cache
        def swept(lam: float) -> np.ndarray:
            tables = self._equations.tables(self._betas_at(lam))
            return self._equations.equilibrium_under(state, tables)

        def prevalence(lam: float) -> float:
            exposure = self._equations.exposure(swept(lam))
            return self._equations.equilibrium_prevalence(exposure, self._betas_at(lam))

        self._lam = self._lam_where(prevalence, rho)
        return swept(self._lam or SMALLEST_LAM)

    def _lam_for(self, rho: float, exposure: np.ndarray) -> float:
        """The λ at which nodes with this exposure have the prevalence ``rho``."""
        return self._lam_where(
            lambda lam: self._equations.equilibrium_prevalence(exposure, self._betas_at(lam)), rho
        )

    def _lam_where(self, prevalence: Callable[[float], float], rho: float) -> float:
        """The λ at which ``prevalence``, which rises with λ, equals ``rho``."""

        @cache
        def excess(lam: float) -> float:
            return prevalence(lam) / rho - 1

        # λ seldom moves far in a sweep, so the secant method gets there in a few steps.
        last, lam = self._lam, (1 + FIRST_STEP) * self._lam
        for _ in range(SECANT_STEPS):
            if not VANISHING < lam < LAM_MAX or excess(lam) == excess(last):
                break
            last, lam = lam, lam - excess(lam) * (lam - last) / (excess(lam) - excess(last))
            if abs(lam - last) < LAST_STEP * lam and abs(excess(last)) < LAST_STEP:
                return float(lam)
        if excess(VANISHING) < 0 < excess(LAM_MAX):
            return brentq(excess, VANISHING, LAM_MAX, xtol=PRECISION * VANISHING, rtol=PRECISION)
        return 0.0 if excess(VANISHING) >= 0 else LAM_MAX
