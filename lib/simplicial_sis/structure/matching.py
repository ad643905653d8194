"""Random groups in which each node has given memberships: a configuration model."""

from collections.abc import Sequence

import numpy as np

from ..common.errors import InputError
from .block import Block
from .graph import membership_in, unique_groups
from .keys import distinct, rows_of
from .kinds import pair_keys

#: Groups that clash are dealt again at most this often. In a crowded complex some always will.
MAX_ROUNDS = 100


def match(
    blocks: Sequence[Block], counts: np.ndarray, rng: np.random.Generator
) -> list[np.ndarray]:
    """For each block, a row with the members of each copy. A row of ``counts`` is a node's places.

    Each node holds a card for each of its places. The cards of one role are shuffled and dealt into
    the copies, and the few that are left over are dropped.
    """
    held, members = iter(counts.T), []
    for block in blocks:
        by_role = [_dealt(next(held), len(role), rng) for role in block.roles]
        copies = np.empty((min(map(len, by_role)), block.size), np.int32)
        for role, cards in zip(block.roles, by_role):
            copies[:, role] = cards[: len(copies)]
        members.append(copies)
    for _ in range(MAX_ROUNDS):
        clashes = _clashes(members)
        if not any(map(len, clashes)):
            break
        for block, copies, rows in zip(blocks, members, clashes):
            # As many other copies join in, or a last one would have nobody to swap with.
            rows = np.union1d(rows, rng.choice(len(copies), len(rows)))
            for role in block.roles:
                places = np.ix_(rows, np.array(role))
                copies[places] = rng.permutation(copies[places].ravel()).reshape(-1, len(role))
    return members


def faces_of(blocks: Sequence[Block], members: list[np.ndarray], n: int) -> list[np.ndarray]:
    """The distinct links, and the distinct triangles, of the copies that :func:`match` gives."""
    faces = []
    for site, size in ("links", 2), ("triangles", 3):
        columns = [np.ravel(getattr(block, site)).astype(int) for block in blocks]
        rows = [copies[:, each].reshape(-1, size) for copies, each in zip(members, columns)]
        faces.append(unique_groups(np.concatenate(rows), n))
    return faces


def clashing_share(members: list[np.ndarray]) -> float:
    """The share of the copies that hold a node twice, or a pair that another holds."""
    return sum(map(len, _clashes(members))) / max(sum(map(len, members)), 1)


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
