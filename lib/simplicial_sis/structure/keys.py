"""Keys: one whole number for each link or triangle, since numbers sort far faster than rows.

A key holds the numbers of the nodes side by side, each in the same number of bits, and the first
in the highest. So keys ascend in the same order as their rows.
"""

from collections.abc import Sequence

import numpy as np

from ..common.errors import InputError

#: The bits of a signed 64-bit number.
KEY_BITS = 63
#: The limit on the nodes of a file. Three numbers below it fit one key.
MAX_NODES = 2_000_000


def pack(columns: Sequence[np.ndarray], bits: int, dtype: type = np.int64) -> np.ndarray:
    """A key for each row of these ``columns``. All but the first must fit into ``bits``."""
    keys: np.ndarray = columns[0].astype(dtype)
    for column in columns[1:]:
        keys <<= bits
        np.bitwise_or(keys, column, out=keys, dtype=dtype, casting="unsafe")
    return keys


def unpack(keys: np.ndarray, bits: int, size: int) -> np.ndarray:
    """The rows of ``size`` numbers that :func:`pack` has made into these ``keys``."""
    rows = np.empty((len(keys), size), np.int32)
    for column in range(size - 1, 0, -1):
        rows[:, column] = keys & (2**bits - 1)
        keys = keys >> bits
    rows[:, 0] = keys
    return rows


def bits_for_each(size: int, n: int = 0) -> int:
    """The most bits that each of ``size`` nodes can have in a key. They must tell ``n`` apart."""
    bits = KEY_BITS // size
    if n > 2**bits:
        raise InputError(f"Groups of {size} can be told apart among at most {2**bits:,} nodes.")
    return bits


def keys_of(rows: np.ndarray) -> np.ndarray:
    """The key of each link or triangle, whatever the order of its members."""
    columns = sorted_columns(rows)
    return pack(columns, bits_for_each(len(columns), n=int(columns[-1].max(initial=0)) + 1))


def rows_of(keys: np.ndarray, size: int) -> np.ndarray:
    """The links or triangles whose :func:`keys_of` these are, each with its nodes ascending."""
    return unpack(keys, bits_for_each(size), size)


def sorted_columns(rows: np.ndarray) -> list[np.ndarray]:
    """The columns, once each row ascends. NumPy would sort each short row by itself, slowly."""
    columns = list(rows.T)
    for last in range(len(columns) - 1, 0, -1):  # a bubble sort of all rows at once
        for place in range(last):
            pair = columns[place : place + 2]
            columns[place : place + 2] = np.minimum(*pair), np.maximum(*pair)
    return columns


def distinct(keys: np.ndarray) -> np.ndarray:
    """The distinct keys, ascending. This is several times as fast as ``np.unique``."""
    keys = np.sort(keys)
    is_new = np.ones(len(keys), bool)
    is_new[1:] = keys[1:] != keys[:-1]
    return keys[is_new]
