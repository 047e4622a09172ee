"""Blocks that deal bits out to the levels of a multilevel code, and collect them again."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..support.arrays import Bits
from .base import FramedBlock, bit_port
from .codes import frame_length

_MOST_LEVELS = 32


def level_sizes(sizes: Sequence[int]) -> list[int]:
    if np.ndim(sizes) != 1 or not 1 <= len(sizes) <= _MOST_LEVELS:
        raise ValueError(
            f"sizes must list the bits of 1 to {_MOST_LEVELS} levels, as in (8, 16), not {sizes!r}"
        )
    checked = [frame_length(size) for size in sizes]
    frame_length(sum(checked))
    return checked


class split_levels(FramedBlock):
    """Sends `sizes[0]` bits to output 0, the next `sizes[1]` to output 1, and so on in turn.

    A last partial round is padded with zeros.
    """

    def __init__(self, sizes: Sequence[int]) -> None:
        self._sizes = level_sizes(sizes)
        super().__init__(
            [bit_port(sum(self._sizes))], [bit_port(size) for size in self._sizes], pad=True
        )

    def _process(self, bits: Bits) -> list[Bits]:
        return np.split(bits.reshape(-1, sum(self._sizes)), np.cumsum(self._sizes)[:-1], axis=1)


class merge_levels(FramedBlock):
    """Takes `sizes[0]` bits from input 0, then `sizes[1]` from input 1, and so on in turn."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self._sizes = level_sizes(sizes)
        super().__init__(
            [bit_port(size) for size in self._sizes], [bit_port(sum(self._sizes))], pad=False
        )

    def _process(self, *levels: Bits) -> Bits:
        return np.hstack([bits.reshape(-1, size) for bits, size in zip(levels, self._sizes)])
