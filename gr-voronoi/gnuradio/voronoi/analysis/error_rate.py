"""Bit error rates over the AWGN channel, and the SNR at which they cross a target."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..channels.awgn import with_noise
from ..schemes import Scheme
from ..support.arrays import noise_power

# The most errors that the papers' outer code, of rate 0.96, can remove.
TARGET_BER = 1.81e-3


def bit_error_rate(
    scheme: Scheme, snr_db: float, frames: int, *, seed: int = 0, **receiver: Any
) -> float:
    """Over all information bits. Each frame has the same bits and noise at every SNR."""
    errors = 0
    for frame in range(frames):
        generator = np.random.default_rng([seed, frame])
        bits = generator.integers(0, 2, scheme.info_bits, np.uint8)
        received = with_noise(scheme.encode(bits), noise_power(snr_db), generator)
        errors += int(np.count_nonzero(scheme.decode(received, snr_db, **receiver) != bits))
    return errors / (frames * scheme.info_bits)


def shannon_limit_db(rate: float) -> float:
    """The least SNR at which `rate` bits per symbol can be sent."""
    return 10 * math.log10(2**rate - 1)


def threshold_db(
    scheme: Scheme, frames: int, *, resolution_db: float = 0.01, seed: int = 0, **receiver: Any
) -> float:
    """The SNR at which the error rate falls to `TARGET_BER`, by bisection."""

    def passes(snr_db: float) -> bool:
        return bit_error_rate(scheme, snr_db, frames, seed=seed, **receiver) <= TARGET_BER

    low, step = shannon_limit_db(scheme.rate), 2.56
    while not passes(low + step):
        low += step
    while step > resolution_db * 1.001:
        step /= 2
        low += 0 if passes(low + step) else step
    return low + step / 2
