"""Coded modulation with a code, or none, on each level of a labeling.

This is Fig. 3 of Li et al., "Coded Modulation Schemes for Voronoi Constellations". BICM is the
case of one level, with an interleaver.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..codes import LdpcCode
from ..codes.interleaver import deinterleaved, interleaved
from ..codes.ldpc import Decoded, Decoding
from ..codes.scrambler import scrambled
from ..constellations import Constellation
from ..constellations.detection import Detection
from ..constellations.enumeration import detecting
from ..support.arrays import Bits, Symbols
from .recipe import Recipe
from .scheme import Level, Scheme

MOST_LABEL_BITS = 2**23

# With no codeword to hold, a frame only sets the scrambler's period. This many symbols, as in
# a hybrid frame, keep the power of constant data within 0.1 dB of 1.
_UNCODED_SYMBOLS = 32400


class MultilevelScheme(Scheme):
    """`codes` has an entry for each level of the labeling: a code, or the rate 0 or 1."""

    def __init__(
        self,
        recipe: Recipe,
        constellation: Constellation,
        codes: Sequence[LdpcCode | int],
        *,
        interleave: bool,
    ) -> None:
        self._labeling, self._interleave = constellation._labeling(recipe.labeling), interleave
        shares = list(zip(codes, self._labeling.level_bits, strict=True))
        periods = [
            code.n // math.gcd(code.n, bits) for code, bits in shares if isinstance(code, LdpcCode)
        ]
        points = (
            math.lcm(*periods) if periods else -(-2 * _UNCODED_SYMBOLS // constellation.dimension)
        )
        if points * constellation.bits_per_point > MOST_LABEL_BITS:
            raise ValueError(
                f"{recipe.name}: whole codewords first fill whole points after {points} "
                f"points, and a frame may have {MOST_LABEL_BITS} label bits; take a code "
                "whose length suits the label's"
            )
        # Then the nearest point's label is the best decision, and needs no SNR.
        self._is_uncoded = all(code == 1 for code in codes)
        if periods:
            self._labeling.check_soft()
        levels = tuple(
            Level(code, bits, points * bits // code.n * code.k)
            if isinstance(code, LdpcCode)
            else Level(None, bits, points * bits * code)
            for code, bits in shares
        )
        super().__init__(recipe, constellation, levels, points)
        if not self.info_bits:
            raise ValueError(f"{self.name} carries no information; give a level a rate above 0")

    def _encode(self, frames: Bits) -> Symbols:
        ends = np.cumsum([level.info_bits for level in self.levels])
        shares = zip(self.levels, np.split(frames, ends[:-1], axis=1))
        return self._labeling.modulate([self._labels(level, share) for level, share in shares])

    def _labels(self, level: Level, info: Bits) -> Bits:
        """(frames, the level's information bits) -> (points, its label bits)."""
        points, bits = self.symbols * 2 // self.constellation.dimension, np.ascontiguousarray(info)
        if level.code:
            bits = level.code._encode(bits.reshape(-1, level.code.k))
            bits = interleaved(bits) if self._interleave else bits
        elif not level.info_bits:
            bits = scrambled(np.zeros((len(info), points * level.label_bits), np.uint8))
        return bits.reshape(len(info) * points, level.label_bits)

    def _decode(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[Bits, list[Decoded]]:
        shares, outcomes = self._decode_parts(symbols, detection, decoding)
        return np.hstack(shares), outcomes

    def _decode_parts(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[list[Bits], list[Decoded]]:
        labeling, frames = detecting(self._labeling, detection), len(symbols) // self.symbols
        earlier: list[Bits] = []
        whole: list[Bits] = []
        shares: list[Bits] = []
        outcomes = []
        for number, level in enumerate(self.levels, 1):
            if level.code:
                llrs = labeling.llrs(symbols, earlier, detection)
                llrs = llrs.reshape(-1, level.code.n)
                llrs = deinterleaved(llrs) if self._interleave else llrs
                outcomes.append(level.code._decode(llrs, decoding))
                info = outcomes[-1].bits
            elif not level.info_bits:
                info = np.empty(0, np.uint8)
            elif self._is_uncoded:
                whole = whole or labeling.demodulate(symbols)
                info = whole[number - 1]
            elif number < len(self.levels):
                info = (labeling.llrs(symbols, earlier, detection) >= 0).view(np.uint8)
            else:
                info = labeling.decide(symbols, earlier, detection)
            shares.append(info.reshape(frames, level.info_bits))
            if number < len(self.levels):
                earlier.append(self._labels(level, shares[-1]))
                if level.code and decoding.keeps_guesses:
                    words, outcome = earlier[-1].reshape(-1, level.code.n), outcomes[-1]
                    words[~outcome.converged] = outcome.guesses
        return shares, outcomes
