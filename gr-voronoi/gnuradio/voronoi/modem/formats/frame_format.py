"""What the transmitter and the receiver need to know of a frame format."""

from __future__ import annotations

import abc
from collections.abc import Sequence

from ...schemes import Scheme
from ...support.arrays import Array, Bits, Symbols
from ..transport.payload import Payload
from .fitted_header import FittedHeader
from .header import Header
from .plan import FramePlan

AnyHeader = Header | FittedHeader


class FrameFormat(abc.ABC):
    """A frame is a head, which is a preamble and a header, and then a payload among pilots.

    There is one object for each preamble. It takes only headers of its own type.

    Attributes:
        preamble_symbols: on each polarisation, as are the next three.
        longest_head: the preamble with the longest header, but with no feedback taps.
        shortest_payload: of any scheme.
        guard_symbols: the silence after a burst. The receiver's filters run out in it, so a frame
            need not wait for more.
    """

    version: int
    preamble_symbols: int
    longest_head: int
    shortest_payload: int
    guard_symbols: int
    most_polarisations: int

    @abc.abstractmethod
    def preamble(self, polarisations: int) -> Symbols:
        """(polarisations, `preamble_symbols`). Its first row is the same for one and for two."""

    @abc.abstractmethod
    def head(self, header: AnyHeader, polarisations: int) -> Symbols:
        """(polarisations, symbols) of the preamble and this header, with any feedback taps."""

    @abc.abstractmethod
    def read_header(self, received: Symbols) -> AnyHeader | None:
        """None if it is unreadable.

        Args:
            received: the equalised (polarisations, symbols) between the preamble and
                `longest_head`, at unit gain and in phase at the preamble.

        Raises:
            ValueError: it is sound, but this release cannot use it.
        """

    @abc.abstractmethod
    def first_pilots(self, header: AnyHeader, count: int) -> tuple[Array, Symbols]:
        """Their places and values on the first polarisation, without building a costly scheme.

        They are fewer if the header shows that the frame has fewer.
        """

    @abc.abstractmethod
    def plan(
        self, header: AnyHeader, polarisations: int, given: Sequence[Scheme] = ()
    ) -> FramePlan:
        """Of the frame with this header. `given` are schemes that no header can spell out.

        Raises:
            ValueError: there is no such frame.
        """

    @abc.abstractmethod
    def sealed(self, header: AnyHeader, sequence: int, payload: Payload, count: int) -> Bits:
        """The `count` bits that the scheme encodes, which end with a CRC."""

    @abc.abstractmethod
    def opened(self, header: AnyHeader, data: bytes) -> tuple[Header, Payload] | None:
        """What the whole bytes of the payload's bits hold. None if the CRC fails."""

    @abc.abstractmethod
    def reported(self, header: AnyHeader) -> Header | None:
        """The frame's place in its stream, if that is known without the payload."""
