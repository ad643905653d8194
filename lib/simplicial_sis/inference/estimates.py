"""From a likelihood to estimates, intervals and tests."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from ..process import Process
from ..process.attributes import attribute_ranges
from ..process.infectivity import RATE_OF
from ..process.rates import MU
from .coefficients import bounds_of, scale_of
from .likelihood import Likelihood, Values
from .maximise import CUTOFF, FLAT, Estimate, Profile
from .thresholds import Plateau, plateaus_of, threshold_name

#: A first guess of 0 starts here, so that a rate which it would stop can still explain events.
JUST_ABOVE_ZERO = 1e-3
#: Rates share the events that they explain, so each is scaled to its share this many times.
SCALING_ROUNDS = 3


class ZeroTest(NamedTuple):
    """The likelihood-ratio test that a name is zero.

    For a rate, 0 is a boundary, and p is half the χ² tail. For a coefficient that may be negative,
    it is the whole.
    """

    statistic: float
    p: float


def free_names(process: Process, fixed: Values) -> list[str]:
    """The names in the rates that are not ``fixed``, with β and βΔ first."""
    return sorted(process.names - set(fixed), key=lambda name: (name not in RATE_OF.values(), name))


class Estimator:
    """Fits all names of the process but the ``fixed`` ones. Call :meth:`maximise` first."""

    def __init__(self, likelihood: Likelihood, fixed: Values) -> None:
        self._likelihood, process = likelihood, likelihood.items.process
        self._free = free_names(process, fixed)
        self._stepwise = threshold_name(process, self._free)
        self._coefficients = process.coefficients(process.attributes) & {*self._free}
        unguessed = {name: float(name not in self._coefficients) for name in self._free}
        self._given = {name: process.parameters.get(name, unguessed[name]) for name in self._free}
        guess = self._first_guess(fixed)
        self._plateaus = [Plateau(guess)]
        if self._stepwise:
            self._plateaus = plateaus_of(likelihood.items, likelihood.rates, guess, self._stepwise)
        self._plateau_count = len(self._plateaus)
        possible = (likelihood.possible(plateau.guess) for plateau in self._plateaus)
        #: For each event, whether any values could have produced it.
        self.possible = max(possible, key=np.sum)

    def maximise(self) -> None:
        """Find the best values, and keep them in ``best``. Every event must be possible."""
        likelihood = self._likelihood
        self._plateaus = [plateau for plateau in self._plateaus if self._explains(plateau.guess)]
        smooth = [name for name in self._free if name != self._stepwise]
        guess = self._plateaus[0].guess
        coefficients = (name for name in smooth if name in self._coefficients)
        self._bounds = {name: bounds_of(likelihood.rates, guess, name) for name in coefficients}
        self._signed = [name for name, bounds in self._bounds.items() if bounds.floor < 0]
        positive = [name for name in smooth if name not in self._signed]
        self._rate_names = [name for name in positive if self._can_stop_a_reaction(name)]
        starts = [self._in_scale(plateau.guess) for plateau in self._plateaus]
        # A guess of 0 says nothing of a name's typical size.
        self._scales = {
            name: starts[0][name] if self._given[name] or name in self._rate_names else 1.0
            for name in smooth
        }
        self._scales |= {name: scale_of(likelihood.rates, starts[0], name) for name in self._signed}
        self._profile = Profile(likelihood, likelihood.rates, self._scales, starts, self._bounds)
        self.best = self._profile.best

    def estimates(self) -> dict[str, Estimate]:
        """The best value and the 95% interval of each name that is not fixed."""
        return {
            name: self._threshold() if name == self._stepwise else self._profile.estimate(name)
            for name in self._free
        }

    def tests(self) -> dict[str, ZeroTest]:
        """The test that a name is zero, for each without which the events could still happen."""
        tests = {}
        for name in *self._rate_names, *self._signed:
            statistic = self._profile.statistic(name, 0)
            if statistic == np.inf:
                continue
            if self.best.values[name] == 0:  # anything else is rounding
                statistic = 0.0
            tail = math.erfc((statistic / 2) ** 0.5)
            tests[name] = ZeroTest(statistic, p=tail if name in self._signed else tail / 2)
        return tests

    def infectivity(self, rate: str, degree: float) -> Estimate:
        """λ = kβ/μ, where β is the ``rate`` of this name and k the ``degree``.

        Its interval comes from a profile likelihood in which λ takes the place of β.
        """

        def rates(values: Values) -> np.ndarray:
            return self._likelihood.rates({**values, rate: values[rate] * values[MU] / degree})

        def rescaled(values: Values) -> Values:
            return {**values, rate: values[rate] * degree / self.best.values[MU]}

        starts = [rescaled(peak.values) for peak in self._profile.peaks]
        profile = Profile(self._likelihood, rates, rescaled(self._scales), starts, self._bounds)
        return profile.estimate(rate)

    def _first_guess(self, fixed: Values) -> Values:
        """The process's own values, or half of them if more events are possible so."""
        guess = {name: value or JUST_ABOVE_ZERO for name, value in self._given.items()}
        # A coefficient starts so near 0 that even the largest attribute changes no rate by much.
        ranges = attribute_ranges(self._likelihood.items.process).values()
        largest = np.abs(list(ranges)).max(initial=1)
        guess |= {x: JUST_ABOVE_ZERO / largest for x in self._coefficients if not self._given[x]}
        guess |= fixed
        self._likelihood.table(guess)  # refuses a rate that is unsound from the start
        # A guess can stop a reaction by chance, as 1 does for x in the rate 1 - x.
        halved = guess | {name: guess[name] / 2 for name in self._free}
        return max(guess, halved, key=lambda values: self._likelihood.possible(values).sum())

    def _explains(self, values: Values) -> bool:
        """Whether the events have a likelihood above 0 at these ``values``."""
        return self._likelihood.log(self._likelihood.rates(values)) > -np.inf

    def _can_stop_a_reaction(self, name: str) -> bool:
        """Whether some reaction has no rate once this name is 0. The name then counts as a rate."""
        guess, likelihood = self._plateaus[0].guess, self._likelihood
        before = np.bincount(likelihood.reaction_of, likelihood.rates(guess))
        after = np.bincount(likelihood.reaction_of, likelihood.rates({**guess, name: 0}))
        return bool(np.any((before > 0) & (after == 0)))

    def _in_scale(self, guess: Values) -> Values:
        """Scale each rate to the number of events that it would explain, and at least one."""
        likelihood, guess = self._likelihood, dict(guess)
        for _, name in product(range(SCALING_ROUNDS), self._rate_names):
            rates = likelihood.rates(guess)
            own = rates - likelihood.rates(guess | {name: 0})
            expected = likelihood.exposure @ own
            if expected > 0:
                explained = np.sum(likelihood.into @ own / (likelihood.into @ rates))
                scaled = guess | {name: guess[name] * max(explained, 1) / expected}
                if self._explains(scaled):
                    guess = scaled
        return guess

    def _threshold(self) -> Estimate:
        """The middle of the threshold's best plateau, and the span of those not rejected."""
        heights = np.array([peak.log_likelihood for peak in self._profile.peaks])
        statistics = 2 * (self.best.log_likelihood - heights)
        if np.count_nonzero(statistics < FLAT) == self._plateau_count:
            return Estimate()
        ranges = np.array([(plateau.low, plateau.high) for plateau in self._plateaus])
        kept = ranges[statistics < CUTOFF]
        return Estimate(self.best.values[str(self._stepwise)], kept.min().item(), kept.max().item())
