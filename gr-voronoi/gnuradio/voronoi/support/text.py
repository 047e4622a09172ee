"""Reading a text file however it was saved."""

from __future__ import annotations

import contextlib
import contextvars
from collections.abc import Iterator
from pathlib import Path

from .overwrite_guard import claim_input

_is_forbidden = contextvars.ContextVar("files are forbidden", default=False)


@contextlib.contextmanager
def files_forbidden() -> Iterator[None]:
    """For names from a stranger: within this, `read_bytes` and `read_text` open nothing."""
    token = _is_forbidden.set(True)
    try:
        yield
    finally:
        _is_forbidden.reset(token)


def encoding_of(data: bytes) -> str:
    """That of the byte-order mark, or else UTF-8 if it fits, or else Windows-1252.

    Libraries that guess by statistics misjudge a table of numbers, and a garbled µ is a wrong unit.
    """
    from bs4 import UnicodeDammit  # It takes a tenth of a second, and most runs read no text.

    return (
        UnicodeDammit(data or b" ", user_encodings=["utf-8", "cp1252"]).original_encoding or "utf-8"
    )


def read_bytes(path: Path, what: str, largest: int) -> bytes:
    """A file of at most `largest` bytes."""
    if _is_forbidden.get():
        raise ValueError(f"the {what} {path} is not opened for a name that was received")
    claim_input(path)
    try:
        with path.open("rb") as file:
            data = file.read(largest + 1)
    except OSError as error:
        raise ValueError(
            f"cannot read the {what} {path}: {error.strerror}; check the path"
        ) from None
    if len(data) > largest:
        raise ValueError(f"{path} is too large: the {what} may have {largest >> 20} MiB")
    return data


def read_text(path: Path, what: str, largest: int) -> str:
    """The text of a file of at most `largest` bytes, in UTF-8, UTF-16 or Windows-1252."""
    data = read_bytes(path, what, largest)
    text = data.decode(encoding_of(data), "replace")
    if "\0" in text:
        raise ValueError(f"{path} is not a text file; unpack it, or save it as UTF-8")
    return text.removeprefix("\ufeff")
