"""Writing a file so that a kill leaves the old one or the new one, and never half of it."""

from __future__ import annotations

import os
import secrets
from collections.abc import Sequence
from pathlib import Path

from ..support.names import listed


def checked_target(path: str | os.PathLike[str], endings: Sequence[str]) -> Path:
    """A path that can be written, checked before any long work starts."""
    target = Path(os.path.expanduser(path))
    if target.suffix.lower() not in endings:
        raise ValueError(f"{target}: the name must end in {listed(endings, 'or')}")
    if target.is_dir() or not target.parent.is_dir() or not os.access(target.parent, os.W_OK):
        raise ValueError(
            f"cannot write {target}; name a file in a folder that exists and can be written"
        )
    return target


def write_atomically(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
