"""From the arguments of a simulation to its plan, or to the reason why there is none."""

import math
import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import check_count, check_number
from ..common.errors import InputError, ModelWarning
from ..process import ProcessLike, read_process
from ..process.fate import starts_by_itself
from ..process.start import FREE, Start, chosen_states, has_case, seed_share, warn_if_crowded
from ..structure.complex import Complex, check_weights
from ..structure.memberships import NO_STRUCTURE, Structure
from .limits import check_structure
from .plan import Plan
from .stops import REVIVE_EVERY


def make_plan(
    structure: Structure,
    *,
    lam: ArrayLike,
    lam_delta: ArrayLike,
    rho0: ArrayLike,
    process: ProcessLike,
    start: Start | None,
    weights: bool,
    t_max: float,
    seed: int,
    parameters: Mapping[str, ArrayLike] | None = None,
    times: ArrayLike = (),
    step: float | None = None,
    own_degrees: bool = True,
    nodes: bool = False,
    quasi_stationary: bool = False,
) -> Plan:
    if not isinstance(structure, Structure):
        raise InputError(NO_STRUCTURE)
    process = read_process(process)
    varied = {}
    for name, values in (parameters or {}).items():
        axis = _axis(f"The parameter {name}", values)
        process = process.with_parameters(**{name: axis[0]})
        if np.ndim(values):
            varied[name] = axis
    check_structure(structure)
    chosen = chosen_states(process, structure.labels, start)
    axes = {
        "lam": _axis("lam", lam),
        "lam_delta": _axis("lam_delta", lam_delta),
        "rho0": _axis("rho0", seed_share(process, chosen, rho0), high=1),
    }
    plan = Plan(
        structure=structure,
        process=process,
        axes=axes | varied,
        chosen=chosen,
        t_max=check_number("t_max", t_max),
        times=_axis("times", times, high=t_max) if np.size(times) else np.empty(0),
        step=step,
        own_degrees=own_degrees,
        weights=check_weights(structure, weights),
        nodes=bool(nodes),
        quasi_stationary=bool(quasi_stationary),
        seed=check_count("seed", seed, low=0),
    )
    if quasi_stationary:
        _check_quasi_stationary(plan)
    warn_if_crowded(chosen, axes["rho0"].max())
    return plan


def warn_of_surprises(plan: Plan) -> None:
    rho0, n = plan.axes["rho0"], plan.structure.n
    if ((rho0 > 0) & (np.rint(rho0 * n) == 0)).any():
        message = f"ρ0 is less than one of the {n} nodes, so one node starts infected."
        warnings.warn(message, ModelWarning, stacklevel=3)
    if plan.nodes and not isinstance(plan.structure, Complex):
        message = "Each run draws a new complex, so a node's results are means over its places."
        warnings.warn(message, ModelWarning, stacklevel=3)


def _axis(name: str, values: ArrayLike, high: float = math.inf) -> np.ndarray:
    if np.size(values) == 0 or np.ndim(values) > 1:
        raise InputError(f"{name} must be a number or a flat list of at least one.")
    return np.array([check_number(name, value, high=high) for value in np.atleast_1d(values)])


def _check_quasi_stationary(plan: Plan) -> None:
    about = "Quasi-stationary sampling"
    if not plan.process.recurs:
        raise InputError(f"{about} needs a process in which a node can be infected again.")
    if starts_by_itself(plan.process):
        raise InputError(
            f"{about} is for a contagion that can die out for good. This one can start by itself, "
            "so a plain simulation serves."
        )
    seeded = plan.axes["rho0"].all() and (plan.chosen == FREE).any()
    if not (seeded or has_case(plan.process, plan.chosen)):
        raise InputError(f"{about} needs an infected node at the start. Raise rho0.")
    if plan.t_max < 2 * REVIVE_EVERY:
        raise InputError(f"{about} needs a t_max of at least {2 * REVIVE_EVERY:g}.")
