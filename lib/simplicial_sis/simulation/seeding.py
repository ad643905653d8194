"""How a run starts: with the chosen nodes, and with shares of states and seeds among the others."""

import numpy as np

from ..process.start import FREE
from .plan import Plan


def first_states(plan: Plan, order: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """Each node's state before seeding, and the seeds of each ρ0, by a random ``order`` of nodes.

    Each ρ0 and each share gets one node or more, unless it is 0.
    """
    states, free = plan.chosen.clip(0).astype(np.uint8), order[plan.chosen[order] == FREE]
    shares, total = np.array(list(plan.shares.values())), 0
    for state, share in zip(plan.shares, shares.cumsum()):
        count = max(round(share * len(order)) - total, 1)
        states[free[-count:]] = plan.process.states.index(state)
        free, total = free[:-count], total + count
    rho0 = plan.axes["rho0"]
    counts = np.maximum(np.rint(rho0 * len(order)), rho0 > 0).astype(int).clip(max=len(free))
    # Each ρ0 takes the next free nodes, so equal values start apart.
    places = (np.arange(end - count, end) for count, end in zip(counts, counts.cumsum()))
    return states, [free.take(place, mode="wrap") for place in places]
