"""Who is in which state when an outbreak starts."""

import numpy as np

from ..common.errors import InputError
from ..process import Process
from ..reading.events.observations import Observations


def first_states(seen: Observations, places: np.ndarray, process: Process) -> dict[int, int]:
    """The state of each node that has rows at these ``places``, which are in order of time."""
    latest_moment: dict[int, tuple[float, bool]] = {}
    latest_places: dict[int, list[int]] = {}
    for place in places.tolist():
        node, moment = int(seen.nodes[place]), (seen.times[place], seen.is_opening[place])
        if latest_moment.get(node) != moment:
            latest_moment[node] = moment
            latest_places[node] = []
        latest_places[node].append(place)
    return {node: _last_state(seen, latest, process) for node, latest in latest_places.items()}


def _last_state(seen: Observations, places: list[int], process: Process) -> int:
    """The state that one person's rows at one time end in. The reactions say, and not the order."""
    states = set(seen.states[places].tolist())
    # A person is in the first state before any other, unless a schedule put them there.
    if len(states) > 1:
        scheduled_rows = {row for _, row in seen.interventions}
        if scheduled_rows.isdisjoint(seen.rows[places].tolist()):
            states.discard(0)
    names = {process.states[state] for state in states}
    last = names - {
        reaction.source
        for reaction in process.reactions
        if reaction.source in names and reaction.target in names
    }
    if len(last) != 1:
        raise InputError(
            f"{seen.where(max(places, key=seen.rows.item))}: one person enters "
            f"{' and '.join(sorted(names))} at the same time, and the reactions do not say which "
            "came last. Keep only the state in which that person starts."
        )
    return process.states.index(last.pop())
