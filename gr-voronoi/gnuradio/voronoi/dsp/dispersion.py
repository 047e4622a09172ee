"""Chromatic dispersion as a filter: the fiber's own, so a receiver undoes exactly that."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..channels.split_step import dispersion_phasors
from ..channels.units import beta2
from ..support.arrays import Array


def dispersion_response(
    frequencies_hz: ArrayLike, ps_nm: float, wavelength_nm: float = 1550.0
) -> Array:
    """The response of a fiber with `ps_nm` of accumulated dispersion, as in `Fiber.propagate`.

    Multiply numpy's FFT of the field by it; `-ps_nm` undoes it. A front end that gives the
    conjugate field, as with I and Q swapped, turns the sign round.
    """
    return dispersion_phasors(np.asarray(frequencies_hz, float), beta2(ps_nm, wavelength_nm))


def dispersion_memory(band_hz: float, ps_nm: float, wavelength_nm: float = 1550.0) -> float:
    """The seconds by which the edges of a band drift apart."""
    return 2 * math.pi * abs(beta2(ps_nm, wavelength_nm)) * band_hz
