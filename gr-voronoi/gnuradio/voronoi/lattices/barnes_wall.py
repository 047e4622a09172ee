"""BW16 with minimum squared norm 8: the Reed-Muller code RM(1, 4) plus 2 D16.

In the terms of columns.py, RM(1, 4) has even columns that all share one score, and an even
number of top bits.
"""

from __future__ import annotations

import numpy as np

from ..support import simd
from ..support.arrays import Floats
from ..support.jit import kernel
from ..support.tiles import fill_tile
from . import checkerboard
from .columns import (
    COLUMN,
    LANES,
    best_top_bits,
    cheapest_to_zero,
    closest_with_codeword,
    column_bits,
    fill_column_costs,
    join,
    load_quartet,
    quartet_at,
)
from .lattice import Form
from .triangular import triangular_basis


def form() -> Form:
    return Form("BW16", construction_b(4), _search, 8, 4320)


def construction_b(order: int) -> Floats:
    """The triangular generator of RM(1, order) + 2 Dn, with n = 2^order."""
    n = 2**order
    reed_muller = [[1] * n, *([i >> bit & 1 for i in range(n)] for bit in range(order))]
    return triangular_basis(np.vstack([reed_muller, 2 * checkerboard.form(n).generator])).astype(
        np.float64
    )


@kernel
def _search(points: Floats, found: Floats) -> None:
    tile, costs, scores = np.zeros((16, LANES)), np.empty(4 * COLUMN), np.empty(LANES)
    quartets = np.empty(4, np.int64)
    for first in range(0, len(points), LANES):
        count = fill_tile(points, first, tile)
        fill_column_costs(tile, 0.0, costs, 0)
        best = simd.filled(simd.load(tile, 0), np.inf)
        best_score = simd.filled(best, 0)
        for score in range(4):
            at = quartet_at(0, 0, score)
            left = join(load_quartet(costs, at), load_quartet(costs, at + COLUMN))
            right = join(load_quartet(costs, at + 2 * COLUMN), load_quartet(costs, at + 3 * COLUMN))
            cost = cheapest_to_zero(left, right)
            best_score = simd.where_less(cost, best, score, best_score)
            best = simd.minimum(best, cost)
        simd.store(scores, 0, best_score)
        for lane in range(count):
            score = int(scores[lane])
            for column in range(4):
                quartets[column] = quartet_at(column, 0, score)
            tops, codeword = best_top_bits(costs, quartets, lane, 0), 0
            for column in range(4):
                codeword |= column_bits(0, score, tops >> column & 1) << 4 * column
            closest_with_codeword(tile, lane, 0.0, codeword, 0, found, first + lane)
