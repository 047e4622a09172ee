"""The part of compare.py that sets mean power beside saturated power, by the method of peaks.py."""

from __future__ import annotations

import logging
import math
from pathlib import Path
from typing import Any

import peaks
from stored import Stored

from gnuradio import voronoi
from gnuradio.voronoi.files.plots import Curve, Panel, draw

# At these rates all three powers are measured, and at the others the limiter's alone.
TABLE_RATES = (5, 7, 9)
HEADINGS = {
    "mean": "Mean power, dB",
    "limiter": "Saturated, linearised, dB",
    "rapp": "Saturated, Rapp, dB",
}
DB_PER_BIT = 10 * math.log10(2)

RADIO, QAM, PAPERS = "Radio mode (ours)", "Best QAM", "Leech (the papers' best)"
PAS, LIGHT_PAS = "PAS, fully shaped", "PAS, lightly shaped"
# For each family and rate, the schemes of which the best counts, for each power by itself.
FAMILIES = {
    RADIO: {rate: [f"radio-{rate}"] for rate in range(3, 11)},
    QAM: {
        3: ["QAM-16:bicm:135/180-s674-p406:outer=8"],
        4: ["QAM-32:bicm:140/180-s152-p2008:outer=8", "QAM-32:hybrid:11/20-s1780-p380:outer=2x79"],
        5: [
            "QAM-128:hybrid:90/180:p=2:outer=12",
            "QAM-128:hybrid:2/9-s5780-p700,154/180-s5070-p1410:outer=rs40",
        ],
        6: ["QAM-128:hybrid:135/180-s740-p340:p=2:outer=4"],
        7: [
            "QAM-512:hybrid:90/180:p=2:outer=16",
            "QAM-512:hybrid:2/9-s6080-p400,154/180-s5290-p1190:outer=7",
            "QAM-512:hybrid:2/9-s5380-p20,154/180-s3970-p1430:outer=rs56",
        ],
        8: ["QAM-512:hybrid:135/180-s730-p350:p=2:outer=4"],
        9: [
            "QAM-2048:hybrid:90/180:p=2:outer=60",
            "QAM-2048:hybrid:20/30-s650-p430:p=3:outer=4",
            "QAM-2048:hybrid:2/9-s5330-p70,154/180-s3940-p1460:outer=rs72",
        ],
        10: ["QAM-2048:hybrid:135/180:p=2:outer=16"],
    },
    # With one spare label bit, where the usual PAS has three. That gives up gain for lower peaks.
    LIGHT_PAS: {
        rate: [
            f"QAM-{2 ** (rate + 1)}:pas:{code}:p=2:rate={rate}:outer={outer}"
            for code, outer in (("140/180", 12), ("4/5", 40))
        ]
        for rate in TABLE_RATES
    },
    PAS: {
        3: ["linear-3"],
        4: ["linear-4"],
        5: ["linear-5", "QAM-256:pas:5/6"],
        6: ["linear-6"],
        7: ["linear-7", "QAM-1024:pas:8/9"],
        8: ["QAM-4096:pas:9/10:rate=8"],
        9: ["linear-9", "QAM-4096:pas:9/10"],
        10: ["QAM-16384:pas:9/10:rate=10"],
    },
    PAPERS: {
        5: ["Leech-72:hybrid:116/180-s1060-p20:outer=3x182"],
        7: ["Leech-96:hybrid:3/5:outer=5x81"],
        9: ["Leech-120:hybrid:18/30-s730-p350:outer=2x174"],
    },
}
# PAS's default leaves bits uncoded, which the distortion of its peaks spoils at high rates.
ONLY = {
    "linear-7": ("mean", "limiter"),
    "linear-9": ("mean",),
    "QAM-256:pas:5/6": ("limiter", "rapp"),
    "QAM-1024:pas:8/9": ("limiter", "rapp"),
    "QAM-4096:pas:9/10": ("limiter", "rapp"),
}

# By scheme, its "rate" and for each power a `peaks.Need`.
Needs = dict[str, dict[str, Any]]
STORED = Stored(Path(__file__).with_name("powers.json"), peaks.METHOD, "schemes")


def measured() -> Needs:
    """What is stored, and whatever it lacks."""
    logging.disable(logging.WARNING)  # Frames are meant to fail here.
    needs = STORED.load()
    wanted = [
        (name, power)
        for by_rate in FAMILIES.values()
        for rate, names in by_rate.items()
        for name in names
        for power in (ONLY.get(name, HEADINGS) if rate in TABLE_RATES else ["limiter"])
    ]
    for name, power in wanted:
        if power not in needs.get(name, {}):
            scheme = voronoi.scheme(name)
            row = needs.setdefault(name, {"rate": round(scheme.rate, 4)})
            row[power] = [round(db, 3) for db in peaks.needed_power(scheme, power)]
            print(name, power, row[power], flush=True)
            STORED.save(needs)
    return needs


def best(needs: Needs, family: str, rate: int, power: str) -> peaks.Need:
    """The least need of the family's schemes, moved to the whole rate."""

    def at_whole_rate(name: str) -> peaks.Need:
        shift_db = DB_PER_BIT * (rate - needs[name]["rate"])
        *powers_db, backoff_db = needs[name][power]
        return peaks.Need(*(db + shift_db for db in powers_db), backoff_db)

    tried = [name for name in FAMILIES[family][rate] if power in needs[name]]
    return min(map(at_whole_rate, tried))


def _cell(needs: Needs, family: str, rate: int, power: str) -> str:
    need = best(needs, family, rate, power)
    figure = f"{need.power_db:.2f}"
    if need == min(best(needs, each, rate, power) for each in FAMILIES):
        figure = f"**{figure}**"
    return f"{figure} ({need.low_db:.2f}, {need.high_db:.2f})"


def table(needs: Needs) -> str:
    lines = [f"| Bit per symbol | Scheme | {' | '.join(HEADINGS.values())} |", "|---" * 5 + "|"]
    for rate in TABLE_RATES:
        for family in FAMILIES:
            cells = [f"**{rate}**" if family == RADIO else "", family]
            cells += [_cell(needs, family, rate, power) for power in HEADINGS]
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def plot(needs: Needs, path: Path) -> None:
    whole, excess = [], []
    for family in FAMILIES:
        rates = list(FAMILIES[family])
        found = [best(needs, family, rate, "limiter") for rate in rates]
        ours = [best(needs, RADIO, rate, "limiter").power_db for rate in rates]
        whole.append(Curve(family, rates, [need.power_db for need in found]))
        excess.append(
            Curve(
                family,
                rates,
                y=[need.power_db - db for need, db in zip(found, ours)],
                low=[need.low_db - db for need, db in zip(found, ours)],
                high=[need.high_db - db for need, db in zip(found, ours)],
            )
        )
    x_label = "Net rate, bits per symbol"
    panels = [
        Panel(x_label, "Saturated power over noise, dB", whole, "The linearised amplifier needed"),
        Panel(x_label, "More than the radio mode, dB", excess, "What each rival needs more"),
    ]
    draw(panels, path)
