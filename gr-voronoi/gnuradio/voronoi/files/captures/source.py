"""What each format hands to the reader, and what the writer hands to each format."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import logging
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ...support.arrays import Array

# Of what we store beside the samples. Keys may be added without raising it.
METADATA_VERSION = 1
METADATA_NAME = "voronoi"
CHUNK_SAMPLES = 2**16
MOST_CHANNELS = 64

_log = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class Channel:
    """One real or complex sequence in a file.

    Attributes:
        variable: the array that it is a row or column of, where a file has several.
        is_signal: False for times, indices and bits, which are read only when asked for.
    """

    name: str
    is_complex: bool
    length: int | None = None
    variable: str = ""
    is_signal: bool = True


@dataclasses.dataclass(frozen=True)
class Source:
    """An open capture. `blocks` takes indices of channels and yields a vector for each."""

    channels: list[Channel]
    blocks: Callable[[Sequence[int]], Iterator[Sequence[Array]]]
    sample_rate: float | None = None
    metadata: dict[str, Any] = dataclasses.field(default_factory=dict)


@dataclasses.dataclass
class Reading:
    """One reading of a capture: its name in messages, what it holds open and what was amiss."""

    name: str
    salvage: bool
    resources: contextlib.ExitStack = dataclasses.field(default_factory=contextlib.ExitStack)
    warnings: list[str] = dataclasses.field(default_factory=list)
    patience_s: float = float("inf")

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

    def cut_short(self, found: int, promised: int) -> None:
        self.damaged(f"the file is cut short, after {found} of its {promised} samples")

    @contextlib.contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Libraries answer a broken file with errors of every type."""
        try:
            yield
        except Exception as error:
            if isinstance(error, ImportError) or str(error).startswith(f"{self.name}: "):
                raise
            if isinstance(error, MemoryError):
                raise self.error("it does not fit in memory; save it as SigMF") from None
            raise self.error(
                f"it is cut short, damaged or not {kind} ({error or type(error).__name__}); "
                "copy it again, or name its format with --format"
            ) from error

    def unpacked(self, stored: Any) -> dict[str, Any]:
        """Our metadata, from its JSON text or dictionary."""
        with self.parsing("a file with our metadata"):
            fields = dict(json.loads(stored) if isinstance(stored, (str, bytes)) else stored)
            if float(fields.pop("format_version")) > METADATA_VERSION:
                raise self.error("a later version of gr-voronoi wrote it; upgrade this one")
        return fields


@dataclasses.dataclass(frozen=True)
class Heading:
    """All that a writer knows before the first sample.

    Attributes:
        sample_type: how the values handed to the format are stored: cf32, ci16, ci8 or cu8.
        variable: the samples' name, in formats that hold several arrays.
        extras: further strings, or arrays with a row for each polarisation, for those formats.
    """

    polarisations: int
    sample_rate: float | None
    metadata: dict[str, Any]
    sample_type: str
    variable: str
    extras: dict[str, Any]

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
