"""The schemes that each family enters in the comparison of saturation.py, at any net rate."""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable
from typing import Any

from modes import DESIGN_FER, FAMILIES, TOLERANCE
from senders import Columns, Ofdm

from gnuradio import voronoi
from gnuradio.voronoi.designs.hybrid import CHAINS, predicted_hybrids
from gnuradio.voronoi.designs.prediction import FEWEST_ERRORS
from gnuradio.voronoi.designs.purposes import ranked_for
from gnuradio.voronoi.designs.qam import predicted_bicm
from gnuradio.voronoi.designs.ranking import label_sizes

# Distortion comes in peaks, so uncoded bits may want a stronger outer code than on AWGN.
STRONG_OUTER = 16
# No QAM has peaks so much lower than another's that it could make up for this on AWGN.
HOPELESS_SNR_DB = 0.4
# Whole codes, which `design` misses because they carry a little less than the rate.
WHOLE_CODES = (
    "QAM-128:hybrid:90/180:p=2:outer=12",
    "QAM-512:hybrid:90/180:p=2:outer=16",
    "QAM-2048:hybrid:90/180:p=2:outer=60",
)
NEAR = 0.07
# The standards' own schemes at whole rates, and the order of their interleavers' columns.
DVB_ORDERS = {
    "PSK-8:bicm:2/3": "012",
    "APSK-16:bicm:90/180": "3210",
    "APSK-16:bicm:3/4": "0123",
    "APSK-32:bicm:4/5": "01234",
    "APSK-64:bicm:5/6": "421053",
}
PAS_LABEL_BITS = range(4, 17, 2)
# For PAS, by how many low bits of a coordinate are coded. The less a code spends, the more is left
# for shaping.
PAS_CODES = {
    2: ("90/180", "18/30", "20/30", "128/180", "135/180", "140/180", "4/5"),
    3: ("135/180", "5/6", "154/180"),
    4: ("5/6", "8/9"),
}
# Fully shaped, PAS has as many spare label bits as the linear modes, and no code of a lower rate.
FULL_PAS_SPARE_BITS, LIGHT_ONLY_CODES = 3, ("90/180", "18/30")
# Above this rate its peaks spoil the uncoded bits, unless three of a coordinate are coded.
FULL_PAS_TWO_CODED_BITS_UP_TO = 7
# The papers' best, from 5 to 10 bits.
LEECH = (
    "Leech-72:hybrid:116/180-s1060-p20:outer=3x182",
    "Leech-84:hybrid:116/180-s2990-p250:outer=3x165",
    "Leech-96:hybrid:3/5:outer=5x81",
    "Leech-108:hybrid:18/30-s160-p920:outer=2x201",
    "Leech-120:hybrid:18/30-s730-p350:outer=2x174",
    "Leech-132:hybrid:18/30-s770-p310:outer=2x172",
)
RADIO_DESIGNS = 4


def _built(names: Iterable[str]) -> list[Any]:
    """Those that exist, each once."""
    found = {}
    for name in names:
        with contextlib.suppress(ValueError):
            found[voronoi.scheme(name).name] = voronoi.scheme(name)
    return list(found.values())


def _near(names: Iterable[str], rate: float) -> list[Any]:
    return [scheme for scheme in _built(names) if abs(scheme.rate - rate) < NEAR]


@functools.cache
def qam(rate: float, outers: tuple[int, ...] = (FEWEST_ERRORS, STRONG_OUTER)) -> list[Any]:
    sizes = label_sizes("QAM")
    found = predicted_bicm(sizes, rate, TOLERANCE)
    large = {name: size for name, size in sizes.items() if size > 4}
    for errors in outers:
        found += predicted_hybrids(large, CHAINS, rate, TOLERANCE, DESIGN_FER, fewest_errors=errors)
    most_db = min(found)[0] + HOPELESS_SNR_DB
    return _built(name for db, name in found if db < most_db) + _near(WHOLE_CODES, rate)


@functools.cache
def apsk(rate: float) -> list[Any]:
    found = _built(name for _, name in predicted_bicm(label_sizes("APSK"), rate, TOLERANCE))
    standard = [Columns(voronoi.scheme(name), order) for name, order in DVB_ORDERS.items()]
    return found + [sender for sender in standard if abs(sender.rate - rate) < TOLERANCE]


def _pas(rate: float, is_wanted: Callable[[int, int, str], bool]) -> list[Any]:
    """`is_wanted` is given the label bits, the coded bits and the code."""
    return _built(
        f"QAM-{2**bits}:pas:{code}:p={p}:rate={rate:.3f}:outer={STRONG_OUTER}"
        for bits, (p, codes) in itertools.product(PAS_LABEL_BITS, PAS_CODES.items())
        for code in codes
        if bits > rate and is_wanted(bits, p, code)
    )


def light_pas(rate: float) -> list[Any]:
    return _pas(rate, lambda bits, p, code: bits < rate + FULL_PAS_SPARE_BITS)


def full_pas(rate: float) -> list[Any]:
    size = next(bits for bits in PAS_LABEL_BITS if bits >= rate + FULL_PAS_SPARE_BITS)
    least = 2 if rate <= FULL_PAS_TWO_CODED_BITS_UP_TO else 3
    return _pas(
        rate, lambda bits, p, code: bits == size and p >= least and code not in LIGHT_ONLY_CODES
    )


def ofdm(rate: float) -> list[Any]:
    return [Ofdm(scheme) for scheme in qam(rate, (STRONG_OUTER,))]


def leech(rate: float) -> list[Any]:
    return _near(LEECH, rate)


@functools.cache
def radio_design(rate: float) -> list[Any]:
    """The first few of `design --purpose radio`."""
    sizes = {name: size for family in FAMILIES for name, size in label_sizes(family).items()}
    ranked = ranked_for("radio", sizes, CHAINS, rate, TOLERANCE, DESIGN_FER)
    return _built(name for _, name in ranked[:RADIO_DESIGNS])


def radio_mode(rate: float) -> list[Any]:
    return [voronoi.scheme(f"radio-{rate:g}")]
