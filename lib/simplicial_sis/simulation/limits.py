"""Refusing at once a simulation that could not end, or would not fit in memory."""

import math
from itertools import compress
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.machine import require_memory
from ..process import Process, Reaction
from ..process.attributes import attribute_ranges, attributes_in_words
from ..process.reactions import GroupSizes
from ..structure.protocol import Structure
from ..structure.recipe import BYTES_PER_MEMBERSHIP, total_memberships
from ..structure.sites import sites_at_a_node
from .grid.bit_planes import digits
from .grid.bits import TILE, WORD_BYTES, row_words
from .history import slots
from .plan import Plan
from .schedule import Intervention
from .stops import CHECK_EVERY, RECORDS, REVIVE_EVERY

MAX_EVENTS = 1e14
#: A rate with attributes is tried at its highest. If that is so many times the median person's,
#: nearly all tries fail, and a run may have only so many.
VERY_UNEVEN, MAX_UNEVEN_TRIES = 1e4, 1e11
#: How often a record of contacts may repeat in a run, and how many contacts that may come to.
MAX_REPEATS, MAX_PLAYED = 1_000_000, 1e11
#: The kernel numbers the sites with 32 bits, and NumPy the bytes of a run's result.
MAX_SITES = MAX_RESULT = 2e9
#: What Python's own objects take: to keep track of a run or a stop, and for a row of the table.
BYTES_PER_RUN, BYTES_PER_STOP, BYTES_PER_POINT = 100, 300, 1000
#: For a node at a point, while its final states are unpacked and summed.
BYTES_PER_STATE = 24


def check_sites(structure: Structure, by_events: bool) -> None:
    """Refuse a structure with too many nodes, links and triangles, before anything is made."""
    sites = structure.n if by_events else total_memberships(structure)
    if sites > MAX_SITES:
        require_memory(BYTES_PER_MEMBERSHIP * sites, "This simulation", "Lower `n`.")
        raise InputError(f"n·(1 + k + kΔ) is past the limit of {MAX_SITES:g}. Lower `n`.")
    require_memory(structure.n, "This simulation", "Lower `n`.")


def check_size(plan: Plan, runs: int, jobs: int) -> None:
    """Refuse ``runs`` that would not fit or end, with ``jobs`` of them under way at once."""
    result = sum(kind.itemsize * math.prod(shape) for _, kind, shape in plan.result_parts)
    kept = runs * (3 * result + BYTES_PER_RUN)  # summaries take copies
    states, n = len(plan.process.states), plan.structure.n
    of_nodes = BYTES_PER_STATE * states * n if plan.nodes else 0
    classes = len(plan.by.values) if plan.by else 0
    table = plan.points * (BYTES_PER_POINT * (1 + classes) + of_nodes)
    advice = "Lower `n`, `runs`, `jobs` or the number of grid points."
    require_memory(kept + table, "This simulation", advice)
    check_events(plan)
    running = _while_running(plan, result) + _counting_by_class(plan)
    require_memory(kept + table + jobs * running, "This simulation", advice)
    if result > MAX_RESULT:
        raise InputError(f"A run's result would pass {MAX_RESULT:g} bytes. Use fewer grid points.")


def check_events(plan: Plan) -> None:
    """Refuse runs of too many events, and a rate that is negative or infinite at some point."""
    structure, process = plan.structure, plan.process
    places = _sites_at_a_node(plan)
    firings = np.multiply(places, [reaction.stages for reaction in process.reactions])
    sizes = structure.group_sizes() if process.in_groups else {}
    # Rates in groups have an axis of their own, so those are taken at one point after another.
    batches: Any = range(plan.points) if plan.by_events else [slice(None)]
    for points in batches:
        values = plan.values(structure, points)
        for in_force in Intervention(), *plan.schedule:
            peaks = process.peak_rates(in_force.scaled(values), sizes)
            tries = structure.n * plan.t_max * firings * peaks
            for reaction in compress(process.reactions, tries > MAX_UNEVEN_TRIES):
                _refuse_uneven(reaction, in_force.scaled(values), sizes)
            if tries.sum() > MAX_EVENTS:
                raise InputError(
                    f"One run could pass the limit of {MAX_EVENTS:g} events. Lower `t_max`, `n` "
                    f"or the rates.{_with_which_attributes(process)}"
                )
    if plan.timeline:
        repeats = plan.t_max * plan.unit.seconds / plan.timeline.period
        spans = sum(len(plan.timeline.spans(site).sites) for site in plan.sites - {"nodes"})
        if repeats > MAX_REPEATS or repeats * spans > MAX_PLAYED:
            raise InputError(
                f"The record would repeat {repeats:,.0f} times in a run. The limits are "
                f"{MAX_REPEATS:,} repeats and {MAX_PLAYED:g} contacts in all. Lower `t_max` or "
                "`unit`. So long a run is close to one on the merged contacts with `weights=True`."
            )


def _with_which_attributes(process: Process) -> str:
    """For the end of a refusal: an attribute in the wrong unit can make a rate enormous."""
    return "".join(f" {words}" for words in attributes_in_words(attribute_ranges(process)))


def _refuse_uneven(reaction: Reaction, values: dict[str, Any], sizes: GroupSizes) -> None:
    """Refuse a rate that is far higher for some people than for most."""
    if not reaction.people:
        return
    largest = max(sizes[reaction.kind]) if reaction.counted else 2
    relative = reaction.relative_rates(values, largest, largest - 1)[reaction.people.types]
    if relative.any() and (ratio := 1 / np.median(relative[relative > 0])) > VERY_UNEVEN:
        raise InputError(
            f"The rate of {reaction.text!r} is {ratio:.2g} times as high for some people as for "
            f"the median person, by their {' and '.join(sorted(reaction.attributes))}. Every "
            f"change is tried at the highest rate, so a run could pass {MAX_UNEVEN_TRIES:g} tries. "
            "Check the coefficients, cap the rate with min(), or lower `t_max`."
        )


def _sites_at_a_node(plan: Plan) -> list[float]:
    """For each reaction, the mean number of sites at which it can change one node."""
    sites = (reaction.site for reaction in plan.process.reactions)
    return [sites_at_a_node(plan.structure, site) if site in plan.sites else 0 for site in sites]


def _counting_by_class(plan: Plan) -> float:
    """The bytes that one run takes to count each class of people at each of its stops."""
    if not plan.by:
        return 0
    records = RECORDS + len(plan.times) + plan.quasi_stationary * plan.t_max / REVIVE_EVERY
    of_a_point = plan.structure.n + records * len(plan.by.values) * len(plan.process.states)
    return 2 * WORD_BYTES * of_a_point * (1 if plan.by_events else min(plan.points, TILE))


def _while_running(plan: Plan, result: int) -> float:
    """The bytes that one run takes while it is under way, if its ``result`` has so many."""
    if plan.by_events:
        sites = 1 + sum(_sites_at_a_node(plan))
        past = slots(plan.structure.n, int(plan.t_max)) if plan.quasi_stationary else 0
        stops = BYTES_PER_STOP * plan.t_max / (REVIVE_EVERY if past else CHECK_EVERY)
        return plan.structure.n * (BYTES_PER_MEMBERSHIP * sites + past) + stops + 2 * result
    states, points = len(plan.process.states), min(plan.points, TILE)
    plane = plan.structure.n * row_words(points)
    sites = BYTES_PER_MEMBERSHIP * total_memberships(plan.structure) * (2 if plan.weights else 1)
    # This step's state, the next step's, and a narrowed copy; and the rows that match each state.
    planes = 3 * digits(states) + states
    checks, records = plan.t_max / CHECK_EVERY, float(RECORDS + len(plan.times))
    if plan.quasi_stationary:
        checks = plan.t_max / REVIVE_EVERY
        records += checks / 2
        planes += digits(states) * slots(WORD_BYTES * digits(states) * plane, int(checks))
    counts = 3 * WORD_BYTES * states * points * records  # they are copied as they are summed up
    return sites + WORD_BYTES * plane * planes + counts + BYTES_PER_STOP * checks + 2 * result
