"""Shortened and punctured codes, for the rates between those of the standard."""

from __future__ import annotations

import dataclasses

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Array, Bits, Llrs
from ..support.jit import kernel
from .checks import Checks
from .interleaver import gathered
from .ldpc import Decoded, Decoding, LdpcCode

_CERTAIN_ZERO = -1000.0


def trimmed_name(mother: str, shortened: int, punctured: int) -> str:
    """As in "2/9-s3000-p600"."""
    return mother + f"-s{shortened}" * (shortened > 0) + f"-p{punctured}" * (punctured > 0)


class TrimmedCode(LdpcCode):
    """A code with its information bits first, less some bits that are not sent.

    `shortened` information bits are zero, and `punctured` parity bits are left to the decoder.
    Both are evenly spread, which keeps the code's mix of degrees. Taking them from either end
    loses several times as much at a low rate.
    """

    def __init__(self, mother: LdpcCode, shortened: int, punctured: int) -> None:
        name, parity = trimmed_name(mother.name, shortened, punctured), mother.n - mother.k
        if 2 * shortened > mother.k or 2 * punctured > parity:
            raise ValueError(
                f"{name}: at most half of each kind of bit may go, which is s{mother.k // 2} and "
                f"p{parity // 2}; take a code nearer to the rate"
            )
        super().__init__(name, mother.n - shortened - punctured, np.arange(mother.k - shortened))
        zeros = np.arange(shortened) * mother.k // max(shortened, 1)
        unsent = mother.k + np.arange(punctured) * parity // max(punctured, 1)
        self._mother = mother
        self._sent = np.delete(np.arange(mother.n, dtype=np.uint32), np.hstack([zeros, unsent]))
        self._blank = np.zeros(mother.n, np.float32)
        self._blank[zeros] = _CERTAIN_ZERO

    @property
    def _checks(self) -> Checks:
        return self._mother._checks

    def _encode(self, info: Bits) -> Bits:
        filled = _scattered(info, self._sent, np.zeros(self._mother.k, np.uint8))
        return gathered(self._mother._encode(filled), self._sent)

    def _decode(self, llrs: Llrs, decoding: Decoding) -> Decoded:
        decoded = self._mother._decode(_scattered(llrs, self._sent, self._blank), decoding)
        return dataclasses.replace(
            decoded,
            bits=gathered(decoded.bits, self._sent[: self.k]),
            guesses=gathered(decoded.guesses, self._sent),
        )


@kernel
def _scattered(words: Array, places: NDArray[np.uint32], blank: Array) -> Array:
    result = np.empty((len(words), len(blank)), blank.dtype)
    for word in range(len(words)):
        for i in range(len(blank)):
            result[word, i] = blank[i]
        for i in range(words.shape[1]):
            result[word, places[i]] = words[word, i]
    return result
