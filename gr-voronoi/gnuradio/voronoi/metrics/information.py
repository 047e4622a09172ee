"""Mutual information (MI), generalised MI (GMI) and the MI of each level.

All are means over sent points x and received y of logarithms of sums of likelihoods: over all
points, or over those that share certain bits with x. A small constellation is listed, and a large
one left to sampling.py.
"""

from __future__ import annotations

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from ..constellations import Constellation
from ..constellations.demappers.detection import Detection
from ..constellations.demappers.enumeration import ListedLabeling, check_listable
from ..constellations.labelings.labeling import Labeling, split_levels
from ..support.arrays import Bits, Floats, Symbols
from .sampling import sampled_rates
from .shaped_rates import shaped_point_rates
from .trellis_rates import trellis_rates

_MOST_BITS_TO_LIST = 8


class Estimate(NamedTuple):
    """A figure, and its standard error if it was found from random draws; 0 if it is exact."""

    value: float
    standard_error: float


@dataclasses.dataclass(frozen=True)
class InformationRates:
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
    if not points.has_lattice:
        return False
    generator = points.coding_lattice.generator
    return np.array_equal(generator, np.eye(len(generator)))


def rate_moments(
    points: Constellation,
    labeling: str,
    bits: Bits,
    sent: Symbols,
    received: Symbols,
    noise: float,
    generator: np.random.Generator,
) -> Floats:
    """Sums over the points of the products of: 1, the noise energy's excess over `noise`, the MI,
    the GMI, the multistage rate and each level's rate."""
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
    if not points.is_uniform:
        return shaped_point_rates(points, labeling, sent, received, noise)
    if points.is_sequence:
        return trellis_rates(points, labeling, sent, received, noise)
    if points.bits_per_point <= _MOST_BITS_TO_LIST or not is_on_grid(points):
        return listed_rates(points.labeling(labeling), bits, received, noise)
    return sampled_rates(points, labeling, bits, received, noise, generator)


def check_measurable(points: Constellation) -> None:
    if not is_on_grid(points):
        check_listable(points.bits_per_point)


def listed_rates(labels: Labeling, bits: Bits, received: Symbols, noise: float) -> Floats:
    """(points, 2 + levels): each point's share of the MI, the GMI and the levels, in bits."""

    def by_level(level_bits: tuple[int, ...]) -> Floats:
        listing = ListedLabeling(labels, level_bits)
        levels = split_levels(bits, level_bits)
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
