"""The outer code's speed beside the inner receiver's, in Msymbol/s of one core's CPU time.

    ./run python benchmarks/outer_speed.py

Each scheme is 0.3 dB above its inner threshold. The figures are the best of five rounds.
"""

from __future__ import annotations

import time

import numpy as np

from gnuradio import voronoi

FRAMES = 20


def measure(name: str, snr_db: float) -> str:
    scheme = voronoi.scheme(f"{name}:outer=auto")
    inner, code = scheme._inner, scheme._outer
    bits = np.random.default_rng(1).integers(0, 2, (FRAMES, code.k), np.uint8)
    received = voronoi.awgn(scheme.encode(bits), snr_db, seed=1)
    decided = inner.decode(received, snr_db).reshape(FRAMES, -1)
    parts = {
        "outer encoder": lambda _: code.encode(bits),
        "outer decoder": code.correct,
        "inner receiver": lambda _: inner.decode(received, snr_db),
        "whole receiver": lambda _: scheme.decode(received, snr_db),
    }
    best = dict.fromkeys(parts, np.inf)
    for _ in range(5):
        for part, call in parts.items():
            frames, start = decided.copy(), time.process_time()
            call(frames)
            best[part] = min(best[part], time.process_time() - start)
    speeds = (f"{part} {len(received) / seconds / 1e6:.0f}" for part, seconds in best.items())
    return f"{scheme.name}: BER {np.mean(decided != code.encode(bits)):.1e}, {', '.join(speeds)}"


if __name__ == "__main__":
    print(measure("E8-24:hybrid", 17.85))
    print(measure("Leech-144:hybrid", 33.48))
