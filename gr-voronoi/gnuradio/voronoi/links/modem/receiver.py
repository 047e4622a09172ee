"""Samples in, frames out."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from ...codes.ldpc import Decoding
from ...constellations.detection import Detection
from ...dsp.decisions import snr_of
from ...schemes import Scheme
from ...support.arrays import Symbols
from ...support.threads import checked_threads
from . import acquisition
from .acquisition import FrontEnd, Preamble
from .air import Air
from .header import PREAMBLE_SYMBOLS, Header, read_header
from .labels import scheme_of
from .layout import Layout, layout
from .payload import Payload
from .recovery import LARGEST_CLOCK_OFFSET, recover
from .samples import SampleStore, Stretch, Undoing

# In symbols: one search; and one for a preamble that is due, which allows for a burst's guard.
_SPAN, _DUE_SPAN = 2032, 240
# If that fails, the search goes on from this far before the end of a good frame.
_EARLY_SYMBOLS = 512


@dataclasses.dataclass(frozen=True)
class Frame:
    """A frame whose preamble and header were found.

    Attributes:
        sample: the index of the sample at which it starts.
        payload: None unless its CRC holds. `problem` then says why.
        snr_db: of the equalised payload, with every fault counted as noise. It is exact if the
            CRC holds, and else an estimate.
        frequency_offset: in symbol rates.
        clock_offset_ppm: positive if the transmitter's clock is the slower.
        symbols: the equalised payload.
    """

    sample: int
    header: Header | None
    frequency_offset: float
    payload: Payload | None = None
    problem: str = ""
    scheme: str = ""
    snr_db: float | None = None
    clock_offset_ppm: float | None = None
    symbols: Symbols | None = None


@dataclasses.dataclass(frozen=True)
class LockLost:
    """No frame followed the last one, which ended at this sample."""

    sample: int


Event = Frame | LockLost
# Yields how many samples must have come before it can go on.
_Steps = Generator[float, None, None]


def _settled(result: Future[Frame] | Frame) -> Frame:
    return result.result() if isinstance(result, Future) else result


class Receiver:
    """Its results do not depend on how the stream is cut, or on the number of threads.

    Args:
        schemes: any that a header cannot name, as they rest on a file.
    """

    def __init__(
        self,
        air: Air,
        *,
        schemes: Sequence[Scheme] = (),
        undoing: Undoing | None = None,
        threads: int = 1,
    ) -> None:
        self._air, self._schemes, self._front = air, schemes, FrontEnd(air)
        self._threads = checked_threads(threads)
        self._pool = ThreadPoolExecutor(self._threads) if self._threads > 1 else None
        self.store = SampleStore(air.polarisations, undoing)
        self._events: list[Future[Frame] | Event] = []
        self._has_ended, self._needed, self._steps = False, 0.0, self._scan()

    def push(self, samples: Symbols) -> list[Event]:
        """What these (polarisations, n) samples complete."""
        self.store.add(samples)
        return self.advance()

    def advance(self) -> list[Event]:
        """What the samples added to `store` complete."""
        while self._needed <= self.store.end:
            self._needed = next(self._steps)
        return self._taken()

    def finish(self) -> list[Event]:
        """What the end of the stream completes."""
        self._has_ended = True
        for _ in self._steps:
            pass
        if self._pool:
            self._pool.shutdown()
        return self._taken()

    def _taken(self) -> list[Event]:
        events, self._events = self._events, []
        return [event.result() if isinstance(event, Future) else event for event in events]

    def _stretch(
        self, start: float, symbols: float, slack: float = 0
    ) -> Generator[float, None, Stretch]:
        front = self._front
        stop = start + symbols * front.ratio + front.margin + slack
        yield stop + self.store.margin + 1
        return self.store.stretch(start - front.margin, stop)

    def _scan(self) -> _Steps:
        ratio = self._front.ratio
        cursor = -PREAMBLE_SYMBOLS / 8 * ratio
        while not (self._has_ended and cursor >= self.store.end):
            self.store.forget_before(cursor - self._front.margin)
            if preamble := (yield from self._search(cursor, _SPAN)):
                cursor = yield from self._follow(preamble)
            else:
                cursor += _SPAN * ratio

    def _search(self, start: float, span: int) -> Generator[float, None, Preamble | None]:
        stretch = yield from self._stretch(start, span + acquisition.SEARCH_OVERLAP)
        return self._front.search(stretch, start, span)

    def _follow(self, first: Preamble) -> Generator[float, None, float]:
        """Takes frames while each follows the one before. Returns where to search on."""
        ratio, start = self._front.ratio, first.start
        if not (found := (yield from self._frame(first))):
            return start + 2 * ratio
        while True:
            result, symbols = found
            self._events.append(result)
            inside, end = start + PREAMBLE_SYMBOLS / 2 * ratio, start + symbols * ratio
            self.store.forget_before(inside - self._front.margin)
            slack = math.ceil(LARGEST_CLOCK_OFFSET * symbols)
            due = yield from self._search(end - (slack + 16) * ratio, _DUE_SPAN + 2 * slack)
            if not (due and (found := (yield from self._frame(due)))):
                break
            # After a restart in another scheme, shorter frames may lie within one that was cut.
            if found[1] != symbols and not _settled(result).payload:
                break
            start = due.start
        self._events.append(LockLost(round(end)))
        # Samples may have been dropped, which brings the next preamble forward.
        is_good = _settled(result).payload
        return max(inside, end - _EARLY_SYMBOLS * ratio) if is_good else inside

    def _frame(
        self, preamble: Preamble
    ) -> Generator[float, None, tuple[Future[Frame] | Frame, int] | None]:
        """The frame behind a preamble and its length in symbols, or None if it has no header."""
        if abs(preamble.frequency) > acquisition.LARGEST_FREQUENCY_OFFSET:
            return None
        stretch = yield from self._stretch(preamble.start, acquisition.LONGEST_HEAD)
        weights, symbols = self._front.equalised_head(stretch, preamble)
        frame = Frame(round(preamble.start), None, preamble.frequency)
        try:
            if not (header := read_header(symbols)):
                return None
            frame = dataclasses.replace(frame, header=header)
            shape = layout(
                *(scheme_of(header.label, self._schemes), header.scheme_frames),
                *(header.pilot_spacing, len(header.label), self._air.polarisations),
            )
        except ValueError as error:
            return dataclasses.replace(frame, problem=str(error)), PREAMBLE_SYMBOLS
        slack = LARGEST_CLOCK_OFFSET * shape.symbols * self._front.ratio
        stretch = yield from self._stretch(preamble.start, shape.symbols, slack)
        is_cut = preamble.start + (shape.symbols - 1) * self._front.ratio - slack > self.store.end
        job = (frame, header, stretch, preamble, weights, shape, is_cut)
        result = self._pool.submit(self._decoded, *job) if self._pool else self._decoded(*job)
        return result, shape.symbols

    def _decoded(
        self,
        frame: Frame,
        header: Header,
        stretch: Stretch,
        preamble: Preamble,
        weights: Symbols,
        shape: Layout,
        is_cut: bool,
    ) -> Frame:
        head = header.head(shape.polarisations)
        found = recover(self._front, stretch, preamble, weights, head, shape)
        snr_db = snr_of(found.noise_power)
        bits, _ = shape.scheme._receive(found.payload, Detection.at(snr_db), Decoding())
        if payload := Payload.of(header, bits):
            # The estimate flatters by what the fits took for signal. Now the truth is known.
            errors = (found.payload - shape.scheme.encode(bits)).view(np.float32)
            snr_db = snr_of(2 * float(np.mean(errors * errors)))
        problem = "the samples end within it" if is_cut else "its CRC fails"
        return Frame(
            *(frame.sample, header, found.frequency, payload, "" if payload else problem),
            *(shape.scheme.name, snr_db, 1e6 * found.clock, found.payload),
        )
