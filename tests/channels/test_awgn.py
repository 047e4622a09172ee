import math

import numpy as np
import pytest

from gnuradio import voronoi
from helpers.data import power_db, random_bits


@pytest.mark.parametrize("snr_db", [-3, 17.5, 60])
def test_noise_is_white_circular_and_of_the_stated_power(snr_db):
    noise = voronoi.awgn(np.zeros(4_000_000, complex), snr_db, seed=1)
    assert power_db(noise) == pytest.approx(-snr_db, abs=0.008)
    unit = noise.astype(complex) * 10 ** (snr_db / 20)
    for moment in (unit, unit**2, unit[1:] * unit[:-1].conj()):
        assert abs(moment.mean()) < 0.002


def test_noise_has_gaussian_tails():
    values = voronoi.awgn(np.zeros(10_000_000, complex), 0, seed=2).view(np.float32) * 2**0.5
    expected = len(values) * math.erfc(4.2 / 2**0.5)
    assert np.count_nonzero(np.abs(values) > 4.2) == pytest.approx(expected, abs=4 * expected**0.5)


def test_4_qam_has_the_textbook_error_rate(rng):
    qam, bits = voronoi.constellation("QAM-4"), random_bits(rng, 4_000_000)
    errors = qam.demodulate(voronoi.awgn(qam.modulate(bits), 7, seed=3)) != bits
    assert errors.mean() == pytest.approx(math.erfc((10**0.7 / 2) ** 0.5) / 2, rel=0.015)


def test_only_the_same_seed_repeats_the_noise():
    runs = [voronoi.awgn([0j] * 9, 0, seed=seed).tobytes() for seed in (0, 0, 1, None, None)]
    assert runs[0] == runs[1]
    assert len(set(runs)) == 4
