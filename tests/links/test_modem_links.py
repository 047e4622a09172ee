import json
import pickle

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi import cli
from gnuradio.voronoi.links.names import link

SCHEME = "QAM-16:bicm:1/2short"


def delivered(channel, scheme=SCHEME, seed=1):
    """One block's symbols, and what the link makes of them."""
    scheme, generator = voronoi.scheme(scheme), np.random.default_rng(seed)
    ready = link(channel).ready_for(scheme)
    sent = scheme.encode(ready.draw_bits(scheme, generator))
    return sent, ready.carry(sent, scheme, generator)


@pytest.mark.parametrize(
    ("channel", "snr_db"),
    [
        ("radio:snr_db=18", 18),
        ("radio:snr_db=18:samples_per_symbol=3.3:roll_off=0.35:pilot_spacing=16:gain_db=-40", 18),
        ("testbed:snr_db=18", 18),
        ("testbed:osnr_db=22:dispersion_ps_nm=8000:driver_ghz=40:drive_vpi=0.3", 22 - 4.08),
        ("testbed:osnr_db=19:polarisations=1", 19 - 1.07),
    ],
)
def test_on_a_benign_channel_the_symbols_come_back_at_the_snr(channel, snr_db):
    sent, delivery = delivered(f"{channel}:modem_frames=2")
    measured = -10 * np.log10(np.mean(abs(delivery.symbols - sent) ** 2))
    assert snr_db - 0.3 < measured < snr_db + 0.1
    assert delivery.measured == pytest.approx({"found": 1, "measured_snr_db": measured})
    assert -10 * np.log10(np.mean(delivery.noise_power)) == pytest.approx(measured, abs=0.3)


def test_a_link_backs_off_as_the_transmitter_does():
    keys = "radio:snr_db=60:dac_bits=6:modem_frames=1:peaks=off"
    links = [keys, f"{keys}:tx_backoff_db=8", f"{keys}:tx_backoff_db=12"]
    snrs = [delivered(each, "radio-4")[1].measured["measured_snr_db"] for each in links]
    assert snrs[0] == snrs[1] == pytest.approx(snrs[2] + 4, abs=0.3)


def test_a_frame_that_is_not_found_is_lost_and_the_others_keep_their_places():
    keys = "burst_symbols=15000:burst_dbc=30:period_symbols=45000:modem_frames=8"
    sent, delivery = delivered(f"radio:snr_db=20:{keys}")
    errors = np.mean(abs(delivery.symbols - sent).reshape(8, -1) ** 2, axis=1)
    is_lost = np.isnan(errors)
    assert 0 < is_lost.mean() == 1 - delivery.measured["found"]
    assert np.isinf(delivery.noise_power.reshape(8, -1)[is_lost]).all()
    assert np.nanmedian(errors) == pytest.approx(0.01, rel=0.1)


def test_noise_alone_delivers_nothing():
    _, delivery = delivered("radio:snr_db=-30:modem_frames=1")
    assert np.isnan(delivery.symbols).all() and delivery.measured == {"found": 0}


def test_a_burst_comes_once_in_each_frame():
    sent, delivery = delivered("radio:snr_db=40:burst_symbols=100:burst_dbc=-10")
    spoilt = np.sum(abs(delivery.symbols - sent).reshape(4, -1) ** 2 > 0.01, axis=1)
    # One that falls on a frame's head spoils none of its payload.
    assert np.sort(spoilt)[1:] == pytest.approx([100 * np.exp(-0.1)] * 3, abs=15)


def test_the_seed_fixes_the_block():
    runs = [delivered("radio:snr_db=20:modem_frames=1", seed=seed)[1] for seed in (1, 1, 2)]
    assert np.array_equal(runs[0].symbols, runs[1].symbols)
    assert runs[0].measured != runs[2].measured


@pytest.mark.parametrize(
    "name",
    [
        "radio",
        "radio:doppler_hz=5:amplifier=rapp:backoff_db=6",
        "radio:echo_db=-10,-20:echo_symbols=8,30.5:roll_off=0.1",
        "testbed:y_delay_ps=5000:osnr_db=26:scope_bits=8",
    ],
)
def test_a_link_survives_as_its_name_and_as_a_pickle(name):
    found = link(name)
    assert link(found.name) == found == pickle.loads(pickle.dumps(found))
    assert sorted(found.name.split(":")) == sorted(name.split(":"))


def test_the_columns_give_the_saturated_power_and_the_osnr():
    radio = link("radio:amplifier=limiter", backoff_db=5.5, snr_db=21)
    assert radio.columns(None) == {"snr_db": 21, "saturated_snr_db": 26.5}
    assert link("testbed:snr_db=20").columns(None)["osnr_db"] == pytest.approx(24.08, abs=0.01)


@pytest.mark.parametrize(
    ("channel", "message"),
    [
        ("radio", "give the SNR"),
        ("radio:snr_db=9:dopler_hz=5", "did you mean doppler_hz"),
        ("radio:snr_db=9:backoff_db=5", "does nothing without amplifier"),
        ("radio:snr_db=9:pilot_spacing=50", "the pilot spacing must be"),
        ("radio:snr_db=9:samples_per_symbol=1.1", "above 1 \\+ roll-off"),
        ("radio:snr_db=9:samples_per_symbol=200:modem_frames=200", "lower modem_frames"),
        ("testbed:snr_db=9:osnr_db=20", "give one of them"),
    ],
)
def test_a_bad_link_is_refused_before_anything_is_sent(channel, message):
    with pytest.raises(ValueError, match=message):
        link(channel).ready_for(voronoi.scheme(SCHEME))


def test_symbols_of_no_scheme_are_refused():
    with pytest.raises(ValueError, match="radio_channel"):
        link("radio:snr_db=9").send(np.ones(4096, complex))


def test_frames_lost_against_back_off_is_one_command_on_dask_with_a_plot(tmp_path):
    command = "ber QAM-256:bicm:8/9short --channel radio:amplifier=limiter:modem_frames=1 --snr 30"
    command += " --sweep backoff_db=0,9 --frames 8 --workers 1 --quiet"
    plot, output = tmp_path / "lost.png", tmp_path / "lost.json"
    assert not cli.main([*command.split(), "--plot", str(plot), "-o", str(output)])
    rows = json.loads(output.read_text())["rows"]
    assert [(row["saturated_snr_db"], row["fer"]) for row in rows] == [(30, 1), (39, 0)]
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_frame_that_is_not_found_counts_as_a_frame_error():
    channel = "testbed:modem_frames=1"
    rows = voronoi.ber(SCHEME, channel=channel, sweep="osnr_db=-20,16", frames=4, workers=0)
    assert [(row["found"], row["fer"]) for row in rows] == [(0, 1), (1, 0)]
