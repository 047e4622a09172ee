"""numpy's .npy and .npz files. numpy parses and writes the headers.

`numpy.load` would neither stream an archive's member nor read what is left of a file that is cut.
"""

from __future__ import annotations

import contextlib
import functools
import math
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...support.arrays import Array
from .source import CHUNK_SAMPLES, Heading, Put, ReadState, Source
from .variables import Variables, collecting, sides

_LARGEST_SETTING = 2**20
_format: Any = np.lib.format


def _add(source: Variables, name: str, opener: Callable[[], IO[bytes]], size: int) -> None:
    """The array in `size` bytes, if it is a setting or samples."""
    with opener() as file:
        version = "1_0" if _format.read_magic(file) == (1, 0) else "2_0"
        shape, is_fortran, dtype = getattr(_format, f"read_array_header_{version}")(file)
        start = file.tell()
        if math.prod(shape) == 1 and dtype.itemsize <= _LARGEST_SETTING and dtype.kind in "iufU":
            source.add(name, np.frombuffer(file.read(dtype.itemsize), dtype))
    if dtype.kind not in "biufc" or (found := sides(shape)) is None:
        return
    count, promised, is_tall = found
    # Each row is read from its own place in the file, unless the rows are interleaved.
    runs, width = (1, count) if is_tall != is_fortran else (count, 1)
    stored = (size - start) // dtype.itemsize
    length = max(0, min(promised, (stored - (runs - 1) * promised) // width))
    if length < promised:
        source.settings[f"{name}.samples"] = promised

    def blocks() -> Iterator[Array]:
        with contextlib.ExitStack() as stack:
            files = [stack.enter_context(opener()) for _ in range(runs)]
            for run, file in enumerate(files):
                file.seek(start + run * promised * dtype.itemsize)
            for first in range(0, length or 1, CHUNK_SAMPLES):
                wanted = min(CHUNK_SAMPLES, length - first) * width * dtype.itemsize
                parts = [np.frombuffer(file.read(wanted), dtype) for file in files]
                yield np.vstack([part.reshape(-1, width).T for part in parts])

    source.add_rows(name, length, dtype, blocks)


def read(path: Path, reading: ReadState) -> Source:
    source = Variables()
    _add(source, "samples", lambda: path.open("rb"), path.stat().st_size)
    return source


def read_archive(path: Path, reading: ReadState) -> Source:
    archive, source = reading.resources.enter_context(zipfile.ZipFile(path)), Variables()
    for member in archive.infolist():
        if member.filename.endswith(".npy"):
            opener = functools.partial(archive.open, member)
            _add(source, member.filename.removesuffix(".npy"), opener, member.file_size)
    return source


@contextlib.contextmanager
def write(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    def write_header(length: int) -> None:  # numpy pads it to 128 bytes whatever the length.
        shape = (length,) if heading.polarisations == 1 else (heading.polarisations, length)
        fields = {"descr": "<c8", "fortran_order": len(shape) > 1, "shape": shape}
        file.seek(0)
        _format.write_array_header_1_0(file, fields)

    write_header(0)
    start = file.tell()
    yield lambda values: file.write(values.data)
    write_header((file.tell() - start) // (8 * heading.polarisations))


def write_archive(file: IO[bytes], heading: Heading) -> contextlib.AbstractContextManager[Put]:
    def save(samples: Array) -> None:
        arrays = {heading.variable: samples.T, **heading.variables}
        rows = {name: each[0] for name, each in arrays.items() if np.shape(each)[:-1] == (1,)}
        # After a failed write, numpy 1's savez leaves its archive open, which prints a traceback.
        with zipfile.ZipFile(file, "w") as archive:
            for name, array in (arrays | rows).items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    _format.write_array(member, np.asarray(array))

    return collecting(heading, save, "write .npy or SigMF")
