"""A structure without some of its people or groups."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..common.checks import check_kind, positions_of
from ..common.errors import InputError
from .groups import NO_GROUPS, Groups, joined, kind_of_each, selected
from .listing import Listing


def of_kind(groups: Groups, kind: str) -> np.ndarray:
    """Which groups are of this ``kind``. A kind that no group has is refused."""
    kinds = kind_of_each(groups)
    check_kind("without()", kind, np.unique(kinds))
    return kinds == kind


def among(groups: Groups, wanted: Iterable, labels: Sequence[Hashable]) -> np.ndarray:
    """Which groups have exactly the members of one of the ``wanted`` lists of labels."""
    named = {frozenset(positions_of(group, labels)): group for group in wanted}
    sets = [frozenset(group.tolist()) for group in groups]
    if absent := named.keys() - set(sets):
        raise InputError(f"There is no group {named[absent.pop()]!r}.")
    return np.array([group in named for group in sets])


def heaviest_share(groups: Groups, share: float, seed: int) -> np.ndarray:
    """Which groups are among the heaviest. Lots decide a tie at the cut."""
    lots = np.random.default_rng(seed).permutation(len(groups))
    order = np.lexsort((lots, -np.asarray(groups.weights)))
    return np.argsort(order) < math.ceil(share * len(groups) - 1e-9)


def keeping(listing: Listing, kept: np.ndarray) -> Listing:
    """The listing with only its ``kept`` distinct groups.

    If a clique of timed contacts goes, the others stay as groups without times.
    """
    merged, places = listing.merged
    groups, is_clique = selected(listing.groups, kept[places]), np.arange(len(kept)) >= len(merged)
    if kept[is_clique].all():
        return replace(listing, groups=groups)
    cliques = selected(listing.distinct, kept & is_clique)
    return replace(listing, groups=joined([groups, cliques]), contacts=NO_GROUPS)
