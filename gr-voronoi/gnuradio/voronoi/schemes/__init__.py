"""Schemes by name: constellation:kind[:code][:key=value]."""

from __future__ import annotations

import re

from ..codes import LdpcCode, ldpc_code
from ..codes.dvbs2 import Dvbs2Code
from ..constellations import PRESETS as CONSTELLATIONS
from ..constellations import Constellation, constellation
from ..support.names import listed, one_of, squeezed
from .multilevel import MultilevelScheme
from .scheme import Scheme

__all__ = ["KINDS", "PRESETS", "Scheme", "scheme"]

KINDS = ("uncoded", "bicm", "hybrid")
PRESETS = tuple(f"{name}:{kind}" for kind in ("hybrid", "bicm") for name in CONSTELLATIONS)

# Default codes by label bits per symbol: Table V of Li et al., "Coded Modulation Schemes for
# Voronoi Constellations". Any other size takes the nearest entry, and of two the first.
# Stored names and waveforms depend on these, so they never change.
_DEFAULT_CODES = {
    "bicm": {6: "8/9", 8: "9/10"},
    "hybrid": {6: "2/3", 8: "3/5", 10: "1/2", 12: "2/5"},
}
_KEYS = ("code",)


def scheme(name: str | Scheme) -> Scheme:
    """The scheme of this name, such as "E8-24:hybrid" or "Leech-144:bicm:9/10".

    The kinds are "uncoded", "bicm" and "hybrid". "E8-24:hybrid:code=my.alist" takes the code
    from a file. Case and spaces do not matter, except in a path.

    >>> s = scheme("e8-24 : Hybrid")
    >>> s.name, s.info_bits, s.symbols
    ('E8-24:hybrid:2/3', 172800, 32400)
    """
    if isinstance(name, Scheme):
        return name
    squeezed(name, "scheme")
    # A path may hold colons, so only one that a key follows ends it.
    head, *pairs = re.split(r":\s*([A-Za-z]+)\s*=", name)
    first, *fields = head.split(":")
    points = constellation(first)
    if not fields:
        choices = listed((f"{points.name}:{kind}" for kind in KINDS), "or")
        raise ValueError(f"{name!r} is a constellation; a scheme adds a kind: {choices}")
    kind = one_of("kind of scheme", fields[0], KINDS)
    codes = [code.strip() for field in fields[1:] for code in field.split(",")]
    for key, value in zip(pairs[::2], pairs[1::2]):
        one_of("key", key, _KEYS)
        codes.append(value.strip())

    if kind == "uncoded":
        if codes:
            raise ValueError(
                f"{name}: an uncoded scheme takes no code; remove it, or use bicm or hybrid"
            )
        return MultilevelScheme(f"{points.name}:uncoded", points, "gray", [None])
    if len(codes) > 1:
        raise ValueError(f"{name}: a {kind} scheme takes one code, not {len(codes)}")
    code = ldpc_code(codes[0] if codes else _default_code(points, kind))
    full_name = f"{points.name}:{kind}:{_spelled(code)}"
    if kind == "bicm":
        return MultilevelScheme(full_name, points, "gray", [code], interleave=True)
    return MultilevelScheme(full_name, points, "hybrid", [code, None])


def _default_code(points: Constellation, kind: str) -> str:
    per_symbol, table = 2 * points.bits_per_point / points.dimension, _DEFAULT_CODES[kind]
    return table[min(table, key=lambda entry: abs(entry - per_symbol))]


def _spelled(code: LdpcCode) -> str:
    return code.name if isinstance(code, Dvbs2Code) else f"code={code.name}"
