"""Probabilistic amplitude shaping (PAS).

A distribution matcher chooses each coordinate's amplitude, and the signs carry the parity bits and
some more data (Böcherer, Steiner and Schulte, "Bandwidth Efficient and Rate-Matched Low-Density
Parity-Check Coded Modulation").

Labels are those of square QAM: each level Gray-codes the next few low bits of a coordinate's
number. A change of sign flips the top bit of every level and no other. So the top bit of level 0,
the *steering bit*, can be set freely by the sign; and all other bits belong to the amplitude, if
the steering bit is added to the top bits of the later levels. With one level for all bits the
steering bit is the sign itself, as in that paper.

Level 0 is a codeword whose parity bits are steering bits. A later level has no bit to spare, so
its *checks*, by which it differs from a codeword, travel as information on level 0.

One wrong amplitude ruins the rest of the matcher's block, so the outer code works before the
matcher is undone. It guards the information bits of each level, and the lowest bit that has no
LDPC code; the bits above that are decided once it is right. Its parity travels on level 0 too.
"""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..codes import LdpcCode
from ..codes.bch import bch_code
from ..codes.ldpc import Decoded, Decoding
from ..codes.matcher import LONGEST, Matcher, most_bits
from ..constellations import Constellation
from ..constellations.detection import Detection
from ..constellations.labeling import LabelingName
from ..constellations.shaped_qam import ShapedQam
from ..support.arrays import Array, Bits, Llrs, Symbols
from .recipe import Recipe
from .scheme import FrameReport, Level, Scheme


class _Guard:
    """An outer code for up to `size` bits, whose parity travels apart. It may have no strength."""

    def __init__(self, size: int, strength: str) -> None:
        self._code = bch_code(size, strength) if strength else None
        while self._code and self._code.k < size:
            self._code = bch_code(self._code.n + size - self._code.k, strength)
        self.parity_bits = self._code.n - self._code.k if self._code else 0

    def parity(self, bits: Bits) -> Bits:
        if not self._code:
            return bits[:0]
        info = np.zeros((1, self._code.k), np.uint8)
        info[0, : len(bits)] = bits
        return self._code.encode(info)[0, self._code.k :]

    def correct(self, bits: Bits, parity: Bits) -> tuple[int, bool]:
        """Both in place. Returns the bits changed, and whether the word decoded."""
        if not self._code:
            return 0, True
        word = np.zeros(self._code.n, np.uint8)
        word[: len(bits)], word[self._code.k :] = bits, parity
        corrected, decoded = self._code.correct(word[None])
        bits[:], parity[:] = word[: len(bits)], word[self._code.k :]
        return int(corrected[0]), bool(decoded[0])


class _Layer:
    """One level: `width` bits of each of `length` coordinates, from bit `shift` up.

    Its bits stand in a row, the least reliable of all coordinates first, which a DVB code protects
    best, and the top bits last. They are dealt out to its codewords in turn.
    """

    def __init__(self, code: LdpcCode, shift: int, width: int, length: int, outer: str) -> None:
        self.code, self.shift, self.width, self.length = code, shift, width, length
        self.words = width * length // code.n
        self.info_bits, self.check_bits = self.words * code.k, self.words * (code.n - code.k)
        self.guard = _Guard(self.info_bits, outer)
        parity = np.setdiff1d(np.arange(code.n), code.info_positions, assume_unique=True)
        is_sorted = code.info_positions[-1] == code.k - 1
        self._parity: Array | slice = slice(code.k, None) if is_sorted else parity
        self._order: Array | slice = (
            slice(None) if is_sorted else np.argsort(np.append(code.info_positions, parity))
        )

    def row(self, numbers: Bits) -> Bits:
        low = numbers >> self.shift & (1 << self.width) - 1
        planes: Array = (low ^ low >> 1) >> np.arange(self.width, dtype=np.uint8)[:, None] & 1
        return planes.reshape(-1)

    def number_part(self, row: Bits) -> Bits:
        """What these bits add to each coordinate's number."""
        part = np.zeros(self.length, np.uint8)
        for plane in row.reshape(self.width, -1)[::-1]:
            part = part + part + (part & 1 ^ plane)
        return part * np.uint8(1 << self.shift)

    def top(self, row: Array) -> Array:
        return row[-self.length :]

    def encode(self, info: Bits) -> Bits:
        """The row that starts with `info` and holds codewords."""
        parity = self.code._encode(self._dealt(info))[:, self._parity]
        return np.append(info, parity.T)

    def decode(self, llrs: Llrs, decoding: Decoding) -> tuple[Bits, Decoded]:
        """The row's information bits."""
        words = np.ascontiguousarray(self._dealt(llrs)[:, self._order])
        outcome = self.code._decode(words, decoding)
        return outcome.bits.T.flatten(), outcome

    def _dealt(self, row: Array) -> Array:
        return np.ascontiguousarray(row.reshape(-1, self.words).T)


class PasScheme(Scheme):
    """A frame's bits go to the matcher first, and the rest to the steering bits."""

    constellation: ShapedQam

    def __init__(self, recipe: Recipe, qam: Constellation, codes: Sequence[LdpcCode]) -> None:
        planes = qam.bits_per_point // 2
        widths = LabelingName.parse(recipe.labeling).widths or (planes,)
        length = math.lcm(2, *(c.n // math.gcd(c.n, width) for c, width in zip(codes, widths)))
        if length > LONGEST:
            raise ValueError(
                f"{recipe.name}: whole codewords first fill whole symbols after {length // 2}, and "
                f"a frame of PAS may have {LONGEST // 2}; take codes of one length"
            )
        self._layers = [
            _Layer(code, shift, width, length, recipe.outer)
            for code, shift, width in zip(codes, itertools.accumulate([0, *widths]), widths)
        ]
        first, *later = self._layers
        self._amplitudes, self._coded_planes = 2 ** (planes - 1), sum(widths)
        self._shaped_bits = (first.width - 1) * length
        rest = planes - self._coded_planes
        self._guard = _Guard(length, recipe.outer if rest else "")
        # What follows the data on level 0.
        overheads = [
            size for layer in later for size in (layer.check_bits, layer.guard.parity_bits)
        ]
        overheads += [self._guard.parity_bits, first.guard.parity_bits]
        spare = first.info_bits - self._shaped_bits - sum(overheads)
        self._cuts = np.cumsum([self._shaped_bits, spare, *overheads[:-1]])
        if spare < 0:
            raise ValueError(
                f"{recipe.name}: the signs cannot hold the parity bits; the first code's rate must "
                f"be at least {(first.info_bits - spare) / (first.width * length):.3f}. Take "
                "higher code rates or a weaker outer code, or code fewer bits with p="
            )
        info_bits = math.ceil(Fraction(dict(recipe.settings)["rate"]) * length / 2)
        least, most = max(spare, 1), spare + most_bits(length, self._amplitudes)
        if not least <= info_bits <= most:
            raise ValueError(
                f"{recipe.name}: with these codes {qam.name} carries "
                f"{math.ceil(2000 * least / length) / 1000:g} to {2000 * most // length / 1000:g} "
                "bits per symbol; set rate= between them, or take another QAM"
            )
        self._matcher = Matcher(length, self._amplitudes, info_bits - spare)
        levels = [Level(layer.code, 2 * layer.width, layer.info_bits) for layer in self._layers]
        if rest:
            levels.append(Level(None, 2 * rest, rest * length))
        points = ShapedQam(self._matcher.counts, self._matcher.decay)
        super().__init__(recipe, points, tuple(levels), length // 2)
        self.info_bits = info_bits

    @property
    def _shaping_gain_db(self) -> float:
        """Over a cube that holds as many bits at the same spacing, so with the matcher's loss."""
        side = 2 ** (1 + self._matcher.bits / self._matcher.length)
        return 10 * math.log10((side * self.constellation._spacing) ** 2 / 6)

    def _encode(self, frames: Bits) -> Symbols:
        numbers = np.array([self._numbers(bits) for bits in frames], np.int32)
        return self.constellation._symbols(numbers.reshape(-1, 2))

    def _numbers(self, bits: Bits) -> Bits:
        """A frame's coordinates, counted from the most negative."""
        first, *later = self._layers
        positive = self._matcher.match(bits[: self._matcher.bits]) + np.uint8(self._amplitudes)
        own = first.row(positive)
        info = [own[: self._shaped_bits], bits[self._matcher.bits :]]
        for layer in later:
            row = layer.row(positive)
            layer.top(row)[:] ^= first.top(own)
            checks = (row ^ layer.encode(row[: layer.info_bits]))[layer.info_bits :]
            info += [checks, layer.guard.parity(row[: layer.info_bits])]
        if self._guard.parity_bits:
            info.append(self._guard.parity(positive >> self._coded_planes & 1 ^ first.top(own)))
        guarded = np.concatenate(info)
        steering = first.top(first.encode(np.append(guarded, first.guard.parity(guarded))))
        return positive ^ (steering ^ first.top(own)) * np.uint8(2 * self._amplitudes - 1)

    def _receive_batch(
        self, bits: Bits, frames: Symbols, detection: Detection, decoding: Decoding
    ) -> list[FrameReport]:
        reports = super()._receive_batch(bits, frames, detection, decoding)
        if self._recipe.outer:
            reports = [
                FrameReport(r.iterations[:-1], r.converged[:-1], r.converged[-1], r.iterations[-1])
                for r in reports
            ]
        return reports

    def _decode(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[Bits, list[Decoded]]:
        """An outer code's outcome comes last, with the bits that it corrected as iterations."""
        frames = symbols.reshape(-1, self.symbols)
        bits, outcomes = zip(*(self._frame(frame, detection, decoding) for frame in frames))
        return np.array(bits), [
            Decoded(*map(np.concatenate, zip(*(vars(outcome).values() for outcome in level))))
            for level in zip(*outcomes)
        ]

    def _decode_levels(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> list[Bits]:
        """These are label bits, before the matcher is undone and after any outer code."""
        rows = []
        for frame in symbols.reshape(-1, self.symbols):
            numbers = self._decode_numbers(frame, detection, decoding)[0]
            rest = numbers >> self._coded_planes
            planes = (rest ^ rest >> 1) >> np.arange(8, dtype=np.uint8)[:, None] & 1
            bits = [*(layer.row(numbers) for layer in self._layers), planes.reshape(-1)]
            rows.append([row[: level.info_bits] for row, level in zip(bits, self.levels)])
        return [np.array(level) for level in zip(*rows)]

    def _decode_numbers(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[Bits, Bits, list[Decoded], list[tuple[int, bool]]]:
        """A frame's coordinates, the data on its steering bits, and what its codes reported."""
        (first, *later), points = self._layers, self.constellation
        numbers, shift = np.zeros(first.length, np.uint8), self._coded_planes

        def llrs(layer: _Layer) -> Llrs:
            view = points._view(symbols, numbers.astype(np.int32), layer.shift, detection)
            return points._low_llrs(view, layer.width).reshape(-1, layer.width).T[::-1].ravel()

        def decided(shift: int) -> Bits:
            view = points._view(symbols, numbers.astype(np.int32), shift, detection)
            return points._nearest(view).reshape(-1).astype(np.uint8)

        info, outcome = first.decode(llrs(first), decoding)
        _, data, *overheads, parity, own_parity = np.split(info, self._cuts)
        outcomes, repairs = [outcome], [first.guard.correct(info[: self._cuts[-1]], own_parity)]
        own = first.encode(info)
        numbers += first.number_part(own)
        for layer, checks, level_parity in zip(later, overheads[::2], overheads[1::2]):
            # What turns the level's labels into codewords.
            flips = np.append(np.zeros(layer.info_bits, np.uint8), checks)
            layer.top(flips)[:] ^= first.top(own)
            info, outcome = layer.decode(llrs(layer) * (1 - 2 * flips.view(np.int8)), decoding)
            outcomes.append(outcome)
            repairs.append(layer.guard.correct(info, level_parity))
            numbers += layer.number_part(layer.encode(info) ^ flips)
        if self._guard.parity_bits:
            plane = decided(shift) & 1 ^ first.top(own)
            repairs.append(self._guard.correct(plane, parity))
            numbers += (plane ^ first.top(own)) * np.uint8(1 << shift)
            shift += 1
        if 2 * shift < points.bits_per_point:
            numbers += decided(shift) * np.uint8(1 << shift)
        return numbers, data, outcomes, repairs

    def _frame(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[Bits, list[Decoded]]:
        numbers, data, outcomes, repairs = self._decode_numbers(symbols, detection, decoding)
        mask = np.uint8(self._amplitudes - 1)
        # Wrong counts betray nearly every wrong amplitude, also on a level with no code.
        bits, is_intact = self._matcher.unmatch((numbers ^ (numbers <= mask) * mask) & mask)
        if self._recipe.outer:
            corrected, decoded = zip(*repairs)
            total = np.array([sum(corrected)], np.int32)
            outcomes.append(Decoded(bits[:0], total, np.array([all(decoded) and is_intact])))
        else:
            outcome = outcomes[-1]
            outcomes[-1] = dataclasses.replace(outcome, converged=outcome.converged & is_intact)
        return np.append(bits, data), outcomes
