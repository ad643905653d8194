"""The priors of a sampled fit, and where its chains start.

A flat prior will not do. Once a rate is too fast for the data to resolve, the likelihood levels
off, and a chain wanders away. So every name θ has the density 1/(1 + |θ|/s)², with a *scale* s.
That is flat well below s. Above it, it falls as 1/θ², which weighs no more than two cases do.

A rate has s = 1/H, where H is the finest time that the data resolve. An exponent or a coefficient
has ten times the size by which it doubles or halves some rate.

A threshold is the exception. Each of its plateaus is equally probable.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ...common.errors import InputError
from ...process.attributes import attribute_ranges
from ...simulation.events.items import Items
from ...simulation.events.rules import Rules, rule_book
from ..coefficients import bounds_of, scale_of
from ..estimates import JUST_ABOVE_ZERO, free_names
from ..likelihood import Values
from ..thresholds import Plateau, plateaus_of, threshold_name

#: The scale of a name that is no rate, in units of what doubles or halves a rate.
DOUBLINGS = 10
#: At the first guess, a person who is surrounded by cases would change so often in the span.
CHANGES_IN_SPAN = 10
#: The chains' first rates lie up to this factor above and below that guess.
SPREAD = 5.0
#: A name is drawn from a stretch of this length along its line. For a rate, that is in logarithms.
REACH = 4.0
#: A plateau that is a single value is given this width, which a rate's formula rounds away.
HAIR = 1e-13


class Prior(NamedTuple):
    """The density 1/(1 + |θ|/``scale``)² of one name, with a first ``guess`` of its value."""

    scale: float
    is_rate: bool
    is_signed: bool
    guess: float

    def log_density(self, values: np.ndarray) -> np.ndarray:
        return -2 * np.log1p(np.abs(values) / self.scale)

    def position(self, value: float) -> float:
        """A ``value`` on the line along which a chain walks, where the prior has short tails."""
        return math.asinh(value / self.scale) if self.is_signed else math.log(value / self.scale)

    def at(self, position: float) -> tuple[float, float]:
        """The value at a ``position`` on that line, and the log of the prior's density along it."""
        if self.is_signed:
            ratio, slope = math.sinh(position), math.cosh(position)
        else:
            ratio = slope = math.exp(position)
        return ratio * self.scale, math.log(slope) - 2 * math.log1p(abs(ratio))

    def start(self, offset: float) -> float:
        """Where a chain starts, for an ``offset`` from −1 to 1."""
        if self.is_signed:
            return self.guess + offset * self.scale / DOUBLINGS / 2
        return self.guess * (SPREAD if self.is_rate else 2) ** offset


class Threshold(NamedTuple):
    """The prior of a threshold whose plateaus have these ``edges``. It is used like a ``Prior``."""

    edges: np.ndarray
    guess: float

    @classmethod
    def of(cls, plateaus: list[Plateau], guess: float) -> "Threshold":
        edges = [0.0]
        for high in sorted(plateau.high for plateau in plateaus):
            edges.append(max(high, edges[-1] + HAIR * max(high, 1)))
        return cls(np.array(edges), guess)

    def position(self, value: float) -> float:
        return float(np.interp(value, self.edges, np.linspace(0, REACH, len(self.edges))))

    def at(self, position: float) -> tuple[float, float]:
        value = np.interp(position, np.linspace(0, REACH, len(self.edges)), self.edges)
        return float(value), 0.0 if 0 <= position <= REACH else -math.inf

    def start(self, offset: float) -> float:
        return self.at(REACH * (0.45 + 0.4 * offset))[0]


Priors = Mapping[str, Prior | Threshold]


def priors_of(items: Items, fixed: Values, resolution: float, span: float) -> Priors:
    """The prior of each name that is not ``fixed``. ``resolution`` is the time H."""
    process = items.process
    names = free_names(process, fixed)
    if not names:
        raise InputError("Every name is fixed, so there is nothing to draw. Leave one free.")
    coefficients = process.coefficients(process.attributes)
    # A coefficient starts so near 0 that even the largest attribute changes no rate by much.
    small = JUST_ABOVE_ZERO / np.abs(list(attribute_ranges(process).values())).max(initial=1)
    guess = {x: process.parameters.get(x) or (small if x in coefficients else 1.0) for x in names}
    guess |= fixed
    items.table(guess)  # refuses a rate that is unsound from the start

    rates = partial(_all_rates, rule_book(items))
    signed = {x for x in coefficients & {*names} if bounds_of(rates, guess, x).floor < 0}
    acting = rates(guess) > 0
    threshold = threshold_name(process, names)
    rate_names = [
        name
        for name in names
        if name not in (*signed, threshold) and (acting & (rates(guess | {name: 0}) == 0)).any()
    ]
    for name in rate_names:
        scaled = guess | {name: guess[name] * _speed_up(items, guess, name, span)}
        guess = guess if np.isnan(rates(scaled)).any() else scaled
    priors: dict[str, Prior | Threshold] = {}
    for name in names:
        if name == threshold:
            priors[name] = Threshold.of(plateaus_of(items, rates, guess, name), guess[name])
            continue
        scale = 1 / resolution if name in rate_names else DOUBLINGS * scale_of(rates, guess, name)
        priors[name] = Prior(scale, name in rate_names, name in signed, float(guess[name]))
    return priors


def starts_of(priors: Priors, chains: int, rng: np.random.Generator) -> list[Values]:
    """First values for so many ``chains``. Each name starts low in one, and high in another."""
    offsets = {name: rng.permutation(np.linspace(-1, 1, chains)) for name in priors}
    return [
        {name: prior.start(float(offsets[name][chain])) for name, prior in priors.items()}
        for chain in range(chains)
    ]


def _all_rates(rules_at: Callable[..., Rules], values: Values) -> np.ndarray:
    """Each cell's highest rate and each person's factor, or NaN if some rate is unsound."""
    try:
        rules = rules_at(**values)
    except InputError:
        return np.array(np.nan)
    return np.append(rules.table, rules.chances)


def _speed_up(items: Items, guess: Values, name: str, span: float) -> float:
    """The factor on the rate of this ``name`` that brings its reactions into scale with a span."""
    table, weights, wiring, total = items.table(guess), items.weights(), items.wiring, 0.0
    for number, reaction in enumerate(items.process.reactions):
        if name in reaction.names:
            own = weights[items.parts[number]]
            sizes = np.diff(wiring.offsets)[wiring.first_site[number] :][: len(own)]
            total += table[items.cells[number].cells].max(initial=0) * (own @ sizes)
    return CHANGES_IN_SPAN * items.structure.n / (span * total) if total else 1.0
