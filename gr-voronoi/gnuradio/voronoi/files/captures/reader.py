"""Reading a capture of any format, whole or in chunks."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import math
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...support.arrays import Array, Symbols, checked_count
from ...support.overwrite_guard import claim_input, claim_standard_input
from . import raw, recordings, zeromq
from .choice import Wanted, chosen
from .formats import FORMATS, GQRX_NAME, READABLE, SIGNATURE_BYTES, format_of
from .settings import Settings
from .source import METADATA_NAME, Blocks, ReadState, Source, checked_rate


class CaptureReader:
    """Iterating gives complex64 chunks shaped (polarisations, n), once. From `open_capture`.

    Attributes:
        name: of the file or stream.
        sample_rate: in Hz, or None if neither the file nor the caller gives it.
        polarisations: 1 or 2.
        channels: the names of those in use.
        is_real: whether there is only I, and Q is given as 0.
        is_stereo: whether I and Q are the two channels of a sound file.
        metadata: what was given to `write_capture`, and the file's other settings.
        warnings: what was amiss so far. Each is logged too.
    """

    def __init__(
        self, source: Source, kind: str, wanted: Wanted, rate: float | None, reading: ReadState
    ) -> None:
        self.name, self.warnings, self._reading = reading.name, reading.warnings, reading
        settings = Settings(source, reading)
        picks = chosen(source.channels, wanted, settings, reading)
        picked = [source.channels[pick] for pick in picks]
        self.channels = [channel.name for channel in picked]
        self.metadata = dict(source.settings if source.metadata is None else source.metadata)
        if METADATA_NAME in source.settings:
            self.metadata |= reading.unpacked(self.metadata.pop(METADATA_NAME))
        if (length := picked[0].length) is not None:
            settings.check_length(picked, length)

        def stored() -> Blocks:
            count = 0
            with reading.parsing(None if kind in raw.SAMPLE_TYPES else f"a .{kind} file"):
                for vectors in source.blocks(picks):
                    count += len(vectors[0])
                    yield vectors
            if length is None:
                settings.check_length(picked, count)

        self._blocks = settings.from_polar(settings.in_volts(stored(), picked), picked)
        self.polarisations = len(picked) if picked[0].is_complex else (len(picked) + 1) // 2
        self.is_real = len(picked) == 1 and not picked[0].is_complex
        self.is_stereo = source.is_sound and len(picked) == len(source.channels) == 2
        self.sample_rate = rate or settings.sample_rate(picked)
        if self.is_real and settings.is_interleaved(picked[0]):
            self._blocks, self.is_real = _deinterleaved(self._blocks, reading), False

    def lose_patience(self) -> None:
        """From now on a second of silence ends a socket's stream, as nothing more is needed."""
        self._reading.patience_s = 1.0

    def __iter__(self) -> Iterator[Symbols]:
        for vectors in self._blocks:
            chunk = np.zeros((self.polarisations, len(vectors[0])), np.complex64)
            parts = [part for row in chunk for part in (row.real, row.imag)]
            with np.errstate(over="ignore", invalid="ignore"):  # Receivers cope with infinity.
                for part, vector in zip(chunk if np.iscomplexobj(vectors[0]) else parts, vectors):
                    part[:] = vector
            if chunk.size:
                yield chunk


def _deinterleaved(blocks: Blocks, reading: ReadState) -> Blocks:
    left: Array = np.empty(0)
    for (vector,) in blocks:
        values = np.concatenate([left, vector])
        whole, left = np.split(values, [len(values) // 2 * 2])
        yield whole[::2], whole[1::2]
    if len(left):
        reading.damaged("it is cut short: its last I has no Q")


@contextlib.contextmanager
def open_capture(
    path: str | os.PathLike[str],
    format: str | None = None,
    channels: str | Sequence[str | int] | None = None,
    polarisations: int | None = None,
    sample_rate: float | None = None,
    salvage: bool = False,
    pattern: str = "push-pull",
    timeout: float | None = None,
    *,
    may_be_real: bool = False,
) -> Iterator[CaptureReader]:
    """A capture to read in chunks, with the arguments of `read_capture`.

    One real channel gets a warning, unless it `may_be_real`.
    """
    name, rate = os.fspath(path), checked_rate(sample_rate)
    count = 1 if polarisations is None else checked_count(polarisations, "polarisations", 1, 2)
    reading = ReadState("standard input" if name == "-" else name, salvage)
    with reading.resources:
        if zeromq.is_address(name):
            kind, link = format_of(name, format), zeromq.Endpoint.of(name, pattern, timeout)
            layout = raw.layout_of(kind, count)
            pieces = zeromq.receive(link, layout.itemsize, reading)
            source = raw.source_of(pieces, layout, 0, raw.BITS_IN_USE.get(kind), reading)
        else:
            kind, source = _open_file(name, format, count, reading)
        reader = CaptureReader(source, kind, channels, rate, reading)
        if polarisations not in (None, reader.polarisations) and kind not in raw.SAMPLE_TYPES:
            raise reading.error(
                f"{', '.join(reader.channels)} make {reader.polarisations} polarisations, not "
                f"{polarisations}; choose others with --channels"
            )
        if reader.is_real and channels is None and not may_be_real:
            reading.warn(f"its samples are real: it has only {reader.channels[0]!r}, so Q is 0")
        yield reader


def _open_file(name: str, given: str | None, count: int, reading: ReadState) -> tuple[str, Source]:
    path = Path(os.path.expanduser(name))
    if name != "-" and not path.exists() and recordings.pair(path)[0].is_file():
        path, given = recordings.pair(path)[0], "sigmf"
    if name == "-":
        claim_standard_input()
    else:
        claim_input(path)
    try:
        file = sys.stdin.buffer if name == "-" else reading.resources.enter_context(path.open("rb"))
    except OSError as error:
        raise ValueError(f"cannot read {name}: {error.strerror}; check the path") from None
    if file.isatty():
        raise reading.error("it is a terminal; pipe samples in, or name a file")
    is_stream, start = name == "-" or not path.is_file(), file.read(SIGNATURE_BYTES)
    if not start:
        raise reading.error("it is empty")
    kind = format_of(name, given, start, is_stream=is_stream)
    if (read := READABLE[kind].read) is None:
        layout, size = raw.layout_of(kind, count), 0 if is_stream else path.stat().st_size
        pieces = itertools.chain([start], raw.pieces_of(file, layout.itemsize))
        source = raw.source_of(pieces, layout, size, raw.BITS_IN_USE.get(kind), reading)
        if stated := GQRX_NAME.search(name):
            source.settings = {key: int(value) for key, value in stated.groupdict().items()}
        return kind, source
    if kind not in FORMATS:
        reading.if_unreadable = "copy it again"
    if is_stream:  # The other formats are not read from start to end.
        path = Path(reading.resources.enter_context(tempfile.TemporaryDirectory()), "capture")
        with path.open("wb") as copy:
            copy.writelines(itertools.chain([start], raw.pieces_of(file, 8)))
    with reading.parsing(f"a .{kind} file"):
        return kind, read(path, reading)


@dataclasses.dataclass(frozen=True, eq=False)
class Capture:
    """A whole capture. numpy takes it for its samples.

    Attributes:
        samples: complex64, shaped (polarisations, n).
        sample_rate: in Hz, or None if neither the file nor the caller gives it.
        channels: the names of the columns or variables that were read.
        is_real: whether the file had one real channel only. Q is then 0.
        metadata: what gr-voronoi stored with the samples, and the file's other settings.
        warnings: what was amiss. Each is logged too.
    """

    samples: Symbols
    sample_rate: float | None
    channels: list[str]
    is_real: bool
    metadata: dict[str, Any]
    warnings: list[str]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Symbols:
        return self.samples.astype(dtype or np.complex64, copy=bool(copy))


def gathered(reader: CaptureReader, most: float = math.inf) -> Capture:
    """All that is left to read, if it is at most `most` samples in each polarisation."""
    chunks: list[Symbols] = [np.empty((reader.polarisations, 0), np.complex64)]
    length = 0
    try:
        for chunk in reader:
            chunks.append(chunk)
            if (length := length + chunk.shape[1]) > most:
                raise ValueError(f"{reader.name} has over {most} samples; cut it into parts")
        samples = np.hstack(chunks)
    except MemoryError:
        raise ValueError(f"{reader.name} does not fit in memory; cut it into parts") from None
    if not samples.size:
        raise ValueError(f"{reader.name}: it holds no samples")
    rate = reader.sample_rate
    return Capture(samples, rate, reader.channels, reader.is_real, reader.metadata, reader.warnings)


def read_capture(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    channels: str | Sequence[str | int] | None = None,
    polarisations: int | None = None,
    sample_rate: float | None = None,
    salvage: bool = False,
    pattern: str = "push-pull",
    timeout: float | None = None,
) -> Capture:
    """All the samples of a file or stream. Integers get the file's own scale, or else one of ±1.

    Args:
        path: a file, "-" for standard input, or a ZeroMQ address such as tcp://127.0.0.1:5555.
        format: one of those in docs/files.md, such as cf32 or csv, if the file shows none.
        channels: names, or positions from 1: for each polarisation I and Q, or one complex one.
        polarisations: how many are interleaved in raw samples. Other formats must have as many.
        sample_rate: in Hz, in place of the file's.
        salvage: read what there is of a file that is cut short or fails its checksum.
        pattern: ZeroMQ's: push-pull, pub-sub or req-rep.
        timeout: seconds of silence that end a ZeroMQ stream, once it has begun.
    """
    options = (format, channels, polarisations, sample_rate, salvage, pattern, timeout)
    with open_capture(path, *options) as reader:
        return gathered(reader)
