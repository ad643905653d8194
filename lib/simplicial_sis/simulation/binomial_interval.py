"""How well a share is known from a finite number of runs."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

#: The chance that the truth lies beyond each end of a 95% interval.
TAIL = 0.025


def binomial_interval(count: ArrayLike, total: int) -> tuple[np.ndarray, np.ndarray]:
    """The exact (Clopper–Pearson) 95% interval of a chance, from ``count`` hits in ``total``."""
    hits = np.asarray(count)
    misses = total - hits
    low = np.where(hits > 0, betaincinv(hits.clip(1), misses + 1, TAIL), 0)
    high = np.where(misses > 0, betaincinv(hits + 1, misses.clip(1), 1 - TAIL), 1)
    return low, high
