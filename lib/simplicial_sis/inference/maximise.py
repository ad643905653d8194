"""The maximum of a likelihood over values of at least 0, and the profile around it."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, nnls

from ..common.errors import ConvergenceError
from .likelihood import Likelihood, RateMap, Values

#: The 95% point of χ² with one degree of freedom.
CUTOFF = 3.841458820694124
#: Gains in the log-likelihood: one at which the search ends, and one that is mere rounding.
CONVERGED, FLAT = 1e-9, 1e-6
MAX_STEPS, DIFFERENCE, RIDGE = 300, 1e-4, 1e-8


class Estimate(NamedTuple):
    """A value with its 95% interval. None stands for what the data do not determine."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


class Peak(NamedTuple):
    height: float
    values: dict[str, float]


class Profile:
    """The likelihood over the names in ``scales``, which gives each a typical size.

    The ``starts`` hold every name's value. They differ in a name with which the rates jump, if any.
    """

    def __init__(
        self, likelihood: Likelihood, rates: RateMap, scales: Values, starts: Iterable[Values]
    ) -> None:
        self._likelihood, self._rates, self._scales = likelihood, rates, scales
        self.peaks = [self._climb(start, list(scales)) for start in starts]
        self.best = max(self.peaks, key=lambda peak: peak.height)

    def drop(self, name: str, value: float) -> float:
        """The likelihood-ratio statistic of one value, with the other names fitted anew."""
        others, heights = [x for x in self._scales if x != name], []
        for height, values in self.peaks:
            if height > self.best.height - 2 * CUTOFF:
                # Off the boundary, the others can take over the events that this name explained.
                start = values | {x: max(values[x], self._scales[x] / 100) for x in others}
                heights.append(self._climb(start | {name: value}, others).height)
        if max(heights) > self.best.height + 1000 * FLAT:
            raise ConvergenceError("The likelihood has several peaks. Fix a parameter (--set).")
        return 2 * max(self.best.height - max(heights), 0)

    def estimate(self, name: str) -> Estimate:
        """The best value, and the ends of the range that the likelihood does not reject."""
        value = self.best.values[name]
        width = max(value, self._scales[name]) / 10
        if any(self.drop(name, x) < FLAT for x in (value - width, value + width) if x >= 0):
            return Estimate()

        @cache
        def excess(x: float) -> float:
            """As a root the drop is nearly linear, and its crossing is quickly found."""
            return min(self.drop(name, x), 1e12) ** 0.5 - CUTOFF**0.5

        precision = {"xtol": 1e-7 * width, "rtol": 1e-7}
        low = brentq(excess, 0, value, **precision) if excess(0) > 0 else 0.0
        beyond = next((x for x in value + width * 3.0 ** np.arange(25) if excess(x) > 0), None)
        return Estimate(value, low, beyond and brentq(excess, value, beyond, **precision))

    def _climb(self, start: Values, free: Sequence[str]) -> Peak:
        """Newton's method. Each step is the best with no negative value, so 0 is met exactly."""

        def rates_at(point: np.ndarray) -> np.ndarray:
            return self._rates({**start, **dict(zip(free, point))})

        point, scales = (np.array([x[name] for name in free], float) for x in (start, self._scales))
        height, promise = self._likelihood.log(rates_at(point)), 0.0
        for _ in range(MAX_STEPS if free and height > -np.inf else 0):
            units = np.where(point > 0, point, scales).clip(scales / 1000)
            nudges = np.diag(DIFFERENCE * units)
            above, below = point + nudges, (point - nudges).clip(0)
            if (rates := rates_at(np.vstack([point, above, below]).T[:, :, None])).ndim == 1:
                promise = np.inf  # some rate is unsound close by
                break
            slopes = np.subtract(*np.split(rates[1:], 2)).T / np.diag(above - below) * units
            gradient, curvature = self._likelihood.slope_and_curvature(rates[0], slopes)
            if not np.isfinite(curvature).all() or not np.isfinite(gradient).all():
                promise = np.inf
                break
            sizes, axes = np.linalg.eigh(curvature)
            roots = np.sqrt(sizes.clip(RIDGE * max(sizes.max() / 1000, 1)))
            aim = roots * (axes.T @ (point / units)) + axes.T @ gradient / roots
            move = nnls(roots[:, None] * axes.T, aim)[0] * units - point
            promise = gradient @ (move / units)
            for share in 0.5 ** np.arange(50):
                new_height = self._likelihood.log(rates_at(point + share * move))
                if new_height >= height + share * promise / 10 - CONVERGED:
                    point, height = point + share * move, new_height
                    break
            if promise < CONVERGED or share * promise < CONVERGED / 1000:
                break
        if promise > 100 * FLAT:
            raise ConvergenceError(
                "The likelihood's maximum was not found. A rate may turn negative or have a kink "
                "there, as 1 - x has at 1. Write it another way, or fix a parameter (--set)."
            )
        return Peak(height, {**start, **dict(zip(free, point.tolist()))})
