"""Ranking the schemes near a spectral efficiency."""

from __future__ import annotations

import itertools
import math
import numbers
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..channels.awgn import awgn
from ..codes import ldpc_code
from ..codes.trimmed import trimmed_name
from ..constellations import QAM_ORDERS, constellation, trellis
from ..constellations.sizes import shaping_lattices
from ..files.plots import Curve, Panel
from ..files.results import Results
from ..lattices import lattice
from ..schemes import Scheme, scheme
from ..support.arrays import checked_count
from ..support.names import one_of
from .error_free import CHAINS, predicted_schemes
from .error_rate import TARGET_BER
from .prediction import CUTS, LENGTH, NEEDED_MI, needed_bits, shortenings
from .simulation import Receiver
from .sweeps import checked_goal, split_options, threshold_row

_FAMILIES = ("QAM", "E8", "BW16", "Leech", "L32", "Trellis256")
_ALL_FAMILIES = ("QAM", "D4", *_FAMILIES[1:-1], *(f"Trellis{states}" for states in trellis.CHECKS))
# Label bits per symbol that BICM may spend on its code. With more it only loses.
_MOST_REDUNDANCY = 2.5
_ERROR_FREE_FER, _VERIFIED = 1e-3, 3


def label_sizes(family: str | None) -> dict[str, float]:
    """Label bits per symbol of each constellation in a family, or in all the usual ones."""
    sizes: dict[str, float] = {}
    for name in _FAMILIES if family is None else [one_of("family", family, _ALL_FAMILIES)]:
        if name == "QAM":
            sizes |= {f"QAM-{order}": order.bit_length() - 1 for order in QAM_ORDERS}
        elif name.startswith("Trellis"):
            sizes |= {f"{name}-{size}": size for size in trellis.SIZES}
        else:
            base = lattice(name)
            sizes |= {
                f"{name}-{bits}": 2 * bits / base.dimension for bits in shaping_lattices(base)
            }
    return sizes


def candidates(rate: float, tolerance: float, sizes: dict[str, float]) -> Iterator[Scheme]:
    """For each constellation and kind, a code that brings it within `tolerance` of `rate`."""
    for name, size in sizes.items():
        for kind, coded in (("hybrid", 2), ("bicm", size)) * (0 < size - rate <= _MOST_REDUNDANCY):
            share, slack = 1 - (size - rate) / coded, tolerance / coded + 1e-9
            point_bits = round(coded * constellation(name).dimension / 2)
            if code := _code_near(share, slack, point_bits):
                try:
                    yield scheme(f"{name}:{kind}:{code}")
                except ValueError:  # Too small for these labels, or too long a frame.
                    continue


def _code_near(share: float, slack: float, point_bits: int) -> str:
    """The standard code nearest to a rate if it is near enough, or else one trimmed to the rate."""
    miss, _, nearest = min(
        (abs(ldpc_code(name).k / LENGTH - share), mi, name) for name, mi in NEEDED_MI.items()
    )
    if miss <= slack:
        return nearest
    choices = []
    for name, cut in itertools.product(NEEDED_MI, CUTS):
        n = LENGTH - cut
        shortened = ldpc_code(name).k - round(share * n)
        if shortened in shortenings(name, cut) and abs(round(share * n) / n - share) <= slack:
            codewords, mi = math.lcm(n, point_bits) // n, (needed_bits(name, cut) - shortened) / n
            choices.append((codewords, mi, trimmed_name(name, shortened, cut - shortened)))
    return min(choices)[2] if choices else ""


def _chains(p: str | None) -> Sequence[str]:
    return CHAINS if p is None else [one_of("chain", str(p), CHAINS)]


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
    tolerance: float = 0.05,
    family: str | None = None,
    error_free: bool = False,
    p: str | None = None,
    verify: int | None = None,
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

    Args:
        family: only these constellations, such as "Leech", "QAM" or "Trellis1024".
        error_free: search hybrid schemes with an outer code that carry at least `rate`, for the
            least SNR at the frame error rate `fer`, by default 1e-3.
        p: with `error_free`, only this chain, such as "1" or "1,2".
        verify: with `error_free`, how many of the best predictions to simulate; by default 3.
    """
    if (
        not all(isinstance(value, numbers.Real) for value in (rate, tolerance))
        or not 0 <= tolerance <= 1
    ):
        raise ValueError(
            "the rate and its tolerance are numbers of bits per symbol, the latter from 0 to 1"
        )
    fer = _ERROR_FREE_FER if error_free and fer is None else fer
    target, unit = checked_goal(ber, fer, precision_db)
    sizes, predicted = label_sizes(family), {}
    if error_free:
        most = checked_count(_VERIFIED if verify is None else verify, "verify", 1, 100)
        found = predicted_schemes(sizes, _chains(p), rate, tolerance, target)
        predicted = {scheme(name): snr_db for snr_db, name in found[:most]}
    elif p is not None or verify is not None:
        raise ValueError("p and verify belong to the error-free search; ask for it, or remove them")
    links = list(predicted if error_free else candidates(rate, tolerance, sizes))
    if not links:
        raise ValueError(
            f"no scheme is within {tolerance:g} of {rate:g} bits per symbol; they range from "
            "about 0.4 to 23.8, so take another rate or family, or a wider tolerance"
        )
    receiver, run = split_options(options)
    with run:
        rows = [
            threshold_row(run, link, receiver, target, float(precision_db), frames, unit)
            for link in links
        ]
        for link, row in zip(links, rows):
            row |= {"frame_symbols": link.symbols, **_speeds(link, receiver, row["snr_db"] + 0.3)}
            row |= {"predicted_snr_db": predicted[link]} if error_free else {}
        rows.sort(key=lambda row: row["snr_db" if error_free else "gap_to_shannon_db"])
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
            "family": family,
            **({"error_free": True, "p": p, "verify": most} if error_free else {}),
            f"target_{unit[0]}er": target,
            "precision_db": float(precision_db),
        }
        panel = Panel("Receiver speed, Msymbol/s", "Gap to the Shannon limit, dB", marks)
        return run.finish("design", {"channel": "awgn", **vars(receiver), **goal}, rows, [panel])
