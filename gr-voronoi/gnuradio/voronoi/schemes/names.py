"""The one parser of a scheme's name: constellation:kind[:code of each level][:key=value]...

`Recipe.name` is its reverse. Stored names and waveforms depend on every default here, so none of
them ever changes.
"""

from __future__ import annotations

import dataclasses
import os
import re
from typing import Literal

from .. import constellations, lattices
from ..catalogue import menus
from ..codes import ldpc_code
from ..codes.ldpc.nr import is_nr_name
from ..codes.ldpc.sparse_code import SparseCode
from ..codes.matchers.sphere import LONGEST_BLOCK, SHORTEST_BLOCK
from ..constellations import Constellation
from ..constellations.families import apsk
from ..constellations.families.qam import ORDERS, SquareQam
from ..constellations.labelings.labeling import LabelingName
from ..constellations.labelings.partition import chain
from ..constellations.names import usual_spelling
from ..support.names import listed, one_of, split_keys, squeezed
from .building import build
from .fitted import fitted_scheme_named
from .mode_names import refuse_misspelt_mode
from .modes import mode_named
from .outer import outer_code
from .recipe import MatrixCode, Recipe
from .scheme import Scheme

KINDS = ("uncoded", "bicm", "hybrid", "sp", "pas")
PRESETS = menus.HYBRID_SCHEMES + menus.BICM_SCHEMES
OTHERS = (
    *menus.PAPERS_VARIANTS,
    "Trellis8-12:hybrid",
    "Trellis256-12:hybrid",
    "Trellis256-12:hybrid:1/4,9/10",
    *menus.PAS_SCHEMES,
    *menus.APSK_SCHEMES,
)

# Default codes by label bits per symbol: Table V of Li et al., "Coded Modulation Schemes for
# Voronoi Constellations", and for set partitioning in each dimension codes of about the same total
# rate. Any other size takes the nearest entry, and of two the first.
_DEFAULT_CODES = {
    "bicm": {6: "8/9", 8: "9/10"},
    "hybrid": {6: "2/3", 8: "3/5", 10: "1/2", 12: "2/5"},
    "sp2": {6: "1/2,5/6", 8: "2/5,4/5", 10: "1/4,3/4", 12: "0,4/5"},
    "sp4": {6: "0,8/9", 8: "0,4/5", 10: "0,2/3", 12: "0,1/2"},
    "sp8": {6: "0,3/5,8/9", 8: "0,2/5,9/10", 10: "0,1/3,3/4", 12: "0,0,4/5"},
    "sp16": {6: "0,1/3,5/6", 8: "0,1/4,4/5", 10: "0,0,3/4", 12: "0,0,3/5"},
}
_DEFAULT_FOR = {("QAM-512", "bicm"): "4/5"}
# PAS with no code named: the code, on how many low bits of a coordinate, and outer=auto.
_PAS_CODE, _PAS_CODED_PLANES, _PAS_STRENGTH = "20/30", 2, "4"
_KEYS = ("code", "p", "labels", "parity", "outer", "rate", "matcher", *constellations.KEYS)
_KINDS_OF_KEY = {
    "p": ["hybrid", "pas"],
    "labels": ["uncoded", "bicm"],
    "parity": ["hybrid", "sp"],
    "rate": ["pas"],
    "matcher": ["pas"],
}


def scheme(name: str | Scheme) -> Scheme:
    """The scheme of this name, such as "E8-24:hybrid", "Leech-144:bicm:9/10" or "E8-48:sp:0,0,4/5".

    The name of a mode, such as "radio-7", stands for a full name; see `modes`. QAM or APSK with
    no kind, as in "qpsk" or "16apsk", is "bicm". APSK takes the rings that go with its code.
    "radio-7:bytes=1516" is the coding that the mode has in a fitted frame of so many bytes.
    `radio-2` to `radio-3.5` are sent in a second edition, as in "radio-3:bytes=1516:edition=2".

    The kinds are "uncoded", "bicm", "hybrid", "sp" and "pas". The last three take a code for each
    level; in "hybrid" and "sp", 0 sends no data and 1 uses no code. Case and spaces do not matter,
    except in a path.

    Keys: `code=my.alist` (in place of the codes), `p=1,3` (the chain of hybrid labels),
    `labels=natural`, `parity=interleaved` (against coloured noise), `outer=auto` (an outer BCH
    code; or its strength, as in `outer=12` and `outer=6x76`), `outer=rs80` (a Reed-Solomon code,
    against bursts), `rate=6.5` and `matcher=sphere64` (for "pas": bits per symbol, and sphere
    shaping on blocks of 64 amplitudes), and those of `voronoi.constellation`.

    >>> s = scheme("e8-24 : Hybrid")
    >>> s.name, s.info_bits, s.symbols
    ('E8-24:hybrid:2/3', 172800, 32400)
    """
    if isinstance(name, Scheme):
        return name
    if fitted := fitted_scheme_named(name):
        return fitted
    if mode := mode_named(name):
        name = mode.scheme
    fields, keys = split_keys(name, "scheme", _KEYS, KINDS)
    if len(fields) == 1:
        refuse_misspelt_mode(fields[0])
        if usual_spelling(fields[0]).startswith(("qam-", "apsk-", "psk-")):
            fields.append("bicm")
    recipe = _recipe(name, fields[0], fields[1:], keys)
    if "parity" in keys:
        order = one_of("order of parity bits", keys["parity"], ("natural", "interleaved"))
        recipe = dataclasses.replace(recipe, interleaves_parity=order == "interleaved")
    if "outer" not in keys or recipe.outer:  # That of PAS is part of its layout.
        return build(recipe)
    if recipe.kind == "pas" or squeezed(keys["outer"], "strength") in ("0", "none"):
        return build(dataclasses.replace(recipe, declines_outer=True))
    return build(dataclasses.replace(recipe, outer=outer_code(build(recipe), keys["outer"]).name))


def with_default_outer_code(name: str | Scheme) -> Scheme:
    """The scheme with `outer=auto`, unless it was named with the key `outer`."""
    found = scheme(name)
    if found.has_outer_code or found.recipe.declines_outer:
        return found
    return scheme(f"{found.name}:outer=auto")


def _recipe(name: str, first: str, fields: list[str], keys: dict[str, str]) -> Recipe:
    """All but an outer code around the whole frame, whose strength depends on the frame."""
    points = constellations.from_parts(
        first, {key: keys[key] for key in constellations.KEYS if key in keys}
    )
    if not fields:
        choices = listed((f"{points.name}:{kind}" for kind in KINDS), "or")
        raise ValueError(f"{name!r} is a constellation; a scheme adds a kind: {choices}")
    kind = one_of("kind of scheme", fields[0], KINDS)
    words = [word for field in fields[1:] for word in field.split(",")]
    if "code" in keys:  # A comma may be part of a file's name.
        is_one_file = os.path.isfile(os.path.expanduser(keys["code"]))
        words += [keys["code"]] if is_one_file else keys["code"].split(",")
    if kind == "pas":
        return _pas_recipe(name, points, [_code(word.strip()) for word in words], keys)
    if kind in ("hybrid", "sp") and not points.has_lattice:
        raise ValueError(
            f"{name}: {points.recipe.base} lies on no lattice, so its labels have no levels; "
            f"take {points.recipe.base}:bicm, or QAM"
        )
    if not words and kind != "uncoded" and keys.get("p", "1") == "1":
        words = _default_codes(points, kind).split(",")
    labeling = _labeling_name(name, points, kind, keys, len(words))
    if points.recipe.rings and words and "rings" not in keys:
        points = _with_rings_for(points, words[0].strip())
    return Recipe(points.recipe, kind, labeling, tuple(_code(word.strip()) for word in words))


def _with_rings_for(points: Constellation, word: str) -> Constellation:
    if _code(word) in ("0", "1"):
        return points
    code = ldpc_code(word)
    rings = apsk.rings_for(points.recipe.base, code.name, code.k / code.n)
    return constellations.constellation(points, rings=rings)


def has_kind(name: str) -> bool:
    """Whether this is meant as the name of a scheme, and not of a constellation."""
    if fitted_scheme_named(name):
        return True
    return bool(mode_named(name)) or len(split_keys(name, "scheme", _KEYS, KINDS)[0]) > 1


def what_is_named(name: str) -> Literal["scheme", "constellation", "code", "lattice"]:
    """What a name is meant to be, even if it is misspelt. A built-in name goes before a file's.

    >>> [what_is_named(name) for name in ("E8", "E8-24", "E8-24:hybrid", "2/3")]
    ['lattice', 'constellation', 'scheme', 'code']
    """
    is_file = os.path.isfile(name)
    if not is_file and mode_named(name):
        return "scheme"
    if ":" in name and not is_file:
        return "scheme" if has_kind(name) else "constellation"
    if "/" in name or "." in name or (is_file and not _is_built_in(name)):
        return "code"
    if is_nr_name(squeezed(name, "name")):
        return "code"
    has_size = re.search(r"\W|qam|psk|trellis", squeezed(name, "name"))
    return "constellation" if has_size else "lattice"


def _is_built_in(name: str) -> bool:
    family = name.partition("-")[0].lower()
    if re.fullmatch("qam|a?psk|tdhq|trellis[0-9]+", family):
        return True
    return lattices.is_family(family.removeprefix("scaled"))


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
        steps = len(chain(points.chain_dimension).level_bits)
        if codes % steps:
            raise ValueError(
                f"{name}: set partitioning in {points.chain_dimension} dimensions takes "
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
    if points.recipe.base.partition("-")[0].lower() in apsk.FAMILIES:
        return points.recipe.rings or apsk.codes_of(points.recipe.base)[0]
    if kind == "sp":
        chain(points.chain_dimension)  # Refuses a dimension that has none.
    table = _DEFAULT_CODES[f"sp{points.chain_dimension}" if kind == "sp" else kind]
    per_symbol = 2 * points.bits_per_point / points.dimension
    return _DEFAULT_FOR.get(
        (points.name, kind), table[min(table, key=lambda size: abs(size - per_symbol))]
    )


def _code(word: str) -> str | MatrixCode:
    if squeezed(word, "code") in ("0", "1"):
        return squeezed(word, "code")
    code = ldpc_code(word)
    return (
        MatrixCode(code.name, code.checks, code.checks.digest)
        if isinstance(code, SparseCode)
        else code.name
    )


def _pas_recipe(
    name: str, points: Constellation, codes: list[str | MatrixCode], keys: dict[str, str]
) -> Recipe:
    """QAM-1024:pas[:code of each level][:p=...][:rate=...][:matcher=...][:outer=...]."""
    if not isinstance(points, SquareQam) or points.bits_per_point < 4:
        sizes = listed((f"QAM-{order}" for order in ORDERS[1:]), "or")
        raise ValueError(f"{name}: PAS shapes the amplitudes of square QAM; take {sizes}")
    if "labels" in keys:
        raise ValueError(f"{name}: PAS always has Gray labels; remove labels=")
    if "0" in codes or "1" in codes:
        raise ValueError(f"{name}: each level of PAS needs an LDPC code; remove the 0 or 1")
    strength = squeezed(keys.get("outer", "none" if codes else "auto"), "strength")
    if strength not in ("auto", "none") and not re.fullmatch("[0-9]{1,3}", strength):
        raise ValueError(
            f"{name}: the outer code of PAS is auto, none, or the bit errors to correct on each "
            "level, as in outer=4"
        )
    outer = {"auto": _PAS_STRENGTH, "none": ""}.get(strength, strength.lstrip("0"))
    planes = points.bits_per_point // 2
    implied = {0: [_PAS_CODED_PLANES], 1: [planes]}.get(len(codes), range(1, len(codes) + 1))
    exponents = squeezed(keys.get("p", ",".join(map(str, implied))), "p")
    codes = codes or [_PAS_CODE]
    labeling = LabelingName.parse("gray" if exponents == str(planes) else f"hybrid:{exponents}")
    widths = labeling.widths or (planes,)
    if len(widths) != len(codes):
        raise ValueError(f"{name}: give one code for each p, so {len(widths)} and not {len(codes)}")
    if sum(widths) > planes:
        raise ValueError(
            f"{name}: {points.name} has {planes} bits in a coordinate, too few to code "
            f"{sum(widths)}; take a larger QAM or fewer levels"
        )
    rate = squeezed(keys.get("rate", str(max(points.bits_per_point - 3, 2))), "rate")
    if not re.fullmatch(r"[0-9]{1,2}(\.[0-9]{0,6})?|\.[0-9]{1,6}", rate):
        raise ValueError(
            f"{name}: the rate is in bits per symbol, with up to 6 decimals, as in rate=6.5"
        )
    # A name leaves out the chain 1,2,... of hybrid labels, but here one code means all bits.
    settings = [("p", "1")] if exponents == "1" else []
    settings.append(("rate", f"{float(rate):.6f}".rstrip("0").rstrip(".")))
    matcher = squeezed(keys.get("matcher", "ccdm"), "matcher")
    if matcher != "ccdm":
        match = re.fullmatch("sphere([0-9]{1,9})", matcher)
        if not match or not SHORTEST_BLOCK <= int(match[1]) <= LONGEST_BLOCK:
            raise ValueError(
                f"{name}: the matcher is ccdm, or sphere and a block of {SHORTEST_BLOCK} to "
                f"{LONGEST_BLOCK} amplitudes, as in matcher=sphere64"
            )
        settings.append(("matcher", f"sphere{int(match[1])}"))
    return Recipe(points.recipe, "pas", str(labeling), tuple(codes), tuple(settings), outer)
