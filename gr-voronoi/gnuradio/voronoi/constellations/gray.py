"""Integers to and from the binary reflected Gray code, most significant bit first."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Bits, Integers
from ..support.jit import kernel


@kernel
def add_from_gray(bits: Bits, widths: Integers, shift: int, integers: Integers) -> None:
    """Add 2^shift times the integers whose codes, `widths[i]` bits each, make up each row."""
    for point in range(len(integers)):
        at = np.uint64(0)  # Unsigned, so that numba does not look for negative indices.
        for i in range(len(widths)):
            value = 0
            for _ in range(widths[i]):
                value = 2 * value + (value & 1 ^ bits[point, at])
                at += np.uint64(1)
            integers[point, i] += value << shift


@kernel
def to_gray(integers: Integers, widths: Integers, shift: int) -> Bits:
    """The codes of the `widths[i]` bits of each integer from bit `shift` up, a row to a point."""
    owner = np.repeat(np.arange(len(widths)), widths).astype(np.uint64)
    place = np.empty(len(owner), np.uint8)
    # Each Gray bit is the parity of two neighbouring bits; the top one stands alone.
    pair = np.empty(len(owner), np.uint8)
    at = 0
    for width in widths:
        for bit in range(width - 1, -1, -1):
            place[at], pair[at] = shift + bit, 1 if bit == width - 1 else 3
            at += 1
    bits = np.empty((len(integers), len(owner)), np.uint8)
    for point in range(len(integers)):
        for k in range(len(owner)):
            both = integers[point, owner[k]] >> place[k] & pair[k]
            bits[point, k] = (both ^ both >> 1) & 1
    return bits
