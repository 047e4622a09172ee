"""The long way through a frame: fitting everything anew, for a first frame or a changed channel.

Each estimate disturbs the others, so they take turns on the errors that the others leave: first
on the known symbols, and then on soft decisions or on the points that the decoder found. A step is
taken only if it stands out from the noise.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from ...dsp import equaliser
from ...dsp.bursts import burst_noise
from ...dsp.errors import Errors, Noise
from ...dsp.tones import MOST_TONES, Tone, cancel_new_tones, faint_tone
from ...dsp.tracking import Leakage
from ...support.arrays import Array, Symbols
from .buffer import SampleWindow
from .channel_estimate import ChannelEstimate
from .clock_recovery import correct_timing, find_clock
from .demodulator import Demodulator
from .equalisation import SIGNIFICANT, Equalisation, centres
from .gain_control import undo_gain_steps
from .synchroniser import with_short_equaliser

# Another round follows while the last one took this share off the noise; the same behind a long
# equaliser, which converges more slowly; and for a measurement, which is 0.01 dB.
_WORTHWHILE, _WORTH_IN_MULTIPATH, _WORTH_MEASURING = 0.1, 0.04, 0.002
_MOST_ROUNDS = 10
# The transmitter's IQ imbalance and skew leave an image, which a filter of this length removes.
_IMAGE_TAPS = 13
# Beside the signal.
_STRONG_IMAGE = 0.005
# In symbol rates. A line this near the carrier is the transmitter's, and turns with its phase.
_CARRIER_LEAK = 2e-4
# An error of the clock, or a steady level, is felt if it makes this share of the noise.
_LEAST_DRIFT = 0.005
# Noise is far from white if its spectrum peaks at this many times its mean.
_MOST_COLOUR = 5.0
# Below this worth, the payload's grid does not show its noise.
_BLIND_WORTH = 0.05
# Up to so many pilots may miss a phase that strays by so many radians (RMS).
_FEW_PILOTS, _UNSEEN_PHASE = 24, 0.05


class Refinement:
    """Improves a demodulator's estimate and symbols.

    Attributes:
        frame: that demodulator.
        tones: those in the samples, with their power over the samples'.
        worth: of a payload symbol in `run`, beside a known one.
    """

    def __init__(self, demodulator: Demodulator) -> None:
        self.frame = frame = demodulator
        self._errors: Errors | None = None
        self._is_dense = self._has_searched_phase = False
        self.worth = 0.0
        self._weak_tones: list[float] = []
        rows = frame.window.rows(frame.head.scale, frame.estimate.input_delays)
        self.tones = self._cancel_tones(frame.window.inside(rows))
        tones = tuple(tone.frequency for tone in self.tones)
        frame.estimate = dataclasses.replace(frame.estimate, tones=tones)
        if frame.beliefs.decided is None:
            find_clock(frame, SampleWindow.of(rows, frame.window.first))
        rows = frame.estimate.undispersed(rows, with_conjugates=True)
        new_tones = self.tones[len(frame.head.estimate.tones) :]
        self.equalisation = Equalisation(frame, rows, sum(tone.power for tone in new_tones))
        frame.start_tracking()

    def run(self) -> Refinement:
        """Before the frame is decoded. Returns itself, or another of the frame that does better.

        A response leaves the images out, so where skew makes them strong the short equaliser,
        which is fitted to both at once, is tried too.
        """
        self._run(_WORTHWHILE)
        frame = self.frame
        if self.equalisation.image_power < _STRONG_IMAGE or frame.estimate.is_trained:
            return self
        head = with_short_equaliser(frame.window, frame.head)
        other = Refinement(Demodulator(frame.window, head, frame.sent_head, frame.plan))
        other._run(_WORTH_MEASURING)  # Its weights and the images converge slowly.
        return min(self, other, key=lambda each: float(np.mean(each.frame.payload_noise())))

    def _run(self, worthwhile: float) -> None:
        frame = self.frame
        self._rounds(is_dense=False, worthwhile=worthwhile)
        self._has_searched_phase = frame.search_phase()
        self._rounds(is_dense=True, worthwhile=worthwhile)
        self.worth = self._measured().worth
        if self.worth < _BLIND_WORTH and not frame.plan.feedback:
            # The fit took this share of the known symbols' noise away, and adds it to the others.
            known = frame.beliefs.places.shape[1]
            share = min(self.equalisation.freedom / (known + self.worth * frame.length), 0.5)
            power = frame.noise.power * (1 + share) / (1 - share)
            frame.noise = dataclasses.replace(frame.noise, power=power)

    def fit_guesses(self, points: Symbols) -> bool:
        """Fit the echoes to the payload's points as a decoder that gave up has them, most of which
        are right. Returns whether that changed anything."""
        frame, beliefs, noise = self.frame, self.frame.beliefs, self.frame.noise
        if self.equalisation.moves:  # Its guesses are wrong just where the response is.
            self.equalisation.follow_again()
            self._rounds(is_dense=True)
            return True
        frame.decide(points)
        has_changed = self.equalisation.fit_response(frame.errors(is_dense=True, is_robust=True))
        frame.beliefs, frame.noise, self._errors = beliefs, noise, None
        if has_changed:
            frame.follow_known(frame.is_sound)
            if frame.plan.feedback:  # Its pilots show far more behind the feedback filter.
                frame.search_phase()
                self._rounds(is_dense=True)
        return has_changed

    def suspect_phase(self) -> bool:
        """Search it if the pilots are too few to show that it walks. Returns whether it did."""
        frame = self.frame
        if len(frame.plan.pilot_places) > _FEW_PILOTS or not frame.noise_in_phase():
            return False
        frame.follow_known()
        frame.noise = Noise(frame.noise_in_phase() or frame.noise.power)
        frame.follow_phase_on_grid(frame.noise.power, _UNSEEN_PHASE, 2 * frame.plan.pilot_spacing)
        self._has_searched_phase, self._errors = True, None
        return True

    def measure_unflattered(self) -> None:
        """For a bad frame: soft decisions that follow a fast phase also fit some noise."""
        frame = self.frame
        if self._has_searched_phase:
            frame.follow_known(frame.is_sound)
            frame.search_phase()
            frame.errors(is_dense=True, is_robust=True)

    def learn(self) -> None:
        """After it, from the decoder's points."""
        self._rounds(is_dense=True)

    def fit_to(self, sent: Symbols) -> None:
        """For a measurement: to all the (rows, n) symbols that were sent, until nothing improves.

        The carrier is found afresh, since soft decisions cannot undo a slip among weak pilots.
        """
        frame = self.frame
        frame.know(sent)
        places = np.arange(sent.shape[1]) + np.array(frame.estimate.output_delays)[:, None]
        values = np.array(sent, np.complex64, order="C")
        frame.tracker.follow_known(dataclasses.replace(frame.beliefs, places=places, values=values))
        self._rounds(is_dense=True, worthwhile=_WORTH_MEASURING)

    def learnt(self, noise_power: float, fading_loss: float) -> ChannelEstimate:
        """For the next frame, if this one reached the decoder with so much noise, which fading
        within it made `fading_loss` times as great."""
        frame = self.frame
        gain = frame.tracker.gain
        followed = [
            frequency
            for frequency, each in frame.wandering.items()
            if each.is_moving or each.power > _LEAST_DRIFT * noise_power * gain**2
        ]
        # What is left of a tone differs from frame to frame, so this one may not have shown it.
        if 1 / frame.length > _LEAST_DRIFT * noise_power:
            followed += [tone for tone in frame.estimate.tones if tone not in followed]
        return dataclasses.replace(
            frame.measured(noise_power, fading_loss),
            equaliser=self.equalisation.for_next_frame(noise_power),
            leakage=frame.tracker.leakage,
            wandering=tuple(followed),
            wanders_fast=any(each.is_moving for each in frame.wandering.values()),
        )

    def _cancel_tones(self, rows: Symbols) -> list[Tone]:
        frame = self.frame
        near = _CARRIER_LEAK / frame.estimate.step
        leak = frame.head.frequency - near, frame.head.frequency + near
        return cancel_new_tones(rows, leak)[0]

    def _measured(self) -> Errors:
        if self._errors is None:
            self._errors = self.frame.errors(is_dense=self._is_dense, is_robust=True)
        return self._errors

    def _noise_power(self) -> float:
        return self._measured().clearest(self.frame.tracker.symbols)[1].noise.power

    def _rounds(self, *, is_dense: bool, worthwhile: float = _WORTHWHILE) -> None:
        self._is_dense, self._errors = is_dense, None
        fits = [self.equalisation.fit_response, self.equalisation.fit_weights]
        if self.frame.estimate.equaliser.is_short:  # A response is only for what that leaves.
            fits.reverse()
        steps = (self._follow_wander, self._fit_timing, *fits, self._fit_leakage)
        for turn in range(_MOST_ROUNDS):
            before, was_short = self._noise_power(), self.frame.estimate.equaliser.is_short
            if is_dense:
                self._find_bursts()
                if not (self._measured().worth or self.frame.plan.feedback):
                    return
                self._follow_carrier()
            elif not self.frame.estimate.equaliser.response:  # Or they would pass for motion.
                self._undo_gain_steps()
            for step in steps:
                if step(self._measured()):
                    self._errors = None
            if not is_dense:
                self._undo_gain_steps()
            is_early = turn < 2 and self.frame.estimate.equaliser.response
            if is_early and self.equalisation.try_other_room(self._measured(), is_dense=is_dense):
                self._errors = None
            if not is_dense or self.frame.estimate.equaliser.response or self.frame.plan.feedback:
                self._follow_carrier()
            if self.frame.estimate.equaliser.response:
                worthwhile = min(worthwhile, _WORTH_IN_MULTIPATH)
                if was_short:  # A new response starts from the head, and needs its own rounds.
                    continue
            if self._noise_power() > (1 - worthwhile) * before:
                break
        if is_dense and self.frame.noise.bursts is not None:
            self._find_bursts()
            self._measured()

    def _find_bursts(self) -> None:
        frame, noise = self.frame, self._measured().noise
        steady = dataclasses.replace(noise, power=noise.power + frame.pilot_moves)
        bursts = burst_noise(frame.tracker.symbols, frame.beliefs, steady)
        if bursts is not None or noise.bursts is not None:
            frame.noise = dataclasses.replace(noise, bursts=bursts)
            self._errors = None

    def _follow_carrier(self) -> None:
        frame = self.frame
        if len(frame.equalised) > 1:
            frame.follow_polarisation(self._measured())
            self._errors = None
        if self._is_dense:
            frame.tracker.follow(self._measured())
        else:
            self._measured()  # For the outliers.
            frame.follow_known(frame.is_sound)
        self._errors = None

    def _follow_wander(self, errors: Errors) -> bool:
        """At DC, at the tones, and at any line in the errors that was too weak to show before."""
        frame, estimate = self.frame, self.frame.estimate
        response = estimate.equaliser.response
        colour = response.colour if response else np.ones(1)
        # The noise that an equaliser lifts out of a notch looks like a tone, on pilots like any.
        is_misleading = colour.max() > _MOST_COLOUR and errors.worth < _BLIND_WORTH
        at_dc = [0.0]
        if frame.plan.feedback:  # Its filter takes lifted noise off, unless a follower has bent it.
            colour = frame.plan.feedback.colour
            if colour[round(-frame.head.frequency * estimate.step * len(colour)) % len(colour)] > 1:
                at_dc = []
        if len(self._weak_tones) < MOST_TONES and not is_misleading:
            line = faint_tone(frame.at_input(errors))
            if (
                line
                and abs(line) > _CARRIER_LEAK
                and colour[round(line * len(colour)) % len(colour)] < _MOST_COLOUR / 2
            ):
                self._weak_tones.append(line / estimate.step + frame.head.frequency)
        frequencies: list[float] = []
        # DC comes last, since at the pilots any tone has an alias near it.
        for frequency in (*estimate.tones, *(() if is_misleading else self._weak_tones + at_dc)):
            # One that is followed takes up any other that is this near.
            apart = (np.array(frequencies) - frequency) * estimate.step
            if not (np.abs(apart - np.rint(apart)) < _CARRIER_LEAK).any():
                frequencies.append(frequency)
        has_changed = False
        for frequency in frequencies:  # Pilots alone cannot tell tones apart, so one at a time.
            if frame.follow_wander(self._measured(), (frequency,), is_fast=not is_misleading):
                self._errors, has_changed = None, True
        return has_changed

    def _fit_leakage(self, errors: Errors) -> bool:
        tracker, weight = self.frame.tracker, errors.weight
        old, rows = tracker.leakage, len(errors.values)
        carrier = errors.values.sum(axis=1, keepdims=True) / np.float32(weight)
        response = self.frame.estimate.equaliser.response
        noise_at_dc = errors.noise.power * (max(response.colour[0], 1) if response else 1)
        has_carrier = np.mean(np.abs(carrier) ** 2) * weight > SIGNIFICANT * noise_at_dc
        image: Array | None = None
        sources = tracker.symbols
        if errors.filtered:
            sources = self.frame.filtered.passed(sources.conj()).conj()
            errors = errors.filtered[1]
            weight = errors.weight
        best = SIGNIFICANT * errors.noise.power
        for taps in (1, _IMAGE_TAPS):
            # The image's conjugate is fitted to the symbols, which spares a copy of them.
            found, gain = (
                np.zeros((rows, _IMAGE_TAPS), np.complex64),
                -2 * taps * errors.noise.power,
            )
            for row, symbols in enumerate(sources[:, None]):
                fit = equaliser.Fit(symbols, centres(errors.weights[row], _IMAGE_TAPS), taps)
                change, explained = fit.step(errors.values[row : row + 1].conj(), 0, weight)
                found[row, (_IMAGE_TAPS - taps) // 2 :][:taps] = change
                gain += explained / rows
            if gain > best:
                image, best = found, gain
        if not has_carrier and image is None:
            return False
        old = old or Leakage(np.zeros_like(carrier), None)
        if old.image is not None:
            image = old.image if image is None else image + old.image
        tracker.leakage = Leakage(old.carrier + carrier * has_carrier, image)
        tracker.update()
        return True

    def _fit_timing(self, errors: Errors) -> bool:
        frame, estimate, anchor = self.frame, self.frame.estimate, self.frame.anchor
        if self.equalisation.moves:  # The response takes that up.
            return False
        _, clear = errors.clearest(frame.tracker.symbols)
        # Behind a feedback filter even a slight measure beats the one that was made before it.
        significant = 0.0 if errors.filtered else SIGNIFICANT / 2
        least = max(significant, _LEAST_DRIFT * clear.weight * len(clear.values))
        if correct_timing(frame, errors) < least * clear.noise.power:
            frame.estimate, frame.anchor = estimate, anchor
            return False
        self.equalisation.resample()
        frame.retrack()
        return True

    def _undo_gain_steps(self) -> None:
        frame = self.frame
        is_simple = len(frame.equalised) == 1 and not self.equalisation.moves
        if is_simple and undo_gain_steps(frame, self.equalisation):
            self._errors = None
