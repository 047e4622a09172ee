import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gnuradio import voronoi
from helpers.processes import TIME_LIMIT, environment

SHORT = "E8-24:hybrid:2/3short"


def capture(name, data, hole, scheme=SHORT, **options):
    """Of four frames, that with the number `hole` is lost."""
    samples = voronoi.transmit(data, scheme, **options)
    samples[len(samples) * (4 * hole + 1) // 16 : len(samples) * (4 * hole + 3) // 16] = 0
    np.save(name, samples)


def test_one_capture_fills_the_gaps_of_another(run, rng):
    data = rng.bytes(18_000)
    for name, hole in (("a", 0), ("b", 3), ("c", 1)):
        capture(name, data, hole)
    assert len(run("rx a.npy copy", status=1)["gaps"]) == 1
    heard = run("rx a.npy b.npy c.npy copy")
    assert Path("copy").read_bytes() == data and heard["gaps"] == []
    assert [each["good_frames"] for each in heard["captures"]] == [3, 3, 3]


def test_captures_of_fitted_frames_fill_each_other_too(run, rng):
    data = rng.bytes(12_000)
    for name, hole in (("a", 0), ("b", 2)):
        capture(name, data, hole, "radio-3", frames="fitted")
    assert [each["good_frames"] for each in run("rx a.npy b.npy copy")["captures"]] == [3, 3]
    assert Path("copy").read_bytes() == data


def test_each_capture_has_its_own_rates_and_carrier(run, rng):
    Path("sent").write_bytes(data := rng.bytes(18_000))
    capture("a", data, 2)
    run(f"tx sent b.wav --scheme {SHORT} --sample-rate 48k --symbol-rate 9k --carrier 8k")
    run("rx a.npy b.wav copy")
    assert Path("copy").read_bytes() == data


def test_captures_of_two_transfers_make_no_file(run, rng):
    capture("a", rng.bytes(18_000), 1)
    capture("b", rng.bytes(18_000), 2)
    assert not run("rx a.npy b.npy copy", status=1)["complete"] and not Path("copy").exists()


def test_a_forgotten_output_costs_no_capture(run):
    for name in "abc":
        np.save(name, np.ones(9, complex))
    assert "give OUTPUT after the last capture" in run("rx a.npy b.npy c.npy", status=2)
    assert "cannot read d.npy" in run("rx a.npy d.npy copy", status=2)
    assert len(np.load("c.npy")) == 9


@pytest.mark.parametrize(
    "line",
    [
        "rx a.npy b.npy",
        "rx a.npy b.npy c.wav",
        "rx a.npy c.sigmf-data",
        "rx a.npy c.csv",
        "rx a.npy c.txt",
        "rx a.npy unnamed",
        "rx a.iq b.iq --format cf32",
        "rx a.iq c.bin --format cf32",
        "tx notes.txt more.txt",
    ],
)
def test_the_last_name_of_a_pattern_is_never_overwritten(line, run):
    Path("notes.txt").write_text("Dear reader")
    Path("more.txt").write_text("Yours, 2 friends")
    for name in ("a.npy", "b.npy", "c.wav", "c.sigmf-meta", "c.csv", "c.txt"):
        run(f"tx notes.txt {name} --frames fitted --sample-rate 48k")
    for name, kind in (("unnamed", "npy"), ("a.iq", "cf32"), ("b.iq", "cf32"), ("c.bin", "cf32")):
        run(f"tx notes.txt {name} --frames fitted --format {kind}")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "would be lost" in run(line, status=2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_command_can_be_given_again(run):
    Path("notes.txt").write_text("Dear reader, 2 words")
    for _ in range(2):
        run("tx notes.txt wave.txt --frames fitted")
        assert run("rx wave.txt copy.md")["outputs"] == ["copy.md"]
        run("tx notes.txt wave.npy --frames fitted")
        assert run("rx wave.npy copy.txt")["outputs"] == ["copy.txt"]


def test_each_transfer_is_written_and_none_over_another_file(run, rng):
    first, second = rng.bytes(18_000), rng.bytes(900)
    capture("damaged", first, 1)
    capture("again", first, 2)
    np.save("other", voronoi.transmit(second, SHORT))
    Path("out.2.jpg").write_text("precious")
    heard = run("rx damaged.npy other.npy again.npy out.jpg")
    assert (
        heard["outputs"] == ["out.jpg", "out.3.jpg"] and Path("out.2.jpg").read_text() == "precious"
    )
    assert [Path(name).read_bytes() for name in heard["outputs"]] == [first, second]
    heard = run("rx damaged.npy other.npy half", status=1)
    assert heard["outputs"] == ["half", "half.partial"] and not heard["complete"]
    assert Path("half.partial").read_bytes()[:999] == first[:999]


def test_a_capture_with_two_transfers_gives_both(run, rng):
    sent = [rng.bytes(9000), rng.bytes(100)]
    samples = np.hstack([voronoi.transmit(data, SHORT) for data in sent])
    samples.tofile("a.cf32")
    assert voronoi.receive(samples).transfers == sent
    assert "a pipe takes one" in run("rx a.cf32 -", status=2)
    command = [sys.executable, "-m", "gnuradio.voronoi", "rx", "-", "out"]
    options = {"env": environment(), "timeout": TIME_LIMIT, "capture_output": True}
    subprocess.run(command, input=samples.tobytes(), check=True, **options)
    assert [Path(name).read_bytes() for name in ("out", "out.2")] == sent


def test_a_file_that_is_sent_again_in_another_scheme_is_one_transfer(run, rng):
    capture("damaged", data := rng.bytes(18_000), 1)
    for name in ("radio-3", "radio-4"):
        np.save(name, voronoi.transmit(data, name, frames="fitted"))
    assert run("rx damaged.npy radio-3.npy radio-4.npy out")["outputs"] == ["out"]
