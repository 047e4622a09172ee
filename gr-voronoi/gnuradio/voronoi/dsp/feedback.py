"""The feedback filter of precoding: its design, and applying and undoing it.

Behind the linear equaliser of least mean squared error, the error has the spectrum
1 / (1 + SNR |H(f)|²). The feedback filter B is the one that predicts and whitens it, and what is
left is the error of an ideal decision-feedback equaliser (Cioffi, Dudevoir, Eyuboglu and Forney,
"MMSE Decision-Feedback Equalizers and Coding"). B is given by its reflection coefficients: with
each of them inside the unit circle, 1 / B is stable however they are rounded.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..support.arrays import Array, Floats, Symbols
from ..support.jit import kernel
from .pulse import spectrum

_HALVINGS, _SNR_RANGE_DB = 24, 60.0
# In symbol rates. They hold all of any pulse's band, in the order of an FFT.
FREQUENCIES: Array = np.fft.fftfreq(2048, 0.5)


def sampled_powers(frequencies: Floats, powers: Floats) -> Floats:
    """|H|² at `FREQUENCIES`, from its values at rising ones. Past their ends the gain stays."""
    return np.interp(FREQUENCIES, frequencies, powers)


def aliased_powers(powers: Floats, roll_off: float) -> Floats:
    """Those behind the pulse, with their aliases added, in the order of an FFT of the symbols."""
    passed = powers * spectrum(FREQUENCIES, roll_off) ** 2
    return passed.reshape(2, -1).sum(axis=0)


def feedback_bound_db(powers: Floats, need_db: float) -> float:
    """The received Es/N0 that gives `need_db` behind an ideal decision-feedback equaliser.

    Args:
        powers: |H|² with its aliases added, at even steps over one symbol rate.
    """
    gains, wanted = powers / powers.mean(), math.log1p(10 ** (need_db / 10))
    low, high = need_db, need_db + _SNR_RANGE_DB
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_enough = np.log1p(10 ** (middle / 10) * gains).mean() >= wanted
        low, high = (low, middle) if is_enough else (middle, high)
    return high


def flat_noise(error: float) -> float:
    """The noise beside a unit power that leaves this least mean squared error."""
    return error / max(1 - error, 1e-3)


def reflections(errors: Floats, steps: int) -> Iterator[tuple[complex, float]]:
    """Levinson's recursion, without end: each coefficient, and the share of the error it leaves.

    Args:
        errors: their spectrum, in the order of an FFT.
        steps: each part of a coefficient is rounded to a whole number of 1 / `steps`.
    """
    delay = np.exp(-2j * np.pi * np.arange(len(errors)) / len(errors))
    weights = errors / errors.sum()
    forward: Array = np.ones(len(errors), complex)
    backward: Array = delay
    while True:
        best = -np.vdot(backward, weights * forward) / np.vdot(forward, weights * forward)
        rounded = complex(round(best.real * steps), round(best.imag * steps)) / steps
        if abs(rounded) >= 1:
            rounded = complex(math.trunc(best.real * steps), math.trunc(best.imag * steps)) / steps
        forward, backward = forward + rounded * backward, backward + rounded.conjugate() * forward
        backward *= delay
        yield rounded, float(weights @ np.abs(forward) ** 2)


def taps_of(coefficients: Array) -> Array:
    """b(1), b(2), ... of the filter with these reflection coefficients, whose b(0) is 1."""
    taps: Array = np.zeros(0, complex)
    for coefficient in coefficients:
        taps = np.append(taps + coefficient * taps[::-1].conj(), coefficient)
    return taps


@kernel
def with_echoes(rows: Symbols, taps: Symbols) -> Symbols:
    """B times (rows, n) symbols, before which there is silence."""
    out = rows.copy()
    for row in range(len(rows)):
        source, target = rows[row].view(np.float32), out[row].view(np.float32)
        for lag in range(1, len(taps) + 1):
            _add_echo(source, taps[lag - 1].real, taps[lag - 1].imag, target[2 * lag :])
    return out


@kernel
def _add_echo(source: Array, real: np.float32, imag: np.float32, target: Array) -> None:
    for k in range(len(target) // 2):
        i, q = source[2 * k], source[2 * k + 1]
        target[2 * k] += real * i - imag * q
        target[2 * k + 1] += real * q + imag * i


@kernel
def without_echoes(rows: Symbols, taps: Symbols) -> Symbols:
    """The reverse of `with_echoes`."""
    count = rows.shape[1]
    out = np.empty(rows.shape, np.complex64)
    real, imag = taps.real.copy(), taps.imag.copy()
    for row in range(len(rows)):
        i, q = np.zeros(count + len(taps), np.float32), np.zeros(count + len(taps), np.float32)
        for k in range(count):
            own_i, own_q = i[k] + rows[row, k].real, q[k] + rows[row, k].imag
            out[row, k] = complex(own_i, own_q)
            later_i, later_q = i[k + 1 :], q[k + 1 :]
            for lag in range(len(taps)):
                later_i[lag] -= real[lag] * own_i - imag[lag] * own_q
                later_q[lag] -= real[lag] * own_q + imag[lag] * own_i
    return out
