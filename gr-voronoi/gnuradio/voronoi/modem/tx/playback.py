"""A whole file as one waveform, to play once or in a loop."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...dsp.resampler import Resampler
from ...support.arrays import Symbols, checked_count
from ..formats.header import known_symbols
from ..formats.known import LONG
from ..formats.plan import FramePlan
from ..transport.payload import ByteQueue, PduQueue
from ..waveform import Waveform
from .backoff import bearable_error
from .crest_stage import NO_CARE, Care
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


def care_for(frame: Symbols, plan: FramePlan) -> Care:
    """The frame may have training before it."""
    training = frame.shape[1] - plan.symbols
    known = np.concatenate([np.arange(training), training + plan.known_places])
    return Care(known, bearable_error(plan.scheme))


def shaped_frame(
    shaper: PulseShaper, frame: Symbols, plan: FramePlan, *, ends_burst: bool
) -> Symbols:
    care = care_for(frame, plan)
    if ends_burst:
        return shaper.ending(frame, plan.format.guard_symbols, care)
    return shaper.shaped(frame, care)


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
            (frame, care_for(frame, framer.latest))
            for frame, _ in framed(framer, pieces, as_pdus=as_pdus)
        )
        first, care = next(frames)
        # At a small roll-off, a pulse is longer than a short frame.
        again = np.pad(first, ((0, 0), (0, 3 * reach)))
        before = [(filler[:, -3 * reach :], NO_CARE), (first, care)]
        parts = itertools.chain(before, frames, [(filler, NO_CARE), (again, care)])
        skip = math.ceil(3 * reach * ratio)
        left = self.samples
        for samples in itertools.starmap(shaper.shaped, parts):
            kept = samples[:, skip:][:, :left]
            skip = max(0, skip - samples.shape[1])
            left -= kept.shape[1]
            yield kept
