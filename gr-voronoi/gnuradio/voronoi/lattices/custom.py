"""Any lattice, from its generator matrix: LLL reduction and an exact sphere decoder."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats
from ..support.jit import kernel
from .lattice import Form

# The search takes exponential time: for Leech's matrix, some hundred times that of leech.py.
LARGEST_DIMENSION = 24
_WORST_CONDITION = 1e9


def form(generator: Floats) -> Form:
    if len(generator) > LARGEST_DIMENSION:
        raise ValueError(
            f"the generator matrix has {len(generator)} dimensions, and the sphere "
            f"decoder's limit is {LARGEST_DIMENSION}; take a smaller lattice, or a built-in "
            "one such as L32"
        )
    if np.linalg.cond(generator) > _WORST_CONDITION:
        raise ValueError(
            "the generator matrix is singular, or nearly so: its rows must be independent"
        )
    basis = _reduced(generator)
    turn, triangle = (np.ascontiguousarray(part) for part in np.linalg.qr(basis.T))
    return Form(
        "Custom", generator, lambda points, found: _search(points, basis, turn, triangle, found)
    )


def _reduced(generator: Floats) -> Floats:
    """A short, nearly orthogonal basis (Lenstra, Lenstra and Lovász). It only saves time."""
    basis, row = generator.copy(), 1
    while row < len(basis):
        triangle = np.linalg.qr(basis[: row + 1].T)[1]
        for other in range(row - 1, -1, -1):
            multiple = np.rint(triangle[other, row] / triangle[other, other])
            basis[row] -= multiple * basis[other]
            triangle[:, row] -= multiple * triangle[:, other]
        if (
            triangle[row, row] ** 2 + triangle[row - 1, row] ** 2
            < 0.99 * triangle[row - 1, row - 1] ** 2
        ):
            basis[[row - 1, row]] = basis[[row, row - 1]]
            row = max(row - 1, 1)
        else:
            row += 1
    return basis


@kernel
def _search(points: Floats, basis: Floats, turn: Floats, triangle: Floats, found: Floats) -> None:
    """Schnorr and Euchner's enumeration: each coefficient zigzags outward from its best value."""
    n = len(basis)
    trial, best, centre, step = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    # Row i: what is left of the target, and of the distance, once coefficients from i on are set.
    rest, spent = np.zeros((n + 1, n)), np.zeros(n + 1)
    for point in range(len(points)):
        for i in range(n):
            rest[n, i] = 0.0
            for j in range(n):
                rest[n, i] += points[point, j] * turn[j, i]
        least, level, is_entering = np.inf, n - 1, True
        while level < n:
            if is_entering:
                centre[level] = rest[level + 1, level] / triangle[level, level]
                trial[level] = np.rint(centre[level])
                step[level] = 1.0 if centre[level] > trial[level] else -1.0
            else:
                trial[level] += step[level]
                step[level] = -step[level] - np.sign(step[level])
            distance = (
                spent[level + 1] + ((trial[level] - centre[level]) * triangle[level, level]) ** 2
            )
            is_entering = distance < least and level > 0
            if is_entering:
                spent[level] = distance
                for i in range(level):
                    rest[level, i] = rest[level + 1, i] - trial[level] * triangle[i, level]
                level -= 1
            else:
                if distance < least:
                    least = distance
                    for i in range(n):
                        best[i] = trial[i]
                level += 1
        for j in range(n):
            found[point, j] = 0.0
            for i in range(n):
                found[point, j] += best[i] * basis[i, j]
