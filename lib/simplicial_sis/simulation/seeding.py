"""How a run starts: with the chosen nodes, and with shares of states and seeds among the others."""

import numpy as np

from ..process.start import FREE
from .plan import Plan


def first_states(plan: Plan, order: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """Each node's state before seeding, and the seeds of each ρ0, by a random ``order`` of nodes.

    Each ρ0 and each share gets one node or more, unless it is 0.
    """
    chosen, shares = np.broadcast_to(plan.setup.chosen, len(order)), plan.setup.shares
    states, free = chosen.clip(0).astype(np.uint8), order[chosen[order] == FREE]
    # Rounding the running total keeps the shares' sum right. They take nodes from the far end.
    placed = 0
    for state, running_total in zip(shares, np.cumsum(list(shares.values()))):
        count = max(round(running_total * len(order)) - placed, 1)
        states[free[-count:]] = plan.process.states.index(state)
        free, placed = free[:-count], placed + count
    rho0 = plan.axes["rho0"]
    counts = np.maximum(np.rint(rho0 * len(order)), rho0 > 0).astype(int).clip(max=len(free))
    # Each ρ0 takes the next free nodes, so equal values start apart.
    places = (np.arange(end - count, end) for count, end in zip(counts, counts.cumsum()))
    return states, [free.take(place, mode="wrap") for place in places]
