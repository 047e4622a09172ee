import csv
import importlib
import sys

from gnuradio.voronoi.cli import main
from helpers.processes import ROOT, isolated, python


def test_the_manuals_experiment_ends_in_a_table_and_a_figure(tmp_path):
    python(ROOT / "examples" / "osnr_sweep.py", tmp_path, "QAM-64:bicm:5/6")
    with (tmp_path / "results.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [float(row["osnr_db"]) for row in rows] == [18, 20, 21, 22, 24]
    assert rows[0]["frames_lost"] == rows[0]["frames"] and rows[-1]["frames_lost"] == "0"
    gmis = [float(row["gmi"]) for row in rows]
    assert gmis == sorted(gmis) and gmis[0] < 5 < gmis[-1]
    assert all((tmp_path / name).stat().st_size > 5000 for name in ("figure.pdf", "tx.pdf"))


@isolated
def test_behind_the_narrow_filter_only_precoded_frames_arrive(tmp_path):
    def in_this_process(*words):  # Seven starts would take longer than the work.
        quick = ["--workers", "0", "--symbols", "2000"] if words[0] == "analyse" else []
        assert main([*map(str, words), *quick]) == 0

    sys.path.insert(0, str(ROOT / "examples"))
    example = importlib.import_module("narrow_filter")
    example.gr_voronoi = in_this_process
    example.main(tmp_path, "25")
    with (tmp_path / "results.csv").open() as file:
        lost = {row["reference"]: row["frames_lost"] != "0" for row in csv.DictReader(file)}
    assert lost == {"pas.mat": True, "pre-emphasis.mat": True, "precoded.mat": False}
