"""From the samples of one frame to its symbols, at unit gain and in phase.

Nothing is carried from frame to frame. So a burst is received as well as a stream, a fault
costs only the frames that it touches, and frames can be worked on side by side.
"""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ...support.arrays import Floats, Symbols
from ...support.jit import kernel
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
# How much less each farther pilot counts for the phase.
_PHASE_DECAY = 0.78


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
    times, clock = layout.pilot_places - _ANCHOR, 0.0
    count = max(8, _FIRST_SPAN // layout.pilot_spacing)
    while True:
        is_whole = count >= len(times)
        stride = 1 if is_whole else max(1, count // _ROUGH_PILOTS)
        step, taken = front.ratio * (1 + clock), times[:count:stride]
        starts = taken * step + (anchor - (TAPS // 2 + 1) * step)
        windows = front.filter.at(rows, starts, step / 2, 2 * TAPS + 4)
        noise, pull, leverage = _timing_sums(windows, weights, layout.pilots, times, stride)
        # The prior keeps a few noisy pilots from throwing the estimate out of its linear range.
        prior = noise / (2 * LARGEST_CLOCK_OFFSET**2) + 1e-30
        change = (pull - prior * clock) / (leverage + prior)
        clock = min(max(clock + change, -LARGEST_CLOCK_OFFSET), LARGEST_CLOCK_OFFSET)
        is_settled = abs(change) * times[-1] < math.sqrt(noise / 8)
        if is_whole and (is_settled or count >= 27 * len(times)):
            return clock
        count *= 3


@kernel
def _timing_sums(
    windows: Symbols, weights: Symbols, pilots: Symbols, times: Floats, stride: int
) -> tuple[float, float, float]:
    """The errors' power, their sum along their change with the clock, and that change's energy.

    `windows` hold each `stride`-th pilot's samples, with two more at each end for the derivative.
    """
    count = windows.shape[1]
    # Each is turned back by its pilot, so that it should be 1 but for the carrier's phase.
    values = np.zeros((2, len(weights), count), np.complex128)
    for output in range(len(weights)):
        for k in range(count):
            value = slope = np.complex64(0)
            for row in range(len(windows)):
                for i in range(2 * TAPS):
                    near = windows[row, k, i + 3] - windows[row, k, i + 1]
                    far = windows[row, k, i + 4] - windows[row, k, i]
                    weight = weights[output, 2 * row + i % 2, i // 2]
                    value += weight * windows[row, k, i + 2]
                    slope += weight * (np.float32(4 / 3) * near - np.float32(1 / 6) * far)
            back = pilots[output, k * stride].conjugate()
            values[0, output, k] = value * back
            values[1, output, k] = slope * back * times[k * stride]
    # The phase is that of the neighbours, each turned by the mean step between pilots.
    totals, step = np.zeros(count, np.complex128), 1e-30 + 0j
    for k in range(count):
        for output in range(len(weights)):
            totals[k] += values[0, output, k]
        step += totals[k] * totals[k - 1].conjugate() if k else 0j
    step *= _PHASE_DECAY / abs(step)
    earlier, later = totals.copy(), 0j
    for k in range(1, count):
        earlier[k] += step * earlier[k - 1]
    noise = pull = leverage = 0.0
    for k in range(count - 1, -1, -1):
        mean = earlier[k] + later
        back = mean.conjugate() * (mean.real * mean.real + mean.imag * mean.imag + 1e-60) ** -0.5
        later = step.conjugate() * (later + totals[k])
        for output in range(len(weights)):
            error, lever = 1 - values[0, output, k] * back, values[1, output, k] * back
            noise += (error * error.conjugate()).real
            pull += (error * lever.conjugate()).real
            leverage += (lever * lever.conjugate()).real
    return noise / (count * len(weights)), pull, leverage
