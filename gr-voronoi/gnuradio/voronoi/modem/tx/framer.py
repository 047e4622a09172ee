"""Records to numbered frames of symbols, of either kind."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable

from ...constellations.mapper import SearchOptions
from ...schemes import Scheme
from ...schemes.fitted_modes import fitted_mode
from ...support.arrays import Floats, Symbols
from ..formats.frame_format import AnyHeader
from ..formats.labels import with_outer_code
from ..formats.plan import FramePlan
from ..formats.training import checked_training, with_training
from ..transport.payload import Payload
from ..waveform import USUAL_ROLL_OFF
from .packers import FittedPacker, LongPacker, Packer

USUAL_PILOT_SPACING = 64
# One mode for each set of kernels that fitted frames use.
SAMPLE_MODES = ("radio-1.5", "radio-3", "radio-4", "radio-5", "span-6", "linear-7")


@dataclasses.dataclass
class Stream:
    """Where a stream stands, and the counts of all that was sent.

    Attributes:
        is_long: whether its latest frame was.
        frames, data_bytes: idle frames aside.
    """

    sequence: int = 0
    checksum: int = 0
    offset: int = 0
    is_long: bool = False
    frames: int = 0
    data_bytes: int = 0
    symbols: int = 0
    payload_symbols: int = 0

    @property
    def overhead(self) -> float:
        """The share of training, heads and pilots in what was sent."""
        return 1 - self.payload_symbols / self.symbols

    def restart(self) -> None:
        """The next frame is the first of a new stream."""
        self.sequence = self.checksum = self.offset = 0
        self.is_long = False

    def skip_number(self) -> None:
        """Leave a gap, so that no receiver takes the stream for whole."""
        self.sequence = (self.sequence + 1) % 2**32 or 1

    def advance(self, payload: Payload, plan: FramePlan, is_last: bool) -> None:
        """Past a frame. An idle one takes no number."""
        is_numbered = bool(payload.records) or is_last
        self.sequence = (self.sequence + is_numbered) % 2**32
        self.checksum = payload.checksum
        self.offset = (self.offset + len(payload.data)) % 2**48
        self.frames += is_numbered
        self.data_bytes += len(payload.data)
        self.symbols += plan.symbols
        self.payload_symbols += plan.payload_symbols
        if is_last:
            self.restart()


class Framer:
    """Numbers and frames a stream. After a last frame it starts a new one.

    Args:
        frames: "long", "fitted", or "auto" for fitted ones where the data are short.
        training: the known symbols before each burst.
        roll_off, beam, threads, limit: those of `Scheme.encoder`.
        channel: to precode, as in `Packer`.

    Attributes:
        long, fitted: the packer of each kind that it sends, or None.
        stream: to change the scheme, give it to another framer.
        latest: the plan of the latest frame.
        capacity, precoding: as in `Packer`, of a full frame.
    """

    latest: FramePlan

    def __init__(
        self,
        scheme: str | Scheme,
        pilot_spacing: int = USUAL_PILOT_SPACING,
        polarisations: int = 1,
        *,
        frames: str = "long",
        training: int = 0,
        roll_off: float = USUAL_ROLL_OFF,
        beam: int | None = None,
        threads: int = 1,
        limit: str = "envelope",
        channel: Floats | None = None,
    ) -> None:
        options = SearchOptions(beam, roll_off, polarisations, threads, limit)
        self.polarisations = polarisations
        self.training = checked_training(training, polarisations)
        self.long: LongPacker | None = None
        self.fitted: FittedPacker | None = None
        self._usual: Packer
        if frames != "long":
            self.fitted = FittedPacker(fitted_mode(scheme), pilot_spacing, options, channel)
            self._usual = self.fitted
        if frames != "fitted":
            self.long = LongPacker(with_outer_code(scheme), pilot_spacing, options, channel)
            self._usual = self.long
        self.name = self._usual.name
        self.capacity = self._usual.capacity
        self.precoding = self._usual.precoding
        self.stream = Stream()

    @property
    def plan(self) -> FramePlan:
        """That of every frame, for what counts in frames of one length."""
        if self.fitted or not self.long:
            raise ValueError(
                "random data and a generator's memory count in frames of one length; "
                "take long frames, or give data of your own and no memory"
            )
        return self.long.full_plan

    @property
    def scheme(self) -> Scheme:
        """That of `plan`."""
        return self.plan.scheme

    def frame(
        self, records: bytes, *, is_last: bool = False, starts_burst: bool = False
    ) -> Symbols:
        """(polarisations, symbols). With no records it is idle, unless it is the last."""
        sequence = self.stream.sequence
        packer, header, payload = self._numbered(self.stream, records, is_last)
        self.latest = packer.plan(header)
        symbols = packer.frame(header, sequence, payload)
        if not starts_burst:
            return symbols
        self.stream.symbols += self.training
        return with_training(symbols, self.training)

    def symbols_for(self, frames: Iterable[tuple[bytes, bool]]) -> int:
        """How many a burst of these records would take, each with whether it is the last."""
        stream = dataclasses.replace(self.stream, symbols=self.training)
        for records, is_last in frames:
            self._numbered(stream, records, is_last)
        return stream.symbols

    def _numbered(
        self, stream: Stream, records: bytes, is_last: bool
    ) -> tuple[Packer, AnyHeader, Payload]:
        """The stream's next frame, which then counts as sent."""
        packer = self._packer(stream, records, is_last)
        if len(records) > packer.capacity:
            raise ValueError(
                f"a frame of {packer.name} holds {packer.capacity} bytes, not {len(records)}"
            )
        # A fitted frame 0 has no offset or checksum, so numbers that run out start a new stream.
        if packer is self.fitted and not stream.sequence:
            stream.restart()
        payload = Payload(stream.checksum, stream.offset, records)
        header = packer.header_for(stream.sequence, payload, is_last)
        stream.is_long = packer is self.long
        stream.advance(payload, packer.plan(header), is_last)
        return packer, header, payload

    def _packer(self, stream: Stream, records: bytes, is_last: bool) -> Packer:
        """The end of long data stays long, since only long frames survive a burst of noise."""
        stays_long = stream.is_long and (is_last or not records)
        if self.fitted and len(records) <= self.fitted.capacity and not stays_long:
            return self.fitted
        return self._usual
