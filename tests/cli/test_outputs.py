"""What every command promises of the files that it writes."""

import os
import stat
import sys
from pathlib import Path

import numpy as np
import pytest

from gnuradio.voronoi.cli import main
from helpers.processes import python

ALIST = "6 3\n2 3\n2 2 2 1 1 1\n3 3 3\n1 3\n1 2\n2 3\n1 0\n2 0\n3 0\n1 2 4\n2 3 5\n1 3 6\n"
BER = "--snr 5 --frames 1 --workers 0 --quiet"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(b"precious" * 8)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.exists()}


def refusal(line, capsys):
    before = contents()
    assert main(line.split()) == 2 and contents() == before
    return capsys.readouterr().err


@pytest.mark.parametrize(
    "line",
    [
        "tx w.sigmf-data w.sigmf-meta",
        "tx w.sigmf-meta w --format sigmf",
        "tx w.sigmf-data soft.sigmf-meta",
        "tx sent hard.cf32",
        "rx w.sigmf-meta w.sigmf-data",
        "rx w.sigmf-data w.sigmf-meta",
        "rx w soft.sigmf-data",
        "rx got.partial got --format cf32",
        "rx w.png got --format cf32 --plot w.png",
    ],
)
def test_no_file_of_a_capture_is_overwritten(line, capsys):
    assert main(["tx", "sent", "w.sigmf-meta"]) == 0
    os.symlink("w.sigmf-data", "soft.sigmf-data")
    os.link("sent", "hard.cf32")
    for name in ("got.partial", "w.png"):
        Path(name).write_bytes(Path("w.sigmf-data").read_bytes())
    assert "is the input too" in refusal(line, capsys)


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("a.csv", ALIST, f"ber QAM-4:bicm:code=a.csv {BER} -o a.csv"),
        ("b.svg", ALIST, f"ber QAM-4:bicm:code=b.svg {BER} --plot b.svg"),
        ("c.cf32.bits", ALIST, "encode QAM-4:bicm:code=c.cf32.bits c.cf32"),
        ("d.csv", "4 0\n0 4\n", "encode Custom:uncoded:generator=d.csv d.csv"),
    ],
)
def test_no_file_in_a_schemes_name_is_overwritten(name, text, line, capsys):
    Path(name).write_text(text)
    assert "is the input too" in refusal(line, capsys)


@pytest.mark.parametrize(
    ("stream", "line"), [("stdin", "tx - sent --format cf32"), ("stdout", "tx sent -")]
)
def test_a_file_that_the_shell_opened_counts_too(stream, line, capsys, monkeypatch):
    with open("sent", "r+") as file, monkeypatch.context() as patch:
        patch.setattr(sys, stream, file)
        assert "is the input too" in refusal(line, capsys)


@pytest.mark.parametrize(
    ("link", "target", "line"),
    [
        ("r.png", "r.json", f"ber QAM-4:uncoded {BER} -o r.json --plot r.png"),
        ("w.sigmf-data", "w.sigmf-meta", "tx sent w.sigmf-meta"),
        ("s.cf32.bits", "s.cf32", "encode QAM-4:uncoded s.cf32"),
    ],
)
def test_two_outputs_are_never_one_file(link, target, line, capsys):
    os.symlink(target, link)
    assert "would overwrite" in refusal(line, capsys)


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("w.cf32", "tx sent w.cf32"),
        ("w.sigmf-data", "tx sent w.sigmf-meta"),
        ("s.npy.bits", "encode QAM-4:uncoded s.npy"),
        ("r.json", f"ber QAM-4:uncoded {BER} -o r.json"),
    ],
)
def test_a_link_stays_and_its_target_is_written_with_its_mode(name, line):
    Path("elsewhere").mkdir()
    (target := Path("elsewhere/secret")).touch(0o600)
    os.symlink(target, name)
    assert main(line.split()) == 0
    assert Path(name).is_symlink() and target.stat().st_size
    assert stat.S_IMODE(target.stat().st_mode) == 0o600 and os.listdir("elsewhere") == ["secret"]


def test_a_pipe_behind_a_link_is_not_replaced():
    os.mkfifo("pipe")
    os.symlink("pipe", "r.json")
    assert main(f"ber QAM-4:uncoded {BER} -o r.json".split()) == 2 and Path("pipe").is_fifo()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("ending", ["png", "svg"])
def test_a_plot_shows_a_file_name_that_is_not_utf8(ending):
    code, plot = os.fsdecode(b"caf\xe9.alist"), os.fsdecode(b"\xe9." + ending.encode())
    Path(code).write_text(ALIST)
    assert main(f"ber QAM-4:bicm:code={code} {BER} --plot {plot} --json".split()) == 0
    assert np.fromfile(plot, np.uint8).size > 1000


WITH_FULL_DISK = """
import resource, signal, sys
from gnuradio.voronoi.cli import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]), resource.RLIM_INFINITY))
sys.exit(main(sys.argv[2:]))
"""


def assert_fails_cleanly(line, room):
    """A limit on the size of files stands in for a full disk."""
    assert main(line.split()) == 0
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    done = python("-B", "-c", WITH_FULL_DISK, room, *line.split(), status=2)
    assert done.stderr.count("\n") == 1 and "File too large" in done.stderr
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before


@pytest.mark.parametrize(
    ("output", "room"),
    [
        ("w.mat --format mat73", 100),
        ("w.mat --format mat73", 200_000),
        ("w.mat --format tektronix", 200_000),
        ("w.mat", 200_000),
        ("w.npz", 200_000),
        ("w.sigmf", 200_000),
    ],
)
def test_a_waveform_that_cannot_be_written_is_one_line_and_the_old_file_stays(output, room):
    assert_fails_cleanly(f"tx sent {output} --scheme E8-24:hybrid --sample-rate 1M", room)


def test_symbols_that_cannot_be_saved_leave_the_old_results():
    assert main(["tx", "sent", "w.npy", "--scheme", "QAM-4:bicm:1/2short"]) == 0
    line = "analyse w.npy --reference w.npy --symbols 500 --workers 0 --quiet -o r.csv"
    assert_fails_cleanly(f"{line} --save-symbols symbols", 50_000)
