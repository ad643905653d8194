"""How fast a vanishing seed grows in closed equations.

Every density that the infection-free state lacks is *rare*. While they are rare, the rates of their
logarithms depend only on their ratios: the paper's fast variables. We let those settle.
"""

import warnings
from collections.abc import Mapping

import numpy as np
import sympy as sp
from scipy.integrate import odeint
from scipy.special import softmax

from ...common.errors import ConvergenceError
from ...derivation.symbols import density
from ...process import Process
from ..model import NoGrowthRate
from .flow import Flow

#: The logarithm of the largest rare density. Its square is lost in rounding.
DEPTH = -60.0
#: At the start, the other rare states are this much rarer than the seed, and so are their pairs.
RARER = 1e-3
#: The ratios get this long to settle, then this much longer, and so on.
SPANS = 30.0 * 2 ** np.arange(14)
ROUGH, TOLERANCE, MAX_STEPS = 1e-3, 1e-10, 20_000
#: A growth rate has settled once it changes by less than this share of its size, or of μ.
SETTLED = 1e-9


def growth(flow: Flow, process: Process, background: Mapping[sp.Symbol, float]) -> float:
    """d(log ρ)/dt of a vanishing seed, among the densities of an infection-free ``background``."""
    rare = np.array([x not in background for x in flow.densities])
    infected = [flow.densities.index(density(state)) for state in process.infected]
    logs = np.log([_first_guess(x, process, background) for x in flow.densities])

    def deep(ratios: np.ndarray, depth: float = DEPTH) -> np.ndarray:
        logs[rare] = ratios - ratios.max() + depth
        return logs

    def rate(ratios: np.ndarray, depth: float = DEPTH) -> float:
        return float(flow.rates(deep(ratios, depth))[infected] @ softmax(logs[infected]))

    ratios = logs[rare]
    if not np.allclose(flow.rates(deep(ratios)), flow.rates(deep(ratios, 2 * DEPTH))):
        raise NoGrowthRate(
            "For this process the closure has a term that does not vanish with ρ, so a vanishing "
            "seed has no growth rate. The group model has one."
        )
    # Only the end matters, so the way there may be rough.
    for span, tolerance in [(SPANS[0], ROUGH), *((span, TOLERANCE) for span in SPANS)]:
        with warnings.catch_warnings(action="ignore"):  # a failure shows in the report
            (_, halfway, ratios), report = odeint(
                lambda y, time: flow.rates(deep(y))[rare],
                y0=ratios - ratios.max(),
                t=[0, span / 2, span],
                Dfun=lambda y, time: flow.jacobian(deep(y))[rare][:, rare],
                mxstep=MAX_STEPS,
                rtol=tolerance / -DEPTH,
                atol=tolerance,
                full_output=True,
            )
        if "successful" not in report["message"]:
            break
        change = abs(rate(ratios) - rate(halfway))
        if tolerance < ROUGH and change < SETTLED * max(1, abs(rate(ratios))):
            return rate(ratios)
    raise ConvergenceError("A small seed settles on no growth rate.")


def _first_guess(x: sp.Symbol, process: Process, background: Mapping[sp.Symbol, float]) -> float:
    """Lone seeds, placed at random in the background."""
    if x in background:
        return background[x]
    nodes = [density(state) for state in x.states]
    seed = density(process.infected[0])
    shares = [background.get(node, 1 if node == seed else RARER) for node in nodes]
    both_rare = sum(node not in background for node in nodes) == 2
    return float(np.prod(shares)) * (RARER if both_rare else 1)
