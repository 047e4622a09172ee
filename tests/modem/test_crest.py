"""Crest reduction, measured on the samples with filters of the test's own."""

import functools

import numpy as np
import pytest
from scipy import signal

from gnuradio import voronoi
from gnuradio.voronoi.channels.devices import Amplifier
from gnuradio.voronoi.modem.rx.receiver import Receiver
from gnuradio.voronoi.modem.tx import playback
from gnuradio.voronoi.modem.tx.pulse_shaper import CLIP_LEVEL, PulseShaper
from gnuradio.voronoi.modem.tx.transmitter import Transmitter
from gnuradio.voronoi.modem.waveform import Waveform
from helpers.modem import USUAL, frames_in, mean_snr_db, records
from helpers.waveforms import db, power

DATA = np.random.default_rng(1).bytes(30_000)


def next_channel_db(samples, ratio=2, roll_off=0.2, limit=CLIP_LEVEL):
    """Behind a converter's interpolation and an amplifier that saturates at full scale."""
    fine = signal.resample(samples, 4 * len(samples))
    fine *= limit / np.maximum(np.abs(fine), limit)
    frequencies, powers = signal.welch(
        fine, 4 * ratio, nperseg=min(len(fine), 2**15), return_onesided=False
    )
    channel = np.rint(frequencies / (1 + roll_off))
    return db(powers[channel == 0].sum() / max(powers[channel == side].sum() for side in (-1, 1)))


def noisy(samples, snr_db, seed=0):
    noise = np.random.default_rng(seed).standard_normal(2 * len(samples)).view(complex)
    return (samples + noise * np.sqrt(power(samples) / 10 ** (snr_db / 10))).astype(np.complex64)


@functools.cache
def stream(mode, **options):
    return voronoi.transmit(DATA, mode, **options)


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("radio-1", {}),
        ("radio-3", {}),
        ("radio-7", {}),
        ("radio-7", {"peaks": "best"}),
        ("radio-3", {"loop": True}),
        ("radio-2", {"samples_per_symbol": 3.3, "roll_off": 0.35}),
        ("radio-5", {"roll_off": 0.05, "frames": "fitted"}),
        ("E8-24:hybrid", {"peaks": "fast"}),
    ],
)
def test_the_envelope_and_the_mask_hold_and_the_data_arrive(mode, options):
    samples = stream(mode, **options)
    shape = {key: options[key] for key in ("samples_per_symbol", "roll_off") if key in options}
    assert np.abs(samples).max() <= CLIP_LEVEL
    assert (
        next_channel_db(samples, shape.get("samples_per_symbol", 2), shape.get("roll_off", 0.2))
        > 44.9
    )
    assert voronoi.receive(samples, **shape).data == DATA


def test_a_limiter_alone_misses_the_mask_at_that_level():
    backoff_db = voronoi.modes()["radio-3"].backoff_db
    assert next_channel_db(stream("radio-3", peaks="off", backoff_db=backoff_db)) < 36


@pytest.mark.parametrize("mode", ["radio-1", "radio-3", "radio-7"])
@pytest.mark.parametrize("peaks", [None, "off"])
def test_the_mean_level_is_the_mode_s_back_off(mode, peaks):
    info = voronoi.modes()[mode]
    expected_db = 3.01 - (info.unreduced_backoff_db if peaks else info.backoff_db)
    assert db(power(stream(mode, peaks=peaks))) == pytest.approx(expected_db, abs=0.15)


def test_a_given_back_off_is_kept():
    assert db(power(stream("radio-3", backoff_db=7))) == pytest.approx(3.01 - 7, abs=0.05)


def test_a_loop_has_no_seam():
    samples = stream("radio-3", loop=True)
    around = np.roll(samples, 3000)[:6000]
    assert next_channel_db(around * signal.windows.tukey(6000, 0.5)) > 43


def test_random_data_and_other_purposes_are_not_reduced():
    for data, mode in (("random:seed=1:frames=1", "radio-3"), (DATA[:2000], "span-3")):
        plain = voronoi.transmit(data, mode, peaks="off")
        assert np.array_equal(voronoi.transmit(data, mode), plain)
        assert np.abs(voronoi.transmit(data, mode, peaks="fast")).std() != np.abs(plain).std()


def test_both_polarisations_are_reduced():
    samples = voronoi.transmit(DATA, "radio-3", polarisations=2)
    assert np.abs(samples).max() <= CLIP_LEVEL
    assert min(map(next_channel_db, samples)) > 44.9
    assert voronoi.receive(samples).data == DATA


def test_on_rails_the_corners_are_used():
    samples, envelope = stream("radio-7", limit="rails"), stream("radio-7")
    assert np.abs(samples.view(np.float32)).max() <= CLIP_LEVEL
    assert np.abs(samples).max() > 1.2
    assert db(power(samples) / power(envelope)) > 0.7
    assert voronoi.receive(samples).data == DATA


def matched(samples, count, lead):
    frequencies = np.abs(np.fft.fftfreq(len(samples), 1 / 2))
    shape = np.cos(np.pi / 2 * np.clip((frequencies - 0.4) / 0.2, 0, 1))
    return np.fft.ifft(np.fft.fft(samples) * shape)[2 * lead :: 2][:count]


def test_known_symbols_take_no_distortion():
    sender = Transmitter("radio-5", USUAL, frames="long")
    frame = sender.framer.frame(records(DATA[: sender.framer.capacity - 20]))
    plan, shaper = sender.framer.latest, PulseShaper(USUAL, sender.drive)
    samples = playback.shaped_frame(shaper, frame, plan, ends_burst=True)[0]
    heard = matched(samples, plan.symbols, shaper.lead_symbols) / sender.drive.amplitude
    errors = heard - frame[0]
    in_payload_db = db(power(plan.payload(errors[None])))
    assert -36 < in_payload_db < -29
    assert db(power(errors[plan.pilot_places])) < in_payload_db - 14
    assert db(power(errors[: plan.head_symbols])) < in_payload_db - 10


@pytest.mark.parametrize(
    ("mode", "snr_db"), [("radio-1", 15), ("radio-3", 13), ("radio-3", 27), ("radio-7", 34)]
)
def test_the_reported_snr_is_the_channel_s(mode, snr_db):
    frames = frames_in(noisy(stream(mode), snr_db))
    assert mean_snr_db(frames) == pytest.approx(snr_db, abs=0.3)


def test_an_amplifier_s_distortion_still_counts():
    samples = stream("radio-3", peaks="off", backoff_db=15).copy()
    samples /= np.sqrt(power(samples))
    clean = samples.copy()
    Amplifier(3.0, 2.0)(samples)
    samples /= np.vdot(clean, samples).real / np.vdot(clean, clean).real
    distortion = power(matched(samples - clean, len(samples) // 2, 0))
    expected_db = -db(distortion + 10**-3)
    assert expected_db < 27
    assert mean_snr_db(frames_in(noisy(samples, 30))) == pytest.approx(expected_db, abs=0.7)


@pytest.mark.parametrize(("mode", "size"), [("radio-7", 20), ("radio-10", 100)])
def test_rare_high_peaks_cost_no_packet(mode, size):
    sender, rng = Transmitter(mode, USUAL, frames="fitted"), np.random.default_rng(2)
    pdus = [rng.bytes(size) for _ in range(400)]
    parts = [sender.frame(records(pdu), is_last=False, ends_burst=pdu is pdus[-1]) for pdu in pdus]
    samples = np.hstack(parts)[0]
    assert db(power(samples)) == pytest.approx(3.01 - sender.backoff_db, abs=0.1)
    assert [frame.ok for frame in frames_in(noisy(samples, 55))] == [True] * len(pdus)


def test_a_change_of_mode_keeps_the_mask_and_the_stream():
    sender, parts = Transmitter("radio-1", USUAL, frames="fitted"), []
    modes = [
        "radio-1",
        "radio-10",
        "radio-0.5",
        "linear-10",
        "radio-1.5",
        "span-4",
        "radio-7",
        "radio-2",
    ] * 4
    for number, mode in enumerate(modes):
        sender.switch_to(sender.prepared_framer(mode))
        parts.append(
            sender.frame(
                records(DATA[number:][:300]), is_last=False, ends_burst=number == len(modes) - 1
            )
        )
    samples = np.hstack(parts)[0]
    assert np.abs(samples).max() <= CLIP_LEVEL
    assert next_channel_db(samples) > 44.5
    *frames, _ = (receiver := Receiver(USUAL)).push(samples[None]) + receiver.finish()
    assert [(frame.scheme, frame.ok) for frame in frames] == [(mode, True) for mode in modes]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"peaks": "quick"}, "fast.*best.*off"),
        ({"limit": "square"}, "envelope.*rails"),
        (
            {"limit": "rails", "carrier": 2000, "sample_rate": 8000, "samples_per_symbol": 8},
            "carrier",
        ),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        voronoi.transmit(b"abc", "radio-3", **options)


@pytest.mark.parametrize("modes", [("radio-10", "radio-0.5"), ("linear-10", "radio-1.5")])
def test_a_robust_mode_s_distortion_does_not_pass_for_the_channel(modes):
    """Each packet must also come out before any later sample goes in."""
    sender, receiver = Transmitter(modes[0], USUAL, frames="fitted"), Receiver(USUAL)
    framers = [sender.prepared_framer(mode) for mode in modes]
    for number in range(40):
        sender.switch_to(framers[number % 2])
        burst = sender.frame(records(DATA[number:][:700]), is_last=False, ends_burst=True)
        (frame,) = receiver.push(burst)
        assert frame.ok and frame.snr_db > (28 if number % 2 else 45)


def test_the_widest_pulse_stays_within_full_scale():
    waveform = Waveform(2.2, 1.0)
    samples = stream("radio-1", samples_per_symbol=2.2, roll_off=1.0)
    assert np.abs(samples).max() <= CLIP_LEVEL
    assert all(frame.ok for frame in frames_in(samples, waveform))
