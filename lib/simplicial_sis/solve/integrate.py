"""Numerical solution of the closed equations of any process."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ..checks import check_number, check_share, check_times
from ..derivation.closure import pair_closure
from ..derivation.motifs import Closure
from ..derivation.symbols import RESCALE, density, k, k_delta
from ..errors import InputError
from ..process import Process
from ..process.rates import symbol
from .flow import Flow
from .stiff import solve
from .trajectory import Trajectory

__all__ = ["Trajectory", "integrate"]

#: Stands in for a density that starts at zero, which has no logarithm.
TRACE = 1e-14
#: A state that cannot come back is gone once it is below EXTINCT, and below FADED times its start.
EXTINCT, FADED = 1e-16, 1e-3
#: The paper's closure can strand the pairs of a state whose nodes fade, until rounding swamps the
#: rates. So it is gone too once it is below FAINT, and below STRANDED times its pairs with itself.
FAINT, STRANDED = 1e-8, 1e-6
LOG_FAINT, LOG_STRANDED = math.log(FAINT), math.log(STRANDED)
#: How far from 1 the shares at the start may sum.
ROUNDING = 1e-9


def integrate(
    process: Process,
    values: Mapping[sp.Symbol, float],
    start: Mapping[str, float],
    times: ArrayLike,
    closure: Closure | None = None,
    *,
    pairs: bool = True,
) -> Trajectory:
    """Derive, close and solve the equations of a process, from independent nodes at time 0.

    Parameters
    ----------
    process
        Its states and reactions.
    values
        A number for each symbol, with λ and λΔ in place of β and βΔ. The process's own
        ``parameters`` need none.
    start
        Each state's share. A state that is left out starts at zero.
    times
        Ascending, and at least 0.
    closure
        From a motif to its density. The default is ``pair_closure()``.
    pairs
        If false, only nodes are followed, for ``individual_closure``.

    Examples
    --------
    >>> s = sis.symbols
    >>> values = {s.mu: 1, s.lam: 1.5, s.lam_delta: 3, s.k: 20, s.phi: 0.04}
    >>> path = sis.integrate(sis.SIS, values, {"S": 0.9, "I": 0.1}, times=[0, 30])
    >>> path["I"].round(2)
    array([0.1 , 0.72])
    """
    times = check_times(times)
    defaults = {symbol(name): value for name, value in process.parameters.items()}
    values = _check_values({**defaults, **values})
    shares = _check_start(start, process)
    closure = closure or pair_closure()

    groups: list[tuple[str, ...]] = [(state,) for state in process.states]
    if pairs:
        groups += product(process.states, repeat=2)
    result = {density(*group): np.zeros(len(times)) for group in groups}
    logs = {}
    for group in groups:
        logs[density(*group)] = sum(math.log(shares[state] or TRACE) for state in group)
    done = 0
    if times[0] == 0:
        done = 1
        for group in groups:
            result[density(*group)][0] = math.prod(shares[state] for state in group)

    # Solve until a state dies out, and then go on with the smaller process that is left.
    living = _what_can_happen(process, values, shares)
    now = 0.0
    while done < len(times):
        flow = Flow(living, closure, pairs, values)
        extinctions = _extinctions(living, flow, logs)
        ahead = np.maximum(times[done:] - now, 0)  # rounding can put `now` past the next of them
        path, stop = solve(flow, [logs[x] for x in flow.densities], ahead, extinctions)
        reached = slice(done, done + len(path))
        for variable, series in zip(flow.densities, path.T):
            result[variable][reached] = np.exp(np.minimum(series, 0))
        done = reached.stop
        if stop:
            now += stop.time
            living = _without(living, extinctions[stop.event].state)
            logs.update(zip(flow.densities, stop.logs))
    return Trajectory(times, result)


def _check_values(values: Mapping[sp.Symbol, float]) -> dict[sp.Symbol, float]:
    numbers = {symbol: check_number(str(symbol), value) for symbol, value in values.items()}
    if rates := [str(symbol) for symbol in RESCALE if symbol in values]:
        raise InputError(f"Give values for lam and lam_delta in place of {', '.join(rates)}.")
    return numbers


def _check_start(start: Mapping[str, float], process: Process) -> dict[str, float]:
    shares = {state: check_share(f"The share of {state}", x) for state, x in start.items()}
    if set(shares) - set(process.states) or abs(sum(shares.values()) - 1) > ROUNDING:
        raise InputError(f"start must share 1 among the states {process.states}, not {start}.")
    return {state: shares.get(state, 0) for state in process.states}


def _what_can_happen(
    process: Process, values: Mapping[sp.Symbol, float], shares: Mapping[str, float]
) -> Process:
    """The process without reactions of rate zero, and without states that can never appear."""
    zeros = frozenset(getattr(x, "name", x) for x, value in values.items() if value == 0)
    present = [state for state, share in shares.items() if share > 0]
    return _without_zeros(process, zeros).reachable_from(present)


@lru_cache
def _without_zeros(process: Process, zeros: frozenset[str]) -> Process:
    active = []
    for reaction in process.reactions:
        # As it enters the equations: times the number of places where it can happen.
        rate = reaction.rate.xreplace(RESCALE) * (1, k, k_delta)[len(reaction.partners)]
        if rate.subs({x: 0 for x in rate.free_symbols if x.name in zeros}) != 0:
            active.append(reaction)
    return Process(process.states, active)


def _without(process: Process, state: str) -> Process:
    """What can still happen once nobody is in ``state``. That may include its return."""
    others = set(process.states) - {state}
    return process.reachable_from(others) if others else process


@dataclass(frozen=True)
class Extinction:
    """An event that stops the solver when the logarithm of a state falls to ``floor``.

    The logarithm of its pairs with itself is at ``pair``, if pairs are followed.
    """

    state: str
    position: int
    pair: int | None
    floor: float
    terminal = True

    def __call__(self, time: float, logs: np.ndarray) -> float:
        floor = self.floor
        if self.pair is not None and logs[self.position] < LOG_FAINT:
            floor = max(floor, logs[self.pair] + LOG_STRANDED)
        return logs[self.position] - floor


def _extinctions(process: Process, flow: Flow, logs: Mapping[sp.Symbol, float]) -> list[Extinction]:
    """An event for each state that cannot come back."""
    positions = {variable: position for position, variable in enumerate(flow.densities)}
    events = []
    for state in process.states:
        if state not in _without(process, state).states:
            floor = min(math.log(EXTINCT), logs[density(state)] + math.log(FADED))
            pair = positions.get(density(state, state))
            events.append(Extinction(state, positions[density(state)], pair, floor))
    return events
