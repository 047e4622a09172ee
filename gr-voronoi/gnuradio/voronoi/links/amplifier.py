"""The link through an amplifier or a converter and noise, with ideal synchronisation."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ..channels.awgn import with_noise
from ..channels.devices import Amplifier, Converter
from ..constellations.mapper import NOMINAL_ROLL_OFF, SearchOptions, checked_limit
from ..dsp.crest import NONE_KNOWN, CrestReducer, checked_peaks, next_channel_db
from ..dsp.peak_sweeps import OVERSAMPLING, clipped
from ..dsp.periodic import isolated_waveform, matched_symbols
from ..dsp.pulse import checked_roll_off
from ..schemes import Scheme
from ..support.arrays import Symbols, checked_count, checked_snr_db
from ..support.units import checked_number
from .link import Delivery, Link, Source, usable_noise

_CONVERTER_SAMPLES_PER_SYMBOL = 2


@dataclasses.dataclass(frozen=True, kw_only=True)
class AmplifierLink(Link):
    """Pulses, crest reduction, an amplifier or a converter, noise, and the matched filter.

    The decoder is told each block's gain, and its power of noise and distortion together. The
    search of `cost=peak` is told the roll-off and the limit. Behind an amplifier, the column
    `next_channel_db` says how far the next channel is down.

    Attributes:
        saturated_snr_db: the saturated power over the noise in a symbol rate. It does not depend
            on the power that a scheme really has.
        backoff_db: the saturated power over an input of unit power.
        smoothness: Rapp's p. None is an ideal limiter, as a linearised amplifier is.
        peaks: "off", or "fast" or "best" to reduce them to the saturated power first.
        limit: "envelope", or "rails" to clip I and Q each. The saturated power is then that with
            both at full scale.
        dac_bits: with "rails", of a converter that takes 2 samples a symbol.
        roll_off: of the root-raised-cosine pulse.
    """

    short_name = "amplifier"
    axis = "saturated_snr_db"
    has_independent_frames = True

    saturated_snr_db: float | None = None
    backoff_db: float = 6.0
    smoothness: float | None = None
    peaks: str = "off"
    limit: str = "envelope"
    dac_bits: int | None = None
    roll_off: float = NOMINAL_ROLL_OFF

    def __post_init__(self) -> None:
        checked_number(self.backoff_db, "backoff_db", -10, 60)
        checked_roll_off(self.roll_off)
        object.__setattr__(self, "peaks", checked_peaks(self.peaks))
        object.__setattr__(self, "limit", checked_limit(self.limit))
        if self.smoothness is not None:
            checked_number(self.smoothness, "smoothness", 0.5, 100)
            if self._on_rails:
                raise ValueError("rails clip, and have no smoothness; remove it, or limit=rails")
        if self.dac_bits is not None:
            checked_count(self.dac_bits, "dac_bits", 1, 16)
            if not self._on_rails:
                raise ValueError("a converter bounds I and Q each; give dac_bits with limit=rails")

    def ready_for(self, source: Source) -> Link:
        self._noise_power()
        return self

    def carry(self, symbols: Symbols, source: Source, generator: np.random.Generator) -> Delivery:
        symbols = self._searched(symbols, source)
        samples, ratio = self._limited(self._waveform(symbols))
        heard = matched_symbols(samples, self.roll_off, ratio)[: len(symbols)]
        gain = float(np.vdot(symbols, heard).real / np.vdot(symbols, symbols).real)
        heard /= np.float32(gain)
        distortion = float(np.mean(np.abs(heard - symbols) ** 2))
        noise = self._noise_power() / gain**2
        measured = {}
        if not self.dac_bits:
            measured["next_channel_db"] = next_channel_db(samples, self.roll_off, ratio)
        noisy = with_noise(heard, noise, generator)
        return Delivery(noisy, usable_noise(noise + distortion), measured)

    @property
    def _on_rails(self) -> bool:
        return self.limit == "rails"

    @property
    def _full_scale(self) -> float:
        return math.sqrt(10 ** (self.backoff_db / 10) / (2 if self._on_rails else 1))

    def _searched(self, symbols: Symbols, source: Source) -> Symbols:
        """The same labels, as a transmitter that knows this link would send them."""
        options = SearchOptions(roll_off=self.roll_off, limit=self.limit)
        is_usual = options == SearchOptions()
        if is_usual or not (isinstance(source, Scheme) and source.constellation.has_memory):
            return symbols
        searched = np.empty_like(symbols)
        mapper = source.constellation.mapper(source.labeling_name, options)
        mapper.modulate_into(searched, source.labeling.demodulate(symbols))
        return searched

    def _waveform(self, symbols: Symbols) -> Symbols:
        samples = isolated_waveform(symbols, self.roll_off, OVERSAMPLING)
        if self.peaks != "off":
            reducer = CrestReducer(self.peaks, self.roll_off, self._on_rails)
            correction = reducer.reduction(symbols, NONE_KNOWN, self._full_scale).correction
            places = np.arange(len(correction)) - OVERSAMPLING * reducer.reach
            np.add.at(samples, places % len(samples), correction)  # The waveform is periodic.
        return samples

    def _limited(self, samples: Symbols) -> tuple[Symbols, int]:
        """And their samples per symbol."""
        full_scale = np.float32(self._full_scale)
        if self.dac_bits:
            taken = samples[:: OVERSAMPLING // _CONVERTER_SAMPLES_PER_SYMBOL] / full_scale
            return Converter(self.dac_bits)(taken) * full_scale, _CONVERTER_SAMPLES_PER_SYMBOL
        if self._on_rails or self.peaks != "off":
            clipped(samples, full_scale, self._on_rails, samples)
        if not self._on_rails:
            Amplifier(self.backoff_db, self.smoothness or math.inf)(samples)
        return samples, OVERSAMPLING

    def _noise_power(self) -> float:
        if self.saturated_snr_db is None:
            raise ValueError("give the saturated power, as in --sweep saturated_snr_db=26:28:0.25")
        return float(10 ** ((self.backoff_db - checked_snr_db(self.saturated_snr_db)) / 10))
