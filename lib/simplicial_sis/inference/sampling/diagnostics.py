"""Whether a name's draws can be trusted: have the chains converged, and do the data bound it?"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from arviz_stats.base import array_stats
from scipy.stats import norm, rankdata

from .priors import Prior

#: The ends of the central 95%.
ENDS = 0.025, 0.975
#: The highest R-hat of chains that agree (Vehtari et al., 2021). It needs about 400 effective
#: draws, so the limit is wider in proportion where fewer are asked for.
AGREE, NEEDS = 0.01, 400
#: The prior that we compare with is so many times as wide as the name's own, and its median.
WIDER = 10


class Diagnostics(NamedTuple):
    """R-hat, which is 1 if the chains agree, and the effective sample size. None if nothing moved.

    ``ess`` is the lesser of those for the bulk of the draws and for the ends of their 95% interval.
    """

    rhat: float | None
    ess: float | None

    def are_good(self, ess: int) -> bool:
        """Whether the chains agree, and are worth at least ``ess`` independent draws."""
        return (self.rhat or math.inf) < highest_rhat(ess) and (self.ess or 0) >= ess


def highest_rhat(ess: int) -> float:
    return 1 + AGREE * max(NEEDS / ess, 1)


def diagnose(draws: np.ndarray) -> Diagnostics:
    """The diagnostics of one name's ``draws``, which have a row for each chain."""
    with np.errstate(all="ignore"):
        rhat = float(array_stats.rhat(draws))
        ess = float(min(array_stats.ess(draws), array_stats.ess(draws, method="tail", prob=ENDS)))
    return Diagnostics(rhat, ess) if math.isfinite(rhat + ess) else Diagnostics(None, None)


def rests_on_priors(
    name: str, draws: Mapping[str, np.ndarray], priors: Mapping[str, Prior]
) -> bool:
    """Whether it is the priors, and not the data, that bound this ``name``.

    There are two signs, and both come from weighting the draws as other priors would.

    - Where the likelihood levels off, a wider prior of the name moves an end of its interval by
      more than the whole interval.
    - Where the data give only a ratio of several names, they rise and fall together. Without the
      priors, each would move by over a standard deviation. To first order, that shift is the
      covariance with the log of the priors, as in Kallioinen et al. (2024).
    """
    values = draws[name].ravel()
    scores = norm.ppf(rankdata(values) / (len(values) + 1))
    log_priors = sum(prior.log_density(draws[each].ravel()) for each, prior in priors.items())
    if abs(np.cov(scores, log_priors)[0, 1]) > 1:
        return True
    if name not in priors:
        return False
    prior = priors[name]
    wider = prior._replace(scale=WIDER * (prior.scale + abs(np.median(values))))
    weights = np.exp(wider.log_density(values) - prior.log_density(values))
    ends = np.quantile(values, ENDS)
    moved = np.quantile(values, ENDS, weights=weights, method="inverted_cdf")
    return bool(np.abs(moved - ends).max() > np.ptp(ends))
