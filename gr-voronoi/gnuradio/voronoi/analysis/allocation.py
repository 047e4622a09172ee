"""Sharing a rate among levels by the capacity rule: each level's rate is its MI."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from ..codes import ldpc_code, standard_names
from ..constellations import Constellation
from .error_rate import shannon_limit_db
from .information import information_rates
from .simulation import Simulation

# A miss in the total rate counts this much more than the same miss on one level.
_TOTAL_WEIGHT = 8


def code_rates() -> dict[str, float]:
    """The long DVB-S2 codes, and the rates 0 and 1."""
    codes = [ldpc_code(name) for name in standard_names() if "short" not in name]
    return {"0": 0.0, **{code.name: code.k / code.n for code in codes}, "1": 1.0}


def capacity_rule(
    run: Simulation, points: Constellation, labeling: str, rate: float, symbols: int
) -> tuple[float, list[str]]:
    """The SNR at which the coded levels' MIs and the uncoded bits add up to `rate`, and the codes
    nearest to those MIs. BICM's one level is coded; otherwise the last is not."""
    sizes = [2 * bits / points.dimension for bits in points._labeling(labeling).level_bits]
    coded = sizes[: max(len(sizes) - 1, 1)]
    wanted = rate - sum(sizes[len(coded) :])
    if not 0 < wanted < sum(coded):
        raise ValueError(
            f"{points.name} with {labeling} labels carries between {rate - wanted:g} and "
            f"{sum(sizes):g} bits per symbol, not {rate:g}; take another size, or more levels"
        )

    def levels_at(snr_db: float) -> list[float]:
        levels = information_rates(run, points, labeling, round(snr_db, 3), symbols).levels
        return [level.value for level in levels[: len(coded)]]

    low, step = max(shannon_limit_db(rate) - 3, -40), 4.0
    while sum(levels_at(low + step)) < wanted:
        low += step
    while step > 0.1:
        step /= 2
        low += step * (sum(levels_at(low + step)) < wanted)
    return low + step / 2, nearest_codes(levels_at(low + step / 2), coded, wanted)


def nearest_codes(informations: Sequence[float], sizes: Sequence[float], total: float) -> list[str]:
    """Codes for levels of `sizes` bits per symbol that match their MIs and the total rate."""
    rates = code_rates()
    kept = 3 if len(sizes) < 9 else 1

    def nearest(share: float) -> list[str]:
        return sorted(rates, key=lambda code: abs(rates[code] - share))[:kept]

    choices = [nearest(information / size) for information, size in zip(informations, sizes)]

    def miss(codes: Sequence[str]) -> float:
        carried = [rates[code] * size for code, size in zip(codes, sizes)]
        by_level = sum((have - could) ** 2 for have, could in zip(carried, informations))
        return by_level + (_TOTAL_WEIGHT * (sum(carried) - total)) ** 2

    return list(min(itertools.product(*choices), key=miss))
