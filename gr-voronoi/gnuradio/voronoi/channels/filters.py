"""Effects given by a frequency response: a DC notch, a driver, an optical filter, dispersion."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..dsp.chunks import Chunked, window_for
from ..dsp.dispersion import dispersion_memory, dispersion_response
from ..support.arrays import Array, Floats, Symbols
from ..support.jit import kernel

# A response is faded out from here to half the sample rate, where it would jump. Its impulse
# response then dies away within this many more samples.
_FLAT_BAND, _FADE_SAMPLES = 0.46, 256
# The reverse Bessel polynomial of order 4, and where 105 over it is 3 dB down.
_BESSEL, _BESSEL_CORNER = (1, 10, 45, 105, 105), 2.113917675


class DcNotch:
    """AC coupling: H(f) = jf / (jf + `corner`), in cycles a sample, by the bilinear transform."""

    def __init__(self, corner: float, polarisations: int) -> None:
        warped = math.tan(math.pi * corner)
        self._weight = warped / (1 + warped)
        self._levels = [0j] * polarisations

    def __call__(self, samples: Symbols) -> Symbols:
        self._levels = [
            _notch(row, self._weight, level) for row, level in zip(samples, self._levels)
        ]
        return samples


@kernel
def _notch(samples: Symbols, weight: float, level: complex) -> complex:
    """The input less its low-pass, whose integrator follows the trapezoidal rule."""
    for n in range(len(samples)):
        excess = samples[n] - level
        samples[n] = (1 - weight) * excess
        level += 2 * weight * excess
    return level


class Filter(Chunked):
    """Overlap-save with `response`, a function of cycles a sample.

    Its impulse response must lie within `reach` samples to each side.
    """

    def __init__(self, response: Callable[[Floats], Array], reach: float, rows: int) -> None:
        margin = math.ceil(reach) + _FADE_SAMPLES
        window = window_for(margin, 4096)
        super().__init__(rows, rows, window, margin)
        frequencies = np.fft.fftfreq(window, 1.0).astype(np.float64)
        into_fade = np.clip((np.abs(frequencies) - _FLAT_BAND) / (0.5 - _FLAT_BAND), 0, 1)
        faded = response(frequencies) * np.cos(np.pi / 2 * into_fade) ** 2
        self._response = faded.astype(np.complex64)

    def __call__(self, samples: Symbols) -> Symbols:
        pieces = [samples[:, :0]]
        while samples.shape[1]:
            room = self.room
            if (piece := self.push(samples[:, :room])) is not None:
                pieces.append(piece)
            samples = samples[:, room:]
        return np.hstack(pieces)

    def _chunk(self, window: Symbols, start: int) -> Symbols:
        filtered = np.fft.ifft(np.fft.fft(window) * self._response)
        return self._kept(filtered.astype(np.complex64, copy=False))


def bessel_filter(corner: float, rows: int) -> Filter:
    """A Bessel low-pass of order 4, 3 dB down at `corner` cycles a sample, less its delay at DC."""

    def response(frequencies: Floats) -> Array:
        s = 1j * _BESSEL_CORNER * frequencies / corner
        return _BESSEL[-1] / np.polyval(_BESSEL, s) * np.exp(s)

    # Its slowest poles decay by exp(-2π corner) a sample, so by 100 dB in two periods.
    return Filter(response, 2 / corner, rows)


def super_gaussian_filter(width: float, order: float, rows: int) -> Filter:
    """|H|² = 2^-|2f / `width`|^(2 `order`), in cycles a sample, with no phase."""

    def response(frequencies: Floats) -> Array:
        return 0.5 ** (np.abs(2 * frequencies / width) ** (2 * order) / 2)

    # Its edges take about width / order, and so the impulse response is some inverses of that long.
    return Filter(response, 8 * order / width, rows)


def dispersion_reach(ps_nm: float, sample_rate: float) -> float:
    """The samples by which the edges of the sampled band lead and lag its middle."""
    return dispersion_memory(sample_rate, ps_nm) * sample_rate / 2


def dispersion_filter(ps_nm: float, sample_rate: float, rows: int) -> Filter:
    """H(f) = exp(j β₂ L (2π f)² / 2) at 1550 nm; Agrawal, "Nonlinear Fiber Optics"."""

    def response(frequencies: Floats) -> Array:
        return dispersion_response(frequencies * sample_rate, ps_nm)

    return Filter(response, dispersion_reach(ps_nm, sample_rate), rows)
