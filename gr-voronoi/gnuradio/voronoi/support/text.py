"""Reading a text file however it was saved."""

from __future__ import annotations

import codecs
import contextlib
import contextvars
from collections.abc import Iterator
from pathlib import Path

_is_forbidden = contextvars.ContextVar("files are forbidden", default=False)


@contextlib.contextmanager
def files_forbidden() -> Iterator[None]:
    """For names that come from a stranger: within this, `read_text` opens nothing."""
    token = _is_forbidden.set(True)
    try:
        yield
    finally:
        _is_forbidden.reset(token)


def read_text(path: Path, what: str, largest: int) -> str:
    """The text of a file of at most `largest` bytes, in UTF-8, UTF-16 or a one-byte encoding."""
    if _is_forbidden.get():
        raise ValueError(f"the {what} {path} is not opened for a name that was received")
    try:
        with path.open("rb") as file:
            data = file.read(largest + 1)
    except OSError as error:
        raise ValueError(
            f"cannot read the {what} {path}: {error.strerror}; check the path"
        ) from None
    if len(data) > largest:
        raise ValueError(f"{path} is too large: the {what} may have {largest >> 20} MiB")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data:
        raise ValueError(f"{path} is not a text file; if it is compressed, unpack it first")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
