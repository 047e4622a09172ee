"""Measuring each symbol's error and noise, from whatever is known of a frame.

Every estimator of a receiver is a weighted least-squares fit to these errors. So one piece of
code serves with pilots alone, with soft decisions, and with the points that a decoder found.
"""

from __future__ import annotations

import dataclasses
import functools
import math
from typing import Any

import numpy as np

from ..support.arrays import Array, Singles, Symbols
from ..support.brief import brief_kernel
from ..support.jit import kernel
from .decisions import grid_angles, grid_noise, soft_weights

# The kernels here take in these two, and the cache only watches the files of imported kernels.
from .phase import half_angle  # noqa: F401
from .sums import dot, masked_mean  # noqa: F401

# An error whose power is this many times the noise is no Gaussian's: exp(-12) is 6e-6.
_OUTLIER = 12.0
# No noise is taken to be less, which is -57 dB. It is about what the pulse's cut ends and the
# filters' rounding leave, and no fit should chase those.
LEAST_NOISE = 2e-6
# Soft decisions that are worth less than this add little to the pilots.
LEAST_WORTH = 0.01
# A noise profile is sampled at every so many symbols.
_PROFILE_STRIDE = 16


@dataclasses.dataclass(frozen=True)
class Beliefs:
    """What is known of (rows, n) symbols.

    Attributes:
        places, values: (rows, count), where the known symbols stand and what they are.
        is_data: 1 for a symbol of the payload, and else 0.
        spacing, anchors: the payload's grid, as in `Scheme.grid`. The spacing is 0 if it has none.
        decided: if a decoder has found the payload, its symbols in their places.
        points: with no grid, the few that a symbol of the payload may be, if they are listed.
    """

    places: Array
    values: Symbols
    is_data: Singles
    spacing: float
    anchors: Symbols
    decided: Symbols | None = None
    points: Symbols | None = None

    def part(self, first: int, end: int) -> Beliefs:
        """Of one row, for these symbols alone."""
        low, high = np.searchsorted(self.places[0], (first, end))
        return Beliefs(
            places=self.places[:, low:high] - first,
            values=self.values[:, low:high],
            is_data=self.is_data[:, first:end],
            spacing=self.spacing,
            anchors=self.anchors[:, first:end],
            decided=None if self.decided is None else self.decided[:, first:end],
            points=self.points,
        )

    def at_known(self, array: Array) -> Array:
        """(rows, n), or (n,) for every row -> (rows, count)."""
        return array[self.places] if array.ndim == 1 else array[self.rows, self.places]

    @property
    def rows(self) -> Array:
        return np.arange(len(self.places))[:, None]


@dataclasses.dataclass(frozen=True)
class Noise:
    """
    Attributes:
        power: outside bursts, and at a profile of 1.
        profile: for each of n symbols, its noise over that; or None if all have the same.
        bursts: (rows, n), what they add; or None if there are none.
    """

    power: float
    profile: Singles | None = None
    bursts: Singles | None = None

    @property
    def steady(self) -> Any:
        """Without the bursts: a number, or one for each symbol."""
        return self.power if self.profile is None else np.float32(self.power) * self.profile

    @property
    def fading_loss(self) -> float:
        """The profile's mean."""
        return 1.0 if self.profile is None else float(self.profile[::_PROFILE_STRIDE].mean())

    @property
    def mean(self) -> float:
        """Of `steady`."""
        return self.power * self.fading_loss

    @property
    def total(self) -> Any:
        return self.steady if self.bursts is None else self.steady + self.bursts


@dataclasses.dataclass(frozen=True)
class Errors:
    """
    Attributes:
        values: (rows, n), each symbol's y - x times its weight. The part N y / (1 + N) is left
            out, so that a fit to them gives a gain of 1, and not the lower one of least squares.
        weights: 1 for a known symbol, less for a soft decision, and 0 for one that tells nothing.
        worth: the mean weight in the payload.
        filtered: if the frame is precoded, its symbols behind the feedback filter and their errors,
            which show the carrier and the timing far better.
    """

    values: Symbols
    weights: Singles
    noise: Noise
    worth: float
    filtered: tuple[Symbols, Errors] | None = None

    def clearest(self, symbols: Symbols) -> tuple[Symbols, Errors]:
        """`filtered`, or else these errors with their symbols."""
        return self.filtered or (symbols, self)

    @functools.cached_property
    def mixed_weights(self) -> Singles:
        """For errors that have gone through a matrix, so that each row has some of both."""
        if len(self.weights) == 1:
            return self.weights
        return np.repeat(self.weights.mean(axis=0, keepdims=True), len(self.weights), axis=0)

    @property
    def weight(self) -> float:
        """The weights' sum in one row."""
        return float(self.weights.sum()) / len(self.weights) + 1e-9


def known_noise(
    symbols: Symbols, beliefs: Beliefs, amplitudes: Array | None, *, is_robust: bool = False
) -> tuple[Noise, Array]:
    """The noise on the known symbols, and which of them are no outliers.

    Args:
        amplitudes: if the gain varied, by what each symbol was divided. Noise that was added
            after a fade rises with that, and noise that passed a receiver's gain control does
            not. The likelier of the two is taken.
    """
    powers, power, is_sound = _known_powers(symbols, beliefs.places, beliefs.values)
    profile = None
    if amplitudes is not None:
        ratios = (amplitudes.mean() / amplitudes).astype(np.float32) ** 2
        at_known = beliefs.at_known(ratios)
        # The log-likelihood of exponential powers, with their scale at its best.
        gain = math.log(power / (powers / at_known).mean())
        if gain > np.log(at_known).mean():
            profile = ratios
            powers /= at_known
            power = float(powers.mean())
    if not is_robust:
        return Noise(power, profile), is_sound
    # Most known symbols may stand in a frame's head, while its end has the greater errors.
    medians = np.maximum(_medians(powers), _medians(powers[:, -powers.shape[1] // 4 :]))
    is_sound = powers <= _OUTLIER * medians / math.log(2)
    return Noise(float(powers[is_sound].mean()), profile), is_sound


def _medians(rows: Array) -> Array:
    middle = rows.shape[1] // 2
    return np.partition(rows, middle)[:, middle : middle + 1]


@brief_kernel
def _known_powers(symbols: Symbols, places: Array, values: Symbols) -> tuple[Singles, float, Array]:
    """Each known symbol's squared error, their mean, and whether each is a number."""
    is_sound = np.empty(places.shape, np.bool_)
    powers, total = np.empty(places.shape, np.float32), 0.0
    for row in range(len(places)):
        for k in range(places.shape[1]):
            miss = symbols[row, places[row, k]] - values[row, k]
            powers[row, k] = max(miss.real * miss.real + miss.imag * miss.imag, LEAST_NOISE)
            is_sound[row, k] = powers[row, k] > 0
            total += powers[row, k]
    return powers, total / powers.size, is_sound


def known_errors(symbols: Symbols, beliefs: Beliefs, noise: Noise, is_sound: Array) -> Errors:
    """From the known symbols alone."""
    errors = Errors(np.zeros_like(symbols), np.zeros(symbols.shape, np.float32), noise, 0.0)
    return _with_known(errors, symbols, beliefs, is_sound)


def _with_known(errors: Errors, symbols: Symbols, beliefs: Beliefs, is_sound: Array) -> Errors:
    """The errors, with those of the known symbols written into them."""
    powers = np.asarray(errors.noise.steady, np.float32).reshape(-1)
    _put_known(
        errors.values, errors.weights, symbols, beliefs.places, beliefs.values, is_sound, powers
    )
    return errors


@kernel
def _put_known(
    errors: Symbols,
    weights: Singles,
    symbols: Symbols,
    places: Array,
    values: Symbols,
    is_sound: Array,
    noise_powers: Singles,
) -> None:
    for row in range(len(places)):
        for k, place in enumerate(places[row]):
            shrink = np.float32(1 / (1 + noise_powers[min(place, len(noise_powers) - 1)]))
            weights[row, place] = weight = np.float32(is_sound[row, k])
            errors[row, place] = (symbols[row, place] * shrink - values[row, k]) * weight


def payload_misses(symbols: Symbols, beliefs: Beliefs) -> tuple[Symbols, Singles]:
    """The errors and their squares if the payload is decided, and else its `grid_angles`."""
    if beliefs.decided is not None:
        misses: Array = symbols - beliefs.decided
        return misses, misses.real**2 + misses.imag**2
    if beliefs.spacing:
        return grid_angles(symbols, beliefs.anchors, beliefs.spacing)
    return np.zeros_like(symbols), np.ones(symbols.shape, np.float32)


def all_errors(symbols: Symbols, beliefs: Beliefs, noise: Noise, is_sound: Array) -> Errors:
    """From the payload too. `noise` is the known symbols' estimate, and the result has a better."""
    is_even = noise.profile is None and noise.bursts is None
    if is_even and beliefs.spacing and beliefs.decided is None:
        values, weights, power, worth = _even_soft_errors(
            symbols,
            beliefs.anchors,
            beliefs.spacing,
            beliefs.is_data,
            beliefs.places,
            beliefs.values,
            is_sound,
            noise.power,
        )
        if not power:
            return known_errors(symbols, beliefs, noise, is_sound)
        return Errors(values, weights, Noise(power), worth)
    measures, sizes = payload_misses(symbols, beliefs)
    is_data = beliefs.is_data
    if noise.bursts is not None:
        is_data = is_data * (noise.bursts == 0)
        is_sound = is_sound * (beliefs.at_known(noise.bursts) == 0)
    mean_size, count = masked_mean(sizes, is_data)
    profile = noise.profile
    if profile is not None:
        profile = profile[::_PROFILE_STRIDE][is_data[0, ::_PROFILE_STRIDE] > 0]
        profile = profile if len(profile) else None
    if beliefs.decided is not None:
        power = mean_size / (1.0 if profile is None else float(profile.mean()))
        noise = dataclasses.replace(noise, power=max(power, LEAST_NOISE))
        worth = factor = 1.0
    elif beliefs.spacing:
        if found := grid_noise(mean_size, count, beliefs.spacing, profile):
            noise = dataclasses.replace(noise, power=max(found, LEAST_NOISE))
        worth, factor = soft_weights(noise.steady, beliefs.spacing)
    else:
        worth = 0.0
    if np.mean(worth) < LEAST_WORTH:
        return known_errors(symbols, beliefs, noise, is_sound)
    shrink = worth * noise.steady / (1 + noise.steady)
    if noise.profile is None:
        weights = _weigh(measures, symbols, is_data, float(worth), float(factor), float(shrink))
    else:
        weights = is_data * np.float32(worth)
        measures = (measures * factor - symbols * shrink) * is_data
        worth = float(np.mean(worth))
    errors = Errors(measures, weights, noise, float(worth))
    return _with_known(errors, symbols, beliefs, is_sound)


@kernel
def _even_soft_errors(
    symbols: Symbols,
    anchors: Symbols,
    spacing: float,
    is_data: Singles,
    places: Array,
    values: Symbols,
    is_sound: Array,
    known_power: float,
) -> tuple[Symbols, Singles, float, float]:
    """`all_errors` in one call, for soft decisions that all have the same noise.

    Returns the errors, their weights, the noise power or 0 if it hides the grid, and the worth.
    """
    errors, sizes = grid_angles(symbols, anchors, spacing)
    mean_size, count = masked_mean(sizes, is_data)
    found = grid_noise(mean_size, count, spacing, None)
    power = known_power if found is None else max(found + 0.0, LEAST_NOISE)
    worth, factor = soft_weights(power, spacing)
    if worth < LEAST_WORTH:
        return errors, sizes, 0.0, 0.0
    weights = _weigh(errors, symbols, is_data, worth, factor, worth * power / (1 + power))
    _put_known(errors, weights, symbols, places, values, is_sound, np.full(1, power, np.float32))
    return errors, weights, power, worth


@kernel
def _weigh(
    measures: Symbols, symbols: Symbols, mask: Singles, worth: float, factor: float, shrink: float
) -> Singles:
    """measures <- (factor measures - shrink symbols) mask. Returns worth times the mask."""
    weights = np.empty(mask.shape, np.float32)
    for row in range(len(mask)):
        out, y = measures[row].view(np.float32), symbols[row].view(np.float32)
        for k in range(mask.shape[1]):
            own, other = np.float32(factor) * mask[row, k], np.float32(shrink) * mask[row, k]
            out[2 * k] = own * out[2 * k] - other * y[2 * k]
            out[2 * k + 1] = own * out[2 * k + 1] - other * y[2 * k + 1]
            weights[row, k] = np.float32(worth) * mask[row, k]
    return weights
