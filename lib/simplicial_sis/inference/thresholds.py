"""Names with which the rates jump, such as a critical mass.

Most names change the rates smoothly. One may be a *threshold*. Its values then fall into
*plateaus*, within each of which the rates stay the same. A plateau may be a single value.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.errors import InputError
from ..process import Process
from ..simulation.events.items import Items
from .likelihood import RateMap, Values

#: A threshold is tried at every fraction with up to this denominator, and at whole numbers.
FINEST = 100


class Plateau(NamedTuple):
    """A first ``guess`` of all names, whose threshold may lie from ``low`` to ``high``."""

    guess: Values
    low: float = 0.0
    high: float = 0.0


def threshold_name(process: Process, free: Sequence[str]) -> str | None:
    """The one of the ``free`` names with which the rates jump, if there is one."""
    names = [x for x in free if any(x in r.stepwise_names for r in process.reactions)]
    if len(names) > 1:
        raise InputError(
            f"The rates jump with {' and '.join(names)}. Fix all but one with `parameters`."
        )
    if names and names[0] in process.coefficients(process.attributes):
        raise InputError(
            f"The rates jump with {names[0]}, in a factor that has an attribute too. "
            "A fit cannot estimate that. Fix it with `parameters`, and compare the "
            "log-likelihoods of several values."
        )
    return names[0] if names else None


def plateaus_of(items: Items, rates: RateMap, guess: Values, name: str) -> list[Plateau]:
    """Each plateau of the threshold of this ``name``, with the others as in the ``guess``."""
    largest = int(max(cells.n.max(initial=2) for cells in items.cells))
    denominators = range(1, min(largest, FINEST) + 1)
    fractions = {part / whole for whole in denominators for part in range(whole + 1)}
    edges = np.array(sorted(fractions | set(range(largest + 1))))
    # Each edge is tried, and so is the open range between it and the next.
    tried = np.interp(np.arange(2 * len(edges) - 1) / 2, range(len(edges)), edges).tolist()
    alike: dict[bytes, list[int]] = {}
    for place, value in enumerate(tried):
        alike.setdefault(rates({**guess, name: value}).tobytes(), []).append(place)
    plateaus = []
    for places in alike.values():
        middle = tried[places[len(places) // 2]]
        low, high = edges[places[0] // 2], edges[(places[-1] + 1) // 2]
        plateaus.append(Plateau({**guess, name: middle}, low, high))
    return plateaus
