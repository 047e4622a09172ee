"""A pulse shaper that undoes a calibration's faults before the hardware adds them."""

from __future__ import annotations

import math

import numpy as np

from ...dsp.pulse import spectrum
from ...support.arrays import Floats, Symbols
from ...support.optional import need
from ..calibration import FILTER_REACH, Calibration
from ..waveform import Waveform
from .crest_stage import NO_CARE, Care
from .pulse_shaper import CLIP_LEVEL, Drive, PulseShaper
from .upconversion import Upconverter


class Predistorter(PulseShaper):
    """The back-off is that of the pre-emphasised waveform, before the curve's inverse lifts its
    peaks. A peak that the curve does not reach counts as clipped."""

    def __init__(self, waveform: Waveform, drive: Drive, calibration: Calibration) -> None:
        self._calibration = calibration
        self._ratio = waveform.samples_per_symbol
        self._taps = calibration.taps(self._ratio, is_inverse=True)
        self._convolve = need("scipy.signal").oaconvolve
        frequencies = np.linspace(0, 1, 257)
        powers = spectrum(frequencies, waveform.roll_off) ** 2
        lifts = np.abs(calibration.response_at(frequencies / self._ratio)) ** -2
        # One level for all, which keeps the polarisations' balance.
        lift = math.sqrt((lifts @ powers).mean() / powers.sum())
        self._amplitude = drive.amplitude / lift
        super().__init__(waveform, drive)
        self.lead_symbols += FILTER_REACH
        self.restart()

    def restart(self) -> None:
        super().restart()
        self._earlier: Floats = np.zeros((*self._taps.shape[:2], self._taps.shape[2] // 2))

    def shaped(self, symbols: Symbols, care: Care = NO_CARE) -> Symbols:
        wanted = self.pulses(symbols, care) * self._amplitude
        drives = self._calibration.drives(wanted)
        self._count_clipped(np.abs(self._calibration.modulated(drives) - wanted))
        held = np.concatenate([self._earlier, drives], axis=2)
        memory = self._taps.shape[2] - 1
        self._earlier = held[..., -memory:]
        if held.shape[2] <= memory:
            return np.zeros((len(held), 0), np.complex64)
        parts = self._convolve(held, self._taps, "valid", axes=2)
        self._count_clipped(np.abs(parts) - CLIP_LEVEL)
        parts = parts.clip(-CLIP_LEVEL, CLIP_LEVEL)
        return (parts[:, 0] + 1j * parts[:, 1]).astype(np.complex64)

    def emitted(self, samples: Symbols) -> Symbols:
        return self._calibration.emitted(samples, self._ratio)

    def _count_clipped(self, losses: Floats) -> None:
        excess = losses[losses > 1e-6] / self._amplitude  # Less than that is rounding.
        self.clipped += excess.size
        self.clipped_energy += float(excess @ excess) / self._ratio


def shaper_for(waveform: Waveform, drive: Drive, calibration: Calibration | None) -> PulseShaper:
    if waveform.carrier:
        return Upconverter(waveform, drive, waveform.carrier)
    return (
        Predistorter(waveform, drive, calibration) if calibration else PulseShaper(waveform, drive)
    )
