"""Layered 8-bit decoding of DVB-S2 codes, on the 360 checks of a layer at once.

dvbs2.py explains groups and layers; sum_product.py is the plain version of this decoder.

Each group's totals are stored twice in a row, in the rotation of the layer that wrote them last.
Any cyclic shift is then one unaligned load, at an offset that is known beforehand. The 360 lanes
are padded to whole vectors, and the spare lanes hold rubbish that nothing reads. As in
sum_product.py, a positive value means 0 in here.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support import simd
from ..support.arrays import Array, Bits, Integers, Llrs
from ..support.jit import kernel

# For each layer, its edges as (group, shift).
Layers = list[list[tuple[int, int]]]

GROUP = 360
_WIDTH = simd.LANES[8]
PADDED = -(-GROUP // _WIDTH) * _WIDTH
_STRIDE = 2 * PADDED
_LAST_STRIP = PADDED - _WIDTH

# Steps per LLR unit. Finer steps leave too little range, and lose more than they gain.
_STEPS = 5
_LARGEST_MESSAGE = 63
_CERTAIN = 127

# The columns of the edge table: where an edge reads its totals, where its group starts, where a
# repeated group is read again, and where the edge reads between iterations.
_READ, _HOME, _REREAD, _AT_REST = range(4)


class FastDecoder:
    """The offsets for one code. Scratch memory belongs to each call, so threads can share this."""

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
                    group * _STRIDE + (stored[group] - shift) % GROUP
                    for stored in (before, rotation, resting)
                )
                edges.append((read, group * _STRIDE, reread, at_rest))
                rotation[group] = shift
        self._edges, self._bounds = np.array(edges, np.int32), np.array(bounds, np.int32)
        self._resting = np.array([resting[group] for group in sorted(resting)], np.int32)

    def decode(self, llrs: Llrs, max_iterations: int) -> tuple[Bits, Integers, NDArray[np.bool_]]:
        """Information bits, iterations used, and whether each codeword converged."""
        return _decode(llrs, self._k, self._edges, self._bounds, self._resting, max_iterations)


def _firsts_and_repeats(edges: list[tuple[int, int]]) -> tuple[list[tuple[int, int]], ...]:
    firsts: dict[int, int] = {}
    repeats = []
    for group, shift in edges:
        if firsts.setdefault(group, shift) != shift:
            repeats.append((group, shift))
    return list(firsts.items()), repeats


@kernel
def _aligned(size: int) -> Array:
    """Zeros that start on a cache line, so that most vectors touch only one."""
    memory = np.zeros(size + _WIDTH, np.int8)
    skip = -np.int64(memory.ctypes.data) % _WIDTH
    return memory[skip : skip + size]


@kernel
def _box_plus(a: Any, b: Any) -> Any:
    """2 atanh(tanh(a/2) tanh(b/2)) for magnitudes: min(a, b) + f(a + b) - f(|a - b|).

    f(x) = ln(1 + e^-x) is taken as a straight line, (14 - x) / 4 in steps.
    """
    smaller, larger = simd.minimum(a, b), simd.maximum(a, b)
    of_sum = simd.subtract_to_zero(14, a + b) >> 2
    of_difference = simd.subtract_to_zero(14, larger - smaller) >> 2
    return smaller + of_sum - of_difference


@kernel
def _store_twice(totals: Array, at: int, values: Any) -> None:
    """Strips must be written last to first, so that true lanes cover the spare ones."""
    simd.store(totals, at, values)
    simd.store(totals, at + GROUP, values)


@kernel
def _said(total: Any, message: Any) -> Any:
    """What a bit tells a check. It is never -128, which has no magnitude in 8 bits."""
    return simd.maximum(simd.subtract_saturated(total, message), -_CERTAIN)


@kernel
def _replace_message(messages: Array, at: int, total: Any, reply: Any) -> Any:
    """The bit's new total. The message moves only as far as the total can.

    That keeps the total exactly the channel's LLR plus its messages. Otherwise saturation would
    eat into the channel's LLR, and a frame that is all but decoded could fall apart.
    """
    message = simd.load(messages, at)
    updated = simd.add_saturated(total, reply - message)
    simd.store(messages, at, message + (updated - total))
    return updated


@kernel
def _update_layer(
    totals: Array, messages: Array, held: Array, edges: Integers, start: int, repeats: int, end: int
) -> None:
    # All reads come first, because writing turns a group to this layer's rotation.
    for edge in range(start, end):
        read = edges[edge, _READ]
        for strip in range(0, PADDED, _WIDTH):
            simd.store(held, (edge - start) * PADDED + strip, simd.load(totals, read + strip))

    for strip in range(_LAST_STRIP, -1, -_WIDTH):
        # The two smallest magnitudes, and the box-plus of all others.
        least = second = rest = simd.filled(simd.load(held, 0), _CERTAIN)
        signs = simd.filled(least, 0)
        for edge in range(start, end):
            total = simd.load(held, (edge - start) * PADDED + strip)
            value = _said(total, simd.load(messages, edge * PADDED + strip))
            size = simd.absolute(value)
            signs = signs ^ value
            not_least = simd.maximum(least, size)
            least = simd.minimum(least, size)
            rest = _box_plus(rest, simd.maximum(second, not_least))
            second = simd.minimum(second, not_least)
        without_least = _box_plus(second, rest)
        to_least = simd.minimum(without_least, _LARGEST_MESSAGE)
        to_second = simd.minimum(_box_plus(least, rest), _LARGEST_MESSAGE)
        to_others = simd.minimum(_box_plus(least, without_least), _LARGEST_MESSAGE)
        next_home = edges[start, _HOME]
        for edge in range(start, end):
            # Fetched a turn early: loads wait for the addresses of earlier stores on some CPUs.
            home, next_home = next_home, edges[np.uint32(min(edge + 1, end - 1)), _HOME]
            at = (edge - start) * PADDED + strip
            total = simd.load(held, at)
            value = _said(total, simd.load(messages, edge * PADDED + strip))
            size = simd.absolute(value)
            reply = simd.where_equal(size, second, to_second, to_others)
            reply = simd.where_equal(size, least, to_least, reply)
            reply = simd.where_less(signs ^ value, 0, 0 - reply, reply)
            if edge < repeats:
                total = _replace_message(messages, edge * PADDED + strip, total, reply)
                _store_twice(totals, home + strip, total)
            else:
                simd.store(held, at, reply)

    for edge in range(repeats, end):
        row = (edge - start) * PADDED
        for strip in range(0, PADDED, _WIDTH):
            total, reply = (
                simd.load(totals, edges[edge, _REREAD] + strip),
                simd.load(held, row + strip),
            )
            total = _replace_message(messages, edge * PADDED + strip, total, reply)
            simd.store(held, row + strip, total)
        for strip in range(_LAST_STRIP, -1, -_WIDTH):
            _store_twice(totals, edges[edge, _HOME] + strip, simd.load(held, row + strip))


@kernel
def _iterate(
    totals: Array, messages: Array, held: Array, edges: Integers, bounds: Integers
) -> None:
    # Lane 0 of the first edge does not exist: let it say a certain 0, and keep its bit's total.
    kept = totals[edges[0, _READ]]
    totals[edges[0, _READ]], messages[0] = _CERTAIN, 0
    for layer in range(len(bounds)):
        _update_layer(
            totals, messages, held, edges, bounds[layer, 0], bounds[layer, 1], bounds[layer, 2]
        )
        if layer == 0:
            totals[edges[0, _HOME]] = totals[edges[0, _HOME] + GROUP] = kept


@kernel
def _all_checks_hold(totals: Array, edges: Integers, bounds: Integers) -> bool:
    """Also false while any bit is undecided: silence must not pass for a codeword."""
    for layer in range(len(bounds)):
        for start in range(0, PADDED, _WIDTH):
            strip = min(start, GROUP - _WIDTH)  # The last one overlaps, and has no spare lane.
            signs = undecided = simd.filled(simd.load(totals, 0), 0)
            for edge in range(bounds[layer, 0], bounds[layer, 2]):
                at = edges[edge, _AT_REST] + strip
                kept = totals[at]
                is_missing = edge == 0 and strip == 0
                if is_missing:
                    totals[at] = _CERTAIN
                total = simd.load(totals, at)
                if is_missing:
                    totals[at] = kept
                signs = signs ^ total
                undecided = simd.where_equal(total, 0, -1, undecided)
            if simd.any_negative(signs | undecided):
                return False
    return True


@kernel
def _load_totals(llrs: Llrs, k: int, resting: Integers, steps: Array, totals: Array) -> None:
    for bit in range(len(llrs)):
        value = np.float32(0) if np.isnan(llrs[bit]) else llrs[bit] * np.float32(-_STEPS)
        steps[bit] = np.rint(min(max(value, np.float32(-_CERTAIN)), np.float32(_CERTAIN)))
    info_groups, q = k // GROUP, (len(llrs) - k) // GROUP
    ring = np.zeros(2 * _STRIDE, np.int8)
    for group in range(len(resting)):
        for start in range(0, PADDED, _WIDTH):
            strip = min(start, GROUP - _WIDTH)  # The last one overlaps.
            if group < info_groups:
                values = simd.load(steps, group * GROUP + strip)
            else:
                values = simd.load_strided(steps, k + group - info_groups + strip * q, q)
            _store_twice(ring, strip, values)
        for strip in range(_LAST_STRIP, -1, -_WIDTH):
            turned = simd.load(ring, GROUP - resting[group] + strip)
            _store_twice(totals, group * _STRIDE + strip, turned)


@kernel
def _decode(
    llrs: Llrs, k: int, edges: Integers, bounds: Integers, resting: Integers, max_iterations: int
) -> tuple[Bits, Integers, NDArray[np.bool_]]:
    count, n = llrs.shape
    bits = np.empty((count, k), np.int8)
    iterations, converged = np.zeros(count, np.int32), np.zeros(count, np.bool_)
    steps, totals = np.empty(n, np.int8), _aligned(len(resting) * _STRIDE)
    messages = _aligned(len(edges) * PADDED)
    held = _aligned(np.max(bounds[:, 2] - bounds[:, 0]) * PADDED)
    for word in range(count):
        _load_totals(llrs[word], k, resting, steps, totals)
        if word:
            messages[:] = 0
        converged[word] = _all_checks_hold(totals, edges, bounds)
        while not converged[word] and iterations[word] < max_iterations:
            _iterate(totals, messages, held, edges, bounds)
            iterations[word] += 1
            converged[word] = _all_checks_hold(totals, edges, bounds)
        for group in range(k // GROUP):
            for start in range(0, PADDED, _WIDTH):
                strip = min(start, GROUP - _WIDTH)
                total = simd.load(totals, group * _STRIDE + resting[group] + strip)
                simd.store(bits, word * k + group * GROUP + strip, total >> 7)
    return bits.view(np.uint8), iterations, converged
