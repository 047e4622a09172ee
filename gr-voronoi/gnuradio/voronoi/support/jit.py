"""The one way in which this package compiles a function."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED_SOURCES = (__file__, str(Path(__file__).with_name("simd.py")))
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and keep the machine code on disk.

    There is no fast-math, so results are the same on every CPU, and no `parallel`, which
    aborts the process under numba's fallback threading layer when two blocks run at once.
    """
    compile_ = functools.partial(numba.njit, **_OPTIONS)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(function, users_folder)
    try:
        compiled = compile_(cache=True)(function)
    except RuntimeError:  # No folder can be written.
        return cast(Function, compile_()(function))
    finally:
        numba.config.CACHE_DIR = users_folder
    with contextlib.suppress(AttributeError):  # These names are numba's own, and may change.
        compiled._cache._cache_file = _LabelledFiles(compiled._cache._cache_file)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A small step of other kernels, which Python cannot call.

    It is always inlined, and counts no references to its arrays, so it must not make or return one.
    """
    options = {"forceinline": True, "no_cpython_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


class _LabelledFiles:
    """numba's cache files, each of which also says what it was compiled for.

    numba numbers a function's files without a lock. Two processes that compile at once can take
    the same number, and one of them would then run the other's code in every later start.
    """

    def __init__(self, files: Any) -> None:
        self._files, self._stamp, self.flush = files, files._source_stamp, files.flush

    def save(self, key: Any, code: Any) -> None:
        self._files.save(key, ((key, self._stamp), code))

    def load(self, key: Any) -> Any:
        label, code = self._files.load(key) or (None, None)
        return code if label == (key, self._stamp) else None


def _cache_folder(function: Callable[..., Any], users_folder: str) -> str:
    """A folder named after the other files whose code the kernel may take in.

    numba notices edits to a kernel's own file only, and would run stale code otherwise.
    """
    imported = {
        value.py_func.__code__.co_filename
        for value in function.__globals__.values()
        if is_jitted(value) and value.py_func.__module__ != function.__module__
    }
    cache_home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    key = _digest((*_SHARED_SOURCES, *sorted(imported)))
    return os.path.join(
        users_folder or cache_home, "gr-voronoi", f"numba-{numba.__version__}-{key}"
    )


@functools.cache
def _digest(paths: tuple[str, ...]) -> str:
    return hashlib.sha256(b"".join(Path(path).read_bytes() for path in paths)).hexdigest()[:12]
