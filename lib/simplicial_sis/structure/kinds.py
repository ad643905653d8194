"""The three kinds of group in a complex, and classes of nodes by their memberships of groups."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .keys import keys_of


class Kind(NamedTuple):
    """A kind of group with so many ``members``, who are all ``linked`` to one another or not."""

    name: str
    members: int
    linked: bool

    @property
    def links_at_member(self) -> int:
        """The number of links that one such group gives to each of its members."""
        return self.members - 1 if self.linked else 0


KINDS = Kind("lone_links", 2, True), Kind("simplices", 3, True), Kind("bare_triangles", 3, False)
LONE, SIMPLEX, BARE = range(len(KINDS))


class NodeClasses(NamedTuple):
    """Classes of nodes. Those of one class are in the same number of groups of each kind."""

    #: For each kind of group: its number of members, and whether those are linked.
    sizes: np.ndarray
    linked: np.ndarray
    #: A row for each kind, with the number of such groups that a node of each class is in.
    counts: np.ndarray
    #: Each class's share of the nodes. Without the rarest classes, they sum to a little under 1.
    shares: np.ndarray
    #: If the classes are only a sample: by how much it overstates the other groups of a member.
    bias: np.ndarray | None = None


def as_node_classes(shares: Mapping[tuple[int, ...], float]) -> NodeClasses:
    """The classes, from the share of each (lone links, simplices, bare triangles)."""
    ascending = sorted(shares)
    counts = np.array(ascending).T
    occurs = counts.any(axis=1)
    return NodeClasses(
        sizes=np.array([kind.members for kind in KINDS])[occurs],
        linked=np.array([kind.linked for kind in KINDS])[occurs],
        counts=counts[occurs],
        shares=np.array([shares[memberships] for memberships in ascending]),
    )


def groups_by_kind(links: np.ndarray, triangles: np.ndarray) -> list[np.ndarray]:
    """The lone links, the simplices and the bare triangles among these.

    A triangle that lacks any side counts as bare, and its other sides as lone links.
    """
    link_keys, side_keys = keys_of(links), pair_keys(triangles)
    is_simplex = np.isin(side_keys, link_keys).all(axis=1)
    is_side = np.isin(link_keys, side_keys[is_simplex])
    return [links[~is_side], triangles[is_simplex], triangles[~is_simplex]]


def overlap(links: np.ndarray, triangles: np.ndarray) -> float:
    """The share of triangles that have two nodes in common with another triangle or lone link."""
    if not len(triangles):
        return 0.0
    lone_links, side_keys = groups_by_kind(links, triangles)[LONE], pair_keys(triangles)
    pairs, holders = np.unique(np.append(keys_of(lone_links), side_keys), return_counts=True)
    return float(np.isin(side_keys, pairs[holders > 1]).any(axis=1).mean())


def pair_keys(groups: np.ndarray) -> np.ndarray:
    """A row for each group, with the key of each pair of its members."""
    pairs = combinations(range(groups.shape[1]), 2)
    return np.column_stack([keys_of(groups[:, pair]) for pair in pairs])
