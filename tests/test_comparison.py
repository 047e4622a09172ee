"""The manual's comparison is the stored measurements, and those are of today's schemes."""

import json
import math
import re
import runpy
import shutil

import candidates
import numpy as np
import pytest
import saturation
import standings
from peaks import AMPLIFIERS
from saturation import BEST, EQUAL_RATE, EQUAL_WIDTH, FAST, USUAL
from senders import Columns, Ofdm

from gnuradio import dtv, voronoi
from gnuradio.voronoi.designs.prediction import NEEDED_MI
from gnuradio.voronoi.simulation.decoding import DecoderOptions
from gnuradio.voronoi.simulation.engine import Simulation
from gnuradio.voronoi.simulation.errors import count_point
from gnuradio.voronoi.simulation.goal import Goal
from helpers.flowgraphs import through
from helpers.processes import ROOT, isolated, python

FILE = json.loads((ROOT / "benchmarks" / "compare.json").read_text())
STORED = FILE["schemes"]
METHOD = FILE["method"]
CELLS = saturation.STORED.load()
SAMPLE = [
    "Trellis256-9:hybrid:2/9-s5850-p630,154/180-s5120-p1360:outer=30",
    "QAM-1024:pas:20/30:p=2:rate=7:outer=4",
    "Leech-96:hybrid:3/5:outer=5x81",
    "QAM-64:bicm:5/6",
]


def test_the_script_writes_the_pages_as_they_stand_and_draws_the_plots(tmp_path):
    for key, entry, rate, _ in saturation.wanted():  # Or the script would measure for minutes.
        assert saturation.is_current(CELLS.get(key), entry, rate), f"run compare.py for {key}"
    pages = {
        name: (ROOT / name).read_text(encoding="utf-8")
        for name in ("README.md", "docs/choosing.md")
    }
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")
    (tmp_path / "docs").mkdir()
    for name, page in pages.items():
        assert "| Bits per symbol |" in page
        stale = page.replace("| Bits per symbol |", "| stale |")
        (tmp_path / name).write_text(stale, encoding="utf-8")
    python(str(tmp_path / "benchmarks" / "compare.py"))
    assert {name: (tmp_path / name).read_text(encoding="utf-8") for name in pages} == pages
    for plot in ("required-snr.png", "saturated-power.png"):
        assert (tmp_path / "docs" / plot).read_bytes().startswith(b"\x89PNG")


def test_the_stored_rates_and_latencies_are_those_of_the_schemes():
    for name, row in STORED.items():
        scheme = voronoi.scheme(name)
        assert (scheme.name, 2 * scheme.symbols) == (name, row["latency_symbols"])
        assert scheme.rate == pytest.approx(row["rate"], abs=1e-4)


@pytest.mark.parametrize("name", SAMPLE)
def test_stored_frame_errors_come_again_from_the_stored_method(name):
    """Those of the points on the waterfall that took few frames."""
    points = re.findall(r"([\d.]+) dB: (\d+) of (\d+)", STORED[name]["frame_errors"])
    quick = sorted(
        (int(frames), int(wrong), float(db)) for db, wrong, frames in points if int(wrong)
    )
    options = DecoderOptions.named(METHOD["receiver"])
    goal = Goal(METHOD["fer"], "frame")
    with Simulation(METHOD["seed"], workers=0) as run:
        for frames, wrong, snr_db in quick[:2]:
            link = voronoi.link("awgn", snr_db=snr_db)
            count = count_point(run, voronoi.scheme(name), link, options, frames, goal=goal)
            assert count.tally.frame_errors == wrong
    assert len(quick) >= 2


@pytest.mark.parametrize("name", SAMPLE[:2])
def test_stored_reach_and_peaks_come_again(name):
    measure = runpy.run_path(str(ROOT / "benchmarks" / "compare.py"))["waveform_figures"]
    found = measure(name, STORED[name]["snr_db"])
    assert found == pytest.approx({key: STORED[name][key] for key in found}, rel=2e-3)


@pytest.mark.parametrize("code", ["3/5", "154/180"])
def test_the_mi_that_a_code_needs_comes_again(code):
    measure = runpy.run_path(str(ROOT / "benchmarks" / "code_thresholds.py"))["needed_mi"]
    assert measure(code) == pytest.approx(NEEDED_MI[code], abs=0.002)


@pytest.mark.parametrize(
    ("contest", "label", "rate"),
    [
        (EQUAL_RATE, FAST, 3),
        (EQUAL_RATE, USUAL, 7),
        (EQUAL_RATE, "QAM", 7),
        (EQUAL_WIDTH, FAST, 7),
    ],
)
def test_the_simulation_engine_loses_frames_just_below_a_stored_power_and_none_above(
    contest, label, rate
):
    cell, power = CELLS[contest.key(label, rate)], contest.entries[label].power
    power_db, *_, backoff_db = cell["need"]
    keys = {"backoff_db": backoff_db, "roll_off": cell["roll_off"], **AMPLIFIERS[power][0]}
    below, above = voronoi.ber(
        cell["scheme"],
        channel=voronoi.link("amplifier", **keys),
        sweep=f"saturated_snr_db={power_db - 0.25}:{power_db + 0.06}:0.3",
        frames=4,
        workers=0,
    )
    assert below["frame_errors"] > below["frames"] / 2 and above["frame_errors"] == 0


def test_the_cells_of_a_row_carry_the_same_bits_per_second_over_the_same_noise_density():
    for key, _, rate, _ in saturation.wanted():
        if cell := CELLS[key]:
            baud = 1.2 / (1 + cell["roll_off"])  # In a channel 1.2 wide.
            assert cell["rate"] * baud == pytest.approx(rate, abs=0.07), key
            missing_db = 10 * math.log10((2 ** (rate / baud) - 1) / (2 ** cell["rate"] - 1))
            power_db = cell["need"][0] + 10 * math.log10(baud) + missing_db
            assert cell["power_db"] == pytest.approx(power_db, abs=0.005), key


def test_the_radio_modes_tie_the_best_rival_up_to_3_bits_and_then_lead_by_ever_more():
    leads = [
        standings.lead_db(CELLS, EQUAL_RATE, BEST, EQUAL_RATE.rivals, rate)
        for rate in EQUAL_RATE.rates
    ]
    assert leads[:3] == pytest.approx([0, 0, 0], abs=0.05)
    assert 0 < leads[3] < 0.15 and leads[3:] == sorted(leads[3:])


@pytest.mark.parametrize("page", ["README.md", "docs/choosing.md"])
def test_a_page_says_what_a_narrow_roll_off_was_measured_to_buy(page):
    text = " ".join((ROOT / page).read_text(encoding="utf-8").split())
    assert f"{standings.narrowing_db(CELLS, FAST, 7):.1f} dB at 7 bits" in text


def test_ofdm_has_a_gaussian_signals_kurtosis_and_decodes(rng):
    sender = Ofdm(voronoi.scheme("QAM-16:bicm:3/4"))
    bits = rng.integers(0, 2, sender.info_bits, np.uint8)
    samples = sender.encode(bits)
    assert np.mean(np.abs(samples) ** 4) == pytest.approx(2, abs=0.15)
    assert np.array_equal(sender.decode(voronoi.awgn(samples, 10.5, seed=1), 10.5), bits)


@isolated
def test_apsk_has_the_bit_interleavers_of_gr_dtv():
    layouts = ("8PSK", "8_8APSK", "16APSK", "32APSK", "8_16_20_20APSK")
    bits = np.random.default_rng(1).integers(0, 2, 64800, np.uint8)
    for (name, order), layout in zip(candidates.DVB_ORDERS.items(), layouts, strict=True):
        code = getattr(dtv, "C" + name.rpartition(":")[2].replace("/", "_"))
        block = dtv.dvbs2_interleaver_bb(dtv.FECFRAME_NORMAL, code, getattr(dtv, f"MOD_{layout}"))
        theirs = np.unpackbits(through(bits, [block], np.uint8)[:, None], axis=1)[:, -len(order) :]
        assert np.array_equal(bits[Columns(voronoi.scheme(name), order).places], theirs.ravel())
