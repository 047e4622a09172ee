"""The root-raised-cosine pulse. Time is in symbols, and frequency in symbol rates."""

from __future__ import annotations

import math
import numbers

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats

LEAST_ROLL_OFF = 0.01


def checked_roll_off(roll_off: float) -> float:
    if not (isinstance(roll_off, numbers.Real) and LEAST_ROLL_OFF <= roll_off <= 1):
        raise ValueError(
            f"the roll-off must be a number from {LEAST_ROLL_OFF} to 1, not {roll_off!r}"
        )
    return float(roll_off)


def spectrum(frequencies: ArrayLike, roll_off: float) -> Floats:
    """The amplitude response, which is 1 in the middle of the band."""
    into_slope = (np.abs(frequencies) - (1 - roll_off) / 2) / roll_off
    return np.where(into_slope < 1, np.cos(np.pi / 2 * np.clip(into_slope, 0, 1)), 0.0)


def half_span(roll_off: float) -> int:
    """Symbols on each side at which the pulse is cut. Two cut pulses leave under -52 dB of ISI."""
    return max(16, math.ceil(3.2 / roll_off))


def pulse(times: ArrayLike, roll_off: float) -> Floats:
    """The pulse of unit energy, zero past `half_span`."""
    t = np.asarray(times, np.float64)
    # The inverse transform of `spectrum`, as three sincs. The usual quotient has poles to dodge.
    slopes = sum(
        np.cos(np.pi * (t + quarter)) * np.sinc(roll_off * t + quarter) for quarter in (-0.25, 0.25)
    )
    whole = (1 - roll_off) * np.sinc((1 - roll_off) * t) + roll_off * slopes
    return np.where(np.abs(t) < half_span(roll_off), whole, 0.0)


def taps(samples_per_symbol: float, roll_off: float) -> Floats:
    """An odd number of samples of the pulse. Their squares sum to `samples_per_symbol`."""
    reach = math.floor(half_span(roll_off) * samples_per_symbol)
    return pulse(np.arange(-reach, reach + 1) / samples_per_symbol, roll_off)
