"""The names of the formats, and how a file shows its own."""

from __future__ import annotations

import re

from ...support.names import listed, one_of
from .raw import SAMPLE_TYPES
from .recordings import ARCHIVES, DATA, META

ENDINGS = {
    "sigmf": (META, DATA, *ARCHIVES),
    "cf32": (".cf32", ".fc32", ".cfile"),
    "ci16": (".ci16", ".cs16", ".sc16"),
    "ci8": (".ci8", ".cs8", ".sc8"),
    "cu8": (".cu8",),
    "npy": (".npy",),
    "npz": (".npz",),
    "mat": (".mat",),
    "mat73": (),
    "wav": (".wav",),
    "csv": (".csv", ".tsv", ".txt"),
}
FORMATS = tuple(ENDINGS)
_SIGNATURES = {
    "npy": rb"\x93NUMPY",
    "mat": rb"MATLAB \d|\x89HDF\r\n",
    "wav": rb"(RIFF|RF64)....WAVE",
    "sigmf": rb".{257}ustar",
}


def format_of(name: str, given: str | None, start: bytes = b"", *, is_stream: bool = False) -> str:
    """The format given, or else the one that the first bytes or the name show.

    A stream that shows none is in GNU Radio's own, cf32.
    """
    if given is not None:
        return one_of("format", given, FORMATS)
    named = next((kind for kind in FORMATS if name.lower().endswith(ENDINGS[kind])), None)
    if not name.lower().endswith(DATA):
        for kind, signature in _SIGNATURES.items():
            if re.match(signature, start, re.DOTALL):
                return kind
    if named or is_stream:
        return named or "cf32"
    raise ValueError(
        f"{name}: its name does not show its format; give --format {listed(FORMATS, 'or')}"
    )


def sample_type_of(kind: str, given: str | None) -> str:
    """How a writer of this format stores samples."""
    others = {"sigmf": tuple(SAMPLE_TYPES), "wav": ("cf32", "ci16", "cu8")}
    allowed = (kind,) if kind in SAMPLE_TYPES else others.get(kind, ("cf32",))
    wanted = allowed[0] if given is None else one_of("sample type", given, tuple(SAMPLE_TYPES))
    if wanted not in allowed:
        raise ValueError(f"the format {kind} takes --sample-type {listed(allowed, 'or')}")
    return wanted


def check_streamable(kind: str) -> None:
    if kind not in SAMPLE_TYPES:
        raise ValueError(f"ZeroMQ carries raw samples; give --format {listed(SAMPLE_TYPES, 'or')}")
