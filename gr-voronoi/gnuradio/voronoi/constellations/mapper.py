"""Labels to symbols in a stream, where a point may depend on the symbols around it."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Array, Bits, Symbols, checked_count
from ..support.names import one_of
from ..support.pulse import checked_roll_off
from ..support.threads import checked_threads
from .families.beam import WIDEST_BEAM
from .families.echoes import REACH
from .labelings.labeling import Labeling

# The pinned scales of `cost=peak` give unit power at this roll-off.
NOMINAL_ROLL_OFF = 0.2
# Beside unit power. Far greater symbols would overflow the search's single precision.
_GREATEST_KNOWN = 100


def checked_limit(limit: str) -> str:
    """What full scale bounds: an amplifier's envelope, or a converter's I and Q each."""
    return one_of("limit", limit, ("envelope", "rails"))


@dataclasses.dataclass(frozen=True)
class SearchOptions:
    """A transmitter's choices. `Scheme.encoder` describes those that no receiver needs.

    Attributes:
        feedback: to precode, the taps from a lag of one symbol on; see families/echoes.py.
    """

    beam: int | None = None
    roll_off: float = NOMINAL_ROLL_OFF
    polarisations: int = 1
    threads: int = 1
    limit: str = "envelope"
    feedback: tuple[complex, ...] | None = None

    def __post_init__(self) -> None:
        if self.beam is not None:
            checked_count(self.beam, "the beam", 1, WIDEST_BEAM)
        checked_roll_off(self.roll_off)
        checked_count(self.polarisations, "polarisations", 1, 2)
        checked_threads(self.threads)
        checked_count(len(self.feedback or ()), "feedback taps", 0, REACH // self.polarisations)
        object.__setattr__(self, "limit", checked_limit(self.limit))


class KnownSymbols(NamedTuple):
    """Symbols that are sent among the payload, such as a preamble and pilots.

    Attributes:
        places: rising, and counted over known and payload symbols alike.
        steps: for a search that precodes. Where one is not 0, it moves that symbol so that with its
            echo it arrives whole steps from its value, and writes it back into `values`.
    """

    places: Array
    values: Symbols
    steps: Array | None = None

    @classmethod
    def checked(cls, places: ArrayLike, values: ArrayLike, payload: int) -> KnownSymbols:
        """For a stretch with so many payload symbols."""
        known = cls(np.asarray(places), np.asarray(values, np.complex64))
        count = known.values.size
        if known.places.shape != (count,) or known.values.ndim != 1:
            raise ValueError("known symbols are two flat arrays of one length: places and values")
        gaps = np.diff(known.places.astype(np.float64), prepend=-1, append=payload + count)
        if count and (known.places.dtype.kind not in "iu" or gaps.min() < 1):
            raise ValueError(
                "the places of known symbols must be rising integers from 0 to "
                f"{payload + count - 1}, since there are {payload} others"
            )
        if not np.all(np.abs(known.values) <= _GREATEST_KNOWN):
            raise ValueError(
                f"known symbols must be finite and at most {_GREATEST_KNOWN} in size; "
                "give them at the payload's scale, which is unit power"
            )
        return cls(known.places.astype(np.intp), known.values)


NO_KNOWN_SYMBOLS = KnownSymbols(np.empty(0, np.intp), np.empty(0, np.complex64))


class Mapper:
    """One stream. This kind has no memory: each point depends on its label alone."""

    has_memory = False

    def __init__(self, labeling: Labeling) -> None:
        self.labeling = labeling

    def modulate_into(
        self, symbols: Symbols, levels: Sequence[Bits], known: KnownSymbols = NO_KNOWN_SYMBOLS
    ) -> None:
        """`Labeling.modulate_into` for the stream's next points."""
        self.labeling.modulate_into(symbols, levels)
