"""Samples in, frames out."""

from __future__ import annotations

import collections
import dataclasses
import math
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from ...dsp.dispersion import Dispersion
from ...dsp.mixer import Mixer
from ...schemes import Scheme
from ...support.arrays import Symbols
from ...support.threads import checked_threads
from ..waveform import Waveform
from .buffer import SampleBuffer
from .cursor import Cursor, Found
from .decoder import Judge
from .front_end import USUAL_REACH, FrontEnd
from .reader import Progress, read_frames
from .reports import Event
from .scanner import DispersionSetting, Scan, Scanner, Wait

# The search starts this many symbols before the stream, whose first preamble may lack a few.
_LEAD_SYMBOLS = 32
# Batches under way for each thread, so that none stands idle while the caller reads one itself.
_BATCHES_PER_THREAD = 2
# A batch is closed at this many symbols, which hides the cost of Python as in `Scheme.decode`.
_BATCH_SYMBOLS = 2**17
# Or at this many packets, whose objects then stay in the cache and die young.
_BATCH_FRAMES = 16
# A change of estimate wastes the rest of a batch. So it grows by a frame for every so many that
# have left the estimate as it was.
_STEADY_FRAMES = 3


class _Started(NamedTuple):
    """A frame that is being read.

    Attributes:
        events: those that come before it.
        guess: the cursor from which the scan has gone on, or None if it waits for the outcome.
    """

    events: list[Event]
    found: Found
    guess: Cursor | None


@dataclasses.dataclass
class _Batch:
    """Consecutive frames that one thread reads together.

    Attributes:
        job: its place in the pool, if it has one.
        progress: once the calling thread has read it.
    """

    frames: list[_Started]
    job: Future[Progress] | None = None
    progress: Progress | None = None

    def read(self) -> Progress:
        return read_frames([frame.found.reading for frame in self.frames])


class Receiver:
    """Its results do not depend on how the stream is cut, or on the number of threads.

    Each frame starts from the estimate that the one before left. On a steady channel that is the
    same estimate, so threads read on ahead with it. Where a frame changes it, their work is redone.

    Args:
        schemes: any that a header cannot name, as they rest on a file.
        dispersion: to undo, or "auto" to measure it.
        reach: the symbols to each side within which it looks for echoes.
        judge: for simulations, whose payloads are random bits with no CRC. A frame is then good if
            its decoders converge and the judge agrees, and has no `payload` and no `problem`.
        keeps_details: give each frame what a plot of it needs.
    """

    def __init__(
        self,
        waveform: Waveform,
        *,
        schemes: Sequence[Scheme] = (),
        dispersion: DispersionSetting = None,
        reach: int = USUAL_REACH,
        threads: int = 1,
        judge: Judge | None = None,
        keeps_details: bool = False,
    ) -> None:
        self._threads = checked_threads(threads)
        # The calling thread is one of them. A further one would only compete for the GIL.
        self._pool = ThreadPoolExecutor(self._threads - 1) if self._threads > 1 else None
        self.buffer = SampleBuffer(waveform.polarisations)
        # A real signal's image is left to the matched filter.
        self._mixer = Mixer(-waveform.carrier.cycles_per_sample) if waveform.carrier else None
        self._scanner = Scanner(
            front=FrontEnd(waveform, reach),
            buffer=self.buffer,
            schemes=schemes,
            dispersion=dispersion,
            judge=judge,
            keeps_details=keeps_details,
        )
        self._batches: collections.deque[_Batch] = collections.deque()
        self._steady_frames = 0
        known = dispersion if isinstance(dispersion, Dispersion) else None
        self._scan_from(Cursor(-_LEAD_SYMBOLS * waveform.samples_per_symbol, known))

    def push(self, samples: Symbols, *, may_lag: bool = False) -> list[Event]:
        """What these (polarisations, n) samples complete.

        Args:
            may_lag: more samples or `finish` will follow at once. Threads then work on meanwhile,
                and their frames come with a later call.
        """
        self.buffer.add(self._mixer.mixed(samples) if self._mixer else samples)
        return self._advance(may_lag)

    def finish(self) -> list[Event]:
        """What the end of the stream completes."""
        self._scanner.has_ended = True
        events = self._advance(may_lag=False)
        if self._pool:
            self._pool.shutdown()
        return events

    def _scan_from(self, cursor: Cursor | None) -> None:
        self._scan: Scan[Found | None] | None = self._scanner.scan(cursor) if cursor else None
        self._wait = Wait(-math.inf, -math.inf)
        self._ahead: list[Event] = []

    def _advance(self, may_lag: bool) -> list[Event]:
        events: list[Event] = []
        while True:
            is_starved = self._scan_on()
            if not self._batches:
                events += self._ahead
                self._ahead = []
                self.buffer.forget_before(self._wait.since)
                return events
            if is_starved and may_lag and self._pool:
                # If the first of them fails, the scan starts again from within it.
                self.buffer.forget_before(self._batches[0].frames[0].found.since)
                return events
            events += self._settle(self._batches.popleft())

    def _scan_on(self) -> bool:
        """Start as many batches as there is room for. Returns whether samples ran out first."""
        pool = self._pool if self._steady_frames else None
        room = self._threads * _BATCHES_PER_THREAD if pool else 1
        while len(self._batches) < room and (frames := self._next_frames()):
            batch = _Batch(frames)
            batch.job = pool.submit(batch.read) if pool else None
            self._batches.append(batch)
        return self._scan is not None and len(self._batches) < room

    def _next_frames(self) -> list[_Started]:
        """Up to a batch of them."""
        frames: list[_Started] = []
        symbols = 0
        most = min(1 + self._steady_frames // _STEADY_FRAMES, _BATCH_FRAMES)
        while len(frames) < most and symbols < _BATCH_SYMBOLS and (found := self._next_found()):
            guess = found.if_unchanged()
            frames.append(_Started(self._ahead, found, guess))
            symbols += found.reading.plan.symbols * found.reading.plan.polarisations
            self._scan_from(guess)
        return frames

    def _next_found(self) -> Found | None:
        """None if the scan is over, or waits for samples or for an outcome."""
        while self._scan and (self._wait.until <= self.buffer.end or self._scanner.has_ended):
            try:
                step = next(self._scan)
            except StopIteration as end:
                self._scan = None
                found: Found | None = end.value
                return found
            if isinstance(step, Wait):
                self._wait = step
            else:
                self._ahead.append(step)
        return None

    def _progress(self, batch: _Batch) -> Progress:
        """Rather than wait for it, this thread reads the batches that no other has begun."""
        for each in (batch, *self._batches):
            if batch.progress or (batch.job and batch.job.done()):
                break
            if not each.progress and (not each.job or each.job.cancel()):
                each.progress = each.read()
        if batch.progress:
            return batch.progress
        assert batch.job
        return batch.job.result()

    def _settle(self, batch: _Batch) -> list[Event]:
        events: list[Event] = []
        progress = self._progress(batch)
        for index, (started, outcome) in enumerate(zip(batch.frames, progress.outcomes())):
            events += [*started.events, outcome.frame]
            if not (started.guess and index < len(progress.unchanged)):
                # A first estimate is likely to hold. One that has just failed or changed is not.
                self._steady_frames = int(outcome.frame.ok and started.guess is None)
                for wasted in self._batches:
                    if wasted.job:
                        wasted.job.cancel()
                self._batches.clear()
                self._scan_from(started.found.after(outcome))
                break
            self._steady_frames += 1
        return events
