"""LLRs of a Voronoi constellation's labels, from each coordinate's neighbours.

Given the received point, the coordinates of the sent grid point are independent. Moving one of
them away from its rounded value flips a known set of label bits: a single bit inside the box of
indices, and bits of several coordinates where the move wraps around it. A bit is wrong when an
odd number of coordinates flip it, which gives its probability from about 2n neighbours.
"""

from __future__ import annotations

import math

import numpy as np

from ..support.arrays import Floats, Integers, Llrs
from ..support.jit import kernel
from .indexing import reduce_to_box

# Neighbours past the first are left out once they are this many nats less likely.
_NEGLIGIBLE = 14.0
_FARTHEST_STEP = 32


@kernel
def _add_flips(
    changed: int, is_gray: bool, end: int, weight: float, rule: int, flips: Floats
) -> None:
    """Count `weight` for each label bit that flips when these bits of an index change.

    The coordinate's label stops before `end`. Rule 0 adds exclusive events, 1 combines
    independent ones, 2 keeps the largest.
    """
    changed ^= changed >> 1 if is_gray else 0
    while changed:
        end -= 1
        if changed & 1:
            if rule == 2:
                flips[end] = max(flips[end], weight)
            else:
                flips[end] += weight * (1.0 - 2.0 * rule * flips[end])
        changed >>= 1


@kernel
def neighbour_llrs(
    values: Floats,
    indices: Integers,
    variance: float,
    basis: Integers,
    index_bits: Integers,
    is_gray: bool,
    moves: Integers,
    max_log: bool,
) -> Llrs:
    """(points, m) LLRs, from received `values` and the `indices` of their nearest grid points.

    `moves` is that of `Indexing`.
    """
    n, ends = values.shape[1], np.cumsum(index_bits)
    llrs = np.empty((len(values), ends[-1]), np.float32)
    # The size of an LLR that no listed neighbour disputes: that of the closest unlisted one.
    certain = max(1.0 / variance, _NEGLIGIBLE)
    # Chances that a bit is flipped by its own coordinate and by others. For max-log, `own` holds
    # the log-weight of the likeliest neighbour that flips it.
    own, others = np.empty(ends[-1]), np.empty(ends[-1])
    steps, weights = np.empty(2 * _FARTHEST_STEP, np.int64), np.empty(2 * _FARTHEST_STEP)
    moved = np.empty(n, np.int32)
    half_precision = 0.5 / variance
    for point in range(len(values)):
        own[:], others[:] = -certain if max_log else 0.0, 0.0
        is_erased = False
        for i in range(n):
            error = values[point, i] - np.rint(values[point, i])
            if np.isnan(error):
                is_erased = True
                break
            count, total = 0, 1.0
            for direction in (-1, 1):
                for step in range(direction, direction * (_FARTHEST_STEP + 1), direction):
                    cost = step * (step - 2.0 * error) * half_precision
                    if cost > certain:
                        break
                    steps[count], weights[count] = step, -cost if max_log else math.exp(-cost)
                    total += weights[count]
                    count += 1
            for neighbour in range(count):
                weight = weights[neighbour] if max_log else weights[neighbour] / total
                target = indices[point, i] + steps[neighbour]
                if len(moves) or target >> index_bits[i]:
                    last = n - 1 if len(moves) else i
                    for j in range(last + 1):
                        move = moves[i, j] if len(moves) else i == j
                        moved[j] = indices[point, j] + steps[neighbour] * move
                    reduce_to_box(moved, last, basis, index_bits)
                    target = moved[i]
                    for j in range(last + 1):
                        changed = indices[point, j] ^ moved[j] if j != i else 0
                        if max_log:
                            _add_flips(changed, is_gray, ends[j], weight, 2, own)
                        else:
                            _add_flips(changed, is_gray, ends[j], weight, 1, others)
                _add_flips(
                    indices[point, i] ^ target, is_gray, ends[i], weight, 2 if max_log else 0, own
                )
        if is_erased:  # Through the wrap, one lost coordinate can reach any bit.
            llrs[point] = 0
            continue
        for i in range(n):
            code = indices[point, i] ^ indices[point, i] >> 1 if is_gray else indices[point, i]
            for place in range(index_bits[i]):
                at = ends[i] - 1 - place
                if max_log:
                    size = -own[at]
                else:
                    wrong = own[at] + others[at] * (1.0 - 2.0 * own[at])
                    size = min(math.log(1.0 / wrong - 1.0), certain) if wrong > 0 else certain
                llrs[point, at] = size * (2 * (code >> place & 1) - 1)
    return llrs
