"""Bit errors counted frame by frame, and what can be concluded from them."""

from __future__ import annotations

import dataclasses
import math

from ..schemes import Scheme
from ..schemes.outer import OuterScheme
from ..support.optional import need

# Fewer frames say too little about how errors vary from one to the next.
_FEWEST_FRAMES = 10


def expected_burst(scheme: Scheme) -> float:
    """Bit errors to allow for in a frame that fails to decode, before any has been seen.

    It is half the error rate that the strongest code could correct at capacity.
    """
    if scheme._recipe.kind == "pas":  # Its matcher turns one error into random bits.
        return scheme.info_bits / 2
    rates = [level.code.k / level.code.n for level in scheme.levels if level.code]
    if not rates:
        return scheme._outer.errors + 1.0 if isinstance(scheme, OuterScheme) else 0.0
    entropy = need("scipy.special").entr
    correctable = need("scipy.optimize").brentq(
        lambda p: (entropy(p) + entropy(1 - p)) / math.log(2) - (1 - min(rates)), 0, 0.5
    )
    return correctable / 2 * scheme.info_bits / codewords_per_frame(scheme)


def codewords_per_frame(scheme: Scheme) -> int:
    """On the level that has fewest; 1 with no code."""
    return min(
        (level.info_bits // level.code.k for level in scheme.levels if level.code), default=1
    )


@dataclasses.dataclass
class Tally:
    """Frames are independent, but the errors within one are not. So the frame is the sample.

    Attributes:
        burst: from `expected_burst`.
        failed_frames: those in which a decoder did not converge.
        squares, worst: the sum of squares and the largest of the frames' error counts.
    """

    frame_bits: int
    burst: float
    frames: int = 0
    errors: int = 0
    frame_errors: int = 0
    failed_frames: int = 0
    squares: int = 0
    worst: int = 0

    def add(self, errors: int, has_failed: bool) -> None:
        self.frames += 1
        self.errors += errors
        self.frame_errors += errors > 0
        self.failed_frames += has_failed
        self.squares += errors**2
        self.worst = max(self.worst, errors)

    @property
    def ber(self) -> float:
        return self.errors / (self.frames * self.frame_bits)

    def of(self, unit: str) -> Tally:
        """Itself for "bit". For "frame" each frame counts as one bit, so `ber` is their rate."""
        wrong = self.frame_errors
        return self if unit == "bit" else Tally(1, 0, self.frames, wrong, wrong, 0, wrong, 1)

    @property
    def _variance(self) -> float:
        """Of the total count."""
        mean = self.errors / self.frames
        spread = (
            (self.squares - self.errors * mean) * self.frames / (self.frames - 1)
            if self.frames > 1
            else mean**2
        )
        # If every frame failed, the next may still decode.
        return max(spread, self.errors) + mean**2 * (self.failed_frames == self.frames)

    @property
    def _next_burst(self) -> float:
        """How much one more bad frame could add."""
        return max(
            self.worst - self.errors / self.frames, 1, 0 if self.failed_frames else self.burst
        )

    def amounts_to(self, independent_errors: int) -> bool:
        """Whether the count is as precise as that many independent errors would be."""
        wanted = independent_errors * (self._variance + self._next_burst**2)
        return self.frames >= _FEWEST_FRAMES and self.errors**2 >= wanted

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """For the bit error rate: a gamma distribution with the count's mean and variance.

        The upper end adds one more burst, as Fay and Feuer do for a weighted sum of counts. For
        independent errors this is the exact Poisson interval.
        """
        special, level = need("scipy.special"), (1 + confidence) / 2
        # Student's widening, since the variance is itself estimated.
        variance = (
            self._variance
            * (special.stdtrit(max(self.frames - 1, 1), level) / special.ndtri(level)) ** 2
        )

        def quantile(mean: float, variance: float, level: float) -> float:
            count = (
                special.gammaincinv(mean**2 / variance, level) * variance / mean if mean else 0.0
            )
            return min(float(count) / (self.frames * self.frame_bits), 1.0)

        extra = self._next_burst
        return quantile(self.errors, variance, 1 - level), quantile(
            self.errors + extra, variance + extra**2, level
        )

    def side_of(self, target: float) -> int:
        """1 if the error rate is surely above `target`, -1 if surely below, and otherwise 0."""
        if self.frames < _FEWEST_FRAMES:
            return 0
        # Stricter than the 95 % that is reported, because this is asked after every frame.
        low, high = self.interval(0.99)
        return (low > target) - (high < target)
