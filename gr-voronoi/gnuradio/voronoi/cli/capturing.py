"""The options of the commands that read or write samples."""

from __future__ import annotations

import argparse
import contextlib
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..support.overwrite_guard import claim_standard_output

if TYPE_CHECKING:
    from ..files.captures import CaptureReader, CaptureWriter

PLACES = "a file, - for a pipe, or a ZeroMQ address such as tcp://127.0.0.1:5555"
STANDARD_OUTPUT = ("-", "/dev/stdout")
_FORMATS = (
    "sigmf, cf32, ci16, ci8, cu8, sc16q11, rf32, ri16, npy, npz, mat, mat73, wav, csv, keysight or "
    "tektronix"
)
_PATTERNS = "push-pull (default), pub-sub or req-rep"


def hertz(text: str) -> float:
    """A rate or frequency, also with a prefix and a unit.

    >>> hertz("80e9"), hertz("28 GBd"), hertz("2.5M")
    (80000000000.0, 28000000000.0, 2500000.0)
    """
    found = re.fullmatch(r"(.*?)\s*([kMGT]?)(?i:hz|bd|baud|sa?/s|sps)?", text.strip())
    assert found
    return float(f"{float(found[1]) * 1e3 ** ' kMGT'.index(found[2] or ' '):.15g}")


def add_file_input(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("capture")
    group.add_argument("--format", help=f"{_FORMATS}, if the name does not show it")
    group.add_argument(
        "--channels",
        metavar="LIST",
        help="columns or variables, by name or position: I and Q, or a complex one, for each "
        "polarisation, as in CH1,CH2,CH3,CH4",
    )
    group.add_argument(
        "--polarisations", type=int, metavar="N", help="how many raw samples interleave: 1 or 2"
    )
    group.add_argument("--salvage", action="store_true", help="read what a damaged file holds")
    return group


def add_input(parser: argparse.ArgumentParser) -> None:
    group = add_file_input(parser)
    group.add_argument("--zmq", default="push-pull", metavar="PATTERN", help=_PATTERNS)
    group.add_argument(
        "--timeout", type=float, metavar="S", help="end a ZeroMQ stream after this much silence"
    )


def add_output(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--format", help=f"{_FORMATS}, if the name does not show it")
    group.add_argument(
        "--sample-type", metavar="TYPE", help="in SigMF or WAV: cf32 (default), ci16, ci8 or cu8"
    )
    group.add_argument("--zmq", default="push-pull", metavar="PATTERN", help=_PATTERNS)
    group.add_argument(
        "--zmq-tags", action="store_true", help="for a gr-zeromq source that has Pass Tags on"
    )
    group.add_argument(
        "--timeout", type=float, metavar="S", help="give up if no ZeroMQ reader takes anything"
    )


@contextlib.contextmanager
def open_input(
    path: str,
    arguments: argparse.Namespace,
    *,
    sample_rate: float | None = None,
    may_be_real: bool = False,
    channels: str | None = None,
) -> Iterator[CaptureReader]:
    """The capture, by the options of `add_input`. It needs I and Q, unless it `may_be_real`."""
    from ..files.captures import open_capture

    with open_capture(
        path,
        format=arguments.format,
        channels=channels or arguments.channels,
        polarisations=arguments.polarisations,
        sample_rate=sample_rate,
        salvage=arguments.salvage,
        pattern=arguments.zmq,
        timeout=arguments.timeout,
        may_be_real=may_be_real,
    ) as reader:
        if reader.is_real and not may_be_real:
            raise ValueError(
                f"{reader.name}: {reader.channels[0]} is one real channel, but both I and Q are "
                "needed; name them with --channels, or save complex samples"
            )
        yield reader


def open_output(
    path: str, arguments: argparse.Namespace, **contents: Any
) -> contextlib.AbstractContextManager[CaptureWriter]:
    """A writer, by the options of `add_output`. `contents` go to `write_capture`."""
    from ..files.captures import write_capture
    from ..files.captures.formats import format_of
    from ..files.captures.recordings import ARCHIVES, pair
    from ..files.captures.writer import is_stream
    from ..support.atomic import checked_target

    if path in STANDARD_OUTPUT:
        claim_standard_output()
    elif not is_stream(path):
        target = checked_target(path)
        if format_of(path, arguments.format) == "sigmf" and not path.lower().endswith(ARCHIVES):
            for half in pair(target):
                checked_target(half)
    is_sound = (
        contents.get("is_real") and format_of(path, arguments.format, is_stream=True) == "wav"
    )
    return write_capture(
        path,
        format=arguments.format,
        # Every player takes 16 bits.
        sample_type=arguments.sample_type or ("ci16" if is_sound else None),
        pattern=arguments.zmq,
        tags=arguments.zmq_tags,
        timeout=arguments.timeout,
        **contents,
    )
