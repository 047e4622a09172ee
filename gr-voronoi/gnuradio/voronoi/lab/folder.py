"""Which files are captures."""

from __future__ import annotations

import contextlib
import glob
import os
import re
from collections.abc import Iterable

from ..files.captures.formats import FORMATS
from ..files.captures.recordings import DATA

SYMBOLS_ENDING = ".symbols.mat"
_MOST_CAPTURES = 100_000


def capture_files(names: Iterable[str], others: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Of files, folders and patterns. A folder's or pattern's leave out the `others`."""
    skipped = {os.path.realpath(os.path.expanduser(other)) for other in others}
    endings = tuple(end for each in FORMATS.values() for end in each.endings if end != DATA)
    files = []
    for name in map(os.path.expanduser, names):
        if os.path.isdir(name):
            found = glob.glob(os.path.join(glob.escape(name), "*"))
            found = [each for each in found if each.lower().endswith(endings)]
        elif os.path.exists(name) or not glob.has_magic(name):
            files.append(name)
            continue
        else:
            found = glob.glob(name)
        found = [each for each in found if os.path.realpath(each) not in skipped]
        found = [each for each in found if not each.endswith(SYMBOLS_ENDING)]
        if not found:
            raise ValueError(f"{name} holds no capture; check the path, or name the files")
        files += sorted(found, key=_natural)
    if not 0 < len(files) <= _MOST_CAPTURES:
        raise ValueError(f"give 1 to {_MOST_CAPTURES} captures, not {len(files)}")
    return list(dict.fromkeys(files))


def is_results_file(path: str | os.PathLike[str]) -> bool:
    """Whether `analyse` wrote it."""
    with contextlib.suppress(OSError), open(os.path.expanduser(path), "rb") as file:
        return file.read(8) == b"capture,"
    return False


def _natural(name: str) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
