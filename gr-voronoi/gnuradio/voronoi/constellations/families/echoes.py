"""The echoes that a survivor of the beam search subtracts when it precodes.

With feedback taps b, the receiver will see u(k) = x(k) + Σ b(i) x(k - i), and u is what must lie
on the grid. So the symbol that is sent is its point less the echo of the survivor's own past,
folded back into the four cells (Eyuboglu and Forney, "Trellis Precoding: Combined Coding, Precoding
and Shaping for Intersymbol Interference Channels").

A survivor's memory holds what its past adds to each of the next `REACH` symbols: I and then Q, each
with zeros behind it to shift in.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...support import simd
from ...support.arrays import Singles
from ...support.jit import inlined

# In symbols of the line, where two polarisations take turns.
REACH = 32
_LANES = simd.LANES[32]
RAIL = REACH + _LANES
MEMORY = 2 * RAIL


def feedback_table(taps: Sequence[complex], polarisations: int) -> Singles:
    """The real and then the imaginary parts of b(1), b(2), ..., by their lag in the line."""
    by_lag = np.zeros(REACH, np.complex64)
    by_lag[polarisations - 1 :: polarisations][: len(taps)] = taps
    return np.concatenate([by_lag.real, by_lag.imag])


@inlined
def less_echo(coordinates: Any, echo: np.float32) -> Any:
    """A vector of them, folded to lie from -2 to 2."""
    moved = coordinates - echo
    return moved - simd.rint(moved * np.float32(0.25)) * np.float32(4)


@inlined
def less_part_of_echo(
    memory: Singles, at: int, known: Singles, step: np.complex64
) -> tuple[np.float32, np.float32]:
    """A known symbol, moved so that it and its echo add up to it plus whole steps in I and Q."""
    echo = np.complex64(complex(memory[at], memory[at + RAIL]))
    steps = echo / step
    rest = echo - np.complex64(complex(np.rint(steps.real), np.rint(steps.imag))) * step
    return known[0] - rest.real, known[1] - rest.imag


@inlined
def echo_advance(
    table: Singles, memory: Singles, old: int, new: int, i: np.float32, q: np.float32
) -> None:
    """Write the memory after the symbol (i, q). It may take the old one's place."""
    for lane in range(0, REACH, _LANES):
        real, imag = simd.load(table, lane), simd.load(table, REACH + lane)
        later_i = simd.load(memory, old + lane + 1)
        later_q = simd.load(memory, old + RAIL + lane + 1)
        simd.store(memory, new + lane, later_i + (real * i - imag * q))
        simd.store(memory, new + RAIL + lane, later_q + (real * q + imag * i))
