"""Symbols to samples for a converter."""

from __future__ import annotations

import dataclasses
import math
import numbers

import numpy as np

from ...dsp.crest import CrestReducer
from ...dsp.peak_sweeps import OVERSAMPLING, clipped
from ...dsp.resampler import Resampler, resampler
from ...dsp.sums import energy
from ...support.arrays import Symbols
from ..formats.known import LONG
from ..waveform import Waveform
from .crest_stage import NO_CARE, Care, CrestStage

# The largest value that every converter of 8 bits or more holds. SoapyBladeRF wraps +1 round to -1.
CLIP_LEVEL = 127 / 128
# A pulse of this roll-off and span is flat over any correction's band, and so interpolates it.
_INTERPOLATION = 0.5, 8


def checked_backoff_db(backoff_db: float) -> float:
    if not (isinstance(backoff_db, numbers.Real) and 0 <= backoff_db <= 60):
        raise ValueError(
            "the back-off is how far the RMS of I and of Q lies below full scale, from 0 to "
            f"60 dB, not {backoff_db!r}"
        )
    return float(backoff_db)


@dataclasses.dataclass(frozen=True)
class Drive:
    """How a scheme's waveform meets full scale.

    Attributes:
        reducer: of its peaks, or None to clip them.
        is_overdriven: the reducer has less back-off than its own, so it may cost frames.
    """

    backoff_db: float
    reducer: CrestReducer | None = None
    is_overdriven: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "backoff_db", checked_backoff_db(self.backoff_db))

    @property
    def amplitude(self) -> float:
        """The RMS of the complex samples."""
        return math.sqrt(2) * 10 ** (-self.backoff_db / 20)


class PulseShaper:
    """Shapes a stream of symbols into samples whose I and Q lie within ±`CLIP_LEVEL`.

    Args:
        drive: a number is a back-off in dB, with no crest reduction.

    Attributes:
        drive: for the symbols to come. A change leaves the pulses whole and within their band,
            and with crest reduction it makes a short pause.
        lead_symbols: how many symbols the first sample comes before the first symbol.
        clipped: how many I and Q values were cut off, other than as crest reduction planned.
        clipped_energy: of what was cut off, where a symbol has the energy 1.
    """

    def __init__(self, waveform: Waveform, drive: Drive | float) -> None:
        self._waveform = waveform
        self._filter = resampler(1, waveform.roll_off)
        self.drive = drive if isinstance(drive, Drive) else Drive(drive)
        self._gain = np.float32(self.drive.amplitude)
        self.lead_symbols = self._filter.reach
        self.clipped = 0
        self.clipped_energy = 0.0
        self.restart()

    def restart(self) -> None:
        """Forget the symbols whose pulses have not yet run out."""
        rows, count = self._waveform.polarisations, 2 * self.lead_symbols
        self._held: Symbols = np.zeros((rows, count), np.complex64)
        self._next = float(self.lead_symbols)  # The next sample's instant among those held.
        self._latest: Drive | None = None
        self._reducer: CrestReducer | None = None
        self._stage = CrestStage(rows, self._waveform.roll_off)
        self._corrections: Symbols = np.zeros((rows, 0), np.complex64)

    @property
    def latency_symbols(self) -> int:
        """By how many the samples of a call lag its symbols, once a stream is under way."""
        return self.lead_symbols + (self._stage.delay if self._reducer else 0)

    def shaped(self, symbols: Symbols, care: Care = NO_CARE) -> Symbols:
        """The (polarisations, samples) that these symbols complete."""
        return self.limited(self.pulses(symbols, care))

    def pulses(self, symbols: Symbols, care: Care = NO_CARE) -> Symbols:
        """The same with its peaks reduced, at unit power for the first drive."""
        drive, has_changed = self.drive, self._latest not in (None, self.drive)
        symbols, self._latest = symbols * np.float32(self._level), drive
        # The symbols that wait for a reducer need it to the end of their burst.
        self._reducer = drive.reducer or self._reducer
        if self._reducer:
            # Without a pause, a robust mode's distortion would reach into a dense one's frame.
            if has_changed:
                self._keep(*self._stage.pause())
            self._keep(*self._reduced(symbols, care, self._reducer))
        else:
            self._held = np.hstack([self._held, symbols])
        held = self._held
        reach = self._filter.reach
        step = 1 / self._waveform.samples_per_symbol
        count = max(0, math.floor((held.shape[1] - reach - 3 - self._next) / step))
        samples = _at(self._filter, held, self._next, step, count)
        if self._reducer:
            self._correct(samples, self._reducer)
        self._next += count * step
        spent = math.floor(self._next) - reach
        self._held = held[:, spent:]
        self._corrections = self._corrections[:, OVERSAMPLING * spent :]
        self._next -= spent
        return samples

    @property
    def _level(self) -> float:
        return float(np.float32(self.drive.amplitude) / self._gain)

    @property
    def _limit(self) -> float:
        """A little under full scale, so that rounding cannot pass it."""
        return (1 - 1e-6) * CLIP_LEVEL / float(self._gain)

    def _reduced(
        self, symbols: Symbols, care: Care, reducer: CrestReducer
    ) -> tuple[Symbols, Symbols]:
        if self.drive.is_overdriven:  # The user has chosen the level.
            care = Care(care.known)
        ready, corrections = self._stage.reduced(symbols, care, reducer, self._level, self._limit)
        if self.drive.is_overdriven:
            self.clipped_energy += energy(corrections) / OVERSAMPLING / self._level**2
        return ready, corrections

    def _keep(self, symbols: Symbols, corrections: Symbols) -> None:
        if not self._corrections.size:
            self._corrections = np.zeros_like(self._held).repeat(OVERSAMPLING, axis=1)
        self._held = np.hstack([self._held, symbols])
        self._corrections = np.hstack([self._corrections, corrections])

    def _correct(self, samples: Symbols, reducer: CrestReducer) -> None:
        start, step = OVERSAMPLING * self._next, OVERSAMPLING / self._waveform.samples_per_symbol
        interpolator = resampler(1, *_INTERPOLATION)
        samples += _at(interpolator, self._corrections, start, step, samples.shape[1])
        for row in samples:
            cut = clipped(row, np.float32(self._limit), reducer.on_rails, np.empty_like(row))
            if not self._stage.meets_mask:
                self.clipped += int(np.count_nonzero(cut.view(np.float32) != row.view(np.float32)))
            row[:] = cut

    def limited(self, samples: Symbols) -> Symbols:
        """Backed off and clipped, in place."""
        values = samples.view(np.float32)
        values *= self._gain
        if (is_clipped := np.abs(values) > CLIP_LEVEL).any():
            excess = (np.abs(values[is_clipped]) - CLIP_LEVEL) / self.drive.amplitude
            self.clipped += excess.size
            self.clipped_energy += float(excess @ excess) / self._waveform.samples_per_symbol
            np.clip(values, -CLIP_LEVEL, CLIP_LEVEL, out=values)
        return values.view(np.complex64)

    def emitted(self, samples: Symbols) -> Symbols:
        """What the hardware is taken to make of its samples."""
        return samples

    def ending(
        self, symbols: Symbols, guard_symbols: int = LONG.guard_symbols, care: Care = NO_CARE
    ) -> Symbols:
        """`shaped`, then the last pulses' tails and the guard. The next call starts a new burst."""
        silence = 2 * self.lead_symbols + guard_symbols
        if self.drive.reducer or self._reducer:
            silence += self._stage.delay
        samples = self.shaped(np.pad(symbols, ((0, 0), (0, silence))), care)
        self.restart()
        return samples


def _at(filter: Resampler, rows: Symbols, start: float, step: float, count: int) -> Symbols:
    return filter.at(rows, [start] if count else [], step, count).reshape(len(rows), count)
