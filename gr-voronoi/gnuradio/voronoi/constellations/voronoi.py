"""Voronoi constellations Z^n/Λs: the points of a shifted grid that are closest to 0 in Λs."""

from __future__ import annotations

import functools
import math

import numpy as np

from ..lattices import Lattice
from ..lattices.triangular import triangular_basis
from ..support.arrays import Floats, Integers, Llrs
from ..support.hashing import fixed_words
from ..support.jit import kernel
from .grid import CosetView, GridConstellation
from .indexing import nearest_indices
from .neighbours import gray_llrs
from .pam import periodic_llrs

# Power is averaged over this many coordinates, which leaves a deviation below 0.002 dB.
_POWER_COORDINATES = 2**22
_BATCH_COORDINATES = 2**16


class VoronoiConstellation(GridConstellation):
    """Z^n/Λs for an integer `shaping` lattice whose determinant is a power of two."""

    _is_shaped = True

    def __init__(self, family: str, shaping: Lattice) -> None:
        self._shaping = shaping
        self._basis = triangular_basis(shaping.generator).astype(np.int32)
        self._index_bits = np.array(
            [int(h).bit_length() - 1 for h in self._basis.diagonal()], np.int32
        )
        bits = int(self._index_bits.sum())
        super().__init__(f"{family}-{bits}", shaping.dimension, bits)
        self._offset = _standard_offset(self._basis)

    @functools.cached_property
    def _spacing(self) -> float:
        """From every point of a small constellation, or from a fixed sample of a large one."""
        n = self.dimension
        is_listed = 2**self.bits_per_point * n <= _POWER_COORDINATES
        count = 2**self.bits_per_point if is_listed else _POWER_COORDINATES // n
        masks = ((1 << self._index_bits) - 1).astype(np.uint64)
        energy, batch = 0.0, _BATCH_COORDINATES // n
        for first in range(0, count, batch):
            size = min(batch, count - first)
            if is_listed:
                places = (np.cumsum(self._index_bits) - self._index_bits).astype(np.uint64)
                words = np.arange(first, first + size, dtype=np.uint64)[:, None] >> places
            else:
                words = fixed_words(size * n, first * n).reshape(size, n)
            energy += _energy(self._centred_points((words & masks).astype(np.int32)))
        # Rounded, so that the waveform does not hang on the last bits of a sum.
        return float(np.float32(math.sqrt(count * n / 2 / energy)))

    def _low_bits_kept(self) -> int:
        combined = int(np.bitwise_or.reduce(self._basis, axis=None))
        return (combined & -combined).bit_length() - 1

    def _centred_points(self, indices: Integers) -> Floats:
        points = indices - self._offset
        points -= self._shaping.closest(points)
        return points

    def _nearest(self, view: CosetView) -> Integers:
        return nearest_indices(view.values, *self._box(view.shift))

    def _low_llrs(self, view: CosetView, width: int) -> Llrs:
        return periodic_llrs(view.values, view.variance, width, view.max_log)

    def _rest_llrs(self, view: CosetView) -> Llrs:
        basis, index_bits = self._box(view.shift)
        return gray_llrs(
            view.values, self._nearest(view), view.variance, basis, index_bits, view.max_log
        )

    def _box(self, shift: int) -> tuple[Integers, Integers]:
        """Basis and index bits of Λs / 2^shift, which indexes the points within one coset."""
        return self._basis >> np.int32(shift), self._index_bits - np.int32(shift)


def _standard_offset(basis: Integers) -> Floats:
    """An offset that keeps every point off the boundary of the cell.

    For a box the centre of a unit cube does that at the least power. Otherwise these are
    arbitrary multiples of 2^-30. With no tie to break, and sums that float64 holds exactly,
    every exact closest-point search gives the same waveform.
    """
    if not np.tril(basis, -1).any():
        return np.where(basis.diagonal() > 1, 0.5, 0.0)
    return (fixed_words(len(basis)) >> np.uint64(34)) / 2.0**30 - 0.5


@kernel
def _energy(points: Floats) -> float:
    """Summed in order; numpy's order depends on the CPU."""
    total = 0.0
    for value in points.reshape(-1):
        total += value * value
    return total
