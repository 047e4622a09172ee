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
from ..constellations import Constellation
from ..constellations.constellation import Detection
from ..support.arrays import Bits, Symbols
from .scheme import Level, Scheme

MOST_LABEL_BITS = 2**23

# With no codeword to hold, a frame only sets the scrambler's period. This many symbols, as in
# a hybrid frame, keep the power of constant data within 0.1 dB of 1.
_UNCODED_SYMBOLS = 32400


class MultilevelScheme(Scheme):
    """`codes` has an entry for each level of `labeling`; None leaves the last one uncoded."""

    def __init__(
        self,
        name: str,
        constellation: Constellation,
        labeling: str,
        codes: Sequence[LdpcCode | None],
        *,
        interleave: bool = False,
    ) -> None:
        self._labeling, self._interleave = constellation._labeling(labeling), interleave
        shares = list(zip(codes, self._labeling.level_bits, strict=True))
        periods = [code.n // math.gcd(code.n, bits) for code, bits in shares if code]
        points = (
            math.lcm(*periods) if periods else -(-2 * _UNCODED_SYMBOLS // constellation.dimension)
        )
        if points * constellation.bits_per_point > MOST_LABEL_BITS:
            raise ValueError(
                f"{name}: whole codewords first fill whole points after {points} points, "
                f"and a frame may have {MOST_LABEL_BITS} label bits; take a code whose length "
                "suits the label's"
            )
        levels = tuple(
            Level(code, bits, points * bits // code.n * code.k if code else points * bits)
            for code, bits in shares
        )
        super().__init__(name, constellation, levels, points)

    def _encode(self, frames: Bits) -> Symbols:
        points = len(frames) * self.symbols * 2 // self.constellation.dimension
        shares = np.split(
            frames, np.cumsum([level.info_bits for level in self.levels[:-1]], dtype=int), 1
        )
        return self._labeling.modulate(
            [self._labels(level, share, points) for level, share in zip(self.levels, shares)]
        )

    def _labels(self, level: Level, info: Bits, points: int) -> Bits:
        bits = np.ascontiguousarray(info)
        if level.code:
            bits = level.code._encode(bits.reshape(-1, level.code.k))
            bits = interleaved(bits) if self._interleave else bits
        return bits.reshape(points, level.label_bits)

    def _decode(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[Bits, list[Decoded]]:
        frames, points = (
            len(symbols) // self.symbols,
            len(symbols) * 2 // self.constellation.dimension,
        )
        earlier: list[Bits] = []
        shares, outcomes = [], []
        for level in self.levels:
            if level.code:
                llrs = self._labeling.llrs(symbols, earlier, detection)
                llrs = llrs.reshape(-1, level.code.n)
                llrs = deinterleaved(llrs) if self._interleave else llrs
                outcomes.append(level.code._decode(llrs, decoding))
                info = outcomes[-1].bits
            elif earlier:
                info = self._labeling.decide(symbols, earlier, detection)
            else:
                info = self._labeling.demodulate(symbols)[0]
            shares.append(info.reshape(frames, level.info_bits))
            if len(shares) < len(self.levels):
                earlier.append(self._labels(level, info, points))
        return np.hstack(shares), outcomes
