"""The tables and the plot that compare.py makes of saturation.py's cells."""

from __future__ import annotations

import math
from collections.abc import Iterable
from pathlib import Path

from pages import markdown
from saturation import (
    BEST,
    CONTESTS,
    EQUAL_RATE,
    EQUAL_WIDTH,
    FAST,
    USUAL,
    Cells,
    Contest,
)

from gnuradio.voronoi.files.plots import Curve, Panel, ReferenceLine, draw

RATE_HEADING = "Bits per symbol"


def power_db(cells: Cells, contest: Contest, label: str, rate: int) -> float:
    """Infinite if the family has no scheme there."""
    return cells[contest.key(label, rate)].get("power_db", math.inf)


def lead_db(cells: Cells, contest: Contest, ours: str, rivals: Iterable[str], rate: int) -> float:
    """Over the best of those rivals."""
    least_db = min(power_db(cells, contest, label, rate) for label in rivals)
    return least_db - power_db(cells, contest, ours, rate)


def narrowing_db(cells: Cells, label: str, rate: int) -> float:
    """What the best roll-off gains over the nominal one."""
    return power_db(cells, EQUAL_RATE, label, rate) - power_db(cells, EQUAL_WIDTH, label, rate)


def _powers(cells: Cells, contest: Contest) -> str:
    def figure(label: str, rate: int) -> str:
        if not (cell := cells[contest.key(label, rate)]):
            return ""
        text = f"{cell['power_db']:.2f}"
        if lead_db(cells, contest, label, contest.entries, rate) == 0:
            text = f"**{text}**"
        return text if cell["roll_off"] == contest.roll_offs[0] else f"{text} ({cell['roll_off']})"

    rows = ([rate, *(figure(label, rate) for label in contest.entries)] for rate in contest.rates)
    return markdown([RATE_HEADING, *contest.entries], rows)


def _gains(by_label: dict[str, list[float]]) -> str:
    # Adding zero turns -0.0 into 0.0.
    rows = ([label, *(round(db, 1) + 0.0 for db in dbs)] for label, dbs in by_label.items())
    return markdown([RATE_HEADING, *EQUAL_WIDTH.rates], rows)


def tables(cells: Cells) -> dict[str, str]:
    """The manual's, by their marks."""
    narrowing = {
        label: [narrowing_db(cells, label, rate) for rate in EQUAL_WIDTH.rates]
        for label in (FAST, BEST, USUAL, "QAM")
    }
    powers = {contest.name: _powers(cells, contest) for contest in CONTESTS}
    return powers | {"roll-off": _gains(narrowing)}


def headline(cells: Cells) -> str:
    """The README's table."""
    at_rate, in_width = EQUAL_RATE, EQUAL_WIDTH
    matches = {
        "**Than QAM as it is usually sent**, with no reduction": (at_rate, FAST, [USUAL]),
        '**Than the best rival**, both with `peaks="best"`': (at_rate, BEST, at_rate.rivals),
        "The same in one channel width, at the best roll-offs": (in_width, BEST, in_width.rivals),
        'Than the best rival, if it alone has `peaks="best"`': (at_rate, FAST, at_rate.rivals),
    }
    return _gains(
        {
            label: [lead_db(cells, *match, rate) for rate in EQUAL_WIDTH.rates]
            for label, match in matches.items()
        }
    )


def plot(cells: Cells, path: Path) -> None:
    def panel(contest: Contest, x_label: str, title: str) -> Panel:
        rates = contest.rates
        curves = [
            Curve(label, rates, [lead_db(cells, contest, BEST, [label], rate) for rate in rates])
            for label in contest.entries
            if label != BEST
        ]
        y_label = "Power needed over ours, dB"
        ours = ReferenceLine(BEST, 0.0, is_vertical=False)
        return Panel(x_label, y_label, curves, title, lines=[ours])

    panels = [
        panel(EQUAL_RATE, RATE_HEADING, "At a roll-off of 0.2"),
        panel(EQUAL_WIDTH, f"{RATE_HEADING} at 0.2", "In one width, each at its best roll-off"),
    ]
    draw(panels, path)
