import dataclasses
import sys
import tracemalloc

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.dsp.dispersion import dispersion_response
from gnuradio.voronoi.fiber import fourier
from gnuradio.voronoi.fiber.steps import StepRule
from helpers.fiber import banded_noise, error_db

BETA2 = -21.6826e-24  # s²/km, for 17 ps/nm/km at 1550 nm
TIME = np.arange(-1024, 1024) * 1e-12


def quiet(**changes):
    return voronoi.Fiber(**{"spans": 1, "noise_figure_db": None, **changes})


def test_a_gaussian_pulse_disperses_as_the_closed_form_says():
    sent = 0.03 * np.exp(-(TIME**2) / (2 * 10e-12**2))
    got = quiet(gamma_per_w_km=0).propagate(sent, 1e12)
    width = 10e-12**2 - 1j * BETA2 * 80
    assert error_db(got, 0.03 * 10e-12 / np.sqrt(width) * np.exp(-(TIME**2) / (2 * width))) < -80
    widening = np.sqrt(np.abs(got) ** 2 @ TIME**2 / (sent**2 @ TIME**2))
    assert widening == pytest.approx(17.4, abs=0.05)


@pytest.mark.parametrize(("rows", "factor"), [(1, 1), (2, 8 / 9)])
@pytest.mark.parametrize("steps", [{}, {"step_km": 7}, {"max_phase_rad": 0.01}])
def test_self_phase_modulation_follows_the_effective_length(rows, factor, steps, rng):
    sent = banded_noise(rng, rows, 1000, 0.01)
    effective_km = (1 - 10**-1.6) / (0.02 * np.log(10))
    phases = 3 * factor * 1.3 * effective_km * (np.abs(sent) ** 2).sum(axis=0)
    got = quiet(spans=3, dispersion_ps_nm_km=0).propagate(sent, 64e9, **steps)
    assert error_db(got, sent * np.exp(1j * phases)) < -75


@pytest.mark.parametrize("axes", [[1], [0.6, 0.8j]])
def test_a_fundamental_soliton_keeps_its_shape(axes):
    gamma, width = 1.3 * (8 / 9 if len(axes) == 2 else 1), 20e-12
    sent = np.outer(axes, np.sqrt(-BETA2 / gamma) / width / np.cosh(TIME / width))
    got = quiet(span_km=200, loss_db_km=0).propagate(sent, 1e12)
    assert error_db(got, sent * np.exp(-0.5j * BETA2 * 200 / width**2)) < -50


@pytest.mark.parametrize("pmd", [0, 1])
def test_a_lossless_fiber_keeps_the_energy(pmd, rng):
    sent = banded_noise(rng, 2, 1023, 0.005)
    got = quiet(loss_db_km=0, pmd_ps_sqrt_km=pmd).propagate(sent, 128e9, seed=1)
    assert np.sum(np.abs(got) ** 2) == pytest.approx(np.sum(np.abs(sent) ** 2), rel=1e-4)
    assert error_db(got, sent) > -3


def test_amplifier_noise_is_circular_and_independent_and_grows_with_the_spans():
    fiber = voronoi.Fiber(gamma_per_w_km=0, dispersion_ps_nm_km=0)
    one, two, nine = (
        dataclasses.replace(fiber, spans=spans).propagate(np.zeros((2, 2**16)), 100e9, seed=5)
        for spans in (1, 2, 9)
    )
    each = (10**2.1 - 1) * 1.2816e-19 / 2 * 100e9
    for noise, spans in ((one, 1), (two, 2), (nine, 9)):
        for part in (*noise.real, *noise.imag):
            assert np.mean(part**2) / each == pytest.approx(spans / 2, rel=0.02)
    parts = np.concatenate([one, two - one])
    correlations = np.corrcoef(np.concatenate([parts.real, parts.imag]))
    assert np.abs(correlations - np.eye(8)).max() < 0.02


def test_a_seed_repeats_the_noise_and_none_does_not():
    def noise(seed):
        return voronoi.Fiber(spans=1).propagate(np.zeros(64), 1e9, seed=seed)

    assert np.array_equal(noise(1), noise(1))
    assert not np.array_equal(noise(1), noise(2)) and not np.array_equal(noise(None), noise(None))


def test_back_propagation_undoes_the_link_and_dispersion_compensation_does_not(rng):
    fiber, sent = quiet(spans=10), banded_noise(rng, 2, 2048, 0.003)
    got = fiber.propagate(sent, 64e9, step_km=1)
    assert error_db(fiber.back_propagate(got, 64e9, step_km=1), sent) < -60
    assert error_db(fiber.back_propagate(got, 64e9), sent) < -40
    undoing = dispersion_response(np.fft.fftfreq(2048, 1 / 64e9), -fiber.dispersion_ps_nm)
    linear = np.fft.ifft(np.fft.fft(got) * undoing)
    assert -20 < error_db(linear * np.exp(-1j * np.angle(np.vdot(sent, linear))), sent) < -8


def test_back_propagation_is_exact_past_the_range_of_the_series(rng):
    fiber, sent = quiet(dispersion_ps_nm_km=0), banded_noise(rng, 2, 512, 0.05)
    got = fiber.propagate(sent, 64e9)
    assert error_db(fiber.back_propagate(got, 64e9, step_km=80), sent) < -70


def test_pmd_gives_its_mean_differential_group_delay():
    fiber, delays = quiet(spans=4, gamma_per_w_km=0, pmd_ps_sqrt_km=0.5), []
    for seed in range(150):
        columns = [
            np.fft.fft(fiber.propagate(np.outer(axis, [0.01, 0, 0, 0]), 4e9, seed=seed))
            for axis in np.eye(2)
        ]
        jones = np.array(columns).T
        first, second = np.linalg.eigvals(jones[1] @ np.linalg.inv(jones[0]))
        delays.append(abs(np.angle(first / second)) / (2 * np.pi * 1e9))
    assert np.mean(delays) * 1e12 == pytest.approx(0.5 * np.sqrt(320), rel=0.1)
    assert np.std(delays) / np.mean(delays) == pytest.approx(0.42, abs=0.08)  # Maxwell's.


@pytest.mark.parametrize("samples", [1024, 999])
@pytest.mark.parametrize("threads", [2, 1024])
def test_more_threads_give_the_very_same_field(samples, threads, rng):
    fiber, sent = voronoi.Fiber(spans=2, pmd_ps_sqrt_km=0.2), banded_noise(rng, 2, samples, 0.002)
    one, more = (fiber.propagate(sent, 64e9, seed=1, threads=count) for count in (1, threads))
    assert np.array_equal(one, more)


def test_without_pyfftw_the_solver_says_how_to_get_it(rng, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyfftw", None)
    with pytest.raises(ImportError, match="pip install pyfftw"):
        quiet().propagate(banded_noise(rng, 2, 1024, 0.002), 64e9)


def test_a_measured_plan_is_saved(rng):
    pyfftw = pytest.importorskip("pyfftw")
    quiet().propagate(banded_noise(rng, 1, 750, 0.001), 64e9, step_km=0.25)
    known = pyfftw.export_wisdom()
    pyfftw.forget_wisdom()
    pyfftw.import_wisdom((b"", fourier._wisdom_path().read_bytes(), b""))
    rows = fourier._aligned(2, 750)
    pyfftw.FFTW(*rows, flags=("FFTW_MEASURE", "FFTW_WISDOM_ONLY", "FFTW_DESTROY_INPUT"))
    pyfftw.import_wisdom(known)


def test_memory_does_not_grow_with_the_spans(rng):
    sent, peaks = banded_noise(rng, 2, 2048, 0.001), []
    for spans in (30, 2, 30):
        tracemalloc.start()
        voronoi.Fiber(spans=spans).propagate(sent, 64e9)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


def test_bounded_steps_keep_their_bound_and_fill_the_span(rng):
    for _ in range(50):
        fiber = voronoi.Fiber(span_km=rng.uniform(1, 150), loss_db_km=rng.choice([0, 0.16, 0.35]))
        bound, power_w = 10 ** rng.uniform(-3.5, -1), 10 ** rng.uniform(-4, -1)
        lengths = StepRule(None, bound).lengths(fiber, 1, power_w, 0, warn=False)
        starts = np.cumsum(lengths) - lengths
        assert lengths.sum() == pytest.approx(fiber.span_km)
        phases = 1.3 * power_w * 10 ** (-fiber.loss_db_km * starts / 10) * lengths
        assert phases.max() <= bound * (1 + 1e-9) and (phases[:-1] >= bound / 2.001).all()


def test_the_field_is_that_of_opticommpy(rng):
    channels = pytest.importorskip("optic.models.channels")
    sent, settings = banded_noise(rng, 2, 2048, 0.006), sys.modules["optic.utils"].parameters()
    vars(settings).update(Ltotal=160, Lspan=80, hz=0.25, alpha=0.2, D=17, gamma=1.3, Fs=256e9)
    vars(settings).update(Fc=299_792_458 / 1550e-9, amp="ideal", nlprMethod=False, prgsBar=False)
    theirs = channels.manakovSSF(sent.T.copy(), settings).T
    assert error_db(quiet(spans=2).propagate(sent, 256e9, step_km=0.25), theirs) < -45


@pytest.mark.parametrize(
    ("power_w", "width", "rate", "steps", "words"),
    [
        (0.001, 0.95, 64e9, {}, "sample rate of 64 GS/s is too low"),
        (0.02, 0.5, 64e9, {"step_km": 2}, "too coarse for a power of 13.0 dBm"),
        (0.001, 0.5, 640e9, {"step_km": 2}, "too coarse for a band of 3"),
        (0.2, 0.5, 64e9, {}, "looks like the wrong unit"),
    ],
)
def test_what_would_give_a_wrong_field_is_warned_of(
    power_w, width, rate, steps, words, rng, caplog
):
    quiet().propagate(banded_noise(rng, 2, 512, 0.001), 64e9)
    assert not caplog.text
    quiet().propagate(banded_noise(rng, 2, 512, power_w, width), rate, **steps)
    assert words in caplog.text


@pytest.mark.parametrize(
    ("field", "options", "words"),
    [
        (np.ones((2, 64)), {}, "in √W"),
        (np.zeros((64, 2)), {}, "transpose"),
        (np.zeros((2, 0)), {}, "shape"),
        (np.full(64, np.nan), {}, "NaN"),
        (["a", "b"], {}, "numbers"),
        (np.zeros(64), {"sample_rate": 64}, "in Hz"),
        (np.zeros(64), {"step_km": 1, "max_phase_rad": 0.1}, "not both"),
        (np.zeros(64), {"step_km": 0}, "step_km"),
        (np.zeros(64), {"threads": 0}, "threads"),
        (np.full((2, 64), 0.2), {"step_km": 80, "threads": 2}, "too coarse for the power"),
    ],
)
def test_a_bad_field_is_refused(field, options, words):
    with pytest.raises(ValueError, match=words):
        quiet().propagate(field, **{"sample_rate": 64e9, **options})


@pytest.mark.parametrize(
    "wrong",
    [{"spans": 0}, {"span_km": 80e3}, {"wavelength_nm": 1550e-9}, {"noise_figure_db": np.nan}],
)
def test_a_value_in_the_wrong_unit_is_refused_by_name(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        voronoi.Fiber(**wrong)


def test_a_value_per_metre_is_warned_of(caplog):
    voronoi.Fiber(gamma_per_w_km=1.3e-3)
    assert "gamma_per_w_km=0.0013 looks like a value per metre" in caplog.text
