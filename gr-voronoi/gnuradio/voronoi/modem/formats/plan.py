"""Where the symbols of a frame stand: preamble, header, and the payload among its pilots."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import numpy as np

from ...constellations.families.trellis import TrellisConstellation
from ...constellations.mapper import KnownSymbols
from ...schemes import Scheme
from ...support.arrays import Array, Singles, Symbols
from ...support.brief import brief_kernel
from .feedback import PRECODED_VERSION, Feedback

# Behind the feedback filter, a pilot lies on a grid so many times as coarse as the payload's.
# A finer one would hide in the noise, and a coarser one would move the pilot further.
_PILOT_STEPS, _LARGEST_PILOT_STEP = 3, 1.0


def pilot_count(payload_symbols: int, spacing: int) -> int:
    """One ends each run of the payload, also the last and shorter one."""
    return -(-payload_symbols // (spacing - 1))


@dataclasses.dataclass(eq=False)
class FramePlan:
    """Get one from `FrameFormat.plan`, which keeps it. Symbols are counted on each polarisation.

    Attributes:
        format: that `FrameFormat`, whose file imports this one.
        name: of the scheme, as reports show it.
        head_symbols: the preamble, the header and any feedback taps.
        pilots: their (polarisations, count) values.
        feedback: that of a precoded frame.
        known_places, pilot_places: of the head and the pilots, and of the pilots alone.
        payload_bits: the information bits on all polarisations.
    """

    format: Any
    name: str
    scheme: Scheme
    head_symbols: int
    payload_symbols: int
    pilot_spacing: int
    pilots: Symbols
    feedback: Feedback | None = None

    def __post_init__(self) -> None:
        if self.feedback and not isinstance(self.scheme.constellation, TrellisConstellation):
            raise ValueError(
                f"{self.name} cannot be precoded, as only trellis shaping can fold its points; "
                "take a Trellis scheme, or a radio or span mode of 4 bits or more"
            )
        self.polarisations: int = len(self.pilots)
        self.symbols: int = self.head_symbols + self.payload_symbols + self.pilots.shape[1]
        scheme_frames = self.polarisations * (self.payload_symbols // self.scheme.symbols)
        self.payload_bits: int = scheme_frames * self.scheme.info_bits
        spacing = self.pilot_spacing
        regular = np.arange(self.head_symbols - 1 + spacing, self.symbols - 1, spacing)
        self.known_places: Array = np.concatenate(
            [np.arange(self.head_symbols), regular, [self.symbols - 1]]
        )
        self.pilot_places: Array = self.known_places[self.head_symbols :]

    @property
    def version(self) -> int:
        """Of the format, as the header states it."""
        return PRECODED_VERSION if self.feedback else self.format.version

    @property
    def pilot_step(self) -> float:
        """If it is precoded, a pilot and its echo add up to its value plus whole steps of this."""
        return min(_PILOT_STEPS * self.scheme.constellation.spacing, _LARGEST_PILOT_STEP)

    def opening(self, pilots: int) -> FramePlan:
        """The frame as far as its first `pilots` pilots."""
        payload_symbols = min(pilots * (self.pilot_spacing - 1), self.payload_symbols)
        values = np.ascontiguousarray(self.pilots[:, :pilots])
        return dataclasses.replace(self, payload_symbols=payload_symbols, pilots=values)

    @functools.cached_property
    def _data_places(self) -> Array:
        """The payload alternates between the polarisations, so each codeword sees both."""
        is_data = np.ones(self.symbols, np.bool_)
        is_data[self.known_places] = False
        places = np.flatnonzero(is_data)
        if self.polarisations == 1:
            return places
        return np.column_stack([places, places + self.symbols]).reshape(-1)

    def known_in_order(self, head: Symbols) -> KnownSymbols:
        """The head and the pilots in the order sent, as the search for the payload takes them."""
        count = self.polarisations
        places = count * self.known_places[:, None] + np.arange(count)
        known = KnownSymbols(places.reshape(-1), np.hstack([head, self.pilots]).T.reshape(-1))
        if not self.feedback:
            return known
        return known._replace(steps=(known.places >= head.size) * self.pilot_step)

    def framed_among(self, known: KnownSymbols, payload: Symbols) -> Symbols:
        """`framed`, with the known symbols as a search has left them."""
        rows = known.values.reshape(-1, self.polarisations).T
        return self.framed(rows[:, : self.head_symbols], payload, rows[:, self.head_symbols :])

    def known_places_at(self, delays: tuple[int, ...]) -> Array:
        """(polarisations, count), where each polarisation arrives so many symbols late."""
        if delays == (0,):
            return self.known_places[None]
        return self.known_places + np.array(delays)[:, None]

    def known_values(self, head: Symbols) -> Symbols:
        """(polarisations, count) symbols at `known_places`."""
        return _side_by_side(head, self.pilots)

    def framed(
        self, head: Symbols | int, payload: Symbols, pilots: Symbols | None = None
    ) -> Symbols:
        """(polarisations, symbols), with its own pilots unless others are given."""
        frame = np.empty((self.polarisations, self.symbols), np.complex64)
        frame[:, : self.head_symbols] = head
        frame[:, self.pilot_places] = self.pilots if pilots is None else pilots
        frame.reshape(-1)[self._data_places] = payload
        return frame

    def payload(self, frame: Array) -> Array:
        """The reverse of `framed`, for any values."""
        if self.polarisations > 1:
            return frame.reshape(-1).take(self._data_places, mode="clip")
        payload = np.empty(self.payload_symbols, frame.dtype)
        body = np.require(frame[0, self.head_symbols :], requirements=["C", "W"])
        run, period = (
            count * frame.itemsize for count in (self.pilot_spacing - 1, self.pilot_spacing)
        )
        _copy_runs(body.view(np.uint8), run, period, payload.view(np.uint8))
        return payload

    @functools.cached_property
    def is_payload(self) -> Singles:
        """(polarisations, symbols) of 1 and 0."""
        flags = np.zeros((self.polarisations, self.symbols), np.float32)
        flags.reshape(-1)[self._data_places] = 1
        return flags

    @functools.cached_property
    def anchors(self) -> Symbols:
        """Those of the scheme's grid, laid out as the frame is. Zeros if it has none."""
        anchors = grid.anchors if (grid := self.scheme.grid) else np.zeros(1, np.complex64)
        count = len(self._data_places)
        return self.framed(0, anchors if len(anchors) == count else np.resize(anchors, count))


@brief_kernel
def _copy_runs(source: Array, run: int, period: int, out: Array) -> None:
    """The first `run` bytes of each `period`. That is several times as quick as `take`."""
    for index, first in enumerate(range(0, len(out), run)):
        for k in range(np.uint64(min(run, len(out) - first))):
            out[np.uint64(first) + k] = source[np.uint64(index * period) + k]


@brief_kernel
def _side_by_side(left: Symbols, right: Symbols) -> Symbols:
    width = left.shape[1]
    both = np.empty((len(left), width + right.shape[1]), np.complex64)
    for row in range(len(both)):
        for k in range(both.shape[1]):
            both[row, k] = left[row, k] if k < width else right[row, k - width]
    return both
