"""The group model's compiled loops.

A *cluster* is a node, a link or a triangle. With s states, its joint state is the number whose v-th
digit in base s is the state of its v-th member. Arrays have the cluster as their last axis. In the
loops, x and y are the states of a member's partners.

These loops are all in one file, because Numba renews its cache only when this file changes.
"""

from typing import NamedTuple

import numpy as np

from ...common.compiling import Compiled

#: Added to the probability of a condition, so that an impossible one gives 0 and not 0/0.
TINY = 1e-300
#: The share of a node's force that rounding may leave behind in a subtraction.
NOISE = 1e-12
#: Clusters are brought to equilibrium this many at a time, which fills the vector registers.
BLOCK = 32

#: Unsigned, an index spares Numba the check for a negative one.
U = np.uint64


class ClusterArrays(NamedTuple):
    """Who belongs to which cluster. The sides of a triangle count as links, if only of weight 0."""

    #: The nodes at the two ends of each link, and at the three corners of each triangle.
    ends: np.ndarray
    corners: np.ndarray
    #: For each corner, and each of the next two: the link between them, and the corner's end of it.
    sides: np.ndarray
    side_ends: np.ndarray
    link_weights: np.ndarray
    triangle_weights: np.ndarray


class Drive(NamedTuple):
    """The rate of one change of state that the neighbours cause, as each kind of cluster sees it.

    A member feels its node's mean ``force``, corrected by what the cluster knows of the others.
    """

    force: np.ndarray
    #: By end, and the state of the far end.
    links: np.ndarray
    #: By corner, and the states of the next two.
    triangles: np.ndarray


@Compiled
def gather_links(
    layout: ClusterArrays, links: np.ndarray, source: int, rate: tuple, drive: Drive
) -> None:
    """Add each link's part of the force, and note what knowing its far end adds to that.

    ``rate`` is by the far end's state. As a tuple, it tells the compiler the number of states.
    """
    states = len(rate)
    force, known, ends, weights = drive.force, drive.links, layout.ends, layout.link_weights
    for end in range(2):
        near, far = (1, states) if end == 0 else (states, 1)
        for link in range(links.shape[1]):
            condition, total = TINY, 0.0
            for x in range(states):
                chance = max(links[U(source * near + x * far), link], 0.0)
                condition += chance
                total += rate[x] * chance
            mean = total / condition
            force[U(ends[end, link])] += weights[link] * mean
            for x in range(states):
                known[end, x, link] = weights[link] * (rate[x] - mean)


@Compiled
def gather_triangles(
    layout: ClusterArrays, triangles: np.ndarray, source: int, rate: tuple, drive: Drive
) -> None:
    """Add each triangle's part of the force, and what knowing one other member adds to that.

    The triangle itself knows both others. So its own rates get its exact part, less what it has
    just added to the force and to its sides, which :func:`spread` brings back.
    """
    states = len(rate)
    force, known, own = drive
    chances, added = np.empty((states, states)), np.empty((2, states))
    for corner in range(3):
        # What the state of this corner, and of the next two, counts in the joint state.
        here = states**corner
        first = states ** ((corner + 1) % 3)
        second = states ** ((corner + 2) % 3)
        for t in range(triangles.shape[1]):
            weight = layout.triangle_weights[t]
            condition, total = TINY, 0.0
            for x in range(states):
                for y in range(states):
                    chance = max(triangles[U(source * here + x * first + y * second), t], 0.0)
                    chances[x, y] = chance
                    condition += chance
                    total += rate[x][y] * chance
            mean = weight * total / condition
            force[U(layout.corners[corner, t])] += mean

            for other in range(2):
                side, end = U(layout.sides[corner, other, t]), U(layout.side_ends[corner, other, t])
                for x in range(states):
                    condition, total = TINY, 0.0
                    for y in range(states):
                        chance = chances[x, y] if other == 0 else chances[y, x]
                        condition += chance
                        total += rate[x][y] * chance
                    added[other, x] = weight * total / condition - mean
                    known[end, x, side] += added[other, x]

            for x in range(states):
                for y in range(states):
                    own[corner, x, y, t] = weight * rate[x][y] - mean - added[0, x] - added[1, y]


@Compiled
def spread(layout: ClusterArrays, rate: tuple, drive: Drive) -> None:
    """Complete the rates in a ``drive``, once all links and triangles have added their parts.

    Each member gets its node's force, and a triangle gets what its sides know.
    """
    states = len(rate)
    force, known, own = drive
    for corner in range(3):
        sides, ends = layout.sides[corner], layout.side_ends[corner]
        for t in range(own.shape[3]):
            mean = force[U(layout.corners[corner, t])]
            for x in range(states):
                from_first = known[U(ends[0, t]), x, U(sides[0, t])]
                for y in range(states):
                    from_second = known[U(ends[1, t]), y, U(sides[1, t])]
                    total = mean + own[corner, x, y, t] + from_first + from_second
                    own[corner, x, y, t] = max(total, NOISE * mean)
    for end in range(2):
        for link in range(known.shape[2]):
            mean = force[U(layout.ends[end, link])]
            for x in range(states):
                known[end, x, link] = max(mean + known[end, x, link], NOISE * mean)


@Compiled
def master_equation(
    now: np.ndarray, moves: np.ndarray, alone: np.ndarray, driven: np.ndarray, change: np.ndarray
) -> None:
    """Fill ``change`` with the time derivative of the distributions ``now``.

    Each of ``moves`` is a joint state before and after, a place in ``alone`` and a row of
    ``driven``. Its rate is the sum of those two.
    """
    change[:] = 0
    for before, after, arrow, row in moves:
        chance, loss, gain, rate = now[before], change[before], change[after], alone[arrow]
        if row < 0:  # a move that a node makes by itself alone
            for cluster in range(len(chance)):
                flow = rate * chance[cluster]
                loss[cluster] -= flow
                gain[cluster] += flow
        else:
            drive = driven[row]
            for cluster in range(len(chance)):
                flow = (rate + drive[cluster]) * chance[cluster]
                loss[cluster] -= flow
                gain[cluster] += flow


@Compiled
def relax(
    start: np.ndarray,
    moves: np.ndarray,
    alone: np.ndarray,
    driven: np.ndarray,
    time: float,
    end: np.ndarray,
) -> None:
    """Fill ``end`` with the distributions after an exponential wait of mean ``time``.

    They are the equilibrium of a chain that is reset to ``start`` at the rate 1/``time``, through
    an added state 0. It is found by the elimination of Grassmann, Taksar and Heyman, which never
    subtracts. ``moves``, ``alone`` and ``driven`` are as for :func:`master_equation`.
    """
    states, clusters = len(end) + 1, end.shape[1]
    rates = np.empty((states, states, BLOCK))
    exists = np.zeros((states, states), np.bool_)
    exists[0] = exists[:, 0] = True
    weights, total, leak = np.empty((states, BLOCK)), np.empty(BLOCK), 1 / time
    for first in range(0, clusters, BLOCK):
        size = min(BLOCK, clusters - first)
        rates[:] = 0
        for state in range(1, states):
            for c in range(BLOCK):
                rates[U(state), 0, c] = leak
            for c in range(size):
                rates[0, U(state), c] = leak * start[U(state - 1), U(first + c)]
        for move in range(len(moves)):
            before, after = U(moves[move, 0] + 1), U(moves[move, 1] + 1)
            arrow, row = U(moves[move, 2]), moves[move, 3]
            exists[before, after] = True
            for c in range(BLOCK):
                rates[before, after, c] = alone[arrow]
            if row >= 0:
                for c in range(size):
                    rates[before, after, c] += driven[U(row), U(first + c)]

        # Take out one state after another. A path through it becomes a direct move.
        for last in range(states - 1, 0, -1):
            total[:] = 0
            for to in range(last):
                for c in range(BLOCK):
                    total[c] += rates[U(last), to, c]
            for origin in range(last):
                if exists[origin, last]:
                    for c in range(BLOCK):
                        rates[origin, U(last), c] /= total[c]
                    for to in range(last):
                        if exists[last, to] and to != origin:
                            exists[origin, to] = True
                            for c in range(BLOCK):
                                through = rates[origin, U(last), c] * rates[U(last), to, c]
                                rates[origin, to, c] += through

        # Put them back in turn, each with the weight that flows into it.
        weights[0] = 1
        for state in range(1, states):
            weights[state] = 0
            for origin in range(state):
                for c in range(BLOCK):
                    weights[state, c] += weights[origin, c] * rates[origin, state, c]
            for c in range(size):
                end[U(state - 1), U(first + c)] = weights[state, c]
