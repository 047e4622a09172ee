"""numpy's .npy and .npz files. Only their headers go through numpy, so nothing is unpickled."""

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
from .source import Heading, Put, Reading, Source
from .variables import MOST_ROWS, Variable, collecting, sides, source_of

_LARGEST_SETTING = 2**20
_format: Any = np.lib.format


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    is_first_version = _format.read_magic(file) == (1, 0)
    return (_format.read_array_header_1_0 if is_first_version else _format.read_array_header_2_0)(
        file
    )


def _variable(
    name: str, opener: Callable[[], IO[bytes]], size: int, reading: Reading
) -> Variable | None:
    with opener() as file:
        (shape, is_fortran, dtype), start = _header(file), file.tell()
    if dtype.kind not in "biufc" or (found := sides(shape)) is None:
        return None
    count, promised, is_tall = found
    # Each row is read from its own place in the file, unless the rows are interleaved.
    runs, width = (1, count) if is_tall != is_fortran else (count, 1)
    stored = (size - start) // dtype.itemsize
    length = max(0, min(promised, (stored - (runs - 1) * promised) // width))
    if length < promised:
        reading.cut_short(length, promised)

    def blocks(most: int) -> Iterator[Array]:
        with reading.parsing("a numpy file"), contextlib.ExitStack() as stack:
            files = [stack.enter_context(opener()) for _ in range(runs)]
            for run, file in enumerate(files):
                file.seek(start + run * promised * dtype.itemsize)
            for first in range(0, length, most):
                wanted = min(most, length - first) * width * dtype.itemsize
                parts = [np.frombuffer(file.read(wanted), dtype) for file in files]
                yield np.vstack([part.reshape(-1, width).T for part in parts])

    return Variable(name, length, dtype, blocks)


def read(path: Path, reading: Reading) -> Source:
    with reading.parsing("a .npy file"):
        variable = _variable("samples", lambda: path.open("rb"), path.stat().st_size, reading)
        if variable is None:
            with path.open("rb") as file:
                shape, _, dtype = _header(file)
            kind = "Python objects, which we never unpickle" if dtype.hasobject else dtype
            raise reading.error(
                f"it holds an array of shape {shape} of {kind}; save a vector of numbers, or up "
                f"to {MOST_ROWS} side by side"
            )
        return source_of([variable], {}, reading)


def read_archive(path: Path, reading: Reading) -> Source:
    variables, settings = [], {}
    with reading.parsing("a .npz file"):
        archive = reading.resources.enter_context(zipfile.ZipFile(path))
        for member in archive.infolist():
            if not member.filename.endswith(".npy"):
                continue
            name, opener = member.filename[:-4], functools.partial(archive.open, member)
            with opener() as file:
                shape, _, dtype = _header(file)
                is_small = math.prod(shape) == 1 and dtype.itemsize <= _LARGEST_SETTING
                if is_small and dtype.kind in "iufU":
                    settings[name] = np.frombuffer(file.read(dtype.itemsize), dtype).item()
            if variable := _variable(name, opener, member.file_size, reading):
                variables.append(variable)
        return source_of(variables, settings, reading)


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


def _flat(array: Array) -> Array:
    return array[0] if array.shape[:-1] == (1,) else array


def write_archive(file: IO[bytes], heading: Heading) -> contextlib.AbstractContextManager[Put]:
    def save(samples: Array) -> None:
        arrays = {heading.variable: samples.T, **heading.variables}
        flat: dict[str, Any] = {name: _flat(np.asarray(value)) for name, value in arrays.items()}
        np.savez(file, **flat)

    return collecting(heading, save, "write .npy or SigMF")
