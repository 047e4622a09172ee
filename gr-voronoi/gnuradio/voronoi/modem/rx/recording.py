"""Samples that are all at hand, for demodulating frames whose symbols are known beforehand."""

from __future__ import annotations

from ...dsp.dispersion import Dispersion
from ...support.arrays import Symbols
from ..formats.plan import FramePlan
from .buffer import SampleBuffer, SampleWindow
from .demodulator import Demodulator
from .detector import Candidate
from .front_end import LARGEST_DELAY, USUAL_CLOCK_OFFSET, FrontEnd
from .refinement import Refinement
from .reports import Frame
from .synchroniser import Head, from_nothing


class Recording:
    """Of (polarisations, n) samples. No frame in it needs a header that can be read."""

    def __init__(self, samples: Symbols, front: FrontEnd) -> None:
        self.front = front
        self.store = SampleBuffer(len(samples))
        self.store.add(samples)

    def window(
        self, start: float, before: float, symbols: float, dispersion: Dispersion | None
    ) -> SampleWindow:
        """From `before` symbols ahead of the instant `start`, to so many after it."""
        ratio = self.front.ratio
        margin = self.front.margin + 2 * ratio + (dispersion.reach if dispersion else 0)
        return self.store.window(start - before * ratio - margin, start + symbols * ratio + margin)

    def head(self, candidate: Candidate, dispersion: Dispersion | None) -> Head:
        assert candidate.format
        count = candidate.format.longest_head + 2 * LARGEST_DELAY
        window = self.window(candidate.start, LARGEST_DELAY, count, dispersion)
        return from_nothing(self.front, window, candidate, dispersion)

    def head_of(self, heard: Frame, dispersion: Dispersion | None) -> Head:
        """Of a frame that the receiver has found in these samples."""
        frequency = heard.frequency_offset / self.front.ratio
        return self.head(Candidate(heard.format, heard.sample, frequency), dispersion)

    def refined(self, head: Head, sent_head: Symbols, plan: FramePlan) -> Refinement:
        """The frame as the receiver has it before decoding."""
        estimate = head.estimate
        reach = max(self.front.reach, *estimate.equaliser.reach)
        count = (1 + estimate.clock + USUAL_CLOCK_OFFSET) * plan.symbols + estimate.delay + reach
        window = self.window(head.start, reach, count, estimate.dispersion)
        return Refinement(Demodulator(window, head, sent_head, plan)).run()
