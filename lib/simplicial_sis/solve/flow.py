"""The closed equations as generated code, in the logarithms of the densities, and its solution."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property

import numpy as np
import sympy as sp
from scipy.integrate import odeint, solve_ivp
from scipy.optimize import OptimizeResult

from ..derivation.logarithms import LogSystem, log_system
from ..derivation.motifs import Closure
from ..errors import ConvergenceError, InputError
from ..process import Process

#: LSODA is the quicker by far; Radau gets through the stiffest starts.
METHODS = "LSODA", "Radau"
TOLERANCE = 1e-10
MAX_STEPS, MAX_EVALUATIONS = 3000, 100_000
#: If the evaluations run out later than this, no stiff start is to blame, and Radau needs more.
LATE = 1000


class TooLong(ConvergenceError):
    def __init__(self, time: float) -> None:
        super().__init__(f"The integration took over {MAX_EVALUATIONS:,} evaluations")
        self.time = time


class Code:
    """``rates`` and ``jacobian``: functions of the logarithms and the values of ``parameters``."""

    def __init__(self, system: LogSystem) -> None:
        self._system = system
        self.densities = system.densities
        symbols = sorted(sp.Tuple(*system.rates).free_symbols - set(system.logs), key=str)
        self.parameters = [str(symbol) for symbol in symbols]
        # Not every symbol's name is one that Python allows: λ is called "lambda".
        self._plain = {symbol: sp.Symbol(f"p{index}") for index, symbol in enumerate(symbols)}
        self.rates = self._function_of(system.rates)

    @cached_property
    def jacobian(self) -> Callable:
        """Made on first use, since it takes the longest and most trajectories do without it."""
        return self._function_of(self._system.jacobian)

    def _function_of(self, expressions: list[sp.Expr]) -> Callable:
        arguments = [self._system.logs, list(self._plain.values())]
        entries = [expression.xreplace(self._plain) for expression in expressions]
        return sp.lambdify(arguments, entries, modules="math", cse=True, docstring_limit=0)


@cache
def _generate(states: tuple, reactions: tuple, closure: Closure, pairs: bool) -> Code:
    """Without the values of its parameters, so that a process is derived only once."""
    return Code(log_system(Process(states, reactions), closure, pairs))


class Flow:
    """d(log density)/dt and its Jacobian, at given values of the parameters."""

    def __init__(
        self, process: Process, closure: Closure, pairs: bool, values: Mapping[sp.Symbol, float]
    ) -> None:
        self._code = _generate(process.states, process.reactions, closure, pairs)
        self.densities = self._code.densities
        by_name = {
            getattr(symbol, "name", symbol): float(value) for symbol, value in values.items()
        }
        if missing := [name for name in self._code.parameters if name not in by_name]:
            raise InputError(f"No value is given for {', '.join(missing)}.")
        self._values = [by_name[name] for name in self._code.parameters]

    def rates(self, logs: np.ndarray) -> np.ndarray:
        return np.array(self._code.rates(logs.tolist(), self._values), float)

    def jacobian(self, logs: np.ndarray) -> np.ndarray:
        entries = self._code.jacobian(logs.tolist(), self._values)
        return np.array(entries, float).reshape(len(logs), len(logs))

    def solve(
        self, logs: Sequence[float], times: np.ndarray, events: Sequence[Callable]
    ) -> OptimizeResult:
        """SciPy's solution from ``logs`` at time 0, by the first of METHODS that succeeds."""
        if solution := self._solve_in_one_call(logs, times, events):
            return solution
        for method in METHODS:
            try:
                solution = self._solve_by(method, logs, times, events)
            except (OverflowError, ValueError, TooLong) as error:
                cause = str(error)
                if isinstance(error, TooLong) and error.time > LATE:
                    break
                continue
            if solution.success and np.isfinite(solution.y).all():
                return solution
            cause = solution.message
        raise ConvergenceError(
            f"The equations could not be integrated: {cause.rstrip('.')}. A process with immunity "
            "can oscillate for ever, which --times would show. And a closure can drive a density "
            "to zero in a finite time, as 'truncated' motif weights do at high φ and λΔ."
        )

    def _solve_in_one_call(
        self, logs: Sequence[float], times: np.ndarray, events: Sequence[Callable]
    ) -> OptimizeResult | None:
        """LSODA is four times as fast if it need not return after each step to look for events.

        So this gives up, with None, as soon as one of them is negative.
        """
        given_up = False

        def rates(logs: np.ndarray, time: float) -> list[float]:
            nonlocal given_up
            point = logs.tolist()
            if not given_up and all(event(time, point) > 0 for event in events):
                with suppress(OverflowError):
                    return self._code.rates(point, self._values)
            given_up = True
            return [0.0] * len(point)

        with warnings.catch_warnings(action="ignore"):  # a failure shows in the report
            tolerances = {"rtol": TOLERANCE, "atol": TOLERANCE, "mxstep": MAX_STEPS}
            path, report = odeint(rates, logs, [0, *times], full_output=True, **tolerances)
        if given_up or "successful" not in report["message"] or not np.isfinite(path).all():
            return None
        none: list[list] = [[]] * len(events)
        return OptimizeResult(t=times, y=path[1:].T, t_events=none, y_events=none)

    def _solve_by(
        self, method: str, logs: Sequence[float], times: np.ndarray, events: Sequence[Callable]
    ) -> OptimizeResult:
        evaluations = 0

        def rates(time: float, logs: np.ndarray) -> np.ndarray:
            nonlocal evaluations
            if evaluations > MAX_EVALUATIONS:
                raise TooLong(time)
            evaluations += 1
            return self.rates(logs)

        with warnings.catch_warnings(action="ignore"):  # a failure shows in the result
            return solve_ivp(
                rates,
                t_span=(0, times[-1]),
                y0=logs,
                method=method,
                t_eval=times,
                events=events,
                jac=lambda time, logs: self.jacobian(logs),
                rtol=TOLERANCE,
                atol=TOLERANCE,
            )
