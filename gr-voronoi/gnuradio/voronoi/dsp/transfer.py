"""Welch's estimate of a transfer function with several inputs and outputs."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array


def short_spectra(rows: Array, segment: int, bins: Array) -> Array:
    """(rows, segments, bins), under Hann windows of so many values that overlap by half."""
    rows = rows - rows.mean(axis=1, keepdims=True)  # A transmitter's carrier leak.
    segments = np.lib.stride_tricks.sliding_window_view(rows, segment, axis=1)
    return np.fft.fft(segments[:, :: segment // 2] * np.hanning(segment))[..., bins]


def transfer(inputs: Array, outputs: Array) -> Array:
    """(outputs, inputs, bins), by least squares from `short_spectra`."""
    x, y = inputs.transpose(2, 0, 1), outputs.transpose(2, 1, 0)
    gram = x.conj() @ x.transpose(0, 2, 1)
    return np.linalg.solve(gram, x.conj() @ y).transpose(2, 1, 0)
