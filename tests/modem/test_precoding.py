"""Precoding, against the format as the manual gives it and against bounds worked out here."""

import functools
import importlib
import json
import logging

import numpy as np
import pytest
from scipy import linalg, optimize, signal

from gnuradio import voronoi
from gnuradio.voronoi.cli import main
from gnuradio.voronoi.dsp.feedback import feedback_bound_db
from gnuradio.voronoi.links.names import link
from gnuradio.voronoi.modem.formats.feedback import Feedback
from gnuradio.voronoi.modem.tx.framer import Framer
from gnuradio.voronoi.modem.tx.precoding import Precoding
from gnuradio.voronoi.modem.tx.pulse_shaper import PulseShaper
from gnuradio.voronoi.modem.waveform import Waveform
from helpers import flowgraphs
from helpers.air import header_symbols, sequence
from helpers.modem import frames_in, records
from helpers.processes import ROOT, isolated

NOTCH = np.array([1, -0.9j]) / 1.81**0.5
LONG_ECHOES = np.array([1, -0.6j, 0.5, 0, 0.3 - 0.2j])


def powers(taps):
    gains = abs(np.fft.fft(taps, 1024)) ** 2
    return gains / gains.mean()


def channel(taps):
    """Over two symbol rates."""
    return np.tile(powers(taps), 2)


def bound_db(taps, mode):
    """Price's formula for an ideal decision-feedback equaliser."""
    wanted = np.log1p(10 ** (voronoi.modes()[mode].snr_db / 10))
    return optimize.brentq(
        lambda db: np.log1p(10 ** (db / 10) * powers(taps)).mean() - wanted, 0, 60
    )


def through(taps, samples, snr_db, seed=1):
    """Echoes that are whole symbols apart, a carrier offset and noise, at two samples a symbol."""
    echoes = np.kron(taps, [1, 0]) / samples[..., 400:-400].std()
    heard = signal.lfilter(echoes, 1, samples) * np.exp(2e-3j * np.arange(samples.shape[-1]))
    noise = np.random.default_rng(seed).standard_normal((*samples.shape, 2)) @ [1, 1j]
    return (heard + noise * 10 ** (-snr_db / 20)).astype(np.complex64)


@functools.cache
def calibration(polarisations=1):
    probe = voronoi.transmit("random:frames=1", "QAM-4:bicm:1/2short", polarisations=polarisations)
    return voronoi.calibrate(through(NOTCH, probe, 16, seed=0), probe)


def precoded(data, scheme, polarisations=1, **options):
    measured = calibration(polarisations)
    return voronoi.transmit(
        data, scheme, polarisations=polarisations, calibration=measured, precode=True, **options
    )


def test_the_filter_is_the_predictor_of_the_linear_equalisers_error():
    snr_db = feedback_bound_db(powers(LONG_ECHOES), voronoi.modes()["radio-6"].snr_db)
    assert snr_db == pytest.approx(bound_db(LONG_ECHOES, "radio-6"), abs=1e-3)
    errors = 1 / (1 + 10 ** (snr_db / 10) * powers(LONG_ECHOES))
    lags = np.fft.ifft(errors)[:65]
    best = -linalg.solve_toeplitz(lags[:-1], lags[1:])
    ours = Precoding(channel(LONG_ECHOES), 6, 0.2, 1).taps
    left = [errors @ abs(np.fft.fft([1, *taps], 1024)) ** 2 for taps in (best, ours)]
    assert len(ours) < 12 and 0 < 10 * np.log10(left[1] / left[0]) < 0.08


@pytest.mark.parametrize("polarisations", [1, 2])
def test_a_frame_is_what_the_manual_says(polarisations):
    plain, framer = (
        Framer("radio-6", 64, polarisations, channel=each) for each in (None, channel(LONG_ECHOES))
    )
    unprecoded, frame = (each.frame(records(b"hello")) for each in (plain, framer))
    start, parts, scheme = plain.plan.head_symbols, framer.plan.feedback.parts, framer.scheme
    assert np.array_equal(frame[:, :256], unprecoded[:, :256])
    bits = "".join(f"{part % 64:06b}" for part in parts) + "0" * (-6 * len(parts) % 8)
    coded = header_symbols(bytes([len(parts) // 2]))
    coded += header_symbols(int(bits, 2).to_bytes(len(bits) // 8, "big"))
    for row in range(polarisations):
        wanted = coded * sequence(16 + row, len(coded))
        assert np.allclose(frame[row, start:][: len(coded)], wanted)
    taps = np.ones(1)
    for k in np.reshape(parts, (-1, 2)) @ [1, 1j] / 32:
        taps = np.append(taps, 0) + k * np.append(taps, 0)[::-1].conj()
    seen = signal.lfilter(taps, 1, frame)[:, start + len(coded) :]
    places = [*range(63, seen.shape[1] - 1, 64), seen.shape[1] - 1]
    steps = (seen[0, places] - sequence(5, len(places))) / (3 * scheme.constellation.spacing)
    assert abs(steps - steps.round()).max() < 1e-3
    points = np.delete(seen, places, axis=1).T.reshape(-1)
    assert np.packbits(scheme.decode(points, 60)).tobytes()[13:18] == b"hello"
    assert points.var() > 1.5 and frame.var() == pytest.approx(1, abs=0.05)


def test_a_calibration_shows_the_notch():
    whole = calibration()["channel"]
    true = abs(np.polyval(NOTCH, np.exp(4j * np.pi * np.array(whole["frequencies"])))) ** 2
    measured = 10 ** (np.array(whole["gain_db"]) / 10)
    misses = (measured / measured.mean()) ** 0.5 - (true / true.mean()) ** 0.5
    assert np.median(abs(misses)) < 0.03


@pytest.mark.parametrize(
    ("mode", "polarisations"), [("radio-4", 1), ("radio-6", 1), ("radio-6", 2), ("span-5.5", 1)]
)
def test_frames_arrive_within_a_db_of_the_bound(mode, polarisations, rng):
    data = rng.bytes(30_000)
    samples = precoded(data, mode, polarisations, frames="long")
    received = voronoi.receive(through(NOTCH, samples, bound_db(NOTCH, mode) + 1))
    assert received.data == data
    assert 0.3 < received.frames[-1].snr_db - voronoi.modes()[mode].snr_db < 1.1
    if mode.startswith("radio"):
        assert 20 * np.log10(abs(samples).max() / samples[..., 400:-400].std()) < 4


@pytest.mark.parametrize("mode", ["radio-6", "linear-6"])
def test_packets_arrive_where_a_linear_equaliser_loses_them(mode, rng):
    pdus, snr_db = [rng.bytes(20_000)], bound_db(NOTCH, "radio-6") + 2
    assert voronoi.receive(through(NOTCH, precoded(pdus, mode), snr_db)).pdus == pdus
    assert not voronoi.receive(through(NOTCH, voronoi.transmit(pdus, mode), snr_db)).pdus


def test_the_equaliser_takes_up_a_notch_that_has_moved(rng):
    data, moved = rng.bytes(30_000), NOTCH * np.exp([0, 0.02j * np.pi])
    samples = through(moved, precoded(data, "radio-6"), bound_db(NOTCH, "radio-6") + 3)
    assert voronoi.receive(samples).data == data


def test_noise_lifted_at_dc_is_not_taken_for_a_wandering_level(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    bench = importlib.import_module("precoding")
    draw = bench.tdl_a(3)[25]
    assert bench.Burst(draw, "radio-6", 4).arrives(draw, bench.bound_db(draw, "radio-6") + 2.5, 0)


def test_unreadable_taps_are_named():
    framer = Framer("radio-6", frames="fitted", channel=channel(NOTCH))
    frame = framer.frame(records(b"hello"))
    frame[0, 64 + 54 + 30 : framer.latest.head_symbols] = 1
    [heard] = frames_in(PulseShaper(Waveform(), 12).ending(frame))
    assert heard.cause == "header" and "feedback taps" in heard.problem


@pytest.mark.parametrize("parts", [(-32, 0), (31, 31), (31, 0) * 4])
def test_a_filter_that_would_overflow_is_refused(parts):
    with pytest.raises(ValueError, match="unstable"):
        Feedback.unpacked(Feedback(parts).packed(), len(parts) // 2)


@pytest.mark.parametrize(
    ("scheme", "frames"), [("radio-2", "fitted"), ("linear-6", "long"), ("E8-24:hybrid", "auto")]
)
def test_a_scheme_that_cannot_fold_is_refused(scheme, frames):
    with pytest.raises(ValueError, match="cannot be precoded"):
        precoded(b"hello", scheme, frames=frames)


def test_precoding_needs_a_calibration_of_version_2():
    old = {key: value for key, value in calibration().items() if key != "channel"}
    for given, message in [
        (None, "run calibrate on a capture"),
        (old | {"format_version": 1}, "version 1"),
        (old, "lacks 'channel'"),
    ]:
        with pytest.raises(ValueError, match=message):
            voronoi.transmit(b"hello", "radio-6", calibration=given, precode=True)


@isolated
def test_the_block_precodes_as_transmit_does(rng):
    data = rng.bytes(30_000)
    sender = voronoi.transmitter("radio-6", timeout=999, calibration=calibration(), precode=True)
    with pytest.raises(ValueError, match="cannot be precoded"):
        sender.set_scheme("radio-2")
    samples = flowgraphs.through(np.frombuffer(data, np.uint8), [sender], np.complex64)
    assert np.allclose(samples[:20_000], precoded(data, "radio-6")[:20_000], atol=1e-5)


def test_what_tx_precodes_is_a_reference_for_analyse(tmp_path, monkeypatch, capsys, caplog):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "link.json").write_text(json.dumps(calibration()))
    line = "tx random:frames=2 a.npz --scheme radio-6 --calibration link.json --precode --json"
    with caplog.at_level(logging.WARNING):
        assert main(line.split()) == 0 and not caplog.records
    assert json.loads(capsys.readouterr().out)["frame_format"] == 3
    snr_db = bound_db(NOTCH, "radio-6") + 1
    capture = through(NOTCH, voronoi.read_capture("a.npz").samples, snr_db)
    [row] = voronoi.analyse(capture, "a.npz").rows
    assert row["frames_lost"] == 0
    assert row["snr_db"] == pytest.approx(voronoi.modes()["radio-6"].snr_db + 0.9, abs=0.25)


@pytest.mark.parametrize(
    "keys", ["radio:band_notch_db=20:snr_db=23", "testbed:filter_ghz=22.4:snr_db=25"]
)
def test_a_link_precodes_from_its_own_probe(keys):
    rows = [
        voronoi.ber("radio-6", channel=f"{keys}:modem_frames=1:precode={on}", frames=1, workers=0)
        for on in (0, 1)
    ]
    plain, ours = (each.rows[0] for each in rows)
    assert plain["ber"] > 0.01 and ours["ber"] == 0 and ours["feedback_taps"] > 0
    assert 20 < ours["measured_snr_db"] < 21.5
    with pytest.raises(ValueError, match="cannot be precoded"):
        link(keys, precode=True).ready_for(voronoi.scheme("linear-6"))
