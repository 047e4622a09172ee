"""The formats, and how a file shows its own."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ...support.names import listed, one_of
from . import (
    audio,
    awg,
    iq_tar,
    matlab,
    meta_sink,
    npy,
    raw,
    recordings,
    scopes,
    table,
    wav,
    zeromq,
)
from .raw import SAMPLE_TYPES
from .recordings import ARCHIVES, DATA, META
from .source import ReadState, Source


class Format(NamedTuple):
    """Raw samples have no `read`, as they are not read by their path."""

    endings: tuple[str, ...]
    read: Callable[[Path, ReadState], Source] | None = None
    write: Callable[..., Any] = raw.write
    signature: bytes = b""


FORMATS = {
    "sigmf": Format((META, DATA, *ARCHIVES), recordings.read, recordings.write, rb".{257}ustar"),
    "cf32": Format((".cf32", ".fc32", ".cfile")),
    "ci16": Format((".ci16", ".cs16", ".sc16")),
    "ci8": Format((".ci8", ".cs8", ".sc8")),
    "cu8": Format((".cu8",)),
    "sc16q11": Format((".sc16q11",)),
    "rf32": Format((".rf32",)),
    "ri16": Format((".ri16", ".s16", ".pcm")),
    "npy": Format((".npy",), npy.read, npy.write, rb"\x93NUMPY"),
    "npz": Format((".npz",), npy.read_archive, npy.write_archive),
    "mat": Format((".mat",), matlab.read, matlab.write, rb"MATLAB \d|\x89HDF\r\n"),
    "mat73": Format((), matlab.read, matlab.write_hdf5),
    "wav": Format((".wav",), wav.read, wav.write, wav.SIGNATURE),
    "csv": Format((".csv", ".tsv", ".txt"), table.read, table.write),
    "keysight": Format((), table.read, awg.write_keysight),
    "tektronix": Format((), matlab.read, awg.write_tektronix),
}
# Those before FORMATS are only read. They show themselves, so --format has no names for them.
_IQ_TAR = rb"(?=.{257}ustar)[^\0]*\.(xml|xslt|\d+ch\.\w+)\0"
READABLE = {
    "iq.tar": Format((".iq.tar",), iq_tar.read, signature=_IQ_TAR),
    "cfile": Format((), meta_sink.read, signature=meta_sink.SIGNATURE),
    "bin": Format((), scopes.KEYSIGHT.read, signature=rb"AG(01|03|10)"),
    "trc": Format((".trc",), scopes.LECROY.read, signature=rb"[ -~]{0,64}WAVEDESC\0"),
    "wfm": Format((".wfm",), scopes.TEKTRONIX.read, signature=rb"..:WFM#00\d|.?LLWFM"),
    "isf": Format((".isf",), scopes.TEKTRONIX_ISF.read, signature=rb":WFMP(RE)?:|:WFMO(UTPRE)?:"),
    "rigol": Format((), scopes.RIGOL.read, signature=rb"RG0[13]"),
    "r&s": Format((".wfm.bin",), scopes.ROHDE_SCHWARZ.read, signature=rb".{,3}<\?xml.*<Database"),
    "sound": Format(audio.ENDINGS, audio.read, signature=audio.SIGNATURE),
    **FORMATS,
}
SIGNATURE_BYTES = 264
# gqrx names a recording by its date, time, frequency and sample rate.
GQRX_NAME = re.compile(
    r"(?i)gqrx_\d{8}_\d{6}_(?P<frequency>\d+)_(?P<sample_rate>\d+)_fc[^/]*\.raw$"
)


def format_of(name: str, given: str | None, start: bytes = b"", *, is_stream: bool = False) -> str:
    """The format given, or else the one that the first bytes or the name show.

    A stream that shows none is in GNU Radio's own, cf32.
    """
    kind = given if given is None else one_of("format", given, list(FORMATS))
    if zeromq.is_address(name) and kind not in (None, *SAMPLE_TYPES):
        raise ValueError(f"ZeroMQ carries raw samples; give --format {listed(SAMPLE_TYPES, 'or')}")
    if kind or zeromq.is_address(name):
        return kind or "cf32"
    if kind := _shown_format(name, start) or ("cf32" if is_stream else None):
        return kind
    raise ValueError(
        f"{name}: its name does not show its format; give --format {listed(FORMATS, 'or')}"
    )


def _shown_format(name: str, start: bytes) -> str | None:
    known = READABLE if start else FORMATS
    named = [kind for kind, each in known.items() if name.lower().endswith(each.endings)]
    for kind, each in known.items():
        is_signed = each.signature and re.match(each.signature, start, re.DOTALL)
        if is_signed and not name.lower().endswith((DATA, ".iq.tar")):
            return kind
    return named[0] if named else "cf32" if GQRX_NAME.search(name) else None


def seems_capture(path: Path) -> bool:
    """Whether this file's name or first bytes are those of a capture."""
    with path.open("rb") as file:
        start = file.read(2**16)
    if path.suffix.lower() == ".txt":  # Prose has few digits.
        return 5 * len(re.findall(rb"\d", start)) > len(start)
    return _shown_format(path.name, start[:SIGNATURE_BYTES]) is not None


def sample_type_of(kind: str, given: str | None) -> str:
    """How a writer of this format stores samples."""
    others = {"sigmf": ("cf32", "ci16", "ci8", "cu8"), "wav": ("cf32", "ci16", "cu8")}
    allowed = (kind,) if kind in SAMPLE_TYPES else others.get(kind, ("cf32",))
    wanted = allowed[0] if given is None else one_of("sample type", given, tuple(SAMPLE_TYPES))
    if wanted not in allowed:
        raise ValueError(f"the format {kind} takes --sample-type {listed(allowed, 'or')}")
    return wanted
