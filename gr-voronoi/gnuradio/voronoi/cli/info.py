"""gr_voronoi info"""

from __future__ import annotations

import argparse
from typing import Any

from .report import Report, table

EXAMPLE = "E8-24:hybrid"

# The JSON key of each fact: (its label, how to print it)
_FACTS = {
    "lattice": ("Lattice", "{}"),
    "mode": ("Mode", "{}"),
    "scheme": ("Scheme", "{}"),
    "constellation": ("Constellation", "{}"),
    "code": ("Code", "{}"),
    "dimension": ("Dimension", "{}"),
    "sizes": ("Constellation sizes", "{0[0]}, {0[1]}, ... {0[2]} bits per point"),
    "bits_per_point": ("Label bits per point", "{}"),
    "label_bits_per_symbol": ("Label bits per symbol", "{:.4g}"),
    "shaping_gain_db": ("Shaping gain", "{:.2f} dB"),
    "bits_per_symbol": ("Rate", "{:.4g} information bits per symbol"),
    "outer_code": (
        "Outer code",
        "{0[family]} of rate {0[rate]:.4f}, {0[codewords]} x {0[errors]} errors",
    ),
    "shannon_limit_db": ("Shannon limit", "{:.2f} dB"),
    "snr_db": ("SNR needed", "{:.2f} dB over AWGN, to lose 1 frame in 100"),
    "modem_snr_db": ("SNR needed by the modem", "{:.1f} dB in long frames, at its defaults"),
    "saturated_snr_db": ("Saturated power needed", "{:.2f} dB over the noise, through the modem"),
    "peak_db": ("Peaks (1e-4)", "{:.1f} dB over the mean, at a roll-off of 0.2, if not reduced"),
    "backoff_db": ("Transmitter's back-off", "{:g} dB by default"),
    "unreduced_backoff_db": ("The same with --peaks off", "{:g} dB"),
    "info_bits": ("Frame, information bits", "{}"),
    "matcher_bits": ("Frame, bits into the matcher", "{}"),
    "symbols": ("Frame, symbols", "{}"),
    "latency_symbols": ("Latency", "{0} symbols, or {0} µs at 1 MBd (a frame in, a frame across)"),
    "n": ("Codeword bits, n", "{}"),
    "k": ("Information bits, k", "{}"),
    "code_rate": ("Code rate", "{:.4f}"),
    "info_positions": ("Information bits stand", "{}"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name", metavar="NAME", help="such as radio-7, Leech, Leech-144:hybrid, 2/3 or my.alist"
    )


def run(arguments: argparse.Namespace) -> Report:
    from ..schemes.names import what_is_named

    describers = {
        "scheme": _scheme,
        "constellation": _constellation,
        "code": _code,
        "lattice": _lattice,
    }
    facts = describers[what_is_named(arguments.name)](arguments.name)
    rows = [
        [label, form.format(facts[key])] for key, (label, form) in _FACTS.items() if key in facts
    ]
    for number, level in enumerate(facts.get("levels", ())):
        if level["code"]:
            protection = f"code {level['code']}"
        else:
            protection = "uncoded" if level["info_bits"] else "fixed"
        shares = (
            f"{level['label_bits']} bits a point, {level['info_bits']} information bits a frame"
        )
        rows.append([f"Level {number}", f"{shares}, {protection}"])
    return Report(table(rows), facts)


def _lattice(name: str) -> dict[str, Any]:
    from ..constellations.families.sizes import shaping_lattices
    from ..lattices import lattice
    from ..metrics.shaping import shaping_gain_db

    found = lattice(name)
    facts = {
        "lattice": found.name,
        "dimension": found.dimension,
        "shaping_gain_db": _tidy(shaping_gain_db(found)),
    }
    try:
        sizes = sorted(shaping_lattices(found))
    except ValueError:  # It shapes no constellation.
        return facts
    return {**facts, "sizes": [sizes[0], sizes[1], sizes[-1]]}


def _constellation(name: Any) -> dict[str, Any]:
    from ..constellations import constellation
    from ..metrics.shaping import constellation_gain_db

    found = constellation(name)
    facts = {
        "constellation": found.name,
        "dimension": found.dimension,
        "bits_per_point": found.bits_per_point,
        "label_bits_per_symbol": 2 * found.bits_per_point / found.dimension,
    }
    if found.has_lattice:  # A shaping gain is over a cube of the same lattice.
        facts["shaping_gain_db"] = _tidy(constellation_gain_db(found))
    return facts


def _tidy(gain_db: float) -> float:
    """To the digits that the measurement supports, and never minus zero."""
    return round(gain_db, 2) + 0.0


def _scheme(name: str) -> dict[str, Any]:
    from ..metrics.capacity import shannon_limit_db
    from ..schemes import scheme

    found = scheme(name)
    outer = {}
    found.warn_of_stray_power()
    if code := found.outer_code:
        outer = {
            "rate": code.k / code.n,
            "codewords": code.words,
            "errors": code.errors,
            "family": code.family,
        }
    return {
        **_mode(name),
        "scheme": found.name,
        **_constellation(found.constellation),
        **_shaping(found),
        "bits_per_symbol": found.rate,
        **({"outer_code": outer} if outer else {}),
        "shannon_limit_db": shannon_limit_db(found.rate),
        "info_bits": found.info_bits,
        "symbols": found.symbols,
        "latency_symbols": 2 * found.symbols,
        "levels": [
            {**vars(level), "code": level.code and level.code.name} for level in found.levels
        ],
    }


def _mode(name: str) -> dict[str, Any]:
    from ..schemes.modes import mode_named

    mode = mode_named(name)
    if mode is None:
        return {}
    facts = {
        "mode": mode.name,
        "snr_db": mode.snr_db,
        "modem_snr_db": mode.modem_snr_db,
        "saturated_snr_db": mode.saturated_snr_db,
        "peak_db": mode.peak_db,
        "backoff_db": mode.backoff_db,
        "unreduced_backoff_db": mode.unreduced_backoff_db if mode.purpose == "radio" else None,
    }
    return {key: value for key, value in facts.items() if value is not None}


def _shaping(found: Any) -> dict[str, Any]:
    if not found.has_matcher:
        return {}
    return {"shaping_gain_db": _tidy(found.matcher_gain_db), "matcher_bits": found.matcher_bits}


def _code(name: str) -> dict[str, Any]:
    from ..codes import ldpc_code

    code = ldpc_code(name)
    first, last = code.info_positions[[0, -1]]
    if code.unsent_bits:
        place = f"first, but for {code.unsent_bits} that are not sent"
    elif last == code.k - 1:
        place = "first"
    elif first == code.n - code.k:
        place = "last"
    else:
        place = "among the parity bits"
    return {
        "code": code.name,
        "n": code.n,
        "k": code.k,
        "code_rate": code.k / code.n,
        "info_positions": place,
    }
