"""A chain of fiber spans and amplifiers."""

from __future__ import annotations

import dataclasses
import logging
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Symbols, checked_count
from .awgn import seeded
from .split_step import SplitStep
from .steps import StepRule
from .units import LIGHT_M_S, PLANCK_J_S, beta2, checked_number, dbm

_log = logging.getLogger(__name__)

MOST_SPANS = 1000
MOST_SAMPLES = 2**24
_SUSPECT_DBM, _MOST_DBM = 20, 27
# Noise-like signals stay below this ratio of peak to mean power; lone pulses do not.
_CREST = 16
_LIMITS = {
    "span_km": (1e-3, 500),
    "loss_db_km": (0, 5),
    "dispersion_ps_nm_km": (-300, 300),
    "gamma_per_w_km": (0, 100),
    "noise_figure_db": (0, 30),
    "wavelength_nm": (600, 2500),
    "pmd_ps_sqrt_km": (0, 10),
}
# A value that is not zero, and below these, is most likely in SI units.
_SMALLEST = {"loss_db_km": 1e-3, "dispersion_ps_nm_km": 1e-3, "gamma_per_w_km": 1e-2}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Fiber:
    """Equal spans, each followed by an amplifier that makes up its loss.

    The defaults are standard single-mode fiber. With two polarisations the field A obeys the
    Manakov equation, and with one the same without the 8/9:

        ∂A/∂z = -(α/2) A - j (β2/2) ∂²A/∂t² + j (8/9) γ |A|² A

    These are the signs of Agrawal, "Nonlinear Fiber Optics". An amplifier of gain G and noise
    figure F adds white noise of density (F G - 1) h ν / 2 to each polarisation.

    Attributes:
        noise_figure_db: None for noiseless amplifiers.
        pmd_ps_sqrt_km: the mean differential group delay over the root of the length.
    """

    spans: int = 10
    span_km: float = 80.0
    loss_db_km: float = 0.2
    dispersion_ps_nm_km: float = 17.0
    gamma_per_w_km: float = 1.3
    noise_figure_db: float | None = 5.0
    wavelength_nm: float = 1550.0
    pmd_ps_sqrt_km: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "spans", checked_count(self.spans, "spans", 1, MOST_SPANS))
        for name, limits in _LIMITS.items():
            value = getattr(self, name)
            if value is not None or name != "noise_figure_db":
                object.__setattr__(self, name, checked_number(value, name, *limits))
        for name, smallest in _SMALLEST.items():
            if 0 < abs(value := getattr(self, name)) < smallest:
                _log.warning("%s=%g looks like a value per metre; check its unit", name, value)
        checked_number(self.span_km * self.loss_db_km, "a span's loss in dB", 0, 100)

    @property
    def length_km(self) -> float:
        return self.spans * self.span_km

    @property
    def dispersion_ps_nm(self) -> float:
        """Accumulated over all spans."""
        return self.dispersion_ps_nm_km * self.length_km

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
        power_w, band_hz = _power(rows), 0.0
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

    @property
    def _alpha(self) -> float:
        """Of power, in 1/km."""
        return self.loss_db_km * math.log(10) / 10

    @property
    def _beta2(self) -> float:
        """In s²/km."""
        return beta2(self.dispersion_ps_nm_km, self.wavelength_nm)

    @property
    def _noise_density(self) -> float:
        """Of one amplifier, in W/Hz in each polarisation."""
        if self.noise_figure_db is None:
            return 0.0
        excess = 10 ** ((self.noise_figure_db + self.loss_db_km * self.span_km) / 10) - 1
        return float(excess * PLANCK_J_S * LIGHT_M_S / (self.wavelength_nm * 1e-9) / 2)

    def _gamma(self, polarisations: int) -> float:
        return self.gamma_per_w_km * (8 / 9 if polarisations == 2 else 1)

    def _effective_km(self, km: Any) -> Any:
        return -np.expm1(-self._alpha * km) / self._alpha if self._alpha else km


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


def occupied_band(field: Symbols, sample_rate: float, warn: bool) -> float:
    """The width of a flat spectrum with the same spread as the field's."""
    spectrum = (np.abs(np.fft.fft(field)).astype(float) ** 2).sum(axis=0)
    spectrum /= spectrum.sum()
    frequencies = np.fft.fftfreq(len(spectrum), 1.0)
    if warn and (outside := spectrum[np.abs(frequencies) > 1 / 3].sum()) > 0.02:
        _log.warning(
            "a sample rate of %.4g GS/s is too low: %.0f %% of the power lies in the outer third "
            "of the spectrum, and mixing products will alias; take 1.5 times the band or more",
            *(sample_rate / 1e9, 100 * outside),
        )
    centre = spectrum @ frequencies
    return math.sqrt(12 * spectrum @ (frequencies - centre) ** 2) * sample_rate
