"""Keeping each item's sources and score in step with the nodes' states.

An *item* is one reaction at one site. Its *sources* are the members that could change, and its
*score* counts the members that drive the change. So S + 2I → 3I, at a triangle of S, I and I, has
one source and a score of 2. Added to the item's row, the score gives its *cell* in the table.

The simulator and the fit both count with the parts here. ``items`` is an array with a record for
each item. It has the fields ``sources`` and ``cell``, and any others that its loop needs.
"""

import numpy as np
from numba import njit

from .items import Wiring

#: A decorator for a part of a compiled loop. Numba inlines it, which spares the cost of a call.
Part = njit(error_model="numpy", forceinline=True)
#: Unsigned, an index spares Numba the check for a negative one.
U = np.uint32


@Part
def count_all(wiring: Wiring, states: np.ndarray, items: np.ndarray) -> None:
    """Count every item's sources and score from the nodes' ``states``."""
    for reaction in range(len(wiring.source)):
        for number in range(wiring.first_item[reaction], wiring.first_item[reaction + 1]):
            site = site_of(wiring, reaction, number)
            sources = score = 0
            for place in range(wiring.offsets[site], wiring.offsets[site + 1]):
                state = states[wiring.members[place]]
                sources += state == wiring.source[reaction]
                score += wiring.points[reaction, state]
            items[number].sources = sources
            items[number].cell = wiring.rows[number] + score


@Part
def change_state(
    wiring: Wiring, states: np.ndarray, items: np.ndarray, node: int, new: int, changed: np.ndarray
) -> int:
    """Put a ``node`` into a ``new`` state, and correct the counts of the items at its sites.

    It lists the numbers of those items in ``changed``, and returns how many there are.
    """
    old, count = states[node], 0
    states[node] = new
    for reaction in range(len(wiring.source)):
        source = wiring.source[reaction]
        sources_gained = int(new == source) - int(old == source)
        score_gained = wiring.points[reaction, new] - wiring.points[reaction, old]
        if sources_gained or score_gained:
            for place in places_of(wiring, reaction, node):
                number = item_at(wiring, reaction, place)
                items[number].sources += sources_gained
                items[number].cell += score_gained
                changed[U(count)] = number
                count += 1
    return count


@Part
def site_of(wiring: Wiring, reaction: int, number: int) -> np.uint32:
    """The site of the item with this ``number``, which is one of this ``reaction``."""
    return U(wiring.first_site[reaction] + number - wiring.first_item[reaction])


@Part
def places_of(wiring: Wiring, reaction: int, node: int) -> range:
    """Where ``wiring.places`` lists those sites of a ``reaction`` that hold a ``node``."""
    layer = U(wiring.layer[reaction])
    return range(wiring.starts[layer, U(node)], wiring.starts[layer, U(node + 1)])


@Part
def item_at(wiring: Wiring, reaction: int, place: int) -> np.uint32:
    """The number of a ``reaction``'s item at the site that ``wiring.places`` lists at ``place``."""
    return U(wiring.first_item[reaction] + wiring.places[U(place)])
