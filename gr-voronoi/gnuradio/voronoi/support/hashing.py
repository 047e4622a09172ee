"""Pseudo-random numbers that are part of the waveform, and so may never change."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray


def fixed_words(count: int, start: int = 0) -> NDArray[np.uint64]:
    """Outputs `start` onward of the SplitMix64 generator with seed 0.

    Pure integer arithmetic: the same on every CPU and in every numpy version.

    >>> hex(fixed_words(1)[0])
    '0xe220a8397b1dcdaf'
    """
    words = np.arange(start + 1, start + count + 1, dtype=np.uint64)
    words *= np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        words ^= words >> np.uint64(shift)
        words *= np.uint64(factor)
    words ^= words >> np.uint64(31)
    return words
