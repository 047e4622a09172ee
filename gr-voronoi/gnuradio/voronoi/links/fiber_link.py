"""A whole fiber link on one periodic block: symbols in, and symbols out after any span."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..channels.fiber import MOST_SAMPLES
from ..channels.link import FiberLink, fiber_link
from ..channels.split_step import SplitStep
from ..channels.spreading import Spreading
from ..dsp.lasers import OSCILLATOR, TRANSMITTER, periodic_phases
from ..dsp.phase import derotated
from ..dsp.wdm import multiplexed
from ..support.arrays import Floats, Symbols
from .fiber_pilots import Pilots, payload_symbols
from .fiber_receiver import least_symbols, memory_symbols, received_lanes

_FEWEST_SYMBOLS = 2**12
_QUICK_SAMPLES = 2**16  # Longer transforms leave the cache.


def back_steps(link: FiberLink) -> Floats:
    """The steps of a span in back-propagation: `back_steps` of them, of equal nonlinear phase."""
    fiber, parts = link.fiber, np.linspace(0, 1, link.back_steps + 1)
    if not fiber._alpha:
        return np.diff(parts) * fiber.span_km
    return np.diff(-np.log1p(parts * math.expm1(-fiber._alpha * fiber.span_km)) / fiber._alpha)


class PeriodicLink:
    """Carries blocks of points of `dimension` coordinates, each with `least` symbols or more.

    A block is longer than the link's memory, so no symbol meets its own repeat.

    Attributes:
        symbols: that `cross` takes.
        delivered: the first so many of them come out; the rest only fill the block.
    """

    def __init__(self, link: FiberLink, dimension: int, least: int) -> None:
        if (link.linewidth_khz or link.offset_ghz) and not link.pilot_spacing:
            raise ValueError(
                "linewidth_khz and offset_ghz need pilots to follow them; add pilot_spacing=32"
            )
        self._link, self._spreading = link, Spreading(link, dimension)
        slots, group = self._spreading.slots, self._spreading.group
        needed = max(_FEWEST_SYMBOLS, least_symbols(link), memory_symbols(link, link._band_hz))
        self._length = 2 ** math.ceil(math.log2(needed))
        while payload_symbols(link, self._length) // slots * group < least:
            self._length *= 2
        # What is left after the last whole frame is wasted.
        while (
            self._length * link._sps <= _QUICK_SAMPLES // 2
            and payload_symbols(link, self._length) * link.lanes % least
            > self._length * link.lanes / 8
        ):
            self._length *= 2
        if self._length * link._sps > MOST_SAMPLES:
            raise ValueError(
                f"this link needs blocks of {self._length * link._sps} samples, over the limit of "
                f"{MOST_SAMPLES}; take fewer channels or spans, or the gn model"
            )
        self._payload = payload_symbols(link, self._length)
        self.symbols = -(-self._payload // slots) * group
        self.delivered = self._payload // slots * group

    def cross(
        self, symbols: Symbols, launch_dbm: float, seed: int, first_tap: int | None = None
    ) -> Iterator[Symbols]:
        """What the receiver makes of the block after each span from `first_tap`, or the last."""
        link, spans = self._link, self._link.fiber.spans
        pilots = Pilots(link, 0, self._length)
        lanes = pilots.around(self._spreading.spread(symbols)[:, : self._payload])
        waveform = self._with_laser(multiplexed(link, lanes), TRANSMITTER, seed)
        lengths = link._steps(launch_dbm, warn=False)
        solver = SplitStep(link.fiber, waveform.shape, link.sample_rate, lengths)
        solver.field[:] = waveform * np.float32(link._amplitude(launch_dbm))
        # With no pilots the receiver is ideal: it knows every symbol.
        places = pilots.places if link.pilot_spacing else np.arange(self._length)
        for done in range(1, spans + 1):
            solver.cross_span(done - 1, seed)
            if done >= (first_tap or spans):
                field = self._with_laser(solver.field, OSCILLATOR, seed)
                payload = self._received(field, done, places, lanes[:, places])
                yield self._spreading.gather(
                    payload[:, pilots.is_payload][:, : self.delivered // link.lanes]
                )

    def _with_laser(self, field: Symbols, laser: int, seed: int) -> Symbols:
        if not (self._link.linewidth_khz or self._link.offset_ghz):
            return field
        return derotated(field, -periodic_phases(self._link, laser, seed, field.shape[1]))

    def _received(self, field: Symbols, spans: int, places: Floats, known: Symbols) -> Symbols:
        link = fiber_link(self._link, spans=spans)
        if not link.back_steps:
            return received_lanes(link, field, places, known, ps_nm=link.fiber.dispersion_ps_nm)
        solver = SplitStep(
            link.fiber, field.shape, link.sample_rate, back_steps(link), backward=True
        )
        solver.field[:] = field
        for number in range(spans):
            solver.cross_span(number)
        return received_lanes(link, solver.field, places, known)
