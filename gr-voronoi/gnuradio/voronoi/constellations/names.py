"""Constellations by name."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Mapping
from typing import Any

from .. import lattices
from ..catalogue import menus
from ..lattices import matrix
from ..support.names import listed, one_of, split_keys, squeezed, unknown
from .constellation import Constellation, ConstellationRecipe
from .families import apsk, cross, qam, trellis
from .families.costs import COSTS
from .families.scaled import ScaledConstellation
from .families.sizes import MOST_BITS_PER_SYMBOL, own_bits, shaping_lattices
from .families.time_hybrid import TimeHybridQam
from .families.voronoi import VoronoiConstellation
from .labelings.indexing import INDEXINGS

KEYS = ("indexing", "offset", "generator", "cost", "rings")
QAM_ORDERS = tuple(sorted(qam.ORDERS + cross.ORDERS))

PRESETS, OTHERS = menus.PAPERS_CONSTELLATIONS, menus.OTHER_CONSTELLATIONS


def constellation(
    name: str | Constellation = "Custom",
    *,
    generator: Any = None,
    indexing: str | None = None,
    offset: str | None = None,
    cost: str | None = None,
    rings: str | None = None,
) -> Constellation:
    """The constellation of this name, such as "E8-24", "QAM-512" or "APSK-16".

    The options can also stand in the name, as in "D4-13:indexing=feng".

    Args:
        generator: your own shaping lattice, with a basis vector in each row: an array, or the
            path of a text file. It is used as it is, or under a name such as "Custom-24" scaled
            and rotated to that many bits.
        indexing: "kurkoski" (the default), "feng" or "ferdinand".
        offset: "fixed" (the default), or "optimised" for the least power with up to 2^17 points.
        cost: what a trellis's transmitter minimises: "energy" (the default), "peak" for a
            radio's amplifier, or "steady" for a span of fiber.
        rings: the DVB-S2 or DVB-S2X code whose points an APSK has, such as "140/180".

    >>> vc = constellation("Leech-144")
    >>> vc.dimension, vc.bits_per_point, constellation(generator=[[8, 0], [4, 4]]).name
    (24, 144, 'Custom-5:generator=[8 0;4 4]')
    """
    options = dict(zip(KEYS, (indexing, offset, generator, cost, rings), strict=True))
    given = {key: value for key, value in options.items() if value is not None}
    if isinstance(name, Constellation):
        if not given:
            return name
        name = name.recipe.base if "rings" in given else name.name
    fields, keys = split_keys(name, "constellation", KEYS)
    if len(fields) > 1:
        raise ValueError(f"{name!r} looks like a scheme; the constellation is only {fields[0]!r}")
    if twice := keys.keys() & given.keys():
        raise ValueError(
            f"{listed(twice)} is given both in the name {name!r} and apart; remove one"
        )
    return from_parts(fields[0], {**keys, **given})


def usual_spelling(base: str) -> str:
    """A name's first field in lower case, with QAM, APSK and PSK spelt in our one way.

    >>> [usual_spelling(name) for name in ("QPSK", "64qam", "16-QAM", "QAM 256", "8PSK", "E8-24")]
    ['qam-4', 'qam-64', 'qam-16', 'qam-256', 'psk-8', 'e8-24']
    """
    word = squeezed(base, "constellation")
    if word == "qpsk":
        return "qam-4"
    return re.sub(r"^([0-9]+)[-_]?(qam|a?psk)$|^(qam|a?psk)_?([0-9]+)$", r"\2\3-\1\4", word)


def from_parts(base: str, keys: Mapping[str, Any]) -> Constellation:
    """From a name's first field, and the values of those of `KEYS` that it has."""
    word = usual_spelling(base)
    offset = squeezed(keys.get("offset", "fixed"), "offset").replace("optimized", "optimised")
    recipe = ConstellationRecipe(
        word,
        one_of("indexing", keys.get("indexing", "kurkoski"), INDEXINGS),
        one_of("offset", offset, ("fixed", "optimised")),
        cost=one_of("cost", keys.get("cost", "energy"), COSTS),
    )
    if "cost" in keys and not word.startswith("trellis"):
        raise ValueError(
            f"{base}: only a trellis has a cost to choose; remove it, or take one such as "
            f"Trellis256-8:cost={recipe.cost}"
        )
    if word.startswith("apsk-"):
        rings = squeezed(keys.get("rings", ""), "code") or apsk.codes_of(word.upper())[0]
        recipe = dataclasses.replace(recipe, rings=rings)
    elif "rings" in keys:
        raise ValueError(f"{base}: only APSK has rings to choose; remove rings=")
    if (word.partition("-")[0] == "custom") != ("generator" in keys):
        raise ValueError(
            f"{base!r}: name a constellation such as E8-24, or give a generator matrix "
            "under the name Custom, as in Custom:generator=my.txt or Custom-24:generator=my.txt"
        )
    if "generator" in keys:
        source = keys["generator"]
        text = matrix.spelled(matrix.generator_matrix(source))
        file = str(source) if matrix.is_path(source) else ""
        recipe = dataclasses.replace(recipe, generator=text, generator_file=file)
    elif not re.fullmatch(r"(qam|a?psk|tdhq-[0-9]{1,9}|trellis[0-9]{1,9})-[0-9]{1,9}", word):
        match = re.fullmatch(r"(?:scaled)?([a-z][a-z0-9]*)-[0-9]{1,9}", word)
        if not match or not lattices.is_family(match[1]):
            raise unknown("constellation", base, PRESETS + OTHERS)
    return build(recipe)


@functools.lru_cache(maxsize=64)
def build(recipe: ConstellationRecipe) -> Constellation:
    """The same object for the same recipe, as long as it is among the latest."""
    family, _, size = recipe.base.lower().partition("-")
    if family in ("qam", "tdhq"):
        _refuse_keys("QAM", recipe)
        parts = [_qam(order) for order in sorted(map(int, size.split("-")))]
        return parts[0] if family == "qam" else TimeHybridQam(*parts)
    if family in apsk.FAMILIES:
        name = recipe.base.upper()
        _refuse_keys(name, dataclasses.replace(recipe, rings=""))
        return apsk.apsk(dataclasses.replace(recipe, base=name))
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
    bits = int(size or own_bits(base))
    sizes = shaping_lattices(base)
    _check_size(base.name, bits, sorted(sizes), base.dimension // 2)
    return VoronoiConstellation(
        dataclasses.replace(recipe, base=f"{base.name}-{bits}"), sizes[bits]
    )


def _refuse_keys(name: str, recipe: ConstellationRecipe) -> None:
    if recipe.keys:
        raise ValueError(f"{name} has no {recipe.keys[1:].partition('=')[0]} to choose; remove it")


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
    family = f"Scaled{coding.name}"
    n = coding.dimension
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
    _refuse_keys(name, dataclasses.replace(recipe, cost="energy"))
    if states not in trellis.CHECKS:
        raise ValueError(f"{name}: a trellis has {listed(map(str, trellis.CHECKS), 'or')} states")
    if size not in trellis.SIZES:
        raise ValueError(
            f"{name}: after the hyphen come the label bits per symbol, from {trellis.SIZES[0]} to "
            f"{trellis.SIZES[-1]}; {_nearest_sizes(f'Trellis{states}', size, list(trellis.SIZES))}"
        )
    return trellis.TrellisConstellation(states, size, recipe.cost)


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
