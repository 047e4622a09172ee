"""SigMF recordings and archives.

The sigmf library interprets, validates and writes the metadata. The samples are streamed here,
because it would unpack a compressed archive into memory. No member is ever extracted.
"""

from __future__ import annotations

import contextlib
import hashlib
import io
import json
import re
import tarfile
import time
from collections.abc import Iterator
from pathlib import Path, PurePosixPath, PureWindowsPath
from tempfile import TemporaryFile
from typing import IO, Any
from zipfile import ZipFile

import numpy as np

from ... import __version__
from ...support.arrays import Array
from ...support.atomic import folder_of, replacing
from ...support.optional import need
from ...support.overwrite_guard import claim_input
from ...support.text import read_text
from .raw import layout_of, pieces_of, source_of
from .source import METADATA_NAME, METADATA_VERSION, Heading, Put, ReadState, Source

META, DATA = ".sigmf-meta", ".sigmf-data"
# The specification knows only the first, so we write only that.
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
_OUR_KEY = f"{METADATA_NAME}:metadata"
_LARGEST_META = 2**26


def pair(path: Path) -> tuple[Path, Path]:
    """The metadata and the samples of the recording that a path names."""
    ending = path.suffix.lower()
    stem = path.stem if ending in (META, DATA) else path.name
    paths = {META: path.with_name(stem + META), DATA: path.with_name(stem + DATA), ending: path}
    return paths[META], paths[DATA]


def read(path: Path, reading: ReadState) -> Source:
    if path.suffix.lower() not in (META, DATA):
        return _read_archive(path, reading)
    meta, data = pair(path)
    if not meta.is_file():
        raise reading.error(f"{meta.name} is missing; put it beside it, or give --format")
    fields = json.loads(read_text(meta, "SigMF metadata", _LARGEST_META))
    data = data.with_name(_dataset(fields) or data.name)
    if not data.is_file():
        raise reading.error(f"its samples, {data.name}, are missing; put them beside it")
    claim_input(data)
    return _source(fields, data.open("rb"), data.stat().st_size, reading)


def _dataset(fields: dict[str, Any]) -> str:
    """The file that the metadata name for their samples, which must stand beside them."""
    return PureWindowsPath(fields["global"].get("core:dataset", "")).name


def _read_archive(path: Path, reading: ReadState) -> Source:
    file = reading.resources.enter_context(path.open("rb"))
    if file.peek().startswith(b"PK\3\4"):
        opener: Any = (zipped := ZipFile(file)).open
        sizes = {each.filename: each.file_size for each in zipped.infolist()}
    else:
        opener = (tar := tarfile.open(fileobj=file)).extractfile  # noqa: SIM115
        sizes = {each.name: each.size for each in tar if each.isfile()}
    # macOS adds a "._" twin to each file that it packs.
    metas = [name for name in sizes if re.search(rf"(^|/)(?!\._)[^/]*{META}$", name)]
    if len(metas) != 1:
        raise reading.error(f"it holds {len(metas)} recordings; unpack it and name one {META} file")
    if sizes[metas[0]] > _LARGEST_META:
        raise reading.error(f"its metadata may have {_LARGEST_META >> 20} MiB")
    fields = json.load(opener(metas[0]))
    data = metas[0].removesuffix(META) + DATA
    if data not in sizes and _dataset(fields):
        data = metas[0].removesuffix(PurePosixPath(metas[0]).name) + _dataset(fields)
    if data not in sizes:
        raise reading.error(f"its samples, {data!r}, are missing; copy it again")
    return _source(fields, opener(data), sizes[data], reading)


def _source(fields: dict[str, Any], file: IO[bytes], size: int, reading: ReadState) -> Source:
    reading.resources.enter_context(file)
    library = need("sigmf.sigmffile")
    recording = library.SigMFFile(metadata=fields)
    settings, captures = dict(fields["global"]), recording.get_captures()
    datatype = settings.get("core:datatype")
    if not re.fullmatch(r"[cr](f32|f64|[iu](8|16|32))(_[lb]e)?", str(datatype)):
        raise reading.error(f"core:datatype is {datatype!r}, not a SigMF type such as ci16_le")
    kind = library.dtype_info(datatype)
    # SDRangel keeps 24-bit samples in 32-bit words.
    bits = 24 if settings.get("sdrangel:rx_bits") == 24 and kind["component_size"] == 4 else None
    count = int(recording.get_global_field("core:num_channels", 1))
    layout = np.dtype((kind["component_dtype"], (count, 2 if kind["is_complex"] else 1)))
    spans = _spans(captures, settings, layout.itemsize, size)
    ours = reading.unpacked(settings.pop(_OUR_KEY)) if _OUR_KEY in settings else {}
    checksum = str(settings.get("core:sha512", "")).lower()

    def pieces() -> Iterator[bytes]:
        digest, place = hashlib.sha512(), 0
        for start, stop in [*spans, (size, size)]:
            for is_samples, limit in ((False, start - place), (True, stop - start)):
                for piece in pieces_of(file, layout.itemsize, limit):
                    digest.update(piece if checksum else b"")
                    yield piece if is_samples else b""
            place = stop
        if checksum and checksum != digest.hexdigest():
            reading.damaged("its samples do not match core:sha512: they are cut short or changed")

    ends = [
        part.get("core:sample_start", 0) + part.get("core:sample_count", part.get("core:length", 0))
        for part in [*captures, *recording.get_annotations()]
    ]
    source = source_of(pieces(), layout, sum(b - a for a, b in spans), bits, reading)
    source.settings["sample_rate"] = settings.get("core:sample_rate")
    source.settings["samples"] = ours.pop("samples", 0)
    source.settings["length"] = max(ends, default=0) - settings.get("core:offset", 0)
    source.metadata = {**(captures[0] if captures else {}), **settings, **ours}
    return source


def _spans(
    captures: list[dict[str, Any]], settings: dict[str, Any], sample_size: int, size: int
) -> list[tuple[int, int]]:
    """The ranges of bytes that hold samples, between any headers and before any trailer."""
    end = max(0, size - max(0, int(settings.get("core:trailing_bytes", 0))))
    edges, skipped, offset = [0], 0, int(settings.get("core:offset", 0))
    for capture in captures:
        if (header := int(capture.get("core:header_bytes", 0))) > 0:
            start = int(capture.get("core:sample_start", offset)) - offset
            place = max(edges[-1], start * sample_size + skipped)
            edges, skipped = [*edges, place, place + header], skipped + header
    edges = [min(edge, end) for edge in [*edges, end]]
    return list(zip(edges[::2], edges[1::2]))


@contextlib.contextmanager
def write_pair(path: Path, heading: Heading) -> Iterator[Put]:
    """A kill between the two renames leaves a pair whose checksum fails."""
    meta_path, data_path = pair(path)
    with (
        replacing(meta_path) as meta,
        replacing(data_path) as data,
        _recording(meta, data, heading) as put,
    ):
        yield put


@contextlib.contextmanager
def _recording(meta: IO[bytes], data: IO[bytes], heading: Heading) -> Iterator[Put]:
    library, digest = need("sigmf"), hashlib.sha512()

    def put(values: Array) -> None:
        digest.update(values.data)
        data.write(values.data)

    yield put
    extension = {"name": METADATA_NAME, "version": f"{METADATA_VERSION}.0.0", "optional": True}
    length = data.tell() // layout_of(heading.sample_type, heading.polarisations).itemsize
    order = "" if heading.sample_type.endswith("8") else "_le"
    settings = {
        "core:datatype": heading.sample_type + order,
        "core:num_channels": heading.polarisations,
        "core:recorder": f"gr-voronoi {__version__}",
        "core:sha512": digest.hexdigest(),
        "core:extensions": [extension],
        **({} if heading.sample_rate is None else {"core:sample_rate": heading.sample_rate}),
        _OUR_KEY: {**json.loads(heading.packed), "samples": length},
    }
    recording = library.SigMFFile(global_info=settings)
    recording.add_capture(0)
    meta.write(recording.dumps().encode() + b"\n")
    meta.flush()  # So that a full disk shows before the samples take their place.


@contextlib.contextmanager
def write(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    """An archive, which is a plain tar. Its name gives the recording's."""
    name = heading.path.name if heading.path else "capture"
    if name.lower().endswith(ARCHIVES[1:]):
        raise ValueError(f"{name}: a SigMF archive is not compressed; end the name with .sigmf")
    stem, meta = name.partition(".sigmf")[0], io.BytesIO()
    with TemporaryFile(dir=heading.path and folder_of(heading.path)) as data:
        with _recording(meta, data, heading) as put:
            yield put
        with tarfile.open(fileobj=file, mode="w", format=tarfile.PAX_FORMAT) as archive:
            for ending, contents in ((META, meta), (DATA, data)):
                member = tarfile.TarInfo(f"{stem}/{stem}{ending}")
                member.size, member.mtime = contents.tell(), int(time.time())
                contents.seek(0)
                archive.addfile(member, contents)
