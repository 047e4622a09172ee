import json

import numpy as np
import pytest
import scipy.signal

from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi import cli
from gnuradio.voronoi.channels import testbed
from gnuradio.voronoi.channels.radio import Radio
from gnuradio.voronoi.lab.sent import Hints, read_sent

SCHEME = "QAM-64:bicm:2/3short"
OPTICAL = {"polarisations": 2, "sample_rate": 92e9, "symbol_rate": 32e9}
RATES = {"reference_rate": 92e9, "sample_rate": 80e9, "symbol_rate": 32e9}
AMPLIFIER = Radio(amplifier="rapp", backoff_db=7)


def through(radio, samples, snr_db=35):
    return radio.channel(snr_db, 1).carry(np.atleast_2d(samples))


def snr_db(capture):
    return voronoi.receive(capture).frames[0].snr_db


@pytest.fixture(scope="module")
def wave():
    return voronoi.transmit("random:frames=2", SCHEME)


@pytest.fixture(scope="module")
def amplifier(wave):
    return voronoi.calibrate(through(AMPLIFIER, wave), wave)


def test_a_drivers_response_and_a_modulators_sine_are_found_behind_a_fiber():
    sent = voronoi.transmit("random:frames=2", SCHEME, **OPTICAL)
    link = testbed.Testbed(driver_ghz=14, drive_vpi=1.0, dispersion_ps_nm=500, y_delay_ps=8)
    found = voronoi.calibrate(
        link.channel(35, 1, probe=sent).carry(sent), sent, dispersion=490, **RATES
    )
    bessel = scipy.signal.bessel(4, 14, analog=True, norm="mag")
    response = scipy.signal.freqs(*bessel, 92 * np.array(found["frequencies"]))[1]
    assert found["curve"] == "modulator"
    assert found["xy_skew_symbols"] == pytest.approx(8e-12 * 32e9, abs=0.01)
    for side in found["transmitter"]:
        for part in "iq":
            assert side[part]["gain_db"] == pytest.approx(20 * np.log10(abs(response)), abs=0.3)
        drives, outputs = (np.array(side["curve"][key]) for key in ("input", "output"))
        sine = np.sin(np.pi / 2 * drives) / (np.pi / 2)
        assert np.abs(outputs - sine)[drives < found["largest_drive"]].max() < 0.005


def test_each_mixers_imbalance_is_told_from_the_others_and_the_transmitters_is_undone(wave):
    radio = Radio(
        tx_iq_gain_db=0.5,
        tx_iq_phase_deg=2,
        tx_skew_ns=50,
        rx_iq_gain_db=-1,
        rx_iq_phase_deg=-4,
        rx_skew_ns=-30,
        offset_hz=2000,
    )
    found = voronoi.calibrate(through(radio, wave), wave)
    corrected = voronoi.transmit("random:seed=2:frames=2", SCHEME, calibration=found)
    left = voronoi.calibrate(
        through(radio, corrected), voronoi.transmit("random:seed=2:frames=2", SCHEME)
    )
    for (mixer,), (gain, phase, skew) in (
        (found["transmitter"], (0.5, 2, 0.05)),
        (found["receiver"], (-1, -4, -0.03)),
        (left["transmitter"], (0, 0, 0)),
    ):
        assert mixer["iq_gain_db"] == pytest.approx(gain, abs=0.05)
        assert mixer["iq_phase_deg"] == pytest.approx(phase, abs=0.2)
        assert mixer["iq_skew_symbols"] == pytest.approx(skew, abs=0.002)
    assert found["curve"] is None and not found["warnings"]


def test_with_a_carrier_that_stands_still_it_says_what_it_cannot_tell(wave):
    found = voronoi.calibrate(through(Radio(offset_hz=0), wave), wave)
    assert found["receiver"] is None and "hardly turns" in found["warnings"][0]


def test_rapps_curve_is_found_and_predistortion_takes_its_distortion_away(wave, amplifier):
    curve = amplifier["transmitter"][0]["curve"]
    drives = np.array(curve["input"])
    rapp = drives / (1 + (drives**2 / (2 * 10 ** (-5 / 10))) ** 2) ** 0.25
    assert amplifier["curve"] == "amplifier"
    assert np.abs(curve["output"] - rapp)[drives < amplifier["largest_drive"]].max() < 0.005
    plain, corrected = (
        snr_db(through(AMPLIFIER, voronoi.transmit(b"x", SCHEME, backoff_db=13, **more), 45))
        for more in ({}, {"calibration": amplifier})
    )
    assert corrected > plain + 5


def test_an_amplifiers_added_phase_is_found_and_undone(wave):
    def amplified(samples):
        return voronoi.awgn(samples * np.exp(0.3j * abs(samples) ** 2), 60, seed=1)

    found = voronoi.calibrate(amplified(wave), wave)
    assert (
        snr_db(amplified(voronoi.transmit(b"x", SCHEME, calibration=found)))
        > snr_db(amplified(wave)) + 10
    )


def test_a_calibrated_loop_is_seamless_and_within_full_scale(amplifier):
    """A turned loop would be another one if its ends did not meet: the spectrum would show it."""
    plain, loop = (
        voronoi.transmit(b"x", SCHEME, loop=True, backoff_db=20, **more)
        for more in ({}, {"calibration": amplifier})
    )
    lag = np.abs(np.fft.ifft(np.fft.fft(loop) * np.fft.fft(plain).conj())).argmax()
    assert np.abs(loop - np.roll(plain, lag)).max() < 0.1 * plain.std()
    loud = voronoi.transmit(b"x", SCHEME, backoff_db=6, calibration=amplifier)
    assert np.abs(loud.view(np.float32)).max() == 127 / 128


@pytest.mark.parametrize("name", ["a.ci16", "a.wav", "a.mat"])
def test_the_commands_go_round_twice_and_a_predistorted_file_is_a_reference(tmp_path, name):
    wave, scope, file = (str(tmp_path / each) for each in (name, "scope.npy", "calibration.json"))
    bits = ["--sample-rate", "2M"] if name == "a.wav" else ["--bits", "12"]
    curves, more = [], []
    for _ in range(2):
        assert cli.main(["tx", "random:frames=2", wave, "--scheme", SCHEME, *bits, *more]) == 0
        sent, samples = read_sent(wave, Hints(None, None, None, None, None))
        np.save(scope, through(AMPLIFIER, samples))
        assert cli.main(["calibrate", scope, "--reference", wave, "-o", file]) == 0
        curves.append(
            json.loads((tmp_path / "calibration.json").read_text())["transmitter"][0]["curve"]
        )
        more = ["--calibration", file]
    assert len(sent.frames) == 2 and curves[1]["output"][:28] == pytest.approx(
        curves[0]["output"][:28], abs=0.01
    )


def test_the_block_sends_what_the_function_does(amplifier, tmp_path):
    (path := tmp_path / "calibration.json").write_text(json.dumps(amplifier))
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    sender = voronoi.transmitter(SCHEME, calibration=str(path), timeout=10)
    graph.connect(blocks.vector_source_b(list(b"data")), sender, sink)
    graph.run()
    assert np.allclose(sink.data(), voronoi.transmit(b"data", SCHEME, calibration=path), atol=1e-6)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 3}, "later version"),
        ({"frequencies": [0, 0.1]}, "wrong length"),
        ({"sample_rate": 10**400}, "not what calibrate writes"),
        ({"sample_rate": 1e-320}, "rates must be numbers of Hz"),
        ({"symbol_rate": "fast"}, "not what calibrate writes"),
        ({"curve": "valve"}, "no curve"),
        ({"transmitter": [{}]}, "lacks 'i'"),
    ],
)
def test_a_broken_calibration_is_refused(amplifier, change, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.transmit(b"x", SCHEME, calibration=amplifier | change)
    with pytest.raises(ValueError, match="of 1 polarisations"):
        voronoi.transmit(b"x", SCHEME, calibration=amplifier, polarisations=2)


@pytest.fixture(scope="module")
def driver():
    """Measured at 64 GS/s and 32 GBd."""
    rates = {"sample_rate": 64e9, "symbol_rate": 32e9}
    sent = voronoi.transmit("random:frames=2", SCHEME, **rates)
    link = testbed.Testbed(polarisations=1, dac_gs_s=64, scope_gs_s=64, driver_ghz=12)
    return voronoi.calibrate(
        link.channel(40, 1).carry(sent[None]), sent, reference_rate=64e9, **rates
    )


def test_the_block_moves_a_calibration_to_its_own_sample_rate(driver):
    options = {"calibration": driver, "samples_per_symbol": 4}
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    sender = voronoi.transmitter(SCHEME, sample_rate=128e9, timeout=999, **options)
    graph.connect(blocks.vector_source_b(list(b"data")), sender, sink)
    graph.run()
    link = testbed.Testbed(polarisations=1, dac_gs_s=128, scope_gs_s=128, driver_ghz=12)
    light = link.channel(None, 1).carry(np.array([sink.data()], "F"))[0]
    frequencies, powers = scipy.signal.welch(
        light, 128, nperseg=32, detrend=False, return_onesided=False
    )
    assert np.ptp(10 * np.log10(powers[abs(frequencies) < 9])) < 0.7
    for make in (voronoi.transmitter, lambda *_, **options: voronoi.transmit(b"x", **options)):
        with pytest.raises(ValueError, match="give its sample rate"):
            make(SCHEME, **options)


def test_a_waveform_wider_than_the_measured_band_is_refused(driver):
    with pytest.raises(ValueError, match=r"covers only 2[5-9]"):
        voronoi.transmit(b"x", SCHEME, calibration=driver, sample_rate=256e9, symbol_rate=128e9)
