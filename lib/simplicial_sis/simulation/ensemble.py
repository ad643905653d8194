"""Many runs over a grid of parameters."""

import math
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import check_count, check_positive
from ..common.errors import ModelWarning
from ..common.machine import cores
from ..process import SIS, ProcessLike
from ..process.start import RHO0, Start
from ..structure.memberships import Structure
from .arguments import make_plan, warn_of_surprises
from .cluster import on_cluster
from .grid.bits import row_words
from .grid.kernel import BLOCK
from .limits import check_size
from .plan import Plan
from .results import Ensemble
from .stops import CHECK_EVERY, REVIVE_EVERY
from .sweep import Sweep
from .threads import on_threads

#: Up to this product of nodes and :func:`_stretch`, a run is mostly Python, which threads hinder.
SHORT_STRETCH = 10_000
#: The paper's chance of recovery in a step.
MU = 0.05


def simulate(
    structure: Structure,
    lam: ArrayLike,
    lam_delta: ArrayLike,
    rho0: ArrayLike = RHO0,
    *,
    process: ProcessLike = SIS,
    parameters: Mapping[str, ArrayLike] | None = None,
    start: Start | None = None,
    weights: bool = False,
    runs: int = 100,
    t_max: float = 300,
    times: ArrayLike = (),
    nodes: bool = False,
    quasi_stationary: bool = False,
    discrete: bool = False,
    mu: float = MU,
    own_degrees: bool = True,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    wait: float = 30,
    checkpoint: str | Path | None = None,
    progress: bool = False,
) -> Ensemble:
    """Simulate a process exactly, at every combination of ``lam``, ``lam_delta`` and ``rho0``.

    Parameters
    ----------
    structure
        A complex, or an :class:`RSC` or :class:`Memberships`, from which each run draws its own.
    lam, lam_delta
        The infectivities λ of links and λΔ of triangles: each a number or a list.
    rho0
        The share of nodes that are made seeds at random: a number or a list.
    process
        A :class:`Process`, or a name or file that :func:`read_process` takes.
    parameters
        Values for its parameters. A list adds an axis to the grid, after that of ``rho0``.
    start
        For some states, the labels of the nodes that start in them, as in ``{"I": ["Ana"]}``. If
        one is infected, there are no random seeds unless ``rho0`` is given.
    weights
        Whether to multiply the rates of each link and triangle by its weight.
    runs
        The number of runs at each point.
    t_max
        The length of a run, in units of 1/μ.
    times
        When to keep the states' shares, for ``Ensemble.course`` and ``Ensemble.trajectories``.
    nodes
        Whether to keep each node's state at the end, for ``Ensemble.nodes``.
    quasi_stationary
        If true, a run that dies out goes on from one of its earlier states, and ρ* is the mean
        over its second half. This gives ``Ensemble.susceptibility``.
    discrete
        If true, all nodes update at once, and the rates are probabilities for each step.
    mu
        That chance of recovery, which scales the other rates too. In continuous time μ is the
        unit, and another value gets a warning.
    own_degrees
        If false, β and βΔ follow from the recipe's mean degrees, not each drawn complex's own.
    seed
        Decides the result, wherever the runs are done.
    jobs
        The number of threads. The default is all cores, or one if the runs are small or very short.
    scheduler
        The address of a Dask cluster to use instead.
    wait
        The seconds for which that cluster may be silent, or without a worker.
    checkpoint
        A file that keeps finished runs, so that a second call resumes.
    progress
        Whether to show a progress bar.

    Examples
    --------
    >>> ensemble = sis.simulate(sis.RSC(), lam=[0.3, 1.5], lam_delta=3, runs=5)
    >>> ensemble.to_pandas()[["lam", "rho", "survival"]].round(1)
       lam  rho  survival
    0  0.3  0.0       0.0
    1  1.5  0.7       1.0
    """
    if mu != MU and not discrete:
        message = "mu has no effect without discrete=True, since time is in units of 1/μ."
        warnings.warn(message, ModelWarning, stacklevel=2)
    mu = check_positive("mu", mu)
    plan = make_plan(
        structure,
        lam=lam,
        lam_delta=lam_delta,
        rho0=rho0,
        process=process,
        parameters=parameters,
        start=start,
        weights=weights,
        t_max=t_max,
        times=times,
        step=mu if discrete else None,
        own_degrees=own_degrees,
        nodes=nodes,
        quasi_stationary=quasi_stationary,
        seed=seed,
    )
    runs = check_count("runs", runs)
    if jobs is None:
        jobs = cores() if structure.n * _stretch(plan) > SHORT_STRETCH else 1
    jobs = min(runs, check_count("jobs", jobs))
    wait = check_positive("wait", wait)
    check_size(plan, runs, jobs=0 if scheduler else jobs)
    warn_of_surprises(plan)

    if scheduler:
        begin = partial(on_cluster, plan, address=scheduler, wait=wait)
    else:
        begin = partial(on_threads, plan, jobs=jobs)
    sweep = Sweep(plan, runs)
    sweep.collect(begin, Path(checkpoint) if checkpoint else None, progress)
    return _ensemble(plan, sweep.results)


def _stretch(plan: Plan) -> float:
    """The time that a run stays in the compiled loop, counted once for each block of its points."""
    between_stops = REVIVE_EVERY if plan.quasi_stationary else CHECK_EVERY
    return min(plan.t_max, between_stops) * math.ceil(row_words(plan.points) / BLOCK)


def _ensemble(plan: Plan, results: np.ndarray) -> Ensemble:
    """Give the results the grid's axes, and the first state the nodes that are in no other."""
    process, n, shape = plan.process, plan.structure.n, (len(results), *plan.shape)
    # Axes: state, run, those of the grid, and last the end and the times.
    others = np.rint(results["shares"] * n).transpose(1, 0, 3, 2)
    others = others.reshape(len(others), *shape, 1 + len(plan.times))
    counts = np.concatenate([n - others.sum(axis=0, keepdims=True), others])
    prevalence = counts[process.infected_numbers].sum(axis=0) / n
    means = dict(zip(process.states, counts.mean(axis=1) / n))
    lam, lam_delta, rho0, *_ = plan.axes.values()
    return Ensemble(
        lam=lam,
        lam_delta=lam_delta,
        rho0=rho0,
        times=plan.times,
        stationary=results["stationary"].reshape(shape),
        final=prevalence[..., 0],
        trajectories=prevalence[..., 1:],
        parameters={name: axis for name, axis in plan.axes.items() if name in process.parameters},
        shares={state: mean[..., 0] for state, mean in means.items()},
        course={state: mean[..., 1:] for state, mean in means.items()},
        nodes=_node_chances(plan, results["nodes"]) if plan.nodes else {},
        squares=results["square"].reshape(shape) if plan.quasi_stationary else None,
        labels=plan.structure.labels,
        attributes=getattr(plan.structure, "attributes", None),
    )


def _node_chances(plan: Plan, packed: np.ndarray) -> dict[str, np.ndarray]:
    n, states = plan.structure.n, plan.process.states
    counts = np.zeros((len(states), n, plan.points))
    for run in packed:
        digits = np.unpackbits(run, axis=1, count=n)
        final = sum(bits << digit for digit, bits in enumerate(digits))
        for number, count in enumerate(counts):
            count += final == number
    return dict(zip(states, counts.swapaxes(1, 2).reshape(-1, *plan.shape, n) / len(packed)))
