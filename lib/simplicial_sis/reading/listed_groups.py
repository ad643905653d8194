"""Groups as a reader has found them, before repeated members and empty groups are dropped."""

from array import array
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .coded import Cells, as_objects


class ListedGroups(NamedTuple):
    """An entry for each group, but for ``nodes``, which has all their members in turn."""

    #: Locates a group in a message, as "Line 3" does.
    place: Callable[[int], str]
    sizes: np.ndarray
    nodes: np.ndarray
    weights: Cells | None = None
    kinds: Cells | None = None
    #: In seconds. A group without times has NaN.
    starts: np.ndarray | None = None
    ends: np.ndarray | None = None


class Queue:
    """Gathers the groups of a format that finds them one at a time."""

    def __init__(self) -> None:
        self._nodes = array("i")
        self._groups: list[tuple] = []

    def __len__(self) -> int:
        return len(self._groups)

    def add(
        self,
        place: str,
        nodes: Iterable[int],
        weight: Any,
        kind: Any,
        start: float,
        end: float,
    ) -> int:
        """Returns the number of its members."""
        before = len(self._nodes)
        self._nodes.extend(nodes)
        size = len(self._nodes) - before
        self._groups.append((place, size, weight, None if kind is None else str(kind), start, end))
        return size

    def whole(self) -> ListedGroups:
        places, sizes, weights, kinds, starts, ends = zip(*self._groups)
        return ListedGroups(
            places.__getitem__,
            np.array(sizes),
            np.array(self._nodes),
            Cells.of(as_objects(weights)),
            Cells.of(as_objects(kinds)),
            np.array(starts, float),
            np.array(ends, float),
        )


def without_repeats(sizes: np.ndarray, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sizes and the members of these groups, with each member once and in rising order."""
    keys = np.repeat(np.arange(len(sizes)) << 32, sizes)
    keys |= nodes
    keys.sort()
    is_new = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=is_new[1:])
    repeats = np.bincount(keys[~is_new] >> 32, minlength=len(sizes))
    return sizes - repeats, keys.astype(np.int32)[is_new]
