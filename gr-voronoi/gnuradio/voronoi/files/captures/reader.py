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

from ...support.arrays import Symbols, checked_count
from . import matlab, npy, raw, recordings, table, wav, zeromq
from .choice import chosen
from .clock import checked_rate
from .formats import check_streamable, format_of
from .source import Reading, Source

_READERS = {
    "sigmf": recordings.read,
    "npy": npy.read,
    "npz": npy.read_archive,
    "mat": matlab.read,
    "mat73": matlab.read,
    "wav": wav.read,
    "csv": table.read,
}
_SIGNATURE_BYTES = 264


class CaptureReader:
    """Iterating gives complex64 chunks shaped (polarisations, n), once. From `open_capture`.

    Attributes:
        name, format: of the file or stream.
        sample_rate: in Hz, or None if neither the file nor the caller gives it.
        polarisations: 1 or 2.
        channels: the names of those in use.
        is_real: whether there is only I, and Q is given as 0.
        length: samples in each polarisation, or None if only the end will tell.
        metadata: what was given to `write_capture`, and the file's other settings.
        warnings: what was amiss so far. Each is logged too.
    """

    def __init__(
        self, source: Source, picks: list[int], kind: str, rate: float | None, reading: Reading
    ) -> None:
        first = source.channels[picks[0]]
        self.name, self.format, self.warnings = reading.name, kind, reading.warnings
        self.sample_rate, self.metadata = rate or source.sample_rate, source.metadata
        self.channels, self.length = [source.channels[pick].name for pick in picks], first.length
        self.is_real = len(picks) == 1 and not first.is_complex
        self.polarisations = len(picks) if first.is_complex else (len(picks) + 1) // 2
        self._blocks, self._is_complex = source.blocks(picks), first.is_complex
        self._reading = reading

    def lose_patience(self) -> None:
        """From now on a second of silence ends a socket's stream, as nothing more is needed."""
        self._reading.patience_s = 1.0

    def __iter__(self) -> Iterator[Symbols]:
        for vectors in self._blocks:
            chunk = np.zeros((self.polarisations, len(vectors[0])), np.complex64)
            parts = (
                chunk if self._is_complex else [p for row in chunk for p in (row.real, row.imag)]
            )
            with np.errstate(over="ignore", invalid="ignore"):  # Receivers cope with infinity.
                for part, vector in zip(parts, vectors):
                    part[:] = vector
            if chunk.size:
                yield chunk


@contextlib.contextmanager
def open_capture(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    channels: str | Sequence[str | int] | None = None,
    polarisations: int | None = None,
    sample_rate: float | None = None,
    salvage: bool = False,
    pattern: str = "push-pull",
    timeout: float | None = None,
) -> Iterator[CaptureReader]:
    """A capture to read in chunks. The arguments are those of `read_capture`."""
    name, rate = os.fspath(path), checked_rate(sample_rate)
    count = 1 if polarisations is None else checked_count(polarisations, "polarisations", 1, 2)
    reading = Reading("standard input" if name == "-" else name, salvage)
    with reading.resources:
        if zeromq.is_address(name):
            check_streamable(kind := format_of("", format, is_stream=True))
            layout, link = raw.complex_layout(kind, count), zeromq.Link.of(name, pattern, timeout)
            source = raw.raw_source(zeromq.receive(link, layout.size, reading), layout, reading)
        else:
            kind, source = _open_file(name, format, count, reading)
        reader = CaptureReader(
            source, chosen(source.channels, channels, reading), kind, rate, reading
        )
        if polarisations not in (None, reader.polarisations) and kind not in raw.SAMPLE_TYPES:
            raise reading.error(
                f"{', '.join(reader.channels)} make {reader.polarisations} polarisations, not "
                f"{polarisations}; choose others with --channels"
            )
        if reader.is_real and channels is None:
            reading.warn(f"its samples are real: it has only {reader.channels[0]!r}, so Q is 0")
        yield reader


def _open_file(name: str, given: str | None, count: int, reading: Reading) -> tuple[str, Source]:
    path = Path(os.path.expanduser(name))
    if name != "-" and not path.exists() and recordings.pair(path)[0].is_file():
        return "sigmf", recordings.read(path, reading)
    try:
        file = sys.stdin.buffer if name == "-" else reading.resources.enter_context(path.open("rb"))
    except OSError as error:
        raise ValueError(f"cannot read {name}: {error.strerror}; check the path") from None
    if file.isatty():
        raise reading.error("it is a terminal; pipe samples in, or name a file")
    is_stream, start = name == "-" or not path.is_file(), file.read(_SIGNATURE_BYTES)
    if not start:
        raise reading.error("it is empty")
    kind = format_of(name, given, start, is_stream=is_stream)
    if kind in raw.SAMPLE_TYPES:
        layout = raw.complex_layout(kind, count)
        pieces = itertools.chain([start], raw.pieces_of(file, layout.size))
        size = None if is_stream else path.stat().st_size
        return kind, raw.raw_source(pieces, layout, reading, size)
    if is_stream:  # The other formats are not read from start to end.
        copy = reading.resources.enter_context(tempfile.NamedTemporaryFile())  # noqa: SIM115
        copy.writelines(itertools.chain([start], raw.pieces_of(file, 8)))
        copy.flush()
        path = Path(copy.name)
    return kind, _READERS[kind](path, reading)


@dataclasses.dataclass(frozen=True, eq=False)
class Capture:
    """A whole capture. numpy takes it for its samples.

    Attributes:
        samples: complex64, shaped (polarisations, n).

    The others are as in `CaptureReader`.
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
    return Capture(
        samples,
        reader.sample_rate,
        reader.channels,
        reader.is_real,
        reader.metadata,
        reader.warnings,
    )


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
    """All the samples of a file or stream. Integers are scaled to a full scale of ±1.

    Args:
        path: a file, "-" for standard input, or a ZeroMQ address such as tcp://127.0.0.1:5555.
        format: sigmf, cf32, ci16, ci8, cu8, npy, npz, mat, wav or csv, if the file shows none.
        channels: names, or positions from 1: for each polarisation I and Q, or one complex one.
        polarisations: how many are interleaved in raw samples. Other formats must have as many.
        sample_rate: in Hz, in place of the file's.
        salvage: read what there is of a file that is cut short or fails its checksum.
        pattern: ZeroMQ's: push-pull, pub-sub or req-rep.
        timeout: seconds of silence that end a ZeroMQ stream, once it has begun.
    """
    with open_capture(
        path,
        format=format,
        channels=channels,
        polarisations=polarisations,
        sample_rate=sample_rate,
        salvage=salvage,
        pattern=pattern,
        timeout=timeout,
    ) as reader:
        return gathered(reader)
