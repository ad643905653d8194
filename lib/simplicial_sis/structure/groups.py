"""Groups of any size, in flat arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

#: What a group may have besides its members, and what stands in where only others have it.
EXTRAS = {"weights": 1.0, "kinds": "", "starts": np.nan, "ends": np.nan}


@dataclass(frozen=True, eq=False)
class Groups:
    """Group ``g`` has the nodes ``members[offsets[g] : offsets[g + 1]]``. A loop gives each.

    Each of ``weights``, ``kinds``, ``starts`` and ``ends`` has an entry for each group, or is None.
    Times are in seconds.
    """

    members: np.ndarray
    offsets: np.ndarray
    weights: np.ndarray | None = None
    kinds: np.ndarray | None = None
    starts: np.ndarray | None = None
    ends: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[np.ndarray]:
        return (self.members[start:end] for start, end in pairwise(self.offsets))

    def __repr__(self) -> str:
        return f"Groups({len(self)} groups, {len(self.members)} memberships)"

    @property
    def sizes(self) -> np.ndarray:
        """The number of members of each group."""
        return np.diff(self.offsets)


def offsets_of(lengths: Any) -> np.ndarray:
    """Where parts of these ``lengths`` begin if they are laid end to end, and where all end."""
    return np.append(0, np.cumsum(lengths, dtype=int))


def from_sizes(members: Any, sizes: Any, **extras: Any) -> Groups:
    """Groups of these ``sizes``, whose ``members`` are listed one group after another."""
    return Groups(np.asarray(members, np.int32), offsets_of(sizes), **extras)


def from_rows(rows: np.ndarray, **extras: Any) -> Groups:
    """Groups of one size, from a row for each."""
    offsets = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    return Groups(np.asarray(rows, np.int32).ravel(), offsets, **extras)


NO_GROUPS = from_sizes([], [])


def extras_of(groups: Groups, chosen: Any = slice(None)) -> dict[str, np.ndarray]:
    """The weights, kinds and times of the ``chosen`` groups, as far as the groups have them."""
    extras = {name: getattr(groups, name) for name in EXTRAS}
    return {name: values[chosen] for name, values in extras.items() if values is not None}


def kind_of_each(groups: Groups) -> np.ndarray:
    """Each group's kind. Those that have none are of the kind ``""``."""
    return np.full(len(groups), "") if groups.kinds is None else groups.kinds


def weight_of_each(groups: Groups) -> np.ndarray:
    """Each group's weight, which is 1 where the groups have none."""
    return np.ones(len(groups)) if groups.weights is None else groups.weights


def selected(groups: Groups, chosen: np.ndarray) -> Groups:
    """The groups for which ``chosen`` is true."""
    members = groups.members[np.repeat(chosen, groups.sizes)]
    return from_sizes(members, groups.sizes[chosen], **extras_of(groups, chosen))


def joined(parts: Sequence[Groups]) -> Groups:
    """The groups of all ``parts``, in their order. An extra that only some have is filled in."""
    parts = [part for part in parts if len(part)] or [NO_GROUPS]
    extras = {}
    for name, blank in EXTRAS.items():
        given = [getattr(part, name) for part in parts]
        if any(values is not None for values in given):
            filled = [
                np.full(len(part), blank) if values is None else values
                for part, values in zip(parts, given)
            ]
            extras[name] = np.concatenate(filled)
    members = np.concatenate([part.members for part in parts])
    return from_sizes(members, np.concatenate([part.sizes for part in parts]), **extras)


def is_alike(groups: Groups, by_node: np.ndarray) -> np.ndarray:
    """For each group, whether all its members have the same one of these values."""
    values, firsts = by_node[groups.members], groups.offsets[:-1]
    return np.minimum.reduceat(values, firsts) == np.maximum.reduceat(values, firsts)


def renumbered(groups: Groups, numbers: np.ndarray) -> Groups:
    """Node i becomes ``numbers[i]``, or leaves if that is negative. A group of one is dropped."""
    members = numbers.astype(np.int32).take(groups.members)
    if (stays := members >= 0).all():
        return Groups(members, groups.offsets, **extras_of(groups))
    sizes = np.add.reduceat(stays, groups.offsets[:-1], dtype=int)
    return selected(from_sizes(members[stays], sizes, **extras_of(groups)), sizes > 1)


def merge_repeats(groups: Groups) -> tuple[Groups, np.ndarray]:
    """The distinct groups by rising size, each with its total weight, and each group's place there.

    The same members under two kinds are two groups.
    """
    sizes, places = groups.sizes, np.zeros(len(groups), int)
    parts: list[Groups] = []
    kinds = None if groups.kinds is None else np.unique(groups.kinds, return_inverse=True)[1]
    for size in np.unique(sizes):
        chosen = np.flatnonzero(sizes == size)
        rows = np.sort(groups.members[groups.offsets[chosen, None] + np.arange(size)])
        keys = rows if kinds is None else np.column_stack([rows, kinds[chosen]])
        # As big-endian bytes, whole rows sort in the order of their numbers, and quickly.
        as_bytes = keys.astype(">i4").view(f"V{4 * keys.shape[1]}").ravel()
        _, first, inverse = np.unique(as_bytes, return_index=True, return_inverse=True)
        places[chosen] = inverse + sum(map(len, parts))
        weights = np.bincount(inverse, extras_of(groups, chosen).get("weights")).astype(float)
        named = extras_of(groups, chosen[first]).get("kinds")
        parts.append(from_rows(rows[first], weights=weights, kinds=named))
    return joined(parts), places


def incidence(groups: Groups, n: int) -> Any:
    """A sparse matrix with a row for each group, and a 1 in the column of each member."""
    from scipy.sparse import csr_array

    ones = np.ones(len(groups.members))
    return csr_array((ones, groups.members.copy(), groups.offsets), (len(groups), n))
