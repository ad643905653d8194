"""Names that may be negative in a fit: the coefficients of attributes, such as a in exp(a·age)."""

import numpy as np

from .likelihood import RateMap, Values
from .maximise import Bounds

#: The distances at which we look for a name's bounds, and for its scale.
SIZES = 2.0 ** np.arange(-60, 61)
HALVINGS = 60


def bounds_of(rates: RateMap, guess: Values, name: str) -> Bounds:
    """The values of a name between which no rate is negative, as up to 1 for v in 1 − v·dose.

    A bound is infinite if there is none, or if it moves with the other names.
    """
    others = {other: 2 * value for other, value in guess.items() if other != name}
    bounds = []
    for sign in -1, 1:
        edge, moved = (_edge(rates, x, name, sign) for x in (guess, {**guess, **others}))
        bounds.append(edge if np.isclose(edge, moved, rtol=1e-12, atol=0) else sign * np.inf)
    return Bounds(*bounds)


def scale_of(rates: RateMap, guess: Values, name: str) -> float:
    """The least rise of a name that doubles or halves some rate, or 1 if none does."""
    before = rates(guess)
    for size in SIZES:
        after = rates({**guess, name: guess[name] + size})
        if not ((before / 2 <= after) & (after <= 2 * before))[before > 0].all():
            return float(size)
    return 1.0


def _edge(rates: RateMap, values: Values, name: str, sign: int) -> float:
    """The last value at which all rates are sound, going from ``values`` in this direction."""

    def is_sound(value: float) -> bool:
        return not np.isnan(rates({**values, name: value})).any()

    sound = values[name]
    unsound = next((x for x in sound + sign * SIZES if not is_sound(x)), None)
    if unsound is None:
        return sign * np.inf
    if sound * unsound <= 0 and not is_sound(sign * SIZES[0]) and is_sound(-sign * SIZES[0]):
        return 0.0  # exactly, which halving would not give
    for _ in range(HALVINGS):
        middle = (sound + unsound) / 2
        sound, unsound = (middle, unsound) if is_sound(middle) else (sound, middle)
    return float(sound)
