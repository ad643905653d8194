"""Who is in which state at each point of a grid, as time goes on.

Planes are defined in ``bit_planes.py``, tries in ``rule.py``, and channels in ``stream.py``.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import bit_planes
from .bits import anywhere, only_bits, pack, row_words, set_bits
from .kernel import CACHED_WORDS, WORD_BITS, Planes, advance
from .stream import Channel, EventStream

#: Points in an absorbing state are dropped once that leaves at most this share of a row.
WORTH_NARROWING = 0.8
#: The search for a try that can succeed looks at this many words at a time.
SEARCH_WORDS = 2**14
#: Up to this share of busy nodes, it pays to skip the events that have an idle partner.
FEW_BUSY = 0.25
NO_SKIPPING = np.empty(0, np.uint8)


class GridPopulation:
    """A ``state`` that evolves by these ``events``. In discrete time, all nodes update at once."""

    def __init__(self, state: Planes, events: EventStream, rng: np.random.Generator) -> None:
        self.process = events.process
        self.state = state
        self.size = events.points
        self._events = events
        # Our own `acts` and `stream` lose a bit with each point that is dropped.
        self._acts = events.acts
        if events.channels:
            self._stream = events.stream
        self._rng = rng
        self._counter = rng.bit_generator.random_raw(1)
        #: The point that each bit stands for.
        self._points = np.arange(self.size)
        #: In discrete time events must not see one another, so they write to a copy.
        self._next: Planes | None = None
        if events.step:
            self._next = bit_planes.empty_planes(len(state), len(state[0]), self.size)
            self._assign(state)
        #: The last that was seen of each point, which stays true of those that were dropped.
        self._counts = np.zeros((len(self.process.states) - 1, self.size), np.int32)
        self._nodes: np.ndarray | None = None

    def revive(self, earlier: np.ndarray) -> bool:
        """Give the points that have died out an ``earlier`` state. Returns whether any had."""
        dead = self._everywhere
        for infected in self.process.infected_numbers:
            dead = dead & ~anywhere(bit_planes.in_state(self.state, infected))
        if not np.count_nonzero(dead):
            return False
        self._assign(tuple(now & ~dead | then & dead for now, then in zip(self.state, earlier)))
        return True

    @cached_property
    def _everywhere(self) -> np.ndarray:
        """A row with the bit of every point set."""
        return pack(np.ones((1, self.size), bool))[0]

    def _assign(self, state: Planes) -> None:
        """Write a ``state`` into our planes, and into their copy for discrete time."""
        copies = [self.state] if self._next is None else [self.state, self._next]
        for copy in copies:
            for plane, given in zip(copy, state):
                plane[:] = given

    def advance(self, lengths: ArrayLike, counted: ArrayLike = False) -> np.ndarray:
        """Let these times pass in turn, and give the :meth:`counts` after those that are counted.

        Times are in units of 1/μ, or numbers of steps in discrete time.
        """
        lengths, step = np.array(lengths, ndmin=1), self._events.step
        ends = lengths.astype(int).cumsum() if step else np.arange(1, len(lengths) + 1)
        stops = ends.compress(np.array(counted, ndmin=1))
        if not self._events.channels:
            return self.counts()[None].repeat(len(stops), axis=0)
        # NumPy checks one mean much sooner than a list of one.
        means = self._events.rate * (step or lengths.squeeze())
        events = self._rng.poisson(means, size=ends[-1])
        bits = WORD_BITS * self.state[0].shape[1]
        totals = np.zeros((len(stops), len(self._counts), bits), np.int32)
        busy = self._busy_nodes()
        advance(self.state, self._next, self._stream, events, self._counter, stops, totals, busy)
        if len(self._points) == self.size:
            return totals[..., : self.size].copy()
        counts = self._counts[None].repeat(len(stops), axis=0)
        counts[..., self._points] = totals[..., : len(self._points)]
        return counts

    def _busy_nodes(self) -> np.ndarray:
        """Flags for the nodes that have left the first state at some point, if they are few.

        In a large complex an event mostly waits for its rows. These flags fit the cache.
        """
        n, words = self.state[0].shape
        if words == 1 or n * words <= CACHED_WORDS or self._events.idle_nodes_act:
            return NO_SKIPPING
        busy = np.any([plane.any(axis=1) for plane in self.state], axis=0)
        return busy.view(np.uint8) if busy.mean() <= FEW_BUSY else NO_SKIPPING

    def counts(self) -> np.ndarray:
        """The number of nodes in each state but the first, at each point."""
        states, points = len(self.process.states), self._points
        self._counts[:, points] = bit_planes.count(self.state, states, len(points))
        return self._counts.copy()

    def nodes(self) -> np.ndarray:
        """Each node's state as a number, at each point. Ask once before any point is dropped."""
        if self._nodes is None:
            self._nodes = np.empty((len(self.state[0]), self.size), np.uint8)
        self._nodes[:, self._points] = bit_planes.spell(self.state, len(self._points))
        return self._nodes

    def drop_absorbed_points(self) -> bool:
        """Drop the points in an absorbing state, since shorter rows make every event cheaper.

        Returns whether anything can still happen.
        """
        moving = set_bits(self._can_move())
        if len(moving) and row_words(len(moving)) <= WORTH_NARROWING * self.state[0].shape[1]:
            self.counts()  # which remembers those of the points that are dropped
            if self._nodes is not None:
                self.nodes()
            self._points = self._points[moving]
            self.state = _narrow(self.state, moving)
            self._next = _narrow(self._next, moving) if self._next else None
            self._acts = only_bits(self._acts, moving)
            self._stream = self._stream._replace(masks=only_bits(self._stream.masks, moving))
        return len(moving) > 0

    def _can_move(self) -> np.ndarray:
        """A row of bits, for the points at which some try would succeed."""
        present: dict[int, np.ndarray] = {}
        moving = np.zeros_like(self.state[0][0])
        # Lone nodes come first: they are the fewest rows, and mostly settle the question.
        channels = self._events.channels
        for number in np.argsort([channel.rows.start for channel in channels], kind="stable"):
            channel = channels[number]
            possible = self._acts[number] & ~moving
            for state in reversed(channel.needs):
                if possible.any():
                    if state not in present:
                        present[state] = anywhere(bit_planes.in_state(self.state, state))
                    possible &= present[state]
            if possible.any():
                moving |= self._search(channel, possible)
        return moving

    def _search(self, channel: Channel, possible: np.ndarray) -> np.ndarray:
        """Those of the ``possible`` points at which a try of this channel finds its states."""
        sites = self._events.sites
        if channel.rows == sites.kinds[0]:
            return possible
        rows, batch = sites.rows[channel.rows], SEARCH_WORDS // len(possible)
        found = np.zeros_like(possible)
        for start in range(0, len(rows), batch):
            hits = possible
            for state, nodes in zip(channel.needs, rows[start : start + batch].T):
                of_nodes = tuple(plane[nodes] for plane in self.state)
                hits = hits & bit_planes.in_state(of_nodes, state)
            found |= anywhere(hits)
            if (found == possible).all():
                break
        return found


def _narrow(state: Planes, bits: np.ndarray) -> Planes:
    return tuple(only_bits(plane, bits) for plane in state)
