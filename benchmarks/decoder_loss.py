"""How much more SNR the 8-bit decoder needs than floating-point sum-product.

    ./run python benchmarks/decoder_loss.py [SCHEME ...]

Both see the same frames. By default it takes all 55 codes on QPSK, and then three Voronoi schemes,
whose LLRs are distributed differently. That takes about six minutes.
"""

from __future__ import annotations

import math
import sys

from gnuradio import voronoi
from gnuradio.voronoi.analysis.error_rate import TARGET_BER, bit_error_rate, threshold_db
from gnuradio.voronoi.codes import standard_names
from gnuradio.voronoi.schemes import Scheme

CODED_BITS = 30 * 64800
STEP_DB = 0.02


def crossing_db(scheme: Scheme, frames: int, start_db: float, algorithm: str) -> float:
    """Walk from `start_db` to the threshold, and interpolate between the last two steps."""

    def excess(snr_db: float) -> float:
        rate = bit_error_rate(scheme, snr_db, frames, algorithm=algorithm)
        return math.log(max(rate, 1e-6) / TARGET_BER)

    here = excess(start_db)
    step = math.copysign(STEP_DB, here)
    while (there := excess(start_db + step)) * here > 0:
        start_db, here = start_db + step, there
    return start_db + step * here / (here - there)


def main() -> None:
    qpsk = [f"QAM-4:bicm:{code}" for code in standard_names()]
    print(f"{'Scheme':22}{'Float, dB':>10}{'Loss, dB':>10}")
    for name in sys.argv[1:] or [*qpsk, "E8-24:hybrid", "Leech-144:hybrid", "E8-48:bicm"]:
        scheme = voronoi.scheme(name)
        level, points = scheme.levels[0], 2 * scheme.symbols // scheme.constellation.dimension
        frames = CODED_BITS // (points * level.label_bits)
        start_db = threshold_db(scheme, frames)
        fast, plain = (
            crossing_db(scheme, frames, start_db, kind) for kind in ("fast", "sum-product")
        )
        print(f"{scheme.name:22}{plain:10.3f}{fast - plain:10.3f}", flush=True)


if __name__ == "__main__":
    main()
