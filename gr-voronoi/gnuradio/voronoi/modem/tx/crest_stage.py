"""Crest-factor reduction of a stream, a frame at a time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...dsp.crest import NONE_KNOWN, CrestReducer, Reduction
from ...dsp.peak_sweeps import OVERSAMPLING
from ...dsp.pulse import half_span
from ...support.arrays import Array, Symbols

# A frame whose symbols would move too far is lowered in steps of 0.25 dB, by at most 3 dB.
_LOWER, _MOST_STEPS = np.float32(10 ** (-0.25 / 20)), 12


class Care(NamedTuple):
    """What crest reduction must spare in a frame.

    Attributes:
        known: the places of its known symbols, which stay undistorted.
        most_error: how far I or Q of any other may move, beside their RMS.
    """

    known: Array = NONE_KNOWN
    most_error: float = math.inf


NO_CARE = Care()


class CrestStage:
    """A peak depends on the symbols after it, so the last few of each call wait for the next.

    Attributes:
        delay: how many wait. As many of those that have left are kept, for their pulses.
        meets_mask: in the latest call.
    """

    def __init__(self, polarisations: int, roll_off: float) -> None:
        self.delay = 3 * half_span(roll_off) // 2
        self.meets_mask = True
        self._symbols: Symbols = np.zeros((polarisations, self.delay), np.complex64)
        self._known: Array = NONE_KNOWN
        # The corrections for the symbols that wait, if silence should follow.
        self._rest: Symbols = self._symbols[:, :0]

    def reduced(
        self, symbols: Symbols, care: Care, reducer: CrestReducer, level: float, limit: float
    ) -> tuple[Symbols, Symbols]:
        """The symbols that are ready, and `OVERSAMPLING` samples of correction for each.

        Args:
            level: the RMS of these symbols, which may differ from that of earlier ones.
        """
        start = self._symbols.shape[1]
        places = np.concatenate([self._known, start + care.known])
        held = np.hstack([self._symbols, symbols])

        def is_harmless(found: Reduction) -> bool:
            errors = found.errors()
            errors[places] = 0
            return bool(np.abs(errors[start:].view(np.float32)).max() <= care.most_error)

        for step in range(_MOST_STEPS + 1):
            if step:
                held[:, start:] *= _LOWER
            rows = held / np.float32(level)
            found = [reducer.reduction(row, places, limit / level) for row in rows]
            if math.isinf(care.most_error) or all(map(is_harmless, found)):
                break
        first, end = self.delay, max(held.shape[1] - self.delay, self.delay)
        span = slice(OVERSAMPLING * (reducer.reach + first), None)
        corrections = np.stack([each.correction[span] * np.float32(level) for each in found])
        ready, self._rest = np.hsplit(corrections, [OVERSAMPLING * (end - first)])
        self.meets_mask = all(each.meets_mask for each in found)
        spent = end - self.delay
        self._symbols, self._known = held[:, spent:], places[places >= spent] - spent
        return held[:, first:end], ready

    def pause(self) -> tuple[Symbols, Symbols]:
        """The same for those that wait, and for a short silence after them."""
        rows, corrections = len(self._symbols), self._rest
        waiting = self._symbols[:, self.delay :]
        count = waiting.shape[1] + self.delay
        symbols = np.pad(waiting, ((0, 0), (0, self.delay)))
        corrections = np.pad(corrections, ((0, 0), (0, OVERSAMPLING * count)))
        self._symbols, self._known = np.zeros((rows, 2 * self.delay), np.complex64), NONE_KNOWN
        return symbols, corrections[:, : OVERSAMPLING * count]
