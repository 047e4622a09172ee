"""Finding a reference's frames in a capture, and demodulating those that the receiver cannot.

The modem's receiver goes first. Its frames lead to their neighbours, at the distances that the
reference gives. A frame whose header cannot be read is recognised by its first symbols.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..dsp.dispersion import Dispersion, estimated_dispersion
from ..modem.formats.frame_format import FrameFormat
from ..modem.formats.plan import FramePlan
from ..modem.rx.demodulator import Demodulator
from ..modem.rx.detector import Candidate, Detector
from ..modem.rx.front_end import USUAL_CLOCK_OFFSET, FrontEnd
from ..modem.rx.recording import Recording
from ..modem.rx.reports import Frame, NoLock
from ..modem.rx.settings import ReceiverSettings
from ..modem.rx.synchroniser import Head
from ..support.arrays import Array, Symbols
from .sent import Sent, SentFrame

# In symbols: one search for a preamble, and the stretch from which dispersion is measured.
_SPAN, _DISPERSION_SYMBOLS = 2048, 2**14
# A frame's opening is compared in blocks that are short enough for a steady phase. Other symbols
# then correlate by about 0.1, and its own by 0.5 at an SNR of -5 dB.
_OPENING, _BLOCK, _LEAST_CORRELATION = 896, 64, 0.3
# In symbols. Frames that start nearer than a preamble and this are one; and the filters need so
# many past one.
_SAME_PLACE, _FILTER_TAIL = 44, 8
_FEWEST_PILOTS = 4


class _Place(NamedTuple):
    """Where a preamble may start, and its carrier in cycles per sample.

    Attributes:
        number: the frame that is due there, if the reference says that one must be.
    """

    format: FrameFormat
    start: float
    frequency: float
    dispersion: Dispersion | None
    heard: Frame | None = None
    number: int | None = None


@dataclasses.dataclass(frozen=True)
class Sighting:
    """One of the reference's frames in the capture.

    Attributes:
        heard: the receiver's report on it, if it made one.
        has_header: whether its header could be read. If not, the reference's stands in.
        is_whole: if not, `plan` is of its part before the capture's end.
        blind: the payload with no help from the reference, and the noise that a decoder is told.
        aided: its demodulator, with every fit made to the symbols that were sent.
    """

    frame: SentFrame
    heard: Frame | None
    has_header: bool
    is_whole: bool
    plan: FramePlan
    blind: tuple[Symbols, float | Array]
    aided: Demodulator


class Finder:
    """Iterating gives the sightings, once, all of one reference.

    Attributes:
        sent: that reference.
        missed: its frames that must be in the capture, but gave no symbols.
        problem: what the capture seems to hold, if none is found.
    """

    def __init__(
        self, samples: Symbols, references: Sequence[Sent], settings: ReceiverSettings
    ) -> None:
        self._references = references
        self._settings = settings
        self._samples = settings.oriented(samples)
        self._front = FrontEnd(settings.waveform, settings.reach)
        self._recording = Recording(self._samples, self._front)
        self._store = self._recording.store
        self._ratio = self._front.ratio
        self._tried: list[float] = []
        self.sent: Sent | None = None
        self.missed = 0
        self.problem = "it holds no preamble"

    @property
    def faults(self) -> int:
        return self._store.faults

    def __iter__(self) -> Iterator[Sighting]:
        yield from self._followed(self._heard())
        if not self.sent:
            for place in self._searched():
                yield from self._followed([place])

    def _heard(self) -> list[_Place]:
        settings = self._settings
        settings.schemes = [each for sent in self._references for each in sent.long_schemes]
        receiver = settings.receiver()
        events = receiver.push(self._samples) + receiver.finish()
        if accounts := [event for event in events if isinstance(event, NoLock)]:
            self.problem = min(accounts, key=lambda account: account.is_empty).problem
        return [
            _Place(
                each.format,
                each.sample,
                each.frequency_offset / self._ratio,
                self._undone(each),
                each,
            )
            for each in events
            if isinstance(each, Frame) and each.format
        ]

    def _undone(self, frame: Frame) -> Dispersion | None:
        if frame.dispersion_spread:
            return Dispersion(frame.dispersion_spread, self._ratio)
        return self._dispersion(frame.sample)

    def _dispersion(self, start: float) -> Dispersion | None:
        if isinstance(told := self._settings.dispersion, Dispersion | None):
            return told
        length = _DISPERSION_SYMBOLS * self._ratio
        first = max(min(start, self._store.end - length), 0)
        window = self._store.window(first, first + length)
        rows = window.rows(window.scale())
        return estimated_dispersion(rows, self._ratio, USUAL_CLOCK_OFFSET)

    def _searched(self) -> Iterator[_Place]:
        detector = Detector(self._front)
        for first in range(0, round(self._store.end / self._ratio), _SPAN):
            dispersion = self._dispersion(first * self._ratio)
            start, stop = detector.span(0, first, first + _SPAN)
            window = self._recording.window(start, 0, (stop - start) / self._ratio, dispersion)
            spectrum = detector.spectrum(window, dispersion)
            for carrier in spectrum.carriers or [0.0]:
                for found in detector.each(spectrum.cleaned, 0, first, first + _SPAN, carrier):
                    if found.format:
                        yield _Place(found.format, found.start, found.frequency, dispersion)

    def _followed(self, places: list[_Place]) -> Iterator[Sighting]:
        """The list grows by each frame's neighbours."""
        for place in places:
            apart = np.abs(np.array(self._tried) - place.start)
            if (apart < (place.format.preamble_symbols + _SAME_PLACE) * self._ratio).any():
                continue
            self._tried.append(place.start)
            candidate = Candidate(place.format, place.start, place.frequency)
            head = self._recording.head(candidate, place.dispersion)
            number, has_header = self._recognised(head)
            sighting = None if number is None else self._sighting(place, head, number, has_header)
            step = sighting.aided.estimate.step if sighting else self._ratio
            if sighting:
                place = place._replace(start=sighting.aided.instant(0))
            number = place.number if number is None else number
            if number is None:
                continue
            places += self._neighbours(place, number, step)
            if sighting and not _is_broken_off(sighting):
                yield sighting
            else:
                self.missed += self._is_within(place, number)

    def _is_within(self, place: _Place, number: int) -> bool:
        assert self.sent
        return self._symbols_left(place) >= self.sent.plan(self.sent.frames[number]).symbols

    def _symbols_left(self, place: _Place) -> float:
        end = self._store.end - (place.dispersion.reach if place.dispersion else 0)
        return (end - place.start) / self._ratio - _FILTER_TAIL

    def _neighbours(self, place: _Place, number: int, step: float) -> Iterator[_Place]:
        """Past the reference's ends a frame is due only if it was looped, which is not known."""
        assert self.sent
        frames = self.sent.frames
        for other in (number - 1, number + 1):
            turns, index = divmod(other, len(frames))
            symbols = frames[index].start + turns * self.sent.period - frames[number].start
            if 0 <= (start := place.start + symbols * step) < self._store.end:
                yield place._replace(
                    format=frames[index].format,
                    start=start,
                    heard=None,
                    number=None if turns else index,
                )

    def _opening(self, head: Head) -> Symbols:
        """The symbols that follow its preamble."""
        estimate, first = head.estimate, head.format.preamble_symbols
        count = first + _OPENING + max(estimate.output_delays) + estimate.delay
        window = self._recording.window(head.start, 0, count, estimate.dispersion)
        return head.equalised(window, first, _OPENING)

    def _recognised(self, head: Head) -> tuple[int | None, bool]:
        """The frame's number in the reference, and whether its header could be read."""
        header, opening = head.header, self._opening(head)
        first = head.format.preamble_symbols
        scored = [
            (_correlation(opening, sent.symbols(frame)[:, first:]), number, sent)
            for sent in ([self.sent] if self.sent else self._references)
            for number, frame in enumerate(sent.frames)
            if frame.format.preamble_symbols == first
            and header in (None, frame.header.with_feedback(None))
            and sent.waveform.polarisations == len(opening)
        ]
        score, number, sent = max(scored, key=lambda each: each[0], default=(0, 0, None))
        if score < _LEAST_CORRELATION:
            if isinstance(header, str):
                self.problem = header
            elif header:
                self.problem = (
                    f"its frames are others, of {header.label} on {len(opening)} "
                    "polarisations; check --reference and --channels"
                )
            return None, False
        self.sent = sent
        return number, header is not None

    def _sighting(
        self, place: _Place, head: Head, number: int, has_header: bool
    ) -> Sighting | None:
        assert self.sent
        frame = self.sent.frames[number]
        plan = self.sent.plan(frame)
        symbols = self.sent.symbols(frame)
        late = head.estimate.delay
        is_whole = self._is_within(place, number) or bool(place.heard and place.heard.ok)
        if not is_whole:
            pilots = int(np.searchsorted(plan.pilot_places, self._symbols_left(place) - late))
            if pilots < _FEWEST_PILOTS:
                self.problem = "it ends too soon after a preamble; capture more"
                return None
            plan = plan.opening(pilots)
        refinement = self._recording.refined(head, symbols[:, : plan.head_symbols], plan)
        demodulator = refinement.frame
        blind = demodulator.for_decoder()
        heard = place.heard
        if plan.feedback:  # Its taps follow the header, and only the receiver has read them.
            has_header = has_header and not (heard and heard.cause == "header")
        if is_whole and heard and heard.symbols is not None and heard.noise_power is not None:
            blind = heard.symbols, heard.noise_power
        refinement.fit_to(symbols[:, : plan.symbols])
        return Sighting(frame, heard, has_header, is_whole, plan, blind, demodulator)


def _is_broken_off(sighting: Sighting) -> bool:
    """Whether the receiver saw its pilots stop. Its figures would be those of the gap."""
    heard = sighting.heard
    is_dropped = (
        heard is not None and heard.symbols is None and heard.cause not in ("header", "cut")
    )
    return sighting.is_whole and is_dropped


def _correlation(received: Symbols, sent: Symbols) -> float:
    length = min(received.shape[1], sent.shape[1]) // _BLOCK * _BLOCK
    y, x = received[:, :length], sent[:, :length]
    sums = (y * x.conj()).reshape(len(x), -1, _BLOCK).sum(axis=(0, 2))
    return float(np.abs(sums).sum() / (np.linalg.norm(x) * np.linalg.norm(y) + 1e-30))
