"""Square QAM. It is never folded: decisions clip at the edge, and LLRs sum over real points."""

from __future__ import annotations

import math

import numpy as np

from ..lattices import lattice
from ..support.arrays import Floats, Integers, Llrs, Singles
from ..support.jit import kernel
from .constellation import ConstellationRecipe
from .grid import CosetView, GridConstellation
from .pam import bounded_llrs

ORDERS = tuple(4**power for power in range(1, 9))


class SquareQam(GridConstellation):
    """`order` points, indexed by their column and row."""

    _is_shaped = False

    def __init__(self, order: int) -> None:
        super().__init__(ConstellationRecipe(f"QAM-{order}"), 2, order.bit_length() - 1)
        self._side, self._coding = math.isqrt(order), lattice("Z2")
        self._index_bits = np.full(2, self.bits_per_point // 2, np.int32)
        self._offset = np.full(2, (self._side - 1) / 2)

    @property
    def _spacing(self) -> float:
        return math.sqrt(6 / (self._side**2 - 1))

    def _low_bits_kept(self) -> int:
        return self.bits_per_point // 2

    def _centred_points(self, indices: Integers) -> Floats:
        return np.subtract(indices, (self._side - 1) / 2, dtype=np.float64)

    def _nearest(self, view: CosetView) -> Integers:
        return _round_and_clip(view.values.reshape(-1), self._side >> view.shift).reshape(-1, 2)

    def _low_llrs(self, view: CosetView, width: int, is_gray: bool = True) -> Llrs:
        levels, max_log = self._side >> view.shift, view.detection.max_log
        return bounded_llrs(view.values, view.variance, levels, width, is_gray, max_log)

    def _rest_llrs(self, view: CosetView, is_gray: bool) -> Llrs:
        return self._low_llrs(view, self.bits_per_point // 2 - view.shift, is_gray)


@kernel
def _round_and_clip(values: Singles, levels: int) -> Integers:
    nearest = np.empty(len(values), np.int32)
    for i in range(len(values)):
        nearest[i] = min(np.rint(values[i]), levels - 1.0) if values[i] > 0 else 0.0
    return nearest
