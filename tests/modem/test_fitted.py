import functools
import itertools
import runpy
from types import SimpleNamespace

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.channels.radio import Radio
from gnuradio.voronoi.dsp.dispersion import dispersion_response
from gnuradio.voronoi.modem.formats.fitted_header import FittedHeader
from gnuradio.voronoi.modem.formats.known import FITTED
from gnuradio.voronoi.modem.formats.needs import needed_snr_db
from gnuradio.voronoi.modem.rx import reader
from gnuradio.voronoi.modem.rx.receiver import Receiver
from gnuradio.voronoi.modem.rx.reports import Frame, LockLost
from gnuradio.voronoi.modem.transport.reassembly import Joiner
from gnuradio.voronoi.modem.tx.framer import Framer, Stream
from gnuradio.voronoi.modem.tx.pulse_shaper import PulseShaper
from gnuradio.voronoi.modem.waveform import Waveform
from gnuradio.voronoi.schemes.fitted_modes import fitted_mode
from helpers.processes import ROOT, isolated

bench = SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks" / "packets.py")))
burst, noisy, records = bench.burst, bench.noisy, bench.records
SHORT = "E8-24:hybrid:2/3short"


def events_in(samples, sizes=(2**16,), **options):
    receiver, events, first = Receiver(Waveform(), **options), [], 0
    for size in itertools.cycle(sizes):
        if first >= len(samples):
            return events + receiver.finish()
        events += receiver.push(samples[None, first : first + size], may_lag=True)
        first += size


def frames_in(samples):
    return [event for event in events_in(samples) if isinstance(event, Frame)]


def rng(seed=1):
    return np.random.default_rng(seed)


@pytest.mark.parametrize(
    "mode, size, most_symbols, snr_db", [("radio-3", 100, 477, 15.5), ("radio-5", 1500, 2717, 18.5)]
)
def test_packets_arrive_in_no_more_symbols_than_liquid_dsp_takes(mode, size, most_symbols, snr_db):
    link = bench.PacketLink(mode, size)
    assert link.symbols <= most_symbols
    assert all(link.arrives(snr_db) for _ in range(30))


def test_the_weakest_mode_loses_little_to_synchronisation():
    ideal_db = bench.needed_db(bench.IdealLink("radio-0.5", 100).arrives, "radio-0.5", 300)
    link = bench.PacketLink("radio-0.5", 100)
    assert ideal_db < -2.3 and sum(link.arrives(ideal_db + 1) for _ in range(100)) >= 95


@pytest.mark.parametrize("mode", ["radio-1", "span-2.5", "radio-7", "linear-10"])
def test_the_stored_needs_lie_on_the_waterfall_and_the_snr_is_right(mode):
    link, needed_db = bench.PacketLink(mode, 100), needed_snr_db(mode, 100)
    snrs = [link.reports[0].snr_db for _ in range(60) if link.arrives(needed_db + 0.7)]
    assert len(snrs) >= 56 and np.mean(snrs) == pytest.approx(needed_db + 0.7, abs=0.2)
    assert sum(link.arrives(needed_db - 1.2) for _ in range(30)) < 20


@pytest.mark.parametrize(
    "mode, snr_db, keys",
    [
        ("radio-3", 35, "clock_ppm=2"),
        ("radio-7", 40, "clock_ppm=10"),
        ("radio-3", 35, "echo_db=-45:echo_symbols=3"),
        ("radio-7", 40, "echo_db=-45:echo_symbols=3"),
    ],
)
def test_a_packet_behind_shorter_ones_reads_the_snr_that_was_set(mode, snr_db, keys):
    symbols = np.hstack([bench.frames_of(mode, size, 1)[0][1] for size in [40] * 5 + [1500]])
    samples = np.pad(PulseShaper(Waveform(), 12).ending(symbols), ((0, 0), (0, 200)))
    channels = [Radio.parse(keys).channel(snr_db, seed) for seed in range(30)]
    read = [frames_in(channel.carry(samples)[0])[-1].snr_db for channel in channels]
    assert np.mean(read) == pytest.approx(snr_db, abs=0.08)
    assert min(read) > snr_db - 0.5


@pytest.mark.parametrize("snr_db", [10, 18])
def test_a_failed_frame_gives_its_snr_and_its_modes_need(snr_db):
    [frame] = frames_in(noisy(burst(bench.frames_of("radio-7", 1500, 1)[0][1]), snr_db, rng()))
    assert (frame.ok, frame.cause, frame.scheme) == (False, "snr", "radio-7")
    assert frame.snr_db == pytest.approx(snr_db, abs=1)
    assert f"needs about {needed_snr_db('radio-7', 1516):.1f} dB" in frame.problem


def test_a_frame_that_breaks_off_says_so():
    x = burst(bench.frames_of("radio-3", 1500, 1)[0][1])
    assert [frame.cause for frame in frames_in(x[:3000])] == ["cut"]
    x[3000:] = 0
    assert [frame.cause for frame in frames_in(noisy(x, 25, rng()))] == ["interrupted"]


@pytest.mark.parametrize("snr_db", [14, 200])
def test_a_hole_within_a_frame_is_not_taken_for_a_low_snr(snr_db):
    x = burst(bench.frames_of("radio-3", 1500, 1)[0][1])
    x[2000:6000] = 0
    [frame] = frames_in(noisy(x, snr_db, rng()))
    assert (frame.cause, frame.snr_db) == ("interrupted", None)


def turned(x, offset=0.013):
    return x * np.exp(1j * np.pi * offset * np.arange(len(x)) + 1j)


def clocked(x, ppm):
    fine = np.fft.ifft(np.insert(np.fft.fft(x), len(x) // 2, np.zeros(63 * len(x)))) * 64
    return np.interp(np.arange(len(x)) * 64 * (1 + ppm * 1e-6), np.arange(len(fine)), fine)


FAULTS = {
    "carrier": lambda x: turned(x, 0.25),
    "clock": lambda x: turned(clocked(x, -200)),
    "near echo": lambda x: turned(x + 0.3j * np.roll(x, 3)),
    "far echo": lambda x: turned(x + 0.1 * np.roll(x, 16)),
    "dc": lambda x: turned(x) + 1,
    "receiver's image": lambda x: turned(x) + 0.07j * turned(x).conj(),
    "transmitter's image and carrier": lambda x: turned(x + 0.07j * x.conj() + 0.05),
    "phase noise": lambda x: x * np.exp(1j * np.cumsum(rng().normal(0, 0.005, len(x)))),
    "fading": lambda x: turned(x) * (1 + 0.3 * turned(np.ones(len(x)), 5e-5)),
    "tone": lambda x: turned(x) + 0.18 * turned(np.ones(len(x)), 0.21),
}


@pytest.mark.parametrize("size", [100, 7000])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_high_mode_copes_with_a_radios_faults(fault, size):
    [(pdu, symbols)] = bench.frames_of("radio-7", size, 1)
    x = FAULTS[fault](np.pad(burst(symbols), 200)).astype(np.complex64)
    [frame] = frames_in(noisy(x, 27, rng()))
    assert frame.ok and frame.payload.data == pdu
    assert frame.snr_db == pytest.approx(27, abs=2.5 if fault == "fading" else 1.2)
    if fault == "clock" and size > 100:
        assert frame.clock_offset_ppm == pytest.approx(200, abs=5)
    if fault == "carrier":
        assert frame.frequency_offset == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize(
    "ratio, roll_off", [(2, 0.2), (1.25, 0.2), (2.37, 0.05), (8, 1), (31.4, 0.35)]
)
@pytest.mark.parametrize("mode, size", [("radio-3", 0), ("radio-0.5", 1590), ("linear-10", 100)])
def test_a_burst_needs_no_sample_after_it(mode, size, ratio, roll_off):
    waveform = Waveform(ratio, roll_off)
    [(pdu, symbols)] = bench.frames_of(mode, size, 1)
    receiver = Receiver(waveform)
    for lead in (0, 2020, 1500):  # So that bursts fall differently among the long frames' searches.
        x = np.pad(burst(symbols, waveform), (round(lead * ratio), 0))
        frames = [event for event in receiver.push(x[None]) if isinstance(event, Frame)]
        assert [frame.payload.data for frame in frames] == [pdu]


@functools.cache
def mixed_stream():
    long, stream = Framer(SHORT, 64, 1), Stream()
    parts = []
    for number, gap in enumerate(rng().integers(0, 9000, 14) * (np.arange(14) % 3 > 0)):
        fitted = Framer("radio-10" if number == 7 else f"radio-{1 + number % 5}", frames="fitted")
        fitted.stream = stream
        framer = long if number in (3, 4, 5, 9) else fitted
        parts += [np.zeros(gap, np.complex64), burst(framer.frame(records(bytes([number]) * 50)))]
    return noisy(np.concatenate(parts), 24, rng())


def test_both_formats_are_found_in_one_stream():
    events = events_in(mixed_stream())
    frames = [event for event in events if isinstance(event, Frame)]
    numbers = [frame.payload.data[0] if frame.ok else None for frame in frames]
    assert numbers == [None if number == 7 else number for number in range(14)]
    assert isinstance(events[-1], LockLost)


@pytest.mark.parametrize("sizes, threads", [((1, 977, 13, 64), 1), ((5000,), 3), ((2**20,), 2)])
def test_results_depend_on_neither_cuts_nor_threads(sizes, threads):
    def summary(events):
        return [(type(e), e.sample, getattr(e, "snr_db", 0), getattr(e, "ok", 0)) for e in events]

    x = mixed_stream()
    assert summary(events_in(x, sizes, threads=threads)) == summary(events_in(x))


def test_the_mode_changes_between_frames_with_no_frame_counted_lost():
    stream, names, joiner = Stream(), ["radio-0.5", "span-9", "linear-4"], Joiner()
    symbols = []
    for name in names:
        framer = Framer(name, frames="fitted")
        framer.stream = stream
        symbols += [framer.frame(records(name.encode())), framer.frame(b"")]
    frames = frames_in(noisy(burst(np.hstack(symbols)), 40, rng()))
    joined = [joiner.add(frame.header, frame.payload) for frame in frames]
    assert [frame.scheme for frame in frames[::2]] == names
    assert all(frame.header.is_idle for frame in frames[1::2])
    assert [pdu.decode() for each in joined for pdu in each.pdus] == names
    assert not any(each.lost_frames or each.is_gap for each in joined)


def test_a_mirrored_spectrum_is_named():
    heard = voronoi.receive(voronoi.transmit(bytes(100), "radio-3", frames="fitted").conj())
    assert "mirrored" in heard.problem


@pytest.mark.parametrize("gain", [1e-20, 1e12])
def test_any_gain_will_do_and_nan_costs_only_its_frame(gain):
    x = gain * voronoi.transmit([bytes(100)], "radio-3", frames="fitted")
    spoilt = np.where(np.arange(len(x)) > 300, np.nan, x)
    assert [frame.ok for frame in voronoi.receive(np.concatenate([spoilt, x])).frames] == [
        False,
        True,
    ]


def test_noise_yields_no_frame():
    assert frames_in(noisy(np.zeros(2**21, np.complex64), 0, rng())) == []


@pytest.mark.parametrize(
    "message, words",
    [
        ("8206001c", "version 4"),
        ("42ff001c", "no mode number 255"),
        ("4706001c", "pilots"),
        ("4201ffff", "length"),
        ("42060004", "length"),
    ],
)
def test_a_header_that_this_release_cannot_use_says_why(message, words):
    [frame] = frames_in(burst(FITTED[0].head_of(bytes.fromhex(message))))
    assert frame.cause == "header" and words in frame.problem


def test_a_flood_of_long_claims_costs_bounded_work_and_hides_no_packet(monkeypatch):
    lengths, refinement = [], reader.Refinement

    def counting(frame):
        lengths.append(frame.plan.symbols)
        return refinement(frame)

    monkeypatch.setattr(reader, "Refinement", counting)
    claim = FittedHeader(fitted_mode("radio-2"), 8000, 32, False, False)
    flood = np.tile(FITTED[0].head(claim, 1), (1, 150))
    symbols = np.hstack([flood, Framer("radio-3", frames="fitted").frame(records(b"true")), flood])
    assert [frame.payload.data for frame in frames_in(burst(symbols)) if frame.ok] == [b"true"]
    assert sum(lengths) < 7 * symbols.size


@isolated
def test_a_lone_packet_crosses_a_flowgraph_with_nothing_behind_it():
    assert np.isfinite(bench.port_to_port("radio-3", 3)).all()


@isolated
def test_a_byte_stream_crosses_the_blocks_in_either_mode():
    from helpers.flowgraphs import through

    data = np.frombuffer(rng().bytes(20_000), np.uint8)
    for mode in ("burst", "continuous"):
        listener = voronoi.receiver()
        chain = [voronoi.transmitter("radio-6", frames="fitted", mode=mode), listener]
        assert np.array_equal(through(data, chain, np.uint8), data)
        assert (listener.bad_frames, listener.lost_frames) == (0, 0)


def test_packets_are_received_on_two_polarisations_and_behind_dispersion():
    [(pdu, symbols)] = bench.frames_of("radio-5", 300, 1)
    x = np.pad(burst(symbols), 2000)
    both = np.stack([noisy(gain * x, 18.5, rng(seed)) for seed, gain in enumerate((0.6, 0.8j))])
    assert voronoi.receive(both).frames[0].payload.data == pdu
    assert not any(frame.ok for frame in voronoi.receive(both[1]).frames)
    response = dispersion_response(np.fft.fftfreq(len(x), 1 / 64e9), 1360)
    y = noisy(np.fft.ifft(np.fft.fft(x) * response), 20, rng())
    heard = voronoi.receive(y, sample_rate=64e9, symbol_rate=32e9, dispersion=1360)
    assert heard.frames[0].payload.data == pdu
