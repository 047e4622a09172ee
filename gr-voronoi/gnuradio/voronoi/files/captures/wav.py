"""WAV files, with I on the left and Q on the right, or one real channel.

libsndfile decodes the samples, but we find them. It takes no rate from 2^31 Hz on, trusts a wrong
size, refuses a KiwiSDR's many data chunks, and would write floats later than byte 44.
"""

from __future__ import annotations

import contextlib
import io
import mmap
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ...support.arrays import Array
from ...support.optional import need
from . import audio
from .raw import SAMPLE_TYPES
from .source import CHUNK_SAMPLES, METADATA_NAME, Heading, Put, ReadState, Source

SIGNATURE = rb"(RIFF|RIFX|RF64)....WAVE"
_PCM, _FLOAT = 1, 3
_FORMAT, _CHUNK = struct.Struct("<HHIIHH"), struct.Struct("<4sI")
_COMMENT = re.compile(rb"ICMT....%b: (.*?)\0" % METADATA_NAME.encode(), re.DOTALL)
_TRAILER = re.compile(rb"LIST|ID3|TAG")
_LARGEST, _LARGEST_NOTES = 2**32 - 1, 2**20
# SDR++ and SDRangel look for the samples here, so our metadata come after them.
_SAMPLES_START = 44
# What programs write for the size when they cannot go back to fill it in.
_UNKNOWN_SIZES = (0x7FFFF000, 0x7FFFFFFF, _LARGEST)


class _Chunk(NamedTuple):
    name: bytes
    start: int
    stop: int


def _chunks(data: mmap.mmap, order: str) -> Iterator[_Chunk]:
    """As far as the sizes lead from one to the next."""
    place, long_size = 12, 0
    while re.fullmatch(rb"(?s)[\w ]{4}.{4}", data[place : place + _CHUNK.size]):
        name, size = struct.unpack_from(f"{order}4sI", data, place)
        place += _CHUNK.size
        if name == b"ds64":  # RF64 keeps the size of its samples here.
            (long_size,) = struct.unpack_from("<Q", data, place + 8)
        size = long_size if name == b"data" and long_size else size
        yield _Chunk(name, place, place + size)
        place += size + size % 2


def read(path: Path, reading: ReadState) -> Source:
    file = reading.resources.enter_context(path.open("rb"))
    data = reading.resources.enter_context(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    order = ">" if data[:4] == b"RIFX" else "<"
    chunks = list(_chunks(data, order))
    spans = [chunk for chunk in chunks if chunk.name == b"data"]
    if not spans:
        raise ValueError("it has no data chunk")
    heads = {
        chunk.name: data[chunk.start : min(chunk.stop, chunk.start + _LARGEST_NOTES)]
        for chunk in chunks[: chunks.index(spans[0])]
    }
    form = heads[b"fmt "]
    count, rate, block = struct.unpack_from(f"{order}2xHI4xH", form)
    spans[-1] = _with_true_end(data, spans[-1], chunks[-1], block, reading)

    def decoded() -> Iterator[Array]:
        for _, start, stop in spans:
            stop -= (stop - start) % block
            file.seek(start)
            for first in range(start, stop, CHUNK_SAMPLES * block):
                yield _decoded(file.read(min(CHUNK_SAMPLES * block, stop - first)), form, order)

    source = audio.source_of(decoded(), count, rate, reading)
    after = data[spans[-1].stop : spans[-1].stop + _LARGEST_NOTES]
    if ours := _COMMENT.search(heads.get(b"LIST", b"") + after):
        source.metadata = reading.unpacked(ours[1])
    return source


def _with_true_end(
    data: mmap.mmap, span: _Chunk, last: _Chunk, block: int, reading: ReadState
) -> _Chunk:
    """The size of the last samples is wrong if the recorder passed 4 GiB or was killed."""
    size, ends_well = span.stop - span.start, 0 <= len(data) - last.stop <= 1
    if span.stop <= len(data) and (ends_well or _TRAILER.match(data, span.stop + size % 2)):
        if not ends_well and data[span.stop : span.stop + 4] == b"LIST":
            reading.warn("it is cut short after its samples, so its metadata may be lost")
        return span
    notes = re.compile(rb"(?s)LIST....INFO").search(
        data, max(span.start, len(data) - _LARGEST_NOTES)
    )
    stop = notes.start() if notes else len(data)
    said, held = size // block, (stop - span.start) // block
    if size not in _UNKNOWN_SIZES and held < said:
        reading.damaged(f"the file is cut short, after {held} of its {said} samples")
    elif size not in _UNKNOWN_SIZES and held > said:
        reading.warn(f"its header says {said} samples, but it holds {held}; all are read")
    return span._replace(stop=stop)


def _decoded(samples: bytes, form: bytes, order: str) -> Array:
    """As a small WAV file of their own, at a rate that libsndfile takes."""
    form = form[:4] + struct.pack(f"{order}I", 8000) + form[8:]
    body = b"WAVE" + _chunk(b"fmt ", form, order) + _chunk(b"data", samples, order)
    whole = _chunk(b"RIFX" if order == ">" else b"RIFF", body, order)
    return need("soundfile").read(io.BytesIO(whole), dtype="float32", always_2d=True)[0]


def _chunk(name: bytes, body: bytes, order: str = "<") -> bytes:
    return struct.pack(f"{order}4sI", name, len(body)) + body + bytes(len(body) % 2)


@contextlib.contextmanager
def write(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    rate, component = heading.sample_rate, np.dtype(SAMPLE_TYPES[heading.sample_type])
    if rate is None or not rate.is_integer() or rate > _LARGEST:
        raise ValueError(
            f"a WAV file needs a whole sample rate of at most {_LARGEST} Hz, but it is "
            f"{rate or 'unknown'}; give such a rate, or write SigMF"
        )
    count = 1 if heading.is_real else 2 * heading.polarisations
    code = _FLOAT if component.kind == "f" else _PCM
    block = count * component.itemsize
    byte_rate = min(int(rate) * block, _LARGEST)
    form = _FORMAT.pack(code, count, int(rate), byte_rate, block, 8 * component.itemsize)
    comment = _chunk(b"ICMT", f"{METADATA_NAME}: {heading.packed}\0".encode())
    notes = _chunk(b"LIST", b"INFO" + comment)

    def put(values: Array) -> None:
        if file.tell() + values.nbytes + len(notes) > _LARGEST:
            raise ValueError("a WAV file holds 4 GiB at most; write SigMF")
        file.write(values.data)

    file.seek(_SAMPLES_START)
    yield put
    data = _CHUNK.pack(b"data", file.tell() - _SAMPLES_START)
    file.write(bytes(file.tell() % 2) + notes)  # Chunks start at even bytes.
    riff = _CHUNK.pack(b"RIFF", file.tell() - _CHUNK.size)
    file.seek(0)
    file.write(riff + b"WAVE" + _chunk(b"fmt ", form) + data)
