"""gr_voronoi info"""

from __future__ import annotations

import argparse
import os
import re
from typing import Any

from .report import Report, table

EXAMPLE = "E8-24:hybrid"

# The JSON key of each fact: (its label, how to print it)
_FACTS = {
    "lattice": ("Lattice", "{}"),
    "scheme": ("Scheme", "{}"),
    "constellation": ("Constellation", "{}"),
    "code": ("Code", "{}"),
    "dimension": ("Dimension", "{}"),
    "sizes": ("Constellation sizes", "{0[0]}, {0[1]}, ... {0[2]} bits per point"),
    "bits_per_point": ("Label bits per point", "{}"),
    "label_bits_per_symbol": ("Label bits per symbol", "{:.4g}"),
    "shaping_gain_db": ("Shaping gain", "{:.2f} dB"),
    "bits_per_symbol": ("Rate", "{:.4g} information bits per symbol"),
    "outer_code": ("Outer code", "BCH of rate {0[rate]:.4f}, {0[codewords]} x {0[errors]} errors"),
    "shannon_limit_db": ("Shannon limit", "{:.2f} dB"),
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
        "name", metavar="NAME", help="such as Leech, Leech-144, Leech-144:hybrid, 2/3 or my.alist"
    )


def run(arguments: argparse.Namespace) -> Report:
    name = arguments.name
    if ":" in name and not os.path.isfile(name):
        from ..schemes import has_kind

        facts = _scheme(name) if has_kind(name) else _constellation(name)
    elif "/" in name or "." in name or (os.path.isfile(name) and not _is_built_in(name)):
        facts = _code(name)
    elif re.search(r"\W|qam|trellis", "".join(name.lower().split())):
        facts = _constellation(name)
    else:
        facts = _lattice(name)
    rows = [
        [label, form.format(facts[key])] for key, (label, form) in _FACTS.items() if key in facts
    ]
    for number, level in enumerate(facts.get("levels", ())):
        protection = (
            f"code {level['code']}"
            if level["code"]
            else "uncoded"
            if level["info_bits"]
            else "fixed"
        )
        shares = (
            f"{level['label_bits']} bits a point, {level['info_bits']} information bits a frame"
        )
        rows.append([f"Level {number}", f"{shares}, {protection}"])
    return Report(table(rows), facts)


def _is_built_in(name: str) -> bool:
    from ..lattices import is_family

    family = name.partition("-")[0]
    return bool(re.fullmatch("qam|tdhq|trellis[0-9]+", family.lower())) or is_family(
        family.lower().removeprefix("scaled")
    )


def _lattice(name: str) -> dict[str, Any]:
    from ..analysis.shaping import shaping_gain_db
    from ..constellations.sizes import shaping_lattices
    from ..lattices import lattice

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
    from ..analysis.shaping import shaping_gain_db
    from ..constellations import constellation

    found = constellation(name)
    return {
        "constellation": found.name,
        "dimension": found.dimension,
        "bits_per_point": found.bits_per_point,
        "label_bits_per_symbol": 2 * found.bits_per_point / found.dimension,
        "shaping_gain_db": _tidy(shaping_gain_db(found._shaping)),
    }


def _tidy(gain_db: float) -> float:
    """To the digits that the measurement supports, and never minus zero."""
    return round(gain_db, 2) + 0.0


def _scheme(name: str) -> dict[str, Any]:
    from ..analysis.error_rate import shannon_limit_db
    from ..schemes import scheme
    from ..schemes.outer import OuterScheme

    found, outer = scheme(name), {}
    if isinstance(found, OuterScheme):
        code = found._outer
        outer = {"rate": code.k / code.n, "codewords": code.words, "errors": code.errors}
    return {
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


def _shaping(found: Any) -> dict[str, Any]:
    from ..schemes.pas import PasScheme

    if not isinstance(found, PasScheme):
        return {}
    return {"shaping_gain_db": _tidy(found._shaping_gain_db), "matcher_bits": found._matcher.bits}


def _code(name: str) -> dict[str, Any]:
    from ..codes import ldpc_code

    code = ldpc_code(name)
    first, last = code.info_positions[[0, -1]]
    place = (
        "first"
        if last == code.k - 1
        else "last"
        if first == code.n - code.k
        else "among the parity bits"
    )
    return {
        "code": code.name,
        "n": code.n,
        "k": code.k,
        "code_rate": code.k / code.n,
        "info_positions": place,
    }
