"""Mutual information (MI), generalised MI (GMI) and the MI of each level.

All are means over sent points x and received y of logarithms of sums of likelihoods: over all
points, or over those that share certain bits with x. A small constellation is listed, and a large
one left to sampling.py.
"""

from __future__ import annotations

import dataclasses
import hashlib
import math
from typing import NamedTuple

import numpy as np

from .. import constellations
from ..channels.awgn import with_noise
from ..constellations import Constellation
from ..constellations.constellation import ConstellationRecipe
from ..constellations.detection import Detection
from ..constellations.enumeration import ListedLabeling, check_listable
from ..constellations.labeling import Labeling, split_levels
from ..constellations.shaped_qam import ShapedQam
from ..constellations.trellis import TrellisConstellation
from ..support.arrays import Bits, Floats, Symbols, noise_power
from .sampling import sampled_rates
from .shaped_rates import shaped_point_rates, shaped_rates
from .simulation import Simulation, generator_for
from .trellis_rates import trellis_rates

_BATCH_SYMBOLS = 2000
_MOST_BITS_TO_LIST = 8


class Estimate(NamedTuple):
    value: float
    standard_error: float


@dataclasses.dataclass(frozen=True)
class Rates:
    """In bits per symbol.

    Attributes:
        levels: each level's bits given the earlier levels, but not given each other.
        multistage: their sum, which multistage decoding can reach.
    """

    mi: Estimate
    gmi: Estimate
    multistage: Estimate
    levels: list[Estimate]


def is_on_grid(points: Constellation) -> bool:
    return np.array_equal(points._coding.generator, np.eye(points.dimension))


def information_rates(
    run: Simulation, points: Constellation, labeling: str, snr_db: float, symbols: int
) -> Rates:
    if isinstance(points, ShapedQam):
        *whole, shares = shaped_rates(points, labeling, snr_db)
        mi, gmi, multistage, *levels = (
            Estimate(bits, 0.0) for bits in (*whole, sum(shares), *shares)
        )
        return Rates(mi, gmi, multistage, levels)
    recipe = dataclasses.replace(points._recipe, generator_file="")
    batches = -(-symbols // _BATCH_SYMBOLS)
    key = ["rates", recipe.base + recipe.keys, labeling, run.seed, snr_db, batches]
    moments = run.journal.get(key)
    if moments is None:
        run.start_point(f"{points.name[:40]} at {snr_db:g} dB", batches)
        calls = [(recipe, labeling, run.seed, snr_db, batch) for batch in range(batches)]
        total = batch_moments(*calls[0])  # Here, which leaves its kernels on disk for the workers.
        for more in run.cluster.in_order(batch_moments, calls[1:]) if batches > 1 else ():
            total += more
            run.advance(1)
        run.journal.put(key, moments := total.tolist())
    mi, gmi, multistage, *levels = _estimates(np.array(moments))
    if isinstance(points, TrellisConstellation):  # All are lower bounds on the MI.
        mi = max(mi, gmi, multistage)
    return Rates(mi, gmi, multistage, levels)


def _estimates(moments: Floats) -> list[Estimate]:
    """Regress on the noise energy, whose mean is known; that removes much of the variance."""
    count, design = moments[0, 0], np.linalg.inv(moments[:2, :2])
    fits = design @ moments[:2, 2:]
    residuals = moments.diagonal()[2:] - (fits * moments[:2, 2:]).sum(axis=0)
    errors = np.sqrt(np.maximum(residuals, 0) / (count - 2) * design[0, 0])
    return [Estimate(*pair) for pair in zip(fits[0].tolist(), errors.tolist())]


def batch_moments(
    recipe: ConstellationRecipe, labeling: str, seed: int, snr_db: float, batch: int
) -> Floats:
    """A task: sums of products of 1, excess noise energy, MI, GMI, multistage rate and levels."""
    points, noise = constellations.build(recipe), noise_power(snr_db)
    labels, half = points._labeling(labeling), points.dimension // 2
    fingerprint = hashlib.sha256((recipe.base + recipe.keys).encode()).hexdigest()[:16]
    generator = generator_for(seed, fingerprint, snr_db, batch)
    bits = generator.integers(0, 2, (-(-_BATCH_SYMBOLS // half), points.bits_per_point), np.uint8)
    sent = labels.modulate(split_levels(bits, labels.level_bits))
    received = with_noise(sent, noise, generator)
    return rate_moments(points, labeling, bits, sent, received, noise, generator)


def rate_moments(
    points: Constellation,
    labeling: str,
    bits: Bits,
    sent: Symbols,
    received: Symbols,
    noise: float,
    generator: np.random.Generator,
) -> Floats:
    """What `batch_moments` gives, for symbols from any channel."""
    rates = point_rates(points, labeling, bits, sent, received, noise, generator)
    half = points.dimension // 2
    excess = (np.abs(received - sent).reshape(-1, half) ** 2).mean(axis=1) / noise - 1
    columns = np.column_stack(
        [np.ones(len(bits)), excess, np.insert(rates, 2, rates[:, 2:].sum(axis=1), 1) / half]
    )
    return np.einsum("pi,pj->ij", columns, columns)


def point_rates(
    points: Constellation,
    labeling: str,
    bits: Bits,
    sent: Symbols,
    received: Symbols,
    noise: float,
    generator: np.random.Generator,
) -> Floats:
    """(points, 2 + levels): each point's share of the MI, the GMI and the levels, in bits."""
    if isinstance(points, ShapedQam):
        return shaped_point_rates(points, labeling, sent, received, noise)
    if isinstance(points, TrellisConstellation):
        return trellis_rates(points, labeling, sent, received, noise)
    if points.bits_per_point <= _MOST_BITS_TO_LIST or not is_on_grid(points):
        return listed_rates(points._labeling(labeling), bits, received, noise)
    return sampled_rates(points, labeling, bits, received, noise, generator)


def check_measurable(points: Constellation) -> None:
    if not is_on_grid(points):
        check_listable(points.bits_per_point)


def listed_rates(labels: Labeling, bits: Bits, received: Symbols, noise: float) -> Floats:
    """(points, 2 + levels): each point's share of the MI, the GMI and the levels, in bits."""

    def by_level(level_bits: tuple[int, ...]) -> Floats:
        listing, levels = ListedLabeling(labels, level_bits), split_levels(bits, level_bits)
        llrs = (
            listing.llrs(received, levels[:level], Detection(noise)) for level in range(len(levels))
        )
        doubts = (
            np.logaddexp(0, llr * (1 - 2.0 * sent)) / math.log(2) for llr, sent in zip(llrs, levels)
        )
        return np.column_stack([(1 - doubt).sum(axis=1) for doubt in doubts])

    m = bits.shape[1]
    return np.column_stack(
        [by_level((1,) * m).sum(axis=1), by_level((m,)), by_level(labels.level_bits)]
    )
