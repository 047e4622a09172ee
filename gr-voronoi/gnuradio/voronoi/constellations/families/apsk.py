"""The amplitude and phase-shift keying (APSK) of DVB-S2 and DVB-S2X, and their 8PSK.

The standards choose the rings by the code, so each set of points is named after its code.
"""

from __future__ import annotations

import functools
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...support.arrays import Array
from ...support.names import listed
from ..constellation import ConstellationRecipe
from .point_list import PointList

FAMILIES = ("apsk", "psk")


class _Rings(NamedTuple):
    """The lines of a layout in the table, and their radii unless they give coordinates."""

    lines: tuple[str, ...]
    radii: tuple[float, ...]


@functools.cache
def _tables() -> dict[str, dict[str, _Rings]]:
    """By constellation, and then by code."""
    tables: dict[str, dict[str, _Rings]] = {}
    text = Path(__file__).with_name("apsk_tables.txt").read_text(encoding="ascii")
    for section in text.split("\nlayout ")[1:]:
        layout, *uses = section.strip().split("\nfor ")
        name, *lines = layout.splitlines()
        for use in uses:
            codes, radii = use.split("|")
            rings = _Rings(tuple(lines), tuple(map(float, radii.split())))
            tables.setdefault(name, {}).update(dict.fromkeys(codes.split(), rings))
    return tables


def codes_of(name: str) -> list[str]:
    """Those for which the standards give this constellation's rings. The first is its default."""
    if name not in _tables():
        raise ValueError(f"DVB-S2 and DVB-S2X have no {name}; take {listed(_tables(), 'or')}")
    return list(_tables()[name])


def point_sets() -> list[str]:
    """The name of each distinct set of points that a full-length code has."""
    names = []
    for name, by_code in _tables().items():
        full = [code for code in by_code if not code.endswith("short")]
        distinct = {by_code[code]: code for code in reversed(full)}.values()
        names += [f"{name}:rings={code}" if name.startswith("APSK") else name for code in distinct]
    return names


def rings_for(name: str, code: str, rate: float) -> str:
    """The code's own, or else those of the full-length code that is nearest in rate."""
    if code in (codes := codes_of(name)):
        return code
    full = (each for each in codes if not each.endswith("short"))
    return min(full, key=lambda each: abs(Fraction(each) - Fraction(rate)))


def apsk(recipe: ConstellationRecipe) -> PointList:
    codes = codes_of(recipe.base)
    code = recipe.rings or codes[0]
    if code not in codes:
        raise ValueError(
            f"{recipe.base} has no rings={code}; name the code whose rings you want: "
            f"{listed(sorted(codes, key=lambda each: Fraction(each.removesuffix('short'))), 'or')}"
        )
    lines, radii = _tables()[recipe.base][code]
    points = np.empty(int(recipe.base.partition("-")[2]), np.complex128)
    for line, radius in zip(lines, radii or [1.0] * len(lines), strict=True):
        shape, labels = (part.split() for part in line.split("|"))
        points[[int(label) for label in labels]] = radius * _ring(shape, len(labels))
    # Rounding hides the last bits of sines and cosines, in which machines differ.
    return PointList(recipe, points.round(9)[:, None] + 0j)


def _ring(shape: list[str], count: int) -> Array:
    kind, numbers = shape[0], np.array([float(Fraction(word)) for word in shape[1:]])
    if kind == "even":
        return np.asarray(np.exp(1j * np.pi * (numbers + 2 * np.arange(count) / count)))
    quadrant = numbers.view(np.complex128) if kind == "at" else np.exp(1j * np.pi * numbers)
    upper = np.concatenate([quadrant, -quadrant[::-1].conj()])
    return np.concatenate([upper, -upper])
