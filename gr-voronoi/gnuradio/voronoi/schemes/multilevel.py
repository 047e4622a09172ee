"""Coded modulation with a code, or none, on each level of a labeling.

This is Fig. 3 of Li et al., "Coded Modulation Schemes for Voronoi Constellations". BICM is the
case of one level, with an interleaver.
"""

from __future__ import annotations

import functools
import itertools
import logging
import math
from collections.abc import Sequence

import numpy as np

from ..codes import LdpcCode
from ..codes.interleaver import deinterleaved, interleaved
from ..codes.ldpc.code import Decoded, Decoding
from ..codes.scrambler import scrambled
from ..constellations import Constellation
from ..constellations.constellation import typical_bits
from ..constellations.demappers.detection import Detection
from ..constellations.demappers.enumeration import detecting
from ..constellations.labelings.labeling import LabelingName
from ..support.arrays import Bits, Symbols
from .recipe import Recipe
from .scheme import Grid, Level, Scheme

MOST_LABEL_BITS = 2**23

# With no codeword to hold, a frame only sets the scrambler's period. This many symbols, as in
# a hybrid frame, keep the power of constant data within 0.1 dB of 1.
_UNCODED_SYMBOLS = 32400
# Past what one frame's power strays by chance.
_STRAY_POWER_DB = 0.2

_log = logging.getLogger(__name__)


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
        self._labeling = constellation.labeling(recipe.labeling)
        self._interleave = interleave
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
        self._is_power_in_doubt = any(code == 0 for code in codes)
        if not self.info_bits:
            raise ValueError(f"{self.name} carries no information; give a level a rate above 0")

    @functools.cached_property
    def grid(self) -> Grid | None:
        """Levels that carry no data are the same in every frame, and so make the grid coarser."""
        if not self.constellation.has_lattice:
            return None
        fixed = list(itertools.takewhile(lambda level: not level.info_bits, self.levels))
        name = LabelingName.parse(self.labeling_name)
        finest = super().grid
        if not fixed or finest is None:
            return finest
        planes = name.whole_planes(len(fixed), (len(self.levels) - 1) // len(name.widths))
        earlier = [self._labels(level, np.empty((1, 0), np.uint8)) for level in fixed]
        silence = np.zeros(self.symbols, np.complex64)
        anchors = self._labeling.nearest_points(silence, earlier, Detection(0.0))
        return Grid(finest.spacing * 2**planes, anchors)

    def warn_of_stray_power(self) -> None:
        """Every level of rate 0 sends the start of the scrambler's sequence, as constant data does.

        Levels of one width then hold the same bits, so that only some of the points are sent.
        """
        if not self._is_power_in_doubt:
            return
        self._is_power_in_doubt = False
        zeros = np.zeros(self.info_bits, np.uint8)
        frames = scrambled(np.array([typical_bits(self.info_bits), zeros, zeros + 1]))
        energies = np.abs(self.encode_scrambled(frames).reshape(len(frames), -1)) ** 2
        powers_db = 10 * np.log10(energies.mean(axis=1, dtype=np.float64))
        if np.abs(powers_db).max() > _STRAY_POWER_DB:
            _log.warning(
                "%s: its levels of rate 0 put its power at %+.2f dB on random data, %+.2f dB on "
                "zeros and %+.2f dB on ones, and SNRs are off by as much; take a smaller "
                "constellation, or give those levels a code",
                self.name,
                *powers_db,
            )

    def encode_scrambled(self, frames: Bits) -> Symbols:
        return self._labeling.modulate(self._all_labels(frames))

    def labels_of(self, frames: Bits) -> list[Bits]:
        return self._all_labels(scrambled(frames))

    def _all_labels(self, frames: Bits) -> list[Bits]:
        ends = np.cumsum([level.info_bits for level in self.levels])
        shares = zip(self.levels, np.split(frames, ends[:-1], axis=1))
        return [self._labels(level, share) for level, share in shares]

    def _labels(self, level: Level, info: Bits) -> Bits:
        """(frames, the level's information bits) -> (points, its label bits)."""
        points = 2 * self.symbols // self.dimension
        bits = np.ascontiguousarray(info)
        if level.code:
            bits = level.code.encode_words(bits.reshape(-1, level.code.k))
            bits = interleaved(bits) if self._interleave else bits
        elif not level.info_bits:
            bits = scrambled(np.zeros((len(info), points * level.label_bits), np.uint8))
        return bits.reshape(len(info) * points, level.label_bits)

    def decode_scrambled(
        self, symbols: Symbols, detection: Detection, decoding: Decoding, points: Symbols | None
    ) -> tuple[list[Bits], list[Decoded]]:
        labeling = detecting(self._labeling, detection)
        frames = len(symbols) // self.symbols
        # With no code at all, the nearest point's label is the best decision, and needs no SNR.
        nearest = labeling.demodulate(symbols) if self._is_uncoded else []
        earlier: list[Bits] = []  # What later levels rest on.
        guessed: list[Bits] = []  # The same, with a decoder's own decisions where it gave up.
        shares: list[Bits] = []
        outcomes = []
        for number, level in enumerate(self.levels):
            is_last = number == len(self.levels) - 1
            if level.code:
                llrs = labeling.llrs(symbols, earlier, detection).reshape(-1, level.code.n)
                if detection.largest_llr:
                    llrs.clip(-detection.largest_llr, detection.largest_llr, out=llrs)
                words = deinterleaved(llrs) if self._interleave else llrs
                outcomes.append(level.code.decode_words(words, decoding))
                info = outcomes[-1].bits
            elif not level.info_bits:
                info = np.empty(0, np.uint8)
            elif self._is_uncoded:
                info = nearest[number]
            elif is_last:
                info = labeling.decide(symbols, earlier, detection)
            else:
                info = (labeling.llrs(symbols, earlier, detection) >= 0).view(np.uint8)
            shares.append(info.reshape(frames, level.info_bits))
            if not is_last or (level.code and points is not None):
                labels = self._labels(level, shares[-1])
                needs_guesses = level.code and (decoding.keeps_guesses or points is not None)
                guessed.append(
                    self._with_guesses(labels, outcomes[-1]) if needs_guesses else labels
                )
                earlier.append(guessed[-1] if decoding.keeps_guesses else labels)
        if points is not None:
            if self._is_uncoded:
                decided = labeling.nearest_points(symbols, [], Detection(0.0))
            elif self.levels[-1].code:
                decided = self._coded_points(symbols, guessed[0], detection, outcomes[0])
            else:
                decided = labeling.nearest_points(symbols, guessed, detection)
            points[:] = decided.reshape(points.shape)
        return shares, outcomes

    def _with_guesses(self, labels: Bits, outcome: Decoded) -> Bits:
        """A level's labels, with the decoder's decisions in the codewords that it gave up on."""
        if outcome.converged.all():
            return labels
        words = labels.reshape(len(outcome.converged), -1).copy()
        guesses = outcome.guesses
        words[~outcome.converged] = interleaved(guesses) if self._interleave else guesses
        return words.reshape(labels.shape)

    def _coded_points(
        self, symbols: Symbols, labels: Bits, detection: Detection, outcome: Decoded
    ) -> Symbols:
        """The points of BICM, whose code has settled every bit of their labels."""
        points = self._labeling.points_near(symbols, [labels], Detection(detection.noise_power))
        # With memory, only the transmitter knows which of a label's points it sent.
        if self._labeling.is_ml or self.constellation.has_memory:
            return points
        # Only the rare point that an erasure or great noise has hidden is shaped afresh.
        frames = len(symbols) // self.symbols
        has_decoded = np.logical_and.reduce(outcome.converged.reshape(frames, -1), axis=1)
        wrong_bits = np.flatnonzero(self._labeling.demodulate(points)[0] != labels)
        wrong = np.unique(wrong_bits // labels.shape[1])
        wrong = wrong[has_decoded[wrong // (len(labels) // frames)]]
        if len(wrong):
            rows = points.reshape(len(labels), -1)
            rows[wrong] = self._labeling.modulate([labels[wrong]]).reshape(len(wrong), -1)
        return points
