"""What every scheme offers."""

from __future__ import annotations

import abc
import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..codes import LdpcCode
from ..codes.ldpc import Decoded, Decoding
from ..codes.scrambler import descramble_into, scrambled
from ..constellations import Constellation
from ..constellations.detection import Detection
from ..support.arrays import Array, Bits, Symbols, as_bits, as_symbols
from ..support.threads import checked_threads, in_threads
from .recipe import Recipe

# Frames are worked on in batches of about this many symbols: few enough for the CPU's cache, and
# enough to hide the cost of Python's calls.
_BATCH_SYMBOLS = 2**17


@dataclasses.dataclass(frozen=True)
class Level:
    """One level of a scheme.

    Attributes:
        code: its LDPC code, or None if it has none.
        label_bits: its share of each point's label.
        info_bits: its share of each frame's information bits. A level with none sends the
            scrambler's sequence, which keeps the mean power at 1.
    """

    code: LdpcCode | None
    label_bits: int
    info_bits: int


@dataclasses.dataclass(frozen=True)
class FrameReport:
    """What the decoders made of a frame.

    Attributes:
        iterations, converged: for each coded level, the most that a codeword took, and whether
            all converged.
        outer_decoded: whether every codeword of the outer code did; None if there is none.
        corrected: the bits that the outer code changed.
    """

    iterations: list[int]
    converged: list[bool]
    outer_decoded: bool | None = None
    corrected: int = 0

    @property
    def has_failed(self) -> bool:
        """Whether the last decoder that the frame met gave up."""
        return not (all(self.converged) if self.outer_decoded is None else self.outer_decoded)


class Scheme(abc.ABC):
    """Turns frames of bits into symbols and back. Get one from `voronoi.scheme`.

    Attributes:
        name: the full name, with every default code spelled out.
        constellation: what it sends.
        levels: in the order in which they are decoded and in which they share out a frame's bits.
        info_bits: in one frame.
        symbols: in one frame.
    """

    def __init__(
        self, recipe: Recipe, constellation: Constellation, levels: tuple[Level, ...], points: int
    ) -> None:
        self._recipe, self.name = recipe, recipe.name
        self._inner = self  # The same without an outer code.
        self.constellation, self.levels = constellation, levels
        self.info_bits = sum(level.info_bits for level in levels)
        self.symbols = points * constellation.dimension // 2

    def __repr__(self) -> str:
        return f"<scheme {self.name}>"

    @property
    def rate(self) -> float:
        """Information bits per symbol."""
        return self.info_bits / self.symbols

    def encode(self, bits: ArrayLike) -> Symbols:
        """Flat complex64 symbols of unit power, for any whole number of frames of bits."""
        frames = as_bits(bits, self.info_bits, f"frame of {self.name}").reshape(-1, self.info_bits)
        symbols = np.empty((len(frames), self.symbols), np.complex64)
        self._encode_into(symbols, frames)
        return symbols.reshape(-1)

    def _encode_into(self, symbols: Symbols, frames: Bits) -> None:
        """`encode` for (frames, info_bits) checked bits, writing (frames, symbols)."""
        for batch in self._batches(len(frames)):
            symbols[batch] = self._encode(scrambled(frames[batch])).reshape(-1, self.symbols)

    def decode(
        self,
        y: ArrayLike,
        snr_db: float,
        *,
        llr: str = "exact",
        max_iterations: int = 50,
        algorithm: str = "fast",
        detector: str = "lattice",
        threads: int = 1,
    ) -> Bits:
        """Flat information bits, for any whole number of frames of symbols.

        Args:
            y: x + noise, with x at unit power.
            snr_db: Es/N0 per symbol. A scheme with no code does not use it.
            llr, detector: as in `Constellation.llrs`.
            max_iterations, algorithm: as in `LdpcCode.decode`.
            threads: how many frames are decoded at once. The result does not depend on it.

        The receiver of Li et al. is llr="ball", algorithm="flooding".
        """
        detection = Detection.at(snr_db, llr, detector)
        decoding = Decoding.of(max_iterations, algorithm)
        return self._receive(y, detection, decoding, checked_threads(threads))[0]

    def _receive(
        self, y: ArrayLike, detection: Detection, decoding: Decoding, threads: int = 1
    ) -> tuple[Bits, list[FrameReport]]:
        """`decode`, with a report on each frame."""
        frames = as_symbols(y, self.symbols, f"frame of {self.name}").reshape(-1, self.symbols)
        bits = np.empty((len(frames), self.info_bits), np.uint8)
        return bits.reshape(-1), self._receive_into(bits, frames, detection, decoding, threads)

    def _receive_into(
        self, bits: Bits, frames: Symbols, detection: Detection, decoding: Decoding, threads: int
    ) -> list[FrameReport]:
        """`_receive` for (frames, symbols), writing (frames, info_bits)."""

        def work(batch: slice) -> list[FrameReport]:
            return self._receive_batch(bits[batch], frames[batch], detection, decoding)

        batches = in_threads(work, len(frames), self._batch_frames, threads)
        return [report for reports in batches for report in reports]

    def _receive_batch(
        self, bits: Bits, frames: Symbols, detection: Detection, decoding: Decoding
    ) -> list[FrameReport]:
        """One thread's turn of `_receive_into`."""
        parts, outcomes = self._decode_parts(frames.reshape(-1), detection, decoding)
        descramble_into(bits, parts)
        iterations = _by_frame([level.iterations for level in outcomes], len(frames), max)
        converged = _by_frame([level.converged for level in outcomes], len(frames), all)
        return list(map(FrameReport, iterations, converged))

    def _decode_parts(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[list[Bits], list[Decoded]]:
        """`_decode`, with each frame's bits in parts that need not be joined first."""
        bits, outcomes = self._decode(symbols, detection, decoding)
        return [bits], outcomes

    def _decode_levels(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> list[Bits]:
        """For each level, its (frames, info_bits) bits as decoded, to count their errors."""
        ends = np.cumsum([level.info_bits for level in self.levels])
        return np.split(self._decode(symbols, detection, decoding)[0], ends[:-1], axis=1)

    @property
    def _batch_frames(self) -> int:
        return max(1, _BATCH_SYMBOLS // self.symbols)

    def _batches(self, frames: int) -> Iterator[slice]:
        size = self._batch_frames
        return (slice(first, first + size) for first in range(0, frames, size))

    @abc.abstractmethod
    def _encode(self, frames: Bits) -> Symbols:
        """Flat symbols for (frames, info_bits) scrambled bits."""

    @abc.abstractmethod
    def _decode(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[Bits, list[Decoded]]:
        """(frames, info_bits) scrambled bits, and the outcome of each coded level."""


def _by_frame(levels: list[Array], frames: int, summary: Callable[[Any], Any]) -> list[list[Any]]:
    """For each frame, a summary of its codewords' values on each level."""
    rows = [values.reshape(frames, -1).tolist() for values in levels]
    return [[summary(level[frame]) for level in rows] for frame in range(frames)]
