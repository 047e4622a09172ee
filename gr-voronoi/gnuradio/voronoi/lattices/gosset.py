"""E8 with determinant 1: D8, and D8 shifted by one half in every coordinate."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..support import simd
from ..support.arrays import Floats
from ..support.jit import kernel
from . import checkerboard
from .lattice import Form
from .tiles import LANES, fill_tile


def form() -> Form:
    generator = checkerboard.form(8).generator
    generator[7] = 0.5
    return Form("E8", generator, _search, 2, 240)


@kernel
def _closest_in_coset(tile: Floats, shift: float, nearest: Floats) -> Any:
    """Put each lane's closest point of D8 + shift in `nearest`; return its squared distance."""
    zero = simd.filled(simd.load(tile, 0), 0.0)
    total, distance, worst, worst_at = zero, zero, zero, zero
    for i in range(8):
        y = simd.load(tile, i * LANES) - shift
        error = simd.absolute(y - simd.rint(y))
        total = total + simd.rint(y)
        distance = distance + error * error
        worst_at = simd.where_less(worst, error, i, worst_at)
        worst = simd.maximum(worst, error)
    odd = simd.absolute(total - 2.0 * simd.rint(0.5 * total))
    for i in range(8):
        y = simd.load(tile, i * LANES) - shift
        repair = simd.where_less(y, simd.rint(y), zero - odd, odd)
        repair = simd.where_equal(worst_at, i, repair, zero)
        simd.store(nearest, i * LANES, simd.rint(y) + repair + shift)
    return distance + odd * (1.0 - 2.0 * worst)


@kernel
def _search(points: Floats, found: Floats) -> None:
    tile, whole, halves = np.zeros((8, LANES)), np.zeros((8, LANES)), np.zeros((8, LANES))
    for first in range(0, len(points), LANES):
        count = fill_tile(points, first, tile)
        to_whole = _closest_in_coset(tile, 0.0, whole)
        to_halves = _closest_in_coset(tile, 0.5, halves)
        for at in range(0, 8 * LANES, LANES):
            closer = simd.where_less(
                to_halves, to_whole, simd.load(halves, at), simd.load(whole, at)
            )
            simd.store(tile, at, closer)
        for lane in range(count):
            for i in range(8):
                found[first + lane, i] = tile[i, lane]
