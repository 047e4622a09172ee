"""Writing samples in any format, chunk by chunk."""

from __future__ import annotations

import contextlib
import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from ...support.arrays import Array, checked_count
from ...support.atomic import checked_target, replacing
from . import raw, recordings, zeromq
from .formats import FORMATS, format_of, sample_type_of
from .source import Heading, Put, checked_rate

WITH_VARIABLES = ("mat", "mat73", "npz")
WITH_METADATA = (*WITH_VARIABLES, "sigmf", "wav", "csv")

_log = logging.getLogger(__name__)


class CaptureWriter:
    """Takes samples. From `write_capture`.

    Attributes:
        name: the path, or the address that was bound.
        length: samples so far in each polarisation.
        clipped: values of I or Q so far that lay beyond an integer type's full scale of ±1.
    """

    def __init__(self, name: str, heading: Heading, put: Put) -> None:
        self.name, self._heading, self._put = name, heading, put
        self.length = self.clipped = 0

    def write(self, samples: ArrayLike) -> None:
        """Append complex samples shaped (polarisations, n), or (n,) for one polarisation."""
        rows = np.atleast_2d(np.asarray(samples, np.complex64))
        if rows.shape[:-1] != (count := self._heading.polarisations,):
            raise ValueError(f"samples must be shaped ({count}, n), not {rows.shape}")
        if rows.size:
            parts: Array = np.ascontiguousarray(rows.T).view(np.float32).reshape(-1, count, 2)
            if self._heading.is_real:
                parts = parts[..., :1].copy()
            values, clipped = raw.quantised(parts, self._heading.sample_type)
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
    is_real: bool = False,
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
        is_real: store only I, in a WAV file or a real type of raw samples.
    """
    name = os.fspath(path)
    kind = format_of(name, format, is_stream=is_stream(name))
    if kind in raw.REAL_TYPES and not is_real:
        raise ValueError(f"{kind} holds a real signal; give tx a --carrier, or write I and Q")
    target = None if is_stream(name) else checked_target(name)
    heading = Heading(
        checked_count(polarisations, "polarisations", 1, 2),
        checked_rate(sample_rate),
        dict(metadata or {}),
        sample_type_of(kind, sample_type),
        variable,
        dict(extras or {}),
        target,
        is_real=is_real and kind in ("wav", *raw.REAL_TYPES),
    )
    with contextlib.ExitStack() as stack:
        if zeromq.is_address(name):
            link = zeromq.Endpoint.of(name, pattern, timeout)
            put, name = stack.enter_context(zeromq.send(link, tags))
        elif kind == "sigmf" and target and not name.lower().endswith(recordings.ARCHIVES):
            put = stack.enter_context(recordings.write_pair(target, heading))
        else:
            file = stack.enter_context(replacing(target) if target else _stream(name, kind))
            put = stack.enter_context(FORMATS[kind].write(file, heading))
        writer = CaptureWriter(name, heading, put)
        yield writer
    if writer.clipped:
        _log.warning("%s: %d values lay beyond ±1 and were clipped", name, writer.clipped)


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
