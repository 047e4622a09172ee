"""The tables of docs/precoding.md: the SNR that precoded frames need, beside the bounds.

python benchmarks/precoding.py [channels] [profiles] [flat] [drift] [packets] [phase]

Each channel is calibrated from one frame of QPSK, captured at the decision-feedback bound.
"""

from __future__ import annotations

import functools
import logging
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from multipath import (
    FREQUENCIES,
    PACKET_BYTES,
    Channel,
    folded_powers,
    linear_need_db,
    need_db,
    notch,
    steep_filter,
    tdl_a,
    through,
)

from gnuradio import voronoi
from gnuradio.voronoi.cli.report import table
from gnuradio.voronoi.dsp.feedback import feedback_bound_db
from gnuradio.voronoi.modem.tx.pulse_shaper import CLIP_LEVEL
from gnuradio.voronoi.support.arrays import Symbols

MODES = ("radio-4", "radio-6")
# In dB over the bound. The need is the least of them at which 9 frames of 10 arrive.
EXCESSES_DB = np.concatenate([np.arange(-0.2, 1.5, 0.05), np.arange(1.5, 12.1, 0.25)])
CHANNELS: dict[str, Channel] = {
    "flat": np.ones_like,
    "notch of 20 dB": notch(),
    "filter at 0.7": steep_filter,
    "filter at 0.6": functools.partial(steep_filter, edge=0.6),
}


def bound_db(channel: Channel, mode: str, frames: str = "long") -> float:
    return feedback_bound_db(folded_powers(channel(FREQUENCIES)), need_db(mode, frames))


def power(samples: Symbols) -> float:
    """Between the silent ends."""
    return float(np.mean(np.abs(samples[400:-400]) ** 2))


def heard(channel: Channel, samples: Symbols, snr_db: float, seed: int) -> Symbols:
    return through(channel, samples / np.float32(power(samples) ** 0.5), snr_db, seed)


@functools.cache
def probe() -> Symbols:
    return voronoi.transmit("random:frames=1", "QAM-4:bicm:1/2")


class Burst:
    """So many frames, precoded for a channel or, with None, not at all."""

    def __init__(
        self,
        channel: Channel | None,
        mode: str,
        count: int,
        frames: str = "long",
        pilot_spacing: int = 64,
    ) -> None:
        rng, calibration = np.random.default_rng(1), None
        if channel:
            capture = heard(channel, probe(), bound_db(channel, mode), seed=0)
            calibration = voronoi.calibrate(capture, probe())
        data: Any = f"random:frames={count}"
        if frames == "fitted":
            data = [rng.bytes(PACKET_BYTES) for _ in range(count)]
        self.samples = voronoi.transmit(
            data,
            mode,
            frames=frames,
            peaks="fast",
            pilot_spacing=pilot_spacing,
            calibration=calibration,
            precode=bool(channel),
        )
        self.frames = voronoi.receive(self.samples).frames

    @property
    def taps(self) -> int:
        return self.frames[0].header.feedback.count

    @property
    def peak_db(self) -> float:
        """Full scale, which crest reduction keeps the envelope within, over the mean power."""
        return 10 * np.log10(CLIP_LEVEL**2 / power(self.samples))

    def arrives(self, channel: Channel, snr_db: float, linewidth: float) -> bool:
        samples = heard(channel, self.samples, snr_db, seed=1)
        steps = np.random.default_rng(2).normal(0, (np.pi * linewidth) ** 0.5, len(samples))
        found = voronoi.receive(samples * np.exp(1j * steps.cumsum())).frames
        return sum(frame.ok for frame in found) >= 0.9 * len(self.frames)

    def excess_db(self, channel: Channel, bound: float, linewidth: float = 0.0) -> float:
        """By bisection. It is infinite past the last of `EXCESSES_DB`."""
        low, high = 0, len(EXCESSES_DB)
        while low < high:
            middle = (low + high) // 2
            is_enough = self.arrives(channel, bound + EXCESSES_DB[middle], linewidth)
            low, high = (low, middle) if is_enough else (middle + 1, high)
        return float(np.append(EXCESSES_DB, np.inf)[low])


def _needs(frames: str) -> list[list[str]]:
    rows = [["Channel", "Mode", "Linear bound", "Feedback bound", "Precoded", "Peaks", "Taps"]]
    for name, channel in CHANNELS.items():
        for mode in MODES:
            burst, bound = Burst(channel, mode, 20, frames), bound_db(channel, mode, frames)
            linear = linear_need_db(channel, need_db(mode, frames))
            figures = linear, bound, bound + burst.excess_db(channel, bound), burst.peak_db
            rows.append([name, mode, *(f"{each:.2f}" for each in figures), str(burst.taps)])
    return rows


def channels() -> list[list[str]]:
    """The received Es/N0 in dB, for 18 long frames of 20."""
    return _needs("long")


def packets() -> list[list[str]]:
    """The same for fitted frames, with the bounds of packets of 1500 bytes."""
    return _needs("fitted")


def profiles() -> list[list[str]]:
    """The dB over the feedback bound on 40 draws of TDL-A at 3 symbols, for 9 frames of 10."""
    rows = [
        ["Mode", "Median", "9 of 10", "Within 1 dB", "Highest peaks", "Linear: median, 9 of 10"]
    ]
    for mode in MODES:
        excesses, linear, peaks = [], [], []
        for channel in tdl_a(3):
            burst, bound = Burst(channel, mode, 10), bound_db(channel, mode)
            excesses.append(round(burst.excess_db(channel, bound), 2))
            linear.append(linear_need_db(channel, need_db(mode, "long")) - bound)
            peaks.append(burst.peak_db)
        ours, theirs = (
            [f"{each:.2f}" for each in np.quantile(values, [0.5, 0.9], method="inverted_cdf")]
            for values in (excesses, linear)
        )
        within = f"{sum(each <= 1 for each in excesses)} of {len(excesses)}"
        rows.append([mode, *ours, within, f"{max(peaks):.2f}", ", ".join(theirs)])
    return rows


def flat() -> list[list[str]]:
    """Saturated power over noise in dB on a flat channel, for 45 frames of 50."""
    rows, channel = [["Mode", "Not precoded", "Precoded"]], CHANNELS["flat"]
    for mode in MODES:
        bound = bound_db(channel, mode)
        bursts = Burst(None, mode, 50), Burst(channel, mode, 50)
        needs = (bound + each.excess_db(channel, bound) + each.peak_db for each in bursts)
        rows.append([mode, *(f"{each:.2f}" for each in needs)])
    return rows


def drift() -> list[list[str]]:
    """The dB more that is needed once the notch has moved by so many % of the symbol rate."""
    moves = (0.5, 1, 2)
    rows = [["Mode", *(f"{move:g}" for move in moves)]]
    for mode in MODES:
        burst, bound = Burst(notch(), mode, 20), bound_db(notch(), mode)
        still, *moved = (
            burst.excess_db(notch(frequency=0.25 + move / 100), bound) for move in (0, *moves)
        )
        rows.append([mode, *(f"{each - still:.2f}" for each in moved)])
    return rows


def phase() -> list[list[str]]:
    """The dB over the bound for radio-6, by the linewidth over the symbol rate."""
    linewidths = (1e-6, 1e-5)
    rows = [["Channel", "Pilot spacing", *(f"{each:g}" for each in linewidths)]]
    for name, is_precoded in (("flat", False), ("notch of 20 dB", True)):
        channel = CHANNELS[name]
        for spacing in (64, 16):
            burst = Burst(channel if is_precoded else None, "radio-6", 10, pilot_spacing=spacing)
            bound = bound_db(channel, "radio-6")
            excesses = (burst.excess_db(channel, bound, each) for each in linewidths)
            rows.append([name, str(spacing), *(f"{each:.2f}" for each in excesses)])
    return rows


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # Frames are meant to fail here.
    parts: dict[str, Callable[[], list[list[str]]]] = {
        part.__name__: part for part in (channels, profiles, flat, drift, packets, phase)
    }
    for name in sys.argv[1:] or parts:
        print(parts[name].__doc__, table(parts[name]()), "", sep="\n", flush=True)
