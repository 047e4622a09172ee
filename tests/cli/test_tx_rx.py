import json
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.cli import main
from gnuradio.voronoi.dsp.dispersion import dispersion_response
from gnuradio.voronoi.files.captures import CaptureReader
from gnuradio.voronoi.modem.transport.payload import ByteQueue
from gnuradio.voronoi.modem.tx.framer import Framer
from gnuradio.voronoi.modem.tx.pulse_shaper import PulseShaper
from gnuradio.voronoi.modem.waveform import Waveform
from helpers.processes import TIME_LIMIT, environment, gr_voronoi, started

RADIO = Path(__file__).parents[1] / "helpers" / "radio.py"
SHORT = "E8-24:hybrid:2/3short"
NINE_BITS = "Trellis256-11:hybrid:2/9-s5890-p590,154/180-s5150-p1330:outer=25"


@pytest.fixture
def data(tmp_path, monkeypatch, rng):
    """Five frames' worth, in the file `sent`."""
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(made := rng.bytes(100_000))
    return made


@pytest.mark.parametrize(
    ("name", "tx_options", "rx_options"),
    [
        ("w.sigmf", "--sample-rate 3M --symbol-rate 1.1M --roll-off 0.35 --polarisations 2", ""),
        ("w.sigmf-meta", "--sample-type ci16 --scheme Trellis256-12:hybrid:1/4,9/10", ""),
        ("w.cu8", "--sample-rate 2.4M --symbol-rate 1M", "--sample-rate 2.4M --symbol-rate 1M"),
        ("w.npy", "--polarisations 2 --scheme QAM-1024:pas", "--threads 1"),
        ("w.mat", "--symbol-rate 28G", ""),
        ("w.wav", "--sample-rate 48000 --symbol-rate 32000", ""),
        ("w.csv", "--scheme Leech-144:hybrid --backoff 14", "--plot plot.png"),
    ],
)
def test_a_file_survives_each_format(name, tx_options, rx_options, data, run):
    wrote, read = run(f"tx sent {name} {tx_options}"), run(f"rx {name} got {rx_options}")
    assert Path("got").read_bytes() == data
    assert (read["scheme"], read["good_frames"]) == (wrote["scheme"], wrote["frames"])
    assert ":outer=" in wrote["scheme"] and wrote["overhead"] < 0.04
    assert Path("plot.png").exists() == ("--plot" in rx_options)


def test_an_empty_file_is_a_file(data, run):
    Path("sent").write_bytes(b"")
    run("tx sent w.cf32")
    assert run("rx w.cf32 got")["complete"] and Path("got").read_bytes() == b""


def test_tx_pipes_into_rx(data):
    command = f"'{sys.executable}' -m gnuradio.voronoi"
    line = f"{command} tx - - <sent | {command} rx - - >got"
    subprocess.run(line, shell=True, check=True, env=environment(), timeout=TIME_LIMIT)
    assert Path("got").read_bytes() == data


def test_with_frames_missing_the_output_is_left_alone_and_the_gaps_are_listed(data, run):
    run("tx sent w.npy --scheme E8-24:hybrid")
    samples = voronoi.read_capture("w.npy").samples[0]
    samples[100_000:101_000] = np.nan
    np.save("w.npy", samples[:-20_000])
    Path("got").write_text("precious")
    read = run("rx w.npy got", status=1)
    assert Path("got").read_text() == "precious" and read["faulty_values"] == 1000
    inner, end = read["gaps"]
    assert (inner["first_frame"], inner["last_frame"]) == (1, 1)
    assert (end["first_frame"], end["last_frame"]) == (4, None)
    wanted = bytearray(data[: end["first_byte"]])
    wanted[inner["first_byte"] : inner["last_byte"] + 1] = bytes(end["first_byte"] // 4)
    assert Path("got.partial").read_bytes() == wanted
    assert sorted(read["problems"].values()) == [1, 1] and read["causes"]["cut"] == 1


def forged(offsets, sequences=None):
    """Write w.npy: frames of 100 bytes whose checksums chain, with the offsets given."""
    framer, frames = Framer(SHORT, 64, 1), []
    for index, offset in enumerate(offsets):
        framer.stream.offset = offset
        framer.stream.sequence = sequences[index] if sequences else index
        (queue := ByteQueue()).add(bytes([index + 1]) * 100)
        frames.append(framer.frame(queue.take(1000), is_last=index == len(offsets) - 1))
    np.save("w.npy", PulseShaper(Waveform(), 14).ending(np.hstack(frames)))


@pytest.mark.parametrize("offsets", [[2**39], [7], [0, 2**39], [0, 101], [0, 99], [0, 100, 0]])
def test_a_file_is_whole_only_if_its_offsets_run_on_from_zero(offsets, data, run):
    forged(offsets)
    read = run("rx w.npy got", status=1)
    assert read["good_frames"] == len(offsets) and read["gaps"] and not Path("got").exists()
    assert sum(path.stat().st_size for path in Path().glob("got*")) < 1000
    forged(range(0, 100 * len(offsets), 100))
    assert run("rx w.npy got")["bytes"] == 100 * len(offsets)


def test_a_gap_too_long_for_zeros_is_closed_up_and_no_data_are_lost(data, run):
    forged([0, 2**39], sequences=[0, 2**30])
    read = run("rx w.npy got", status=1)
    assert read["gaps_closed"] and read["gaps"][0]["last_byte"] == 2**39 - 1
    assert Path("got.partial").stat().st_size == 200
    assert Path("got.partial").read_bytes() == b"\1" * 100 + b"\2" * 100


@pytest.mark.parametrize(
    ("options", "is_lost"),
    [
        (f"--scheme {NINE_BITS} --backoff 9.5", True),
        (f"--scheme {NINE_BITS} --backoff 10 --loop --polarisations 2", True),
        (f"--scheme {NINE_BITS} --backoff 10.1", True),  # Only some of its frames.
        (f"--scheme {NINE_BITS} --backoff 11", False),
        ("--scheme QAM-4:bicm:1/2short --backoff 2", False),
        ("", False),
    ],
)
def test_tx_warns_just_when_its_own_clipping_loses_frames(options, is_lost, data, run, caplog):
    Path("sent").write_bytes(data[: 5000 if "QAM" in options else None])
    wrote = run(f"tx sent w.npy {options}")
    assert ("clipping loses frames" in caplog.text) == is_lost == wrote["clipping_loses_frames"]
    assert bool(run("rx w.npy got", status=is_lost)["bad_frames"]) == is_lost


def test_a_clipped_value_does_not_wrap_in_a_12_bit_converter(data, run):
    assert run("tx sent w.cf32 --backoff 8 --peaks off")["clipped"]
    values = np.fromfile("w.cf32", np.float32)
    # SoapyBladeRF sends int16(2048 x), of which the radio keeps the low 12 bits.
    kept = (2048 * values).astype(np.int16) << 4 >> 4
    assert np.abs(kept / 2048 - values).max() < 1 / 2048


def test_a_looped_capture_that_starts_mid_frame_is_put_together(data, run):
    wrote = run("tx sent w.npy --sample-rate 92G --symbol-rate 28G --granularity 128")
    period = voronoi.read_capture("w.npy").samples[0]
    assert len(period) == wrote["samples"] and len(period) % 128 == 0
    np.save("w.npy", period.take(np.arange(250_000, 380_000 + len(period)), mode="wrap"))
    run("rx w.npy got --sample-rate 92G --symbol-rate 28G")
    assert Path("got").read_bytes() == data


@pytest.mark.parametrize(
    ("is_swapped", "ps_nm", "advice", "options"),
    [
        (True, -9000, "with --swap-iq", "--swap-iq --dispersion 9000"),
        (False, -9000, "with --dispersion -9000", "--dispersion -9000"),
        (True, 9000, "with --swap-iq and with --dispersion -9000", "--swap-iq --dispersion -9000"),
    ],
)
def test_swapped_wires_and_a_wrong_sign_are_named(is_swapped, ps_nm, advice, options, data, run):
    run("tx sent w.npy")
    x = np.pad(voronoi.read_capture("w.npy").samples[0], 2000)
    x = x.imag + 1j * x.real if is_swapped else x
    response = dispersion_response(np.fft.fftfreq(len(x), 1 / 56e9), ps_nm)
    np.save("w.npy", np.fft.ifft(np.fft.fft(x) * response))
    line = "rx w.npy got --sample-rate 56G"
    assert run(f"{line} --dispersion 9000", status=1)["advice"] == f"frames are found {advice}"
    assert run(f"{line} {options}")["advice"] is None and Path("got").read_bytes() == data


def test_interleaved_polarisations_are_named_and_one_of_two_is_found(data, run):
    run("tx sent w.cf32 --polarisations 2")
    assert "--polarisations 2" in run("rx w.cf32 got", status=1)["advice"]
    run("tx sent w.npy")
    np.save("w.npy", voronoi.read_capture("w.npy").samples * [[0], [1]])
    assert run("rx w.npy got")["bytes"] == len(data)


@pytest.mark.parametrize("status", [2, 130, -signal.SIGTERM])
def test_a_fault_or_an_interruption_keeps_and_reports_what_arrived(
    status, data, run, monkeypatch, capsys
):
    def chunks(reader):
        yield np.fromfile("w.cf32", np.complex64, 150_000)[None]
        if status < 0:
            signal.raise_signal(-status)
        raise OSError("unplugged") if status == 2 else KeyboardInterrupt

    run("tx sent w.cf32")
    run("rx w.cf32 whole")  # An interrupted rx does not wait for the compiler.
    monkeypatch.setattr(CaptureReader, "__iter__", chunks)
    assert main(["rx", "w.cf32", "got", "--json"]) == (2 if status == 2 else 130)
    read = json.loads(capsys.readouterr().out)
    assert (read["output"], read["good_frames"]) == ("got.partial", 2)
    assert Path("got.partial").read_bytes() == data[: read["gaps"][0]["first_byte"]]


@pytest.mark.parametrize("samples", [1, 700, 100_000])
def test_silence_gives_no_frame_and_a_plot(samples, data, run):
    np.zeros(samples, np.complex64).tofile("w.cf32")
    assert run("rx w.cf32 got --plot plot.png", status=1)["output"] is None
    assert Path("plot.png").exists()


def test_no_frame_writes_nothing_and_says_what_to_check(data, run, capsys):
    run("tx sent w.cf32 --sample-rate 3 --symbol-rate 1")
    assert main(["rx", "w.cf32", "got"]) == 1
    assert "--symbol-rate" in capsys.readouterr().out and not list(Path().glob("got*"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tx absent w.cf32", "cannot read absent"),
        ("tx sent sent --format cf32", "is the input too"),
        ("tx sent w.cf32 --sample-rate 1.1 --symbol-rate 1", "above 1 + roll-off"),
        ("tx sent w.cf32 --symbol-rate 0", "--symbol-rate must be above 0"),
        ("tx sent w.cf32 --backoff -1", "back-off"),
        ("tx sent w.cf32 --pilot-spacing 50", "8, 16, 32, 64 or 128"),
        ("tx sent w.cf32 --polarisations 3", "polarisations"),
        ("tx sent w.cf32 --granularity 0", "granularity"),
        ("rx sent got --format cf32 --symbol-rate 1M", "give --sample-rate"),
        ("rx sent got --format cf32 --dispersion 1360", "needs the rates"),
        (
            "rx sent got --format cf32 --sample-rate 1e300 --symbol-rate 5e299 --dispersion 1",
            "at most 1e+15",
        ),
        ("tx sent w.wav --symbol-rate 1e308", "at most 1e+15"),
        ("rx sent nowhere/got --format cf32", "cannot write"),
        ("rx sent got --format cf32 --threads 0", "threads"),
        ("rx sent tcp://127.0.0.1:5555 --format cf32", "an address is for INPUT"),
        ("rx sent got.png --format cf32 --plot ./got.png", "would overwrite"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(line, cause, data, run):
    assert cause in run(line, status=2)
    assert [path.name for path in Path().iterdir()] == ["sent"]
    assert Path("sent").read_bytes() == data


def test_memory_does_not_grow_with_the_file(data, run):
    def peaks(size):
        Path("sent").write_bytes(bytes(size))
        found = []
        for line in ("tx sent w.ci16 --scheme E8-24:hybrid", "rx w.ci16 got --threads 1"):
            tracemalloc.start()
            run(line)
            found.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        return np.array(found)

    run("tx sent w.ci16 --scheme E8-24:hybrid")  # Tracing the compiler would be slow.
    run("rx w.ci16 got")
    assert (peaks(6_000_000) < peaks(600_000) + 4e6).all()


@pytest.mark.parametrize(("size", "frequency"), [(10_000_000, 0.1), (1_000_000, -0.1)])
def test_a_file_crosses_a_cheap_radio_between_two_processes(size, frequency, data, rng):
    Path("sent").write_bytes(data := rng.bytes(size))
    with started(sys.executable, RADIO, "sent", frequency) as radio:
        address = radio.stdout.readline().strip()
        read = json.loads(gr_voronoi("rx", address, "got", "--json").stdout)
    assert Path("got").read_bytes() == data and read["bad_frames"] == 0
    assert read["frequency_offset"] == pytest.approx(frequency, abs=1e-4)
    assert abs(read["clock_offset_ppm"]) == pytest.approx(50, abs=1)
    assert 20.2 < read["snr_db"] < 21


def test_tx_reaches_rx_over_zeromq(data, unused_address):
    with started(sys.executable, "-m", "gnuradio.voronoi", "tx", "sent", unused_address) as sender:
        gr_voronoi("rx", unused_address, "got")
        assert sender.wait(TIME_LIMIT) == 0
    assert Path("got").read_bytes() == data
