"""One run: a complex, a start and a stream of events, shared by all the points of a grid."""

from threading import Event

import numpy as np

from ..structure.complex import Complex
from .kernel import BLOCK, MAX_BLOCKS, WORD_BITS
from .plan import Plan
from .population import Population, seeded_state
from .schedule import Schedule
from .tries import list_tries

#: A larger grid is simulated in tiles of this many points, so that memory stays linear in it.
TILE = WORD_BITS * BLOCK * MAX_BLOCKS


def run_once(plan: Plan, number: int, cancelled: Event | None = None) -> np.ndarray:
    """The result of run ``number``: one record of ``plan.result_type``."""
    rng = np.random.default_rng(np.random.SeedSequence(plan.seed, spawn_key=(number,)))
    structure = plan.structure
    if not isinstance(structure, Complex):
        structure = structure.sample(rng)
    tries = list_tries(structure, plan.weights)
    order = rng.permutation(structure.n)
    schedule = Schedule(plan)

    result = np.zeros((), plan.result_type)
    for first in range(0, plan.points, TILE):
        tile = slice(first, min(first + TILE, plan.points))
        points = np.arange(tile.start, tile.stop)
        rates = plan.rates(structure if plan.own_degrees else plan.structure, points)
        _, _, rho0_index, *_ = np.unravel_index(points, plan.shape)
        state = seeded_state(plan.process, plan.chosen, order, plan.axes["rho0"], rho0_index)
        population = Population(plan.process, state, tries, rates, rng, plan.step)
        if plan.nodes:
            population.nodes()
        counts = schedule.follow(population, rng, cancelled)

        # Counts leave out the first state.
        infected = np.subtract(plan.process.infected_numbers, 1)
        window = np.array([counts[stop] for stop in schedule.window])[:, infected].sum(axis=1)
        kept = np.stack([counts[stop] for stop in schedule.kept], axis=1)
        result["stationary"][tile] = window.mean(axis=0) / structure.n
        result["shares"][..., tile] = kept / structure.n
        if plan.quasi_stationary:
            result["square"][tile] = np.mean((window / structure.n) ** 2, axis=0)
        if plan.nodes:
            final = population.nodes()
            for digit, packed in enumerate(result["nodes"]):
                packed[:, tile] = np.packbits(final >> digit & 1, axis=0)
    return result
