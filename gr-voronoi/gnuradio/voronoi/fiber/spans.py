"""A chain of fiber spans and amplifiers."""

from __future__ import annotations

import dataclasses
import logging
import math

import numpy as np
from numpy.typing import ArrayLike

from ..channels.awgn import seeded
from ..support.arrays import Floats, Symbols
from ..support.units import checked_number, dbm
from .medium import Medium
from .split_step import SplitStep
from .steps import StepRule

_log = logging.getLogger(__name__)

MOST_SAMPLES = 2**24
_SUSPECT_DBM = 20
_MOST_DBM = 27
# Noise-like signals stay below this ratio of peak to mean power; lone pulses do not.
_CREST = 16


@dataclasses.dataclass(frozen=True, kw_only=True)
class Fiber(Medium):
    """Equal spans, each followed by an amplifier that makes up its loss.

    The defaults are standard single-mode fiber. With two polarisations the field A obeys the
    Manakov equation, and with one the same without the 8/9:

        ∂A/∂z = -(α/2) A - j (β2/2) ∂²A/∂t² + j (8/9) γ |A|² A

    These are the signs of Agrawal, "Nonlinear Fiber Optics", and of OptiCommPy. For the other
    convention, conjugate the field on the way in and out. An amplifier of gain G and noise figure F
    adds white noise of density (F G - 1) h ν / 2 to each polarisation. There is no dispersion slope
    and no Raman scattering.

    The solver works in single precision on pyFFTW. FFT plans are measured once, which takes seconds
    for a long field, and kept in the user's cache. Another plan changes the last bits of the
    output.

    Attributes:
        spans, span_km: each span ends in an amplifier.
        loss_db_km, dispersion_ps_nm_km, gamma_per_w_km: the fiber's loss, chromatic dispersion and
            nonlinear coefficient.
        noise_figure_db: None for noiseless amplifiers.
        wavelength_nm: the middle of the band.
        pmd_ps_sqrt_km: polarisation-mode dispersion (PMD): the mean differential group delay over
            the root of the length. It comes from eight random wave plates a span.
    """

    def propagate(
        self,
        field: ArrayLike,
        sample_rate: float,
        *,
        seed: int | None = None,
        step_km: float | None = None,
        max_phase_rad: float | None = None,
        threads: int = 1,
    ) -> Symbols:
        """The field after the last amplifier, by the split-step Fourier method, as complex64.

        Args:
            field: (polarisations, samples) or (samples,), in √W. It is taken as periodic.
            sample_rate: in Hz.
            seed: of the amplifiers' noise and the PMD. Without one they are new each time.
            step_km: take fixed steps.
            max_phase_rad: or steps in which the mean power turns the phase by no more than this.
                With neither, they are bounded to suit the field's power and bandwidth.
            threads: up to one for each polarisation. The output does not depend on it.
        """
        rule = StepRule(step_km, max_phase_rad)
        return self._solve(field, sample_rate, rule, threads, drawn_seed(seed), backward=False)

    def back_propagate(
        self,
        field: ArrayLike,
        sample_rate: float,
        *,
        step_km: float | None = None,
        max_phase_rad: float | None = None,
        threads: int = 1,
    ) -> Symbols:
        """Undo `propagate`, but for its noise and PMD. Steps may be as coarse as you like."""
        rule = StepRule(step_km, max_phase_rad)
        return self._solve(field, sample_rate, rule, threads, 0, backward=True)

    def _solve(
        self,
        field: ArrayLike,
        sample_rate: float,
        rule: StepRule,
        threads: int,
        seed: int,
        backward: bool,
    ) -> Symbols:
        rows = _as_field(field)
        sample_rate = checked_number(sample_rate, "sample_rate in Hz", 1e6, 1e15)
        power_w = _power(rows)
        band_hz = 0.0
        if power_w and self.gamma_per_w_km:
            band_hz = occupied_band(rows, sample_rate, warn=not backward)
        lengths = rule.lengths(self, len(rows), power_w, band_hz, warn=not backward)
        solver = SplitStep(
            self, rows.shape, sample_rate, lengths, threads=threads, backward=backward
        )
        solver.field[:] = rows
        for number in range(self.spans):
            solver.cross_span(number, seed)
        return solver.field.copy().reshape(np.shape(field))


def drawn_seed(seed: int | None) -> int:
    """The seed itself once checked, or a new one for None."""
    generator = seeded(seed)
    return int(generator.integers(2**63) if seed is None else seed)


def check_total_power(power_w: float, advice: str) -> None:
    if power_w > 10 ** (_SUSPECT_DBM / 10 - 3):
        found = f"the power in the fiber is {dbm(power_w):.1f} dBm ({power_w:.3g} W)"
        if dbm(power_w) > _MOST_DBM:
            raise ValueError(f"{found}, over the limit of {_MOST_DBM} dBm; {advice}")
        _log.warning("%s, which looks like the wrong unit; %s", found, advice)


def _as_field(field: ArrayLike) -> Symbols:
    array = np.asarray(field)
    if array.dtype.kind not in "iufc":
        raise ValueError(f"the field must be numbers in √W, not {array.dtype}")
    rows = np.atleast_2d(array)
    if rows.ndim > 2 or len(rows) not in (1, 2) or not 2 <= rows.shape[1] <= MOST_SAMPLES:
        raise ValueError(
            f"the field must have the shape (polarisations, samples), with 1 or 2 polarisations "
            f"and 2 to {MOST_SAMPLES} samples, not {array.shape}; transpose it, or stream it "
            "through the fiber_channel block"
        )
    with np.errstate(over="ignore"):
        rows = rows.astype(np.complex64, copy=False)
    if not np.isfinite(rows).all():
        raise ValueError("the field holds NaN or infinity, which would spread to every sample")
    return rows


def _power(field: Symbols) -> float:
    """The power that sets the steps: the mean, or for pulses a part of the peak."""
    power = (np.abs(field).astype(float) ** 2).sum(axis=0)
    check_total_power(power.mean(), "the field is in √W, so 0 dBm is an amplitude of 0.0316")
    return float(max(power.mean(), power.max() / _CREST))


def _power_shares(field: Symbols) -> Floats:
    spectrum = (np.abs(np.fft.fft(field)).astype(float) ** 2).sum(axis=0)
    return spectrum / spectrum.sum()


def outer_share(field: Symbols) -> float:
    """Of the power, in the outer third of the sampled band."""
    return _outer_part(_power_shares(field))


def _outer_part(shares: Floats) -> float:
    return float(shares[np.abs(np.fft.fftfreq(len(shares), 1.0)) > 1 / 3].sum())


def occupied_band(field: Symbols, sample_rate: float, warn: bool) -> float:
    """The width of a flat spectrum with the same spread as the field's."""
    spectrum = _power_shares(field)
    frequencies = np.fft.fftfreq(len(spectrum), 1.0)
    if warn and (outside := _outer_part(spectrum)) > 0.02:
        _log.warning(
            "a sample rate of %.4g GS/s is too low: %.0f %% of the power lies in the outer third "
            "of the spectrum, and mixing products will alias; take 1.5 times the band or more",
            sample_rate / 1e9,
            100 * outside,
        )
    centre = spectrum @ frequencies
    return math.sqrt(12 * spectrum @ (frequencies - centre) ** 2) * sample_rate
