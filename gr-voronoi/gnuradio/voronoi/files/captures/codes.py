"""A converter's integer codes, as real channels."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np

from ...support.arrays import Array, checked_count
from ...support.atomic import checked_target, replacing
from ...support.optional import need
from .awg import AWG_FORMATS, CHANNEL_NAMES
from .formats import FORMATS, format_of
from .source import Heading, Put, checked_rate
from .writer import CaptureWriter, is_stream

_RAW_BITS = {"ci8": 8, "ci16": 16}


def code_type(kind: str, bits: int) -> np.dtype[Any]:
    """How this format stores codes of so many bits, in two's complement."""
    checked_count(bits, "the bits of a code", 2, 16)
    if kind not in ("mat", "csv", *AWG_FORMATS, *_RAW_BITS) or bits > _RAW_BITS.get(kind, 16):
        formats = "keysight, tektronix, mat, csv" + (" or ci16" if bits > 8 else ", ci8 or ci16")
        raise ValueError(f"codes of {bits} bits need the format {formats}, not {kind}")
    return np.dtype("<i2" if _RAW_BITS.get(kind, bits) > 8 else "i1")


def read_full_scale(kind: str, bits: int) -> float:
    """What the reader makes of full scale: it divides by the stored type's, which CSV lacks."""
    if kind in AWG_FORMATS:
        return 1.0
    stored_bits = 1 if kind == "csv" else 8 * code_type(kind, bits).itemsize
    return 2.0 ** (bits - stored_bits)


@contextlib.contextmanager
def write_codes(
    path: str | os.PathLike[str],
    bits: int,
    *,
    polarisations: int,
    sample_rate: float | None,
    metadata: Mapping[str, Any],
    format: str | None,
) -> Iterator[CaptureWriter]:
    """As `write_capture`. A sample x becomes the code nearest to 2^(bits - 1) x.

    A generator's format has floats, so it gets the values that those codes stand for.
    """
    name = os.fspath(path)
    if is_stream(name):
        raise ValueError("integer codes of a given width go to a file; name one")
    kind = format_of(name, format)
    dtype = code_type(kind, bits)
    target = checked_target(name)
    heading = Heading(
        polarisations, checked_rate(sample_rate), dict(metadata), "cf32", "", {}, target
    )
    write = _write_variables if kind == "mat" else FORMATS[kind].write
    top = 2 ** (bits - 1)
    with replacing(target) as file, write(file, heading) as put:

        def put_codes(values: Array) -> None:
            codes = np.rint(values * top).clip(-top, top - 1)
            put(codes / top if kind in AWG_FORMATS else codes.astype(dtype))

        yield CaptureWriter(name, heading, put_codes)


@contextlib.contextmanager
def _write_variables(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    savemat = need("scipy.io").savemat
    chunks: list[Array] = []
    yield chunks.append
    columns = np.concatenate(chunks).reshape(-1, 2 * heading.polarisations).T
    channels = dict(zip(CHANNEL_NAMES[heading.polarisations], columns))
    savemat(file, {**channels, **heading.variables}, oned_as="column")
