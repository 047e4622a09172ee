"""The bit interleaver of BICM: one fixed pseudo-random permutation for each length."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Array
from ..support.hashing import fixed_words


@functools.lru_cache(maxsize=8)
def _orders(length: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Output i is the input whose fixed word is the i-th smallest. No two words are equal."""
    forward = np.argsort(fixed_words(length))
    return forward, np.argsort(forward)


def interleaved(words: Array) -> Array:
    """Permute each row of (codewords, n)."""
    return words.take(_orders(words.shape[1])[0], axis=1)


def deinterleaved(words: Array) -> Array:
    """Undo `interleaved`."""
    return words.take(_orders(words.shape[1])[1], axis=1)
