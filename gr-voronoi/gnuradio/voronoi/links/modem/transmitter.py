"""Records to frames of symbols, and symbols to samples for a converter."""

from __future__ import annotations

import math
import numbers

import numpy as np

from ...dsp.resampler import Resampler
from ...schemes import Scheme
from ...support.arrays import Symbols
from .air import Air
from .header import Header
from .labels import label_of, with_outer_code
from .layout import checked_pilot_spacing, layout, usual_scheme_frames
from .payload import Payload

# Silence after a burst. The receiver's filters run out in it, so a frame need not wait for more.
GUARD_SYMBOLS = 64


class Framer:
    """Numbers and frames a stream. After a last frame it starts a new one."""

    def __init__(self, scheme: str | Scheme, pilot_spacing: int, polarisations: int) -> None:
        self.scheme = with_outer_code(scheme)
        self._label = label_of(self.scheme)
        self._scheme_frames = usual_scheme_frames(self.scheme, len(self._label))
        spacing = checked_pilot_spacing(pilot_spacing)
        self.layout = layout(
            self.scheme, self._scheme_frames, spacing, len(self._label), polarisations
        )
        self._sequence = self._checksum = self._offset = self.sent_frames = self.sent_bytes = 0

    def frame(self, records: bytes, *, is_last: bool = False) -> Symbols:
        """(polarisations, symbols). With no records it is idle, and takes no number."""
        shape = self.layout
        header = Header(
            *(self._label, self._scheme_frames, shape.pilot_spacing),
            *(self._sequence, len(records), is_last),
        )
        payload = Payload(self._checksum, self._offset, records)
        self._sequence = (self._sequence + (not header.is_idle)) % 2**32
        self._checksum, self._offset = payload.checksum, (self._offset + len(payload.data)) % 2**48
        if is_last:
            self._sequence = self._checksum = self._offset = 0
        self.sent_frames += not header.is_idle
        self.sent_bytes += len(payload.data)
        symbols = self.scheme.encode(payload.bits(header, shape.payload_bits))
        return shape.framed(header.head(shape.polarisations), symbols)


def checked_backoff_db(backoff_db: float) -> float:
    if not (isinstance(backoff_db, numbers.Real) and 0 <= backoff_db <= 60):
        raise ValueError(
            "the back-off is how far the RMS of I and of Q lies below full scale, from 0 to "
            f"60 dB, not {backoff_db!r}"
        )
    return float(backoff_db)


class Shaper:
    """Shapes a stream of symbols into samples whose I and Q lie within ±1.

    Attributes:
        lead_symbols: how many symbols the first sample comes before the first symbol.
        clipped: how many I and Q values were cut off at ±1.
    """

    def __init__(self, air: Air, backoff_db: float) -> None:
        self._air, self._filter, self.clipped = air, Resampler(1, air.roll_off), 0
        self._gain = np.float32(math.sqrt(2) * 10 ** (-checked_backoff_db(backoff_db) / 20))
        self.lead_symbols = self._filter.reach
        self._restart()

    def _restart(self) -> None:
        self._held: Symbols = np.zeros(
            (self._air.polarisations, 2 * self.lead_symbols), np.complex64
        )
        self._next = float(self.lead_symbols)  # The next sample's instant among those held.

    def shaped(self, symbols: Symbols) -> Symbols:
        """The (polarisations, samples) that these symbols complete."""
        held, reach = np.hstack([self._held, symbols]), self._filter.reach
        step = 1 / self._air.samples_per_symbol
        count = max(0, math.floor((held.shape[1] - reach - 3 - self._next) / step))
        samples = self._filter.at(held, [self._next] if count else [], step, count)
        self._next += count * step
        spent = math.floor(self._next) - reach
        self._held, self._next = held[:, spent:], self._next - spent
        values = samples.reshape(len(held), count).view(np.float32)
        values *= self._gain
        if clipped := np.count_nonzero(np.abs(values) > 1):
            self.clipped += int(clipped)
            np.clip(values, -1, 1, out=values)
        return values.view(np.complex64)

    def ending(self, symbols: Symbols) -> Symbols:
        """`shaped`, then the last pulses' tails and the guard. The next call starts a new burst."""
        silence = 2 * self.lead_symbols + GUARD_SYMBOLS
        samples = self.shaped(np.pad(symbols, ((0, 0), (0, silence))))
        self._restart()
        return samples
