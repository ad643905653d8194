"""Whether rare states can grow in coupled equations, by the number that one case leaves behind.

The *seeds* are those of the rare entries that are counted from one generation to the next.
"""

from itertools import compress
from typing import Any

import numpy as np

from ...process.fate import pile_up
from .equations import FOREVER, Coupled
from .settle import TOLERANCE, settle

#: The seeds are held at this size, and the other rare states below that. Rounding hides both.
SEED, CEILING = 1e-80, 1e-40
#: Growth or decay is beyond doubt once the generations have changed the seeds by this logarithm.
DECIDED = 100
#: Seeds count only if the nodes hold at least this part of what is due to them.
HELD = 1e-6
#: Rare nodes may pile up in a state from which others can move them on, as the recovered do if they
#: can be reinfected. The force on them then fades over many generations, while the seeds look
#: settled already. Within this time the pile still shows in the seeds, above the tolerance that
#: goes with it. The factor then errs by about one part in that time.
WITH_A_PILE, FINER = 1e6, 1e-9


def reproduction_number(
    equations: Coupled,
    tables: Any,
    flat: np.ndarray,
    seeds: np.ndarray,
    rare: np.ndarray,
    time: float = FOREVER,
    tolerance: float = TOLERANCE,
    held: bool = False,
    decided_at: float = DECIDED,
) -> float:
    """The factor from one generation of seeds to the next: above 1 if they grow within ``time``.

    ``seeds`` and ``rare`` mark entries of ``flat``, and the others are their background. This is
    the power method for the next-generation matrix, and it leaves its eigenvector in ``flat``.
    A background that is ``held`` stays as it is, even if it is unstable. The search ends early,
    with a rough factor, once the seeds have changed by the logarithm ``decided_at``.
    """
    background, watched = np.where(rare, 0, flat), np.flatnonzero(seeds)
    factors: list[float] = []
    present = compress(equations.process.states, equations.shares(background))
    if pile_up(equations.process, list(present)):
        time, tolerance = min(time, WITH_A_PILE), min(tolerance, FINER)
        # Without a pile to start from, the few that there are could keep one another infected.
        flat[rare & ~seeds] *= time**2

    def scaled(state: np.ndarray) -> np.ndarray:
        """The ``state`` with its seeds back at the size SEED, so that they stay rare."""
        shrunk = (state / state.take(watched).sum() * SEED).clip(0, CEILING)
        return np.where(rare, shrunk, background if held else state)

    def decided() -> bool:
        # The first generations only forget how the seeds were placed.
        return abs(np.log(factors[2:]).sum()) > decided_at

    def next_generation(state: np.ndarray) -> np.ndarray:
        if decided():
            return state  # unchanged, which ends the search
        new = equations.relaxed(state, tables, background, time)
        factors.append(max(new.take(watched).sum() / state.take(watched).sum(), SEED))
        return scaled(new) if factors[-1] > SEED else state

    if not flat.take(watched).any():
        return 0.0
    flat[:] = settle(next_generation, scaled(flat), watched, extinct=0, tolerance=tolerance)
    # On a lone triangle the links' distributions can sustain each other, with no node at risk.
    if equations.shares(np.where(seeds, flat, 0)).sum() < HELD * SEED / len(flat):
        return 0.0
    return float(np.exp(np.log(factors[2:]).mean()) if decided() else factors[-1])
