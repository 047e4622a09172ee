"""The SNR at which each scheme of Table V reaches a bit error rate of 1.81e-3.

./run python benchmarks/thresholds.py [SCHEME ...]
"""

from __future__ import annotations

import sys

from gnuradio import voronoi
from gnuradio.voronoi.analysis.error_rate import shannon_limit_db, threshold_db
from gnuradio.voronoi.schemes import PRESETS

SYMBOLS = 6_480_000  # At each SNR tried: 200 hybrid frames.


def main() -> None:
    print(f"{'Scheme':22}{'Bit/symbol':>11}{'SNR, dB':>9}{'Shannon':>9}")
    for name in sys.argv[1:] or PRESETS:
        scheme = voronoi.scheme(name)
        snr_db = threshold_db(scheme, SYMBOLS // scheme.symbols, resolution_db=0.005)
        limit_db = shannon_limit_db(scheme.rate)
        print(f"{scheme.name:22}{scheme.rate:11.2f}{snr_db:9.2f}{limit_db:9.2f}", flush=True)


if __name__ == "__main__":
    main()
