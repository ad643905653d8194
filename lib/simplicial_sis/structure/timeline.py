"""Contacts as they happened: when each link, triangle and group acts.

Times are in seconds from the record's start. A group that has no times acts throughout.
"""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, combinations
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import InputError, ModelWarning
from ..common.machine import require_memory
from ..common.times.calendar import NUMBERS, READ_AGAIN
from ..common.units import Unit, as_duration
from ..process.infectivity import rescale
from .complex import Complex
from .faces import held_by_each
from .groups import Groups, joined, merge_repeats, selected
from .holding import holders
from .keys import keys_of
from .shutdowns import NO_SHUTDOWN, Shutdown
from .sites import sites_of

BYTES_PER_SPAN = 100
#: A record that lasts less than this share of the unit of time may not count seconds.
SHORT = 0.1


class Spans(NamedTuple):
    """The times during which sites act, by site and then by time. Those of a site never touch."""

    sites: np.ndarray
    starts: np.ndarray
    ends: np.ndarray


class Timeline:
    """The record of a ``structure`` that was read with times. It begins at ``origin``."""

    def __init__(self, structure: object) -> None:
        if not (
            isinstance(structure, Complex) and structure.listing and structure.listing.is_timed
        ):
            raise InputError(
                "This structure has no times, so it cannot be played as it happened. Drop `timed`, "
                "or give a file of timed contacts."
            )
        self._structure, self._listing = structure, structure.listing
        self.calendar = self._listing.calendar
        self.calendar.require_lengths(READ_AGAIN)
        if self._listing.contacts.weights is not None:
            message = (
                "Played in time, each contact acts for as long as it lasts, without its weight."
            )
            warnings.warn(message, ModelWarning, stacklevel=2)
        groups, slices = self._listing.groups, []
        starts, ends = np.full((2, len(groups)), np.nan)
        if groups.starts is not None:
            # Some groups may have a start and an end, others a stamp, and yet others no time.
            lasts = np.isfinite(ends if groups.ends is None else groups.ends)
            stamped = ~lasts & np.isfinite(groups.starts)
            for chosen, part in (lasts, groups), (stamped, replace(groups, ends=None)):
                if chosen.any():
                    slices.append(self._listing.sliced(selected(part, chosen)))
                    starts[chosen], ends[chosen] = slices[-1].spans()
        if len(self._listing.contacts):
            slices.append(self._listing.slices)
        self.origin = min(part.starts[0] for part in slices)
        end = max(part.ends[-1] for part in slices)
        #: The record repeats after this long.
        self.period = float(end - self.origin)
        self._has_times = np.isfinite(starts)
        starts, ends = np.nan_to_num(starts, nan=self.origin), np.nan_to_num(ends, nan=end)
        self._listed = replace(groups, starts=starts, ends=ends)
        self._known: dict[tuple, Spans] = {}

    def spans(self, site: str, shutdown: Shutdown = NO_SHUTDOWN) -> Spans:
        """When the ``"links"``, ``"triangles"`` or ``"groups"`` act under a ``shutdown``."""
        if (site, shutdown) not in self._known:
            sites = sites_of(self._structure, site)
            if site == "groups":
                numbers, starts, ends = self._union(self._of_groups(shutdown))
            else:
                rows = getattr(self._structure, site)
                faces = self._of_faces(rows.shape[1], shutdown, self._structure.hypergraph)
                keys, starts, ends = self._union(faces)
                numbers = keys_of(rows).searchsorted(keys)
            kept = ~shutdown.stops(sites, self._structure)[numbers]
            numbers = numbers.astype(np.int32)
            self._known[site, shutdown] = Spans(numbers[kept], starts[kept], ends[kept])
        return self._known[site, shutdown]

    def spans_in_closed(self, site: str, shutdown: Shutdown) -> Spans:
        """When links or triangles lie in groups that the ``shutdown`` closes by size or kind."""
        rows, listed = getattr(self._structure, site), self._listed
        size = rows.shape[1]
        is_holder = holders(listed, size, self._structure.hypergraph)
        of_listed = _faces(listed, is_holder & shutdown.closes(listed), size)
        of_cliques = _faces(self._cliques, shutdown.closes(self._cliques), size)
        keys, starts, ends = self._union(chain(of_listed, of_cliques))
        return Spans(keys_of(rows).searchsorted(keys), starts, ends)

    def seconds_within(self, site: str, spans: Spans, start: float, end: float) -> np.ndarray:
        """How long each site's ``spans`` last between two times of the record, which repeats."""
        sites, starts, ends = spans
        (first_lap, since), (last_lap, until) = divmod(start, self.period), divmod(end, self.period)
        lengths = (last_lap - first_lap) * (ends - starts)
        lengths += np.clip(until, starts, ends) - np.clip(since, starts, ends)
        return np.bincount(sites, lengths, minlength=len(sites_of(self._structure, site)))

    def warn_of_untimed(self) -> None:
        """Say what has no times of its own: groups, which always act, and filled triangles."""
        structure = self._structure
        if count := int((~self._has_times).sum()):
            message = f"{count:,} of the groups have no times, so they act day and night."
            with suppress(InputError):  # they may be too large to split
                timed = self._of_faces(2, NO_SHUTDOWN, hypergraph=False, among=self._has_times)
                without = 2 * self._mean_active(self._union(timed))
                message += (
                    f" With them a node has {self.neighbours:.3g} neighbours at a time on average, "
                    f"and without them {without:.3g}."
                )
            message += (
                " They enter k and kΔ, so the same λ and λΔ mean lower rates on the timed "
                "contacts. Compare runs at the same β and βΔ, or give the groups times."
            )
            warnings.warn(message, ModelWarning, stacklevel=2)
        if not structure.faces_follow_listing:
            count = len(structure.triangles) - len(np.unique(self.spans("triangles").sites))
            if count:
                message = f"{count:,} filled triangles have no times, so they never act."
                warnings.warn(message, ModelWarning, stacklevel=2)

    @cached_property
    def k(self) -> float:
        """The mean over nodes and time of the active links."""
        return 2 * self._mean_active(self.spans("links"))

    @cached_property
    def k_delta(self) -> float:
        """The mean over nodes and time of the active triangles."""
        return 3 * self._mean_active(self.spans("triangles"))

    @cached_property
    def neighbours(self) -> float:
        """The mean over nodes and time of the others with whom a node shares an active group."""
        if not self._structure.hypergraph:
            return self.k
        return 2 * self._mean_active(self._union(self._of_faces(2, NO_SHUTDOWN, hypergraph=False)))

    def betas(self, lam: Any, lam_delta: Any, in_groups: bool) -> tuple[Any, Any]:
        """β/μ and βΔ/μ, from the mean degrees over time."""
        k = self.neighbours if in_groups else self.k
        return rescale(lam, lam_delta, k, self.k_delta if np.any(lam_delta) else 1)

    def _mean_active(self, spans: Spans) -> float:
        """The number of sites that act at a time, for each node, on average over the record."""
        return float((spans.ends - spans.starts).sum() / self.period / self._structure.n)

    @cached_property
    def _cliques(self) -> Groups:
        """The largest sets of nodes that are all in contact, in each slice of time."""
        return joined(list(self._listing.slices.cliques()) if len(self._listing.contacts) else [])

    def _of_groups(self, shutdown: Shutdown) -> Iterator[tuple]:
        """The number of a distinct group, with the start and the end, for each time that it met."""
        merged, places = self._listing.merged
        of_cliques = len(merged) + merge_repeats(self._cliques)[1]
        for groups, numbers in (self._listed, places), (self._cliques, of_cliques):
            if (kept := ~shutdown.closes(groups)).any():
                yield numbers[kept], *_times(groups, kept)

    def _of_faces(
        self, size: int, shutdown: Shutdown, hypergraph: bool, among: Any = True
    ) -> Iterator[tuple]:
        """The key of a link or a triangle, with a start and an end for each time that it met.

        They come from the contacts, and from the listed groups that are ``among`` those wanted.
        """
        listed, contacts = self._listed, self._listing.contacts
        is_open = among & holders(listed, size, hypergraph) & ~shutdown.closes(listed)
        yield from _faces(listed, is_open, size)
        if shutdown.larger_than < np.inf:
            yield from _faces(self._cliques, ~shutdown.closes(self._cliques), size)
        elif len(contacts) and size == 2:
            yield keys_of(contacts.members.reshape(-1, 2)), *self._listing.slices.spans()
        elif len(contacts):
            slices = self._listing.slices
            for rows, numbers in slices.links_and_triangles():
                if rows.shape[1] == size:
                    yield keys_of(rows), slices.starts[numbers], slices.ends[numbers]

    def _union(self, batches: Iterator[tuple]) -> Spans:
        """Join the spans of one site that overlap or touch."""
        nothing = np.empty(0, int), np.empty(0), np.empty(0)
        sites, starts, ends = map(np.concatenate, zip(nothing, *batches))
        # With starts and ends each in order, a gap shows as a start after the end before it.
        starts, ends = (times[np.lexsort((times, sites))] - self.origin for times in (starts, ends))
        sites.sort()
        is_first = np.ones(len(sites), bool)
        is_first[1:] = (sites[1:] != sites[:-1]) | (starts[1:] > ends[:-1])
        starts, ends = starts[is_first], ends[np.roll(is_first, -1)]
        return Spans(*(part[starts < ends] for part in (sites[is_first], starts, ends)))


def refuse_timed_weights(timed: bool, weights: bool | None) -> None:
    """Refuse to play contacts in time and to weigh them too, which would count them twice."""
    if timed and weights:
        raise InputError("A timed contact weighs as much as it lasts. Drop `weights`.")


def timeline_for(structure: object, unit: Unit, timed: bool, has_begin: bool) -> Timeline | None:
    """The structure's record, if it is played ``timed``. It refuses what does not go with that."""
    if not timed:
        if has_begin:
            raise InputError("`begin` is a place in a record of contacts. Add `timed=True`.")
        return None
    timeline = Timeline(structure)
    if unit.text is None:
        raise InputError("`timed` needs `unit`: how long one unit of time lasts, as 2h.")
    timeline.warn_of_untimed()
    calendar = timeline.calendar
    if calendar.kind == NUMBERS and not calendar.tick and timeline.period < SHORT * unit.seconds:
        message = (
            f"The record of contacts lasts only {as_duration(timeline.period)}, against a unit of "
            f"{unit.text}, since its numbered times were taken as seconds. If they count days or "
            'slots, say how long one lasts when you read them, as in `tick="1d"`.'
        )
        warnings.warn(message, ModelWarning, stacklevel=2)
    return timeline


def _faces(groups: Groups, chosen: np.ndarray, size: int) -> Iterator[tuple]:
    """The keys of the chosen groups' links or triangles, each with its group's times."""
    needed = BYTES_PER_SPAN * held_by_each(groups, size)[chosen].sum()
    require_memory(needed, "Splitting these timed groups", "Use a reaction in groups.")
    for members in np.unique(groups.sizes[chosen & (groups.sizes >= size)]):
        here = chosen & (groups.sizes == members)
        corners = np.array(list(combinations(range(members), size)))
        rows = selected(groups, here).members.reshape(-1, members)[:, corners]
        starts, ends = _times(groups, here)
        keys = keys_of(rows.reshape(-1, size))
        yield keys, starts.repeat(len(corners)), ends.repeat(len(corners))


def _times(groups: Groups, chosen: np.ndarray) -> list[np.ndarray]:
    """The starts, and the ends, of the ``chosen`` groups."""
    return [np.asarray(times)[chosen] for times in (groups.starts, groups.ends)]
