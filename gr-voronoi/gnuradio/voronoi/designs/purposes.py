"""Ranking error-free schemes for a purpose, by predicted SNR plus what the purpose adds to it."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from ..constellations import constellation
from ..metrics.saturation import SAMPLE_SYMBOLS, Distortions, Saturation
from ..schemes import Scheme, scheme
from .hybrid import predicted_hybrids
from .prediction import FEWEST_ERRORS
from .qam import Prediction, predicted_bicm, predicted_pas

# What a radio's outer code must take: 100 symbols, and some to spare.
BURST_SYMBOLS = 128
RADIO_PEAKS = "fast"  # The crest reduction that a radio has by default.
# The prediction for hybrid labels knows no edge, and most points of these lie on one.
_ALL_EDGE = ("QAM-4", "QAM-8", "QAM-16")
# The margin on one span that a scheme loses beside large square QAM of the same AWGN threshold.
# By split-step and decoded, on 100 km with 5 channels of 32 GBd and a tracker of 64 symbols, each
# at its best launch power; good to about 0.05 dB. A matcher of more than 16 amplitudes, and a
# trellis with cost=energy, lose more than they gain.
_SPAN_QAM_DB = {2: -1.12, 4: -0.22, 6: -0.04}  # By label bits.
_SPAN_CROSS_DB = -0.09
_SPAN_MATCHER = "sphere16"
_SPAN_SPHERE_DB, _SPAN_SPHERE_ON_QAM16_DB = -0.08, -0.23
_SPAN_STEADY_DB = -0.30
# Nonlinear noise is not Gaussian, so the worst frames lose this much more where the uncoded bits
# have little room. It was measured with two codes, and is assumed for one that spends over 2 bits.
_SPAN_TAIL_DB, _SPAN_MOST_SPENT_BITS = 0.33, 2.25
# It also throws a few outer points far, so with an outer code sized for AWGN the worst frames of a
# trellis lose 0.5 to 2 dB. By the label bits spent on codes, this strength keeps the worst of 100
# about 0.2 dB below the median behind that tracker, and costs the median about 0.05 dB or less.
_SPAN_FEWEST_ERRORS = {1.0: 12, 1.5: 20, 2.0: 40}


def ranked_for(
    purpose: str,
    sizes: dict[str, float],
    chains: Sequence[str],
    rate: float,
    tolerance: float,
    fer: float,
    *,
    with_bicm: bool = True,
) -> list[Prediction]:
    """Schemes that carry from `rate` to `rate + tolerance` bits per symbol, best first.

    `sizes` has the label bits per symbol of the constellations to try.
    """
    is_radio = purpose == "radio"
    burst_symbols = BURST_SYMBOLS if is_radio else 0
    found = []
    for name, size in _suited(sizes, purpose).items():
        fewest = _fewest_errors(name, size - rate)
        found += predicted_hybrids(
            {name: size},
            chains,
            rate,
            tolerance,
            fer,
            burst_symbols,
            fewest,
            for_coloured_noise=is_radio,
        )
    if with_bicm and rate > 0:
        families = ("QAM",) if purpose == "span" else ("QAM", "APSK", "PSK")
        unshaped = {name: size for name, size in sizes.items() if name.startswith(families)}
        found += predicted_bicm(unshaped, rate, tolerance, for_bursts=is_radio)
    # PAS has no code against bursts, and the highest peaks of all.
    if "QAM-4" in sizes and 0 < rate < max(sizes.values()) and "2" in chains and not is_radio:
        found += predicted_pas(rate, tolerance, _SPAN_MATCHER if purpose == "span" else "ccdm")
    return sorted(found, key=lambda each: (_cost_db(purpose, *each), each[1]))


def _fewest_errors(name: str, spent_bits: float) -> int:
    """That the outer code must correct on a constellation from `_suited`."""
    if not name.endswith("cost=steady"):
        return FEWEST_ERRORS
    errors = np.interp(spent_bits, [*_SPAN_FEWEST_ERRORS], [*_SPAN_FEWEST_ERRORS.values()])
    return round(float(errors))


def _cost_db(purpose: str, snr_db: float, name: str) -> float:
    if purpose == "radio":
        return radio_saturation(scheme(name), snr_db).saturated_snr_db
    return snr_db + (span_penalty_db(scheme(name)) if purpose == "span" else 0.0)


def _suited(sizes: dict[str, float], purpose: str) -> dict[str, float]:
    """Trellises get the purpose's cost. No lattice has a measured penalty on a span."""
    key = {"radio": ":cost=peak", "span": ":cost=steady", "linear": ""}[purpose]
    suited = {}
    for name, size in sizes.items():
        if name.startswith("Trellis"):
            suited[name + key] = size
        elif name in _ALL_EDGE:
            continue
        elif purpose != "span" or name.startswith("QAM"):
            suited[name] = size
    return suited


def radio_saturation(candidate: Scheme, snr_db: float) -> Saturation:
    """What a scheme that needs this SNR over AWGN needs of a linearised amplifier."""
    return _distortions(candidate.constellation.name).least(snr_db)


@functools.lru_cache(maxsize=64)
def _distortions(name: str) -> Distortions:
    return Distortions(constellation(name).typical_symbols(SAMPLE_SYMBOLS), RADIO_PEAKS)


def span_penalty_db(candidate: Scheme) -> float:
    """What to add to the SNR over AWGN of a scheme that `ranked_for` gave for a span."""
    points = candidate.constellation
    if candidate.has_matcher:
        return _SPAN_SPHERE_ON_QAM16_DB if points.bits_per_point == 4 else _SPAN_SPHERE_DB
    if points.has_memory:
        spent_bits = 2 * points.bits_per_point / points.dimension - candidate.rate
        has_tail = len(candidate.recipe.codes) > 1 or spent_bits > _SPAN_MOST_SPENT_BITS
        return _SPAN_STEADY_DB + _SPAN_TAIL_DB if has_tail else _SPAN_STEADY_DB
    if points.bits_per_point % 2:
        return _SPAN_CROSS_DB
    return _SPAN_QAM_DB.get(points.bits_per_point, 0.0)
