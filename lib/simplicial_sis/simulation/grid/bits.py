"""Rows of bits. A row belongs to a node, and each of its bits to one point of the grid."""

import math

import numpy as np

from .kernel import BLOCK, MAX_BLOCKS, WORD_BITS, copy_bits

WORD_BYTES = WORD_BITS // 8
#: A larger grid is simulated in tiles of this many points, so that memory stays linear in it.
TILE = WORD_BITS * BLOCK * MAX_BLOCKS
#: From LARGE words on, an array starts on a huge page, which fills the cache evenly.
LARGE, HUGE_PAGE = 2**15, 2**18


def row_words(points: int) -> int:
    """The words in a row for so many ``points``: one if that is enough, or else whole blocks."""
    if points <= WORD_BITS:
        return 1
    return BLOCK * math.ceil(points / (WORD_BITS * BLOCK))


def empty_rows(rows: int, points: int) -> np.ndarray:
    """Rows of zeros. Rows of blocks start on a cache line, so that no block straddles two."""
    words = row_words(points)
    size = rows * words
    if words == 1 and size < LARGE:  # there are no blocks
        return np.zeros((rows, 1), np.uint64)
    boundary = BLOCK if size < LARGE else HUGE_PAGE
    # The spare words also make NumPy ask for huge pages, which it does from 4 MB on.
    spacious = np.zeros(size + 2 * boundary, np.uint64)
    skip = -spacious.ctypes.data // WORD_BYTES % boundary
    return spacious[skip : skip + size].reshape(rows, words)


def pack(flags: np.ndarray) -> np.ndarray:
    """Rows of bits from rows of booleans."""
    packed = empty_rows(*flags.shape)
    octets = np.packbits(flags, axis=1, bitorder="little")
    packed.view(np.uint8)[:, : octets.shape[1]] = octets
    return packed


def only_bits(rows: np.ndarray, bits: np.ndarray) -> np.ndarray:
    """Shorter rows, which hold only the ``bits`` with these numbers."""
    narrow = empty_rows(len(rows), len(bits))
    copy_bits(rows, bits, narrow)
    return narrow


def anywhere(rows: np.ndarray) -> np.ndarray:
    """One row, with the bits that are set in any of these ``rows``."""
    return np.bitwise_or.reduce(rows, axis=0)


def set_bits(row: np.ndarray) -> np.ndarray:
    """The numbers of the bits that are set in a ``row``."""
    return np.flatnonzero(np.unpackbits(row.view(np.uint8), bitorder="little"))
