"""The Leech lattice in integers: minimum squared norm 32, determinant 2^36.

Its vectors are h + 2c + 4z, where the half h is 0 or 1 in every coordinate, c is a Golay codeword
and the integers z sum to h modulo 2. In the terms of columns.py, a Golay codeword has six columns
of one parity, top bits that sum to that parity, and scores that form a word of the hexacode (Conway
and Sloane, "Sphere Packings, Lattices and Groups", chapter 11). The search tries the 64 hexacode
words for each half and parity, and is maximum-likelihood.
"""

from __future__ import annotations

import itertools

import numpy as np

from ..support import simd
from ..support.arrays import Array, Floats
from ..support.jit import kernel
from ..support.tiles import fill_tile
from . import checkerboard
from .columns import (
    COLUMN,
    LANES,
    QUARTET,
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

_HALF = 6 * COLUMN


def form() -> Form:
    hexacode = _hexacode()
    golay = [[0] * 4 * column + [1] * 8 + [0] * 4 * (4 - column) for column in range(5)]
    for scores in hexacode:
        # Odd columns with a single one each; inverting a column makes the top bits' sum odd.
        columns = np.eye(4, dtype=np.int64)[scores]
        columns[0] ^= 1 - columns[:, 0].sum() % 2
        golay.append(columns.ravel().tolist())
    spanning = np.vstack(
        [4 * checkerboard.form(24).generator, 2 * np.array(golay), [-3] + [1] * 23]
    )
    generator = triangular_basis(spanning).astype(np.float64)
    return Form(
        "Leech", generator, lambda points, found: _search(points, hexacode, found), 32, 196560
    )


def _hexacode() -> Array:
    """(64, 6): a, b, c and the values of ax² + bx + c at 1, ω and ω², written 1, 2 and 3."""
    times_omega = (0, 2, 3, 1)
    times_omega2 = (0, 3, 1, 2)
    return np.array(
        [
            (
                a,
                b,
                c,
                a ^ b ^ c,
                times_omega2[a] ^ times_omega[b] ^ c,
                times_omega[a] ^ times_omega2[b] ^ c,
            )
            for a, b, c in itertools.product(range(4), repeat=3)
        ]
    )


@kernel
def _fill_couples(costs: Floats, half: int, parity: int, couples: Floats) -> None:
    """A quartet for each of the three pairs of columns and each pair of scores.

    The last pair's states are shifted by the total that they must reach, so that a valid
    choice is one whose three states cancel.
    """
    for couple in range(3):
        total = 2 * parity + half if couple == 2 else 0
        for scores in range(16):
            left = load_quartet(costs, half * _HALF + quartet_at(2 * couple, parity, scores >> 2))
            right = load_quartet(
                costs, half * _HALF + quartet_at(2 * couple + 1, parity, scores & 3)
            )
            joined = join(left, right)
            for state in range(4):
                at = (16 * couple + scores) * QUARTET + (state ^ total) * LANES
                simd.store(couples, at, joined[state])


@kernel
def _search(points: Floats, hexacode: Array, found: Floats) -> None:
    tile, costs, couples = np.zeros((24, LANES)), np.empty(2 * _HALF), np.empty(48 * QUARTET)
    choices, quartets = np.empty(LANES), np.empty(6, np.int64)
    couple_at = (4 * hexacode[:, ::2] + hexacode[:, 1::2] + 16 * np.arange(3)) * QUARTET
    for first in range(0, len(points), LANES):
        count = fill_tile(points, first, tile)
        for i in range(24):  # At half size the vectors are h/2 + c + 2z.
            simd.store(tile, i * LANES, 0.5 * simd.load(tile, i * LANES))
        best = simd.filled(simd.load(tile, 0), np.inf)
        best_choice = simd.filled(best, 0)
        for half in range(2):
            fill_column_costs(tile, 0.5 * half, costs, half * _HALF)
            for parity in range(2):
                _fill_couples(costs, half, parity, couples)
                for word in range(64):
                    left = load_quartet(couples, couple_at[word, 0])
                    middle = load_quartet(couples, couple_at[word, 1])
                    right = load_quartet(couples, couple_at[word, 2])
                    cost = cheapest_to_zero(join(left, middle), right)
                    choice = 128 * half + 64 * parity + word
                    best_choice = simd.where_less(cost, best, choice, best_choice)
                    best = simd.minimum(best, cost)
        simd.store(choices, 0, best_choice)
        for lane in range(count):
            choice = int(choices[lane])
            half, parity, word = choice >> 7, choice >> 6 & 1, choice & 63
            for column in range(6):
                quartets[column] = half * _HALF + quartet_at(column, parity, hexacode[word, column])
            tops, codeword = best_top_bits(costs, quartets, lane, 2 * parity + half), 0
            for column in range(6):
                bits = column_bits(parity, hexacode[word, column], tops >> column & 1)
                codeword |= bits << 4 * column
            closest_with_codeword(tile, lane, 0.5 * half, codeword, half, found, first + lane)
            for i in range(24):
                found[first + lane, i] *= 2.0
