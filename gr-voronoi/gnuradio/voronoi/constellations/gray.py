"""Integers to and from Gray or natural binary labels, highest bit first.

Both ways go through tiles with a point in each lane, and take up to 8 bits of a label at a time.
"""

from __future__ import annotations

import numpy as np

from ..support import simd
from ..support.arrays import Array, Bits, Integers
from ..support.jit import inlined, kernel
from ..support.tiles import empty_tile, fill_tile, new_tile

_RUN, _LANES, _SIDE = simd.LANES[8], simd.LANES[32], simd.SIDE[32]
NO_LOW_BITS = np.empty(0, np.uint8)


@inlined
def _together(count: int, n: int) -> int:
    """How many points to take for one, so that few coordinates still fill a tile's squares."""
    points = 1
    while n * points % _SIDE and count % (2 * points) == 0:
        points *= 2
    return points


@kernel
def from_labels(bits: Bits, widths: Integers, shift: int, is_gray: bool, low: Array) -> Integers:
    """2^shift times the integers whose codes, `widths[i]` bits each, make up each row.

    Unless `shift` is 0, the flat array `low` is added.
    """
    count, n, together = len(bits), len(widths), _together(len(bits), len(widths))
    integers = np.empty((count, n), np.int32)
    labels = bits.reshape(count // together, together * bits.shape[1])
    rows, flat = integers.reshape(count // together, together * n), integers.reshape(count * n)
    planes, tile = new_tile(labels.shape[1], _RUN, np.uint8), new_tile(together * n, _RUN, np.int32)
    parts, gray_mask = np.empty(_RUN, np.uint8), 1 if is_gray else 0
    for first in range(0, len(rows), _RUN):
        filled, plane = fill_tile(labels, first, planes), 0
        for i in range(together * n):
            width, digit = widths[i % n], simd.filled(simd.load(planes, 0), 0)
            for done in range(0, max(width, 1), 8):
                part, size = simd.filled(digit, 0), min(width - done, 8)
                for _ in range(size):
                    digit = digit & gray_mask ^ simd.load(planes, plane * _RUN)
                    part, plane = part + part + digit, plane + 1
                simd.store(parts, 0, part)
                for lane in range(0, _RUN, _LANES):
                    above = simd.load(tile, i * _RUN + lane)
                    value = simd.converted(simd.load_like(above, parts, lane), np.int32) << shift
                    simd.store(tile, i * _RUN + lane, above << size | value if done else value)
        empty_tile(tile, rows, first)
        if shift:
            start = np.uint64(first * together * n)
            for at in range(start, start + np.uint64(filled * together * n)):
                flat[at] += low[at]
    return integers


@kernel
def to_labels(integers: Integers, widths: Integers, shift: int, is_gray: bool) -> Bits:
    """The codes of the `widths[i]` bits of each integer from bit `shift` up, a row to a point."""
    (count, n), row_bits = integers.shape, 0
    for i in range(n):
        row_bits += widths[i]
    bits, together = np.empty((count, row_bits), np.uint8), _together(count, n)
    rows = integers.reshape(count // together, together * n)
    labels = bits.reshape(count // together, together * row_bits)
    planes, tile = new_tile(labels.shape[1], _RUN, np.uint8), new_tile(together * n, _RUN, np.int32)
    parts, gray_mask = np.empty(_RUN, np.uint8), 1 if is_gray else 0
    for first in range(0, len(rows), _RUN):
        fill_tile(rows, first, tile)
        plane = 0
        for i in range(together * n):
            width, above = widths[i % n], simd.filled(simd.load(planes, 0), 0)
            for done in range(0, width, 8):
                size = min(width - done, 8)
                for lane in range(0, _RUN, _LANES):
                    value = simd.load(tile, i * _RUN + lane) >> shift + width - done - size
                    simd.store(parts, lane, simd.converted(value, np.uint8))
                part = simd.load(parts, 0) << 8 - size
                for _ in range(size):
                    digit = part >> 7
                    simd.store(planes, plane * _RUN, digit ^ above & gray_mask)
                    above, part, plane = digit, part + part, plane + 1
        empty_tile(planes, labels, first)
    return bits
