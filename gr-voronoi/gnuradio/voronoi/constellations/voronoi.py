"""Voronoi constellations Z^n/Λs: the points of a shifted grid that are closest to 0 in Λs."""

from __future__ import annotations

import functools

import numpy as np

from ..lattices import Lattice, lattice
from ..lattices.triangular import triangular_basis
from ..support.arrays import Array, Bits, Integers, Llrs, Singles, Symbols
from .ball import ball_llrs
from .constellation import ConstellationRecipe
from .folding import FoldedConstellation, arbitrary_offset, times_matrix
from .grid import CosetView, GridConstellation
from .indexing import indexing, nearest_indices, nearest_labels
from .neighbours import neighbour_llrs


class VoronoiConstellation(FoldedConstellation, GridConstellation):
    """Z^n/Λs for an integer `shaping` lattice whose determinant is a power of two."""

    _is_shaped = True

    def __init__(self, recipe: ConstellationRecipe, shaping: Lattice) -> None:
        basis = triangular_basis(shaping.generator)
        self._shaping, self._coding = shaping, lattice(f"Z{shaping.dimension}")
        self._indexing = indexing(recipe.indexing, basis)
        self._index_bits = self._indexing.index_bits
        super().__init__(recipe, shaping.dimension, int(self._index_bits.sum()))
        # For a box, the centre of a unit cube avoids the boundary at the least power.
        is_box = not np.tril(basis, -1).any()
        centre = np.where(basis.diagonal() > 1, 0.5, 0.0)
        self._offset = self._choose_offset(centre if is_box else arbitrary_offset(self.dimension))

    def _low_bits_kept(self) -> int:
        combined = int(np.bitwise_or.reduce(self._indexing.basis, axis=None))
        return 0 if self._indexing.is_turned else (combined & -combined).bit_length() - 1

    def _members(self, indices: Integers) -> Array:
        return (
            times_matrix(indices, self._indexing.to_grid) if self._indexing.is_turned else indices
        )

    def _symbols(self, indices: Integers) -> Symbols:
        symbols = np.empty(indices.size // 2, np.complex64)
        self._symbols_into(symbols, indices)
        return symbols

    def _symbols_into(self, symbols: Symbols, indices: Integers) -> None:
        coordinates = symbols.view(np.float32)
        self._shaping._fold(self._members(indices), self._offset, self._spacing, coordinates)

    def _nearest(self, view: CosetView) -> Integers:
        return self._rounded(view.values, view.shift)

    def _rounded(self, values: Singles, shift: int) -> Integers:
        if self._indexing.is_turned:  # Kept small, so that the product stays exact.
            rounded = np.nan_to_num(np.rint(values)) % 2**16
            turned = times_matrix(rounded, self._indexing.moves.astype(np.float64))
            values = (turned % 2**16).astype(np.float32)
        return nearest_indices(values, *self._boxes[shift])

    def _nearest_labels(self, view: CosetView, widths: Integers, is_gray: bool) -> Bits:
        if self._indexing.is_turned or self._indexing.period >> view.shift > 256:
            return super()._nearest_labels(view, widths, is_gray)
        return nearest_labels(view.received, *self._boxes[view.shift], is_gray)

    def _rest_llrs(self, view: CosetView, is_gray: bool) -> Llrs:
        values = view.values
        seen = (
            values,
            self._rounded(values, view.shift),
            view.variance,
            *self._boxes[view.shift],
            is_gray,
        )
        if view.detection.ball is None:
            return neighbour_llrs(*seen, self._indexing.moves, view.detection.max_log)
        if self._indexing.is_turned:
            raise ValueError(
                f"the ball needs Kurkoski's indexing, which {self.name} lacks; use maxlog"
            )
        squared_radius, default = view.detection.ball or (6 if self.dimension <= 8 else 2, 20)
        return ball_llrs(*seen, int(squared_radius), float(default))

    @functools.cached_property
    def _boxes(self) -> list[tuple[Integers, Integers]]:
        """For each shift, basis and index bits of Λs / 2^shift, which indexes a coset's points."""
        shifts = np.arange(self._low_bits_kept() + 1, dtype=np.int32)
        return [(self._indexing.basis >> shift, self._index_bits - shift) for shift in shifts]
