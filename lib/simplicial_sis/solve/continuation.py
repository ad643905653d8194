"""Pseudo-arclength continuation of a curve of solutions."""

from collections.abc import Callable, Iterator

import numpy as np

from ..errors import ConvergenceError

#: Maps n + 1 unknowns to n residuals and their n × (n + 1) Jacobian.
Curve = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def correct(curve: Curve, guess: np.ndarray, normal: np.ndarray) -> np.ndarray | None:
    """Newton's method within the plane through ``guess``. None if it does not converge."""
    point = guess.copy()
    for _ in range(10):
        try:
            residual, jacobian = curve(point)
            step = np.linalg.solve(np.vstack([jacobian, normal]), np.append(residual, 0))
        except (OverflowError, np.linalg.LinAlgError):
            return None
        point -= step
        if not np.abs(step).max() < 10:
            return None
        if np.abs(step).max() < 1e-9:
            return point
    return None


def tangent(curve: Curve, point: np.ndarray, heading: np.ndarray) -> np.ndarray:
    """The curve's unit tangent, on the side of ``heading``."""
    direction = np.linalg.svd(curve(point)[1])[2][-1]
    return direction * np.sign(direction @ heading)


def follow(
    curve: Curve, point: np.ndarray, heading: np.ndarray, max_step: float = 0.1
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield points along the curve, each with its tangent, for as long as the caller asks."""
    heading, step = tangent(curve, point, heading), max_step
    yield point, heading
    for _ in range(20_000):
        ahead = correct(curve, point + step * heading, heading)
        # A sharp turn means that the corrector may have jumped to another curve.
        if ahead is not None and (turned := tangent(curve, ahead, heading)) @ heading > 0.99:
            point, heading = ahead, turned
            step = min(1.5 * step, max_step * max(1, abs(point[-1] * heading[-1])))
            yield point, heading
        elif (step := step / 2) < 1e-9:
            break
    raise ConvergenceError(f"Continuation could not follow the branch past λ = {point[-1]:.6g}.")
