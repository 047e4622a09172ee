"""A transmitter's design of its feedback filter, for one channel and one rate."""

from __future__ import annotations

import itertools
import math

import numpy as np

from ...dsp.feedback import FREQUENCIES, aliased_powers, feedback_bound_db, reflections
from ...support.arrays import Array, Floats
from ..formats.feedback import MOST_TAPS, STEPS, Feedback

# The filter is made for the SNR at which a scheme starts to work, which is about this far from
# Shannon's limit. At a higher SNR it only has less to do.
_GAP_DB = 1.5
# Taps are left out while that raises the noise by less than this share, which is 0.04 dB.
_HARMLESS = 0.01


class Precoding:
    """
    Args:
        channel: its |H|² at `FREQUENCIES`, at any scale.
        rate: the scheme's bits a symbol.

    Attributes:
        taps: those of `feedback`, as `SearchOptions` takes them.
    """

    def __init__(self, channel: Floats, rate: float, roll_off: float, polarisations: int) -> None:
        powers = aliased_powers(channel, roll_off)
        snr_db = feedback_bound_db(powers, 10 * math.log10(2**rate - 1) + _GAP_DB)
        scale = 10 ** (snr_db / 10) / powers.mean()
        errors = 1 / (1 + scale * powers)
        self.feedback = _predictor(errors, MOST_TAPS // polarisations)
        self.taps: tuple[complex, ...] = tuple(self.feedback.taps.tolist())
        whitening = np.fft.fft([1, *self.taps], len(errors))
        self._response: Array = scale * channel * np.tile(errors * whitening, 2)

    def response(self, frequencies: Floats) -> Array:
        """Of the channel, its equaliser and the feedback filter, beside the matched filter's.

        It differs between a frequency and its alias. So behind echoes the receiver also sees what
        crest reduction hides in the roll-off.
        """
        return np.interp(frequencies, FREQUENCIES, self._response, period=2)


def _predictor(errors: Floats, most_taps: int) -> Feedback:
    """The shortest that whitens errors of this spectrum nearly as well as any."""
    choices = [(Feedback(()), 1.0)]
    for each, left in itertools.islice(reflections(errors, STEPS), most_taps):
        parts = round(each.real * STEPS), round(each.imag * STEPS)
        if not (longer := Feedback(choices[-1][0].parts + parts)).is_usable:
            break
        choices.append((longer, left))
    least = min(left for _, left in choices)
    return next(choice for choice, left in choices if left <= (1 + _HARMLESS) * least)
