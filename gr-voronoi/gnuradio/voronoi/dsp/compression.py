"""The mark that limiting a waveform's peaks leaves on its symbols."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, Symbols
from ..support.jit import inlined, kernel

# The waveform halfway between two symbols, from those around, for any usual roll-off.
_HALFWAY = (0.62, -0.17, 0.07)
_REACH = len(_HALFWAY)
# Beside unit power. Limits lie above this.
_KNEE = 1.4
_F = np.float32


@kernel
def overshoots(sent: Symbols, places: Array) -> Symbols:
    """What the peaks at and beside these symbols would add to them. A limiter takes some of it.

    It is zero near the ends of the flat symbols.
    """
    out = np.zeros(len(places), np.complex64)
    for index, place in enumerate(places):
        if _REACH <= place < len(sent) - _REACH:
            early = late = np.complex64(0)
            for k in range(_REACH):
                early += _F(_HALFWAY[k]) * (sent[place - 1 - k] + sent[place + k])
                late += _F(_HALFWAY[k]) * (sent[place - k] + sent[place + 1 + k])
            out[index] = _over(sent[place]) + _F(_HALFWAY[0]) * (_over(early) + _over(late))
    return out


@inlined
def _over(value: np.complex64) -> np.complex64:
    return value * max(value.real * value.real + value.imag * value.imag - _F(_KNEE), _F(0))
