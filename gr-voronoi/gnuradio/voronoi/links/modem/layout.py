"""Where the symbols of a frame stand: preamble, header, and the payload among its pilots."""

from __future__ import annotations

import functools
import math

import numpy as np

from ...dsp.decisions import Grid, grid_of
from ...schemes import Scheme
from ...support.arrays import Symbols
from ...support.names import listed
from .header import PILOT_SPACINGS, head_symbols, known_symbols
from .payload import OVERHEAD_BYTES

MOST_PAYLOAD_SYMBOLS = 2**20
_SHORT_CODE_BITS, _SHORT_PAYLOAD_SYMBOLS, _LONG_PAYLOAD_SYMBOLS = 16200, 8100, 28000
# Beside the usual pilots, an overhead of 4 % allows one symbol of head for this many.
_PAYLOAD_PER_HEAD_SYMBOL = 39


def usual_scheme_frames(scheme: Scheme, letters: int) -> int:
    """Enough to keep the overhead under 4 %, or with short codes the latency low."""
    longest = max((level.code.n for level in scheme.levels if level.code), default=math.inf)
    for_long = max(_LONG_PAYLOAD_SYMBOLS, _PAYLOAD_PER_HEAD_SYMBOL * head_symbols(letters))
    wanted = _SHORT_PAYLOAD_SYMBOLS if longest <= _SHORT_CODE_BITS else for_long
    return min(255, -(-wanted // scheme.symbols))


def checked_pilot_spacing(spacing: int) -> int:
    if spacing not in PILOT_SPACINGS:
        raise ValueError(
            f"the pilot spacing must be {listed(map(str, PILOT_SPACINGS), 'or')} symbols, "
            f"not {spacing!r}"
        )
    return int(spacing)


class Layout:
    """Get one from `layout`, which keeps it.

    Attributes:
        symbols: on each polarisation.
        head_symbols: the preamble and the header.
        known_places, pilot_places: of those and the pilots, and of the pilots alone.
        capacity: the bytes of records that the payload holds.
    """

    def __init__(
        self, scheme: Scheme, scheme_frames: int, spacing: int, letters: int, polarisations: int
    ) -> None:
        data = scheme_frames * scheme.symbols
        self.payload_bits = scheme_frames * polarisations * scheme.info_bits
        self.capacity = self.payload_bits // 8 - OVERHEAD_BYTES
        if not (1024 <= data <= MOST_PAYLOAD_SYMBOLS and self.capacity >= 64):
            raise ValueError(
                f"a frame of the modem holds 1024 to {MOST_PAYLOAD_SYMBOLS} symbols and at least "
                f"64 bytes, and {scheme.name} would give it {data} and {self.capacity}; "
                "take a code of another length"
            )
        self.scheme, self.polarisations, self.pilot_spacing = scheme, polarisations, spacing
        self.head_symbols = head_symbols(letters)
        pilots = -(-data // (spacing - 1))
        self.symbols = self.head_symbols + data + pilots
        regular = self.head_symbols - 1 + spacing * np.arange(1, pilots + 1)
        self.pilot_places = np.minimum(regular, self.symbols - 1)
        self.pilots = known_symbols("pilots", polarisations, pilots)
        self.known_places = np.concatenate([np.arange(self.head_symbols), self.pilot_places])
        places = np.arange(polarisations * self.symbols).reshape(polarisations, -1)
        # The payload alternates between the polarisations, so each codeword sees both.
        self._data_places = np.delete(places, self.known_places, axis=1).T.reshape(-1)

    def framed(self, head: Symbols | int, payload: Symbols) -> Symbols:
        """(polarisations, symbols)."""
        frame = np.empty((self.polarisations, self.symbols), np.complex64)
        frame[:, : self.head_symbols], frame[:, self.pilot_places] = head, self.pilots
        frame.reshape(-1)[self._data_places] = payload
        return frame

    def payload(self, frame: Symbols) -> Symbols:
        return frame.reshape(-1).take(self._data_places, mode="clip")

    @functools.cached_property
    def grid(self) -> Grid | None:
        """The scheme's grid, laid out as the frame is."""
        if not (grid := grid_of(self.scheme)):
            return None
        return Grid(grid.spacing, self.framed(0, np.resize(grid.anchors, len(self._data_places))))


layout = functools.lru_cache(maxsize=16)(Layout)
