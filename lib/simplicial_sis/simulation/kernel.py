"""The compiled loops. A node's state is a row of words, with one bit for each grid point.

All compiled code is in this one file, because Numba renews its cache only when this file changes.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

#: A row is one word, or whole blocks: a block is a cache line, and an AVX-512 register.
BLOCK, MAX_BLOCKS = 8, 8
BUCKETS = 1024
BATCH = 256
U = np.uint64
GOLDEN = U(0x9E3779B97F4A7C15)


class Stream(NamedTuple):
    """What turns a uniform number into an event. The kinds are recovery, link and triangle."""

    #: Rows (i, j, m) for "j and m try to infect i". A link has m = j, a recovery i = j = m.
    tries: np.ndarray
    #: Where each kind's share of the unit interval starts, its first row, and its rows per unit.
    starts: np.ndarray
    firsts: np.ndarray
    scales: np.ndarray
    #: Each kind's distinct rates over its largest, ascending, and the points that reach each.
    levels: np.ndarray
    masks: np.ndarray
    #: For each kind and bucket of marks, the lowest level that such a mark can lie below.
    lookup: np.ndarray


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [offset])


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Ask for the memory at a flat offset of an array, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature.args[0], *arguments)
        hints = [ir.IntType(32)(hint) for hint in (0, 3, 1)]  # to read, to keep, as data
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *(h.type for h in hints)])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), *hints])

    return types.void(array, types.int64), generate


@intrinsic
def apply_event(_: Any, old: Any, new: Any, masks: Any, offsets: Any, words: Any) -> Any:
    """Let j and m try to infect i at the points of a mask, or i recover if the three are one.

    ``offsets`` are those of the rows of i, j, m and the mask. The compiler will not vectorise this
    itself, since the rows that it reads and writes may be the same. Given vector types, it picks
    the widest registers that the processor has.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        i, j, m, mask = cgutils.unpack_tuple(builder, arguments[3])
        recovery, words = builder.icmp_signed("==", i, j), arguments[4]
        rows = [
            _address(context, builder, signature.args[array], arguments[array], offset)
            for array, offset in ((0, i), (0, j), (0, m), (2, mask), (1, i))
        ]
        clears = builder.sext(recovery, words.type)

        def update(start: int, width: int) -> None:
            vector = ir.VectorType(words.type, width)
            places = [builder.gep(row, [words.type(start)]) for row in rows]
            places = [builder.bitcast(place, vector.as_pointer()) for place in places]
            before, first, second, allowed, after = (builder.load(p, align=8) for p in places)
            clearing = vector(None)
            for lane in range(width):
                clearing = builder.insert_element(clearing, clears, words.type(lane))
            # A recovery names its own node three times, so there `hit` means "was infected".
            hit = builder.and_(builder.and_(first, second), allowed)
            kept = builder.and_(after, builder.not_(builder.and_(hit, clearing)))
            infected = builder.and_(hit, builder.not_(before))
            builder.store(builder.or_(kept, infected), places[-1], align=8)

        with builder.if_else(builder.icmp_signed("==", words, words.type(1))) as (narrow, wide):
            with narrow:
                update(0, 1)
            with wide:
                for start in range(0, BLOCK * MAX_BLOCKS, BLOCK):
                    with builder.if_then(builder.icmp_signed(">", words, words.type(start))):
                        update(start, BLOCK)

    return types.void(old, new, masks, types.UniTuple(types.int64, 4), types.int64), generate


@njit(inline="always")
def _uniform(counter: np.uint64) -> float:
    """SplitMix64 (Steele, Lea and Flood, 2014). A draw depends on its counter alone."""
    z = (counter ^ (counter >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    # Read as the digits of a float in [1, 2), since only AVX-512 converts 64-bit integers in bulk.
    return U((z ^ (z >> U(31))) >> U(12) | U(0x3FF0000000000000)).view(np.float64) - 1


@njit(nogil=True, cache=True)
def advance(
    old: np.ndarray, new: np.ndarray, stream: Stream, steps: np.ndarray, counter: np.ndarray
) -> None:
    """Apply ``steps[0]`` events, then ``steps[1]``, and so on.

    Events read ``old`` and write ``new``. In continuous time the two are one array; in discrete
    time ``old`` catches up after each step. ``counter[0]`` is the random generator's state.
    """
    tries, starts, firsts, scales, levels, masks, lookup = stream
    n, words = old.shape
    link_start, triangle_start = starts[1], starts[2]
    first_link, first_triangle, last = firsts[1], firsts[2], len(tries) - 1.0
    recovery_scale, link_scale, triangle_scale = scales[0], scales[1], scales[2]
    rows, buckets = np.empty(BATCH, np.int32), np.empty(BATCH, np.int32)
    marks, state = np.empty(BATCH), counter[0]
    for events in steps:
        for done in range(0, events, BATCH):
            size = min(BATCH, events - done)
            # One draw gives the row as its whole part, and the mark as its fraction.
            for e in range(size):
                u = _uniform(state + U(e) * GOLDEN)
                x = u * recovery_scale
                x = first_link + (u - link_start) * link_scale if u >= link_start else x
                y = first_triangle + (u - triangle_start) * triangle_scale
                x = y if u >= triangle_start else x
                rows[e] = np.int32(min(x, last))
                marks[e] = x - np.floor(x)
                kind = 2.0 if x >= first_triangle else 1.0 if x >= first_link else 0.0
                buckets[e] = np.int32(kind * BUCKETS + np.floor(marks[e] * BUCKETS))
            state += U(size) * GOLDEN
            for e in range(min(size, 32)):
                prefetch(tries, 3 * rows[e])
            for e in range(size):
                # A large complex does not fit the cache: fetch the row, then its nodes, early.
                prefetch(tries, 3 * rows[U(min(e + 32, size - 1))])
                if n * words > 2**15:
                    for member in range(3):
                        prefetch(old, tries[U(rows[U(min(e + 12, size - 1))]), member] * words)
                row, level = U(rows[e]), U(lookup[U(buckets[e])])
                while marks[e] >= levels[level]:
                    level += U(1)
                i, j, m = tries[row, 0] * words, tries[row, 1] * words, tries[row, 2] * words
                apply_event(old, new, masks, (i, j, m, np.int64(level) * words), words)
        if old.ctypes.data != new.ctypes.data:
            target, source = old.reshape(-1), new.reshape(-1)
            for index in range(len(source)):
                target[index] = source[index]
    counter[0] = state


@njit(nogil=True, cache=True)
def copy_bits(source: np.ndarray, bits: np.ndarray, target: np.ndarray) -> None:
    """Fill each row of ``target`` with these ``bits`` of the same row of ``source``."""
    for row in range(len(source)):
        for first in range(0, len(bits), 64):
            word = U(0)
            for place, bit in enumerate(bits[first : first + 64]):
                word |= (source[row, U(bit >> 6)] >> U(bit & 63) & U(1)) << U(place)
            target[row, first // 64] = word


@njit(nogil=True, cache=True)
def count_infected(state: np.ndarray, totals: np.ndarray) -> None:
    """Add to ``totals`` how many nodes have each bit set.

    Bits stay packed: a word serves as eight one-byte counters, emptied before they overflow.
    """
    words = state.shape[1]
    flat, ones = state.reshape(-1), U(0x0101010101010101)
    # Short rows are taken several at a time, to fill the vector registers.
    width = words * max(1, 64 // words)
    lanes = np.empty((8, width), np.uint64)
    for first in range(0, len(flat), 255 * width):
        lanes[:] = 0
        for start in range(first, min(first + 255 * width, len(flat)), width):
            row = flat[start : start + width]
            for bit in range(8):
                for w in range(len(row)):
                    lanes[bit, w] += (row[w] >> U(bit)) & ones
        for w in range(width):
            base = 64 * (w % words)
            for bit in range(8):
                for byte in range(8):
                    totals[base + 8 * byte + bit] += np.int64(
                        (lanes[bit, w] >> U(8 * byte)) & U(255)
                    )
