"""Measuring a channel from one frame, whose samples as they were sent are known."""

from __future__ import annotations

import math

import numpy as np

from ...dsp.resampler import Resampler
from ...dsp.transfer import short_spectra, transfer
from ...support.arrays import Array, Floats, Symbols
from ..waveform import Waveform
from .demodulator import Demodulator

# In symbols, left out at each end of a frame, where the filters reach past it.
_EDGE = 64
# In half symbols. An echo that is 32 symbols late, as far as feedback reaches, loses under 1 dB.
_SEGMENT = 512
# The gain is measured this share of the roll-off past half the symbol rate, where the pulse is
# 16 dB down.
_INTO_SLOPE = 0.4


class Sounding:
    """What was sent and what came, behind the same matched filter, half a symbol apart.

    Args:
        frame: its demodulator, fitted to the symbols that were sent.
        played: the transmitter's (polarisations, n) samples of that `waveform`, as a loop.
        start: of the frame among those, in symbols.

    Attributes:
        received, images: the rows and their conjugates, without the carrier's phase.
        carrier_phases: that phase, with the turning of the frequency offset.
        piece: the played samples around the frame.
    """

    def __init__(
        self, frame: Demodulator, played: Symbols, start: float, waveform: Waveform
    ) -> None:
        estimate, head, symbols = frame.estimate, frame.head, frame.plan.symbols
        self._waveform = waveform
        self._count = 2 * (symbols - 2 * _EDGE)
        self._delays = estimate.output_delays
        both = estimate.halves(
            frame.window,
            head.scale,
            frame.instant(_EDGE),
            self._count // 2,
            head.frequency,
            with_conjugates=True,
        )
        times = _EDGE + np.arange(self._count) / 2
        phases = np.interp(times, np.arange(frame.length), frame.tracker.phases)
        self.received, self.images = np.split(both * np.exp(-1j * phases), 2)
        self.carrier_phases = phases + 2 * np.pi * head.frequency * estimate.step * times

        ratio = waveform.samples_per_symbol
        margin = Resampler(ratio, waveform.roll_off).reach + (_EDGE + max(self._delays)) * ratio
        first = math.floor(start * ratio - margin)
        self._start = start * ratio - first
        length = math.ceil(symbols * ratio + 2 * margin)
        self.piece = played.take(first + np.arange(length), axis=1, mode="wrap")

    def matched(self, rows: Array, oversampling: int = 1) -> Array:
        """Values like `piece`, or so many times as many, at the times of `received`."""
        ratio = self._waveform.samples_per_symbol * oversampling
        matched = Resampler(ratio, self._waveform.roll_off)
        starts = self._start * oversampling + (_EDGE - np.array(self._delays)) * ratio
        outputs = [
            matched.at(row[None], [start], ratio / 2, self._count)[0, 0]
            for row, start in zip(rows, starts)
        ]
        return np.stack(outputs)

    def powers(self) -> tuple[Floats, Floats]:
        """Frequencies in symbol rates, and |H|² there at any scale, of all polarisations."""
        half = math.floor((0.5 + _INTO_SLOPE * self._waveform.roll_off) * _SEGMENT / 2)
        bins = np.arange(-half, half + 1)
        sent, received = (
            short_spectra(rows, _SEGMENT, bins)
            for rows in (self.matched(self.piece), self.received)
        )
        return bins * 2 / _SEGMENT, (np.abs(transfer(sent, received)) ** 2).sum(axis=(0, 1))
