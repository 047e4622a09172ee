"""Where a scan of the stream stands, and all that it has learnt from the frames before."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...dsp.dispersion import Dispersion
from ..formats.frame_format import FrameFormat
from .channel_estimate import ChannelEstimate
from .front_end import USUAL_CLOCK_OFFSET
from .reader import Outcome, Reading

# An estimate is given up after so many bad frames in a row, unless it took a training.
_MOST_FAILURES = 2
# In symbols. After a bad frame the search goes back this far, as samples may have been dropped.
_EARLY_SYMBOLS = 512
# In symbols. A gap of up to this many is likely to come again if it has just done so.
_LONGEST_GAP, _SAME_GAP = 200, 0.5


class Due(NamedTuple):
    """The last frame's format, its end, and the gap before it, in samples.

    Attributes:
        is_likely: that the next frame follows after the same gap.
    """

    format: FrameFormat
    end: float
    gap: float
    is_likely: bool


class Cursor(NamedTuple):
    """
    Attributes:
        position: the instant from which a preamble may start.
        frequency: of the last frame's carrier, in cycles per sample.
        due: None unless a frame has just ended.
        good_shape: of the last good frame's header.
        failures: how many frames in a row were bad. `has_failed` is whether any ever was.
        refusals: how many headers in a row were refused.
        broken: the end and the symbols of each frame that broke off, and reaches past `position`.
    """

    position: float
    dispersion: Dispersion | None
    frequency: float = 0.0
    due: Due | None = None
    estimate: ChannelEstimate | None = None
    good_shape: tuple[str, int] | None = None
    failures: int = 0
    has_failed: bool = False
    refusals: int = 0
    broken: tuple[tuple[float, int], ...] = ()


class Found(NamedTuple):
    """A frame to read, the cursor that led to it, and the first sample that is still needed."""

    reading: Reading
    cursor: Cursor
    since: float

    def if_unchanged(self) -> Cursor | None:
        """The next cursor if the frame is good and the estimate still fits; None if it has none."""
        estimate = self.reading.head.estimate
        if estimate is not self.cursor.estimate:
            return None
        return self._next(True, estimate, self.reading.due_end)

    def after(self, outcome: Outcome) -> Cursor:
        return self._next(outcome.frame.ok, outcome.estimate, outcome.end)

    def _next(self, ok: bool, estimate: ChannelEstimate | None, end: float | None) -> Cursor:
        cursor, head, plan = self.cursor, self.reading.head, self.reading.plan
        step, failures = head.estimate.step, 0 if ok else cursor.failures + 1
        if estimate is None and head.estimate.is_trained:
            estimate = head.estimate
        # A lone frame of a robust mode, such as a report, leaves the estimate of the others.
        is_lone = cursor.good_shape and cursor.good_shape[0] != self.reading.header.label
        if estimate and estimate.only_for and is_lone and cursor.estimate:
            estimate = None
        position, due = head.start + plan.head_symbols * step, None
        broken = tuple(each for each in cursor.broken if each[0] > position)
        if end is None:
            broken += ((self.reading.due_end, plan.symbols),)
        else:
            slack = math.ceil(USUAL_CLOCK_OFFSET * plan.symbols) + (4 if ok else _EARLY_SYMBOLS)
            position = max(position, end - slack * step)
            last = cursor.due
            gap = head.start - last.end if last else 0.0
            change = min(abs(gap), abs(gap - last.gap)) if last else 0.0
            due = Due(
                plan.format, end, gap, gap < _LONGEST_GAP * step and change < _SAME_GAP * step
            )
        return Cursor(
            position=position,
            dispersion=head.estimate.dispersion,
            frequency=head.frequency,
            due=due,
            estimate=estimate or (cursor.estimate if failures < _MOST_FAILURES else None),
            good_shape=self.reading.header.shape if ok else cursor.good_shape,
            failures=failures,
            has_failed=cursor.has_failed or not ok,
            broken=broken,
        )
