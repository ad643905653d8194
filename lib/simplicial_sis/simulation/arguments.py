"""From the arguments of a simulation to its plan, or to the reason why there is none."""

import math
import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import check_choice, check_count, check_number, named
from ..common.errors import InputError, ModelWarning
from ..common.units import Unit
from ..process import ProcessLike, read_process
from ..process.columns import check_columns
from ..process.fate import starts_by_itself
from ..process.infectivity import RATE_OF, infectivities
from ..process.start import (
    FREE,
    Shares,
    Start,
    check_shares,
    chosen_states,
    has_case,
    seed_share,
    warn_if_crowded,
)
from ..structure.complex import Complex
from ..structure.memberships import NO_STRUCTURE
from ..structure.sites import Structure, betas, check_weights
from ..structure.timeline import timeline_for
from .limits import check_structure
from .plan import Plan
from .schedule import ScheduleLike, read_schedule
from .stops import REVIVE_EVERY


def make_plan(
    structure: Structure,
    *,
    strengths: Mapping[str, Any],
    rho0: ArrayLike,
    process: ProcessLike,
    parameters: Mapping[str, Any] | None,
    start: Start | None,
    shares: Shares | None,
    weights: bool,
    t_max: float | str,
    seed: int,
    times: Any = (),
    step: float | None = None,
    own_degrees: bool = True,
    nodes: bool = False,
    quasi_stationary: bool = False,
    unit: str | None = None,
    timed: bool = False,
    begin: float | str = 0,
    schedule: ScheduleLike | None = None,
    logged: bool = False,
    simulator: str | None = None,
) -> Plan:
    """``strengths`` has what was given of ``lam``, ``lam_delta``, ``beta`` and ``beta_delta``."""
    if not isinstance(structure, Structure):
        raise InputError(NO_STRUCTURE)
    units, process, varied = Unit(unit), read_process(process, unit), {}
    for name, given in (parameters or {}).items():
        axis = _axis(f"The parameter {name}", units.rate(name, given))
        process = process.with_parameters(**{name: axis[0]})
        if np.ndim(given):
            varied[name] = axis
    check_columns(process, varied, simulated=True)
    needs = {
        "a reaction in groups": process.in_groups,
        "`timed`": timed,
        "a schedule": schedule is not None,
        "a log of events": logged,
    }
    by_events = _choose_simulator(simulator, needs, step, quasi_stationary)
    check_structure(structure, by_events)
    timeline = timeline_for(structure, timed, units, weights, begin != 0)

    to_betas = timeline.betas if timeline else partial(betas, structure)
    lams = infectivities(process, strengths, partial(to_betas, in_groups=process.in_groups), units)
    given_betas = {
        x: _axis(x, units.rate(x, strengths[x]))
        for x in RATE_OF.values()
        if strengths.get(x) is not None
    }
    chosen = chosen_states(process, structure.labels, start)
    shares = check_shares(process, chosen, shares)
    axes = {name: _axis(name, lam) for name, lam in zip(RATE_OF, lams)}
    axes["rho0"] = _axis("rho0", seed_share(process, chosen, shares, rho0), high=1)
    end, times = check_number("t_max", units.time("t_max", t_max)), units.time("times", times)
    place = None if begin == "random" else check_number("begin", units.time("begin", begin))
    plan = Plan(
        structure=structure,
        process=process,
        axes=axes | varied,
        chosen=chosen,
        t_max=end,
        times=_axis("times", times, high=end) if np.size(times) else np.empty(0),
        step=step,
        # A β that is given must not change with each drawn structure's own degrees.
        own_degrees=own_degrees and (isinstance(structure, Complex) or not given_betas),
        weights=check_weights(structure, weights, process.sites),
        nodes=bool(nodes),
        quasi_stationary=bool(quasi_stationary),
        seed=check_count("seed", seed, low=0),
        shares=shares,
        by_events=by_events,
        unit=units,
        timeline=timeline,
        begin=place,
        schedule=()
        if schedule is None
        else read_schedule(schedule, structure, process, units, place),
        given_betas=given_betas,
    )
    if quasi_stationary:
        _check_quasi_stationary(plan)
    warn_if_crowded(chosen, shares, axes["rho0"].max())
    return plan


def _choose_simulator(
    asked: str | None, needs: Mapping[str, bool], step: float | None, quasi_stationary: bool
) -> bool:
    """Whether to go event by event. The bit kernel runs all that it can, unless ``asked``."""
    if asked is not None:
        check_choice("simulator", asked, ("grid", "events"))
    reasons = [what for what, is_needed in needs.items() if is_needed]
    if reasons and asked == "grid":
        raise InputError(f"The bit kernel cannot run {reasons[0]}. Drop `simulator`.")
    if step and (reasons or asked == "events"):
        what = reasons[0] if reasons else '`simulator="events"`'
        raise InputError(f"Discrete time (`discrete`) does not go with {what}. Drop one of them.")
    if quasi_stationary and (others := [x for x in reasons if x != "a reaction in groups"]):
        raise InputError(
            f"Quasi-stationary sampling jumps back in time, so it cannot have {others[0]}."
        )
    return bool(reasons) or asked == "events"


def warn_of_surprises(plan: Plan) -> None:
    rho0, n = plan.axes["rho0"], plan.structure.n
    if ((rho0 > 0) & (np.rint(rho0 * n) == 0)).any():
        message = f"ρ0 is less than one of the {n} nodes, so one node starts infected."
        warnings.warn(message, ModelWarning, stacklevel=3)
    if late := [x.time for x in plan.schedule if x.time > plan.t_max]:
        message = (
            f"The schedule's change at time {late[0]:g} has no effect, since the runs end sooner."
        )
        warnings.warn(message, ModelWarning, stacklevel=3)
    if plan.nodes and not isinstance(plan.structure, Complex):
        message = "Each run draws a new complex, so a node's results are means over its places."
        warnings.warn(message, ModelWarning, stacklevel=3)


def _axis(name: str, values: ArrayLike, high: float = math.inf) -> np.ndarray:
    if np.size(values) == 0 or np.ndim(values) > 1:
        raise InputError(f"{named(name)} must be a number or a flat list of at least one.")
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
    if not (seeded or has_case(plan.process, plan.chosen, plan.shares)):
        raise InputError(f"{about} needs an infected node at the start. Raise `rho0`.")
    if plan.t_max < 2 * REVIVE_EVERY:
        raise InputError(f"{about} needs a `t_max` of at least {2 * REVIVE_EVERY:g}.")
