"""gr_voronoi design"""

from __future__ import annotations

import argparse

from . import simulating
from .report import Report

EXAMPLE = "--rate 7.2"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rate", type=float, required=True, help="information bits per symbol")
    parser.add_argument(
        "--tolerance", type=float, default=0.1, help="of the rate (default: %(default)s)"
    )
    simulating.add_goal(parser, 0.05)
    simulating.add_receiver(parser)
    simulating.add_run(parser)


def run(arguments: argparse.Namespace) -> Report:
    from ..analysis.design import design

    results = simulating.call(design, arguments)
    costs = [
        "{frame_symbols}",
        "{transmit_msymbols_per_second:.3g} / {receive_msymbols_per_second:.3g}",
    ]
    header = [*simulating.THRESHOLD_HEADER, "Frame, symbols", "Msymbol/s, tx / rx"]
    rows = (
        [*simulating.threshold_cells(row), *(form.format(**row) for form in costs)]
        for row in results
    )
    return simulating.report(results, header, rows)
