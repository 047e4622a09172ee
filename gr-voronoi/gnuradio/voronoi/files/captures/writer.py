"""Writing samples in any format, chunk by chunk."""

from __future__ import annotations

import contextlib
import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from ...support.arrays import checked_count
from ..atomic import checked_target, replacing
from . import matlab, npy, raw, recordings, table, wav, zeromq
from .clock import checked_rate
from .formats import check_streamable, format_of, sample_type_of
from .source import Heading, Put

_WRITERS: dict[str, Callable[[IO[bytes], Heading], contextlib.AbstractContextManager[Put]]] = {
    **dict.fromkeys(raw.SAMPLE_TYPES, raw.write),
    "npy": npy.write,
    "npz": npy.write_archive,
    "mat": matlab.write,
    "mat73": matlab.write_hdf5,
    "wav": wav.write,
    "csv": table.write,
}
WITH_VARIABLES = ("mat", "mat73", "npz")
WITH_METADATA = (*WITH_VARIABLES, "sigmf", "wav", "csv")

_log = logging.getLogger(__name__)


class CaptureWriter:
    """Takes samples. From `write_capture`.

    Attributes:
        name: the path, or the address that was bound.
        format, sample_type: as stored.
        length: samples so far in each polarisation.
        clipped: values of I or Q so far that lay beyond an integer type's full scale of ±1.
    """

    def __init__(self, name: str, kind: str, heading: Heading, put: Put) -> None:
        self.name, self.format, self.sample_type = name, kind, heading.sample_type
        self.length = self.clipped = 0
        self._polarisations, self._put = heading.polarisations, put

    def write(self, samples: ArrayLike) -> None:
        """Append complex samples shaped (polarisations, n), or (n,) for one polarisation."""
        rows = np.atleast_2d(np.asarray(samples, np.complex64))
        if rows.shape[:-1] != (self._polarisations,):
            raise ValueError(f"samples must be shaped ({self._polarisations}, n), not {rows.shape}")
        if rows.size:
            parts = np.ascontiguousarray(rows.T).view(np.float32)
            values, clipped = raw.quantised(parts.reshape(-1, len(rows), 2), self.sample_type)
            self._put(values)
            self.length, self.clipped = self.length + len(values), self.clipped + clipped


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether this is standard output, a socket, a pipe or a device, and not a file."""
    name = os.path.expanduser(path)
    is_special = os.path.exists(name) and not (os.path.isfile(name) or os.path.isdir(name))
    return name in ("-", "/dev/stdout") or zeromq.is_address(name) or is_special


@contextlib.contextmanager
def write_capture(
    path: str | os.PathLike[str],
    *,
    polarisations: int = 1,
    sample_rate: float | None = None,
    metadata: Mapping[str, Any] | None = None,
    format: str | None = None,
    sample_type: str | None = None,
    pattern: str = "push-pull",
    tags: bool = False,
    timeout: float | None = None,
    variable: str = "samples",
    extras: Mapping[str, Any] | None = None,
) -> Iterator[CaptureWriter]:
    """A writer. A file appears, and a stream gets its end mark, only if the block ends well.

    Args:
        path: a file, "-" for standard output, or a ZeroMQ address to bind.
        sample_rate, metadata: stored where the format can hold them. The latter must suit JSON.
        format: as in `read_capture`, or mat73 for MATLAB's version 7.3.
        sample_type: cf32, ci16, ci8 or cu8, inside SigMF or WAV.
        pattern, tags: ZeroMQ's pattern, and whether the stock source has "pass tags" on.
        timeout: the seconds to wait for a ZeroMQ reader to take anything; by default for ever.
        variable, extras: in .mat and .npz, the samples' name and further arrays or strings.
    """
    name = os.fspath(path)
    kind = format_of(name, format, is_stream=is_stream(name))
    heading = Heading(
        checked_count(polarisations, "polarisations", 1, 2),
        checked_rate(sample_rate),
        dict(metadata or {}),
        sample_type_of(kind, sample_type),
        variable,
        dict(extras or {}),
    )
    with contextlib.ExitStack() as stack:
        if zeromq.is_address(name):
            check_streamable(kind)
            link = zeromq.Link.of(name, pattern, timeout)
            put, name = stack.enter_context(zeromq.send(link, tags))
        else:
            put = stack.enter_context(_file_writer(name, kind, heading))
        writer = CaptureWriter(name, kind, heading, put)
        yield writer
    if writer.clipped:
        _log.warning("%s: %d values lay beyond ±1 and were clipped", name, writer.clipped)


@contextlib.contextmanager
def _file_writer(name: str, kind: str, heading: Heading) -> Iterator[Put]:
    path: Path | None = None if is_stream(name) else checked_target(name)
    if kind == "sigmf" and path and not name.lower().endswith(recordings.ARCHIVES):
        with recordings.write_pair(path, heading) as put:
            yield put
        return
    with replacing(path) if path else _stream(name, kind) as file:
        is_archive = kind == "sigmf"
        with (
            recordings.write_archive(file, heading, path)
            if is_archive
            else _WRITERS[kind](file, heading)
        ) as put:
            yield put


@contextlib.contextmanager
def _stream(name: str, kind: str) -> Iterator[IO[bytes]]:
    with contextlib.ExitStack() as stack:
        is_stdout = name in ("-", "/dev/stdout")
        stream = sys.stdout.buffer if is_stdout else stack.enter_context(open(name, "wb"))
        if stream.isatty() and kind != "csv":
            raise ValueError("samples would go to a terminal; pipe them on, or name a file")
        if kind in (*raw.SAMPLE_TYPES, "csv"):
            yield stream
        else:  # These go back to fill in their lengths.
            copy = stack.enter_context(tempfile.TemporaryFile())
            yield copy
            copy.seek(0)
            shutil.copyfileobj(copy, stream)
        stream.flush()
