"""gr_voronoi ber"""

from __future__ import annotations

import argparse

from . import simulating
from .report import Report

EXAMPLE = "E8-24:hybrid QAM-64:hybrid --snr 17:18:0.1 -o curves.csv --plot curves.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    simulating.add_schemes(parser)
    simulating.add_snr(parser)
    simulating.add_channel(parser)
    parser.add_argument(
        "--errors",
        type=simulating.count,
        default=100,
        metavar="N",
        help="end a point when it is as precise as N independent errors (default: %(default)s)",
    )
    simulating.add_receiver(parser)
    simulating.add_run(parser)


def run(arguments: argparse.Namespace) -> Report:
    from ..analysis.sweeps import ber

    results = simulating.call(ber, arguments)
    forms = {
        "Scheme": "{scheme}",
        "SNR, dB": "{snr_db:g}",
        "BER": "{ber:.2e}",
        "95 % interval": "{ber_low:.2e} to {ber_high:.2e}",
        "Errors": "{errors}",
        "Frames": "{frames}",
        "Not decoded": "{failed_frames}",
        "FER": "{fer:.2e}",
    }
    return simulating.report(
        results, list(forms), ([form.format(**row) for form in forms.values()] for row in results)
    )
