"""Integers of up to 16 bits to and from Gray or natural binary labels, highest bit first."""

from __future__ import annotations

import numpy as np

from ..support import simd
from ..support.arrays import Bits, Integers
from ..support.jit import kernel

# One multiplication moves 8 bits into 8 bytes or back: the partial products never overlap.
_DIAGONAL = np.uint64(0x8040201008040201)
_LOW_BITS = np.uint64(0x0101010101010101)
_WIDEST = 16
# Points are taken this many at a time, coordinate by coordinate, so that no address in the inner
# loop waits for a load.
_RUN = 256


@kernel
def _gathered(word: np.uint64) -> np.int64:
    return np.int64(word * _DIAGONAL >> np.uint64(56))


@kernel
def _spread(byte: int) -> np.uint64:
    return np.uint64(byte & 255) * _DIAGONAL >> np.uint64(7) & _LOW_BITS


@kernel
def add_from_labels(
    bits: Bits, widths: Integers, shift: int, is_gray: bool, integers: Integers
) -> None:
    """Add 2^shift times the integers whose codes, `widths[i]` bits each, make up each row."""
    count, n = integers.shape
    flat, padded = bits.reshape(-1), np.zeros(bits.size + _WIDEST, np.uint8)  # Words overshoot.
    for i in range(len(flat)):
        padded[i] = flat[i]
    for first in range(0, count, _RUN):
        rows, start = integers[first : first + _RUN], first * bits.shape[1]
        for i in range(n):
            width = widths[i]
            for point in range(len(rows)):
                at = start + point * bits.shape[1]
                value = _gathered(simd.load_word(padded, at)) << 8
                if width > 8:
                    value |= _gathered(simd.load_word(padded, at + 8))
                value >>= _WIDEST - width
                if is_gray:
                    value ^= value >> 1
                    value ^= value >> 2
                    value ^= value >> 4
                    value ^= value >> 8
                rows[point, i] += value << shift
            start += width


@kernel
def to_labels(integers: Integers, widths: Integers, shift: int, is_gray: bool) -> Bits:
    """The codes of the `widths[i]` bits of each integer from bit `shift` up, a row to a point."""
    (count, n), row_bits = integers.shape, widths.sum()
    bits = np.zeros(count * row_bits + _WIDEST, np.uint8)  # Words overshoot.
    for first in range(0, count, _RUN):
        rows, start = integers[first : first + _RUN], first * row_bits
        for i in range(n):
            width = widths[i]
            kept = 0xFFFF << _WIDEST - width & 0xFFFF
            for point in range(len(rows)):
                at = start + point * row_bits
                value = rows[point, i] >> shift << _WIDEST - width & 0xFFFF
                code = (value ^ value >> 1 if is_gray else value) & kept
                simd.store_word(bits, at, simd.load_word(bits, at) | _spread(code >> 8))
                if width > 8:
                    simd.store_word(bits, at + 8, simd.load_word(bits, at + 8) | _spread(code))
            start += width
    return bits[: count * row_bits].reshape(count, row_bits)
