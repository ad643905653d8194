"""The sampler's loop: each person's path is drawn anew, given everybody else's.

1. Take the times of the person's present changes, and add *candidate* times at random, as a Poisson
   process of a rate c that does not depend on that path.
2. Forget the path, and keep the times. A new path may move only at those times, so it is a Markov
   chain with finitely many steps. At each, staying has the weight c, and a move has its own rate.
   Between them, each state is weighted as ``surroundings.py`` says.
3. Go forwards through the times, to get the weight of each phase given all that came before. Then
   go backwards, and draw each phase given the next.

Time stays continuous, and nothing is rejected. This is the uniformisation of Rao and Teh (2013),
with a bound that exceeds each state's rate of leaving by the same c.

The chain also counts the listed changes that it has made, on the *rungs* of ``records.py``.
"""

import numpy as np

from ...common.compiling import Compiled
from ...simulation.events.counting import Part
from .paths import CHANGE, Element, Moves, Paths
from .records import NO_LOOK, Records
from .surroundings import TINY, Contagion, Surroundings, exactly, surroundings_of

#: The candidates come so many times as fast as the fastest change that the person could make just
#: then. Any rate is exact, and this one balances the cost of a sweep against how far it moves.
PACE = 2.0
#: They are spaced no closer than this share of the span, however fast the rates are.
CLOSEST = 1 / 2000
#: In place of a piece, if no path got stuck.
NONE = -1
#: A candidate time, or the end of a piece. ``row`` is that of the surroundings at that time.
POINT = np.dtype(
    [
        ("time", np.float64),
        ("piece", np.int64),
        ("ends_piece", np.bool_),
        ("stay", np.float64),  # the rate c
        ("row", np.int64),
    ],
    align=True,
)


@Compiled
def redraw(
    contagion: Contagion,
    records: Records,
    paths: Paths,
    used: int,
    people: np.ndarray,
    per_piece: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, int, int]:
    """Draw new paths for these ``people``, and list their changes after the first ``used``.

    Each piece of a record gets ``per_piece`` more candidates on average, however short it is.

    Returns
    -------
    The array of changes, which may have grown, and how much of it is now used. Also the first piece
    through which some person had no path, or NONE. Such a person keeps the old one.
    """
    now, first_stuck = np.empty(contagion.wiring.starts.shape[1] - 1, np.int64), NONE
    for person in people:
        record = records.of_person[person]
        pieces = records.pieces[records.offsets[record] : records.offsets[record + 1]]
        path = paths.changes[paths.begin[person] : paths.end[person]]
        start = contagion.moves.first_phase[paths.first_state[person]]

        around = surroundings_of(contagion, paths, person, now)
        points = _candidates(pieces, path, around, per_piece, rng)
        weights = _filter_forwards(contagion, records, pieces, around, points, start)
        if weights[-1].sum() > 0:
            path = _draw_backwards(contagion, records, pieces, around, points, weights, rng)
            _tell_fellows(contagion, paths, person, path, around)
        elif first_stuck == NONE:
            first_stuck = records.offsets[record] + _where_stuck(points, weights)

        paths = _with_room(paths, used + len(path))
        paths.begin[person], paths.end[person] = used, used + len(path)
        for change in path:
            change.person = person
            paths.changes[used] = change
            used += 1
    return paths.changes, used, first_stuck


@Part
def _candidates(
    pieces: np.ndarray,
    path: np.ndarray,
    around: Surroundings,
    per_piece: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """The times of the ``path``'s changes, the new candidates and the pieces' ends, in order."""
    span, paces = pieces[-1].until, np.zeros(len(around.changes) + 1)
    for row in range(len(paces)):
        for reaction in range(around.own_rate.shape[1]):
            paces[row] = max(paces[row], PACE * around.own_rate[row, reaction])
        paces[row] = min(paces[row], 1 / (CLOSEST * span))
    expected = paces.max() * span + per_piece * len(pieces)
    # Chance gives more new ones than this less than once in 10²⁰ draws.
    room = int(expected + 10 * np.sqrt(expected)) + 40
    points = np.empty(room + len(path) + len(pieces), POINT)

    count, own, row, since = 0, 0, 0, 0.0
    for number in range(len(pieces)):
        piece, now = pieces[number], since
        wait = np.inf if piece.is_still else rng.standard_exponential()  # in units of 1/c
        while True:
            stay = paces[row] + per_piece / (piece.until - since)
            old = path[own].time if own < len(path) else np.inf
            new = now + wait / stay if room else np.inf
            time = min(old, new, piece.until, around.times[row])
            wait, now = wait - (time - now) * stay, time
            if time < min(old, new, piece.until):  # a fellow changes, and c with them
                row += 1
                continue
            point, count = points[count], count + 1
            point.time, point.piece, point.stay, point.row = time, number, stay, row
            point.ends_piece = min(old, new) > time
            if point.ends_piece:
                break
            if old == time:
                own += 1
            else:
                wait, room = rng.standard_exponential(), room - 1
        since = piece.until
    return points[:count]


@Part
def _filter_forwards(
    contagion: Contagion,
    records: Records,
    pieces: np.ndarray,
    around: Surroundings,
    points: np.ndarray,
    start: int,
) -> np.ndarray:
    """The weight of each rung and phase just before each point, and after the last.

    Rungs count from the lowest of their piece.
    """
    moves, rungs = contagion.moves, 1
    for piece in pieces:
        rungs = max(rungs, piece.highest - piece.lowest + 1)
    weights = np.zeros((len(points) + 1, rungs, len(moves.state_of)))
    weights[0, 0, start] = 1
    logs, row, time = np.empty(around.hazard.shape[1]), 0, 0.0
    for k in range(len(points)):
        point = points[k]
        piece = pieces[point.piece]
        row = _pass_time(contagion, around, row, time, point.time, logs)
        _reweigh(moves.state_of, weights, k, logs)
        time = point.time

        if point.ends_piece:
            for rung in range(piece.due, piece.highest + 1):
                old, new = rung - piece.lowest, rung - piece.due
                for phase in range(len(moves.state_of)):
                    if piece.look == NO_LOOK or piece.look == moves.state_of[phase]:
                        weights[k + 1, new, phase] = weights[k, old, phase]
            continue
        for level in range(piece.highest - piece.lowest + 1):
            for phase in range(len(moves.state_of)):
                weights[k + 1, level, phase] += weights[k, level, phase] * point.stay
            for move in range(len(moves.reaction)):
                weight = weights[k, level, moves.before[move]]
                if weight:
                    climbs, factor = _step(contagion, records, around, piece, point, level, move)
                    if factor:
                        weights[k + 1, level + climbs, moves.after[move]] += weight * factor
    return weights


@Part
def _pass_time(
    contagion: Contagion,
    around: Surroundings,
    row: int,
    since: float,
    until: float,
    logs: np.ndarray,
) -> int:
    """Put into ``logs`` the log of each state's weight for this time, and return its last row."""
    for state in range(len(logs)):
        logs[state] = 0
    while True:
        end = min(around.times[row], until)
        for state in range(len(logs)):
            logs[state] -= around.hazard[row, state] * (end - since)
        if around.times[row] >= until:
            return row
        # A factor that all states share changes nothing, and most do share it.
        highest = 0.0
        for state in range(len(logs)):
            highest = max(highest, around.their_rate[row, state])
        for state in range(len(logs)):
            rate = around.their_rate[row, state]
            if rate < highest:
                logs[state] += np.log((rate + contagion.leak) / (highest + contagion.leak))
        row, since = row + 1, end


@Part
def _reweigh(state_of: np.ndarray, weights: np.ndarray, k: int, logs: np.ndarray) -> None:
    """Multiply the weights at point ``k`` by exp(``logs``), and scale them to a sum of 1."""
    highest, total = -np.inf, 0.0
    for level in range(weights.shape[1]):
        for phase in range(len(state_of)):
            if weights[k, level, phase]:
                highest = max(highest, logs[state_of[phase]])
    for state in range(len(logs)):
        is_possible = logs[state] > -np.inf
        logs[state] = max(np.exp(min(logs[state] - highest, 0)), TINY) if is_possible else 0.0
    for level in range(weights.shape[1]):
        for phase in range(len(state_of)):
            weights[k, level, phase] *= logs[state_of[phase]]
            total += weights[k, level, phase]
    for level in range(weights.shape[1]):
        for phase in range(len(state_of)):
            if weights[k, level, phase]:
                weights[k, level, phase] = max(weights[k, level, phase] / total, TINY)


@Part
def _step(
    contagion: Contagion,
    records: Records,
    around: Surroundings,
    piece: Element,
    point: Element,
    level: int,
    move: int,
) -> tuple[int, float]:
    """Whether a ``move`` at this ``point`` climbs a rung, and its weight, which may be 0."""
    moves, rung = contagion.moves, piece.lowest + level
    reaction, entered = moves.reaction[move], moves.state_of[moves.after[move]]
    rate = around.own_rate[point.row, reaction]
    rate = exactly(contagion, rate, around.own_causes[point.row, reaction]) + contagion.leak
    if entered == moves.state_of[moves.before[move]] or records.is_free[rung, entered]:
        return 0, rate
    return 1, rate * records.climb[rung, entered] * (rung < piece.highest)


@Part
def _draw_backwards(
    contagion: Contagion,
    records: Records,
    pieces: np.ndarray,
    around: Surroundings,
    points: np.ndarray,
    weights: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """The changes of a path that is drawn from the filtered ``weights``."""
    moves, path, first = contagion.moves, np.empty(len(points), CHANGE), len(points)
    level, phase = divmod(_pick(weights[-1].ravel(), rng), len(moves.state_of))
    # The ways into a phase: each move on its rung, each move from the rung below, and staying.
    count = len(moves.reaction)
    ways = np.empty(2 * count + 1)
    for k in range(len(points) - 1, -1, -1):
        point = points[k]
        piece = pieces[point.piece]
        if point.ends_piece:
            level += piece.due - piece.lowest
            continue
        ways[:] = 0
        ways[-1] = weights[k, level, phase] * point.stay
        for move in range(count):
            for below in range(min(level + 1, 2) if moves.after[move] == phase else 0):
                rung = level - below
                climbs, factor = _step(contagion, records, around, piece, point, rung, move)
                if climbs == below:
                    ways[below * count + move] = factor * weights[k, rung, moves.before[move]]
        below, move = divmod(_pick(ways, rng), count)
        if below < 2:
            first -= 1
            _describe(moves, around, point, move, path[first])
            level, phase = level - below, moves.before[move]
    return path[first:]


@Part
def _describe(
    moves: Moves, around: Surroundings, point: Element, move: int, change: Element
) -> None:
    """Fill in the ``change`` that a ``move`` makes at a ``point``. Rivals add to its rate."""
    change.time, change.left, change.entered = point.time, moves.before[move], moves.after[move]
    change.rate, change.causes = 0, 0
    for rival in range(len(moves.reaction)):
        if moves.before[rival] == change.left and moves.after[rival] == change.entered:
            change.rate += around.own_rate[point.row, moves.reaction[rival]]
            change.causes += around.own_causes[point.row, moves.reaction[rival]]


@Part
def _where_stuck(points: np.ndarray, weights: np.ndarray) -> int:
    """The piece of the point after which no phase has any weight left."""
    k = 0
    while weights[k + 1].sum() > 0:
        k += 1
    return points[k].piece


@Part
def _pick(weights: np.ndarray, rng: np.random.Generator) -> int:
    """A place, drawn in proportion to its weight."""
    left, chosen = rng.random() * weights.sum(), 0
    for place in range(len(weights)):
        if weights[place] and left >= 0:
            left, chosen = left - weights[place], place
    return chosen


@Part
def _tell_fellows(
    contagion: Contagion, paths: Paths, person: int, path: np.ndarray, around: Surroundings
) -> None:
    """Give each change of a fellow the total rate that it has beside the person's new ``path``."""
    state, own = paths.first_state[person], 0
    for row in range(len(around.changes)):
        while own < len(path) and path[own].time < around.times[row]:
            state, own = contagion.moves.state_of[path[own].entered], own + 1
        change = paths.changes[around.changes[row]]
        change.rate, change.causes = around.their_rate[row, state], around.their_causes[row, state]


@Part
def _with_room(paths: Paths, needed: int) -> Paths:
    """The same ``paths``, with room for so many changes."""
    if needed <= len(paths.changes):
        return paths
    changes = np.empty(2 * needed, CHANGE)
    for number in range(len(paths.changes)):
        changes[number] = paths.changes[number]
    return Paths(paths.first_state, paths.begin, paths.end, changes)
