"""The span of each outbreak: the time during which its people were watched.

An outbreak starts at ``t_min``, or else with its own first row. It ends at ``t_max``, or else when
it has lasted as long as the longest one. An outbreak with no row has the span of the others.
"""

from typing import Any, NamedTuple

import numpy as np

from ..common.errors import InputError
from ..reading.events.observations import Observations
from .clock import FURTHEST, Clock

STAGGERED = (
    "The outbreaks start at different times, and the table does not say when each stopped being "
    "watched. Each is given the length of the longest. If all were watched until one time, give "
    "it as `t_max`."
)


class Spans(NamedTuple):
    """Each outbreak's start and end on the :class:`Clock`."""

    starts: np.ndarray
    ends: np.ndarray


def find_spans(
    seen: Observations, clock: Clock, t_min: Any, t_max: Any, acts_unseeded: bool
) -> Spans:
    """When each outbreak was watched, from the table and the arguments ``t_min`` and ``t_max``.

    ``acts_unseeded`` says whether anything can happen while all are in the first state.
    """
    times = clock.from_table(seen.times)
    if np.abs(times).max() > FURTHEST:
        place = seen.where(np.abs(times).argmax())
        raise InputError(f"{place} has a time beyond {FURTHEST:g}, which a fit cannot take.")
    starts, lasts = np.full(len(seen.names), np.inf), np.full(len(seen.names), -np.inf)
    np.minimum.at(starts, seen.outbreaks, times)
    np.maximum.at(lasts, seen.outbreaks, times)

    if t_min is not None:
        starts[:] = clock.from_argument("t_min", t_min)
    is_blank = np.isinf(starts)
    if is_blank.any():
        if acts_unseeded and np.ptp(starts[~is_blank]):
            raise InputError(
                f"Nothing happened in outbreak {seen.names[is_blank.argmax()]}, and the others "
                "have their first changes at different times. So the table does not show when "
                "the observation began. Give that as `t_min`."
            )
        starts[is_blank] = starts.min()

    if t_max is not None:
        end = clock.from_argument("t_max", t_max)
        if late := np.count_nonzero(starts >= end):
            seen.notes.append(
                f"`t_max` leaves out {late:,} of the {len(starts):,} outbreaks, which had "
                "not begun by then. It is one time for all, and not a length of follow-up."
            )
        return Spans(starts, starts.clip(end))
    if np.ptp(starts) and not seen.is_look.all():
        seen.notes.append(STAGGERED)
    # Rounding must not put an outbreak's end before its own last row.
    return Spans(starts, np.maximum(starts + (lasts - starts).max(initial=0), lasts))
