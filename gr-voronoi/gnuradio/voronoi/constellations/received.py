"""Received coordinates, and their values on the grid.

Kernels work out the values a run at a time, as they need them, which spares a pass over memory.
"""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, Singles
from ..support.jit import inlined, kernel
from ..support.tiles import aligned
from .gray import NO_LOW_BITS

# A received coordinate beyond this, in grid units, is taken for a fault and erased.
LARGEST_RECEIVED = 2.0**24

# (coordinates, gain, offsets, low, shift), all arrays flat. A value is
# (coordinate * gain + offset - low) / 2^shift, or NaN where erased. `offsets` covers a run of
# whole points, and repeats. `low` is unused if `shift` is 0.
Received = tuple[Singles, float, Singles, Array, int]

_NO_OFFSETS = np.zeros(1024, np.float32)


def as_received(values: Array) -> Received:
    """Values that are on the grid's scale already."""
    return values.reshape(-1).astype(np.float32, copy=False), 1.0, _NO_OFFSETS, NO_LOW_BITS, 0


@inlined
def fill_values(received: Received, first: int, values: Singles, to: int) -> int:
    """Write the run that starts at `first` into `values`, from `to` on. Returns its length."""
    coordinates, gain, offsets, low, shift = received
    scale, step, erased = np.float32(gain), np.float32(1 / (1 << shift)), np.float32(np.nan)
    count = min(len(offsets), len(coordinates) - first)
    for i in range(count):
        at = np.uint64(first + i)
        value = coordinates[at] * scale + offsets[i]
        value = value if abs(value) < np.float32(LARGEST_RECEIVED) else erased
        values[np.uint64(to + i)] = (value - np.float32(low[at])) * step if shift else value
    return count


@kernel
def all_values(received: Received) -> Singles:
    values = aligned(len(received[0]), np.float32)
    for first in range(0, len(values), len(received[2])):
        fill_values(received, first, values, first)
    return values
