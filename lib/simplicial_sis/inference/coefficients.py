"""Names that may be negative in a fit: the coefficients of attributes, such as a in exp(a·age)."""

import numpy as np

from .likelihood import Likelihood, Values

#: The sizes among which we look for a name's floor, and for its scale.
SIZES = 2.0 ** np.arange(-60, 61)
HALVINGS = 60


def floor_of(likelihood: Likelihood, guess: Values, name: str) -> float:
    """The least value of a name at which no rate is negative, as −1 for a in 1 + a·(age < 18).

    It is −∞ if there is none, or if it moves with the other names.
    """
    others = {other: 2 * value for other, value in guess.items() if other != name}
    floor, moved = (_edge(likelihood, values, name) for values in (guess, {**guess, **others}))
    return floor if np.isclose(floor, moved, rtol=1e-12, atol=0) else -np.inf


def scale_of(likelihood: Likelihood, guess: Values, name: str) -> float:
    """The least rise of a name that doubles or halves some rate, or 1 if none does."""
    before = likelihood.rates(guess)
    for size in SIZES:
        after = likelihood.rates({**guess, name: guess[name] + size})
        if not ((before / 2 <= after) & (after <= 2 * before))[before > 0].all():
            return float(size)
    return 1.0


def _edge(likelihood: Likelihood, values: Values, name: str) -> float:
    """The value of at most 0 below which some rate is unsound, with the others as they are."""

    def is_sound(value: float) -> bool:
        return not np.isnan(likelihood.rates({**values, name: value})).any()

    unsound = next((-size for size in SIZES if not is_sound(-size)), -np.inf)
    if unsound in (-SIZES[0], -np.inf):
        return 0.0 if unsound > -np.inf else unsound
    sound = unsound / 2
    for _ in range(HALVINGS):
        middle = (sound + unsound) / 2
        sound, unsound = (middle, unsound) if is_sound(middle) else (sound, middle)
    return float(sound)
