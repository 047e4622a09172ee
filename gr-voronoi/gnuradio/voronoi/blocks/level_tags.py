"""The tags by which a transmitter tells a simulated channel its level, which the SNR rests on."""

from __future__ import annotations

from typing import Any

import pmt

BACKOFF, SAMPLES_PER_SYMBOL = "backoff_db", "samples_per_symbol"
# The mean power of a sample times the samples per symbol.
SYMBOL_ENERGY = "symbol_energy"


def level_tags(backoff_db: float, samples_per_symbol: float, *, is_given: bool) -> dict[str, Any]:
    """A user who gives the back-off knows the level, and sets an AWGN block's noise by it."""
    values = {BACKOFF: backoff_db, SAMPLES_PER_SYMBOL: samples_per_symbol}
    if not is_given:
        values[SYMBOL_ENERGY] = 2 * 10 ** (-backoff_db / 10) * samples_per_symbol
    return {key: pmt.from_double(value) for key, value in values.items()}


def tagged(tags: list[Any], key: str) -> list[tuple[int, float]]:
    """The offsets and values of those with this key, in order."""
    found = [tag for tag in tags if pmt.eq(tag.key, pmt.intern(key)) and pmt.is_real(tag.value)]
    return sorted((tag.offset, pmt.to_double(tag.value)) for tag in found)
