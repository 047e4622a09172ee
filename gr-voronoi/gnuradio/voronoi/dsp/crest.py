"""Crest-factor reduction by peak cancellation.

A short pulse is subtracted at each peak of the waveform, and sweeps over all peaks settle the
pulses' sizes. That is dual coordinate ascent, towards the waveform within the limit whose matched
filter's output is nearest the symbols. Each peak is shared out three ways:

- into the roll-off, which has room for signals that the matched filter does not see;
- into the symbols, as distortion, of which known symbols take none;
- into the next channel, as far as the mask allows. That part is left for a hard clip.

Levels are at the scale of the symbols, and the waveform has `OVERSAMPLING` samples for each.
"""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..support.arrays import Array, Singles, Symbols
from ..support.names import one_of
from . import peak_sweeps
from .peak_sweeps import OVERSAMPLING, clipped
from .pulse import half_span, pulse, spectrum
from .resampler import resampler
from .sums import dot, energy, squared_distance

# How far the power in the next channel must lie below that in the signal's own.
MASK_DB = 45.0
NONE_KNOWN = np.empty(0, np.intp)


class _Effort(NamedTuple):
    """The values give the least amplifier within the mask, for QPSK, QAM, PAS and a trellis alike.

    Attributes:
        spans: a cancelling pulse's reach, in those of the symbols' pulse.
        sweeps: the fewest. More follow while the mask is not met.
        taper, spill: in roll-offs, the width of that pulse's band edge, and how far past the
            channel's edge it ends.
        spare: the weight of the roll-off's room beside the symbols, where a hard clip alone would
            just meet the mask.
        fall: deeper cuts would overfill that room, so the weight falls as this power of their
            energy.
    """

    spans: float
    sweeps: int
    taper: float
    spill: float
    spare: float
    fall: float


_EFFORTS = {
    "fast": _Effort(spans=1.5, sweeps=3, taper=0.35, spill=0.022, spare=1900, fall=1.22),
    "best": _Effort(spans=8, sweeps=40, taper=0.12, spill=-0.003, spare=4400, fall=1.05),
}
_MOST_SWEEPS = 50
# The hard clip may take this share of the energy. A part of it falls in each next channel.
# Most sample rates under 4 a symbol alias more of it there, or into the signal.
_CLIPPED_SHARE, _ALIASED_SHARE = (factor * 10 ** (-MASK_DB / 10) for factor in (2.1, 1.1))
# No more of a peak is left for it, or a rare high one would spoil its symbol.
_MOST_LEFT = 0.5
_SLACK = 1.08
# A cut lowers the gain, and so the limit beside the symbols, which then calls for a deeper cut.
# These steps allow for that.
_GAIN_STEP, _LEAST_GAIN, _TILT_STEP = 2.2, 0.5, 1.5
# By roll-off, as measured on random QPSK.
_EXACT_RUNS_DB = {0.01: 5.5, 0.05: 4.4, 0.1: 3.7, 0.2: 2.8, 0.35: 2.3}
# The room's weight within a run of known symbols; and the cut below which it grows no more, as
# the pulse's tails would leak.
_RUN_SPARE, _SHALLOW_CUT = 300.0, 6.0


def checked_peaks(peaks: str) -> str:
    return one_of("way to reduce peaks", peaks, (*_EFFORTS, "off"))


def next_channel_db(samples: Symbols, roll_off: float, samples_per_symbol: float) -> float:
    """How far the mean of the two next channels lies below the signal's own.

    Channels are 1 + roll-off symbol rates wide and apart.
    """
    powers = np.abs(np.fft.fft(samples)) ** 2
    frequencies = np.fft.fftfreq(len(samples), 1 / samples_per_symbol)
    channels = np.abs(np.rint(frequencies / (1 + roll_off))).astype(np.intp)
    own, both = np.bincount(channels, powers, 2)[:2]
    return 10 * math.log10((2 * own + 1e-30) / (both + 1e-30))


class Reduction(NamedTuple):
    """
    Attributes:
        wave: the waveform, from `CrestReducer.reach` symbols before the first symbol to as many
            after the last.
        correction: to add to it. The sum must then be `clipped` to the limit.
        meets_mask: False if the limit is too low for that.
    """

    reducer: CrestReducer
    limit: float
    wave: Symbols
    correction: Symbols
    meets_mask: bool

    def errors(self, response: Callable[[Array], Array] | None = None) -> Symbols:
        """What the correction and the clip add to each symbol.

        Args:
            response: of anything before the matched filter, by frequencies in symbol rates.
        """
        reducer, sent = self.reducer, self.wave + self.correction
        matched, margin = resampler(OVERSAMPLING, reducer.roll_off), OVERSAMPLING * reducer.reach
        added = clipped(sent, np.float32(self.limit), reducer.on_rails, sent) - self.wave
        if response:
            gains = response(np.fft.fftfreq(len(added), 1 / OVERSAMPLING))
            added = np.fft.ifft(np.fft.fft(added) * gains).astype(np.complex64)
        count = (len(added) - 2 * margin) // OVERSAMPLING
        errors: Symbols = matched.at(added[None], [margin], OVERSAMPLING, count)[0, 0]
        return errors


@dataclasses.dataclass(frozen=True)
class CrestReducer:
    """
    Attributes:
        peaks: "fast" or "best".
        on_rails: the limit bounds I and Q each, and not the envelope.
        is_aliased: the clip will be at a sample rate that folds more of it into the channels.
    """

    peaks: str
    roll_off: float
    on_rails: bool
    is_aliased: bool = False

    @property
    def reach(self) -> int:
        """The symbols to each side of a peak that its cancelling changes."""
        return 2 * math.ceil(_EFFORTS[self.peaks].spans * half_span(self.roll_off) / 2)

    @property
    def exact_run_db(self) -> float:
        """The least limit within which a run of known QPSK symbols stays undistorted."""
        return float(np.interp(self.roll_off, list(_EXACT_RUNS_DB), list(_EXACT_RUNS_DB.values())))

    def reduction(self, symbols: Symbols, known: Array, limit: float) -> Reduction:
        """For flat symbols between silences, whose gain it keeps. `known` are rising places."""
        wave, places = self._waveform(symbols), OVERSAMPLING * (known + self.reach)
        keeps_runs = 20 * math.log10(limit) >= self.exact_run_db
        found = self._swept(wave, places, limit, keeps_runs)
        if keeps_runs and not found.meets_mask:  # An unlucky run may need more than that.
            return self._swept(wave, places, limit, keeps_runs=False)
        return found

    def _swept(self, wave: Symbols, known: Array, limit: float, keeps_runs: bool) -> Reduction:
        effort = _EFFORTS[self.peaks]
        reduced, sizes, cut = wave.copy(), np.zeros_like(wave), np.empty_like(wave)
        total = energy(wave) + 1e-30

        def after_clip(gain: float) -> tuple[float, float]:
            """The energy cut off over that allowed, and how far the gain is from this one."""
            clipped(reduced, np.float32(limit * gain), self.on_rails, cut)
            allowed = (_ALIASED_SHARE if self.is_aliased else _CLIPPED_SHARE) * total
            # The power is gain² of that. Deep cuts also bulge between the samples, so again.
            allowed *= gain**4
            return squared_distance(reduced, cut) / allowed, _real_dot(cut, wave) / total - gain

        excess, miss = after_clip(1.0)
        if not excess:
            return Reduction(self, limit, wave, sizes, True)
        gain, step = max(1 + _GAIN_STEP * miss, _LEAST_GAIN), _GAIN_STEP
        excess, miss = after_clip(gain)[0], 0.0
        signal, spare, own = _pulses(self)
        weights = np.array(
            [effort.spare / max(excess, _SHALLOW_CUT) ** effort.fall, _RUN_SPARE], np.float32
        )
        pulses = signal + weights[:, None, None] * spare
        kinds, groups = peak_sweeps.surroundings(known, len(wave), keeps_runs)
        neighbours = np.roll(wave, OVERSAMPLING) + np.roll(wave, -OVERSAMPLING)
        correlation = _real_dot(wave, neighbours)
        left = 1.0  # The share of each peak that is left for the hard clip.
        for sweep in range(1, _MOST_SWEEPS + 1):
            gain = max(gain + step * miss, _LEAST_GAIN)
            left = min(left / math.sqrt(excess + 1e-9), _MOST_LEFT)
            levels = np.float32(limit * gain), np.float32(1 - left), np.float32(gain)
            peak_sweeps.sweep(
                reduced, sizes, wave, kinds, groups, pulses, own, *levels, self.on_rails
            )
            last_miss = miss
            excess, miss = after_clip(gain)
            step = max(step / 2, 1.0) if miss * last_miss < 0 else step
            is_settled = abs(miss) < 0.02 * (1 - gain) + 1e-3 or gain == _LEAST_GAIN
            if sweep >= effort.sweeps and excess < _SLACK and is_settled:
                break
            # The room takes more of the band's edges than of its middle, which would tilt it.
            echo = _real_dot(cut, neighbours) - (gain + miss) * correlation
            peak_sweeps.subtract(reduced, neighbours, np.float32(_TILT_STEP * echo / (2 * total)))
        reduced *= np.float32(1 / gain)
        reduced -= wave
        return Reduction(self, limit, wave, reduced, excess < _SLACK and gain > _LEAST_GAIN)

    def _waveform(self, symbols: Symbols) -> Symbols:
        shaper = resampler(1, self.roll_off)
        start, count = shaper.reach + 2, OVERSAMPLING * (len(symbols) + 2 * self.reach)
        padded = np.zeros((1, len(symbols) + 2 * (self.reach + start)), np.complex64)
        padded[0, self.reach + start :][: len(symbols)] = symbols
        samples: Symbols = shaper.at(padded, [start], 1 / OVERSAMPLING, count)[0, 0]
        return samples


def _real_dot(a: Symbols, b: Symbols) -> float:
    return float(dot(a.view(np.float32), b.view(np.float32)))


@functools.lru_cache(maxsize=8)
def _pulses(reducer: CrestReducer) -> tuple[Singles, Singles, Singles]:
    """The two parts of a cancelling pulse, and a symbol's own, with each tap for I and for Q.

    The first part moves the symbols, and the second is orthogonal to every symbol's pulse. Both
    have a row for each sample within a symbol at which the peak may lie.
    """
    effort, roll_off, half = _EFFORTS[reducer.peaks], reducer.roll_off, OVERSAMPLING * reducer.reach
    frequencies = np.fft.fftfreq(16 * half, 1 / OVERSAMPLING)
    shape = spectrum(frequencies, roll_off)
    inside = ((1 + roll_off) / 2 - np.abs(frequencies)) / roll_off + effort.spill
    band = np.sin(np.pi / 2 * np.clip(inside / effort.taper, 0, 1)) ** 2

    def with_aliases(rows: Array) -> Array:
        return np.tile(rows.reshape(len(rows), OVERSAMPLING, -1).sum(axis=1), OVERSAMPLING)

    phases = np.arange(OVERSAMPLING)[:, None]
    impulses = np.exp(-2j * np.pi * frequencies * phases / OVERSAMPLING)
    passed = with_aliases((band * shape**2)[None])
    seen = band * shape * with_aliases(band * shape * impulses) / passed
    lags = np.arange(-half, half)
    window = np.sin(np.pi / 2 * np.clip(3 * (1 - np.abs(lags) / half), 0, 1)) ** 2
    signal, spare = (
        np.fft.ifft(part).real[phases, lags + phases] * window
        for part in (seen / passed, band * impulses - seen)
    )
    span = 2 * OVERSAMPLING * math.ceil(half_span(roll_off) / 2)
    own: Array = pulse(np.arange(-span, span) / OVERSAMPLING, roll_off)
    signal, spare, own = (np.repeat(a, 2, axis=-1).astype(np.float32) for a in (signal, spare, own))
    return signal, spare, own
