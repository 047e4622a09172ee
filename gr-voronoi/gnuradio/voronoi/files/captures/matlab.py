"""MATLAB's .mat files: versions 4 to 7 through scipy, and 7.3, which is HDF5, through h5py."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...support.arrays import Array
from ...support.optional import need
from .source import CHUNK_SAMPLES, Heading, Put, Reading, Source
from .variables import Variable, as_complex, collecting, in_memory, sides, source_of

_HDF5 = b"\x89HDF\r\n\x1a\n"
_USER_BLOCK = 512
_BANNER = b"MATLAB 7.3 MAT-file, written by gr-voronoi. HDF5 schema 1.00 ."
_COMPLEX = np.dtype([("real", "<f4"), ("imag", "<f4")])
_LONGEST_TEXT = 2**20


def read(path: Path, reading: Reading) -> Source:
    with reading.parsing("a MATLAB file"):
        with path.open("rb") as file:
            start = file.read(_USER_BLOCK + len(_HDF5))
        is_hdf5 = start.startswith((_HDF5, b"MATLAB 7.3")) or start.endswith(_HDF5)
        return source_of(*(_read_hdf5 if is_hdf5 else _read_old)(path, reading), reading)


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Array]]:
    """The arrays in a variable, through structures and cells."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _leaves(f"{name}.{field}", value.flat[0][field])
    elif value.dtype.names or value.dtype.hasobject:
        for index in range(value.size):
            item = value.reshape(-1)[index : index + 1]
            yield from _leaves(f"{name}{{{index + 1}}}", item if value.dtype.names else item[0])
    else:
        yield name, value


def _read_old(path: Path, reading: Reading) -> tuple[list[Variable], dict[str, Any]]:
    def load(**options: bool) -> Iterator[tuple[str, Array]]:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            contents = need("scipy.io").loadmat(file, **options)
        for name, value in contents.items():
            yield from () if name.startswith("__") else _leaves(name, value)

    # MATLAB stores whole doubles as small integers. scipy gives either the true type or the
    # imaginary part, so it is asked twice.
    types = {name: array.dtype for name, array in load(mat_dtype=True)}
    variables, settings = [], {}
    for name, array in load():
        if array.size == 1 and array.dtype.kind in "iufU":
            settings[name] = array.item()
        elif array.dtype.kind in "biufc":
            variables += in_memory(name, array, types[name])
    return variables, settings


def _read_hdf5(path: Path, reading: Reading) -> tuple[list[Variable], dict[str, Any]]:
    h5py, variables, settings = need("h5py"), [], {}

    def visit(place: str, item: Any) -> None:
        # A dataset may keep its values in other files, which the user did not ask us to read.
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            return
        if place.startswith("#") or item.attrs.get("MATLAB_empty") or item.shape is None:
            return
        name, is_pair = place.replace("/", "."), item.dtype.names == _COMPLEX.names
        if item.attrs.get("MATLAB_class") in (b"char", "char"):
            if item.size <= _LONGEST_TEXT:
                settings[name] = item[()].astype("<u2").tobytes().decode("utf-16-le", "replace")
        elif item.size == 1 and item.dtype.kind in "iuf":
            settings[name] = item[()].item()
        elif (is_pair or item.dtype.kind in "biufc") and (shape := sides(item.shape)):
            variables.append(_streamed(name, item, *shape, reading))

    reading.resources.enter_context(h5py.File(path, "r")).visititems(visit)
    return variables, settings


def _streamed(
    name: str, dataset: Any, count: int, length: int, is_tall: bool, reading: Reading
) -> Variable:
    axis = max(axis for axis, size in enumerate(dataset.shape) if size == length)

    def blocks(size: int) -> Iterator[Array]:
        for first in range(0, length, size):
            with reading.parsing("a MATLAB file"):
                part = dataset[(slice(None),) * axis + (slice(first, first + size),)]
            part = part["real"] + 1j * part["imag"] if part.dtype.names else part
            yield part.reshape(-1, count).T if is_tall else part.reshape(count, -1)

    stored = dataset.dtype["real"] if dataset.dtype.names else dataset.dtype
    return Variable(name, length, stored, blocks)


def write(file: IO[bytes], heading: Heading) -> contextlib.AbstractContextManager[Put]:
    savemat = need("scipy.io").savemat

    def save(samples: Array) -> None:
        others = {name: np.transpose(value) for name, value in heading.variables.items()}
        savemat(file, {heading.variable: samples, **others}, oned_as="column")

    return collecting(heading, save, "give --format mat73")


@contextlib.contextmanager
def write_hdf5(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    """MATLAB reverses the axes, so it sees a column for each polarisation."""
    with need("h5py").File(file, "w", userblock_size=_USER_BLOCK) as root:
        for name, value in heading.variables.items():
            if isinstance(value, str):
                text = np.frombuffer(value.encode("utf-16-le"), "<u2")
                _classed(root.create_dataset(name, data=text[:, None]), "char")
                root[name].attrs["MATLAB_int_decode"] = np.int32(2)
            else:
                array = np.atleast_2d(value)
                kind = {"float64": "double", "float32": "single"}.get(array.dtype.name)
                _classed(root.create_dataset(name, data=array), kind or array.dtype.name)
        rows = heading.polarisations
        samples = root.create_dataset(
            heading.variable,
            (rows, 0),
            _COMPLEX,
            maxshape=(rows, None),
            chunks=(1, CHUNK_SAMPLES // 4),
        )
        _classed(samples, "single")

        def put(values: Array) -> None:
            samples.resize(samples.shape[1] + len(values), axis=1)
            samples[:, -len(values) :] = np.ascontiguousarray(as_complex(values).T).view(_COMPLEX)

        yield put
    file.seek(0)
    file.write(_BANNER.ljust(116) + bytes(8) + b"\x00\x02IM")


def _classed(dataset: Any, matlab_class: str) -> None:
    dataset.attrs["MATLAB_class"] = np.bytes_(matlab_class)
