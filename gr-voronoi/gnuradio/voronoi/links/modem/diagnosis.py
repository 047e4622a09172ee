"""Why a capture gave no good frame: the usual slips are tried on its start."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from ...schemes import Scheme
from ...support.arrays import Symbols
from .air import Air
from .receiver import Frame, Receiver
from .samples import Undoing

# Enough for a whole frame of the usual length, wherever the capture starts.
_KEPT_SYMBOLS, _MOST_KEPT_SAMPLES = 80_000, 2**22


@dataclasses.dataclass(frozen=True)
class Slip:
    """What must change for frames to be received.

    Attributes:
        is_swapped: I and Q, or the spectrum is mirrored.
        is_reversed: the sign of the dispersion.
        is_interleaved: what was read as one polarisation is two.
        only: the row that carries a signal of one polarisation, which was read as two.
    """

    is_swapped: bool = False
    is_reversed: bool = False
    is_interleaved: bool = False
    only: int | None = None


class Diagnosis:
    def __init__(self, air: Air, schemes: Sequence[Scheme], undoing: Undoing | None) -> None:
        self._air, self._schemes, self._undoing = air, schemes, undoing
        self._room = min(round(_KEPT_SYMBOLS * air.samples_per_symbol), _MOST_KEPT_SAMPLES)
        self._kept: list[Symbols] = [np.empty((air.polarisations, 0), np.complex64)]

    def keep(self, samples: Symbols) -> None:
        if self._room:
            self._kept.append(samples[:, : self._room].copy())
            self._room -= self._kept[-1].shape[1]

    def slip(self, *, has_headers: bool) -> Slip | None:
        """`has_headers`: they were read as it is, so only a good payload would be progress."""
        samples = np.hstack(self._kept)
        for slip in self._slips(has_headers):
            if any(frame.payload or not has_headers for frame in self._frames(samples, slip)):
                return slip
        return None

    def _slips(self, has_headers: bool) -> Iterator[Slip]:
        is_single = self._air.polarisations == 1
        if has_headers:
            yield from () if is_single else (Slip(only=0), Slip(only=1))
            return
        yield Slip(is_swapped=True)
        if self._undoing:
            yield from (Slip(is_reversed=True), Slip(is_swapped=True, is_reversed=True))
        if is_single:
            yield Slip(is_interleaved=True)

    def _frames(self, samples: Symbols, slip: Slip) -> list[Frame]:
        if slip.is_interleaved:
            samples = samples[0, : samples.size // 2 * 2].reshape(-1, 2).T
        if slip.only is not None:
            samples = samples[slip.only][None]
        undoing = self._undoing
        if undoing and slip.is_reversed:
            response = undoing.response
            undoing = Undoing(lambda cycles: response(cycles).conj(), undoing.reach)
        air = dataclasses.replace(self._air, polarisations=len(samples))
        receiver = Receiver(air, schemes=self._schemes, undoing=undoing)
        events = receiver.push(samples.conj() if slip.is_swapped else samples) + receiver.finish()
        return [event for event in events if isinstance(event, Frame)]
