"""The frames in a waveform that `tx` wrote, and exactly which symbols they hold.

The waveform is received like any other, so its format, scale and release do not matter. Each
frame's CRC vouches for its bits.
"""

from __future__ import annotations

import dataclasses
import hashlib
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..codes.ldpc.code import Decoding
from ..constellations.demappers.detection import Detection
from ..files.captures import Capture
from ..files.reference import read_reference
from ..modem.calibration import Calibration
from ..modem.formats.frame_format import AnyHeader, FrameFormat
from ..modem.formats.known import FORMATS, LONG
from ..modem.formats.labels import with_outer_code
from ..modem.formats.plan import FramePlan
from ..modem.rx.front_end import USUAL_REACH, FrontEnd
from ..modem.rx.receiver import Receiver
from ..modem.rx.recording import Recording
from ..modem.rx.reports import Frame
from ..modem.waveform import USUAL_ROLL_OFF, USUAL_SAMPLES_PER_SYMBOL, Waveform, is_rate
from ..schemes import Scheme
from ..schemes.building import build
from ..schemes.credible import credible_noise
from ..schemes.recipe import Recipe
from ..support.arrays import Bits, Symbols

Samples = str | os.PathLike[str] | ArrayLike

# In each polarisation. A waveform or capture is held in memory.
MOST_SAMPLES = 2**26
# Two runs of a shaping search that agree on this share of the symbols are the same search.
_SAME_SEARCH = 0.99
_CLIPPED = (
    "the reference is clipped so hard that some of its symbols cannot be told; raise tx's --backoff"
)


@dataclasses.dataclass(frozen=True, eq=False)
class SentFrame:
    """
    Attributes:
        format_index: in `FORMATS`, since a pickled format would be another object.
        header: the format's own.
        recipe: of its scheme.
        start: in symbols from the waveform's first sample.
        payload, bits: its points in the order sent, and the information bits of those.
        precoded: the (polarisations, n) symbols of the whole frame, if they are others.
    """

    format_index: int
    header: AnyHeader
    recipe: Recipe
    start: float
    payload: Symbols
    bits: Bits
    precoded: Symbols | None

    @property
    def format(self) -> FrameFormat:
        return FORMATS[self.format_index]

    @property
    def scheme(self) -> Scheme:
        return build(self.recipe)


@dataclasses.dataclass(frozen=True, eq=False)
class Sent:
    """It is pickled for the workers. Its frames may differ in kind, scheme and length.

    Attributes:
        period: the waveform's length in symbols, after which a loop repeats.
    """

    name: str
    waveform: Waveform
    symbol_rate: float | None
    period: float
    frames: list[SentFrame]

    @property
    def schemes(self) -> list[Scheme]:
        """Each one once."""
        return [build(recipe) for recipe in dict.fromkeys(frame.recipe for frame in self.frames)]

    @property
    def long_schemes(self) -> list[Scheme]:
        """Those that a receiver may have to be given."""
        return list(dict.fromkeys(frame.scheme for frame in self.frames if frame.format is LONG))

    def plan(self, frame: SentFrame) -> FramePlan:
        return frame.format.plan(frame.header, self.waveform.polarisations, [frame.scheme])

    def symbols(self, frame: SentFrame) -> Symbols:
        """(polarisations, n) of the whole frame."""
        if frame.precoded is not None:
            return frame.precoded
        head = frame.format.head(frame.header, self.waveform.polarisations)
        return self.plan(frame).framed(head, frame.payload)

    def key(self) -> list[Any]:
        digest = hashlib.sha256()
        for frame in self.frames:
            digest.update(frame.payload.tobytes())
        return [
            self.name,
            *(scheme.name for scheme in self.schemes),
            repr(self.waveform),
            self.symbol_rate,
            digest.hexdigest(),
        ]


@dataclasses.dataclass(frozen=True)
class Hints:
    """What the user says of a waveform, for where its file does not.

    Attributes:
        sample_rate: the generator's.
        capture_ratio: the capture's samples per symbol, which a radio's waveform shares.
    """

    scheme: str | Scheme | None
    sample_rate: float | None
    symbol_rate: float | None
    roll_off: float | None
    capture_ratio: float | None


def complex_rows(samples: ArrayLike, what: str) -> Symbols:
    rows = np.atleast_2d(np.asarray(samples))
    if rows.dtype.kind != "c" or rows.ndim != 2 or len(rows) > 2 or not rows.size:
        raise ValueError(
            f"{what} must be a file's name, or complex samples that are flat or shaped (2, n), "
            f"not {rows.dtype} shaped {np.shape(samples)}"
        )
    if rows.shape[1] > MOST_SAMPLES:
        raise ValueError(f"{what} has over {MOST_SAMPLES} samples; cut it into parts")
    return np.asarray(rows, np.complex64)


def read_sent(source: Samples, hints: Hints) -> tuple[Sent, Symbols]:
    """Also the (polarisations, n) waveform, at a full scale of ±1."""
    is_file = isinstance(source, (str, os.PathLike))
    name = os.fspath(source) if isinstance(source, (str, os.PathLike)) else "the reference"
    for samples, notes in _readings(name) if is_file else [_from_memory(source)]:
        samples = complex_rows(samples, name) / np.float32(_number(notes, "full_scale") or 1)
        rate = hints.sample_rate or _number(notes, "sample_rate")
        symbol_rate = _number(notes, "symbol_rate") or hints.symbol_rate
        ratios = [_number(notes, "samples_per_symbol"), rate and symbol_rate and rate / symbol_rate]
        ratios += [hints.capture_ratio, USUAL_SAMPLES_PER_SYMBOL]
        roll_off = _number(notes, "roll_off") or hints.roll_off or USUAL_ROLL_OFF
        for ratio in dict.fromkeys(each for each in ratios if each and each > 1 + roll_off):
            waveform = Waveform(ratio, roll_off, len(samples))
            linear = samples
            if "calibration" in notes:
                linear = Calibration.of(notes["calibration"], rate).emitted(samples, ratio)
            given = [with_outer_code(hints.scheme)] if hints.scheme else []
            receiver = Receiver(waveform, schemes=given)
            events = receiver.push(linear) + receiver.finish()
            if heard := [event for event in events if isinstance(event, Frame)]:
                _check_all_decode(heard, name)
                recording = Recording(linear, FrontEnd(waveform, USUAL_REACH))
                frames = [_exact(frame, given, recording) for frame in heard]
                period = samples.shape[1] / ratio
                return Sent(name, waveform, symbol_rate, period, frames), samples
    raise ValueError(
        f"{name} holds no frame of the modem. The reference is the file that tx wrote; if its "
        "format stores no rates, give --reference-rate and --symbol-rate. For what encode wrote, "
        "use decode"
    )


def _number(notes: dict[str, Any], key: str) -> Any:
    return notes[key] if is_rate(notes.get(key)) else None


def _from_memory(source: Any) -> tuple[Any, dict[str, Any]]:
    if isinstance(source, Capture):
        return source.samples, {**source.metadata, "sample_rate": source.sample_rate}
    return source, {}


def _readings(path: str) -> Iterator[tuple[Symbols, dict[str, Any]]]:
    """Raw samples with no notes beside them do not say how many polarisations they have."""
    capture, notes = read_reference(path, None, "tx")
    yield capture.samples, {"sample_rate": capture.sample_rate, **notes}
    if not notes and capture.sample_rate is None and len(capture.samples) == 1:
        pairs = capture.samples.shape[1] // 2
        yield capture.samples[0, : 2 * pairs].reshape(pairs, 2).T, {}


def _check_all_decode(heard: list[Frame], name: str) -> None:
    if bad := [frame for frame in heard if not frame.ok]:
        fix = "" if bad[0].cause == "header" else "; if tx clipped it, raise --backoff"
        raise ValueError(
            f"{name}: {len(bad)} of its {len(heard)} frames do not decode as they are, so what "
            f"was sent is not known: {bad[0].problem}{fix}"
        )


def _exact(frame: Frame, given: list[Scheme], recording: Recording) -> SentFrame:
    assert frame.format and frame.air_header and frame.header and frame.payload
    header, waveform = frame.air_header, recording.front.waveform
    plan = frame.format.plan(header, waveform.polarisations, given)
    bits = frame.format.sealed(header, frame.header.sequence, frame.payload, plan.payload_bits)
    precoded = None
    if plan.feedback:
        payload, precoded = _precoded(frame, plan, bits, recording)
    elif plan.scheme.constellation.has_memory:
        payload = _chosen(frame, plan, bits, waveform)
    else:
        payload = plan.scheme.encode(bits)
    return SentFrame(
        format_index=FORMATS.index(frame.format),
        header=header,
        recipe=plan.scheme.recipe,
        start=frame.sample / waveform.samples_per_symbol,
        payload=payload,
        bits=bits,
        precoded=precoded,
    )


def _decided(frame: Frame, scheme: Scheme, bits: Bits) -> tuple[Symbols, bool]:
    """The points that the waveform shows, and whether all have the labels of these bits."""
    assert frame.symbols is not None and frame.noise_power is not None
    _, _, points = scheme.receive_with_points(
        frame.symbols, Detection(credible_noise(scheme, frame.noise_power)), Decoding()
    )
    points = scheme.labeling.nearest_points(points, [], Detection(0.0))
    labels = scheme.labels_of(bits.reshape(-1, scheme.info_bits))
    return points, all(map(np.array_equal, scheme.labeling.demodulate(points), labels))


def _precoded(
    frame: Frame, plan: FramePlan, bits: Bits, recording: Recording
) -> tuple[Symbols, Symbols]:
    """The points, and the frame. One moved symbol moves all later ones, so no search can help."""
    points, are_right = _decided(frame, plan.scheme, bits)
    if not are_right:
        raise ValueError(_CLIPPED)
    sent_head = plan.format.head(frame.air_header, plan.polarisations)
    refinement = recording.refined(recording.head_of(frame, None), sent_head, plan)
    return points, refinement.frame.sent(points)


def _chosen(frame: Frame, plan: FramePlan, bits: Bits, waveform: Waveform) -> Symbols:
    """Which of its labels' points the transmitter chose shows only in the waveform.

    Where clipping has moved a symbol past its neighbour, the labels show that too. The search is
    then run again, and believed if it agrees on the rest.
    """
    scheme = plan.scheme
    points, are_right = _decided(frame, scheme, bits)
    if are_right:
        return points
    encoder = scheme.encoder(roll_off=waveform.roll_off, polarisations=waveform.polarisations)
    head = plan.format.head(frame.air_header, waveform.polarisations)
    again = encoder.encode(bits, plan.known_in_order(head)[:2])
    if np.mean(np.abs(again - points) < scheme.constellation.spacing / 4) < _SAME_SEARCH:
        raise ValueError(f"{_CLIPPED}, or leave out its --beam")
    return again
