"""Shaping gain, peak and transmitter speed of each trellis, beside the Leech lattice.

    ./run python benchmarks/trellis.py

The gain is read off the waveform: the power of QAM with the same spacing and as many label bits per
symbol, over the power that was sent. Speeds are of whole `hybrid` transmitters at 12 bits, by CPU
time on one core, in rounds that take every scheme in turn.
"""

from __future__ import annotations

import time

import numpy as np

from gnuradio import voronoi
from gnuradio.voronoi.constellations.trellis import CHECKS

SYMBOLS, ROUNDS, TIMED_FRAMES = 2_160_000, 15, 4


def gain_and_peak_db(name: str) -> tuple[float, float]:
    """The peak is the power that one symbol in 10000 exceeds, over the mean."""
    points = voronoi.constellation(name)
    size = 2 * points.bits_per_point // points.dimension
    x = points.modulate(np.random.default_rng(1).integers(0, 2, SYMBOLS * size, np.uint8))
    spacing = float(np.median(np.diff(np.unique(x.real[:: points.dimension // 2]))))
    power = np.abs(x.astype(complex)) ** 2
    of_qam = spacing**2 * (2**size - 1) / 6
    gain, peak = 10 * np.log10(np.array([of_qam, np.quantile(power, 0.9999)]) / power.mean())
    return gain, peak


def speeds(names: list[str]) -> list[float]:
    """In Msymbol/s, the median of the rounds."""
    links, rates = [voronoi.scheme(f"{name}:hybrid") for name in names], []
    bits = np.random.default_rng(1).integers(0, 2, TIMED_FRAMES * links[0].info_bits, np.uint8)
    for _ in range(ROUNDS):
        for link in links:
            start = time.thread_time()
            rates.append(len(link.encode(bits)) / (time.thread_time() - start) / 1e6)
    return [float(rate) for rate in np.median(np.reshape(rates, (ROUNDS, -1)), axis=0)]


def main() -> None:
    pairs = {"Leech": ("Leech-144", "Leech-156")} | {
        str(states): (f"Trellis{states}-12", f"Trellis{states}-13") for states in CHECKS
    }
    rates = speeds([even for even, _ in pairs.values()])
    print("States  Gain at 12, dB  Gain at 13, dB  Peak, dB  Msymbol/s  Times Leech")
    for (label, (even, odd)), rate in zip(pairs.items(), rates):
        (gain, peak), odd_gain = gain_and_peak_db(even), gain_and_peak_db(odd)[0]
        print(
            f"{label:6}{gain:16.3f}{odd_gain:16.3f}{peak:10.1f}{rate:11.1f}{rate / rates[0]:13.2f}"
        )


if __name__ == "__main__":
    main()
