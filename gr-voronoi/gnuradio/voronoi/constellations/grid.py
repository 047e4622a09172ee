"""Constellations cut from the integer grid, and their labels.

Each point has an *index*: n integers, the i-th below 2^index_bits[i]. Labels code the index one
coordinate at a time (Li et al., "Coded Modulation Schemes for Voronoi Constellations", III-B
and III-D). An index and its grid point agree in their low bits, so a receiver that knows those
bits knows a coset of 2^shift Z^n.
"""

from __future__ import annotations

import abc
import dataclasses
import functools
from collections.abc import Sequence

import numpy as np

from ..support.arrays import Array, Bits, Floats, Integers, Llrs, Singles, Symbols
from .constellation import Constellation
from .detection import Detection
from .gray import NO_LOW_BITS, RUN, from_labels, to_labels
from .labeling import Labeling, LabelingName
from .pam import received_llrs
from .partition import PartitionLabeling
from .received import Received, all_values


@dataclasses.dataclass(frozen=True)
class CosetView:
    """Received points in units in which the known coset is Z^n.

    Attributes:
        dimension: n.
        variance: of the noise in each value.
        shift: how many low bits of each coordinate are known and have been taken out.
    """

    received: Received
    dimension: int
    variance: float
    shift: int
    detection: Detection

    @property
    def values(self) -> Singles:
        """(points, n), NaN where erased."""
        return all_values(self.received).reshape(-1, self.dimension)


class GridConstellation(Constellation):
    """Points (z - offset) * spacing for certain integer vectors z."""

    _index_bits: Integers
    # Whether the points thin out like a Gaussian towards the edge of each coordinate.
    _is_shaped: bool

    @abc.abstractmethod
    def _centred_points(self, indices: Integers) -> Floats:
        """z - offset for each index."""

    @abc.abstractmethod
    def _nearest(self, view: CosetView) -> Integers:
        """The decided points' indices, without their `view.shift` low bits."""

    def _low_llrs(self, view: CosetView, width: int) -> Llrs:
        """LLRs of the Gray code of the next `width` bits of each coordinate, on an endless grid."""
        llrs = received_llrs(view.received, view.variance, width, view.detection.max_log)
        return llrs.reshape(-1, view.dimension * width)

    @abc.abstractmethod
    def _rest_llrs(self, view: CosetView, is_gray: bool) -> Llrs:
        """LLRs of the labels of all remaining bits of each coordinate."""

    @abc.abstractmethod
    def _low_bits_kept(self) -> int:
        """How many low bits of every coordinate a grid point shares with its index."""

    def _make_labeling(self, name: LabelingName) -> Labeling:
        planes = sum(name.widths)
        if planes and self._recipe.indexing != "kurkoski":
            raise ValueError(f"{name} labels need Kurkoski's indexing; remove it from {self.name}")
        if planes > self._low_bits_kept():
            raise ValueError(
                f"{self.name} is too small for {name} labels, which need a shaping lattice "
                f"inside {2**planes}Z^n; take a larger constellation or Gray labels"
            )
        labeling = CoordinateLabeling(self, name.widths, name.kind != "natural")
        return PartitionLabeling(labeling) if name.kind == "sp" else labeling

    def _symbols(self, indices: Integers) -> Symbols:
        scaled = np.empty(indices.shape, np.float32)
        np.multiply(self._centred_points(indices), self._spacing, out=scaled, casting="same_kind")
        return scaled.reshape(-1).view(np.complex64)

    def _symbols_into(self, symbols: Symbols, indices: Integers) -> None:
        symbols[:] = self._symbols(indices)

    def _view(self, symbols: Symbols, low: Array, shift: int, detection: Detection) -> CosetView:
        """`symbols` seen from the cosets `low` + 2^shift Z^n; `low` is unused if shift is 0."""
        # A Gaussian prior of unit power scales both the sample and the noise power by this.
        has_prior = self._is_shaped and not detection.max_log
        shrink = 1 / (1 + detection.noise_power) if has_prior else 1.0
        variance = shrink * detection.noise_power / 2 / (self._spacing * 2**shift) ** 2
        coordinates, gain = symbols.view(np.float32), shrink / self._spacing
        known = low.reshape(-1) if shift else np.zeros(len(self._offset_run), np.uint8)
        received = coordinates, gain, self._offset_run, known, shift
        return CosetView(received, self.dimension, variance, shift, detection)

    @functools.cached_property
    def _offset_run(self) -> Singles:
        """For a tile of points: a loop over one is too short to vectorise."""
        return np.tile(self._offset.astype(np.float32), RUN)

    def _nearest_labels(self, view: CosetView, widths: Integers, is_gray: bool) -> Bits:
        """The codes of `_nearest`, which has `widths` bits."""
        return to_labels(self._nearest(view), widths, 0, is_gray)


class CoordinateLabeling(Labeling):
    """Each level takes the next few bits of every coordinate, and Gray-codes them.

    Args:
        low_widths: bits per coordinate on each level but the last, which takes what is left.
        is_gray: False gives natural binary labels, which have only one level.
    """

    def __init__(
        self, constellation: GridConstellation, low_widths: Sequence[int], is_gray: bool
    ) -> None:
        self._grid, self._is_gray, self.is_ml = constellation, is_gray, not constellation._is_shaped
        n = constellation.dimension
        self._widths: list[Integers] = [np.full(n, width, np.int32) for width in low_widths]
        self._widths.append(constellation._index_bits - np.int32(sum(low_widths)))
        self._shifts = tuple(sum(low_widths[:level]) for level in range(len(self._widths)))
        self._ends = (*self._shifts[1:], None)
        self.level_bits = tuple(int(widths.sum()) for widths in self._widths)

    def modulate(self, levels: Sequence[Bits]) -> Symbols:
        return self._grid._symbols(self._indices(levels))

    def modulate_into(self, symbols: Symbols, levels: Sequence[Bits]) -> None:
        self._grid._symbols_into(symbols, self._indices(levels))

    def demodulate(self, symbols: Symbols) -> list[Bits]:
        if len(self._widths) == 1:
            return [self.decide(symbols, [], Detection(0.0))]
        indices = self._grid._nearest(self._view(symbols, [], Detection(0.0)))
        return [
            to_labels(indices, widths, shift, self._is_gray)
            for widths, shift in zip(self._widths, self._shifts)
        ]

    def llrs(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Llrs:
        view, level = self._view(symbols, earlier, detection), len(earlier)
        if not self.level_bits[level]:
            return np.empty((2 * len(symbols) // view.dimension, 0), np.float32)
        if level == len(self.level_bits) - 1:
            return self._grid._rest_llrs(view, self._is_gray)
        return self._grid._low_llrs(view, int(self._widths[level][0]))

    def decide(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Bits:
        view = self._view(symbols, earlier, detection)
        return self._grid._nearest_labels(view, self._widths[-1], self._is_gray)

    def _indices(self, levels: Sequence[Bits]) -> Array:
        """The low bits of each index that these levels give."""
        indices: Array = NO_LOW_BITS
        for bits, widths, shift, end in zip(levels, self._widths, self._shifts, self._ends):
            if end == shift + 1:  # One bit is its own Gray code.
                plane = bits.astype(np.uint8, copy=False)
                indices = plane * np.uint8(1 << shift) + indices if shift else plane
            else:
                labels = np.ascontiguousarray(bits)
                indices = from_labels(labels, widths, shift, self._is_gray, indices.reshape(-1))
        return indices

    def _view(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> CosetView:
        low, shift = self._indices(earlier), self._shifts[len(earlier)]
        return self._grid._view(symbols, low, shift, detection)
