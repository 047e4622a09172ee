"""Interleaved binary samples: raw files and pipes, and the inside of most other formats."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

import numpy as np

from ...support.arrays import Array
from .source import CHUNK_SAMPLES, MOST_CHANNELS, Channel, Heading, Put, Reading, Source

SAMPLE_TYPES = {"cf32": "<f4", "ci16": "<i2", "ci8": "i1", "cu8": "u1"}


def _levels(dtype: np.dtype[Any], bits: int | None = None) -> tuple[int, int]:
    """The code of zero, and full scale. They are the sigmf library's."""
    full_scale = 2 ** ((bits or 8 * dtype.itemsize) - 1)
    return full_scale * (dtype.kind == "u"), full_scale


def scaled(values: Array, stored: np.dtype[Any], bits: int | None = None) -> Array:
    """Values that were stored as integers, brought to a full scale of 1.

    No converter has 64 bits, so such integers stand for themselves.
    """
    if stored.kind not in "iu" or stored.itemsize > 4:
        return values
    zero, full_scale = _levels(stored, bits)
    if values.dtype.kind == "c":
        return (values - complex(zero, zero)) / full_scale
    return (values.astype(np.float32) - np.float32(zero)) * np.float32(1 / full_scale)


def quantised(values: Array, sample_type: str) -> tuple[Array, int]:
    """Real values in a sample type, and how many of them lay beyond full scale."""
    dtype = np.dtype(SAMPLE_TYPES[sample_type])
    if dtype.kind == "f":
        return values.astype(dtype, copy=False), 0
    zero, full_scale = _levels(dtype)
    codes = np.clip(np.rint(np.nan_to_num(values).clip(-1, 1) * full_scale), None, full_scale - 1)
    return (codes + zero).astype(dtype), int(np.count_nonzero(~(abs(values) <= 1)))


@dataclasses.dataclass(frozen=True)
class Layout:
    """How a sample of every channel is stored. `bits` are those in use, if fewer than all."""

    component: np.dtype[Any]
    is_complex: bool
    count: int
    bits: int | None = None

    @property
    def size(self) -> int:
        return self.component.itemsize * (1 + self.is_complex) * self.count

    def channels(self, length: int | None, reading: Reading) -> list[Channel]:
        if not 1 <= self.count <= MOST_CHANNELS:
            raise reading.error(f"it has {self.count} channels; we read 1 to {MOST_CHANNELS}")
        return [Channel(str(number + 1), self.is_complex, length) for number in range(self.count)]

    def blocks(
        self, pieces: Iterable[bytes], picks: Sequence[int], reading: Reading
    ) -> Iterator[Sequence[Array]]:
        """Channels from bytes that may be cut anywhere."""
        left = b""
        for piece in pieces:
            data = left + piece
            whole = len(data) - len(data) % self.size
            left = data[whole:]
            if whole:
                rows = self._values(memoryview(data)[:whole]).reshape(-1, self.count)
                yield [rows[:, pick] for pick in picks]
        if left:
            reading.warn(
                f"it ends {len(left)} bytes into a sample of {self.size}, so it is cut short or "
                "has another format; those bytes are left out"
            )

    def _values(self, data: memoryview) -> Array:
        if self.component.kind == "V":  # WAV's three bytes, for which numpy has no type.
            wide = np.zeros((len(data) // 3, 4), np.uint8)
            wide[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
            values: Array = wide.view("<i4").reshape(-1)
        else:
            values = np.frombuffer(data, self.component)
        with np.errstate(over="ignore", invalid="ignore"):
            values = scaled(values, values.dtype, self.bits).astype(np.float32, copy=False)
        return values.view(np.complex64) if self.is_complex else values


def pieces_of(file: Any, sample_size: int, limit: int | None = None) -> Iterator[bytes]:
    """Up to `limit` bytes. What a pipe holds is passed on without waiting for more."""
    size = CHUNK_SAMPLES * sample_size
    while piece := file.read1(size if limit is None else min(size, limit)):
        limit = None if limit is None else limit - len(piece)
        yield piece


def raw_source(
    pieces: Iterable[bytes], layout: Layout, reading: Reading, size: int | None = None
) -> Source:
    channels = layout.channels(None if size is None else size // layout.size, reading)
    return Source(channels, lambda picks: layout.blocks(pieces, picks, reading))


def complex_layout(sample_type: str, polarisations: int) -> Layout:
    return Layout(np.dtype(SAMPLE_TYPES[sample_type]), True, polarisations)


@contextlib.contextmanager
def write(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    def put(values: Array) -> None:
        file.write(values.data)
        file.flush()

    yield put
