"""Writing a file so that a kill leaves the old one or the new one, and never half of it."""

from __future__ import annotations

import contextlib
import os
import secrets
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from ..support.names import listed


def checked_target(path: str | os.PathLike[str], endings: Sequence[str] = ()) -> Path:
    """A path that can be written, checked before any long work starts."""
    target = Path(os.path.expanduser(path))
    if endings and target.suffix.lower() not in endings:
        raise ValueError(f"{target}: the name must end in {listed(endings, 'or')}")
    if target.is_dir() or not target.parent.is_dir() or not os.access(target.parent, os.W_OK):
        raise ValueError(
            f"cannot write {target}; name a file in a folder that exists and can be written"
        )
    return target


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A new file, which takes the place of `path` if the block ends without an exception."""
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)
