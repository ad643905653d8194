"""A step for stiff master equations that needs no Jacobian, which would not fit in memory.

It is the L-stable method SDIRK4 of Hairer and Wanner, "Solving Ordinary Differential Equations II".
"""

from collections.abc import Callable
from functools import partial

import numpy as np

#: The method's coefficients: on its diagonal, below it, and those of its error estimate.
DIAGONAL = 1 / 4
STAGES: tuple[list[float], ...] = (
    [],
    [1 / 2],
    [17 / 50, -1 / 25],
    [371 / 1360, -137 / 2720, 15 / 544],
    [25 / 24, -49 / 48, 125 / 16, -85 / 12],
)
ERROR = [-3 / 16, -27 / 32, 25 / 32, 0, 1 / 4]
#: A stage gets this many iterations, each of which learns from this many before it.
MAX_ITERATIONS, MEMORY = 25, 6
#: The copies of the state that a step holds.
COPIES = 4 * MEMORY + 10

#: From the distributions that exert the forces, a start and a time: see ``Coupled.relaxed``.
Relaxed = Callable[..., np.ndarray]


def implicit_step(
    relaxed: Relaxed, now: np.ndarray, step: float, scale: np.ndarray, precision: float
) -> tuple[np.ndarray, float]:
    """The state a ``step`` later, and its error in units of ``scale``.

    The error is infinite if a stage cannot be solved to the given ``precision``.
    """
    changes: list[np.ndarray] = []
    stage, time = now, DIAGONAL * step
    for weights in STAGES:
        known = now + sum(weight * change for weight, change in zip(weights, changes))
        found = _fixed_point(partial(relaxed, start=known, time=time), stage, scale, precision)
        if found is None:
            return now, np.inf
        stage = found
        changes.append((stage - known) / DIAGONAL)
    # Relaxing the estimate takes out the part of it that fast reactions forget at once.
    return stage, _size(relaxed(stage, start=np.dot(ERROR, changes), time=time) / scale)


def _fixed_point(
    function: Callable, guess: np.ndarray, scale: np.ndarray, precision: float
) -> np.ndarray | None:
    """A fixed point of a ``function`` near this ``guess``, or None if none is found.

    This is Anderson's iteration: each guess mixes the last answers so that their residuals cancel.
    """
    answers: list[np.ndarray] = []
    residuals: list[np.ndarray] = []
    for _ in range(MAX_ITERATIONS):
        answer = function(guess)
        residual = (answer - guess) / scale
        if not _size(residual) < 1e100:  # it has diverged, perhaps to NaN
            break
        if _size(residual) < precision:
            return answer
        answers = [*answers[-MEMORY:], answer]
        residuals = [*residuals[-MEMORY:], residual]
        steps = np.diff(residuals, axis=0)
        weights, *_ = np.linalg.lstsq(steps @ steps.T, steps @ residual)
        guess = answer - weights @ np.diff(answers, axis=0)
    return None


def _size(values: np.ndarray) -> float:
    """The root mean square of some ``values``."""
    return float(np.linalg.norm(values) / np.sqrt(len(values)))
