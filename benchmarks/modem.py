"""The figures of docs/hardware.md, on simulated impairments.

python benchmarks/modem.py [synchronisation] [backoff] [linewidth] [skew] [noise]
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Sequence

import numpy as np

from gnuradio import voronoi
from gnuradio.voronoi.channels.impairments import Impairments
from gnuradio.voronoi.cli.report import table
from gnuradio.voronoi.links.modem import waveform
from gnuradio.voronoi.links.modem.air import Air
from gnuradio.voronoi.links.modem.payload import RECORD_BYTES
from gnuradio.voronoi.links.modem.receiver import Frame, Receiver
from gnuradio.voronoi.links.modem.transmitter import Framer, Shaper
from gnuradio.voronoi.support.arrays import Symbols

# Where the inner schemes reach a bit error rate of 1.81e-3.
THRESHOLDS_DB = {"E8-24": 17.55, "E8-32": 23.00, "E8-40": 28.29, "E8-48": 33.54, "Leech-144": 33.18}
BEST_DB = {
    "Trellis256-7:hybrid:2/9-s5820-p660,154/180-s5100-p1380:outer=33": 15.66,
    "Trellis256-12:hybrid:2/9-s5960-p520,154/180-s5200-p1280:outer=18": 30.78,
}
USUAL = Air()


def sent(
    scheme: str, frames: int, *, air: Air = USUAL, backoff_db: float = 12, spacing: int = 64
) -> Symbols:
    framer = Framer(scheme, spacing, air.polarisations)
    data = np.random.default_rng(1).bytes(frames * (framer.layout.capacity - RECORD_BYTES))
    return np.hstack(list(waveform.once(framer, Shaper(air, backoff_db), [data])))


def good_frames(samples: Symbols, air: Air = USUAL) -> list[Frame]:
    receiver = Receiver(air)
    events = receiver.push(samples) + receiver.finish()
    return [event for event in events if isinstance(event, Frame) and event.payload]


def last_that_holds(values: Sequence[float], holds: Callable[[float], bool]) -> float | None:
    low, high = -1, len(values)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(values[middle]) else (low, middle)
    return values[low] if low >= 0 else None


def synchronisation() -> list[list[str]]:
    """The SNR at which 90 of 100 frames arrive."""
    usual = {f"{name}:hybrid:outer=auto": THRESHOLDS_DB[name] for name in ("E8-24", "Leech-144")}
    cases = usual | BEST_DB
    return [["Scheme", "Ideal", "Modem", "Cost"], *map(_cost, cases, cases.values())]


def _cost(name: str, near_db: float) -> list[str]:
    scheme, rng = voronoi.scheme(name), np.random.default_rng(1)
    bits = rng.integers(2, size=(100, scheme.info_bits), dtype=np.uint8)
    symbols = scheme.encode(bits)
    offsets = Impairments(delay=1234.56, gain=0.01j, frequency=0.1, clock_ppm=50)
    samples = offsets.apply(sent(scheme.name, 100), 2)
    power_db = 10 * math.log10(np.mean(np.abs(samples) ** 2))

    def is_enough_for_ideal(snr_db: float) -> bool:
        decoded = scheme.decode(voronoi.awgn(symbols, snr_db, seed=1), snr_db)
        return bool((decoded.reshape(bits.shape) == bits).all(axis=1).sum() >= 90)

    def is_enough_for_modem(snr_db: float) -> bool:
        per_sample_db = snr_db - power_db - 10 * math.log10(2)
        return len(good_frames(voronoi.awgn(samples, per_sample_db, seed=1)[None])) >= 90

    snrs = (near_db + np.arange(100, -27, -1) / 100).tolist()
    ideal, modem = (last_that_holds(snrs, f) for f in (is_enough_for_ideal, is_enough_for_modem))
    assert ideal and modem
    return [scheme.name, f"{ideal:.2f}", f"{modem:.2f}", f"{modem - ideal:.2f}"]


def backoff() -> list[list[str]]:
    """The SNR that clipping and the converter leave, with no other noise."""
    backoffs = (8, 10, 11, 12, 13, 14, 16, 20)
    rows = [["Back-off, dB", *map(str, backoffs)]]
    for scheme in ("E8-24:hybrid", "Trellis256-6:hybrid"):
        waveforms = [sent(scheme, 10, backoff_db=backoff_db) for backoff_db in backoffs]
        for bits in (8, 12):
            found = [good_frames(Impairments(bits=bits).apply(x, 2)) for x in waveforms]
            noises = [np.mean([10 ** (-(f.snr_db or 0) / 10) for f in each]) for each in found]
            rows.append([f"{scheme}, {bits} bits", *(f"{-10 * np.log10(n):.1f}" for n in noises)])
    return rows


def linewidth() -> list[list[str]]:
    """The largest linewidth over symbol rate, in steps of 1, 2, 5, with which 20 frames arrive."""
    cases = [(1, 64), (1, 16), (3, 64), (3, 16)]
    rows = [["Scheme", *(f"{margin} dB, pilots {spacing} apart" for margin, spacing in cases)]]
    for points in THRESHOLDS_DB:
        rows.append([f"{points}:hybrid", *(_widest(points, *case) for case in cases)])
    return rows


def _widest(points: str, margin_db: float, spacing: int) -> str:
    samples = sent(f"{points}:hybrid", 20, backoff_db=14, spacing=spacing)
    widths = [digit * 10.0**power for power in range(-8, -3) for digit in (1, 2, 5)]

    def holds(width: float) -> bool:
        faults = Impairments(linewidth=width, snr_db=THRESHOLDS_DB[points] + margin_db)
        return len(good_frames(faults.apply(samples, 2))) == 20

    widest = last_that_holds(widths, holds)
    return f"{widest:.0e}" if widest else "none"


def skew() -> list[list[str]]:
    """The largest delay of Q, in symbols, with which 4 frames of E8-24:hybrid arrive at 19 dB."""
    air = Air(polarisations=2)
    samples, skews = sent("E8-24:hybrid", 4, air=air), (np.arange(1, 32) / 20).tolist()

    def largest(end: str) -> str:
        def holds(symbols: float) -> bool:
            faults = Impairments(snr_db=19, frequency=0.03, **{end: (0, 0, 2 * symbols)})  # type: ignore[arg-type]
            return len(good_frames(faults.apply(samples, 2), air)) == 4

        return str(last_that_holds(skews, holds))

    return [["Transmitter", "Receiver"], [largest("tx_iq"), largest("rx_iq")]]


def noise() -> list[list[str]]:
    """What the receiver finds in Gaussian noise."""
    receiver, rng, found = Receiver(USUAL), np.random.default_rng(1), 0
    for _ in range(1000):
        found += len(receiver.push(rng.standard_normal((1, 2_000_000), np.float32).view("c8")))
    return [["Samples", "Frames or locks"], [str(receiver.store.end), str(found)]]


if __name__ == "__main__":
    parts = {part.__name__: part for part in (synchronisation, backoff, linewidth, skew, noise)}
    for name in sys.argv[1:] or parts:
        print(parts[name].__doc__, table(parts[name]()), "", sep="\n", flush=True)
