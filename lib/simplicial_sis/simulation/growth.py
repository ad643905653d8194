"""The epidemic threshold, estimated from how fast a small seed grows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ConvergenceError, InputError, check_count
from ..structure.complex import Complex
from ..structure.random import RSC
from .ensemble import simulate

#: Growth is measured between these times: after the pairs have settled, before the seed saturates.
WINDOW = 4.0, 10.0


@dataclass(frozen=True)
class ThresholdEstimate:
    """``threshold`` and ``stderr`` for each λΔ, and the ``growth`` rates with axes (λ, λΔ)."""

    threshold: np.ndarray
    stderr: np.ndarray
    growth: np.ndarray


def estimate_threshold(
    structure: RSC | Complex,
    lam: ArrayLike,
    lam_delta: ArrayLike,
    rho0: float = 0.0005,
    *,
    runs: int = 10,
    **options: Any,
) -> ThresholdEstimate:
    """The λ at which the mean prevalence neither grows nor falls between μt = 4 and 10.

    ``lam`` is an ascending list that brackets the threshold. The structure should be large, so
    that ``rho0`` is small and yet many nodes. The error is a jackknife over runs; it leaves out
    the bias of a finite seed, which is of the order of ρ0. ``options`` go to :func:`simulate`.
    """
    lam = np.atleast_1d(np.asarray(lam, float))
    if len(lam) < 2 or (np.diff(lam) <= 0).any():
        raise InputError("lam must be an ascending list of at least two values.")
    check_count("runs", runs, 2)
    # Seeds on different nodes grow almost independently, and cost only one more bit each.
    starts = [rho0] * max(8, 512 // (len(lam) * np.size(lam_delta)))
    ensemble = simulate(
        structure, lam, lam_delta, starts, runs=runs, t_max=WINDOW[1], times=WINDOW, **options
    )
    by_run = ensemble.trajectories.sum(axis=3)
    growth, threshold = _crossing(lam, by_run.sum(axis=0))
    without_one = [_crossing(lam, by_run.sum(axis=0) - run)[1] for run in by_run]
    return ThresholdEstimate(threshold, np.sqrt((runs - 1) * np.var(without_one, axis=0)), growth)


def _crossing(lam: np.ndarray, infected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = np.log(infected[..., 1] / infected[..., 0]) / (WINDOW[1] - WINDOW[0])
    zeros = []
    for rates in growth.T:
        above = int(np.argmax(rates > 0))
        if above == 0 or not np.isfinite(rates[above - 1]):
            raise ConvergenceError(
                f"The growth rate does not cross zero between λ = {lam[0]:g} and {lam[-1]:g}. "
                "Widen that range, or use more nodes."
            )
        zeros.append(np.interp(0, rates[above - 1 : above + 1], lam[above - 1 : above + 1]))
    return growth, np.array(zeros)
