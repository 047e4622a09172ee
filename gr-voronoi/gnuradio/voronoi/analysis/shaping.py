"""How much power a lattice's cell saves over a cube."""

from __future__ import annotations

import math

import numpy as np

from ..constellations.folding import times_matrix
from ..lattices import Lattice

_BATCH_COORDINATES, _MOST_BATCHES = 2**16, 256
_RELATIVE_ERROR = 3e-4  # 0.0013 dB


def second_moment(lattice: Lattice, seed: int = 1) -> tuple[float, float]:
    """The normalised second moment G and its standard error, measured on uniform points."""
    generator, n = np.random.default_rng(seed), lattice.dimension
    count, total, squares = 0, 0.0, 0.0
    for _ in range(_MOST_BATCHES):
        points = times_matrix(generator.random((_BATCH_COORDINATES // n, n)), lattice.generator)
        errors = ((points - lattice.closest(points)) ** 2).mean(axis=1)
        count, total, squares = (
            count + len(errors),
            total + errors.sum(),
            squares + (errors**2).sum(),
        )
        relative_error = math.sqrt(squares / total**2 - 1 / count)
        if relative_error < _RELATIVE_ERROR:
            break
    moment = float(total) / count / math.exp(2 * np.linalg.slogdet(lattice.generator)[1] / n)
    return moment, moment * relative_error


def shaping_gain_db(lattice: Lattice | None) -> float:
    """1 / (12 G) in dB. With no shaping lattice, as in QAM, it is taken as 0."""
    return 0.0 if lattice is None else -10 * math.log10(12 * second_moment(lattice)[0])
