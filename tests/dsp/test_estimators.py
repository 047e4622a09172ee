"""Each estimator on a signal whose truth is known, or beside the plain formula."""

import dataclasses
import math

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.dsp import equaliser, phase, pulse, sums, timing, tones
from gnuradio.voronoi.dsp.bursts import burst_noise, runs_of
from gnuradio.voronoi.dsp.decisions import grid_angles, grid_noise, soft_weights
from gnuradio.voronoi.dsp.dispersion import Dispersion, dispersion_response, estimated_dispersion
from gnuradio.voronoi.dsp.disturbances import Disturbance
from gnuradio.voronoi.dsp.errors import Beliefs, Noise, all_errors, known_noise
from gnuradio.voronoi.dsp.gain_steps import largest_step
from gnuradio.voronoi.dsp.phase_search import searched_phases
from gnuradio.voronoi.dsp.preamble_fit import fit_preamble
from gnuradio.voronoi.dsp.receive_filter import ReceiveFilter
from gnuradio.voronoi.dsp.resampler import Resampler
from gnuradio.voronoi.dsp.segments import segments_of
from gnuradio.voronoi.dsp.smoothing import smoothed
from gnuradio.voronoi.dsp.tracking import Tracker

LENGTH, SPACING = 20_000, math.sqrt(6 / 255)  # Of 256-QAM.


def gaussian(rng, *shape, power=1.0):
    return (rng.normal(0, (power / 2) ** 0.5, (*shape, 2)) @ [1, 1j]).astype(np.complex64)


def power(values):
    return float(np.mean(np.abs(values) ** 2))


def frame(rng, rows=1):
    """256-QAM with a pilot in every 32 symbols, and what a receiver knows of it."""
    sent = ((rng.integers(16, size=(rows, LENGTH, 2)) - 7.5) @ [SPACING, 1j * SPACING]).astype("c8")
    places = np.tile(np.arange(0, LENGTH, 32), (rows, 1))
    sent[:, places[0]] = values = (1j ** rng.integers(4, size=places.shape)).astype("c8")
    is_data = np.ones(sent.shape, np.float32)
    is_data[:, places[0]] = 0
    anchors = np.full(sent.shape, SPACING * (0.5 + 0.5j), np.complex64)
    return sent, Beliefs(places, values, is_data, SPACING, anchors)


def errors_of(symbols, reference):
    return all_errors(symbols, reference, *known_noise(symbols, reference, None))


def shaped(symbols, ratio, start, count):
    return Resampler(1, 0.2).at(symbols, start, 1 / ratio, count)[:, 0]


def test_sums_equal_numpy_s_at_any_length(rng):
    for count in (1, 7, 8, 2049, 5000):
        values = gaussian(rng, count) + 1
        assert sums.take_off_mean(values.copy()) == pytest.approx(
            values.astype(complex).mean(), rel=1e-5
        )
        assert sums.energy(values) == pytest.approx(count * power(values), rel=1e-5)


def test_the_smoother_is_the_weighted_line_through_each_step(rng):
    steps = np.arange(300)
    values, weights = np.sin(steps / 20) + rng.normal(0, 0.1, 300), rng.uniform(0.5, 2, 300)
    found = smoothed(values, weights)
    assert 1 < found.window < 10
    for step in (0, 17, 150, 299):
        near = weights * np.exp(-np.abs(steps - step) / found.window)
        line = np.polyfit(steps - step, values, 1, w=np.sqrt(near))
        assert found.values[step] == pytest.approx(line[1], abs=0.01)


def test_the_smoother_takes_one_line_for_a_line_and_sees_nothing_in_noise(rng):
    noise, line = gaussian(rng, 500), (1 + 2j) + 0.01j * np.arange(500)
    found = smoothed(line + noise, np.ones(500))
    assert math.isinf(found.window) and power(found.values - line) < 0.02
    assert smoothed(noise, np.ones(500)).evidence < 6 < 1000 < found.evidence


def test_segments_hold_the_plain_sums_and_spread_lines_exactly(rng):
    errors, signal, weights = gaussian(rng, 2, 100), gaussian(rng, 2, 100), np.ones((2, 100), "f4")
    segments = segments_of(100, 16, 5)
    products, energies = segments.correlations(errors, weights, signal)
    (own,) = np.flatnonzero(segments.times == 21)
    assert products[1, own] == pytest.approx(np.vdot(signal[1, 13:29], errors[1, 13:29]), rel=1e-5)
    assert energies.sum() == pytest.approx(200 * power(signal), rel=1e-5)
    assert np.allclose(segments.spread(3 + 2j * segments.times), 3 + 2j * np.arange(100))


def test_the_slope_s_taps_are_the_derivative_of_the_raised_cosine():
    def raised_cosine(t):
        return np.sinc(t) * np.cos(0.3 * np.pi * t) / (1 - (0.6 * t) ** 2)

    t = -np.arange(-6, 7.0)
    wanted = (raised_cosine(t + 1e-5) - raised_cosine(t - 1e-5)) / 2e-5
    assert np.allclose(pulse.slope_taps(0.3, 6), wanted, atol=1e-6)


@pytest.mark.parametrize(("ratio", "rows"), [(2, 1), (2.5, 2), (1.25, 1), (9.3, 2)])
def test_one_pass_gives_what_the_matched_filter_and_the_equaliser_do(ratio, rows, rng):
    samples = shaped(gaussian(rng, rows, 500), ratio, 20.0, int(450 * ratio))
    matched, frequency = Resampler(ratio, 0.2), 0.03 / ratio
    weights, start = gaussian(rng, rows, 4 * rows, 11), 60.3 * ratio
    both = phase.shifted(np.vstack([samples, samples.conj()]), -frequency)
    inputs = matched.at(both, start + ratio * np.array([-5, -4.5]), ratio, 311)
    wanted = equaliser.filtered(inputs.reshape(-1, 311), weights, 5, 301)
    one = ReceiveFilter(matched, weights.reshape(rows, -1, 2, 11), rows, frequency, 0.0)
    assert power(one.symbols(samples, start, ratio, 301, frequency) - wanted) < 1e-5 * power(wanted)
    with pytest.raises(IndexError):
        one.symbols(samples, start, ratio, 400, frequency)


@pytest.mark.parametrize("noise", [1e-5, 1e-3, 3e-3])
def test_soft_decisions_are_unbiased_and_worth_what_is_claimed(noise, rng):
    sent, reference = frame(rng, 2)
    offset = 0.1 * noise**0.5
    received = sent + gaussian(rng, *sent.shape, power=noise) + np.float32(offset)
    sines, versines = grid_angles(received, reference.anchors, SPACING)
    is_data = reference.is_data > 0
    found = grid_noise(versines[is_data].mean(), is_data.sum(), SPACING)
    assert found == pytest.approx(noise, rel=0.04)
    worth, factor = soft_weights(noise, SPACING)
    measures = sines[is_data] * factor / worth
    assert abs(measures.mean() - offset) < 3 * math.sqrt(noise / worth / is_data.sum())
    assert measures.var() == pytest.approx(noise / worth, rel=0.03)


def test_the_grid_s_noise_allows_for_a_profile_and_is_none_when_hidden():
    profile = np.linspace(0.3, 3, 50, dtype=np.float32)
    versine = 1 - np.exp(-((np.pi / SPACING) ** 2) * 2e-3 * profile).mean()
    assert grid_noise(versine, 1e4, SPACING, profile) == pytest.approx(2e-3, rel=1e-3)
    assert grid_noise(0.99, 1e4, SPACING) is None


def test_the_tracker_follows_gain_phase_and_a_turning_polarisation(rng):
    sent, reference = frame(rng, 2)
    time = np.arange(LENGTH) / LENGTH
    cosine, sine = np.cos(0.7 * time), np.sin(0.7 * time)
    gain = (2 + 0.5 * np.sin(9 * time)) * np.exp(40j * time + 1j * np.cos(7 * time))
    turned = np.stack([cosine * sent[0] + sine * sent[1], cosine * sent[1] - sine * sent[0]])
    received = (gain * (turned + gaussian(rng, 2, LENGTH, power=1e-3))).astype(np.complex64)
    tracker = Tracker(received, np.eye(2, dtype="c8"), segments_of(LENGTH, 32), None)
    for _ in range(4):
        tracker.follow_known(reference)
        tracker.follow_polarisation(errors_of(tracker.symbols, reference))
    tracker.follow(errors_of(tracker.symbols, reference))
    assert power(tracker.symbols - sent) < 1.05e-3
    assert power(tracker.at_input(tracker.symbols) - received) < 1e-9


def test_the_phase_search_finds_a_walk_that_pilots_miss(rng):
    sent, reference = frame(rng)
    walk = rng.normal(0, 0.008, LENGTH).cumsum()
    walk -= np.interp(np.arange(LENGTH), reference.places[0], walk[reference.places[0]])
    received = (sent * np.exp(1j * walk) + gaussian(rng, 1, LENGTH, power=3e-4)).astype("c8")
    found = searched_phases(received, reference, noise_power=3e-4, doubt=0.03, step_variance=6e-5)
    assert power(found - walk) < power(walk) / 3


@pytest.mark.parametrize("name, noise", [("PSK-8", 0.03), ("APSK-16", 0.02), ("APSK-32", 1e-4)])
def test_the_phase_search_takes_listed_points_in_place_of_a_grid(name, noise, rng):
    points, (sent, reference) = voronoi.constellation(name).symbol_list, frame(rng)
    sent = np.where(reference.is_data, rng.choice(points, sent.shape), sent)
    walk = rng.normal(0, 0.03, LENGTH).cumsum()
    walk -= np.interp(np.arange(LENGTH), reference.places[0], walk[reference.places[0]])
    received = (sent * np.exp(1j * walk) + gaussian(rng, 1, LENGTH, power=noise)).astype("c8")
    received[0, np.flatnonzero(reference.is_data)[100]] = np.nan
    listed = dataclasses.replace(reference, spacing=0.0, points=points)
    found = searched_phases(received, listed, noise_power=noise, doubt=0.1, step_variance=9e-4)
    assert power(found - walk) < power(walk) / 1.5


def test_a_burst_is_found_with_its_level_and_plain_noise_has_none(rng):
    sent, reference = frame(rng)
    received = sent + gaussian(rng, 1, LENGTH, power=1e-3)
    assert burst_noise(received, reference, Noise(1e-3)) is None
    received[0, 5000:5400] += gaussian(rng, 400, power=2)
    bursts = burst_noise(received, reference, Noise(1e-3))[0]
    (run,) = runs_of(bursts > 0)
    assert abs(run.start - 5000) < 8 and abs(run.stop - 5400) < 8
    assert bursts.max() == pytest.approx(2, rel=0.3)


def test_tones_of_any_strength_leave_one_part_in_n(rng):
    signal, time = gaussian(rng, 1, LENGTH), np.arange(LENGTH)
    assert not tones.cancel_new_tones(signal.copy())[0]
    added = 0.3 + 100 * np.exp(2j * np.pi * 0.12345 * time) + 0.1 * np.exp(-0.6j * np.pi * time)
    rows = (signal + added).astype(np.complex64)
    found, _ = tones.cancel_new_tones(rows)
    assert [tone.frequency for tone in found] == pytest.approx([0, 0.12345, -0.3], abs=1e-5)
    assert power(rows - signal) < 12 / LENGTH


def test_a_wandering_level_is_followed_and_none_is_invented(rng):
    noise, ones = gaussian(rng, 1, LENGTH, power=1e-3), np.ones((1, LENGTH), np.float32)
    wave, segments = phase.tone(0.1, LENGTH), segments_of(LENGTH, 16)
    assert not Disturbance(wave).follow(noise, ones, segments)
    added = (0.05 * np.sin(np.arange(LENGTH) / 300) * wave).astype(np.complex64)
    assert (disturbance := Disturbance(wave)).follow(noise + added, ones, segments)
    assert disturbance.is_moving and power(disturbance.estimate - added) < 2e-5


def matched(samples, start, step, count):
    return Resampler(2, 0.2).at(samples, start, step, count)[:, 0]


def test_the_clock_s_drift_comes_from_errors(rng):
    sent, _ = frame(rng)
    samples = shaped(np.pad(sent, ((0, 0), (100, 100))), 2 * (1 + 2e-4), 20.0, 2 * LENGTH + 300)
    samples += gaussian(rng, *samples.shape, power=0.01)
    start = 160 * (1 + 2e-4)
    late = matched(samples, start + 2 * 0.02, 2 * (1 + 2e-4 + 1e-6), LENGTH)
    drift = timing.drift(late - sent, np.ones(sent.shape, "f4"), late, 0.2)
    assert (drift.offset, drift.rate) == pytest.approx((0.03, 1e-6), rel=0.15)


@pytest.mark.parametrize(("ratio", "clock"), [(2, 0.02), (2, -0.004), (1.4, 0.03), (12, 0.01)])
def test_the_symbol_rate_shows_in_the_signal_s_power_and_not_in_noise(ratio, clock, rng):
    size = round(2000 * ratio)
    pieces = [shaped(gaussian(rng, 1, 2200), ratio * (1 + clock), 20.0, size) for _ in range(8)]
    assert timing.clock_tone(pieces, ratio, 0.08) == pytest.approx(clock, abs=2e-4)
    assert timing.clock_tone([gaussian(rng, 1, size) for _ in range(8)], ratio, 0.08) is None


@pytest.mark.parametrize(("place", "ratio"), [(700, 1.4), (12_345, 0.8), (19_000, 3)])
def test_a_step_in_gain_is_found_with_its_place_and_a_fade_is_none(place, ratio, rng):
    sent, beliefs = frame(rng)
    received, time = sent + gaussian(rng, 1, LENGTH, power=3e-4), np.arange(LENGTH)
    step = largest_step((received * np.where(time < place, 1, ratio)).astype("c8"), beliefs)
    assert abs(step.place - place) <= 2 and step.ratio == pytest.approx(ratio, rel=0.02)
    assert largest_step((received * (1 + 0.3 * np.sin(time / place))).astype("c8"), beliefs) is None


def test_a_preamble_shows_frequency_mixing_timing_and_noise(rng):
    sent = (1j ** rng.integers(4, size=(2, 600))).astype(np.complex64)
    late = matched(shaped(sent, 2, 20.0, 1100), 2 * (80 + 0.03), 2, 300)
    mixing = np.array([[0.6, 0.8j], [0.8j, 0.6]], np.complex64)
    received = phase.shifted(mixing @ (late + gaussian(rng, 2, 300, power=1e-3)), 0.004)
    preamble = sent[:, 100:356].copy()
    fit = fit_preamble(received, np.zeros(2, int), preamble, timing.slopes(preamble, 0.2))
    assert fit.frequency == pytest.approx(0.004, abs=1e-4)
    assert fit.timing_error == pytest.approx(0.03, abs=0.005)
    assert np.abs(fit.mixing @ mixing) == pytest.approx(np.eye(2), abs=0.02)
    assert fit.noise_power < 3e-3


@pytest.mark.parametrize("ps_nm", [0, 1360, -34_000])
def test_dispersion_is_measured_from_the_signal_alone(ps_nm, rng):
    samples = shaped(gaussian(rng, 2, 8300), 2.5 * (1 + 1e-4), 20.0, 20_480)
    response = dispersion_response(np.fft.fftfreq(20_480, 1 / 80e9), ps_nm)
    dispersed = np.fft.ifft(np.fft.fft(samples) * response).astype(np.complex64)
    noise = gaussian(rng, 2, 20_480, power=0.1)
    found = estimated_dispersion(dispersed + noise, 2.5, 250e-6)
    assert found.ps_nm(1550, 80e9) == pytest.approx(ps_nm, abs=120)  # One symbol of spread.
    assert power(Dispersion.of_fiber(ps_nm, 1550, 80e9, 2.5).undone(dispersed) - samples) < 1e-6
    assert estimated_dispersion(noise, 2.5, 250e-6) is None
