"""Indexing the cosets of Z^n/Λs by vectors u in a box 0 <= u < h. Each h is a power of two here.

Kurkoski ("Encoding and Indexing of Lattice Codes") takes h from the diagonal of a lower-triangular
basis of Λs; every coset then has exactly one member in the box, and that is its index. Feng and
Ferdinand turn the grid to a basis in which Λs is diagonal. That scatters neighbours, and costs bit
errors. See Table II of Li's thesis, whose decoder for Ferdinand's lacks the turn back.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from ..support import simd
from ..support.arrays import Array, Floats, Integers
from ..support.jit import kernel

INDEXINGS = ("kurkoski", "feng", "ferdinand")
_LANES = simd.LANES[32]
# Λs must hold this times Z^n, so all arithmetic can be done modulo it.
_MODULUS = 2**16


@dataclasses.dataclass(frozen=True, eq=False)
class Indexing:
    """Index u stands for the grid point u @ to_grid.

    Attributes:
        basis: of Λs in the coordinates of an index; lower triangular, with h on its diagonal.
        to_grid: empty for Kurkoski's, where it is the identity.
        moves: its inverse. Row i is how an index changes with a step along coordinate i.
    """

    basis: Integers
    to_grid: Floats
    moves: Integers

    @property
    def is_turned(self) -> bool:
        return bool(self.moves.size)

    @property
    def index_bits(self) -> Integers:
        return np.array([int(h).bit_length() - 1 for h in self.basis.diagonal()], np.int32)


def indexing(name: str, triangular: Array) -> Indexing:
    """One of `INDEXINGS`, for the lattice with this basis in Hermite normal form."""
    sides, rows = _smith_form(triangular)
    if name == "kurkoski":
        return Indexing(triangular.astype(np.int32), np.empty((0, 0)), np.empty((0, 0), np.int32))
    if name == "ferdinand":
        sides = triangular.diagonal()
        if (triangular % sides[:, None]).any():
            raise ValueError(
                "Ferdinand's indexing needs each row of the triangular basis to be a "
                "multiple of its diagonal entry, which this lattice's are not; use feng or kurkoski"
            )
        rows = triangular // sides[:, None]
    return Indexing(
        np.diag(sides).astype(np.int32), rows.astype(np.float64), _inverse(rows).astype(np.int32)
    )


def _smith_form(triangular: Array) -> tuple[Array, Array]:
    """Rising sides J, and rows that are a basis of the grid while J times them is one of Λs.

    Of the many Smith forms this is the one that keeps the triangular basis's rows where it can,
    as Li et al. do.
    """
    rest, sides, rows = triangular % _MODULUS, [], []
    while len(rest):
        powers = np.where(rest, rest & -rest, _MODULUS)
        row, column = np.argwhere(powers == powers.min())[-1]
        side = powers[row, column]
        if side == _MODULUS:
            raise ValueError(
                "the shaping lattice is too long in one direction: it must hold "
                f"{_MODULUS // 2} times "
                "every integer vector; take a smaller or rounder one"
            )
        pivot, rest = rest[row] // side, np.delete(rest, row, axis=0)
        factors = rest[:, column] // side * pow(int(pivot[column]), -1, _MODULUS) % _MODULUS
        rest = (rest - factors[:, None] * side * pivot) % _MODULUS
        sides.append(side)
        rows.append(pivot)
    return np.array(sides), np.array(rows)


def _inverse(matrix: Array) -> Array:
    """Modulo `_MODULUS`, for a matrix whose determinant is odd."""
    n = len(matrix)
    both = np.hstack([matrix, np.eye(n, dtype=np.int64)])
    for column in range(n):
        row = column + np.flatnonzero(both[column:, column] % 2)[0]
        pivot = both[row] * pow(int(both[row, column]), -1, _MODULUS) % _MODULUS
        both[row] = both[column]
        both = (both - both[:, column, None] * pivot) % _MODULUS
        both[column] = pivot
    return both[:, n:]


@kernel
def reduce_to_box(vector: Integers, last: int, basis: Integers, index_bits: Integers) -> None:
    """Move one integer vector into the box, given that coordinates past `last` are in it."""
    for i in range(last, -1, -1):
        excess = vector[i] >> index_bits[i]
        if excess:
            for j in range(i + 1):
                vector[j] -= excess * basis[i, j]


@kernel
def nearest_indices(values: Floats, basis: Integers, index_bits: Integers) -> Integers:
    """Round (points, n) values, NaN to zero, and do `reduce_to_box` on a point in each lane.

    Products may wrap around: that adds multiples of 2^32, which lie in Λs.
    """
    count, n = values.shape
    indices = np.empty((count + _LANES) * n, np.int32)  # Room for a whole last tile.
    flat = values.reshape(-1)
    for i in range(len(flat)):
        indices[i] = 0.0 if np.isnan(flat[i]) else np.rint(flat[i])
    tile = np.zeros((n, _LANES), np.int32)
    for first in range(0, count * n, _LANES * n):
        for i in range(n):
            simd.store(tile, i * _LANES, simd.load_strided(indices, first + i, n))
        for i in range(n - 1, -1, -1):
            excess = simd.load(tile, i * _LANES) >> index_bits[i]
            for j in range(i + 1):
                if basis[i, j]:
                    simd.store(tile, j * _LANES, simd.load(tile, j * _LANES) - excess * basis[i, j])
        for i in range(n):
            simd.store_strided(indices, first + i, n, simd.load(tile, i * _LANES))
    return indices[: count * n].reshape(count, n)
