"""Groups and contacts as they were listed. Links and triangles are made from them on demand."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from ..common.errors import InputError
from ..common.times.calendar import DATES, NUMBERS, UNIX_TIMES, Calendar
from . import faces
from .contacts import Slices
from .faces import Faces, faces_in, held_by_each, merge_weights, require_room
from .graph import closed_triples
from .groups import NO_GROUPS, Groups, joined, merge_repeats, selected, weight_of_each
from .keys import keys_of, rows_of

#: What a listing makes only when it is asked for.
VIEWS = "links", "triangles", "link_weights", "triangle_weights"


@dataclass(frozen=True, eq=False)
class Listing:
    """The ``groups`` and the timed ``contacts`` among ``n`` nodes, with all their repeats.

    The groups of the ``roster_kinds`` come from a table of people, which gives them no weights.
    """

    n: int
    groups: Groups = NO_GROUPS
    contacts: Groups = NO_GROUPS
    window: float | None = None
    hypergraph: bool = False
    roster_kinds: tuple[str, ...] = ()
    #: How the file kept its times, if it said.
    stated_calendar: Calendar | None = None

    @cached_property
    def first_time(self) -> float:
        """The earliest start of a contact or a group. The listing must have times."""
        timed = [part.starts for part in (self.contacts, self.groups) if part.starts is not None]
        return float(min(np.nanmin(starts, initial=np.inf) for starts in timed))

    @property
    def calendar(self) -> Calendar:
        """What its times mean. Seconds as large as Unix times are taken for those."""
        if self.stated_calendar:
            return self.stated_calendar
        is_unix = self.is_timed and UNIX_TIMES[0] < self.first_time < UNIX_TIMES[1]
        return Calendar(DATES if is_unix else NUMBERS)

    def sliced(self, groups: Groups) -> Slices:
        """These timed ``groups``, cut into slices of time by the listing's window."""
        return Slices(groups, self.window, self.calendar.date_lasts)

    @cached_property
    def slices(self) -> Slices:
        """The contacts, cut into slices of time."""
        return self.sliced(self.contacts)

    @cached_property
    def merged(self) -> tuple[Groups, np.ndarray]:
        """The listed ``groups`` without repeats, and the place of each listed one among those."""
        return merge_repeats(self.groups)

    @cached_property
    def distinct(self) -> Groups:
        """The distinct groups: those that were listed, and then the contacts' cliques."""
        cliques = self.slices.cliques() if len(self.contacts) else ()
        batches = [merge_repeats(batch)[0] for batch in cliques]
        return joined([self.merged[0], merge_repeats(joined(batches))[0]])

    @property
    def links(self) -> np.ndarray:
        """The distinct links, a row for each."""
        return rows_of(self._link_faces.keys, 2)

    @property
    def triangles(self) -> np.ndarray:
        """The distinct triangles, a row for each."""
        return rows_of(self._triangle_faces.keys, 3)

    @property
    def link_weights(self) -> np.ndarray:
        """The total weight of each distinct link."""
        return self._link_faces.weights

    @property
    def triangle_weights(self) -> np.ndarray:
        """The total weight of each distinct triangle."""
        return self._triangle_faces.weights

    def views(self) -> dict[str, np.ndarray]:
        """The links, the triangles and their weights, by the names that a complex has for them."""
        return {name: getattr(self, name) for name in VIEWS}

    def is_from_roster(self, groups: Groups) -> np.ndarray:
        """Which of these groups come from the table of people."""
        if groups.kinds is None or not self.roster_kinds:
            return np.zeros(len(groups), bool)
        return np.isin(groups.kinds, self.roster_kinds)

    @cached_property
    def parts(self) -> tuple["Listing", "Listing"] | None:
        """What was measured and what a roster adds, if it has both. Their scales differ."""
        is_added = self.is_from_roster(self.groups)
        if not is_added.any() or (is_added.all() and not len(self.contacts)):
            return None
        roster = replace(selected(self.groups, is_added), weights=None)
        measured = replace(self, groups=selected(self.groups, ~is_added), roster_kinds=())
        return measured, Listing(self.n, roster, hypergraph=self.hypergraph)

    def roster_weight(self, size: int) -> float:
        """What a roster's group adds to each of its links or triangles: the mean of the others."""
        weights = self.parts[0]._faces(size).weights if self.parts else np.empty(0)
        if not len(weights):
            return 1.0
        return float(weights.max() * (weights / weights.max()).mean())  # their sum could overflow

    @property
    def is_timed(self) -> bool:
        """Whether any contact or group has a time."""
        return self.contacts.starts is not None or self.groups.starts is not None

    @cached_property
    def link_count(self) -> int:
        """The number of distinct links, counted without storing those of large groups."""
        if self.hypergraph or len(self.contacts) or self.is_small:
            return len(self._link_faces.keys)
        return sum(len(batch.keys) for batch in faces_in(self.merged[0], self.n, 2))

    @cached_property
    def is_small(self) -> bool:
        """Whether the links and triangles are so few that they can be made without being asked."""
        with suppress(InputError):
            few = held_by_each(self.merged[0], 3).sum() <= faces.BATCH
            return bool(few and self._link_faces and self._triangle_faces)
        return False

    def notes(self) -> dict[str, int]:
        """What making the links and triangles has merged and added."""
        if not self.is_small:
            return {}
        listed, pairs = len(self._listed_link_faces.keys), int((self.groups.sizes == 2).sum())
        triangles = int(held_by_each(self.groups, 3).sum())
        return {
            "Repeats of a link merged": pairs + len(self.contacts) - listed,
            "Repeats of a triangle merged": max(triangles - len(self._triangle_faces.keys), 0),
            "Links added as sides of triangles": len(self._link_faces.keys) - listed,
        }

    # A pickle keeps what is cached. If the packing of keys changes, give these three new names.

    @cached_property
    def _listed_link_faces(self) -> Faces:
        pairs = selected(self.merged[0], self.merged[0].sizes == 2)
        listed = Faces(keys_of(pairs.members.reshape(-1, 2)), weight_of_each(pairs))
        if self.contacts.weights is None:
            return merge_weights(chain([listed], self._in_contacts(2)), 2)
        weighed = Faces(keys_of(self.contacts.members.reshape(-1, 2)), self.contacts.weights)
        return merge_weights([listed, weighed], 2)

    def _faces(self, size: int) -> Faces:
        return self._link_faces if size == 2 else self._triangle_faces

    def _of_parts(self, size: int) -> Faces:
        measured, roster = (part._faces(size) for part in self.parts or ())
        added = Faces(roster.keys, roster.weights * self.roster_weight(size))
        return merge_weights([measured, added], size)

    @cached_property
    def _link_faces(self) -> Faces:
        if self.parts:
            return self._of_parts(2)

        def sides() -> Iterator[Faces]:
            for keys, weights in self._in_larger_groups(2):
                # A weight that is given stands as it is. A count includes the groups around it.
                is_listed = np.isin(keys, listed.keys)
                adds = np.where(is_listed, self.groups.weights is None, not self.hypergraph)
                yield Faces(keys[adds], weights[adds])

        listed = self._listed_link_faces
        return merge_weights(chain([listed], sides()), 2)

    @cached_property
    def _triangle_faces(self) -> Faces:
        if self.parts:
            return self._of_parts(3)
        return merge_weights(chain(self._in_larger_groups(3), self._in_contacts(3)), 3)

    def _in_larger_groups(self, size: int) -> Iterator[Faces]:
        groups = selected(self.merged[0], self.merged[0].sizes > 2)
        held = held_by_each(groups, size)
        require_room(held.max(initial=0), size)
        if held.sum() > faces.LIMITS[size]:  # count first, before any memory is taken
            count = 0
            for batch in faces_in(groups, self.n, size):
                count += len(batch.keys)
                require_room(count, size)
        return faces_in(groups, self.n, size)

    def _in_contacts(self, size: int) -> Iterator[Faces]:
        if len(self.contacts):
            for rows, numbers in self.slices.links_and_triangles(triangles=size == 3):
                if rows.shape[1] == size:
                    yield Faces(keys_of(rows), self.slices.weights[numbers])


def filled(listing: Listing) -> dict[str, np.ndarray]:
    """The listing's links, triangles and weights, with a triangle for every closed triple."""
    known = Faces(keys_of(listing.triangles), listing.triangle_weights)
    # A triple that was never seen together weighs no more than any that was.
    lightest = known.weights.min() if len(known.keys) else 1.0
    closed = map(keys_of, closed_triples(listing.links, listing.n))
    added = (Faces(keys, np.where(np.isin(keys, known.keys), 0.0, lightest)) for keys in closed)
    keys, weights = merge_weights(chain([known], added), 3)
    return listing.views() | {"triangles": rows_of(keys, 3), "triangle_weights": weights}
