"""The usual names, for `list` and GRC's menus. docs/write_menus.py copies them into the latter."""

from __future__ import annotations

import math

from .modes import modes

# The ids that GRC gives the first Scheme block and the first Fiber block of a flowgraph.
SCHEME_VARIABLE, FIBER_VARIABLE = "voronoi_scheme_0", "voronoi_fiber_0"

# Those of Li et al., "Coded Modulation Schemes for Voronoi Constellations", Table IV.
PAPERS_CONSTELLATIONS = (
    *(f"E8-{bits}" for bits in (24, 32, 40, 48)),
    *(f"BW16-{bits}" for bits in (76, 92)),
    *(f"Leech-{bits}" for bits in (72, 96, 120, 144)),
    *(f"QAM-{order}" for order in (64, 256, 1024, 4096)),
)
OTHER_CONSTELLATIONS = (
    "QAM-512",
    "PSK-8",
    *(f"APSK-{order}" for order in (8, 16, 32, 64, 128, 256)),
    "TDHQ-512-1024",
    "TDHQ-2048-4096",
    "D4-13",
    "L32-187",
    "ScaledE8-24",
    "ScaledLeech-24",
    "Trellis8-12",
    *(f"Trellis256-{size}" for size in (6, 7, 8, 10, 12)),
)
CONSTELLATIONS = PAPERS_CONSTELLATIONS + OTHER_CONSTELLATIONS
HYBRID_SCHEMES = tuple(f"{name}:hybrid" for name in PAPERS_CONSTELLATIONS)
BICM_SCHEMES = tuple(f"{name}:bicm" for name in PAPERS_CONSTELLATIONS)
PAPERS_VARIANTS = (
    "QAM-512:bicm",
    "TDHQ-2048-4096:bicm",
    "TDHQ-2048-4096:hybrid",
    "QAM-256:sp:2/5,4/5",
    "QAM-256:sp:1/3,8/9",
    "E8-48:sp",
)
PAS_SCHEMES = ("QAM-256:pas", "QAM-1024:pas", "QAM-4096:pas")
APSK_SCHEMES = (
    "PSK-8:bicm:3/4",
    "APSK-16:bicm:140/180",
    "APSK-32:bicm:140/180",
    "APSK-64:bicm:5/6",
)
OTHER_SCHEMES = (*PAPERS_VARIANTS, "E8-24:uncoded", "QAM-64:uncoded", *PAS_SCHEMES, *APSK_SCHEMES)
# What examples/qt_amplifier.grc and the demo set against radio-7.
RIVAL_QAM = "QAM-512:hybrid:2/9-s5380-p20,154/180-s3970-p1430:outer=rs56"
RIVAL_PAS = "QAM-1024:pas:8/9"

_PURPOSES = {"radio": "Radio", "span": "One span", "linear": "Linear"}
# The header of a long frame needs more SNR than the weakest modes do.
_MUCH_MORE_DB = 1.0


def mode_label(name: str, snr_db: float) -> str:
    purpose, _, rate = name.partition("-")
    return f"{_PURPOSES[purpose]}, {rate} bit/symbol, needs {snr_db:.1f} dB"


def mode_labels(*, through_modem: bool = True) -> dict[str, str]:
    """By the name of each mode, with the SNR that it needs in the modem, or else as bare symbols.

    >>> mode_labels(through_modem=False)["radio-7"]
    'Radio, 7 bit/symbol, needs 22.6 dB'
    """
    labels = {}
    for name, mode in modes().items():
        snr_db = mode.modem_snr_db if through_modem else math.ceil(10 * mode.snr_db) / 10
        labels[name] = mode_label(name, snr_db)
        if snr_db > mode.snr_db + _MUCH_MORE_DB:
            labels[name] += " (less in fitted frames)"
    return labels
