"""The one description of a fiber link, which its transmitter, channel and receiver all take."""

from __future__ import annotations

import dataclasses
import logging
import math
from typing import Any

import numpy as np

from ..support.arrays import Floats, checked_count
from ..support.names import one_of, squeezed
from .fiber import Fiber, check_total_power
from .steps import StepRule
from .units import checked_number, watts

_log = logging.getLogger(__name__)

# Carriers lie on a grid of the symbol rate over this, so they repeat after as many symbols.
CARRIER_PERIOD = 1024
SPREADS = ("time", "polarisation", "wavelength", "polarisation+wavelength")
_OVERSAMPLING = 1.5  # Of the whole band.
_PRESETS: dict[str, dict[str, Any]] = {
    "standard": {},
    "single": {"channels": 1, "pilot_spacing": 32},
    "mirani": {
        "spans": 80,
        "symbol_rate_gbd": 28,
        "roll_off": 0.2,
        "channels": 6,
        "samples_per_symbol": 16,
        "pilot_spacing": 64,
        "spread": "polarisation+wavelength",
    },
}
_NUMBERS = {
    "symbol_rate_gbd": (0.1, 1000),
    "roll_off": (0.01, 1),
    "spacing_ghz": (0.1, 10_000),
    "linewidth_khz": (0, 10_000),
}
_COUNTS = {
    "channels": (1, 256),
    "polarisations": (1, 2),
    "samples_per_symbol": (0, 1024),
    "pilot_spacing": (0, 256),
    "back_steps": (0, 10_000),
}


@dataclasses.dataclass(frozen=True, kw_only=True)
class FiberLink:
    """A fiber and the signal on it. Get one from `voronoi.fiber_link`."""

    fiber: Fiber = dataclasses.field(default_factory=Fiber)
    symbol_rate_gbd: float = 32.0
    roll_off: float = 0.1
    channels: int = 5
    spacing_ghz: float = 50.0
    polarisations: int = 2
    spread: str = "time"
    samples_per_symbol: int = 0
    step_km: float | None = None
    max_phase_rad: float | None = None
    linewidth_khz: float = 0.0
    offset_ghz: float = 0.0
    pilot_spacing: int = 0
    back_steps: int = 0

    def __post_init__(self) -> None:
        tidy: dict[str, Any] = {"spread": one_of("spread", self.spread, SPREADS)}
        for name, limits in _NUMBERS.items():
            tidy[name] = checked_number(getattr(self, name), name, *limits)
        for name, counts in _COUNTS.items():
            tidy[name] = checked_count(getattr(self, name), name, *counts)
        most = self._most_offset_hz / 1e9
        tidy["offset_ghz"] = checked_number(self.offset_ghz, "offset_ghz", -most, most)
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        StepRule(self.step_km, self.max_phase_rad)
        if self.pilot_spacing & (self.pilot_spacing - 1) or self.pilot_spacing in (1, 2):
            raise ValueError(
                f"pilot_spacing must be 0, or a power of 2 from 4 to 256, not {self.pilot_spacing}"
            )
        if self.fiber.pmd_ps_sqrt_km and self.polarisations == 1:
            raise ValueError("PMD needs two polarisations; give two, or pmd_ps_sqrt_km=0")
        width = self.symbol_rate_gbd * (1 + self.roll_off)
        if self.channels > 1 and self.spacing_ghz < width - 1e-9:
            raise ValueError(
                f"channels {width:g} GHz wide overlap at spacing_ghz={self.spacing_ghz:g}; "
                "widen the spacing, or lower symbol_rate_gbd or roll_off"
            )
        if self._sps < 2 or self.sample_rate < self._band_hz + 2e9 * abs(self.offset_ghz):
            raise ValueError(self._too_few_samples())

    def __repr__(self) -> str:
        return f"<fiber link {self.name}>"

    @property
    def name(self) -> str:
        """Text that `fiber_link` turns into this link."""
        standard = FiberLink()._keys()
        changed = [
            f"{key}={value}" for key, value in self._keys().items() if value != standard[key]
        ]
        return ":".join(["standard", *changed])

    @property
    def sample_rate(self) -> float:
        """Of the waveform, in Hz."""
        return self._sps * self._symbol_rate

    @property
    def lanes(self) -> int:
        """Streams of symbols: channel by channel, the polarisations of each."""
        return self.channels * self.polarisations

    def _keys(self) -> dict[str, Any]:
        own = dict(vars(self))
        return {**vars(own.pop("fiber")), **own}

    @property
    def _symbol_rate(self) -> float:
        return self.symbol_rate_gbd * 1e9

    @property
    def _band_hz(self) -> float:
        return (self.channels - 1) * self.spacing_ghz * 1e9 + self._symbol_rate * (
            1 + self.roll_off
        )

    @property
    def _most_offset_hz(self) -> float:
        return self._symbol_rate / 16

    @property
    def _enough_sps(self) -> int:
        """A power of two, or three times one, for the sake of the FFT."""
        least = max(_OVERSAMPLING * self._band_hz / self._symbol_rate, 2)
        power = 2 ** math.ceil(math.log2(least))
        return int(power * 3 // 4 if power * 3 // 4 >= least else power)

    @property
    def _sps(self) -> int:
        return self.samples_per_symbol or self._enough_sps

    @property
    def _carriers(self) -> Floats:
        """In symbol rates from the centre of the band."""
        places = np.arange(self.channels) - (self.channels - 1) / 2
        exact = places * self.spacing_ghz / self.symbol_rate_gbd
        return np.round(exact * CARRIER_PERIOD) / CARRIER_PERIOD

    def _too_few_samples(self) -> str:
        return (
            f"samples_per_symbol={self._sps} gives a sample rate of {self.sample_rate / 1e9:g} "
            f"GS/s, too low for a band of {self._band_hz / 1e9:g} GHz; take {self._enough_sps}"
        )

    def _amplitude(self, launch_dbm: float) -> float:
        """In √W, of a waveform that has unit power in each polarisation."""
        return math.sqrt(watts(launch_dbm) * self.channels / self.polarisations)

    def _steps(self, launch_dbm: float, *, warn: bool = True) -> Floats:
        """The steps of a span. `warn` of whatever would make the split-step solver wrong."""
        power_w = watts(launch_dbm) * self.channels
        if warn:
            check_total_power(power_w, "the launch power is in dBm, for one channel")
            if self.sample_rate < _OVERSAMPLING * self._band_hz and self.fiber.gamma_per_w_km:
                _log.warning("mixing products will alias: %s", self._too_few_samples())
        rule = StepRule(self.step_km, self.max_phase_rad)
        return rule.lengths(self.fiber, self.polarisations, power_w, self._band_hz, warn=warn)


def fiber_link(link: str | FiberLink | Fiber = "standard", **changes: Any) -> FiberLink:
    """A link from a preset and the keys that differ, as text or as keyword arguments.

    A `Fiber` gives the standard link over that fiber.

    >>> fiber_link("mirani:spans=20", channels=3).fiber.length_km
    1600.0
    """
    keys = FiberLink()._keys()
    if isinstance(link, (FiberLink, Fiber)):
        keys.update(link._keys() if isinstance(link, FiberLink) else vars(link))
    else:
        keys.update(_parsed(link, list(keys)))
    keys.update({one_of("link key", key, list(keys)): value for key, value in changes.items()})
    fiber = Fiber(**{field.name: keys.pop(field.name) for field in dataclasses.fields(Fiber)})
    return FiberLink(fiber=fiber, **keys)


def _parsed(text: str, known: list[str]) -> dict[str, Any]:
    fields = squeezed(text, "fiber link").replace("polariz", "polaris").split(":")
    preset = "standard" if "=" in fields[0] else fields.pop(0)
    keys: dict[str, Any] = {}
    for field in fields:
        word, has_value, value = field.partition("=")
        key = one_of("link key", word, known)
        if not has_value or key in keys:
            raise ValueError(f"{text!r} must give {key} once, as {key}=VALUE")
        keys[key] = _value(value)
    return {**_PRESETS[one_of("fiber link", preset, list(_PRESETS))], **keys}


def _value(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return None if text == "none" else text
