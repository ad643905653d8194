"""The paper's fast system for SIS, and its fixed point. ``seed.py`` serves any process."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.integrate import odeint

from ...common.errors import ConvergenceError
from ...derivation import symbols
from ...derivation.analysis import fast_system

VARIABLES = [symbols.Pi, symbols.Psi]
PARAMETERS = [symbols.lam, symbols.lam_delta, symbols.k, symbols.phi]

#: Π and Ψ where every infected node has only susceptible neighbours.
ISOLATED = [1, 0]
#: Long enough for any setting to settle. A stiff solver gets there in few steps.
FOREVER, MAX_STEPS = 1e9, 20_000
#: Rates of change below this are zero.
STILL = 1e-8


class Parameters(NamedTuple):
    """The numbers for λ, λΔ, k and φ."""

    lam: float
    lam_delta: float
    k: float
    phi: float


class Code(NamedTuple):
    """The fast system and its Jacobian, as functions of (Π, Ψ) and of the parameters."""

    rates: Callable
    jacobian: Callable


def fast_rates() -> sp.Matrix:
    """dΠ/dt and dΨ/dt in terms of λ, λΔ, k and φ, in units of μ."""
    rates = sp.Matrix([fast_system()[variable] for variable in VARIABLES])
    return rates.xreplace(symbols.RESCALE).xreplace({symbols.mu: 1})


@cache
def _generate() -> Code:
    def function_of(expression: sp.Expr | list) -> Callable:
        return sp.lambdify([VARIABLES, PARAMETERS], expression, modules="math", docstring_limit=0)

    rates = fast_rates()
    return Code(
        rates=function_of(list(rates)),
        jacobian=function_of(rates.jacobian(VARIABLES).tolist()),
    )


def fixed_point(parameters: Parameters) -> tuple[float, float]:
    """The stable (Π, Ψ) that is reached from isolated infected nodes."""
    code = _generate()
    path, report = odeint(
        lambda point, time: code.rates(point.tolist(), parameters),  # plain floats are quicker
        y0=ISOLATED,
        t=[0, FOREVER],
        Dfun=lambda point, time: code.jacobian(point.tolist(), parameters),
        mxstep=MAX_STEPS,
        rtol=1e-8,
        atol=1e-12,
        full_output=True,
    )
    pi, psi = path[-1]
    settled = np.abs(code.rates((pi, psi), parameters)).max() < STILL
    if not (settled and "successful" in report["message"]):
        raise ConvergenceError(f"Π and Ψ reach no fixed point at λ = {parameters.lam:g}.")
    return float(pi), float(psi)
