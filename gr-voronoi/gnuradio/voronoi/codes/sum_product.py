"""Layered sum-product decoding in floating point: the reference, and the decoder of alist codes."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Array, Bits, Floats, Integers, Llrs
from ..support.jit import kernel

# Keeps atanh finite, which limits a message to about 35.
_ALMOST_ONE = 1 - 1e-15
# Far beyond any doubt, yet finite, so that sums stay numbers.
_LARGEST_LLR = 1e4


@kernel
def _all_checks_hold(totals: Floats, starts: Array, columns: Array) -> bool:
    for check in range(len(starts) - 1):
        parity = False
        for edge in range(starts[check], starts[check + 1]):
            if totals[columns[edge]] == 0:  # Undecided: silence must not pass for a codeword.
                return False
            parity ^= totals[columns[edge]] < 0
        if parity:
            return False
    return True


@kernel
def decode_layered(
    llrs: Llrs, starts: Array, columns: Array, max_iterations: int
) -> tuple[Bits, Integers, NDArray[np.bool_]]:
    """Hard decisions on every bit, iterations used, and whether each codeword converged.

    A check tells each of its bits 2 atanh(∏ tanh(x / 2)), taken over what its other bits say.
    In here a positive value means 0, so that the product needs no sign.
    """
    count, n = llrs.shape
    words = np.empty((count, n), np.uint8)
    iterations, converged = np.zeros(count, np.int32), np.zeros(count, np.bool_)
    totals, messages = np.empty(n), np.empty(len(columns))
    widest = np.max(starts[1:] - starts[:-1])
    soft_bits, before = np.empty(widest), np.empty(widest)
    for word in range(count):
        for bit in range(n):
            llr = llrs[word, bit]
            totals[bit] = 0.0 if np.isnan(llr) else -min(max(llr, -_LARGEST_LLR), _LARGEST_LLR)
        messages[:] = 0.0
        converged[word] = _all_checks_hold(totals, starts, columns)
        while not converged[word] and iterations[word] < max_iterations:
            for check in range(len(starts) - 1):
                first = np.int64(starts[check])
                degree = starts[check + 1] - first
                product = 1.0
                for i in range(degree):
                    totals[columns[first + i]] -= messages[first + i]
                    said = totals[columns[first + i]]
                    odds = math.exp(-min(abs(said), 40.0))
                    soft_bits[i] = math.copysign(
                        (1.0 - odds) / (1.0 + odds), said
                    )  # tanh(said / 2)
                    before[i] = product
                    product *= soft_bits[i]
                after = _ALMOST_ONE
                for i in range(degree - 1, -1, -1):
                    others = before[i] * after
                    after *= soft_bits[i]
                    messages[first + i] = math.log((1.0 + others) / (1.0 - others))
                    totals[columns[first + i]] += messages[first + i]
            iterations[word] += 1
            converged[word] = _all_checks_hold(totals, starts, columns)
        for bit in range(n):
            words[word, bit] = totals[bit] < 0
    return words, iterations, converged
