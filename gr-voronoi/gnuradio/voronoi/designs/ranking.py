"""Ranking the schemes near a spectral efficiency."""

from __future__ import annotations

import dataclasses
import itertools
import math
import numbers
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..channels.awgn import awgn
from ..codes import ldpc_code
from ..codes.ldpc.trimmed import trimmed_name
from ..constellations import QAM_ORDERS, constellation
from ..constellations.families import apsk, trellis
from ..constellations.families.sizes import shaping_lattices
from ..files.plots import Curve, Panel
from ..files.results import Results
from ..lattices import lattice
from ..links.amplifier import AmplifierLink
from ..links.awgn import AwgnLink
from ..schemes import Scheme, scheme
from ..schemes.mode_names import PURPOSES
from ..simulation.decoding import DecoderOptions
from ..simulation.engine import FilePath, Simulation
from ..simulation.goal import TARGET_BER, checked_goal, checked_precision, frame_budget
from ..simulation.rows import Row
from ..simulation.search import Search
from ..simulation.threshold import snr_row
from ..support.arrays import checked_count
from ..support.names import one_of
from ..support.timing import median_speeds, on_arrays
from .hybrid import CHAINS
from .prediction import CUTS, LENGTH, NEEDED_MI, needed_bits, shortenings
from .purposes import RADIO_PEAKS, radio_saturation, ranked_for, span_penalty_db

_FAMILIES = ("QAM", "E8", "BW16", "Leech", "L32", "Trellis256")
_ALL_FAMILIES = (
    "QAM",
    "APSK",
    "D4",
    *_FAMILIES[1:-1],
    *(f"Trellis{states}" for states in trellis.CHECKS),
)
# Label bits per symbol that BICM may spend on its code. With more it only loses.
_MOST_REDUNDANCY = 2.5
_ERROR_FREE_FER = 1e-3
_VERIFIED = 3
_RANKED_BY = {
    None: "gap_to_shannon_db",
    "linear": "snr_db",
    "radio": "saturated_snr_db",
    "span": "span_snr_db",
}
_TIMING_ROUNDS = 3
_TIMING_MARGIN_DB = 0.3  # Above the threshold, where a link would run.


def label_sizes(family: str | None) -> dict[str, float]:
    """Label bits per symbol of each constellation in a family, or in all the usual ones."""
    sizes: dict[str, float] = {}
    for name in _FAMILIES if family is None else [one_of("family", family, _ALL_FAMILIES)]:
        if name == "QAM":
            sizes |= {f"QAM-{order}": order.bit_length() - 1 for order in QAM_ORDERS}
        elif name == "APSK":
            sizes |= {each: constellation(each).bits_per_point for each in apsk.point_sets()}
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
        if not 0 < size - rate <= _MOST_REDUNDANCY:
            continue
        for kind, coded in (("hybrid", 2), ("bicm", size)):  # With its coded bits per symbol.
            share = 1 - (size - rate) / coded
            slack = tolerance / coded + 1e-9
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
            codewords = math.lcm(n, point_bits) // n
            mi = (needed_bits(name, cut) - shortened) / n
            choices.append((codewords, mi, trimmed_name(name, shortened, cut - shortened)))
    return min(choices)[2] if choices else ""


def predicted_schemes(
    sizes: dict[str, float],
    p: str | None,
    rate: float,
    tolerance: float,
    fer: float,
    purpose: str = "linear",
) -> list[tuple[float, str]]:
    """(SNR, name) of error-free schemes on these constellations, with the chain `p`, best first."""
    chains = CHAINS if p is None else [one_of("chain", str(p), CHAINS)]
    return ranked_for(purpose, sizes, chains, rate, tolerance, fer, with_bicm=p is None)


def _behind_amplifier(search: Search, step_db: float, snr_db: float) -> Row:
    """The saturated power that it needs of a limiter, at the back-off that is predicted best."""
    backoff_db = radio_saturation(search.scheme, snr_db).backoff_db
    link = AmplifierLink(backoff_db=backoff_db, peaks=RADIO_PEAKS)
    found = dataclasses.replace(search, link=link).along_snr(step_db)
    return {
        "saturated_snr_db": found.value,
        "saturated_snr_low_db": found.low,
        "saturated_snr_high_db": found.high,
        "backoff_db": link.backoff_db,
    }


def _measured(search: Search, step_db: float, purpose: str | None) -> Row:
    row = snr_row(search, step_db)
    row["frame_symbols"] = search.scheme.symbols
    row |= _speeds(search.scheme, search.options, row["snr_db"] + _TIMING_MARGIN_DB)
    if purpose == "radio":
        row |= _behind_amplifier(search, step_db, row["snr_db"])
    if purpose == "span":
        row["span_snr_db"] = round(row["snr_db"] + span_penalty_db(search.scheme), 4)
    return row


def _speeds(candidate: Scheme, options: DecoderOptions, snr_db: float) -> dict[str, float]:
    """In Msymbol/s on one core."""
    bits = np.zeros(candidate.info_bits, np.uint8)
    received = awgn(candidate.encode(bits), snr_db, seed=1)
    calls = (
        lambda: candidate.encode(bits),
        lambda: candidate.receive(received, *options.at(snr_db)),
    )
    # Dask's threads share this process, so the clock is this thread's own.
    jobs = [on_arrays(call, candidate.symbols, time.thread_time) for call in calls]
    transmit, receive = median_speeds(jobs, _TIMING_ROUNDS)
    return {
        "transmit_msymbols_per_second": round(transmit, 2),
        "receive_msymbols_per_second": round(receive, 2),
    }


def design(
    rate: float,
    *,
    tolerance: float = 0.05,
    family: str | None = None,
    error_free: bool = False,
    purpose: str | None = None,
    p: str | None = None,
    verify: int | None = None,
    ber: float = TARGET_BER,
    fer: float | None = None,
    precision_db: float = 0.05,
    frames: int | None = None,
    receiver: str = "default",
    llr: str | None = None,
    algorithm: str | None = None,
    max_iterations: int | None = None,
    detector: str | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
    output: FilePath | None = None,
    plot: FilePath | None = None,
) -> Results:
    """The `hybrid` and `bicm` schemes within `tolerance` of `rate` bits per symbol, best first.

    Their rates differ a little, so they are ranked by their threshold's gap to the Shannon limit.
    Their cost is the frame's length and the speeds, measured 0.3 dB above the threshold. The other
    arguments are those of `threshold`.

    Args:
        family: only these constellations, such as "Leech", "QAM", "APSK" or "Trellis1024".
        error_free: search hybrid, BICM and PAS schemes with an outer code that carry at least
            `rate`, for the least SNR at the frame error rate `fer`, by default 1e-3.
        purpose: that search, but for the purpose of a mode. "linear" is the same. "radio" takes
            outer codes against bursts, tries APSK too, and ranks by `saturated_snr_db` on the
            link `amplifier:peaks=fast`.
            "span" ranks by `span_snr_db`: the SNR plus what its family loses on one span of fiber.
        p: with `error_free`, only this chain, such as "1" or "1,2".
        verify: with `error_free`, how many of the best predictions to simulate; by default 3.
    """
    are_numbers = isinstance(rate, numbers.Real) and isinstance(tolerance, numbers.Real)
    if not (are_numbers and 0 <= tolerance <= 1):
        raise ValueError(
            "the rate and its tolerance are numbers of bits per symbol, the latter from 0 to 1"
        )
    if purpose is not None or error_free:
        purpose = one_of("purpose", "linear" if purpose is None else purpose, PURPOSES)
    goal = checked_goal(ber, _ERROR_FREE_FER if purpose and fer is None else fer)
    step_db = checked_precision(precision_db)
    sizes = label_sizes(family)
    if purpose == "radio" and family is None:
        sizes |= label_sizes("APSK")
    request: dict[str, Any] = {"rate": float(rate), "tolerance": float(tolerance), "family": family}
    predicted: dict[Scheme, float] = {}
    if purpose:
        most = checked_count(_VERIFIED if verify is None else verify, "verify", 1, 100)
        found = predicted_schemes(sizes, p, rate, tolerance, goal.rate, purpose)
        predicted = {scheme(name): snr_db for snr_db, name in found[:most]}
        request |= {"error_free": True, "purpose": purpose, "p": p, "verify": most}
    elif p is not None or verify is not None:
        raise ValueError("p and verify belong to the error-free search; ask for it, or remove them")
    chosen = list(predicted if purpose else candidates(rate, tolerance, sizes))
    if not chosen:
        raise ValueError(
            f"no scheme is within {tolerance:g} of {rate:g} bits per symbol; they range from "
            "about 0.4 to 23.8, so take another rate or family, or a wider tolerance"
        )
    link = AwgnLink()
    budgets = [frame_budget(each, link, frames, goal) for each in chosen]
    options = DecoderOptions.named(receiver, llr, algorithm, max_iterations, detector)
    with Simulation(seed, workers, scheduler, progress, output, plot) as run:
        rows = [
            _measured(Search(run, each, link, options, goal, budget), step_db, purpose)
            for each, budget in zip(chosen, budgets)
        ]
        for row, snr_db in zip(rows, predicted.values()):
            row["predicted_snr_db"] = snr_db
        rows.sort(key=lambda row: row[_RANKED_BY[purpose]])
        parameters = {
            **link.parameters(),
            **vars(options),
            **request,
            **goal.parameters(),
            "precision_db": step_db,
        }
        return run.finish("design", parameters, rows, [_panel(rows)])


def _panel(rows: Sequence[Row]) -> Panel:
    x, y = "receive_msymbols_per_second", "gap_to_shannon_db"
    marks = [Curve(row["scheme"], [row[x]], [row[y]], has_line=False) for row in rows]
    return Panel("Receiver speed, Msymbol/s", "Gap to the Shannon limit, dB", marks)
