"""Classes of nodes and kinds of group, as the group-based master equations see a structure.

The degree model has a kind for each size and name. The group model has one for each single group,
and a class for each node.
"""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import ModelWarning
from ...process import Process
from ...structure.block import Block
from ...structure.complex import Complex
from ...structure.groups import Groups, incidence, is_alike, kind_of_each
from ...structure.holding import holders_in
from ...structure.kinds import NodeClasses
from ...structure.sites import site_weights, weights_within

#: The share of pairs that groups may have in common without a warning. Chance alone makes a few.
MUCH_OVERLAP = 0.1


class Groupings(NamedTuple):
    """Kinds of group, classes of nodes, and how many groups of each kind a node is in."""

    #: For each kind: its number of members and its name, which may be empty.
    sizes: np.ndarray
    names: np.ndarray
    #: For the "links", "triangles" and "groups": the factor on those reactions in each kind.
    factors: dict[str, np.ndarray]
    #: A row for each kind, with the number of such groups that a node of each class is in.
    counts: Any
    #: Each class's share of the nodes.
    shares: np.ndarray
    #: What a sample of classes overstates of the other groups of a member, from kind to kind.
    bias: np.ndarray | None = None
    #: If the kinds are the roles in some blocks: those, in place of sizes, names and factors.
    blocks: tuple[Block, ...] = ()


def of_classes(classes: NodeClasses) -> Groupings:
    """Roles in blocks, or unnamed kinds of group. Every reaction acts at its own rate."""
    ones = np.ones(len(classes.sizes))
    return Groupings(
        sizes=np.array(classes.sizes, int),
        names=np.full(len(classes.sizes), ""),
        factors={"links": ones, "triangles": ones, "groups": ones},
        counts=classes.counts.astype(float),
        shares=classes.shares / classes.shares.sum(),
        bias=classes.bias,
        blocks=classes.blocks,
    )


def of_each_group(structure: Complex, process: Process, weighted: bool) -> Groupings:
    """A kind for each single group of a complex, and a class for each node.

    Links and triangles act within the groups that hold them, at their right total rate.
    """
    groups, n = structure.groups, structure.n
    _warn_of_unlike_members(groups, process)
    ones = np.ones(len(groups))
    factors = {"groups": site_weights(structure, "groups") if weighted else ones}
    for site, members in ("links", 2), ("triangles", 3):
        if site in process.sites:
            weights = weights_within(structure, members) if weighted else ones
            factors[site] = weights * holders_in(structure, members)
            held = factors[site] @ [math.comb(size, members) for size in groups.sizes.tolist()]
            share = len(getattr(structure, site)) / held if held else 1
            factors[site] *= share
            if abs(share - 1) > MUCH_OVERLAP:
                message = (
                    f"The groups share many {site}, so the model can only spread those evenly "
                    f"over them."
                )
                warnings.warn(message, ModelWarning, stacklevel=2)
    return Groupings(
        groups.sizes, kind_of_each(groups), factors, incidence(groups, n), np.full(n, 1 / n)
    )


def _warn_of_unlike_members(groups: Groups, process: Process) -> None:
    """A group's master equation counts its members in each state, and so cannot tell them apart."""
    people = [reaction.people for reaction in process.reactions if reaction.people]
    if not all(is_alike(groups, each.types).all() for each in people):
        message = (
            f"Some groups mix people of unlike {' or '.join(sorted(process.attributes))}. With a "
            "reaction in groups, the model gives each person their own rates, but treats the "
            "other members as average ones. Check its answers against a simulation."
        )
        warnings.warn(message, ModelWarning, stacklevel=2)


def by_size(each: Groupings) -> Groupings:
    """One kind for each size and name, and one class for all nodes with equal memberships."""
    sorts = np.rec.fromarrays([each.sizes, each.names])
    _, first, kind = np.unique(sorts, return_index=True, return_inverse=True)
    memberships, by_node = each.counts.tocoo(), np.zeros((len(each.shares), len(first)), np.int32)
    np.add.at(by_node, (memberships.col, kind[memberships.row]), 1)
    classes, nodes = np.unique(by_node, axis=0, return_counts=True)
    factors = {site: factor[first] for site, factor in each.factors.items()}
    return Groupings(
        each.sizes[first], each.names[first], factors, classes.T.astype(float), nodes / nodes.sum()
    )
