"""Linear equalisers with several inputs and outputs, fitted to known symbols by least squares.

Weights are (outputs, inputs, taps). An output centred on sample c is the sum of
weights[output, input, t] * samples[input, c - taps // 2 + t]. Samples past the ends are zero.
A least-squares equaliser is the MMSE one: its gain is SNR / (1 + SNR), not 1.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Array, Symbols
from ..support.jit import kernel
from ..support.simd import filled, load, store

# Oversampled inputs have empty bands, where nothing but this holds the weights down.
_RIDGE = 1e-4
# Complex numbers in one vector, and in a run that stays in the first-level cache.
_WIDTH, _RUN = 8, 512


def fitted(samples: Symbols, centres: ArrayLike, wanted: ArrayLike, taps: int) -> Symbols:
    """The weights that bring (inputs, n) samples closest to (outputs, centres) symbols."""
    rows = _windows(samples, centres, taps)
    targets = np.ascontiguousarray(wanted, np.complex64)
    return _solved(_covariance(rows), _correlation(rows, targets, 1), len(samples))


def correction(samples: Symbols, errors: Symbols, first: int, taps: int) -> Symbols:
    """What to take off the weights to remove (outputs, count) errors, centred on `first` onward.

    It is `fitted` for long runs: the inputs' covariance comes from a part of them.
    """
    count = errors.shape[1]
    some = min(count, 32 * len(samples) * taps)
    centres = first + np.linspace(0, count - 1, some).astype(np.intp)
    covariance = _covariance(_windows(samples, centres, taps)) * (count / some)
    run = _cut(samples, first - taps // 2, count + taps - 1)
    return _solved(covariance, _correlation(run, np.ascontiguousarray(errors), taps), len(samples))


def filtered(samples: Symbols, weights: Symbols, first: int, count: int, step: int = 1) -> Symbols:
    """(outputs, count) outputs, centred on `first` and then on every `step`-th sample."""
    outputs, inputs, taps = weights.shape
    if inputs != len(samples):
        raise ValueError(f"the equaliser has {inputs} inputs, not {len(samples)}")
    depth = -(-taps // step)
    run = _cut(samples, first - taps // 2, (count + depth - 1) * step)
    if step > 1:  # Each sampling phase becomes an input of its own.
        run = run.reshape(inputs, -1, step).transpose(0, 2, 1).reshape(inputs * step, -1)
        weights = np.pad(weights, ((0, 0), (0, 0), (0, depth * step - taps)))
        weights = weights.reshape(outputs, inputs, depth, step).transpose(0, 1, 3, 2)
    phases = np.ascontiguousarray(weights, np.complex64).reshape(outputs, inputs * step, depth)
    run, out = np.ascontiguousarray(run), np.zeros((outputs, count), np.complex64)
    _filter(run, run.view(np.float32), phases, out, out.view(np.float32))
    return out


def _cut(samples: Symbols, first: int, count: int) -> Symbols:
    """Samples `first` onward; the array itself if that is all of it."""
    if first == 0 and count == samples.shape[1]:
        return np.ascontiguousarray(samples, np.complex64)
    run = np.zeros((len(samples), count), np.complex64)
    inside = samples[:, max(first, 0) : max(first + count, 0)]
    run[:, max(-first, 0) :][:, : inside.shape[1]] = inside
    return run


def _windows(samples: Symbols, centres: ArrayLike, taps: int) -> Symbols:
    firsts = np.asarray(centres, np.int64) - taps // 2
    return _gather(np.ascontiguousarray(samples, np.complex64), firsts, taps)


def _solved(covariance: Array, correlation: Array, inputs: int) -> Symbols:
    ridge = _RIDGE * covariance.trace().real / len(covariance) + 1e-30
    weights = np.linalg.solve(covariance + ridge * np.eye(len(covariance)), correlation.T)
    return np.ascontiguousarray(weights.T, np.complex64).reshape(len(correlation), inputs, -1)


@kernel
def _gather(samples: Symbols, firsts: Array, taps: int) -> Symbols:
    rows = np.zeros((len(samples) * taps, len(firsts)), np.complex64)
    for source in range(len(samples)):
        for tap in range(taps):
            for k in range(len(firsts)):
                place = np.uint64(firsts[k] + tap)  # One before the start wraps to a huge one.
                if place < np.uint64(samples.shape[1]):
                    rows[np.uint64(source * taps + tap), k] = samples[source, place]
    return rows


def _covariance(rows: Symbols) -> Array:
    """[i, j] is the sum of conj(rows[i]) * rows[j]."""
    lower = _correlation(rows, rows, 1, is_triangle=True)
    sums: Array = lower.T + lower.conj()
    np.fill_diagonal(sums, lower.diagonal())
    return sums


def _correlation(
    samples: Symbols, targets: Symbols, taps: int, *, is_triangle: bool = False
) -> Array:
    """[o, i * taps + t] is the sum over k of conj(samples[i, k + t]) * targets[o, k].

    `is_triangle` leaves zeros above the diagonal.
    """
    if samples.shape[1] < targets.shape[1] + taps - 1:
        raise ValueError("there are more symbols than places for them")
    sums = np.zeros((len(targets), len(samples) * taps), np.complex128)
    _correlate(samples, samples.view(np.float32), targets, taps, is_triangle, sums)
    return sums


@kernel
def _correlate(
    samples: Symbols, floats: Array, targets: Symbols, taps: int, is_triangle: bool, sums: Array
) -> None:
    count = targets.shape[1]
    plain, turned = np.zeros(2 * _RUN, np.float32), np.zeros(2 * _RUN, np.float32)
    whole = count - count % _WIDTH
    for output in range(len(targets)):
        wanted = output + 1 if is_triangle else sums.shape[1]
        lanes = np.zeros(4 * _WIDTH * wanted, np.float32)
        for first in range(0, whole, _RUN):
            size = min(_RUN, whole - first)
            run = targets[output, first:]
            for k in range(size):
                plain[2 * k], plain[2 * k + 1] = run[k].real, run[k].imag
                turned[2 * k], turned[2 * k + 1] = run[k].imag, -run[k].real
            for index in range(wanted):
                source = index // taps * floats.shape[1] + 2 * (first + index % taps)
                here, there = 2 * _WIDTH * index, 2 * _WIDTH * (index + wanted)
                real, imag = load(lanes, here), load(lanes, there)
                for k in range(0, 2 * size, 2 * _WIDTH):
                    vector = load(floats, source + k)
                    real, imag = real + vector * load(plain, k), imag + vector * load(turned, k)
                store(lanes, here, real)
                store(lanes, there, imag)
        for index in range(wanted):
            total = 0j
            for lane in range(2 * _WIDTH * index, 2 * _WIDTH * (index + 1)):
                total += complex(lanes[lane], lanes[lane + 2 * _WIDTH * wanted])
            for k in range(whole, count):
                total += np.conj(samples[index // taps, k + index % taps]) * targets[output, k]
            sums[output, index] = total


@kernel
def _filter(
    samples: Symbols, floats: Array, weights: Symbols, out: Symbols, out_floats: Array
) -> None:
    """The arrays of floats are views of the others, which take long to compile here."""
    (outputs, inputs, taps), count = weights.shape, out.shape[1]
    # The samples times the weights' real parts, and times their imaginary parts.
    by_real, by_imag = np.zeros(2 * _RUN, np.float32), np.zeros(2 * _RUN, np.float32)
    zero = filled(load(by_real, 0), 0)
    whole = count - count % (4 * _WIDTH)
    for first in range(0, whole, _RUN):
        size = min(_RUN, whole - first)
        for output in range(outputs):
            for k in range(0, 2 * size, 8 * _WIDTH):
                a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = zero
                for source in range(inputs):
                    start = source * floats.shape[1] + 2 * first + k
                    for tap in range(taps):
                        w, i = weights[output, source, tap], start + 2 * tap
                        v0, v1 = load(floats, i), load(floats, i + 16)
                        v2, v3 = load(floats, i + 32), load(floats, i + 48)
                        a0, a1 = a0 + v0 * w.real, a1 + v1 * w.real
                        a2, a3 = a2 + v2 * w.real, a3 + v3 * w.real
                        b0, b1 = b0 + v0 * w.imag, b1 + v1 * w.imag
                        b2, b3 = b2 + v2 * w.imag, b3 + v3 * w.imag
                for place, a, b in ((0, a0, b0), (16, a1, b1), (32, a2, b2), (48, a3, b3)):
                    store(by_real, k + place, a)
                    store(by_imag, k + place, b)
            run = out_floats[output, 2 * first :]
            for k in range(size):
                run[2 * k] = by_real[2 * k] - by_imag[2 * k + 1]
                run[2 * k + 1] = by_real[2 * k + 1] + by_imag[2 * k]
    for output in range(outputs):
        for k in range(whole, count):
            for source in range(inputs):
                for tap in range(taps):
                    out[output, k] += weights[output, source, tap] * samples[source, k + tap]
