"""The tables of docs/multipath.md: the SNR that the receiver needs, beside an ideal linear one.

python benchmarks/multipath.py [profiles] [notches] [moving] [RESPONSES.npy ...]

A file holds (channels, taps) complex impulse responses, with two taps to a symbol.
"""

from __future__ import annotations

import functools
import itertools
import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.fft import fft, fftfreq, ifft, next_fast_len
from scipy.optimize import brentq

from gnuradio import voronoi
from gnuradio.voronoi.channels.profiles import PROFILES
from gnuradio.voronoi.cli.report import table
from gnuradio.voronoi.dsp import pulse
from gnuradio.voronoi.modem.formats.needs import needed_snr_db
from gnuradio.voronoi.support.arrays import Array, Floats, Symbols

# A channel's gain at frequencies in symbol rates.
Channel = Callable[[Floats], Array]

ROLL_OFF, BACKOFF_DB, PACKET_BYTES, DRAWS = 0.2, 14.0, 1500, 40
# In dB over the ideal linear equaliser's need. They are tried in turn until a frame arrives.
EXCESSES_DB = (-0.5, 0.0, 0.25, 0.5, 1.0, 1.5, 2.5, 5.0, 10.0)
# Two periods of the symbols' spectrum, which hold all of the pulse's.
FREQUENCIES = np.arange(-4096, 4096) / 4096
# The delays in samples and the amplitudes of the paths that fade. The first are GRC's defaults.
MOVING_PATHS = (
    ((0.0, 0.1, 1.3), (1.0, 0.99, 0.97)),
    ((3.0, 4.3, 6.6), (1.0, 0.2, 0.1)),
    ((3.0, 5.3, 9.6), (1.0, 0.7, 0.5)),
)


def paths(delays: Array, gains: Array) -> Channel:
    """The delays are in symbols."""
    on_grid = np.exp(-2j * np.pi * np.outer(FREQUENCIES, delays)) @ gains
    return lambda frequencies: np.interp(frequencies, FREQUENCIES, on_grid)


def notch(depth_db: float = 20.0, frequency: float = 0.25) -> Channel:
    echo = (10 ** (-depth_db / 20) - 1) * np.exp(2j * np.pi * frequency)
    return paths(np.arange(2), np.array([1, echo]))


def steep_filter(frequencies: Floats, edge: float = 0.7) -> Array:
    """A super-Gaussian of order 3, which is 3 dB down at `edge` times the Nyquist frequency."""
    return 0.5 ** ((2 * np.abs(frequencies) / edge) ** 6 / 2)


def tdl_a(spread: float, count: int = DRAWS) -> list[Channel]:
    profile, rng = PROFILES["A"], np.random.default_rng(round(10 * spread))
    delays = spread * np.array(profile.delays)
    return [paths(delays, profile.static_gains(rng)) for _ in range(count)]


def folded_powers(responses: Array) -> Floats:
    """Of (..., `FREQUENCIES`) responses behind the pulse, with its aliases added."""
    powers = np.abs(responses * pulse.spectrum(FREQUENCIES, ROLL_OFF)) ** 2
    return powers.reshape(*powers.shape[:-1], 2, -1).sum(axis=-2)


def linear_noise(powers: Floats, snr_db: float) -> Floats:
    """Behind the linear equaliser of least mean squared error."""
    error = np.mean(1 / (1 + powers * 10 ** (snr_db / 10)), axis=-1)
    return error / (1 - error)


def linear_need_db(channel: Channel, need_db: float) -> float:
    """The received Es/N0 that gives `need_db` behind it."""
    powers = folded_powers(channel(FREQUENCIES))
    powers /= powers.mean()
    return float(brentq(lambda db: linear_noise(powers, db) - 10 ** (-need_db / 10), -20, 120))


@functools.cache
def sent(mode: str, frames: str, size: int, peaks: str = "off") -> tuple[bytes, Symbols]:
    """One PDU, and its samples at unit power."""
    pdu = np.random.default_rng(1).bytes(size)
    backoff_db = BACKOFF_DB if peaks == "off" else voronoi.modes()[mode].backoff_db
    samples = voronoi.transmit([pdu], mode, frames=frames, backoff_db=backoff_db, peaks=peaks)
    return pdu, samples * np.float32(10 ** (backoff_db / 20) / 2**0.5)


def with_noise(samples: Array, snr_db: float, rng: np.random.Generator) -> Symbols:
    noise = rng.standard_normal(2 * len(samples), np.float32).view(np.complex64)
    return (samples + noise * 10 ** (-snr_db / 20)).astype(np.complex64)


def through(channel: Channel, samples: Symbols, snr_db: float, seed: int) -> Symbols:
    """With an unknown delay and phase, and a carrier offset of up to 2 % of the symbol rate."""
    rng, size = np.random.default_rng(seed), next_fast_len(len(samples) + 2000)
    frequencies = 2 * fftfreq(size)
    response = channel(frequencies) * np.exp(-2j * np.pi * frequencies * rng.uniform(300, 301))
    received = ifft(fft(samples, size) * response)
    received *= np.linalg.norm(samples) / np.linalg.norm(received)
    turns = rng.uniform(-0.01, 0.01) * np.arange(size) + rng.uniform()
    return with_noise(received * np.exp(2j * np.pi * turns), snr_db, rng)


def need_db(mode: str, frames: str) -> float:
    """In white noise."""
    return voronoi.modes()[mode].snr_db if frames == "long" else needed_snr_db(mode, PACKET_BYTES)


def excess_db(channel: Channel, mode: str, frames: str, seed: int, peaks: str = "off") -> float:
    """The least of `EXCESSES_DB` at which a lone frame arrives."""
    pdu, samples = sent(mode, frames, PACKET_BYTES, peaks)
    linear_db = linear_need_db(channel, need_db(mode, frames))
    for excess in EXCESSES_DB:
        if voronoi.receive(through(channel, samples, linear_db + excess, seed)).pdus == [pdu]:
            return excess
    return np.inf


def _rows(name: str, channels: Sequence[Channel]) -> Iterator[list[str]]:
    for mode, peaks in (("radio-3", "fast"), ("radio-7", "fast"), ("radio-7", "off")):
        row = [name, mode, peaks]
        for frames in ("long", "fitted"):
            excesses = [
                excess_db(each, mode, frames, seed, peaks) for seed, each in enumerate(channels)
            ]
            row += [f"{each:g}" for each in np.quantile(excesses, [0.5, 0.9], method="higher")]
        yield row


_EXCESS_COLUMNS = [
    "Channel",
    "Mode",
    "Peaks",
    "Long: median",
    "9 of 10",
    "Packets: median",
    "9 of 10",
]


def profiles() -> list[list[str]]:
    """The dB over linear on 40 draws of TDL-A, by its RMS delay spread in symbols."""
    rows = [row for spread in (0.3, 1, 3) for row in _rows(f"{spread:g}", tdl_a(spread))]
    return [_EXCESS_COLUMNS, *rows]


def measured(path: str) -> list[list[str]]:
    """The same on the responses in a file."""
    channels = [paths(np.arange(len(taps)) / 2, taps) for taps in np.load(path)]
    return [_EXCESS_COLUMNS, *_rows(f"{len(channels)} responses", channels)]


def notches() -> list[list[str]]:
    """Long frames lost of 100 in a row, at so many dB over linear."""
    excesses = (0.5, 1.0, 3.0)
    rows = [["Channel", "Mode", "Peaks", *(f"{excess:g}" for excess in excesses)]]
    for name, channel in (("notch", notch()), ("steep filter", steep_filter)):
        for mode, peaks in itertools.product(("radio-5", "radio-7"), ("fast", "off")):
            samples, count = stream(mode, 100, peaks)
            linear_db = linear_need_db(channel, need_db(mode, "long"))
            heard = (through(channel, samples, linear_db + excess, 1) for excess in excesses)
            rows.append([name, mode, peaks, *(str(count - len(arrivals(each))) for each in heard)])
    return rows


@functools.cache
def stream(mode: str, count: int, peaks: str = "off") -> tuple[Symbols, int]:
    """The samples of about so many long frames, and their number."""
    _, samples = sent(mode, "long", (count - 1) * (voronoi.scheme(mode).info_bits // 8), peaks)
    return samples, len(arrivals(samples))


def arrivals(samples: Symbols) -> list[int]:
    return [frame.header.sequence for frame in voronoi.receive(samples).frames if frame.ok]


def faded(samples: Array, profile: tuple[Sequence[float], Sequence[float]], seed: int) -> Symbols:
    """By GNU Radio's Frequency Selective Fading Model: Rayleigh's law, and 5 Hz at 1 MBd."""
    from gnuradio import blocks, channels, gr

    delays, amplitudes = profile
    amplitudes = (np.array(amplitudes) / np.linalg.norm(amplitudes)).tolist()
    model = channels.selective_fading_model(8, 5 / 2e6, False, 0, seed, delays, amplitudes, 16)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(samples), model, sink)
    graph.run()
    return np.array(sink.data(), np.complex64)


def ideal_arrivals(probed: Symbols, frames: int, mode: str, snr_db: float) -> int:
    """With white noise that is at each moment what the true channel's linear equaliser leaves.

    Args:
        probed: the channel's answer to an impulse at every 512th sample.
    """
    responses = probed[: len(probed) // 512 * 512].reshape(-1, 512)[:, :32]
    turns = np.exp(-1j * np.pi * np.outer(np.arange(32), FREQUENCIES)).astype(np.complex64)
    noise = np.hstack(
        [
            linear_noise(folded_powers(part @ turns), snr_db)
            for part in np.array_split(responses, 50)
        ]
    )
    scheme, rng, good = voronoi.scheme(mode), np.random.default_rng(1), 0
    bits = rng.integers(2, size=scheme.info_bits)
    symbols = scheme.encode(bits)
    for frame in range(frames):
        times = (frame + np.linspace(0, 1, len(symbols))) * len(noise) / frames
        powers = np.interp(times, np.arange(len(noise)), noise)
        heard = symbols + with_noise(0 * symbols, 0, rng) * np.sqrt(powers / 2)
        good += np.array_equal(scheme.decode(heard, -10 * np.log10(powers)), bits)
    return good


def moving() -> list[list[str]]:
    """Long frames of radio-7 that arrive at 35 dB, in runs with two seeds."""
    rows = [["Delays in samples", "Sent", "With the true channel", "The receiver"]]
    samples, count = stream("radio-7", 50, "fast")
    impulses = np.arange(len(samples)) % 512 == 0
    for profile in MOVING_PATHS:
        ideal = ours = 0
        for seed in (1, 2):
            ideal += ideal_arrivals(faded(impulses + 0j, profile, seed), count, "radio-7", 35)
            heard = with_noise(faded(samples, profile, seed), 35, np.random.default_rng(seed))
            ours += len(arrivals(heard))
        rows.append([str(profile[0]), str(2 * count), str(ideal), str(ours)])
    return rows


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # Frames are meant to fail here.
    parts: dict[str, Any] = {part.__name__: part for part in (profiles, notches, moving)}
    for name in sys.argv[1:] or parts:
        rows = parts[name]() if name in parts else measured(name)
        print(parts.get(name, measured).__doc__, table(rows), "", sep="\n", flush=True)
