"""Binary formats, against the libraries and blocks that other people write them with."""

import hashlib
import io
import json
import os
import pickle
import subprocess
import sys
import tarfile
import threading
import tracemalloc
import wave

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
import sigmf

from gnuradio.voronoi import read_capture
from gnuradio.voronoi.files.captures import open_capture, write_capture
from helpers.processes import ROOT, environment

NAMES = ["a.cf32", "a.ci16", "a.ci8", "a.cu8", "a.npy", "a.npz", "a.mat", "a.mat73", "a.wav"]
NAMES += ["a.csv", "a.sigmf-meta", "a.sigmf"]
RAW = NAMES[:4]


def codes(rng, *shape):
    """Samples that every type holds exactly."""
    return (rng.integers(-128, 128, (*shape, 2)) / 128).astype("f4").view("c8")[..., 0]


def saved(path, samples, **options):
    options.setdefault("format", "mat73" if path.suffix == ".mat73" else None)
    with write_capture(path, polarisations=len(samples), **options) as writer:
        for part in np.array_split(samples, 3, axis=1):
            writer.write(part)
    return path


@pytest.mark.parametrize("polarisations", [1, 2])
@pytest.mark.parametrize("name", NAMES)
def test_every_format_returns_what_was_written(name, polarisations, rng, tmp_path):
    samples, notes = codes(rng, polarisations, 1000), {"scheme": 'µ, "a"\n=b', "loop": [1, 2.5]}
    path = saved(tmp_path / name, samples, sample_rate=2.5e6, metadata=notes)
    capture = read_capture(path, polarisations=polarisations)
    assert capture.samples.dtype == np.complex64
    assert np.array_equal(capture, samples)
    assert capture.warnings == []
    if name in [*RAW, "a.npy"]:
        assert (capture.sample_rate, capture.metadata) == (None, {})
    else:
        assert capture.sample_rate == 2.5e6
        assert capture.metadata.items() >= notes.items()


def test_other_programs_read_what_we_write(rng, tmp_path):
    samples = codes(rng, 2, 100)
    for name in NAMES:
        saved(tmp_path / name, samples, sample_rate=48000)
    assert np.array_equal(np.load(tmp_path / "a.npy"), samples)
    assert np.array_equal(np.load(tmp_path / "a.npz")["samples"], samples)
    assert np.array_equal(scipy.io.loadmat(tmp_path / "a.mat")["samples"], samples.T)
    assert scipy.io.matlab.matfile_version(str(tmp_path / "a.mat73")) == (2, 0)
    assert np.array_equal(np.fromfile(tmp_path / "a.cf32", "c8"), samples.T.ravel())
    rate, sound = scipy.io.wavfile.read(tmp_path / "a.wav")
    assert rate == 48000 and np.array_equal(sound.view("c8"), samples.T)
    for name in [name for name in NAMES if "sigmf" in name]:
        recording = sigmf.sigmffile.fromfile(str(tmp_path / name))
        recording.validate()
        assert np.array_equal(recording.read_samples(), samples.T)


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("a.mat", "a.npz")])
def test_memory_is_flat(name, tmp_path):
    def peak(chunks):
        tracemalloc.start()
        path, kind = tmp_path / name, "mat73" if name == "a.mat73" else None
        if name == "a.csv":
            path.write_text("I,Q\n" + "0.5,0.5\n" * chunks * size)
            tracemalloc.reset_peak()
        else:
            with write_capture(path, sample_rate=1, format=kind) as writer:
                for _ in range(chunks):
                    writer.write(np.full(size, 0.5j))
        with open_capture(path) as reader:
            assert sum(chunk.shape[1] for chunk in reader) == chunks * size
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    size = 2**13 if name == "a.csv" else 2**16
    assert 1.3 * peak(5) > peak(20)


def recording(folder, data, captures=(), **settings):
    fields = {key if ":" in key else f"core:{key}": value for key, value in settings.items()}
    meta = {"global": fields, "captures": list(captures), "annotations": []}
    (folder / "a.sigmf-meta").write_text(json.dumps(meta))
    (folder / "a.sigmf-data").write_bytes(data)
    return folder / "a.sigmf-meta"


SIGMF_TYPES = [
    f"c{t}_{o}" for t in ("f32", "f64", "i32", "i16", "u32", "u16") for o in ("le", "be")
]


@pytest.mark.parametrize("datatype", [*SIGMF_TYPES, "ci8", "cu8"])
def test_one_tone_reads_alike_in_each_sample_type_whole_or_in_pieces(datatype, tmp_path):
    tone = 0.9 * np.exp(0.01j * np.arange(70_000))
    kind, bits = datatype[1], int(datatype[2:].partition("_")[0])
    values = tone.view(float)
    if kind != "f":
        values = np.rint((values + (kind == "u")) * 2.0 ** (bits - 1))
    data = values.astype(f"{'>' if 'be' in datatype else '<'}{kind}{bits // 8}").tobytes()
    path = recording(tmp_path, data, datatype=datatype)
    with open_capture(path) as reader:
        pieces = list(reader)
    whole = read_capture(path).samples
    assert len(pieces) > 1 and np.array_equal(np.hstack(pieces), whole)
    assert abs(whole[0] - tone).max() < max(2.0 ** (1 - bits), 1e-6)
    assert abs(whole[0] - sigmf.sigmffile.fromfile(str(path)).read_samples()).max() < 1e-6


def test_sdrangel_keeps_24_bits_in_32(tmp_path):
    data = np.array([2**22, -(2**23)], "<i4").tobytes()
    settings = {"datatype": "ci32_le", "version": "0.0.2", "sdrangel:rx_bits": 24}
    path = recording(tmp_path, data, [{"core:length": 1}], sample_rate=3.84e6, **settings)
    for name in (path, path.with_suffix(".sigmf-data"), path.with_suffix("")):
        capture = read_capture(name)
        assert (capture.samples.tolist(), capture.sample_rate) == ([[0.5 - 1j]], 3.84e6)


def test_real_samples_are_said_to_be_so_and_no_rate_is_guessed(tmp_path):
    capture = read_capture(recording(tmp_path, bytes([0, 192]), datatype="ru8"))
    assert (capture.samples.tolist(), capture.sample_rate) == ([[-1, 0.5]], None)
    assert capture.is_real and "real" in capture.warnings[0]


def test_headers_and_trailers_among_sigmf_samples_are_left_out(tmp_path):
    data = b"HEAD" + bytes([64, 0]) + b"HD" + bytes([0, 64]) + b"END"
    captures = [{"core:sample_start": i, "core:header_bytes": 4 - 2 * i} for i in (0, 1)]
    settings = {"trailing_bytes": 3, "sha512": hashlib.sha512(data).hexdigest()}
    path = recording(tmp_path, data, captures, datatype="ci8", dataset="b.dat", **settings)
    (tmp_path / "a.sigmf-data").rename(tmp_path / "b.dat")
    assert read_capture(path).samples.tolist() == [[0.5, 0.5j]]


def test_a_changed_sigmf_sample_fails_the_checksum(rng, tmp_path):
    saved(tmp_path / "a.sigmf-meta", codes(rng, 1, 10))
    (tmp_path / "a.sigmf-data").write_bytes(bytes(80))
    with pytest.raises(ValueError, match=r"sha512.*--salvage"):
        read_capture(tmp_path / "a.sigmf-meta")


def test_an_archives_member_names_make_no_file(tmp_path, monkeypatch):
    (folder := tmp_path / "inner").mkdir()
    monkeypatch.chdir(folder)
    members = {"../b.sigmf-meta": b'{"global": {"core:datatype": "ci8"}}', "../b.sigmf-data": b"@@"}
    members |= {"../._b.sigmf-meta": b"\0", f"{tmp_path}/c": b"c"}
    with tarfile.open("a.sigmf", "w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    assert read_capture("a.sigmf").samples.tolist() == [[0.5 + 0.5j]]
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.sigmf", "inner"]


class Trap:
    def __reduce__(self):
        return os.mkdir, ("unpickled",)


def test_nothing_is_unpickled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", np.array([Trap(), Trap()]))
    np.savez("a.npz", x=np.array([Trap(), Trap()]), y=np.array(Trap()))
    (tmp_path / "b.npy").write_bytes(pickle.dumps(Trap()))
    for name, cause in (("a.npy", "unpickle"), ("a.npz", "no vector"), ("b.npy", "not a .npy")):
        with pytest.raises(ValueError, match=cause):
            read_capture(name)
    assert not os.path.exists("unpickled")


def save_hdf5(path, variables):
    """As MATLAB's `save -v7.3` lays them out."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            array = np.ascontiguousarray(np.atleast_2d(value).T)
            if array.dtype.kind == "c":
                array = array.astype("c16").view([("real", "f8"), ("imag", "f8")])
            file.create_dataset(name.replace(".", "/"), data=array, compression="gzip")


def save_npz(path, variables):
    with path.open("wb") as file:
        np.savez_compressed(file, **variables)


SAVERS = {
    "v4": lambda path, variables: scipy.io.savemat(path, variables, format="4"),
    "v7": lambda path, variables: scipy.io.savemat(path, variables, do_compression=True),
    "v7.3": save_hdf5,
    "npz": save_npz,
}
TIMES = np.arange(300) / 80e9
LAYOUTS = {
    "row": lambda x, y: {"rx": x[None], "fs": 80e9},
    "column": lambda x, y: {"rx": x[:, None], "Fs_GHz": 80.0},
    "parts": lambda x, y: {"Q": x.imag[:, None], "I": x.real[None], "dt": 1 / 80e9},
    "re, im": lambda x, y: {"sig_im": x.imag, "sig_re": x.real, "t": TIMES},
    "time column": lambda x, y: {"data": np.c_[TIMES, x.real, x.imag]},
    "clutter": lambda x, y: {
        "bits": np.tile([0.0, 1], (6, 150)),
        "x": x,
        "taps": y[:3],
        "t": TIMES,
    },
    "two rows": lambda x, y: {"field": np.array([x, y]), "sampleRate": 80e9},
    "two columns": lambda x, y: {"field": np.c_[x, y], "sample_rate": 80e9},
    "two by name": lambda x, y: {"Ey": y, "Ex": x, "fs": 80e9},
    "two of parts": lambda x, y: dict(YQ=y.imag, XQ=x.imag, XI=x.real, YI=y.real, fs=80e9),  # noqa: C408
    "two on a scope": lambda x, y: dict(CH4=y.imag, CH2=x.imag, CH1=x.real, CH3=y.real, t=TIMES),  # noqa: C408
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", SAVERS)
def test_variables_read_the_same_however_they_are_laid_out(kind, layout, rng, tmp_path):
    samples, path = codes(rng, 2, 300), tmp_path / ("a.npz" if kind == "npz" else "a.mat")
    SAVERS[kind](path, LAYOUTS[layout](*samples))
    capture = read_capture(path)
    assert np.array_equal(capture, samples[: 1 + layout.startswith("two")])
    assert capture.sample_rate == 80e9


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("is_tall", [False, True])
def test_a_matrix_of_integers_reads_in_any_order(order, is_tall, rng, tmp_path):
    x, y = samples = codes(rng, 2, 70_000)
    rows = (np.array([x.real, x.imag, y.real, y.imag]) * 2**15).astype(">i2")
    np.save(tmp_path / "a.npy", np.array(rows.T if is_tall else rows, order=order))
    assert np.array_equal(read_capture(tmp_path / "a.npy"), samples)


def test_structures_are_searched_and_their_integers_scaled(tmp_path):
    data = np.array([64, -128, 3], "i1")
    channels = {f"Channel_{n}": {"Data": data // n, "XInc": 25e-12} for n in (1, 2)}
    scipy.io.savemat(tmp_path / "a.mat", channels)
    capture = read_capture(tmp_path / "a.mat")
    assert np.array_equal(capture.samples[0], (data + 1j * (data // 2)) / 128)
    assert (capture.sample_rate, capture.channels[0]) == (40e9, "Channel_1.Data")


def test_whole_doubles_that_matlab_stores_as_bytes_are_not_scaled(tmp_path):
    path, values = tmp_path / "a.mat", np.array([[7, 3, -5], [1, -1, 3]], "i1")
    scipy.io.savemat(path, {"x": values})
    data = bytearray(path.read_bytes())
    assert data[144] == 8  # The class int8 becomes double.
    data[144] = 6
    path.write_bytes(data)
    assert read_capture(path).samples.tolist() == [[7 + 1j, 3 - 1j, -5 + 3j]]


def test_an_ambiguous_file_names_the_choices_and_the_option(rng, tmp_path):
    (x, y), path = codes(rng, 2, 50), tmp_path / "a.mat"
    scipy.io.savemat(path, {"tx": x, "rx": y, "a": x.real, "b": x.imag[:40], "fs": 1, "Fs": 2})
    with pytest.raises(ValueError, match=r"tx \(50 complex\), rx .*--channels"):
        read_capture(path)
    capture = read_capture(path, channels="RX, tx")
    assert np.array_equal(capture, [y, x])
    assert capture.sample_rate is None and "--sample-rate" in capture.warnings[0]
    for wrong, cause in (("a,b", "one length"), ("a,rx", "one length"), ("c", "called 'c'")):
        with pytest.raises(ValueError, match=cause):
            read_capture(path, channels=wrong)


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_wav_integers_of_each_width(width, tmp_path):
    values = [(v << 8 * width - 8) + 128 * (width == 1) for v in (64, -128, -32, 0)]
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((2, width, 96000, 0, "NONE", ""))
        file.writeframes(b"".join(v.to_bytes(width, "little", signed=width > 1) for v in values))
    with (tmp_path / "a.wav").open("ab") as file:
        file.write(b"LIST\4\0\0\0INFO")
    capture = read_capture(tmp_path / "a.wav")
    assert (capture.samples.tolist(), capture.sample_rate) == ([[0.5 - 1j, -0.25]], 96000)


@pytest.mark.parametrize("name", [name for name in NAMES if name != "a.csv"])
def test_a_truncated_file_is_reported(name, rng, tmp_path):
    samples = codes(rng, 1, 5000)
    path = saved(tmp_path / name, samples, sample_rate=1)
    cut = path.with_suffix(".sigmf-data") if name == "a.sigmf-meta" else path
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size // 2 | 1])
    if name not in RAW:
        with pytest.raises(ValueError, match=f"{name}: .*cut short"):
            read_capture(path)
    if name in (*RAW, "a.npy", "a.wav", "a.sigmf-meta"):
        capture = read_capture(path, salvage=True)
        assert "cut short" in capture.warnings[0]
        assert capture.samples.size > 2400
        assert np.array_equal(capture, samples[:, : capture.samples.size])


@pytest.mark.parametrize("name", NAMES[4:])
def test_a_damaged_file_gives_samples_or_an_error_that_names_it(name, rng, tmp_path):
    path = saved(tmp_path / name, codes(rng, 2, 20), sample_rate=1)
    data, refusals = path.read_bytes(), 0
    for end in rng.integers(0, min(len(data), 2000), 20):
        path.write_bytes(data[:end])
        try:
            assert read_capture(path).samples.size <= 40
        except ValueError as error:
            assert name in str(error)
            refusals += 1
    assert refusals


@pytest.mark.parametrize("name", NAMES)
def test_a_failure_leaves_the_old_file_and_nothing_else(name, rng, tmp_path):
    path = saved(tmp_path / name, codes(rng, 1, 10), sample_rate=1)
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    kind = "mat73" if name == "a.mat73" else None
    with pytest.raises(KeyboardInterrupt), write_capture(path, sample_rate=1, format=kind) as out:
        out.write(np.ones(5))
        raise KeyboardInterrupt
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_clipping_is_counted(tmp_path):
    with write_capture(tmp_path / "a.ci8") as writer:
        writer.write([1 - 1j, 1.5, -9j, np.nan])
    assert writer.clipped == 3
    assert np.fromfile(tmp_path / "a.ci8", "i1").tolist() == [127, -128, 127, 0, 0, -128, 0, 0]


def test_later_metadata_and_unknown_formats_are_refused(tmp_path):
    np.savez(tmp_path / "a.npz", x=[1j, 2], voronoi='{"format_version": 2}')
    with pytest.raises(ValueError, match="later version"):
        read_capture(tmp_path / "a.npz")
    (tmp_path / "a.bin").write_bytes(b"@@")
    with pytest.raises(ValueError, match="--format"):
        read_capture(tmp_path / "a.bin")
    assert read_capture(tmp_path / "a.bin", format="ci8").samples.tolist() == [[0.5 + 0.5j]]


@pytest.mark.parametrize("kind", ["cf32", "wav", "sigmf"])
def test_standard_input_and_output(kind, rng, tmp_path):
    samples = codes(rng, 1, 70_000)
    copy = f"""
from gnuradio.voronoi.files.captures import open_capture, write_capture
with open_capture("-") as reader, write_capture("-", format="{kind}", sample_rate=1) as writer:
    for chunk in reader:
        writer.write(chunk)
"""
    path = saved(tmp_path / f"a.{kind}", samples, sample_rate=1)
    command, data = [sys.executable, "-c", copy], path.read_bytes()
    path.write_bytes(subprocess.check_output(command, input=data, env=environment(), timeout=99))
    assert np.array_equal(read_capture(path), samples)


def test_a_named_pipe_is_written_to_and_not_replaced(rng, tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    samples = codes(rng, 1, 70_000)
    sender = threading.Thread(target=saved, args=(path, samples), daemon=True)
    sender.start()
    assert np.array_equal(read_capture(path), samples)
    assert path.is_fifo()


def test_a_sigmf_archive_is_a_plain_tar_whose_extension_has_its_page(tmp_path):
    path = saved(tmp_path / "a.sigmf", np.ones((1, 9), "F"))
    with tarfile.open(path, "r:") as archive:
        assert archive.getnames() == ["a/a.sigmf-meta", "a/a.sigmf-data"]
        fields = json.load(archive.extractfile("a/a.sigmf-meta"))["global"]
    (extension,) = fields["core:extensions"]
    page = (ROOT / "docs" / "formats" / f"{extension['name']}.sigmf-ext.md").read_text()
    assert extension["version"] in page and "`voronoi:metadata`" in page
    for ending in ("gz", "xz", "zip"):
        with pytest.raises(ValueError, match="not compressed"):
            saved(tmp_path / f"b.sigmf.{ending}", np.ones((1, 9), "F"))
    assert list(tmp_path.iterdir()) == [path]
