"""Choosing BICM schemes on QAM or APSK, and PAS schemes, for the least predicted SNR.

Both have one code, which decodes when its bits' LLRs have the MI of prediction.py's table. At low
rates most points lie on QAM's edge, so that MI is measured on the constellation itself.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterable

import numpy as np

from ..channels.awgn import awgn
from ..codes import ldpc_code
from ..codes.ldpc.trimmed import trimmed_name
from ..constellations.demappers.detection import Detection
from ..metrics.capacity import shannon_limit_db
from ..schemes import Scheme, scheme
from ..support.arrays import SNR_LIMITS_DB
from ..support.optional import need
from .prediction import CUTS, LENGTH, MOST_REDUNDANCY, NEEDED_MI, needed_bits, shortenings

# These give the SNR of an MI to about 0.03 dB.
_SAMPLE_SYMBOLS = 2**16
_SEARCHED_DB = 10.0
# BICM's outer code clears an LDPC code's floor. A corrected bit costs at most 17 of a codeword's.
_OUTER_ERRORS = 8
_OUTER_PARITY = 17 * _OUTER_ERRORS
# This has no more parity. With it, a failed frame is decoded again with its bursts erased.
_OUTER_FOR_BURSTS = "rs8"
# The best code of PAS where some bits have none, and the label bits beyond the rate that it wants.
# docs/pas.md has the measurements.
_PAS_CODE = "20/30"
_PAS_SPARE_BITS = 3
_PAS_LABEL_BITS = range(6, 17, 2)

# A predicted SNR, and the scheme's name.
Prediction = tuple[float, str]


def predicted_bicm(
    sizes: dict[str, float], rate: float, tolerance: float, *, for_bursts: bool = False
) -> list[Prediction]:
    """The best scheme on each constellation that can carry from `rate` to `rate + tolerance`."""
    most = rate + tolerance
    outer = _OUTER_FOR_BURSTS if for_bursts else _OUTER_ERRORS
    found = []
    for name, bits in sizes.items():
        if not 0 < bits - rate < MOST_REDUNDANCY:
            continue
        if codes := list(_codes_between(rate / bits, most / bits)):
            mi, code = min(codes)
            found += _predicted([(f"{name}:bicm:{code}:outer={outer}", mi)], most)
    return found


def predicted_pas(rate: float, tolerance: float, matcher: str = "ccdm") -> list[Prediction]:
    """The best scheme with one code on the two lowest bits of each coordinate, if there is any."""
    bits = next((n for n in _PAS_LABEL_BITS if n >= rate + _PAS_SPARE_BITS), _PAS_LABEL_BITS[-1])
    names = [(f"QAM-{2**bits}:pas:{_PAS_CODE}:p=2", NEEDED_MI[_PAS_CODE])]
    # On QAM-16 all bits are coded, so any code will do whose parity fits in the signs.
    if rate < _PAS_SPARE_BITS:
        names += [(f"QAM-16:pas:{code}", mi) for code, mi in NEEDED_MI.items()]
    keys = f":rate={math.ceil(round(rate * 1e6, 3)) / 1e6:.6f}:matcher={matcher}:outer=auto"
    return sorted(_predicted([(name + keys, mi) for name, mi in names], rate + tolerance))[:1]


def _codes_between(low: float, high: float) -> Iterable[tuple[float, str]]:
    """Trimmed codes whose rate, net of the outer code, lies between these, and the MI that each
    needs for each bit."""
    for name, cut in itertools.product(NEEDED_MI, CUTS):
        n = LENGTH - cut
        k = ldpc_code(name).k - _OUTER_PARITY
        allowed = shortenings(name, cut)
        shortened = min(k - math.ceil(low * n), allowed.stop - 1)
        if shortened in allowed and k - shortened <= high * n:
            mi = (needed_bits(name, cut) - shortened) / n
            yield mi, trimmed_name(name, shortened, cut - shortened)


def _predicted(names: Iterable[tuple[str, float]], most_rate: float) -> list[Prediction]:
    """For each name and needed MI, but for those that do not exist or carry too much."""
    found = []
    for name, mi in names:
        with contextlib.suppress(ValueError):
            candidate = scheme(name)
            if candidate.rate <= most_rate:
                found.append((needed_snr_db(candidate, mi), candidate.name))
    return found


def needed_snr_db(candidate: Scheme, mi: float) -> float:
    """Where the LLRs of its first level have that MI for each bit. A ValueError if far above the
    Shannon limit."""
    sent = candidate.constellation.typical_symbols(_SAMPLE_SYMBOLS)
    noise = awgn(np.zeros_like(sent), 0, seed=1)
    noise /= noise.std()
    labels = candidate.labeling
    signs = np.sign(labels.llrs(sent, [], Detection.at(SNR_LIMITS_DB[1], "maxlog")))

    def excess(snr_db: float) -> float:
        llrs = labels.llrs(
            sent + np.float32(10 ** (-snr_db / 20)) * noise, [], Detection.at(snr_db)
        )
        return 1 - float(np.logaddexp(0, -signs * llrs).mean(dtype=float)) / math.log(2) - mi

    limit_db = shannon_limit_db(candidate.rate)
    return round(
        need("scipy.optimize").brentq(excess, limit_db, limit_db + _SEARCHED_DB, xtol=0.005), 3
    )
