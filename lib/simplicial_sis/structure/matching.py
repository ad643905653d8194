"""Random groups in which each node has given memberships: a configuration model."""

import numpy as np

from ..common.errors import InputError
from .graph import membership_in
from .keys import distinct, rows_of
from .kinds import KINDS, pair_keys

#: Groups that clash are dealt again at most this often. In a crowded complex some always will.
MAX_ROUNDS = 100


def match(counts: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """The groups of each kind, for nodes whose memberships are the rows of ``counts``.

    Each node holds a card for each membership. The cards of one kind are shuffled and dealt into
    groups, and the one or two that are left over are dropped.
    """
    groups = [_dealt(held, kind.members, rng) for kind, held in zip(KINDS, counts.T)]
    for _ in range(MAX_ROUNDS):
        clashes = _clashes(groups)
        if not any(map(len, clashes)):
            break
        for of_kind, rows in zip(groups, clashes):
            # As many other groups join in, or a last one would have nobody to swap with.
            rows = np.union1d(rows, rng.choice(len(of_kind), len(rows)))
            of_kind[rows] = rng.permutation(of_kind[rows].ravel()).reshape(-1, of_kind.shape[1])
    return groups


def deal(held: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """Groups of one ``size``, for nodes that hold so many cards. Two may share several nodes."""
    groups = _dealt(held, size, rng)
    cards, rows = groups.reshape(-1), np.arange(len(groups))
    for _ in range(MAX_ROUNDS):
        groups[rows] = np.sort(groups[rows])
        row, column = np.nonzero(np.diff(groups[rows]) == 0)
        if not len(row):
            return groups
        # Each second card of a node in a group swaps with any other card.
        places = np.union1d(rows[row] * size + column, rng.choice(len(cards), len(row)))
        cards[places], rows = rng.permutation(cards[places]), np.unique(places // size)
    raise InputError(f"{len(held)} nodes are too few to fill these groups of {size}. Raise `n`.")


def _dealt(held: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """Shuffle the cards that the nodes hold into rows of one ``size``, and drop the leftovers."""
    cards = rng.permutation(np.repeat(np.arange(len(held), dtype=np.int32), held))
    return cards[len(cards) % size :].reshape(-1, size)


def _clashes(groups: list[np.ndarray]) -> list[np.ndarray]:
    """For each kind, the rows that hold a node twice, or a pair that another group holds."""
    keys = [pair_keys(of_kind) for of_kind in groups]
    pairs = np.sort(np.concatenate(keys, axis=None))
    repeated = pairs[1:][pairs[1:] == pairs[:-1]]
    low, high = rows_of(pairs, 2).T
    with_itself = pairs[low == high]
    are_forbidden = membership_in(distinct(np.append(repeated, with_itself)))
    return [distinct(are_forbidden(of_kind.ravel()) // of_kind.shape[1]) for of_kind in keys]
