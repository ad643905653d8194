"""A fit checks itself: whether its fixed rates suit the data, and whether its steps are short."""

import numpy as np
from scipy.optimize import minimize_scalar

from ..common.errors import InputError
from .likelihood import Likelihood, Values

#: Likelihood-ratio statistics: that of p = 0.001, and that of five standard errors.
DOUBTFUL, FLATLY = 10.83, 25.0
#: With many events even a small error is significant. A refusal also needs this factor.
FAR_OFF = 3.0
#: The bias from steps is of the order of the step times the fastest rate.
COARSE = 0.1
UNLISTED = "A fit needs every change of state, and the onsets of the cases alone are not enough."
FROM_OUTSIDE = (
    "Infection from outside does not make up for missing cases. If some are missing, the rates "
    "of spread are too low, and their intervals do not allow for that."
)


def check_fixed_rates(likelihood: Likelihood, values: Values, fixed: Values) -> list[str]:
    """Refuse a fixed rate that flatly contradicts the events, and give a note on a doubtful one.

    The test is whether the likelihood rises when that one reaction is made faster or slower.
    """
    rates, notes = likelihood.rates(values), []
    counts = likelihood.routes(rates).sum(axis=0)
    for number, reaction in enumerate(likelihood.items.process.reactions):
        own = rates * (likelihood.reaction_of == number)
        if not reaction.names <= fixed.keys() or not (expected := likelihood.exposure @ own):
            continue
        factor, statistic = _best_factor(likelihood, rates, own)
        if statistic < DOUBTFUL:
            continue
        names = " and ".join(f"{name} = {fixed[name]:g}" for name in sorted(reaction.names))
        words = (
            f"the fixed rate of {reaction.text}{f' ({names})' * bool(names)}. At that rate there "
            f"would be about {expected:,.0f} such changes, and the table has {counts[number]:,.0f}."
        )
        advice = "Check the rate and its unit of time, or let the fit estimate it."
        if factor < 1:
            advice += f" Some changes may also be unlisted. {UNLISTED}"
        if statistic > FLATLY and not 1 / FAR_OFF < factor < FAR_OFF:
            raise InputError(f"The events contradict {words} {advice}")
        notes.append(f"The events speak against {words} The other rates may be wrong too. {advice}")
    return notes


def _best_factor(likelihood: Likelihood, rates: np.ndarray, own: np.ndarray) -> tuple[float, float]:
    """The best multiple of the ``own`` part of the rates, and the statistic against 1."""
    best = minimize_scalar(
        lambda exponent: -likelihood.log(rates - own + np.exp(exponent) * own), bounds=(-30, 30)
    )
    return np.exp(best.x), 2 * (-best.fun - likelihood.log(rates))


def on_unseen_changes(
    likelihood: Likelihood, values: Values, fixed: Values, left: np.ndarray
) -> list[str]:
    """Notes on the signs of gaps in the table: no end to any infection, or cases from outside."""
    process, rates, notes = likelihood.items.process, likelihood.rates(values), []
    alone = [(number, x) for number, x in enumerate(process.reactions) if not x.drivers]
    ends = {x.source for _, x in alone if x.source in process.infected and x.names - fixed.keys()}
    for state in sorted(ends - {process.states[x] for x in np.unique(left)}):
        notes.append(
            f"Nobody leaves the state {state} in this table, so the fit keeps people in it for "
            f"ever. If those changes are merely unlisted, the other rates are wrong. {UNLISTED}"
        )
    spreads = any(x.drivers for x in process.reactions)
    for number, reaction in alone:
        infects = reaction.target in process.infected and reaction.source not in process.infected
        if spreads and infects and rates[likelihood.reaction_of == number].any():
            return [*notes, FROM_OUTSIDE]
    return notes


def on_coarse_steps(
    likelihood: Likelihood, values: Values, left: np.ndarray, step: float
) -> list[str]:
    """A note if people leave some state within a few steps, or the intervals are that narrow."""
    if not (step and len(left)):
        return []
    hazards = step * likelihood.rates_out(likelihood.rates(values))
    hazard, state = max((np.median(hazards[left == x]), x) for x in np.unique(left))
    if hazard < (short := min(COARSE, len(left) ** -0.5)):
        return []
    return [
        f"The step is coarse beside the fitted rates. Those who left "
        f"{likelihood.items.process.states[state]} typically had a chance of "
        f"{-np.expm1(-hazard):.1%} to do so in each step. For these data, the fit "
        f"is reliable only below {-np.expm1(-short):.1%}. It lets nothing happen within a step. "
        "If the real process "
        "runs in continuous time, the estimates are biased, and the intervals hold the truth less "
        "often than 95% of the time. Finer times would help."
    ]
