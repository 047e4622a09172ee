"""Likelihoods over that of the best point, on SIMD vectors."""

from __future__ import annotations

from typing import Any

from ...support import simd
from ...support.elementary import exp
from ...support.jit import inlined
from .enumeration import REACH

TINY = 1e-30  # Far below the weight at which an LLR is limited, and safe to divide by.


@inlined
def weight_of(cost: Any) -> Any:
    """Of a point that is so many nats less likely."""
    return simd.where_less(cost, REACH, exp(0.0 - simd.minimum(cost, REACH)), 0.0)


@inlined
def either(a: Any, b: Any, max_log: bool) -> Any:
    """The weight of two sets of points together."""
    return simd.maximum(a, b) if max_log else a + b
