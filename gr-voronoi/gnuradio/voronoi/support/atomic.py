"""Writing a file so that a kill leaves the old one or the new one, and never half of it."""

from __future__ import annotations

import contextlib
import hashlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from .names import listed
from .overwrite_guard import claim_output

if sys.platform != "win32":
    import fcntl


def checked_target(path: str | os.PathLike[str], endings: Sequence[str] = ()) -> Path:
    """A path that can be written, checked before any long work starts.

    Within a command it is also no input, and no other output.
    """
    target = Path(os.path.expanduser(path))
    if endings and target.suffix.lower() not in endings:
        raise ValueError(f"{target}: the name must end in {listed(endings, 'or')}")
    folder = folder_of(target)
    if target.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(
            f"cannot write {target}; name a file in a folder that exists and can be written"
        )
    claim_output(target, purpose=tuple(endings))
    return target


def folder_of(path: Path) -> Path:
    """Where the file lies, or will lie, at the end of any symbolic links."""
    return Path(os.path.realpath(path)).parent


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A new file, which takes the place of `path` if the block ends without an exception.

    It has the old one's mode. A symbolic link stays, and its target is replaced.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise ValueError(f"{path} is a folder, pipe or device; name a file")
    prefix = f".{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16]}"
    _remove_abandoned(target.parent.glob(f"{prefix}.*.partial"))
    partial = target.with_name(f"{prefix}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("x+b") as file:
            with contextlib.suppress(OSError):  # Some network file systems have no locks.
                _lock(file)
            if target.exists():
                _copy_permissions(target, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        if error.errno and not error.filename:  # A failed write names no file.
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def _lock(file: IO[bytes]) -> None:
    """Until it is closed or its process dies. Windows protects an open file by itself."""
    if sys.platform != "win32":
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove_abandoned(partials: Iterator[Path]) -> None:
    """Those that a killed writer left. A living one holds the lock on its own."""
    for partial in partials:
        with contextlib.suppress(OSError):
            with partial.open("r+b") as file:
                _lock(file)
            partial.unlink()


def _copy_permissions(old: Path, new: Path) -> None:
    """As far as they can be: only root gives a file away, and FAT has neither owners nor modes."""
    if hasattr(os, "chown"):
        with contextlib.suppress(OSError):
            os.chown(new, old.stat().st_uid, old.stat().st_gid)
    with contextlib.suppress(OSError):
        shutil.copymode(old, new)


def write_atomically(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)
