"""A whole file as one waveform, to play once or in a loop."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...dsp.resampler import Resampler
from ...support.arrays import Symbols, checked_count
from .air import Air
from .header import known_symbols
from .payload import RECORD_BYTES, ByteQueue
from .transmitter import GUARD_SYMBOLS, Framer, Shaper

MOST_GRANULARITY = 2**20
# A loop may be this many symbols longer than it need be, if that makes the symbol rate exact.
_SPARE_SYMBOLS = 2**14


def framed(framer: Framer, pieces: Iterable[bytes]) -> Iterator[tuple[Symbols, bool]]:
    """Each frame of these bytes, and whether it is the last."""
    waiting, capacity = ByteQueue(), framer.layout.capacity
    for piece in pieces:
        waiting.add(piece)
        while len(waiting) > capacity:
            yield framer.frame(waiting.take(capacity)), False
    yield framer.frame(waiting.take(capacity), is_last=True), True


def once(framer: Framer, shaper: Shaper, pieces: Iterable[bytes]) -> Iterator[Symbols]:
    for frame, is_last in framed(framer, pieces):
        yield shaper.ending(frame) if is_last else shaper.shaped(frame)


@dataclasses.dataclass(frozen=True)
class Loop:
    """One period: whole numbers of samples and of symbols, the last of which are filler."""

    samples: int
    symbols: int
    filler: int

    @classmethod
    def of(cls, framer: Framer, air: Air, size: int, granularity: int) -> Loop:
        """For `size` bytes. Its samples per symbol are those of `air`, or the nearest it allows."""
        checked_count(granularity, "the granularity", 1, MOST_GRANULARITY)
        frames = max(1, -(-size // (framer.layout.capacity - RECORD_BYTES)))
        used, ratio = frames * framer.layout.symbols, air.samples_per_symbol
        least = used + 4 * Resampler(1, air.roll_off).reach + GUARD_SYMBOLS
        first = math.ceil(least * ratio / granularity)
        lengths = granularity * (first + np.arange(1 + int(_SPARE_SYMBOLS * ratio / granularity)))
        misses = np.abs(lengths / ratio - np.rint(lengths / ratio)).round(6)
        samples = int(lengths[misses.argmin()])
        return cls(samples, round(samples / ratio), round(samples / ratio) - used)

    def played(self, framer: Framer, shaper: Shaper, data: bytes) -> Iterator[Symbols]:
        """The period, shaped as if other periods came before and after it.

        It starts a pulse's length before the preamble, so one pass of it decodes too.
        """
        reach, ratio = shaper.lead_symbols, self.samples / self.symbols
        filler = known_symbols("filler", framer.layout.polarisations, self.filler)
        frames = (frame for frame, _ in framed(framer, [data]))
        first = next(frames)
        symbols = itertools.chain([filler[:, -3 * reach :], first], frames, [filler, first])
        skip, left = math.ceil(3 * reach * ratio), self.samples
        for samples in map(shaper.shaped, symbols):
            kept = samples[:, skip:][:, :left]
            skip, left = max(0, skip - samples.shape[1]), left - kept.shape[1]
            yield kept
