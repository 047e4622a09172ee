"""Crest reduction and rails on the link `amplifier`."""

import numpy as np
import pytest

from gnuradio import voronoi

QAM = voronoi.scheme("QAM-64:bicm:3/4").typical_symbols(2**14)


def heard(**keys):
    return voronoi.link("amplifier", saturated_snr_db=150, **keys).send(QAM, seed=0)


def test_reduction_meets_the_mask_where_a_limiter_alone_does_not():
    plain, fast, best = (heard(backoff_db=3.5, peaks=peaks) for peaks in ("off", "fast", "best"))
    assert plain.measured["next_channel_db"] < 39
    assert min(each.measured["next_channel_db"] for each in (fast, best)) > 45
    assert best.noise_power < 0.9 * fast.noise_power


def test_a_converter_adds_the_noise_of_its_steps():
    """A twelfth of a step squared on each rail, of which half lies outside the symbols' band."""
    step = 2 * np.sqrt(10 / 2) / 2**5
    found = heard(backoff_db=10, limit="rails", dac_bits=5).noise_power
    assert found == pytest.approx(step**2 / 12, rel=0.05)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"dac_bits": 6}, "limit=rails"), ({"limit": "rails", "smoothness": 2}, "no smoothness")],
)
def test_keys_that_do_not_go_together_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        voronoi.link("amplifier", **keys)
