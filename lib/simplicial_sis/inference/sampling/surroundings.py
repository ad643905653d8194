"""What everybody else's paths mean for one person.

The person's *fellows* are the other members of their links, triangles and groups. Between two of
the fellows' changes, all rates at those sites depend on the person's own state alone. So the
likelihood of the whole outbreak depends on the person's path in three ways:

- While the person is in a state, it falls by exp(−hazard × time). The *hazard* is the sum of all
  rates at the person's sites: those at which they leave that state, and those of their fellows.
- At each of the person's own changes, it gains that change's rate.
- At each change of a fellow, it gains that change's total rate, which the person may add to.

Items and cells are those of ``simulation/events/items.py``. Each item keeps a running count of the
fellows, so a fellow's change costs the same in a village as in a pair.
"""

from typing import NamedTuple

import numpy as np

from ...simulation.events.counting import Part, item_at, places_of, site_of
from ...simulation.events.items import Wiring
from ...simulation.events.rules import Rules
from .paths import Element, Moves, Paths

#: No weight that is above 0 is let fall below this, so that a product of three cannot underflow.
TINY = 1e-100
#: One of the person's items, as it would be without the person.
OWN_ITEM = np.dtype(
    [
        ("reaction", np.int64),
        ("site", np.int64),
        ("weight", np.float64),
        ("cell", np.int64),
        ("at_risk", np.float64),  # the fellows in the reaction's source, each by their own factor
    ]
)


class Contagion(NamedTuple):
    """A process on a structure, at one set of values of its rates."""

    wiring: Wiring
    #: Each item's weight. A sum of weights that is below ``no_weight`` is an error of rounding.
    weights: np.ndarray
    no_weight: float
    moves: Moves
    #: With all arrays filled. The last of its chances is a 1, for the cells that have none.
    rules: Rules
    #: For each reaction: one of its cells, and whether people's factors differ in its others.
    typical_cell: np.ndarray
    varies: np.ndarray
    #: A rate at which every reaction happens even without a cause. It is 0 in the true process.
    leak: float


class Surroundings(NamedTuple):
    """The fellows' changes in order of time. Row j is for the time just before change j."""

    changes: np.ndarray
    times: np.ndarray
    #: For each state of the person, the hazard. This and the next two have a last row for the end.
    hazard: np.ndarray
    #: For each reaction, the person's own rate if in its source, and the weight of its causes.
    own_rate: np.ndarray
    own_causes: np.ndarray
    #: For each state of the person, the rate of the fellow's change, and the weight of its causes.
    their_rate: np.ndarray
    their_causes: np.ndarray


@Part
def surroundings_of(
    contagion: Contagion, paths: Paths, person: int, now: np.ndarray
) -> Surroundings:
    """Follow the fellows of a ``person`` through the outbreak. ``now`` is for their states."""
    wiring, state_of = contagion.wiring, contagion.moves.state_of
    node, (reactions, states) = person % len(now), wiring.points.shape
    items, touching, touched = _items_and_their_changes(contagion, paths, person, now)
    times = np.empty(len(touching))
    for touch in range(len(touching)):
        times[touch] = paths.changes[touching[touch]].time
    order, most = np.argsort(times), len(times) + 1
    around = Surroundings(
        np.empty(most, np.int64),
        np.empty(most),
        np.zeros((most, states)),
        np.zeros((most, reactions)),
        np.zeros((most, reactions)),
        np.zeros((most, states)),
        np.zeros((most, states)),
    )
    for item in items:
        _add_rates(contagion, around, 0, item, 1.0, node, now)

    # A change touches each item that the two share. Its row is complete after the last of those.
    row, latest = -1, -1
    for touch in order:
        change, item = paths.changes[touching[touch]], items[touched[touch]]
        if touching[touch] != latest:
            row, latest = row + 1, touching[touch]
            around.changes[row], around.times[row] = latest, change.time
            _copy_row(around, row)
        fellow, old, new = change.person % len(now), state_of[change.left], state_of[change.entered]
        reaction = item.reaction
        if wiring.source[reaction] == old and wiring.target[reaction] == new:
            for state in range(states):
                rate = _rate(
                    contagion.rules, item.cell + wiring.points[reaction, state], reaction, fellow
                )
                around.their_rate[row, state] += item.weight * rate
                around.their_causes[row, state] += item.weight * (rate > 0)
        now[fellow] = old
        _add_rates(contagion, around, row + 1, item, -1.0, node, now)
        _count(contagion, item, fellow, old, -1)
        _count(contagion, item, fellow, new, 1)
        now[fellow] = new
        _add_rates(contagion, around, row + 1, item, 1.0, node, now)
    around.times[row + 1] = np.inf
    _add_other_causes(contagion, paths, person, around, row + 1)
    return Surroundings(around.changes[: row + 1], *around[1:])


@Part
def _items_and_their_changes(
    contagion: Contagion, paths: Paths, person: int, now: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The person's items at the start. Also each change that touches one, beside that item."""
    wiring, state_of = contagion.wiring, contagion.moves.state_of
    node = person % len(now)
    first_person, most_items, most_touches = person - node, 0, 0
    for reaction in range(len(wiring.source)):
        most_items += len(places_of(wiring, reaction, node))
    items, count = np.empty(most_items, OWN_ITEM), 0
    for reaction in range(len(wiring.source)):
        for place in places_of(wiring, reaction, node):
            number = item_at(wiring, reaction, place)
            if contagion.weights[number] == 0:
                continue
            item, count = items[count], count + 1
            item.reaction, item.site = reaction, site_of(wiring, reaction, number)
            item.weight, item.cell, item.at_risk = contagion.weights[number], wiring.rows[number], 0
            for seat in range(wiring.offsets[item.site], wiring.offsets[item.site + 1]):
                member = wiring.members[seat]
                if member != node:
                    fellow = first_person + member
                    now[member] = paths.first_state[fellow]
                    _count(contagion, item, member, now[member], 1)
                    most_touches += paths.end[fellow] - paths.begin[fellow]

    touching, touched, touches = (
        np.empty(most_touches, np.int64),
        np.empty(most_touches, np.int64),
        0,
    )
    for place in range(count):
        item = items[place]
        source = wiring.source[item.reaction]
        for seat in range(wiring.offsets[item.site], wiring.offsets[item.site + 1]):
            fellow = first_person + wiring.members[seat]
            if fellow == person:
                continue
            for number in range(paths.begin[fellow], paths.end[fellow]):
                old, new = (
                    state_of[paths.changes[number].left],
                    state_of[paths.changes[number].entered],
                )
                scores = wiring.points[item.reaction, old] != wiring.points[item.reaction, new]
                if scores or (old == source) != (new == source):
                    touching[touches], touched[touches] = number, place
                    touches += 1
    return items[:count], touching[:touches], touched[:touches]


@Part
def _count(contagion: Contagion, item: Element, fellow: int, state: int, sign: int) -> None:
    """Count a ``fellow`` in this ``state`` into an ``item``, or out of it if ``sign`` is −1."""
    reaction, wiring = item.reaction, contagion.wiring
    factor = _factor(contagion.rules, contagion.typical_cell[reaction], reaction, fellow)
    item.cell += sign * wiring.points[reaction, state]
    item.at_risk += sign * factor * (state == wiring.source[reaction])


@Part
def _add_rates(
    contagion: Contagion,
    around: Surroundings,
    row: int,
    item: Element,
    sign: float,
    node: int,
    now: np.ndarray,
) -> None:
    """Add an ``item``'s rates to one ``row``, or take them out of it if ``sign`` is −1."""
    wiring, rules, reaction = contagion.wiring, contagion.rules, item.reaction
    source, weight = wiring.source[reaction], sign * item.weight
    own = _rate(rules, item.cell + wiring.points[reaction, source], reaction, node)
    around.own_rate[row, reaction] += weight * own
    around.own_causes[row, reaction] += weight * (own > 0)
    around.hazard[row, source] += weight * own

    # If the fellows' factors vary with the cell, no running sum will do, and each is asked.
    varies, first = contagion.varies[reaction], wiring.offsets[item.site]
    asked = varies * np.int64(wiring.offsets[item.site + 1] - first)
    for state in range(wiring.points.shape[1]):
        cell, at_risk = item.cell + wiring.points[reaction, state], item.at_risk * (not varies)
        for seat in range(first, first + asked):
            member = wiring.members[seat]
            is_at_risk = (member != node) & (now[member] == source)
            at_risk += is_at_risk * _factor(rules, cell, reaction, member)
        around.hazard[row, state] += weight * at_risk * rules.table[cell]


@Part
def _copy_row(around: Surroundings, row: int) -> None:
    """Begin the next row with the sums of this one."""
    for state in range(around.hazard.shape[1]):
        around.hazard[row + 1, state] = around.hazard[row, state]
    for reaction in range(around.own_rate.shape[1]):
        around.own_rate[row + 1, reaction] = around.own_rate[row, reaction]
        around.own_causes[row + 1, reaction] = around.own_causes[row, reaction]


@Part
def _add_other_causes(
    contagion: Contagion, paths: Paths, person: int, around: Surroundings, rows: int
) -> None:
    """Add to each fellow's change its rate at the sites that it does not share with the person.

    That is its total, less what the shared sites give it with the person's present path.
    """
    state, own = paths.first_state[person], paths.begin[person]
    for row in range(rows):
        while own < paths.end[person] and paths.changes[own].time < around.times[row]:
            state, own = contagion.moves.state_of[paths.changes[own].entered], own + 1
        change = paths.changes[around.changes[row]]
        causes = change.causes - around.their_causes[row, state]
        rate = exactly(contagion, change.rate - around.their_rate[row, state], causes)
        for each in range(around.their_rate.shape[1]):
            around.their_rate[row, each] += rate
            around.their_causes[row, each] += causes


@Part
def exactly(contagion: Contagion, rate: float, causes: float) -> float:
    """A running sum of rates without its error of rounding: 0 just if it has no ``causes``."""
    return max(rate, TINY) if causes > contagion.no_weight else 0.0


@Part
def _rate(rules: Rules, cell: int, reaction: int, node: int) -> float:
    """The rate of one ``node`` in a ``cell``."""
    return rules.table[cell] * _factor(rules, cell, reaction, node)


@Part
def _factor(rules: Rules, cell: int, reaction: int, node: int) -> float:
    """A ``node``'s rate over the highest that anybody has in this ``cell``."""
    return rules.chances[rules.first_chance[cell] + rules.types[reaction, node]]
