"""The received samples that a receiver still needs."""

from __future__ import annotations

import cmath
import dataclasses
import math
from collections.abc import Callable

import numpy as np

from ...support.arrays import Array, Floats, Symbols
from ...support.jit import kernel
from ...support.optional import need

# Anything larger is taken for a fault, as NaN is, and set to zero.
_LARGEST = 1e15
_TURN_TABLE = 512


@dataclasses.dataclass(frozen=True)
class Undoing:
    """A known filter to apply first, such as the inverse of a fiber's dispersion.

    Attributes:
        response: at frequencies in cycles per sample.
        reach: the samples over which it spreads one, on each side.
    """

    response: Callable[[Floats], Array]
    reach: int


@dataclasses.dataclass(frozen=True)
class Stretch:
    """(polarisations, n) samples, of which the first has the index `first` in the stream."""

    raw: Symbols
    first: int
    undoing: Undoing | None

    def conditioned(self, frequency: float, *, with_image: bool = False) -> Symbols:
        """Without their mean, at unit power, and shifted down by `frequency` cycles per sample.

        `with_image` adds as many rows that were conjugated first. IQ imbalance and skew in the
        receiver mix a little of those into the signal, so an equaliser with both can undo them.
        """
        rows: Symbols = np.empty(
            ((1 + with_image) * len(self.raw), self.raw.shape[1]), np.complex64
        )
        _level(self.raw.view(np.float32), rows.view(np.float32))
        if self.undoing:
            fft = need("scipy.fft")
            size = fft.next_fast_len(rows.shape[1])
            response = self.undoing.response(fft.fftfreq(size)).astype(np.complex64)
            rows = np.ascontiguousarray(fft.ifft(fft.fft(rows, size) * response))
        if frequency:
            _shift(rows.view(np.float32), -2 * math.pi * frequency)
        return rows


@kernel
def _level(floats: Array, out: Array) -> None:
    rows, count = floats.shape
    means, power = np.zeros(2 * rows), 0.0
    for row in range(rows):
        # Sums run in 32 lanes, which vectorises without reordering them.
        sums, squares = np.zeros(32), np.zeros(32)
        for first in range(0, count, 32):
            run = floats[row, first : first + 32]
            for k in range(len(run)):
                sums[k] += run[k]
                squares[k] += np.float64(run[k]) * run[k]
        for k in range(32):
            means[2 * row + k % 2] += sums[k] / (count // 2)
            power += squares[k] / (count // 2 * rows)
    for mean in means:
        power -= mean * mean / rows
    scale = np.float32(power**-0.5 if power > 1e-60 else 0.0)
    for row in range(len(out)):
        source, target = floats[row % rows], out[row]
        mean_i, mean_q = np.float32(means[row % rows * 2]), np.float32(means[row % rows * 2 + 1])
        scale_q = scale if row < rows else -scale
        for k in range(count // 2):
            target[2 * k] = (source[2 * k] - mean_i) * scale
            target[2 * k + 1] = (source[2 * k + 1] - mean_q) * scale_q


@kernel
def _shift(floats: Array, rate: float) -> None:
    """Turn sample k of each row by k times `rate`."""
    steps, turn, step = np.empty(2 * _TURN_TABLE, np.float32), 1 + 0j, cmath.exp(1j * rate)
    for k in range(_TURN_TABLE):
        steps[2 * k], steps[2 * k + 1], turn = turn.real, turn.imag, turn * step
    for row in range(len(floats)):
        start = 1 + 0j
        for first in range(0, floats.shape[1], 2 * _TURN_TABLE):
            run = floats[row, first : first + 2 * _TURN_TABLE]
            a, b = np.float32(start.real), np.float32(start.imag)
            for k in range(len(run) // 2):
                c, d = (
                    a * steps[2 * k] - b * steps[2 * k + 1],
                    a * steps[2 * k + 1] + b * steps[2 * k],
                )
                i, q = run[2 * k], run[2 * k + 1]
                run[2 * k], run[2 * k + 1] = i * c - q * d, i * d + q * c
            start *= turn


@kernel
def _cleaned(floats: Array, out: Array) -> int:
    faults = 0
    for k in range(len(floats)):
        is_sound = abs(floats[k]) < np.float32(_LARGEST)
        out[k] = floats[k] if is_sound else np.float32(0)
        faults += not is_sound
    return faults


class SampleStore:
    """A stream, by index. Before its start and past its end it is zero.

    Attributes:
        end: how many samples have come.
        faults: how many I and Q values were NaN, infinite or absurd.
    """

    def __init__(self, polarisations: int, undoing: Undoing | None) -> None:
        self._undoing, self._polarisations = undoing, polarisations
        self._chunks: list[tuple[int, Symbols]] = []
        self.margin = undoing.reach if undoing else 0
        self.end = self.faults = 0

    def add(self, samples: Symbols) -> None:
        """Copies (polarisations, n) samples."""
        floats = np.require(samples, np.complex64, ["C", "W"]).view(np.float32)
        copy = np.empty_like(floats)
        self.faults += _cleaned(floats.reshape(-1), copy.reshape(-1))
        self._chunks.append((self.end, copy.view(np.complex64)))
        self.end += samples.shape[1]

    def forget_before(self, index: float) -> None:
        needed = index - self.margin - 1
        self._chunks = [
            (first, chunk) for first, chunk in self._chunks if first + chunk.shape[1] > needed
        ]

    def stretch(self, start: float, stop: float) -> Stretch:
        """From `start` to `stop`, with `margin` more on each side."""
        first, end = math.floor(start) - self.margin, math.ceil(stop) + self.margin
        raw = np.zeros((self._polarisations, end - first), np.complex64)
        for begin, chunk in self._chunks:
            low, high = max(first, begin), min(end, begin + chunk.shape[1])
            if low < high:
                raw[:, low - first : high - first] = chunk[:, low - begin : high - begin]
        return Stretch(raw, first, self._undoing)
