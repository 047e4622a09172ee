"""How the transmitter fills each kind of frame: its capacity, its header and its symbols."""

from __future__ import annotations

import abc
import dataclasses

import numpy as np

from ...constellations.mapper import SearchOptions
from ...schemes import Scheme
from ...schemes.encoder import Encoder
from ...schemes.fitted_modes import Mode
from ...support.arrays import Floats, Symbols
from ..formats.fitted_header import CRC_BYTES, FittedHeader
from ..formats.fitted_payload import stream_place
from ..formats.frame_format import AnyHeader, FrameFormat
from ..formats.header import Header, checked_pilot_spacing
from ..formats.known import LONG, fitted_format
from ..formats.labels import label_of
from ..formats.long_format import capacity_of, usual_scheme_frames
from ..formats.plan import FramePlan
from ..transport.payload import Payload
from .precoding import Precoding

# A full fitted frame has about this many symbols, of which the head takes 1.5 %; but room for at
# least an Ethernet frame.
_FULL_SYMBOLS, _LEAST_CAPACITY = 8192, 1600
# Long enough that idle frames cost the receiver little, and short enough to hold up no packet.
_IDLE_SYMBOLS = 1024
# A receiver's first attempt follows the channel by the pilots alone. In the weak modes, where one
# pilot tells little, they come twice as often.
_WIDEST_SPACING = 32
_NO_SEARCH = SearchOptions()


class Packer(abc.ABC):
    """Makes frames of one kind, in one scheme or mode. It knows nothing of the frames before.

    Args:
        channel: to precode, its power response as `Precoding` takes it.

    Attributes:
        name: of the scheme or mode, as reports show it.
        capacity: the bytes of records in a full frame.
        precoding: its design for that channel, or None.
    """

    format: FrameFormat
    name: str
    capacity: int

    def __init__(self, options: SearchOptions, channel: Floats | None, rate: float) -> None:
        self._options = options
        self.precoding: Precoding | None = None
        if channel is not None:
            self.precoding = Precoding(channel, rate, options.roll_off, options.polarisations)
            self._options = dataclasses.replace(options, feedback=self.precoding.taps)
        self._feedback = self.precoding.feedback if self.precoding else None

    @abc.abstractmethod
    def header(self, sequence: int, length: int, is_last: bool) -> AnyHeader:
        """`length` is that field of the format's header."""

    @abc.abstractmethod
    def header_for(self, sequence: int, payload: Payload, is_last: bool) -> AnyHeader:
        """With no records the frame is idle, unless it is the last."""

    @abc.abstractmethod
    def plan(self, header: AnyHeader) -> FramePlan:
        """Of a frame with one of its headers."""

    @abc.abstractmethod
    def _encoder(self, scheme: Scheme) -> Encoder: ...

    def frame(self, header: AnyHeader, sequence: int, payload: Payload) -> Symbols:
        """(polarisations, symbols)."""
        plan = self.plan(header)
        scheme, head = plan.scheme, self.format.head(header, plan.polarisations)
        bits = self.format.sealed(header, sequence, payload, plan.payload_bits)
        frames = bits.reshape(-1, scheme.info_bits)
        symbols = np.empty((len(frames), scheme.symbols), np.complex64)
        # A head is longer than the encoder's memory, so no frame depends on the one before.
        encoder = self._encoder(scheme)
        if not encoder.has_memory:
            encoder.encode_into(symbols, frames)
            return plan.framed(head, symbols.reshape(-1))
        encoder.encode_into(symbols, frames, known := plan.known_in_order(head))
        return plan.framed_among(known, symbols.reshape(-1))

    def frame_around(self, header: AnyHeader, symbols: Symbols) -> Symbols:
        """`frame` for a payload that is already encoded, and so has no CRC.

        A search with memory is run again on its labels, now with this pulse and these pilots.
        """
        plan = self.plan(header)
        scheme, head = plan.scheme, self.format.head(header, plan.polarisations)
        if scheme.constellation.has_memory or self._feedback:
            labels, symbols = scheme.labeling.demodulate(symbols), np.empty_like(symbols)
            mapper = scheme.constellation.mapper(scheme.labeling_name, self._options)
            mapper.modulate_into(symbols, labels, known := plan.known_in_order(head))
            return plan.framed_among(known, symbols)
        return plan.framed(head, symbols)


class LongPacker(Packer):
    """All of its frames have `full_plan`."""

    format = LONG

    def __init__(
        self,
        scheme: Scheme,
        pilot_spacing: int,
        options: SearchOptions,
        channel: Floats | None = None,
    ) -> None:
        super().__init__(options, channel, scheme.rate)
        self.name = scheme.name
        self._label = label_of(scheme)
        self._scheme_frames = usual_scheme_frames(scheme, len(self._label))
        self._pilot_spacing = checked_pilot_spacing(pilot_spacing)
        self.full_plan = LONG.plan(self.header(0, 0, False), options.polarisations, [scheme])
        self.capacity = capacity_of(self.full_plan)
        self._own_encoder = Encoder(scheme, self._options)

    def header(self, sequence: int, length: int, is_last: bool) -> Header:
        return Header(
            label=self._label,
            scheme_frames=self._scheme_frames,
            pilot_spacing=self._pilot_spacing,
            sequence=sequence,
            length=length,
            is_last=is_last,
            is_precoded=bool(self._feedback),
            feedback=self._feedback,
        )

    def header_for(self, sequence: int, payload: Payload, is_last: bool) -> Header:
        return self.header(sequence, len(payload.records), is_last)

    def plan(self, header: AnyHeader) -> FramePlan:
        return self.full_plan

    def _encoder(self, scheme: Scheme) -> Encoder:
        return self._own_encoder


class FittedPacker(Packer):
    """A mode with no search ignores a beam, so that a link may change to any mode."""

    def __init__(
        self, mode: Mode, pilot_spacing: int, options: SearchOptions, channel: Floats | None = None
    ) -> None:
        super().__init__(options, channel, mode.rate)
        self.format = fitted_format(mode)
        self.format.preamble(options.polarisations)  # It refuses two.
        self.name = mode.name
        self.capacity = max(int(_FULL_SYMBOLS * mode.rate / 8), _LEAST_CAPACITY)
        self._mode = mode
        widest = _WIDEST_SPACING // 2 if mode.is_weak else _WIDEST_SPACING
        self._pilot_spacing = min(checked_pilot_spacing(pilot_spacing), widest)
        if self._feedback:  # A plan refuses a mode that cannot fold.
            self.plan(self.header(0, CRC_BYTES + 1, False))

    def header(self, sequence: int, length: int, is_last: bool) -> FittedHeader:
        return FittedHeader(
            mode=self._mode,
            length=length,
            pilot_spacing=self._pilot_spacing,
            is_last=is_last,
            is_idle=False,
            is_precoded=bool(self._feedback),
            feedback=self._feedback,
        )

    def header_for(self, sequence: int, payload: Payload, is_last: bool) -> FittedHeader:
        body = len(stream_place(sequence, payload)) + len(payload.records)
        if payload.records or is_last:
            return self.header(sequence, body + CRC_BYTES, is_last)
        padded = max(body, int(_IDLE_SYMBOLS * self._mode.rate / 8))
        return self.header(sequence, padded + CRC_BYTES, is_last)._replace(is_idle=True)

    def plan(self, header: AnyHeader) -> FramePlan:
        return self.format.plan(header, 1)

    def _encoder(self, scheme: Scheme) -> Encoder:
        has_search = scheme.constellation.has_memory or self._feedback
        return Encoder(scheme, self._options if has_search else _NO_SEARCH)
