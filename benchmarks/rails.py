"""The full scale that schemes need of a converter with no amplifier behind it, for docs/peaks.md.

    ./run python benchmarks/rails.py

It takes about 15 minutes of one core. A figure is the power with I and Q both at full scale, over
the noise in a symbol rate, at which every frame passes the whole modem.
"""

from __future__ import annotations

import functools
import logging
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pages import markdown, write_parts

from gnuradio import voronoi
from gnuradio.voronoi.channels.devices import Converter
from gnuradio.voronoi.modem.rx.receiver import Receiver
from gnuradio.voronoi.modem.rx.reports import Frame
from gnuradio.voronoi.modem.waveform import Waveform

PAGE = Path(__file__).parents[1] / "docs" / "peaks.md"
# Schemes and back-offs are chosen with the first number of frames, and measured with the second.
ROUGH_FRAMES, FRAMES = 3, 30
STEP_DB, BACKOFF_STEP_DB, FIRST_BACKOFF_DB, RANGE_DB = 0.05, 0.25, 5.0, 19.2
# A scheme's rate, and the converter's bits.
CASES = ((5, 12), (7, 12), (7, 5), (7, 4))
# For each rate, the best few of `design`'s.
QAM = {
    5: ("QAM-64:hybrid:135/180-s520-p560:p=2:outer=16", "QAM-64:bicm:154/180-s7560:outer=8"),
    7: (
        "QAM-256:hybrid:135/180-s530-p550:p=2:outer=16",
        "QAM-256:hybrid:154/180-s7460-p100:p=3:outer=16",
        "QAM-256:bicm:154/180-s494-p1666:outer=8",
    ),
}
PAS = {
    5: ("QAM-64:pas:4/5:p=2:rate=5:outer=16", "QAM-64:pas:154/180:rate=5:outer=16"),
    7: ("QAM-256:pas:4/5:p=2:rate=7:outer=16", "QAM-256:pas:154/180:p=3:rate=7:outer=16"),
}
RADIO = {rate: (f"radio-{rate}",) for rate in QAM}
SQUARE_TRELLIS = {
    rate: (f"Trellis256-{rate + 1}:hybrid:132/180-s320-p1840:p=2:outer=12:cost=peak",)
    for rate in QAM
}


class Row(NamedTuple):
    schemes: dict[int, tuple[str, ...]]
    peaks: str
    limit: str


ROWS = {
    "QAM, clipped": Row(QAM, "off", "rails"),
    "QAM, `best`": Row(QAM, "best", "rails"),
    "Light PAS, `best`": Row(PAS, "best", "rails"),
    "Radio mode, for the envelope": Row(RADIO, "off", "envelope"),
    "Radio mode, `fast`": Row(RADIO, "fast", "rails"),
    "Radio mode, `best`": Row(RADIO, "best", "rails"),
    "Square trellis, `best`": Row(SQUARE_TRELLIS, "best", "rails"),
}


@functools.lru_cache(maxsize=64)
def waveform(scheme: str, frames: int, backoff_db: float, peaks: str, limit: str) -> np.ndarray:
    data = f"random:seed=1:frames={frames}"
    return voronoi.transmit(data, scheme, backoff_db=backoff_db, peaks=peaks, limit=limit)


def needed_db(samples: np.ndarray, frames: int, low_db: float, range_db: float) -> float:
    """The least in steps, found by bisection."""
    noise = np.random.default_rng(1).standard_normal(2 * len(samples), np.float32)

    def arrive(power_db: float) -> bool:
        heard = samples + noise.view(np.complex64) * math.sqrt(2 / 10 ** (power_db / 10))
        receiver = Receiver(Waveform())
        events = receiver.push(heard[None]) + receiver.finish()
        return sum(isinstance(event, Frame) and event.ok for event in events) == frames

    low, high = round(low_db / STEP_DB), round((low_db + range_db) / STEP_DB)
    if not arrive(high * STEP_DB):
        return math.inf
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if arrive(middle * STEP_DB) else (middle, high)
    return high * STEP_DB


def least(row: Row, rate: int, bits: int) -> tuple[float, float, str]:
    """The full scale in dB, with its back-off and scheme."""

    def converted(scheme: str, frames: int, backoff_db: float) -> np.ndarray:
        return Converter(bits)(waveform(scheme, frames, backoff_db, row.peaks, row.limit).copy())

    @functools.cache
    def rough(scheme: str, backoff_db: float) -> tuple[float, float, str]:
        samples = converted(scheme, ROUGH_FRAMES, backoff_db)
        return needed_db(samples, ROUGH_FRAMES, 3 * rate, RANGE_DB), backoff_db, scheme

    def downhill(scheme: str) -> tuple[float, float, str]:
        best = rough(scheme, FIRST_BACKOFF_DB)
        while True:
            near = [rough(scheme, best[1] + steps * BACKOFF_STEP_DB) for steps in range(-2, 3)]
            if min(near) == best and best[0] < math.inf:
                return best
            best = min(near) if min(near)[0] < math.inf else near[-1]

    rough_db, backoff_db, scheme = min(map(downhill, row.schemes[rate]))
    # Rare peaks, which a few frames lack, may call for more back-off.
    tried = [backoff_db + steps * BACKOFF_STEP_DB for steps in range(2)]
    return min(
        (needed_db(converted(scheme, FRAMES, each), FRAMES, rough_db - 0.4, 3.2), each, scheme)
        for each in tried
    )


def main() -> None:
    logging.disable(logging.WARNING)  # Frames are meant to fail here.
    cases = [f"{rate} bits, {bits}-bit converter" for rate, bits in CASES]
    rows = []
    for name, row in ROWS.items():
        found = [least(row, rate, bits) for rate, bits in CASES]
        print(name, found, flush=True)
        rows.append([name, *(f"{db:.2f} ({at:g})" for db, at, _ in found)])
    write_parts(PAGE, "benchmarks/rails.py", {"rails": markdown(["Sent as", *cases], rows)})


if __name__ == "__main__":
    main()
