"""Constellations by name."""

from __future__ import annotations

import functools
import re

import numpy as np

from .. import lattices
from ..lattices import Lattice
from ..support.names import listed, squeezed, unknown
from .constellation import Constellation
from .qam import ORDERS, SquareQam
from .voronoi import VoronoiConstellation

__all__ = ["PRESETS", "Constellation", "constellation"]

# Past this, complex64 symbols no longer hold the points much finer than their spacing.
MOST_BITS_PER_SYMBOL = 24

# Those of Li et al., "Coded Modulation Schemes for Voronoi Constellations", Table IV.
PRESETS = (
    *(f"E8-{bits}" for bits in (24, 32, 40, 48)),
    *(f"BW16-{bits}" for bits in (76, 92)),
    *(f"Leech-{bits}" for bits in (72, 96, 120, 144)),
    *(f"QAM-{order}" for order in (64, 256, 1024, 4096)),
)


def constellation(name: str | Constellation) -> Constellation:
    """The constellation of this name: a shaping lattice and bits per point, or a QAM order.

    >>> vc = constellation("Leech-144")
    >>> vc.dimension, vc.bits_per_point, constellation("QAM-64").bits_per_point
    (24, 144, 6)
    """
    if isinstance(name, Constellation):
        return name
    key = re.sub(r"^([0-9]+)-?qam$|^qam([0-9]+)$", r"qam-\1\2", squeezed(name, "constellation"))
    match = re.fullmatch(r"([a-z][a-z0-9]*)-([0-9]{1,9})", key)
    if not match:
        raise unknown("constellation", name, PRESETS)
    if match[1] == "qam":
        return _qam(int(match[2]))
    if not lattices.is_family(match[1]):
        raise unknown("constellation", name, PRESETS)
    return _voronoi(match[1], int(match[2]))


@functools.cache
def _qam(order: int) -> Constellation:
    if order not in ORDERS:
        raise ValueError(
            f"QAM-{order}: square QAM has 4, 16, 64, ... {ORDERS[-1]} points; "
            f"{_nearest_sizes('QAM', order, list(ORDERS))}"
        )
    return SquareQam(order)


@functools.lru_cache(maxsize=64)
def _voronoi(family: str, bits: int) -> Constellation:
    base = lattices.lattice(family)
    sizes = shaping_lattices(base)
    if bits not in sizes:
        raise ValueError(
            f"{base.name}-{bits}: {base.name} constellations have {min(sizes)} to "
            f"{max(sizes)} bits in steps of {base.dimension // 2}; "
            f"{_nearest_sizes(base.name, bits, sorted(sizes))}"
        )
    return VoronoiConstellation(base.name, sizes[bits])


def shaping_lattices(base: Lattice) -> dict[int, Lattice]:
    """Each 2^j Λ and 2^j ΛR that lies inside Z^n, by its bits per point."""
    if base.dimension % 2:
        raise ValueError(
            f"{base.name} has an odd dimension, but coordinates are sent in pairs as I and Q; "
            "take an even one"
        )
    sizes = {}
    for power in range(-2, MOST_BITS_PER_SYMBOL):
        for rotated in (False, True):
            shaping = lattices.lattice(base, scale=2.0**power, rotated=rotated)
            if (shaping.generator == np.rint(shaping.generator)).all():
                bits = round(np.linalg.slogdet(shaping.generator)[1] / np.log(2))
                if 0 < 2 * bits <= MOST_BITS_PER_SYMBOL * base.dimension:
                    sizes[bits] = shaping
    if not sizes:
        raise ValueError(
            f"no multiple of {base.name} lies inside the integer grid, so it cannot shape one; "
            "take a lattice such as D4 or E8"
        )
    return sizes


def _nearest_sizes(family: str, wanted: int, sizes: list[int]) -> str:
    near = [size for size in sizes if size < wanted][-1:] + [
        size for size in sizes if size > wanted
    ][:1]
    names = listed(f"{family}-{size}" for size in near)
    return f"the nearest {'are' if len(near) > 1 else 'is'} {names}"
