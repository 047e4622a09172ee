"""The table of modes, which benchmarks/modes.py writes."""

from __future__ import annotations

import dataclasses
import functools
import json
from pathlib import Path

TABLE = Path(__file__).with_name("modes.json")
# What a transmitter sends unless it is told.
USUAL_MODE = "radio-5"


@dataclasses.dataclass(frozen=True)
class ModeInfo:
    """A name for the best scheme for a purpose and a rate. Get them from `voronoi.modes`.

    Powers are those at which one frame in 100 is lost. Peaks are those of root-raised-cosine
    pulses of roll-off 0.2, before crest reduction.

    Attributes:
        name: such as "radio-7".
        scheme: the full name that it stands for.
        bits_per_symbol: net of all codes, and at least the number in the name. The modem's
            preamble, header and pilots are not counted.
        snr_db: the Es/N0 that it needs over AWGN, with ideal synchronisation.
        modem_snr_db: the channel's Es/N0 that it needs through the modem in long frames, with
            synchronisation and the distortion of its default crest reduction.
        saturated_snr_db: full scale over the noise that it needs through the modem at the
            defaults, which is the saturated power of a linearised amplifier. None but for a
            `radio` mode.
        peak_db: the power that is exceeded one time in 10000, over the mean.
        kurtosis: of the symbols: the mean of |x|⁴ over the squared mean of |x|².
        backoff_db: the transmitter's default, of the RMS of I and of Q below full scale.
        unreduced_backoff_db: the same with `peaks="off"`. It differs only for a `radio` mode.
    """

    name: str
    scheme: str
    bits_per_symbol: float
    snr_db: float
    modem_snr_db: float
    saturated_snr_db: float | None
    peak_db: float
    kurtosis: float
    backoff_db: float
    unreduced_backoff_db: float

    @property
    def purpose(self) -> str:
        """One of "radio", "span" and "linear"."""
        return self.name.partition("-")[0]


def modes() -> dict[str, ModeInfo]:
    """Every mode, by its name. No scheme is built.

    >>> mode = modes()["linear-7"]
    >>> mode.scheme, round(mode.snr_db, 1)
    ('QAM-1024:pas:20/30:p=2:rate=7:outer=4', 21.5)
    """
    return {mode.name: mode for mode in _stored()}


def mode_of_scheme(full_name: str) -> ModeInfo | None:
    """One that stands for this `Scheme.name`, if any does.

    Without its `parity=interleaved`, a mode's scheme has the same peaks and nearly the same need
    over white noise, and so counts too.
    """
    for mode in _stored():
        if full_name in (mode.scheme, mode.scheme.replace(":parity=interleaved", "")):
            return mode
    return None


@functools.lru_cache(maxsize=64)
def is_radio_mode(name: str) -> bool:
    """Whether this is a `radio` mode's name, or its scheme's full name."""
    mode = modes().get(name) or mode_of_scheme(name)
    return mode is not None and mode.purpose == "radio"


@functools.cache
def _stored() -> tuple[ModeInfo, ...]:
    rows = json.loads(TABLE.read_text(encoding="utf-8"))["modes"]
    keys = [field.name for field in dataclasses.fields(ModeInfo)]
    return tuple(ModeInfo(**{key: row[key] for key in keys}) for row in rows)
