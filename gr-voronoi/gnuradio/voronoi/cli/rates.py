"""gr_voronoi rates"""

from __future__ import annotations

import argparse

from . import simulating
from .report import Report

EXAMPLE = "E8-48:sp QAM-4096 --snr 30:38:2"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    simulating.add_schemes(parser)
    where = parser.add_mutually_exclusive_group()
    simulating.add_snr(where)
    where.add_argument(
        "--rate", type=float, help="instead, share this rate among the levels by the capacity rule"
    )
    parser.add_argument(
        "--symbols", type=simulating.count, default=40_000, metavar="N", help="default: %(default)s"
    )
    simulating.add_channel(parser)
    simulating.add_run(parser)


def run(arguments: argparse.Namespace) -> Report:
    from ..analysis.sweeps import rates

    results = simulating.call(rates, arguments)
    header = ["Constellation", "Labels", "SNR, dB", "Capacity", "MI", "GMI", "Multistage", "Levels"]
    rows = (
        [
            *(
                row["constellation"],
                row["labeling"],
                f"{row['snr_db']:g}",
                f"{row['capacity']:.3f}",
            ),
            *(f"{row[key]:.3f} ± {row[key + '_error']:.3f}" for key in ("mi", "gmi", "multistage")),
            " ".join(f"{level:.3f}" for level in row["levels"]),
            *([row["codes"]] if "codes" in row else []),
        ]
        for row in results
    )
    return simulating.report(results, header + ["Codes"] * (arguments.rate is not None), rows)
