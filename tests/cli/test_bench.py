"""The command's workings. No figure that it measures is checked here."""

import json
import sys

import numpy as np
import pytest

from gnuradio.voronoi.cli import main
from gnuradio.voronoi.flowgraphs.bench import rows
from gnuradio.voronoi.flowgraphs.bench.rows import ROWS, Row, chosen, measured
from helpers.processes import environment, isolated, python


def test_rows_are_picked_by_name_or_first_word():
    assert chosen(["Encoder", "closest", "closest-e8"]) == [
        "encoder",
        "closest-leech",
        "closest-bw16",
        "closest-e8",
    ]
    assert chosen([]) == list(ROWS)
    with pytest.raises(ValueError, match="did you mean closest-leech"):
        chosen(["closest-leach"])


def test_jobs_take_turns_and_the_ratio_is_taken_round_by_round():
    turns = []

    def job(name, times):
        return lambda: lambda seconds: turns.append(name) or times.pop(0)

    ours, theirs = job("ours", [9, 1e-6, 2e-6, 4e-6]), job("theirs", [9, 3e-6, 20e-6, 8e-6])
    result = measured(Row("part", "Mbit/s", ours, "peer", theirs), 3, 0)
    assert turns == ["ours", "theirs"] * 4
    assert np.allclose(
        [result.speed.low, result.speed.median, result.speed.high], [0.375, 0.5, 0.75]
    )
    assert np.allclose([result.peer_speed.median, result.ratio.median], [0.125, 3])


def test_a_missing_peer_is_skipped_and_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "fpylll", None)
    assert main(["bench", "closest-leech", "--rounds", "1"]) == 0
    text = capsys.readouterr().out
    assert "ns a point" in text and "| skipped" in text
    assert "Skipped fpylll: this needs fpylll" in text


@isolated
def test_every_row_runs_and_reports_as_json(monkeypatch, capsys):
    monkeypatch.setattr("gnuradio.voronoi.cli.bench._SECONDS", 0.002)
    monkeypatch.setattr(
        rows, "race", lambda jobs, _, seconds: np.array([[job(seconds)] for job in jobs])
    )
    assert main(["bench", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["vector_bits"] in (128, 256, 512)
    assert list(report["rows"]) == list(ROWS)
    for name, row in report["rows"].items():
        if not row["skipped"]:
            assert np.isfinite(row["speed"]["median"])
            assert bool(row["ratio"]) == bool(ROWS[name].peer)
    assert {name for name in ROWS if report["rows"][name]["skipped"]} <= {
        "closest-leech",
        "threads",
    }


def test_the_vector_width_is_that_of_the_compiled_code():
    script = "from gnuradio.voronoi.flowgraphs.bench.timing import vector_bits as v; print(v())"
    assert python("-c", script, env=environment(NUMBA_CPU_NAME="generic")).stdout == "128\n"
