"""What arbitrary waveform generators import: floats within ±1, and a channel for each I and Q.

Keysight's layout is from the user's guides of the M8190A, M8194A and M8195A, and Tektronix's from
users' scripts for the AWG70000. No instrument has loaded ours.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ...support.arrays import Array
from .matlab import version_73
from .source import Heading, Put

AWG_FORMATS = ("keysight", "tektronix")
CHANNEL_NAMES = {1: ("I", "Q"), 2: ("XI", "XQ", "YI", "YQ")}


def _rate(heading: Heading) -> float:
    if heading.sample_rate is None:
        raise ValueError("a generator's file holds its sample rate; give --sample-rate")
    return heading.sample_rate


def _columns(values: Array) -> Array:
    if not (abs(values) <= 1).all():
        raise ValueError("a generator takes values within ±1; make the waveform with tx")
    return values.reshape(len(values), -1)


@contextlib.contextmanager
def write_keysight(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    names = ", ".join(f"Y{number + 1}" for number in range(2 * heading.polarisations))
    file.write(f"SampleRate = {_rate(heading) / 1e9:.15g} GHz\r\n{names}\r\n".encode())
    yield lambda values: np.savetxt(file, _columns(values), "%.8f", ",", "\r\n")


@contextlib.contextmanager
def write_tektronix(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    stem = heading.path.stem if heading.path else "waveform"
    variables: dict[str, Any] = {}
    for number, name in enumerate(CHANNEL_NAMES[heading.polarisations], 1):
        variables[f"Waveform_Name_{number}"] = f"{stem}_{name}"
        variables[f"Waveform_Sampling_Rate_{number}"] = _rate(heading)

    def put(values: Array) -> None:
        for number, column in enumerate(_columns(values).T, 1):
            append(f"Waveform_Data_{number}", column[None].astype(np.float64))

    with version_73(file, variables) as append:
        yield put
