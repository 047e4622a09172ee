import math

import numpy as np
import pytest
from scipy import stats

from gnuradio import voronoi
from gnuradio.voronoi.codes import standard_names
from gnuradio.voronoi.designs import prediction
from gnuradio.voronoi.designs.purposes import radio_saturation
from gnuradio.voronoi.designs.ranking import candidates, label_sizes, predicted_schemes

HERE = {"workers": 0}


def test_every_long_code_has_a_threshold_a_little_above_its_rate():
    assert sorted(prediction.NEEDED_MI) == sorted(standard_names(64800))
    for name, mi in prediction.NEEDED_MI.items():
        assert 0.015 < mi - voronoi.ldpc_code(name).k / 64800 < 0.06


@pytest.mark.parametrize("rate", np.random.default_rng(1).uniform(3, 11, 12).round(3).tolist())
def test_any_rate_is_met(rate):
    sizes = label_sizes("E8")
    for tolerance in (0.05, 0.001):
        links = list(candidates(rate, tolerance, sizes))
        assert links and all(abs(link.rate - rate) <= tolerance + 1e-9 for link in links)
    found = [voronoi.scheme(name) for _, name in predicted_schemes(sizes, None, rate, 0.05, 1e-3)]
    assert found and all(rate <= link.rate <= rate + 0.05 for link in found)
    assert max(link.symbols for link in found) <= 32400


@pytest.mark.parametrize(("labeling", "widths"), [("1,2", (1, 1)), ("2", (2,))])
def test_the_predicted_mi_is_the_measured_one(labeling, widths):
    codes = ",".join(["1/2"] * len(widths))
    (row,) = voronoi.rates(f"E8-48:hybrid:{codes}:p={labeling}", 32.5, symbols=8000, **HERE)
    deviation = prediction.grid_deviation(voronoi.constellation("E8-48"), 32.5)
    for level, width in enumerate(widths):
        expected = 2 * width * prediction.level_mi(deviation / 2**level, width)
        assert row["levels"][level] == pytest.approx(expected, abs=4 * row["levels_error"][level])


@pytest.mark.parametrize(("name", "snr_db"), [("Leech-72", 17.6), ("Trellis8-7", 19.8)])
def test_the_predicted_bursts_add_up_to_the_measured_floor(name, snr_db):
    link = voronoi.scheme(f"{name}:hybrid:18/30")
    sizes = prediction.burst_sizes(link.constellation, "hybrid", 1)
    deviation = prediction.grid_deviation(link.constellation, snr_db)
    expected = 64800 * math.erfc(1 / deviation / 2**0.5) * (sizes @ np.arange(len(sizes)))
    (row,) = voronoi.ber(link, snr_db, frames=40, errors=10**9, **HERE)
    assert row["errors"] / row["frames"] == pytest.approx(expected, rel=0.2)


def test_the_outer_code_is_sized_by_the_poisson_tail():
    most = int(stats.poisson.isf(1e-4, 9))
    assert prediction.outer_strength(10**5, 9, np.array([0, 1]), 1e-4) == (str(most), 17 * most)
    assert prediction.outer_strength(10**5, 9, np.array([0, 0, 1]), 1e-4)[0] == str(2 * most)
    assert prediction.outer_strength(10**5, 900, np.array([0, 1]), 1e-4) is None


def test_the_recommended_scheme_needs_what_was_predicted_and_is_within_a_decibel_of_the_limit():
    options = {"family": "Trellis16", "p": "1,2", "verify": 1, "fer": 0.05, "frames": 60}
    (row,) = voronoi.design(10.4, error_free=True, **options, **HERE)
    link = voronoi.scheme(row["scheme"])
    assert 10.4 <= link.rate <= 10.45 and link.rate / link.inner.rate > 0.999
    assert row["snr_db"] == pytest.approx(row["predicted_snr_db"], abs=0.08)
    assert row["gap_to_shannon_db"] < 0.9


def test_at_a_low_rate_pas_and_bicm_beat_the_hybrid_schemes():
    options = {"family": "QAM", "verify": 2, "fer": 0.05, "frames": 30}
    pas, bicm = rows = voronoi.design(2, error_free=True, **options, **HERE)
    assert ":pas:" in pas["scheme"] and ":bicm:" in bicm["scheme"]
    assert pas["snr_db"] < 5.5 < bicm["snr_db"] < 6
    for row in rows:
        assert 2 <= row["bits_per_symbol"] <= 2.05 and "outer=" in row["scheme"]
        assert row["snr_db"] == pytest.approx(row["predicted_snr_db"], abs=0.15)


@pytest.mark.parametrize("rate", [0.7, 3.3, 11.9])
def test_bicm_and_pas_are_candidates_at_every_rate(rate):
    names = [name for _, name in predicted_schemes(label_sizes("QAM"), None, rate, 0.05, 1e-3)]
    assert {"bicm", "pas"} <= {name.split(":")[1] for name in names}
    assert all(rate <= voronoi.scheme(name).rate <= rate + 0.05 for name in names)


@pytest.mark.parametrize(
    ("rate", "options", "advice"),
    [
        (7, {"family": "Lech"}, "did you mean Leech"),
        (7, {"purpose": "fiber"}, "unknown purpose"),
        (7, {"p": "2"}, "error-free search"),
        (7, {"error_free": True, "p": "9"}, "unknown chain"),
        (7, {"error_free": True, "verify": 0}, "verify must be"),
        (7, {"error_free": True, "ber": 1e-9}, "frame error rate"),
        *((rate, {"error_free": True}, "no scheme") for rate in (-0.5, 40, math.nan)),
    ],
)
def test_a_bad_request_is_refused(rate, options, advice):
    with pytest.raises(ValueError, match=advice):
        voronoi.design(rate, **options, **HERE)


@pytest.mark.parametrize("mode", ["span-3", "span-7"])
def test_the_search_for_a_purpose_finds_the_modes_kind_of_scheme(mode):
    purpose, rate = mode.split("-")
    sizes = label_sizes("QAM") | label_sizes("Trellis256")
    _, name = predicted_schemes(sizes, "2", float(rate), 0.03, 1e-3, purpose)[0]
    found, stored = voronoi.scheme(name).recipe, voronoi.scheme(mode).recipe
    for part in ("constellation", "kind", "labeling", "settings", "outer"):
        assert getattr(found, part) == getattr(stored, part)


@pytest.mark.parametrize(("mode", "chain"), [("radio-4", "1,2"), ("radio-4.5", "2")])
def test_the_search_for_a_radio_interleaves_parity_bits_where_its_mode_does(mode, chain):
    rate = float(mode.removeprefix("radio-"))
    _, name = predicted_schemes({"Trellis256-6": 6}, chain, rate, 0.03, 1e-3, "radio")[0]
    assert voronoi.scheme(name).name == voronoi.scheme(mode).name


def test_a_design_for_a_radio_is_measured_behind_the_amplifier():
    options = {"family": "Trellis256", "p": "2", "verify": 1, "fer": 0.1, "frames": 12}
    (row,) = voronoi.design(5.25, purpose="radio", **options, **HERE)
    assert "outer=rs" in row["scheme"] and row["scheme"].endswith("cost=peak")
    predicted = radio_saturation(voronoi.scheme(row["scheme"]), row["snr_db"])
    assert row["backoff_db"] == predicted.backoff_db < 3.6  # A limiter alone takes 3.8 dB.
    assert row["saturated_snr_db"] == pytest.approx(predicted.saturated_snr_db, abs=0.15)


@pytest.mark.parametrize(("purpose", "best"), [("radio", "PSK-8:"), ("linear", "QAM-16:bicm")])
def test_at_2_bits_psk_suits_an_amplifier_and_qam_a_linear_channel(purpose, best):
    _, name = predicted_schemes({"QAM-16": 4, "PSK-8": 3}, None, 2, 0.03, 1e-3, purpose)[0]
    assert name.startswith(best)


def test_the_search_tries_each_set_of_apsk_points_once():
    sizes = label_sizes("APSK")
    assert set(sizes.values()) == {3, 4, 5, 6, 7, 8} and "PSK-8" in sizes
    samples = {voronoi.constellation(name).typical_symbols(64).tobytes() for name in sizes}
    assert len(samples) == len(sizes)
