"""Measuring a transmitter from one capture of its waveform: `voronoi.calibrate`."""

from __future__ import annotations

import itertools
import json
import logging
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from ..files.plots import PLOT_ENDINGS, Curve, Panel, ReferenceLine, draw
from ..modem.calibration import CALIBRATION_VERSION, Calibration
from ..modem.rx.settings import USUAL_WAVELENGTH_NM
from ..schemes import Scheme
from ..simulation.engine import FilePath
from ..support.arrays import Array
from ..support.atomic import checked_target, write_atomically
from ..support.optional import need
from .capture import CaptureOptions, Reception
from .figures import db
from .finding import Sighting
from .nonlinearity import fitted_curves
from .responses import Imbalance, Spectra
from .sent import Samples, Sent, read_sent

# The responses' own error adds about 30 / symbols of the capture's noise. From so few symbols that
# is 0.03 dB, and more than a few frames gain nothing.
_FEWEST_SYMBOLS, _MOST_FRAMES = 4096, 8
_DB_PER_NEPER = 20 / np.log(10)

_log = logging.getLogger(__name__)


def calibrate(
    capture: Samples,
    reference: Samples,
    *,
    scheme: str | Scheme | None = None,
    reference_rate: float | None = None,
    sample_rate: float | None = None,
    symbol_rate: float | None = None,
    roll_off: float | None = None,
    dispersion: float | Literal["auto"] = 0.0,
    wavelength: float = USUAL_WAVELENGTH_NM,
    swap_iq: bool = False,
    taps: int | None = None,
    format: str | None = None,
    channels: str | Sequence[str | int] | None = None,
    polarisations: int | None = None,
    salvage: bool = False,
    output: FilePath | None = None,
    plot: FilePath | None = None,
) -> dict[str, Any]:
    """A transmitter's response, skews, imbalance and curve, and the whole channel's gain.

    `transmit` undoes the former, or precodes against the latter. The response and the curve of all
    that lies between the generator's samples and the capture are taken for the transmitter's. So to
    undo them, measure back to back, with a flat and linear receiver. To precode, measure the link.
    docs/formats/calibration.md lists the result's keys. The keywords are those of `analyse`.

    Up to 8 frames are used, and 4096 symbols of one are needed. A calibrated waveform serves as a
    probe too, and the result then replaces the old calibration.

    Args:
        capture: a file, or complex samples.
        reference: the file that `tx` wrote, or the samples that `transmit` gave.
        output: a .json file for the result.
        plot: a .png, .svg or .pdf file for the responses and the curve.
    """
    target = None if output is None else checked_target(output, (".json",))
    if plot is not None:
        checked_target(plot, PLOT_ENDINGS)
        need("matplotlib")
    options = CaptureOptions(
        format=format,
        channels=channels,
        polarisations=polarisations,
        salvage=salvage,
        sample_rate=sample_rate,
        symbol_rate=symbol_rate,
        roll_off=roll_off,
        dispersion=dispersion,
        wavelength=wavelength,
        swap_iq=swap_iq,
        taps=taps,
    )
    sent, played = read_sent(reference, options.hints(scheme, reference_rate))
    if (longest := max(sent.plan(frame).symbols for frame in sent.frames)) < _FEWEST_SYMBOLS:
        raise ValueError(
            f"the frames of {sent.name} have at most {longest} symbols, and {_FEWEST_SYMBOLS} are "
            "needed; send random data, or more data, or ask for long frames"
        )
    found = list(itertools.islice(Reception(options.read(capture), [sent], options), _MOST_FRAMES))
    sightings = [each for each in found if each.is_whole] or found[:1]
    if (symbols := sightings[0].plan.symbols) < _FEWEST_SYMBOLS:
        raise ValueError(
            f"the capture has {symbols} symbols of a frame, and {_FEWEST_SYMBOLS} are needed; "
            "capture more"
        )
    fields = _measured(sightings, sent, played)
    for warning in fields["warnings"]:
        _log.warning("%s", warning)
    if target:
        write_atomically(target, json.dumps(fields, allow_nan=False).encode() + b"\n")
    if plot is not None:
        draw(_panels(fields), plot)
    return fields


def _measured(sightings: list[Sighting], sent: Sent, played: Array) -> dict[str, Any]:
    frames = [Spectra(sighting, sent, played) for sighting in sightings]
    parts = [frame.transmitter() for frame in frames]
    ratio = sent.waveform.samples_per_symbol
    rate = sent.symbol_rate and sent.symbol_rate * ratio
    logs = np.mean([part.logs for part in parts], axis=0)
    imbalances = np.mean([part.imbalances for part in parts], axis=0)
    receivers = [frame.receiver for frame in frames if frame.receiver]
    skews = [part.xy_skew for part in parts if part.xy_skew is not None]
    fields: dict[str, Any] = {
        "format_version": CALIBRATION_VERSION,
        "sample_rate": rate,
        "symbol_rate": sent.symbol_rate,
        "snr_db": db(float(np.mean([np.mean(each.aided.noise.total) for each in sightings]))),
        "frequencies": _rounded(frames[0].frequencies[-logs.shape[2] :] / ratio, 7),
        "curve": None,
        "transmitter": [
            {**_imbalance(imbalance), "i": _response(i), "q": _response(q)}
            for imbalance, (i, q) in zip(imbalances, logs)
        ],
        "channel": _channel(frames, ratio),
        "xy_skew_symbols": float(np.mean(skews)) if skews else None,
        "receiver": list(map(_imbalance, np.mean(receivers, axis=0))) if receivers else None,
        "warnings": [],
    }
    if not receivers:
        fields["warnings"].append(
            "the carrier hardly turns, so the receiver's IQ imbalance and skew count as the "
            "transmitter's; offset the local oscillator by a thousandth of the symbol rate or more"
        )
    curves, fields["largest_drive"] = fitted_curves(frames, Calibration.of(fields), ratio)
    for curve, each in zip(curves, fields["transmitter"]):
        fields["curve"] = curve.kind
        each["curve"] = {
            "input": _rounded(curve.inputs, 5),
            "output": _rounded(curve.outputs, 5),
            "phase_deg": _rounded(np.degrees(curve.phases), 3),
        }
    return fields


def _channel(frames: list[Spectra], ratio: float) -> dict[str, list[float]]:
    frequencies, each = zip(*(frame.sounding.powers() for frame in frames))
    powers = np.mean([one / one.mean() for one in each], axis=0)
    return {
        "frequencies": _rounded(frequencies[0] / ratio, 7),
        "gain_db": _rounded(10 * np.log10(powers / powers.max() + 1e-10), 2),
    }


def _rounded(values: Array, digits: int) -> list[float]:
    return np.round(values, digits).tolist()


def _response(logs: Array) -> dict[str, list[float]]:
    return {
        "gain_db": _rounded(_DB_PER_NEPER * logs.real, 3),
        "phase_deg": _rounded(np.degrees(logs.imag), 2),
    }


def _imbalance(values: Array) -> dict[str, float]:
    gain_db, phase_deg, skew = Imbalance(*_rounded(values, 5))
    return {"iq_gain_db": gain_db, "iq_phase_deg": phase_deg, "iq_skew_symbols": skew}


def _panels(fields: dict[str, Any]) -> list[Panel]:
    rate = fields["sample_rate"]
    size, unit = next(
        (each for each in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")) if (rate or 0) > each[0]),
        (rate or 1, "cycles per sample"),
    )
    x = [frequency * (rate or 1) / size for frequency in fields["frequencies"]]
    sides = fields["transmitter"]
    named = list(zip(["X", "Y"] if len(sides) > 1 else [""], sides))

    def response(key: str, label: str) -> Panel:
        curves = [
            Curve(name + part.upper(), x, side[part][key], has_markers=False)
            for name, side in named
            for part in "iq"
        ]
        return Panel(f"Frequency, {unit}", label, curves)

    def curve(key: str, label: str) -> Panel:
        curves = [
            Curve(f"{name} {fields['curve']}".strip(), side["curve"]["input"], side["curve"][key])
            for name, side in named
        ]
        line = ReferenceLine("Measured up to here", fields["largest_drive"])
        return Panel("Drive, of full scale", label, curves, lines=[line])

    channel = fields["channel"]
    both_sides = [frequency * (rate or 1) / size for frequency in channel["frequencies"]]
    whole = Curve("Whole channel", both_sides, channel["gain_db"], has_markers=False)
    panels = [response("gain_db", "Gain, dB"), response("phase_deg", "Phase, °")]
    panels.append(Panel(f"Frequency, {unit}", "Gain, dB", [whole]))
    if fields["curve"]:
        panels.append(curve("output", "Output amplitude"))
    if fields["curve"] == "amplifier":
        panels.append(curve("phase_deg", "Added phase, °"))
    return panels
