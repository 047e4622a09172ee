"""What undecoded symbols tell of the channel.

Near a code's threshold up to a third of the hard decisions are wrong, and they hide the very
error that is to be measured. But the coordinates lie on a grid of some spacing d, so the angle
2π (y - x) / d is known without knowing x. Its cosine has the mean exp(-2π²σ²/d²), which gives
the noise. Its sine, over that mean, is an unbiased measure of a small error, however strong
the noise: a soft decision.
"""

from __future__ import annotations

import dataclasses
import functools
import math

import numpy as np

from ..schemes import Scheme
from ..support.arrays import SNR_LIMITS_DB, Array, Symbols
from ..support.hashing import fixed_words
from ..support.jit import kernel
from ..support.simd import load, store
from .phase import sine_of_turns

# A mean cosine counts once it stands this many standard errors above zero.
_LEAST_STANDARD_ERRORS = 12
_LANES, _NONE = 16, np.empty(0, np.int64)


@dataclasses.dataclass(frozen=True)
class Grid:
    """Each symbol of a frame is its anchor plus whole multiples of the spacing in I and Q."""

    spacing: float
    anchors: Symbols


@dataclasses.dataclass(frozen=True)
class SoftDecisions:
    """
    Attributes:
        noise_power: per complex symbol.
        worth: what one soft decision tells, as a share of what a known symbol would.
        errors: each symbol's measure of y - x, times `worth`.
    """

    noise_power: float
    worth: float
    errors: Symbols


@functools.lru_cache(maxsize=16)
def grid_of(scheme: Scheme) -> Grid | None:
    """Read off two frames of the scheme's symbols. None if they lie on no grid."""
    bits = (fixed_words(2 * scheme.info_bits) >> np.uint64(63)).astype(np.uint8)
    first, second = scheme.encode(bits).reshape(2, -1)
    steps = np.abs((first - second).view(np.float32)).astype(np.float64)
    counts = np.rint(steps / steps[steps > 1e-4].min())
    spacing = float(steps @ counts / (counts @ counts))
    return Grid(spacing, first) if np.abs(steps / spacing - counts).max() < 0.01 else None


def soft_decisions(
    symbols: Symbols, grid: Grid, ignored: Array | None = None
) -> SoftDecisions | None:
    """None where the noise hides the grid.

    Args:
        symbols: (rows, n), with the grid's anchors in that shape or as one row.
        ignored: the columns that are not on the grid.
    """
    anchors = np.atleast_2d(grid.anchors).view(np.float32)
    received = symbols.view(np.float32)
    sines, skipped = np.empty_like(received), _NONE if ignored is None else ignored
    total = _sines(received, anchors, 1 / grid.spacing, skipped, sines)
    count = sines.size - 2 * len(symbols) * len(skipped)
    shortfall = max(total / count, 1e-12)
    if not 1 - shortfall > _LEAST_STANDARD_ERRORS / math.sqrt(2 * count):
        return None
    mean, exponent = 1 - shortfall, -math.log1p(-shortfall)
    worth = 4 * exponent * mean**2 / -math.expm1(-4 * exponent)
    sines *= np.float32(worth * grid.spacing / (2 * math.pi * mean))
    return SoftDecisions(exponent * (grid.spacing / math.pi) ** 2, worth, sines.view(np.complex64))


@kernel
def _sines(
    received: Array, anchors: Array, per_spacing: float, ignored: Array, sines: Array
) -> float:
    """Also gives the sum of 1 - cos. What is not a number counts as a random angle would."""
    scale, count = np.float32(per_spacing), min(received.shape[1], anchors.shape[1])
    halves, sums = np.zeros(count + _LANES, np.float32), np.zeros(_LANES, np.float32)
    for row in range(len(received)):
        y, anchor, sine = received[row], anchors[row % len(anchors)], sines[row]
        for k in range(count):
            turns = (y[k] - anchor[k]) * scale
            turns = turns if abs(turns) < np.float32(1e6) else np.float32(0.25)
            # 1 - cos is twice a squared sine, which single precision holds at any SNR.
            root = sine_of_turns(np.float32(0.5) * (turns - np.rint(turns)))
            halves[k], sine[k] = root * root, sine_of_turns(turns)
        for k in ignored:
            halves[2 * k] = halves[2 * k + 1] = sine[2 * k] = sine[2 * k + 1] = 0
        for k in range(0, count, _LANES):
            store(sums, 0, load(sums, 0) + load(halves, k))
    total = 0.0
    for part in sums:
        total += 2 * float(part)
    return total


def snr_of(noise_power: float) -> float:
    """In dB beside unit power, within the limits that receivers take."""
    low, high = SNR_LIMITS_DB
    return min(max(-10 * math.log10(max(noise_power, 1e-30)), low), high)


def estimated_snr_db(scheme: Scheme, frame: Symbols) -> float:
    """The SNR of one frame y = x + noise, with x at unit power."""
    grid = grid_of(scheme)
    if grid and (decisions := soft_decisions(frame[None], grid)):
        return snr_of(decisions.noise_power)
    # The distance to the nearest point misses strong noise, and the excess power weak noise.
    y, points = np.where(np.abs(frame) < 1e6, frame, np.complex64(0)), scheme.constellation
    distances = np.abs(y - points.modulate(points.demodulate(y))) ** 2
    # A point that noise has carried over the edge is folded to the far side, so none counts
    # for more than a few typical ones.
    nearest = float(np.minimum(distances, 10 * np.median(distances)).mean())
    powers = np.abs(y).astype(np.float64) ** 2
    excess, doubt = powers.mean() - 1, powers.std() / math.sqrt(len(y))
    return snr_of(excess if excess > nearest + 4 * doubt else nearest)
