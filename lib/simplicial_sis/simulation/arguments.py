"""From the arguments of a simulation to its plan, or to the reason why there is none."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import check_choice, check_count, check_number, check_numbers
from ..common.errors import InputError, ModelWarning
from ..process.columns import check_columns
from ..process.fate import starts_by_itself
from ..process.infectivity import RATE_OF, infectivities
from ..process.setup import Setup
from ..process.start import FREE
from ..structure.protocol import Structure
from ..structure.sites import betas
from ..structure.timeline import timeline_for
from .limits import check_sites
from .partition import Partition
from .plan import Plan
from .schedule import ScheduleLike, read_schedule
from .stops import REVIVE_EVERY

IN_GROUPS, STAGES, ATTRIBUTES = "a reaction in groups", "stages", "attributes in rates"


def make_plan(
    structure: Structure,
    setup: Setup,
    strengths: Mapping[str, Any],
    rho0: ArrayLike,
    *,
    t_max: float | str,
    seed: int,
    times: Any = (),
    own_degrees: bool = True,
    timed: bool = False,
    begin: float | str = 0,
    schedule: ScheduleLike | None = None,
    logged: bool = False,
    simulator: str | None = None,
    by: str | None = None,
    **as_given: Any,
) -> Plan:
    """Check the arguments of :func:`simulate` that are no part of the ``setup``.

    ``strengths`` has what was given of ``lam``, ``lam_delta``, ``beta`` and ``beta_delta``. The
    options ``as_given`` need no conversion, and become the plan's fields of the same names.
    """
    process, unit = setup.process, setup.unit
    check_columns(process, setup.varied, simulated=True)
    needs = {
        IN_GROUPS: process.in_groups,
        STAGES: process.has_stages,
        ATTRIBUTES: bool(process.attributes),
        "`timed`": timed,
        "a schedule": schedule is not None,
        "a log of events": logged,
    }
    beyond_the_kernel = [what for what, is_needed in needs.items() if is_needed]
    by_events = _goes_by_events(simulator, beyond_the_kernel, as_given)
    check_sites(structure, by_events)
    timeline = timeline_for(structure, unit, timed, has_begin=begin != 0)

    to_betas = timeline.betas if timeline else partial(betas, structure)
    lams = infectivities(process, strengths, partial(to_betas, in_groups=process.in_groups), unit)
    given_betas = {
        rate: check_numbers(rate, unit.rate(rate, strengths[rate]))
        for rate in RATE_OF.values()
        if strengths.get(rate) is not None
    }
    axes = {name: check_numbers(name, lam) for name, lam in zip(RATE_OF, lams)}
    axes["rho0"] = check_numbers("rho0", setup.seed_share(rho0), high=1)

    end, times = check_number("t_max", unit.time("t_max", t_max)), unit.time("times", times)
    place = None if begin == "random" else check_number("begin", unit.time("begin", begin))
    plan = Plan(
        structure=structure,
        setup=setup,
        axes=axes | setup.varied,
        given_betas=given_betas,
        t_max=end,
        times=check_numbers("times", times, high=end) if np.size(times) else np.empty(0),
        seed=check_count("seed", seed, low=0),
        # A β that is given must not change with each drawn structure's own degrees.
        own_degrees=own_degrees and not (structure.is_random and given_betas),
        by_events=by_events,
        timeline=timeline,
        begin=place,
        schedule=() if schedule is None else read_schedule(schedule, structure, setup, place),
        by=None if by is None else Partition(structure, by),
        **as_given,
    )
    if plan.quasi_stationary:
        _check_quasi_stationary(plan)
    setup.warn_if_crowded(axes["rho0"].max(), structure.n)
    return plan


def _goes_by_events(asked: str | None, needs: list[str], options: Mapping[str, Any]) -> bool:
    """Whether to go event by event: if that is ``asked``, or for ``needs`` that the kernel lacks.

    It refuses any of the plan's ``options`` that does not go with those needs.
    """
    if asked is not None:
        check_choice("simulator", asked, ("grid", "events"))
    if needs and asked == "grid":
        raise InputError(f"The bit kernel cannot run {needs[0]}. Drop `simulator`.")
    if options.get("step") and (needs or asked == "events"):
        what = needs[0] if needs else '`simulator="events"`'
        raise InputError(f"Discrete time (`discrete`) does not go with {what}. Drop one of them.")
    in_time = [what for what in needs if what not in (IN_GROUPS, STAGES, ATTRIBUTES)]
    if options.get("quasi_stationary") and in_time:
        raise InputError(
            f"Quasi-stationary sampling jumps back in time, so it cannot have {in_time[0]}."
        )
    return bool(needs) or asked == "events"


def warn_of_surprises(plan: Plan) -> None:
    """Warn where a sound plan does something else than its arguments seem to say."""
    rho0, n = plan.axes["rho0"], plan.structure.n
    if ((rho0 > 0) & (np.rint(rho0 * n) == 0)).any():
        message = f"ρ0 is less than one of the {n} nodes, so one node starts infected."
        warnings.warn(message, ModelWarning, stacklevel=3)
    if late := [change.time for change in plan.schedule if change.time > plan.t_max]:
        message = (
            f"The schedule's change at time {late[0]:g} has no effect, since the runs end sooner."
        )
        warnings.warn(message, ModelWarning, stacklevel=3)
    if plan.nodes and plan.structure.is_random:
        message = "Each run draws a new complex, so a node's results are means over its places."
        warnings.warn(message, ModelWarning, stacklevel=3)


def _check_quasi_stationary(plan: Plan) -> None:
    about = "Quasi-stationary sampling"
    if not plan.process.recurs:
        raise InputError(f"{about} needs a process in which a node can be infected again.")
    if starts_by_itself(plan.process):
        raise InputError(
            f"{about} is for a contagion that can die out for good. This one can start by itself, "
            "so a plain simulation serves."
        )
    seeded = plan.axes["rho0"].all() and (plan.setup.chosen == FREE).any()
    if not (seeded or plan.setup.has_case):
        raise InputError(f"{about} needs an infected node at the start. Raise `rho0`.")
    if plan.t_max < 2 * REVIVE_EVERY:
        raise InputError(f"{about} needs a `t_max` of at least {2 * REVIVE_EVERY:g}.")
