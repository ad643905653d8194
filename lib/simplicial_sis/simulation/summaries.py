"""From the runs' packed results to an ensemble, with the axes of its grid."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..process.fate import after_infection
from .breakdown import Breakdown
from .partition import Partition
from .plan import Plan
from .results import Ensemble
from .seeding import first_states


def summarise(plan: Plan, results: np.ndarray, events: Any) -> Ensemble:
    """The ensemble of a plan, from a record of ``results`` for each run, and any log."""
    process, n, shape = plan.process, plan.structure.n, (len(results), *plan.shape)
    # Axes: state, run, those of the grid, and last the end and the times.
    others = np.rint(results["shares"] * n).transpose(1, 0, 3, 2)
    others = others.reshape(len(others), *shape, 1 + len(plan.times))
    counts = np.concatenate([n - others.sum(axis=0, keepdims=True), others])
    prevalence = counts[process.infected_numbers].sum(axis=0) / n
    means = dict(zip(process.states, counts.mean(axis=1) / n))
    lam, lam_delta, rho0, *_ = plan.axes.values()
    ensemble = Ensemble(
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
        run_shares=dict(zip(process.states, counts / n)),
        final_sizes=_final_sizes(plan, results, counts[..., 0]),
        events=events,
        betas=plan.given_betas,
        unit=plan.unit,
        description=plan.description(),
    )
    if plan.by:
        return replace(ensemble, by=_breakdown(plan, plan.by, results, ensemble))
    return ensemble


def _breakdown(plan: Plan, by: Partition, results: np.ndarray, whole: Ensemble) -> Breakdown:
    """The results of each class of people, beside those of the ``whole`` population."""
    shape, sizes = (len(results), *plan.shape, len(by.values)), by.sizes[:, None]
    # Axes: state, run, those of the grid, class, and last the end and the times.
    others = results["shares_by"].transpose(2, 0, 4, 1, 3)
    others = np.rint(others.reshape(len(others), *shape, 1 + len(plan.times)) * sizes)
    counts = np.concatenate([sizes - others.sum(axis=0, keepdims=True), others])
    cases = results["cases_by"].swapaxes(1, 2).reshape(shape)
    return Breakdown(
        column=by.column,
        values=by.values,
        people=by.sizes,
        stationary=results["stationary_by"].swapaxes(1, 2).reshape(shape),
        run_shares=dict(zip(plan.process.states, counts / sizes)),
        final_sizes=None if whole.final_sizes is None else cases,
        grid=whole._grid(),
        survives=whole.final > 0,
    )


def _final_sizes(plan: Plan, results: np.ndarray, counts: np.ndarray) -> np.ndarray | None:
    """In an outbreak, each run's share of nodes that were ever infected, if that can be known."""
    process = plan.process
    if plan.by_events and not process.recurs:
        return results["cases"].reshape(counts.shape[1:])
    after = [process.states.index(state) for state in after_infection(process)]
    if not after:
        return None
    states, _ = first_states(plan, np.arange(plan.structure.n))
    immune = np.isin(states, np.setdiff1d(after, process.infected_numbers)).sum()
    return (counts[after].sum(axis=0) - immune) / plan.structure.n


def _node_chances(plan: Plan, packed: np.ndarray) -> dict[str, np.ndarray]:
    """For each state, the share of runs in which each node ended in it, at each point."""
    n, states = plan.structure.n, plan.process.states
    counts = np.zeros((len(states), n, plan.points))
    for run in packed:
        digits = np.unpackbits(run, axis=1, count=n)
        final = sum(bits << digit for digit, bits in enumerate(digits))
        for number, count in enumerate(counts):
            count += final == number
    return dict(zip(states, counts.swapaxes(1, 2).reshape(-1, *plan.shape, n) / len(packed)))
