"""How the number of groups that a node is in can vary: fixed, Poisson, or with a heavy tail."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..common.checks import check_count, check_number, check_share
from ..common.errors import InputError

DISTRIBUTIONS = "poisson", "fixed", "heavy-tailed"
#: A Poisson distribution is cut off where a class holds a smaller share of the nodes than this.
RAREST = 1e-14
#: All but that share lies within this many standard deviations of the mean, plus as many units.
REACH = 12
#: A heavy tail is made of this many levels of sociability, evenly spaced in their logarithm.
LEVELS = 64
#: How far from 1 shares may sum, and by how much k may fall short of the simplices' links.
ROUNDING = 1e-6


def mean_memberships(k: float, k_delta: float, bare: float) -> tuple[float, float, float]:
    """A node's mean numbers of lone links, simplices and bare triangles.

    It has ``k`` links and ``k_delta`` triangles in all, and the share ``bare`` of those is bare.
    """
    simplices = check_number("k_delta", k_delta) * (1 - check_share("bare", bare))
    if check_number("k", k) < 2 * simplices - ROUNDING:
        raise InputError(
            f"Each simplex gives a node two links, so k = {k:g} must be at least "
            f"{2 * simplices:g}. Raise `k`, or lower `k_delta`."
        )
    return max(k - 2 * simplices, 0), simplices, k_delta * bare


def check_classes(shares: Any, kinds: Sequence[str]) -> dict[tuple[int, ...], float]:
    """The classes that hold any nodes, ascending. Each has a number for each of these ``kinds``."""
    is_classes = isinstance(shares, Mapping) and all(
        isinstance(counts, tuple) and len(counts) == len(kinds) for counts in shares
    )
    if not is_classes:
        few, many = ((count,) * len(kinds) for count in (1, 4))
        raise InputError(
            f"Give a share for each class ({', '.join(kinds)}), as in { ({few: 0.5, many: 0.5}) }."
        )
    classes = {}
    for counts, share in shares.items():
        if check_number("A class's share", share, high=1 + ROUNDING):
            classes[tuple(check_count("A membership", m, low=0) for m in counts)] = float(share)
    if abs((total := sum(classes.values())) - 1) > ROUNDING:
        raise InputError(f"The classes' shares must sum to 1, not {total:g}.")
    return dict(sorted(classes.items()))


def sociabilities(exponent: float = 3, spread: float = 20) -> dict[float, float]:
    """The levels of a heavy tail, whose mean is 1, and the share of the nodes at each.

    Their density falls as a power with this ``exponent``, and the top is ``spread`` times as high
    as the bottom.
    """
    levels = np.geomspace(1, spread, LEVELS)
    # A level stands for a range in proportion to its size.
    shares = levels ** (1 - exponent)
    shares /= shares.sum()
    found: dict[float, float] = {}
    for level, share in zip(levels / (levels @ shares), shares):
        found[level] = found.get(level, 0) + share
    return found


def rounded_chances(mean: float) -> dict[int, float]:
    """The whole numbers below and above the ``mean``, with the chances that keep it."""
    whole, fraction = divmod(mean, 1)
    return {int(whole): 1 - fraction, int(whole) + 1: fraction}


def poisson_chances(mean: float) -> dict[int, float]:
    """The chance of each count in a Poisson distribution, without its far tails."""
    if mean == 0:
        return {0: 1}
    reach = REACH * (math.sqrt(mean) + 1)
    counts = range(max(math.floor(mean - reach), 0), math.ceil(mean + reach))
    return {m: math.exp(m * math.log(mean) - mean - math.lgamma(m + 1)) for m in counts}


def joint_chances(independent: Iterable[Mapping[int, float]]) -> dict[Any, float]:
    """The chance of each combination of independent numbers, without the rarest."""
    shares: dict[Any, float] = {(): 1}
    for chances in independent:
        joined = product(shares.items(), chances.items())
        shares = {(*known, m): p * q for (known, p), (m, q) in joined if p * q > RAREST}
    return shares


def poisson_classes(means: Iterable[float]) -> dict[Any, float]:
    """The share of each class of nodes, if the memberships are Poisson with these ``means``."""
    return joint_chances(poisson_chances(mean) for mean in means)


def rounded_classes(means: tuple[float, ...], levels: Mapping[float, float]) -> dict[Any, float]:
    """The share of each class of nodes, if a membership is its mean times a level, rounded.

    ``levels`` has the share of the nodes at each level of sociability.
    """
    shares: dict[Any, float] = {}
    for level, share in levels.items():
        chances = joint_chances(rounded_chances(mean * level) for mean in means)
        for counts, chance in chances.items():
            shares[counts] = shares.get(counts, 0) + share * chance
    return shares
