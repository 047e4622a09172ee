"""Files that only their makers' programs write. Each is built here from the format's layout."""

import io
import struct
import sys
import tarfile

import h5py
import numpy as np
import pmt
import pytest
import scipy.io

from gnuradio import blocks, gr
from gnuradio.voronoi import read_capture
from gnuradio.voronoi.cli import main
from helpers.processes import isolated

CODES = np.random.default_rng(3).integers(-2000, 2000, (4, 300)).astype("<i2")
SAMPLES = ((CODES[::2] + 1j * CODES[1::2]) / 2048).astype(np.complex64)


def packed(size, *fields):
    data = bytearray(size)
    for place, layout, *values in fields:
        struct.pack_into(f"<{layout}", data, place, *values)
    return bytes(data)


def keysight(channels):
    body = b""
    for number, volts in enumerate(channels, 1):
        label = (112, "16s", str(number).encode())
        body += packed(140, (0, "5i", 140, 1, 1, len(volts), 1), (32, "d", 1 / 80e9), label)
        body += struct.pack("<ihhi", 12, 1, 4, 4 * len(volts)) + volts.astype("<f4").tobytes()
    return b"AG10" + struct.pack("<ii", 12 + len(body), len(channels)) + body


def lecroy(codes, channel):
    descriptor = packed(
        346,
        (0, "16s16shhi", b"WAVEDESC", b"LECROY_2_3", 1, 1, 346),
        (60, "i", codes.nbytes),
        (116, "i", len(codes)),
        (144, "i", 1),
        (156, "ff", 1 / 2048, 0.25),  # Volts are gain * code - offset.
        (176, "f", 1 / 40e9),
        (344, "h", channel - 1),
    )
    return b"#9%09d" % (346 + codes.nbytes) + descriptor + codes.tobytes()


def tektronix(codes, channel, frames=1):
    start = 838 + 54 * (frames - 1)
    header = packed(
        start,
        (0, "2s8sBiBi", b"\x0f\x0f", b":WFM#003", 4, start + codes.nbytes - 7, 2, start),
        (72, "I", frames - 1),
        (114, "IIi", 1, 1, 2),
        (142, "I", 1),
        (168, "dd", 1 / 2048, -0.25),
        (488, "ddI", 1 / 40e9, 0, len(codes)),
        (818, "5I", 0, 0, *[codes.nbytes] * 3),
    )
    return header + codes.tobytes() * frames + bytes(8)


def isf(codes, channel):
    preamble = f"BYT_NR 2;BIT_NR 16;ENCDG BINARY;BN_FMT RI;BYT_OR MSB;NR_PT {len(codes)};PT_FMT Y;"
    preamble += f"XINCR 2.5E-11;XZERO 0.0;PT_OFF 0;YMULT {1 / 2048};YOFF 0.0;YZERO -0.25;"
    return f":WFMPRE:{preamble}:CURVE #3{codes.nbytes}".encode() + codes.astype(">i2").tobytes()


def test_a_keysight_file_gives_volts_on_two_polarisations(tmp_path):
    (tmp_path / "a.bin").write_bytes(keysight(CODES / 2048))
    capture = read_capture(tmp_path / "a.bin")
    assert np.array_equal(capture.samples, SAMPLES)
    assert (capture.sample_rate, capture.warnings) == (80e9, [])


@pytest.mark.parametrize(
    ("name", "build"),
    [
        ("C{}Trace00001.trc", lecroy),
        ("C{}--a--00001.trc", lecroy),
        ("run1_ch{}.wfm", tektronix),
        ("tek0001CH{}.isf", isf),
    ],
)
def test_a_file_for_each_channel_is_read_with_its_fellows(name, build, tmp_path):
    for number, codes in enumerate(CODES, 1):
        (tmp_path / name.format(number)).write_bytes(build(codes, number))
    (tmp_path / name.replace("1", "2").format(1)).write_bytes(b"another acquisition")
    capture = read_capture(tmp_path / name.format(2))
    assert np.array_equal(capture.samples, SAMPLES - (0.25 + 0.25j))
    assert (capture.sample_rate, capture.channels) == (40e9, ["CH1", "CH2", "CH3", "CH4"])
    assert np.array_equal(
        read_capture(tmp_path / name.format(1), channels="CH3,CH4"), [capture.samples[1]]
    )


def test_a_fellow_is_an_input_too(tmp_path, capsys):
    for number in (1, 2):
        (tmp_path / f"C{number}.trc").write_bytes(lecroy(CODES[number], number))
    assert main(["rx", str(tmp_path / "C1.trc"), str(tmp_path / "C2.trc")]) == 2
    assert "is the input too" in capsys.readouterr().err


def test_fast_frames_are_refused(tmp_path):
    (tmp_path / "a.wfm").write_bytes(tektronix(CODES[0], 1, frames=3))
    with pytest.raises(ValueError, match="3 segments"):
        read_capture(tmp_path / "a.wfm")


SCOPES = {
    "Keysight .bin": keysight(CODES / 2048),
    "LeCroy .trc": lecroy(CODES[0], 1),
    "Tektronix .wfm": tektronix(CODES[0], 1),
}


@pytest.mark.parametrize("name", SCOPES)
def test_a_scopes_file_that_cannot_be_read_is_named_with_a_way_out(name, tmp_path, monkeypatch):
    for length in (40, 200, len(SCOPES[name]) - 100):
        (tmp_path / name).write_bytes(SCOPES[name][:length])
        with pytest.raises(
            ValueError, match=f"a {name} file.*save it on the oscilloscope as"
        ) as cut:
            read_capture(tmp_path / name)
        assert "--format" not in str(cut.value)
    for module in ("agilent", "lecroy", "tek"):
        monkeypatch.setitem(sys.modules, f"RigolWFM.{module}", None)
    with pytest.raises(ImportError, match=f"a {name} file: save it .* pip install RigolWFM"):
        read_capture(tmp_path / name)


def save_iq_tar(path, values, form, **changes):
    fields = {"Samples": len(values), "Clock": "1.2288e8", "Format": form}
    fields |= {"DataType": values.dtype.name, "DataFilename": f"a.{form}.1ch.x", **changes}
    xml = "".join(f"<{key}>{value}</{key}>\n" for key, value in fields.items())
    members = {f"a.{form}.1ch.x": values.tobytes(), "a.xml": f"<Root>{xml}</Root>".encode()}
    with tarfile.open(path, "w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return path


@pytest.mark.parametrize("kind", ["<i2", "<i4", "<f4", "<f8"])
def test_an_iq_tar_gives_volts_whatever_its_type(kind, tmp_path):
    changes = {"NumberOfChannels": 2, "ScalingFactor": 1 / 2048}
    capture = read_capture(save_iq_tar(tmp_path / "a", CODES.T.astype(kind), "complex", **changes))
    assert np.array_equal(capture.samples, SAMPLES)
    assert (capture.sample_rate, capture.warnings) == (122.88e6, [])


def test_an_iq_tar_in_polar_form_scales_only_its_magnitudes(tmp_path):
    values = np.stack([abs(SAMPLES[0]), np.angle(SAMPLES[0])], axis=1)
    capture = read_capture(save_iq_tar(tmp_path / "a.iq.tar", values, "polar", ScalingFactor=3))
    assert np.allclose(capture.samples, 3 * SAMPLES[:1], atol=1e-5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Samples": 301}, "300 of its 301"),
        ({"DataType": "int12"}, "DataType, 'int12'"),
        ({"DataFilename": "b"}, "DataFilename, 'b'"),
    ],
)
def test_a_faulty_iq_tar_gets_its_cause(changes, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        read_capture(save_iq_tar(tmp_path / "a.iq.tar", CODES[:2].T.copy(), "complex", **changes))


def test_a_cut_iq_tar_is_not_asked_for_its_format(tmp_path):
    path = save_iq_tar(tmp_path / "a.iq.tar", CODES[:2].T.copy(), "complex")
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(ValueError, match=r"cut short.*copy it again$"):
        read_capture(path)


def record(path, samples, segment):
    """Through the stock block."""
    graph, count = gr.top_block(), len(samples)
    sink = blocks.file_meta_sink(8 * count, str(path), 2e6, 1, blocks.GR_FILE_FLOAT, True, segment)
    graph.connect(blocks.vector_source_c(samples.T.ravel().tolist(), False, count), sink)
    graph.run()
    sink.close()
    return path


@isolated
def test_the_file_meta_sinks_segments_are_joined(tmp_path):
    for polarisations, segment in [(1, 10**6), (1, 100), (2, 64)]:
        capture = read_capture(record(tmp_path / "a.cfile", SAMPLES[:polarisations], segment))
        assert np.array_equal(capture.samples, SAMPLES[:polarisations])
        assert (capture.sample_rate, capture.warnings) == (2e6, [])


@isolated
def test_a_file_meta_sinks_file_that_is_cut_or_was_never_closed(tmp_path):
    data = record(path := tmp_path / "a.dat", SAMPLES[:1], 10**6).read_bytes()
    path.write_bytes(data[:-80])
    with pytest.raises(ValueError, match="cut short"):
        read_capture(path)
    assert np.array_equal(read_capture(path, salvage=True), SAMPLES[:1, :-10])
    size = struct.pack(">Q", SAMPLES[0].nbytes)
    assert data.count(size) == 1
    path.write_bytes(data.replace(size, bytes(8)))
    assert np.array_equal(read_capture(path), SAMPLES[:1])


def test_a_gqrx_recording_has_the_rate_in_its_name(tmp_path):
    SAMPLES[0].tofile(path := tmp_path / "gqrx_20240229_235959_144800000_1800000_fc.raw")
    capture = read_capture(path)
    assert np.array_equal(capture.samples, SAMPLES[:1])
    assert (capture.sample_rate, capture.metadata["frequency"]) == (1.8e6, 144.8e6)


@isolated
def test_a_file_meta_sinks_detached_header_is_named(tmp_path):
    graph, path = gr.top_block(), str(tmp_path / "a.dat")
    options = (2e6, 1, blocks.GR_FILE_FLOAT, True, 100, pmt.make_dict(), True)
    graph.connect(
        blocks.vector_source_c(SAMPLES[0]), sink := blocks.file_meta_sink(8, path, *options)
    )
    graph.run()
    sink.close()
    with pytest.raises(ValueError, match=r"detached headers.*samples are in a\.dat.*--format cf32"):
        read_capture(f"{path}.hdr")
    assert np.array_equal(read_capture(path, format="cf32"), SAMPLES[:1])


@pytest.mark.parametrize(
    ("name", "start", "maker"),
    [
        ("a.bin", b"RG01", "Rigol"),
        ("a.bin", b'<?xml version="1.0"?>\n<Database SaveItemType="Data">', "Rohde & Schwarz"),
        ("a.Wfm.bin", b"\4\0\0\0", "Rohde & Schwarz"),
    ],
)
def test_a_format_that_we_do_not_read_is_named_with_the_export_to_use(name, start, maker, tmp_path):
    (tmp_path / name).write_bytes(start + bytes(300))
    with pytest.raises(ValueError, match=f"a {maker} .bin file.*oscilloscope as CSV"):
        read_capture(tmp_path / name)


def test_tektronixs_iq_counts_i_and_q_separately_in_each_format(tmp_path):
    in_turn = CODES[:2].T.ravel()
    key = b"IQ_span"
    notes = b"tekmeta!" + struct.pack("<II", 1, len(key)) + key + struct.pack("<Bd", 3, 1e9)
    (tmp_path / "a.wfm").write_bytes(tektronix(in_turn, 1) + notes)
    fields = {"waveformType": "IQ", "sampleInterval": 1 / 40e9, "recordLength": 600.0}
    scipy.io.savemat(tmp_path / "a.mat", fields | {"sampleRate": 20e9, "IQData": SAMPLES[0]})
    for name in ("a.wfm", "a.mat"):
        capture = read_capture(tmp_path / name)
        assert (capture.samples.shape, capture.sample_rate, capture.warnings) == (
            (1, 300),
            20e9,
            [],
        )


def test_spacing_is_the_interval_only_in_tektronixs_hdf5(tmp_path):
    for name, rate in (("Data", 2.5e9), ("signal", None)):
        with h5py.File(tmp_path / "a.h5", "w") as file:
            file[name], file["Spacing"] = SAMPLES[0], [4e-10]
        assert read_capture(tmp_path / "a.h5").sample_rate == rate
