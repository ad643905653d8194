"""Collecting groups or timed contacts, and counting what is dropped, merged or added."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.tables import natural_order
from ..common.times.calendar import Calendar
from ..structure.complex import Complex, from_listing
from ..structure.evidence import Evidence
from ..structure.groups import NO_GROUPS, Groups, from_sizes, joined, renumbered, selected
from ..structure.keys import MAX_NODES
from ..structure.listing import Listing, filled
from .coded import BLANK, Cells
from .group_codes import codes_among_people
from .labels import remarks_on
from .listed_groups import ListedGroups, Queue, without_repeats
from .weights import Weights

MAX_GROUP = 10_000
GROUPS_AT_ONCE = 2**14
GROUPS_SHOWN, MEMBERS_SHOWN = 5, 30
WITHOUT_CONTACTS = "Nodes without contacts kept"


def check_group_size(place: str, members: int) -> None:
    if members > MAX_GROUP:
        raise InputError(
            f"{place} has {members:,} members, and the limit is {MAX_GROUP:,}. "
            "Remove that group, or split it."
        )


class Assembly:
    """What a format hands its findings to. It finishes as a :class:`Complex`."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        #: Each label's number, in the order of appearance.
        self.numbers: dict[Hashable, int] = defaultdict(self._next_number)
        #: Why the input is taken for its format, and each column's name and role.
        self.reason = ""
        self.columns: list[tuple[str, str]] = []
        self.weights = Weights()
        #: How the input keeps its times, if it says.
        self.calendar: Calendar | None = None
        #: Timed contacts, and links and triangles that are given apart from the groups.
        self.contacts = self.faces = NO_GROUPS
        #: For each column of a table of people, the value of each label.
        self.attributes: dict[str, dict[Hashable, Any]] = {}
        #: The kinds of group that come from that table.
        self.roster_kinds: list[str] = []
        #: The numbers of the nodes that were named before any group held them.
        self._named_alone: list[range] = []
        self._first_groups: list[str] = []
        self._counts: Counter[str] = Counter()
        self._parts: list[Groups] = []
        self._queue = Queue()

    def count(self, what: str, number: int = 1) -> None:
        """Count something that was dropped, merged or added, for the notes."""
        self._counts[what] += number

    def show(self, labels: Iterable[Hashable], remark: str = "") -> None:
        """Keep one of the first few groups, as evidence of how the input was understood."""
        if len(self._first_groups) < GROUPS_SHOWN:
            names = [f'"{x}"' if "," in str(x) else str(x) for x in islice(labels, MEMBERS_SHOWN)]
            more = ", …" * (len(names) == MEMBERS_SHOWN)
            self._first_groups.append(f"{{{', '.join(names)}{more}}} {remark}".strip())

    def add_nodes(self, labels: Iterable[Hashable]) -> None:
        self._empty_queue()
        known = len(self.numbers)
        for label in labels:
            self.numbers[label]
        self._named_alone.append(range(known, len(self.numbers)))
        self.count(WITHOUT_CONTACTS, 0)  # its place among the notes. Groups may yet take them in.

    def add_group(
        self,
        place: str,
        labels: Iterable[Hashable],
        weight: Any = None,
        kind: Any = None,
        start: float = math.nan,
        end: float = math.nan,
    ) -> None:
        """``place`` locates the group in a message, as "Line 3" does. Times are in seconds."""
        size = self._queue.add(
            place, map(self.numbers.__getitem__, labels), weight, kind, start, end
        )
        if size > MAX_GROUP or len(self._queue) == GROUPS_AT_ONCE:
            self._empty_queue()

    def nodes_of(self, labels: Cells) -> np.ndarray:
        """The number of each label's node, or -1 for a blank."""
        return labels.each(self.numbers.__getitem__, np.int32, BLANK)

    def add_groups(self, groups: ListedGroups) -> None:
        """Every group of every format passes through here."""
        self._empty_queue()
        sizes, nodes = without_repeats(groups.sizes, groups.nodes)
        if (is_too_large := sizes > MAX_GROUP).any():
            first = int(is_too_large.argmax())
            check_group_size(groups.place(first), sizes[first])
        self.count("Repeated members of a group dropped", len(groups.nodes) - len(nodes))
        self.count("Groups of one kept as nodes", int((sizes == 1).sum()))

        kept, extras = sizes > 1, {}
        if groups.weights is not None:
            places = np.flatnonzero(kept)
            weights = extras["weights"] = np.full(len(sizes), np.nan)
            weights[kept] = self.weights.of_cells(
                groups.weights.take(kept), lambda group: groups.place(places[group])
            )
            self.count("Links and groups of weight 0 dropped", int((weights == 0).sum()))
            kept &= weights != 0
        extras |= {
            x: y for x, y in (("starts", groups.starts), ("ends", groups.ends)) if y is not None
        }
        if "ends" in extras:
            is_instant = kept & (groups.starts == groups.ends)
            self.count("Links and groups of duration 0 dropped", int(is_instant.sum()))
            kept &= ~is_instant
        self._show_first(groups, kept, extras.get("weights"))

        extras = {x: y[kept] for x, y in extras.items() if not np.isnan(y[kept]).all()}
        if groups.kinds is not None and (kinds := groups.kinds.take(kept)).distinct.size:
            extras["kinds"] = kinds.spread(np.array(list(map(str, kinds.distinct))), "")
        nodes = nodes if kept.all() else nodes[np.repeat(kept, sizes)]
        self._parts.append(from_sizes(nodes, sizes[kept], **extras))

    def _empty_queue(self) -> None:
        if len(queue := self._queue):
            self._queue = Queue()
            self.add_groups(queue.whole())

    def _show_first(self, groups: ListedGroups, kept: np.ndarray, weights: Any) -> None:
        if len(self._first_groups) < GROUPS_SHOWN:
            labels, ends = list(self.numbers), np.cumsum(groups.sizes)
            for group in np.flatnonzero(kept)[:GROUPS_SHOWN]:
                nodes = dict.fromkeys(groups.nodes[ends[group] - groups.sizes[group] : ends[group]])
                has_weight = weights is not None and not np.isnan(weights[group])
                remark = f"of weight {weights[group]:g}" if has_weight else ""
                self.show(map(labels.__getitem__, nodes), remark)

    def _all_groups(self) -> Groups:
        """With weights for all of them or for none."""
        self._empty_queue()
        is_weighted = any(part.weights is not None for part in self._parts)
        blanks = (np.full(len(part), np.nan) for part in self._parts)
        parts = [
            x if x.weights is not None else replace(x, weights=y)
            for x, y in zip(self._parts, blanks)
        ]
        groups = joined(parts if is_weighted else self._parts)
        self._parts = []
        if doubt := self.weights.doubt():
            self.notes.append(f"No weights are kept: {doubt}")
        if doubt or groups.weights is None:
            return replace(groups, weights=None)
        is_absent = np.isnan(groups.weights)
        if groups.kinds is not None:  # a roster has none to give
            is_absent &= ~np.isin(groups.kinds, self.roster_kinds)
        self.count("Missing weights taken as 1", int(is_absent.sum()))
        return replace(groups, weights=np.nan_to_num(groups.weights, nan=1))

    def finish(
        self, format: str, window: float | None, hypergraph: bool, fill_triangles: bool
    ) -> Complex:
        """Nodes are sorted by label, so the order of the input changes no result."""
        labels = sorted(self.numbers, key=natural_order)
        rank = np.argsort([self.numbers[label] for label in labels])
        groups, doubt = self._all_groups(), self.weights.doubt()
        # HIF is explicit enough to be believed when it lists nodes alone.
        if not (len(groups) or len(self.contacts) or (format == "hif" and labels)):
            raise InputError("It holds no contacts. Each row needs at least two different nodes.")
        self.count(WITHOUT_CONTACTS, self._without_contacts(groups))
        groups = renumbered(groups, rank)
        self.contacts = renumbered(self.contacts, rank)  # in place, since they can be many
        kinds = tuple(self.roster_kinds)
        listing = Listing(
            len(labels), groups, self.contacts, window, hypergraph, kinds, self.calendar
        )
        source = listing
        if self.faces:
            roster = selected(groups, listing.is_from_roster(groups))
            source = replace(listing, groups=joined([renumbered(self.faces, rank), roster]))

        counts, views = self._counts + Counter(source.notes()), {}
        if fill_triangles:
            views = filled(source)
            added = len(views["triangles"]) - len(source.triangle_weights)
            counts["Closed triples filled as triangles"] = added
        elif self.faces:
            views = source.views()
        notes = [*self.notes, *(f"{what}: {x:,}." for what, x in counts.items() if x)]
        notes += remarks_on(labels) + codes_among_people(labels)
        if source.is_small and not len(source.triangle_weights) and not fill_triangles:
            notes.append(
                "It has no triangles. `fill_triangles=True` makes one of every closed triple."
            )
        fields: dict[str, Any] = {
            "format": format,
            "notes": tuple(notes),
            "evidence": Evidence(self.reason, tuple(self.columns), tuple(self._first_groups)),
            "attributes": {x: list(map(y.get, labels)) for x, y in self.attributes.items()},
        } | dict.fromkeys(["link_weights", "triangle_weights"] if doubt else [])
        if not views:
            return from_listing(listing, labels, **fields)
        # The filled triangles of a plain network take the place of their sides as its groups.
        is_network = not listing.is_timed and groups.kinds is None and (groups.sizes == 2).all()
        kept = None if is_network and fill_triangles else listing
        fields = views | fields
        return Complex(labels, hypergraph=hypergraph, listing=kept, **fields)

    def _without_contacts(self, groups: Groups) -> int:
        is_alone = np.zeros(len(self.numbers), bool)
        for numbers in self._named_alone:
            is_alone[numbers.start : numbers.stop] = True
        if is_alone.any():
            for members in groups.members, self.contacts.members, self.faces.members:
                is_alone[members] = False
        return int(is_alone.sum())

    def _next_number(self) -> int:
        check_node_count(len(self.numbers) + 1)
        return len(self.numbers)


def check_node_count(count: int) -> None:
    if count > MAX_NODES:
        raise InputError(f"It passes the limit of {MAX_NODES:,} nodes.")
