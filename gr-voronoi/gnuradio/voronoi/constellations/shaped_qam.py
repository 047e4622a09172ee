"""Square QAM whose inner points are sent more often than its outer ones."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ..support.arrays import Array, Floats, Symbols
from .detection import Detection
from .grid import CosetView
from .qam import SquareQam


class ShapedQam(SquareQam):
    """Has unit power, and gives LLRs and decisions, under a Maxwell-Boltzmann law.

    Args:
        counts: how often each coordinate has the amplitude 1/2, 3/2 and so on, in spacings.
        decay: the ν of the law exp(-ν x²) that they follow.
    """

    def __init__(self, counts: Array, decay: float) -> None:
        super().__init__((2 * len(counts)) ** 2)
        self._probabilities: Floats = np.concatenate([counts[::-1], counts]) / (2 * counts.sum())
        self._decay = decay
        odd = 2 * np.arange(len(counts)) + 1
        self._power = int((counts * odd**2).sum()) / int(2 * counts.sum())
        self.name += f" shaped to {self._entropy():.2f} bit"

    def _entropy(self, planes: int = 8) -> float:
        """In bits per symbol, of that many low bits of each coordinate's number."""
        shares = np.bincount(np.arange(self._side) % 2**planes, self._probabilities)
        return float(-2 * shares[shares > 0] @ np.log2(shares[shares > 0]))

    @property
    def _spacing(self) -> float:
        return math.sqrt(1 / self._power)

    def _drawn(self, fractions: Floats) -> Symbols:
        """Independent symbols under the law, each from two uniform numbers below 1."""
        numbers = np.searchsorted(np.cumsum(self._probabilities)[:-1], fractions, "right")
        places = (numbers - (self._side - 1) / 2) * self._spacing
        return places.astype(np.float32).view(np.complex64)

    def _view(self, symbols: Symbols, low: Array, shift: int, detection: Detection) -> CosetView:
        # The prior times the noise's density is a narrower Gaussian about a smaller sample.
        shrink = 1 / (1 + self._decay * self._power * detection.noise_power)
        shrunk = (symbols.view(np.float32) * np.float32(shrink)).view(np.complex64)
        quieter = dataclasses.replace(detection, noise_power=shrink * detection.noise_power)
        return super()._view(shrunk, low, shift, quieter)
