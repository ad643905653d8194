"""One stream of events that serves every point of a grid.

Events come at the grid's largest rates, each with a random mark between 0 and 1. A point takes
the events whose mark is below its own rate over the largest, which thins them to that rate. Those
ratios are the *levels*. A *channel* is one reaction, with its partners in one order.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.errors import InputError
from ...process import Process
from ...structure.random import ALMOST_ONE
from .bit_planes import digits, where_clear, where_set
from .bits import pack
from .kernel import BUCKETS, PATTERNS, Stream
from .reaction_sites import ReactionSites

#: Above every mark.
NEVER = 2


class Channel(NamedTuple):
    """A reaction on a complex. States are given by their numbers."""

    #: The states that the three nodes of a try must be in, and the one that the first then takes.
    needs: tuple[int, int, int]
    target: int
    #: Its rows among the sites.
    rows: slice
    #: Its rate at each point. In discrete time, its chance in a step over the step's length.
    rate: np.ndarray


class EventStream:
    """What can happen on a complex under ``rates``, which have a row for each reaction.

    With a ``step``, time is discrete. Nothing here changes in a run, so runs can share it.
    """

    def __init__(
        self, process: Process, sites: ReactionSites, rates: np.ndarray, step: float | None = None
    ) -> None:
        self.process = process
        self.sites = sites
        self.step = step
        self.points = rates.shape[1]
        self.channels = _list_channels(process, rates, sites, step)
        if self.channels:
            self.stream, self.rate = _make_stream(self.channels, sites, len(process.states), step)
        #: Whether a node in the first state can change by itself, or be a partner.
        self.idle_nodes_act = any(0 in channel.needs[1:] for channel in self.channels)
        by_channel = np.reshape([channel.rate for channel in self.channels], (-1, self.points))
        #: For each channel, the points at which its rate is not zero.
        self.acts = pack(by_channel > 0)


def _list_channels(
    process: Process, rates: np.ndarray, sites: ReactionSites, step: float | None
) -> list[Channel]:
    """The channels that can act. ``step`` is the length of a step in discrete time."""
    number = process.states.index
    channels = []
    for reaction, rate in zip(process.reactions, rates):
        rows = sites.kinds[len(reaction.partners)]
        if rows.start == rows.stop or not rate.any():
            continue
        chance = step * rate.max() * sites.heaviest(rows) if step else 0
        if chance > 1:
            raise InputError(
                f"In discrete time the rates are probabilities, and that of {reaction.text!r} "
                f"reaches {chance:.3g}. Lower `mu`."
            )
        partners = reaction.partners or (reaction.source,)
        first, second = number(partners[0]), number(partners[-1])
        # Unlike partners can sit either way round. At most one of the two orders matches.
        for order in dict.fromkeys([(first, second), (second, first)]):
            needs = number(reaction.source), *order
            channels.append(Channel(needs, number(reaction.target), rows, rate))
    return channels


def _make_stream(
    channels: Sequence[Channel], sites: ReactionSites, states: int, step: float | None
) -> tuple[Stream, float]:
    """The stream at the grid's largest rates, and its total rate."""
    rates = [channel.rate for channel in channels]
    tops = np.array([rate.max() for rate in rates])
    per_step = chances = np.empty(0)
    if step and sites.is_weighted:
        # The heaviest row needs the most tries for its weight. The kernel thins those of the rest.
        heaviest = np.array([sites.heaviest(channel.rows) for channel in channels])
        chances = step * tops
        tops = _poisson_rate(tops * heaviest, step) / heaviest
        per_step = step * tops
    elif step:
        rates = [_poisson_rate(rate, step) for rate in rates]
        tops = _poisson_rate(tops, step)

    firsts = np.array([channel.rows.start for channel in channels], float)
    ends = np.array([channel.rows.stop for channel in channels], float)
    shares = tops * (ends - firsts)
    total = shares.sum()
    levels, reached, lookup = _thinning(rates, always=len(per_step) > 0)
    patterns = np.array([_patterns(channel, digits(states)) for channel in channels])
    stream = Stream(
        short_sites=sites.rows_if(np.uint16),
        long_sites=sites.rows_if(np.int32),
        starts=(shares.cumsum() - shares) / total,
        firsts=firsts,
        scales=(ends - firsts) * total / shares,
        lasts=np.nextafter(ends, 0),
        levels=np.concatenate(levels),
        masks=pack(np.concatenate(reached)),
        patterns=patterns.repeat([len(its_levels) for its_levels in levels], axis=0),
        lookup=lookup,
        edges=sites.edges,
        guide=sites.guide,
        per_step=per_step,
        chances=chances,
    )
    return stream, total


def _poisson_rate(rate: np.ndarray, step: float) -> np.ndarray:
    """The rate at which a step holds at least one event with probability step·rate."""
    return -np.log1p(-np.minimum(step * rate, ALMOST_ONE)) / step


def _patterns(channel: Channel, planes: int) -> np.ndarray:
    """The words with which the kernel tests a try's three nodes, and then changes the first."""
    matches = [where_clear(state, planes) for state in channel.needs]
    change = where_set(channel.needs[0] ^ channel.target, planes)
    return np.array([*matches, change]).reshape(len(PATTERNS) * planes)


def _thinning(rates: Sequence[np.ndarray], always: bool) -> tuple[list, list, np.ndarray]:
    """Each channel's levels and the points that reach them, and the ``lookup`` of a stream.

    If all points have the same rates, nothing needs thinning, unless ``always``.
    """
    if not always and all(rate.min() == rate.max() for rate in rates):
        return [[1.0]] * len(rates), [[rate > 0] for rate in rates], np.empty(0, np.int32)
    lowest_marks = np.arange(BUCKETS + 1) / BUCKETS  # a weighted mark can be 1
    levels: list[np.ndarray] = []
    reached, lookup = [], []
    for rate in rates:
        relative = rate / rate.max()
        # The last level, which no point reaches, stops the search for a mark above all others.
        distinct = np.append(np.unique(relative), NEVER)
        first_level = sum(len(earlier) for earlier in levels)
        lookup.append(first_level + distinct.searchsorted(lowest_marks, side="right"))
        reached.append(relative >= distinct[:, None])
        levels.append(distinct)
    return levels, reached, np.concatenate(lookup, dtype=np.int32)
