"""Numerical solution of the closed equations of any process."""

import math
from collections.abc import Mapping

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ...common.checks import check_number, check_share, check_times
from ...common.errors import InputError
from ...derivation import symbols
from ...derivation.closure import pair_closure
from ...derivation.motifs import Closure
from ...derivation.patterns import as_process
from ...derivation.symbols import RESCALE, density, parts_of
from ...process import Process
from ...process.rates import symbol
from ...process.stages import in_first_stages
from ..trajectory import Trajectory
from .closed_solver import ClosedSolver, groups_of

__all__ = ["Trajectory", "integrate"]

#: The symbols that ``values`` may also name as the arguments of the models do.
SPELT = {"lam": symbols.lam, "lam_delta": symbols.lam_delta, "k_delta": symbols.k_delta}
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

    Each pair starts at ⟨AB⟩ = ⟨A⟩⟨B⟩. Closures divide by densities that may be tiny, so the solver
    follows y = log x for each density x, with dy/dt = (dx/dt)/x.

    Parameters
    ----------
    process
        Its states and reactions.
    values
        A number for each symbol or name in the closed equations, with λ and λΔ in place of β and
        βΔ. For SIS those are μ, λ, λΔ, k and φ, since kΔ cancels. With μ = 1, times are in units
        of 1/μ. The process's own ``parameters`` need no value.
    start
        Each state's share. A state that is left out starts at zero.
    times
        Ascending, and at least 0.
    closure
        From a motif to its density. The default is ``pair_closure()``.
    pairs
        If false, only nodes are followed, for ``individual_closure``.

    Returns
    -------
    Trajectory
        The density of each state and pair at each time, as in ``path["I"]`` and ``path["S", "I"]``.

    References
    ----------
    Malizia et al. (2025), equation (16), from the start in (24).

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
    staged, first = as_process(process), in_first_stages(process, shares)
    solver = ClosedSolver(staged, values, first, closure or pair_closure(), pairs)
    path = [solver.logs(time) for time in times]
    result = {}
    for group in groups_of(process, pairs):
        parts = parts_of(density(*group), staged.states)
        logs = [[logs.get(part, -np.inf) for logs in path] for part in parts]
        at_start = math.prod(shares[state] for state in group)
        result[density(*group)] = np.where(
            times > 0, np.exp(logs).sum(axis=0).clip(max=1), at_start
        )
    return Trajectory(times, result)


def _check_values(values: Mapping[sp.Symbol, float]) -> dict[sp.Symbol, float]:
    named = {SPELT.get(str(x)) or symbol(str(x)): value for x, value in values.items()}
    numbers = {x: check_number(str(x), value) for x, value in named.items()}
    if rates := [str(x) for x in RESCALE if x in numbers]:
        raise InputError(f"Give values for lam and lam_delta in place of {', '.join(rates)}.")
    return numbers


def _check_start(start: Mapping[str, float], process: Process) -> dict[str, float]:
    shares = {state: check_share(f"The share of {state}", x) for state, x in start.items()}
    if set(shares) - set(process.states) or abs(sum(shares.values()) - 1) > ROUNDING:
        raise InputError(f"start must share 1 among the states {process.states}, not {start}.")
    return {state: shares.get(state, 0) for state in process.states}
