"""Events that the process cannot produce: those that a tie explains, and a refusal of the rest."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..process import Process
from ..reading.events.columns import IF_UNSEEN
from ..reading.events.observations import Observations
from ..simulation.events.items import Items
from .outbreaks import Outbreak


def defer_ties(outbreaks: list[Outbreak], possible: np.ndarray) -> list[Outbreak] | None:
    """Put each impossible event after the possible ones of its time, which may have caused it.

    So the order of events at one time follows from the process, and not from the table's rows.
    None means that there is no such event.
    """
    ends = np.cumsum([len(outbreak.events) for outbreak in outbreaks])
    deferred, has_changed = [], False
    for outbreak, is_possible in zip(outbreaks, np.split(possible, ends[:-1])):
        times, turns = outbreak.times, outbreak.turns.copy()
        for time in np.unique(times[~is_possible]):
            is_last = (times == time) & (turns == turns[times == time].max())
            if (is_last & is_possible).any() and (is_last & ~is_possible).any():
                turns[is_last & ~is_possible] += 1
                has_changed = True
        order = np.lexsort((turns, times))
        deferred.append(outbreak._replace(events=outbreak.events[order], turns=turns[order]))
    return deferred if has_changed else None


def check_causes(
    seen: Observations,
    outbreaks: list[Outbreak],
    possible: np.ndarray,
    left: np.ndarray,
    items: Items,
    step: float,
    fixed: Mapping[str, float],
) -> None:
    """Refuse the first event that the process cannot produce, and say what would let it.

    For each event, ``possible`` says whether it has a rate, and ``left`` has the state before it.
    """
    places = np.concatenate([outbreak.events for outbreak in outbreaks])
    is_second = _is_second_change(seen, outbreaks, places)
    wrong = np.flatnonzero(~possible | is_second)
    if not wrong.size:
        return

    # A change that no reaction makes comes first, since the lack of a cause may follow from it.
    process, wiring = items.process, items.wiring
    has_reaction = np.zeros((len(process.states), len(process.states)), bool)
    has_reaction[wiring.source, wiring.target] = True
    lacks_only_a_cause = has_reaction[left[wrong], seen.states[places[wrong]]] & ~is_second[wrong]
    event = wrong[lacks_only_a_cause.argmin()]
    place = places[event]
    old, new = process.states[left[event]], process.states[seen.states[place]]

    if is_second[event] and step:
        cause = (
            "changes twice in one step. Give `sample=True`, which lets that happen. Or move the "
            "later change on by one step, or, if the times are finer, shorten the step."
        )
    elif is_second[event]:
        cause = "changes twice at one time. A row is repeated, or one of the times is wrong."
    else:
        has_first_cases = bool(outbreaks[seen.outbreaks[place]].first)
        cause = _why_impossible(process, old, new, fixed, has_first_cases)
    if len(wrong) == 2:
        cause += " 1 more event cannot happen either."
    elif len(wrong) > 2:
        cause += f" {len(wrong) - 1:,} more events cannot happen either."
    person = items.structure.labels[seen.nodes[place]]
    raise InputError(f"{seen.place.format(seen.rows[place])}: {person!r} {cause}")


def _is_second_change(
    seen: Observations, outbreaks: list[Outbreak], places: np.ndarray
) -> np.ndarray:
    """For each event, whether its node has already changed at the same time and in that turn."""
    moments = {
        "run": seen.outbreaks[places],
        "node": seen.nodes[places],
        "time": np.concatenate([outbreak.times for outbreak in outbreaks]),
        "turn": np.concatenate([outbreak.turns for outbreak in outbreaks]),
    }
    return pd.DataFrame(moments).duplicated().to_numpy()


def _why_impossible(
    process: Process, old: str, new: str, fixed: Mapping[str, float], has_first_cases: bool
) -> str:
    """What to say, after a person's name, of a change from ``old`` to ``new`` that has no rate."""
    if old == new:
        return f"enters {new}, but is in it already. A row is repeated, or one is missing."
    routes = [
        reaction
        for reaction in process.reactions
        if reaction.source == old and reaction.target == new
    ]
    if not routes:
        return (
            f"goes from {old} to {new}, and no reaction does that. The time of a change before it "
            f"may be blank or too late, or the process may lack a reaction. {IF_UNSEEN}"
        )
    if any(route.stages > 1 and not fixed.keys() & route.names for route in routes):
        return (
            f"goes from {old} to {new} after no time at all, or at a rate of 0, and stages allow "
            "neither. One of the two times may be wrong."
        )
    cause = (
        f"goes from {old} to {new} when no reaction could cause that. A contact or an earlier "
        f'case may be missing. To allow for causes from outside, add "{old} -> {new}" = '
        '"outside" to the process, with a first guess under [parameters]. That does not make '
        "up for missing cases: if some are missing, the rates of spread come out too low. "
        "Allow for those with `reported`."
    )
    if not has_first_cases:
        cause += " Nobody is a case at the start. Without `t_min`, the earliest cases are."
    zeros = sorted({name for reaction in routes for name in reaction.names if fixed.get(name) == 0})
    if zeros:
        cause += f" Or the events contradict the fixed value 0 of {' and '.join(zeros)}."
    return cause
