"""How much headroom a scheme's waveform asks of an amplifier."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..channels.devices import Amplifier
from ..constellations.constellation import typical_bits
from ..constellations.mapper import NOMINAL_ROLL_OFF
from ..dsp.crest import MASK_DB, next_channel_db
from ..dsp.periodic import isolated_waveform
from ..schemes import Scheme
from ..support.arrays import Symbols
from ..support.optional import need

# The share of the time for which the power exceeds the peak level.
PEAK_SHARE = 1e-4
# Enough to hold the next channel at a roll-off of 1, with little aliased into it.
_OVERSAMPLING = 8
# These give the back-off to about 0.01 dB, or 0.03 dB for a Gaussian signal.
_SYMBOLS = 2**18
_BACKOFF_RANGE_DB = (-10.0, 30.0)


class PeakLevels(NamedTuple):
    """Of a root-raised-cosine waveform.

    Attributes:
        power_db: its mean power, which is 0 but for the error of the scheme's scale.
        peak_db: the power that is exceeded for `PEAK_SHARE` of the time, over the mean.
        mask_backoff_db: the least saturated power, over the mean, at which an ideal limiter keeps
            the next channel `MASK_DB` down. Channels are 1 + roll-off symbol rates wide and apart.
    """

    power_db: float
    peak_db: float
    mask_backoff_db: float


def peak_levels(
    scheme: Scheme, roll_off: float = NOMINAL_ROLL_OFF, beam: int | None = None
) -> PeakLevels:
    """For typical data, without the modem's preamble and pilots."""
    bits = typical_bits(-(-_SYMBOLS // scheme.symbols) * scheme.info_bits)
    return peak_levels_of(scheme.encoder(beam=beam, roll_off=roll_off).encode(bits), roll_off)


def peak_levels_of(symbols: Symbols, roll_off: float) -> PeakLevels:
    """For these flat symbols of one polarisation."""
    power_db = 10 * math.log10(np.mean(np.abs(symbols) ** 2, dtype=np.float64))
    samples = isolated_waveform(symbols, roll_off, _OVERSAMPLING)
    peak = np.quantile(np.abs(samples[: _OVERSAMPLING * len(symbols)]), 1 - PEAK_SHARE)

    def margin_db(backoff_db: float) -> float:
        limited = Amplifier(power_db + backoff_db, math.inf)(samples.copy())
        return next_channel_db(limited, roll_off, _OVERSAMPLING) - MASK_DB

    peak_db = 20 * math.log10(peak) - power_db
    backoff_db = need("scipy.optimize").brentq(margin_db, *_BACKOFF_RANGE_DB, xtol=2e-3)
    return PeakLevels(power_db, peak_db, backoff_db)
