"""Events that the process cannot produce: those that a tie explains, and a refusal of the rest."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..reading.events.columns import OUT_OF_SCOPE
from ..reading.events.observations import Observations
from ..simulation.events.items import Items
from .outbreaks import Outbreak


def defer_ties(outbreaks: list[Outbreak], possible: np.ndarray) -> list[Outbreak] | None:
    """Put each impossible event after the possible ones of its time, which may have caused it.

    So the order of events at one time follows from the process, and not from the table's rows.
    None means that there is no such event.
    """
    ends = np.cumsum([len(x.events) for x in outbreaks])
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
    """Name the first event that the process cannot produce, and what would let it."""
    places, times, turns = (
        np.concatenate([getattr(x, field) for x in outbreaks])
        for field in ("events", "times", "turns")
    )
    moments = {"run": seen.outbreaks[places], "node": seen.nodes[places], "time": times}
    is_second = pd.DataFrame(moments | {"turn": turns}).duplicated().to_numpy()
    if not (wrong := np.flatnonzero(~possible | is_second)).size:
        return
    # A change that no reaction makes comes first, since the lack of a cause may follow from it.
    states = items.process.states
    arrows = [
        states.index(x.source) * len(states) + states.index(x.target)
        for x in items.process.reactions
    ]
    has_arrow = np.isin(left[wrong] * len(states) + seen.states[places[wrong]], arrows)
    wrong = wrong[np.argsort(has_arrow & ~is_second[wrong], kind="stable")]
    place = places[wrong[0]]
    old, new = states[left[wrong[0]]], states[seen.states[place]]
    routes = [x for x in items.process.reactions if (x.source, x.target) == (old, new)]
    zeros = sorted({name for x in routes for name in x.names if fixed.get(name) == 0})
    if is_second[wrong[0]] and step:
        cause = (
            "changes twice in one step. Move the later change on by one step, or, "
            "if the times are finer, shorten the step."
        )
    elif is_second[wrong[0]]:
        cause = "changes twice at one time. A row is repeated, or one of the times is wrong."
    elif old == new:
        cause = f"enters {new}, but is in it already. A row is repeated, or one is missing."
    elif not routes:
        cause = (
            f"goes from {old} to {new}, and no reaction does that. The time of a change before it "
            f"may be blank or too late, or the process may lack a reaction. {OUT_OF_SCOPE}"
        )
    else:
        cause = (
            f"goes from {old} to {new} when no reaction could cause that. A contact or an earlier "
            f'case may be missing. To allow for causes from outside, add "{old} -> {new}" = '
            '"outside" to the process, with a first guess under [parameters]. That does not make '
            "up for missing cases: if some are missing, the rates of spread come out too low."
        )
        if not outbreaks[seen.outbreaks[place]].first:
            cause += " Nobody is a case at the start. Without --from, the earliest cases are."
        if zeros:
            cause += f" Or the events contradict the fixed value 0 of {' and '.join(zeros)}."
    more = "1 more event" if len(wrong) == 2 else f"{len(wrong) - 1:,} more events"
    others = f" {more} cannot happen either." * (len(wrong) > 1)
    person = items.structure.labels[seen.nodes[place]]
    raise InputError(f"{seen.place.format(seen.rows[place])}: {person!r} {cause}{others}")
