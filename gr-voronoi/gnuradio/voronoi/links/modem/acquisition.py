"""Finding a preamble, its carrier frequency, and the header behind it."""

from __future__ import annotations

import dataclasses

import numpy as np

from ...dsp import equaliser
from ...dsp.resampler import Resampler
from ...support.arrays import Symbols
from ...support.jit import kernel
from .air import Air
from .header import LONGEST_LABEL, PREAMBLE_SYMBOLS, head_symbols, known_symbols
from .samples import Stretch

# In symbol rates.
LARGEST_FREQUENCY_OFFSET = 0.15
# The equaliser's length in symbols. It has two taps to a symbol.
TAPS = 11
# A search looks this much further for the top of a peak.
_PEAK_SYMBOLS = 16
SEARCH_OVERLAP = _PEAK_SYMBOLS + PREAMBLE_SYMBOLS
LONGEST_HEAD = head_symbols(LONGEST_LABEL)
# Noise passes it with probability exp(-20). A clean preamble reaches 255.
_THRESHOLD = 20.0
_SPECTRUM_SIZE = 8 * PREAMBLE_SYMBOLS


@dataclasses.dataclass(frozen=True)
class Preamble:
    """
    Attributes:
        start: the index in the stream of its first symbol's sample, to within half a symbol.
        frequency: the carrier's offset, in cycles per symbol.
    """

    start: float
    frequency: float


class FrontEnd:
    """The matched filter, with two outputs to a symbol.

    Attributes:
        margin: the samples that it and the equaliser need on each side of their symbols.
    """

    def __init__(self, air: Air) -> None:
        self.ratio = float(air.samples_per_symbol)
        self.filter = Resampler(self.ratio, air.roll_off)
        self.margin = self.filter.reach + 3 + (TAPS // 2 + 3) * self.ratio
        self.preamble = known_symbols("preamble", air.polarisations, PREAMBLE_SYMBOLS)
        template = _steps(self.preamble[:, None])[0].conj()
        self._template = (template / np.sqrt(np.mean(np.abs(template) ** 2)))[None, None]

    def inputs(self, rows: Symbols, start: float, step: float, count: int) -> Symbols:
        """The equaliser's inputs for `count` symbols: each row on time, and half a symbol late."""
        first = start - TAPS // 2 * step
        filtered = self.filter.at(rows, [first, first + step / 2], step, count + TAPS - 1)
        return filtered.reshape(2 * len(rows), -1)

    def search(self, stretch: Stretch, start: float, span: int) -> Preamble | None:
        """The first preamble that starts within `span` symbols of `start`.

        It looks at the step in phase from one symbol to the next, summed over the polarisations.
        That does not depend on the carrier's frequency or on the polarisation.
        """
        starts = start - stretch.first + np.array([0, self.ratio / 2])
        symbols = self.filter.at(stretch.conditioned(0), starts, self.ratio, span + SEARCH_OVERLAP)
        steps, count = _steps(symbols), span + _PEAK_SYMBOLS
        # Both sampling phases go through the filter as one run.
        run, lead = steps.reshape(1, -1), (PREAMBLE_SYMBOLS - 1) // 2
        sums = equaliser.filtered(run, self._template, lead, run.size + 2 - PREAMBLE_SYMBOLS)
        if (peak := _first_peak(steps, sums[0], count)) < 0:
            return None
        received = symbols[:, peak % 2, peak // 2 :][:, :PREAMBLE_SYMBOLS]
        return Preamble(start + peak * self.ratio / 2, self._frequency(received))

    def _frequency(self, received: Symbols) -> float:
        tones = np.fft.fft(received[:, None] * self.preamble.conj(), _SPECTRUM_SIZE)
        powers = (np.abs(tones) ** 2).sum(axis=(0, 1))
        peak = int(powers.argmax())
        below, top, above = powers.take([peak - 1, peak, peak + 1], mode="wrap").tolist()
        shift = (above - below) / (2 * (2 * top - below - above) + 1e-30)
        return float(((peak + shift) / _SPECTRUM_SIZE + 0.5) % 1 - 0.5)

    def equalised_head(self, stretch: Stretch, preamble: Preamble) -> tuple[Symbols, Symbols]:
        """The weights that fit the preamble, and what they make of the symbols after it."""
        rows = stretch.conditioned(preamble.frequency / self.ratio)
        inputs = self.inputs(rows, preamble.start - stretch.first, self.ratio, LONGEST_HEAD)
        centres = TAPS // 2 + np.arange(PREAMBLE_SYMBOLS)
        weights = equaliser.fitted(inputs, centres, self.preamble, TAPS)
        first, count = TAPS // 2 + PREAMBLE_SYMBOLS, LONGEST_HEAD - PREAMBLE_SYMBOLS
        return weights, equaliser.filtered(inputs, weights, first, count)


@kernel
def _steps(symbols: Symbols) -> Symbols:
    """Each of (polarisations, phases, n) symbols times the conjugate of the one before, summed."""
    steps = np.zeros((symbols.shape[1], symbols.shape[2] - 1), np.complex64)
    for row in range(len(symbols)):
        for phase in range(len(steps)):
            for k in range(steps.shape[1]):
                steps[phase, k] += symbols[row, phase, k + 1] * symbols[row, phase, k].conjugate()
    return steps


@kernel
def _first_peak(steps: Symbols, sums: Symbols, count: int) -> int:
    """In half symbols, or -1. A score is a sum's power over the energy of the steps in it."""
    totals, length = np.zeros((2, steps.shape[1] + 1)), PREAMBLE_SYMBOLS - 1
    for phase in range(2):
        for k in range(steps.shape[1]):
            step = steps[phase, k]
            totals[phase, k + 1] = totals[phase, k] + step.real * step.real + step.imag * step.imag
    floor = 1e-12 * totals[0, -1] + 1e-30  # Below it a difference of totals is rounding.
    peak, best, end = -1, _THRESHOLD, 2 * (count - _PEAK_SYMBOLS)
    for place in range(2 * count):
        phase, k = place % 2, place // 2
        total = sums[phase * steps.shape[1] + k]
        energy = totals[phase, k + length] - totals[phase, k] + floor
        score = (total.real * total.real + total.imag * total.imag) / energy
        if place < end and score > best:
            end = place + 2 * _PEAK_SYMBOLS if peak < 0 else end
            peak, best = place, score
    return peak
