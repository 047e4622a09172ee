"""How much power a shape saves over a cube."""

from __future__ import annotations

import math

import numpy as np

from ..constellations import Constellation
from ..constellations.voronoi import VoronoiConstellation
from ..lattices import Lattice


def shaping_gain_db(lattice: Lattice, *, coordinates: int = 2**23, seed: int = 0) -> float:
    """1 / (12 G) in dB, with the normalised second moment G measured on uniform points.

    The default number of coordinates leaves a deviation of at most 0.0015 dB.
    """
    generator, n = np.random.default_rng(seed), lattice.dimension
    errors = []
    for _ in range(-(-coordinates // 2**16)):
        points = np.einsum(
            "pi,ij->pj", generator.random((2**16 // n, n)), lattice.generator, order="C"
        )
        errors.append(np.mean((points - lattice.closest(points)) ** 2))
    log_volume = np.linalg.slogdet(lattice.generator)[1]
    return -10 * math.log10(12 * float(np.mean(errors)) / math.exp(2 * log_volume / n))


def constellation_shaping_gain_db(constellation: Constellation) -> float:
    """That of its shaping lattice. QAM, being a cube, has none."""
    if isinstance(constellation, VoronoiConstellation):
        return shaping_gain_db(constellation._shaping)
    return 0.0
