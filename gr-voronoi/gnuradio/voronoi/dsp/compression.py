"""Telling the distortion of a transmitter's own crest reduction from the channel's noise.

Any limit on the peaks pushes the symbols beside them inwards. An amplifier does that to the pilots
too, and is part of the channel. Crest reduction spares them.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..support.arrays import Array, Symbols
from ..support.brief import brief_kernel
from ..support.jit import inlined

# The waveform halfway between two symbols, from those around, for any usual roll-off.
_HALFWAY = (0.62, -0.17, 0.07)
_REACH = len(_HALFWAY)
# Beside unit power. Limits lie above this.
_KNEE = 1.4
# The push is measured on so many symbols of the payload, at most.
_MOST_SYMBOLS = 4096
# The distortion is about this many times the part of it that the push explains, give or take so
# many, and never more than so many.
_TIMES, _TIMES_DOUBT, _MOST_TIMES = 3.0, 2.0, 10.0
# The pilots' push over the payload's is under the first with crest reduction, and over the second
# behind an amplifier.
_SPARED, _PUSHED = 0.15, 0.35
_STANDARD_ERRORS = 2.0
_F = np.float32


@brief_kernel
def channel_noise(
    received: Symbols, sent: Symbols, head: int, pilots: Array, noise: float, is_expected: bool
) -> float:
    """The payload's `noise` without crest reduction's part, for the flat symbols of a frame.

    Args:
        head, pilots: how many known symbols open it, and the places of the others.
        is_expected: where the pilots are too few to tell, take the distortion for our own.
    """
    places = np.arange(head, min(len(sent), head + _MOST_SYMBOLS))
    push, spread = _push(received, sent, places)
    explained = (push * push * spread - noise / 2) / len(places)
    if push <= 0 or explained <= 0:
        return noise
    pilot_push, pilot_spread = _push(received, sent, pilots)
    known, count = _known_noise(received, sent, head, pilots)
    doubt = _STANDARD_ERRORS * math.sqrt(known / (2 * pilot_spread))
    ratio = (pilot_push + (-doubt if is_expected else doubt)) / push
    own_share = min(max((_PUSHED - ratio) / (_PUSHED - _SPARED), 0.0), 1.0)
    # The push and the known symbols each give the distortion. The surer one counts for more.
    variances = (_TIMES_DOUBT * explained) ** 2, known * known / count
    own = (_TIMES * explained * variances[1] + (noise - known) * variances[0]) / sum(variances)
    return noise - own_share * min(max(own, 0.0), _MOST_TIMES * explained, noise - known / 2)


@brief_kernel
def unevenness(received: Symbols, sent: Symbols) -> float:
    """How many times as much the errors' power varies from frame to frame as Gaussian noise's.

    Crest reduction's errors come from few peaks, each of which moves several symbols.
    """
    squares = fourths = 1e-30
    for k in range(len(sent)):
        power = _power(received[k] - sent[k])
        squares, fourths = squares + power, fourths + power * power
    return 2 * math.sqrt(max(len(sent) * fourths / squares**2 - 1, 0.0)) - 1


@brief_kernel
def _known_noise(received: Symbols, sent: Symbols, head: int, pilots: Array) -> tuple[float, int]:
    """And from how many symbols. A low limit distorts the head, which then does not count."""
    in_head = in_pilots = 0.0
    for place in range(head):
        in_head += _power(received[place] - sent[place])
    for place in pilots:
        in_pilots += _power(received[place] - sent[place])
    count = len(pilots)
    doubt = _STANDARD_ERRORS * math.sqrt(1 / count + 1 / head)
    if in_head / head > (1 + doubt) * in_pilots / count:
        return in_pilots / count, count
    return (in_head + in_pilots) / (head + count), head + count


@brief_kernel
def _push(received: Symbols, sent: Symbols, places: Array) -> tuple[float, float]:
    """How much of their overshoots these symbols lack, and the overshoots' energy.

    Both leave out the part that is only a gain.
    """
    lack = spread = along = power = gain = 1e-9
    for place in places:
        if _REACH <= place < len(sent) - _REACH:
            symbol, overshoot = sent[place], _overshoot(sent, place)
            miss = symbol - received[place]
            lack += _dot(miss, overshoot)
            spread += _power(overshoot)
            along += _dot(symbol, overshoot)
            power += _power(symbol)
            gain += _dot(miss, symbol)
    spread = max(spread - along * along / power, 1e-9)
    return (lack - gain * along / power) / spread, spread


@inlined
def _overshoot(sent: Symbols, place: int) -> Any:
    """What the peaks at and beside this symbol add to it."""
    early = late = np.complex64(0)
    for k in range(_REACH):
        early += _F(_HALFWAY[k]) * (sent[place - 1 - k] + sent[place + k])
        late += _F(_HALFWAY[k]) * (sent[place - k] + sent[place + 1 + k])
    return _over(sent[place]) + _F(_HALFWAY[0]) * (_over(early) + _over(late))


@inlined
def _over(value: Any) -> Any:
    return value * max(_power(value) - _F(_KNEE), _F(0))


@inlined
def _power(value: Any) -> Any:
    return _dot(value, value)


@inlined
def _dot(a: Any, b: Any) -> Any:
    return a.real * b.real + a.imag * b.imag
