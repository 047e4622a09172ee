import numpy as np
import pytest

from gnuradio import voronoi

QUICK = {"workers": 0, "frames": 8}


@pytest.mark.parametrize("mode, snrs_db", [("radio-3", [7, 14]), ("radio-7", [20, 27])])
def test_ber_sweeps_the_packets_of_a_mode(mode, snrs_db):
    channel = "radio:frames=fitted:packet_bytes=200:training=512:peaks=off"
    bad, good = voronoi.ber(mode, snrs_db, channel=channel, **QUICK).rows
    assert good["scheme"].removesuffix(":edition=2") == f"{mode}:bytes=216"
    assert (bad["fer"], good["fer"], good["found"]) == (1, 0, 1)
    assert good["measured_snr_db"] == pytest.approx(snrs_db[1], abs=0.7)


def test_a_fitted_scheme_crosses_the_testbed():
    [row] = voronoi.ber("linear-4:bytes=500", 20, channel="testbed:polarisations=1", **QUICK).rows
    assert (row["fer"], row["found"]) == (0, 1)


def test_a_lost_frame_leaves_the_others_in_their_places():
    keys = "modem_frames=8:burst_symbols=150:burst_dbc=15:period_symbols=1500"
    link, scheme = voronoi.link(f"radio:snr_db=25:{keys}"), voronoi.scheme("radio-3:bytes=100")
    rng, link = np.random.default_rng(2), link.ready_for(scheme)
    sent = scheme.encode(link.draw_bits(scheme, rng))
    errors = np.abs(link.carry(sent, scheme, rng).symbols - sent).reshape(8, -1).mean(axis=1)
    lost = np.flatnonzero(np.isnan(errors))
    assert len(lost) and (errors[lost[0] :] < 0.1).any()


@pytest.mark.parametrize(
    "scheme, channel, words",
    [
        ("E8-24:hybrid", "radio:frames=fitted", "name of a mode"),
        ("radio-3", "radio:packet_bytes=100", "give frames=fitted"),
        ("radio-1", "radio:frames=fitted:packet_bytes=5000", "holds 4080 bytes"),
        ("radio-3:bytes=4", "radio", "over 4 bytes"),
        ("radio-3", "testbed:frames=fitted:polarisations=2", "polarisations=1"),
        ("radio-3", "testbed:training=512:polarisations=2", "one polarisation"),
    ],
)
def test_what_cannot_be_sent_is_refused(scheme, channel, words):
    with pytest.raises(ValueError, match=words):
        voronoi.ber(scheme, 20, channel=channel, **QUICK)
