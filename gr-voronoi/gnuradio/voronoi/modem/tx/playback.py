"""A whole file as one waveform, to play once or in a loop."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...dsp.crest import NONE_KNOWN
from ...dsp.resampler import Resampler
from ...support.arrays import Array, Symbols, checked_count
from ..formats.header import known_symbols
from ..formats.known import LONG
from ..formats.plan import FramePlan
from ..transport.payload import ByteQueue, PduQueue
from ..waveform import Waveform
from .framer import Framer
from .pulse_shaper import PulseShaper

MOST_GRANULARITY = 2**20
# A loop may be this many symbols longer than it need be, if that makes the symbol rate exact.
_SPARE_SYMBOLS = 2**14


def cut(
    pieces: Iterable[bytes], capacity: int, *, as_pdus: bool = False
) -> Iterator[tuple[bytes, bool]]:
    """The records of each frame, and whether it is the last. The pieces are a stream, or PDUs."""
    waiting = PduQueue() if as_pdus else ByteQueue()
    for piece in pieces:
        waiting.add(piece)
        while len(waiting) > capacity:
            yield waiting.take(capacity), False
    is_last = False
    while not is_last:
        records = waiting.take(capacity)
        is_last = not waiting
        yield records, is_last


def framed(
    framer: Framer, pieces: Iterable[bytes], *, as_pdus: bool = False
) -> Iterator[tuple[Symbols, bool]]:
    """Each frame of one burst of these bytes, and whether it is the last."""
    for number, (records, is_last) in enumerate(cut(pieces, framer.capacity, as_pdus=as_pdus)):
        yield framer.frame(records, is_last=is_last, starts_burst=not number), is_last


def once(
    framer: Framer, shaper: PulseShaper, pieces: Iterable[bytes], *, as_pdus: bool = False
) -> Iterator[Symbols]:
    """The samples of one burst, a frame at a time."""
    for frame, is_last in framed(framer, pieces, as_pdus=as_pdus):
        yield shaped_frame(shaper, frame, framer.latest, ends_burst=is_last)


def known_places(frame: Symbols, plan: FramePlan) -> Array:
    """In a frame that may have training before it."""
    training = frame.shape[1] - plan.symbols
    return np.concatenate([np.arange(training), training + plan.known_places])


def shaped_frame(
    shaper: PulseShaper, frame: Symbols, plan: FramePlan, *, ends_burst: bool
) -> Symbols:
    known = known_places(frame, plan)
    if ends_burst:
        return shaper.ending(frame, plan.format.guard_symbols, known)
    return shaper.shaped(frame, known)


def least_filler(waveform: Waveform) -> int:
    """The symbols between the end of a loop's frames and their start."""
    return 4 * Resampler(1, waveform.roll_off).reach + LONG.guard_symbols


@dataclasses.dataclass(frozen=True)
class Loop:
    """One period: whole numbers of samples and of symbols, the last of which are filler."""

    samples: int
    symbols: int
    filler: int

    @classmethod
    def of(cls, used: int, waveform: Waveform, granularity: int) -> Loop:
        """For frames of `used` symbols, with about the samples per symbol of `waveform`."""
        checked_count(granularity, "the granularity", 1, MOST_GRANULARITY)
        ratio = waveform.samples_per_symbol
        least = used + least_filler(waveform)
        first = math.ceil(least * ratio / granularity)
        lengths = granularity * (first + np.arange(1 + int(_SPARE_SYMBOLS * ratio / granularity)))
        misses = np.abs(lengths / ratio - np.rint(lengths / ratio)).round(6)
        samples = int(lengths[misses.argmin()])
        symbols = round(samples / ratio)
        return cls(samples, symbols, filler=symbols - used)

    def played(
        self,
        framer: Framer,
        shaper: PulseShaper,
        pieces: Iterable[bytes],
        *,
        as_pdus: bool = False,
    ) -> Iterator[Symbols]:
        """The period, shaped as if other periods came before and after it.

        It starts a pulse's length before the first symbol, so one pass of it decodes too.
        """
        reach = shaper.lead_symbols
        ratio = self.samples / self.symbols
        filler = known_symbols("filler", framer.polarisations, self.filler)
        frames = (
            (frame, known_places(frame, framer.latest))
            for frame, _ in framed(framer, pieces, as_pdus=as_pdus)
        )
        first, known = next(frames)
        # At a small roll-off, a pulse is longer than a short frame.
        again = np.pad(first, ((0, 0), (0, 3 * reach)))
        before = [(filler[:, -3 * reach :], NONE_KNOWN), (first, known)]
        parts = itertools.chain(before, frames, [(filler, NONE_KNOWN), (again, known)])
        skip = math.ceil(3 * reach * ratio)
        left = self.samples
        for samples in itertools.starmap(shaper.shaped, parts):
            kept = samples[:, skip:][:, :left]
            skip = max(0, skip - samples.shape[1])
            left -= kept.shape[1]
            yield kept
