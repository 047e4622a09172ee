"""Fitting one frame's equaliser to its errors."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ...catalogue.modes import is_radio_mode
from ...dsp import equaliser
from ...dsp.channel_estimation import ChannelFit, KnownRun, Residue
from ...dsp.channel_tracking import ChannelTracker
from ...dsp.errors import Errors
from ...dsp.impulse_response import NODE_SPACING, ImpulseResponse
from ...dsp.phase import phasors
from ...dsp.residuals import has_echoes
from ...dsp.rows import zero_padded
from ...dsp.sums import energy
from ...support.arrays import Array, Singles, Symbols
from .channel_estimate import Equaliser
from .demodulator import Demodulator
from .front_end import SHORT_TAPS
from .motion import SteadyFit, forget_drift, seems_to_move
from .synchroniser import HEAD_LEAD, head_response

# One number is fitted if it explains this many times the noise power: noise does once in 20 000.
SIGNIFICANT = 10.0
# The covariance of a fit to all symbols is taken from this many for each weight.
_CENTRES_PER_WEIGHT = 24
# The short equaliser stands in for a long one of up to this reach, if it adds this share of noise.
_SHORT_REACH, _SHORT_LOSS = 48, 0.01
# The same for the response that a head shows, in a frame of at least so many symbols.
_MILD_REACH, _MILD_LOSS, _LONG_FRAME = 64, 0.1, 2**14
# The one-pass filter is cut where what it leaves out makes this share of the noise.
_FILTER_LOSS = 3e-3
# Below this noise, a fit of all weights would add more by its ridge than it takes away.
_FIT_FLOOR = 5e-5
# About what crest reduction puts in the roll-off in any radio mode. Beside so many times as much
# noise it does not matter, and a guess at it is changed if that takes this share off the noise.
_ROOM_POWER, _ROOM_HIDDEN, _ROOM_GAIN = 0.008, 10.0, 0.005


class Equalisation:
    """
    Args:
        tone_power: of the tones that were still on the head when its response was fitted.

    Attributes:
        rows: the frame's samples without their tones and dispersion, and then their conjugates.
    """

    def __init__(self, frame: Demodulator, rows: Symbols, tone_power: float) -> None:
        self._frame, self._front, self.rows = frame, frame.estimate.front, rows
        self._fit: ChannelFit | None = None
        self._tracker: ChannelTracker | None = None
        self._is_rough = frame.estimate.noise_power is None
        self._has_tried_images = self._has_tried_following = False
        # The back-off of precoded frames already allows for what their receiver sees of it.
        self._room_power = _ROOM_POWER * (
            is_radio_mode(frame.plan.name) and not frame.plan.feedback
        )
        if response := self._equaliser.response:
            self._fit = ChannelFit(response, self._front.reach, is_rough=self._is_rough)
            if not self._is_rough:
                self._room_power = response.room_power
        self.resample()
        self._has_new_tones = bool(response and tone_power > response.noise_power / 2)
        if self._is_rough and self._has_new_tones:
            self._start_afresh()
        if self._is_rough and not frame.plan.feedback:  # Its filter would lift what that misses.
            self._shorten_if_mild()

    def _start_afresh(self) -> None:
        start = self._start_response()
        self._fit = ChannelFit(start, self._front.reach, is_rough=True)
        self._equalise(Equaliser(self._front, start))

    @property
    def _equaliser(self) -> Equaliser:
        return self._frame.estimate.equaliser

    @property
    def freedom(self) -> float:
        """How many taps were fitted to this frame."""
        return self._fit.freedom if self._fit else 0.0

    @property
    def image_power(self) -> float:
        """Of what is corrected beside a steady response, over the signal's. 0 if there is none."""
        own, tracker = self._equaliser, self._frame.tracker
        if not own.response or self.moves:
            return 0.0
        power = energy(own.full_weights()) / tracker.gain**2
        if tracker.leakage and tracker.leakage.image is not None:
            power += energy(tracker.leakage.image)
        return power / len(tracker.symbols)

    @property
    def matched(self) -> Symbols:
        """The frame's symbols behind the matched filter alone."""
        return Equaliser(self._front).symbols(self._halves, self._lead, self._frame.length)

    def resample(self) -> None:
        """After a change to the rows or the timing. It takes all that the window has."""
        frame, front, step = self._frame, self._front, self._frame.estimate.step
        start = frame.instant(0) - frame.window.first
        self._lead = max(math.ceil(start / step), HEAD_LEAD)
        count = self._lead + max(
            frame.length + SHORT_TAPS, math.ceil((self.rows.shape[1] - start) / step)
        )
        first = math.floor(start - self._lead * step - front.margin)
        rows = zero_padded(self.rows, first, math.ceil(first + count * step + 2 * front.margin) + 2)
        start -= first + self._lead * step
        self._halves = front.halves(rows, frame.head.frequency, start, step, count)
        self._halves *= np.complex64(np.exp(-2j * np.pi * frame.head.frequency * first))
        self._equalise(self._equaliser)

    def _equalise(self, own: Equaliser) -> None:
        frame = self._frame
        if own.response:
            own = dataclasses.replace(own, response=self._with_room(own.response))
        frame.estimate = dataclasses.replace(frame.estimate, equaliser=own)
        frame.equalised = own.symbols(self._halves, self._lead, frame.length)
        if own.response and own.response.moves:
            nodes = NODE_SPACING * np.arange(len(own.response.taps))
            noise = np.interp(np.arange(frame.length), nodes, own.response.noise_powers)
            frame.levels = noise**-0.5

    def _with_room(self, response: ImpulseResponse) -> ImpulseResponse:
        if response.room_power == self._room_power:  # It keeps the equalisers that it has designed.
            return response
        return dataclasses.replace(response, room_power=self._room_power)

    def try_other_room(self, errors: Errors, *, is_dense: bool) -> bool:
        """No frame says whether its peaks were reduced, so keep the guess with less noise.

        Returns whether it tried, and so measured the errors anew.
        """
        frame, own, guess = self._frame, self._equaliser, self._room_power
        is_hidden = errors.noise.power > _ROOM_HIDDEN * _ROOM_POWER
        if not own.response or self.moves or frame.plan.feedback or is_hidden:
            return False
        before = frame.equalised, frame.estimate, frame.noise
        self._room_power = _ROOM_POWER - guess
        self._equalise(own)
        frame.retrack()
        noise = frame.errors(is_dense=is_dense, is_robust=True).noise.power
        if noise > (1 - _ROOM_GAIN) * errors.noise.power:
            self._room_power, (frame.equalised, frame.estimate, frame.noise) = guess, before
            frame.retrack()
        return True

    @property
    def moves(self) -> bool:
        return self._tracker is not None

    def fit_response(self, errors: Errors) -> bool:
        """Returns whether it changed. One that is found to move is followed, once."""
        frame, response = self._frame, self._equaliser.response
        if self._front.reach <= SHORT_TAPS // 2 or self.moves:
            return False
        residue = Residue(frame.tracker.equalised, frame.at_input(errors), errors.mixed_weights)
        if not self._has_tried_following and seems_to_move(frame, residue):
            self._try_following(errors)
            return True
        if not (response and self._fit):
            if not has_echoes(residue.errors, residue.symbols, self._front.reach):
                return False
            self._start_afresh()
            frame.start_tracking()
            self.fit_response(frame.errors(is_dense=False))
            return True
        if not (better := self._fit.step(response, *self._head_apart(residue))):
            return False
        self._equalise(dataclasses.replace(self._equaliser, response=better))
        frame.retrack()
        return True

    def _try_following(self, errors: Errors) -> None:
        frame, self._has_tried_following = self._frame, True
        steady = SteadyFit(frame, errors)
        if forget_drift(frame):
            self.resample()
        start = self._with_room(self._start_response())
        self._tracker = ChannelTracker(start, self._halves[:1], self._lead, frame.length)
        self._follow_response(None)
        if steady.was_better():
            steady.restore()
            self._tracker = None
            self.resample()
            frame.start_tracking()

    def follow_again(self) -> None:
        """A moving response, from its last track on, which shows the soft decisions better."""
        tracker = self._frame.tracker
        self._follow_response(tracker.amplitudes.astype(np.float32) * phasors(tracker.phases))

    def _follow_response(self, gains: Symbols | None) -> None:
        assert self._tracker
        response = self._tracker.followed(self._frame.beliefs, gains)
        self._equalise(Equaliser(self._front, response))
        self._frame.start_tracking()

    def _start_response(self) -> ImpulseResponse:
        """From the head, to stand in place of any equaliser."""
        frame = self._frame
        frame.head = dataclasses.replace(
            frame.head, mixing=np.eye(len(frame.sent_head), dtype=np.complex64)
        )
        rows = self._halves[: self._front.waveform.polarisations]
        known = frame.head.estimate.equaliser.response
        is_current = known is self._equaliser.response and not self._has_new_tones
        if known and is_current and self._is_rough:
            sent = frame.sent_head
            gain = np.vdot(sent, frame.equalised[:, : sent.shape[1]]) / sent.size
            return dataclasses.replace(known, taps=known.taps * np.complex64(gain))
        return head_response(
            self._front, rows, self._lead, frame.as_arriving(frame.sent_head)
        ).response

    def _head_apart(self, residue: Residue) -> tuple[Residue, KnownRun | None]:
        """Its symbols stand together, so they tell more on the samples than by their errors."""
        frame, count = self._frame, self._frame.plan.head_symbols
        if (
            len(residue.symbols) > 1
            or frame.estimate.is_trained
            or frame.beliefs.decided is not None
        ):
            return residue, None
        gains = frame.tracker.amplitudes[:count] * phasors(frame.tracker.phases[:count])
        size = np.float32(np.abs(gains).mean())
        halves = self._halves[: self._front.waveform.polarisations, : 2 * (self._lead + 2 * count)]
        run = KnownRun(
            halves / size, self._lead, (frame.sent_head * gains / size).astype(np.complex64)
        )
        is_later = np.arange(frame.length) >= count
        return Residue(residue.symbols, residue.errors * is_later, residue.weights * is_later), run

    def fit_weights(self, errors: Errors) -> bool:
        """All of them, or only one for each image. Returns whether they changed."""
        frame, own = self._frame, self._equaliser
        if own.response and own.weights is None:  # They take long, and are seldom there.
            is_new = errors.worth or errors.filtered
            if self._has_tried_images and (self.moves or not is_new):
                return False
            self._has_tried_images = True
        inputs = np.ascontiguousarray(own.inputs(self._halves, self._lead))
        is_coloured = not errors.filtered
        if errors.filtered:
            inputs, errors = frame.filtered.passed(inputs), errors.filtered[1]
        at_input = frame.at_input(errors)
        images = slice(0 if own.response else len(inputs) // 2, None, 2)
        rows = [slice(None)]
        if any(frame.estimate.output_delays):  # Each has its known symbols at other times.
            rows = [slice(0, 1), slice(1, 2)]
        noise = errors.noise.power * frame.tracker.gain**2
        if own.response and is_coloured:  # Errors and images both gather where it lifts a notch.
            noise *= float(np.mean(own.response.colour**2))
        best, best_weights = SIGNIFICANT * noise, None
        fits = [(images, 1), (slice(None), SHORT_TAPS)]
        for taken, taps in fits[:1] if errors.noise.power < _FIT_FLOOR else fits:
            weights, size = own.full_weights().copy(), len(inputs[taken]) * taps
            middle = slice((SHORT_TAPS - taps) // 2, (SHORT_TAPS + taps) // 2)
            gain = -2 * size * noise  # Noise alone explains its power once for each weight.
            for row in rows:
                shares = errors.weights[row].mean(axis=0)
                fit = equaliser.Fit(inputs[taken], self._lead + centres(shares, size), taps)
                current = weights[row, taken, middle]
                change, explained = fit.step(
                    at_input[row], self._lead, float(shares.sum()) + 1e-9, current
                )
                current -= change
                gain += explained / len(at_input)
            if gain > best:
                best, best_weights = gain, weights
        if best_weights is None:
            return False
        self._equalise(dataclasses.replace(own, weights=best_weights))
        frame.retrack()
        return True

    def _as_short(self, most_error: float) -> Equaliser | None:
        """The short equaliser that gives the same symbols, but for an error of this power."""
        frame = self._frame
        inputs = np.ascontiguousarray(Equaliser(self._front).inputs(self._halves, self._lead))
        places = centres(np.ones(frame.length, np.float32), len(inputs) * SHORT_TAPS)
        wanted = frame.equalised[:, places]
        weights = equaliser.fitted(inputs, self._lead + places, wanted, SHORT_TAPS)
        misses = equaliser.filtered(inputs, weights, self._lead, frame.length) - frame.equalised
        is_close = energy(misses) <= most_error * misses.size
        return Equaliser(self._front, weights=weights) if is_close else None

    def _shorten_if_mild(self) -> None:
        """A long frame has the symbols to fit the short equaliser itself, which is quicker."""
        response = self._equaliser.response
        if not response or max(response.reach) > _MILD_REACH or self._frame.length < _LONG_FRAME:
            return
        if short := self._as_short(_MILD_LOSS * response.noise_powers[0]):
            self._fit = None
            self._equalise(short)

    def for_next_frame(self, noise_power: float) -> Equaliser:
        """The quickest that does as well on a frame with this much noise."""
        frame, own = self._frame, self._equaliser
        noise = noise_power * frame.tracker.gain**2
        if own.response and (own.response.moves or max(own.reach) > _SHORT_REACH):
            return dataclasses.replace(own, response=own.response.at_last_node())
        if own.response:
            if not (short := self._as_short(_SHORT_LOSS * noise)):
                return own
            own = short
        # A strong neighbour gets through the filter's cut ends as the signal does.
        passed = float(np.sum(np.abs(own.full_weights()) ** 2)) / frame.tracker.gain**2
        tolerance = _FILTER_LOSS * noise_power / max(passed, 1.0)
        return dataclasses.replace(own, frequency=frame.head.frequency, tolerance=tolerance)


def centres(weights: Singles, unknowns: int) -> Array:
    """Those of the known symbols if nothing else has a weight, and else some evenly spread."""
    if np.count_nonzero(weights > 0) < len(weights) / 4:
        places = np.flatnonzero(weights > 0)
    else:
        places = np.arange(
            0, len(weights), max(len(weights) // (_CENTRES_PER_WEIGHT * unknowns), 1)
        )
        places = places[weights[places] > 0]
    return places if len(places) else np.zeros(1, np.intp)
