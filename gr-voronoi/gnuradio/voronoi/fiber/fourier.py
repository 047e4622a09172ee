"""Repeated Fourier transforms between two fixed buffers, by pyFFTW with saved plans."""

from __future__ import annotations

import contextlib
import logging
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from ..support.arrays import Symbols
from ..support.atomic import write_atomically
from ..support.optional import need

_log = logging.getLogger(__name__)

# Measuring a plan costs as much as some thousand transforms, and makes each up to 3 times faster.
_FEWEST_USES_TO_MEASURE = 200
_SLOW_TO_MEASURE = 2**17
_planning = threading.Lock()


class Transforms:
    """Neither direction scales its result, and each may overwrite its input.

    Attributes:
        time, spectrum: (rows, length) buffers.
        forward, inverse: a function for each row. Different rows may run in different threads.
    """

    def __init__(self, rows: int, length: int, uses: int) -> None:
        self.time = _aligned(rows, length)
        self.spectrum = _aligned(rows, length)
        plans = [_planned(time, spectrum, uses) for time, spectrum in zip(self.time, self.spectrum)]
        self.forward: list[Callable[[], None]] = [forward for forward, _ in plans]
        self.inverse: list[Callable[[], None]] = [inverse for _, inverse in plans]


def _aligned(rows: int, length: int) -> Symbols:
    """Every row starts on a cache line, so that one plan suits them all."""
    pitch = -(-length // 8) * 8
    return need("pyfftw").zeros_aligned((rows, pitch), np.complex64, n=64)[:, :length]


def _wisdom_path() -> Path:
    """FFTW's own format, which names its version. It ignores a file that it cannot read."""
    folder = platformdirs.user_cache_path("gr-voronoi", appauthor=False)
    return folder / f"fftw-{need('pyfftw').__version__}.wisdom"


def _planned(time: Symbols, spectrum: Symbols, uses: int) -> list[Any]:
    pyfftw, path = need("pyfftw"), _wisdom_path()

    def plans(*flags: str) -> list[Any]:
        ways = ((time, spectrum, "FFTW_FORWARD"), (spectrum, time, "FFTW_BACKWARD"))
        return [
            pyfftw.FFTW(source, target, direction=way, flags=(*flags, "FFTW_DESTROY_INPUT")).execute
            for source, target, way in ways
        ]

    with _planning:
        with contextlib.suppress(OSError):  # Each time, as other processes add to it.
            pyfftw.import_wisdom((b"", path.read_bytes(), b""))
        with contextlib.suppress(RuntimeError):
            return plans("FFTW_MEASURE", "FFTW_WISDOM_ONLY")
        if uses < _FEWEST_USES_TO_MEASURE:
            return plans("FFTW_ESTIMATE")
        if len(time) >= _SLOW_TO_MEASURE:
            _log.warning("planning FFTs of %d samples; this happens once", len(time))
        measured = plans("FFTW_MEASURE")
        with contextlib.suppress(OSError):  # Then the next process measures again.
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, pyfftw.export_wisdom()[1])
        return measured
