"""The simulator's compiled loops.

A node's state is a binary number, and each of its digits has a *plane*: one for two states, two for
up to four. In a plane, each node has a row of words, with one bit for each grid point.

``rule.py`` says in plain Python what these loops do, and ``stream.py`` defines marks, levels and
channels.

These loops are all in one file, because Numba renews its cache only when this file changes.
"""

from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

from ...common.compiling import Compiled

WORD_BITS = 64
#: A row is one word, or whole blocks: a block is a cache line, and an AVX-512 register.
BLOCK, MAX_BLOCKS = 8, 8
#: Marks are sorted into this many buckets, so that the search for their level is short.
BUCKETS = 1024
#: Events are drawn this many at a time, in a loop that the compiler can vectorise.
BATCH = 256
#: A site's three nodes are moved as four numbers, which fill a register. The sites end in a spare.
ROW = 4
#: A plane with more words does not fit the cache, and its rows are fetched AHEAD events early.
CACHED_WORDS, AHEAD = 2**15, 12
#: A node is IDLE if it is in the first state at every point. One that an event has CHANGED in this
#: step of discrete time counts as BUSY until the step ends.
IDLE, BUSY, CHANGED = 0b00, 0b01, 0b11

#: Unsigned, an index spares Numba the check for a negative one.
U = np.uint64
#: The constants of SplitMix64: its step, and its two multipliers.
GOLDEN, MIX_1, MIX_2 = U(0x9E3779B97F4A7C15), U(0xBF58476D1CE4E5B9), U(0x94D049BB133111EB)
#: How far the counter moves for each event of a batch. Vectors are slow to multiply by GOLDEN.
STEPS = np.arange(BATCH, dtype=U) * GOLDEN
#: The bits of the float 1.0, and how many of a float's bits are not digits.
FLOAT_ONE, NOT_DIGITS = U(0x3FF0000000000000), U(12)
#: The lowest bit of each of a word's bytes, and the most that a byte can count.
LOW_BITS, BYTE_MAX = U(0x0101010101010101), 255
#: A channel's patterns: for the node that changes, its two partners, and the change itself.
SOURCE, FIRST, SECOND, CHANGE = PATTERNS = 0, 1, 2, 3

#: As a tuple, their number is known to the compiler, which writes one loop for each number.
Planes: TypeAlias = tuple[np.ndarray, ...]

#: For a part of a loop. Python never calls it, and the wrapper for that is slow to compile.
Part = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
#: For a part that runs once for each event. Inlined, it need not count references to its arrays.
Inlined = njit(error_model="numpy", forceinline=True, no_cpython_wrapper=True)


class Stream(NamedTuple):
    """What turns a uniform number into an event. Each reaction has a channel of its own."""

    #: Rows (i, j, m) for "j and m try to change i". A link has m = j, a lone node i = j = m.
    #: They are numbers of 16 bits or of 32, and the other array is empty.
    short_sites: np.ndarray
    long_sites: np.ndarray
    #: Where each channel's share of the unit interval starts, its first row, its rows per unit,
    #: and the last place within its rows.
    starts: np.ndarray
    firsts: np.ndarray
    scales: np.ndarray
    lasts: np.ndarray
    #: Each channel's distinct rates over its largest, ascending, and the points that reach each.
    levels: np.ndarray
    masks: np.ndarray
    #: For each level, its channel's word for each of PATTERNS and each plane.
    patterns: np.ndarray
    #: For each channel and bucket of marks, the lowest level that such a mark can lie below.
    #: It is empty if every point takes every event: then each channel is one level.
    lookup: np.ndarray
    #: With weights, rows are of unequal length: where each begins, and the row at each whole place.
    edges: np.ndarray
    guide: np.ndarray
    #: With weights in discrete time: each channel's tries in a step, and its largest chance.
    per_step: np.ndarray
    chances: np.ndarray


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [offset])


@intrinsic
def prefetch(_: Any, arrays: Any, offset: Any) -> Any:
    """Ask for the memory at a flat offset of each array, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        arrays, offset = arguments
        hints = [ir.IntType(32)(hint) for hint in (0, 3, 1)]  # to read, to keep, as data
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *(h.type for h in hints)])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for array in cgutils.unpack_tuple(builder, arrays):
            address = _address(context, builder, signature.args[0].dtype, array, offset)
            builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), *hints])

    return types.void(arrays, types.int64), generate


@intrinsic
def copy_row(_: Any, source: Any, start: Any, target: Any, place: Any) -> Any:
    """Copy ROW numbers at once from one flat offset to another, whose type may be longer."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        given, taken = (
            ir.VectorType(context.get_data_type(x.dtype), ROW) for x in (source, target)
        )
        origin = _address(context, builder, source, *arguments[:2])
        goal = _address(context, builder, target, *arguments[2:])
        numbers = builder.load(builder.bitcast(origin, given.as_pointer()), align=1)
        numbers = builder.zext(numbers, taken)
        builder.store(numbers, builder.bitcast(goal, taken.as_pointer()), align=1)

    return types.void(source, types.int64, target, types.int64), generate


@intrinsic
def copy_all(_: Any, source: Any, target: Any) -> Any:
    """Copy one array to another. Numba's own assignment goes number by number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        origin, goal = (context.make_array(source)(context, builder, x) for x in arguments)
        cgutils.raw_memcpy(builder, goal.data, origin.data, origin.nitems, origin.itemsize)

    return types.void(source, source), generate


@intrinsic
def add_bits(_: Any, rows: Any, word: Any, width: Any, counters: Any) -> Any:
    """Count the bits of the block at ``word``, over all whole rows of this ``width``.

    Row b of ``counters`` gets bit b of each byte. As vectors, the sums stay in the registers.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, word, width, out = arguments
        block = ir.VectorType(word.type, BLOCK)

        def place(kind: Any, owner: Any, row: Any) -> Any:
            offset = builder.add(builder.mul(row, width), word)
            address = _address(context, builder, kind, owner, offset)
            return builder.bitcast(address, block.as_pointer())

        sums = [cgutils.alloca_once_value(builder, block(None)) for _ in range(8)]
        whole_rows = builder.udiv(context.make_array(rows)(context, builder, array).nitems, width)
        with cgutils.for_range(builder, whole_rows) as loop:
            row = builder.load(place(rows, array, loop.index), align=8)
            for bit, total in enumerate(sums):
                shifted = builder.lshr(row, block([bit] * BLOCK))
                ones = builder.and_(shifted, block([int(LOW_BITS)] * BLOCK))
                builder.store(builder.add(builder.load(total), ones), total)
        for bit, total in enumerate(sums):
            builder.store(builder.load(total), place(counters, out, word.type(bit)), align=8)

    return types.void(rows, types.int64, types.int64, counters), generate


@intrinsic
def apply_event(
    _: Any, old: Any, new: Any, masks: Any, patterns: Any, offsets: Any, words: Any
) -> Any:
    """Change node i at those points of a mask where i, j and m are in a channel's states.

    ``offsets`` are those of the rows of i, j, m, the mask and the patterns. The compiler will not
    vectorise this itself, since the rows that it reads and writes may be the same. Given vector
    types, it picks the widest registers that the processor has.
    """
    discrete = new != types.none

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        old, new, masks, patterns, offsets, words = arguments
        old = cgutils.unpack_tuple(builder, old)
        new = cgutils.unpack_tuple(builder, new) if discrete else old
        i, j, m, level, pattern_row = cgutils.unpack_tuple(builder, offsets)
        # In discrete time i must still be in the source state in `new`: the first hit wins.
        needs = [(old, i, SOURCE), (old, j, FIRST), (old, m, SECOND), (new, i, SOURCE)]

        def place(array: Any, offset: Any, start: int, kind: Any) -> Any:
            row = _address(context, builder, signature.args[2], array, offset)
            return builder.bitcast(builder.gep(row, [words.type(start)]), kind.as_pointer())

        def read_patterns(vector: Any) -> dict:
            found = {}
            for index, key in enumerate(product(PATTERNS, range(len(old)))):
                word = builder.load(place(patterns, pattern_row, index, words.type))
                found[key] = vector(None)
                for lane in range(vector.count):
                    found[key] = builder.insert_element(found[key], word, words.type(lane))
            return found

        def update(start: int, vector: Any, pattern: dict) -> None:
            def load(array: Any, offset: Any) -> Any:
                return builder.load(place(array, offset, start, vector), align=8)

            hit = load(masks, level)
            for planes, node, which in needs:
                for digit, plane in enumerate(planes):
                    hit = builder.and_(hit, builder.xor(load(plane, node), pattern[which, digit]))
            rows = [load(plane, i) for plane in new]
            for digit, (plane, row) in enumerate(zip(new, rows)):
                changed = builder.xor(row, builder.and_(hit, pattern[CHANGE, digit]))
                builder.store(changed, place(plane, i, start, vector), align=8)

        word, block = ir.VectorType(words.type, 1), ir.VectorType(words.type, BLOCK)
        with builder.if_else(builder.icmp_signed("==", words, words.type(1))) as (narrow, wide):
            with narrow:
                update(0, word, read_patterns(word))
            with wide:
                pattern = read_patterns(block)
                for start in range(0, BLOCK * MAX_BLOCKS, BLOCK):
                    with builder.if_then(builder.icmp_signed(">", words, words.type(start))):
                        update(start, block, pattern)

    if not (new in (old, types.none) and old.dtype == masks == patterns):
        return None  # Numba then reports that the types do not fit
    five = types.UniTuple(types.int64, 5)
    return types.void(old, new, masks, patterns, five, types.int64), generate


@njit(inline="always")
def _uniform(counter: np.uint64) -> float:
    """SplitMix64 (Steele, Lea and Flood, 2014). A draw depends on its counter alone."""
    z = (counter ^ (counter >> U(30))) * MIX_1
    z = (z ^ (z >> U(27))) * MIX_2
    z = z ^ (z >> U(31))
    # Read as the digits of a float in [1, 2), since only AVX-512 converts 64-bit integers in bulk.
    return U(z >> NOT_DIGITS | FLOAT_ONE).view(np.float64) - 1


@Inlined
def _weigh(stream: Stream, channel: int, place: float) -> tuple[int, float]:
    """The row and the mark at a place, where each row is as long as its weight."""
    edges = stream.edges
    row = stream.guide[int(place)]
    while edges[row + 1] <= place:
        row += 1
    weight, beyond = edges[row + 1] - edges[row], place - edges[row]
    if len(stream.per_step) == 0:
        return row, beyond / weight
    # A point's chance in a step is its weight times the rate, which is not linear in the tries.
    chance = -np.expm1(-beyond * stream.per_step[channel])
    return row, min(chance / (weight * stream.chances[channel]), 1.0)


class Batch(NamedTuple):
    """Some events, on their way from uniform numbers to a level and three nodes each."""

    uniforms: np.ndarray
    places: np.ndarray
    channels: np.ndarray
    marks: np.ndarray
    rows: np.ndarray
    levels: np.ndarray
    nodes: np.ndarray


@Part
def _draw(stream: Stream, counter: np.uint64, batch: Batch, size: int) -> None:
    """Fill a ``batch`` with the next ``size`` events of the stream.

    Each step has a loop of its own, which lets the compiler vectorise it.
    """
    uniforms, places, channels, marks, rows, levels, nodes = batch
    # One number gives the channel, the last that starts below it, and a place among its sites.
    first, scale, last = stream.firsts[0], stream.scales[0], stream.lasts[0]
    for event in range(size):
        uniforms[event] = _uniform(counter + STEPS[event])
        place = first + uniforms[event] * scale
        channels[event], places[event] = 0, place if place < last else last
    for channel in range(1, len(stream.starts)):
        start, first = stream.starts[channel], stream.firsts[channel]
        scale, last = stream.scales[channel], stream.lasts[channel]
        for event in range(size):
            place = first + (uniforms[event] - start) * scale
            place = place if place < last else last
            # An `if` would become a masked store, which is slow on many processors.
            inside = 1.0 if uniforms[event] >= start else 0.0
            places[event] = inside * place + (1 - inside) * places[event]
            channels[event] += inside

    # The place's whole part is the row, and its fraction the mark.
    if len(stream.edges):
        for event in range(size):
            rows[event], marks[event] = _weigh(stream, int(channels[event]), places[event])
    else:
        for event in range(size):
            rows[event] = np.int32(places[event])
        for event in range(size if len(stream.lookup) else 0):
            marks[event] = places[event] - np.floor(places[event])

    # The level is the first that lies above the mark.
    lookup, heights = stream.lookup, stream.levels
    if len(lookup):
        for event in range(size):
            bucket = np.floor(marks[event] * BUCKETS)
            levels[event] = np.int32(channels[event] * (BUCKETS + 1) + bucket)
        for event in range(size):
            level = U(lookup[U(levels[event])])
            while marks[event] >= heights[level]:
                level += U(1)
            levels[event] = level
    else:
        for event in range(size):
            levels[event] = np.int32(channels[event])

    # Looked up now, the nodes come from memory many at a time, and no event waits for its own.
    if len(stream.short_sites):
        for event in range(size):
            copy_row(stream.short_sites, 3 * rows[event], nodes, ROW * event)
    else:
        for event in range(size):
            copy_row(stream.long_sites, 3 * rows[event], nodes, ROW * event)


@Part
def _apply(old: Planes, new: Planes | None, stream: Stream, batch: Batch, size: int) -> None:
    """Apply the first ``size`` events of a ``batch`` to every point."""
    n, words = old[0].shape
    masks, patterns, levels, nodes = stream.masks, stream.patterns, batch.levels, batch.nodes
    far = n * words > CACHED_WORDS
    # Given a constant, the compiler writes a much shorter loop for the commonest case.
    if words == 1 and not far:
        for event in range(size):
            apply_event(old, new, masks, patterns, _offsets(nodes, levels, event, 1, len(old)), 1)
        return
    for event in range(size):
        if far:
            _fetch_rows(old, new, nodes, min(event + AHEAD, size - 1), words)
        offsets = _offsets(nodes, levels, event, words, len(old))
        apply_event(old, new, masks, patterns, offsets, words)


@Part
def _apply_if_busy(
    old: Planes, new: Planes | None, stream: Stream, batch: Batch, size: int, busy: np.ndarray
) -> None:
    """Apply those events of a ``batch`` that have no idle partner, and keep ``busy`` up to date."""
    words, levels, nodes = old[0].shape[1], batch.levels, batch.nodes
    for event in range(size):
        ahead = min(event + AHEAD, size - 1)
        # For an event that will be skipped, this asks for row 0. An `if` would be slower.
        _fetch_rows(old, new, nodes, ahead, words * _has_partners(busy, nodes, ahead))
        if _has_partners(busy, nodes, event):
            offsets = _offsets(nodes, levels, event, words, len(old))
            apply_event(old, new, stream.masks, stream.patterns, offsets, words)
            i = nodes[U(ROW * event)]
            busy[U(i)] = _is_busy(old, i) if new is None else CHANGED


@Inlined
def _fetch_rows(old: Planes, new: Planes | None, nodes: np.ndarray, event: int, words: int) -> None:
    for member in range(3):
        prefetch(old, nodes[U(ROW * event + member)] * words)
    if new is not None:
        prefetch(new, nodes[U(ROW * event)] * words)


@Inlined
def _offsets(nodes: np.ndarray, levels: np.ndarray, event: int, words: int, planes: int) -> tuple:
    """Where an event's rows, mask and patterns begin, for :func:`apply_event`."""
    row, level = ROW * event, levels[U(event)]
    i, j, m = nodes[U(row)], nodes[U(row + 1)], nodes[U(row + 2)]
    return i * words, j * words, m * words, level * words, level * len(PATTERNS) * planes


@Inlined
def _has_partners(busy: np.ndarray, nodes: np.ndarray, event: int) -> int:
    """1 if both of the event's partners are busy, and otherwise 0."""
    j, m = nodes[U(ROW * event + 1)], nodes[U(ROW * event + 2)]
    return busy[U(j)] & busy[U(m)] & BUSY


@Inlined
def _is_busy(planes: Planes, node: int) -> bool:
    bits = U(0)
    for plane in planes:
        for word in range(plane.shape[1]):
            bits |= plane[U(node), word]
    return bits != 0


@Part
def _catch_up(old: Planes, new: Planes, busy: np.ndarray) -> None:
    """End a step of discrete time: copy what has changed from ``new`` to ``old``."""
    if len(busy) == 0:
        for plane in range(len(old)):
            copy_all(new[plane], old[plane])
    for node in range(len(busy)):
        if busy[node] == CHANGED:
            for plane in range(len(old)):
                copy_all(new[plane][node], old[plane][node])
            busy[node] = _is_busy(old, node)


@Compiled
def advance(
    old: Planes,
    new: Planes | None,
    stream: Stream,
    steps: np.ndarray,
    counter: np.ndarray,
    stops: np.ndarray,
    totals: np.ndarray,
    busy: np.ndarray,
) -> None:
    """Apply ``steps[0]`` events, then ``steps[1]``, and so on.

    In discrete time events read ``old`` and write ``new``, and ``old`` catches up after each step.
    In continuous time there is no ``new``. ``counter[0]`` is the random generator's state.
    After ``stops[i]`` steps, the nodes in each state but the first are counted into ``totals[i]``.
    ``busy`` may say which nodes are BUSY. Events with an IDLE partner are then skipped.
    """
    real, whole = np.zeros((4, BATCH)), np.empty((2, BATCH), np.int32)
    nodes = np.empty(ROW * BATCH, np.int32)
    batch = Batch(real[0], real[1], real[2], real[3], whole[0], whole[1], nodes)
    state, stop = counter[0], 0
    for step in range(len(steps) + 1):
        while stop < len(stops) and stops[stop] == step:
            _count_states(old, totals[stop], busy)
            stop += 1
        if step == len(steps):
            break
        for done in range(0, steps[step], BATCH):
            size = min(BATCH, steps[step] - done)
            _draw(stream, state, batch, size)
            state += U(size) * GOLDEN
            if len(busy):
                _apply_if_busy(old, new, stream, batch, size, busy)
            else:
                _apply(old, new, stream, batch, size)
        if new is not None:
            _catch_up(old, new, busy)
    counter[0] = state


@Compiled
def copy_bits(source: np.ndarray, bits: np.ndarray, target: np.ndarray) -> None:
    """Fill each row of ``target`` with these ``bits`` of the same row of ``source``."""
    for row in range(len(source)):
        for first in range(0, len(bits), WORD_BITS):
            word = U(0)
            for place, bit in enumerate(bits[first : first + WORD_BITS]):
                value = source[row, U(bit) // U(WORD_BITS)] >> U(bit) % U(WORD_BITS) & U(1)
                word |= value << U(place)
            target[row, first // WORD_BITS] = word


@Compiled
def count_states(planes: Planes, totals: np.ndarray) -> None:
    """Add to each row of ``totals`` how many nodes are in its state, from the second state on."""
    _count_states(planes, totals, np.empty(0, np.uint8))


@Part
def _count_states(planes: Planes, totals: np.ndarray, busy: np.ndarray) -> None:
    words, lowest = planes[0].shape[1], _busy_rows(planes[0], busy)
    if len(planes) == 1:
        _count_bits(lowest, words, totals[0])
        return
    in_state = np.empty(len(lowest), np.uint64)
    for state in range(1, len(totals) + 1):
        in_state[:] = ~U(0)
        for digit in range(len(planes)):
            plane = _busy_rows(planes[digit], busy) if digit else lowest
            flip = U(0) if state >> digit & 1 else ~U(0)
            for index in range(len(plane)):
                in_state[index] &= plane[index] ^ flip
        _count_bits(in_state, words, totals[state - 1])


@Part
def _busy_rows(plane: np.ndarray, busy: np.ndarray) -> np.ndarray:
    """The busy nodes' rows, end to end. Without flags, all rows."""
    if len(busy) == 0:
        return plane.reshape(-1)
    nodes, count = np.empty(len(busy), np.int32), 0
    for node in range(len(busy)):
        nodes[U(count)] = node  # the next node takes the place of one that is idle
        count += busy[node] & BUSY
    rows = np.empty((count, plane.shape[1]), np.uint64)
    for row in range(count):
        copy_all(plane[U(nodes[row])], rows[row])
    return rows.reshape(-1)


@Part
def _count_bits(flat: np.ndarray, words: int, totals: np.ndarray) -> None:
    """Add to ``totals`` how many of the rows, each ``words`` long, have each bit set.

    Bits stay packed: a word serves as eight one-byte counters, emptied before they overflow.
    """
    # Short rows are taken several at a time, to fill the vector registers.
    width = max(words, BLOCK)
    counters = np.empty((8, width), np.uint64)
    for first in range(0, len(flat), BYTE_MAX * width):
        counters[:] = 0
        part = flat[first : first + BYTE_MAX * width]
        for word in range(0, width, BLOCK):
            add_bits(part, word, width, counters)
        for index in range(len(part) - len(part) % width, len(part)):
            for bit in range(8):
                counters[bit, index % width] += (part[index] >> U(bit)) & LOW_BITS
        for word in range(width):
            first_point = WORD_BITS * (word % words)
            for bit in range(8):
                for byte in range(8):
                    count = (counters[bit, word] >> U(8 * byte)) & U(BYTE_MAX)
                    totals[first_point + 8 * byte + bit] += np.int64(count)
