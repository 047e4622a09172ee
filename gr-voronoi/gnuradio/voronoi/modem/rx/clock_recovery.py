"""The clock offset and the timing of a frame, from its errors."""

from __future__ import annotations

import dataclasses
import math

from ...dsp import timing
from ...dsp.errors import Errors
from .buffer import SampleWindow
from .demodulator import Demodulator
from .front_end import limited_clock

# The offset is taken to be about this near the head's, unless it is so many variances further.
_CLOCK_DEVIATION, _SURE = 100e-6, 10.0
# Each opening of the frame is this many times the last, whose timing has just been made good.
_GROWTH, _MOST_STEPS = 3, 3
# In symbols at an opening's end. The error is in proportion to a change of less than this.
_SMALL_CHANGE = 0.1
# The channel has moved on if an opening has this much noise, and so many times that of the last.
_LOST_NOISE, _LOST_RISE = 0.03, 4.0


def correct_timing(frame: Demodulator, errors: Errors) -> float:
    """One step for its clock and anchor. Returns the weighted squared error that this removes."""
    estimate, expected = frame.estimate, frame.head.estimate.clock
    roll_off = estimate.front.waveform.roll_off
    symbols, errors = errors.clearest(frame.tracker.symbols)
    drift = timing.drift(errors.values, errors.weights, symbols, roll_off)
    variance = errors.noise.power / (2 * drift.moment) + _CLOCK_DEVIATION**2
    surprise = estimate.clock - drift.rate - expected
    if surprise**2 < _SURE * variance:
        surprise *= _CLOCK_DEVIATION**2 / variance
    clock = limited_clock(expected + surprise)
    change = clock - estimate.clock
    lever = drift.middle - frame.plan.format.preamble_symbols / 2
    frame.anchor -= max(min(drift.offset + change * lever, 0.5), -0.5) * estimate.step
    frame.estimate = dataclasses.replace(estimate, clock=clock)
    return drift.weight * drift.offset**2 + drift.moment * change**2


def find_clock(frame: Demodulator, cleaned: SampleWindow) -> None:
    """On ever more of the frame, so that each step starts within reach of the truth.

    Args:
        cleaned: its samples at unit power, with no tones and no delay between the rows.
    """
    plan = frame.plan
    bare = dataclasses.replace(frame.estimate, tones=(), input_delays=(0,))
    head = dataclasses.replace(frame.head, estimate=bare, scale=1.0)
    clock, symbols = bare.clock, plan.head_symbols + 2 * plan.pilot_spacing
    last_noise = math.inf
    while symbols < plan.symbols:
        pilots = (symbols - plan.head_symbols) // plan.pilot_spacing
        opening = Demodulator(cleaned, head, frame.sent_head, plan.opening(pilots))
        opening.estimate, opening.anchor = dataclasses.replace(bare, clock=clock), frame.anchor
        for _ in range(_MOST_STEPS):
            opening.equalise()
            correct_timing(opening, opening.errors(is_dense=False, is_robust=True))
            change, clock = opening.estimate.clock - clock, opening.estimate.clock
            if abs(change) * symbols < _SMALL_CHANGE:
                break
        if opening.noise.power > max(_LOST_NOISE, _LOST_RISE * last_noise):
            return
        frame.anchor, last_noise, symbols = opening.anchor, opening.noise.power, _GROWTH * symbols
        frame.estimate = dataclasses.replace(frame.estimate, clock=clock)
