"""The feedback taps in a precoded frame's head, as docs/formats/precoded-frame.md defines them."""

from __future__ import annotations

import dataclasses
import functools

import numpy as np

from ...constellations.families.echoes import REACH
from ...dsp.feedback import taps_of
from ...support.arrays import Array, Floats, Symbols

# That of both kinds of frame, when they are precoded.
PRECODED_VERSION = 3
MOST_TAPS = REACH
_PART_BITS = 6
STEPS = 2 ** (_PART_BITS - 1)
# Neither the filter nor its inverse may raise white noise by over 30 dB. So no header can make the
# receiver's numbers overflow.
_GREATEST_GAIN = 1000.0
_FREQUENCIES = 512


@dataclasses.dataclass(frozen=True)
class Feedback:
    """A feedback filter, as a frame carries it.

    Attributes:
        parts: the real and imaginary part of each reflection coefficient in turn, times 32.
    """

    parts: tuple[int, ...]

    @classmethod
    def unpacked(cls, message: bytes, count: int) -> Feedback:
        """Of so many taps. Raises ValueError if no transmitter may send them."""
        bits = np.unpackbits(np.frombuffer(message, np.uint8))[: 2 * _PART_BITS * count]
        parts = np.packbits(bits.reshape(-1, _PART_BITS), axis=1).view(np.int8) >> 8 - _PART_BITS
        feedback = cls(tuple(parts[:, 0].tolist()))
        if not feedback.is_usable:
            raise ValueError("its feedback filter is unstable, or has too great a gain")
        return feedback

    def packed(self) -> bytes:
        octets = np.array(self.parts, np.int8).view(np.uint8)[:, None]
        return np.packbits(np.unpackbits(octets, axis=1)[:, -_PART_BITS:]).tobytes()

    @property
    def count(self) -> int:
        return len(self.parts) // 2

    @property
    def _coefficients(self) -> Array:
        return (np.array(self.parts, np.float64) / STEPS).view(complex)

    @functools.cached_property
    def taps(self) -> Symbols:
        """b(1), b(2), ..."""
        return taps_of(self._coefficients).astype(np.complex64)

    @functools.cached_property
    def colour(self) -> Floats:
        """The spectrum of the noise that it whitens over its mean, in the order of an FFT."""
        powers = np.abs(np.fft.fft([1, *self.taps], _FREQUENCIES)) ** -2
        return powers / powers.mean()

    @property
    def is_usable(self) -> bool:
        shares = (1 - np.abs(self._coefficients) ** 2).clip(0)
        gain = 1 + np.sum(np.abs(self.taps) ** 2)
        return bool(np.prod(shares) * _GREATEST_GAIN >= 1 and gain <= _GREATEST_GAIN)


def packed_bytes(count: int) -> int:
    """Of so many taps."""
    return -(-2 * _PART_BITS * count // 8)
