"""The names of PAS schemes: QAM-1024:pas[:code of each level][:p=...][:rate=...][:outer=...]"""

from __future__ import annotations

import re

from ..constellations import Constellation
from ..constellations.labeling import LabelingName
from ..constellations.qam import ORDERS, SquareQam
from ..support.names import listed, squeezed
from .recipe import MatrixCode, Recipe

# Stored names and waveforms depend on the defaults, so they never change.
_DEFAULT_CODE, _DEFAULT_PLANES, _AUTOMATIC_STRENGTH = "20/30", 2, "4"


def recipe(
    name: str, points: Constellation, codes: list[str | MatrixCode], keys: dict[str, str]
) -> Recipe:
    """With every default spelled out."""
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
    outer = {"auto": _AUTOMATIC_STRENGTH, "none": ""}.get(strength, strength.lstrip("0"))
    planes = points.bits_per_point // 2
    implied = {0: [_DEFAULT_PLANES], 1: [planes]}.get(len(codes), range(1, len(codes) + 1))
    chain = squeezed(keys.get("p", ",".join(map(str, implied))), "p")
    codes = codes or [_DEFAULT_CODE]
    labeling = LabelingName.parse("gray" if chain == str(planes) else f"hybrid:{chain}")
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
    settings = [("p", "1")] * (chain == "1")
    settings.append(("rate", f"{float(rate):.6f}".rstrip("0").rstrip(".")))
    return Recipe(points._recipe, "pas", str(labeling), tuple(codes), tuple(settings), outer)
