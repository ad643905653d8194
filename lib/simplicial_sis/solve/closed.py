"""What follows from a closure of the derived equations: trajectories, the long run, transitions."""

from collections.abc import Mapping
from functools import cache, partial

import sympy as sp
from numpy.typing import ArrayLike

from ..checks import check_number, check_share
from ..derivation import symbols
from ..derivation.closure import individual_closure
from ..derivation.motifs import Closure
from ..derivation.symbols import density
from ..errors import ConvergenceError
from ..process import SIS, Process, ProcessLike, read_process
from ..process.fate import among_lone_cases
from ..process.rates import symbol
from ..process.start import RHO0
from . import seed
from .branch import Branch, SteadyStates
from .flow import Flow
from .integrate import TRACE, integrate
from .model import LAM_MAX, Model
from .trajectory import Trajectory

Densities = dict[sp.Symbol, float]

#: We integrate to each of these times in turn, until its second half changes nothing.
HORIZONS = 1e3, 1e5, 1e7
#: A change below this is none, and a density below it has died out.
NEGLIGIBLE = 1e-8
#: A small seed that grows by more than this factor has not settled, however little it moves.
STILL_GROWING = 1 + 1e-7
#: Right at the threshold, decay follows a power law: it ends this low, and falls by this factor.
CRITICAL_RHO, CRITICAL_DECAY = 1e-3, 0.8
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
    ) -> None:
        self.process = read_process(process)
        self._closure = closure
        #: The one that gives a vanishing seed its growth rate.
        self._seed_closure = closure
        self._structure = values
        self._pairs = pairs

    def _betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        k, k_delta = (self._structure.get(x) or 1 for x in (symbols.k, symbols.k_delta))
        return check_number("lam", lam) / k, check_number("lam_delta", lam_delta) / k_delta

    def _values(self, lam: float, lam_delta: float) -> dict[sp.Symbol, float]:
        parameters = {symbol(name): value for name, value in self.process.parameters.items()}
        rates = {symbols.mu: 1, symbols.lam: lam, symbols.lam_delta: lam_delta}
        return {**rates, **parameters, **self._structure}

    def trajectory(self, lam: float, lam_delta: float, rho0: float, times: ArrayLike) -> Trajectory:
        self.process.rates(*self._betas(lam, lam_delta))  # refuses a rate that is unsound here
        first, seeds = self.process.states[0], self.process.infected[0]
        start = {seeds: check_share("rho0", rho0), first: 1 - rho0}
        values = self._values(lam, lam_delta)
        return integrate(self.process, values, start, times, self._closure, pairs=self._pairs)

    def final(self, lam: float, lam_delta: float, rho0: float = RHO0) -> dict[str, float]:
        end = self._long_run(lam, lam_delta, rho0)
        shares = {state: end.get(density(state), 0.0) for state in self.process.states}
        return {state: share / sum(shares.values()) for state, share in shares.items()}

    def _prevalence(self, densities: Densities) -> float:
        return sum(densities.get(density(state), 0) for state in self.process.infected)

    def _long_run(self, lam: float, lam_delta: float, rho0: float) -> Densities:
        """The densities in the long run, without those that die out."""
        if check_share("rho0", rho0) > 0:
            rho0 = max(rho0, TRACE)  # a smaller seed only takes longer to the same end
        for horizon in HORIZONS:
            path = self.trajectory(lam, lam_delta, rho0, times=[horizon / 2, horizon])
            halfway, end = ({x: float(y[i]) for x, y in path.densities.items()} for i in (0, 1))
            before, rho = self._prevalence(halfway), self._prevalence(end)
            change = max(abs(end[x] - halfway[x]) for x in end)
            if change < NEGLIGIBLE and rho <= before * STILL_GROWING:
                return _above(end, NEGLIGIBLE)
        if rho < min(CRITICAL_RHO, CRITICAL_DECAY * before):
            return _above(end, CRITICAL_RHO)
        raise ConvergenceError(f"No stationary state is reached at λ = {lam}, λΔ = {lam_delta}.")

    def _growth(self, lam: float, lam_delta: float) -> float:
        background = self._long_run(lam, lam_delta, rho0=0)
        present = [state for state in self.process.states if density(state) in background]
        acting = among_lone_cases(self.process.acting(*self._betas(lam, lam_delta)))
        process = acting.reachable_from([*present, self.process.infected[0]])
        flow = Flow(process, self._seed_closure, self._pairs, self._values(lam, lam_delta))
        return seed.growth(flow, process, background)

    def _threshold(self, process: Process, lam_delta: float) -> float | None:
        try:
            return seed.threshold(cache(partial(self._growth, lam_delta=lam_delta)))
        except seed.NoGrowthRate as reason:
            return self._none(f"No threshold is found. {reason}")

    def _steady_states(self, lam: float, lam_delta: float) -> SteadyStates | None:
        """The branch, from a point high on it at ``lam`` or above. None if no λ gives one."""
        # At the largest λ every neighbour is as good as infected, so any closure would do.
        simplest = ClosedModel(individual_closure, self._structure, False, self.process)
        highest = simplest.stationary(LAM_MAX, lam_delta, NEARLY_ALL)
        while highest and lam <= LAM_MAX:
            try:
                top = self._long_run(lam, lam_delta, NEARLY_ALL)
            except ConvergenceError:  # it may oscillate here, and not at a larger λ
                top = {}
            if self._prevalence(top) >= TOP_SHARE * highest:
                present = [state for state in self.process.states if density(state) in top]
                process = self.process.only(present, self.process.reactions)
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


def _above(densities: Densities, least: float) -> Densities:
    """Those densities whose states each hold more than the ``least`` share of the nodes."""
    return {
        x: value
        for x, value in densities.items()
        if all(densities[density(state)] > least for state in x.states)
    }
