"""A simplicial complex or hypergraph of links and triangles."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import check_count, check_share, positions_of
from ..common.errors import InputError, ModelWarning
from ..common.tables import Tabular, with_attributes
from .evidence import Evidence
from .faces import Faces, faces_in, keys_of, merge_weights, rows_of
from .graph import closed_triples, link_keys, sides, unique_groups, with_sides
from .groups import Groups, from_rows, joined, renumbered, selected
from .holding import stopped
from .listing import VIEWS, Listing
from .summary import in_words
from .thinning import among, heaviest_share, keeping, of_kind

Infectivity = TypeVar("Infectivity", float, np.ndarray)
#: The formats of complexes that are drawn from a recipe.
DRAWN = "rsc", "random"


@dataclass(frozen=True, eq=False)
class Complex(Tabular):
    """Nodes and their groups, as :func:`read` or :meth:`RSC.sample` gives them.

    One that was read keeps its groups whole, and makes its links and triangles when they are first
    asked for. Its table has a row for each node, with its numbers of those and its attributes.

    Parameters
    ----------
    labels
        The name of each node.
    links, triangles
        Arrays whose rows are positions in ``labels``.
    hypergraph
        If true, the sides of a triangle need not be links.
    format
        Where it came from: a format of :func:`read`, or ``"rsc"`` or ``"random"`` from a recipe.
    notes
        What reading dropped, merged or added.
    link_weights, triangle_weights
        The weight of each link and each triangle as it was read, or None if there are none.
    evidence
        Why it was read as it was: the reason, the role of each column, and the first groups.
    attributes
        For each column of a table of people, a value for each node.
    listing
        Its ``groups`` and ``contacts`` as they were read, with their repeats and their times.

    Examples
    --------
    >>> friends = sis.read([["Ana", "Bo", "Cy"], ["Cy", "Di"]])
    >>> friends.k, friends.k_delta, friends.phi
    (2.0, 0.75, 0.6)
    """

    labels: Sequence[Hashable]
    links: np.ndarray
    triangles: np.ndarray
    hypergraph: bool = False
    format: str = "groups"
    notes: tuple[str, ...] = ()
    link_weights: np.ndarray | None = None
    triangle_weights: np.ndarray | None = None
    evidence: Evidence | None = None
    attributes: Mapping[str, Sequence] | None = None
    listing: Listing | None = None

    def __post_init__(self) -> None:
        for name, size in ("links", 2), ("triangles", 3):
            object.__setattr__(self, name, _checked_rows(name, getattr(self, name), size, self.n))
        if self.evidence is None and self.format not in DRAWN:  # the others are sound as made
            self._check_groups()

    def _check_groups(self) -> None:
        for name, rows in ("links", self.links), ("triangles", self.triangles):
            if (loops := (np.diff(np.sort(rows)) == 0).any(axis=1)).any():
                raise InputError(f"The row {rows[loops][0].tolist()} of {name} has a node twice.")
            if repeats := len(rows) - len(unique_groups(rows, self.n)):
                _warn(
                    f"{repeats} of the {name} are repeats, and the models do not treat them alike."
                )
        links = unique_groups(self.links, self.n)
        missing = len(with_sides(links, self.triangles, self.n)) - len(links)
        if missing and not self.hypergraph:
            _warn(
                f"{missing} side(s) of triangles are no links. Add them, or say `hypergraph=True`."
            )

    def __repr__(self) -> str:
        if self._is_large:
            return f"Complex({self.n} nodes, in groups too large to split unasked)"
        return f"Complex({self.n} nodes, {len(self.links)} links, {len(self.triangles)} triangles)"

    @property
    def _is_large(self) -> bool:
        return bool(self.listing and "triangles" not in vars(self) and not self.listing.is_small)

    @property
    def summary(self) -> str:
        """What was understood of its source: the counts, and the span and step of any times.

        Examples
        --------
        >>> print(sis.read([["Ana", "Bo", "Cy"], ["Cy", "Di"]]).summary)
        4 people, 2 groups (the largest has 3 people).
        """
        return "\n".join(in_words(self.listing or Listing(self.n, self.groups)))

    @cached_property
    def groups(self) -> Groups:
        """The distinct groups, pairs included, each with its total weight and any kind.

        Those of timed contacts are each window's maximal cliques. Where only links and triangles
        are known, they are the triangles and the links that are no side of one.
        """
        if self.listing:
            return self.listing.distinct
        is_side = np.isin(link_keys(self.links, self.n), link_keys(sides(self.triangles), self.n))
        is_side &= not self.hypergraph
        links, triangles = faces_as_groups(self)
        return joined([selected(links, ~is_side), triangles])

    def without(
        self,
        people: Iterable[Hashable] = (),
        *,
        groups: Iterable[Iterable[Hashable]] = (),
        kind: str | None = None,
        larger_than: int | None = None,
    ) -> "Complex":
        """The structure without some people or groups. A warning gives the new k.

        The same λ then means another β. Timed contacts that lose a group also lose their times.

        Parameters
        ----------
        people
            Their labels. They leave the nodes, and their groups go on without them.
        groups
            Each as the labels of its members.
        kind, larger_than
            Every group of this kind goes, and every one with more members than this.

        Examples
        --------
        >>> sis.read([["Ana", "Bo", "Cy"], ["Cy", "Di"]]).without(["Ana"])
        Complex(3 nodes, 2 links, 0 triangles)
        """
        smaller, gone = self, []
        if groups := list(groups):
            gone.append(among(self.groups, groups, self.labels))
        if kind is not None:
            gone.append(of_kind(self.groups, kind))
        if larger_than is not None:
            gone.append(self.groups.sizes > check_count("larger_than", larger_than))
        if gone:
            smaller = self._keeping(~np.any(gone, axis=0), larger_than or np.inf)
        stays = ~np.isin(np.arange(self.n), positions_of(people, self.labels))
        return self._telling_k(smaller if stays.all() else smaller._among(stays))

    def heaviest(self, share: float, seed: int = 0) -> "Complex":
        """The structure with all its nodes and its heaviest groups. A warning gives the new k.

        Parameters
        ----------
        share
            The part of the distinct groups to keep, rounded up to whole groups.
        seed
            Draws lots among groups of equal weight, where only some of them can stay.

        Examples
        --------
        >>> sis.read([["Ana", "Bo"], ["Bo", "Ana"], ["Bo", "Cy"]]).heaviest(0.5)
        Complex(3 nodes, 1 links, 0 triangles)
        """
        share, seed = check_share("share", share), check_count("seed", seed, low=0)
        return self._telling_k(self._keeping(heaviest_share(self.groups, share, seed)))

    def _keeping(self, kept: np.ndarray, larger_than: float = np.inf) -> "Complex":
        if self.listing:
            listing = keeping(self.listing, kept)
        else:
            listing = Listing(self.n, selected(self.groups, kept), hypergraph=self.hypergraph)
        smaller = from_listing(listing, self.labels, **self._description())
        has_cliques = self.hypergraph and self.listing and len(self.listing.contacts)
        if has_cliques or (self.listing and not self.faces_follow_listing):
            return self._with_unlisted(smaller, kept, larger_than)
        return smaller

    def _with_unlisted(self, smaller: "Complex", kept: np.ndarray, larger_than: float) -> "Complex":
        """The ``smaller`` structure, with all that a shutdown of the other groups would leave.

        Filled triangles, and a hypergraph's links within cliques, follow from no listed group.
        """
        views: dict[str, Any] = {}
        is_whole = True
        for site, old, new in zip(VIEWS[:2], faces_as_groups(self), faces_as_groups(smaller)):
            size = getattr(self, site).shape[1]
            old_keys, new_keys = (keys_of(getattr(x, site)) for x in (self, smaller))
            is_lost = ~stopped(self, site, ~kept, larger_than) & ~np.isin(old_keys, new_keys)
            lost = Faces(old_keys[is_lost], np.asarray(old.weights)[is_lost])
            keys, weights = merge_weights([Faces(new_keys, np.asarray(new.weights)), lost], size)
            views |= {site: rows_of(keys, size), f"{site[:-1]}_weights": weights}
            is_whole &= not is_lost.any()
        if is_whole:
            return smaller
        fields = views | self._description()
        return Complex(self.labels, hypergraph=self.hypergraph, listing=smaller.listing, **fields)

    def _among(self, stays: np.ndarray) -> "Complex":
        if not stays.any():
            raise InputError("Nobody would be left.")
        numbers, nodes = np.where(stays, np.cumsum(stays) - 1, -1), np.flatnonzero(stays).tolist()
        labels, known = [self.labels[i] for i in nodes], self._description()
        known["attributes"] = {x: [y[i] for i in nodes] for x, y in (self.attributes or {}).items()}
        listing = self.listing and replace(
            self.listing,
            n=len(nodes),
            groups=renumbered(self.listing.groups, numbers),
            contacts=renumbered(self.listing.contacts, numbers),
        )
        if listing and self.faces_follow_listing:
            return from_listing(listing, labels, **known)
        faces = []
        for rows, groups in zip((self.links, self.triangles), faces_as_groups(self)):
            whole = stays[rows].all(axis=1)
            faces.append((numbers[rows[whole]].astype(np.int32), selected(groups, whole).weights))
        (links, known["link_weights"]), (triangles, known["triangle_weights"]) = faces
        return Complex(labels, links, triangles, self.hypergraph, listing=listing, **known)

    #: False where its links and triangles were given, or filled in.
    faces_follow_listing = False

    def _description(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("format", "evidence", "attributes")}

    def _telling_k(self, smaller: "Complex") -> "Complex":
        note = f"k has gone from {self.k:.4g} to {smaller.k:.4g}, so the same λ means another β."
        warnings.warn(note, ModelWarning, stacklevel=3)
        vars(smaller)["notes"] = (*self.notes, note) if smaller is not self else self.notes
        return smaller

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.labels)

    @property
    def k(self) -> float:
        """The mean number of links at a node."""
        if self.listing and "links" not in vars(self):
            return 2 * self.listing.link_count / self.n
        return self.links.size / self.n

    @cached_property
    def neighbours(self) -> float:
        """The mean number of others with whom a node shares a group. In a complex, that is k."""
        if not self.hypergraph:
            return self.k
        return 2 * sum(len(batch.keys) for batch in faces_in(self.groups, self.n, 2)) / self.n

    @property
    def k_delta(self) -> float:
        """The mean number of triangles at a node."""
        return self.triangles.size / self.n

    def degrees(self) -> tuple[np.ndarray, np.ndarray]:
        """The number of links, and of triangles, at each node."""
        links = np.bincount(self.links.ravel(), minlength=self.n)
        triangles = np.bincount(self.triangles.ravel(), minlength=self.n)
        return links, triangles

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        """The weights of the links, and of the triangles, with each kind scaled to a mean of 1."""
        links = scaled(self.link_weights, len(self.links))
        return links, scaled(self.triangle_weights, len(self.triangles))

    @cached_property
    def phi(self) -> float:
        """The global clustering coefficient of the links."""
        closed = sum(len(batch) for batch in closed_triples(self.links, self.n))
        if closed == 0:
            return 0.0
        degree, _ = self.degrees()
        paths = int(degree @ (degree - 1))
        return 6 * closed / paths  # a closed triple holds three paths, each in two directions

    def rates(self, lam: Infectivity, lam_delta: Infectivity) -> tuple[Infectivity, Infectivity]:
        """β/μ and βΔ/μ for ``lam`` and ``lam_delta``, from this complex's own k and kΔ."""
        hint = " A longer `window` may find some." if self.format == "contacts" else ""
        if self.format not in DRAWN:
            hint += " `fill_triangles=True` makes one of every closed triple."
        # Without infection in triangles, there is no need to make them.
        return rescale(lam, lam_delta, self.k, self.k_delta if np.any(lam_delta) else 1, hint)

    def _headline(self) -> str:
        kind = "hypergraph" if self.hypergraph else "complex"
        groups = f"links: {len(self.links):,}, triangles: {len(self.triangles):,}"
        return f"A {kind} (nodes: {self.n:,}, {groups})"

    def _columns(self) -> dict[str, Any]:
        links, triangles = self.degrees()
        columns = {"node": list(self.labels), "links": links, "triangles": triangles}
        return with_attributes(columns, self.attributes)

    def _repr_html_(self) -> str | None:
        return None if self._is_large else super()._repr_html_()


class View:
    """Stands in for a field that is not set yet, and sets it from the complex's listing."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, structure: Complex | None, _: type) -> Any:
        if structure is None:
            return None
        return vars(structure).setdefault(self._name, getattr(structure.listing, self._name))


for _name in VIEWS:
    setattr(Complex, _name, View(_name))


def from_listing(listing: Listing, labels: Sequence[Hashable], **fields: Any) -> Complex:
    """A complex whose links and triangles are views of the ``listing``."""
    structure = object.__new__(Complex)
    vars(structure).update(fields, labels=labels, listing=listing, hypergraph=listing.hypergraph)
    vars(structure)["faces_follow_listing"] = True
    return structure


def faces_as_groups(structure: Complex) -> list[Groups]:
    """Its links, and its triangles, each with their weights as they were read."""
    given = (
        (structure.links, structure.link_weights),
        (structure.triangles, structure.triangle_weights),
    )
    return [
        from_rows(
            rows, weights=np.ones(len(rows)) if weights is None else np.asarray(weights, float)
        )
        for rows, weights in given
    ]


def _checked_rows(name: str, given: ArrayLike, size: int, n: int) -> np.ndarray:
    """The compiled loops trust these rows, and would read past the end of their arrays."""
    rows = np.asarray(given)
    if not rows.size:
        return np.empty((0, size), rows.dtype if rows.dtype.kind in "iu" else int)
    if rows.shape[1:] != (size,) or rows.dtype.kind not in "iu":
        raise InputError(f"{name} needs rows of {size} whole numbers. read() takes labels.")
    if rows.min() < 0 or rows.max() >= n:
        wrong = rows[(rows < 0) | (rows >= n)][0]
        raise InputError(f"{name} has the node {wrong}, but positions run from 0 to {n - 1}.")
    return rows


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=5)


def scaled(weights: ArrayLike | None, count: int) -> np.ndarray:
    """The weights of so many links, triangles or groups, with a mean of 1."""
    if weights is None or not count:
        return np.ones(count)
    values = np.asarray(weights, float)
    if values.shape != (count,) or not (values.min() >= 0 and 0 < values.max() < np.inf):
        raise InputError("Each link and triangle needs one finite weight of at least 0, not all 0.")
    values = values / values.max()  # so that their sum cannot overflow
    return values / values.mean()


def rescale(
    lam: Infectivity, lam_delta: Infectivity, k: float, k_delta: float, hint: str = ""
) -> tuple[Infectivity, Infectivity]:
    if k == 0 and np.any(lam):
        raise InputError("The structure has no links, so `lam` must be 0.")
    if k_delta == 0 and np.any(lam_delta):
        raise InputError(f"The structure has no triangles, so `lam_delta` must be 0.{hint}")
    # Where a degree is 0 its infectivity is too, and any divisor will do.
    return lam / (k or 1), lam_delta / (k_delta or 1)
