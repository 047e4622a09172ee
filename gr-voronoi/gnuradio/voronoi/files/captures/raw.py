"""Interleaved binary samples: raw files and pipes, and the inside of most other formats."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

import numpy as np

from ...support.arrays import Array
from .channel import Channel, full_scale
from .source import CHUNK_SAMPLES, MOST_CHANNELS, Blocks, Heading, Put, ReadState, Source

SAMPLE_TYPES = {"cf32": "<f4", "ci16": "<i2", "ci8": "i1", "cu8": "u1", "sc16q11": "<i2"}
REAL_TYPES = {"rf32": "<f4", "ri16": "<i2"}
SAMPLE_TYPES |= REAL_TYPES
BITS_IN_USE = {"sc16q11": 12}  # A bladeRF takes the lowest 12 bits of each word.


def quantised(values: Array, sample_type: str) -> tuple[Array, int]:
    """Real values in a sample type, and how many of them lay beyond full scale."""
    dtype = np.dtype(SAMPLE_TYPES[sample_type])
    if not (scale := full_scale(dtype, BITS_IN_USE.get(sample_type))):
        return values.astype(dtype, copy=False), 0
    # The highest code is one short of full scale: +1 itself would wrap to -1.
    codes = np.rint(np.nan_to_num(values).clip(-1, 1 - scale.gain) / scale.gain)
    return (codes + scale.zero).astype(dtype), int(np.count_nonzero(~(abs(values) <= 1)))


def layout_of(sample_type: str, polarisations: int) -> np.dtype[Any]:
    return np.dtype(
        (SAMPLE_TYPES[sample_type], (polarisations, 1 if sample_type in REAL_TYPES else 2))
    )


def source_of(
    pieces: Iterable[bytes], layout: np.dtype[Any], size: int, bits: int | None, reading: ReadState
) -> Source:
    """The channels in `size` bytes, or in a stream if that is 0. The pieces may end anywhere.

    `layout` is the type of a sample, shaped (channels, 2) if complex and else (channels, 1).
    """
    if not 1 <= layout.shape[0] <= MOST_CHANNELS:
        raise reading.error(f"it has {layout.shape[0]} channels; we read 1 to {MOST_CHANNELS}")

    def rows(data: bytes) -> Array:
        values = np.frombuffer(data, layout, len(data) // layout.itemsize)
        with np.errstate(over="ignore", invalid="ignore"):
            values = values.astype(np.float32, copy=False)
        return (values.view(np.complex64) if layout.shape[1] == 2 else values)[..., 0].T

    def blocks(picks: Sequence[int]) -> Blocks:
        left = b""
        for piece in pieces:
            data = left + piece
            left, whole = data[len(data) - len(data) % layout.itemsize :], rows(data)
            yield [whole[pick] for pick in picks]
        if left:
            reading.warn(
                f"it ends {len(left)} bytes into a sample of {layout.itemsize}, so it is cut short "
                "or has another format; those bytes are left out"
            )

    length = size // layout.itemsize or None
    scale = full_scale(layout.base, bits)
    heads = enumerate(rows(b""), 1)
    return Source([Channel(str(number), head, length, scale) for number, head in heads], blocks)


def pieces_of(file: Any, sample_size: int, limit: int | None = None) -> Iterator[bytes]:
    """Up to `limit` bytes. What a pipe holds is passed on without waiting for more."""
    size = CHUNK_SAMPLES * sample_size
    while piece := file.read1(size if limit is None else min(size, limit)):
        limit = None if limit is None else limit - len(piece)
        yield piece


@contextlib.contextmanager
def write(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    def put(values: Array) -> None:
        file.write(values.data)
        file.flush()

    yield put
