"""The fields of a fitted frame's header."""

from __future__ import annotations

import functools
from typing import NamedTuple

from ...schemes.fitted import most_bytes
from ...schemes.fitted_modes import MODES, Mode
from .feedback import PRECODED_VERSION, Feedback
from .header import PILOT_SPACINGS, check_version, packed_fields, unpacked_fields

FORMAT_VERSION = 2
# The bits of each field of the header, in the order sent.
_FIELDS = {"version": 3, "is_last": 1, "is_idle": 1, "spacing": 3, "mode": 8, "length": 16}
HEADER_BYTES = sum(_FIELDS.values()) // 8
# Of the payload's CRC, which the length counts.
CRC_BYTES = 4


class FittedHeader(NamedTuple):
    """`length` counts all bytes of the payload. The last two are as in `Header`."""

    mode: Mode
    length: int
    pilot_spacing: int
    is_last: bool
    is_idle: bool
    is_precoded: bool = False
    feedback: Feedback | None = None

    @property
    def label(self) -> str:
        return self.mode.name

    @property
    def shape(self) -> tuple[str, int]:
        """It differs between frames of another mode or length."""
        return self.label, self.length

    def with_feedback(self, feedback: Feedback | None) -> FittedHeader:
        return self._replace(feedback=feedback)

    def packed(self) -> bytes:
        values = {
            "version": PRECODED_VERSION if self.is_precoded else FORMAT_VERSION,
            "is_last": self.is_last,
            "is_idle": self.is_idle,
            "spacing": PILOT_SPACINGS.index(self.pilot_spacing),
            "mode": self.mode.number,
            "length": self.length,
        }
        return packed_fields(_FIELDS, values)


@functools.lru_cache(maxsize=256)
def unpacked(message: bytes) -> FittedHeader:
    """Raises ValueError if it describes no frame that this release knows."""
    values = unpacked_fields(_FIELDS, message)
    check_version(values["version"], FORMAT_VERSION)
    if not (mode := MODES.get(values["mode"])):
        raise ValueError(f"this release has no mode number {values['mode']}; upgrade gr-voronoi")
    if values["spacing"] >= len(PILOT_SPACINGS):
        raise ValueError("this release does not know its pilots; upgrade gr-voronoi")
    if not CRC_BYTES < values["length"] <= most_bytes(mode):
        raise ValueError(f"its header claims a length that no frame of {mode.name} has")
    return FittedHeader(
        mode=mode,
        length=values["length"],
        pilot_spacing=PILOT_SPACINGS[values["spacing"]],
        is_last=bool(values["is_last"]),
        is_idle=bool(values["is_idle"]),
        is_precoded=values["version"] == PRECODED_VERSION,
    )
