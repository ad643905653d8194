"""Repeating a map of probabilities until they converge: a fixed-point iteration, sped up.

A *sweep* applies the map once. A *leap* extrapolates over many sweeps that would all go one way.
"""

from collections.abc import Callable

import numpy as np

from ...common.errors import ConvergenceError

MAX_ITERATIONS = 5000
#: A contagion in a trough may recover once the other states have, which takes a few sweeps.
FIRST_VERDICT = 3
#: As shares of the state's size: a step that is only rounding, and the error that we accept.
ROUNDING, TOLERANCE = 1e-12, 1e-7
#: The steps still to come can be summed once the ratio of two steps wavers by less than this.
PREDICTABLE = 0.1
#: Steps that shrink by a ratio above this are slow, and worth helping.
SLOW = 0.7
#: An oscillation is damped by giving the map's answer less weight, down to a minimum.
DAMPING, MIN_WEIGHT = 0.7, 0.2
#: One slow mode is left when the ratio wavers by less than this share of its distance from 1.
ONE_MODE = 0.02
#: The longest leap at first, as a share of the state's size. Each overshoot halves it.
FIRST_REACH = 0.5
#: No leap changes the logarithm of a probability by more than this.
MAX_LOG_LEAP = 1


def settle(
    sweep: Callable[[np.ndarray], np.ndarray],
    state: np.ndarray,
    watched: np.ndarray,
    extinct: float,
    tolerance: float = TOLERANCE,
) -> np.ndarray:
    """Repeat ``sweep`` until the state converges, judging by its ``watched`` entries.

    If their mean falls to ``extinct``, the result is all zeros.
    """
    weight, reach = 1.0, FIRST_REACH
    last_step = last_leap = np.zeros(len(watched))
    last_moved = last_ratio = np.nan  # not known yet, and every comparison with NaN is false
    for iteration in range(MAX_ITERATIONS):
        old, state = state, sweep(state)
        if weight < 1:
            state = weight * state + (1 - weight) * old
        before, after = old.take(watched), state.take(watched)
        size = after.sum()
        if size <= min(extinct * len(watched), before.sum()) and iteration >= FIRST_VERDICT:
            return np.zeros_like(state)

        step = after - before
        moved = np.abs(step).sum()
        ratio = moved / last_moved if last_moved else np.nan
        wavering = abs(ratio - last_ratio)
        # At a steady ratio the steps form a geometric series, whose sum is moved / (1 − ratio).
        close_enough = wavering < PREDICTABLE and moved < tolerance * size * (1 - ratio)
        if size > 0 and (close_enough or moved <= ROUNDING * size):
            return state

        if ratio > SLOW and _opposed(step, last_step):
            weight = max(DAMPING * weight, MIN_WEIGHT)
            moved = np.nan  # the next step cannot be compared with this one
        elif ratio > SLOW and wavering < ONE_MODE * abs(1 - ratio):
            if _opposed(step, last_leap):
                reach /= 2
            steps_left = ratio / (1 - ratio) if ratio < 1 else np.inf
            state = _leap(old, state, steps=min(steps_left, reach * size / moved))
            last_leap, moved = step, np.nan
        last_step, last_moved, last_ratio = step, moved, ratio
    raise ConvergenceError(f"The equations did not settle in {MAX_ITERATIONS} iterations.")


def _opposed(step: np.ndarray, other: np.ndarray) -> bool:
    """Whether two steps point in opposite directions, on the whole."""
    return (step * other).sum() < 0


def _leap(old: np.ndarray, new: np.ndarray, steps: float) -> np.ndarray:
    """Go on for more ``steps`` like that from ``old`` to ``new``. Logarithms keep all positive."""
    factor = np.divide(new, old, out=np.ones_like(new), where=(new > 0) & (old > 0))
    change = np.clip(steps * np.log(factor), -MAX_LOG_LEAP, MAX_LOG_LEAP)
    return np.minimum(new * np.exp(change), 1)
