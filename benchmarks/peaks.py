"""The power that a scheme needs: mean power on AWGN, and saturated power behind two amplifiers.

    ./run python benchmarks/peaks.py SCHEME ... [--powers POWER ...] [--roll-off R]

compare.py and modes.py measure by this file's functions. The power is over the noise in a symbol
rate, at a frame error rate of 1e-2, and for an amplifier at the best back-off on the link
`amplifier`. The limiter must keep the next channel 45 dB down, alone or behind the crest reduction
`fast` or `best`. Rapp's amplifier has p = 2 and no mask.

Each frame, with its own noise, has a least power at which it decodes. The result is a quantile of
those, and its 90 % interval lies between two others. Most frames need only one decoding, to show
that they are not among the worst.
"""

from __future__ import annotations

import argparse
import functools
import logging
import math
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from gnuradio import voronoi
from gnuradio.voronoi.constellations.mapper import NOMINAL_ROLL_OFF
from gnuradio.voronoi.dsp.crest import MASK_DB
from gnuradio.voronoi.metrics.capacity import shannon_limit_db
from gnuradio.voronoi.metrics.peaks import PeakLevels, peak_levels
from gnuradio.voronoi.metrics.saturation import (
    BACKOFF_STEP_DB,
    SAMPLE_SYMBOLS,
    Distortions,
    Saturation,
)

FER = 1e-2
CONFIDENCE = 0.9
FRAMES = 300
PRECISION_DB = 0.015
POWERS = ("mean", "limiter", "fast", "best", "rapp")
# Frames take their data from so many in turn. On AWGN the data hardly matter. Behind an amplifier,
# a peak that is rarer than one in these frames goes unseen, which favours a scheme of high peaks.
AWGN_DATA, AMPLIFIER_DATA = 4, 50
# The link's keys, and the step in which the back-off is tried.
AMPLIFIERS = {
    "limiter": ({}, 0.25),
    "fast": ({"peaks": "fast"}, BACKOFF_STEP_DB),
    "best": ({"peaks": "best"}, BACKOFF_STEP_DB),
    "rapp": ({"smoothness": 2.0}, 0.5),
}
# The back-off is first chosen by the worst of so many frames, which is about this much too good.
ROUGH_FRAMES, ROUGH_DB = 3, 0.08
# The power is sought up to this far above the Shannon limit plus the back-off.
RANGE_DB = 8.0
# Stored with the results.
METHOD = {
    "fer": FER,
    "confidence": CONFIDENCE,
    "frames": FRAMES,
    "precision_db": PRECISION_DB,
    "data_on_awgn": AWGN_DATA,
    "data_on_amplifier": AMPLIFIER_DATA,
}
_NOISELESS_DB = 150.0


class Need(NamedTuple):
    """A power over the noise in dB, the ends of its interval, and any amplifier's back-off."""

    power_db: float
    low_db: float
    high_db: float
    backoff_db: float


@functools.lru_cache(maxsize=AMPLIFIER_DATA)
def sent_frame(scheme: Any, number: int, roll_off: float) -> tuple[np.ndarray, np.ndarray]:
    bits = np.random.default_rng([1, number]).integers(0, 2, scheme.info_bits, np.uint8)
    return bits, scheme.encoder(roll_off=roll_off).encode(bits)


@functools.lru_cache(maxsize=4)
def levels_of(scheme: Any, roll_off: float = NOMINAL_ROLL_OFF) -> PeakLevels:
    return peak_levels(scheme, roll_off)


@functools.lru_cache(maxsize=256)
def rough_snr_db(scheme: Any) -> float:
    return Trials(scheme).rough_db


@functools.lru_cache(maxsize=256)
def estimate(scheme: Any, power: str, roll_off: float) -> Saturation:
    """Behind the limiter, with distortion counted as noise. It is good to about 0.15 dB."""
    if math.isinf(snr_db := rough_snr_db(scheme) + ROUGH_DB):
        return Saturation(snr_db, 0.0)
    if power == "limiter":
        levels = levels_of(scheme, roll_off)
        return Saturation(snr_db + levels.mask_backoff_db, levels.power_db + levels.mask_backoff_db)
    frames = range(-(-SAMPLE_SYMBOLS // scheme.symbols))
    symbols = np.hstack([sent_frame(scheme, number, roll_off)[1] for number in frames])
    return Distortions(symbols[:SAMPLE_SYMBOLS], power, roll_off).least(snr_db)


class Trials:
    """A scheme's frames on AWGN, or behind an amplifier, which each frame's data pass only once."""

    def __init__(self, scheme: Any, amplifier: Any = None) -> None:
        self._scheme = scheme
        self._amplifier = amplifier
        self._data = AMPLIFIER_DATA if amplifier else AWGN_DATA
        self._roll_off = amplifier.roll_off if amplifier else NOMINAL_ROLL_OFF
        self._leaks: dict[int, float] = {}
        self._distorted = functools.cache(self._amplified)
        self.backoff_db = amplifier.backoff_db if amplifier else 0.0
        self._noise_at_0_db = 1.0
        if amplifier:
            self._noise_at_0_db = self._amplified(0, 0.0)[1] - self._distorted(0)[1]

    def _amplified(self, data: int, power_db: float = _NOISELESS_DB) -> tuple[np.ndarray, float]:
        symbols = sent_frame(self._scheme, data, self._roll_off)[1]
        if not self._amplifier:
            return symbols, 0.0
        heard = voronoi.link(self._amplifier, saturated_snr_db=power_db).send(symbols, seed=0)
        self._leaks[data] = 10 ** (-heard.measured["next_channel_db"] / 10)
        return heard.symbols, heard.noise_power

    @property
    def next_channel_db(self) -> float:
        """Over the frames that have been sent so far."""
        return -10 * math.log10(np.mean(list(self._leaks.values())))

    def decodes(self, number: int, power_db: float) -> bool:
        symbols, distortion = self._distorted(number % self._data)
        noise = self._noise_at_0_db * 10 ** (-power_db / 10)
        heard = voronoi.awgn(symbols, -10 * math.log10(noise), seed=number)
        decoded = self._scheme.decode(heard, -10 * math.log10(noise + distortion))
        sent = sent_frame(self._scheme, number % self._data, self._roll_off)[0]
        return np.array_equal(decoded, sent)

    def worst(self, frames: int, count: int, floor_db: float, step_db: float) -> list[float]:
        """The `count` greatest powers that frames need, greatest first.

        None is below `floor_db`, and those past the range are infinite.
        """
        most_db = shannon_limit_db(self._scheme.rate) + self.backoff_db + RANGE_DB
        worst = [floor_db] * count
        for number in range(frames):
            low = worst[-1]
            if math.isinf(low) or self.decodes(number, low):
                continue
            high = min(low + (step_db if low == floor_db else 2 * PRECISION_DB), most_db)
            while not self.decodes(number, high):
                if high == most_db:
                    low = high = math.inf
                    break
                low, high = high, min(high + 2 * (high - low), most_db)
            while high - low > 1.001 * PRECISION_DB:
                middle = (low + high) / 2
                low, high = (low, middle) if self.decodes(number, middle) else (middle, high)
            worst = sorted([*worst[:-1], (low + high) / 2], reverse=True)
        return worst

    @functools.cached_property
    def rough_db(self) -> float:
        least_db = shannon_limit_db(self._scheme.rate) + self.backoff_db
        return self.worst(ROUGH_FRAMES, 1, least_db, 1.0)[0]

    def need(self, frames: int) -> Need:
        # So many frames fail at the true quantile: at least, most likely, and at most.
        tails = [(1 - CONFIDENCE) / 2, 0.5, (1 + CONFIDENCE) / 2]
        fewest, likely, most = stats.binom.ppf(tails, frames, FER).astype(int)
        floor_db = self.rough_db
        while True:
            floor_db -= PRECISION_DB
            powers = [math.inf, *self.worst(frames, most + 1, floor_db, 2 * PRECISION_DB)]
            if powers[-1] > floor_db or math.isinf(floor_db):
                break
            floor_db -= ROUGH_DB
        middle = (powers[likely] + powers[likely + 1]) / 2
        return Need(middle, powers[-1], powers[fewest], self.backoff_db)


def needed_power(
    scheme: Any, power: str, frames: int = FRAMES, roll_off: float = NOMINAL_ROLL_OFF
) -> Need:
    """`power` is one of `POWERS`."""
    if power == "mean":
        return Trials(scheme).need(frames)
    keys, step_db = AMPLIFIERS[power]
    # The search goes downhill from a guess. A limiter alone has no back-off below the mask's.
    least_db = 0.0
    if power == "rapp":
        # This has the same distortion beside the noise at every rate, as that falls by 2 dB for
        # each dB of back-off.
        guess_db = shannon_limit_db(scheme.rate) / 2 + levels_of(scheme, roll_off).peak_db / 2 - 8
    elif power == "limiter":
        least_db = guess_db = estimate(scheme, power, roll_off).backoff_db
    else:
        guess_db = estimate(scheme, power, roll_off).backoff_db

    @functools.cache
    def at(steps: int) -> Trials:
        backoff_db = round(least_db + steps * step_db, 6)
        return Trials(
            scheme, voronoi.link("amplifier", backoff_db=backoff_db, roll_off=roll_off, **keys)
        )

    def if_in_mask(steps: int, power_db: float) -> float:
        return math.inf if "peaks" in keys and at(steps).next_channel_db < MASK_DB else power_db

    def rough_db(steps: int) -> float:
        return if_in_mask(steps, at(steps).rough_db)

    def need(steps: int) -> Need:
        found = at(steps).need(frames)
        return found._replace(power_db=if_in_mask(steps, found.power_db))

    steps = max(round((guess_db - least_db) / step_db), 0)
    while math.isinf(rough_db(steps)) or rough_db(steps + 1) < rough_db(steps):
        steps += 1
    while steps > 0 and rough_db(steps - 1) < rough_db(steps):
        steps -= 1
    best = need(steps)
    # Rare peaks may leave an error floor that a few frames do not show.
    while best.power_db > rough_db(steps + 1) + ROUGH_DB:
        steps += 1
        best = min(best, need(steps))
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("schemes", nargs="+", metavar="SCHEME")
    parser.add_argument("--powers", nargs="+", choices=POWERS, default=POWERS)
    parser.add_argument("--roll-off", type=float, default=NOMINAL_ROLL_OFF)
    parser.add_argument("--frames", type=int, default=FRAMES, help="for each result")
    given = parser.parse_args()
    if given.frames < 1 / FER:
        parser.error(f"--frames must be at least {1 / FER:g}, to see a frame error rate of {FER:g}")
    logging.disable(logging.WARNING)  # Frames are meant to fail here.
    print("Power      Rate  Back-off  Needed (interval)     Scheme")
    for scheme in map(voronoi.scheme, given.schemes):
        for power in given.powers:
            need = needed_power(scheme, power, given.frames, given.roll_off)
            print(
                f"{power:8}{scheme.rate:7.3f}{need.backoff_db:10.2f}{need.power_db:8.2f} "
                f"({need.low_db:.2f}, {need.high_db:.2f}) {scheme.name}",
                flush=True,
            )


if __name__ == "__main__":
    main()
