"""Maximum-likelihood detection and LLRs from a list of all the points.

Labels are handled as numbers with the first bit highest, so the points that agree with earlier
levels are one stretch of the list.
"""

from __future__ import annotations

import abc
import math
from collections.abc import Sequence

import numpy as np

from ...support import simd
from ...support.arrays import Array, Bits, Floats, Llrs, Singles, Symbols
from ...support.jit import kernel
from ..labelings.labeling import Labeling
from .detection import Detection

MOST_LISTED_BITS = 17
# Points this many nats less likely than the best are left out, so LLRs are limited to less.
REACH = 40.0
LARGEST_LLR = 30.0
_LANES = simd.LANES[32]
# At unit power, a coordinate beyond this is taken for a fault and erased.
LARGEST_COORDINATE = 1e4


def detecting(labeling: Labeling, detection: Detection) -> Labeling:
    """`labeling`, or its listed form if the receiver asks for that."""
    if not detection.is_listed or labeling.is_ml:
        return labeling
    labeling.listed = labeling.listed or ListedLabeling(labeling)
    return labeling.listed


def check_listable(bits: int) -> None:
    """Refuse a constellation with too many points for a list."""
    if bits > MOST_LISTED_BITS:
        raise ValueError(
            f"this needs a list of the constellation's 2^{bits} points, and the limit is "
            f"2^{MOST_LISTED_BITS}; take a smaller one, or a Voronoi constellation such as E8-24 "
            "with the lattice detector"
        )


@kernel
def bits_of(numbers: Array, width: int) -> Bits:
    """(count, width): the `width` low bits of each number, the highest first."""
    bits = np.empty((len(numbers), width), np.uint8)
    for place in range(width):
        for row in range(len(numbers)):
            bits[row, place] = numbers[row] >> width - 1 - place & 1
    return bits


def numbers_of(levels: Sequence[Bits], count: int) -> Array:
    """The reverse of `bits_of`, for several levels in a row."""
    numbers = np.zeros(count, np.int64)
    for bits in levels:
        _append_bits(numbers, bits)
    return numbers


@kernel
def _append_bits(numbers: Array, bits: Bits) -> None:
    for place in range(bits.shape[1]):
        for row in range(len(numbers)):
            numbers[row] = 2 * numbers[row] + bits[row, place]


class NumberedLabeling(Labeling):
    """A labeling that finds points by their labels' numbers."""

    is_ml = True
    _points: Symbols  # By number.

    def modulate(self, levels: Sequence[Bits]) -> Symbols:
        return self._points[numbers_of(levels, len(levels[0]))].reshape(-1)

    def demodulate(self, symbols: Symbols) -> list[Bits]:
        total = sum(self.level_bits)
        return self.split(
            bits_of(self._search(symbols, [], Detection(1.0), 0)[0], total), len(self.level_bits)
        )

    def llrs(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Llrs:
        return self._search(symbols, earlier, detection, self.level_bits[len(earlier)])[1]

    def decide(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Bits:
        return bits_of(self._search(symbols, earlier, detection, 0)[0], self.level_bits[-1])

    def nearest_points(
        self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection
    ) -> Symbols:
        return self._points[self._search(symbols, earlier, detection, 0)[0]].reshape(-1)

    @abc.abstractmethod
    def _search(
        self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection, width: int
    ) -> tuple[Array, Llrs]:
        """The nearest points' numbers, and LLRs of the next `width` bits."""


class ListedLabeling(NumberedLabeling):
    """The labels of `source`, perhaps cut into other levels."""

    def __init__(self, source: Labeling, level_bits: tuple[int, ...] | None = None) -> None:
        bits = sum(source.level_bits)
        check_listable(bits)
        self.level_bits = level_bits or source.level_bits
        labels = source.split(bits_of(np.arange(2**bits), bits), len(source.level_bits))
        self._points = source.modulate(labels).reshape(2**bits, -1)
        # A row for each coordinate, with room for a last whole vector.
        self._table = np.pad(self._points.view(np.float32).T, ((0, 0), (0, _LANES))).copy()

    def _search(
        self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection, width: int
    ) -> tuple[Array, Llrs]:
        points = symbols.view(np.float32).reshape(-1, len(self._table))
        known = numbers_of(earlier, len(points))
        open_bits = sum(self.level_bits[len(earlier) :])
        if detection.common_noise is None:
            # Distances are in units of each point's quietest coordinate.
            each = detection.coordinate_noise(symbols).reshape(points.shape)
            quietest = each.min(axis=1)
            with np.errstate(invalid="ignore"):
                weights = quietest[:, None] / each
            noise = quietest.astype(np.float64)
        else:
            weights = None
            noise = np.full(len(points), detection.common_noise)
        return _search_list(
            points, self._table, known, open_bits, width, noise, weights, detection.max_log
        )


@kernel
def count_point(bits: int, weight: float, max_log: bool, sums: Floats) -> None:
    """Add a point's likelihood, over the best one's, to the (width, 2) sums of its `bits`."""
    width = len(sums)
    for place in range(width):
        value = bits >> width - 1 - place & 1
        sums[place, value] = (
            max(sums[place, value], weight) if max_log else sums[place, value] + weight
        )


@kernel
def write_llrs(sums: Floats, llrs: Llrs, point: int) -> None:
    """Turn the sums into one row of `llrs`, and clear them."""
    for place in range(len(sums)):
        llr = math.log((sums[place, 1] + 1e-100) / (sums[place, 0] + 1e-100))
        llrs[point, place] = min(max(llr, -LARGEST_LLR), LARGEST_LLR)
        sums[place, 0] = sums[place, 1] = 0.0


@kernel
def _search_list(
    points: Llrs,
    table: Llrs,
    known: Array,
    open_bits: int,
    width: int,
    noise_powers: Floats,
    weights: Singles | None,
    max_log: bool,
) -> tuple[Array, Llrs]:
    nearest, llrs = np.zeros(len(points), np.int64), np.zeros((len(points), width), np.float32)
    size = 1 << open_bits
    sums = np.zeros((width, 2))
    distances, lanes = np.empty(size + _LANES, np.float32), np.empty(_LANES, np.float32)
    for point in range(len(points)):
        nearest[point] = start = known[point] << open_bits
        noise_power = noise_powers[point]
        is_erased = noise_power == np.inf
        for i in range(len(table)):
            is_erased |= not abs(points[point, i]) < LARGEST_COORDINATE
        if is_erased:
            continue
        smallest = simd.filled(simd.load(lanes, 0), np.inf)
        for at in range(0, size, _LANES):
            total = simd.filled(smallest, 0)
            for i in range(len(table)):
                error = simd.load(table, i * table.shape[1] + start + at) - points[point, i]
                if weights is None:
                    total = total + error * error
                else:
                    total = total + error * error * weights[point, i]
            simd.store(distances, at, total)
            smallest = simd.minimum(smallest, total)
        simd.store(lanes, 0, smallest)
        least = lanes[: min(size, _LANES)].min()
        limit = np.nextafter(
            np.float32(least + (REACH * noise_power if width else 0.0)), np.float32(np.inf)
        )
        for at in range(0, size, _LANES):
            if simd.any_negative(simd.load(distances, at) - limit):
                for number in range(at, min(at + _LANES, size)):
                    if distances[number] == least:
                        nearest[point] = start + number
                    if distances[number] < limit:
                        weight = math.exp((least - distances[number]) / noise_power)
                        count_point(number >> open_bits - width, weight, max_log, sums)
        write_llrs(sums, llrs, point)
    return nearest, llrs
