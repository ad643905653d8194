"""States as binary numbers, with a *plane* of bits for each digit.

A plane has a row for each node, and each row has a bit for each point of the grid.
"""

from functools import reduce

import numpy as np

from .bits import empty_rows
from .kernel import WORD_BITS, Planes, count_states

ALL, NONE = np.uint64(2**WORD_BITS - 1), np.uint64(0)


def digits(states: int) -> int:
    """The number of planes that tell this many states apart."""
    return (states - 1).bit_length()


def where_set(state: int, planes: int) -> list[np.uint64]:
    """For each plane, a word of ones if the state's digit is one."""
    return [ALL if state >> digit & 1 else NONE for digit in range(planes)]


def where_clear(state: int, planes: int) -> list[np.uint64]:
    """For each plane, a word of ones if the state's digit is zero.

    XOR with these words turns a node's bits to ones just where they spell this state.
    """
    return where_set(~state, planes)


def empty_planes(planes: int, n: int, points: int) -> Planes:
    """So many ``planes``, with all ``n`` nodes in the first state at all ``points``."""
    return tuple(empty_rows(n, points) for _ in range(planes))


def place(planes: Planes, state: int, nodes: np.ndarray, points: np.ndarray) -> None:
    """Move nodes from the first state to another, at the points that are set in a row of bits."""
    for plane, word in zip(planes, where_set(state, len(planes))):
        if word:
            plane[nodes] |= points


def in_state(planes: Planes, state: int) -> np.ndarray:
    """Rows with a one where the node is in this state. They may be a plane itself: do not write."""
    matches = (plane if state >> digit & 1 else ~plane for digit, plane in enumerate(planes))
    return reduce(np.bitwise_and, matches)


def count(planes: Planes, states: int, points: int) -> np.ndarray:
    """The number of nodes in each state but the first, at each point."""
    totals = np.zeros((states - 1, WORD_BITS * planes[0].shape[1]), np.int32)
    count_states(planes, totals)
    return totals[:, :points]


def spell(planes: Planes, points: int) -> np.ndarray:
    """Each node's state as a number, at each point."""
    states = np.zeros((len(planes[0]), points), np.uint8)
    for digit, plane in enumerate(planes):
        bits = np.unpackbits(plane.view(np.uint8), axis=1, count=points, bitorder="little")
        states |= bits << digit
    return states
