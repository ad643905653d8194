"""The three kinds of group, and how far the groups of a complex overlap."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from .complex import Complex
from .graph import link_keys


class Kind(NamedTuple):
    name: str
    members: int
    #: Whether every two members are linked.
    linked: bool

    @property
    def links_at_member(self) -> int:
        return (self.members - 1) * self.linked


KINDS = Kind("lone_links", 2, True), Kind("simplices", 3, True), Kind("bare_triangles", 3, False)
LONE, SIMPLEX, BARE = range(len(KINDS))


def groups_by_kind(structure: Complex) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A triangle that lacks any side counts as bare, and its other sides as lone links."""
    links = pair_keys(structure.links, structure.n)
    triangle_sides = pair_keys(structure.triangles, structure.n)
    is_simplex = np.isin(triangle_sides, links).all(axis=1)
    is_side = np.isin(links.ravel(), triangle_sides[is_simplex])
    triangles = structure.triangles
    return structure.links[~is_side], triangles[is_simplex], triangles[~is_simplex]


def overlap(structure: Complex) -> float:
    """The share of triangles that have two nodes in common with another group."""
    lone, *triangles = (pair_keys(groups, structure.n) for groups in groups_by_kind(structure))
    keys = np.concatenate(triangles)
    pairs, counts = np.unique(np.append(lone, keys), return_counts=True)
    return float(np.isin(keys, pairs[counts > 1]).any(axis=1).mean()) if len(keys) else 0.0


def pair_keys(groups: np.ndarray, n: int) -> np.ndarray:
    """A row for each group, with a number for each pair of its members."""
    pairs = combinations(range(groups.shape[1]), 2)
    return np.column_stack([link_keys(groups[:, pair], n) for pair in pairs])
