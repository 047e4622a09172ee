"""Channel blocks."""

from __future__ import annotations

from ..channels.awgn import seeded, with_noise
from ..support.arrays import Symbols, noise_power
from .base import symbol_port
from .messages import SnrBlock


class awgn_channel(SnrBlock):
    """Adds white Gaussian noise at Es/N0 = `snr_db`, taking the input to have unit power.

    It gives the same symbols as `voronoi.awgn` with the same `seed`. Without a seed the noise
    is new each time.
    """

    def __init__(self, snr_db: float, *, seed: int | None = None) -> None:
        self._generator = seeded(seed)
        super().__init__(snr_db, [symbol_port(1)], [symbol_port(1)], pad=False)
        self._generator = seeded(seed)  # The trial run has drawn from the first.

    def _process(self, symbols: Symbols) -> Symbols:
        return with_noise(symbols, noise_power(self._snr_db), self._generator)
