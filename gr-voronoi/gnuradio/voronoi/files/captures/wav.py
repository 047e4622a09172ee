"""WAV files, with I on the left and Q on the right.

The standard library reads no floats and scipy does not stream, so the chunks are parsed here.
"""

from __future__ import annotations

import contextlib
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

from ...support.arrays import Array
from .raw import SAMPLE_TYPES, Layout, pieces_of
from .source import METADATA_NAME, Heading, Put, Reading, Source

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_COMPONENTS = {(_PCM, 1): "u1", (_PCM, 2): "<i2", (_PCM, 3): "V3", (_PCM, 4): "<i4"}
_COMPONENTS |= {(_FLOAT, 4): "<f4", (_FLOAT, 8): "<f8"}
_FORMAT = struct.Struct("<HHIIHH")
_COMMENT = re.compile(rb"ICMT....%b: (.*?)\0" % METADATA_NAME.encode(), re.DOTALL)
_LARGEST = 2**32 - 1
# What programs write for the size when they cannot go back to fill it in.
_UNKNOWN_SIZES = (0, 0x7FFFF000, 0x7FFFFFFF, _LARGEST)


def read(path: Path, reading: Reading) -> Source:
    file, chunks = reading.resources.enter_context(path.open("rb")), {}
    with reading.parsing("a WAV file"):
        if struct.unpack("<4s4x4s", file.read(12)) not in ((b"RIFF", b"WAVE"), (b"RF64", b"WAVE")):
            raise ValueError("it starts with neither RIFF nor RF64")
        while True:
            kind, size = struct.unpack("<4sI", file.read(8))
            if kind == b"data":
                break
            end = file.tell() + size + size % 2
            if kind in (b"fmt ", b"ds64", b"LIST"):
                chunks[kind] = file.read(min(size, 2**20))
            file.seek(end)
        code, count, rate, _, block, _ = _FORMAT.unpack_from(chunks[b"fmt "])
        if code == _EXTENSIBLE:
            (code,) = struct.unpack_from("<H", chunks[b"fmt "], 24)
        if b"ds64" in chunks:
            (size,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
        if (code, block / count) not in _COMPONENTS:
            raise reading.error("its samples are compressed; save them as PCM or floats")
    layout = Layout(np.dtype(_COMPONENTS[code, block // count]), False, count)
    present = path.stat().st_size - file.tell()
    if size in _UNKNOWN_SIZES:
        size = present
    elif size > present:
        reading.cut_short(present // block, size // block)
    ours = _COMMENT.search(chunks.get(b"LIST", b""))
    return Source(
        layout.channels(min(size, present) // block, reading),
        lambda picks: layout.blocks(pieces_of(file, block, size), picks, reading),
        float(rate) or None,
        reading.unpacked(ours[1]) if ours else {},
    )


@contextlib.contextmanager
def write(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    rate, component = heading.sample_rate, np.dtype(SAMPLE_TYPES[heading.sample_type])
    if rate is None or not rate.is_integer() or rate > _LARGEST:
        raise ValueError(
            f"a WAV file needs a whole sample rate of at most {_LARGEST} Hz, but it is "
            f"{rate or 'unknown'}; give such a rate, or write SigMF"
        )
    count = 2 * heading.polarisations
    code, block = _FLOAT if component.kind == "f" else _PCM, count * component.itemsize
    byte_rate = min(int(rate) * block, _LARGEST)
    form = _FORMAT.pack(code, count, int(rate), byte_rate, block, 8 * component.itemsize)
    ours = f"{METADATA_NAME}: {heading.packed}\0".encode()
    ours += bytes(len(ours) % 2)
    comment = b"INFOICMT" + struct.pack("<I", len(ours)) + ours
    chunks = {b"fmt ": form + bytes(2 * (code == _FLOAT)), b"LIST": comment, b"data": b""}
    file.write(b"RIFF\0\0\0\0WAVE")
    for kind, body in chunks.items():
        file.write(kind + struct.pack("<I", len(body)) + body)
    start = file.tell()

    def put(values: Array) -> None:
        if file.tell() + values.nbytes > _LARGEST:
            raise ValueError("a WAV file holds 4 GiB at most; write SigMF")
        file.write(values.data)

    yield put
    end = file.tell()
    for place in (4, start - 4):
        file.seek(place)
        file.write(struct.pack("<I", end - place - 4))
