import binascii
import hashlib
import pickle
import zlib

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi import cli
from gnuradio.voronoi.modem.formats.fitted_header import FittedHeader
from gnuradio.voronoi.modem.formats.fitted_payload import opened, sealed
from gnuradio.voronoi.modem.formats.known import FORMATS, LONG
from gnuradio.voronoi.modem.formats.needs import needed_snr_db
from gnuradio.voronoi.modem.tx.framer import Framer
from gnuradio.voronoi.schemes.fitted_modes import MODES, fitted_mode
from gnuradio.voronoi.support.hashing import fixed_words
from helpers.modem import records


def rng(seed=1):
    return np.random.default_rng(seed)


def square_payload(rows):
    levels = np.array([[-3, -1], [3, 1]]) / 10**0.5
    return levels[rows[0], rows[2]] + 1j * levels[rows[1], rows[3]]


def ring_payload(rows):
    """DVB-S2's 16APSK: the label's last two bits are the signs, and its first two the place."""
    quadrant = np.exp(1j * np.pi / 12 * np.array([[3, 1], [5, 3]])) * [[2.85, 2.85], [2.85, 1]]
    points = quadrant[rows[2], rows[3]] / np.mean(np.abs(quadrant) ** 2) ** 0.5
    return points.real * (1 - 2.0 * rows[0]) + 1j * points.imag * (1 - 2.0 * rows[1])


@pytest.mark.parametrize(
    "mode, number, payload_of", [("span-3", 38, square_payload), ("radio-3", 102, ring_payload)]
)
def test_a_frame_is_what_the_manual_defines(mode, number, payload_of):
    def known(sequence, count):
        return 1j ** (fixed_words(count, sequence << 32) >> np.uint64(62)).astype(int)

    def bits_of(data):
        return np.unpackbits(np.frombuffer(data, np.uint8))

    body = b"\x00" + b"\xc0\x00\x14" + bytes(range(20))
    header = bytes([int("010" "0" "0" "010", 2), number, 0, 28])  # fmt: skip
    message = bits_of(header + binascii.crc_hqx(header, 0xFFFF).to_bytes(2, "big"))
    i, q = (np.convolve(message, [int(c) for c in f"{g:07b}"]) % 2 for g in (0o171, 0o133))
    lefts = (fixed_words(64, 11 << 32) >> np.uint64(63)).astype(int)
    head = [
        *np.cumprod(1j * (2 * lefts - 1)),
        *(2 * i - 1 + 1j * (2 * q - 1)) / 2**0.5 * known(9, 54),
    ]
    sequence = [0x2545F491 >> k & 1 for k in range(31)]
    while len(sequence) < 225:
        sequence.append(sequence[-28] ^ sequence[-31])
    info = np.append(bits_of(body + zlib.crc32(header + body).to_bytes(4, "big")), 0) ^ sequence
    rows = voronoi.ldpc_code("nr-225-300").encode(info).reshape(4, 75)
    expected = [*head, *np.insert(payload_of(rows), [31, 62, 75], known(10, 3))]
    assert np.allclose(Framer(mode, frames="fitted").frame(records(bytes(range(20))))[0], expected)


@pytest.mark.parametrize("edition, pinned", [(1, "79d1d49d5fc9ac86"), (2, "5dee28c8ed6ae935")])
def test_every_modes_symbols_are_pinned(edition, pinned):
    """With a peak or steady cost only the labels are, which are those of `linear`."""
    digest = hashlib.sha256()
    for mode in (mode for mode in MODES.values() if mode.edition == edition):
        digest.update(f"{mode.number} {mode.name} {mode.size} {mode.spacing:.6f}".encode())
        if mode.name.startswith("linear") or edition > 1:
            framer = Framer(mode.name, frames="fitted")
            for size in (3, 100, 1500):
                symbols = framer.frame(records(bytes(k % 251 for k in range(size))))
                digest.update(np.rint(997 * symbols.view(np.float32)).astype("<i4").tobytes())
    assert digest.hexdigest()[:16] == pinned


def test_higher_rates_and_shorter_packets_need_more():
    for purpose in ("radio", "span", "linear"):
        rates = np.arange(1, 21) / 2
        short, middle, long = (
            np.array([needed_snr_db(f"{purpose}-{rate}", size) for rate in rates])
            for size in (100, 400, 1500)
        )
        assert (np.diff(middle) > 0).all() and (short > long).mean() > 0.9
        assert (long > 10 * np.log10(2**rates - 1) + 0.5).all()


def test_small_pdus_share_a_frame_and_large_ones_span_frames():
    pdus = [b"a", b"", b"bc", rng().bytes(9000), b"end"]
    heard = voronoi.receive(voronoi.transmit(pdus, "radio-4", frames="fitted"))
    assert heard.pdus == pdus and heard.data == b"".join(pdus) and len(heard.frames) == 3
    assert voronoi.receive(voronoi.transmit(b"", "radio-4", frames="fitted")).data == b""


def test_a_file_is_whole_only_with_all_of_its_own_frames():
    one, other = (
        voronoi.transmit(rng(seed).bytes(9000), "radio-3", frames="fitted") for seed in (1, 2)
    )
    cut = voronoi.receive(one).frames[1].sample
    mixed = voronoi.receive(np.concatenate([one[: cut + 40], other[cut - 40 :]]))
    assert sum(frame.ok for frame in mixed.frames) == 3 and mixed.data is None


def test_a_loop_is_heard_from_anywhere():
    data = rng().bytes(5000)
    period = voronoi.transmit(data, "radio-3", frames="fitted", granularity=256)
    assert len(period) % 256 == 0
    assert voronoi.receive(np.tile(period, 2)[5000:]).data == data


def test_the_commands_carry_a_file(tmp_path, capsys):
    source, wave, copy = (str(tmp_path / name) for name in ("in", "wave.cf32", "out"))
    (tmp_path / "in").write_bytes(data := rng().bytes(12_000))
    assert not cli.main(["tx", source, wave, "--scheme", "radio-5.5", "--frames", "fitted"])
    assert not cli.main(["rx", wave, copy, "--plot", str(tmp_path / "plot.png")])
    assert (tmp_path / "out").read_bytes() == data and "radio-5.5" in capsys.readouterr().out


@pytest.mark.parametrize(
    "options, words",
    [
        ({"scheme": "E8-24:hybrid"}, "take a mode, or long frames"),
        ({"scheme": "radio-11"}, "from 0.5 to 10"),
        ({"frames": "short"}, "fitted"),
        ({"polarisations": 2}, "one polarisation"),
        ({"memory": 10**6}, "frames of one length"),
    ],
)
def test_what_fitted_frames_cannot_do_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        voronoi.transmit(b"data", **{"scheme": "radio-3", "frames": "fitted", **options})


def test_clipping_that_loses_fitted_frames_is_reported(caplog):
    voronoi.transmit(rng().bytes(3000), "linear-10", frames="fitted", backoff_db=3)
    assert "clipping loses frames of linear-10" in caplog.text and "outer" not in caplog.text


@pytest.mark.parametrize("body", [b"\x80", b"\x01\x05abc", b"\xff" * 20, b"\xff" * 5 + b"\x01" * 9])
def test_malformed_numbers_under_a_good_crc_are_no_payload(body):
    header = FittedHeader(fitted_mode("radio-2"), len(body) + 4, 32, False, False)
    assert opened(header, sealed(header, body)) is None


def test_the_default_back_off_loses_no_frame_of_the_highest_linear_mode():
    data = rng().bytes(1_500_000)
    assert voronoi.receive(voronoi.transmit(data, "linear-10", frames="fitted")).data == data


@pytest.mark.parametrize("mode", ["radio-0.5", "radio-1", "span-6"])
@pytest.mark.parametrize("frames", ["long", "fitted"])
def test_a_format_alone_reads_what_the_framer_made(mode, frames):
    framer = Framer(mode, frames=frames)
    framer.frame(records(b"first"))
    symbols = framer.frame(records(b"second"))
    [format] = [
        each
        for each in FORMATS
        if np.array_equal(each.preamble(1), symbols[:, : each.preamble_symbols])
    ]
    header = format.read_header(symbols[:, format.preamble_symbols : format.longest_head])
    plan = format.plan(pickle.loads(pickle.dumps(header)), 1)
    assert plan is framer.latest and plan.format is format and plan.symbols == symbols.size
    assert np.array_equal(symbols[:, plan.known_places], plan.known_values(format.head(header, 1)))
    places, pilots = format.first_pilots(header, 16)
    assert np.array_equal(symbols[0, places], pilots) and len(places) == min(16, plan.pilots.size)
    bits = plan.scheme.decode(plan.payload(symbols), 40)
    data = np.packbits(bits[: len(bits) // 8 * 8]).tobytes()
    reported, payload = format.opened(header, data)
    assert (reported.sequence, payload.offset, payload.data) == (1, 5, b"second")
    assert format.reported(header) == (reported if format is LONG else None)
    assert format.opened(header, data[:-1] + bytes([data[-1] ^ 1])) is None


@pytest.mark.parametrize("polarisations", [1, 2])
def test_an_opening_is_the_start_of_its_frame(polarisations):
    whole = Framer("E8-24:hybrid:2/3short", 32, polarisations).plan
    opening = whole.opening(5)
    assert opening.symbols == whole.pilot_places[4] + 1
    assert np.array_equal(opening.anchors, whole.anchors[:, : opening.symbols])
    places = np.arange(polarisations * whole.symbols).reshape(polarisations, -1)
    start = opening.payload(places[:, : opening.symbols].copy())
    assert np.array_equal(start, whole.payload(places)[: 5 * 31 * polarisations])
    assert whole.opening(10**6).symbols == whole.symbols
