"""Cross QAM: 2^m points with m odd, on a square with its corners cut out."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np

from ..lattices import lattice
from ..support.arrays import Array, Bits, Floats, Llrs, Symbols
from ..support.jit import kernel
from .constellation import Constellation, ConstellationRecipe
from .detection import Detection
from .enumeration import REACH, NumberedLabeling, bits_of, count_point, numbers_of, write_llrs
from .labeling import Labeling, LabelingName, split_levels
from .partition import chain
from .received import LARGEST_RECEIVED

ORDERS = (32, 128, 512, 2048)

# A coset of 2Z² in 32-QAM is three by three points less a corner, here (0, 0), by label.
_EIGHT_POINTS = np.array([(2, 2), (1, 2), (1, 0), (0, 2), (2, 1), (1, 1), (2, 0), (0, 1)])


def _from_gray(codes: Array) -> Array:
    return functools.reduce(lambda value, shift: value ^ value >> shift, (1, 2, 4), codes)


def _cross_points(bits: int) -> Array:
    """(2^bits, 2): the column and row of each quasi-Gray label.

    A Gray-labelled rectangle twice as wide as high gives up its outer columns, which are folded
    above and below it. This is the "impure" Gray code that Li et al. use.
    """
    labels, row_bits = np.arange(2**bits), bits // 2
    quarter = 2 ** (row_bits - 1)
    # Odd coordinates about the centre.
    x = 2 * _from_gray(labels >> row_bits) + 1 - 4 * quarter
    y = 2 * _from_gray(labels % 2**row_bits) + 1 - 2 * quarter
    is_moved, is_outer = np.abs(x) > 3 * quarter, np.abs(y) > quarter
    new_x = np.sign(x) * np.where(is_outer, np.abs(x) - 2 * quarter, 4 * quarter - np.abs(x))
    new_y = np.sign(y) * np.where(is_outer, 4 * quarter - np.abs(y), np.abs(y) + 2 * quarter)
    return (
        np.stack([np.where(is_moved, new_x, x), np.where(is_moved, new_y, y)], 1) + 3 * quarter - 1
    ) // 2


class CrossQam(Constellation):
    """Multilevel labels take the low bits of column and row, and label the smaller cross left."""

    def __init__(self, order: int) -> None:
        super().__init__(ConstellationRecipe(f"QAM-{order}"), 2, order.bit_length() - 1)
        self._coding = lattice("Z2")
        self._offset = np.full(2, (3 * 2 ** (self.bits_per_point // 2 - 1) - 1) / 2)

    @property
    def _spacing(self) -> float:
        return math.sqrt(6 / (31 * 2**self.bits_per_point / 32 - 1))

    def _make_labeling(self, name: LabelingName) -> Labeling:
        planes, m = sum(name.widths), self.bits_per_point
        rest = m - 2 * planes
        if name.kind == "natural" or rest < 3:
            raise ValueError(
                f"{self.name} has no {name} labels; take gray, fewer levels or square QAM"
            )
        level_bits = (
            *((1, 1) * planes if name.kind == "sp" else [2 * width for width in name.widths]),
            rest,
        )
        *levels, last = split_levels(bits_of(np.arange(2**m), m), level_bits)
        low, shift = np.zeros((2**m, 2), np.int64), 0
        for bits, width in zip(
            chain(2).planes(levels) if name.kind == "sp" else levels, name.widths
        ):
            low += (
                _from_gray(numbers_of([bits.reshape(-1, width)], 2 ** (m + 1))).reshape(-1, 2)
                << shift
            )
            shift += width
        if rest > 3:
            high = _cross_points(rest)[numbers_of([last], 2**m)]
        else:  # Which corner is missing depends on the coset.
            high = _EIGHT_POINTS[numbers_of([last], 2**m)]
            high = np.where(low >> planes - 1, 2 - high, high)
        return _PlaneLabeling(self, low + (high << planes), level_bits)


class _PlaneLabeling(NumberedLabeling):
    """Any labels on part of a square grid, searched in a window around the received symbol."""

    def __init__(self, qam: CrossQam, places: Array, level_bits: tuple[int, ...]) -> None:
        self.level_bits, self._qam = level_bits, qam
        self._points = (
            ((places - qam._offset) * qam._spacing).astype(np.float32).view(np.complex64)[:, 0]
        )
        self._labels = np.full((places.max() + 1,) * 2, -1, np.int64)
        self._labels[places[:, 0], places[:, 1]] = np.arange(len(places))

    def modulate(self, levels: Sequence[Bits]) -> Symbols:
        return self._points[numbers_of(levels, len(levels[0]))]

    def _search(
        self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection, width: int
    ) -> tuple[Array, Llrs]:
        spacing = self._qam._spacing
        values = (
            symbols.view(np.float32).reshape(-1, 2).astype(np.float64) / spacing
            + self._qam._offset[0]
        )
        known, open_bits = numbers_of(earlier, len(values)), sum(self.level_bits[len(earlier) :])
        noise = detection.noise_power / spacing**2
        return _search_window(
            values, self._labels, known, open_bits, width, noise, detection.max_log
        )


@kernel
def _span(centre: float, radius: float, side: int) -> tuple[int, int]:
    return max(math.ceil(centre - radius), 0), min(math.floor(centre + radius) + 1, side)


@kernel
def _search_window(
    values: Floats,
    labels: Array,
    known: Array,
    open_bits: int,
    width: int,
    noise_power: float,
    max_log: bool,
) -> tuple[Array, Llrs]:
    nearest, llrs = np.zeros(len(values), np.int64), np.zeros((len(values), width), np.float32)
    side, sums, row_weights = len(labels), np.zeros((width, 2)), np.empty(len(labels))
    for point in range(len(values)):
        x, y, prefix = values[point, 0], values[point, 1], known[point]
        nearest[point] = prefix << open_bits
        if not (abs(x) < LARGEST_RECEIVED and abs(y) < LARGEST_RECEIVED):
            continue
        least, radius = np.inf, 0.5
        while least > radius**2:
            radius *= 2
            for column in range(*_span(x, radius, side)):
                for row in range(*_span(y, radius, side)):
                    distance = (x - column) ** 2 + (y - row) ** 2
                    if labels[column, row] >> open_bits == prefix and distance < least:
                        least, nearest[point] = distance, labels[column, row]
        if width:
            limit = least * (1 + 1e-12) + REACH * noise_power
            # A weight is a column's times a row's, where neither can leave the range of floats.
            is_separable = least < 500 * noise_power
            for row in range(*_span(y, math.sqrt(limit) * is_separable, side)):
                row_weights[row] = math.exp(-((y - row) ** 2) / noise_power)
            for column in range(*_span(x, math.sqrt(limit), side)):
                across = (x - column) ** 2
                column_weight = math.exp((least - across) / noise_power)
                for row in range(*_span(y, math.sqrt(max(limit - across, 0.0)), side)):
                    if labels[column, row] >> open_bits == prefix:
                        if is_separable:
                            weight = column_weight * row_weights[row]
                        else:
                            weight = math.exp((least - across - (y - row) ** 2) / noise_power)
                        count_point(labels[column, row] >> open_bits - width, weight, max_log, sums)
            write_llrs(sums, llrs, point)
    return nearest, llrs
