"""Closed equations in time. They are solved in logarithms, so no trough is too deep for them."""

import math
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import product

import numpy as np
import sympy as sp
from scipy.integrate import LSODA, OdeSolver, Radau

from ...common.errors import ConvergenceError, ModelWarning
from ...derivation.motifs import Closure
from ...derivation.symbols import RESCALE, density, k, k_delta
from ...process import Process
from ...process.fate import among_lone_cases, lineages, spreading
from ..long_run import TrajectorySolver
from . import seed
from .flow import Flow

#: A state that starts empty has no logarithm, so it starts with this part of the smallest share.
TRACE = 1e-14
#: A closure, or rounding, can strand the pairs of a state whose nodes fade, until its rates blow
#: up. Such a state is gone once it is below FAINT, and below STRANDED times one of its pairs.
LOG_FAINT, LOG_STRANDED = math.log(1e-8), math.log(1e-6)
#: Far below this, the ratios in a closure can overflow.
LOG_UNSEEN = math.log(1e-200)
#: An absolute error in a logarithm is a relative one in its density.
TOLERANCES = {"atol": 1e-10, "rtol": 1e-12}
#: The most steps, what one of Radau's counts for, and a time that is never reached.
MAX_STEPS, RADAU_COST, END = 100_000, 5, 1e100
#: LSODA is stuck if this many steps take it less than 1/μ further.
STUCK = 10_000
#: The ratios of a fading state can circle for ever, which takes short steps. So after every this
#: many, what is unseen is set aside, for as long as it could not grow.
SET_ASIDE = 2_000
#: We ask that again once a density has moved this far: on the way, and at a time that is asked for.
MOVED, MOVED_A_LITTLE = 0.05, 1e-4


class ClosedSolver(TrajectorySolver):
    """Integrates closed equations, from independent nodes with these ``shares`` of the states.

    ``values`` has a number for each symbol. States that cannot return are dropped on the way.
    """

    def __init__(
        self,
        process: Process,
        values: Mapping[sp.Symbol, float],
        shares: Mapping[str, float],
        closure: Closure,
        pairs: bool,
    ) -> None:
        given = {state: math.log(share) for state, share in shares.items() if share > 0}
        zeros = frozenset(str(symbol) for symbol, value in values.items() if value == 0)
        self.process = self._living = _without_zeros(process, zeros).reachable_from(given)
        self._equations = closure, pairs, values
        trace = math.log(TRACE) + min(given.values())
        self._logs = {
            density(*group): sum(given.get(state, trace) for state in group)
            for group in groups_of(self.process, pairs)
        }
        self._origin, self._steps, self._milestone = 0.0, 0, 0.0
        #: The time, the process and the logarithms from just before any state was set aside.
        self._whole: tuple[float, Process, dict[sp.Symbol, float]] | None = None
        self._may_set_aside = True
        self._asked_at: np.ndarray | None = None
        self._begin(LSODA)

    def logs(self, time: float) -> dict[sp.Symbol, float]:
        """The logarithm of each density that is not gone, no earlier than the last time asked."""
        with warnings.catch_warnings():
            # A failure shows in the solver's state.
            warnings.filterwarnings("ignore", module="scipy|numpy")
            while self._solver.t < time - self._origin:
                self._step()
                has_arrived = self._solver.t >= time - self._origin
                self._mind_set_aside(MOVED_A_LITTLE if has_arrived else MOVED)
        if self._solver.t:
            found = self._solver.dense_output()(time - self._origin)
            self._logs = dict(zip(self._flow.densities, found.tolist()))
        return self._logs

    def log_shares(self, time: float) -> np.ndarray:
        logs = self.logs(time)
        return np.array([logs.get(density(state), -np.inf) for state in self.process.states])

    def variables(self, lasting: Mapping[str, float]) -> dict[sp.Symbol, float]:
        kept = [variable for variable in self._logs if set(variable.states) <= set(lasting)]
        return {variable: math.exp(self._logs[variable]) for variable in kept}

    def _begin(self, method: type[OdeSolver]) -> None:
        """Start a solver on the living states, at its own time 0."""
        flow = self._flow = Flow(self._living, *self._equations)
        self._solver = method(
            lambda time, logs: flow.rates(logs),
            t0=0,
            y0=[self._logs[variable] for variable in flow.densities],
            t_bound=END,
            jac=lambda time, logs: flow.jacobian(logs),
            **TOLERANCES,
        )
        #: Each state that could not come back, with the places of its nodes and then its pairs.
        self._strandable = {
            state: [place for place, x in enumerate(flow.densities) if state in x.states]
            for state in self._living.states
            if state not in _without(self._living, state).states
        }

    def _restart(self, method: type[OdeSolver], time: float, logs: list[float]) -> None:
        """Go on from the solver's ``time`` and ``logs`` with a new solver."""
        self._origin += time
        self._logs, self._asked_at = dict(zip(self._flow.densities, logs)), None
        self._begin(method)

    def _step(self) -> None:
        """Take one step, or drop a state whose pairs are stranded."""
        time, logs = self._solver.t, self._solver.y.tolist()
        for state, (nodes, *pairs) in self._strandable.items():
            if logs[nodes] < LOG_FAINT and any(logs[nodes] < logs[x] + LOG_STRANDED for x in pairs):
                self._living = _without(self._living, state)
                return self._restart(LSODA, time, logs)
        self._steps += 1 if isinstance(self._solver, LSODA) else RADAU_COST
        try:
            failed = self._solver.step() or not math.isfinite(self._solver.y.sum())
        except (ArithmeticError, ValueError):
            failed = True
        if self._steps % STUCK == 0:
            failed |= self._origin + time < self._milestone + 1
            self._milestone = self._origin + time
        if failed or self._steps > MAX_STEPS:
            self._recover(time, logs)
        elif self._may_set_aside and self._steps % SET_ASIDE < RADAU_COST < self._steps:
            self._set_aside(time, logs)

    def _seen(self, logs: list[float]) -> Process:
        """What can happen without the states that have long vanished."""
        seen = [state for state, log in zip(self._living.states, logs) if log > LOG_UNSEEN]
        return self._living.reachable_from(seen)

    def _set_aside(self, time: float, logs: list[float]) -> None:
        """Go on without the states that have long vanished, and remember where that was."""
        if (seen := self._seen(logs)) != self._living:
            here = self._origin + time, self._living, dict(zip(self._flow.densities, logs))
            self._whole, self._living = self._whole or here, seen
            self._restart(LSODA, time, logs)

    def _mind_set_aside(self, moved: float) -> None:
        """If the states that were set aside could grow, go back, and follow them all the way."""
        if not self._whole:
            return
        densities = np.exp(self._solver.y)
        if self._asked_at is not None and np.abs(densities - self._asked_at).max() < moved:
            return
        self._asked_at = densities
        if self._could_return(self._whole[1], dict(zip(self._flow.densities, densities))):
            self._origin, self._living, self._logs = self._whole
            self._whole, self._may_set_aside, self._milestone = None, False, 0.0
            self._begin(LSODA)

    def _could_return(self, whole: Process, densities: Mapping[sp.Symbol, float]) -> bool:
        """Whether a state of the ``whole`` process that was set aside would grow among these."""
        faint = math.exp(LOG_FAINT)
        common = [state for state in self._living.states if densities[density(state)] > faint]
        background = {
            variable: value
            for variable, value in densities.items()
            if value and set(variable.states) <= set(common)
        }
        aside = set(whole.states) - set(self._living.states)
        closure, pairs, values = self._equations
        for lineage in lineages(whole, common, aside):
            if seeds := spreading(lineage, aside):
                lone = among_lone_cases(lineage)
                flow = Flow(lone, seed.closure_of_seeds(closure), pairs, values)
                try:
                    if seed.grows(flow, seeds, background, truncate=True):
                        return True
                except ConvergenceError:
                    return True
        return False

    def _recover(self, time: float, logs: list[float]) -> None:
        """Go on from the last good place: without what has long vanished, or by another method."""
        left, now = self._seen(logs), f"μt = {self._origin + time:.3g}"
        gone = [state for state in self._living.states if state not in left.states]
        if gone and self._steps < MAX_STEPS:
            message = f"{' and '.join(gone)} cannot be followed past {now}, and count as gone."
            warnings.warn(f"{message} They are below 1e-200 by then.", ModelWarning, stacklevel=2)
            self._living = left
            return self._restart(LSODA, time, logs)
        # While a seed grows evenly, steps lengthen until one overflows. A new start shortens them.
        is_lsoda = isinstance(self._solver, LSODA)
        if self._steps < MAX_STEPS and (is_lsoda or time > 1):
            with suppress(ArithmeticError):
                return self._restart(Radau if is_lsoda else LSODA, time, logs)
        raise ConvergenceError(
            f"The equations could not be integrated past {now}. A process with immunity can "
            "oscillate for long, and a closure can drive a density to zero in a finite time, as "
            "'truncated' motif weights do at high φ and λΔ."
        )


def groups_of(process: Process, pairs: bool) -> list[tuple[str, ...]]:
    """The states that a node can have, and with ``pairs`` those that two linked nodes can."""
    sizes = (1, 2) if pairs else (1,)
    return [states for size in sizes for states in product(process.states, repeat=size)]


@lru_cache
def _without_zeros(process: Process, zeros: frozenset[str]) -> Process:
    """The process without the reactions whose terms vanish when the symbols in ``zeros`` do."""
    active = []
    for reaction in process.reactions:
        # As it enters the equations: times the number of places where it can happen.
        rate = reaction.rate.xreplace(RESCALE) * (1, k, k_delta)[len(reaction.partners)]
        if rate.subs({x: 0 for x in rate.free_symbols if x.name in zeros}) != 0:
            active.append(reaction)
    return process.only(process.states, active)


def _without(process: Process, state: str) -> Process:
    """What can still happen once nobody is in ``state``. That may include its return."""
    others = set(process.states) - {state}
    return process.reachable_from(others) if others else process
