"""What the transmitter and the receiver must be told alike."""

from __future__ import annotations

import dataclasses
import numbers

from ...dsp.pulse import checked_roll_off
from ...support.arrays import checked_count

MOST_SAMPLES_PER_SYMBOL = 256


@dataclasses.dataclass(frozen=True)
class Air:
    """The shape of the waveform. It checks its values."""

    samples_per_symbol: float = 2.0
    roll_off: float = 0.2
    polarisations: int = 1

    def __post_init__(self) -> None:
        checked_count(self.polarisations, "the number of polarisations", 1, 2)
        least, ratio = 1 + checked_roll_off(self.roll_off), self.samples_per_symbol
        if not (isinstance(ratio, numbers.Real) and least < ratio <= MOST_SAMPLES_PER_SYMBOL):
            raise ValueError(
                f"the samples per symbol must be above 1 + roll-off = {least:g} and at most "
                f"{MOST_SAMPLES_PER_SYMBOL}, not {ratio!r}; change the sample rate, the symbol "
                "rate or the roll-off"
            )
