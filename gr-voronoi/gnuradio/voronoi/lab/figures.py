"""The SNR and the information rates of received symbols beside those that were sent."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..dsp.feedback import flat_noise
from ..metrics.information import check_measurable
from ..metrics.measured_rates import FEWEST_POINTS, measured_rates
from ..schemes import Scheme
from ..support.arrays import SNR_LIMITS_DB, Symbols, noise_power
from .alignment import fit

# Above this SNR no constellation makes an error, and single precision would show.
CLEAN_DB = 80.0


class Fitted:
    """Two vectors of symbols side by side.

    Args:
        is_precoded: those sent are then points behind the feedback filter, of over unit power.
            Noise and scale are made those of a flat channel that does the same to a decoder.

    Attributes:
        received: divided by the `gain`.
        measured_noise: its power then. `noise` is the same, within what receivers take.
    """

    def __init__(self, sent: Symbols, received: Symbols, *, is_precoded: bool = False) -> None:
        self.sent = sent
        self.gain, noise = fit(sent, received)
        if is_precoded and self.gain:
            shrink = 1 / (1 + noise / float(np.mean(np.abs(sent) ** 2)))
            noise = flat_noise(shrink * noise)
            self.gain /= shrink * (1 + noise)
        self.received = received / np.complex64(self.gain)
        self.measured_noise = max(noise, noise_power(SNR_LIMITS_DB[1]))
        self.noise = min(max(noise, noise_power(CLEAN_DB)), noise_power(SNR_LIMITS_DB[0]))


def db(noise: float) -> float:
    return -10 * math.log10(noise)


def snr_fields(streams: Sequence[Fitted]) -> dict[str, Any]:
    """The standard error comes from blocks of symbols, so it allows for coloured noise."""
    total = sum(len(stream.sent) for stream in streams)
    noise = variance = 0.0
    for stream in streams:
        errors = (stream.received - stream.sent).astype(complex)
        share = len(stream.sent) / total
        # Each symbol moves the noise power, and the gain that it is divided by.
        effects = abs(errors) ** 2 - 2 * stream.measured_noise * (errors * stream.sent.conj()).real
        size = math.isqrt(len(effects)) // 4 + 1
        means = effects[: len(effects) // size * size].reshape(-1, size).mean(axis=1)
        noise += share * stream.measured_noise
        variance += share**2 * means.var(ddof=1) / len(means)
    spread = 10 / math.log(10) * math.sqrt(variance) / noise
    return {"symbols": total, "snr_db": db(noise), "snr_db_error": spread}


def information_rates(
    scheme: Scheme, parts: Sequence[tuple[Symbols, Symbols, float]], most: int
) -> list[tuple[float, float]]:
    """MI, GMI, multistage rate and each level's, with standard errors.

    Args:
        parts: sent and received points, a row for each, and their noise power.
        most: how many symbols of each part are used.
    """
    points = scheme.constellation
    check_measurable(points)
    half = points.dimension // 2
    sizes = [len(sent) for sent, _, _ in parts]
    if min(sizes) < FEWEST_POINTS:
        raise ValueError(f"they need {FEWEST_POINTS * half} symbols; capture more")
    found = [measured_rates(points, scheme.labeling_name, *part, most) for part in parts]
    shares = np.divide(sizes, sum(sizes))
    means, variances = np.swapaxes(found, 0, 1)
    values = (shares @ means).clip(0, label_rates(scheme))
    rates = list(zip(values.tolist(), np.sqrt(shares**2 @ variances).tolist()))
    if points.is_sequence:  # All are lower bounds on the MI.
        rates[0] = max(rates[:3])
    return rates


def label_rates(scheme: Scheme) -> list[float]:
    """The label's bits in a symbol, for each of `information_rates`."""
    points = scheme.constellation
    bits = [points.bits_per_point] * 3 + [level.label_bits for level in scheme.levels]
    return [each / (points.dimension // 2) for each in bits]


def entropies(scheme: Scheme) -> list[float]:
    """What each of `information_rates` would be with no noise."""
    points = scheme.constellation
    if points.is_uniform:
        return label_rates(scheme)
    planes = itertools.accumulate((level.label_bits // 2 for level in scheme.levels), initial=0)
    totals = [points.entropy(count) for count in planes]
    return [totals[-1]] * 3 + np.diff(totals).tolist()
