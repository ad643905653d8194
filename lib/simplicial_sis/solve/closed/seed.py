"""How fast a vanishing seed grows in closed equations.

Every density that the infection-free state lacks is *rare*. While they are rare, the rates of their
logarithms depend only on their ratios: the paper's fast variables. We let those settle.
"""

import math
import warnings
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import sympy as sp
from scipy.integrate import odeint
from scipy.special import softmax

from ...common.errors import ConvergenceError
from ...derivation.closure import pair_closure
from ...derivation.motifs import Closure
from ...derivation.symbols import density
from ..model import NoGrowthRate
from .flow import Flow

#: The logarithm of the largest rare density. Its square is lost in rounding.
DEPTH = -60.0
#: At the start, the other rare states are this much rarer than the seeds, and so are their pairs.
RARER = 1e-3
#: The ratios get this long to settle, then this much longer, and so on.
SPANS = 30.0 * 2 ** np.arange(14)
ROUGH, TOLERANCE, MAX_STEPS = 1e-3, 1e-10, 20_000
#: A growth rate has settled once it changes by less than this share of its size, or of μ.
SETTLED = 1e-9
#: Beside a slow state, a rate can drift for ever. Its sign is clear if that is this share of it.
DRIFT = 0.1
#: A growth rate above this is positive beyond rounding.
CLEARLY_GROWING = 1e-6
#: The parts of a span at which we look at the seeds.
LOOKS = np.linspace(0.5, 1, 9)


def closure_of_seeds(closure: Closure) -> Closure:
    """The closure that gives a vanishing seed its growth rate.

    With printed or binomial weights one term does not vanish with ρ, so the paper's appendices
    turn to truncated ones.
    """
    smothering = pair_closure(), pair_closure("printed"), pair_closure("binomial")
    return pair_closure("truncated") if closure in smothering else closure


def growth(flow: Flow, seeds: Collection[str], background: Mapping[sp.Symbol, float]) -> float:
    """d(log share)/dt of a vanishing share of the ``seeds``, among the ``background`` densities."""
    rates = [rate for _, rate in _spans(flow, seeds, background, truncate=False)]
    return rates[-1]


def rough_growth(
    flow: Flow, seeds: Collection[str], background: Mapping[sp.Symbol, float]
) -> float:
    """A seed's growth rate, which may still drift as long as its sign is clear."""
    rates: list[float] = []
    try:
        rates.extend(rate for _, rate in _spans(flow, seeds, background, truncate=False))
    except ConvergenceError as error:
        if isinstance(error, NoGrowthRate) or len(rates) < len(SPANS) // 2:
            raise
        # At the threshold itself the rate has no sign, and need only be small.
        if not math.isclose(*rates[-2:], rel_tol=DRIFT, abs_tol=CLEARLY_GROWING):
            raise
    return rates[-1]


def grows(
    flow: Flow,
    seeds: Collection[str],
    background: Mapping[sp.Symbol, float],
    truncate: bool = False,
) -> bool:
    """Whether a vanishing share of the ``seeds`` grows. They may fade while their ratios circle.

    To ``truncate`` is to leave out any term that would deny them a growth rate.
    """
    for by_state, rate in _spans(flow, seeds, background, truncate):  # noqa: B007
        if (by_state < 0).all():
            return False
    return rate > CLEARLY_GROWING


def _spans(
    flow: Flow, seeds: Collection[str], background: Mapping[sp.Symbol, float], truncate: bool
) -> Iterator[tuple[np.ndarray, float]]:
    """Let the ratios of the rare densities settle, over spans of time that double.

    After each span, yield each seed's growth rate at several times in it, and the last growth rate
    of their sum.
    """
    rare = np.array([variable not in background for variable in flow.densities])
    # At a finite depth, chance meetings of two strains would prop up a state for both.
    flow = flow.in_the_limit(rare, truncate)
    watched = sorted(flow.densities.index(density(state)) for state in seeds)
    logs = np.array([_first_guess(variable, seeds, background) for variable in flow.densities])

    def deep(ratios: np.ndarray, depth: float = DEPTH) -> np.ndarray:
        """All logarithms, with the rare densities in these ratios and the largest at ``depth``."""
        logs[rare] = ratios - ratios.max() + depth
        return logs

    def rate(ratios: np.ndarray) -> float:
        return float(flow.rates(deep(ratios))[watched] @ softmax(logs[watched]))

    ratios = logs[rare]
    try:
        if not np.allclose(flow.rates(deep(ratios)), flow.rates(deep(ratios, 2 * DEPTH))):
            raise NoGrowthRate(
                "For this process the closure has a term that does not vanish with ρ, so a "
                "vanishing seed has no growth rate. The group model has one."
            )
        # Only the end matters, so the way there may be rough.
        for span, tolerance in [(SPANS[0], ROUGH), *((span, TOLERANCE) for span in SPANS)]:
            with warnings.catch_warnings(action="ignore"):  # a failure shows in the report
                (_, *path), report = odeint(
                    lambda y, time: flow.rates(deep(y))[rare],
                    y0=ratios - ratios.max(),
                    t=[0, *span * LOOKS],
                    Dfun=lambda y, time: flow.jacobian(deep(y))[rare][:, rare],
                    mxstep=MAX_STEPS,
                    rtol=tolerance / -DEPTH,
                    atol=tolerance,
                    full_output=True,
                )
            if "successful" not in report["message"]:
                break
            ratios, halfway, last = path[-1], rate(path[0]), rate(path[-1])
            yield np.array([flow.rates(deep(y))[watched] for y in path]), last
            if tolerance < ROUGH and abs(last - halfway) < SETTLED * max(1, abs(last)):
                return
    except ArithmeticError:
        raise NoGrowthRate("The closure blows up around a vanishing seed.") from None
    raise ConvergenceError("A small seed settles on no growth rate.")


def _first_guess(
    variable: sp.Symbol, seeds: Collection[str], background: Mapping[sp.Symbol, float]
) -> float:
    """The logarithm of a density, with lone seeds placed at random in the background."""
    if variable in background:
        return math.log(background[variable])
    states = variable.states
    shares = [background.get(density(state), 1 if state in seeds else RARER) for state in states]
    both_rare = sum(density(state) not in background for state in states) == 2
    return math.log(math.prod(shares) * (RARER if both_rare else 1))
