"""The part of compare.py that measures each family's best scheme behind an amplifier.

A family's candidates are ranked with distortion counted as noise. The best few are then decoded by
the method of peaks.py, and saturation.json keeps the winner.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import candidates
import peaks
from stored import Stored

from gnuradio.voronoi.constellations.mapper import NOMINAL_ROLL_OFF
from gnuradio.voronoi.metrics.capacity import shannon_limit_db

ROLL_OFFS = (0.05, 0.1, 0.2, 0.35, 0.5)
# The roll-off is widened until the estimate is this far above its least. It does not fall evenly,
# because a constellation suits some rates better than others.
HOPELESS_DB = 0.3
# So many are ranked again with the slow reduction. An estimate knows no error floor, so they are
# decoded in turn, for as long as it is this much below the best result so far.
FINALISTS = 8
WORTHWHILE_DB = 0.02
# For each of `peaks.POWERS`, the estimates that choose the finalists and that order them.
ESTIMATES = {
    "fast": ("fast", "fast"),
    "best": ("fast", "best"),
    "limiter": ("limiter", "limiter"),
    "rapp": ("fast", "fast"),
}

# A winner's "scheme", "rate", "roll_off" and `peaks.Need`, and the "power_db" of the table.
# It is empty if the family has no scheme there.
Cell = dict[str, Any]
Cells = dict[str, Cell]
STORED = Stored(Path(__file__).with_name("saturation.json"), peaks.METHOD, "cells")


class Entry(NamedTuple):
    """A column: its candidates for a rate, and their amplifier as one of `peaks.POWERS`."""

    candidates: Callable[[float], list[Any]]
    power: str


class Contest(NamedTuple):
    """A table. Its rates are bits per symbol at the nominal roll-off."""

    name: str
    rates: tuple[int, ...]
    roll_offs: tuple[float, ...]
    entries: dict[str, Entry]

    def key(self, label: str, rate: int) -> str:
        return f"{self.name}: {label} at {rate}"

    @property
    def rivals(self) -> list[str]:
        return [label for label in self.entries if label in NEAR_RIVALS | FAR_RIVALS]


FAST, BEST, USUAL = "Ours, fast", "Ours, best", "Usual QAM"
NEAR_RIVALS = {
    "QAM": Entry(candidates.qam, "best"),
    "APSK": Entry(candidates.apsk, "best"),
    "Light PAS": Entry(candidates.light_pas, "best"),
}
# These need more than the best of those at every rate, so only the first table has them.
FAR_RIVALS = {
    "Full PAS": Entry(candidates.full_pas, "best"),
    "OFDM": Entry(candidates.ofdm, "best"),
    "Leech": Entry(candidates.leech, "best"),
}


def _entries(ours: Callable[[float], list[Any]]) -> dict[str, Entry]:
    usual = Entry(candidates.qam, "limiter")
    return {FAST: Entry(ours, "fast"), BEST: Entry(ours, "best"), USUAL: usual, **NEAR_RIVALS}


EQUAL_RATE = Contest(
    "rate", tuple(range(1, 10)), (NOMINAL_ROLL_OFF,), _entries(candidates.radio_mode) | FAR_RIVALS
)
# Another roll-off calls for a rate between those of the modes.
EQUAL_WIDTH = Contest("width", (1, 3, 5, 7, 9), ROLL_OFFS, _entries(candidates.radio_design))
UNLINEARISED = Contest(
    "rapp",
    (5, 7, 9),
    (NOMINAL_ROLL_OFF,),
    {"Ours": Entry(candidates.radio_mode, "rapp")}
    | {label: entry._replace(power="rapp") for label, entry in NEAR_RIVALS.items()},
)
CONTESTS = (EQUAL_RATE, EQUAL_WIDTH, UNLINEARISED)


class _Ranked(NamedTuple):
    estimate_db: float
    scheme: Any
    roll_off: float


def _own_rate(rate: float, roll_off: float) -> float:
    """The bits per symbol that give as many per second in the same channel."""
    return round(rate * (1 + roll_off) / (1 + NOMINAL_ROLL_OFF), 3)


def _shift_db(scheme: Any, rate: float, roll_off: float) -> float:
    """Moves a power to exactly that rate, and to the noise in the nominal symbol rate."""
    rate_db = shannon_limit_db(_own_rate(rate, roll_off)) - shannon_limit_db(scheme.rate)
    return rate_db - 10 * math.log10((1 + roll_off) / (1 + NOMINAL_ROLL_OFF))


def _best_first(ranked: list[_Ranked]) -> list[_Ranked]:
    finite = (each for each in ranked if each.estimate_db < math.inf)
    return sorted(finite, key=lambda each: each.estimate_db)


def _finalists(entry: Entry, rate: float, roll_offs: tuple[float, ...]) -> list[_Ranked]:
    def estimated(scheme: Any, roll_off: float, power: str) -> _Ranked:
        power_db = peaks.estimate(scheme, power, roll_off).saturated_snr_db
        return _Ranked(power_db + _shift_db(scheme, rate, roll_off), scheme, roll_off)

    rough, fine = ESTIMATES[entry.power]
    ranked: list[_Ranked] = []
    for roll_off in roll_offs:
        schemes = entry.candidates(_own_rate(rate, roll_off))
        found = _best_first([estimated(scheme, roll_off, rough) for scheme in schemes])
        if found and ranked and found[0].estimate_db > ranked[0].estimate_db + HOPELESS_DB:
            break
        ranked = _best_first(ranked + found)
    again = [estimated(each.scheme, each.roll_off, fine) for each in ranked[:FINALISTS]]
    return _best_first(again)


def winner(entry: Entry, rate: float, roll_offs: tuple[float, ...]) -> Cell:
    best: Cell = {}
    for estimate_db, scheme, roll_off in _finalists(entry, rate, roll_offs):
        if best and estimate_db > best["power_db"] - WORTHWHILE_DB:
            break
        need = peaks.needed_power(scheme, entry.power, roll_off=roll_off)
        power_db = need.power_db + _shift_db(scheme, rate, roll_off)
        if not best or power_db < best["power_db"]:
            best = {
                "power_db": round(power_db, 3),
                "scheme": scheme.name,
                "rate": round(scheme.rate, 4),
                "roll_off": roll_off,
                "need": [round(db, 3) for db in need],
            }
    return best


def wanted() -> Iterator[tuple[str, Entry, int, tuple[float, ...]]]:
    """Each cell's key, and the arguments of `winner`."""
    for contest in CONTESTS:
        for rate in contest.rates:
            for label, entry in contest.entries.items():
                yield contest.key(label, rate), entry, rate, contest.roll_offs


def is_current(cell: Cell | None, entry: Entry, rate: int) -> bool:
    """A mode may have come to stand for another scheme."""
    if cell and entry.candidates is candidates.radio_mode:
        return cell["scheme"] == candidates.radio_mode(rate)[0].name
    return cell is not None


def measured() -> Cells:
    """What is stored, and whatever it lacks."""
    logging.disable(logging.WARNING)  # Frames are meant to fail here.
    cells = STORED.load()
    for key, entry, rate, roll_offs in wanted():
        if not is_current(cells.get(key), entry, rate):
            cells[key] = winner(entry, rate, roll_offs)
            print(key, cells[key], flush=True)
            STORED.save({key: cells[key] for key, *_ in wanted() if key in cells})
    return cells
