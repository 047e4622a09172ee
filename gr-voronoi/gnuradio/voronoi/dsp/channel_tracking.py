"""Following a response that moves, through a frame of one polarisation.

An equaliser's errors tell of the channel only while it is nearly right, and a notch that deepens
and fills again may leave the response on either side of it. So the response is followed from node
to node: each block is equalised with the predicted one, and its errors correct the prediction.
That is an extended Kalman filter, and Rauch, Tung and Striebel's smoother then runs back over it.

The state is the weights and the slopes of a few *modes*, which span the paths that the channel has.
Their curvature is random, and grows with the Doppler frequency that the slopes have shown.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..support.arrays import Array, Floats, Symbols
from .errors import Beliefs, Errors, Noise, all_errors, known_noise
from .impulse_response import (
    NODE_SPACING,
    ImpulseResponse,
    folded,
    in_blocks,
    inverse_transform,
    transform,
)

# In symbols. The blocks' margins hold the echoes of up to this lag.
_BLOCK, FARTHEST_MOVING = 1024, 128
# A path that is faded now may come back: lags this near a strong one get this share of its power.
_NEAR_HALVES, _FADED_SHARE = 5, 0.03
# A mode is followed if it has this share of the noise power, or more; up to so many.
_FAINTEST_MODE, _MOST_MODES = 0.5, 40
# In radians from node to node: the Doppler frequency that is assumed at first, and its range.
_FIRST_DOPPLER, _LEAST_DOPPLER, _MOST_DOPPLER = 0.1, 0.015, 1.0
# A response changes by at most this many times its size at the start.
_WILDEST = 30.0
# In nodes: for how long a curvature keeps its sign at most, and the memory of the running means.
_PERSISTENCE, _MEMORY = 12.0, 6.0
# The response that it starts from is taken to be wrong by this share of its power.
_FIRST_DOUBT = 0.01


class ChannelTracker:
    """For one frame.

    Args:
        start: the response at its head.
        halves: (1, 2 n), with the frame's first symbol at `lead`.
    """

    def __init__(self, start: ImpulseResponse, halves: Symbols, lead: int, symbols: int) -> None:
        lags = range(max(start.first, -FARTHEST_MOVING), min(start.lags.stop, FARTHEST_MOVING))
        start = dataclasses.replace(start, taps=start.taps_at(lags), first=lags.start)
        self._start, self._symbols = start, symbols
        nodes = -(-symbols // NODE_SPACING) + 1
        blocks = in_blocks(halves, 2 * lead - _BLOCK, 2 * NODE_SPACING, 2 * _BLOCK, nodes)
        self._spectra = transform(blocks[:, 0])
        self._modes, self._variances = _modes(start)
        self._mode_spectra = self._modes.spectrum(_BLOCK)[:, 0, 0]
        self._start_spectrum = start.spectrum(_BLOCK)[0, 0, 0]
        # The start's own weights, by least squares.
        self._own = (self._mode_spectra.conj() @ self._start_spectrum) / (2 * _BLOCK)
        self._track: Array | None = None

    def followed(self, beliefs: Beliefs, gains: Symbols | None = None) -> ImpulseResponse:
        """One pass. A later one starts from the last track, and the `gains` found behind it."""
        count = len(self._variances)
        step = np.eye(2 * count) + np.eye(2 * count, k=count)
        state = np.zeros(2 * count, complex)
        doubts = np.outer([_FIRST_DOUBT, _FIRST_DOPPLER**2 / 2], self._variances)
        covariance = np.diag(doubts.ravel()).astype(complex)
        doppler, phase_noise, history = _FIRST_DOPPLER, 0.0, []
        for node in range(len(self._spectra)):
            predicted, expected = state, covariance
            point = state if self._track is None else self._track[node]
            matrix, gradient = self._measured(node, point, beliefs, gains)
            covariance = np.linalg.solve(np.eye(2 * count) + covariance @ matrix, covariance)
            state = state + covariance @ (gradient + matrix @ (point - state))
            # Once it has lost the channel, it must not run away.
            state /= max(np.linalg.norm(state) / (_WILDEST * self._variances.sum() ** 0.5), 1.0)
            history.append((predicted, expected, state, covariance))
            whole = self._own + state[:count]
            speed = (abs(state[count:]) ** 2 + covariance.diagonal().real[count:]).sum()
            doppler += (np.sqrt(2 * speed / self._variances.sum()) - doppler) / min(
                node + 1, _MEMORY
            )
            turn = _excess_turn(whole, state - predicted, expected - covariance)
            phase_noise = min(max(phase_noise + turn / _MEMORY, 0.0), _MOST_DOPPLER**2)
            state, covariance = step @ state, step @ covariance @ step.T
            covariance += np.kron(_curvature(doppler), np.diag(self._variances))
            covariance[:count, :count] += phase_noise * np.outer(whole, whole.conj())
        self._track = _smoothed(history, step)
        changes = np.tensordot(self._track[:, :count].astype(np.complex64), self._modes.taps, 1)
        taps = self._start.taps_at(self._modes.lags) + changes
        return dataclasses.replace(self._modes, taps=taps)

    def _measured(
        self, node: int, point: Array, beliefs: Beliefs, gains: Symbols | None
    ) -> tuple[Array, Array]:
        """The normal equations for the state's change from `point`, by the errors of one block."""
        count, middle = len(self._variances), node * NODE_SPACING
        first = max(middle - NODE_SPACING // 2, 0)
        end = min(middle + NODE_SPACING // 2, self._symbols)
        if first >= end:
            return np.zeros((2 * count, 2 * count)), np.zeros(2 * count)
        weights, slopes = point.astype(np.complex64).reshape(2, -1)
        channel = self._start_spectrum + weights @ self._mode_spectra
        matched = self._start.matched_to(channel[None])[0]
        inverse = 1 / (folded(matched * channel).real + np.float32(self._start.noise_power))
        gain = max(1 - self._start.noise_power * float(inverse.mean()), 1e-6)
        equaliser = matched * np.tile(inverse / np.float32(gain), 2)
        spectrum = folded(equaliser * self._spectra[node])
        outputs = np.vstack([spectrum, folded(equaliser * self._mode_spectra) * spectrum])
        outputs = inverse_transform(outputs)[:, first - middle + _BLOCK // 2 :][:, : end - first]
        if gains is not None:
            outputs /= gains[first:end]
        times = np.arange(first - middle, end - middle, dtype=np.float32) / NODE_SPACING
        symbols = outputs[:1] - times * (slopes @ outputs[1:])
        errors = _block_errors(symbols, beliefs.part(first, end), (1 - gain) / gain)
        places = np.flatnonzero(errors.weights[0])
        shares = np.sqrt(errors.weights[0, places] / np.float32(errors.noise.power))
        levers = outputs[1:, places] * shares
        levers = np.vstack([levers, levers * times[places]])
        misses = errors.values[0, places] * shares / errors.weights[0, places]
        return levers.conj() @ levers.T, levers.conj() @ misses


def _block_errors(symbols: Symbols, beliefs: Beliefs, least_noise: float) -> Errors:
    """A block may have few known symbols or none, and the equaliser says what noise to expect."""
    if not beliefs.places.size:
        return all_errors(symbols, beliefs, Noise(least_noise), np.ones((1, 0), bool))
    noise, is_sound = known_noise(symbols, beliefs, None)
    return all_errors(symbols, beliefs, Noise(max(noise.power, least_noise)), is_sound)


def _modes(start: ImpulseResponse) -> tuple[ImpulseResponse, Floats]:
    """Orthonormal responses as its nodes, and their variances: the Karhunen-Loève expansion of a
    channel with a path at each of its strong taps, and a gain that all paths share."""
    pulse = ImpulseResponse.flat(np.ones((1, 1)), start.noise_power, start.roll_off)
    lags = range(start.first - _NEAR_HALVES, start.lags.stop + _NEAR_HALVES)
    taps = start.taps_at(lags).ravel()
    powers = np.abs(taps) ** 2 / 2
    near = np.lib.stride_tricks.sliding_window_view(
        np.pad(powers, _NEAR_HALVES), 2 * _NEAR_HALVES + 1
    )
    powers += _FADED_SHARE * near.max(axis=1)
    strongest = np.argsort(-powers)[: 2 * _MOST_MODES]
    places = strongest[powers[strongest] > min(start.noise_power, 0.01 * powers.max())]
    shape = pulse.taps_at(range(-len(lags), len(lags))).ravel()
    paths = shape[np.arange(len(taps)) - places[:, None] + len(taps)] * np.sqrt(
        powers[places, None]
    )
    paths = np.vstack([paths, taps / 2])
    variances, vectors = np.linalg.eigh(paths.conj() @ paths.T)
    count = np.count_nonzero(variances > _FAINTEST_MODE * min(start.noise_power, variances[-1]))
    variances, vectors = (
        variances[-min(count, _MOST_MODES) :],
        vectors[:, -min(count, _MOST_MODES) :],
    )
    modes = (vectors.T @ paths / np.sqrt(variances)[:, None]).astype(np.complex64)
    shaped = modes.reshape(len(modes), 1, 1, -1, 2)
    return dataclasses.replace(start, taps=shaped, first=lags.start), variances.astype(np.float64)


def _curvature(doppler: float) -> Floats:
    """The covariance that one node adds to a weight and its slope, for a mode of unit variance."""
    doppler = min(max(doppler, _LEAST_DOPPLER), _MOST_DOPPLER)
    # Clarke's spectrum gives the curvature a mean square of 3/8 of the fourth power.
    density = 3 / 8 * doppler**4 * min(_PERSISTENCE, 1 / doppler)
    return density * np.array([[1 / 3, 1 / 2], [1 / 2, 1]])


def _excess_turn(whole: Array, change: Array, expected: Array) -> float:
    """By how much the square of a correction's common phase exceeds twice what was expected."""
    unit, count = whole / (np.vdot(whole, whole).real + 1e-30), len(whole)
    turn = np.vdot(unit, change[:count]).imag
    return float(turn**2 - np.vdot(unit, expected[:count, :count] @ unit).real)


def _smoothed(history: Sequence[tuple[Array, Array, Array, Array]], step: Floats) -> Array:
    """From each node's predicted state and covariance, and the same once corrected."""
    states = [history[-1][2]]
    for (predicted, expected, _, _), (_, _, state, covariance) in zip(
        history[:0:-1], history[-2::-1]
    ):
        states.append(
            state + covariance @ (step.T @ np.linalg.solve(expected, states[-1] - predicted))
        )
    return np.array(states[::-1])
