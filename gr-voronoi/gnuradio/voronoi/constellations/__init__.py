"""Constellations by name."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Mapping
from typing import Any

from .. import lattices
from ..lattices import matrix
from ..support.names import listed, one_of, split_keys, squeezed, unknown
from . import cross, qam, trellis
from .constellation import Constellation, ConstellationRecipe
from .indexing import INDEXINGS
from .scaled import ScaledConstellation
from .sizes import MOST_BITS_PER_SYMBOL, own_bits, shaping_lattices
from .time_hybrid import TimeHybridQam
from .voronoi import VoronoiConstellation

__all__ = ["KEYS", "PRESETS", "Constellation", "constellation"]

KEYS = ("indexing", "offset", "generator")
QAM_ORDERS = tuple(sorted(qam.ORDERS + cross.ORDERS))

# Those of Li et al., "Coded Modulation Schemes for Voronoi Constellations", Table IV.
PRESETS = (
    *(f"E8-{bits}" for bits in (24, 32, 40, 48)),
    *(f"BW16-{bits}" for bits in (76, 92)),
    *(f"Leech-{bits}" for bits in (72, 96, 120, 144)),
    *(f"QAM-{order}" for order in (64, 256, 1024, 4096)),
)
OTHERS = (
    "QAM-512",
    "TDHQ-512-1024",
    "TDHQ-2048-4096",
    "D4-13",
    "L32-187",
    "ScaledE8-24",
    "ScaledLeech-24",
    "Trellis8-12",
    *(f"Trellis256-{size}" for size in (6, 7, 8, 10, 12)),
)


def constellation(
    name: str | Constellation = "Custom",
    *,
    generator: Any = None,
    indexing: str | None = None,
    offset: str | None = None,
) -> Constellation:
    """The constellation of this name, such as "E8-24", "QAM-512" or "ScaledLeech-24".

    The options can also stand in the name, as in "D4-13:indexing=feng".

    Args:
        generator: your own shaping lattice, with a basis vector in each row: an array, or the
            path of a text file. It is used as it is, or under a name such as "Custom-24" scaled
            and rotated to that many bits.
        indexing: "kurkoski" (the default), "feng" or "ferdinand".
        offset: "fixed" (the default), or "optimised" for the least power with up to 2^17 points.

    >>> vc = constellation("Leech-144")
    >>> vc.dimension, vc.bits_per_point, constellation(generator=[[8, 0], [4, 4]]).name
    (24, 144, 'Custom-5:generator=[8 0;4 4]')
    """
    options = {"generator": generator, "indexing": indexing, "offset": offset}
    given = {key: value for key, value in options.items() if value is not None}
    if isinstance(name, Constellation):
        return constellation(name.name, **given) if given else name
    fields, keys = split_keys(name, "constellation", KEYS)
    if len(fields) > 1:
        raise ValueError(f"{name!r} looks like a scheme; the constellation is only {fields[0]!r}")
    if twice := keys.keys() & given.keys():
        raise ValueError(
            f"{listed(twice)} is given both in the name {name!r} and apart; remove one"
        )
    return from_parts(fields[0], {**keys, **given})


def from_parts(base: str, keys: Mapping[str, Any]) -> Constellation:
    word = re.sub(r"^([0-9]+)-?qam$|^qam([0-9]+)$", r"qam-\1\2", squeezed(base, "constellation"))
    offset = squeezed(keys.get("offset", "fixed"), "offset").replace("optimized", "optimised")
    recipe = ConstellationRecipe(
        word,
        one_of("indexing", keys.get("indexing", "kurkoski"), INDEXINGS),
        one_of("offset", offset, ("fixed", "optimised")),
    )
    if (word.partition("-")[0] == "custom") != ("generator" in keys):
        raise ValueError(
            f"{base!r}: name a constellation such as E8-24, or give a generator matrix "
            "under the name Custom, as in Custom:generator=my.txt or Custom-24:generator=my.txt"
        )
    if "generator" in keys:
        source = keys["generator"]
        text, file = (
            matrix.spelled(matrix.generator_matrix(source)),
            str(source) * matrix.is_path(source),
        )
        recipe = dataclasses.replace(recipe, generator=text, generator_file=file)
    elif not re.fullmatch(r"(qam|tdhq-[0-9]{1,9}|trellis[0-9]{1,9})-[0-9]{1,9}", word):
        match = re.fullmatch(r"(?:scaled)?([a-z][a-z0-9]*)-[0-9]{1,9}", word)
        if not match or not lattices.is_family(match[1]):
            raise unknown("constellation", base, PRESETS + OTHERS)
    return build(recipe)


@functools.lru_cache(maxsize=64)
def build(recipe: ConstellationRecipe) -> Constellation:
    family, _, size = recipe.base.lower().partition("-")
    if family in ("qam", "tdhq"):
        if recipe.keys:
            raise ValueError(f"QAM has no {recipe.keys[1:].partition('=')[0]} to choose; remove it")
        parts = [_qam(order) for order in sorted(map(int, size.split("-")))]
        return parts[0] if family == "qam" else TimeHybridQam(*parts)
    if family.startswith("trellis"):
        return _trellis(recipe, int(family.removeprefix("trellis")), int(size))
    if family.startswith("scaled"):
        return _scaled(recipe, lattices.lattice(family.removeprefix("scaled")), int(size))
    base = (
        lattices.lattice(generator=recipe.generator)
        if recipe.generator
        else lattices.lattice(family)
    )
    if size and not re.fullmatch("[0-9]{1,9}", size):
        raise ValueError(
            f"{recipe.base}: after the hyphen come the bits per point, as in Custom-24"
        )
    bits, sizes = int(size or own_bits(base)), shaping_lattices(base)
    _check_size(base.name, bits, sorted(sizes), base.dimension // 2)
    return VoronoiConstellation(
        dataclasses.replace(recipe, base=f"{base.name}-{bits}"), sizes[bits]
    )


@functools.cache
def _qam(order: int) -> Constellation:
    if order not in QAM_ORDERS:
        raise ValueError(
            f"QAM-{order}: QAM is square with 4, 16, ... {qam.ORDERS[-1]} points, or a cross with "
            f"{listed(map(str, cross.ORDERS), 'or')}; "
            f"{_nearest_sizes('QAM', order, list(QAM_ORDERS))}"
        )
    return qam.SquareQam(order) if order in qam.ORDERS else cross.CrossQam(order)


def _scaled(recipe: ConstellationRecipe, coding: lattices.Lattice, bits: int) -> Constellation:
    family, n = f"Scaled{coding.name}", coding.dimension
    if recipe.indexing != "kurkoski" or n % 2:
        raise ValueError(
            f"{family}-{bits}: a scaled constellation needs an even dimension, and has one indexing"
        )
    _check_size(family, bits, list(range(n, n * MOST_BITS_PER_SYMBOL // 2 + 1, n)), n)
    return ScaledConstellation(
        dataclasses.replace(recipe, base=f"{family}-{bits}"), coding, bits // n
    )


def _trellis(recipe: ConstellationRecipe, states: int, size: int) -> Constellation:
    name = f"Trellis{states}-{size}"
    if recipe.keys:
        raise ValueError(f"{name} has no {recipe.keys[1:].partition('=')[0]} to choose; remove it")
    if states not in trellis.CHECKS:
        raise ValueError(f"{name}: a trellis has {listed(map(str, trellis.CHECKS), 'or')} states")
    if size not in trellis.SIZES:
        raise ValueError(
            f"{name}: after the hyphen come the label bits per symbol, from {trellis.SIZES[0]} to "
            f"{trellis.SIZES[-1]}; {_nearest_sizes(f'Trellis{states}', size, list(trellis.SIZES))}"
        )
    return trellis.TrellisConstellation(states, size)


def _check_size(family: str, bits: int, sizes: list[int], step: int) -> None:
    if bits not in sizes:
        raise ValueError(
            f"{family}-{bits}: {family} constellations have {sizes[0]} to {sizes[-1]} bits "
            f"in steps of {step}; {_nearest_sizes(family, bits, sizes)}"
        )


def _nearest_sizes(family: str, wanted: int, sizes: list[int]) -> str:
    near = [size for size in sizes if size < wanted][-1:] + [
        size for size in sizes if size > wanted
    ][:1]
    names = listed(f"{family}-{size}" for size in near)
    return f"the nearest {'are' if len(near) > 1 else 'is'} {names}"
