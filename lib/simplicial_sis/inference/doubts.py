"""A fit checks itself: whether its fixed rates suit the data, and whether its steps are short."""

import numpy as np
from scipy.optimize import minimize_scalar

from ..common.errors import InputError
from ..process import Process, Reaction
from .likelihood import Likelihood, Values

#: Likelihood-ratio statistics: that of p = 0.001, and that of five standard errors.
DOUBTFUL, FLATLY = 10.83, 25.0
#: With many events even a small error is significant. A refusal also needs this factor.
FAR_OFF = 3.0
#: The bias from steps is of the order of the step times the fastest rate.
COARSE = 0.1
UNLISTED = "If entering some state was never recorded, as with onsets alone, name it in `unseen`."
FROM_OUTSIDE = (
    "Infection from outside does not make up for missing cases. If some are missing, the rates "
    "of spread are too low, and their intervals do not allow for that. Give the share that is "
    "listed as `reported`."
)


def check_fixed_rates(
    likelihood: Likelihood, values: Values, fixed: Values, is_drawn: bool = False
) -> list[str]:
    """Refuse a fixed rate that flatly contradicts the events, and give a note on a doubtful one.

    The test is whether the likelihood rises when that one reaction is made faster or slower. If
    the outbreak ``is_drawn``, its changes are not all from the table.
    """
    rates, notes = likelihood.rates(values), []
    counts = likelihood.routes(rates).sum(axis=0)
    source = "an outbreak that agrees with the record" if is_drawn else "the table"
    for number, reaction in enumerate(likelihood.items.process.reactions):
        own = rates * (likelihood.reaction_of == number)
        expected = likelihood.expected(own)
        is_fixed = reaction.names <= fixed.keys()
        if not (is_fixed and expected):
            continue
        factor, statistic = _best_factor(likelihood, rates, own)
        if statistic < DOUBTFUL:
            continue
        names = " and ".join(f"{name} = {fixed[name]:g}" for name in sorted(reaction.names))
        which = f"{reaction.text} ({names})" if names else reaction.text
        words = (
            f"the fixed rate of {which}. At that rate there would be about {expected:,.0f} such "
            f"changes, and {source} has {counts[number]:,.0f}."
        )
        advice = "Check the rate and its unit of time, or let the fit estimate it."
        if reaction.stages > 1:
            advice += " The number of stages may also be wrong."
        if factor < 1 and not is_drawn:
            advice += f" Some changes may also be unlisted. {UNLISTED}"
        if statistic > FLATLY and not 1 / FAR_OFF < factor < FAR_OFF:
            raise InputError(f"The events contradict {words} {advice}")
        notes.append(f"The events speak against {words} The other rates may be wrong too. {advice}")
    return notes


def _best_factor(likelihood: Likelihood, rates: np.ndarray, own: np.ndarray) -> tuple[float, float]:
    """The best factor on the ``own`` part of the rates, and the likelihood-ratio statistic of 1."""
    best = minimize_scalar(
        lambda exponent: -likelihood.log(rates - own + np.exp(exponent) * own), bounds=(-30, 30)
    )
    return np.exp(best.x), 2 * (-best.fun - likelihood.log(rates))


def on_unseen_changes(
    likelihood: Likelihood, values: Values, fixed: Values, left: np.ndarray
) -> list[str]:
    """Notes on the signs of gaps in the table: no end to any infection, or cases from outside."""
    process, rates, notes = likelihood.items.process, likelihood.rates(values), []
    with_fitted_end = {
        reaction.source
        for reaction in process.reactions
        if not reaction.drivers
        and reaction.source in process.infected
        and reaction.names - fixed.keys()
    }
    ever_left = {process.states[state] for state in np.unique(left)}
    for state in sorted(with_fitted_end - ever_left):
        notes.append(
            f"Nobody leaves the state {state} in this table, so the fit keeps people in it for "
            f"ever. If those changes are merely unlisted, the other rates are wrong. {UNLISTED}"
        )
    spreads = any(reaction.drivers for reaction in process.reactions)
    has_outside_cases = any(
        _infects_from_outside(reaction, process) and rates[likelihood.reaction_of == number].any()
        for number, reaction in enumerate(process.reactions)
    )
    if spreads and has_outside_cases:
        notes.append(FROM_OUTSIDE)
    return notes


def _infects_from_outside(reaction: Reaction, process: Process) -> bool:
    infects = reaction.target in process.infected and reaction.source not in process.infected
    return infects and not reaction.drivers


def on_coarse_steps(
    likelihood: Likelihood, values: Values, left: np.ndarray, step: float
) -> list[str]:
    """A note if the bias from steps may matter. ``left`` has the state that each event left.

    The bias is of the order of the hazard in one step. It matters if that is large, or passes the
    relative error 1/√n of a rate that is fitted to n events.
    """
    if not (step and len(left)):
        return []
    hazards = step * likelihood.rates_out(likelihood.rates(values))
    hazard, fastest = max((np.median(hazards[left == state]), state) for state in np.unique(left))
    limit = min(COARSE, len(left) ** -0.5)
    if hazard < limit:
        return []
    return [
        "The step is coarse beside the fitted rates. Those who left "
        f"{likelihood.items.process.states[fastest]} typically had a chance of "
        f"{-np.expm1(-hazard):.1%} to do so in each step. For these data, the fit "
        f"is reliable only below {-np.expm1(-limit):.1%}. It lets nothing happen within a step. "
        "If the real process runs in continuous time, the estimates are biased, and the intervals "
        "hold the truth less often than 95% of the time. Give `sample=True`, which keeps time "
        "continuous, and has no such bias."
    ]
