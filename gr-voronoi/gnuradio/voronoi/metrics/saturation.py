"""The saturated power that symbols need after crest reduction, if distortion counts as noise."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

from ..constellations.mapper import NOMINAL_ROLL_OFF
from ..dsp.crest import MASK_DB
from ..links.amplifier import AmplifierLink
from ..support.arrays import SNR_LIMITS_DB, Symbols, noise_power

# These give the saturated power to about 0.03 dB.
SAMPLE_SYMBOLS = 2**14
BACKOFF_STEP_DB = 0.1
_STRIDES = (4, 2, 1)
# No signal has peaks so high, so more back-off would not help.
_MOST_STEPS = 160


class Saturation(NamedTuple):
    """A saturated power over the noise, infinite if none will do, and the back-off for it."""

    saturated_snr_db: float
    backoff_db: float


class Distortions:
    """What a linearised amplifier does to these symbols at each back-off, which is tried once."""

    def __init__(self, symbols: Symbols, peaks: str, roll_off: float = NOMINAL_ROLL_OFF) -> None:
        self._symbols = symbols
        self._link = AmplifierLink(peaks=peaks, roll_off=roll_off)
        self._at = functools.cache(self._measured)

    def _measured(self, steps: int) -> tuple[float, float]:
        """The distortion, infinite past the mask, and the noise at a saturated power of 0 dB."""
        quiet, noisy = (
            self._link.with_keys(
                {"backoff_db": steps * BACKOFF_STEP_DB, "saturated_snr_db": power_db}
            ).send(self._symbols, seed=0)
            for power_db in (SNR_LIMITS_DB[1], 0.0)
        )
        distortion = quiet.mean_noise_power()
        keeps_mask = quiet.measured["next_channel_db"] >= MASK_DB
        return distortion if keeps_mask else math.inf, noisy.mean_noise_power() - distortion

    def least(self, snr_db: float) -> Saturation:
        """For a scheme that needs this SNR over AWGN."""

        def power_db(steps: int) -> float:
            distortion, noise = self._at(steps)
            room = noise_power(snr_db) - distortion
            return 10 * math.log10(noise / room) if room > 0 else math.inf

        # The best back-off is near 1.2 dB, plus a tenth of the SNR. From there it goes downhill.
        steps = _STRIDES[0] * max(round((1.2 + snr_db / 10) / BACKOFF_STEP_DB / _STRIDES[0]), 0)
        while math.isinf(power_db(steps)) and steps < _MOST_STEPS:
            steps += _STRIDES[0]
        for stride in _STRIDES:
            for move in (stride, -stride):
                while steps + move >= 0 and power_db(steps + move) < power_db(steps):
                    steps += move
        return Saturation(power_db(steps), round(steps * BACKOFF_STEP_DB, 2))
