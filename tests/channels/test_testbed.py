"""Each of a testbed's effects against OptiCommPy's devices, scipy or a closed form."""

import numpy as np
import pytest
from scipy import signal

from gnuradio.voronoi.channels import testbed
from gnuradio.voronoi.modem.waveform import Waveform
from helpers.modem import frames_in, sent
from helpers.waveforms import LEVEL, band_limited, db, delayed, error_db, power

RATE = 92e9
STILL = "offset_ghz=0:clock_ppm=0:delay_symbols=0:phase_deg=0:polarisation_deg=0:scope_gs_s=92"
EVERYTHING = (
    "dac_bits=8:driver_ghz=20:reflection_db=-20:reflection_ps=400:tx_skew_ps=3:drive_vpi=1:"
    "extinction_db=30:linewidth_khz=100:y_delay_ps=-700:rotation_rad_s=1e6:pdl_db=2:"
    "dispersion_ps_nm=1360:rx_skew_ps=-4:rx_iq_phase_deg=3:rx_dc_dbc=-30"
)


def channel_of(keys, snr_db=None, probe=None):
    """With no small offsets and no change of rate but those in `keys`."""
    still = [key for key in STILL.split(":") if key.split("=")[0] not in keys]
    settings = testbed.Testbed.parse(":".join(filter(None, [*still, keys])))
    return settings.channel(snr_db, 1, probe)


def carried(keys, x):
    return channel_of(keys, probe=x).carry(x)


def at_level(x):
    return x * LEVEL / power(x) ** 0.5


@pytest.fixture
def x(rng):
    return band_limited(rng, 2, 23 * 1024, 0.21)


@pytest.fixture(scope="module")
def devices():
    return pytest.importorskip("optic.models.devices")


@pytest.fixture(scope="module")
def peer(devices):
    return pytest.importorskip("helpers.opticommpy_testbed")


def test_the_output_does_not_depend_on_how_the_stream_is_cut(x, rng):
    settings = testbed.Testbed.parse(EVERYTHING)
    channel = settings.channel(20, 5)
    cuts = np.sort([0, 0, 1, 2, *rng.integers(0, x.shape[1], 60)])
    pieces = [channel.push(piece) for piece in np.split(x, cuts, axis=1)]
    assert np.array_equal(np.hstack([*pieces, channel.finish()]), settings.channel(20, 5).carry(x))


def test_the_oscilloscope_resamples_and_stops_what_would_alias(x):
    assert error_db(carried("scope_gs_s=80", x), signal.resample(x, 20 * 1024, axis=1)) < -70
    beyond = np.exp(2j * np.pi * 45 / 92 * np.arange(5000)) * np.ones((2, 1), np.complex64)
    assert db(power(carried("scope_gs_s=80", beyond)[:, 500:-500])) < -70


def test_the_driver_is_scipys_bessel_filter_and_its_loss_is_made_up(x):
    b, a = signal.bessel(4, 2 * np.pi * 12, analog=True, norm="mag")
    _, response = signal.freqs(b, a, 2 * np.pi * np.fft.fftfreq(x.shape[1], 1 / 92))
    expected = delayed(np.fft.ifft(np.fft.fft(x) * response), -92 * a[-2] / a[-1])
    assert error_db(carried("driver_ghz=12", x), at_level(expected)) < -55


@pytest.mark.parametrize("order", [1, 3, 10])
def test_the_optical_filter_is_a_super_gaussian_whose_loss_stays(x, order):
    gains = np.exp(-np.log(2) / 2 * (np.fft.fftfreq(x.shape[1], 1 / 92) / 12) ** (2 * order))
    expected = np.fft.ifft(np.fft.fft(x) * gains)
    assert error_db(carried(f"filter_ghz=24:filter_order={order}", x), expected) < -55


def test_without_a_probe_the_loss_is_that_of_the_modems_signal():
    _, x = sent(frames=1, waveform=Waveform(92 / 32, 0.2, 2), backoff_db=12)
    y = channel_of("driver_ghz=12:reflection_db=-10:reflection_ps=10:drive_vpi=0.5").carry(x)
    assert db(power(y) / power(x)) == pytest.approx(0, abs=0.04)


def test_a_reflection_is_a_late_copy(x):
    expected = at_level(x + 0.1 * delayed(x, 400e-12 * RATE))
    assert error_db(carried("reflection_db=-20:reflection_ps=400", x), expected) < -55


@pytest.mark.parametrize("delay_ps", [200, 8000, -5000])
def test_one_polarisation_comes_later(x, delay_ps):
    late = 1 if delay_ps > 0 else 0
    expected = x.copy()
    expected[late] = delayed(x[late], 1e-12 * abs(delay_ps) * RATE)
    assert error_db(carried(f"y_delay_ps={delay_ps}", x), expected, margin=1000) < -70


def test_the_stokes_vector_turns_at_the_rate_given():
    x, y = carried("rotation_rad_s=3e7:polarisation_deg=10", np.outer([1, 0], np.ones(20_000, "F")))
    angle = np.unwrap(np.arctan2(2 * (x * y.conj()).real, abs(x) ** 2 - abs(y) ** 2).astype(float))
    assert angle == pytest.approx(np.radians(20) + 3e7 * np.arange(20_000) / RATE, abs=1e-5)


def test_both_lasers_widen_the_line_and_both_polarisations_share_them():
    x, y = carried("linewidth_khz=1e5:offset_ghz=1", np.ones((2, 10**6), np.complex64))
    coherence = np.mean(x[100:] * y[:-100].conj())
    assert coherence == pytest.approx(
        np.exp((2j * np.pi * 1e9 - np.pi * 2e8) * 100 / RATE), abs=0.02
    )


@pytest.mark.parametrize("polarisations", [1, 2])
def test_the_osnr_counts_the_ase_of_two_polarisations_in_a_tenth_of_a_nanometre(polarisations):
    settings = testbed.Testbed(polarisations=polarisations)
    silence = np.zeros((polarisations, 400_000), np.complex64)
    ase = settings.channel(settings.snr_db_at(26), 1).carry(silence)
    in_band = 2 * power(ase) * 12.5 / 80
    assert db(polarisations * LEVEL**2 / in_band) == pytest.approx(26, abs=0.02)
    assert polarisations == 1 or abs(np.vdot(*ase)) < 0.01 * np.vdot(ase[0], ase[0]).real


def test_dispersion_delays_a_pulse_by_its_wavelength():
    def arrival_ps(frequency):
        time = np.arange(-2000, 2000)
        pulse = np.exp(-((time / 100) ** 2) + 2j * np.pi * frequency / RATE * time) * np.ones(
            (2, 1)
        )
        powers = abs(carried("dispersion_ps_nm=34000", pulse)[0]) ** 2
        return 1e12 / RATE * np.average(np.arange(len(powers)), weights=powers)

    nanometres = 1550 * 20e9 / (299_792_458 / 1550e-9)
    # The field is Agrawal's envelope, in which a positive frequency is a longer wavelength.
    assert arrival_ps(10e9) - arrival_ps(-10e9) == pytest.approx(34000 * nanometres, rel=1e-4)


def test_dispersion_is_opticommpys(x, peer):
    fiber = peer.settings(Fs=RATE, L=2000, alpha=0, D=17, Fc=299_792_458 / 1550e-9)
    channel = channel_of("dispersion_ps_nm=34000")
    ours = channel.carry(x)[:, round(channel.place(0)) :]
    assert error_db(ours, peer.linearFiberChannel(x.T.astype(complex), fiber).T, margin=2000) < -70


def test_the_modulator_is_opticommpys(x, devices, peer):
    biased = peer.settings(Vpi=2, VbI=-2, VbQ=-2, Vphi=1, ERI=25, ERQ=25)
    expected = np.array([devices.iqm(1.0, 2 * 1.2 * row.astype(complex), biased) for row in x])
    # Its arms are unequal the other way round, which turns the sign of the leak.
    mirrored = carried("drive_vpi=1.2:extinction_db=25", -x)
    assert error_db(-mirrored, at_level(expected)) < -60


def test_rotation_pdl_and_skew_are_those_of_opticommpys_receiver(x, devices, peer):
    front = peer.settings(Fs=RATE, polRotation=-0.4, pdl=-2, timeSkewX=5e-12, timeSkewY=5e-12)
    ideal = peer.settings(Fs=RATE, ideal=True)
    currents = devices.pdmCoherentReceiver(x.T.astype(complex), np.ones(x.shape[1]), front, ideal)
    # It splits the skew between I and Q, and its oscillator reaches Y with the other sign.
    expected = delayed(currents.T * [[1], [-1]], 2.5e-12 * RATE)
    ours = carried(f"polarisation_deg={np.degrees(0.4)}:pdl_db=2:rx_skew_ps=5", x)
    assert error_db(at_level(ours), at_level(expected)) < -45
    assert db(power(ours) / power(x)) == pytest.approx(0, abs=0.02)


def test_the_modem_measures_the_same_snr_on_a_testbed_of_opticommpys_devices(peer):
    _, x = sent("QAM-64:bicm:1/2short", frames=2, waveform=Waveform(92 / 32, 0.2, 2), backoff_db=12)
    # Its DAC scales each row's extremes to the full drive, so let those be ±1.
    x = np.clip(x.view(np.float32) / 0.6, -1, 1).view(np.complex64)
    settings = testbed.Testbed.parse(
        f"tx_backoff_db={-db(power(x) / 2)}:dac_bits=8:driver_ghz=14:drive_vpi=1:"
        "linewidth_khz=100:offset_ghz=0.2:rx_skew_ps=5:scope_bits=8:gain_db=-3"
    )
    ours = settings.channel(settings.snr_db_at(30), 1, x).carry(x)
    theirs = peer.capture(x, osnr_db=30, driver_ghz=14, drive_vpi=1, skew_ps=5)
    snrs = [[frame.snr_db for frame in frames_in(y, Waveform(2.5, 0.2, 2))] for y in (ours, theirs)]
    assert snrs[0] == pytest.approx(snrs[1], abs=0.2)
    assert len(snrs[0]) == 2 and max(snrs[0]) < 30 - 4.08 - 1  # The devices matter here.


@pytest.mark.parametrize("key", ["dac_bits", "scope_bits"])
def test_the_converters_add_a_twelfth_of_a_squared_step(x, key):
    error = carried(f"{key}=8", x / 2) - x / 2
    assert db(power(error)) == pytest.approx(db(2 / 128**2 / 12), abs=0.1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("linewidth_hz=5", "did you mean linewidth_khz"),
        ("y_delay_ps=8001", "256 symbols"),
        ("polarizations=1:pdl_db=1", "needs two polarisations"),
        ("symbol_rate_gbd=100", "dac_gs_s=92 must be 1 to 32 times"),
        ("extinction_db=20", "without drive_vpi"),
        ("dac_gs_s=900:dispersion_ps_nm=1e6", "a spread of"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(keys, message):
    with pytest.raises(ValueError, match=message):
        testbed.Testbed.parse(keys).channel(10, 1)
