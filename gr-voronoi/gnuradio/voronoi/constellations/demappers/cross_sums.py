"""Decisions and LLRs on a cross, worked out one axis at a time.

A cross of side 6c is a square without its four corners of side c. On each axis the middle 4c places
are *inner*, and the others *outer*. So the cross is three rectangles: inner columns by inner rows,
outer by inner, and inner by outer. Within each, a bit of Gray or hybrid labels depends on the
column alone or on the row alone. A sum of Gaussian weights over the points that have a bit is then
a sum over columns times a sum over rows. Low bits repeat along an axis, so only the places within
reach of a symbol need weighing, and those a period apart are added up at once.
"""

from __future__ import annotations

import dataclasses
import itertools
import math
from typing import Any

import numpy as np

from ...support import simd
from ...support.arrays import Array, Integers, Llrs, Singles
from ...support.elementary import log
from ...support.jit import inlined, kernel
from ...support.tiles import aligned
from .enumeration import LARGEST_LLR, REACH
from .received import LARGEST_RECEIVED
from .weights import TINY, either, weight_of

_LANES = simd.LANES[32]
_RUN = 256  # Symbols worked on at a time.
# Whether the columns, and whether the rows, are the outer ones.
_RECTANGLES = ((False, False), (True, False), (False, True))


@dataclasses.dataclass(frozen=True)
class CrossSums:
    """Which sums give the LLRs of some bits. Places count the columns, and then the rows.

    Attributes:
        side: of the cross.
        period: after which the bits repeat. The first period of each inner or outer stretch of
            places stands for all of it.
        starts, places: sum i is over places[starts[i] : starts[i + 1]].
        factors: [bit, value, rectangle] has its sum over columns and its sum over rows.
    """

    side: int
    period: int
    starts: Integers
    places: Integers
    factors: Integers

    @classmethod
    def of(cls, numbers: Array, width: int, period: int) -> CrossSums:
        """For the `width` low bits of the number at each [column, row], the highest first."""
        side = len(numbers)
        is_outer = np.abs(np.arange(side) - (side - 1) / 2) > side / 3
        stretches = (side // 6, 4 * side // 6, side // 6)
        is_first = np.concatenate([np.arange(length) < period for length in stretches])
        sums: dict[tuple[int, ...], int] = {}
        factors = np.empty((width, 2, len(_RECTANGLES), 2), np.int32)
        for bit, value, rectangle in np.ndindex(factors.shape[:3]):
            columns, rows = (is_outer == wanted for wanted in _RECTANGLES[rectangle])
            members = np.outer(columns, rows) & (numbers >> width - 1 - bit & 1 == value)
            for axis in range(2):
                places = axis * side + np.flatnonzero(members.any(axis=1 - axis) & is_first)
                factors[bit, value, rectangle, axis] = sums.setdefault(tuple(places), len(sums))
        starts = np.cumsum([0, *map(len, sums)]).astype(np.int32)
        return cls(side, period, starts, np.array(list(itertools.chain(*sums)), np.int32), factors)


@inlined
def _nearest_on_axis(x: Any, low: Any, shift: int, first: int, last: int) -> Any:
    """Among low + j 2^shift from `first` to `last`. Of two as near, the lower."""
    steps = np.ceil((x - low) * (1 / (1 << shift)) - 0.5)
    steps = min(max(steps, np.float64(-(low - first >> shift))), np.float64(last - low >> shift))
    return low + steps * (1 << shift)


@kernel
def nearest_places(
    coordinates: Singles, noise: Singles | None, spacing: float, side: int, lows: Array, shift: int
) -> Integers:
    """Each symbol's column * side + row, or -1 if it is erased.

    `lows` has the `shift` known low bits of each coordinate, and `noise` its own noise power.
    """
    places = np.empty(len(coordinates) // 2, np.int32)
    corner = side // 6
    for i in range(len(places)):
        x = np.float64(coordinates[2 * i]) / spacing + (side - 1) / 2
        y = np.float64(coordinates[2 * i + 1]) / spacing + (side - 1) / 2
        low_x, low_y = np.int64(lows[2 * i]), np.int64(lows[2 * i + 1])
        column = _nearest_on_axis(x, low_x, shift, 0, side - 1)
        row = _nearest_on_axis(y, low_y, shift, 0, side - 1)
        inner_column = _nearest_on_axis(x, low_x, shift, corner, side - 1 - corner)
        inner_row = _nearest_on_axis(y, low_y, shift, corner, side - 1 - corner)
        wide = (x - column) ** 2 + (y - inner_row) ** 2
        tall = (x - inner_column) ** 2 + (y - row) ** 2
        in_wide, in_tall = column * side + inner_row, inner_column * side + row
        place = in_wide if (wide < tall) | (wide == tall) & (in_wide < in_tall) else in_tall
        counts = (abs(x) < LARGEST_RECEIVED) & (abs(y) < LARGEST_RECEIVED)
        if noise is not None:
            counts &= noise[2 * i] < np.inf
        places[i] = np.int32(place if counts else -1.0)
    return places


@inlined
def _weigh_stretch(
    axis: Any, best: Any, start: Any, count: int, weights: Singles, slot: int
) -> None:
    """Write the weights of `count` places from `start` on, over that of the place `best`."""
    x, sharpness, period, max_log = axis
    # A cost is a difference of squares, which as a product stays exact far from the cross.
    past_best = x - best
    for first in range(min(period, count)):
        total = simd.filled(x, 0.0)
        step = first
        while step < count:
            at = start + np.float32(step)
            weight = weight_of((best - at) * ((x - at) + past_best) * sharpness)
            total = either(total, weight, max_log)
            step += period
        simd.store(weights, (slot + first) * _LANES, total)


@inlined
def _weigh_axis(axis: Any, side: int, window: int, weights: Singles, slot: int) -> tuple[Any, Any]:
    """Write the weights over that of the best inner place, or the best outer one.

    `axis` has the coordinate from the centre, one over the noise power, the period and `max_log`.
    Of the inner places, `window` are weighed. Returns the costs of the two best, over the better.
    """
    x, sharpness, period, _ = axis
    corner = side // 6
    edge, inner_edge = (side - 1) / 2, 2 * corner - 0.5
    size = simd.absolute(x)
    nearest = simd.minimum(simd.rint(size - 0.5) + 0.5, edge)
    inner, outer = simd.minimum(nearest, inner_edge), simd.maximum(nearest, inner_edge + 1)
    sign = simd.where_less(x, 0.0, -1.0, 1.0)
    periods = simd.rint((x + (2 * corner - window / 2)) * (1 / period))
    skipped = simd.minimum(simd.maximum(periods * period, 0.0), 4 * corner - window)
    _weigh_stretch(axis, sign * inner, skipped - inner_edge, window, weights, slot + corner)
    left, right = simd.filled(x, -edge), simd.filled(x, inner_edge + 1)
    if window < 4 * corner and period <= corner:  # The far side is out of reach.
        _weigh_stretch(
            axis, sign * outer, simd.where_less(x, 0.0, left, right), corner, weights, slot
        )
        for first in range(period):
            simd.store(weights, (slot + 5 * corner + first) * _LANES, simd.filled(x, 0.0))
    else:
        _weigh_stretch(axis, sign * outer, left, corner, weights, slot)
        _weigh_stretch(axis, sign * outer, right, corner, weights, slot + 5 * corner)
    return (
        (nearest - inner) * ((size - inner) + (size - nearest)) * sharpness,
        (nearest - outer) * ((size - outer) + (size - nearest)) * sharpness,
    )


@inlined
def _likelihood(
    sums: Singles, factors: Integers, bit: int, value: int, scales: Any, max_log: bool
) -> Any:
    total = simd.filled(scales[0], TINY)
    for rectangle in range(3):
        columns = simd.load(sums, factors[bit, value, rectangle, 0] * _LANES)
        rows = simd.load(sums, factors[bit, value, rectangle, 1] * _LANES)
        total = either(total, columns * rows * scales[rectangle], max_log)
    return total


@inlined
def _from_centre(
    values: Singles, coordinates: Singles, lows: Array, gain: float, unit: float
) -> None:
    """Write coordinates in steps of their cosets, from each coset's centre."""
    for i in range(len(coordinates)):
        values[i] = coordinates[i] * gain + ((1 - unit) / 2 - np.int32(lows[i]) * unit)


@inlined
def _prepare(run: Singles, values: Singles, powers: Singles, scale: float, largest: float) -> Any:
    """Write four rows: x, y, one over the noise power, and the limit of the LLRs, 0 if erased.

    Returns the least of the third row.
    """
    for lane in range(0, _RUN, _LANES):
        x, y = simd.load_strided(values, 2 * lane, 2), simd.load_strided(values, 2 * lane + 1, 2)
        power = simd.load_strided(powers, 2 * lane, 2)
        limit = simd.where_less(power, np.inf, LARGEST_LLR, 0.0)
        limit = simd.where_less(simd.absolute(x), largest, limit, 0.0)
        limit = simd.where_less(simd.absolute(y), largest, limit, 0.0)
        simd.store(run, lane, simd.where_less(0.0, limit, x, 0.0))
        simd.store(run, _RUN + lane, simd.where_less(0.0, limit, y, 0.0))
        simd.store(run, 2 * _RUN + lane, simd.where_less(0.0, limit, scale / power, REACH))
        simd.store(run, 3 * _RUN + lane, limit)
    least = simd.load(run, 2 * _RUN)
    for lane in range(0, _RUN, _LANES):
        least = simd.minimum(least, simd.load(run, 2 * _RUN + lane))
    simd.store(run, 4 * _RUN, least)
    smallest = run[4 * _RUN]
    for lane in range(_LANES):
        smallest = min(smallest, run[4 * _RUN + lane])
    return smallest


@kernel
def cross_llrs(
    coordinates: Singles,
    common_noise: float,
    noise: Singles | None,
    spacing: float,
    lows: Array,
    shift: int,
    side: int,
    period: int,
    starts: Integers,
    places: Integers,
    factors: Integers,
    max_log: bool,
) -> Llrs:
    """(symbols, bits). The fields of `CrossSums` are of the smaller cross that `lows` leave."""
    count, width = len(coordinates) // 2, len(factors)
    llrs = np.empty((count, width), np.float32)
    weights = aligned(2 * side * _LANES, np.float32)
    sums = aligned(len(starts) * _LANES, np.float32)
    by_bit = aligned(width * _RUN, np.float32)
    step = spacing * (1 << shift)
    values = np.zeros(2 * _RUN, np.float32)
    powers = np.full(2 * _RUN, common_noise, np.float32)
    run = aligned(4 * _RUN + _LANES, np.float32)
    for first in range(0, count, _RUN):
        length = min(_RUN, count - first)
        own = slice(2 * first, 2 * (first + length))
        _from_centre(values, coordinates[own], lows[own], 1 / step, 1 / (1 << shift))
        if noise is not None:
            for i in range(2 * length):
                powers[i] = noise[np.uint64(2 * first + i)]
        least_sharpness = _prepare(
            run, values, powers, step * step, LARGEST_RECEIVED / (1 << shift)
        )
        # The window moves in whole periods, and must hold the reach on each side of a symbol.
        reach = math.sqrt(REACH / least_sharpness)
        window = min(period * (1 + math.ceil(min(2 * reach, side) / period)), 4 * side // 6)
        for lane in range(0, length, _LANES):
            sharpness, largest = simd.load(run, 2 * _RUN + lane), simd.load(run, 3 * _RUN + lane)
            along_x = simd.load(run, lane), sharpness, period, max_log
            along_y = simd.load(run, _RUN + lane), sharpness, period, max_log
            x_inner, x_outer = _weigh_axis(along_x, side, window, weights, 0)
            y_inner, y_outer = _weigh_axis(along_y, side, window, weights, side)
            middle, wide, tall = x_inner + y_inner, x_outer + y_inner, x_inner + y_outer
            least = simd.minimum(middle, simd.minimum(wide, tall))
            scales = weight_of(middle - least), weight_of(wide - least), weight_of(tall - least)
            for number in range(len(starts) - 1):
                total = simd.filled(sharpness, 0.0)
                for entry in range(starts[number], starts[number + 1]):
                    weight = simd.load(weights, places[np.uint32(entry)] * _LANES)
                    total = either(total, weight, max_log)
                simd.store(sums, number * _LANES, total)
            for bit in range(width):
                ones = _likelihood(sums, factors, bit, 1, scales, max_log)
                llr = log(ones / _likelihood(sums, factors, bit, 0, scales, max_log))
                limited = simd.minimum(simd.maximum(llr, 0.0 - largest), largest)
                simd.store(by_bit, bit * _RUN + lane, limited)
        for bit in range(width):
            for i in range(length):
                llrs[np.uint64(first + i), bit] = by_bit[np.uint64(bit * _RUN + i)]
    return llrs
