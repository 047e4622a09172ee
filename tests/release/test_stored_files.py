"""What a release stored still opens."""

import contextlib
import csv
import io
import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.cli import main
from release.releases import each


@pytest.fixture(autouse=True)
def among_copies(release, tmp_path, monkeypatch):
    shutil.copytree(release / "files", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def run(line):
    with contextlib.redirect_stdout(printed := io.StringIO()):
        assert main([*shlex.split(line), "--json"]) == 0, line
    return json.loads(printed.getvalue())


def assert_reads_the_same(name, stored):
    capture = voronoi.read_capture(name)
    assert list(capture.samples.shape) == stored["shape"]
    for key in ("sample_rate", "is_real", "warnings"):
        assert getattr(capture, key) == stored[key]
    assert capture.metadata.items() >= stored["metadata"].items()
    # Weighted by position, so that samples out of order show too.
    sums = capture.samples.astype(complex) @ np.cos(np.arange(stored["shape"][1]))
    assert np.allclose(np.transpose([sums.real, sums.imag]), stored["sums"], rtol=0, atol=1e-4)


@each("waveforms")
def test_a_waveform_gives_its_message_back(release, name, entry):
    assert_reads_the_same(name, entry["capture"])
    run(f"rx {name} received")
    assert Path("received").read_bytes() == Path(entry["message"]).read_bytes()


@each("references")
def test_what_encode_wrote_serves_as_a_reference(release, name, entry):
    assert_reads_the_same(name, entry["capture"])
    decoded = run(f"decode {name} --reference {name} --symbols 500 {entry['decode_options']}")
    assert decoded.items() >= entry["decoded"].items()


@each("calibrations")
def test_a_calibration_gives_the_same_waveform(release, name, entry):
    notes = json.loads(Path(f"{entry}.json").read_text())
    stored = voronoi.read_capture(entry).samples[0]
    options = {key: notes[key] for key in ("scheme", "backoff_db", "sample_rate", "symbol_rate")}
    message = Path("short.txt").read_bytes()
    for calibration in (name, notes["calibration"]):
        samples = voronoi.transmit(message, memory=len(stored), calibration=calibration, **options)
        assert np.abs(samples - stored).max() < 1 / 128  # They are stored in 8 bits.
    if notes["calibration"]["format_version"] > 1:
        samples = voronoi.transmit(message, "radio-6", calibration=name, precode=True)
        [frame] = voronoi.receive(samples).frames
        assert frame.ok and frame.header.feedback.count


def rows_of(path):
    if path.suffix == ".csv":
        return list(csv.DictReader(path.read_text().splitlines()))
    results = json.loads(path.read_text())
    return [results | results["parameters"] | row for row in results["rows"]]


@each("results")
def test_results_keep_their_columns_and_their_meaning(release, name, entry):
    stored = rows_of(Path(name))
    run(entry)
    for old, new in zip(stored, rows_of(Path(name)), strict=True):
        assert new.keys() >= old.keys()
        for key in ("format_version", "command", "scheme", "bits"):
            assert new[key] == old[key]
        assert float(new["snr_db"]) == pytest.approx(float(old["snr_db"]), abs=0.2)
        assert float(old["ber_low"]) <= float(new["ber"]) <= float(old["ber_high"])
