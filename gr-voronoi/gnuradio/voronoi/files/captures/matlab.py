"""MATLAB's .mat files up to version 7 through scipy; 7.3 and other HDF5 files through h5py."""

from __future__ import annotations

import contextlib
import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...support.arrays import Array
from ...support.optional import need
from .source import CHUNK_SAMPLES, Heading, Put, ReadState, Source
from .variables import Variables, collecting

_HDF5 = b"\x89HDF\r\n\x1a\n"
_USER_BLOCK = 512
_BANNER = b"MATLAB 7.3 MAT-file, written by gr-voronoi. HDF5 schema 1.00 ."
_COMPLEX = np.dtype([("real", "<f4"), ("imag", "<f4")])
_CLASSES = {"float64": "double", "float32": "single"}
_LONGEST_TEXT = 2**20


def read(path: Path, reading: ReadState) -> Source:
    with path.open("rb") as file:
        start = file.read(_USER_BLOCK + len(_HDF5))
    is_hdf5 = start.startswith((_HDF5, b"MATLAB 7.3")) or start.endswith(_HDF5)
    return _read_hdf5(path, reading) if is_hdf5 else _read_old(path)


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


def _read_old(path: Path) -> Source:
    def load(**options: bool) -> Iterator[tuple[str, Array]]:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            contents = need("scipy.io").loadmat(file, **options)
        for name, value in contents.items():
            yield from () if name.startswith("__") else _leaves(name, value)

    # MATLAB stores whole doubles as small integers. scipy gives either the true type or the
    # imaginary part, so it is asked twice.
    types = {name: array.dtype for name, array in load(mat_dtype=True)}
    source = Variables()
    for name, array in load():
        source.add(name, array, types[name])
    return source


def _read_hdf5(path: Path, reading: ReadState) -> Source:
    h5py, source = need("h5py"), Variables()

    def visit(place: str, item: Any) -> None:
        if place.startswith("#") or item.attrs.get("MATLAB_empty"):
            return
        name = place.replace("/", ".")
        for key in item.attrs:
            with contextlib.suppress(OSError, TypeError):  # h5py cannot read every type.
                if not key.startswith("MATLAB_") and np.size(value := item.attrs[key]) == 1:
                    source.add(f"{name}.{key}".lstrip("."), np.asarray(value))
        # A dataset may keep its values in other files, which the user did not ask us to read.
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual or not item.size:
            return
        if item.attrs.get("MATLAB_class") not in (b"char", "char"):
            source.add(name, item, item.dtype[0] if item.dtype.names == _COMPLEX.names else None)
        elif item.size <= _LONGEST_TEXT:
            source.settings[name] = item[()].astype("<u2").tobytes().decode("utf-16-le", "replace")

    root = reading.resources.enter_context(h5py.File(path, "r"))
    visit("", root)
    root.visititems(visit)
    if "Data" in root and "Spacing" in source.settings:  # Elsewhere that word means other things.
        source.settings["sample_interval"] = source.settings.pop("Spacing")
    return source


def write(file: IO[bytes], heading: Heading) -> contextlib.AbstractContextManager[Put]:
    savemat = need("scipy.io").savemat

    def save(samples: Array) -> None:
        others = {name: np.transpose(value) for name, value in heading.variables.items()}
        savemat(file, {heading.variable: samples, **others}, oned_as="column")

    return collecting(heading, save, "give --format mat73")


class _UnfailingFile(io.RawIOBase):
    """HDF5 crashes the process after a write fails. This keeps the error from it, for `check`."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._error: BaseException | None = None

    def _tried(self, method: str, *arguments: Any) -> Any:
        try:
            return 0 if self._error else getattr(self._file, method)(*arguments)
        except (OSError, KeyboardInterrupt) as error:
            self._error = error
            return 0

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._tried("seek", offset, whence)

    def tell(self) -> int:
        return self._tried("tell")

    def truncate(self, size: int | None = None) -> int:
        return self._tried("truncate", size)

    def readinto(self, room: Any) -> int:
        return self._tried("readinto", room)

    def write(self, data: Any) -> int:
        self._tried("write", data)
        return len(data)

    def check(self) -> None:
        if self._error:
            raise self._error


Append = Callable[[str, Array], None]


@contextlib.contextmanager
def version_73(file: IO[bytes], variables: Mapping[str, Any]) -> Iterator[Append]:
    """A MAT-file with these variables, and a function that lengthens a further one by name.

    That takes (rows, n) arrays. MATLAB reverses the axes, so it sees columns.
    """
    guarded = _UnfailingFile(file)

    def label(name: str, kind: str) -> None:
        root[name].attrs["MATLAB_class"] = np.bytes_(_CLASSES.get(kind, kind))

    def append(name: str, rows: Array) -> None:
        stored = rows.view(_COMPLEX) if rows.dtype == np.complex64 else rows
        if name not in root:
            shapes = {"maxshape": (len(rows), None), "chunks": (1, CHUNK_SAMPLES // 4)}
            root.create_dataset(name, (len(rows), 0), stored.dtype, **shapes)
            label(name, rows.real.dtype.name)
        root[name].resize(root[name].shape[1] + rows.shape[1], axis=1)
        root[name][:, -rows.shape[1] :] = stored
        guarded.check()

    with need("h5py").File(guarded, "w", userblock_size=_USER_BLOCK) as root:
        for name, value in variables.items():
            if isinstance(value, str):
                root[name] = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
                root[name].attrs["MATLAB_int_decode"] = np.int32(2)
            else:
                root[name] = np.atleast_2d(value)
            label(name, "char" if isinstance(value, str) else root[name].dtype.name)
        yield append
    guarded.check()
    file.seek(0)
    file.write(_BANNER.ljust(116) + bytes(8) + b"\x00\x02IM")


@contextlib.contextmanager
def write_hdf5(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    with version_73(file, heading.variables) as append:
        yield lambda values: append(heading.variable, values.view(np.complex64)[..., 0].T)
