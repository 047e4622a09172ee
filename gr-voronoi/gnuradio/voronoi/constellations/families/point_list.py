"""A constellation that is a list of points, in the order of their labels."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np

from ...support.arrays import Array, Bits, Floats, Llrs, Symbols
from ..constellation import Constellation, ConstellationRecipe
from ..demappers.detection import Detection
from ..demappers.enumeration import NumberedLabeling
from ..demappers.point_sums import point_llrs
from ..labelings.labeling import Labeling, LabelingName


class PointList(Constellation):
    """Made of (2^m, n/2) complex `points` at any scale. Its one labeling goes by the name gray.

    Attributes:
        points: the same at unit power.
    """

    has_lattice = False

    def __init__(self, recipe: ConstellationRecipe, points: Array) -> None:
        super().__init__(recipe, 2 * points.shape[1], len(points).bit_length() - 1)
        power = math.fsum((points.real**2 + points.imag**2).flat) / points.size
        self.points: Symbols = (points / math.sqrt(power)).astype(np.complex64)
        self.symbol_list = self.points.reshape(-1) if self.dimension == 2 else None

    @functools.cached_property
    def squared_distances(self) -> Floats:
        """Between every two points, and infinite from a point to itself."""
        steps = self.points[:, None].astype(np.complex128) - self.points
        squares: Floats = (np.abs(steps) ** 2).sum(axis=2)
        np.fill_diagonal(squares, np.inf)
        return squares

    @property
    def spacing(self) -> float:
        return math.sqrt(self.squared_distances.min())

    def make_labeling(self, name: LabelingName) -> Labeling:
        if name.kind != "gray":
            raise ValueError(
                f"{self.recipe.base} has only its own labels, and no {name} ones; take gray "
                f"labels, as in {self.recipe.base}:bicm, or QAM"
            )
        return _OwnLabeling(self.points, self.bits_per_point)


class _OwnLabeling(NumberedLabeling):
    def __init__(self, points: Symbols, bits: int) -> None:
        self.level_bits = (bits,)
        self._points = points

    def _search(
        self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection, width: int
    ) -> tuple[Array, Llrs]:
        table = self._points.view(np.float32)
        common = detection.common_noise
        return point_llrs(
            symbols.view(np.float32).reshape(-1, table.shape[1]),
            table,
            np.inf if common is None else common,
            detection.coordinate_noise(symbols) if common is None else None,
            width,
            detection.max_log,
        )
