"""What radio programs need of a file, and what recorders leave behind."""

import struct
import wave

import numpy as np
import pytest
import scipy.io.wavfile
import soundfile

from gnuradio.voronoi import read_capture
from gnuradio.voronoi.cli import main
from gnuradio.voronoi.files.captures import write_capture

CODES = np.random.default_rng(3).integers(-128, 128, (500, 2))
SAMPLES = (CODES / 128).view(complex)[:, 0]


def saved(path, **options):
    with write_capture(path, sample_rate=48000, metadata={"run": 7}, **options) as writer:
        writer.write(SAMPLES)
    return path


def test_tx_writes_twelve_bit_words_for_a_bladerf(tmp_path):
    (tmp_path / "text").write_bytes(b"over the air")
    for name in ("a.cf32", "a.sc16q11"):
        words = ["tx", tmp_path / "text", tmp_path / name, "--scheme", "QAM-4:uncoded"]
        assert main(list(map(str, words))) == 0
    floats, codes = (
        np.fromfile(tmp_path / "a.cf32", "<f4"),
        np.fromfile(tmp_path / "a.sc16q11", "<i2"),
    )
    assert abs(codes - 2048 * floats).max() <= 1 and abs(codes).max() > 500
    assert np.array_equal(read_capture(tmp_path / "a.sc16q11").samples[0].view("f4"), codes / 2048)


@pytest.mark.parametrize(
    "kind, dtype, lowest, highest",
    [
        ("sc16q11", "<i2", -2048, 2047),
        ("ci16", "<i2", -32768, 32767),
        ("ci8", "i1", -128, 127),
        ("cu8", "u1", 0, 255),
    ],
)
def test_full_scale_never_wraps(kind, dtype, lowest, highest, tmp_path):
    with write_capture(tmp_path / "a.bin", format=kind) as writer:
        writer.write([1 - 1j, 0.999999 - 7j, complex(np.inf, -np.inf)])
    assert np.fromfile(tmp_path / "a.bin", dtype).tolist() == [highest, lowest] * 3


@pytest.mark.parametrize("sample_type", ["cf32", "ci16", "cu8"])
def test_our_wav_samples_start_at_byte_44(sample_type, tmp_path):
    path = saved(tmp_path / "a.wav", sample_type=sample_type)
    data, (rate, sound) = path.read_bytes(), scipy.io.wavfile.read(path)
    assert data[36:44] == struct.pack("<4sI", b"data", sound.nbytes)
    assert (rate, data[44 : 44 + sound.nbytes]) == (48000, sound.tobytes())
    assert struct.unpack_from("<I", data, 4) == (len(data) - 8,)
    capture = read_capture(path)
    assert np.array_equal(capture, [SAMPLES])
    assert (capture.metadata, capture.warnings) == ({"run": 7}, [])


def test_metadata_before_the_samples_are_read_too(tmp_path):
    path = saved(tmp_path / "a.wav", sample_type="ci16")
    data = path.read_bytes()
    notes = data.index(b"LIST")
    path.write_bytes(data[:36] + data[notes:] + data[36:notes])
    capture = read_capture(path)
    assert np.array_equal(capture, [SAMPLES])
    assert (capture.metadata, capture.warnings) == ({"run": 7}, [])


@pytest.mark.parametrize("size", [0, 4, 400, 1996])
@pytest.mark.parametrize("is_ours", [False, True])
def test_a_wav_size_that_is_too_small_loses_no_sample(size, is_ours, tmp_path):
    path = saved(tmp_path / "a.wav", sample_type="ci16")
    if not is_ours:
        with wave.open(str(path), "wb") as file:
            file.setparams((2, 2, 48000, 0, "NONE", ""))
            file.writeframes((256 * CODES).astype("<i2").tobytes())
    data = path.read_bytes()
    path.write_bytes(
        b"RIFF" + struct.pack("<I", size + 36) + data[8:40] + struct.pack("<I", size) + data[44:]
    )
    capture = read_capture(path)
    assert np.array_equal(capture, [SAMPLES])
    assert f"says {size // 4} samples, but it holds 500" in capture.warnings[0]


@pytest.mark.parametrize("trailer", [b"auxi\3\0\0\0abc\0cue \0\0\0\0", b"TAG" + bytes(125)])
def test_what_follows_the_samples_is_not_taken_for_them(trailer, tmp_path):
    data = saved(tmp_path / "a.wav").read_bytes()
    (tmp_path / "a.wav").write_bytes(data[: data.index(b"LIST")] + trailer)
    capture = read_capture(tmp_path / "a.wav")
    assert np.array_equal(capture, [SAMPLES]) and capture.warnings == []


@pytest.mark.parametrize("kept", [4, 10, 30])
def test_a_cut_in_the_metadata_is_reported(kept, tmp_path):
    data = saved(tmp_path / "a.wav").read_bytes()
    (tmp_path / "a.wav").write_bytes(data[: data.index(b"LIST") + kept])
    capture = read_capture(tmp_path / "a.wav")
    assert np.array_equal(capture, [SAMPLES]) and "cut short" in capture.warnings[0]


def test_a_kiwisdrs_many_data_chunks_are_all_read(tmp_path):
    body = b"WAVE" + struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 2, 12000, 48000, 4, 16)
    for part in np.split((256 * CODES).astype("<i2"), 5):
        body += b"kiwi\n\0\0\0" + bytes(10) + struct.pack("<4sI", b"data", 400) + part.tobytes()
    (path := tmp_path / "a.wav").write_bytes(data := b"RIFF" + struct.pack("<I", len(body)) + body)
    capture = read_capture(path)
    assert np.array_equal(capture, [SAMPLES]) and (capture.sample_rate, capture.warnings) == (
        12e3,
        [],
    )
    path.write_bytes(data[:-40])
    with pytest.raises(ValueError, match="cut short"):
        read_capture(path)
    assert np.array_equal(read_capture(path, salvage=True), [SAMPLES[:-10]])


@pytest.mark.parametrize("name", ["a.flac", "a.w64", "a.aiff", "a.au", "a.rf64"])
def test_a_sound_file_is_read_exactly_or_found_to_be_cut(name, tmp_path):
    soundfile.write(path := tmp_path / name, (256 * CODES).astype("<i2"), 44100)
    capture = read_capture(path)
    assert np.array_equal(capture, [SAMPLES]) and (capture.sample_rate, capture.warnings) == (
        44100,
        [],
    )
    path.write_bytes(path.read_bytes()[:-400])
    with pytest.raises(ValueError, match="cut short"):
        read_capture(path)


def test_a_wav_file_may_have_a_rate_that_libsndfile_refuses(tmp_path):
    with write_capture(tmp_path / "a.wav", sample_rate=4e9) as writer:
        writer.write(SAMPLES)
    assert read_capture(tmp_path / "a.wav").sample_rate == 4e9
