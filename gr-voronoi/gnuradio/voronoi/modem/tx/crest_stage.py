"""Crest-factor reduction of a stream, a frame at a time."""

from __future__ import annotations

import numpy as np

from ...dsp.crest import CrestReducer
from ...dsp.peak_sweeps import OVERSAMPLING
from ...dsp.pulse import half_span
from ...support.arrays import Array, Symbols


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
        self._known: Array = np.empty(0, np.intp)

    def reduced(
        self, symbols: Symbols, known: Array, reducer: CrestReducer, level: float, limit: float
    ) -> tuple[Symbols, Symbols]:
        """The symbols that are ready, and `OVERSAMPLING` samples of correction for each.

        Args:
            known: the places of known symbols among these.
            level: the RMS of these symbols, which may differ from that of earlier ones.
        """
        places = np.concatenate([self._known, self._symbols.shape[1] + known])
        held = np.hstack([self._symbols, symbols])
        first, end = self.delay, max(held.shape[1] - self.delay, self.delay)
        found = [reducer.reduction(row / np.float32(level), places, limit / level) for row in held]
        span = slice(OVERSAMPLING * (reducer.reach + first), OVERSAMPLING * (reducer.reach + end))
        corrections = np.stack([each.correction[span] * np.float32(level) for each in found])
        self.meets_mask = all(each.meets_mask for each in found)
        spent = end - self.delay
        self._symbols, self._known = held[:, spent:], places[places >= spent] - spent
        return held[:, first:end], corrections
