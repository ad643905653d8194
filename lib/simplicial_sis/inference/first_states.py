"""Who is in which state when an outbreak starts."""

import numpy as np

from ..common.errors import InputError
from ..process import Process
from ..reading.events.observations import Observations


def first_states(seen: Observations, places: np.ndarray, process: Process) -> dict[int, int]:
    """The state of each node that has rows at these ``places``, which are in order of time."""
    latest: dict[int, tuple[tuple, list[int]]] = {}
    for place in places.tolist():
        node, moment = int(seen.nodes[place]), (seen.times[place], seen.is_opening[place])
        if node not in latest or latest[node][0] != moment:
            latest[node] = moment, []
        latest[node][1].append(place)
    return {node: _last_state(seen, rows, process) for node, (_, rows) in latest.items()}


def _last_state(seen: Observations, places: list[int], process: Process) -> int:
    """Of one person's rows at one time, the reactions say which came last. Their order does not."""
    states = set(seen.states[places].tolist())
    # A person is in the first state before any other, unless a schedule put them there.
    if len(states) > 1 and not {seen.rows[x] for x in places} & {x for _, x in seen.interventions}:
        states -= {0}
    names = {process.states[state] for state in states}
    passed = {x.source for x in process.reactions if {x.source, x.target} <= names}
    if len(last := names - passed) != 1:
        raise InputError(
            f"{seen.place.format(max(seen.rows[places]))}: one person enters "
            f"{' and '.join(sorted(names))} at the same time, and the reactions do not say which "
            "came last. Keep only the state in which that person starts."
        )
    return process.states.index(last.pop())
