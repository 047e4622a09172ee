"""Long frames, version 1 of the format, as docs/formats/long-frame.md defines them."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np

from ...schemes import Scheme
from ...support.arrays import Array, Bits, Symbols
from ..transport.payload import OVERHEAD_BYTES, Payload
from . import header as headers
from .feedback import Feedback
from .feedback_messages import feedback_symbols, with_feedback
from .frame_format import AnyHeader, FrameFormat
from .header import Header, head_symbols, known_symbols
from .labels import scheme_of
from .plan import FramePlan, pilot_count

FEWEST_PAYLOAD_SYMBOLS, MOST_PAYLOAD_SYMBOLS = 1024, 2**20
_SHORT_CODE_BITS, _SHORT_PAYLOAD_SYMBOLS, _LONG_PAYLOAD_SYMBOLS = 16200, 8100, 28000
# Beside the usual pilots, an overhead of 4 % allows one symbol of head for this many.
_PAYLOAD_PER_HEAD_SYMBOL = 39


def usual_scheme_frames(scheme: Scheme, letters: int) -> int:
    """Enough to keep the overhead under 4 %, or with short codes the latency low."""
    longest = max((level.code.n for level in scheme.levels if level.code), default=math.inf)
    for_long = max(_LONG_PAYLOAD_SYMBOLS, _PAYLOAD_PER_HEAD_SYMBOL * head_symbols(letters))
    wanted = _SHORT_PAYLOAD_SYMBOLS if longest <= _SHORT_CODE_BITS else for_long
    return min(255, -(-wanted // scheme.symbols))


def capacity_of(plan: FramePlan) -> int:
    """The bytes of records that its payload holds."""
    return plan.payload_bits // 8 - OVERHEAD_BYTES


class LongFormat(FrameFormat):
    version = headers.FORMAT_VERSION
    preamble_symbols = headers.PREAMBLE_SYMBOLS
    longest_head = head_symbols(headers.LONGEST_LABEL)
    shortest_payload = FEWEST_PAYLOAD_SYMBOLS
    guard_symbols = 64
    most_polarisations = 2

    def preamble(self, polarisations: int) -> Symbols:
        return known_symbols("preamble", polarisations, self.preamble_symbols)

    def head(self, header: AnyHeader, polarisations: int) -> Symbols:
        assert isinstance(header, Header)
        return with_feedback(header.head(polarisations), header.feedback)

    def read_header(self, received: Symbols) -> Header | None:
        return headers.read_header(received)

    def first_pilots(self, header: AnyHeader, count: int) -> tuple[Array, Symbols]:
        """Only the scheme tells where the frame ends, so they are never fewer."""
        assert isinstance(header, Header)
        before = head_symbols(len(header.label)) + feedback_symbols(header.feedback) - 1
        places = before + header.pilot_spacing * np.arange(1, count + 1)
        return places, known_symbols("pilots", 1, count)[0]

    def plan(
        self, header: AnyHeader, polarisations: int, given: Sequence[Scheme] = ()
    ) -> FramePlan:
        assert isinstance(header, Header)
        scheme, letters = scheme_of(header.label, given), len(header.label)
        frames, spacing = header.scheme_frames, header.pilot_spacing
        return _plan(self, scheme, frames, spacing, letters, polarisations, header.feedback)

    def sealed(self, header: AnyHeader, sequence: int, payload: Payload, count: int) -> Bits:
        assert isinstance(header, Header)
        return payload.bits(header, count)

    def opened(self, header: AnyHeader, data: bytes) -> tuple[Header, Payload] | None:
        assert isinstance(header, Header)
        payload = Payload.of(header, data)
        return (header, payload) if payload else None

    def reported(self, header: AnyHeader) -> Header:
        assert isinstance(header, Header)
        return header


@functools.lru_cache(maxsize=16)
def _plan(
    format: LongFormat,
    scheme: Scheme,
    scheme_frames: int,
    spacing: int,
    letters: int,
    polarisations: int,
    feedback: Feedback | None,
) -> FramePlan:
    symbols = scheme_frames * scheme.symbols
    capacity = scheme_frames * polarisations * scheme.info_bits // 8 - OVERHEAD_BYTES
    if not (FEWEST_PAYLOAD_SYMBOLS <= symbols <= MOST_PAYLOAD_SYMBOLS and capacity >= 64):
        raise ValueError(
            f"a frame of the modem holds {FEWEST_PAYLOAD_SYMBOLS} to {MOST_PAYLOAD_SYMBOLS} "
            f"symbols and at least 64 bytes, and {scheme.name} would give it {symbols} and "
            f"{capacity}; take a code of another length"
        )
    pilots = known_symbols("pilots", polarisations, pilot_count(symbols, spacing))
    head = head_symbols(letters) + feedback_symbols(feedback)
    return FramePlan(format, scheme.name, scheme, head, symbols, spacing, pilots, feedback)
