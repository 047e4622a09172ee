"""What is added to the signal: white noise, bursts of it, and tones."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..support.arrays import Symbols
from .awgn import with_noise
from .oscillators import Oscillator


class WhiteNoise:
    """Circular Gaussian noise of `power` in each sample, with a generator for each polarisation."""

    def __init__(self, generators: Sequence[np.random.Generator], power: float = 0.0) -> None:
        self.power = power
        self._taken = 0
        self._generators = generators
        self._scale = 1.0
        self._changes: collections.deque[tuple[int, float]] = collections.deque()

    def scale_from(self, sample: int, scale: float) -> None:
        """Multiply the power by this from that sample on, to follow the signal's level."""
        self._changes.append((sample, scale))

    def __call__(self, samples: Symbols) -> Symbols:
        first = 0
        while self._changes and self._changes[0][0] < self._taken + samples.shape[1]:
            sample, scale = self._changes.popleft()
            stop = max(sample - self._taken, first)
            self._add(samples[:, first:stop])
            first, self._scale = stop, scale
        self._add(samples[:, first:])
        self._taken += samples.shape[1]
        return samples

    def _add(self, samples: Symbols) -> None:
        if (power := self.power * self._scale) and samples.size:
            for row, generator in zip(samples, self._generators):
                row[:] = with_noise(row, power, generator)


def events(period: float, length: int, generator: np.random.Generator) -> Iterator[int]:
    """The first sample of an event of that length, anywhere within each period in turn."""
    start = 0.0
    while True:
        yield math.floor(start + generator.random() * (period - length))
        start += period


class Bursts:
    """Noise for `length` samples from each of `starts`."""

    def __init__(self, noise: WhiteNoise, length: int, starts: Iterator[int]) -> None:
        self._noise = noise
        self._length = length
        self._starts = starts
        self._next = next(starts)
        self._taken = 0

    def __call__(self, samples: Symbols) -> Symbols:
        while (start := self._next - self._taken) < samples.shape[1]:
            self._noise(samples[:, max(start, 0) : start + self._length])
            if start + self._length > samples.shape[1]:
                break
            self._next = next(self._starts)
        self._taken += samples.shape[1]
        return samples


class InterferingTone:
    """Adds A exp(j(2π f n + φ)), with f in cycles a sample and φ drawn at random."""

    def __init__(self, power_db: float, frequency: float, generator: np.random.Generator) -> None:
        self._amplitude = 10 ** (power_db / 20)
        self._oscillator = Oscillator(generator, frequency=frequency, phase=generator.random())

    def __call__(self, samples: Symbols) -> Symbols:
        samples += self._oscillator(np.full((1, samples.shape[1]), self._amplitude, np.complex64))
        return samples
