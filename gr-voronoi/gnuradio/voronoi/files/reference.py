"""The symbols that a lab sends, with their bits and the scheme's name.

What the format of the symbols cannot hold goes into files beside them.
"""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..support.arrays import Bits
from ..support.atomic import checked_target, replacing
from ..support.overwrite_guard import files_guarded
from ..support.text import read_text
from .captures import Capture, open_capture, read_capture
from .captures.raw import SAMPLE_TYPES
from .captures.source import METADATA_VERSION, ReadState
from .captures.writer import WITH_METADATA, WITH_VARIABLES, is_stream

_BITS, _NOTES = ".bits", ".json"


@contextlib.contextmanager
def companions(
    path: str, kind: str, bits: Bits | None, notes: dict[str, Any]
) -> Iterator[list[str]]:
    """The files beside `path`, and their names. They appear if the block ends well."""
    contents = {} if bits is None or kind in WITH_VARIABLES else {_BITS: bits.tobytes()}
    if kind not in WITH_METADATA:
        fields = {"format_version": METADATA_VERSION, **notes, "format": kind}
        contents[_NOTES] = json.dumps(fields, indent=1).encode() + b"\n"
    if is_stream(path):
        contents = {}
    else:
        checked_target(path)
    with contextlib.ExitStack() as stack:
        for ending, data in contents.items():
            stack.enter_context(replacing(checked_target(path + ending))).write(data)
        yield [path + ending for ending in contents]


def has_waveform_notes(path: str) -> bool:
    """Whether tx has left notes beside it."""
    with contextlib.suppress(OSError), Path(path + _NOTES).expanduser().open("rb") as file:
        return b'"frame_format"' in file.read(64)
    return False


def is_waveform(path: str) -> bool:
    """Whether its metadata show that tx wrote it."""
    with (
        files_guarded(),
        contextlib.suppress(ValueError),
        open_capture(path, may_be_real=True) as file,
    ):
        if "frame_format" in file.metadata:
            return True
    return has_waveform_notes(path)


def read_reference(
    path: str, polarisations: int | None, command: str = "encode"
) -> tuple[Capture, dict[str, Any]]:
    """The symbols and their notes. `polarisations` serves for raw symbols with no notes."""
    beside, notes = Path(path + _NOTES).expanduser(), {}
    if beside.is_file():
        text = read_text(beside, "notes of the reference", 2**20)
        notes = ReadState(str(beside), salvage=False).unpacked(text)
    is_raw = (notes.get("format") or path.rpartition(".")[2].lower()) in SAMPLE_TYPES
    try:
        capture = read_capture(
            path,
            format=notes.get("format"),
            polarisations=notes.get("polarisations", polarisations if is_raw else None),
        )
    except ValueError as error:  # Its advice names options that apply to the capture.
        cause = str(error).partition("; ")[0]
        raise ValueError(f"{cause}; the reference must be a file that {command} wrote") from None
    return capture, {**notes, **capture.metadata}
