"""Received coordinates, and their values on the grid.

Kernels work out the values a run at a time, as they need them, which spares a pass over memory.
"""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, Singles
from ..support.jit import inlined, kernel
from ..support.tiles import aligned

# A received coordinate beyond this, in grid units, is taken for a fault and erased.
LARGEST_RECEIVED = 2.0**24

# (coordinates, gain, offsets, low, shift), all arrays flat. A value is
# (coordinate * gain + offset - low) / 2^shift. `offsets` covers a run of whole points, and
# repeats. If `shift` is 0, `low` is one such run of zeros.
Received = tuple[Singles, float, Singles, Array, int]

_NO_OFFSETS, _ZEROS = np.zeros(1024, np.float32), np.zeros(1024, np.uint8)


def as_received(values: Array) -> Received:
    """Values that are on the grid's scale already."""
    return values.reshape(-1).astype(np.float32, copy=False), 1.0, _NO_OFFSETS, _ZEROS, 0


@inlined
def run_length(received: Received, first: int) -> int:
    return min(len(received[2]), len(received[0]) - first)


@inlined
def value_at(received: Received, first: int, i: int) -> tuple[np.float32, bool]:
    """Value i of the run that starts at `first`, and whether it counts or is erased."""
    coordinates, gain, offsets, low, shift = received
    value = coordinates[np.uint64(first + i)] * np.float32(gain) + offsets[i]
    counts = abs(value) < np.float32(LARGEST_RECEIVED)
    # Always read: short of AVX-512, a loop that reads bytes on a condition does not vectorise.
    known = np.float32(low[np.uint64((first if shift else 0) + i)])
    return (value - known) * np.float32(1 / (1 << shift)), counts


@kernel
def all_values(received: Received) -> Singles:
    """NaN where erased."""
    values = aligned(len(received[0]), np.float32)
    for first in range(0, len(values), len(received[2])):
        for i in range(run_length(received, first)):
            value, counts = value_at(received, first, i)
            values[np.uint64(first + i)] = value if counts else np.float32(np.nan)
    return values
