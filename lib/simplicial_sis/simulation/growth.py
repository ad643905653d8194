"""The epidemic threshold, estimated from how fast a small seed grows."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import check_count, check_number
from ..common.errors import ConvergenceError, InputError
from ..common.tables import Tabular
from ..process import read_process
from ..structure.attributes import attributes_of
from ..structure.protocol import Structure
from .ensemble import simulate
from .grid.kernel import BLOCK, WORD_BITS

#: Growth is measured between these times: after the pairs have settled, before the seed saturates.
EARLY, LATE = 4.0, 10.0
#: Seeds on different nodes grow almost independently, and cost only one more bit each. We take
#: as many as fill a block of bits, and at least MIN_SEEDS.
BITS_TO_FILL, MIN_SEEDS = WORD_BITS * BLOCK, 8


@dataclass(frozen=True, repr=False)
class ThresholdEstimate(Tabular):
    """The simulated ``threshold`` λ* and its ``stderr``, for each ``lam_delta``.

    ``growth`` holds the growth rates from which they come, with the axes λ and λΔ. Each of
    ``parameters`` that was given as a list adds an axis to all three.
    """

    threshold: np.ndarray
    stderr: np.ndarray
    growth: np.ndarray
    lam_delta: np.ndarray = field(default_factory=lambda: np.array(np.nan))
    parameters: dict[str, np.ndarray] = field(default_factory=dict)

    def _headline(self) -> str:
        return "The threshold λ*, from early growth"

    def _columns(self) -> dict[str, np.ndarray]:
        axes = {"lam_delta": self.lam_delta, **self.parameters}
        grids = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij")))
        grids |= {"threshold": self.threshold, "stderr": self.stderr}
        return {name: np.resize(grid, self.threshold.size) for name, grid in grids.items()}


def estimate_threshold(
    structure: Structure,
    lam: ArrayLike,
    lam_delta: ArrayLike | None = None,
    rho0: float = 0.0005,
    *,
    runs: int = 10,
    **options: Any,
) -> ThresholdEstimate:
    """The λ at which the mean prevalence neither grows nor falls between μt = 4 and 10.

    Its error is a jackknife over runs. That leaves out the bias of a finite seed, which is of the
    order of ρ0.

    Parameters
    ----------
    structure
        It should be large, so that ``rho0`` is small and yet many nodes.
    lam
        An ascending list that brackets the threshold.
    lam_delta
        A number or a list.
    rho0
        The share of nodes in a seed.
    runs
        At least 2.
    **options
        They go to :func:`simulate`.

    Examples
    --------
    >>> estimate = sis.estimate_threshold(sis.RSC(n=50_000), [0.8, 1, 1.2], lam_delta=0, runs=2)
    >>> estimate.threshold.round(1)
    array([1.])
    """
    lam = np.array([check_number("lam", value) for value in np.ravel(lam)])
    if len(lam) < 2 or (np.diff(lam) <= 0).any():
        raise InputError("`lam` must be an ascending list of at least two values.")
    check_count("runs", runs, low=2)
    process = read_process(options.get("process", "sis"), options.get("unit"))
    start: dict = {}
    for name in "start", "shares":
        start |= options.get(name) or {}
    if seeded := start.keys() & process.infected:
        raise InputError(
            f"The threshold comes from seeds of its own. Drop the start in {min(seeded)}."
        )
    for name in "nodes", "quasi_stationary", "events", "schedule", "by":
        if options.get(name):
            raise InputError(f"The threshold comes from the free growth of seeds. Drop `{name}`.")
    axes: tuple = lam, lam_delta, *(options.get("parameters") or {}).values()
    points = math.prod(max(np.size(axis), 1) for axis in axes)
    by_events = process.in_groups or process.has_stages or bool(options.get("timed"))
    by_events |= options.get("simulator") == "events"
    by_events |= not process.names.isdisjoint(attributes_of(structure))
    count = MIN_SEEDS if by_events else max(MIN_SEEDS, BITS_TO_FILL // points)
    seeds = [rho0] * count
    ensemble = simulate(
        structure, lam, lam_delta, seeds, runs=runs, t_max=LATE, times=[EARLY, LATE], **options
    )
    by_run = ensemble.trajectories.sum(axis=3)  # over the seeds
    total = by_run.sum(axis=0)
    without_one = [_crossings(lam, _growth(total - run)) for run in by_run]
    return ThresholdEstimate(
        threshold=_crossings(lam, _growth(total)),
        stderr=np.sqrt((runs - 1) * np.var(without_one, axis=0)),
        growth=_growth(total),
        lam_delta=ensemble.lam_delta,
        parameters=ensemble.parameters,
    )


def _growth(infected: np.ndarray) -> np.ndarray:
    """The exponential growth rate between the early and the late prevalence, in the last axis."""
    early, late = infected[..., 0], infected[..., 1]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(late / early) / (LATE - EARLY)


def _crossings(lam: np.ndarray, growth: np.ndarray) -> np.ndarray:
    """For each λΔ and parameter, the λ at which the growth rate first passes zero."""
    crossings = []
    for rates in growth.reshape(len(lam), -1).T:
        above = int(np.argmax(rates > 0))
        if above == 0 or not np.isfinite(rates[above - 1]):
            raise ConvergenceError(
                f"The growth rate does not cross zero between λ = {lam[0]:g} and {lam[-1]:g}. "
                "Widen that range, or use more nodes."
            )
        bracket = slice(above - 1, above + 1)
        crossings.append(np.interp(0, rates[bracket], lam[bracket]))
    return np.reshape(crossings, growth.shape[1:])
