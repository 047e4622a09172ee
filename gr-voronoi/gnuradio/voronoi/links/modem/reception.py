"""Receiving one file, and keeping the figures that describe how it went."""

from __future__ import annotations

import array
import collections
import math

import numpy as np

from ...support.arrays import Symbols
from .assembly import Assembly
from .receiver import Event, Frame, Receiver

# Threads can only share frames that arrive together.
_BATCH_SAMPLES = 2**20
_SHOWN_SYMBOLS = 8000
_MOST_PROBLEMS = 20


class Reception:
    """
    Attributes:
        problems: how many frames were bad, by the cause.
        snrs_db: of each frame whose payload was demodulated.
        shown_symbols: some of the latest such payload.
    """

    def __init__(self, receiver: Receiver, assembly: Assembly) -> None:
        self.receiver, self.assembly = receiver, assembly
        self.good_frames, self.scheme = 0, ""
        self.problems: collections.Counter[str] = collections.Counter()
        self.snrs_db = array.array("f")
        self.shown_symbols: Symbols = np.empty(0, np.complex64)
        # For bad and for good frames: their number, and sums of noise, frequency and clock.
        self._sums = np.zeros((2, 4))
        self._waiting = 0

    def push(self, samples: Symbols, *, may_wait: bool) -> None:
        """`may_wait`: more samples will come at once, if any will."""
        self.receiver.store.add(samples)
        self._waiting += samples.shape[1]
        if self._waiting >= _BATCH_SAMPLES or not may_wait:
            self._waiting = 0
            self._take(self.receiver.advance())

    def finish(self) -> None:
        self._take(self.receiver.finish())

    def _take(self, events: list[Event]) -> None:
        for frame in events:
            if not isinstance(frame, Frame):
                continue
            if frame.header and frame.payload:
                self.good_frames += 1
                self.assembly.add(frame.header, frame.payload)
            else:
                is_listed = frame.problem in self.problems or len(self.problems) < _MOST_PROBLEMS
                self.problems[frame.problem if is_listed else "of other causes"] += 1
            if frame.symbols is not None and frame.snr_db is not None:
                noise = 10 ** (-frame.snr_db / 10)
                figures = (1, noise, frame.frequency_offset, frame.clock_offset_ppm or 0)
                self._sums[int(bool(frame.payload))] += figures
                self.snrs_db.append(frame.snr_db)
                if frame.payload or not self.good_frames:
                    self.scheme, self.shown_symbols = frame.scheme, frame.symbols[:_SHOWN_SYMBOLS]

    def means(self) -> dict[str, float | None]:
        """Over the good frames, or over the bad if none was good."""
        count, noise, frequency, clock = self._sums[int(bool(self.good_frames))].tolist()
        return {
            "snr_db": -10 * math.log10(noise / count) if count else None,
            "frequency_offset": frequency / count if count else None,
            "clock_offset_ppm": clock / count if count else None,
        }
