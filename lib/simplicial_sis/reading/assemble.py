"""Collecting groups, links or timed contacts, and counting what is dropped, merged or added."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..errors import InputError
from ..structure.complex import Complex
from ..structure.evidence import Evidence
from .faces import Faces
from .labels import natural_order, remarks_on
from .tally import MAX_NODES
from .weights import Weights

MAX_GROUP = 200
GROUPS_SHOWN = 5


def check_group_size(place: str, members: int) -> None:
    if members > MAX_GROUP:
        raise InputError(
            f"{place} has {members:,} members, and the limit is {MAX_GROUP}. "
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
        self._first_groups: list[str] = []
        self._counts: Counter[str] = Counter()
        self._faces = Faces()

    def count(self, what: str, number: int = 1) -> None:
        """Count something that was dropped, merged or added, for the notes."""
        self._counts[what] += number

    def show(self, labels: Iterable[Hashable], remark: str = "") -> None:
        """Keep one of the first few groups, as evidence of how the input was understood."""
        if len(self._first_groups) < GROUPS_SHOWN:
            members = ", ".join(f'"{x}"' if "," in str(x) else str(x) for x in labels)
            self._first_groups.append(f"{{{members}}} {remark}".strip())

    def add_nodes(self, labels: Iterable[Hashable]) -> None:
        known = len(self.numbers)
        for label in labels:
            self.numbers[label]
        self.count("Nodes without contacts kept", len(self.numbers) - known)

    def add_group(self, place: str, labels: Iterable[Hashable], weight: Any = None) -> None:
        """``place`` locates the group in a message, as "Line 3" does."""
        labels, known = list(labels), len(self.numbers)
        members = {self.numbers[label] for label in labels}
        check_group_size(place, len(members))
        if len(members) < len(labels):
            self.count("Repeated members of a group dropped", len(labels) - len(members))
        if len(members) < 2:
            self.count("Groups of one kept as nodes", len(members))
            return
        weight = self.weights.parse(weight, place)
        if weight == 0:
            self.count("Links and groups of weight 0 dropped")
            return
        if len(members) > 3:
            self.count("Groups of four or more split into their triangles")
        if len(self._first_groups) < GROUPS_SHOWN:
            self.show(dict.fromkeys(labels), "" if weight is None else f"of weight {weight:g}")
        self._faces.add_group(members, weight, newcomers=len(self.numbers) - known)

    def add_contacts(self, times: np.ndarray, pairs: np.ndarray, window: float | None) -> None:
        """``pairs`` holds the two nodes of each contact, as their ``numbers``."""
        from .windows import groups_by_window  # here, because only timed contacts need pandas

        contacts = int(np.count_nonzero(pairs[:, 0] != pairs[:, 1]))
        self.count("Contacts of a node with itself dropped", len(pairs) - contacts)
        self._faces.add_windows(groups_by_window(times, pairs, window), contacts)

    def finish(self, format: str, *, hypergraph: bool, fill_triangles: bool) -> Complex:
        """Nodes are sorted by label, so the order of the input changes no result."""
        labels = sorted(self.numbers, key=natural_order)
        rank = np.argsort([self.numbers[label] for label in labels]).astype(np.int32)
        links, triangles = self._faces.finish(rank, hypergraph, fill_triangles, self.count)
        # HIF is explicit enough to be believed when it lists nodes alone.
        if not (len(links.rows) or len(triangles.rows) or (format == "hif" and labels)):
            raise InputError("It holds no contacts. Each row needs at least two different nodes.")
        if doubt := self.weights.doubt():
            self.notes.append(f"No weights are kept: {doubt}")
        elif self.weights.given:
            self.count("Missing weights taken as 1", self.weights.absent)
        counts = [f"{what}: {number:,}." for what, number in self._counts.items() if number]
        notes = [*self.notes, *counts, *remarks_on(labels)]
        if not len(triangles.rows) and not fill_triangles:
            notes.append("It has no triangles. --fill-triangles makes one of every closed triple.")
        return Complex(
            labels,
            links.rows,
            triangles.rows,
            hypergraph,
            format,
            notes=tuple(notes),
            link_weights=None if doubt else links.weights,
            triangle_weights=None if doubt else triangles.weights,
            evidence=Evidence(self.reason, tuple(self.columns), tuple(self._first_groups)),
        )

    def _next_number(self) -> int:
        check_node_count(len(self.numbers) + 1)
        return len(self.numbers)


def check_node_count(count: int) -> None:
    if count > MAX_NODES:
        raise InputError(f"It passes the limit of {MAX_NODES:,} nodes.")
