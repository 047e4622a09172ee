"""What every scheme offers."""

from __future__ import annotations

import abc
import dataclasses
import functools
import logging
import math
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ..codes import LdpcCode
from ..codes.ldpc.code import Decoded, Decoding
from ..codes.outer import OuterCode
from ..codes.scrambler import descramble_into, scrambled
from ..constellations import Constellation
from ..constellations.constellation import typical_bits
from ..constellations.demappers.detection import Detection
from ..constellations.labelings.labeling import Labeling
from ..constellations.mapper import NOMINAL_ROLL_OFF, SearchOptions
from ..support.arrays import Array, Bits, Symbols, as_symbols, check_snr_shape
from ..support.threads import checked_threads, in_threads
from .advice import COLUMNS_ADVICE, has_two_columns, likely_causes
from .encoder import Encoder
from .recipe import Recipe

# Frames are worked on in batches of about this many symbols: few enough for the CPU's cache, and
# enough to hide the cost of Python's calls.
_BATCH_SYMBOLS = 2**17

_log = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class Level:
    """One level of a scheme.

    Attributes:
        code: its LDPC code, or None if it has none.
        label_bits: its share of each point's label.
        info_bits: its share of each frame's information bits. A level with none sends the
            scrambler's sequence.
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


@dataclasses.dataclass(frozen=True, eq=False)
class Grid:
    """Each symbol of a frame is its anchor plus whole multiples of the spacing in I and in Q.

    Attributes:
        anchors: one for each symbol of a frame.
    """

    spacing: float
    anchors: Symbols


class Scheme(abc.ABC):
    """Turns frames of bits into symbols and back. Get one from `voronoi.scheme`.

    Attributes:
        name: the full name, with every default code spelled out.
        constellation: what it sends.
        levels: in the order in which they are decoded and in which they share out a frame's bits.
        info_bits: in one frame.
        symbols: in one frame.
        recipe: all that defines it.
        inner: the same scheme without `outer_code`.
        outer_code: the code that fills the information bits of a frame of `inner`, if any.
        matcher_bits: how many of a frame's bits go through a distribution matcher.
    """

    outer_code: OuterCode | None = None
    matcher_bits = 0
    # Whether it has a distribution matcher, which turns one wrong amplitude into many wrong bits.
    has_matcher = False
    _last_warning = ""

    def __init__(
        self, recipe: Recipe, constellation: Constellation, levels: tuple[Level, ...], points: int
    ) -> None:
        self.recipe = recipe
        self.name = recipe.name
        self.inner = self
        self.constellation = constellation
        self.levels = levels
        self.info_bits = sum(level.info_bits for level in levels)
        self.symbols = points * constellation.dimension // 2

    def __repr__(self) -> str:
        return f"<scheme {self.name}>"

    @property
    def rate(self) -> float:
        """Information bits per symbol."""
        return self.info_bits / self.symbols

    @property
    def dimension(self) -> int:
        """That of its constellation."""
        return self.constellation.dimension

    @property
    def spread_dimension(self) -> int:
        """That of its constellation."""
        return self.constellation.spread_dimension

    @property
    def labeling_name(self) -> str:
        """Such as "gray" or "hybrid:1,3"."""
        return self.recipe.labeling

    @property
    def labeling(self) -> Labeling:
        """How its levels' bits are given to points."""
        return self.constellation.labeling(self.labeling_name)

    @property
    def has_outer_code(self) -> bool:
        """Whether it has `outer_code`, or outer codes behind its matcher."""
        return bool(self.recipe.outer)

    @functools.cached_property
    def has_decoder(self) -> bool:
        """Whether it has any code, and so can tell that a frame has failed."""
        return self.has_outer_code or any(level.code for level in self.levels)

    @property
    def matcher_gain_db(self) -> float:
        """The shaping gain that its matcher gives."""
        return 0.0

    @functools.cached_property
    def grid(self) -> Grid | None:
        """The square grid that its symbols lie on, whatever the data. None if there is none."""
        points = self.constellation
        step = points.coding_lattice.coordinate_step
        if step is None:
            return None
        origin = (-points.offset * points.spacing).astype(np.float32).view(np.complex64)
        return Grid(step * points.spacing, np.tile(origin, self.symbols // len(origin)))

    def typical_symbols(self, count: int) -> Symbols:
        """Symbols of random data: the same in every call, and with every numpy."""
        return self.encode(typical_bits(-(-count // self.symbols) * self.info_bits))[:count]

    def encode(self, bits: ArrayLike) -> Symbols:
        """Flat complex64 symbols of unit power, for any whole number of frames of bits."""
        return self.encoder().encode(bits)

    def encoder(
        self,
        *,
        beam: int | None = None,
        roll_off: float = NOMINAL_ROLL_OFF,
        polarisations: int = 1,
        threads: int = 1,
        limit: str = "envelope",
    ) -> Encoder:
        """An encoder for a stream. Its options steer the search of `cost=peak` and `cost=steady`.

        No receiver needs to know them. The encoder's `encode(bits)` carries its memory from call to
        call, so the symbols do not depend on how a stream is cut. With `known=(places, values)` it
        allows for pilots that you will put in; places count all symbols of the call, those too.

        Args:
            beam: how many sequences the search keeps, from 1 to 1024. Other schemes refuse it.
            roll_off: of the root-raised-cosine pulse that the symbols will be given.
            polarisations: 2 if successive symbols will go to alternate polarisations.
            threads: how many search at once. The result does not depend on it.
            limit: whose peaks `cost=peak` lowers: those of the "envelope", or with "rails" those
                of I and of Q.
        """
        return Encoder(self, SearchOptions(beam, roll_off, polarisations, threads, limit))

    def labels_of(self, frames: Bits) -> list[Bits]:
        """For (frames, info_bits) checked bits, each level's (points, bits) share of the labels."""
        symbols = np.empty((len(frames), self.symbols), np.complex64)
        self.encode_into(symbols, frames)
        return self.labeling.demodulate(symbols.reshape(-1))

    def encode_into(self, symbols: Symbols, frames: Bits) -> None:
        """`encode` for (frames, info_bits) checked bits, writing (frames, symbols).

        It keeps no memory from batch to batch, as an `Encoder` does.
        """
        self.warn_of_stray_power()
        for batch in self._batches(len(frames)):
            symbols[batch] = self.encode_scrambled(scrambled(frames[batch])).reshape(
                -1, self.symbols
            )

    def decode(
        self,
        y: ArrayLike,
        snr_db: ArrayLike,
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
            snr_db: Es/N0 per symbol: one number, or an array like `y` with each symbol's own.
                There, -inf marks an erasure. A scheme with no code does not use it.
            llr, detector: as in `Constellation.llrs`.
            max_iterations, algorithm: as in `LdpcCode.decode`.
            threads: how many frames are decoded at once. The result does not depend on it.

        The receiver of Li et al. is llr="ball", algorithm="flooding". If no frame decodes, it logs
        a warning with the likely causes.
        """
        check_snr_shape(snr_db, y)
        detection = Detection.at(snr_db, llr, detector)
        decoding = Decoding.of(max_iterations, algorithm)
        bits, reports = self.receive(y, detection, decoding, checked_threads(threads))
        if reports and all(report.has_failed for report in reports):
            common_db = None if detection.common_noise is None else cast(float, snr_db)
            causes = likely_causes(self.rate, common_db, np.shape(y))
            self._warn_once(f"nothing decodes. {causes}")
        elif not self.has_decoder and self.dimension != 4 and has_two_columns(np.shape(y)):
            self._warn_once(COLUMNS_ADVICE)  # In 4 dimensions, a row may be a point.
        return bits

    def _warn_once(self, warning: str) -> None:
        """A user's loop over frames should not repeat it."""
        if warning != self._last_warning:
            self._last_warning = warning
            _log.warning("%s: %s", self.name, warning)

    def warn_of_stray_power(self) -> None:
        """Log a warning, once, if its symbols may be far from unit power."""
        return

    def receive(
        self, y: ArrayLike, detection: Detection, decoding: Decoding, threads: int = 1
    ) -> tuple[Bits, list[FrameReport]]:
        """`decode`, with a report on each frame."""
        frames = as_symbols(y, self.symbols, f"frame of {self.name}").reshape(-1, self.symbols)
        bits = np.empty((len(frames), self.info_bits), np.uint8)
        return bits.reshape(-1), self.receive_into(bits, frames, detection, decoding, threads)

    def receive_with_points(
        self, y: ArrayLike, detection: Detection, decoding: Decoding, threads: int = 1
    ) -> tuple[Bits, list[FrameReport], Symbols]:
        """`receive`, and the points that it decided on, shaped like `y`.

        In a frame that decodes they are the symbols that were sent, to within rounding, except
        where noise has turned an uncoded bit. In any other frame they are a guess.
        """
        frames = as_symbols(y, self.symbols, f"frame of {self.name}").reshape(-1, self.symbols)
        bits = np.empty((len(frames), self.info_bits), np.uint8)
        points = np.empty_like(frames)
        reports = self.receive_into(bits, frames, detection, decoding, threads, points)
        return bits.reshape(-1), reports, points.reshape(np.shape(y))

    def receive_into(
        self,
        bits: Bits,
        frames: Symbols,
        detection: Detection,
        decoding: Decoding,
        threads: int,
        points: Symbols | None = None,
    ) -> list[FrameReport]:
        """`receive` for (frames, symbols), writing (frames, info_bits) and any `points`."""
        if detection.common_noise == math.inf:  # Only an array can mark erasures.
            detection = detection.with_noise(np.full(frames.shape, np.inf, np.float32))

        def work(batch: slice) -> list[FrameReport]:
            own = detection.for_frames(batch, frames.shape)
            decided = None if points is None else points[batch]
            return self.receive_batch(bits[batch], frames[batch], own, decoding, decided)

        batches = in_threads(work, len(frames), self._batch_frames, threads)
        return [report for reports in batches for report in reports]

    def receive_batch(
        self,
        bits: Bits,
        frames: Symbols,
        detection: Detection,
        decoding: Decoding,
        points: Symbols | None = None,
    ) -> list[FrameReport]:
        """One thread's turn of `receive_into`."""
        parts, outcomes = self.decode_scrambled(frames.reshape(-1), detection, decoding, points)
        descramble_into(bits, parts)
        iterations = _by_frame([level.iterations for level in outcomes], len(frames), max)
        converged = _by_frame([level.converged for level in outcomes], len(frames), all)
        return list(map(FrameReport, iterations, converged))

    def decode_levels(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> list[Bits]:
        """For each level, its (frames, info_bits) bits as decoded, to count their errors."""
        return self.decode_scrambled(symbols, detection, decoding, None)[0]

    @property
    def _batch_frames(self) -> int:
        return max(1, _BATCH_SYMBOLS // self.symbols)

    def _batches(self, frames: int) -> Iterator[slice]:
        size = self._batch_frames
        return (slice(first, first + size) for first in range(0, frames, size))

    @abc.abstractmethod
    def encode_scrambled(self, frames: Bits) -> Symbols:
        """Flat symbols for (frames, info_bits) scrambled bits."""

    @abc.abstractmethod
    def decode_scrambled(
        self, symbols: Symbols, detection: Detection, decoding: Decoding, points: Symbols | None
    ) -> tuple[list[Bits], list[Decoded]]:
        """Each frame's scrambled bits in parts side by side, and each coded level's outcome.

        If (frames, symbols) `points` are given, it writes the decided ones there.
        """


def _by_frame(levels: list[Array], frames: int, summary: Callable[[Any], Any]) -> list[list[Any]]:
    """For each frame, a summary of its codewords' values on each level."""
    rows = [values.reshape(frames, -1).tolist() for values in levels]
    return [[summary(level[frame]) for level in rows] for frame in range(frames)]
