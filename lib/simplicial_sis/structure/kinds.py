"""The three kinds of group in a complex, and classes of nodes by their memberships of groups."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .block import Block
from .keys import keys_of

#: A lone link, a simplex and a bare triangle.
KINDS = Block.named("link"), Block.named("simplex"), Block.named("bare")
LONE, SIMPLEX, BARE = range(len(KINDS))


class NodeClasses(NamedTuple):
    """Classes of nodes. Those of one class have the same number of places in each role."""

    #: A row for each role, with the number of such places that a node of each class has.
    counts: np.ndarray
    #: Each class's share of the nodes. Without the rarest classes, they sum to a little under 1.
    shares: np.ndarray
    #: The blocks whose roles these are.
    blocks: tuple[Block, ...] = ()
    #: Or else the size of each kind of group, whose members are all linked and so have one role.
    sizes: tuple[int, ...] = ()
    #: If the classes are only a sample: by how much it overstates the other places of a member.
    bias: np.ndarray | None = None


def as_node_classes(shares: Mapping[tuple[int, ...], float]) -> NodeClasses:
    """The classes, from the share of each (lone links, simplices, bare triangles)."""
    ascending = sorted(shares)
    counts = np.array(ascending).T
    occurs = counts.any(axis=1)
    return NodeClasses(
        counts=counts[occurs],
        shares=np.array([shares[memberships] for memberships in ascending]),
        blocks=tuple(KINDS[kind] for kind in np.flatnonzero(occurs)),
    )


def faces_at_each_role(blocks: Sequence[Block]) -> tuple[list[int], list[int]]:
    """The numbers of links, and of triangles, that one place in each role gives to a node."""
    firsts = [(block, role[0]) for block in blocks for role in block.roles]
    links = [sum(node in link for link in block.links) for block, node in firsts]
    return links, [sum(node in face for face in block.triangles) for block, node in firsts]


def expected_clustering(
    blocks: Sequence[Block], means: np.ndarray, second_moments: np.ndarray, n: int
) -> float:
    """The clustering of the links among ``n`` nodes, from within the blocks and by chance.

    ``means`` and ``second_moments`` are those of a node's places in the roles.
    """
    links = np.array(faces_at_each_role(blocks)[0])
    k = means @ links
    paths = links @ second_moments @ links - k
    if paths <= 0:
        return 0.0
    closed = [_closed_triples_at(block, role[0]) for block in blocks for role in block.roles]
    return float(min(2 * (means @ closed) / paths + paths**2 / (n * k**3), 1))


def _closed_triples_at(block: Block, node: int) -> int:
    """The number of links between two neighbours of a ``node``."""
    neighbours = {end for link in block.links if node in link for end in link} - {node}
    return sum(neighbours.issuperset(link) for link in block.links)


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
