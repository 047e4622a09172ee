"""How much power the cell of a lattice or a shaping code saves over a cube."""

from __future__ import annotations

import math

import numpy as np

from ..constellations.folding import times_matrix
from ..constellations.viterbi import CELL, DIMENSION, ShapingCode, centred
from ..lattices import Lattice
from ..support.arrays import Floats

_BATCH_COORDINATES, _MOST_BATCHES = 2**16, 256
_RELATIVE_ERROR = 3e-4  # 0.0013 dB


def _errors(region: Lattice | ShapingCode, generator: np.random.Generator) -> Floats:
    """Uniform points of the cell, scaled to unit volume."""
    if isinstance(region, ShapingCode):
        shape = (_BATCH_COORDINATES // DIMENSION, DIMENSION)
        places = generator.integers(-CELL, 0, shape, np.int16)
        cells = region.search(places, generator.integers(0, 2, shape, np.uint8))
        return np.divide(centred(places, cells), 2 * CELL, dtype=np.float64)
    n = region.dimension
    points = times_matrix(generator.random((_BATCH_COORDINATES // n, n)), region.generator)
    return (points - region.closest(points)) / math.exp(np.linalg.slogdet(region.generator)[1] / n)


def second_moment(region: Lattice | ShapingCode, seed: int = 1) -> tuple[float, float]:
    """The normalised second moment G and its standard error, measured on uniform points."""
    generator = np.random.default_rng(seed)
    count, total, squares = 0, 0.0, 0.0
    for _ in range(_MOST_BATCHES):
        errors = (_errors(region, generator) ** 2).mean(axis=1)
        count, total, squares = (
            count + len(errors),
            total + errors.sum(),
            squares + (errors**2).sum(),
        )
        relative_error = math.sqrt(squares / total**2 - 1 / count)
        if relative_error < _RELATIVE_ERROR:
            break
    moment = float(total) / count
    return moment, moment * relative_error


def shaping_gain_db(region: Lattice | ShapingCode | None) -> float:
    """1 / (12 G) in dB. With no shaping, as in QAM, it is taken as 0."""
    return 0.0 if region is None else -10 * math.log10(12 * second_moment(region)[0])
