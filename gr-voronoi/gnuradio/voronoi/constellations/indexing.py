"""Kurkoski's indexing of Z^n/Λs ("Encoding and Indexing of Lattice Codes").

With a lower-triangular basis of Λs whose diagonal is h, every coset has exactly one member in
the box 0 <= u < h. That member is the index. Each h is a power of two here.
"""

from __future__ import annotations

import numpy as np

from ..support import simd
from ..support.arrays import Floats, Integers
from ..support.jit import kernel

_LANES = simd.LANES[32]


@kernel
def reduce_to_box(vector: Integers, last: int, basis: Integers, index_bits: Integers) -> None:
    """Move one integer vector into the box, given that coordinates past `last` are in it."""
    for i in range(last, -1, -1):
        excess = vector[i] >> index_bits[i]
        if excess:
            for j in range(i + 1):
                vector[j] -= excess * basis[i, j]


@kernel
def nearest_indices(values: Floats, basis: Integers, index_bits: Integers) -> Integers:
    """Round (points, n) values, NaN to zero, and do `reduce_to_box` on a point in each lane.

    Products may wrap around: that adds multiples of 2^32, which lie in Λs.
    """
    count, n = values.shape
    indices = np.empty((count + _LANES) * n, np.int32)  # Room for a whole last tile.
    flat = values.reshape(-1)
    for i in range(len(flat)):
        indices[i] = 0.0 if np.isnan(flat[i]) else np.rint(flat[i])
    tile = np.zeros((n, _LANES), np.int32)
    for first in range(0, count * n, _LANES * n):
        for i in range(n):
            simd.store(tile, i * _LANES, simd.load_strided(indices, first + i, n))
        for i in range(n - 1, -1, -1):
            excess = simd.load(tile, i * _LANES) >> index_bits[i]
            for j in range(i + 1):
                if basis[i, j]:
                    simd.store(tile, j * _LANES, simd.load(tile, j * _LANES) - excess * basis[i, j])
        for i in range(n):
            simd.store_strided(indices, first + i, n, simd.load(tile, i * _LANES))
    return indices[: count * n].reshape(count, n)
