"""Information rates of the shaped QAM of a PAS scheme, by integration over one coordinate."""

from __future__ import annotations

import bisect
import itertools
import math

import numpy as np

from ..constellations.labeling import LabelingName
from ..constellations.shaped_qam import ShapedQam
from ..support.arrays import SNR_LIMITS_DB, Array, noise_power

# The noise, in standard deviations, at which the integrals are sampled.
_NOISE = np.linspace(-7, 7, 141)


def shaped_rates(
    points: ShapedQam, labeling: str, snr_db: float
) -> tuple[float, float, list[float]]:
    """MI, GMI and the rate of each level, in bits per symbol."""
    symbol_doubt, label_doubt, level_doubts = _doubts(points, labeling, snr_db)
    entropies = [points._entropy(planes) for planes in _planes(points, labeling)]
    levels = (np.diff(entropies) - level_doubts).tolist()
    return entropies[-1] - symbol_doubt, max(entropies[-1] - label_doubt, 0.0), levels


def shaped_code_rates(points: ShapedQam, labeling: str, rate: float) -> tuple[float, list[float]]:
    """The SNR at which ideal codes on the coded levels would leave `rate`, and their rates."""
    widths = np.diff(_planes(points, labeling))
    widths = widths[: max(len(widths) - 1, 1)]

    def parity(centi_db: int) -> list[float]:
        return _doubts(points, labeling, centi_db / 100)[2][: len(widths)]

    snrs, entropy = range(*(round(100 * limit) for limit in SNR_LIMITS_DB)), points._entropy()
    least = max(entropy - sum(parity(snrs[0])), 0)
    if not least < rate < entropy:
        raise ValueError(
            f"{points.name} with {labeling} labels carries between {least:.3g} and {entropy:.3g} "
            f"bits per symbol, not {rate:g}; change rate= in the scheme's name"
        )
    found = snrs[bisect.bisect(snrs, rate, key=lambda snr: entropy - sum(parity(snr)))]
    return found / 100, (1 - np.array(parity(found)) / (2 * widths)).tolist()


def _planes(points: ShapedQam, labeling: str) -> list[int]:
    """The bits of a coordinate that are known before each level, and after the last."""
    widths = LabelingName.parse(labeling).widths
    return [0, *itertools.accumulate(widths), points.bits_per_point // 2]


def _doubts(points: ShapedQam, labeling: str, snr_db: float) -> tuple[float, float, list[float]]:
    """The entropy left by the received symbol: in the point, summed over its label bits, and
    summed over each level's bits when the earlier levels are known."""
    numbers = np.flatnonzero(points._probabilities)
    prior = points._probabilities[numbers]
    deviation = math.sqrt(noise_power(snr_db) / 2) / points._spacing
    # (sent, noise, candidate)
    distances = (numbers[:, None, None] - numbers) / deviation + _NOISE[:, None]
    weights, density = prior * np.exp(-(distances**2) / 2), np.exp(-(_NOISE**2) / 2)

    def surprise(known: Array) -> float:
        sums = np.einsum("snc,sc->sn", weights, known[:, None] == known)
        return float(-2 * prior @ np.log2(sums) @ density / density.sum())

    nothing, label_doubt, level_doubts = surprise(0 * numbers), 0.0, []
    for before, after in itertools.pairwise(_planes(points, labeling)):
        earlier, own = numbers % 2**before, numbers % 2**after >> before
        bits = [(own ^ own >> 1) >> place & 1 for place in range(after - before)]
        label_doubt += sum(surprise(bit) - nothing for bit in bits)
        level_doubts.append(sum(surprise(2 * earlier + bit) - surprise(earlier) for bit in bits))
    return surprise(numbers) - nothing, label_doubt, level_doubts
