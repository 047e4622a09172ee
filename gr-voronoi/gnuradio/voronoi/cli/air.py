"""The options that tx and rx share."""

from __future__ import annotations

import argparse
import math

from .capturing import hertz

SAMPLES_PER_SYMBOL, ROLL_OFF = 2.0, 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("waveform")
    group.add_argument("--sample-rate", type=hertz, metavar="HZ", help="such as 80e9 or 80G")
    group.add_argument(
        "--symbol-rate",
        type=hertz,
        metavar="HZ",
        help="in any ratio to the sample rate above 1 + roll-off (default: half of it)",
    )
    group.add_argument("--roll-off", type=float, help=f"of the pulse (default: {ROLL_OFF})")


def check_rates(arguments: argparse.Namespace) -> None:
    for option in ("sample_rate", "symbol_rate"):
        if (rate := getattr(arguments, option)) is not None and not 0 < rate < math.inf:
            raise ValueError(f"--{option.replace('_', '-')} must be above 0 Hz, not {rate:g}")
