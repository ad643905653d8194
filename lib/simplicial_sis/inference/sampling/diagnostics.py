"""Whether a name's draws can be trusted: have the chains converged, and do the data bound it?"""

import math
from collections.abc import Mapping

import numpy as np
from arviz_stats.base import array_stats
from scipy.stats import norm, rankdata

from ...process.infectivity import RATE_OF
from ...process.rates import MU
from ..result import Diagnostics
from .priors import Prior, Priors, Threshold

#: The ends of the central 95%.
ENDS = 0.025, 0.975
#: The highest R-hat of chains that agree (Vehtari et al., 2021). It needs about 400 effective
#: draws, so the limit is wider in proportion where fewer are asked for.
AGREE, NEEDS = 0.01, 400
#: The prior that we compare with has so many times the sum of the name's scale and its median.
WIDER = 10
#: Where the likelihood is level the sensitivity is 1.8, and for a rate that n cases bound, 2/√n.
SENSITIVE = 1.4
#: A rate that may be 0 has its lower end below this share of its median.
NEAR_ZERO = 0.1


def has_converged(found: Diagnostics, ess: int) -> bool:
    """Whether the chains agree, and are worth at least ``ess`` independent draws."""
    return (found.rhat or math.inf) < highest_rhat(ess) and (found.ess or 0) >= ess


def highest_rhat(ess: int) -> float:
    return 1 + AGREE * max(NEEDS / ess, 1)


def diagnose(draws: np.ndarray) -> Diagnostics:
    """The diagnostics of one name's ``draws``, which have a row for each chain."""
    with np.errstate(all="ignore"):
        rhat = float(array_stats.rhat(draws))
        ess = float(min(array_stats.ess(draws), array_stats.ess(draws, method="tail", prob=ENDS)))
    return Diagnostics(rhat, ess) if math.isfinite(rhat + ess) else Diagnostics(None, None)


def not_bounded(draws: Mapping[str, np.ndarray], priors: Priors) -> list[str]:
    """The names, with λ and λΔ, that the data do not bound."""
    names = []
    for name, values in draws.items():
        if isinstance(prior := priors.get(name), Threshold):  # its last plateau has no end
            names += [name] if np.quantile(values, ENDS[1]) > prior.edges[-2] else []
        elif _rests_on_priors(name, draws, _smooth(priors)):
            names.append(name)
    low, median = np.quantile(draws.get(MU, 1), [ENDS[0], 0.5])
    for name, rate in RATE_OF.items():
        # A ratio has no bound if its denominator may be 0, or if its numerator alone has none.
        if name in draws and (low < NEAR_ZERO * median or (rate in names and MU not in names)):
            names.append(name)
    return [name for name in draws if name in names]


def pulled_by_prior(draws: Mapping[str, np.ndarray], priors: Priors) -> list[str]:
    """The names whose interval a wider prior of their own would stretch by over a quarter."""
    return [
        x
        for x, prior in _smooth(priors).items()
        if _stretch(draws[x].ravel(), draws, {x: prior}) > 1 / 4
    ]


def _smooth(priors: Priors) -> dict[str, Prior]:
    return {name: prior for name, prior in priors.items() if isinstance(prior, Prior)}


def _rests_on_priors(
    name: str, draws: Mapping[str, np.ndarray], priors: Mapping[str, Prior]
) -> bool:
    """Whether it is the priors, and not the data, that bound this ``name``.

    There are two signs, and both come from weighting the draws as wider priors would.

    - Where the likelihood levels off, a wider prior of the name itself stretches its interval to
      more than twice its length.
    - Where the data give only a ratio of several names, it takes wider priors of all of them to
      stretch it. So that one stray draw cannot decide, the name must also follow the log of the
      priors closely. That covariance is the sensitivity of Kallioinen et al. (2024).
    """
    values = draws[name].ravel()
    if name in priors and _stretch(values, draws, {name: priors[name]}) > 1:
        return True
    scores = norm.ppf(rankdata(values) / (len(values) + 1))
    log_priors = sum(prior.log_density(draws[each].ravel()) for each, prior in priors.items())
    follows = abs(np.cov(scores, log_priors)[0, 1]) > SENSITIVE
    return bool(follows and _stretch(values, draws, priors) > 1 / 2)


def _stretch(
    values: np.ndarray, draws: Mapping[str, np.ndarray], priors: Mapping[str, Prior]
) -> float:
    """How far an end of the interval of ``values`` moves outwards, if these ``priors`` are wider.

    It is a share of the interval's length.
    """
    logs = np.zeros(len(values))
    for name, prior in priors.items():
        own = draws[name].ravel()
        wider = prior._replace(scale=WIDER * (prior.scale + abs(np.median(own))))
        logs += wider.log_density(own) - prior.log_density(own)
    low, high = np.quantile(values, ENDS)
    lower, higher = np.quantile(
        values, ENDS, weights=np.exp(logs - logs.max()), method="inverted_cdf"
    )
    return max(low - lower, higher - high) / (high - low) if high > low else 0.0
