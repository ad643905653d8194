"""Timed contacts, cut into slices of time within which nothing changes.

A slice is a window, or one timestamp, or the time between two starts or ends of contacts. Three
nodes form a triangle while all three of their links are in one slice.
"""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from ..common.errors import InputError
from .graph import closed_wedges, ranks_by_degree
from .groups import Groups, from_rows, from_sizes
from .keys import distinct, pack, sorted_columns

#: Whole slices are searched together, up to about this many contacts: they then fit the cache.
BATCH = 2**16
#: Keeps 0.3 / 0.1 from rounding down into the window before.
NUDGE = 1e-9
#: The most contacts, each counted once in each of its slices, and the most cliques in a batch.
MAX_SLICED, MAX_CLIQUES = 500_000_000, 1_000_000


class Slices:
    """The slices of these ``contacts``, with windows of ``window`` seconds if that is given.

    Without a window or an end, a contact lasts for the ``stamp``, or else for the smallest gap.
    """

    def __init__(self, contacts: Groups, window: float | None, stamp: float = 0) -> None:
        assert contacts.starts is not None
        self._members, starts, ends = contacts.members, contacts.starts, contacts.ends
        if window:
            origin = starts.min()
            starts = origin + window * np.floor((starts - origin) / window + NUDGE)
            if ends is not None:
                ends = origin + window * np.ceil((ends - origin) / window - NUDGE)
        #: When each slice starts, and when it ends.
        self.starts = distinct(starts if ends is None else np.append(starts, ends))
        gaps = np.diff(self.starts)
        if ends is None:
            smallest_gap = gaps.min() if len(gaps) else 1
            self.ends = self.starts + (window or stamp or smallest_gap)
        else:
            self.starts, self.ends = self.starts[:-1], self.starts[1:]
        self.weights = np.ones(len(self.starts)) if ends is None else gaps / (window or 1)
        self._first = self.starts.searchsorted(starts)
        self._stop = None if ends is None else self.starts.searchsorted(ends)

    @property
    def _pairs(self) -> np.ndarray:
        return self._members.reshape(-1, 2)

    def spans(self) -> tuple[np.ndarray, np.ndarray]:
        """When each contact begins to act, and when it stops."""
        if self._stop is None:
            return self.starts[self._first], self.ends[self._first]
        edges = np.append(self.starts, self.ends[-1:])
        return edges[self._first], edges[self._stop]

    def links_and_triangles(
        self, triangles: bool = True
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Batches of rows, each row with the number of a slice that holds it. Links come first."""
        rank, by_degree = ranks_by_degree(self._pairs, int(self._pairs.max()) + 1)
        bits = len(rank).bit_length()
        node = 2**bits - 1
        for numbers, pairs in self._batches():
            # With the slice in the top bits of a link's key, one search covers every slice.
            base = numbers.min()
            keys = distinct(pack([numbers - base, *sorted_columns(rank.take(pairs))], bits))
            links = np.column_stack([keys >> bits, keys & node])
            for rows in chain([links], closed_wedges(keys, bits) if triangles else []):
                yield by_degree.take(rows & node), (rows[:, 0] >> bits) + base

    def cliques(self) -> Iterator[Groups]:
        """Batches of each slice's largest sets of nodes all in contact, with their times."""
        from networkx import Graph, find_cliques

        n = int(self._pairs.max()) + 1
        for links, numbers in self.links_and_triangles(triangles=False):
            # A node in another slice is another vertex.
            vertices, ends = np.unique(numbers[:, None] * n + links, return_inverse=True)
            bits, ends = len(vertices).bit_length(), np.sort(ends.reshape(-1, 2))
            keys = pack(list(ends.T), bits)
            in_triangle = np.zeros(len(vertices), bool)
            for triangles in closed_wedges(np.sort(keys), bits):
                in_triangle[triangles] = True
            is_lone = ~in_triangle[ends].all(axis=1)
            yield from_rows(links[is_lone], **self._times(numbers[is_lone]))

            members, sizes = [], []
            for clique in find_cliques(Graph(ends[~is_lone].tolist())):
                members += clique
                sizes.append(len(clique))
                if len(sizes) > MAX_CLIQUES:
                    raise InputError(
                        f"The contacts pass the limit of {MAX_CLIQUES:,} groups at a time. "
                        "Use a shorter `window`."
                    )
            numbers, nodes = np.divmod(vertices[members], n)
            yield from_sizes(nodes, sizes, **self._times(numbers[np.cumsum(sizes, dtype=int) - 1]))

    def _times(self, numbers: np.ndarray) -> dict[str, np.ndarray]:
        """The weights, starts and ends of the slices with these ``numbers``."""
        return {name: getattr(self, name)[numbers] for name in ("weights", "starts", "ends")}

    def _batches(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The contacts of some whole slices, each once for each slice, with its slice's number."""
        first, stop, pairs, count = self._first, self._stop, self._pairs, len(self.starts)
        if (first[1:] < first[:-1]).any():
            order = np.argsort(first)
            first, stop, pairs = first[order], None if stop is None else stop[order], pairs[order]
        in_each = np.bincount(first, minlength=count)
        if stop is not None:
            in_each = np.cumsum(in_each - np.bincount(stop, minlength=count + 1)[:-1])
        if in_each.sum() > MAX_SLICED:
            raise InputError(
                f"Cut at every start and end, the contacts pass the limit of {MAX_SLICED:,} "
                "pieces. Round their times with `window`."
            )
        cuts = np.flatnonzero(np.diff(np.cumsum(in_each + 1) // BATCH)) + 1
        lasting = np.empty(0, int)
        for low, high in pairwise([0, *cuts, count]):
            new = slice(*first.searchsorted([low, high]))
            if stop is None:
                yield first[new], pairs[new]
                continue
            lasting = np.append(lasting[stop[lasting] > low], np.arange(new.start, new.stop))
            begin = first[lasting].clip(low)
            spans = stop[lasting].clip(max=high) - begin
            if spans.any():
                within = np.arange(spans.sum()) - np.repeat(np.cumsum(spans) - spans, spans)
                yield np.repeat(begin, spans) + within, np.repeat(pairs[lasting], spans, axis=0)
