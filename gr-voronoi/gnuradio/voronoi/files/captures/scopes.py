"""Oscilloscopes' own binary files, which the library RigolWFM parses for several makers."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...support.optional import need
from ...support.overwrite_guard import claim_input
from .source import ReadState, Source
from .variables import Variables

# As in C1Trace00000.trc, run7_ch1.wfm and tek0000CH1.isf.
_CHANNEL_IN_NAME = re.compile(r"(?i)(?:(?<=^c)|(?<=[\W_]c)|(?<=[\W_\d]ch)|(?<=^ch))[1-8](?!\d)")


class Maker(NamedTuple):
    """`parser` is the library's module, or None for files that we only name. `exports` is what
    else the instrument can save."""

    files: str
    parser: str | None
    exports: str
    has_file_per_channel: bool

    def read(self, path: Path, reading: ReadState) -> Source:
        export = f"save it on the oscilloscope as {self.exports}"
        if self.parser is None:
            raise reading.error(f"it is {self.files}, which we do not read; {export}")
        try:
            parser = need(f"RigolWFM.{self.parser}")
        except ImportError as error:
            raise ImportError(
                f"{reading.name} is {self.files}: {export}. As it is, {error}"
            ) from None
        source = Variables()
        for name, file in (
            _channel_files(path) if self.has_file_per_channel else {"": path}
        ).items():
            claim_input(file)
            try:
                header = parser.from_file(str(file)).header
            except (ValueError, EOFError, OSError) as error:
                raise reading.error(
                    f"{file.name} is not read as {self.files} ({error}); copy it again, or {export}"
                ) from error
            if (frames := getattr(header, "frame_count", 1)) > 1:
                raise reading.error(f"it holds {frames} segments of one acquisition; save one")
            traces = [pair for pair in zip(header.ch, header.channel_data) if pair[1] is not None]
            # Only Tektronix's IQ has two traces in a channel's file. Its step counts both.
            step = _unrounded(header.x_increment) * (len(traces) if self.parser == "tek" else 1)
            for channel, volts in traces:
                label = name if name and len(traces) == 1 else f"{name} {channel.name}".strip()
                source.add(label, volts)
                source.settings[f"{label}.XInc"] = step
        return source


KEYSIGHT = Maker("a Keysight .bin file", "agilent", "HDF5, MATLAB or CSV", False)
LECROY = Maker("a LeCroy .trc file", "lecroy", "ASCII or Excel text", True)
TEKTRONIX = Maker("a Tektronix .wfm file", "tek", "MATLAB or CSV", True)
TEKTRONIX_ISF = Maker("a Tektronix .isf file", "isf", "CSV", True)
RIGOL = Maker("a Rigol .bin file", None, "CSV", False)
ROHDE_SCHWARZ = Maker("a Rohde & Schwarz .bin file", None, "CSV", False)


def _channel_files(path: Path) -> dict[str, Path]:
    """It and the files beside it whose names differ only in the channel's number."""
    if not (digit := _CHANNEL_IN_NAME.search(path.name)):
        return {"": path}
    before, after = path.name[: digit.start()], path.name[digit.end() :]
    files = {f"CH{number}": path.with_name(f"{before}{number}{after}") for number in range(1, 9)}
    return {name: file for name, file in files.items() if file.is_file()}


def _unrounded(step: float) -> float:
    """LeCroy stores the step in single precision, which would make 40 GS/s 39.9999996."""
    return float(str(np.float32(step))) if float(np.float32(step)) == step else step
