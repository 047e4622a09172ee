"""The figures of docs/packets.md.

python benchmarks/packets.py [sensitivity] [speed] [latency] [noise] [needs[:PURPOSE]]

`needs` rewrites the table that the package keeps, and runs only when it is named.
"""

from __future__ import annotations

import functools
import math
import statistics
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from gnuradio import voronoi
from gnuradio.voronoi.cli.report import table
from gnuradio.voronoi.codes.ldpc.code import Decoding
from gnuradio.voronoi.constellations.demappers.detection import Detection
from gnuradio.voronoi.modem.formats.known import FITTED
from gnuradio.voronoi.modem.formats.needs import MEASURED_BYTES, TABLE
from gnuradio.voronoi.modem.rx.receiver import Receiver
from gnuradio.voronoi.modem.rx.reports import Frame
from gnuradio.voronoi.modem.rx.warm_up import warm_up
from gnuradio.voronoi.modem.transport.payload import PduQueue
from gnuradio.voronoi.modem.tx.pulse_shaper import PulseShaper
from gnuradio.voronoi.modem.tx.transmitter import Transmitter
from gnuradio.voronoi.modem.waveform import Waveform
from gnuradio.voronoi.schemes.fitted_modes import fitted_mode
from gnuradio.voronoi.schemes.mode_names import PURPOSES
from gnuradio.voronoi.support.arrays import Symbols
from gnuradio.voronoi.support.atomic import write_atomically

USUAL = Waveform()
BACKOFF_DB = 20.0
# In symbol rates.
LARGEST_OFFSET = 0.02
# After so many frames, a stream's numbers have their usual size.
EARLIER_FRAMES = 200
DISTINCT_PACKETS = 20
# By the bytes of a packet.
TRIALS = {100: 1200, 1500: 400}
METHOD = """\
# Es/N0 in dB at which 9 fitted frames of 10 arrive, each with one PDU of 100 and of 1500 bytes.
# From `python benchmarks/packets.py needs`: white noise, 2 samples a symbol, a roll-off of 0.2.
# A radio mode has its default crest reduction, whose distortion is not part of the noise.
# Each burst has its own delay, phase, gain within 20 dB, and carrier offset within 2 % of the
# symbol rate. The SNR goes up 0.18 dB after a loss and down 0.02 dB after an arrival. A figure is
# its mean over the last three quarters of 1200 and of 400 packets, and is good to about 0.1 dB.
"""


def records(*pdus: bytes) -> bytes:
    queue = PduQueue()
    for pdu in pdus:
        queue.add(pdu)
    return queue.take(len(queue) + 1)


def running_sender(mode: str, size: int) -> Transmitter:
    sender = Transmitter(mode, USUAL, frames="fitted")
    stream = sender.framer.stream
    stream.sequence, stream.offset = EARLIER_FRAMES, EARLIER_FRAMES * size
    return sender


def frames_of(mode: str, size: int, count: int) -> list[tuple[bytes, Symbols]]:
    """Random PDUs, each with its frame."""
    rng, framer = np.random.default_rng(1), running_sender(mode, size).framer
    pdus = [rng.bytes(size) for _ in range(count)]
    return [(pdu, framer.frame(records(pdu))) for pdu in pdus]


@functools.cache
def _shaper(waveform: Waveform) -> PulseShaper:
    return PulseShaper(waveform, BACKOFF_DB)


def burst(symbols: Symbols, waveform: Waveform = USUAL) -> Symbols:
    """Flat samples of unit power."""
    samples: Symbols = _shaper(waveform).ending(symbols, FITTED[0].guard_symbols)[0]
    return samples * np.float32(10 ** (BACKOFF_DB / 20) / math.sqrt(2))


def noisy(samples: Symbols, snr_db: float, rng: np.random.Generator, ratio: float = 2) -> Symbols:
    """For a signal of unit power, with `ratio` samples to a symbol."""
    noise = rng.standard_normal(2 * len(samples), np.float32).view(np.complex64)
    return samples + noise * np.float32(math.sqrt(ratio / 2 / 10 ** (snr_db / 10)))


def delayed(samples: Symbols, delay: float) -> Symbols:
    size = 1 << len(samples).bit_length()
    turns = np.exp(-2j * np.pi * delay * np.fft.fftfreq(size))
    return np.fft.ifft(np.fft.fft(samples, size) * turns)[: len(samples)].astype(np.complex64)


class PacketLink:
    """Each burst is sent at the defaults, and has its own delay, gain, phase and carrier offset.

    Attributes:
        symbols: of a frame.
        reports: on the last packet.
    """

    def __init__(self, mode: str, size: int) -> None:
        self._rng = np.random.default_rng(2)
        frames = frames_of(mode, size, DISTINCT_PACKETS)
        self.symbols = max(symbols.size for _, symbols in frames)
        self._power_db = 10 * math.log10(np.mean([np.mean(np.abs(x) ** 2) for _, x in frames]))
        sender, self._bursts = running_sender(mode, size), []
        for pdu, _ in frames:
            sent = sender.frame(records(pdu), is_last=False, ends_burst=True)[0]
            samples = delayed(sent / sender.drive.amplitude, self._rng.uniform(0, 2))
            self._bursts.append((pdu, samples))
        self._receiver = Receiver(USUAL)
        self.reports: list[Frame] = []

    def arrives(self, snr_db: float) -> bool:
        """The SNR is the frames' measured power over the noise's."""
        rng = self._rng
        pdu, samples = self._bursts[rng.integers(len(self._bursts))]
        samples = np.concatenate([np.zeros(rng.integers(200), np.complex64), samples])
        turns = rng.uniform(-LARGEST_OFFSET, LARGEST_OFFSET) / 2 * np.arange(len(samples))
        samples = samples * np.exp(2j * np.pi * (turns + rng.uniform())).astype(np.complex64)
        samples = noisy(samples, snr_db - self._power_db, rng)
        events = self._receiver.push(samples[None] * np.float32(10 ** rng.uniform(-1, 1)))
        self.reports = [event for event in events if isinstance(event, Frame)]
        return [frame.payload.data for frame in self.reports if frame.payload] == [pdu]


class IdealLink:
    """The same payloads, to a decoder that knows their place, their gain and the noise's power."""

    def __init__(self, mode: str, size: int) -> None:
        self._rng = np.random.default_rng(2)
        framer = running_sender(mode, size).framer
        framer.frame(records(bytes(size)))
        self._scheme = framer.latest.scheme
        frames = self._rng.integers(0, 2, (20, self._scheme.info_bits), np.uint8)
        self._payloads = [(bits, self._scheme.encode(bits)) for bits in frames]
        self._power = float(np.mean([np.abs(x) ** 2 for _, x in self._payloads]))

    def arrives(self, snr_db: float) -> bool:
        bits, symbols = self._payloads[self._rng.integers(len(self._payloads))]
        snr_db -= 10 * math.log10(self._power)
        heard = noisy(symbols, snr_db, self._rng, 1)
        decided, _ = self._scheme.receive(heard, Detection.at(snr_db), Decoding())
        return np.array_equal(decided, bits)


def needed_db(arrives: Callable[[float], bool], mode: str, trials: int) -> float:
    """For 9 packets of 10, by Kaernbach's weighted up-down method. Its first steps are larger."""
    snr_db = 10 * math.log10(2 ** fitted_mode(mode).rate - 1) + 2.5
    visited = []
    for trial in range(trials):
        step = 1.0 if trial < trials // 8 else 0.2
        snr_db += -0.1 * step if arrives(snr_db) else 0.9 * step
        visited.append(snr_db)
    return statistics.fmean(visited[trials // 4 :])


def sensitivity() -> list[list[str]]:
    """The SNR in dB for 9 packets of 10."""
    rows = [["Mode", "Bytes", "Symbols", "Ideal synchronisation", "The receiver"]]
    for mode, size in (
        ("radio-0.5", 100),
        ("radio-0.5", 1500),
        ("radio-3", 100),
        ("radio-5", 1500),
    ):
        link = PacketLink(mode, size)
        figures = [
            needed_db(each.arrives, mode, TRIALS[size]) for each in (IdealLink(mode, size), link)
        ]
        rows.append([mode, str(size), str(link.symbols), *(f"{db:.2f}" for db in figures)])
    return rows


def needs(*purposes: str) -> list[list[str]]:
    """The same for every mode of these purposes, or of all."""
    stored = (line.split() for line in TABLE.read_text().splitlines() if not line.startswith("#"))
    rows = {name: figures for name, *figures in stored}
    for name, mode in voronoi.modes().items():
        if mode.purpose in (purposes or PURPOSES):
            rows[name] = [
                f"{needed_db(PacketLink(name, size).arrives, name, TRIALS[size]):.1f}"
                for size in MEASURED_BYTES
            ]
    lines = [[name, *figures] for name, figures in rows.items()]
    write_atomically(TABLE, (METHOD + "".join(" ".join(line) + "\n" for line in lines)).encode())
    return [["Mode", *(f"{size} bytes" for size in MEASURED_BYTES)], *lines]


def _received(samples: Symbols) -> tuple[int, float]:
    """Good frames, and seconds of CPU."""
    receiver, good, began = Receiver(USUAL), 0, time.process_time()
    for first in range(0, len(samples), 2**16):
        events = receiver.push(samples[None, first : first + 2**16])
        good += sum(isinstance(event, Frame) and event.ok for event in events)
    return good, time.process_time() - began


def speed() -> list[list[str]]:
    """Packets of 100 bytes a second on one core, in seven runs of 1000 bursts."""
    warm_up("radio-3")
    rows = [["Mode", "SNR", "Arrived", "Median", "Best"]]
    for mode, snr_db in (("radio-3", 15.5), ("radio-7", 26.0)):
        bursts = [burst(symbols) for _, symbols in frames_of(mode, 100, 1000)]
        samples = noisy(np.concatenate(bursts), snr_db, np.random.default_rng(1))
        runs = [_received(samples) for _ in range(7)]
        rates = [good / seconds for good, seconds in runs]
        figures = (runs[0][0], statistics.median(rates), max(rates))
        rows.append([mode, f"{snr_db:g}", *(f"{figure:.0f}" for figure in figures)])
    return rows


def port_to_port(mode: str, count: int) -> list[float]:
    """The seconds that each lone packet takes. No samples follow its burst."""
    import pmt

    from gnuradio import blocks, gr

    port, has_arrived = pmt.intern("pdus"), threading.Event()

    class Ends(gr.basic_block):  # type: ignore[misc]
        def __init__(self) -> None:
            super().__init__("ends", None, None)
            self.message_port_register_in(port)
            self.message_port_register_out(port)
            self.set_msg_handler(port, self.take)

        def take(self, _: Any) -> None:
            has_arrived.set()

    graph, ends = gr.top_block(), Ends()
    sender = voronoi.transmitter(mode, data="pdus", frames="fitted")
    listener = voronoi.receiver(data="pdus")
    graph.connect(sender, blocks.throttle(gr.sizeof_gr_complex, 2e6), listener)
    graph.msg_connect(ends, "pdus", sender, "pdus")
    graph.msg_connect(listener, "pdus", ends, "pdus")
    graph.start()
    seconds = []
    try:
        for number in range(count):
            time.sleep(0.02)
            has_arrived.clear()
            began = time.perf_counter()
            ends.message_port_pub(port, pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(100, number % 256)))
            seconds.append(time.perf_counter() - began if has_arrived.wait(5) else math.inf)
    finally:
        graph.stop()
        graph.wait()
    return seconds


def latency() -> list[list[str]]:
    """Milliseconds from port to port for 200 lone packets of 100 bytes, throttled to 1 MBd."""
    rows = [["Mode", "Median", "9 of 10", "Longest"]]
    for mode in ("radio-3", "radio-7"):
        quantiles = np.quantile(port_to_port(mode, 200), [0.5, 0.9, 1])
        rows.append([mode, *(f"{1e3 * seconds:.1f}" for seconds in quantiles)])
    return rows


def noise() -> list[list[str]]:
    """What the receiver finds in Gaussian noise."""
    receiver, rng, found, seconds = Receiver(USUAL), np.random.default_rng(1), 0, 0.0
    for _ in range(4000):
        samples = rng.standard_normal((1, 500_000), np.float32).view(np.complex64)
        began = time.process_time()
        found += sum(isinstance(event, Frame) for event in receiver.push(samples))
        seconds += time.process_time() - began
    figures = [str(receiver.buffer.end), str(found), f"{receiver.buffer.end / seconds / 1e6:.1f}"]
    return [["Samples", "Frames, good or bad", "Msample/s"], figures]


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sensitivity, speed, latency, noise, needs)}
    for word in sys.argv[1:] or list(parts)[:-1]:
        name, *arguments = word.split(":")
        print(parts[name].__doc__, table(parts[name](*arguments)), "", sep="\n", flush=True)
