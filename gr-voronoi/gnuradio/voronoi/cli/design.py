"""gr_voronoi design"""

from __future__ import annotations

import argparse

from . import simulating
from .report import Report

EXAMPLE = "--rate 7 --error-free"

_OF_PURPOSES = {
    "saturated_snr_db": "Saturated, dB",
    "backoff_db": "Back-off, dB",
    "span_snr_db": "On a span, dB",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rate", type=float, required=True, help="information bits per symbol")
    parser.add_argument(
        "--tolerance", type=float, default=0.05, help="of the rate (default: %(default)s)"
    )
    parser.add_argument("--family", help="only QAM, APSK, E8, Leech, Trellis1024, ...")
    group = parser.add_argument_group("with an outer code")
    group.add_argument(
        "--error-free",
        action="store_true",
        help="find the codes and outer code that carry at least the rate at the least SNR, "
        "for --fer 1e-3",
    )
    group.add_argument(
        "--purpose",
        help="the same search for the least of: radio, saturated power, with a code against "
        "bursts; span, noise on one span of fiber; linear, mean power",
    )
    group.add_argument("--p", metavar="CHAIN", help="only this chain: 1, 2, 3 or 1,2")
    group.add_argument(
        "--verify", type=simulating.count, metavar="N", help="simulate the N best (default: 3)"
    )
    simulating.add_goal(parser, 0.05)
    simulating.add_receiver(parser)
    simulating.add_run(parser)


def run(arguments: argparse.Namespace) -> Report:
    from ..designs.ranking import design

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
    columns = {
        heading: [simulating.figure(row[key]) for row in results]
        for key, heading in _OF_PURPOSES.items()
        if key in results[0]
    }
    return simulating.report_with(results, header, rows, columns)
