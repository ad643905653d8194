"""Which items act when: with fixed weights, or switched on and off by a record of contacts.

An item is one reaction at one site, as in ``items.py``.
"""

from typing import NamedTuple

import numpy as np

from ...structure.shutdowns import Shutdown
from ...structure.timeline import Spans, Timeline
from .items import Items


class Activity(NamedTuple):
    """The items' ``weights`` at the record's start, and the switches that then change them."""

    weights: np.ndarray
    #: Ascending, within the ``period``. A switch is an item's number for on, and ~number for off.
    times: np.ndarray
    switches: np.ndarray
    period: float


def item_spans(items: Items, timeline: Timeline, shutdown: Shutdown) -> Spans:
    """When the items act, in seconds. Those of lone nodes act always, and have no spans."""
    acts = items.weights() > 0
    all_numbers, all_starts, all_ends = [np.empty(0, np.int32)], [np.empty(0)], [np.empty(0)]
    for reaction, part in zip(items.process.reactions, items.parts):
        if reaction.drivers and acts[part].any():
            sites, starts, ends = timeline.spans(reaction.site, shutdown)
            kept = acts[part][sites]
            all_numbers.append(sites[kept] + np.int32(part.start))
            all_starts.append(starts[kept])
            all_ends.append(ends[kept])
    return Spans(np.concatenate(all_numbers), np.concatenate(all_starts), np.concatenate(all_ends))


def fixed_activity(items: Items, shutdown: Shutdown) -> Activity:
    """The activity of contacts that have no times: whatever is not shut down acts always."""
    return Activity(items.weights(shutdown), np.empty(0), np.empty(0, np.int32), np.inf)


def timed_activity(items: Items, shutdown: Shutdown, timeline: Timeline, unit: float) -> Activity:
    """The activity of contacts that act only while they last. ``unit`` is the seconds in 1/μ."""
    weights = np.zeros(len(items.wiring.rows))
    for reaction, part in zip(items.process.reactions, items.parts):
        weights[part] = not reaction.drivers
    numbers, starts, ends = item_spans(items, timeline, shutdown)
    times = np.concatenate([starts, ends])
    order = times.argsort(kind="stable")
    switches = np.concatenate([numbers, ~numbers])[order]
    return Activity(weights, times[order] / unit, switches, timeline.period / unit)
