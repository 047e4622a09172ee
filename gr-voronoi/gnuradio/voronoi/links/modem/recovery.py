"""From the samples of one frame to its symbols, at unit gain and in phase.

Nothing is carried from frame to frame. So a burst is received as well as a stream, a fault
costs only the frames that it touches, and frames can be worked on side by side.
"""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ...dsp.phase import phasors, tracked
from ...support.arrays import Symbols
from .acquisition import TAPS, FrontEnd, Preamble
from .header import PREAMBLE_SYMBOLS
from .layout import Layout
from .refinement import Refinement
from .samples import Stretch

LARGEST_CLOCK_OFFSET = 250e-6
# The symbols over which the largest clock offset still stays well within one.
_FIRST_SPAN = 1200
# The preamble's equaliser is on time at the preamble's middle.
_ANCHOR = PREAMBLE_SYMBOLS / 2
# Only the last fit needs more pilots than this.
_ROUGH_PILOTS = 48
# The middle one of five samples half a symbol apart, and the derivative there.
_VALUE_AND_SLOPE = np.array([[0, 0, 6, 0, 0], [1, -8, 0, 8, -1]], np.float32) / 6


@dataclasses.dataclass(frozen=True)
class Recovered:
    """
    Attributes:
        frequency: the carrier's offset in cycles per symbol.
        clock: the share by which symbols take more samples than they should.
    """

    payload: Symbols
    noise_power: float
    frequency: float
    clock: float


def recover(
    front: FrontEnd,
    stretch: Stretch,
    preamble: Preamble,
    first_weights: Symbols,
    head: Symbols,
    layout: Layout,
) -> Recovered:
    """`first_weights` are those that fit the preamble, and `head` is the preamble and header."""
    rows = stretch.conditioned(preamble.frequency / front.ratio, with_image=True)
    anchor = preamble.start - stretch.first + _ANCHOR * front.ratio
    clock = _clock(front, rows[: layout.polarisations], anchor, first_weights, layout)
    step = front.ratio * (1 + clock)
    inputs = front.inputs(rows, anchor - _ANCHOR * step, step, layout.symbols)
    frequency = preamble.frequency * (1 + clock)
    refinement = Refinement(inputs, first_weights, head, layout, frequency)
    refinement.run()
    phases = refinement.phases
    drift = (phases[-1] - phases[0]) / (2 * math.pi * (len(phases) - 1))
    return Recovered(
        layout.payload(refinement.symbols),
        refinement.noise_power,
        preamble.frequency + float(drift) / (1 + clock),
        clock,
    )


def _clock(
    front: FrontEnd, rows: Symbols, anchor: float, weights: Symbols, layout: Layout
) -> float:
    """The clock offset that best fits the pilots.

    Their errors are in proportion to a timing error only while that is small, so the fit starts
    near the preamble and takes in more of the frame as it gets better.
    """
    # The weights in order of time, and beside them their derivative.
    in_time = weights.reshape(len(weights), -1, 2, TAPS).transpose(0, 1, 3, 2).reshape(-1, 2 * TAPS)
    both = np.array([[np.convolve(row, taps) for row in in_time] for taps in _VALUE_AND_SLOPE])
    both = both.reshape(2 * len(weights), len(rows), -1)
    times, clock = layout.pilot_places - _ANCHOR, 0.0
    count = max(8, _FIRST_SPAN // layout.pilot_spacing)
    while True:
        is_whole = count >= len(times)
        stride = 1 if is_whole else max(1, count // _ROUGH_PILOTS)
        step, t, sent = (
            front.ratio * (1 + clock),
            times[:count:stride],
            layout.pilots[:, :count:stride],
        )
        windows = front.filter.at(
            rows, anchor + (t - TAPS // 2 - 1) * step, step / 2, both.shape[2]
        )
        values, slopes = np.einsum("ort,rpt->op", both, windows).reshape(2, len(sent), -1)
        products = (values * sent.conj()).sum(axis=0)
        back = phasors(-tracked(products, t, 4.0 * stride * layout.pilot_spacing)[0])
        errors, levers = sent - values * back, slopes * back * t
        # The prior keeps a few noisy pilots from throwing the estimate out of its linear range.
        prior = np.vdot(errors, errors).real / (2 * errors.size * LARGEST_CLOCK_OFFSET**2) + 1e-30
        pull = np.vdot(levers, errors).real - prior * clock
        change = float(pull / (np.vdot(levers, levers).real + prior))
        clock = min(max(clock + change, -LARGEST_CLOCK_OFFSET), LARGEST_CLOCK_OFFSET)
        is_settled = abs(change) * times[-1] < math.sqrt(prior) * LARGEST_CLOCK_OFFSET / 2
        if is_whole and (is_settled or count >= 27 * len(times)):
            return clock
        count *= 3
