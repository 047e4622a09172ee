"""What the beam search minimises: the peaks of the waveform, or the swings of its energy.

Lengths are in cells, so a coordinate lies from -2 to 2, and square QAM of the same rate from -1
to 1. Each survivor has a *memory*, a row of floats with all that its past adds to later costs.
A symbol is one of `BRANCHES`, in groups of four that a survivor may choose from. `values` holds I
on each branch, and then Q.
"""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import numpy as np

from ...support import simd
from ...support.arrays import Singles
from ...support.jit import inlined
from ...support.lanes import four_sums, load_four, total
from ...support.pulse import pulse

COSTS = ("energy", "peak", "steady")
# Where a wider beam starts to gain little; docs/trellis.md has the figures. The least energy needs
# a beam only to precode.
DEFAULT_BEAMS = {"energy": 64, "peak": 8, "steady": 32}

BRANCHES = 16
# The waveform is judged in a window of one vector, which ends at the newest symbol, and remembered
# for two. With 2 samples a symbol peaks slip between them; with 4 the window is too short.
WINDOW = simd.LANES[32]
OVERSAMPLING = 3
_KEPT = 2 * WINDOW
# One polarisation's memory is I and then Q, each with zeros behind it to shift in.
_RAIL = _KEPT + WINDOW
_WAVEFORM = 2 * _RAIL
# Where each part of a peak cost's table starts. The samples that leave the window in one step
# are weighed in a vector of four lanes.
_TAPS, _LEAVING = 0, 3 * WINDOW
_LIMIT, _STEEPNESS, _BOUND = range(_LEAVING + 4, _LEAVING + 7)
# What a peak cost bounds: the envelope, I and Q, or I and Q of a region that is sent turned by 45°.
CIRCLE, SQUARE, DIAMOND = range(3)

# These give the least amplifier that keeps the next channel 45 dB down; the optimum is flat.
PEAK_LIMIT, PEAK_STEEPNESS = 1.4, 100.0
# These give the least full scale of a converter, with the mean power that the scale is pinned to.
RAIL_LIMIT, RAIL_STEEPNESS = 0.95, 35.0
# These give the least noise after one span of 100 km, at its best launch power.
STEADY_WEIGHT, STEADY_KEEP, STEADY_MEAN = 1.0, 0.8, 0.5


@dataclasses.dataclass(frozen=True, eq=False)
class Cost:
    """
    Attributes:
        table: its constants, as its two kernels read them.
        memory: floats for each survivor.
        waveforms: one for each polarisation, or none if it looks at the symbols only.
    """

    table: Singles
    memory: int
    waveforms: int


@functools.lru_cache(maxsize=8)
def peak_cost(roll_off: float, polarisations: int, bound: int = CIRCLE) -> Cost:
    """Σ |x|² over symbols + steepness Σ max(|w|² - limit, 0)² over samples w of the waveform.

    Unless the bound is a circle, the greater of I and Q stands in for w. Each polarisation has its
    own waveform, and a pulse starts where the window does. For trellis shaping of peaks see
    Tanahashi and Ochiai, "Near Constant Envelope Trellis Shaping for PSK Signaling".
    """
    times = (np.arange(_KEPT + OVERSAMPLING) - (WINDOW - 1)) / OVERSAMPLING
    table = np.zeros(_BOUND + 1, np.float32)
    # Rounded, since the last bits of a sine differ between libraries.
    table[_TAPS : _TAPS + len(times)] = pulse(times, roll_off).round(4)
    table[_LIMIT] = PEAK_LIMIT if bound == CIRCLE else RAIL_LIMIT
    table[_STEEPNESS] = PEAK_STEEPNESS if bound == CIRCLE else RAIL_STEEPNESS
    table[_BOUND] = bound
    table[_LEAVING : _LEAVING + OVERSAMPLING] = table[_STEEPNESS]
    return Cost(table, polarisations * _WAVEFORM, polarisations)


def steady_cost(weight: float = STEADY_WEIGHT) -> Cost:
    """Σ |x|² + weight e² over symbols, where e = keep e' + |x|² - mean, and e' is the last e."""
    return Cost(np.array([weight, STEADY_KEEP, STEADY_MEAN], np.float32), 1, 0)


@inlined
def _squared_excess(table: Singles, i: Any, q: Any) -> Any:
    if table[_BOUND] == CIRCLE:
        margin = i * i - table[_LIMIT] + q * q
    elif table[_BOUND] == SQUARE:
        margin = simd.maximum(i * i, q * q) - table[_LIMIT]
    else:
        both = simd.absolute(i) + simd.absolute(q)
        margin = both * both * np.float32(0.5) - table[_LIMIT]
    excess = simd.maximum(margin, np.float32(0))
    return excess * excess


@inlined
def peak_scores(table: Singles, memory: Singles, at: int, values: Singles, first: int) -> Any:
    """The cost of the peaks in the window, after each of the four branches from `first` on."""
    taps = simd.load(table, _TAPS)
    i = simd.load(memory, at)
    q = simd.load(memory, at + _RAIL)
    # The first two branches share their I, and so do the last two.
    one = i + taps * values[np.uint64(first)]
    other = i + taps * values[np.uint64(first + 2)]
    sums = four_sums(
        _squared_excess(table, one, q + taps * values[np.uint64(BRANCHES + first)]),
        _squared_excess(table, one, q + taps * values[np.uint64(BRANCHES + first + 1)]),
        _squared_excess(table, other, q + taps * values[np.uint64(BRANCHES + first + 2)]),
        _squared_excess(table, other, q + taps * values[np.uint64(BRANCHES + first + 3)]),
    )
    return sums * table[_STEEPNESS]


@inlined
def peak_advance(
    table: Singles,
    memory: Singles,
    old: int,
    new: int,
    i: np.float32,
    q: np.float32,
    polarisations: int,
) -> Any:
    """Write the memory after the symbol (i, q), and give the cost of what leaves the window.

    The polarisation whose turn is next comes first in a memory.
    """
    taps = load_four(table, _TAPS)
    leaving = load_four(memory, old) + taps * i
    costs = _squared_excess(table, leaving, load_four(memory, old + _RAIL) + taps * q)
    own = new + (polarisations - 1) * _WAVEFORM
    for lane in range(0, _KEPT, WINDOW):
        later = lane + OVERSAMPLING
        tail = simd.load(table, _TAPS + later)
        simd.store(memory, own + lane, simd.load(memory, old + later) + tail * i)
        simd.store(memory, own + _RAIL + lane, simd.load(memory, old + _RAIL + later) + tail * q)
    if polarisations == 2:
        for lane in (0, WINDOW, _RAIL, _RAIL + WINDOW):
            simd.store(memory, new + lane, simd.load(memory, old + _WAVEFORM + lane))
    return total(costs * load_four(table, _LEAVING))


@inlined
def steady_scores(table: Singles, memory: Singles, at: int, energies: Any) -> Any:
    """The cost of the running excess, after a symbol of each of four energies."""
    excess = energies + (table[1] * memory[np.uint64(at)] - table[2])
    return excess * excess * table[0]


@inlined
def steady_advance(table: Singles, memory: Singles, old: int, new: int, energy: np.float32) -> Any:
    """Write the memory after a symbol of that energy, and give the cost of its excess."""
    excess = energy + (table[1] * memory[np.uint64(old)] - table[2])
    # Silence, as before a stream, is no shortfall to make up for.
    memory[np.uint64(new)] = excess if energy else np.float32(0)
    return excess * excess * table[0]
