"""LLRs of the last level of a trellis constellation's labels, which holds the syndrome bits.

Under a Gaussian prior the sent coordinates are independent, given the received ones. A bit of the
place in a tile depends on one of them. A syndrome bit is a sum over the tiles of several symbols,
and is wrong when an odd number of them flip it.
"""

from __future__ import annotations

import math

import numpy as np

from ..support.arrays import Floats, Llrs
from ..support.jit import kernel

# LLRs are limited to this or to 1 / variance, whichever is larger, as for the other shaped
# constellations. Grid points that much less likely than the nearest, and a margin, are left out.
_LEAST_CERTAIN, _MARGIN = 14.0, 6.0
# Tile codes repeat after this many tiles.
_PERIOD = 8


@kernel
def tile_code(column: int, row: int, odd: int) -> int:
    """The cells of I (bits 0 and 1) and Q (bits 2 and 3), and the colour (bit 4) of a tile."""
    colour = (column ^ row) & odd
    first = column + row >> 1 if odd else column
    second = row - column + colour >> 1 if odd else row
    return first & 3 | (second & 3) << 2 | colour << 4


@kernel
def _either(a: float, b: float, max_log: bool) -> float:
    """The chance of one of two exclusive events. For max-log, chances are logarithms."""
    return max(a, b) if max_log else a + b


@kernel
def _just_one(a: float, b: float, max_log: bool) -> float:
    """The same for exactly one of two independent events."""
    return max(a, b) if max_log else a + b - 2.0 * a * b


@kernel
def last_level_llrs(
    values: Floats,
    variance: float,
    width: int,
    odd: int,
    checks: tuple[int, int],
    is_gray: bool,
    max_log: bool,
) -> Llrs:
    """LLRs for (points, n) values, in units in which the known coset is Z^n and a tile 2^width.

    A symbol's bits are I's syndrome bit, the colour if `odd`, I's place, Q's syndrome bit and Q's
    place.
    """
    (count, n), size = values.shape, 2 + odd + 2 * width
    llrs = np.empty((count, n // 2 * size), np.float32)
    certain, never = max(1.0 / variance, _LEAST_CERTAIN), -np.inf if max_log else 0.0
    inside, half_precision = (1 << width) - 1, 0.5 / variance
    # For the cells of one symbol, their share of the syndrome from that symbol on.
    shares = np.zeros(16, np.int64)
    for code in range(16):
        for place in range(4):
            shares[code] ^= (code >> place & 1) * checks[place & 1] << place // 2
    span = int(math.log2(checks[0])) + 2
    # Each bit's hard decision, and the chance that it is wrong. Syndromes run past the end.
    bits, wrong = np.empty((n // 2 + span) * size, np.uint8), np.empty((n // 2 + span) * size)
    syndrome_at = np.array(
        [delay // 2 * size + delay % 2 * (1 + odd + width) for delay in range(span)]
    )
    tiles, nearest, flips = np.empty((2, _PERIOD)), np.empty(2, np.int64), np.empty(span)
    for point in range(count):
        bits[:], wrong[:], pending = 0, never, 0
        for symbol in range(n // 2):
            start, may_cross = symbol * size, False
            tiles[:] = never
            for axis in range(2):
                value, end = (
                    values[point, 2 * symbol + axis],
                    start + (size if axis else 1 + odd + width),
                )
                if np.isnan(value):
                    nearest[axis], may_cross = 0, True
                    wrong[end - width : end] = 0.0 if max_log else 0.5
                    tiles[axis] = 0.0 if max_log else 1.0 / _PERIOD
                    continue
                nearest[axis] = here = np.int64(np.rint(value))
                error, total = value - here, 1.0
                tiles[axis, 0] = 0.0 if max_log else 1.0
                for direction in (-1, 1):
                    for distance in range(1, _PERIOD << width + 1):
                        step = direction * distance
                        cost = step * (step - 2.0 * error) * half_precision
                        if cost > certain + _MARGIN:
                            break
                        weight = -cost if max_log else math.exp(-cost)
                        total += weight
                        moved = (here + step >> width) - (here >> width) & _PERIOD - 1
                        tiles[axis, moved] = _either(tiles[axis, moved], weight, max_log)
                        may_cross |= moved != 0
                        changed = (here + step ^ here) & inside
                        changed ^= changed >> 1 if is_gray else 0
                        for place in range(width):
                            if changed >> place & 1:
                                at = end - 1 - place
                                wrong[at] = _either(wrong[at], weight, max_log)
                scale = 1.0 if max_log else 1.0 / total
                code = here & inside ^ ((here & inside) >> 1 if is_gray else 0)
                for place in range(width):
                    bits[end - 1 - place] = code >> place & 1
                    wrong[end - 1 - place] *= scale
                for moved in range(_PERIOD):
                    tiles[axis, moved] *= scale
            column, row = nearest[0] >> width, nearest[1] >> width
            code = tile_code(column, row, odd)
            pending = pending >> 2 ^ shares[code & 15]
            bits[start], bits[start + syndrome_at[1]] = pending & 1, pending >> 1 & 1
            if odd:
                bits[start + 1] = code >> 4
            if not may_cross:
                continue
            flips[:] = never
            for across in range(_PERIOD):
                for up in range(_PERIOD if tiles[0, across] != never else 0):
                    changed = tile_code(column + across, row + up, odd) ^ code
                    if changed and tiles[1, up] != never:
                        a, b = tiles[0, across], tiles[1, up]
                        weight = a + b if max_log else a * b
                        if changed >> 4:
                            wrong[start + 1] = _either(wrong[start + 1], weight, max_log)
                        for delay in range(span):
                            if shares[changed & 15] >> delay & 1:
                                flips[delay] = _either(flips[delay], weight, max_log)
            for delay in range(span):
                at = start + syndrome_at[delay]
                wrong[at] = _just_one(wrong[at], flips[delay], max_log)
        least = math.exp(-certain)
        for at in range(llrs.shape[1]):
            if max_log:
                sureness = -wrong[at]
            else:
                sureness = math.log(1.0 / wrong[at] - 1.0) if wrong[at] > least else certain
            llrs[point, at] = min(sureness, certain) * (2.0 * bits[at] - 1.0)
    return llrs
