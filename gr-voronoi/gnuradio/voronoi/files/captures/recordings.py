"""SigMF recordings and archives.

The sigmf library interprets, validates and writes the metadata. The samples are streamed here,
because it would unpack a compressed archive into memory. No member is ever extracted.
"""

from __future__ import annotations

import contextlib
import hashlib
import io
import json
import math
import re
import tarfile
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO, Any

from ... import __version__
from ...support.arrays import Array
from ...support.optional import need
from ...support.text import read_text
from ..atomic import replacing
from .raw import Layout, pieces_of
from .source import METADATA_NAME, METADATA_VERSION, Heading, Put, Reading, Source

META, DATA = ".sigmf-meta", ".sigmf-data"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
_OUR_KEY = f"{METADATA_NAME}:metadata"
_LARGEST_META = 2**26


def pair(path: Path) -> tuple[Path, Path]:
    """The metadata and the samples of the recording that a path names."""
    stem = path.stem if path.suffix.lower() in (META, DATA) else path.name
    meta, data = (
        path if path.suffix.lower() == ending else path.with_name(stem + ending)
        for ending in (META, DATA)
    )
    return meta, data


def read(path: Path, reading: Reading) -> Source:
    with reading.parsing("SigMF"):
        if path.is_file() and path.suffix.lower() not in (META, DATA):
            return _read_archive(path, reading)
        meta, data = pair(path)
        if not meta.is_file():
            raise reading.error(f"{meta.name} is missing; put it beside it, or give --format")
        fields = json.loads(read_text(meta, "SigMF metadata", _LARGEST_META))
        data = data.with_name(_dataset(fields) or data.name)
        if not data.is_file():
            raise reading.error(f"its samples, {data.name}, are missing; put them beside it")
        file = reading.resources.enter_context(data.open("rb"))
        return _source(fields, file, data.stat().st_size, reading)


def _dataset(fields: dict[str, Any]) -> str:
    """The file that the metadata name for their samples, which must stand beside them."""
    return PureWindowsPath(fields["global"].get("core:dataset", "")).name


def _read_archive(path: Path, reading: Reading) -> Source:
    with path.open("rb") as file:
        is_zip = file.read(4) == b"PK\3\4"
    if is_zip:
        zipped = reading.resources.enter_context(zipfile.ZipFile(path))
        sizes = {each.filename: each.file_size for each in zipped.infolist()}
        opener: Any = zipped.open
    else:
        tar = reading.resources.enter_context(tarfile.open(path))  # noqa: SIM115
        sizes, opener = {each.name: each.size for each in tar if each.isfile()}, tar.extractfile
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
    return _source(fields, reading.resources.enter_context(opener(data)), sizes[data], reading)


def _source(fields: dict[str, Any], file: IO[bytes], size: int, reading: Reading) -> Source:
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
    layout = Layout(kind["component_dtype"], kind["is_complex"], count, bits)
    layout.channels(None, reading)
    spans = _spans(captures, settings, layout.size, size)
    length = sum(stop - start for start, stop in spans) // layout.size
    ours = reading.unpacked(settings.pop(_OUR_KEY)) if _OUR_KEY in settings else {}
    promised = ours.pop("samples", 0)
    if length < promised:
        reading.cut_short(length, promised)
    elif length < (described := _described_length(recording)):
        reading.warn(f"it may be cut short: it has {length} samples and describes {described}")
    rate = settings.get("core:sample_rate")
    if rate is not None and not 0 < float(rate) < math.inf:
        reading.warn(f"core:sample_rate is {rate}, so the rate is unknown; give --sample-rate")
        rate = None
    checksum = str(settings.get("core:sha512", "")).lower()

    def pieces() -> Iterator[bytes]:
        digest, place = hashlib.sha512(), 0
        with reading.parsing("SigMF"):
            for start, stop in [*spans, (size, size)]:
                for is_samples, limit in ((False, start - place), (True, stop - start)):
                    for piece in pieces_of(file, layout.size, limit):
                        digest.update(piece if checksum else b"")
                        yield piece if is_samples else b""
                place = stop
        if checksum and checksum != digest.hexdigest():
            reading.damaged("its samples do not match core:sha512: they are cut short or changed")

    return Source(
        layout.channels(length, reading),
        lambda picks: layout.blocks(pieces(), picks, reading),
        None if rate is None else float(rate),
        {**(captures[0] if captures else {}), **settings, **ours},
    )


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


def _described_length(recording: Any) -> int:
    ends = [
        part.get("core:sample_start", 0) + part.get("core:sample_count", part.get("core:length", 0))
        for part in [*recording.get_captures(), *recording.get_annotations()]
    ]
    return max(ends, default=0) - recording.get_global_field("core:offset", 0)


@contextlib.contextmanager
def _described(file: IO[bytes], meta: IO[bytes], heading: Heading) -> Iterator[Put]:
    """Writes samples to one file, and then their metadata to the other."""
    library, digest, length = need("sigmf"), hashlib.sha512(), 0

    def put(values: Array) -> None:
        nonlocal length
        length += len(values)
        digest.update(values.data)
        file.write(values.data)

    yield put
    extension = {"name": METADATA_NAME, "version": f"{METADATA_VERSION}.0.0", "optional": True}
    settings = {
        "core:datatype": heading.sample_type + "_le" * (not heading.sample_type.endswith("8")),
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


@contextlib.contextmanager
def write_pair(path: Path, heading: Heading) -> Iterator[Put]:
    """A kill between the two renames leaves a pair whose checksum fails."""
    meta_path, data_path = pair(path)
    with replacing(meta_path) as meta, replacing(data_path) as file:  # noqa: SIM117
        with _described(file, meta, heading) as put:
            yield put


@contextlib.contextmanager
def write_archive(file: IO[bytes], heading: Heading, path: Path | None) -> Iterator[Put]:
    """`path` gives the recording's name, the compression and the place for a temporary file."""
    stem, _, ending = (path.name if path else "capture").partition(".sigmf")
    meta, ending = io.BytesIO(), ending.lower()
    with tempfile.TemporaryFile(dir=path.parent if path else None) as data:
        with _described(data, meta, heading) as put:
            yield put
        members = {f"{stem}/{stem}{META}": meta, f"{stem}/{stem}{DATA}": data}
        (_zip if ending == ".zip" else _tar)(file, members, ending)


def _tar(file: IO[bytes], members: dict[str, Any], ending: str) -> None:
    mode: Any = {".gz": "w:gz", ".xz": "w:xz"}.get(ending, "w")
    with tarfile.open("", mode, file, format=tarfile.PAX_FORMAT) as archive:
        for name, contents in members.items():
            member = tarfile.TarInfo(name)
            member.size, member.mtime = contents.tell(), int(time.time())
            contents.seek(0)
            archive.addfile(member, contents)


def _zip(file: IO[bytes], members: dict[str, Any], ending: str) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            contents.seek(0)
            with archive.open(name, "w", force_zip64=True) as member:
                member.writelines(pieces_of(contents, 8))
