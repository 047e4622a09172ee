"""Layered 8-bit decoding of DVB-S2 codes, on the 360 checks of a layer at once.

dvbs2.py explains groups and layers; sum_product.py is the plain version of this decoder.

Each group's totals are stored in the rotation of the layer that wrote them last, and their first
vector once more behind them. Any cyclic shift is then an unaligned load for each vector. The 360
lanes are padded to whole vectors, and the spare lanes hold rubbish that nothing reads. As in
sum_product.py, a positive value means 0 in here.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support import simd
from ..support.arrays import Array, Bits, Integers, Llrs
from ..support.jit import inlined, kernel
from ..support.tiles import aligned, fill_tile, new_tile

# For each layer, its edges as (group, shift).
Layers = list[list[tuple[int, int]]]

GROUP = 360
# Lanes in a strip: as many as keep a check's state in registers. Results do not depend on it.
_WIDTH, _FLOATS = 128 if simd.has_avx512() else 64, simd.LANES[32]
_load = simd.loader(_WIDTH)
PADDED = -(-GROUP // _WIDTH) * _WIDTH
_STRIDE = PADDED + _WIDTH
_LAST_STRIP = PADDED - _WIDTH

# Steps per LLR unit. Finer steps leave too little range, and lose more than they gain, but for the
# small LLRs of codes below `_LOW_RATE`.
_STEPS, _LOW_RATE_STEPS, _LOW_RATE = 5.0, 5.25, 0.3
_LARGEST_MESSAGE = 63
_CERTAIN = 127
_NOTES = 6  # Vectors that `_listen` returns.

# The columns of the edge table: where an edge's group starts, and how far into it the edge reads:
# first, again if the group is repeated, and between iterations.
_HOME, _READ, _REREAD, _AT_REST = range(4)


class FastDecoder:
    """The offsets for one code, whose checks have at least three bits.

    Scratch memory belongs to each call, so threads can share this.
    """

    def __init__(self, layers: Layers, k: int) -> None:
        self._k = k
        # A layer can meet a group twice. Such repeats go last, and are added on afterwards.
        ordered = [_firsts_and_repeats(edges) for edges in layers]
        rotation = {group: shift for first, again in ordered for group, shift in first + again}
        resting = dict(rotation)
        edges: list[tuple[int, int, int, int]] = []
        bounds = []
        for first, again in ordered:
            bounds.append((len(edges), len(edges) + len(first), len(edges) + len(first + again)))
            before = {group: rotation[group] for group, _ in first}
            for group, shift in first + again:
                read, reread, at_rest = (
                    (stored[group] - shift) % GROUP for stored in (before, rotation, resting)
                )
                edges.append((group * _STRIDE, read, reread, at_rest))
                rotation[group] = shift
        self._edges, self._bounds = np.array(edges, np.int32), np.array(bounds, np.int32)
        self._resting = np.array([resting[group] for group in sorted(resting)], np.int32)

    def decode(
        self, llrs: Llrs, max_iterations: int
    ) -> tuple[Bits, Integers, NDArray[np.bool_], Bits]:
        """The fields of a `Decoded`."""
        return _decode(llrs, self._k, self._edges, self._bounds, self._resting, max_iterations)


def _firsts_and_repeats(edges: list[tuple[int, int]]) -> tuple[list[tuple[int, int]], ...]:
    firsts: dict[int, int] = {}
    repeats = []
    for group, shift in edges:
        if firsts.setdefault(group, shift) != shift:
            repeats.append((group, shift))
    return list(firsts.items()), repeats


@inlined
def _box_plus(a: Any, b: Any) -> Any:
    """2 atanh(tanh(a/2) tanh(b/2)) for magnitudes: min(a, b) + f(a + b) - f(|a - b|).

    f(x) = ln(1 + e^-x) is taken as a straight line, (14 - x) / 4 in steps.
    """
    smaller, larger = simd.unsigned_minimum(a, b), simd.unsigned_maximum(a, b)
    of_sum = simd.subtract_to_zero(14, a + b) >> 2
    of_difference = simd.subtract_to_zero(14, larger - smaller) >> 2
    return smaller + of_sum - of_difference


@inlined
def _rough_box_plus(a: Any, b: Any) -> Any:
    """Without f(a + b), which matters only if both are small."""
    smaller, larger = simd.unsigned_minimum(a, b), simd.unsigned_maximum(a, b)
    return simd.subtract_to_zero(smaller, simd.subtract_to_zero(14, larger - smaller) >> 2)


@inlined
def _load_turned(totals: Array, home: int, lane: int) -> Any:
    """The vector that starts at `lane`, below 720, of a group."""
    return _load(totals, home + np.int64(min(np.uint64(lane), np.uint64(lane - GROUP))))


@inlined
def _store(totals: Array, home: int, strip: int, values: Any) -> None:
    """Strips must be written last to first, so that true lanes cover the spare ones."""
    simd.store(totals, home + strip, values)
    if strip == 0:
        simd.store(totals, home + GROUP, values)


@inlined
def _replace_message(messages: Array, at: int, total: Any, reply: Any) -> Any:
    """The bit's new total. The message moves only as far as the total can.

    That keeps the total exactly the channel's LLR plus its messages. Otherwise saturation would
    eat into the channel's LLR, and a frame that is all but decoded could fall apart.
    """
    message = _load(messages, at)
    updated = simd.add_saturated(total, reply - message)
    simd.store(messages, at, message + (updated - total))
    return updated


@inlined
def _hear(
    totals: Array, messages: Array, held: Array, edges: Integers, start: int, edge: int, strip: int
) -> Any:
    """What bits tell their checks. Their totals are put aside, in this layer's rotation."""
    total = _load_turned(
        totals, edges[np.uint64(edge), _HOME], edges[np.uint64(edge), _READ] + strip
    )
    simd.store(held, (edge - start) * PADDED + strip, total)
    return simd.subtract_saturated(total, _load(messages, edge * PADDED + strip))


@inlined
def _listen(
    totals: Array, messages: Array, held: Array, edges: Integers, start: int, end: int, strip: int
) -> Any:
    """For a strip of checks: the sign of what all bits say, the two smallest magnitudes, and the
    reply's magnitude for those two bits and for the others. Magnitudes are unsigned, up to 128."""
    a = _hear(totals, messages, held, edges, start, start, strip)
    b = _hear(totals, messages, held, edges, start, start + 1, strip)
    c = _hear(totals, messages, held, edges, start, start + 2, strip)
    signs, a, b = a ^ b ^ c, simd.absolute(a), simd.absolute(b)
    least, second = simd.unsigned_minimum(a, b), simd.unsigned_maximum(a, b)
    least, second, rest = _ranked(least, second, simd.absolute(c))
    for edge in range(start + 3, end):
        value = _hear(totals, messages, held, edges, start, edge, strip)
        signs = signs ^ value
        least, second, third = _ranked(least, second, simd.absolute(value))
        rest = _rough_box_plus(rest, third)
    rest = simd.unsigned_minimum(rest, _CERTAIN)  # So that no sum wraps.
    without_least = _box_plus(second, rest)
    return (
        signs,
        least,
        second,
        simd.unsigned_minimum(without_least, _LARGEST_MESSAGE),
        simd.unsigned_minimum(_box_plus(least, rest), _LARGEST_MESSAGE),
        simd.unsigned_minimum(_box_plus(least, without_least), _LARGEST_MESSAGE),
    )


@inlined
def _ranked(least: Any, second: Any, size: Any) -> Any:
    """The three in rising order."""
    larger = simd.unsigned_maximum(least, size)
    return (
        simd.unsigned_minimum(least, size),
        simd.unsigned_minimum(second, larger),
        simd.unsigned_maximum(second, larger),
    )


@inlined
def _recall(held: Array, at: int) -> Any:
    return (
        _load(held, at),
        _load(held, at + _WIDTH),
        _load(held, at + 2 * _WIDTH),
        _load(held, at + 3 * _WIDTH),
        _load(held, at + 4 * _WIDTH),
        _load(held, at + 5 * _WIDTH),
    )


@inlined
def _reply(heard: Any, total: Any, message: Any) -> Any:
    signs, least, second, to_least, to_second, to_others = heard
    value = simd.subtract_saturated(total, message)
    size = simd.absolute(value)
    reply = simd.where_equal(size, second, to_second, to_others)
    reply = simd.where_equal(size, least, to_least, reply)
    return simd.where_less(signs ^ value, 0, 0 - reply, reply)


@inlined
def _answer(
    totals: Array,
    messages: Array,
    held: Array,
    edges: Integers,
    bounds: Any,
    strip: int,
    heard: Any,
) -> None:
    """Update a strip of totals. Replies to repeated groups are put aside instead."""
    start, repeats, end = bounds
    for edge in range(start, repeats):
        total, at = _load(held, (edge - start) * PADDED + strip), edge * PADDED + strip
        total = _replace_message(messages, at, total, _reply(heard, total, _load(messages, at)))
        _store(totals, edges[np.uint64(edge), _HOME], strip, total)
    for edge in range(repeats, end):
        at, message = (edge - start) * PADDED + strip, _load(messages, edge * PADDED + strip)
        simd.store(held, at, _reply(heard, _load(held, at), message))


@inlined
def _update_layer(
    totals: Array, messages: Array, held: Array, edges: Integers, bounds: Any
) -> None:
    start, repeats, end = bounds
    # All reads come first, because writing turns a group to this layer's rotation.
    notes = (end - start) * PADDED
    for strip in range(0, PADDED, _WIDTH):
        heard = _listen(totals, messages, held, edges, start, end, strip)
        for i in range(_NOTES):
            simd.store(held, notes + _NOTES * strip + i * _WIDTH, heard[i])
    for strip in range(_LAST_STRIP, -1, -_WIDTH):
        heard = _recall(held, notes + _NOTES * strip)
        _answer(totals, messages, held, edges, bounds, strip, heard)
    for edge in range(repeats, end):
        row, home = (edge - start) * PADDED, edges[edge, _HOME]
        for strip in range(0, PADDED, _WIDTH):
            total = _load_turned(totals, home, edges[edge, _REREAD] + strip)
            reply = _load(held, row + strip)
            total = _replace_message(messages, edge * PADDED + strip, total, reply)
            simd.store(held, row + strip, total)
        for strip in range(_LAST_STRIP, -1, -_WIDTH):
            _store(totals, home, strip, _load(held, row + strip))


@kernel
def _iterate(
    totals: Array, messages: Array, held: Array, edges: Integers, bounds: Integers
) -> None:
    # Lane 0 of the first edge does not exist: let it say a certain 0, and keep its bit's total.
    home, missing = edges[0, _HOME], edges[0, _HOME] + edges[0, _READ]
    kept = totals[missing]
    totals[missing], messages[0] = _CERTAIN, 0
    for layer in range(len(bounds)):
        span = np.int64(bounds[layer, 0]), np.int64(bounds[layer, 1]), np.int64(bounds[layer, 2])
        _update_layer(totals, messages, held, edges, span)
        if layer == 0:
            totals[home] = totals[home + GROUP] = kept


@kernel
def _all_checks_hold(totals: Array, edges: Integers, bounds: Integers) -> bool:
    """Also false while any bit is undecided: silence must not pass for a codeword."""
    missing = edges[0, _HOME] + edges[0, _AT_REST]
    kept = totals[missing]
    totals[missing] = _CERTAIN  # As in `_iterate`.
    for layer in range(len(bounds)):
        wrong, weakest = simd.filled(_load(totals, 0), 0), simd.filled(_load(totals, 0), 1)
        for start in range(0, PADDED, _WIDTH):
            strip = min(start, GROUP - _WIDTH)  # The last one overlaps, and has no spare lane.
            signs = simd.filled(wrong, 0)
            for edge in range(np.uint64(bounds[layer, 0]), np.uint64(bounds[layer, 2])):
                total = _load_turned(totals, edges[edge, _HOME], edges[edge, _AT_REST] + strip)
                signs, weakest = signs ^ total, simd.unsigned_minimum(weakest, total)
            wrong = wrong | signs
        totals[missing] = kept
        if simd.any_negative(wrong | weakest - 1):
            return False
    return True


@inlined
def _turn(source: Array, start: int, shift: int, totals: Array, home: int) -> None:
    """Copy a group in two parts. What runs over is covered by the next copy."""
    for strip in range(0, shift, _WIDTH):
        simd.store(totals, home + strip, _load(source, start + GROUP - shift + strip))
    for strip in range(0, GROUP - shift, _WIDTH):
        simd.store(totals, home + shift + strip, _load(source, start + strip))


@kernel
def _load_totals(
    llrs: Llrs, k: int, resting: Integers, steps: Array, parity: Array, totals: Array
) -> None:
    """`steps` and the tile `parity` are scratch memory."""
    n = len(llrs)
    scale = -_LOW_RATE_STEPS if k < _LOW_RATE * n else -_STEPS
    for start in range(0, n, _FLOATS):
        first = min(start, n - _FLOATS)
        value = simd.load(llrs, first) * scale
        value = simd.where_equal(value, value, value, 0)  # NaN is unknown.
        value = simd.rint(simd.minimum(simd.maximum(value, -_CERTAIN), _CERTAIN))
        simd.store(steps, first, simd.converted(simd.converted(value, np.int32), np.int8))
    info_groups = k // GROUP
    fill_tile(steps[k:n].reshape(GROUP, len(resting) - info_groups), 0, parity)
    for group in range(info_groups):
        _turn(steps, group * GROUP, resting[group], totals, group * _STRIDE)
    for group in range(info_groups, len(resting)):
        _turn(parity, (group - info_groups) * PADDED, resting[group], totals, group * _STRIDE)
    for group in range(len(resting)):
        simd.store(totals, group * _STRIDE + GROUP, _load(totals, group * _STRIDE))


@kernel
def _decide_all(totals: Array, k: int, resting: Integers, word: Bits) -> None:
    info_groups, q = k // GROUP, (len(word) - k) // GROUP
    for group in range(len(resting)):
        first, step = (group * GROUP, 1) if group < info_groups else (k + group - info_groups, q)
        for lane in range(GROUP):
            at = group * _STRIDE + np.uint32(resting[group] + lane) % np.uint32(GROUP)
            word[np.uint32(first + lane * step)] = totals[np.uint32(at)] < 0


@kernel
def _decode(
    llrs: Llrs, k: int, edges: Integers, bounds: Integers, resting: Integers, max_iterations: int
) -> tuple[Bits, Integers, NDArray[np.bool_], Bits]:
    count, n = llrs.shape
    bits, guesses, failed = np.empty((count, k), np.int8), np.empty((count, n), np.uint8), 0
    iterations, converged = np.empty(count, np.int32), np.empty(count, np.bool_)
    steps, parity = aligned(n + _WIDTH, np.int8), new_tile(len(bounds) + 1, PADDED, np.int8)
    totals = aligned(len(resting) * _STRIDE, np.int8)
    messages, widest = aligned(len(edges) * PADDED, np.int8), 0
    for layer in range(len(bounds)):
        widest = max(widest, bounds[layer, 2] - bounds[layer, 0])
    held = aligned((widest + _NOTES) * PADDED, np.int8)
    for word in range(count):
        _load_totals(llrs[word], k, resting, steps, parity, totals)
        for at in range(0, len(messages), _WIDTH):
            simd.store(messages, at, simd.filled(_load(messages, at), 0))
        for iteration in range(max_iterations + 1):
            iterations[word], converged[word] = iteration, _all_checks_hold(totals, edges, bounds)
            if converged[word] or iteration == max_iterations:
                break
            _iterate(totals, messages, held, edges, bounds)
        for group in range(k // GROUP):
            for start in range(0, PADDED, _WIDTH):
                strip = min(start, GROUP - _WIDTH)
                total = _load_turned(totals, group * _STRIDE, resting[group] + strip)
                simd.store(bits, word * k + group * GROUP + strip, total >> 7)
        if not converged[word]:
            _decide_all(totals, k, resting, guesses[failed])
            failed += 1
    return bits.view(np.uint8), iterations, converged, guesses[:failed]
