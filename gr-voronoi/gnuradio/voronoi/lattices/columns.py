"""The search that BW16, L32 and Leech share: coordinates in columns of four.

These lattices consist of vectors c + 2z, with c a binary codeword and z integers whose sum has
a set parity. Their codes are described column by column. A column's four bits are fixed by

- their parity,
- their *score*, the sum in GF(4) of the row numbers 0, 1, ω, ω² of the ones, and
- the top bit.

A codeword's columns all have the same parity, its scores form a word of a short code over
GF(4), and its top bits sum to a set value. So once parity and scores are chosen, only two
constraints tie the columns together: the sums of the top bits and of z. Call that pair of bits a
column's *state*. Joining two parts is then a (min, +) convolution over the four states, which has
no branch and runs on one point per SIMD lane. It is exact.

A *cost* is a squared distance. A *quartet* is four consecutive vectors, a cost for each state.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..support import simd
from ..support.arrays import Floats
from ..support.jit import kernel
from .checkerboard import round_to_parity

LANES = simd.LANES[64]
QUARTET = 4 * LANES
# A column's costs: a quartet for each parity and score.
COLUMN = 2 * 4 * QUARTET


@kernel
def column_bits(parity: int, score: int, top: int) -> int:
    """The column's four bits, the top one lowest."""
    # A single one in row r has score r. The top bit adds no score, and inverting keeps it.
    bits = (1 << score) ^ (1 - parity)
    return bits if bits & 1 == top else bits ^ 15


@kernel
def _coordinate_costs(y: Any, bit: int) -> Any:
    """Costs of bit + 2z for the best even and the best odd z."""
    shifted = y - bit
    even = simd.absolute(shifted - 4.0 * simd.rint(0.25 * shifted))
    return even * even, (2.0 - even) * (2.0 - even)


@kernel
def join_parities(a: Any, b: Any) -> Any:
    return simd.minimum(a[0] + b[0], a[1] + b[1]), simd.minimum(a[0] + b[1], a[1] + b[0])


@kernel
def _pair_costs(tile: Floats, row: int, shift: float) -> Any:
    """The costs of two coordinates, for each of their four bit patterns."""
    upper = simd.load(tile, row * LANES) - shift
    lower = simd.load(tile, (row + 1) * LANES) - shift
    upper0, upper1 = _coordinate_costs(upper, 0), _coordinate_costs(upper, 1)
    lower0, lower1 = _coordinate_costs(lower, 0), _coordinate_costs(lower, 1)
    return (
        join_parities(upper0, lower0),
        join_parities(upper1, lower0),
        join_parities(upper0, lower1),
        join_parities(upper1, lower1),
    )


@kernel
def fill_column_costs(tile: Floats, shift: float, costs: Floats, start: int) -> None:
    """Write a COLUMN of costs for each column of `tile` - `shift`, from `start` on."""
    for column in range(len(tile) // 4):
        upper, lower = (
            _pair_costs(tile, 4 * column, shift),
            _pair_costs(tile, 4 * column + 2, shift),
        )
        for entry in range(16):
            bits = column_bits(entry >> 3, entry >> 1 & 3, entry & 1)
            even, odd = join_parities(upper[bits & 3], lower[bits >> 2])
            at = start + column * COLUMN + entry * 2 * LANES
            simd.store(costs, at, even)
            simd.store(costs, at + LANES, odd)


@kernel
def quartet_at(column: int, parity: int, score: int) -> int:
    """Where a column's costs stand. State 2 * top + (parity of z) is the index in the quartet."""
    return column * COLUMN + (4 * parity + score) * QUARTET


@kernel
def load_quartet(costs: Floats, at: int) -> Any:
    return (
        simd.load(costs, at),
        simd.load(costs, at + LANES),
        simd.load(costs, at + 2 * LANES),
        simd.load(costs, at + 3 * LANES),
    )


@kernel
def cheapest_to_zero(a: Any, b: Any) -> Any:
    """The least cost of two parts whose states cancel."""
    return simd.minimum(
        simd.minimum(a[0] + b[0], a[1] + b[1]), simd.minimum(a[2] + b[2], a[3] + b[3])
    )


@kernel
def join(a: Any, b: Any) -> Any:
    """The quartet of two parts together."""
    return (
        cheapest_to_zero(a, b),
        cheapest_to_zero(a, (b[1], b[0], b[3], b[2])),
        cheapest_to_zero(a, (b[2], b[3], b[0], b[1])),
        cheapest_to_zero(a, (b[3], b[2], b[1], b[0])),
    )


@kernel
def best_top_bits(costs: Floats, quartets: Any, lane: int, state: int) -> int:
    """Top bits, the first column's lowest, of one lane's cheapest way to a total `state`.

    Each column takes its own cheapest state. If the states then add up wrongly, the best repair
    changes one column by the whole difference, or two columns by the two other changes: any
    further columns would hold a set of changes that cancel, and could be left alone.
    """
    states = 0
    for column in range(len(quartets)):
        at, cheapest = quartets[column] + lane, 0
        for option in range(1, 4):
            is_cheaper = costs[at + option * LANES] < costs[at + cheapest * LANES]
            cheapest = option if is_cheaper else cheapest
        states |= cheapest << 2 * column
        state ^= cheapest
    if state:
        first_change = state % 3 + 1
        second_change = first_change ^ state
        best, repair = np.inf, 0
        # The cheapest earlier column for each of the two partial changes.
        first, first_repair, second, second_repair = np.inf, 0, np.inf, 0
        for column in range(len(quartets)):
            at, now, place = quartets[column] + lane, states >> 2 * column & 3, 2 * column
            base = costs[at + now * LANES]
            by_first = costs[at + (now ^ first_change) * LANES] - base
            by_second = costs[at + (now ^ second_change) * LANES] - base
            for extra, change in (
                (costs[at + (now ^ state) * LANES] - base, state << place),
                (first + by_second, first_repair | second_change << place),
                (second + by_first, second_repair | first_change << place),
            ):
                repair = change if extra < best else repair
                best = min(best, extra)
            first_repair = first_change << place if by_first < first else first_repair
            second_repair = second_change << place if by_second < second else second_repair
            first, second = min(first, by_first), min(second, by_second)
        states ^= repair
    tops = 0
    for column in range(len(quartets)):
        tops |= (states >> 2 * column + 1 & 1) << column
    return tops


@kernel
def closest_with_codeword(
    tile: Floats, lane: int, shift: float, codeword: int, parity: int, found: Floats, point: int
) -> None:
    """Write the vector shift + codeword + 2z that is closest to a lane, z summing to `parity`."""
    for i in range(len(tile)):
        found[point, i] = 0.5 * (tile[i, lane] - shift - (codeword >> i & 1))
    round_to_parity(found, found, point, parity)
    for i in range(len(tile)):
        found[point, i] = 2.0 * found[point, i] + shift + (codeword >> i & 1)
