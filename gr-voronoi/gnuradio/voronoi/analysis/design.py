"""Ranking the schemes near a spectral efficiency."""

from __future__ import annotations

import numbers
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..channels.awgn import awgn
from ..constellations import QAM_ORDERS
from ..constellations.sizes import shaping_lattices
from ..files.plots import Curve, Panel
from ..files.results import Results
from ..lattices import lattice
from ..schemes import Scheme, scheme
from .allocation import code_rates
from .error_rate import TARGET_BER
from .simulation import Receiver
from .sweeps import checked_goal, split_options, threshold_row

_FAMILIES = ("E8", "BW16", "Leech", "L32")
# Label bits per symbol that BICM may spend on its code. With more it only loses.
_MOST_REDUNDANCY = 2.5


def candidates(rate: float, tolerance: float) -> Iterator[Scheme]:
    """For each constellation and kind, the code that comes nearest to `rate`, if near enough."""
    sizes: dict[str, float] = {f"QAM-{order}": order.bit_length() - 1 for order in QAM_ORDERS}
    for family in map(lattice, _FAMILIES):
        sizes |= {
            f"{family.name}-{bits}": 2 * bits / family.dimension
            for bits in shaping_lattices(family)
        }
    codes = {name: share for name, share in code_rates().items() if 0 < share < 1}
    for name, size in sizes.items():
        for kind, coded in (("hybrid", 2), ("bicm", size)):
            miss, code = min(
                (abs(size - coded * (1 - share) - rate), code) for code, share in codes.items()
            )
            if miss <= tolerance + 1e-9 and size - rate <= _MOST_REDUNDANCY:
                try:
                    yield scheme(f"{name}:{kind}:{code}")
                except ValueError:  # Too small for these labels, or too long a frame.
                    continue


def _speeds(link: Scheme, receiver: Receiver, snr_db: float) -> dict[str, float]:
    """In Msymbol/s on one core, the best of three."""

    def speed(call: Callable[[], Any]) -> float:
        times = []
        for _ in range(3):
            start = time.thread_time()
            call()
            times.append(time.thread_time() - start)
        return round(link.symbols / max(min(times), 1e-6) / 1e6, 2)

    bits = np.zeros(link.info_bits, np.uint8)
    received = awgn(link.encode(bits), snr_db, seed=1)
    return {
        "transmit_msymbols_per_second": speed(lambda: link.encode(bits)),
        "receive_msymbols_per_second": speed(lambda: link._receive(received, *receiver.at(snr_db))),
    }


def design(
    rate: float,
    *,
    tolerance: float = 0.1,
    ber: float = TARGET_BER,
    fer: float | None = None,
    precision_db: float = 0.05,
    frames: int | None = None,
    **options: Any,
) -> Results:
    """The `hybrid` and `bicm` schemes within `tolerance` of `rate` bits per symbol, best first.

    Their rates differ a little, so they are ranked by their threshold's gap to the Shannon limit.
    Their cost is the frame's length and the speeds, measured 0.3 dB above the threshold. The other
    options are those of `threshold`.
    """
    if (
        not all(isinstance(value, numbers.Real) for value in (rate, tolerance))
        or not 0 <= tolerance <= 1
    ):
        raise ValueError(
            "the rate and its tolerance are numbers of bits per symbol, the latter from 0 to 1"
        )
    target, unit = checked_goal(ber, fer, precision_db)
    links = list(candidates(rate, tolerance))
    if not links:
        raise ValueError(
            f"no scheme is within {tolerance:g} of {rate:g} bits per symbol; they range from "
            "0.4 to 23.8, so take another rate or a wider tolerance"
        )
    receiver, run = split_options(options)
    with run:
        rows = [
            threshold_row(run, link, receiver, target, float(precision_db), frames, unit)
            for link in links
        ]
        for link, row in zip(links, rows):
            row |= {"frame_symbols": link.symbols, **_speeds(link, receiver, row["snr_db"] + 0.3)}
        rows.sort(key=lambda row: row["gap_to_shannon_db"])
        marks = [
            Curve(
                row["scheme"],
                [row["receive_msymbols_per_second"]],
                [row["gap_to_shannon_db"]],
                has_line=False,
            )
            for row in rows
        ]
        goal = {
            "rate": float(rate),
            "tolerance": float(tolerance),
            f"target_{unit[0]}er": target,
            "precision_db": float(precision_db),
        }
        panel = Panel("Receiver speed, Msymbol/s", "Gap to the Shannon limit, dB", marks)
        return run.finish("design", {"channel": "awgn", **vars(receiver), **goal}, rows, [panel])
