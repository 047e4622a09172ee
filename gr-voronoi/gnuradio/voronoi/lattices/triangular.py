"""The lower-triangular basis of an integer lattice."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray


def triangular_basis(spanning: ArrayLike) -> NDArray[np.int64]:
    """The Hermite normal form of the full-rank lattice that the integer rows span.

    It is lower triangular, and each entry lies from 0 to below the diagonal one of its column.

    >>> triangular_basis([[1, 1], [-1, 1]]).tolist()
    [[2, 0], [1, 1]]
    """
    # Python integers, because entries can grow without bound along the way.
    rows = [np.array([int(entry) for entry in row], dtype=object) for row in np.asarray(spanning)]
    basis: list[NDArray[np.object_]] = []
    for column in reversed(range(len(rows[0]))):
        active = [row for row in rows if row[column]]
        rows = [row for row in rows if not row[column]]
        while len(active) > 1:
            pivot, *others = sorted(active, key=lambda row: abs(row[column]))
            reduced = [row - row[column] // pivot[column] * pivot for row in others]
            rows += [row for row in reduced if not row[column]]
            active = [pivot, *(row for row in reduced if row[column])]
        if not active:
            raise ValueError("the generator matrix is singular: its rows must be independent")
        pivot = active[0] if active[0][column] > 0 else -active[0]
        basis = [pivot, *(row - row[column] // pivot[column] * pivot for row in basis)]
    return np.array(basis, dtype=np.int64)
