"""Modes: their names never change, and their stored figures are those of their schemes."""

import json
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi import cli
from gnuradio.voronoi.catalogue.modes import TABLE
from gnuradio.voronoi.modem.diagnosis.expectations import expectations
from gnuradio.voronoi.modem.formats.labels import label_of, scheme_of
from gnuradio.voronoi.modem.tx.framer import USUAL_PILOT_SPACING, Framer
from helpers.companion import DEFINITIONS, compile_flowgraph, write_flowgraph
from helpers.flowgraphs import through
from helpers.processes import ROOT, isolated, python

MODES = voronoi.modes()
RATES = [halves / 2 for halves in range(1, 21)]


@pytest.fixture
def benchmark_script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return runpy.run_path(str(ROOT / "benchmarks" / "modes.py"))


def test_no_mode_changes_unnoticed():
    """A line of modes.txt changes only with a line in the changelog."""
    lines = Path(__file__).with_name("modes.txt").read_text().splitlines()
    assert {name: mode.scheme for name, mode in MODES.items()} == dict(map(str.split, lines))
    assert list(MODES) == [f"{p}-{rate:g}" for p in ("radio", "span", "linear") for rate in RATES]


@pytest.mark.parametrize("name", MODES)
def test_a_mode_is_error_free_carries_its_rate_and_fits_a_header(name):
    mode, scheme = MODES[name], voronoi.scheme(name)
    rate = float(name.removeprefix(f"{mode.purpose}-"))
    assert scheme.name == mode.scheme and scheme.has_outer_code
    assert rate <= scheme.rate <= rate + 0.03
    assert scheme.rate == pytest.approx(mode.bits_per_symbol, abs=1e-4)
    assert 0.3 < mode.snr_db - 10 * np.log10(2**scheme.rate - 1) < 2.5
    assert scheme_of(label_of(scheme), []).name == scheme.name
    layout = Framer(name, USUAL_PILOT_SPACING, 1).plan
    assert layout.payload_bits / layout.symbols > 0.95 * rate


@pytest.mark.parametrize("rate", RATES)
def test_the_linear_mode_needs_the_least_snr_of_its_rate(rate):
    radio, span, linear = (MODES[f"{p}-{rate:g}"] for p in ("radio", "span", "linear"))
    assert linear.snr_db < min(radio.snr_db, span.snr_db) + 0.03
    assert radio.peak_db < linear.peak_db + 0.05


def test_no_scheme_of_the_comparison_needs_less_than_the_linear_mode():
    """The comparison is at a frame error rate of 1e-3, so it holds the mode's own scheme too."""
    stored = json.loads((ROOT / "benchmarks" / "compare.json").read_text())["schemes"]
    for rate in range(5, 11):
        rivals = {name: row["snr_db"] for name, row in stored.items() if row["rate"] >= rate}
        assert min(rivals, key=rivals.get) == MODES[f"linear-{rate}"].scheme


@pytest.mark.parametrize("name", ["radio-5.5", "span-7", "linear-3"])
def test_the_stored_snr_lies_on_the_waterfall(name):
    snr_db = MODES[name].snr_db
    below, above = voronoi.ber(name, [snr_db - 0.25, snr_db + 0.05], frames=8, workers=0)
    assert below["frame_errors"] > below["frames"] / 2 and above["frame_errors"] == 0


@pytest.mark.parametrize("name", ["radio-3", "radio-7"])
def test_the_stored_saturated_power_lies_on_the_waterfall(name):
    """The link's limiter is set to full scale, whose power is half that of I and Q both at it."""
    mode = MODES[name]
    backoff_db = mode.backoff_db - 10 * np.log10(2)
    snrs_db = mode.saturated_snr_db - backoff_db + np.array([-0.35, 0.05])
    channel = f"radio:amplifier=limiter:backoff_db={backoff_db}"
    below, above = voronoi.ber(name, snrs_db, channel=channel, frames=4, workers=0)
    assert below["frame_errors"] > below["frames"] / 2 and above["frame_errors"] == 0


def test_a_higher_radio_mode_needs_more_by_every_measure():
    radio = [MODES[f"radio-{rate:g}"] for rate in RATES]
    assert (np.diff([(mode.snr_db, mode.saturated_snr_db) for mode in radio], axis=0) > 0).all()
    assert (np.diff([mode.modem_snr_db for mode in radio if mode.bits_per_symbol >= 1]) > 0).all()


def test_the_stored_peaks_and_back_off_come_again(benchmark_script):
    mode, found = MODES["radio-6"], benchmark_script["waveform_figures"]("radio-6")
    assert benchmark_script["rarely_clipped_backoff_db"]("radio-6") == mode.unreduced_backoff_db
    assert found == pytest.approx({key: getattr(mode, key) for key in found}, abs=0.05)
    assert json.loads(TABLE.read_text())["method"] == benchmark_script["METHOD"]


def test_the_script_writes_the_page_as_it_stands(tmp_path):
    page = (ROOT / "docs" / "modes.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")
    copy = tmp_path / "docs" / "modes.md"
    copy.parent.mkdir()
    copy.write_text(page.replace("| `span-7` |", "| stale |"), encoding="utf-8")
    python(str(tmp_path / "benchmarks" / "modes.py"))
    assert "| `span-7` |" in page and copy.read_text(encoding="utf-8") == page


def test_the_table_loads_without_numpy():
    script = "import sys; from gnuradio import voronoi; voronoi.modes(); print(*sys.modules)"
    assert {"numpy", "numba"}.isdisjoint(python("-c", script).stdout.split())


def test_a_failed_frame_of_a_mode_is_judged_by_the_stored_figures(monkeypatch):
    mode, scheme = MODES["radio-6"], voronoi.scheme("radio-6")
    monkeypatch.setattr(scheme, "encode", None)
    assert expectations(scheme) == (mode.snr_db, mode.kurtosis)


@pytest.mark.parametrize(
    ("name", "advice"),
    [("radio-7.3", "steps of 0.5"), ("span-11", "0.5 to 10"), ("radio-7:outer=4", "radio-R")],
)
def test_a_name_that_is_no_mode_is_refused(name, advice):
    with pytest.raises(ValueError, match=advice):
        voronoi.scheme(name)


def test_list_and_info_give_the_figures(capsys):
    mode = MODES["radio-5.5"]
    cli.main(["info", " Radio-5.50", "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert facts["mode"] == mode.name and facts["scheme"] == mode.scheme
    assert (facts["snr_db"], facts["peak_db"]) == (mode.snr_db, mode.peak_db)
    cli.main(["list"])
    (line,) = [line for line in capsys.readouterr().out.splitlines() if " radio-5.5 " in line]
    assert f"{mode.snr_db:.2f}" in line and line.endswith(mode.scheme)


def backoff_db_of(samples):
    middle = samples[len(samples) // 4 : -len(samples) // 4]
    return -10 * np.log10(np.mean(np.abs(middle) ** 2) / 2)


@pytest.mark.parametrize(
    ("scheme", "options", "expected_db"),
    [
        ("radio-7", {}, MODES["radio-7"].backoff_db),
        ("radio-7", {"backoff_db": 12.0}, 12),
        ("radio-7", {"frames": "fitted"}, MODES["radio-7"].backoff_db),
        (MODES["radio-7"].scheme, {}, MODES["radio-7"].backoff_db),
        ("E8-24:hybrid", {}, 12),
    ],
)
def test_a_mode_has_one_default_back_off_by_any_name_and_in_any_frame(scheme, options, expected_db):
    data = np.random.default_rng(1).bytes(5000)
    samples = voronoi.transmit(data, scheme, **options)
    assert MODES["radio-7"].backoff_db < 9
    assert backoff_db_of(samples) == pytest.approx(expected_db, abs=0.2)
    assert voronoi.receive(samples).data == data


def test_every_transmitter_starts_with_radio_5(tmp_path, capsys):
    cli.main(["tx", "random:frames=1", str(tmp_path / "wave.npy"), "--json"])
    in_grc = {
        each["id"]: each["default"] for each in DEFINITIONS["voronoi_transmitter"]["parameters"]
    }
    assert in_grc["scheme"] == "radio-5" and {
        json.loads(capsys.readouterr().out)["scheme"],
        voronoi.receive(voronoi.transmit(bytes(10_000))).frames[0].scheme,
        voronoi.transmitter().scheme(),
    } == {MODES["radio-5"].scheme}


@pytest.mark.parametrize(
    ("scheme", "frames", "seed"),
    [
        (MODES["linear-10"].scheme, "long", 44),
        ("QAM-16384:pas:20/30:p=2:rate=10.2:outer=2", "long", 10),
        ("QAM-16384:pas:20/30:p=2:rate=10.2:outer=2", "long", 13),
        ("radio-8", "fitted", 1),
        ("span-10", "fitted", 1),
    ],
)
def test_clipping_at_the_default_back_off_loses_no_frame(scheme, frames, seed):
    """The long frames have seeds whose peaks cost a frame at a back-off of 12 dB."""
    data = np.random.default_rng(seed).bytes(300_000)
    assert voronoi.receive(voronoi.transmit(data, scheme, frames=frames)).data == data


@isolated
def test_the_back_off_follows_a_change_of_scheme(rng):
    sender, data = voronoi.transmitter("radio-5", timeout=999), rng.bytes(400_000)
    sender.set_scheme("linear-5")
    samples = through(np.frombuffer(data, np.uint8), [sender], np.complex64)
    assert backoff_db_of(samples) == pytest.approx(MODES["linear-5"].backoff_db, abs=0.1)
    assert voronoi.receive(samples).data == data


@pytest.mark.parametrize("name", ["radio-0.5", "radio-1", "radio-5", "linear-7"])
@isolated
def test_a_menus_snr_holds_at_the_defaults(name, rng):
    menu = DEFINITIONS["voronoi_transmitter"]["parameters"][0]
    label = menu["option_labels"][menu["options"].index(name)]
    snr_db = float(re.search(r"needs (\S+) dB", label)[1])
    data = rng.integers(0, 256, int(20 * 4000 * MODES[name].bits_per_symbol), np.uint8)
    chain = [voronoi.transmitter(name, timeout=999), voronoi.radio_channel(snr_db, seed=2)]
    through(data, [*chain, listener := voronoi.receiver()], np.uint8)
    # In 25 frames, a tenth may well come out as a fifth.
    losses = chain[0].frames // 5 if "9 frames of 10" in label else 1
    assert listener.good_frames >= chain[0].frames - losses >= 19


def test_tx_takes_and_reports_a_modes_back_off(tmp_path, capsys):
    (tmp_path / "in").write_bytes(b"hello")
    wave = tmp_path / "wave.npy"
    cli.main(["tx", str(tmp_path / "in"), str(wave), "--scheme", "radio-7", "--json"])
    assert json.loads(capsys.readouterr().out)["backoff_db"] == MODES["radio-7"].backoff_db
    assert backoff_db_of(np.load(wave)) == pytest.approx(MODES["radio-7"].backoff_db, abs=0.2)


def test_companion_leaves_the_back_off_to_a_mode_unless_told_otherwise(tmp_path):
    settings = [
        {"scheme": "radio-7"},
        {"scheme": "radio-7", "backoff_of_mode": "given"},
        {"scheme": "radio-7", "frames": "fitted"},
        {"scheme": "E8-24:hybrid"},
    ]
    path = tmp_path / "backoffs.grc"
    write_flowgraph(
        path, [("voronoi_transmitter", each | {"backoff_db": "9"}) for each in settings]
    )
    compile_flowgraph(path, tmp_path)
    calls = re.findall(r"voronoi.transmitter\(.*", (tmp_path / "backoffs.py").read_text())[::-1]
    assert ["backoff_db=9" in call for call in calls] == [False, True, False, True]


@pytest.mark.parametrize("fault", ["burst_symbols=100", "amplifier=limiter:backoff_db=4.5"])
def test_radio_7_takes_a_burst_or_clipping_in_every_frame(fault):
    (row,) = voronoi.ber("radio-7", 30.0, channel=f"radio:{fault}", frames=4, workers=0)
    assert row["frame_errors"] == 0
