"""The nearest point and the LLRs of a whole label, from a short list of points.

Each received point has a lane. That is many times as fast as enumeration.py, which gives the lanes
to the list, and so suits long lists and labels whose first bits are known.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...support import simd
from ...support.arrays import Array, Llrs, Singles
from ...support.elementary import log
from ...support.jit import inlined, kernel
from ...support.tiles import aligned
from .enumeration import LARGEST_COORDINATE, LARGEST_LLR
from .weights import TINY, either, weight_of

_LANES = simd.LANES[32]
_RUN = 256  # Points worked on at a time.
# With no noise, only the order of the distances matters.
_LEAST_NOISE = np.float32(1e-20)


@inlined
def _prepare(
    received: Singles, first: int, common_noise: float, noise: Singles | None, run: Singles
) -> None:
    """Write two rows for each coordinate: its values, and one over their noise, 0 if erased."""
    n = received.shape[1]
    for i in range(n):
        for at in range(min(_RUN, len(received) - first)):
            row = np.uint64(first + at)
            power = (
                np.float32(common_noise)
                if noise is None
                else noise[row * np.uint64(n) + np.uint64(i)]
            )
            value, twin = received[row, i], received[row, i ^ 1]
            counts = (abs(value) < LARGEST_COORDINATE) & (abs(twin) < LARGEST_COORDINATE)
            sharpness = np.float32(1) / max(power, _LEAST_NOISE)
            run[np.uint64(2 * i * _RUN + at)] = value if counts else np.float32(0)
            run[np.uint64((2 * i + 1) * _RUN + at)] = sharpness if counts else np.float32(0)


@inlined
def _write_costs(run: Singles, lane: int, table: Singles, costs: Singles) -> tuple[Any, Any]:
    """Each point's cost in nats. Returns the least, and the number of its point."""
    least = simd.filled(simd.load(run, lane), np.inf)
    best = simd.filled(least, 0.0)
    for number in range(len(table)):
        cost = simd.filled(least, 0.0)
        for i in range(0, table.shape[1], 2):
            x = simd.load(run, 2 * i * _RUN + lane) - table[number, i]
            y = simd.load(run, (2 * i + 2) * _RUN + lane) - table[number, i + 1]
            cost = cost + (x * x + y * y) * simd.load(run, (2 * i + 1) * _RUN + lane)
        simd.store(costs, number * _LANES, cost)
        best = simd.where_less(cost, least, np.float32(number), best)
        least = simd.minimum(least, cost)
    return least, best


@inlined
def _fold_last_bit(weights: Singles, pairs: int, max_log: bool) -> Any:
    """The LLR of the labels' last bit. It leaves the weights of the labels without that bit."""
    zeros = ones = simd.filled(simd.load(weights, 0), TINY)
    for pair in range(pairs):
        zero = simd.load(weights, 2 * pair * _LANES)
        one = simd.load(weights, (2 * pair + 1) * _LANES)
        zeros, ones = either(zeros, zero, max_log), either(ones, one, max_log)
        simd.store(weights, pair * _LANES, either(zero, one, max_log))
    return simd.minimum(simd.maximum(log(ones / zeros), -LARGEST_LLR), LARGEST_LLR)


@kernel
def point_llrs(
    received: Singles,
    table: Singles,
    common_noise: float,
    noise: Singles | None,
    width: int,
    max_log: bool,
) -> tuple[Array, Llrs]:
    """The nearest points' numbers, and (points, width) LLRs, where `width` is 0 or the label's.

    `received` and `table` have a row of coordinates for each point, and `noise` is flat.
    """
    count = len(received)
    nearest, llrs = np.empty(count, np.int64), np.empty((count, width), np.float32)
    run = aligned(2 * table.shape[1] * _RUN, np.float32)
    run[:] = 0
    weights = aligned(len(table) * _LANES, np.float32)
    results = aligned((width + 1) * _RUN, np.float32)
    for first in range(0, count, _RUN):
        length = min(_RUN, count - first)
        _prepare(received, first, common_noise, noise, run)
        for lane in range(0, length, _LANES):
            least, best = _write_costs(run, lane, table, weights)
            simd.store(results, width * _RUN + lane, best)
            for at in range(0, len(weights) if width else 0, _LANES):
                simd.store(weights, at, weight_of(simd.load(weights, at) - least))
            for bit in range(width - 1, -1, -1):
                simd.store(results, bit * _RUN + lane, _fold_last_bit(weights, 1 << bit, max_log))
        for at in range(length):
            nearest[np.uint64(first + at)] = np.int64(results[np.uint64(width * _RUN + at)])
        for bit in range(width):
            for at in range(length):
                llrs[np.uint64(first + at), bit] = results[np.uint64(bit * _RUN + at)]
    return nearest, llrs
