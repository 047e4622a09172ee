"""Receiving frames whose headers have been read. Threads do this side by side.

A frame first takes the short way, with the estimate as it is. If that fails, or the noise has
changed, it takes the long way, where everything is fitted anew.
"""

from __future__ import annotations

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...catalogue.modes import is_radio_mode
from ...dsp.compression import channel_noise, unevenness
from ...dsp.decisions import snr_of
from ...dsp.errors import LEAST_NOISE
from ...dsp.residuals import is_plain_noise
from ..diagnosis import causes
from ..diagnosis.details import details_of
from ..diagnosis.pilots import PilotCheck
from ..formats.frame_format import AnyHeader
from ..formats.plan import FramePlan
from .buffer import SampleWindow
from .channel_estimate import ChannelEstimate
from .decoder import SHORT_FRAME, DecodedFrame, Judge, decoded
from .demodulator import Demodulator
from .refinement import Refinement
from .reports import Frame
from .synchroniser import Head

# If the pilots' noise has risen by this factor, the frame is refined before it is decoded.
_CLEARLY_WORSE = 1.25
# The estimate is kept while the payload's noise stays within this share, 0.13 dB, of the one that
# it was learnt at. Both limits grow by so many standard errors.
_UNCHANGED, _STANDARD_ERRORS = 0.03, 3.0
# At -52 dB, noise is 15 dB under what any scheme bears, and is not worth refining.
_HARMLESS_NOISE = 6e-6
# From this worth on, soft decisions teach nearly as much as the decoder's points would.
_GOOD_WORTH = 0.25
# A decoder that has given up gets so many more tries behind an equaliser fitted to its guesses,
# unless the noise is over this many times what Shannon's limit allows.
_MOST_GUESSES, _NEAR_LIMIT = 2, 0.9
# A frame that lacks more than this share of its samples is not tried.
_LARGEST_CUT = 0.02
# Nor is one whose pilots stop before this share of it.
_FEWEST_PILOTS = 0.1
_CUT_SHORT = causes.Cause("cut", "the samples end within it")


class Outcome(NamedTuple):
    """
    Attributes:
        estimate: for the next frame, or None if this one taught nothing.
        end: the instant at which the next frame is due, or None if this one was interrupted.
    """

    frame: Frame
    estimate: ChannelEstimate | None
    end: float | None


@dataclasses.dataclass
class Reading:
    """
    Attributes:
        missing: the share of the frame that lies past the end of the stream.
        judge, keeps_details: as in `Receiver`.
    """

    window: SampleWindow
    head: Head
    header: AnyHeader
    plan: FramePlan
    missing: float
    judge: Judge | None
    keeps_details: bool

    @property
    def due_end(self) -> float:
        """`Outcome.end` if the estimate turns out to fit."""
        return self.head.start + self.plan.symbols * self.head.estimate.step

    def demodulator(self) -> Demodulator:
        sent_head = self.plan.format.head(self.header, self.plan.polarisations)
        return Demodulator(self.window, self.head, sent_head, self.plan)

    @property
    def _is_short(self) -> bool:
        return self.plan.symbols <= SHORT_FRAME and self.plan.polarisations == 1

    @property
    def _has_brief_estimate(self) -> bool:
        return self.head.estimate.symbols < self.plan.symbols / 2

    def track(self, frame: Demodulator) -> bool:
        """Take the short way if the estimate allows. Returns whether to decode its symbols."""
        estimate = self.head.estimate
        is_rough = estimate.noise_power is None
        if self.missing > _LARGEST_CUT:
            return False
        # Nor would the clock of a training or a packet last through a long frame.
        is_brief = not self._is_short and self._has_brief_estimate
        if is_brief or (is_rough and not (self._is_short and estimate.equaliser.is_flat)):
            return False
        frame.track()
        noise = frame.tracked_noise()
        if is_rough:
            return noise < 2 * self.head.noise_power + _HARMLESS_NOISE
        doubt = _STANDARD_ERRORS / math.sqrt(frame.beliefs.places.size) * self._is_short
        return self._change(frame, noise) < _CLEARLY_WORSE + doubt

    def unchanged(self, frame: Demodulator, found: DecodedFrame) -> Outcome | None:
        """The outcome if the short way gave a good frame, and the estimate still fits."""
        estimate = self.head.estimate
        if not found.ok or estimate.noise_power is None:
            return None
        if frame.length > estimate.symbols:  # It may show faults that a shorter frame hid.
            return None
        noise = found.measured_noise()
        doubt = _STANDARD_ERRORS * math.sqrt(1 / len(found.symbols) + 1 / estimate.symbols)
        linear = max(noise, LEAST_NOISE) * estimate.advantage
        change = abs(self._change(frame, linear) - 1) - _UNCHANGED
        if not (change < doubt or change < doubt * unevenness(found.symbols, found.points)):
            return None
        return Outcome(self._report(frame, found, noise), estimate, self.due_end)

    def long_way(self, frame: Demodulator, found: DecodedFrame | None) -> Outcome:
        """The outcome of any other frame."""
        if self.missing > _LARGEST_CUT:
            return self._interrupted(_CUT_SHORT)
        if found and found.ok:
            return self._good(frame, found, None)
        tracked_noise = frame.noise.mean
        refinement = Refinement(frame)
        pilots = PilotCheck(frame)
        if pilots.kept < _FEWEST_PILOTS:
            return self._interrupted(causes.interruption(frame, pilots))
        refinement = refinement.run()
        frame = refinement.frame
        # A second try needs something new.
        is_new = frame.noise.bursts is not None or self._is_short or self.plan.feedback
        if found is None or is_new or frame.noise.power < (1 - _UNCHANGED) * tracked_noise:
            [found] = decoded([frame], self.judge)
        found = self._with_guesses(frame, refinement, found)
        if not found.ok and refinement.suspect_phase():
            [found] = decoded([frame], self.judge)
        if found.ok:
            return self._good(frame, found, refinement)
        if self.missing:
            return self._interrupted(_CUT_SHORT)
        if not pilots.stop_abruptly:
            pilots = PilotCheck(frame)
        if pilots.stop_abruptly or (pilots.are_interrupted and not refinement.equalisation.moves):
            return self._interrupted(causes.interruption(frame, pilots))
        return self._bad(frame, found, refinement, pilots)

    def _with_guesses(
        self, frame: Demodulator, refinement: Refinement, found: DecodedFrame
    ) -> DecodedFrame:
        is_near = np.mean(frame.payload_noise()) * (2**self.plan.scheme.rate - 1) < _NEAR_LIMIT
        for _ in range(_MOST_GUESSES if frame.estimate.equaliser.response and is_near else 0):
            if found.ok or not refinement.fit_guesses(found.points):
                break
            [found] = decoded([frame], self.judge)
        return found

    def _change(self, frame: Demodulator, noise: float) -> float:
        """The noise over the estimate's. A fade changes it only behind the gain, and a receiver's
        gain control only before, so the ratio that is nearer 1 counts."""
        estimate = self.head.estimate
        assert estimate.noise_power is not None
        if max(noise, estimate.noise_power) < _HARMLESS_NOISE:
            return 1.0
        at_input = noise / frame.noise.fading_loss * (frame.tracker.gain / self.head.scale) ** 2
        ratios = noise / estimate.noise_power, at_input / estimate.input_noise
        return min(ratios, key=lambda ratio: abs(math.log(ratio + 1e-30)))

    def _good(
        self, frame: Demodulator, found: DecodedFrame, refinement: Refinement | None
    ) -> Outcome:
        noise, fading_loss = max(found.measured_noise(), LEAST_NOISE), frame.noise.fading_loss
        report = self._report(frame, found, noise)
        # The errors of a fit to few symbols are spread too thinly for the test to find them.
        is_coarse = self._has_brief_estimate and not frame.estimate.equaliser.is_flat
        if self._is_short and not (refinement or is_coarse or self.plan.feedback):
            symbols, turn = frame.tracker.symbols, 2 * math.pi * report.frequency_offset
            is_distorted = _is_distorted(report, noise)
            if is_distorted or is_plain_noise(symbols, frame.sent(found.points), turn):
                return self._taught(report, frame.measured(noise, fading_loss), self.due_end)
        frame.decide(found.points)
        is_unrefined, refinement = refinement is None, refinement or Refinement(frame)
        if refinement.worth < _GOOD_WORTH:
            refinement.learn()
        if self._is_short and is_unrefined:  # So that the SNR is what a higher mode would get.
            refined = found._replace(symbols=frame.payload_symbols(found.noise_power))
            unfitted = max(1 - refinement.equalisation.freedom / frame.length, 0.5)
            noise = min(max(refined.measured_noise() / unfitted, LEAST_NOISE), noise)
            report = self._report(frame, found, noise)
        estimate = refinement.learnt(noise, fading_loss)
        return self._taught(report, estimate, frame.instant(self.plan.symbols))

    def _taught(self, report: Frame, estimate: ChannelEstimate, end: float) -> Outcome:
        assert estimate.noise_power is not None
        is_limited = _is_distorted(report, estimate.noise_power) and not estimate.is_trained
        only_for = self.header.label if is_limited and not estimate.equaliser.is_flat else None
        return Outcome(report, dataclasses.replace(estimate, only_for=only_for), end)

    def _bad(
        self, frame: Demodulator, found: DecodedFrame, refinement: Refinement, pilots: PilotCheck
    ) -> Outcome:
        refinement.measure_unflattered()
        noise = float(np.mean(frame.payload_noise()))
        report = self._report(frame, found, noise)
        if found.has_converged:
            frame.decide(found.points)
        if not self.judge:
            cause = causes.likeliest(frame, refinement, pilots, noise)
            report = dataclasses.replace(report, cause=cause.word, problem=cause.text)
        return Outcome(report, None, frame.instant(self.plan.symbols))

    def _interrupted(self, cause: causes.Cause) -> Outcome:
        """With no figures: they would be those of the gap."""
        return Outcome(unread(self.head, cause.word, cause.text, self.plan.name), None, None)

    def _channel_noise(self, frame: Demodulator, found: DecodedFrame, noise: float) -> float:
        """Without the distortion of the transmitter's crest reduction."""
        plan, is_expected = self.plan, is_radio_mode(self.plan.name)
        noises = [
            channel_noise(row, sent, plan.head_symbols, plan.pilot_places, noise, is_expected)
            for row, sent in zip(frame.as_sent(frame.tracker.symbols), frame.sent(found.points))
        ]
        return max(sum(noises) / len(noises), LEAST_NOISE)

    def _report(self, frame: Demodulator, found: DecodedFrame, noise: float) -> Frame:
        estimate, phases = frame.estimate, frame.tracker.phases
        drift = float(phases[-1] - phases[0]) / (2 * math.pi * (len(phases) - 1) * estimate.step)
        header, payload = found.contents or (self.plan.format.reported(self.header), None)
        is_shown = self.keeps_details and (found.ok or found.has_converged)
        points = self.plan.payload(frame.sent(found.points)) if is_shown else None
        if found.ok and not self.plan.feedback:  # Its filter spreads the distortion to the pilots.
            noise = self._channel_noise(frame, found, noise)
        return Frame(
            sample=round(self.head.start),
            header=header,
            frequency_offset=(frame.head.frequency + drift) * estimate.front.ratio,
            ok=found.ok,
            payload=payload,
            scheme=self.plan.name,
            snr_db=snr_of(noise) if noise < causes.WILD else None,
            clock_offset_ppm=1e6 * estimate.clock,
            symbols=found.symbols,
            noise_power=found.noise_power,
            dispersion_spread=estimate.dispersion.spread if estimate.dispersion else 0.0,
            details=details_of(frame, points) if self.keeps_details else None,
            format=self.plan.format,
            air_header=self.header,
        )


def _is_distorted(report: Frame, noise: float) -> bool:
    """Whether the transmitter's crest reduction made most of a good frame's noise."""
    return report.snr_db is not None and report.snr_db > snr_of(noise / 2)


def unread(head: Head, cause: str, problem: str, scheme: str = "") -> Frame:
    """The report on a frame whose payload gave no symbols."""
    header = None if isinstance(head.header, str) else head.header
    return Frame(
        sample=round(head.start),
        header=header and head.format.reported(header),
        frequency_offset=head.frequency * head.estimate.front.ratio,
        problem=problem,
        cause=cause,
        scheme=scheme,
        format=head.format,
        air_header=header,
    )


class Progress(NamedTuple):
    """
    Attributes:
        unchanged: the outcomes of the first frames, which left the estimate as it was.
        long_way: gives that of the next frame, if there is one. It takes as long as ten others,
            so it is left until it is known that the frames before had the right estimate.
    """

    unchanged: list[Outcome]
    long_way: Callable[[], Outcome] | None

    def outcomes(self) -> Iterator[Outcome]:
        yield from self.unchanged
        if self.long_way:
            yield self.long_way()


def read_frames(readings: Sequence[Reading]) -> Progress:
    """Consecutive frames that start from one estimate, up to the first that does not leave it so.

    Each step is taken for all of them in turn, and they are decoded in one call. That spends less
    time in Python, where only one thread can be. No frame's outcome depends on the others.
    """
    frames = [(reading, reading.demodulator()) for reading in readings]
    tracked = [
        frame for _, frame in itertools.takewhile(lambda pair: pair[0].track(pair[1]), frames)
    ]
    unchanged: list[Outcome] = []
    results = decoded(tracked, readings[0].judge)
    for (reading, frame), found in itertools.zip_longest(frames, results):
        if not (outcome := found and reading.unchanged(frame, found)):
            return Progress(unchanged, functools.partial(reading.long_way, frame, found))
        unchanged.append(outcome)
    return Progress(unchanged, None)
