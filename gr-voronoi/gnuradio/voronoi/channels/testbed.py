"""A coherent optical testbed, from the waveform generator to the oscilloscope."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ..dsp.pulse import spectrum
from ..support.arrays import Symbols
from .chain import Draws, Effect, SampleChannel, through
from .delays import EchoPaths, PolarisationDelay, Resampling, oversampled
from .devices import Converter, IqModulator
from .filters import bessel_filter, dispersion_filter, dispersion_reach, super_gaussian_filter
from .gains import Gain, polarisation_dependent_loss
from .keys import count, number, several
from .noise import WhiteNoise
from .oscillators import Oscillator, PolarisationRotation
from .transceiver import Transceiver, check_within

_OSNR_BAND_GHZ = 12.5  # 0.1 nm at 1550 nm.
# The modulator's products of order 3 then miss the band of a signal with a roll-off of 0.25.
_MODULATOR_SAMPLES_PER_SYMBOL = 2.5
_MOST_SKEW_SYMBOLS, _MOST_Y_DELAY_SYMBOLS, _MOST_REFLECTION_SYMBOLS = 16, 256, 4096
_MOST_DISPERSION_SAMPLES = 2**17
# The transmitter's loss is measured on this many samples, which gives it to about 0.01 dB.
_PROBE_SAMPLES, _PROBE_ROLL_OFF = 2**16, 0.2


@dataclasses.dataclass(frozen=True, kw_only=True)
class Testbed(Transceiver):
    """The settings of a testbed.

    The SNR is relative to the optical power that the modulator really gives, as an OSNR is: the
    loss in the driver, its cable and the modulator is measured on a probe and made up. A link's
    probe is its own samples, and the block's a Gaussian signal with a roll-off of 0.2. The loss in
    the optical filter is not made up, so waveforms are compared at the same power before it.

    The noise is added before the local oscillator. There is no Kerr effect or polarisation-mode
    dispersion. The mixers' faults are alike on both polarisations.

    Attributes:
        symbol_rate_gbd, polarisations: of the signal.
        dac_gs_s: the generator's sample rate, which is the input's.
        driver_ghz: where a Bessel filter of order 4 is 3 dB down.
        reflection_db, reflection_ps: in the cable to the modulator, up to 4096 symbols late.
        tx_skew_ps, rx_skew_ps: Q comes later than I, by up to 16 symbols.
        drive_vpi, extinction_db: of an IQ modulator biased at its null. Full scale drives it this
            many Vπ from there.
        filter_ghz, filter_order: an optical filter around the carrier, before the noise: the full
            width between its 3 dB points, and its order as a super-Gaussian, where 1 is a Gaussian.
        linewidth_khz: of each of the two lasers.
        y_delay_ps: Y comes later than X, by up to ±256 symbols, before they are mixed.
        polarisation_deg: the angle by which the Jones vector is turned.
        rotation_rad_s: the speed on the Poincaré sphere, which is twice the Jones vector's.
        pdl_db: polarisation-dependent loss. The receiver's Y is weaker than its X, and the total
            power is kept.
        dispersion_ps_nm: at 1550 nm, with the sign of `Fiber`. It also delays the signal by half
            its spread over the sampled band.
        offset_ghz: of the local oscillator.
        scope_gs_s, scope_bits: of the oscilloscope, whose rate is the output's.
    """

    kind = "testbed"

    symbol_rate_gbd: float = number(32.0, 0.1, 1000)
    polarisations: int = count(2, 1, 2)
    dac_gs_s: float = number(92.0, 0.1, 4000)
    tx_skew_ps: float = number(0.0, -1e6, 1e6)
    driver_ghz: float | None = number(None, 0.01, 4000)
    reflection_db: tuple[float, ...] = several(-100, 0, needs="reflection_ps")
    reflection_ps: tuple[float, ...] = several(0, 1e8, needs="reflection_db")
    drive_vpi: float | None = number(None, 0.01, 4)
    extinction_db: float | None = number(None, 3, 100, needs="drive_vpi")
    filter_ghz: float | None = number(None, 0.01, 4000)
    filter_order: float = number(3.0, 1, 10, needs="filter_ghz")
    linewidth_khz: float = number(0.0, 0, 100_000)
    y_delay_ps: float = number(0.0, -1e7, 1e7)
    polarisation_deg: float = number(25.0, -360, 360)
    rotation_rad_s: float = number(0.0, -1e9, 1e9)
    pdl_db: float = number(0.0, 0, 30)
    dispersion_ps_nm: float = number(0.0, -1e6, 1e6)
    offset_ghz: float = number(0.01, -2000, 2000)
    rx_skew_ps: float = number(0.0, -1e6, 1e6)
    scope_gs_s: float = number(80.0, 0.1, 4000)
    scope_bits: int | None = count(None, 1, 16)

    def snr_db_at(self, osnr_db: float) -> float:
        """Es/N0 = OSNR × 2 × 12.5 GHz / (polarisations × symbol rate).

        From Essiambre et al., "Capacity Limits of Optical Fiber Networks".
        """
        bands = 2 * _OSNR_BAND_GHZ / (self.polarisations * self.symbol_rate_gbd)
        return osnr_db + 10 * math.log10(bands)

    def check_together(self) -> None:
        super().check_together()
        self._check_same_length("reflection_db", "reflection_ps")
        for key in ("y_delay_ps", "polarisation_deg", "rotation_rad_s", "pdl_db"):
            if self.polarisations == 1 and getattr(self, key) != getattr(Testbed, key):
                raise ValueError(f"{key} needs two polarisations; give two, or remove it")
        for key in ("dac_gs_s", "scope_gs_s"):
            if not 1 <= getattr(self, key) / self.symbol_rate_gbd <= 32:
                raise ValueError(
                    f"{key}={getattr(self, key):g} must be 1 to 32 times "
                    f"symbol_rate_gbd={self.symbol_rate_gbd:g}; change either"
                )
        for key in ("driver_ghz", "filter_ghz"):
            if (width := getattr(self, key)) and width < self.symbol_rate_gbd / 100:
                raise ValueError(f"{key}={width:g} is under 1 % of the symbol rate; check its unit")
        check_within("offset_ghz", self.offset_ghz, self.scope_gs_s / 2, "half of scope_gs_s")
        for key, delay_ps, symbols in [
            ("tx_skew_ps", self.tx_skew_ps, _MOST_SKEW_SYMBOLS),
            ("rx_skew_ps", self.rx_skew_ps, _MOST_SKEW_SYMBOLS),
            ("y_delay_ps", self.y_delay_ps, _MOST_Y_DELAY_SYMBOLS),
            ("reflection_ps", max(self.reflection_ps, default=0), _MOST_REFLECTION_SYMBOLS),
        ]:
            check_within(key, delay_ps, 1e3 * symbols / self.symbol_rate_gbd, f"{symbols} symbols")
        check_dispersion("dispersion_ps_nm", self.dispersion_ps_nm, self._dac_rate)

    def channel(
        self, snr_db: float | None, seed: int | None, probe: Symbols | None = None
    ) -> SampleChannel:
        self.check_together()
        draws = Draws(seed)
        noise = WhiteNoise([draws.of(f"noise {row}") for row in range(self.polarisations)])
        step = self._clock_step * self.dac_gs_s / self.scope_gs_s
        # The frequencies that dispersion brings early must not come before the stream starts.
        spread = math.ceil(dispersion_reach(self.dispersion_ps_nm, self._dac_rate))
        delay = self.delay_symbols * self.dac_gs_s / self.symbol_rate_gbd
        late_ps = max(self.reflection_ps, default=0) + abs(self.y_delay_ps)
        effects: list[Effect] = [
            *self._transmitter(),
            Gain(1 / self._transmitter_gain(probe)),
            *self._fiber(spread, draws),
            Resampling(step, delay),
            noise,
            *self._receiver(draws),
        ]
        channel = SampleChannel(
            effects,
            noise=noise,
            polarisations=self.polarisations,
            samples_per_symbol=self.scope_gs_s / self.symbol_rate_gbd,
            step=step,
            delay=delay + spread,
            tail=delay + 2 * spread + self._dac_samples(late_ps),
        )
        channel.set_snr_db(snr_db)
        return channel

    @property
    def _dac_rate(self) -> float:
        return 1e9 * self.dac_gs_s

    def _dac_samples(self, picoseconds: float) -> float:
        return 1e-3 * picoseconds * self.dac_gs_s

    def _transmitter(self) -> list[Effect]:
        effects: list[Effect] = [Converter(self.dac_bits)] if self.dac_bits else []
        effects.append(Gain(1 / self._amplitude))
        if self.driver_ghz:
            effects.append(bessel_filter(self.driver_ghz / self.dac_gs_s, self.polarisations))
        if self.reflection_db:
            delays = [self._dac_samples(delay) for delay in self.reflection_ps]
            effects.append(EchoPaths(delays, [10 ** (level / 20) for level in self.reflection_db]))
        effects += self._tx_mixer(self._dac_samples(self.tx_skew_ps))
        if self.drive_vpi:
            modulator = IqModulator(self.drive_vpi * self._amplitude, self.extinction_db)
            factor = _MODULATOR_SAMPLES_PER_SYMBOL * self.symbol_rate_gbd / self.dac_gs_s
            effects += oversampled(modulator, math.ceil(factor))
        return effects

    def _transmitter_gain(self, probe: Symbols | None) -> float:
        """The RMS of the light over that of the input, each in units of its nominal level."""
        effects = self._transmitter()
        if len(effects) == 1:
            return 1.0
        probe = self._gaussian_probe() if probe is None else probe[:, :_PROBE_SAMPLES]
        # Twice round, so that the filters' delay and memory leave a whole period to measure.
        light = through(effects, np.resize(probe.T, (2 * _PROBE_SAMPLES, len(probe))).T)
        sent = np.resize(probe.T, (light.shape[1], len(probe))).T
        powers = [np.mean(np.abs(x[:, -_PROBE_SAMPLES:]) ** 2, dtype=float) for x in (light, sent)]
        return math.sqrt(powers[0] / powers[1]) * self._amplitude

    def _gaussian_probe(self) -> Symbols:
        """Random phases on the spectrum of the modem's usual pulse, at the nominal level."""
        frequencies = np.fft.fftfreq(_PROBE_SAMPLES, self.symbol_rate_gbd / self.dac_gs_s)
        turns = np.random.default_rng(0).random((self.polarisations, _PROBE_SAMPLES))
        probe = np.fft.ifft(spectrum(frequencies, _PROBE_ROLL_OFF) * np.exp(2j * np.pi * turns))
        return (probe * self._amplitude / probe.std()).astype(np.complex64)

    def _fiber(self, spread: int, draws: Draws) -> list[Effect]:
        effects: list[Effect] = []
        if self.linewidth_khz:
            linewidth = 1e3 * self.linewidth_khz / self._dac_rate
            effects.append(Oscillator(draws.of("laser"), linewidth=linewidth))
        if self.filter_ghz:
            width = self.filter_ghz / self.dac_gs_s
            effects.append(super_gaussian_filter(width, self.filter_order, self.polarisations))
        if self.y_delay_ps:
            effects.append(PolarisationDelay(self._dac_samples(self.y_delay_ps)))
        if self.polarisations == 2:
            rate = self.rotation_rad_s / 2 / self._dac_rate  # The key is on the Poincaré sphere.
            effects.append(PolarisationRotation(math.radians(self.polarisation_deg), rate))
        if self.pdl_db:
            effects.append(polarisation_dependent_loss(self.pdl_db))
        if self.dispersion_ps_nm:
            effects.append(Resampling(1, spread))
            effects.append(
                dispersion_filter(self.dispersion_ps_nm, self._dac_rate, self.polarisations)
            )
        return effects

    def _receiver(self, draws: Draws) -> list[Effect]:
        local_oscillator = Oscillator(
            draws.of("local oscillator"),
            frequency=self.offset_ghz / self.scope_gs_s,
            phase=self.phase_deg / 360,
            linewidth=1e-6 * self.linewidth_khz / self.scope_gs_s,
        )
        effects: list[Effect] = [
            local_oscillator,
            *self._rx_mixer(1e-3 * self.rx_skew_ps * self.scope_gs_s),
            Gain(self._amplitude * 10 ** (self.gain_db / 20)),
        ]
        if self.scope_bits:
            effects.append(Converter(self.scope_bits))
        return effects


def check_dispersion(key: str, ps_nm: float, sample_rate: float) -> None:
    """Refuse a filter too long to hold."""
    most = _MOST_DISPERSION_SAMPLES / dispersion_reach(1, sample_rate)
    check_within(key, ps_nm, most, f"a spread of ±{_MOST_DISPERSION_SAMPLES} samples")
