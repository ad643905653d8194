"""The compiled loop: Gillespie's algorithm, with composition and rejection (Slepoy et al., 2008).

The items of ``items.py`` lie in *bags*. Each bag has a bound, a power of two, that no rate in it
passes. In a *try* we draw a bag, then an item in it, and accept that with the chance rate/bound.
An item moves up as soon as its rate passes its bound, but down only when it is rejected. So most
changes cost one addition and one comparison for each site of the node.

That pays where cases are common, since an item whose rate has ended soon has one again. Where they
are rare it would only wait for its rejection, so there it leaves its bag at once.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from ...common.compiling import Compiled
from .activity import Activity
from .counting import Part, U, change_state, count_all, site_of
from .items import Wiring
from .rules import ALWAYS, Rules

#: The loop mostly waits for memory, so this has only what a rate needs, in 16 bytes.
ITEM = np.dtype([("weight", np.float64), ("sources", np.int32), ("cell", np.uint32)], align=True)
#: Cases are rare below this share of the nodes. It changes the speed, and not the law of a run.
RARE = 1 / 8
#: The places in a run's ``clock``: the time, the rate still to be summed until the next try, and
#: the time at which the record of contacts last began.
NOW, WAIT, LAP = range(3)
#: The places in a run's ``cursors``: the next switch of an item, and the number of logged events.
SWITCH, LOGGED = range(2)


class Run(NamedTuple):
    """All that changes in a run."""

    states: np.ndarray
    #: How many stages of its state each node has passed. It is empty if no reaction has any.
    stages: np.ndarray
    #: The number of nodes in each state, and for each node a bit for each state that it has had.
    counts: np.ndarray
    visited: np.ndarray
    items: np.ndarray
    clock: np.ndarray
    cursors: np.ndarray


class Bags(NamedTuple):
    """Bag b holds the items ``contents[b, : sizes[b]]``. Bag 0, of bound 0, keeps no list."""

    bounds: np.ndarray
    sizes: np.ndarray
    contents: np.ndarray
    #: Each item's bag, and its place in that.
    bag_of: np.ndarray
    place_of: np.ndarray


class Log(NamedTuple):
    """Room for some events. Those who caused event e are ``by[ends[e] : ends[e + 1]]``."""

    times: np.ndarray
    nodes: np.ndarray
    reactions: np.ndarray
    ends: np.ndarray
    by: np.ndarray


@Compiled
def set_up(wiring: Wiring, run: Run, bags: Bags, table: np.ndarray, weights: np.ndarray) -> None:
    """Count each item's sources and score from the nodes' states, and put it in its bag."""
    items = run.items
    bags.sizes[:] = 0
    bags.bag_of[:] = 0
    count_all(wiring, run.states, items)
    for number in range(len(items)):
        items[number].weight = weights[number]
        if _rate(items[number], table) > 0:
            _rebag(bags, U(number), _rate(items[number], table))


@Compiled
def advance(
    wiring: Wiring,
    run: Run,
    bags: Bags,
    rules: Rules,
    activity: Activity,
    stops: np.ndarray,
    counts_at_stops: np.ndarray,
    log: Log,
    rng: np.random.Generator,
) -> int:
    """Go on through the times in ``stops``, and note the number in each state at each of them.

    Returns the number of stops that were passed, which is less than all if the log is full.
    """
    # Taken out of their tuples here, the arrays need no counting of references in the loop.
    source, target, table = wiring.source, wiring.target, rules.table
    states, stages, counts, visited, items, clock, cursors = run
    bounds, sizes, contents, bag_of, _ = bags
    switch_times, switches, period = activity.times, activity.switches, activity.period
    changed = np.empty(len(items), np.uint32)  # memory that is not written to is not taken
    is_logged = len(log.times) > 0
    is_infected, cases = wiring.is_infected, (wiring.is_infected * counts).sum()

    now, wait, lap = clock[NOW], clock[WAIT], clock[LAP]
    switch, stop, total = cursors[SWITCH], 0, _total(bounds, sizes)
    while stop < len(stops):
        # 1. Go on to the next try or stop, or to a switch before it that raises a bound.
        try_time = now + wait / total if total else np.inf
        then, is_raised = min(try_time, stops[stop]), False
        while len(switches) and lap + switch_times[switch] <= then and not is_raised:
            is_on = switches[switch] >= 0
            number = U(switches[switch] if is_on else ~switches[switch])
            items[number].weight = is_on
            if _rate(items[number], table) > bounds[bag_of[number]]:
                _rebag(bags, number, _rate(items[number], table))
                then, is_raised = max(lap + switch_times[switch], now), True
            switch += 1
            if switch == len(switches):
                switch = 0
                lap = lap + period if _can_act(items, table) else np.inf
        now, wait = then, max(wait - total * (then - now), 0)
        if is_raised:
            total = _total(bounds, sizes)
            continue
        if now < try_time:
            for state in range(len(counts)):
                counts_at_stops[stop, state] = counts[state]
            stop += 1
            continue

        # 2. Try an item.
        wait = rng.standard_exponential()
        bag, left = U(len(bounds) - 1), rng.random() * total
        while bag > 0 and left >= bounds[bag] * sizes[bag]:
            left -= bounds[bag] * sizes[bag]
            bag = U(bag - 1)
        if bag == 0:  # only by rounding
            continue
        number = contents[bag, U(left / bounds[bag])]
        rate, reaction = _rate(items[number], table), wiring.reaction_of[number]
        if rng.random() * bounds[bag] >= rate:
            if rate <= bounds[U(bag - 1)]:
                _rebag(bags, number, rate)
                total = _total(bounds, sizes)
            continue

        # 3. Draw one of its sources. Its attributes or its stages may keep it as it is.
        site = site_of(wiring, reaction, number)
        node = _draw_source(wiring, states, reaction, number, site, rng)
        if len(rules.chances) and not _accepts(rules, reaction, items[number].cell, node, rng):
            continue
        if len(stages):
            if stages[node] + 1 < rules.stages[reaction]:
                stages[node] += 1
                continue
            stages[node] = 0

        # 4. It changes, and the items at its sites follow.
        old, new = U(source[reaction]), U(target[reaction])
        visited[node] |= 1 << new
        counts[old] -= 1
        counts[new] += 1
        cases += is_infected[new] - is_infected[old]
        are_rare = cases < RARE * len(states)
        for place in range(change_state(wiring, states, items, node, new, changed)):
            rate, bound = _rate(items[changed[place]], table), bounds[bag_of[changed[place]]]
            if rate > bound or (are_rare and rate == 0 < bound):
                _rebag(bags, changed[place], rate)
        total = _total(bounds, sizes)
        if is_logged and not _note(wiring, run, log, now, node, reaction, site):
            break
    clock[NOW], clock[WAIT], clock[LAP], cursors[SWITCH] = now, wait, lap, switch
    return stop


@Part
def _rate(item: np.record, table: np.ndarray) -> float:
    """The rate at which an item changes one of its sources."""
    return item.weight * item.sources * table[item.cell]


@Part
def _total(bounds: np.ndarray, sizes: np.ndarray) -> float:
    """The rate of tries. It is summed anew, so that no rounding can build up."""
    total = 0.0
    for bag in range(len(bounds)):
        total += bounds[bag] * sizes[bag]
    return total


@Part
def _rebag(bags: Bags, number: np.uint32, rate: float) -> None:
    """Move an item to the lowest bag whose bound holds its rate."""
    bounds, sizes, contents, bag_of, place_of = bags
    old, new = bag_of[number], U(0)
    if old:  # the last item of its old bag takes its place
        sizes[old] -= 1
        place, last = place_of[number], contents[old, U(sizes[old])]
        contents[old, place], place_of[last] = last, place
    while bounds[new] < rate:
        new = U(new + 1)
    contents[new, U(sizes[new])], place_of[number] = number, sizes[new]
    bag_of[number] = new
    sizes[new] += new > 0  # bag 0 keeps no list


@Part
def _draw_source(
    wiring: Wiring,
    states: np.ndarray,
    reaction: int,
    number: np.uint32,
    site: np.uint32,
    rng: np.random.Generator,
) -> np.uint32:
    """One of the sources of the item with this ``number``, each as likely as any other."""
    if wiring.is_spontaneous[reaction]:  # its items are the nodes, which spares two look-ups
        return U(number - wiring.first_item[reaction])
    first, end = wiring.offsets[site], wiring.offsets[U(site + 1)]
    while True:
        node = wiring.members[U(first + U(rng.random() * (end - first)))]
        if states[node] == wiring.source[reaction]:
            return node


@Part
def _accepts(
    rules: Rules, reaction: int, cell: int, node: np.uint32, rng: np.random.Generator
) -> bool:
    """Whether a ``node`` follows a try that was made at the highest rate of any person."""
    first = rules.first_chance[cell]
    return first == ALWAYS or rng.random() < rules.chances[first + rules.types[reaction, node]]


@Part
def _can_act(items: np.ndarray, table: np.ndarray) -> bool:
    """Whether any item would have a rate if it were switched on. If not, the switches can end."""
    for item in items:  # noqa: SIM110, since Numba has no generators
        if item.sources and table[item.cell]:
            return True
    return False


@njit
def _note(
    wiring: Wiring, run: Run, log: Log, now: float, node: int, reaction: int, site: int
) -> bool:
    """Log an event, with the members that have points. Returns whether there is room for more."""
    event = run.cursors[LOGGED]
    log.times[event], log.nodes[event], log.reactions[event] = now, node, reaction
    end = log.ends[event]
    for place in range(wiring.offsets[site], wiring.offsets[site + 1]):
        member = wiring.members[place]
        if member != node and wiring.points[reaction, run.states[member]]:
            log.by[end] = member
            end += 1
    log.ends[event + 1], run.cursors[LOGGED] = end, event + 1
    return event + 1 < len(log.times) and end + len(run.states) <= len(log.by)
