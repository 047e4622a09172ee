"""What each format hands to the reader, and what the writer hands to each format."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import logging
import math
import numbers
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ...support.arrays import Array
from .channel import Channel

# Of what we store beside the samples. Keys may be added without raising it.
METADATA_VERSION = 1
METADATA_NAME = "voronoi"
CHUNK_SAMPLES = 2**16
MOST_CHANNELS = 64

_log = logging.getLogger(__name__)
# Each item has a vector for each channel.
Blocks = Iterator[Sequence[Array]]


@dataclasses.dataclass
class Source:
    """An open capture.

    Attributes:
        blocks: takes indices of channels, and yields their values as stored.
        settings: what the file states, under its own names.
        metadata: what the user is shown, if not the settings.
        is_sound: whether it is a sound file, whose two channels need not be I and Q.
    """

    channels: list[Channel]
    blocks: Callable[[Sequence[int]], Blocks]
    settings: dict[str, Any] = dataclasses.field(default_factory=dict)
    metadata: dict[str, Any] | None = None
    is_sound: bool = False


@dataclasses.dataclass
class ReadState:
    """One reading of a capture: its name in messages, what it holds open and what was amiss."""

    name: str
    salvage: bool
    resources: contextlib.ExitStack = dataclasses.field(default_factory=contextlib.ExitStack)
    warnings: list[str] = dataclasses.field(default_factory=list)
    patience_s: float = float("inf")
    if_unreadable: str = "copy it again, or name its format with --format"

    def error(self, message: str) -> ValueError:
        return ValueError(f"{self.name}: {message}")

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.name}: {message}")
        _log.warning("%s", self.warnings[-1])

    def damaged(self, message: str) -> None:
        """For damage that leaves samples worth reading."""
        if not self.salvage:
            raise self.error(f"{message}; copy it again, or read what is there with --salvage")
        self.warn(message)

    @contextlib.contextmanager
    def parsing(self, kind: str | None) -> Iterator[None]:
        """Libraries answer a broken file with errors of every type. Raw samples have no `kind`."""
        try:
            yield
        except Exception as error:
            is_clear = isinstance(error, (ImportError, InterruptedError)) or kind is None
            if is_clear or str(error).startswith(self.name):
                raise
            if isinstance(error, MemoryError):
                raise self.error("it does not fit in memory; save it as SigMF") from None
            raise self.error(
                f"it is cut short, damaged or not {kind} ({error or type(error).__name__}); "
                f"{self.if_unreadable}"
            ) from error

    def unpacked(self, stored: Any) -> dict[str, Any]:
        """Our metadata, from its JSON text or dictionary."""
        with self.parsing("a file with our metadata"):
            fields = dict(json.loads(stored) if isinstance(stored, (str, bytes)) else stored)
            if float(fields.pop("format_version")) > METADATA_VERSION:
                raise self.error("a later version of gr-voronoi wrote it; upgrade this one")
        return fields


def checked_rate(rate: float | None) -> float | None:
    if rate is not None and not (isinstance(rate, numbers.Real) and 0 < rate < math.inf):
        raise ValueError(f"the sample rate must be a positive number of Hz, not {rate!r}")
    return None if rate is None else float(rate)


@dataclasses.dataclass(frozen=True)
class Heading:
    """All that a writer knows before the first sample.

    Attributes:
        sample_type: how the values handed to the format are stored: cf32, ci16, ci8 and so on.
        variable: the samples' name, in formats that hold several arrays.
        extras: further strings, or arrays with a row for each polarisation, for those formats.
    """

    polarisations: int
    sample_rate: float | None
    metadata: dict[str, Any]
    sample_type: str
    variable: str
    extras: dict[str, Any]
    path: Path | None  # None for a stream.
    is_real: bool = False  # Only I is stored.

    @property
    def packed(self) -> str:
        """Our metadata as one line of ASCII."""
        return json.dumps({"format_version": METADATA_VERSION, **self.metadata}, allow_nan=False)

    @property
    def variables(self) -> dict[str, Any]:
        rate = {} if self.sample_rate is None else {"sample_rate": self.sample_rate}
        return {**self.extras, **rate, METADATA_NAME: self.packed}


# Takes a contiguous (samples, polarisations, 2) array of I and Q, already in the sample type.
Put = Callable[[Array], object]
