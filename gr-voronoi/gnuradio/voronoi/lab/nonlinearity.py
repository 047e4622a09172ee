"""An amplifier's or a modulator's curve, as an odd polynomial fitted by least squares.

With u the waveform behind the transmitter's filters, an amplifier gives Σ c_k u |u|^2k, and a
modulator the same of I and of Q apart. Each term goes through the linear channel that was
measured, and their sum is fitted to the capture.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..dsp.transfer import transfer
from ..modem.calibration import CURVE_KINDS, Calibration, TransferCurve
from ..support.arrays import Array, Floats
from ..support.optional import need
from .responses import Spectra

_MOST_TERMS = 5
# Products up to order 5 do not fold into the band at this many samples a symbol.
_SAMPLES_PER_SYMBOL = 4
# A coefficient is kept if it explains this many times the noise in a bin. Overlapping segments and
# the pulse's slopes make that about 10 standard variances.
_SIGNIFICANT = 20.0
# The polynomial holds up to the amplitude that this share of the samples stay under. Beyond it the
# curve goes on along its tangent, so a predistorter does too little there, and not too much.
_MEASURED_SHARE = 0.999
# The table ends at the envelope of I and Q at full scale, or where the gain for a small change has
# fallen to this: more drive would only widen the spectrum.
_LARGEST_INPUT, _LEAST_SLOPE = 1.5, 0.1
_POINTS = 61


def fitted_curves(
    frames: Sequence[Spectra], linear: Calibration, samples_per_symbol: float
) -> tuple[list[TransferCurve], float]:
    """One for each polarisation, or none if none shows; and the drive that they are measured to."""
    signal = need("scipy.signal")
    taps = linear.taps(samples_per_symbol, is_inverse=False)
    factor = math.ceil(_SAMPLES_PER_SYMBOL / samples_per_symbol)
    drives = []
    for frame in frames:
        parts = np.stack([frame.piece.real, frame.piece.imag], axis=1)
        parts = signal.oaconvolve(parts, taps, "same", axes=2)
        drives.append(signal.resample_poly(parts, factor, 1, axis=2, window=("kaiser", 9.0)))
    fits = [_Fit(kind, frames, drives, linear, factor) for kind in CURVE_KINDS]
    choices = [(fit, terms) for terms in range(1, _MOST_TERMS + 1) for fit in fits]
    fit, terms = min(choices, key=lambda choice: choice[0].cost(choice[1]))
    if terms == 1:
        return [], fit.top
    return [_table(fit.kind, row, fit.top) for row in fit.solved(terms)[0]], fit.top


class _Fit:
    """The normal equations for one kind of curve, with amplitudes in units of `top`."""

    def __init__(
        self,
        kind: str,
        frames: Sequence[Spectra],
        drives: Sequence[Floats],
        linear: Calibration,
        factor: int,
    ) -> None:
        self.kind = kind
        self._linear = linear
        sizes = drives[0] if kind == "modulator" else linear.modulated(drives[0])
        self.top = float(np.quantile(np.abs(sizes), _MEASURED_SHARE))
        self._count = len(drives[0])
        self._gram = np.zeros((_MOST_TERMS * self._count,) * 2, complex)
        self._sums = np.zeros(len(self._gram), complex)
        self._energy = 0.0
        self._values = 0
        for frame, drive in zip(frames, drives):
            terms = [frame.of_waveform(self._term(drive, k), factor) for k in range(_MOST_TERMS)]
            channel = transfer(terms[0], frame.received)
            columns = np.einsum("rpf,kpsf->kprsf", channel, terms).reshape(len(self._gram), -1)
            received = frame.received.reshape(-1)
            self._gram += columns.conj() @ columns.T
            self._sums += columns.conj() @ received
            self._energy += float(np.vdot(received, received).real)
            self._values += len(received)

    def _term(self, drive: Floats, k: int) -> Array:
        """Past `top`, each follows its tangent as the curve will."""
        values = drive if self.kind == "modulator" else self._linear.modulated(drive)
        sizes = np.abs(values) / self.top
        gains = np.minimum(sizes, 1) ** (2 * k) + 2 * k * (1 - 1 / np.maximum(sizes, 1))
        return (
            self._linear.modulated(values * gains) if self.kind == "modulator" else values * gains
        )

    def solved(self, terms: int) -> tuple[Array, float]:
        """The (polarisations, terms) coefficients, and the squared error that they leave."""
        size = terms * self._count
        found = np.linalg.lstsq(self._gram[:size, :size], self._sums[:size], rcond=None)[0]
        left = self._energy - float(np.vdot(self._sums[:size], found).real)
        return found.reshape(terms, -1).T, left

    def cost(self, terms: int) -> float:
        return self.solved(terms)[1] * (1 + _SIGNIFICANT * terms * self._count / self._values)


def _table(kind: str, coefficients: Array, top: float) -> TransferCurve:
    inputs: Array = np.linspace(0, _LARGEST_INPUT, _POINTS)
    sizes = inputs[:, None] / top
    orders = 2 * np.arange(len(coefficients))
    terms = np.minimum(sizes, 1) ** orders + orders * (1 - 1 / np.maximum(sizes, 1))
    gains = terms @ (coefficients / coefficients[0])
    gains = gains.real if kind == "modulator" else gains
    outputs = inputs * np.abs(gains)
    is_rising = np.append(np.diff(outputs) / np.diff(inputs) > _LEAST_SLOPE, False)
    kept = slice(max(int(is_rising.argmin()), 1) + 1)
    return TransferCurve(kind, inputs[kept], outputs[kept], np.angle(gains)[kept])
