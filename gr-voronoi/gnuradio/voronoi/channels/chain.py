"""A channel as a chain of effects on a stream of samples."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Sequence

import numpy as np

from ..support.arrays import Symbols, checked_count, noise_power
from .noise import WhiteNoise

# Takes the next (polarisations, n) samples, which it may overwrite, and gives those that are
# complete. What it gives in all does not depend on how the stream is cut.
Effect = Callable[[Symbols], Symbols]

_PIECE = 2**14  # Samples that go through the chain together, and stay in the CPU's cache.


class Draws:
    """A generator for each named effect, so that turning one on leaves the others' draws alone."""

    def __init__(self, seed: int | None) -> None:
        checked = None if seed is None else checked_count(seed, "a seed", 0, 2**64 - 1)
        self._entropy = np.random.SeedSequence(checked).entropy

    def of(self, effect: str) -> np.random.Generator:
        key = (zlib.crc32(effect.encode()),)
        seeds = np.random.SeedSequence(self._entropy, spawn_key=key)
        return np.random.Generator(np.random.SFC64(seeds))  # The quickest that numpy has.


def through(effects: Sequence[Effect], samples: Symbols) -> Symbols:
    """What the effects give for these samples, which are left as they were."""
    pieces: list[Symbols] = [np.empty((len(samples), 0), np.complex64)]
    for start in range(0, samples.shape[1], _PIECE):
        piece = np.array(samples[:, start : start + _PIECE], np.complex64, order="C")
        for effect in effects:
            piece = effect(piece)
        pieces.append(piece)
    return np.hstack(pieces)


class SampleChannel:
    """Carries a stream. The output does not depend, even in its last bit, on how that is cut.

    Args:
        noise: the one of `effects` that the SNR sets. The signal has unit power there.
        samples_per_symbol: of the output.
        step: input samples for each output sample.
        delay, tail: in input samples, of the direct path and of the longest one.
    """

    def __init__(
        self,
        effects: Sequence[Effect],
        *,
        noise: WhiteNoise,
        polarisations: int,
        samples_per_symbol: float,
        step: float,
        delay: float,
        tail: float,
    ) -> None:
        self.polarisations = polarisations
        self.samples_per_symbol = samples_per_symbol
        self._effects = effects
        self._noise = noise
        self._step = step
        self._delay = delay
        self._tail = tail
        self._taken = self._given = 0

    def set_snr_db(self, snr_db: float | None) -> None:
        """Es/N0 from here on. None is no noise."""
        self._noise.power = 0 if snr_db is None else self.samples_per_symbol * noise_power(snr_db)

    def follow_level(self, index: int, change_db: float) -> None:
        """The input is so much stronger than was set, from that sample on. The noise follows it."""
        self._noise.scale_from(round(self.place(index)), 10 ** (change_db / 10))

    def place(self, index: float) -> float:
        """Where in the output an input sample arrives, by the direct path."""
        return (index + self._delay) / self._step

    def push(self, samples: Symbols) -> Symbols:
        """The output that these (polarisations, n) samples complete. Filters hold some back."""
        if samples.ndim != 2 or len(samples) != self.polarisations:
            raise ValueError(
                f"the channel takes samples of shape ({self.polarisations}, n), not {samples.shape}"
            )
        if not np.isfinite(samples).all():
            raise ValueError("the input holds NaN or infinity, which would spread to other samples")
        output = through(self._effects, samples)
        self._taken += samples.shape[1]
        self._given += output.shape[1]
        return output

    def finish(self) -> Symbols:
        """The rest of the output, until the last input has arrived by the longest path."""
        total = math.ceil((self._taken + self._tail) / self._step) if self._taken else 0
        missing = max(0, total - self._given)
        silence = np.zeros((self.polarisations, 1024), np.complex64)
        pieces = [silence[:, :0]]
        while self._given < total:
            pieces.append(self.push(silence))
        return np.hstack(pieces)[:, :missing]

    def carry(self, samples: Symbols) -> Symbols:
        """The whole output for a whole stream."""
        return np.hstack([self.push(samples), self.finish()])
