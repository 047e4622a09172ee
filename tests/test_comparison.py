"""The manual's comparison is the stored measurements, and those are of today's schemes."""

import json
import shutil

import pytest

from gnuradio import voronoi
from helpers.processes import ROOT, python

STORED = json.loads((ROOT / "benchmarks" / "compare.json").read_text())["schemes"]


def test_the_script_writes_the_page_as_it_stands_and_draws_the_plot(tmp_path):
    page = (ROOT / "docs" / "choosing.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")
    copy = tmp_path / "docs" / "choosing.md"
    copy.parent.mkdir()
    copy.write_text(page.replace("| **5** |", "| stale |"), encoding="utf-8")
    python(str(tmp_path / "benchmarks" / "compare.py"))
    assert "| **5** |" in page and copy.read_text(encoding="utf-8") == page
    assert copy.with_name("required-snr.png").read_bytes().startswith(b"\x89PNG")


def test_the_stored_rates_and_latencies_are_those_of_the_schemes():
    for name, row in STORED.items():
        scheme = voronoi.scheme(name)
        assert (scheme.name, 2 * scheme.symbols) == (name, row["latency_symbols"])
        assert scheme.rate == pytest.approx(row["rate"], abs=1e-4)
