"""Scaled Voronoi constellations Λ/rΛ, as in Mirani et al., "Low-Complexity Geometric Shaping".

A point's index is its coefficients in the lattice's basis, modulo r.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..lattices import Lattice, lattice
from ..support.arrays import Array, Bits, Integers, Llrs, Symbols
from .constellation import ConstellationRecipe
from .detection import Detection
from .enumeration import check_listable, detecting
from .folding import FoldedConstellation, arbitrary_offset, times_matrix
from .gray import NO_LOW_BITS, from_labels, to_labels
from .labeling import Labeling, LabelingName
from .received import LARGEST_RECEIVED


class ScaledConstellation(FoldedConstellation):
    """Λ/rΛ with r = 2^width."""

    def __init__(self, recipe: ConstellationRecipe, coding: Lattice, width: int) -> None:
        n = coding.dimension
        super().__init__(recipe, n, n * width)
        self._coding, self._shaping = coding, lattice(coding, scale=2**width)
        self._index_bits, self._inverse = (
            np.full(n, width, np.int32),
            np.linalg.inv(coding.generator),
        )
        anywhere = times_matrix(arbitrary_offset(n)[None], coding.generator)[0]
        is_cubic = np.array_equal(coding.generator, np.eye(n))
        self._offset = self._choose_offset(
            np.full(n, 0.5) if is_cubic else anywhere - coding.closest(anywhere)
        )

    def _members(self, indices: Integers) -> Array:
        return times_matrix(indices, self._coding.generator)

    def _make_labeling(self, name: LabelingName) -> Labeling:
        if name.widths:
            raise ValueError(
                f"{self.name} is not cut from the integer grid, so it has only gray and "
                "natural labels"
            )
        return _CoefficientLabeling(self, name.kind == "gray")


class _CoefficientLabeling(Labeling):
    """Algorithms 1 and 2 of Mirani et al.; "gray" is their quasi-Gray labeling."""

    def __init__(self, points: ScaledConstellation, is_gray: bool) -> None:
        self._points, self._is_gray, self.level_bits = points, is_gray, (points.bits_per_point,)

    def modulate(self, levels: Sequence[Bits]) -> Symbols:
        indices = from_labels(levels[0], self._points._index_bits, 0, self._is_gray, NO_LOW_BITS)
        scaled = self._points._centred_points(indices) * self._points._spacing
        return scaled.astype(np.float32).reshape(-1).view(np.complex64)

    def demodulate(self, symbols: Symbols) -> list[Bits]:
        points = self._points
        received = symbols.view(np.float32).reshape(-1, points.dimension)
        values = received.astype(np.float64) / points._spacing + points._offset
        values[~(np.abs(values) < LARGEST_RECEIVED)] = 0
        coefficients = np.rint(times_matrix(points._coding.closest(values), points._inverse))
        indices = coefficients.astype(np.int64).astype(np.int32)  # Only the low bits matter.
        return [to_labels(indices, points._index_bits, 0, self._is_gray)]

    def check_soft(self) -> None:
        check_listable(self.level_bits[0])

    def llrs(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Llrs:
        return detecting(self, Detection(1.0, is_listed=True)).llrs(symbols, earlier, detection)

    def decide(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Bits:
        return self.demodulate(symbols)[0]
