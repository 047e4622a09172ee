"""The lead of each `span` and `linear` mode over plain QAM of its rate, for the mode's purpose.

    ./run python benchmarks/mode_rivals.py [MODE ...]

All from 1 to 10 bits take under 3 minutes of one core. The rivals are the unshaped QAM schemes that
`design` predicts to be best. Both sides are measured alike on a few frames, which is good to about
0.1 dB: the power as in peaks.py, and the margin on one span as in fiber_comparison.py. compare.py
has the rivals of the `radio` modes.
"""

from __future__ import annotations

import argparse
import functools
import logging

import fiber_comparison
import numpy as np
import peaks
from modes import DESIGN_FER, TOLERANCE

from gnuradio import voronoi
from gnuradio.voronoi.designs.hybrid import CHAINS
from gnuradio.voronoi.designs.purposes import ranked_for
from gnuradio.voronoi.designs.ranking import label_sizes
from gnuradio.voronoi.metrics.capacity import shannon_limit_db
from gnuradio.voronoi.schemes.mode_names import RATES, ModeName, parsed_mode

RIVALS = {"span": 1, "linear": 2}
SPAN_FRAMES = 10


@functools.cache
def plain_qam(purpose: str, rate: float) -> list[str]:
    ranked = ranked_for(purpose, label_sizes("QAM"), CHAINS, rate, TOLERANCE, DESIGN_FER)
    return [name for _, name in ranked if ":pas" not in name]


@functools.cache
def cost_db(purpose: str, name: str) -> float:
    """The less the better."""
    if purpose == "linear":
        return peaks.rough_snr_db(voronoi.scheme(name))
    crossing = fiber_comparison.Crossing(name, fiber_comparison.ONE_SPAN)
    cell = crossing.measured(crossing.best_launch_dbm(), SPAN_FRAMES, ["window"])["window"]
    return -(np.median(cell["steps"]) * fiber_comparison.STEP_DB + cell["launch_gain_db"])


def lead(mode: ModeName) -> tuple[float, str]:
    """In dB at equal rates, and the best rival."""

    def at_modes_rate(name: str) -> float:
        shift_db = shannon_limit_db(mode.rate) - shannon_limit_db(voronoi.scheme(name).rate)
        return cost_db(mode.purpose, name) + shift_db

    rivals = plain_qam(mode.purpose, mode.rate)
    best = min(rivals[: RIVALS[mode.purpose]], key=at_modes_rate)
    return at_modes_rate(best) - at_modes_rate(voronoi.scheme(str(mode)).name), best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    every = [str(ModeName(purpose, rate)) for purpose in RIVALS for rate in RATES if rate >= 1]
    parser.add_argument("modes", nargs="*", metavar="MODE", default=every)
    logging.disable(logging.WARNING)  # Frames are meant to fail here.
    for name in parser.parse_args().modes:
        mode = parsed_mode(name)
        if not mode or mode.purpose not in RIVALS:
            parser.error(f"{name} is no span or linear mode; take one such as span-7")
        lead_db, rival = lead(mode)
        print(f"{name:11}{lead_db:6.2f} dB over {rival}", flush=True)


if __name__ == "__main__":
    main()
