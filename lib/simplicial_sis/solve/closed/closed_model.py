"""What follows from a closure of the derived equations: trajectories, the long run, transitions."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp
from numpy.typing import ArrayLike

from ...common.checks import check_number
from ...common.errors import ConvergenceError, InputError
from ...derivation import symbols
from ...derivation.closure import individual_closure
from ...derivation.motifs import Closure
from ...process import SIS, Process, ProcessLike
from ...process.fate import among_lone_cases
from ...process.rates import symbol
from ...process.start import Shares
from ..branch import Branch
from ..model import LAM_MAX, Model
from ..trajectory import Trajectory
from . import seed
from .closed_course import TRACE, ClosedCourse
from .flow import Flow
from .integrate import integrate
from .steady_states import SteadyStates

#: The branch is followed from TOP_SHARE of the highest prevalence, reached from NEARLY_ALL.
TOP_SHARE, NEARLY_ALL = 0.5, 0.99
#: The first λ at which we look for such a state, on the way to a fold.
TOP_LAM = 2


class ClosedModel(Model):
    """A model that is the derived equations with a ``closure``, and ``values`` for its symbols."""

    def __init__(
        self,
        closure: Closure,
        values: Mapping[sp.Symbol, float],
        pairs: bool,
        process: ProcessLike = SIS,
        parameters: Mapping[str, Any] | None = None,
        shares: Shares | None = None,
        unit: str | None = None,
    ) -> None:
        self._set_up(process, parameters, shares, unit)
        self.process.refuse_groups(f"The {'pair' if pairs else 'individual'} model")
        self._closure = closure
        #: The one that gives a vanishing seed its growth rate.
        self._seed_closure = closure
        self._structure = values
        self._pairs = pairs
        # Where a degree is not given, it cancels from the equations.
        self._degrees = values.get(symbols.k, 1), values.get(symbols.k_delta, 1)

    def _true_betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        if (symbols.k if lam else symbols.k_delta) not in self._structure:
            raise InputError("To turn a rate into an infectivity, give the model k and k_delta.")
        return self._betas(lam, lam_delta)

    def _values(self, lam: float, lam_delta: float) -> dict[sp.Symbol, float]:
        self.process.rates(*self._betas(lam, lam_delta))  # refuses a rate that is unsound here
        parameters = {symbol(name): value for name, value in self.process.parameters.items()}
        rates = {symbols.mu: 1, symbols.lam: lam, symbols.lam_delta: lam_delta}
        return {**rates, **parameters, **self._structure}

    def trajectory(self, lam: float, lam_delta: float, rho0: float, times: ArrayLike) -> Trajectory:
        values, start = self._values(lam, lam_delta), self._start(rho0)
        path = integrate(
            self.process, values, start, self._times(times), self._closure, pairs=self._pairs
        )
        return replace(path, unit=self._unit)

    def _course(self, lam: float, lam_delta: float, start: Mapping[str, float]) -> ClosedCourse:
        values = self._values(lam, lam_delta)
        return ClosedCourse(self.process, values, start, self._closure, self._pairs)

    def _growth(self, lam: float, lam_delta: float) -> float:
        present, background = self._background(lam, lam_delta)
        acting = among_lone_cases(self.process.acting(*self._betas(lam, lam_delta)))
        process = acting.reachable_from([*present, self.process.infected[0]])
        flow = Flow(process, self._seed_closure, self._pairs, self._values(lam, lam_delta))
        try:
            return seed.growth(flow, process, background)
        except ArithmeticError:
            raise seed.NoGrowthRate("The closure blows up around a vanishing seed.") from None

    def _growth_curve(self, process: Process, lam_delta: float) -> Callable[[float], float]:
        return partial(self._growth, lam_delta=lam_delta)

    def _steady_states(self, lam: float, lam_delta: float) -> SteadyStates | None:
        """The branch, from a point high on it at ``lam`` or above. None if no λ gives one."""
        # At the largest λ every neighbour is as good as infected, so any closure would do.
        simplest = ClosedModel(individual_closure, self._structure, False, self.process)
        highest = simplest.stationary(LAM_MAX, lam_delta, NEARLY_ALL)
        while highest and lam <= LAM_MAX:
            try:
                shares, top = self._rest(lam, lam_delta, self._start(NEARLY_ALL))
            except ConvergenceError:  # it may oscillate here, and not at a larger λ
                shares = {}
            if sum(shares.get(state, 0) for state in self.process.infected) >= TOP_SHARE * highest:
                process = self.process.only(shares, self.process.reactions)
                flow = Flow(process, self._closure, self._pairs, self._values(lam, lam_delta))
                return SteadyStates(flow, process, top, lam, highest)
            lam *= 2
        return None

    def _fold(self, process: Process, lam_delta: float) -> float | None:
        if states := self._steady_states(TOP_LAM, lam_delta):
            return states.fold()
        return self._none(f"No fold is found, since no λ up to {LAM_MAX:g} gives an endemic state.")

    def branch(self, lam_delta: float, lam_max: float = 2.0, rho_min: float = 1e-3) -> Branch:
        """The endemic branch, stable and unstable.

        Parameters
        ----------
        lam_delta
            The infectivity λΔ of triangles.
        lam_max
            The branch starts at this λ or above.
        rho_min
            It ends at this prevalence.
        """
        rho_min = check_number("rho_min", rho_min, low=TRACE, high=1)
        if states := self._steady_states(max(lam_max, 1), lam_delta):
            return states.branch(rho_min)
        raise ConvergenceError(f"No λ up to {LAM_MAX:g} gives an endemic state to start from.")
