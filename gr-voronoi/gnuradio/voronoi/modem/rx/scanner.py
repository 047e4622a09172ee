"""Going through the stream from one frame to the next header.

A scan is a generator that depends only on its cursor and on the samples. So it can run ahead on
the guess that the frames before it will be good, and be thrown away if they are not.

It goes in spans. Each is searched at the last carrier as its samples come, so that no packet waits.
One that gives no frame is searched again without its tones, and wherever it shows a signal.

Anyone who reaches the antenna can send a header, and one header can claim a million symbols of a
slow scheme. Work is therefore spent only on what has come: once a frame has failed, a header that
names anything new, or that lies within a broken frame, counts only if pilots follow it; a frame is
not tried within `_MOST_OVERLAPS` broken ones of about its own length or less; and in a flood of
refused headers, one that leaves no room for a payload before the next is not even read.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Generator, Sequence
from typing import Literal, NamedTuple, TypeVar

from ...dsp.dispersion import Dispersion, estimated_dispersion
from ...schemes import Scheme
from ...support.arrays import Symbols
from ..diagnosis.no_lock import Survey
from ..formats.feedback_messages import COUNT_SYMBOLS, read_count, read_feedback, symbols_for
from ..formats.frame_format import AnyHeader
from ..formats.known import FORMATS
from . import synchroniser
from .buffer import SampleBuffer, SampleWindow
from .channel_estimate import ChannelEstimate
from .cursor import Cursor, Found
from .decoder import Judge
from .detector import SHORT_SEARCH, Candidate, Detector, Spectrum
from .front_end import LARGEST_DELAY, SHORT_TAPS, USUAL_CLOCK_OFFSET, FrontEnd
from .reader import Reading, unread
from .reports import Event, LockLost
from .synchroniser import Head
from .training import TRAINING_AFTER, TRAINING_BEFORE, trained

# In symbols. The next preamble often follows a frame at once, or after a burst's guard.
_SPAN, _FIRST_STRIDE = 2048, 192
# In symbols. Unknown dispersion is measured over so many, anew after each half of them. It is
# taken up to a spread of a quarter of them across the symbol rate.
_DISPERSION_SYMBOLS = 2**14
# Every window has this many symbols of a pulse's tail on each side, and a frame's so many more.
_PULSE_SYMBOLS, _SPARE_SYMBOLS = 16, 16
_MOST_OVERLAPS = 3
# So many refused headers in a row are a flood. After so many unreadable ones in a span, the others
# get only the quickest try.
_FLOOD, _MOST_UNREAD = 3, 4
# After so many markers with no training before them, others are passed over until the next survey.
_MOST_LONE_MARKERS = 8
_FEWEST_PILOTS = 16
# Few schemes make a longer frame, so pilots must bear such a claim out even the first time.
_UNUSUAL_SYMBOLS = 2**16


class Wait(NamedTuple):
    """The scan needs the samples before `until`, and will need none before `since`."""

    since: float
    until: float


DispersionSetting = Dispersion | Literal["auto"] | None
_Result = TypeVar("_Result")
Scan = Generator[Wait | Event, None, _Result]


@dataclasses.dataclass
class Scanner:
    """
    Attributes:
        dispersion: to undo, or "auto" to measure it whenever there is no lock.
        has_ended: no more samples will come.
    """

    front: FrontEnd
    buffer: SampleBuffer
    schemes: Sequence[Scheme]
    dispersion: DispersionSetting
    judge: Judge | None
    keeps_details: bool
    has_ended: bool = False

    def __post_init__(self) -> None:
        self._detector, self._ratio = Detector(self.front), self.front.ratio
        self._delay = LARGEST_DELAY if self.front.waveform.polarisations > 1 else 0
        self._widest_spread = _DISPERSION_SYMBOLS / 4 * self._ratio**2
        self._unread = self._lone_markers = 0
        widest = self.dispersion
        if widest == "auto":
            widest = Dispersion(self._widest_spread, self._ratio)
        # The samples before an instant that a window may take, once one has been taken there.
        self._history = (TRAINING_BEFORE + 2 * _SPAN) * self._ratio + self.front.margin
        self._history += widest.reach if widest else 0

    def scan(self, cursor: Cursor) -> Scan[Found | None]:
        """Up to the next frame that is worth reading, or to the end of the stream."""
        head, is_first = None, cursor.good_shape is None and not cursor.has_failed
        if cursor.due and cursor.estimate and cursor.due.is_likely:
            due = Candidate(
                cursor.due.format, cursor.due.end + cursor.due.gap, cursor.estimate.frequency
            )
            head = yield from self._with_estimate(due, cursor.estimate)
        elif cursor.has_failed and not cursor.due:
            yield LockLost(round(cursor.position))
        while head := head or (yield from self._searched(cursor, is_first)):
            try:
                reading = yield from self._reading(head, cursor)
                return Found(reading, cursor, head.start - self._history)
            except ValueError as error:
                refused = unread(head, "header", str(error))
            yield refused
            yield LockLost(round(head.anchor))
            position = head.start + head.format.preamble_symbols * self._ratio
            cursor = cursor._replace(
                position=position, due=None, has_failed=True, refusals=cursor.refusals + 1
            )
            head, is_first = None, False
        return None

    def _searched(self, cursor: Cursor, is_first: bool) -> Scan[Head | None]:
        """The next head whose header can be read."""
        origin = place = math.floor(cursor.position / self._ratio)
        survey, self._lone_markers = None, 0
        measured_until = -math.inf
        while not (self.has_ended and place * self._ratio >= self.buffer.end):
            first, place, self._unread = place, place + _SPAN, 0
            if self.dispersion == "auto" and first >= measured_until:
                measured_until = first + _DISPERSION_SYMBOLS / 2
                cursor = yield from self._with_dispersion(first * self._ratio, cursor)
            if not cursor.dispersion and (
                head := (yield from self._at_once(origin, first, place, cursor))
            ):
                return head
            start, stop = self._detector.span(
                origin, first, place + _SPAN * (cursor.refusals >= _FLOOD)
            )
            window = yield from self._window(
                start, 0, (stop - start) / self._ratio, cursor.dispersion
            )
            spectrum = self._detector.spectrum(window, cursor.dispersion)
            if head := (yield from self._again(origin, first, place, cursor, spectrum)):
                return head
            if cursor.due:
                yield LockLost(round(cursor.due.end))
                cursor = cursor._replace(due=None)
            survey = survey or Survey(self.front, first * self._ratio)
            survey.add(spectrum, self._unread)
            if not cursor.refusals:
                survey.try_mirrored(spectrum, range(first, place))
            if survey.is_due(place * self._ratio):
                cursor, is_first = cursor._replace(refusals=0), False
                yield survey.verdict(place * self._ratio)
                survey, self._lone_markers = None, 0
        if cursor.due:
            yield LockLost(round(cursor.due.end))
        if is_first and survey and self.buffer.end:
            yield survey.verdict(self.buffer.end)
        return None

    def _at_once(self, origin: int, first: int, end: int, cursor: Cursor) -> Scan[Head | None]:
        """It waits for no sample past a head."""
        stride = _FIRST_STRIDE if cursor.due else _SPAN
        while first < end:
            stop = yield from self._searchable(origin, first, min(first + stride, end))
            window = self.buffer.window(*self._detector.span(origin, first, stop))
            candidate, first = self._detector.first(window, origin, first, stop, cursor.frequency)
            stride = SHORT_SEARCH if candidate else 2 * stride
            if candidate and candidate.format and cursor.refusals >= _FLOOD:
                room = first + candidate.format.shortest_payload
                until = self._detector.span(origin, first, room)[1] + 1
                yield Wait(candidate.start - self._history, until)
                window = self.buffer.window(*self._detector.span(origin, first, room))
                if self._is_crowded(window, candidate, cursor):
                    continue
            if candidate and (head := (yield from self._head(candidate, cursor))):
                return head
        return None

    def _searchable(self, origin: int, first: int, end: int) -> Scan[int]:
        """As many of these places as have come, but at least one."""
        until = self._detector.span(origin, first, first + 1)[1] + 1
        if until > self.buffer.end:
            yield Wait(first * self._ratio - self._history, until)
        if self.has_ended:
            return end
        return min(end, max(self._detector.places_within(self.buffer.end), first + 1))

    def _is_crowded(self, window: SampleWindow, candidate: Candidate, cursor: Cursor) -> bool:
        """Whether, in a flood, another of its preambles leaves no room for its payload."""
        if not candidate.format or cursor.refusals < _FLOOD:
            return False
        first = round(candidate.start / self._ratio) + candidate.format.preamble_symbols
        end = first + candidate.format.shortest_payload - 1
        others = self._detector.each(window, first, first, end, candidate.frequency, SHORT_SEARCH)
        return any(other.format is candidate.format for other in others)

    def _again(
        self, origin: int, first: int, end: int, cursor: Cursor, spectrum: Spectrum
    ) -> Scan[Head | None]:
        tones = tuple(tone.frequency for tone in spectrum.tones)
        carriers = [
            each for each in spectrum.carriers if self._detector.is_new(each, cursor.frequency)
        ]
        if cursor.dispersion or any(tones):
            carriers.append(cursor.frequency)
        candidates = [
            candidate._replace(tones=tones)
            for carrier in carriers
            for candidate in self._detector.each(spectrum.cleaned, origin, first, end, carrier)
        ]
        for candidate in sorted(candidates, key=lambda each: each.start):
            if not self._is_crowded(spectrum.cleaned, candidate, cursor) and (
                head := (yield from self._head(candidate, cursor))
            ):
                return head
        return None

    def _window(
        self, start: float, before: float, symbols: float, dispersion: Dispersion | None
    ) -> Scan[SampleWindow]:
        """From `before` symbols ahead of the instant `start`, to so many after it."""
        margin = self.front.matched.reach + (dispersion.reach if dispersion else 0)
        stop = start + symbols * self._ratio + margin
        if stop + 1 > self.buffer.end:
            yield Wait(start - self._history, stop + 1)
        return self.buffer.window(start - (before + SHORT_TAPS) * self._ratio - margin, stop)

    def _with_dispersion(self, start: float, cursor: Cursor) -> Scan[Cursor]:
        window = yield from self._window(start, 0, _DISPERSION_SYMBOLS, None)
        found = estimated_dispersion(window.rows(window.scale()), self._ratio, USUAL_CLOCK_OFFSET)
        if found is None or abs(found.spread) > self._widest_spread:
            return cursor
        return cursor._replace(dispersion=found)

    def _with_estimate(self, candidate: Candidate, estimate: ChannelEstimate) -> Scan[Head | None]:
        assert candidate.format
        before, after = estimate.equaliser.reach
        count = (
            candidate.format.longest_head * (1 + estimate.clock)
            + after
            + estimate.delay
            + SHORT_TAPS
        )
        window = yield from self._window(candidate.start, before, count, estimate.dispersion)
        return synchroniser.with_estimate(window, candidate, estimate)

    def _head(self, candidate: Candidate, cursor: Cursor) -> Scan[Head | None]:
        """If its header can be read."""
        if not candidate.format:
            return (yield from self._trained_head(candidate, cursor.dispersion))
        if cursor.estimate and (
            head := (yield from self._with_estimate(candidate, cursor.estimate))
        ):
            return head
        beyond = candidate.format.guard_symbols + 2 * self._delay
        count = 1.02 * candidate.format.longest_head + beyond
        window = yield from self._window(candidate.start, beyond, count, cursor.dispersion)
        head = synchroniser.from_nothing(
            self.front,
            window,
            candidate,
            cursor.dispersion,
            is_thorough=self._unread < _MOST_UNREAD,
        )
        self._unread += head.header is None
        # Behind a strong echo or a second polarisation, a frame that is past may be found again.
        is_new = head.anchor > cursor.position
        return head if head.header and is_new else None

    def _trained_head(self, marker: Candidate, dispersion: Dispersion | None) -> Scan[Head | None]:
        if self._lone_markers >= _MOST_LONE_MARKERS:
            return None
        window = yield from self._window(marker.start, TRAINING_BEFORE, TRAINING_AFTER, dispersion)
        if not (found := trained(self.front, window, marker, dispersion)):
            self._lone_markers += 1
            return None
        start, estimate = found
        for format in sorted(FORMATS, key=lambda each: each.longest_head):
            candidate = Candidate(format, start, estimate.frequency)
            if head := (yield from self._with_estimate(candidate, estimate)):
                return head
        self._unread += 1
        return None

    def _reading(self, head: Head, cursor: Cursor) -> Scan[Reading]:
        """Raises a ValueError if the frame is refused."""
        if head.header is None or isinstance(head.header, str):
            raise ValueError(head.header)
        header, estimate = head.header, head.estimate
        if header.is_precoded:
            taps = read_count((yield from self._after_header(head, COUNT_SYMBOLS)))
            coded = yield from self._after_header(head, symbols_for(taps))
            head.header = header = header.with_feedback(read_feedback(coded, taps))
        overlaps = [symbols for end, symbols in cursor.broken if end > head.anchor]
        is_new = header.shape != cursor.good_shape
        if is_doubted := bool(overlaps) or (is_new and cursor.has_failed):
            yield from self._check_pilots(head, header)
        plan = head.format.plan(header, len(estimate.output_delays), self.schemes)
        if not is_doubted and is_new and plan.symbols > _UNUSUAL_SYMBOLS:
            yield from self._check_pilots(head, header)
        if sum(symbols < 2 * plan.symbols for symbols in overlaps) >= _MOST_OVERLAPS:
            raise ValueError(f"it lies within {_MOST_OVERLAPS} frames that were broken off")
        before, after = estimate.equaliser.reach
        after -= _PULSE_SYMBOLS
        if estimate.noise_power is None:  # The whole frame may call for a longer equaliser.
            before, after = 2 * before, 2 * after
        # A burst's guard leaves room for this, so that its last frame waits for no later samples.
        beyond = max(_SPARE_SYMBOLS, after) + estimate.delay
        count = plan.symbols * (1 + estimate.clock + USUAL_CLOCK_OFFSET) + beyond
        before = max(before, min(self.front.reach, plan.symbols // 8))
        window = yield from self._window(head.start, before, count, estimate.dispersion)
        there = (self.buffer.end - head.start) / estimate.step + USUAL_CLOCK_OFFSET * plan.symbols
        missing = max(1 - there / (plan.symbols - 1), 0.0)
        return Reading(window, head, header, plan, missing, self.judge, self.keeps_details)

    def _after_header(self, head: Head, count: int) -> Scan[Symbols]:
        assert head.header and not isinstance(head.header, str)
        before, after = head.estimate.equaliser.reach
        last = head.format.head(head.header, 1).shape[1] + count
        symbols = 1.02 * last + after + head.estimate.delay
        window = yield from self._window(head.start, before, symbols, head.estimate.dispersion)
        return synchroniser.after_header(window, head, count)

    def _check_pilots(self, head: Head, header: AnyHeader) -> Scan[None]:
        """Where a format's frames may be too short for that, their work is bounded without it."""
        count = head.format.shortest_payload // header.pilot_spacing
        if count < _FEWEST_PILOTS / 2:
            return
        places, pilots = head.format.first_pilots(header, max(count, _FEWEST_PILOTS))
        before, after = head.estimate.equaliser.reach
        symbols = 1.02 * places[-1] + after + head.estimate.delay
        window = yield from self._window(head.start, before, symbols, head.estimate.dispersion)
        if not synchroniser.has_pilots(window, head, places, pilots):
            raise ValueError("no payload follows its header")
