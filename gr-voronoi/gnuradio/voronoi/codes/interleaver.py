"""The bit interleaver of BICM: one fixed pseudo-random permutation for each length."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Array
from ..support.hashing import fixed_words
from ..support.jit import kernel


@functools.lru_cache(maxsize=8)
def _orders(length: int) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Output i is the input whose fixed word is the i-th smallest. No two words are equal."""
    forward = np.argsort(fixed_words(length))
    return forward.astype(np.uint32), np.argsort(forward).astype(np.uint32)


def interleaved(words: Array) -> Array:
    """Permute each row of (codewords, n)."""
    return gathered(words, _orders(words.shape[1])[0])


def deinterleaved(words: Array) -> Array:
    """Undo `interleaved`."""
    return gathered(words, _orders(words.shape[1])[1])


@kernel
def gathered(words: Array, order: NDArray[np.uint32]) -> Array:
    """The items at `order` of each row."""
    result = np.empty((len(words), len(order)), words.dtype)
    for word in range(len(words)):
        for i in range(len(order)):
            result[word, i] = words[word, order[i]]
    return result
