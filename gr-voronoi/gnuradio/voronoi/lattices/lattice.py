"""A lattice: one of a family's standard forms, scaled and perhaps rotated."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats

# Beyond this a float64 keeps too few fractional bits to tell neighbours apart.
_LARGEST_COORDINATE = 2.0**40


@dataclasses.dataclass(frozen=True, eq=False)
class Form:
    """What a family's file supplies.

    Attributes:
        generator: (n, n), one basis vector to a row.
        search: writes into its second argument the lattice point closest to each row of its
            first. Both are C-contiguous float64 of shape (points, n).
        least_norm, kissing_number: the squared length of the shortest vectors and their number,
            where known.
    """

    name: str
    generator: Floats
    search: Callable[[Floats, Floats], None]
    least_norm: float | None = None
    kissing_number: int | None = None


class Lattice:
    """The lattice `scale` * Λ, or `scale` * ΛR. Get one from `voronoi.lattice`.

    R turns each pair of coordinates by 45° and stretches it by √2: (a, b) -> (a - b, a + b).

    Attributes:
        name: such as "E8" or "16LeechR".
        dimension: n, the number of coordinates.
    """

    def __init__(self, form: Form, scale: float = 1.0, rotated: bool = False) -> None:
        self._form, self._scale, self._rotated = form, scale, rotated
        self.dimension = len(form.generator)
        self.name = f"{'' if scale == 1 else f'{scale:g}'}{form.name}{'R' if rotated else ''}"
        if rotated and self.dimension % 2:
            raise ValueError(f"{form.name} cannot be rotated: R needs an even dimension")

    def __repr__(self) -> str:
        return f"<lattice {self.name}>"

    @functools.cached_property
    def generator(self) -> Floats:
        """(n, n), one basis vector to a row."""
        rows = self._form.generator * self._scale
        if self._rotated:
            rows = rows @ np.kron(np.eye(self.dimension // 2), [[1, 1], [-1, 1]])
        rows.flags.writeable = False
        return rows

    def closest(self, y: ArrayLike) -> Floats:
        """The lattice point closest to each row of `y`, which has shape (..., n).

        The search is exact. Of several equally close points it returns one, always the same.
        """
        if np.iscomplexobj(y):
            raise ValueError("closest() takes real coordinates; put I and Q in separate columns")
        points = np.ascontiguousarray(y, dtype=np.float64)
        if points.shape[-1] != self.dimension:
            raise ValueError(
                f"{self.name} takes points of shape (k, {self.dimension}), not {points.shape}"
            )
        limit = _LARGEST_COORDINATE * self._scale
        if points.size and not -limit <= points.min() <= points.max() <= limit:
            raise ValueError(f"coordinates must be finite and within ±{limit:.3g}")
        rows = points.reshape(-1, self.dimension)
        if self._scale == 1 and not self._rotated:
            return self._search(rows).reshape(points.shape)
        if self._rotated:  # On a pair read as a complex number, R multiplies by 1 + j.
            turn = self._scale * (1 + 1j)
            found = self._search((rows.view(np.complex128) * (1 / turn)).view(np.float64))
            return (found.view(np.complex128) * turn).view(np.float64).reshape(points.shape)
        return (self._search(rows / self._scale) * self._scale).reshape(points.shape)

    def _search(self, rows: Floats) -> Floats:
        found = np.empty_like(rows)
        self._form.search(rows, found)
        return found

    def _transformed(self, scale: float, rotated: bool) -> Lattice:
        if rotated and self._rotated:
            raise ValueError(f"{self.name} is already rotated; start from {self._form.name}")
        return Lattice(self._form, self._scale * scale, self._rotated or rotated)
