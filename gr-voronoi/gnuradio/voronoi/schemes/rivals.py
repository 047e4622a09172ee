"""Finding the scheme to compare another with."""

from __future__ import annotations

from ..codes import standard_names
from ..constellations import shaping_lattices
from ..constellations.qam import ORDERS, SquareQam
from ..lattices import lattice
from . import Scheme, scheme


def is_qam(link: Scheme) -> bool:
    return isinstance(link.constellation, SquareQam)


def rival(link: Scheme) -> Scheme:
    """The same kind of scheme on QAM (for QAM itself, on E8), at the same rate or the nearest.

    Where the label sizes match, it also has the same code.
    """
    _, kind, *code = link.name.split(":", 2)
    if is_qam(link):
        sizes = {f"E8-{bits}": bits / 4 for bits in shaping_lattices(lattice("E8"))}
    else:
        sizes = {f"QAM-{order}": order.bit_length() - 1 for order in ORDERS}
    own_size = 2 * link.constellation.bits_per_point / link.constellation.dimension
    same = [":".join([name, kind, *code]) for name, size in sizes.items() if size == own_size]
    codes = [f":{name}" for name in standard_names() if "short" not in name] if code else [""]
    near = [
        f"{name}:{kind}{other}"
        for name, size in sizes.items()
        if abs(size - own_size) <= 3
        for other in codes
    ]
    for names in (same, near):
        if found := [candidate for candidate in map(_if_possible, names) if candidate]:
            return min(found, key=lambda candidate: abs(candidate.rate - link.rate))
    raise ValueError(f"QAM has no size near that of {link.name}; take a smaller constellation")


def _if_possible(name: str) -> Scheme | None:
    try:
        return scheme(name)
    except ValueError:
        return None
