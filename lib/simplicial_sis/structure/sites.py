"""The sites at which reactions act, in any structure: its nodes, links, triangles and groups."""

import math
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np

from ..common.errors import InputError, ModelWarning
from .complex import Complex, rescale, scaled
from .groups import Groups, from_rows
from .kinds import KINDS
from .memberships import Memberships
from .random import RSC
from .random_groups import RandomGroups

#: A complex, or the recipe for a random one.
Structure = RSC | Memberships | RandomGroups | Complex


def sites_of(structure: Complex, site: str) -> Groups:
    """Its ``"nodes"``, ``"links"``, ``"triangles"`` or ``"groups"``, all in the form of groups."""
    if site == "groups":
        return structure.groups
    return from_rows(
        np.arange(structure.n)[:, None] if site == "nodes" else getattr(structure, site)
    )


def site_weights(structure: Complex, site: str) -> np.ndarray:
    """The weights of these sites, with a mean of 1. Groups have that mean within each kind."""
    if site == "groups":
        groups = structure.groups
        weights = np.ones(len(groups))
        for is_of_kind in _by_kind(groups).values():
            given = None if groups.weights is None else groups.weights[is_of_kind]
            weights[is_of_kind] = scaled(given, int(is_of_kind.sum()))
        return weights
    if site == "nodes":
        return np.ones(structure.n)
    return scaled(getattr(structure, f"{site[:-1]}_weights"), len(getattr(structure, site)))


def weights_within(structure: Complex, size: int) -> np.ndarray:
    """The weight that each group gives to its links or triangles, up to a common factor."""
    groups, listing = structure.groups, structure.listing
    weights = np.ones(len(groups)) if groups.weights is None else groups.weights
    if listing and listing.parts:
        weights = np.where(listing.is_from_roster(groups), listing.roster_weight(size), weights)
    return scaled(weights, len(groups))


def _by_kind(groups: Groups) -> dict[str, np.ndarray]:
    """Which groups are of each kind. Those that have none are of the kind ``""``."""
    kinds = np.full(len(groups), "") if groups.kinds is None else groups.kinds
    return {kind: kinds == kind for kind in np.unique(kinds).tolist()}


def sites_at_a_node(structure: Structure, site: str) -> float:
    """Their mean number. For the groups of a random complex it is a bound."""
    if site != "groups":
        return 1 if site == "nodes" else structure.k if site == "links" else structure.k_delta
    if isinstance(structure, Complex):
        return len(structure.groups.members) / structure.n
    if isinstance(structure, RandomGroups):
        return sum(structure.means.values())
    return structure.k + structure.k_delta


def group_sizes(structure: Structure) -> dict[str | None, list[int]]:
    """For each kind of group, and under None for all, the sizes that there are."""
    if isinstance(structure, RandomGroups):
        return {None: list(structure.means)}
    if not isinstance(structure, Complex):
        by_kind = zip(KINDS, Memberships.of(structure).counts.T)
        return {None: [kind.members for kind, counts in by_kind if counts.any()]}
    sizes, kinds = structure.groups.sizes, structure.groups.kinds
    chosen = {x: kinds == x for x in ([] if kinds is None else np.unique(kinds).tolist())}
    return {x: np.unique(sizes[y]).tolist() for x, y in (chosen | {None: slice(None)}).items()}


def neighbours(structure: Structure) -> float:
    """The mean number of others with whom a node shares a group."""
    if isinstance(structure, Complex):
        return structure.neighbours
    if isinstance(structure, Memberships):
        return float(structure.shares @ structure.counts @ [kind.members - 1 for kind in KINDS])
    return structure.k + 2 * structure.k_delta * structure.hypergraph


def betas(structure: Structure, lam: Any, lam_delta: Any, in_groups: bool) -> tuple[Any, Any]:
    """β/μ and βΔ/μ. For a process that acts ``in_groups``, k counts all distinct neighbours."""
    if not in_groups:
        return structure.rates(lam, lam_delta)
    beta_delta = structure.rates(0, lam_delta)[1] if np.any(lam_delta) else lam_delta
    return rescale(lam, 0, neighbours(structure), 1)[0], beta_delta


def have_unequal_weights(structure: Complex, sites: Collection[str]) -> bool:
    return not all(np.allclose(site_weights(structure, x), 1, rtol=1e-12, atol=0) for x in sites)


def check_weights(structure: object, asked: bool, sites: Collection[str] = ()) -> bool:
    """Whether weights are asked for, and make a difference to a process with these ``sites``."""
    if not asked:
        return False
    if not isinstance(structure, Complex):
        raise InputError("A random complex has no weights. Drop `weights`, or read a file.")
    if "groups" in sites:
        _warn_if_kinds_differ(structure)
    if not have_unequal_weights(structure, sites if "groups" in sites else ["links", "triangles"]):
        equal = "all links weigh the same, and all groups of a kind"
        if "groups" in sites and "links" not in sites:
            equal = "the process acts in groups, and all groups of a kind weigh the same"
        message = f"`weights` has no effect, since {equal}."
        warnings.warn(message, ModelWarning, stacklevel=3)
        return False
    return True


def _warn_if_kinds_differ(structure: Complex) -> None:
    """Scaling each kind by itself drops what a file says about one kind against another."""
    groups, listing = structure.groups, structure.listing
    if groups.weights is None or not listing:
        return
    means = {
        kind or "no kind": groups.weights[is_of_kind].mean()
        for kind, is_of_kind in _by_kind(groups).items()
        if kind not in listing.roster_kinds
    }
    if means and not math.isclose(min(means.values()), max(means.values())):
        listed = ", ".join(f"{kind}: {mean:.3g}" for kind, mean in means.items())
        message = (
            f"Each kind of group is scaled to a mean weight of 1, but their means differ as read "
            f"({listed}). To keep that difference, give each kind a reaction with its own rate."
        )
        warnings.warn(message, ModelWarning, stacklevel=4)
