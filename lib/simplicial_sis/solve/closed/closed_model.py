"""What follows from a closure of the derived equations: trajectories, the long run, transitions."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp

from ...common.checks import check_number
from ...common.errors import ConvergenceError, InputError
from ...derivation import symbols
from ...derivation.closure import individual_closure
from ...derivation.motifs import Closure
from ...process import Process
from ...process.fate import among_lone_cases, lineages
from ...process.rates import symbol
from ...process.setup import Setup
from ...process.stages import in_first_stages
from ..branch import Branch
from ..long_run import Equilibrium
from ..model import LAM_MAX, TOP_LAM, Model, NoGrowthRate, OneRate
from ..strains import Fold, nearly_all_infected
from ..trajectory import Trajectory
from . import seed
from .closed_solver import TRACE, ClosedSolver
from .flow import Flow
from .integrate import integrate
from .steady_states import SteadyStates

#: The branch is followed from this share of the highest prevalence.
TOP_SHARE = 0.5


class ClosedModel(Model):
    """A model that is the derived equations with a ``closure``, and ``values`` for k, kΔ and φ.

    It follows the nodes, and if ``pairs`` is true the pairs too.
    """

    def __init__(
        self, closure: Closure, values: Mapping[sp.Symbol, float], pairs: bool, setup: Setup
    ) -> None:
        self._set_up(setup)
        self.process.refuse_groups(f"The {'pair' if pairs else 'individual'} model")
        self._closure = closure
        #: The closure that gives a vanishing seed its growth rate.
        self._seed_closure = seed.closure_of_seeds(closure)
        self._structure = values
        self._pairs = pairs
        # Where a degree is not given, it cancels from the equations.
        self._degrees = values.get(symbols.k, 1), values.get(symbols.k_delta, 1)

    def _true_betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        if (symbols.k if lam else symbols.k_delta) not in self._structure:
            raise InputError(
                "To turn a rate into an infectivity, give the model `k` and `k_delta`."
            )
        return self._betas(lam, lam_delta)

    def _values(self, lam: float, lam_delta: float) -> dict[sp.Symbol, float]:
        """The number for each symbol in the equations, with μ = 1."""
        self.process.rates(*self._betas(lam, lam_delta))  # refuses a rate that is unsound here
        parameters = {symbol(name): value for name, value in self.process.parameters.items()}
        rates = {symbols.mu: 1, symbols.lam: lam, symbols.lam_delta: lam_delta}
        return {**rates, **parameters, **self._structure}

    def _trajectory(
        self, lam: float, lam_delta: float, start: Mapping[str, float], times: np.ndarray
    ) -> Trajectory:
        values = self._values(lam, lam_delta)
        path = integrate(self.process, values, start, times, self._closure, pairs=self._pairs)
        return replace(path, unit=self._setup.unit)

    def _solver(self, lam: float, lam_delta: float, start: Mapping[str, float]) -> ClosedSolver:
        values = self._values(lam, lam_delta)
        start = in_first_stages(self.process, start)
        return ClosedSolver(self._staged, values, start, self._closure, self._pairs)

    def _growth(
        self,
        lam: float,
        lam_delta: float,
        part: Process | None = None,
        rate_of: Callable[..., float] = seed.growth,
    ) -> float:
        """The growth rate of a vanishing seed of all infected states, or of those of a ``part``."""
        part = part or self._staged
        present, background = self._background(lam, lam_delta)
        acting, values = part.acting(*self._betas(lam, lam_delta)), self._values(lam, lam_delta)
        rates = []
        for lineage in lineages(acting, present, part.infected):
            lone = among_lone_cases(lineage).reachable_from([*present, *lineage.infected])
            flow = Flow(lone, self._seed_closure, self._pairs, values)
            rates.append(rate_of(flow, lone.infected, background))
        return max(rates)

    def _growth_curve(self, process: Process, lam_delta: float) -> Callable[[float], float]:
        return partial(self._growth, lam_delta=lam_delta, part=process, rate_of=seed.rough_growth)

    def _invades(
        self,
        lineage: Process,
        seeds: list[str],
        equilibrium: Equilibrium,
        lam: float,
        lam_delta: float,
    ) -> bool:
        def flow(closure: Closure) -> Flow:
            # A branch can reach a negative λ, which `_values` would refuse.
            return Flow(lineage, closure, self._pairs, self._values(1, lam_delta)).at(lam)

        # First the closure that made this state, if it gives the seeds a growth rate.
        for closure in dict.fromkeys([self._closure, self._seed_closure]):
            with suppress(NoGrowthRate):
                return seed.grows(flow(closure), seeds, equilibrium.variables)
        self._warn(
            f"Whether {' or '.join(seeds)} can invade a steady state is judged without the "
            "closure's terms that do not vanish with them, so the edge of stability is approximate."
        )
        return seed.grows(flow(self._seed_closure), seeds, equilibrium.variables, truncate=True)

    def _steady_states(self, part: Process, lam: float, lam_delta: float) -> SteadyStates | None:
        """The branch of this part, from high on it at ``lam`` or above. None if no λ gives one."""

        def prevalence(shares: Mapping[str, float]) -> float:
            return sum(shares.get(state, 0) for state in self._staged.infected)

        def flow_of(process: Process) -> Flow:
            return Flow(process, self._closure, self._pairs, self._values(1, lam_delta))

        start = nearly_all_infected(part)
        # At the largest λ every neighbour is as good as infected, so any closure would do.
        simplest = ClosedModel(individual_closure, self._structure, False, Setup(self.process))
        highest = prevalence(simplest._equilibrium(LAM_MAX, lam_delta, start).shares)
        below = None
        while highest and lam <= LAM_MAX:
            try:
                shares, top = self._equilibrium(lam, lam_delta, start)
            except ConvergenceError:  # it may oscillate here, and not at a larger λ
                shares = {}
            if prevalence(shares):
                process = self._staged.only(shares, self._staged.reactions)
                found = SteadyStates(flow_of, process, top, lam, highest, self._invaders(lam_delta))
                has_all = set(part.infected) <= set(shares)
                if below and not has_all:  # from here, the way down would miss the lost strain
                    return below
                if prevalence(shares) >= TOP_SHARE * highest:
                    return found
                below = found if has_all else None
            lam *= 2
        return None

    def _fold(self, process: Process, lam_delta: float) -> Fold | None:
        if states := self._steady_states(process, TOP_LAM, lam_delta):
            return states.fold()
        self._warn(f"No fold is found, since no λ up to {LAM_MAX:g} gives an endemic state.")
        return None

    def branch(
        self,
        lam_delta: float | None = None,
        lam_max: float = 2.0,
        rho_min: float = 1e-3,
        *,
        beta_delta: OneRate | None = None,
    ) -> Branch:
        """The endemic branch: the steady states with ρ > 0, stable and unstable, as λ varies.

        Pseudo-arclength continuation follows it around any fold. A steady state is stable if
        the Jacobian's eigenvalues there have negative real parts.

        Of several strains, it is that of those which prevail at its start. A steady state then
        counts as stable only if no state that it lacks can invade it.

        Parameters
        ----------
        lam_delta
            The infectivity λΔ of triangles.
        lam_max
            The branch starts at this λ or above.
        rho_min
            It ends at this prevalence.
        beta_delta
            The rate itself, in place of ``lam_delta``.

        Returns
        -------
        Branch
            The arrays ``lam``, ``rho`` and ``stable``, from high prevalence down.

        References
        ----------
        Malizia et al. (2025) draw its stable part in Figure 3.
        """
        lam = max(check_number("lam_max", lam_max), 1)
        rho_min = check_number("rho_min", rho_min, low=TRACE, high=1)
        _, lam_delta = self.infectivities(0, lam_delta, beta_delta=beta_delta)
        part = self._prevailing(self._acting(lam_delta) or self._staged, lam, lam_delta)
        if states := self._steady_states(part, lam, lam_delta):
            return states.branch(rho_min)
        raise ConvergenceError(f"No λ up to {LAM_MAX:g} gives an endemic state to start from.")
