"""The coding of a fitted frame: a mode, cut to so many bytes. See docs/formats/fitted-frame.md."""

from __future__ import annotations

import functools
import math
import re

import numpy as np
from numpy.typing import ArrayLike

from ..codes.ldpc.code import Decoded, Decoding
from ..codes.ldpc.nr import MOST_INFO_BITS, NrCode
from ..codes.scrambler import scrambled
from ..constellations import Constellation
from ..constellations.demappers.detection import Detection
from ..constellations.families.trellis import TrellisConstellation
from ..constellations.labelings.labeling import Labeling
from ..support.arrays import Bits, Llrs, Singles, Symbols, as_symbols
from ..support.names import squeezed
from .fitted_llrs import gray_llrs, gray_points
from .fitted_modes import Mode, fitted_mode
from .recipe import Recipe
from .scheme import FrameReport, Grid, Level, Scheme

# Fewer would be too few for a 5G NR code. The most bounds the work and the wait that one header
# can cause.
FEWEST_SYMBOLS, MOST_SYMBOLS = 32, 2**15


def most_bytes(mode: Mode) -> int:
    return int(MOST_SYMBOLS * mode.rate / 8)


def fitted_name(mode: Mode, length: int) -> str:
    """A full name keeps its symbols for ever, so one with no edition is of the first."""
    return f"{mode.name}:bytes={length}" + (f":edition={mode.edition}" if mode.edition > 1 else "")


class FittedScheme(Scheme):
    """Get one from `fitted_scheme`, which keeps it.

    Each packet may have its own, so whatever decoding does not need is made on first use. Its LLRs
    are always the exact ones.

    Attributes:
        length: the bytes in a frame.
    """

    def __init__(self, mode: Mode, length: int) -> None:
        self.mode = mode
        self.length = length
        self.name = fitted_name(mode, length)
        self.inner = self
        self.info_bits = 8 * length
        coded_rate = mode.rate - (mode.size - mode.coded_bits)
        most_info = MOST_INFO_BITS[2 if 4 * coded_rate <= mode.coded_bits else 1]
        longest = math.floor(most_info / coded_rate)
        self._words = max(1, math.ceil(8 * length / math.floor(longest * mode.rate)))
        each = max(math.ceil(math.ceil(8 * length / self._words) / mode.rate), FEWEST_SYMBOLS)
        self.symbols = self._words * each
        self._code = NrCode(math.floor(each * coded_rate), each * mode.coded_bits)

    @functools.cached_property
    def recipe(self) -> Recipe:  # type: ignore[override]
        return Recipe(
            self.mode.constellation.recipe,
            kind="fitted",
            labeling=self.labeling_name,
            codes=(self._code.name,),
            settings=(("name", self.name),),
            declines_outer=True,
        )

    @functools.cached_property
    def constellation(self) -> Constellation:  # type: ignore[override]
        """With a trellis, the whole payload is one point."""
        points = self.mode.constellation
        return (
            points.lengthened(self.symbols) if isinstance(points, TrellisConstellation) else points
        )

    @functools.cached_property
    def levels(self) -> tuple[Level, ...]:  # type: ignore[override]
        mode = self.mode
        if not mode.cost:
            return (Level(self._code, mode.size, self.info_bits),)
        coded = min(self._words * self._code.k, self.info_bits)
        return (
            Level(self._code, self.symbols * mode.coded_bits, coded),
            Level(None, self.symbols * (mode.size - mode.coded_bits), self.info_bits - coded),
        )

    @property
    def labeling_name(self) -> str:
        return "hybrid:2" if self.mode.cost else "gray"

    @functools.cached_property
    def grid(self) -> Grid | None:
        if not self.mode.constellation.has_lattice:
            return None
        spacing = self.mode.spacing
        return Grid(spacing, np.full(self.symbols, spacing * (0.5 + 0.5j), np.complex64))

    def labels_of(self, frames: Bits) -> list[Bits]:
        """Zeros fill what the bytes leave of the codewords and the uncoded bits."""
        coded = self._words * self._code.k
        plain = self.symbols * (self.mode.size - self.mode.coded_bits)
        filled = np.zeros((len(frames), coded + plain), np.uint8)
        filled[:, : self.info_bits] = frames
        bits = scrambled(filled)
        words = self._code.encode_words(
            np.ascontiguousarray(bits[:, :coded]).reshape(-1, self._code.k)
        )
        labels = self._labels(self._planes(words))
        return [labels, np.ascontiguousarray(bits[:, coded:])] if plain else [labels]

    def encode_scrambled(self, frames: Bits) -> Symbols:
        return self.labeling.modulate(self.labels_of(scrambled(frames)))

    def receive_with_points(
        self, y: ArrayLike, detection: Detection, decoding: Decoding, threads: int = 1
    ) -> tuple[Bits, list[FrameReport], Symbols]:
        """One frame skips the batches and threads, which would take as long as decoding it."""
        symbols = as_symbols(y, self.symbols, f"frame of {self.name}")
        if len(symbols) != self.symbols:
            return super().receive_with_points(y, detection, decoding, threads)
        bits, found, points = self._decoded(symbols, detection, decoding)
        report = FrameReport([max(found.iterations.tolist())], [all(found.converged.tolist())])
        return scrambled(bits)[0], [report], points.reshape(np.shape(y))

    def decode_scrambled(
        self, symbols: Symbols, detection: Detection, decoding: Decoding, points: Symbols | None
    ) -> tuple[list[Bits], list[Decoded]]:
        bits, found, decided = self._decoded(symbols, detection, decoding)
        if points is not None:
            points[:] = decided.reshape(points.shape)
        return np.split(bits, [self.levels[0].info_bits], axis=1)[: len(self.levels)], [found]

    def _decoded(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[Bits, Decoded, Symbols]:
        """The (frames, info_bits) scrambled bits, the decoder's outcome, and the points."""
        mode, frames = self.mode, len(symbols) // self.symbols
        noise_powers = np.asarray(detection.noise_power, np.float32).reshape(-1)
        if noise_powers.size not in (1, len(symbols)):
            raise ValueError(
                f"got {len(symbols)} symbols and {noise_powers.size} SNRs; give one SNR, or one "
                "for each"
            )
        llrs = self._llrs(symbols, noise_powers)
        by_word = llrs.reshape(mode.coded_bits, frames, -1, self._words).transpose(1, 3, 0, 2)
        found = self._code.decode_words(
            np.ascontiguousarray(by_word).reshape(-1, self._code.n), decoding
        )
        words = self._code.encode_words(found.bits)
        if len(found.guesses):
            words[~found.converged] = found.guesses
        planes = self._planes(words)
        bits: Bits = found.bits.reshape(frames, -1)
        if mode.cost:
            plain = self._labeling.decide(symbols, [self._labels(planes)], detection)
            bits = np.concatenate([bits, plain], axis=1)
        return bits[:, : self.info_bits], found, self._points(symbols, planes, noise_powers)

    def _llrs(self, symbols: Symbols, noise_powers: Singles) -> Llrs:
        """A row for each code bit of a symbol, from the safest on."""
        mode = self.mode
        if mode.constellation.has_lattice:
            width = mode.coded_bits // 2
            return gray_llrs(symbols, noise_powers, mode.spacing, width, bool(mode.cost))
        detection = Detection(noise_powers if len(noise_powers) > 1 else float(noise_powers[0]))
        return self._labeling.llrs(symbols, [], detection).T.take(mode.places, axis=0)

    def _points(self, symbols: Symbols, planes: Bits, noise_powers: Singles) -> Symbols:
        """The likeliest with these code bits."""
        mode = self.mode
        if not mode.constellation.has_lattice:
            return self._labeling.modulate([self._labels(planes)])
        by_rail = planes.reshape(*planes.shape[:2], -1, 2, planes.shape[-1])
        return gray_points(symbols, by_rail, noise_powers, mode.spacing, bool(mode.cost))

    @functools.cached_property
    def _labeling(self) -> Labeling:
        """`labeling` reads its name on every use."""
        return self.labeling

    def _planes(self, words: Bits) -> Bits:
        """(frames, codewords, code bits of a symbol, symbols of each). As in 5G, a codeword's
        first bits get the safest places."""
        return words.reshape(-1, self._words, self.mode.coded_bits, self.symbols // self._words)

    def _labels(self, planes: Bits) -> Bits:
        """Each point's code bits. A frame's codewords take its symbols in turn."""
        frames, words, width, each = planes.shape
        by_symbol = np.empty((frames, each, words, width), np.uint8)
        by_symbol.transpose(0, 2, 3, 1)[:, :, self.mode.places] = planes
        return by_symbol.reshape(-1, self.levels[0].label_bits)


fitted_scheme = functools.lru_cache(maxsize=256)(FittedScheme)


def fitted_scheme_named(name: str) -> FittedScheme | None:
    """None for a name that is not meant as one, such as a mode's alone.

    >>> fitted_scheme_named("Radio-3:bytes=1516"), fitted_scheme_named("radio-3")
    (<scheme radio-3:bytes=1516>, None)
    """
    match = re.fullmatch(r"([^:]*):bytes=([^:]*)(:.*)?", squeezed(name, "scheme"))
    if not match:
        return None
    if not (edition := re.fullmatch(":edition=([0-9]{1,9})", match[3] or ":edition=1")):
        raise ValueError(f"{name}: only an edition may follow, as in radio-3:bytes=1516:edition=2")
    mode = fitted_mode(match[1], int(edition[1]))
    if not (re.fullmatch("[0-9]{1,9}", match[2]) and 1 <= int(match[2]) <= most_bytes(mode)):
        raise ValueError(f"{name}: a fitted frame of {mode.name} has 1 to {most_bytes(mode)} bytes")
    return fitted_scheme(mode, int(match[2]))
