import math

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.metrics.saturation import Distortions

SYMBOLS = voronoi.constellation("QAM-16").typical_symbols(4096)


def heard(saturated_snr_db, backoff_db):
    """The SNR of the symbols that arrive, and how far the next channel is down."""
    keys = {"saturated_snr_db": saturated_snr_db, "backoff_db": backoff_db, "peaks": "fast"}
    delivery = voronoi.link("amplifier", **keys).send(SYMBOLS, seed=1)
    error = np.mean(np.abs(delivery.symbols - SYMBOLS) ** 2)
    return -10 * math.log10(error), delivery.measured["next_channel_db"]


@pytest.mark.parametrize("snr_db", [6, 10, 20])
def test_the_least_power_gives_the_snr_within_the_mask_and_no_other_back_off_does(snr_db):
    power_db, backoff_db = Distortions(SYMBOLS, "fast").least(snr_db)
    found_db, next_channel_db = heard(power_db, backoff_db)
    assert found_db == pytest.approx(snr_db, abs=0.15) and next_channel_db >= 45
    assert all(heard(power_db, backoff_db + db)[0] < found_db for db in (-0.7, 0.7))


def test_no_power_will_do_for_an_snr_past_the_precision_of_the_samples():
    assert Distortions(SYMBOLS, "fast").least(150).saturated_snr_db == math.inf
