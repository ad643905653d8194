"""The pair model near the disease-free state: fast variables, growth rate and threshold."""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import odeint
from scipy.optimize import brentq

from ..derivation import symbols
from ..derivation.analysis import fast_system, growth_rate
from ..errors import ConvergenceError

VARIABLES = [symbols.Pi, symbols.Psi]
PARAMETERS = [symbols.lam, symbols.lam_delta, symbols.k, symbols.phi]
#: A threshold below this range counts as 0, and one above it as none.
LAM_RANGE = 1e-4, 1e3


def fast_rates() -> sp.Matrix:
    """dΠ/dt and dΨ/dt in terms of PARAMETERS, in units of μ."""
    rates = sp.Matrix([fast_system()[x] for x in VARIABLES])
    return rates.xreplace(symbols.RESCALE).xreplace({symbols.mu: 1})


@cache
def _generate() -> list[Any]:
    rates = fast_rates()
    expressions = list(rates), rates.jacobian(VARIABLES).tolist(), growth_rate()
    return [sp.lambdify([VARIABLES, PARAMETERS], x, "math", docstring_limit=0) for x in expressions]


def fixed_point(*parameters: float) -> tuple[float, float]:
    """The stable (Π, Ψ) that is reached from isolated infected nodes, (1, 0)."""
    rates, jacobian, _ = _generate()
    point, report = odeint(
        lambda x, _: rates(x, parameters), [1, 0], [0, 1e9], mxstep=20_000, full_output=True,
        Dfun=lambda x, _: jacobian(x, parameters), rtol=1e-8, atol=1e-12,
    )  # fmt: skip
    settled = np.abs(rates(point[-1], parameters)).max() < 1e-8
    if not (settled and "successful" in report["message"]):
        raise ConvergenceError(f"Π and Ψ reach no fixed point at λ = {parameters[0]:g}.")
    return float(point[-1, 0]), float(point[-1, 1])


def growth(*parameters: float) -> float:
    return float(_generate()[2](fixed_point(*parameters), parameters))


def threshold(*parameters: float) -> float | None:
    """The λ at which R changes sign, given the other PARAMETERS."""
    lam, sign = 1.0, np.sign(growth(1.0, *parameters))
    while LAM_RANGE[0] < lam < LAM_RANGE[1]:
        lam, previous = lam * (0.5 if sign > 0 else 2), lam
        if np.sign(growth(lam, *parameters)) != sign:
            return float(brentq(growth, previous, lam, parameters, xtol=1e-10))
    return 0.0 if sign > 0 else None
