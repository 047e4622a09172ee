"""From the samples of one frame to its symbols, by an estimate that still fits the channel."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ...dsp.disturbances import Disturbance
from ...dsp.errors import LEAST_NOISE, Beliefs, Errors, Noise, all_errors, known_errors, known_noise
from ...dsp.feedback import flat_noise, without_echoes
from ...dsp.phase import tone
from ...dsp.phase_search import searched_phases
from ...dsp.segments import segments_of
from ...dsp.tracking import Tracker
from ...support.arrays import Array, Floats, Singles, Symbols
from ..formats.plan import FramePlan
from .buffer import SampleWindow
from .channel_estimate import ChannelEstimate
from .feedback_filter import Filtered
from .synchroniser import Head, as_arriving

# Soft decisions can pull back a phase that moves a typical point by this share of a spacing.
_PULL_IN = 0.13
# With noise of more than this share of a spacing (RMS), the grid does not show the phase.
_VISIBLE_GRID = 0.6
# An error of the phase is felt if it adds this share to the noise.
_FELT_SHARE = 0.03
# A wandering level is measured over this many soft decisions, and a steady one in so many parts.
_WANDER_SEGMENT, _STEADY_PARTS = 16, 12
# The polarisation is followed again while that takes this share off the noise.
_WORTHWHILE, _MOST_TURNS = 0.2, 5
# What precoding moves the pilots by is allowed for with this margin.
_STANDARD_ERRORS = 2.0
# Soft decisions on those pilots take so many steps to pull the phase in.
_FILTERED_STEPS = 2
_STEADY = 1e-6


class Demodulator:
    """Rows run in the time of arrival: a sent polarisation that is delayed starts later in its row.

    Attributes:
        estimate, anchor: as in `Head`, as far as this frame has corrected them.
        beliefs: what is known of the symbols.
        noise: the latest estimate of the noise on `tracker.symbols`.
        equalised: the symbols behind the equaliser, before anything is tracked.
        levels: the signal's amplitude over the noise's at each symbol, as far as the equaliser has
            hidden it; or None if that is steady.
        is_sound: for each known symbol, whether it is no outlier.
    """

    tracker: Tracker
    equalised: Symbols
    is_sound: Array
    _weights: Array

    def __init__(
        self, window: SampleWindow, head: Head, sent_head: Symbols, plan: FramePlan
    ) -> None:
        self.window = window
        self.head = head
        self.sent_head = sent_head
        self.plan = plan
        self.estimate = head.estimate
        self.anchor = head.anchor
        delays = self.estimate.output_delays
        self.length = plan.symbols + max(delays)
        self.pilots = segments_of(
            self.length, plan.pilot_spacing, int(plan.pilot_places[0]) + delays[0]
        )
        grid = None if plan.feedback else plan.scheme.grid
        self.beliefs = Beliefs(
            places=plan.known_places_at(delays),
            values=plan.known_values(sent_head),
            is_data=self.as_arriving(plan.is_payload),
            spacing=grid.spacing if grid else 0.0,
            anchors=self.as_arriving(plan.anchors),
            points=plan.scheme.constellation.symbol_list,
        )
        self.noise = Noise(1.0)
        self.wandering: dict[float, Disturbance] = {}
        self.levels: Floats | None = None
        self._at_input: tuple[Errors, Symbols] | None = None
        self._filtered: tuple[Symbols, Filtered] | None = None

    def as_arriving(self, frame: Array) -> Array:
        """(polarisations, the plan's symbols) -> (polarisations, `length`)."""
        return as_arriving(frame, self.estimate.output_delays)

    def as_sent(self, rows: Array) -> Array:
        """The reverse of `as_arriving`."""
        delays, count = self.estimate.output_delays, self.plan.symbols
        if not any(delays):
            return rows
        return np.stack([row[delay : delay + count] for row, delay in zip(rows, delays)])

    def payload(self, rows: Array) -> Array:
        """The payload's share of (polarisations, `length`) values, in the order sent."""
        return self.plan.payload(self.as_sent(rows))

    @property
    def filtered(self) -> Filtered:
        """`tracker.symbols` behind the feedback filter of a precoded frame."""
        symbols = self.tracker.symbols
        if self._filtered is None or self._filtered[0] is not symbols:
            self._filtered = symbols, Filtered(self.plan, self.sent_head, self.as_sent(symbols))
        return self._filtered[1]

    def payload_symbols(self, noise_power: float | Singles) -> Symbols:
        """For a decoder that is told of this noise, and so divides them by 1 more than that."""
        if not self.plan.feedback:
            return self.payload(self.tracker.symbols)
        return self.plan.payload(self.filtered.estimates) * np.complex64(1 + noise_power)

    def payload_noise(self) -> float | Singles:
        """That of `payload_symbols`."""
        total = self.noise.total
        if self.plan.feedback:
            total = total * (flat_noise(self.filtered.error) / self.noise.mean)
        if isinstance(total, np.ndarray):
            return self.payload(np.broadcast_to(total, self.tracker.symbols.shape))
        return float(total)

    def tracked_noise(self) -> float:
        """Outside bursts, as `ChannelEstimate.noise_power` would be if that still fits."""
        if self.plan.feedback:
            return flat_noise(self.filtered.error) * self.head.estimate.advantage
        return self.noise.mean

    def for_decoder(self) -> tuple[Symbols, float | Singles]:
        """`payload_symbols` with `payload_noise`."""
        noise_power = self.payload_noise()
        return self.payload_symbols(noise_power), noise_power

    def sent(self, points: Symbols) -> Symbols:
        """The whole frame as it was sent, if its payload has these points."""
        if self.plan.feedback:
            return self.filtered.sent(points)
        return self.plan.framed(self.sent_head, points)

    def decide(self, points: Symbols) -> None:
        """From now on, take the payload to be these points."""
        self.know(self.sent(points))

    def know(self, sent: Symbols) -> None:
        """From now on, take the frame to be these symbols. Precoding may have moved its pilots."""
        values = np.ascontiguousarray(sent[:, self.plan.known_places], np.complex64)
        decided = self.as_arriving(sent)
        self.beliefs = dataclasses.replace(self.beliefs, values=values, decided=decided)

    def measured(self, noise_power: float, fading_loss: float) -> ChannelEstimate:
        """With this frame's carrier and noise, which fading made so many times greater.

        The noise is the decoder's. A precoded frame must be decided.
        """
        advantage = 1.0
        if self.plan.feedback:
            assert self.beliefs.decided is not None
            linear = np.abs(self.payload(self.tracker.symbols - self.beliefs.decided)) ** 2
            advantage = max(float(linear.mean()), LEAST_NOISE) / noise_power
        noise_power *= advantage
        return dataclasses.replace(
            self.estimate,
            advantage=advantage,
            frequency=self.head.frequency,
            noise_power=noise_power,
            input_noise=noise_power / fading_loss * (self.tracker.gain / self.head.scale) ** 2,
            symbols=self.length,
        )

    def instant(self, symbol: float) -> float:
        """Of a symbol of the frame, in the stream."""
        return self.anchor + (symbol - self.plan.format.preamble_symbols / 2) * self.estimate.step

    def equalise(self) -> None:
        """By the estimate as it is, and with the gain and phase that the known symbols give."""
        head = self.head
        self.equalised = self.estimate.equalised(
            self.window, head.scale, self.instant(0), self.length, head.frequency
        )
        self.start_tracking()

    def track(self) -> None:
        """The short way: one filter, and then only what the estimate says may change."""
        estimate = self.estimate
        self.equalise()
        # What is left of a tone is about 1/√n, which may be past the reach of soft decisions.
        is_far = 2 / math.sqrt(self.length) > _PULL_IN * self.beliefs.spacing
        if estimate.wanders_fast or (estimate.wandering and is_far):
            self.follow_wander(self.errors(is_dense=False), estimate.wandering)
        tracker = self.tracker
        is_still = math.isinf(min(tracker.phase_window, tracker.gain_window))
        self.measure_known()
        is_still = is_still and not self.plan.feedback  # Its pilots have more to tell.
        if is_still and not estimate.wandering and len(self.equalised) == 1:
            return
        self.search_phase()
        if (errors := self.errors(is_dense=True)).worth or errors.filtered:
            # These are nearly orthogonal, so the same errors serve both.
            self.follow_wander(errors, estimate.wandering, is_fast=estimate.wanders_fast)
            if not is_still:
                tracker.follow(errors, follows_gain=False)
            if len(self.equalised) > 1:
                self.follow_polarisation(self.errors(is_dense=True))
            self.measure_known()

    def start_tracking(self) -> None:
        """Gain, phase and polarisation, from the known symbols."""
        head, self.wandering = self.head, {}
        self.tracker = Tracker(
            self.equalised, head.mixing, self.pilots, self.estimate.leakage, head.noise_power
        )
        self.follow_known()
        if self.estimate.leakage:  # The first time they were still on.
            self.follow_known()
        for _ in range(_MOST_TURNS if len(self.equalised) > 1 else 0):
            errors = self.errors(is_dense=False)
            self.tracker.follow_polarisation(errors)
            self.follow_known()
            if self.measure_known() > (1 - _WORTHWHILE) * errors.noise.power:
                return

    def follow_known(self, is_sound: Array | None = None) -> None:
        """`Tracker.follow_known`. Pilots that precoding has moved are also a little weak, and may
        feign a change of gain or phase. So that must prove itself behind the feedback filter."""
        tracker = self.tracker
        tracker.follow_known(self.beliefs, is_sound)
        if not self.pilot_moves:
            return
        for is_changing, steadied in (
            (np.ptp(tracker.amplitudes) > _STEADY * tracker.gain, Tracker.with_steady_gain),
            (math.isfinite(tracker.phase_window), Tracker.with_steady_frequency),
        ):
            if is_changing:
                followed, error = self.tracker, self.filtered.error
                self.tracker = steadied(followed)
                if self.filtered.error > error:
                    self.tracker = followed
        head = self.as_sent(self.tracker.symbols)[:, : self.plan.head_symbols]
        self.tracker.amplitudes *= max(float(np.vdot(self.sent_head, head).real) / head.size, 0.5)
        self.tracker.update()
        for _ in range(_FILTERED_STEPS):
            if (errors := self.errors(is_dense=False)).filtered:
                self.tracker.follow(errors, follows_gain=False)

    def follow_polarisation(self, errors: Errors) -> None:
        """A delay also delays the phase noise of the laser before it, which is then not common."""
        self.tracker.follow_polarisation(errors)
        is_sent_late, is_received_late = map(
            any, (self.estimate.output_delays, self.estimate.input_delays)
        )
        if (errors.worth or errors.filtered) and (is_sent_late or is_received_late):
            self.tracker.follow_phase_between(self.errors(is_dense=True), at_output=is_sent_late)

    def measure_known(self, *, is_robust: bool = False) -> float:
        """Take `noise` from the known symbols, and return its power."""
        tracker = self.tracker
        levels = tracker.varying_amplitudes
        if self.levels is not None:
            levels = tracker.amplitudes * self.levels
        noise, self.is_sound = known_noise(
            tracker.symbols, self.beliefs, levels, is_robust=is_robust
        )
        self.noise = Noise(noise.power, noise.profile, self.noise.bursts)
        self._weights = self._known_weights()
        return self.noise.power

    def errors(self, *, is_dense: bool, is_robust: bool = False) -> Errors:
        """Of the known symbols, or of all. It also renews `noise`."""
        self.measure_known(is_robust=is_robust)
        measure = all_errors if is_dense else known_errors
        errors = measure(self.tracker.symbols, self.beliefs, self.noise, self._weights)
        self.noise = errors.noise
        return self._with_filtered(errors, is_dense) if self.plan.feedback else errors

    @property
    def pilot_moves(self) -> float:
        """The mean power by which precoding may have moved a pilot from its place in `beliefs`."""
        is_moved = self.plan.feedback and self.beliefs.decided is None
        return self.plan.pilot_step**2 / 6 if is_moved else 0.0

    def _known_weights(self) -> Array:
        """A pilot that precoding has moved is worth less, and does not show the noise on y."""
        beliefs, head = self.beliefs, self.plan.head_symbols
        if not self.pilot_moves:
            return self.is_sound
        powers = (
            np.abs(beliefs.at_known(self.tracker.symbols) - beliefs.values) ** 2 * self.is_sound
        )
        on_head, on_pilots = (float(each.mean()) for each in np.split(powers, [head], axis=1))
        count = self.plan.pilots.size
        moves = self.pilot_moves * (1 + _STANDARD_ERRORS / math.sqrt(count))
        hidden = max(min(on_pilots - on_head, moves), 0.0)
        power = self.noise.power * (1 - hidden * count / (float(powers.sum()) + LEAST_NOISE))
        self.noise = dataclasses.replace(self.noise, power=max(power, LEAST_NOISE))
        weights = self.is_sound.astype(np.float32)
        weights[:, head:] *= 1 - hidden / (on_pilots + LEAST_NOISE)
        return weights

    def _with_filtered(self, errors: Errors, is_dense: bool) -> Errors:
        """Soft decisions are made behind the feedback filter, and brought back through it."""
        assert self.plan.feedback
        filtered, decided = self.filtered, self.beliefs.decided
        if decided is not None:
            own = filtered.errors_from(self.as_sent(decided))
        elif filtered.shows_pilots:
            own = filtered.soft_errors() if is_dense else filtered.known_errors()
        else:
            return errors
        values, weights = map(self.as_arriving, (own.values, own.weights))
        own = dataclasses.replace(own, values=values, weights=weights)
        errors = dataclasses.replace(errors, filtered=(self.as_arriving(filtered.estimates), own))
        if decided is not None or not own.worth:
            return errors
        is_data, symbols = self.beliefs.is_data, self.tracker.symbols
        shares = np.where(is_data, 1, own.worth).astype(np.complex64)
        values = without_echoes(shares * values, self.plan.feedback.taps)
        # Those are the errors of g y, and `Errors` has its own g.
        values += (1 / (1 + errors.noise.power) - filtered.gains) * symbols * own.worth
        return dataclasses.replace(
            errors,
            values=errors.values + values * is_data,
            weights=errors.weights + is_data * np.float32(own.worth),
            worth=own.worth,
        )

    def at_input(self, errors: Errors) -> Symbols:
        """As errors of `equalised`. Several fits take the same, so the last are kept."""
        if self._at_input is None or self._at_input[0] is not errors:
            self._at_input = errors, self.tracker.at_input(errors.values)
        return self._at_input[1]

    def follow_wander(
        self, errors: Errors, frequencies: tuple[float, ...], *, is_fast: bool = True
    ) -> bool:
        """Follow the amplitudes of tones, given in cycles per sample. Returns whether any is on."""
        if not frequencies:
            return False
        at_input = self.at_input(errors)
        segments = segments_of(self.length, max(self.length // _STEADY_PARTS, _WANDER_SEGMENT))
        if is_fast:
            segments = segments_of(self.length, _WANDER_SEGMENT) if errors.worth else self.pilots
        has_changed = False
        for frequency in frequencies:
            if frequency not in self.wandering:
                wave = tone((frequency - self.head.frequency) * self.estimate.step, self.length)
                self.wandering[frequency] = Disturbance(np.repeat(wave, len(at_input), axis=0))
            has_changed |= self.wandering[frequency].follow(
                at_input, errors.mixed_weights, segments
            )
        if has_changed:
            self.retrack()
        return has_changed

    def retrack(self) -> None:
        """After a change to `equalised` or to a disturbance."""
        symbols = self.equalised
        for disturbance in self.wandering.values():
            if disturbance.estimate is not None:
                symbols = symbols - disturbance.estimate
        self.tracker.take(symbols)

    def search_phase(self) -> bool:
        """If the phase strays too far between pilots for soft decisions. Returns whether it did."""
        if self.plan.feedback:
            return self._search_filtered_phase()
        if not self._needs_search(self.noise.power):
            return False
        noise_power = self.noise_in_phase()
        if not noise_power or not self._needs_search(noise_power):
            return False
        self.follow_phase_on_grid(noise_power, self._doubt(noise_power), self.tracker.phase_window)
        return True

    def _search_filtered_phase(self) -> bool:
        tracker = self.tracker
        doubt = self._doubt(self.noise.power + self.pilot_moves)
        if doubt < _PULL_IN * self.plan.scheme.constellation.spacing:
            return False
        phases = self.filtered.searched_phases(1.5 * doubt, 2 * doubt**2 / tracker.phase_window)
        delays = self.estimate.output_delays
        tracker.phases += np.pad(phases, (delays[0], max(delays) - delays[0]), "edge")
        tracker.update()
        return True

    def follow_phase_on_grid(self, noise_power: float, doubt: float, window: float) -> None:
        """For an RMS error of `doubt` radians that changes over a `window` of so many symbols."""
        self.tracker.phases += searched_phases(
            self.tracker.symbols,
            self.beliefs,
            noise_power=noise_power,
            doubt=1.5 * doubt,  # The error is greatest midway between pilots.
            step_variance=2 * doubt**2 / window,
        )
        self.tracker.update()

    def noise_in_phase(self) -> float | None:
        """Twice that along the known symbols, where no phase noise is; None if it hides a grid."""
        beliefs = self.beliefs
        along = (beliefs.at_known(self.tracker.symbols) * beliefs.values.conj()).real - 1
        power = 2 * float(np.mean(along[self.is_sound] ** 2)) + 1e-9
        is_visible = beliefs.points is not None or power < (_VISIBLE_GRID * beliefs.spacing) ** 2
        return power if is_visible else None

    def _needs_search(self, noise_power: float) -> bool:
        """Listed points have no soft decisions, so any error of the phase that is felt counts."""
        beliefs, doubt = self.beliefs, self._doubt(noise_power)
        if beliefs.points is not None:
            return doubt**2 > _FELT_SHARE * noise_power
        return 0 < _PULL_IN * beliefs.spacing <= doubt

    def _doubt(self, noise_power: float) -> float:
        """The RMS error of the phase. The Wiener smoother's window τ shows how fast it walks: with
        r the pilots' variance times their spacing, a step's is r / τ², and the error's r / (2τ)."""
        density = noise_power / 2 * self.plan.pilot_spacing / len(self.equalised)
        return math.sqrt(density / (2 * self.tracker.phase_window))
