import math

import numpy as np
import pytest
from scipy import stats

from gnuradio import voronoi
from gnuradio.voronoi.analysis import prediction
from gnuradio.voronoi.analysis.design import candidates, label_sizes
from gnuradio.voronoi.analysis.error_free import CHAINS, predicted_schemes
from gnuradio.voronoi.analysis.error_rate import bit_error_rate
from gnuradio.voronoi.codes import standard_names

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
    found = [voronoi.scheme(name) for _, name in predicted_schemes(sizes, CHAINS, rate, 0.05, 1e-3)]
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
    assert bit_error_rate(link, snr_db, 40) * link.info_bits == pytest.approx(expected, rel=0.2)


def test_the_outer_code_is_sized_by_the_poisson_tail():
    most = int(stats.poisson.isf(1e-4, 9))
    assert prediction.outer_strength(10**5, 9, np.array([0, 1]), 1e-4) == (str(most), 17 * most)
    assert prediction.outer_strength(10**5, 9, np.array([0, 0, 1]), 1e-4)[0] == str(2 * most)
    assert prediction.outer_strength(10**5, 900, np.array([0, 1]), 1e-4) is None


def test_the_recommended_scheme_needs_what_was_predicted_and_is_within_a_decibel_of_the_limit():
    options = {"family": "Trellis16", "p": "1,2", "verify": 1, "fer": 0.05, "frames": 60}
    (row,) = voronoi.design(10.4, error_free=True, **options, **HERE)
    link = voronoi.scheme(row["scheme"])
    assert 10.4 <= link.rate <= 10.45 and link.rate / link._inner.rate > 0.999
    assert row["snr_db"] == pytest.approx(row["predicted_snr_db"], abs=0.08)
    assert row["gap_to_shannon_db"] < 0.9


@pytest.mark.parametrize(
    ("rate", "options", "advice"),
    [
        (7, {"family": "Lech"}, "did you mean Leech"),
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
