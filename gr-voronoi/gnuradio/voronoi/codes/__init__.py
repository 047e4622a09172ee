"""LDPC codes by name or from a file, the interleaver and the scrambler."""

from __future__ import annotations

import functools
import logging
import os
import re
from pathlib import Path

from ..support.names import listed, squeezed
from .alist import read_alist
from .dvbs2 import Dvbs2Code, tables
from .ldpc import LdpcCode
from .sparse_code import sparse_code
from .trimmed import TrimmedCode

__all__ = ["LdpcCode", "ldpc_code", "standard_names"]

_log = logging.getLogger(__name__)


def standard_names(length: int | None = None, *, with_s2x: bool = True) -> list[str]:
    """The names of the built-in codes, or of those with codewords of this length."""
    return [name for name, (n, _) in tables(with_s2x=with_s2x).items() if length in (None, n)]


def ldpc_code(name: str | os.PathLike[str] | LdpcCode) -> LdpcCode:
    """A DVB-S2 or DVB-S2X code by its name, or the code in an alist file.

    Names are the standards', never reduced: "2/3" and "20/30" are different codes of 64800 bits.
    "1/3medium" has 32400 bits, and "2/3short" 16200. "2/9-s3000-p600" is 2/9 shortened by 3000
    information bits, with 600 parity bits punctured.

    >>> code = ldpc_code("2/3")
    >>> code.n, code.k
    (64800, 43200)
    """
    if isinstance(name, LdpcCode):
        return name
    if not isinstance(name, os.PathLike):
        key = squeezed(name, "code")
        if key in tables():
            return _standard_code(key)
        cut = re.fullmatch(r"(.*?)(?:-s([0-9]{1,9}))?(?:-p([0-9]{1,9}))?", key)
        if cut and cut[1] in tables():
            return _trimmed_code(cut[1], int(cut[2] or 0), int(cut[3] or 0))
        if re.fullmatch(r"[0-9.]*(/[0-9]+[a-z]*([-0-9][-sp0-9]*)?)?", key) and not os.path.isfile(
            name
        ):
            normal = standard_names(64800, with_s2x=False)
            added = [code for code in tables() if code not in tables(with_s2x=False)]
            raise ValueError(
                f"unknown code {name!r}; DVB-S2 has {listed(normal)}, and all but the last also "
                f"in short form, as in 2/3short. DVB-S2X adds {listed(added)}. "
                "Shorten or puncture one as in 2/9-s3000-p600. Or give the path of an alist file"
            )
    path = Path(os.path.expanduser(name))
    try:
        status = path.stat()
    except OSError as error:
        raise ValueError(
            f"cannot read the alist file {path}: {error.strerror}; "
            "check the path, or name a DVB-S2 code such as 2/3"
        ) from None
    return _file_code(path, (status.st_dev, status.st_ino, status.st_size, status.st_ctime_ns))


@functools.cache
def _standard_code(name: str) -> LdpcCode:
    return Dvbs2Code(name)


@functools.lru_cache(maxsize=16)
def _trimmed_code(name: str, shortened: int, punctured: int) -> LdpcCode:
    mother = _standard_code(name)
    return TrimmedCode(mother, shortened, punctured) if shortened or punctured else mother


@functools.lru_cache(maxsize=8)
def _file_code(path: Path, version: tuple[int, ...]) -> LdpcCode:
    """`version` only keeps the cache from answering for a file that has changed."""
    checks, is_transposed = read_alist(path)
    code = sparse_code(str(path), checks)
    # Only with redundant checks could the matrix also be a code as it stands.
    if is_transposed and code.n - code.k < len(checks.starts) - 1:
        _log.warning(
            "%s: read as transposed, giving n = %d and k = %d. If it is instead a shorter code "
            "with more checks than bits, remove redundant checks until there are fewer",
            *(path, code.n, code.k),
        )
    return code
