"""exp and log on SIMD vectors of float32, to about five digits and the same on every CPU."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from . import simd
from .jit import inlined

LARGEST_EXPONENT = 80.0

_LN2 = math.log(2)
_FRACTION_BITS, _BIAS = 23, 127
_ONE, _ROOT_HALF = (int(np.float32(number).view(np.int32)) for number in (1, 0.5**0.5))
# Adding this rounds a number, and leaves it with the bias in the low bits.
_ROUNDER = 2.0**_FRACTION_BITS + _BIAS


@inlined
def exp(x: Any) -> Any:
    """Rubbish beyond ±`LARGEST_EXPONENT`."""
    biased = x * (1 / _LN2) + _ROUNDER
    rest = x - (biased - _ROUNDER) * _LN2
    series = simd.filled(x, 1 / 120)
    for term in (1 / 24, 1 / 6, 1 / 2, 1.0, 1.0):
        series = series * rest + term
    return series * simd.viewed(simd.viewed(biased, np.int32) << _FRACTION_BITS, np.float32)


@inlined
def log(x: Any) -> Any:
    """For positive x."""
    # x is 2^power times a number from √½ to √2, whose logarithm is 2 atanh(z).
    bits = simd.viewed(x, np.int32) + (_ONE - _ROOT_HALF)
    power = simd.converted((bits >> _FRACTION_BITS) - _BIAS, np.float32)
    near_one = simd.viewed((bits & 2**_FRACTION_BITS - 1) + _ROOT_HALF, np.float32)
    excess = near_one - 1.0
    z = excess / (excess + 2.0)
    square = z * z
    return power * _LN2 + z * (2.0 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))
