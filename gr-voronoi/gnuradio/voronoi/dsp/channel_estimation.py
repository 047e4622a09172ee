"""Fitting an impulse response to whatever is known of the symbols.

Two kinds of knowledge give normal equations for the same taps, and are simply added:

- A run of known symbols, such as a preamble, explains the received samples themselves. The unknown
  symbols around it count as noise, as far as their echoes reach into it.
- A pilot or a soft decision stands among unknown symbols, but shows an error behind the equaliser.
  If the true response is H + Δ, that error is G Δ x, so it gives a step of Gauss and Newton.
"""

from __future__ import annotations

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from ..support.arrays import Array, Floats, Singles, Symbols
from .errors import LEAST_NOISE
from .impulse_response import (
    ImpulseResponse,
    folded,
    in_blocks,
    inverse_transform,
    size_for,
    transform,
    triangle,
)
from .phase import phasors
from .rows import by_phase, zero_padded
from .sparse_fit import Equations, Solution, new_variances, solved

# In symbols from the strongest path. These lags always get a try, and others if they stand out.
NEAR_LAGS = range(-14, 37)
# A run is fitted until its noise changes by less than this share, unless that is so many times the
# power of its paths.
_RUN_ROUNDS, _SETTLED, _HOPELESS = 8, 0.15, 4.0
_TIME_MARGIN = 4 * -NEAR_LAGS.start
# A fit counts if it explains this many times the noise power more than chance would.
LEAST_EVIDENCE = 8.0
# So many errors tell as much of the noise as a run of known symbols has.
_TRUSTED_ERRORS = 60
# Errors are weighted by their noise in blocks of at least this many symbols, which overlap.
_BLOCK, _HOP_SHARE = 2048, 3 / 8


class KnownRun(NamedTuple):
    """
    Attributes:
        halves: what was received, from `lead` symbols before the run on.
        symbols: (sent, n), with zeros for any that is not known.
    """

    halves: Symbols
    lead: int
    symbols: Symbols


class RunFit(NamedTuple):
    """
    Attributes:
        frequency: the offset that was still on the halves, in cycles per symbol.
        evidence: that the response is more than one path, as in `Solution`.
    """

    response: ImpulseResponse
    frequency: float
    evidence: float


def fit_run(run: KnownRun, lags: range, roll_off: float) -> RunFit:
    """The response at these lags, where the strongest path is at about 0."""
    count = run.symbols.shape[1]
    direct = _direct_path(run, roll_off)
    response = direct
    variances: Floats = np.zeros((len(run.symbols), len(lags)))
    frequency = 0.0
    for turn in range(_RUN_ROUNDS):
        equations = _RunEquations(run, direct, response, lags, is_first=not turn)
        variances = variances + (variances == 0) * equations.new_variances(is_first=not turn)
        solution = solved([equations], variances, 2)
        variances = solution.variances
        before, response = response.noise_power, _with_taps(direct, solution, lags)
        noise, slope = equations.leftovers(response, float(solution.freedom.sum()))
        has_settled = abs(math.log(noise / before)) < _SETTLED and (slope * count) ** 2 < noise
        response = dataclasses.replace(response, noise_power=noise)
        frequency += slope / (2 * math.pi)
        if has_settled or (turn and noise > _HOPELESS * response.profile.sum()):
            break
        times = np.arange(run.halves.shape[1]) / 2 - run.lead - count / 2
        run = run._replace(halves=run.halves * phasors(-slope * times))
    return RunFit(response, frequency, solution.evidence)


def _direct_path(run: KnownRun, roll_off: float) -> ImpulseResponse:
    """With all else counted as its noise."""
    on_time = run.halves[:, 2 * run.lead :: 2][:, : run.symbols.shape[1]]
    gains = on_time @ run.symbols.conj().T / (np.abs(run.symbols) ** 2).sum(axis=1)
    noise = float(np.mean(np.abs(on_time - gains @ run.symbols) ** 2))
    return ImpulseResponse.flat(gains, noise + LEAST_NOISE, roll_off)


def _columns(taps: Array) -> Array:
    """(1, rows, sent, lags, 2) -> (sent, lags, columns)."""
    return taps[0].transpose(1, 2, 0, 3).reshape(*taps.shape[2:4], -1)


def _with_taps(prior: ImpulseResponse, solution: Solution, lags: range) -> ImpulseResponse:
    """The prior plus the solution, over no more lags than they need."""
    fitted = np.flatnonzero(solution.freedom.any(axis=0)) + lags.start
    span = range(fitted.min(initial=prior.first), fitted.max(initial=prior.lags[-1]) + 1)
    changes = solution.taps.reshape(*solution.taps.shape[:2], -1, 2).transpose(2, 0, 1, 3)[None]
    added = dataclasses.replace(prior, taps=changes, first=lags.start).taps_at(span)
    return dataclasses.replace(prior, taps=prior.taps_at(span) + added, first=span.start)


class _RunEquations(Equations):
    """For the taps to add to `prior`. The `latest` estimate gives each sample's noise."""

    def __init__(
        self,
        run: KnownRun,
        prior: ImpulseResponse,
        latest: ImpulseResponse,
        lags: range,
        *,
        is_first: bool = False,
    ) -> None:
        self._lags, self._latest = lags, latest
        rows, count = len(run.halves), run.symbols.shape[1]
        # Time runs round a circle, from the run's first symbol on.
        size = self._size = size_for(count + max(len(lags), len(latest.lags)) + _TIME_MARGIN)
        self._places = np.array(lags) % size
        self._symbols = zero_padded(run.symbols, 0, size)
        self._spectra = transform(self._symbols)
        times: Array = np.arange(
            -min(run.lead, -NEAR_LAGS.start), run.halves.shape[1] // 2 - run.lead
        )
        self._times = times = times[times < count - NEAR_LAGS.start]
        self._received = np.zeros((2 * rows, size), np.complex64)
        self._received[:, times] = by_phase(run.halves, 2)[:, run.lead + times]
        self._weights = np.zeros(size, np.float32)
        self._weights[times] = 1 / (latest.noise_power + self._interference(run)[times])
        if is_first:  # Nothing is known yet of the echoes that reach past the run's ends.
            self._weights[count:] = 0
        power = float(np.mean(np.abs(run.symbols) ** 2))
        self.precision = power * float(self._weights[:count].sum())
        self.gradient = self._correlated(self._received - self._predicted(prior))

    def _interference(self, run: KnownRun) -> Floats:
        """Of the unknown symbols. Before a burst there are none, which its silence shows."""
        count, powers = run.symbols.shape[1], np.abs(run.halves) ** 2
        before = powers[:, : 2 * max(run.lead + NEAR_LAGS.start // 2, 1)].mean()
        within = powers[:, 2 * run.lead : 2 * (run.lead + count)].mean()
        unknown = (self._symbols == 0).mean(axis=0)
        excess = max(before - self._latest.noise_power, 0.0)
        unknown[count + _TIME_MARGIN // 2 - min(self._lags.start, 0) :] = min(
            excess / (within + 1e-30), 1.0
        )
        profile = np.zeros(self._size)
        profile[np.array(self._latest.lags) % self._size] = self._latest.profile
        return np.fft.irfft(np.fft.rfft(unknown) * np.fft.rfft(profile)).clip(0)

    def _convolved(self, taps: Array, places: Array) -> Symbols:
        """(columns, size), from (sent, lags, columns) taps."""
        impulses = np.zeros((taps.shape[2], len(taps), self._size), np.complex64)
        impulses[..., places] = taps.transpose(2, 0, 1)
        return inverse_transform((transform(impulses) * self._spectra).sum(axis=1))

    def _predicted(self, response: ImpulseResponse) -> Symbols:
        return self._convolved(_columns(response.taps), np.array(response.lags) % self._size)

    def _correlated(self, residuals: Symbols) -> Array:
        spectra = transform(residuals * self._weights)[:, None] * self._spectra.conj()
        return inverse_transform(spectra)[..., self._places].transpose(1, 2, 0)

    def matrix(self, sent: Array, lags: Array) -> Array:
        times = self._times[:, None]
        design = self._symbols[sent, (times - self._lags.start - lags) % self._size]
        design *= np.sqrt(self._weights[times])
        return design.conj().T @ design

    def times(self, taps: Array) -> Array:
        return self._correlated(self._convolved(taps, self._places))

    def new_variances(self, *, is_first: bool) -> Floats:
        """From what the latest estimate leaves. Only a long run can find lags that are far."""
        residuals = self._received - self._predicted(self._latest)
        powers = (np.abs(self._correlated(residuals) / self.precision) ** 2).mean(axis=2)
        noise = np.mean(np.abs(residuals * self._weights) ** 2) * self._size / self.precision**2
        noise *= float(np.mean(np.abs(self._symbols) ** 2)) * self._size / len(self._times)
        return new_variances(powers, noise) + _near(self._lags) * (powers if is_first else noise)

    def leftovers(self, response: ImpulseResponse, freedom: float) -> tuple[float, float]:
        """The noise power, and the turn in radians per symbol, that a fit's residuals show."""
        predicted = self._predicted(response)[:, self._times]
        residuals, weights = self._received[:, self._times] - predicted, self._weights[self._times]
        unfitted = max(1 - freedom / (weights.sum() / weights.max()), 0.1)
        expected = unfitted * float(weights.sum())
        excess = float((np.abs(residuals) ** 2).mean(axis=0) @ weights**2) / expected
        energies = (np.abs(predicted) ** 2).sum(axis=0) * weights
        times = self._times - energies @ self._times / (energies.sum() + 1e-30)
        turn = (residuals * predicted.conj()).imag.sum(axis=0) @ (weights * times)
        slope = turn / (unfitted * (energies @ times**2) + 1e-30)
        return max(self._latest.noise_power * excess, LEAST_NOISE), float(slope)


def _near(lags: range) -> Array:
    return (np.array(lags) >= NEAR_LAGS.start) & (np.array(lags) < NEAR_LAGS.stop)


class Residue(NamedTuple):
    """What an equaliser made of a frame, as (sent, n) values before anything is tracked.

    Attributes:
        errors, weights: as in `Errors`.
    """

    symbols: Symbols
    errors: Symbols
    weights: Singles


class _ErrorEquations(Equations):
    """For the taps to add to `prior`, from the errors that the equaliser of `latest` left.

    Attributes:
        noise_power: of the errors over the symbols' power, in the better blocks.
        design: that equaliser.
    """

    def __init__(
        self, residue: Residue, prior: ImpulseResponse, latest: ImpulseResponse, lags: range
    ) -> None:
        self._lags, self._places = lags, np.array(lags)
        self._length = residue.symbols.shape[1]
        size = self._size = size_for(max(_BLOCK, 4 * max(-lags.start, lags.stop, *latest.reach)))
        products, weight = self._cross_spectra(residue)
        self.design = latest.design(size)
        channel, equaliser = self.design.channel[0], self.design.equaliser[0]
        # Each column is taken to bear all of the error, which never makes a step too long.
        gains = folded(np.abs(equaliser) ** 2).sum(axis=1).mean(axis=0)
        self._curvatures = (2 * weight * gains).astype(np.float32)
        self.precision = float(self._curvatures.mean())
        products = np.tile(products, 2)[:, None]  # (error's row, 1, sent, frequencies)
        steps = 2 * (equaliser.conj()[:, :, None] * products).sum(axis=0)
        known = np.tile(self._curvatures, 2) * (channel - prior.spectrum(size)[0])
        self.gradient = self._at_lags(steps + known)
        changes = (channel.transpose(1, 0, 2)[:, :, None] * products).sum(axis=0)
        self._changes = self._at_lags(changes) / (weight + 1e-30)

    def _cross_spectra(self, residue: Residue) -> tuple[Symbols, float]:
        """Of the errors with the symbols, and their weight, each block's over its own noise."""
        size, hop = self._size, round(_HOP_SHARE * self._size)
        count = -(-self._length // hop) + 1
        window = zero_padded(triangle(hop)[None], hop - size // 2, hop + size // 2)[0]
        symbols, errors = (in_blocks(each, -size // 2, hop, size, count) for each in residue[:2])
        powers = np.abs(residue.symbols) ** 2 * residue.weights
        weights, squares, powers = (
            np.einsum("brk,k->b", in_blocks(each, -hop, hop, 2 * hop, count), triangle(hop))
            / len(each)
            for each in (residue.weights, np.abs(residue.errors) ** 2, powers)
        )
        # A block with few errors leans on the others for its noise.
        usual = float(np.median((squares / (weights + 1e-9))[weights >= weights.mean() / 4]))
        noise = (squares + 4 * usual) / (weights + 4) + 1e-30
        self.noise_power = float(np.quantile(noise, 0.4) * weights.sum() / (powers.sum() + 1e-30))
        late = transform(errors * (window / noise[:, None, None]).astype(np.float32))
        products = (late[:, :, None] * transform(symbols).conj()[:, None]).sum(axis=0)
        return products, float((powers / noise).sum())

    def _at_lags(self, spectra: Symbols) -> Array:
        impulses = inverse_transform(spectra).reshape(1, *spectra.shape[:2], -1, 2)
        return _columns(impulses[..., self._places, :])

    def matrix(self, sent: Array, lags: Array) -> Array:
        by_lag = inverse_transform(self._curvatures.astype(np.complex64))
        return by_lag[lags[:, None] - lags] * (sent[:, None] == sent)

    def times(self, taps: Array) -> Array:
        impulses = np.zeros((len(taps), taps.shape[2], self._size), np.complex64)
        impulses[..., self._places] = taps.transpose(0, 2, 1)
        weighted = inverse_transform(transform(impulses) * self._curvatures)
        return weighted[..., self._places].transpose(0, 2, 1)

    def new_variances(self) -> Floats:
        powers = (np.abs(self._changes) ** 2).mean(axis=2)
        # At larger lags, fewer of a short frame's errors meet a symbol.
        is_full = (self._places > -self._length / 8) & (self._places < self._length / 4)
        noise = float(np.median(powers[:, is_full])) / math.log(2)
        return new_variances(powers, noise) + _near(self._lags) * noise


class ChannelFit:
    """Refines a response over one frame, in steps that each start from new errors.

    Args:
        is_rough: the response rests on no more than this frame's head, and so is not a prior.
        reach: the largest lag at which to look for echoes.

    Attributes:
        freedom: how many taps the last step fitted.
    """

    def __init__(self, response: ImpulseResponse, reach: int, *, is_rough: bool) -> None:
        self._prior = response
        if is_rough:
            gains = response.taps_at(range(1))[0, :, :, 0, 0]
            self._prior = ImpulseResponse.flat(gains, response.noise_power, response.roll_off)
        self._lags = range(
            min(-reach, response.first, NEAR_LAGS.start),
            max(reach + 1, response.lags.stop, NEAR_LAGS.stop),
        )
        changes = response.taps_at(self._lags) - self._prior.taps_at(self._lags)
        self._variances: Floats = (np.abs(_columns(changes)) ** 2).mean(axis=2, dtype=np.float64)
        self.freedom = 0.0

    def step(
        self, latest: ImpulseResponse, residue: Residue, run: KnownRun | None
    ) -> ImpulseResponse | None:
        """A better response, or None if the errors show none. Those of the `run` must be zero."""
        errors = _ErrorEquations(residue, self._prior, latest, self._lags)
        equations: list[Equations] = [errors]
        if run:
            # Faults that later stages take off the errors are still on the samples.
            noise, _ = _RunEquations(run, self._prior, latest, self._lags).leftovers(latest, 0)
            noisier = dataclasses.replace(latest, noise_power=max(noise, latest.noise_power))
            equations.append(_RunEquations(run, self._prior, noisier, self._lags))
        solution = solved(equations, self._variances + errors.new_variances(), 3)
        if solution.evidence < LEAST_EVIDENCE:
            return None
        noise_power = self._input_noise(latest, errors, float(residue.weights.sum()))
        self._variances, self.freedom = solution.variances, float(solution.freedom.sum())
        response = _with_taps(self._prior, solution, self._lags)
        return dataclasses.replace(response, noise_power=noise_power)

    def _input_noise(
        self, latest: ImpulseResponse, errors: _ErrorEquations, weight: float
    ) -> float:
        """The N that explains errors of so much weight, to which `latest` was fitted."""
        expected, interference = errors.design.noise_powers[0], errors.design.interference[0]
        measured = errors.noise_power * (1 + self.freedom / (weight + self.freedom + 1))
        ratio = max((measured - interference) / (expected - interference), 0.1)
        return max(latest.noise_power * ratio ** (weight / (weight + _TRUSTED_ERRORS)), LEAST_NOISE)
