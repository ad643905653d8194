"""The maximum of a likelihood over values within bounds, and the profile around it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, lsq_linear, nnls

from ..common.errors import ConvergenceError
from .likelihood import Likelihood, RateMap, Values

#: The 95% point of χ² with one degree of freedom.
CUTOFF = 3.841458820694124
#: Gains in the log-likelihood: one at which the search ends, and one that is mere rounding.
CONVERGED, FLAT = 1e-9, 1e-6
#: Newton's method takes at most so many steps, and halves each at most so many times.
MAX_STEPS, MAX_HALVINGS = 300, 50
#: Slopes come from differences over this share of a value.
DIFFERENCE = 1e-4
#: The least curvature that a step assumes, so that it stays finite where the likelihood is flat.
RIDGE = 1e-8
#: In one step, a name that may be negative falls by at most so many times its scale.
LONGEST_FALL = 10
FAR_FROM_ZERO = " If an attribute is far from 0, subtract a typical value, as in (year - 1990)."


class Estimate(NamedTuple):
    """A value with its 95% interval. None stands for what the data do not determine."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


class Bounds(NamedTuple):
    """The least and the greatest value of a name. The default is that of a rate."""

    floor: float = 0.0
    ceiling: float = np.inf


class Peak(NamedTuple):
    """A maximum of the likelihood, and every name's value there."""

    log_likelihood: float
    values: dict[str, float]


class Profile:
    """The profile likelihood of the names in ``scales``, which gives each a typical size.

    The ``starts`` hold every name's value. They differ in a name with which the rates jump, if any.
    Every name is at least 0, unless it has other ``bounds``.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        rates: RateMap,
        scales: Values,
        starts: Iterable[Values],
        bounds: Mapping[str, Bounds],
    ) -> None:
        self._likelihood, self._rates, self._scales = likelihood, rates, scales
        self._bounds = {name: bounds.get(name, Bounds()) for name in scales}
        self._signed = {name for name in scales if self._bounds[name].floor < 0}
        self.peaks = [self._climb(start, list(scales)) for start in starts]
        self.best = max(self.peaks, key=lambda peak: peak.log_likelihood)

    def statistic(self, name: str, value: float) -> float:
        """The likelihood-ratio statistic of one name's ``value``, with the others fitted anew."""
        others = [other for other in self._scales if other != name]
        best, heights = self.best.log_likelihood, []
        for height, values in self.peaks:
            if height > best - 2 * CUTOFF:
                # Off the boundary, the others can take over the events that this name explained.
                lifted = {other: self._off_its_bounds(other, values[other]) for other in others}
                start = self._made_sound(values | lifted | {name: value}, others)
                heights.append(self._climb(start, others).log_likelihood)
        if max(heights) > best + 1000 * FLAT:
            raise ConvergenceError(
                "The likelihood has several peaks. Fix a name with `parameters`."
            )
        return 2 * max(best - max(heights), 0)

    def estimate(self, name: str) -> Estimate:
        """A name's best value, and the ends of the range that the likelihood does not reject."""
        value, (floor, ceiling) = self.best.values[name], self._bounds[name]
        width = max(abs(value), self._scales[name]) / 10
        nearby = [other for other in (value - width, value + width) if floor <= other <= ceiling]

        @cache
        def excess(tried: float) -> float:
            """Above 0 where a value is rejected. With square roots it is nearly linear."""
            return min(self.statistic(name, tried), 1e12) ** 0.5 - CUTOFF**0.5

        precision = {"xtol": 1e-7 * width, "rtol": 1e-7}

        def end(tries: Iterable[float], otherwise: float | None) -> float | None:
            beyond = next((tried for tried in tries if excess(tried) > 0), None)
            if beyond is None:
                return otherwise
            return brentq(excess, *sorted([value, beyond]), **precision)

        if any(self.statistic(name, other) < FLAT for other in nearby):
            # If no vaccinated person falls ill, a in exp(a·dose) has no best value, but a bound.
            bound = end([0.0], otherwise=None) if name in self._signed else None
            return Estimate(high=bound) if value < 0 else Estimate(low=bound)
        reaches = width * 3.0 ** np.arange(25)
        below = np.maximum(value - reaches, floor) if floor else [0.0]
        low = end(below, otherwise=floor if floor > -np.inf else None)
        high = end(np.minimum(value + reaches, ceiling), ceiling if ceiling < np.inf else None)
        return Estimate(value, low, high)

    def _off_its_bounds(self, name: str, value: float) -> float:
        (floor, ceiling), margin = self._bounds[name], self._scales[name] / 100
        return min(max(value, floor + margin), ceiling - margin)

    def _made_sound(self, start: Values, free: Sequence[str]) -> Values:
        """A ``start`` at which no rate is negative, if the ``free`` names can make up for one.

        In beta + a·age, a lower a is still possible with a higher beta.
        """
        if not self._signed:
            return start
        for factor in 2.0 ** np.arange(20):
            moved = {x: start[x] / factor if x in self._signed else start[x] * factor for x in free}
            if not np.isnan(self._rates({**start, **moved})).any():
                return {**start, **moved}
        return start

    def _climb(self, start: Values, free: Sequence[str]) -> Peak:
        """The maximum over the ``free`` names that Newton's method reaches from this ``start``."""

        def rates_at(point: np.ndarray) -> np.ndarray:
            return self._rates({**start, **dict(zip(free, point))})

        point = np.array([start[name] for name in free], float)
        scales = np.array([self._scales[name] for name in free], float)
        floors, ceilings = np.reshape([self._bounds[name] for name in free], (-1, 2)).T
        height = self._likelihood.log(rates_at(point))
        if not free or height == -np.inf:
            return Peak(height, {**start, **dict(zip(free, point.tolist()))})

        for _ in range(MAX_STEPS):
            units = np.where((point > 0) & (floors == 0), point, scales).clip(scales / 1000)
            derivatives = self._derivatives(rates_at, point, units, floors, ceilings)
            if derivatives is None:
                promise = np.inf
                break
            gradient, curvature = derivatives
            lowest = np.maximum(floors, point - LONGEST_FALL * units)
            room = (ceilings - lowest) / units
            target = _newton_target((point - lowest) / units, gradient, curvature, room)
            move = np.minimum(lowest + target * units, ceilings) - point
            # The gain that the slope promises. A move is halved until it keeps a tenth of that.
            promise = gradient @ (move / units)
            for share in 0.5 ** np.arange(MAX_HALVINGS):
                new_height = self._likelihood.log(rates_at(point + share * move))
                if new_height >= height + share * promise / 10 - CONVERGED:
                    point, height = point + share * move, new_height
                    break
            if promise < CONVERGED or share * promise < CONVERGED / 1000:
                break
        if promise > 100 * FLAT:
            raise ConvergenceError(
                "The likelihood's maximum was not found. A rate may turn negative or have a kink "
                "there, as 1 - x has at 1. Write it another way, or fix a name with `parameters`."
                + (FAR_FROM_ZERO if self._signed else "")
            )
        return Peak(height, {**start, **dict(zip(free, point.tolist()))})

    def _derivatives(
        self,
        rates_at: Callable[[np.ndarray], np.ndarray],
        point: np.ndarray,
        units: np.ndarray,
        floors: np.ndarray,
        ceilings: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """The log-likelihood's gradient and curvature at a ``point``, with each name in its unit.

        None means that some rate is unsound close by.
        """
        nudges = np.diag(DIFFERENCE * units)
        above, below = (point + nudges).clip(max=ceilings), (point - nudges).clip(floors)
        # Given a column of values for each name, one call has a row of rates for each point.
        rates = rates_at(np.vstack([point, above, below]).T[:, :, None])
        if rates.ndim == 1:
            return None
        rates_above, rates_below = np.split(rates[1:], 2)
        slopes = (rates_above - rates_below).T / np.diag(above - below) * units
        gradient, curvature = self._likelihood.slope_and_curvature(rates[0], slopes)
        if np.isfinite(gradient).all() and np.isfinite(curvature).all():
            return gradient, curvature
        return None


def _newton_target(
    point: np.ndarray, gradient: np.ndarray, curvature: np.ndarray, highest: np.ndarray
) -> np.ndarray:
    """The top of the quadratic with this slope and curvature at a ``point``, from 0 to ``highest``.

    The curvature's square root makes that a problem of least squares, which meets 0 exactly.
    """
    sizes, axes = np.linalg.eigh(curvature)
    roots = np.sqrt(sizes.clip(RIDGE * max(sizes.max() / 1000, 1)))
    aim = roots * (axes.T @ point) + axes.T @ gradient / roots
    target, _ = nnls(roots[:, None] * axes.T, aim)
    if (target <= highest).all():
        return target
    return lsq_linear(roots[:, None] * axes.T, aim, (0, highest), method="bvls").x
