"""Following what changes within a frame: the carrier's phase, the gain and the polarisation.

From equalised symbols z(k), one row for each polarisation, the tracker makes

    y(k) = exp(-j φ(k)) / a(k) · A(k) z(k)

The phase φ and the amplitude a are common to the rows and may change quickly; the 2 × 2 matrix A
turns slowly. Each is measured in segments by least squares, and smoothed with a window of its own.
The transmitter's image and carrier leak, which turn with the signal, then come off y.
"""

from __future__ import annotations

import copy
import dataclasses
import math

import numpy as np

from ..support.arrays import Array, Floats, Singles, Symbols
from ..support.brief import brief_kernel
from ..support.jit import kernel
from . import equaliser
from .errors import Beliefs, Errors
from .phase import cosines_and_sines, half_angle, phasors, tracked_phases
from .segments import Segments, interpolated, segment_correlations, segments_of
from .smoothing import cross_validated, smoothed

# A fade is followed down to this share of the mean amplitude. Below it a symbol is an erasure.
_DEEPEST_FADE = 0.02
# The decoder gains nothing from each symbol's own noise while amplitudes lie within this ratio.
_STEADY_RATIO = 1.1
# The gain is taken to change if that predicts its measures better by so many of their variances.
_LEAST_EVIDENCE = 6.0
# Soft decisions are summed over half a window, but over this many symbols at least and at most.
_SHORTEST_SEGMENT, _LONGEST_SEGMENT = 2, 64
# The polarisation is measured over this many pilots.
_MATRIX_PILOTS = 4
# Symbols that stay in the first-level cache together.
_RUN = 512
_ALL_SOUND = np.ones((0, 0), bool)


@dataclasses.dataclass(frozen=True, eq=False)
class Leakage:
    """What a transmitter's modulator adds to each row.

    Attributes:
        carrier: (rows, 1), a constant.
        image: (rows, taps), a filter whose output's conjugate is added; or None.
    """

    carrier: Symbols
    image: Symbols | None

    def take_off(self, symbols: Symbols) -> None:
        for row, taps in zip(symbols, () if self.image is None else self.image):
            row -= equaliser.filtered(row[None], taps[None, None], 0, len(row))[0].conj()
        symbols -= self.carrier


class Tracker:
    """
    Args:
        mixing: A at the start of the frame. Its gain is left to the amplitude.
        pilots: segments that are centred on the pilots.
        noise_power: a rough figure for that of y.

    Attributes:
        equalised: z.
        symbols: y, the best estimate so far of what was sent plus noise.
        phases, amplitudes: φ and a, for each symbol.
        phase_window, gain_window: in symbols, of their smoothing from the known symbols. They are
            infinite for a straight line.
        varying_amplitudes: `amplitudes`, or None if they hardly vary.
    """

    def __init__(
        self,
        equalised: Symbols,
        mixing: Symbols,
        pilots: Segments,
        leakage: Leakage | None,
        noise_power: float = 0.0,
    ) -> None:
        self._noise_power = noise_power
        self._pilots = pilots
        self.leakage = leakage
        self.phases: Floats = np.zeros(0)
        self.amplitudes: Floats = np.ones(0)
        self.varying_amplitudes: Floats | None = None
        self.phase_window = self.gain_window = math.inf
        self._matrices: Symbols | None = None
        if len(equalised) > 1:
            self._turns = segments_of(pilots.length, _MATRIX_PILOTS * pilots.size)
            mixing = mixing / np.float32(np.sqrt(abs(np.linalg.det(mixing))) + 1e-9)
            self._nodes: Array = np.repeat(mixing[..., None], self._turns.count, axis=2)
            self._matrices = np.repeat(mixing[..., None], pilots.length, axis=2)
        # The phase by which the first row leads the common one, and whether it does so behind A.
        self._between: tuple[Floats, bool] | None = None
        self.take(equalised)

    def take(self, equalised: Symbols) -> None:
        """Go on with another z."""
        self.equalised = self._mixed = equalised
        if self._matrices is not None:
            self._mixed = self._matrices[:, 0] * equalised[0] + self._matrices[:, 1] * equalised[1]
        self.update()

    def update(self) -> None:
        """Work out y again, after a change to the phases, amplitudes or leaks."""
        if not len(self.phases):
            self.symbols = self._mixed
            return
        self._set_symbols(_turned(self._mixed, self.phases, self.amplitudes, True))

    def _set_symbols(self, turned: Symbols) -> None:
        self.symbols = turned
        if self.leakage:
            self.leakage.take_off(self.symbols)

    def follow_known(self, beliefs: Beliefs, is_sound: Array | None = None) -> None:
        """Find φ and a afresh, from the known symbols that are sound."""
        pilots = self._pilots
        sums, counts = _known_sums(
            self.symbols,
            self.phases,
            self.amplitudes,
            beliefs.places,
            beliefs.values,
            _ALL_SOUND if is_sound is None else is_sound,
            pilots.first,
            pilots.size,
            pilots.count,
        )
        symbols, self.phases, self.amplitudes, depth, phase_window, gain_window = _from_known(
            self._mixed, sums, counts, pilots.times, self._noise_power
        )
        self.phase_window = phase_window * pilots.size
        self.gain_window = gain_window * pilots.size
        self.varying_amplitudes = None if depth < _STEADY_RATIO else self.amplitudes
        self._set_symbols(symbols)

    def with_steady_gain(self) -> Tracker:
        """A copy whose a is constant."""
        other = copy.copy(self)
        other.amplitudes = np.full(len(self.amplitudes), self.gain)
        other.gain_window, other.varying_amplitudes = math.inf, None
        other.update()
        return other

    def with_steady_frequency(self) -> Tracker:
        """A copy whose φ is a straight line."""
        other, times = copy.copy(self), np.arange(len(self.phases)) - (len(self.phases) - 1) / 2
        other.phases = self.phases.mean() + times * (times @ self.phases) / (times @ times)
        other.phase_window = math.inf
        other.update()
        return other

    def follow(self, errors: Errors, *, follows_gain: bool = True) -> None:
        """Improve φ and a with the payload's errors."""
        own, errors = errors.clearest(self.symbols)
        segments = self._fine_segments(errors)
        # A line through all pilots leaves no error that is worth the time.
        follows_gain = follows_gain or math.isfinite(self.gain_window)
        symbols, self.phases, self.amplitudes, depth = _from_errors(
            self._mixed,
            own,
            errors.values,
            errors.weights,
            self.phases,
            self.amplitudes,
            segments.first,
            segments.size,
            segments.times,
            segments.centres,
            follows_gain,
        )
        if follows_gain:
            self.varying_amplitudes = None if depth < _STEADY_RATIO else self.amplitudes
        self._set_symbols(symbols)

    def _fine_segments(self, errors: Errors) -> Segments:
        """Half as long as the best window, which goes as one over the root of a symbol's worth."""
        if not errors.worth:
            return self._pilots
        window = min(self.phase_window, self.gain_window)
        size = window / math.sqrt(1 + errors.worth * self._pilots.size) / 2
        size = min(max(size, _SHORTEST_SEGMENT), _LONGEST_SEGMENT)
        return segments_of(self._pilots.length, round(size))

    def follow_polarisation(self, errors: Errors) -> None:
        """Improve A: if the errors are Δ y, then (1 - Δ) A would have left none."""
        if self._matrices is None:
            return
        turns, (y, errors) = self._turns, errors.clearest(self.symbols)
        own, own_energy = turns.correlations(errors.values, errors.weights, y)
        other = turns.correlations(errors.values, errors.weights, np.ascontiguousarray(y[::-1]))[0]
        # The other row's power is 1 without the cross-talk, which makes a large step exact.
        weights = turns.correlations(errors.values, errors.weights, np.ones_like(y))[1]
        weights = weights if y is self.symbols else own_energy  # A filter has raised that power.
        own = (own / (own_energy + 1e-9))[:, None]
        other = (other / (weights + 1e-9))[:, None]
        measured = (1 - own) * self._nodes - other * self._nodes[::-1]
        nodes = smoothed(measured, weights[:, None]).values
        # The common gain is a's to follow.
        sizes = np.sqrt(np.abs(nodes[0, 0] * nodes[1, 1] - nodes[0, 1] * nodes[1, 0])) + 1e-9
        self._nodes = nodes / sizes
        self.amplitudes = self.amplitudes / turns.spread(sizes)
        self._spread_matrices()

    def follow_phase_between(self, errors: Errors, *, at_output: bool) -> None:
        """Let the phases of the two rows of y, or of z, differ quickly. That becomes part of A."""
        symbols, errors = errors.clearest(self.symbols) if at_output else (self.equalised, errors)
        segments = self._fine_segments(errors)
        values = errors.values if at_output else self.at_input(errors.values)
        products, energies = segments.correlations(values, errors.weights, symbols)
        weights = energies.sum(axis=0)
        measured = (products[0] - products[1]).imag / (weights + 1e-9)
        if self._between:
            measured += self._between[0][segments.centres]
        self._between = segments.spread(smoothed(measured, weights).values), at_output
        self._spread_matrices()

    def _spread_matrices(self) -> None:
        self._matrices = self._turns.spread(self._nodes)
        if self._between:
            phases, at_output = self._between
            turns = np.stack([phasors(-phases), phasors(phases)])
            self._matrices *= turns[:, None] if at_output else turns
        self.take(self.equalised)

    @property
    def gain(self) -> float:
        """The mean of a."""
        return _mean_of_every(self.amplitudes, self._pilots.size)

    def at_input(self, errors: Symbols) -> Symbols:
        """Errors of y as the errors of z that would cause them."""
        back = _turned(errors, self.phases, self.amplitudes, False)
        if self._matrices is None:
            return back
        (a, b), (c, d) = self._matrices
        return np.stack([d * back[0] - b * back[1], a * back[1] - c * back[0]]) / (
            a * d - b * c + 1e-9
        )


@kernel
def _from_known(
    mixed: Symbols, sums: Array, counts: Floats, times: Floats, noise_power: float
) -> tuple[Symbols, Floats, Floats, float, float, float]:
    """y, φ, a, the depth of its fades, and the windows of φ and a in segments."""
    nodes, phase_window, _ = tracked_phases(sums, counts, noise_power)
    turns, in_phase = cosines_and_sines(nodes), np.empty((1, len(sums)))
    for k in range(len(sums)):
        along = sums[k].real * turns[2 * k] + sums[k].imag * turns[2 * k + 1]
        in_phase[0, k] = along / max(counts[k], 1.0)
    gains, gain_window = _gains(in_phase, counts.reshape(1, -1))
    depth = _limit_fades(gains)
    phases = interpolated(times, nodes, mixed.shape[1])
    amplitudes = interpolated(times, gains, mixed.shape[1])
    symbols = _turned(mixed, phases, amplitudes, np.bool_(True))
    return symbols, phases, amplitudes, depth, phase_window, gain_window


@kernel
def _from_errors(
    mixed: Symbols,
    symbols: Symbols,
    errors: Symbols,
    error_weights: Singles,
    phases: Floats,
    amplitudes: Floats,
    first: int,
    size: int,
    times: Floats,
    centres: Array,
    follows_gain: bool,
) -> tuple[Symbols, Floats, Floats, float]:
    """y, φ, a, and the depth of its fades if it is followed."""
    products, energies = segment_correlations(
        errors, error_weights, symbols, first, size, len(times)
    )
    own_phases, own_amplitudes, weights, phase_weights = _measures(
        products, energies, phases, amplitudes, centres
    )
    phases = interpolated(times, cross_validated(own_phases, phase_weights)[0][0], len(phases))
    depth = 1.0
    if follows_gain:
        gains = _gains(own_amplitudes, weights)[0]
        depth = _limit_fades(gains)
        amplitudes = interpolated(times, gains, len(phases))
    return _turned(mixed, phases, amplitudes, np.bool_(True)), phases, amplitudes, depth


@kernel
def _gains(measures: Floats, weights: Floats) -> tuple[Floats, float]:
    """Smoothed, and the window. A slope that is only noise would cost a short frame 0.2 dB."""
    total, weight = 0.0, 1e-30
    for k in range(measures.shape[1]):
        total += weights[0, k] * measures[0, k]
        weight += weights[0, k]
    for k in range(measures.shape[1]):
        measures[0, k] -= total / weight
    fitted, window, evidence = cross_validated(measures, weights)
    is_steady = evidence < _LEAST_EVIDENCE
    for k in range(measures.shape[1]):
        fitted[0, k] = total / weight + (0.0 if is_steady else fitted[0, k])
    return fitted[0], math.inf if is_steady else window


@brief_kernel
def _mean_of_every(values: Floats, stride: int) -> float:
    total, count = 0.0, 0
    for k in range(0, len(values), stride):
        total += values[k]
        count += 1
    return total / count


@kernel
def _limit_fades(amplitudes: Floats) -> float:
    """In place. Returns the ratio of the highest to the lowest."""
    floor, lowest, highest = 1e-11, np.inf, 0.0
    for amplitude in amplitudes:
        floor += _DEEPEST_FADE * abs(amplitude) / len(amplitudes)
    for k in range(len(amplitudes)):
        amplitudes[k] = amplitude = max(amplitudes[k], floor)
        lowest, highest = min(lowest, amplitude), max(highest, amplitude)
    return highest / lowest


@brief_kernel
def _known_sums(
    symbols: Symbols,
    phases: Floats,
    amplitudes: Floats,
    places: Array,
    sent: Symbols,
    is_sound: Array,
    first: int,
    size: int,
    count: int,
) -> tuple[Array, Floats]:
    """Each segment's sum of received * conj(sent), with any φ and a put back, and its count."""
    sums, counts = np.zeros(count, np.complex128), np.zeros(count)
    for row in range(len(sent)):
        for k, place in enumerate(places[row]):
            if is_sound.size and not is_sound[row, k]:
                continue
            product = np.complex128(symbols[row, place] * sent[row, k].conjugate())
            if len(phases):
                sine, cosine = half_angle(np.float32(phases[place] * (0.5 / np.pi) % 1))
                product *= amplitudes[place] * complex(1 - 2 * sine * sine, 2 * sine * cosine)
            segment = np.uint32(place - first) // np.uint32(size)
            sums[segment] += product
            counts[segment] += 1
    return sums, counts


@kernel
def _measures(
    products: Array, energies: Floats, phases: Floats, amplitudes: Floats, centres: Array
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each segment's own φ and a and their weights, as (1, count). An error δ y turns φ by Im δ."""
    count = len(centres)
    own_phases, own_amplitudes = np.empty((1, count)), np.empty((1, count))
    weights, phase_weights = np.empty((1, count)), np.empty((1, count))
    for segment in range(count):
        product, energy = 0j, 0.0
        for row in range(len(products)):
            product += products[row, segment]
            energy += energies[row, segment]
        change, amplitude = product * (1 / (energy + 1e-9)), amplitudes[centres[segment]]
        own_phases[0, segment] = phases[centres[segment]] + change.imag
        own_amplitudes[0, segment] = amplitude * (1 + change.real)
        weights[0, segment] = energy
        phase_weights[0, segment] = energy * amplitude**2
    return own_phases, own_amplitudes, weights, phase_weights


@kernel
def _turned(
    symbols: Symbols, phases: Floats, amplitudes: Floats, is_back: bool | np.bool_
) -> Symbols:
    """Each row multiplied by a exp(jφ), or divided by it."""
    turned = np.empty(symbols.shape, np.complex64)
    floats, out = symbols.view(np.float32), turned.view(np.float32)
    cosines, sines = np.empty(_RUN, np.float32), np.empty(_RUN, np.float32)
    for first in range(0, len(phases), _RUN):
        phase = phases[first : first + _RUN]
        _to_turns(phase, amplitudes[first:], is_back, sines, cosines)
        _to_rectangular(sines[: len(phase)], cosines)
        for row in range(len(floats)):
            _multiply(floats[row, 2 * first :], cosines[: len(phase)], sines, out[row, 2 * first :])
    return turned


# These three are kernels of their own, since within a long one AVX2 gets no vectors.
@kernel
def _to_turns(
    phases: Floats, amplitudes: Floats, is_back: bool | np.bool_, turns: Singles, gains: Singles
) -> None:
    per_radian = (-0.5 if is_back else 0.5) / np.pi
    for k in range(len(phases)):
        whole, size = phases[k] * per_radian, np.float32(amplitudes[k])
        turns[k] = whole - np.rint(whole)
        gains[k] = np.float32(1) / size if is_back else size


@kernel
def _to_rectangular(turns: Singles, gains: Singles) -> None:
    """In place: the turns become sines and the gains cosines, both times the gain."""
    for k in range(len(turns)):
        gain = np.float32(2) * gains[k]
        sine, cosine = half_angle(turns[k])
        gains[k] = gain * (np.float32(0.5) - sine * sine)
        turns[k] = gain * sine * cosine


@kernel
def _multiply(source: Singles, cosines: Singles, sines: Singles, target: Singles) -> None:
    for k in range(len(cosines)):
        i, q = source[2 * k], source[2 * k + 1]
        target[2 * k] = i * cosines[k] - q * sines[k]
        target[2 * k + 1] = q * cosines[k] + i * sines[k]
