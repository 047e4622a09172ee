import csv
import json
import math
import tracemalloc

import numpy as np
import pytest
from scipy import special, stats

from gnuradio import voronoi
from gnuradio.voronoi.papers import STUDIES
from gnuradio.voronoi.simulation.axes import snr_list
from gnuradio.voronoi.simulation.tally import Tally
from helpers.data import gallager_rows, write_alist

HERE = {"workers": 0}


def qpsk_ber(snr_db):
    return math.erfc(math.sqrt(10 ** (snr_db / 10) / 2)) / 2


def tally_of(counts, failed, burst):
    tally = Tally(100_000, burst)
    for count, has_failed in zip(counts.tolist(), failed.tolist()):
        tally.add(count, has_failed)
    return tally


@pytest.mark.parametrize("failure_rate", [0.002, 0.02, 0.2, 0.85])
def test_intervals_cover_the_true_rate_when_errors_come_in_bursts(failure_rate, rng):
    truth, covered = (30 + 3000 * failure_rate) / 100_000, 0
    for _ in range(400):
        failed = rng.random(60) < failure_rate
        counts = rng.poisson(30, 60) + failed * rng.integers(1000, 5001, 60)
        low, high = tally_of(counts, failed, 3000).interval()
        covered += low <= truth <= high
    assert covered >= 0.93 * 400


@pytest.mark.parametrize("errors", [0, 1, 7])
def test_for_scattered_errors_the_interval_is_poissons(errors):
    counts = (np.arange(5000) < errors).astype(int)
    expected = [
        stats.chi2.ppf(0.025, 2 * errors) / 2 if errors else 0,
        stats.chi2.ppf(0.975, 2 * errors + 2) / 2,
    ]
    assert np.array(tally_of(counts, counts < 0, 0).interval()) * 5e8 == pytest.approx(
        expected, rel=0.01
    )


def test_error_rates_match_the_closed_form_and_stop_as_told():
    many, few = voronoi.ber("QAM-4:uncoded", [6, 13], errors=1000, frames=300, **HERE)
    assert (many["stopped_on"], many["frames"], few["stopped_on"], few["frames"]) == (
        "errors",
        10,
        "frames",
        300,
    )
    for row in (many, few):
        assert row["ber_low"] < qpsk_ber(row["snr_db"]) < row["ber_high"]
        assert row["ber"] == row["errors"] / row["bits"]


@pytest.mark.parametrize("ber", [0.3, 1.81e-3])
def test_the_threshold_matches_the_closed_form(ber):
    (row,) = voronoi.threshold("QAM-4:uncoded", ber=ber, **HERE)
    truth = 10 * math.log10(2 * special.erfcinv(2 * ber) ** 2)
    assert row["snr_low_db"] < truth < row["snr_high_db"] < row["snr_low_db"] + 0.085
    assert row["snr_db"] == pytest.approx(truth, abs=0.02)


def test_a_coded_threshold_is_sure_to_two_hundredths_of_a_db_or_says_that_it_is_not():
    (row,) = voronoi.threshold("E8-32:hybrid", **HERE)
    assert row["snr_high_db"] - row["snr_low_db"] < 0.041
    assert row["snr_db"] == pytest.approx(22.97, abs=0.08)
    (rough,) = voronoi.threshold("E8-32:hybrid", frames=12, **HERE)
    assert rough["snr_high_db"] is None
    assert rough["snr_db"] == pytest.approx(22.97, abs=0.08)


def test_the_papers_receiver_needs_the_snr_of_the_reference_model():
    below, above = voronoi.ber(
        "E8-24:hybrid", [17.63 - 0.08, 17.63 + 0.08], receiver="paper", frames=60, **HERE
    )
    assert below["ber"] > 1.81e-3 > above["ber"]


def test_counts_depend_on_the_seed_and_the_matrix_but_not_on_the_path_or_other_points(
    tmp_path, rng
):
    rows = gallager_rows(rng, 96)
    first, second = (f"QAM-4:bicm:code={write_alist(tmp_path / name, rows, 96)}" for name in "ab")

    def errors(name, snrs, seed):
        return voronoi.ber(name, snrs, frames=200, seed=seed, **HERE)[-1]["errors"]

    assert errors(first, [0, 1], 5) == errors(second, 1, 5) != errors(first, 1, 6)


def test_memory_does_not_grow_with_the_frames(tmp_path, rng):
    name, peaks = (
        f"QAM-4:bicm:code={write_alist(tmp_path / 'code', gallager_rows(rng, 96), 96)}",
        [],
    )
    for frames in (10, 1500, 6000):
        tracemalloc.start()
        assert voronoi.ber(name, 9, frames=frames, **HERE)[0]["frames"] == frames
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 100_000


def test_files_hold_the_version_every_parameter_and_the_seed(tmp_path):
    path = tmp_path / 'a $\\b$, "c".txt'
    path.write_text("8 0\n4 4\n")
    name = f"Custom:uncoded:generator={path}"
    results = voronoi.ber(
        name,
        "10:11",
        seed=7,
        llr="maxlog",
        output=tmp_path / "r.json",
        plot=tmp_path / "r.png",
        **HERE,
    )
    results.save(tmp_path / "r.csv")
    stored = json.loads((tmp_path / "r.json").read_text())
    assert (stored["format_version"], stored["command"], stored["rows"]) == (1, "ber", results.rows)
    assert {"seed": 7, "llr": "maxlog", "max_iterations": 50, "error_goal": 100}.items() <= stored[
        "parameters"
    ].items()
    assert results[0]["generator"] == "[8 0;4 4]"
    with (tmp_path / "r.csv").open(newline="") as file:
        lines = list(csv.DictReader(file))
    for line, row in zip(lines, results, strict=True):
        assert {
            key: str(value)
            for key, value in {**stored["parameters"], **row, "format_version": 1}.items()
        }.items() <= line.items()
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    assert len(list(tmp_path.iterdir())) == 4


def test_design_ranks_shaped_multilevel_schemes_first():
    rows = voronoi.design(7.2, tolerance=0.01, frames=6, **HERE).rows
    names = [row["scheme"] for row in rows]
    assert names[0] == "Trellis256-8:hybrid:18/30"
    assert (
        names.index("Leech-96:hybrid:18/30")
        < names.index("E8-32:hybrid:18/30")
        < names.index("QAM-256:hybrid:18/30")
        < names.index("QAM-256:bicm:9/10")
    )
    assert all(
        row["bits_per_symbol"] == pytest.approx(7.2, abs=0.01)
        and row["receive_msymbols_per_second"]
        for row in rows
    )


def test_reproduce_puts_each_published_number_beside_ours(tmp_path):
    rows = voronoi.reproduce(
        ["lattices", "tables", "power-efficiency"], quick=True, folder=tmp_path, **HERE
    ).rows
    plain = [row for row in rows if row["note"] in ("", "by eq. (51)")]
    assert len(plain) > 40
    for row in plain:
        assert row["ours"] == (
            row["published"]
            if isinstance(row["ours"], str)
            else pytest.approx(row["published"], abs=0.012)
        ), row
    assert json.loads((tmp_path / "power-efficiency.json").read_text())["parameters"]["figure"][0][
        "curves"
    ]
    assert (tmp_path / "power-efficiency.png").exists()


@pytest.mark.parametrize("name", ["uncoded", "set-partition", "rates", "indexing", "scaled"])
def test_a_quick_study_finds_a_gain_where_its_paper_does(name, tmp_path):
    assert name in STUDIES
    rows = voronoi.reproduce(name, quick=True, folder=tmp_path).rows
    claims = {
        "a gain": lambda ours: ours > 0,
        "no gain": lambda ours: ours < 0,
        "almost none": lambda ours: ours < 0.1,
    }
    checks = [claims[row["published"]](row["ours"]) for row in rows if row["published"] in claims]
    assert checks and all(checks)
    assert (tmp_path / f"{name}.png").exists()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("16:17:0.25", [16, 16.25, 16.5, 16.75, 17]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("-3:-1, 5", [-3, -2, -1, 5]),
    ],
)
def test_snr_ranges_include_their_ends(text, values):
    assert snr_list(text) == values


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        *(
            (lambda snr=snr: voronoi.ber("QAM-4:uncoded", snr), "FIRST:LAST:STEP")
            for snr in ("18:16", "1:2:0", "x", "0:9:1e-9")
        ),
        (lambda: voronoi.ber([], 5), "at least one"),
        (lambda: voronoi.ber("QAM-4:uncoded", 5, frames=0), "frames"),
        (lambda: voronoi.ber("QAM-4:uncoded", 5, receiver="papers"), "did you mean paper"),
        (lambda: voronoi.ber("QAM-4:uncoded", 5, output="r.txt"), ".json or .csv"),
        (lambda: voronoi.ber("QAM-4:uncoded", 5, plot="absent/r.png"), "folder that exists"),
        (lambda: voronoi.threshold("E8-24:bicm", ber=1e-12), "frames"),
        (lambda: voronoi.threshold("E8-24:bicm", ber=2), "between 0 and 0.4"),
        (lambda: voronoi.design(99), "no scheme is within"),
        (lambda: voronoi.reproduce("lattice"), "did you mean lattices"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_frame_error_threshold_matches_the_closed_form():
    """An uncoded frame behind an outer code is wrong when it has more errors than that corrects."""

    def fer(snr_db):
        return stats.binom.sf(3, 64800, qpsk_ber(snr_db))

    (row,) = results = voronoi.threshold("QAM-4:uncoded:outer=3", fer=0.1, precision_db=0.1, **HERE)
    assert fer(row["snr_low_db"]) > 0.1 > fer(row["snr_high_db"])
    assert fer(row["snr_db"] - 0.06) > 0.1 > fer(row["snr_db"] + 0.06)
    near = min(row["points"], key=lambda point: abs(point["snr_db"] - row["snr_db"]))
    assert near["fer_low"] < fer(near["snr_db"]) < near["fer_high"]
    assert results.parameters["target_fer"] == 0.1
    with pytest.raises(ValueError, match="not both"):
        voronoi.threshold("QAM-4:uncoded", ber=1e-2, fer=0.1)


@pytest.mark.parametrize("goal", [{"ber": 1e-12}, {"fer": 1e-3}])
def test_a_threshold_that_the_frames_cannot_show_gets_no_number(goal):
    with pytest.raises(ValueError, match="5 frames of QAM-4:uncoded cannot show"):
        voronoi.threshold("QAM-4:uncoded", frames=5, **goal, **HERE)


@pytest.mark.parametrize(("frames", "snr_db"), [(2, 0), (20, 0), (3, 30), (40, 12.7)])
def test_the_frame_error_rate_has_the_exact_binomial_interval(frames, snr_db):
    (row,) = voronoi.ber("QAM-4:uncoded", snr_db, frames=frames, errors=10**9, **HERE)
    exact = stats.binomtest(row["frame_errors"], frames).proportion_ci(0.95, "exact")
    assert (row["fer_low"], row["fer_high"]) == pytest.approx(exact)
    assert row["ber_low"] >= row["fer_low"] * frames / row["bits"] * 0.999


@pytest.mark.parametrize("shared", [0, 0.5, 1])
def test_that_interval_covers_the_truth_where_frames_share_their_fate(shared, rng):
    def covers():
        tally = Tally(frame_bits=100, burst=0)
        for _ in range(30):
            draws = np.where(rng.random(4) < shared, rng.random(), rng.random(4))
            tally.add_together([(int(draw < 0.2), False) for draw in draws])
        return tally.fields()["fer_low"] <= 0.2 <= tally.fields()["fer_high"]

    assert sum(covers() for _ in range(400)) >= 370
