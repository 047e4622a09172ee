"""Schemes by name: constellation:kind[:code of each level][:key=value]..."""

from __future__ import annotations

import dataclasses
import functools
import os

from .. import constellations
from ..codes import LdpcCode, ldpc_code
from ..codes.sparse_code import SparseCode, sparse_code
from ..constellations import Constellation
from ..constellations.labeling import LabelingName
from ..constellations.partition import chain
from ..support.names import listed, one_of, split_keys, squeezed
from . import pas_names
from .multilevel import MultilevelScheme
from .outer import OuterScheme, outer_code
from .pas import PasScheme
from .recipe import MatrixCode, Recipe
from .scheme import Scheme

__all__ = ["KINDS", "PRESETS", "Scheme", "scheme"]

KINDS = ("uncoded", "bicm", "hybrid", "sp", "pas")
PRESETS = tuple(f"{name}:{kind}" for kind in ("hybrid", "bicm") for name in constellations.PRESETS)
OTHERS = (
    *("QAM-512:bicm", "TDHQ-2048-4096:bicm", "TDHQ-2048-4096:hybrid"),
    *("QAM-256:sp:2/5,4/5", "QAM-256:sp:1/3,8/9", "E8-48:sp"),
    *("Trellis8-12:hybrid", "Trellis256-12:hybrid", "Trellis256-12:hybrid:1/4,9/10"),
    *("QAM-256:pas", "QAM-1024:pas", "QAM-4096:pas"),
)

# Default codes by label bits per symbol: Table V of Li et al., "Coded Modulation Schemes for
# Voronoi Constellations", and for set partitioning in each dimension codes of about the same total
# rate. Any other size takes the nearest entry, and of two the first. Stored names and waveforms
# depend on these, so they never change.
_DEFAULT_CODES = {
    "bicm": {6: "8/9", 8: "9/10"},
    "hybrid": {6: "2/3", 8: "3/5", 10: "1/2", 12: "2/5"},
    "sp2": {6: "1/2,5/6", 8: "2/5,4/5", 10: "1/4,3/4", 12: "0,4/5"},
    "sp4": {6: "0,8/9", 8: "0,4/5", 10: "0,2/3", 12: "0,1/2"},
    "sp8": {6: "0,3/5,8/9", 8: "0,2/5,9/10", 10: "0,1/3,3/4", 12: "0,0,4/5"},
    "sp16": {6: "0,1/3,5/6", 8: "0,1/4,4/5", 10: "0,0,3/4", 12: "0,0,3/5"},
}
_DEFAULT_FOR = {("QAM-512", "bicm"): "4/5"}
_KEYS = ("code", "p", "labels", "outer", "rate", *constellations.KEYS)
_KINDS_OF_KEY = {"p": ["hybrid", "pas"], "labels": ["uncoded", "bicm"], "rate": ["pas"]}


def scheme(name: str | Scheme) -> Scheme:
    """The scheme of this name, such as "E8-24:hybrid", "Leech-144:bicm:9/10" or "E8-48:sp:0,0,4/5".

    The kinds are "uncoded", "bicm", "hybrid", "sp" and "pas". The last three take a code for each
    level; in "hybrid" and "sp", 0 sends no data and 1 uses no code. Case and spaces do not matter,
    except in a path.

    Keys: `code=my.alist` (in place of the codes), `p=1,3` (the chain of hybrid labels),
    `labels=natural`, `outer=auto` (an outer BCH code; or its strength, as in `outer=12` and
    `outer=6x76`), `rate=6.5` (bits per symbol, for "pas"), and those of `voronoi.constellation`.

    >>> s = scheme("e8-24 : Hybrid")
    >>> s.name, s.info_bits, s.symbols
    ('E8-24:hybrid:2/3', 172800, 32400)
    """
    if isinstance(name, Scheme):
        return name
    fields, keys = split_keys(name, "scheme", _KEYS, KINDS)
    inner = _inner_scheme(name, fields[0], fields[1:], keys)
    # One wrong bit ruins a matcher's whole block, so pas keeps its outer code behind the matcher.
    if inner._recipe.kind == "pas" or squeezed(keys.get("outer", "0"), "strength") in ("0", "none"):
        return inner
    return build(dataclasses.replace(inner._recipe, outer=outer_code(inner, keys["outer"]).name))


def _inner_scheme(name: str, first: str, fields: list[str], keys: dict[str, str]) -> Scheme:
    points = constellations.from_parts(
        first, {key: keys[key] for key in constellations.KEYS if key in keys}
    )
    if not fields:
        choices = listed((f"{points.name}:{kind}" for kind in KINDS), "or")
        raise ValueError(f"{name!r} is a constellation; a scheme adds a kind: {choices}")
    kind = one_of("kind of scheme", fields[0], KINDS)
    words = [word for field in fields[1:] for word in field.split(",")]
    if "code" in keys:  # A comma may be part of a file's name.
        words += (
            [keys["code"]]
            if os.path.isfile(os.path.expanduser(keys["code"]))
            else keys["code"].split(",")
        )
    if kind == "pas":
        return build(pas_names.recipe(name, points, [_code(word.strip()) for word in words], keys))
    if not words and kind != "uncoded" and keys.get("p", "1") == "1":
        words = _default_codes(points, kind).split(",")
    labeling = _labeling_name(name, points, kind, keys, len(words))
    return build(
        Recipe(points._recipe, kind, labeling, tuple(_code(word.strip()) for word in words))
    )


def has_kind(name: str) -> bool:
    """Whether this is meant as the name of a scheme, and not of a constellation."""
    return len(split_keys(name, "scheme", _KEYS, KINDS)[0]) > 1


@functools.lru_cache(maxsize=16)
def build(recipe: Recipe) -> Scheme:
    if recipe.outer and recipe.kind != "pas":
        return OuterScheme(recipe, build(dataclasses.replace(recipe, outer="")))
    codes: list[LdpcCode | int] = []
    for code in recipe.codes:
        if isinstance(code, MatrixCode):
            codes.append(sparse_code(code.path, code.checks))
        else:
            codes.append(int(code) if code in ("0", "1") else ldpc_code(code))
    is_bicm = recipe.kind == "bicm"
    points = constellations.build(recipe.constellation)
    if recipe.kind == "pas":
        return PasScheme(recipe, points, [code for code in codes if isinstance(code, LdpcCode)])
    return MultilevelScheme(recipe, points, codes if is_bicm else [*codes, 1], interleave=is_bicm)


def _labeling_name(
    name: str, points: Constellation, kind: str, keys: dict[str, str], codes: int
) -> str:
    """The labeling that the kind and keys ask for, checked against the number of codes."""
    for key, kinds in _KINDS_OF_KEY.items():
        if key in keys and kind not in kinds:
            raise ValueError(f"{name}: only {listed(kinds)} schemes take {key}=; remove it")
    if kind == "uncoded" and codes:
        raise ValueError(
            f"{name}: an uncoded scheme takes no code; remove it, or use bicm or hybrid"
        )
    if kind == "bicm" and codes > 1:
        raise ValueError(f"{name}: a bicm scheme takes one code, not {codes}")
    if kind in ("uncoded", "bicm"):
        return one_of("labels", keys.get("labels", "gray"), ("gray", "natural"))
    if kind == "sp":
        steps = len(chain(points._chain_dimension).level_bits)
        if codes % steps:
            raise ValueError(
                f"{name}: set partitioning in {points._chain_dimension} dimensions takes "
                f"{steps} rates (or {2 * steps}, to go on to 4Z^n), not {codes}; use 0 or 1 "
                "for a level with no code"
            )
        return str(LabelingName.parse(f"sp:{codes // steps}"))
    labeling = LabelingName.parse(
        f"hybrid:{keys.get('p', ','.join(map(str, range(1, codes + 1))))}"
    )
    if len(labeling.widths) != codes:
        raise ValueError(
            f"{name}: give one rate for each p, so {len(labeling.widths)} and not {codes}"
        )
    return str(labeling)


def _default_codes(points: Constellation, kind: str) -> str:
    if kind == "sp":
        chain(points._chain_dimension)
    table = _DEFAULT_CODES[f"sp{points._chain_dimension}" if kind == "sp" else kind]
    per_symbol = 2 * points.bits_per_point / points.dimension
    return _DEFAULT_FOR.get(
        (points.name, kind), table[min(table, key=lambda size: abs(size - per_symbol))]
    )


def _code(word: str) -> str | MatrixCode:
    if squeezed(word, "code") in ("0", "1"):
        return squeezed(word, "code")
    code = ldpc_code(word)
    return (
        MatrixCode(code.name, code._checks, code._checks.digest)
        if isinstance(code, SparseCode)
        else code.name
    )
