"""A carrier: real signals in mono WAV files, and complex ones moved off DC."""

import shutil
import wave
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal
from scipy.io import wavfile

from gnuradio import voronoi
from gnuradio.voronoi.dsp.mixer import Mixer
from helpers.processes import run as run_program

SHORT = "E8-24:hybrid:2/3short"
AUDIO = "--carrier 7550 --symbol-rate 13k --roll-off 0.1"
RATES = {"sample_rate": 48000, "symbol_rate": 12000}


def by_sox():
    if not shutil.which("sox"):
        pytest.skip("needs sox, which ./run installs only where it installs GNU Radio")
    effects = "rate 44100 speed 1.0001 rate 44100 sinc 100-15000"
    run_program("sox", "-R", "sent.wav", "heard.wav", *effects.split())


def by_scipy():
    _, samples = wavfile.read("sent.wav")
    faster = signal.resample_poly(signal.resample_poly(samples / 2, 147, 160), 10000, 10001)
    band = signal.butter(2, [100, 15000], "bandpass", fs=44100, output="sos")
    wavfile.write("heard.wav", 44100, np.rint(signal.sosfilt(band, faster)).astype(np.int16))


@pytest.mark.parametrize(
    ("play", "frames"), [(by_sox, "long"), (by_sox, "fitted"), (by_scipy, "long")]
)
def test_a_file_crosses_a_sound_card_at_80_kbit_a_second(play, frames, run, rng):
    Path("sent").write_bytes(data := rng.bytes(250_000))
    run(f"tx sent sent.wav --scheme radio-7 --frames {frames} --sample-rate 48k {AUDIO}")
    with wave.open("sent.wav") as sound:
        assert (sound.getnchannels(), sound.getframerate(), sound.getsampwidth()) == (1, 48000, 2)
        assert 8 * len(data) / (sound.getnframes() / 48000) >= 80e3
    play()
    heard = run(f"rx heard.wav copy {AUDIO}")
    assert Path("copy").read_bytes() == data and abs(heard["clock_offset_ppm"] + 100) < 2
    assert "give --carrier and --symbol-rate" in run("rx heard.wav copy", status=2)


@pytest.mark.parametrize(
    ("output", "is_real"),
    [
        ("a.wav --carrier 9k", True),
        ("a.wav --carrier 9k --sample-type cu8 --scheme radio-3 --frames fitted", True),
        ("a.wav --carrier -9k --iq", False),
        ("a.sigmf-meta --carrier 3k --polarisations 2", False),
    ],
)
def test_rx_needs_no_options_for_what_tx_stored(output, is_real, run, rng):
    Path("sent").write_bytes(data := rng.bytes(3001))
    run(f"tx sent --scheme {SHORT} --sample-rate 48k --symbol-rate 12k {output}")
    name = output.split()[0]
    assert run(f"rx {name} copy")["snr_db"] > 35 and Path("copy").read_bytes() == data
    assert voronoi.read_capture(name).is_real == is_real


def test_the_signal_is_the_baseband_one_times_the_carrier(rng):
    data = rng.bytes(3000)
    base = voronoi.transmit(data, SHORT, **RATES)
    wanted = base * np.exp(2j * np.pi * 7777.7 / 48000 * np.arange(len(base)))
    real = voronoi.transmit(data, SHORT, carrier=7777.7, **RATES)
    assert real.dtype == np.float32 and np.allclose(real, wanted.real, atol=1e-5)
    assert np.allclose(voronoi.transmit(data, SHORT, carrier=7777.7, iq=True, **RATES), wanted)
    assert np.abs(voronoi.transmit(data, SHORT, carrier=8e3, backoff_db=3, **RATES)).max() < 1


def test_a_mixer_does_not_depend_on_the_cuts(rng):
    rows, mixer = rng.standard_normal((2, 3000)), Mixer(0.1234)
    parts = [mixer.mixed(part) for part in np.split(rows, [0, 1, 256, 257, 1700], axis=1)]
    assert np.array_equal(np.hstack(parts), Mixer(0.1234).mixed(rows))


@pytest.mark.parametrize("frames", ["long", "fitted"])
@pytest.mark.parametrize(("symbol_rate", "carrier"), [(12000, 7300), (2000, 1500), (19000, 12000)])
def test_a_real_signals_image_costs_no_snr(frames, symbol_rate, carrier, rng):
    options = {"sample_rate": 48000, "symbol_rate": symbol_rate, "carrier": carrier}
    scheme = SHORT if frames == "long" else "radio-5"
    sent = voronoi.transmit(
        data := rng.bytes(9000), scheme, frames=frames, backoff_db=12, **options
    )
    # Es/N0 of 19 dB. Real noise of variance N0/2 fills half the sample rate.
    variance = 10**-1.2 * 48000 / symbol_rate / 2 / 10**1.9
    sent = np.pad(sent, 9999)
    heard = voronoi.receive(sent + variance**0.5 * rng.standard_normal(len(sent)), **options)
    assert heard.data == data and all(abs(frame.snr_db - 19) < 0.4 for frame in heard.frames)


def test_a_carrier_moves_the_signal_off_a_dc_notch(rng):
    def snr_db(carrier):
        options = {"sample_rate": 2e6, "symbol_rate": 5e5, "carrier": carrier}
        sent = voronoi.transmit(bytes(1500), "radio-3", frames="fitted", iq=True, **options)
        notched = signal.lfilter([1, -1], [1, -0.8], sent) + 0.05
        return voronoi.receive(voronoi.awgn(notched, 32, seed=1), **options).frames[0].snr_db

    assert snr_db(5e5) > snr_db(0) + 2


def test_a_loop_has_whole_cycles_of_its_carrier(run, rng):
    Path("sent").write_bytes(data := rng.bytes(9000))
    sent = run(f"tx sent a.wav --scheme {SHORT} --sample-rate 48k {AUDIO} --loop")
    cycles = sent["carrier_hz"] * sent["samples"] / 48000
    assert abs(cycles - round(cycles)) < 1e-6 and abs(sent["carrier_hz"] - 7550) < 1
    samples = np.tile(wavfile.read("a.wav")[1], 2)[5000:]
    rates = {"sample_rate": 48000, "symbol_rate": sent["symbol_rate"]}
    assert voronoi.receive(samples, carrier=7550, roll_off=0.1, **rates).data == data


def test_a_mirrored_real_signal_is_received_by_its_image_or_by_the_option(run, rng):
    data = rng.bytes(3000)
    sent = voronoi.transmit(data, "radio-3", frames="fitted", carrier=9000, **RATES)
    wavfile.write("a.wav", 48000, sent * np.resize(np.float32([1, -1]), len(sent)))
    line = "rx a.wav copy --carrier 15k --symbol-rate 12k"
    for option, offset_hz in (("", 48e3 - 2 * 15e3), ("--swap-iq", 0)):
        assert run(f"{line} {option}")["frequency_offset_hz"] == pytest.approx(offset_hz, abs=1)
        assert Path("copy").read_bytes() == data


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("a.cf32 --carrier 8k", "give --sample-rate"),
        ("a.wav --carrier 6k --sample-rate 48k", "--symbol-rate of at most 10000"),
        ("a.cf32 --carrier 18k --sample-rate 48k", "--symbol-rate of at most 10000"),
        ("a.wav --carrier 24k --sample-rate 48k", "below half the sample rate"),
        ("a.wav --carrier nan --sample-rate 48k", "the carrier in Hz"),
        (f"a.wav --sample-rate 48k {AUDIO} --polarisations 2", "one polarisation"),
    ],
)
def test_a_carrier_that_cannot_work_is_refused(options, words, run):
    Path("sent").write_bytes(b"data")
    assert words in run(f"tx sent {options}", status=2)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.flac", {}),
        ("a.w64", {}),
        ("a.aiff", {}),
        ("a.ogg", {}),
        ("a.mp3", {}),
        ("a.wav", {"endian": "BIG"}),
        ("a.wav", {"subtype": "ULAW"}),
        ("a.wav", {"subtype": "IMA_ADPCM"}),
        ("a.pcm", {"format": "RAW", "subtype": "PCM_16"}),
    ],
)
def test_a_recording_is_read_in_any_usual_format(name, options, run, rng):
    rates = {"sample_rate": 48000, "symbol_rate": 2000, "carrier": 3000}
    sound = voronoi.transmit(data := rng.bytes(300), "radio-2", frames="fitted", **rates)
    soundfile.write(name, np.pad(sound, 5000) / 2, 48000, **options)
    run(f"rx {name} copy --carrier 3k --symbol-rate 2k" + " --sample-rate 48k" * ("pcm" in name))
    assert Path("copy").read_bytes() == data


def test_tx_writes_real_raw_samples(run, rng):
    Path("sent").write_bytes(data := rng.bytes(300))
    run(f"tx sent a.ri16 --sample-rate 48k {AUDIO}")
    wanted = voronoi.transmit(data, sample_rate=48e3, symbol_rate=13e3, carrier=7550, roll_off=0.1)
    assert np.abs(np.fromfile("a.ri16", "<i2") - 2**15 * wanted).max() <= 0.51
    assert "give tx a --carrier" in run("tx sent b.ri16", status=2)


@pytest.mark.parametrize("gains", [(1, 1j), (1, -1j), (1, 1), (0, 1)])
def test_two_microphones_serve_as_well_as_i_and_q(gains, run, rng):
    """With the first gains, left + j right has nothing at the carrier."""
    options = {"frames": "fitted", "carrier": 9000, "iq": True, **RATES}
    sound = voronoi.transmit(data := rng.bytes(900), "radio-3", **options)
    wavfile.write("a.wav", 48000, np.outer(sound, gains).real.astype("f4"))
    run("rx a.wav copy --carrier 9k --symbol-rate 12k")
    assert Path("copy").read_bytes() == data
