"""What a transmitter's hardware does to its samples, as `calibrate` measures it.

For each polarisation, the samples x pass

1. a real filter on I, and another on Q, which holds its gain and skew;
2. the modulator's curve, if that is the one measured, on I and on Q;
3. the quadrature error φ, which makes the output I + j exp(-jφ) Q;
4. the amplifier's curve, if that is the one measured, on the envelope.

The file also has the gain of the whole channel, which precoding is designed for.
docs/formats/calibration.md defines it.
"""

from __future__ import annotations

import dataclasses
import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..dsp.feedback import sampled_powers
from ..support.arrays import Array, Floats, Symbols
from ..support.optional import need
from ..support.text import read_text
from .waveform import Waveform

CALIBRATION_VERSION = 2
CURVE_KINDS = ("amplifier", "modulator")
# The filters reach this many symbols to each side: a reflection 750 ps late at 32 GBd.
FILTER_REACH = 24
# Pre-emphasis lifts no frequency by more than 20 dB, which would spend the converter on it.
_LEAST_RESPONSE = 0.1
# In symbol rates from the centre. Further out, the pulse leaves little to correct.
_LEAST_MEASURED_BAND = 0.49
_LARGEST_FILE_BYTES = 2**20
_LARGEST_QUADRATURE_DEG = 45

CalibrationSource = str | os.PathLike[str] | Mapping[str, Any]


@dataclasses.dataclass(frozen=True, eq=False)
class TransferCurve:
    """Rising amplitudes in and out from 0, in units of full scale, and the phase added in rad."""

    kind: str
    inputs: Floats
    outputs: Floats
    phases: Floats

    def applied(self, values: Array) -> Array:
        """To complex samples for an amplifier, and to real ones for a modulator."""
        sizes = np.abs(values)
        gains = np.interp(sizes, self.inputs, self.outputs) / np.maximum(sizes, 1e-12)
        if self.kind == "modulator":
            return values * gains
        return values * gains * np.exp(1j * np.interp(sizes, self.inputs, self.phases))

    def undone(self, values: Array) -> Array:
        """The inputs that give these values, or that come nearest."""
        sizes = np.abs(values)
        needed = np.interp(sizes, self.outputs, self.inputs)
        gains = needed / np.maximum(sizes, 1e-12)
        if self.kind == "modulator":
            return values * gains
        return values * gains * np.exp(-1j * np.interp(needed, self.inputs, self.phases))


@dataclasses.dataclass(frozen=True, eq=False)
class Calibration:
    """
    Attributes:
        frequencies: in cycles per sample. Past the last the responses keep their gain.
        responses: (polarisations, 2, frequencies), of I and of Q.
        quadrature: (polarisations, 1), in rad.
        curves: one for each polarisation, all of one kind; or none.
        channel: frequencies on both sides of the carrier, and the whole channel's |H|² at them. A
            file of version 1 has none.
        fields: the file's contents that it was made from.
    """

    frequencies: Floats
    responses: Array
    quadrature: Floats
    curves: list[TransferCurve]
    channel: tuple[Floats, Floats] | None
    fields: dict[str, Any]

    @classmethod
    def of(cls, source: CalibrationSource, sample_rate: float | None = None) -> Calibration:
        """From a file or its contents, for a converter at this rate, or else at the measured."""
        name = "the calibration" if isinstance(source, Mapping) else os.fspath(source)
        fields: Any = source
        if not isinstance(source, Mapping):
            fields = read_text(Path(source).expanduser(), "calibration", _LARGEST_FILE_BYTES)
        try:
            fields = json.loads(fields) if isinstance(fields, str) else fields
            if not isinstance(fields["format_version"], int):
                raise ValueError("its format_version must be a whole number, with no quotes")
            if fields["format_version"] <= CALIBRATION_VERSION:
                return cls._parsed(fields, sample_rate)
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise ValueError(
                f"{name} is not what calibrate writes ({cause}); run it again"
            ) from None
        raise ValueError(f"a later version of gr-voronoi wrote {name}; upgrade this one")

    @classmethod
    def for_waveform(
        cls, source: CalibrationSource, waveform: Waveform, sample_rate: float | None
    ) -> Calibration:
        """As `of`, but refused wherever it would bend the spectrum and not flatten it."""
        if waveform.carrier:
            raise ValueError("a calibration holds at baseband; leave out it or the carrier")
        found = cls.of(source, sample_rate)
        found.check_polarisations(waveform.polarisations)
        rate, symbol_rate = found.fields["sample_rate"], found.fields["symbol_rate"]
        ratio = waveform.samples_per_symbol
        is_other_ratio = rate and symbol_rate and abs(ratio * symbol_rate / rate - 1) > 0.01
        if is_other_ratio and not sample_rate:
            raise ValueError(
                f"the calibration was measured at {rate:g} Hz and {rate / symbol_rate:.4g} samples "
                f"per symbol, and this waveform has {ratio:.4g}; give its sample rate in Hz"
            )
        measured = found.frequencies[-1] * ratio  # In symbol rates.
        if measured < _LEAST_MEASURED_BAND:
            raise ValueError(
                f"the calibration covers only {200 * measured:.3g} % of this waveform's symbol "
                "rate; calibrate with a waveform at least as wide as this one"
            )
        return found

    @classmethod
    def _parsed(cls, fields: Mapping[str, Any], sample_rate: float | None) -> Calibration:
        transmitter = fields["transmitter"]
        frequencies = _numbers(fields["frequencies"], is_rising=True)
        rates = [fields["sample_rate"], fields.get("symbol_rate")]
        if not all(rate is None or 1e-3 < _numbers([rate])[0] < 1e15 for rate in rates):
            raise ValueError("its rates must be numbers of Hz")
        if not 1e-6 < frequencies[-1] <= 1 or np.diff(frequencies).min() < 1e-12:
            raise ValueError("its frequencies must be in cycles per sample")
        scale = fields["sample_rate"] / sample_rate if sample_rate and fields["sample_rate"] else 1
        frequencies *= scale
        responses = np.array(
            [[_response(each[part], len(frequencies)) for part in "iq"] for each in transmitter]
        )
        angles = _numbers([each["iq_phase_deg"] for each in transmitter])
        if not 1 <= len(angles) <= 2 or abs(angles).max() > _LARGEST_QUADRATURE_DEG:
            raise ValueError("it needs one or two polarisations, each within 45° of quadrature")
        kind = fields["curve"]
        if kind not in (None, *CURVE_KINDS):
            raise ValueError(f"no curve is called {kind!r}")
        curves = [_curve(kind, each["curve"]) for each in transmitter] if kind else []
        kept = {key: fields[key] for key in ("format_version", "sample_rate", "frequencies")}
        kept |= {"symbol_rate": rates[1], "curve": kind, "transmitter": transmitter}
        channel = None
        if fields["format_version"] > 1:
            channel, kept["channel"] = _channel(fields["channel"], scale), fields["channel"]
        return cls(frequencies, responses, np.radians(angles)[:, None], curves, channel, kept)

    def check_polarisations(self, count: int) -> None:
        if count != len(self.responses):
            raise ValueError(
                f"the calibration is of {len(self.responses)} polarisations, and the waveform has "
                f"{count}; calibrate with a waveform like this one"
            )

    def response_at(self, frequencies: Array) -> Array:
        """(polarisations, 2, frequencies). Past the measured band the phase keeps its slope."""
        known, last = self.frequencies, self.frequencies[-1]
        rows = []
        for row in self.responses.reshape(-1, len(known)):
            phases = np.unwrap(np.angle(row))
            beyond = np.maximum(frequencies - last, 0) * phases[-1] / last
            gains = np.maximum(np.interp(frequencies, known, np.abs(row)), _LEAST_RESPONSE)
            rows.append(gains * np.exp(1j * (np.interp(frequencies, known, phases) + beyond)))
        return np.reshape(rows, (*self.responses.shape[:2], -1))

    def taps(self, samples_per_symbol: float, *, is_inverse: bool) -> Floats:
        """(polarisations, 2, taps) with no delay: frequency sampling, under a Tukey window."""
        half = math.floor(FILTER_REACH * samples_per_symbol)
        size = 16 * half
        response = self.response_at(np.fft.rfftfreq(size, 1.0))
        impulses = np.fft.irfft(1 / response if is_inverse else response, size)
        lags = np.arange(-half, half + 1)
        taper = np.clip(4 * (1 - np.abs(lags) / (half + 1)), 0, 1)
        return impulses[..., lags] * np.sin(np.pi / 2 * taper) ** 2

    def emitted(self, samples: Symbols, samples_per_symbol: float) -> Symbols:
        """What the hardware makes of (polarisations, n) samples."""
        taps = self.taps(samples_per_symbol, is_inverse=False)
        parts = np.stack([samples.real, samples.imag], axis=1)
        parts = need("scipy.signal").oaconvolve(parts, taps, "same", axes=2)
        return self.modulated(parts).astype(np.complex64)

    def modulated(self, parts: Floats) -> Array:
        """Steps 2 to 4, on (polarisations, 2, n) values of I and Q."""
        parts = self._through("modulator", parts, TransferCurve.applied)
        field = parts[:, 0] + 1j * np.exp(-1j * self.quadrature) * parts[:, 1]
        return self._through("amplifier", field, TransferCurve.applied)

    def drives(self, field: Array) -> Floats:
        """The inverse of `modulated`, as far as the curve reaches."""
        field = self._through("amplifier", field, TransferCurve.undone)
        q = field.imag / np.cos(self.quadrature)
        parts = np.stack([field.real - q * np.sin(self.quadrature), q], axis=1)
        return self._through("modulator", parts, TransferCurve.undone)

    def _through(self, kind: str, rows: Array, direction: Any) -> Array:
        if not self.curves or self.curves[0].kind != kind:
            return rows
        return np.stack([direction(curve, row) for curve, row in zip(self.curves, rows)])


def channel_to_precode(calibration: Calibration | None, waveform: Waveform) -> Floats:
    """The whole channel's power response, as `Precoding` takes it for this waveform."""
    if not calibration:
        raise ValueError(
            "precoding needs to know the channel; run calibrate on a capture of the link, and give "
            "its result as the calibration"
        )
    if not calibration.channel:
        raise ValueError(
            "this calibration is of version 1, which does not hold the whole channel that "
            "precoding needs; run calibrate again"
        )
    frequencies, powers = calibration.channel
    return sampled_powers(frequencies * waveform.samples_per_symbol, powers)


def _numbers(values: Any, count: int | None = None, *, is_rising: bool = False) -> Floats:
    array = np.array(values, np.float64)
    if array.ndim != 1 or count not in (None, len(array)) or not (abs(array) < 1e18).all():
        raise ValueError("a list has the wrong length, or a value that is no number")
    if is_rising and not (len(array) > 1 and array[0] == 0 and (np.diff(array) > 0).all()):
        raise ValueError("its rate, frequencies and amplitudes must rise from 0")
    return array


def _response(fields: Mapping[str, Any], count: int) -> Array:
    gains_db = _numbers(fields["gain_db"], count).clip(-100, 100)
    return 10 ** (gains_db / 20) * np.exp(1j * np.radians(_numbers(fields["phase_deg"], count)))


def _channel(fields: Mapping[str, Any], scale: float) -> tuple[Floats, Floats]:
    frequencies = _numbers(fields["frequencies"])
    if len(frequencies) < 2 or np.diff(frequencies).min() < 1e-12 or abs(frequencies).max() > 1:
        raise ValueError("its channel's frequencies must rise, in cycles per sample")
    gains_db = _numbers(fields["gain_db"], len(frequencies))
    return frequencies * scale, 10 ** ((gains_db - gains_db.max()).clip(-100) / 10)


def _curve(kind: str, fields: Mapping[str, Any]) -> TransferCurve:
    inputs = _numbers(fields["input"], is_rising=True)
    outputs = _numbers(fields["output"], len(inputs), is_rising=True)
    if min(np.diff(inputs).min(), np.diff(outputs).min()) < 1e-12:
        raise ValueError("its curve's amplitudes must rise")
    return TransferCurve(
        kind, inputs, outputs, np.radians(_numbers(fields["phase_deg"], len(inputs)))
    )
