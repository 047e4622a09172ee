"""Undoing the steps that a receiver's gain control has made, in the samples where it made them."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ...dsp.gain_steps import GainStep, largest_step, misfits
from ...dsp.rows import zero_padded
from ...support.arrays import Symbols
from .buffer import SampleWindow
from .demodulator import Demodulator
from .equalisation import Equalisation

_MOST_STEPS = 3
# A step's sample is looked for within so many symbols of its place, and judged on twice as many.
_NEAR = 8


def undo_gain_steps(frame: Demodulator, equalisation: Equalisation) -> bool:
    """Returns whether there was any."""
    for count in range(_MOST_STEPS):
        tracker = frame.tracker
        if tracker.varying_amplitudes is None:
            return count > 0
        symbols = tracker.symbols * tracker.amplitudes.astype(np.float32)
        if not (step := largest_step(symbols, frame.beliefs)):
            return count > 0
        first = _first_sample(frame, equalisation.rows, symbols, step)
        equalisation.rows[:, first:] /= np.float32(step.ratio)
        frame.levels = np.ones(frame.length) if frame.levels is None else frame.levels
        frame.levels[step.place :] *= step.ratio
        equalisation.resample()
        frame.retrack()
        frame.follow_known()
    return True


def _first_sample(frame: Demodulator, rows: Symbols, symbols: Symbols, step: GainStep) -> int:
    """The one with which the symbols around the step fit best. Any other spoils some of them."""
    estimate = dataclasses.replace(frame.estimate, tones=(), input_delays=(0,), dispersion=None)
    low, high = max(step.place - 2 * _NEAR, 0), min(step.place + 2 * _NEAR, frame.length)
    start = frame.instant(low) - frame.window.first
    margin = estimate.front.margin + max(estimate.equaliser.reach) * estimate.step
    first = math.floor(start - margin)
    end = math.ceil(start + (high - low) * estimate.step + margin)
    near = zero_padded(rows[: len(rows) // 2], first, end)

    def equalised(sample: int) -> Symbols:
        gains = np.where(np.arange(first, end) < sample, step.before, step.before * step.ratio)
        window = SampleWindow.of((near / gains).astype(np.complex64), first)
        return estimate.equalised(window, 1.0, start, high - low, frame.head.frequency)

    untouched = equalised(end) * np.float32(step.before)
    turn = np.vdot(untouched, symbols[:, low:high]) / (np.vdot(untouched, untouched) + 1e-30)
    places = step.place - low + np.arange(-_NEAR, _NEAR, max(1 / estimate.step, 0.25))
    samples = np.rint(start + places * estimate.step).astype(int).clip(0).tolist()
    beliefs = frame.beliefs.part(low, high)
    costs = [misfits(equalised(each) * np.complex64(turn), beliefs).sum() for each in samples]
    return int(samples[np.argmin(costs)])
