"""The one check that no output of a command is among its inputs, or another of its outputs.

Each reader claims the files that it opens, since a name can lead to more of them: a SigMF pair, a
code or lattice in a scheme's name. Outputs are claimed by `checked_target`. Whichever comes second
is refused, and nothing is lost by then, because outputs take their place only at the end.
"""

from __future__ import annotations

import contextlib
import dataclasses
import os
import stat
import sys
from collections.abc import Hashable, Iterator
from typing import IO


@dataclasses.dataclass
class _Claims:
    """By each file's identity: an input's name, and an output's name and purpose."""

    inputs: dict[Hashable, str] = dataclasses.field(default_factory=dict)
    outputs: dict[Hashable, tuple[str, Hashable]] = dataclasses.field(default_factory=dict)


_claims: _Claims | None = None


@contextlib.contextmanager
def files_guarded() -> Iterator[None]:
    """Around one command. Outside it nothing is checked, and a nested one starts afresh."""
    global _claims
    outer, _claims = _claims, _Claims()
    try:
        yield
    finally:
        _claims = outer


def claim_output(path: str | os.PathLike[str], purpose: Hashable = None) -> None:
    """The same name may be claimed again for the same purpose."""
    name = os.fspath(path)
    _add_output(_identity(name) if os.path.exists(name) else os.path.realpath(name), name, purpose)


def claim_input(path: str | os.PathLike[str]) -> None:
    _add_input(_identity(os.fspath(path)), os.fspath(path))


def claim_standard_input() -> None:
    """The shell may have opened a file for it."""
    _add_input(_stream_identity(sys.stdin), "standard input")


def claim_standard_output() -> None:
    _add_output(_stream_identity(sys.stdout), "standard output", None)


def _identity(file: str | int) -> Hashable:
    """The same by every name and link. None for what is no file: a pipe or device loses nothing."""
    try:
        status = os.stat(file)
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _stream_identity(stream: IO[str]) -> Hashable:
    try:
        return _identity(stream.fileno())
    except OSError:  # Something in memory stands in for it.
        return None


def _add_input(identity: Hashable, name: str) -> None:
    if _claims and identity:
        if identity in _claims.outputs:
            raise _would_be_lost(name, _claims.outputs[identity][0])
        _claims.inputs[identity] = name


def _add_output(identity: Hashable, name: str, purpose: Hashable) -> None:
    if _claims and identity:
        if identity in _claims.inputs:
            raise _would_be_lost(_claims.inputs[identity], name)
        first = _claims.outputs.setdefault(identity, (name, purpose))
        if first != (name, purpose):
            raise ValueError(f"{name} would overwrite the output {first[0]}; give it another name")


def _would_be_lost(input_name: str, output_name: str) -> ValueError:
    alias = "" if input_name == output_name else f", as {input_name}"
    return ValueError(
        f"{output_name} is the input too{alias}, and would be lost; name another output"
    )
