"""Signals for the fiber, and how far two of them differ."""

import numpy as np


def qpsk(rng, rows, count):
    return np.exp(0.5j * np.pi * (rng.integers(0, 4, (rows, count)) + 0.5)).astype(np.complex64)


def banded_noise(rng, rows, count, power_w, width=0.5):
    """Gaussian noise that fills `width` of the sampled band, with that power over all rows."""
    spectrum = rng.standard_normal((rows, count)) + 1j * rng.standard_normal((rows, count))
    field = np.fft.ifft(spectrum * (np.abs(np.fft.fftfreq(count)) < width / 2))
    return field * np.sqrt(power_w * count / np.sum(np.abs(field) ** 2))


def error_db(got, wanted):
    return 10 * np.log10(np.sum(np.abs(got - wanted) ** 2) / np.sum(np.abs(wanted) ** 2))
