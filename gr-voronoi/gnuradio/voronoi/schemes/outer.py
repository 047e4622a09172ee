"""Any scheme with an outer code inside each of its frames."""

from __future__ import annotations

import dataclasses

import numpy as np

from ..codes.bch import BchCode, bch_code, field_degree, strongest
from ..codes.ldpc import Decoded, Decoding
from ..constellations.detection import Detection
from ..support.arrays import Bits, Symbols
from ..support.names import squeezed
from .recipe import Recipe
from .scheme import FrameReport, Scheme

# The parity bits in 1000 that "auto" spends. The higher the rate of the last code of a hybrid
# scheme, the less noise it bears, and the fewer errors are left in the uncoded bits above it.
# What a name means never changes, and so neither do these.
_LIGHT, _HEAVY, _FEWEST_ERRORS = 1, 40, 8
_FROM_RATE = {0.87: _LIGHT, 0.79: 10, 0.72: 20, 0.0: _HEAVY}


def outer_code(inner: Scheme, strength: str) -> BchCode:
    """The code that fills the information bits of a frame of `inner`."""
    n = inner.info_bits
    if squeezed(strength, "strength") != "auto":
        return bch_code(n, strength)
    wanted = max(n * _share(inner) // 1000, _FEWEST_ERRORS * field_degree(n, 1))
    strength = strongest(n, max(min(wanted, n * _HEAVY // 1000), 1))
    if strength == "0":
        raise ValueError(
            f"the {n} bits of a frame of {inner.name} are too few for an outer code of rate "
            "0.96; take a longer code, or give the strength, as in outer=1"
        )
    return bch_code(n, strength)


def _share(inner: Scheme) -> int:
    coded = [(level.code, level.label_bits) for level in inner.levels if level.code]
    if inner._recipe.kind in ("bicm", "pas"):
        return _LIGHT
    if inner._recipe.kind != "hybrid" or not coded:
        return _HEAVY
    code, label_bits = coded[-1]
    rate, width = code.k / code.n, label_bits // inner.constellation.dimension
    if width > 1:  # About the rate that its highest bit would have with a code of its own.
        rate = max(1.3 - width * (1 - rate) / 2, 0)
    return next(share for least, share in _FROM_RATE.items() if rate >= least)


class OuterScheme(Scheme):
    """Its levels, `_encode` and `_decode` are the inner scheme's, so they count parity bits too."""

    def __init__(self, recipe: Recipe, inner: Scheme) -> None:
        points = 2 * inner.symbols // inner.constellation.dimension
        super().__init__(recipe, inner.constellation, inner.levels, points)
        self._inner, self._outer = inner, bch_code(inner.info_bits, recipe.outer)
        self.info_bits = self._outer.k

    def _encode_into(self, symbols: Symbols, frames: Bits) -> None:
        for batch in self._batches(len(frames)):
            words = self._outer.encode(frames[batch])
            self._inner._encode_into(symbols[batch], words.reshape(-1, self._outer.n))

    def _receive_batch(
        self, bits: Bits, frames: Symbols, detection: Detection, decoding: Decoding
    ) -> list[FrameReport]:
        # A decoder that is stuck on a few bits then leaves few errors, which can be corrected.
        decoding = dataclasses.replace(decoding, keeps_guesses=True)
        words = np.empty((len(frames), self._outer.n), np.uint8)
        reports = self._inner._receive_batch(words, frames, detection, decoding)
        corrected, decoded = self._outer.correct(words)
        bits[:] = words[:, : self.info_bits]
        return [
            dataclasses.replace(report, outer_decoded=is_decoded, corrected=count)
            for report, is_decoded, count in zip(reports, decoded.tolist(), corrected.tolist())
        ]

    def _encode(self, frames: Bits) -> Symbols:
        return self._inner._encode(frames)

    def _decode(
        self, symbols: Symbols, detection: Detection, decoding: Decoding
    ) -> tuple[Bits, list[Decoded]]:
        return self._inner._decode(symbols, detection, decoding)
