"""Channel blocks."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..channels.awgn import seeded, with_noise
from ..support.arrays import Symbols, noise_power
from .base import symbol_port
from .level_tags import SYMBOL_ENERGY, tagged
from .messages import SnrBlock


class awgn_channel(SnrBlock):
    """Adds white Gaussian noise at Es/N0 = `snr_db`.

    The input is taken to be symbols of unit power, unless a `transmitter` that chose its own
    back-off has tagged it with its level. It gives the same symbols as `voronoi.awgn` with the same
    `seed`. Without a seed the noise is new each time.
    """

    def __init__(self, snr_db: float, *, seed: int | None = None) -> None:
        self._generator = seeded(seed)
        self._energy = 1.0
        self._changes: list[tuple[int, float]] = []
        super().__init__(snr_db, [symbol_port(1)], [symbol_port(1)], pad=False)
        self._generator = seeded(seed)  # The trial run has drawn from the first.

    def _see_tags(self, tags: list[Any], first: int, is_new_run: bool) -> None:
        self._energy = 1.0 if is_new_run else self._energy
        self._changes = [(offset - first, value) for offset, value in tagged(tags, SYMBOL_ENERGY)]

    def _process(self, symbols: Symbols) -> Symbols:
        energies = [self._energy, *(energy for _, energy in self._changes)]
        self._energy = energies[-1]
        parts = [
            with_noise(part, energy * noise_power(self._snr_db), self._generator)
            for part, energy in zip(np.split(symbols, [at for at, _ in self._changes]), energies)
        ]
        return np.concatenate(parts) if self._changes else parts[0]
