"""Tiles: a few points turned on their side, so that each takes one SIMD lane."""

from __future__ import annotations

from ..support import simd
from ..support.arrays import Floats
from ..support.jit import kernel

LANES = simd.LANES[64]


@kernel
def fill_tile(points: Floats, first: int, tile: Floats) -> int:
    """Copy the points from `first` on into an (n, LANES) tile, and count those that exist."""
    count, n = min(LANES, len(points) - first), points.shape[1]
    for i in range(n):
        if count == LANES:
            simd.store(tile, i * LANES, simd.load_strided(points, first * n + i, n))
        else:
            for lane in range(count):
                tile[i, lane] = points[first + lane, i]
    return count
