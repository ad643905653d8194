"""Means over some of the runs, such as those that survive, for all nodes or for a class of them."""

import numpy as np


def mean_over(by_run: np.ndarray, is_counted: np.ndarray) -> np.ndarray:
    """The mean over the counted runs, which are along the first axis. It is 0 where none is."""
    return by_run.sum(axis=0, where=is_counted) / is_counted.sum(axis=0).clip(1)


def stderr_over(by_run: np.ndarray, is_counted: np.ndarray) -> np.ndarray:
    """The standard error of that mean. It is 0 where no run is counted, and NaN where one is."""
    runs = is_counted.sum(axis=0)
    squares = ((by_run - mean_over(by_run, is_counted)) ** 2).sum(axis=0, where=is_counted)
    return np.where(runs == 1, np.nan, np.sqrt(squares / (runs * (runs - 1)).clip(1)))
