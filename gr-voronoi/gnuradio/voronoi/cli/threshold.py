"""gr_voronoi threshold"""

from __future__ import annotations

import argparse

from . import simulating
from .report import Report

EXAMPLE = "Leech-144:hybrid QAM-4096:bicm --receiver paper"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    simulating.add_schemes(parser)
    simulating.add_channel(parser, has_launch=False)
    simulating.add_goal(parser, 0.02)
    simulating.add_receiver(parser)
    simulating.add_run(parser)


def run(arguments: argparse.Namespace) -> Report:
    from ..analysis.sweeps import threshold

    results = simulating.call(threshold, arguments)
    return simulating.report(
        results, simulating.THRESHOLD_HEADER, map(simulating.threshold_cells, results)
    )
