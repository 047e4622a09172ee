"""The tables of docs/hardware.md, on the links `radio` and `testbed`.

python benchmarks/modem.py [radio] [testbed] [backoff] [synchronisation] [headers]
"""

from __future__ import annotations

import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence

import numpy as np

from gnuradio import voronoi
from gnuradio.voronoi.channels.radio import Radio
from gnuradio.voronoi.cli.report import table
from gnuradio.voronoi.modem.formats.header import Header
from gnuradio.voronoi.modem.tx.pulse_shaper import PulseShaper
from gnuradio.voronoi.modem.waveform import Waveform

E8 = "E8-24:hybrid:outer=auto"
FIVE_BITS = "Trellis256-7:hybrid:2/9-s5820-p660,154/180-s5100-p1380:outer=33"
SEVEN_BITS = "Trellis256-9:hybrid:2/9-s5850-p630,154/180-s5120-p1360:outer=30"
NINE_BITS = "Trellis256-11:hybrid:2/9-s5890-p590,154/180-s5150-p1330:outer=25"
TEN_BITS = "Trellis256-12:hybrid:2/9-s5960-p520,154/180-s5200-p1280:outer=18"
FRAMES = 20

# Each fault's link, with {} for its size, and its sizes from the mildest.
Faults = dict[str, tuple[str, Sequence[float]]]
RADIO_FAULTS: Faults = {
    "Rapp amplifier, back-off in dB": ("amplifier=rapp:backoff_db={}", range(12, -1, -1)),
    "Clipping, dB above the mean": ("amplifier=limiter:backoff_db={}", range(10, -1, -1)),
    "A burst at 0 dBc in each frame, symbols": (
        "burst_symbols={}",
        (3, 10, 30, 100, 300, 1000, 3000),
    ),
    "Rician fading, K = 10, Hz": ("doppler_hz={}", (20, 50, 100, 200, 500, 1000, 2000, 5000)),
    "A step in gain, dB": ("step_db={}", (0.5, 1, 2, 3, 6, 10)),
    "A tone in the band, dBc": ("tone_hz=123e3:tone_dbc={}", (-5, 10, 20, 40)),
    "A DC notch's corner, kHz": ("offset_hz=2e4:notch_hz={}e3", (1, 2, 5, 10, 20, 50)),
    "An echo 30 symbols late, dB": ("echo_symbols=30:echo_db={}", (-10, -6, -5, -4, -3, -2)),
    "Linewidth, Hz": ("linewidth_hz={}", (5, 10, 20, 50, 100, 200, 500, 1000)),
    "The same with pilots 16 apart": (
        "pilot_spacing=16:linewidth_hz={}",
        (5, 10, 20, 50, 100, 200, 500, 1000),
    ),
}
TESTBED_FAULTS: Faults = {
    "A reflection at 400 ps, dB": ("reflection_ps=400:reflection_db={}", (-20, -10, -6, -4, -3)),
    "Y later than X, ns": ("y_delay_ps={}e3", (0.2, 5, 8)),
    "Turning polarisation, Mrad/s": ("rotation_rad_s={}e6", (0.3, 1, 2, 3, 5, 10)),
    "Linewidth of each laser, MHz": ("linewidth_khz={}e3", (0.1, 0.2, 0.5, 1, 2, 5)),
    "Skew in the transmitter, ps": ("tx_skew_ps={}", (2, 5, 10, 15, 20)),
    "Skew in the receiver, ps": ("rx_skew_ps={}", (5, 10, 20, 30, 50)),
}


def last_that_holds(values: Sequence[float], holds: Callable[[float], bool]) -> float | None:
    low, high = -1, len(values)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(values[middle]) else (low, middle)
    return values[low] if low >= 0 else None


def limit(scheme: str, snr_db: float, link: str, sizes: Sequence[float]) -> str:
    """The worst size at which 19 of 20 frames in a row arrive."""

    def holds(size: float) -> bool:
        channel = f"{link.format(size)}:modem_frames={FRAMES}"
        (row,) = voronoi.ber(scheme, snr_db, channel=channel, frames=FRAMES, workers=0)
        return bool(row["fer"] <= 1 / FRAMES)

    found = last_that_holds(sizes, holds)
    return "none" if found is None else f"{found:g}{'*' if found == sizes[-1] else ''}"


def radio() -> list[list[str]]:
    """At 1 MBd and 30 dB. A star marks the worst that was tried."""
    schemes = ("QAM-4:bicm:1/2:outer=auto", E8, SEVEN_BITS, "radio-7")
    rows = [
        [fault, *(limit(scheme, 30, f"radio:{keys}", sizes) for scheme in schemes)]
        for fault, (keys, sizes) in RADIO_FAULTS.items()
    ]
    return [["Fault", *schemes], *rows]


def testbed() -> list[list[str]]:
    """At 32 GBd and 21.5 dB."""
    rows = [
        [fault, limit(E8, 21.5, f"testbed:{keys}", sizes)]
        for fault, (keys, sizes) in TESTBED_FAULTS.items()
    ]
    return [["Fault", E8], *rows]


def backoff() -> list[list[str]]:
    """The least back-off in dB, at 3 dB more SNR than each needs, with converters of 12 bits."""
    needs_db = {E8: 17.6, SEVEN_BITS: 21.8, NINE_BITS: 27.8, "radio-7": 22.5, "radio-9": 28.5}
    link, sizes = "radio:dac_bits=12:peaks=off:tx_backoff_db={}", range(14, 1, -1)
    return [[name, limit(name, need + 3, link, sizes)] for name, need in needs_db.items()]


def synchronisation() -> list[list[str]]:
    """The SNR at which 90 of 100 frames arrive."""
    near_db = {E8: 17.55, "Leech-144:hybrid:outer=auto": 33.18, FIVE_BITS: 15.66, TEN_BITS: 30.78}
    return [["Scheme", "Ideal", "Modem", "Cost"], *map(_cost, near_db, near_db.values())]


def _cost(name: str, near_db: float) -> list[str]:
    def least_db(channel: str) -> float:
        def holds(snr_db: float) -> bool:
            (row,) = voronoi.ber(name, snr_db, channel=channel, frames=100, errors=10**9, workers=0)
            return bool(row["fer"] <= 0.1)

        found = last_that_holds((near_db + np.arange(36, -27, -1) / 100).tolist(), holds)
        assert found
        return found

    ideal, modem = least_db("awgn"), least_db("radio:offset_hz=1e5:clock_ppm=50:modem_frames=100")
    return [name, f"{ideal:.2f}", f"{modem:.2f}", f"{modem - ideal:.2f}"]


def headers() -> list[list[str]]:
    """Time and memory for valid headers with no payloads, over those of an honest capture."""
    labels = ("l32-128:bicm", "trellis4096-12:bicm", "leech-144:bicm", "qam-4:uncoded")
    honest = voronoi.transmit(np.random.default_rng(1).bytes(300_000), "E8-24:hybrid")
    rows = [["Symbols between heads", "Time", "Memory"]]
    for gap in (0, 900, 2000, 10_000, len(honest) // 2):
        heads = [Header(label, 7, 64, 0, 100, True).head(1) for label in labels]
        run = np.hstack([np.pad(head, ((0, 0), (0, gap))) for head in heads])
        hostile = PulseShaper(Waveform(), 12).ending(np.resize(run, (1, len(honest) // 2)))
        (time_of, memory_of), (honest_time, honest_memory) = map(_spent, (hostile, honest[None]))
        rows.append([str(gap), f"{time_of / honest_time:.1f}", f"{memory_of / honest_memory:.1f}"])
    return rows


def _spent(samples: np.ndarray) -> tuple[float, int]:
    noisy = Radio().channel(22, seed=1).carry(samples)
    voronoi.receive(noisy)
    start = time.process_time()
    voronoi.receive(noisy)
    seconds = time.process_time() - start
    tracemalloc.start()
    voronoi.receive(noisy)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak


if __name__ == "__main__":
    parts = {part.__name__: part for part in (radio, testbed, backoff, synchronisation, headers)}
    for name in sys.argv[1:] or parts:
        print(parts[name].__doc__, table(parts[name]()), "", sep="\n", flush=True)
