"""What a monitor remembers of a receiver's messages. It knows neither Qt nor GNU Radio."""

from __future__ import annotations

import collections
import dataclasses
import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..catalogue.modes import mode_of_scheme
from ..modem.diagnosis.expectations import expectations
from ..modem.formats.needs import MEASURED_BYTES, needed_snr_db
from ..schemes import scheme
from ..schemes.fitted import fitted_scheme
from ..schemes.fitted_modes import fitted_mode
from ..schemes.mode_names import parsed_mode
from ..schemes.scheme import Grid
from ..support.arrays import Floats, Symbols

SHOWN_SECONDS = 30
SLOT_SECONDS = 0.5
# Of I and Q at unit power. Even PAS, whose peaks are the highest, seldom passes it.
SYMBOL_REACH = 2.25
_SYMBOL_BINS, _CELL_BINS = 180, 32
# A density is that of about so many of the latest symbols.
_REMEMBERED_SYMBOLS = 60_000
# The commonest scheme of so many frames is shown. A mode chooser's reports come in another.
_VOTING_FRAMES = 5


class Signal(NamedTuple):
    """What the name in a frame's header tells. A scheme from a file tells nothing more.

    Attributes:
        anchors: a grid point for each symbol of a frame, or one for all. None with no square grid.
    """

    name: str
    needed_db: float | None = None
    spacing: float = 1.0
    anchors: Symbols | None = None


@functools.lru_cache(maxsize=64)
def signal_named(name: str) -> Signal:
    if parsed_mode(name):  # Only a fitted frame goes by the name of a mode.
        length = max(MEASURED_BYTES)
        signal = Signal(name, needed_snr_db(name, length))
        return _on_grid(signal, fitted_scheme(fitted_mode(name), length).grid)
    try:
        found = scheme(name)
    except ValueError:
        return Signal(name)
    mode = mode_of_scheme(found.name)
    needed_db = mode.modem_snr_db if mode else expectations(found).snr_db
    return _on_grid(Signal(mode.name if mode else name, needed_db), found.grid)


def _on_grid(signal: Signal, grid: Grid | None) -> Signal:
    return signal._replace(spacing=grid.spacing, anchors=grid.anchors) if grid else signal


@dataclasses.dataclass
class Slot:
    """The frames of `SLOT_SECONDS`, and their mean SNR."""

    good: int = 0
    lost: int = 0
    measured: int = 0
    snr_db: float = 0.0


class LinkHistory:
    """Times are in seconds, from any start.

    Attributes:
        slots: by the time over `SLOT_SECONDS`, for the last `SHOWN_SECONDS`.
        density, cell: of the symbols, and of their offsets from the grid, by Q and then I.
    """

    def __init__(self) -> None:
        self.good_frames = 0
        self.lost_frames = 0
        self.problem = ""
        self.snr_db: float | None = None
        self.heard_at: float | None = None
        self.signal = Signal("")
        self.slots: collections.OrderedDict[int, Slot] = collections.OrderedDict()
        self.density: Floats = np.zeros((_SYMBOL_BINS, _SYMBOL_BINS))
        self.cell: Floats = np.zeros((_CELL_BINS, _CELL_BINS))
        self._latest: collections.deque[str] = collections.deque(maxlen=_VOTING_FRAMES)
        self._plotted = ""
        self._bad_in_a_row = 0

    def add_frame(self, fields: Mapping[str, Any], signal: Signal, now: float) -> None:
        """A message of the port `frames`."""
        number = int(now / SLOT_SECONDS)
        slot = self.slots.setdefault(number, Slot())
        while next(iter(self.slots)) < number - SHOWN_SECONDS / SLOT_SECONDS:
            self.slots.popitem(last=False)
        if fields["ok"]:
            # The gap before a good frame includes the bad ones, which have been counted.
            lost = max(fields.get("lost_frames", 0) - self._bad_in_a_row, 0)
            self._bad_in_a_row = 0
            self.good_frames += 1
            slot.good += 1
        else:
            lost = 1
            self._bad_in_a_row += 1
        self.lost_frames += lost
        slot.lost += lost
        self.heard_at = now
        self.problem = fields.get("problem", "")
        self.snr_db = fields.get("snr_db")
        if signal.name:
            self._latest.append(signal.name)
            if self._latest.count(signal.name) > self._latest.count(self.signal.name):
                self.signal = signal
        if self.snr_db is not None:
            slot.measured += 1
            slot.snr_db += (self.snr_db - slot.snr_db) / slot.measured

    def add_lock(self, fields: Mapping[str, Any]) -> None:
        """A message of the port `lock`."""
        if not fields["locked"]:
            self.problem = fields.get("problem", "the signal was lost")
            self.snr_db = None

    def add_symbols(self, symbols: Symbols, signal: Signal) -> None:
        """The first symbols of a frame."""
        if self.signal.name not in ("", signal.name):
            return
        kept = np.exp(-len(symbols) / _REMEMBERED_SYMBOLS) if signal.name == self._plotted else 0
        self._plotted = signal.name
        self.density = kept * self.density + _counts(symbols, SYMBOL_REACH, _SYMBOL_BINS)
        self.cell = kept * self.cell
        if signal.anchors is not None:
            steps: Any = (symbols - np.resize(signal.anchors, len(symbols))) / signal.spacing
            self.cell += _counts(steps - np.round(steps), 0.5, _CELL_BINS)

    def diagnosis(self) -> str:
        if self.problem:
            return f"{self.problem[0].upper()}{self.problem[1:]}."
        if self.heard_at is None:
            return "Waiting for the first frame."
        if self.snr_db is None or self.signal.needed_db is None:
            return "Frames arrive intact."
        spare_db = round(self.snr_db - self.signal.needed_db, 1)
        margin = f"{spare_db:.1f} dB" if spare_db > 0 else "nothing"
        return f"Frames arrive intact, with {margin} to spare."


def _counts(points: Symbols, reach: float, bins: int) -> Floats:
    limits = [(-reach, reach), (-reach, reach)]
    return np.histogram2d(points.imag, points.real, bins, limits)[0]
