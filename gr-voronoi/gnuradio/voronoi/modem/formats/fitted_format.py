"""Fitted frames, version 2 of the format, as docs/formats/fitted-frame.md defines them."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from ...schemes import Scheme
from ...schemes.fitted import FEWEST_SYMBOLS, MOST_SYMBOLS, fitted_scheme
from ...schemes.fitted_modes import Mode
from ...support.arrays import Array, Bits, Symbols
from ...support.hashing import fixed_words
from ..transport.payload import Payload
from . import fitted_payload
from .feedback import Feedback
from .feedback_messages import feedback_symbols, with_feedback
from .fitted_header import CRC_BYTES, FORMAT_VERSION, HEADER_BYTES, FittedHeader, unpacked
from .frame_format import AnyHeader, FrameFormat
from .header import Header, checked_message, coded_symbols, known_sequence, protected
from .plan import FramePlan, pilot_count

# The numbers of the known sequences. Format 1 has those up to 8.
_HEADER_SEQUENCE, _PILOT_SEQUENCE = 9, 10


class FittedFormat(FrameFormat):
    """A preamble, and how often the header follows it. Weaker modes have longer ones.

    Args:
        sequence: the number of the known sequence that gives the preamble's steps.
    """

    version = FORMAT_VERSION
    shortest_payload = FEWEST_SYMBOLS
    guard_symbols = 32
    most_polarisations = 1

    def __init__(self, sequence: int, preamble_symbols: int, repeats: int) -> None:
        self.preamble_symbols = preamble_symbols
        self.longest_head = preamble_symbols + repeats * coded_symbols(HEADER_BYTES)
        turns_left = fixed_words(preamble_symbols, sequence << 32) >> np.uint64(63) == 1
        self._preamble: Symbols = np.cumprod(np.where(turns_left, 1j, -1j)).astype(np.complex64)
        self._repeats = repeats
        self._whitening = known_sequence(_HEADER_SEQUENCE, self.longest_head - preamble_symbols)
        self._unwhitening = self._whitening.conj()

    def preamble(self, polarisations: int) -> Symbols:
        _check_polarisations(polarisations)
        return self._preamble[None]

    def head(self, header: AnyHeader, polarisations: int) -> Symbols:
        assert isinstance(header, FittedHeader)
        _check_polarisations(polarisations)
        return _head(self, header)

    def head_of(self, message: bytes) -> Symbols:
        """(1, symbols) of the preamble, and the header with these bytes."""
        header = np.tile(protected(message), self._repeats) * self._whitening
        return np.concatenate([self._preamble, header])[None]

    def read_header(self, received: Symbols) -> FittedHeader | None:
        sums = received[0] * self._unwhitening
        if self._repeats > 1:
            sums = sums.reshape(self._repeats, -1).sum(axis=0)
        message = checked_message(sums)
        return unpacked(message) if message else None

    def first_pilots(self, header: AnyHeader, count: int) -> tuple[Array, Symbols]:
        plan = self.plan(header, 1)
        return plan.pilot_places[:count], plan.pilots[0, :count]

    def plan(
        self, header: AnyHeader, polarisations: int, given: Sequence[Scheme] = ()
    ) -> FramePlan:
        assert isinstance(header, FittedHeader)
        _check_polarisations(polarisations)
        return _plan(self, header.mode, header.length, header.pilot_spacing, header.feedback)

    def sealed(self, header: AnyHeader, sequence: int, payload: Payload, count: int) -> Bits:
        assert isinstance(header, FittedHeader)
        body = fitted_payload.stream_place(sequence, payload) + payload.records
        data = fitted_payload.sealed(header, body.ljust(header.length - CRC_BYTES, b"\0"))
        return np.unpackbits(np.frombuffer(data, np.uint8))

    def opened(self, header: AnyHeader, data: bytes) -> tuple[Header, Payload] | None:
        assert isinstance(header, FittedHeader)
        if not (contents := fitted_payload.opened(header, data)):
            return None
        sequence, payload = contents
        reported = Header(
            label=header.mode.name,
            scheme_frames=1,
            pilot_spacing=header.pilot_spacing,
            sequence=sequence,
            length=len(payload.records),
            is_last=header.is_last,
            is_precoded=header.is_precoded,
            feedback=header.feedback,
        )
        return reported, payload

    def reported(self, header: AnyHeader) -> None:
        """Its number is in the payload."""


def _check_polarisations(polarisations: int) -> None:
    if polarisations != 1:
        raise ValueError("fitted frames have one polarisation; take long frames for two")


@functools.cache
def _pilots() -> Symbols:
    """More than any frame has."""
    return known_sequence(_PILOT_SEQUENCE, MOST_SYMBOLS // 4)[None]


@functools.lru_cache(maxsize=256)
def _head(format: FittedFormat, header: FittedHeader) -> Symbols:
    return with_feedback(format.head_of(header.packed()), header.feedback)


@functools.lru_cache(maxsize=64)
def _plan(
    format: FittedFormat, mode: Mode, length: int, spacing: int, feedback: Feedback | None
) -> FramePlan:
    scheme = fitted_scheme(mode, length)
    pilots = _pilots()[:, : pilot_count(scheme.symbols, spacing)]
    head = format.longest_head + feedback_symbols(feedback)
    return FramePlan(format, mode.name, scheme, head, scheme.symbols, spacing, pilots, feedback)
