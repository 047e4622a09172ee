"""Our schemes beside their rivals: the tables and plots of docs/choosing.md and of the README.

    ./run python benchmarks/compare.py

It measures whatever compare.json and saturation.json lack, saving as it goes, and then writes the
pages. To measure a figure again, delete its line there. This file has the part on mean power, and
saturation.py that on amplifiers.
"""

from __future__ import annotations

import argparse
import dataclasses
import io
from functools import partial
from pathlib import Path
from typing import Any

import candidates
import numpy as np
import saturation
import standings
from matplotlib.figure import Figure
from pages import write_parts
from scipy.signal import upfirdn
from stored import Stored

from gnuradio import voronoi
from gnuradio.voronoi.dsp.pulse import taps
from gnuradio.voronoi.metrics.capacity import shannon_limit_db
from gnuradio.voronoi.support.atomic import write_atomically
from gnuradio.voronoi.support.timing import median_speeds, on_arrays

SCRIPT = "benchmarks/compare.py"
PAGE = Path(__file__).parents[1] / "docs" / "choosing.md"
README = PAGE.parents[1] / "README.md"
PLOT = PAGE.with_name("required-snr.png")

SEED = 1
FER = 1e-3
STEP_DB = 0.02
FRAMES = 4000
# No scheme carries 10 bits over even one span of 80 km.
LINK = "gn:standard:span_km=50"
ROLL_OFF = 0.1
PEAK_CHANCE = 1e-4
PEAK_SYMBOLS = 2**20
MARGIN_DB = 0.3
SPEED_ROUNDS = 7
TURN_SECONDS = 0.05  # Several calls, since another scheme's tables fill the caches at first.
TABLE_RATE = 7
# Stored with the measurements, which are refused if it changes.
METHOD = {
    "command": f"python {SCRIPT}",
    "seed": SEED,
    "receiver": "default",
    "fer": FER,
    "precision_db": STEP_DB,
    "frames": FRAMES,
    "channel_of_reach": LINK,
    "roll_off": ROLL_OFF,
    "peak_chance": PEAK_CHANCE,
    "peak_symbols": PEAK_SYMBOLS,
    "speed_margin_db": MARGIN_DB,
}
STORED = Stored(Path(__file__).with_name("compare.json"), METHOD, "schemes")

Row = dict[str, Any]


@dataclasses.dataclass(frozen=True)
class Family:
    """A line of the plot. A main one is in both panels, and the others only in the second."""

    label: str
    colour: str
    schemes: list[str]
    is_main: bool = True


OURS = Family(
    "Trellis (ours)",
    "#0b63ce",
    [
        "Trellis256-7:hybrid:2/9-s5820-p660,154/180-s5100-p1380:outer=33",
        "Trellis256-8:hybrid:2/9-s5910-p570,154/180-s5160-p1320:outer=25",
        "Trellis256-9:hybrid:2/9-s5850-p630,154/180-s5120-p1360:outer=30",
        "Trellis256-10:hybrid:2/9-s5950-p530,154/180-s5190-p1290:outer=20",
        "Trellis256-11:hybrid:2/9-s5890-p590,154/180-s5150-p1330:outer=25",
        "Trellis256-12:hybrid:2/9-s5960-p520,154/180-s5200-p1280:outer=18",
    ],
)
FAMILIES = [
    OURS,
    Family(
        "PAS",
        "#0a9160",
        [
            f"QAM-{order}:pas:20/30:p=2:rate={rate}:outer=4"
            for rate, order in enumerate((256, 1024, 1024, 4096, 4096, 16384), 5)
        ],
    ),
    Family(
        "PAS, all bits coded",
        "#0a9160",
        [
            "QAM-256:pas:5/6:rate=5",
            "QAM-1024:pas:8/9:rate=7",
            "QAM-4096:pas:9/10:rate=9",
            "QAM-4096:pas:9/10:rate=10",
        ],
        is_main=False,
    ),
    Family("Leech (the papers' best)", "#d9730d", list(candidates.LEECH)),
    Family(
        "Leech, as published",
        "#d9730d",
        [
            "Leech-72:hybrid:2/3:outer=6x76",
            "Leech-96:hybrid:3/5:outer=8x77",
            "Leech-120:hybrid:1/2:outer=9x86",
            "Leech-144:hybrid:2/5:outer=11x84",
        ],
        is_main=False,
    ),
    Family(
        "QAM",
        "#6b7280",
        [
            "QAM-64:bicm:5/6",
            "QAM-256:bicm:135/180",
            "QAM-512:bicm:140/180",
            "QAM-1024:bicm:4/5",
            "QAM-1024:bicm:9/10",
            "QAM-4096:bicm:5/6",
        ],
    ),
    Family(
        "QAM, multilevel",
        "#6b7280",
        [
            *(f"QAM-{order}:hybrid:135/180-s730-p350:p=2:outer=4" for order in (64, 256, 1024)),
            "QAM-4096:hybrid:90/180-s460-p620:p=2:outer=4",
        ],
        is_main=False,
    ),
]


def random_frames(link: Any, symbols: int) -> np.ndarray:
    frames = -(-symbols // link.symbols)
    return np.random.default_rng(SEED).integers(0, 2, frames * link.info_bits, np.uint8)


def peak_db(samples: np.ndarray) -> float:
    power = np.abs(samples) ** 2
    return round(float(10 * np.log10(np.quantile(power, 1 - PEAK_CHANCE) / power.mean())), 2)


def required_snr(name: str, workers: int | None) -> Row:
    (row,) = voronoi.threshold(
        name, fer=FER, precision_db=STEP_DB, frames=FRAMES, seed=SEED, workers=workers
    )
    near = [point for point in row["points"] if abs(point["snr_db"] - row["snr_db"]) < 0.07]
    counts = ["{snr_db:g} dB: {frame_errors} of {frames}".format(**point) for point in near]
    return {"snr_db": row["snr_db"], "frame_errors": "; ".join(counts)}


def waveform_figures(name: str, snr_db: float) -> Row:
    link = voronoi.scheme(name)
    symbols = link.encode(random_frames(link, PEAK_SYMBOLS))
    (reach,) = voronoi.reach(name, channel=LINK, required_snr_db=snr_db, workers=0)
    return {
        "rate": round(link.rate, 4),
        "gap_db": round(snr_db - shannon_limit_db(link.rate), 3),
        "reach_km": reach["reach_km"],
        "symbol_peak_db": peak_db(symbols),
        "waveform_peak_db": peak_db(upfirdn(taps(4, ROLL_OFF), symbols, 4)),
        "latency_symbols": 2 * link.symbols,
    }


def measure_speeds(rows: dict[str, Row]) -> None:
    """Msymbol/s of CPU time. The schemes take turns, so that all meet the same load."""
    jobs = {}
    for name, row in rows.items():
        link = voronoi.scheme(name)
        snr_db = row["snr_db"] + MARGIN_DB
        bits = random_frames(link, 2**17)
        noisy = voronoi.awgn(link.encode(bits), snr_db, seed=SEED)
        jobs[name, "transmit_speed"] = on_arrays(partial(link.encode, bits), len(noisy))
        jobs[name, "receive_speed"] = on_arrays(partial(link.decode, noisy, snr_db), len(noisy))
    speeds = median_speeds(list(jobs.values()), SPEED_ROUNDS, TURN_SECONDS)
    for (name, side), speed in zip(jobs, speeds):
        rows[name][side] = round(speed, 1)


def table(rows: dict[str, Row]) -> str:
    lines = [
        "| Scheme | SNR, dB | From Shannon, dB | Reach with no tracker, km "
        "| Peaks, dB | Latency, symbols | Msymbol/s |",
        "|---" * 7 + "|",
    ]
    figures = (
        "{snr_db:.2f} | {gap_db:.2f} | {reach_km:.0f} | {symbol_peak_db:.1f}, "
        "{waveform_peak_db:.1f} | {latency_symbols} | {transmit_speed:.0f}, {receive_speed:.0f}"
    )
    lines += [
        f"| {family.label} | {figures.format(**rows[name])} |"
        for family in FAMILIES
        for name in family.schemes
        if abs(rows[name]["rate"] - TABLE_RATE) < 0.01
    ]
    return "\n".join(lines)


def draw(rows: dict[str, Row]) -> None:
    figure = Figure(figsize=(11.5, 5), layout="constrained")
    whole, gaps = figure.subplots(1, 2, gridspec_kw={"wspace": 0.06})
    rates = np.linspace(4.8, 10.5, 50)
    ink = "#111827"
    limit = [shannon_limit_db(rate) for rate in rates]
    ends = [(0.0, "Shannon limit", ink, True)]
    for family in sorted(FAMILIES, key=lambda family: -rows[family.schemes[-1]]["gap_db"]):
        x, snr, gap = (
            [rows[name][key] for name in family.schemes] for key in ("rate", "snr_db", "gap_db")
        )
        style = {"color": family.colour, "marker": "o", "markersize": 4.5}
        if family.is_main:
            whole.plot(x, snr, label=family.label, **style | {"linewidth": 1.5, "markersize": 3})
            gaps.plot(x, gap, linewidth=3 if family is OURS else 2, **style)
        else:
            gaps.plot(x, gap, linewidth=1.1, linestyle="--", markerfacecolor="white", **style)
        ends.append((gap[-1], family.label, family.colour, family.is_main))
    whole.plot(rates, limit, color=ink, linewidth=1.2, label="Shannon limit")
    gaps.plot(rates, 0 * rates, color=ink, linewidth=1.2)
    whole.fill_between(rates, 14, limit, color="#eceef1", linewidth=0)
    gaps.fill_between(rates, -0.15, 0, color="#eceef1", linewidth=0)
    whole.text(8.7, 18.5, "no code can work here", color="#6b7280", ha="center", style="italic")
    height = -1.0
    for gap, label, colour, is_main in sorted(ends):
        height = max(gap, height + 0.115)
        weight = "bold" if is_main else "normal"
        gaps.text(10.58, height, label, color=colour, va="center", fontweight=weight)
    whole.legend(edgecolor="white", framealpha=1, loc="upper left")
    whole.set(ylabel="Es/N0, dB", ylim=(14, 34), yticks=range(14, 35, 2))
    gaps.set(ylabel="dB above the limit", ylim=(-0.15, 2.55))
    titles = "Required SNR (frame error rate 0.001)", "Its gap to the Shannon limit"
    for axes, title in zip((whole, gaps), titles):
        axes.set(xlabel="Net rate, bits per symbol (all overhead counted)", xlim=rates[[0, -1]])
        axes.set_title(title, loc="left", fontweight="bold", color=ink)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e5e7eb")
        axes.set_axisbelow(True)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=130)
    write_atomically(PLOT, picture.getvalue())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--speed", action="store_true", help="measure the speeds again")
    parser.add_argument("--waveform", action="store_true", help="measure reach and peaks again")
    parser.add_argument("--workers", type=int, help="processes; by default one for each core")
    arguments = parser.parse_args()
    stored = STORED.load()
    rows = {name: stored.get(name, {}) for family in FAMILIES for name in family.schemes}
    for name, row in rows.items():
        if "snr_db" not in row:
            row |= required_snr(name, arguments.workers)
            print(name, row, flush=True)
        if arguments.waveform or "reach_km" not in row:
            row |= waveform_figures(name, row["snr_db"])
            STORED.save(rows)
    if arguments.speed or not all("receive_speed" in row for row in rows.values()):
        measure_speeds(rows)
    STORED.save(rows)
    cells = saturation.measured()
    write_parts(PAGE, SCRIPT, standings.tables(cells) | {"mean": table(rows)})
    write_parts(README, SCRIPT, {"lead": standings.headline(cells)})
    draw(rows)
    standings.plot(cells, PAGE.with_name("saturated-power.png"))


if __name__ == "__main__":
    main()
