"""Figures of merit of a constellation."""

from __future__ import annotations

import math

import numpy as np

from .. import constellations
from ..channels.awgn import seeded
from ..constellations import Constellation
from ..constellations.demappers.enumeration import bits_of
from ..constellations.families.point_list import PointList
from ..constellations.families.viterbi import ShapingCode
from ..lattices import Lattice
from ..support.arrays import Floats, Symbols, noise_power
from .information import Estimate
from .shaping import searched_moment, second_moment

_BATCHES = 16
_BATCH_COORDINATES = 2**17
_MOST_LISTED_PAIRS = 2**21
_ROUNDING = 1e-5  # Of squared distances between listed points, beside their size.
_TRELLIS_SYMBOLS = 45  # From one probe for the peak to the next.


def merit(
    constellation: str | Constellation,
    *,
    labeling: str = "gray",
    snr_db: float | None = None,
    seed: int = 1,
) -> dict[str, Estimate]:
    """Figures of merit, each as (value, standard_error). The error is 0 if all are listed.

    Returns:
        second_moment, shaping_gain_db: of the shaping lattice or code, where there is one.
        power_efficiency_db: the asymptotic one, d² / (4 Eb) with the minimum distance d.
        gain_over_pam_db: the same, over that of PAM with as many bits per symbol.
        peak_to_average_db: of a symbol's power, before pulse shaping.
        neighbours: the mean number at distance d. A trellis with a `cost` has none to give.
        gray_penalty: the mean number of bits in which such a pair differs.
        symbol_error_rate, bit_error_rate: with `snr_db`, the nearest-neighbour estimates. The
            first counts whole points, as the papers do. For APSK they count every adjacent point,
            each at its own distance.

    >>> merit("QAM-16")["neighbours"]
    Estimate(value=3.0, standard_error=0.0)
    """
    points = constellations.constellation(constellation)
    generator = seeded(seed)
    m = points.bits_per_point
    noise = None if snr_db is None else noise_power(snr_db)
    if isinstance(points, PointList):
        points.labeling(labeling)  # Refuses any but its own.
        return {
            key: Estimate(float(value), 0.0) for key, value in _list_merit(points, noise).items()
        }
    coding = points.coding_lattice.form
    assert coding.least_norm and coding.kissing_number
    steps = _shortest_vectors(points.coding_lattice, generator) * points.spacing
    is_listed = len(steps) == coding.kissing_number and 2**m * len(steps) <= _MOST_LISTED_PAIRS
    samples = [
        _probed(points, labeling, steps, is_listed, generator)
        for _ in range(1 if is_listed else _BATCHES)
    ]
    power, peak, inside, counted, flips = np.array(samples).T

    squared_distance = coding.least_norm * points.spacing**2
    efficiency_db, gain_db = power_efficiency_db(points)
    power_db = 10 * np.log10(power)  # 0 but for the sampling of the scale.
    figures = {
        "power_efficiency_db": _mean(efficiency_db - power_db),
        "gain_over_pam_db": _mean(gain_db - power_db),
        "peak_to_average_db": Estimate(
            10 * math.log10(peak.max()), _mean(10 * np.log10(peak)).standard_error
        ),
        "neighbours": _mean(inside * coding.kissing_number),
    }
    if counted.all():
        figures["gray_penalty"] = _mean(flips / counted)
    if noise is not None:
        crossing = coding.kissing_number * math.erfc(math.sqrt(squared_distance / (4 * noise))) / 2
        figures |= {
            "symbol_error_rate": _mean(
                -np.expm1(-counted * crossing) if points.is_sequence else inside * crossing
            ),
            "bit_error_rate": _mean(flips * crossing / m),
        }
    if points.has_memory:
        del figures["neighbours"]  # No set of points is the constellation's own.
        return {**_moment_merit(*searched_moment(points, seed)), **figures}
    return figures if points.shaping is None else {**lattice_merit(points.shaping, seed), **figures}


def _list_merit(points: PointList, noise: float | None) -> dict[str, float]:
    squares = points.squared_distances
    m = points.bits_per_point
    labels = bits_of(np.arange(2**m), m)
    flips = (labels[:, None] != labels).sum(axis=2)
    is_nearest = squares < squares.min() * (1 + _ROUNDING)
    efficiency_db, gain_db = power_efficiency_db(points)
    figures = {
        "power_efficiency_db": efficiency_db,
        "gain_over_pam_db": gain_db,
        "peak_to_average_db": 10 * math.log10(_peak(_coordinates(points.points, 2))),
        "neighbours": is_nearest.sum() / 2**m,
        "gray_penalty": flips[is_nearest].mean(),
    }
    if noise is None:
        return figures
    # Two points are adjacent if no third is as near to their midpoint as they are.
    detours = np.array([(row[:, None] + squares).min(axis=0) for row in squares])
    is_adjacent = detours > squares * (1 + _ROUNDING)
    crossings = np.vectorize(math.erfc)(np.sqrt(squares[is_adjacent] / (4 * noise))) / 2 / 2**m
    return figures | {
        "symbol_error_rate": crossings.sum(),
        "bit_error_rate": crossings @ flips[is_adjacent] / m,
    }


def _probed(
    points: Constellation,
    labeling: str,
    steps: Floats,
    is_listed: bool,
    generator: np.random.Generator,
) -> Floats:
    """Step from points to their nearest neighbours in the lattice: all such pairs, or a batch.

    Gives the mean and peak power, the share of steps that stay in the constellation, the share
    that the receiver can take, and the mean bits that a step flips.
    """
    n = points.dimension
    m = points.bits_per_point
    if is_listed:
        bits = np.repeat(bits_of(np.arange(2**m), m), len(steps), 0)
        moves = np.tile(steps, (2**m, 1))
    else:
        bits = generator.integers(0, 2, (_BATCH_COORDINATES // n, m), np.uint8)
        moves = steps[generator.integers(0, len(steps), len(bits))]
    x = _coordinates(points.modulate(bits, labeling=labeling), n)
    their_bits = points.demodulate((x + moves).view(np.complex128), labeling=labeling)
    back = _coordinates(points.modulate(their_bits, labeling=labeling), n)
    is_inside = np.abs(back - x - moves).max(axis=1) < points.spacing / 4
    # Nothing can list a trellis's points, so its receiver also errs towards those outside.
    is_counted = is_inside | points.is_sequence
    differing = np.where(is_counted, (bits != their_bits.reshape(-1, m)).sum(axis=1), 0)
    peak = max(_peak(x), 0 if is_listed else _peak(_outermost(points, generator)))
    return np.array(
        [np.mean(x**2) * 2, peak, is_inside.mean(), is_counted.mean(), differing.mean()]
    )


def power_efficiency_db(points: Constellation) -> tuple[float, float]:
    """The asymptotic power efficiency, and its gain over PAM with as many bits per symbol."""
    least_norm = points.coding_lattice.form.least_norm if points.has_lattice else 1
    squared_distance = (least_norm or 0) * points.spacing**2
    per_symbol = 2 * points.bits_per_point / points.dimension
    efficiency = squared_distance * per_symbol / 4
    of_pam = 1.5 * per_symbol / (2**per_symbol - 1)
    return 10 * math.log10(efficiency), 10 * math.log10(efficiency / of_pam)


def lattice_merit(lattice: Lattice | ShapingCode, seed: int = 1) -> dict[str, Estimate]:
    return _moment_merit(*second_moment(lattice, seed))


def _moment_merit(moment: float, error: float) -> dict[str, Estimate]:
    gain = Estimate(-10 * math.log10(12 * moment), 10 / math.log(10) * error / moment)
    return {"second_moment": Estimate(moment, error), "shaping_gain_db": gain}


def _mean(samples: Floats) -> Estimate:
    error = samples.std(ddof=1) / math.sqrt(len(samples)) if len(samples) > 1 else 0
    return Estimate(float(samples.mean()), float(error))


def _coordinates(symbols: Symbols, n: int) -> Floats:
    return symbols.view(np.float32).reshape(-1, n).astype(np.float64)


def _peak(points: Floats) -> float:
    return float((points.reshape(-1, 2) ** 2).sum(axis=1).max())


def _shortest_vectors(lattice: Lattice, generator: np.random.Generator) -> Floats:
    """All of them if they are few, and otherwise a uniform sample."""
    n = lattice.dimension
    least_norm = lattice.form.least_norm or 0
    if lattice.form.kissing_number == 2 * n and np.array_equal(lattice.generator, np.eye(n)):
        return np.vstack([np.eye(n), -np.eye(n)])
    # Aim in random directions, from within the cell to beyond its corners.
    aims = generator.normal(size=(200_000, n))
    aims *= generator.uniform(0.6, 1 + n / 32, (len(aims), 1)) * math.sqrt(least_norm)
    found = lattice.closest(aims / math.sqrt(n))
    return np.unique(found[np.isclose((found**2).sum(axis=1), least_norm)], axis=0)


def _outermost(points: Constellation, generator: np.random.Generator) -> Floats:
    """True points with all their power in one symbol, which random ones all but never are."""
    count = _BATCH_COORDINATES // points.dimension
    half = points.dimension // 2
    if points.is_sequence:  # Far-apart symbols hardly affect each other.
        count = count * half // _TRELLIS_SYMBOLS
        half = _TRELLIS_SYMBOLS
    probes = generator.normal(0, points.spacing / 4, (count, 2 * half)).view(np.complex128)
    radii = generator.uniform(1, 1 + math.sqrt(half + 1), count)
    # The cells of the usual lattices have their corners on the axes or the diagonals.
    angles = np.pi / 4 * generator.integers(0, 8, count) + generator.normal(0, 0.5, count) ** 5
    probes[np.arange(count), generator.integers(0, half, count)] += radii * np.exp(1j * angles)
    return _coordinates(points.modulate(points.demodulate(probes)), 2 * half)
