"""The frame format is read here as the manual gives it, without the modem's own code."""

import cProfile
import hashlib
import io
import zlib

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.codes import convolutional
from gnuradio.voronoi.modem.formats import header, labels
from gnuradio.voronoi.modem.formats.header import Header
from gnuradio.voronoi.modem.transport.assembly import Assembly, Gap
from gnuradio.voronoi.modem.transport.payload import ByteQueue, Payload, PduQueue
from gnuradio.voronoi.modem.transport.reassembly import Joiner
from gnuradio.voronoi.modem.tx import packers, playback
from gnuradio.voronoi.modem.tx.framer import Framer
from gnuradio.voronoi.modem.tx.pulse_shaper import PulseShaper
from gnuradio.voronoi.modem.waveform import Waveform
from helpers.air import header_symbols, sequence
from helpers.data import gallager_rows, write_alist
from helpers.modem import data_of, frames_in

NAME = "E8-24:hybrid:2/3:outer=6x76"
# Released waveforms never change. Add entries; never edit one.
GOLDEN = {
    (NAME, 64, 1): "4a29c39ce1d5ef1e",
    ("QAM-64:bicm:8/9short:outer=12", 16, 2): "752fc65c1f176d3f",
}
# The same frames with the scheme's name spelt out in the header, which version 1 also allows.
SPELT_OUT = {
    (NAME, 64, 1): "e521e535c74862cd",
    ("QAM-64:bicm:8/9short:outer=12", 16, 2): "99fd759ba4b8f732",
}


def hello(*settings):
    return next(playback.framed(Framer(*settings), [b"hello"]))[0]


def hello_digest(*settings):
    return hashlib.sha256((hello(*settings) + 0).tobytes()).hexdigest()[:16]


@pytest.mark.parametrize("settings", GOLDEN)
def test_frames_are_as_released(settings):
    assert hello_digest(*settings) == GOLDEN[settings]


@pytest.mark.parametrize("settings", SPELT_OUT)
def test_a_frame_whose_label_has_no_shorthand_is_received(settings, monkeypatch):
    waveform = Waveform(polarisations=settings[2])
    with monkeypatch.context() as patch:
        patch.setattr(packers, "label_of", lambda scheme: scheme.name.lower())
        digest = hello_digest(*settings)
        samples = np.hstack(
            list(playback.once(Framer(*settings), PulseShaper(waveform, 14), [b"hello"]))
        )
    assert digest == SPELT_OUT[settings]
    assert data_of(frames_in(samples, waveform)) == b"hello"


def test_a_frame_is_what_the_manual_says():
    frame, scheme = hello(NAME, 64, 1)[0], voronoi.scheme(NAME)
    label = "e8-24*2/3~6x76"
    fields = f"{1:04b}{1:01b}{3:03b}{1:08b}{len(label):07b}{0:032b}{8:025b}"
    fixed = int(fields, 2).to_bytes(10, "big")
    letters = "".join(f"{header.ALPHABET.index(c):06b}" for c in label).ljust(88, "0")
    coded = header_symbols(fixed) + header_symbols(int(letters, 2).to_bytes(11, "big"))
    head = np.concatenate([sequence(1, 256), coded * sequence(3, len(coded))])
    assert np.allclose(frame[: len(head)], head)
    rest = frame[len(head) :]
    places = [*range(63, len(rest) - 1, 64), len(rest) - 1]
    assert np.allclose(rest[places], sequence(5, len(places)))
    bits = scheme.decode(np.delete(rest, places), 30)
    body = (bytes(10) + b"\xc0\x00\x05hello").ljust(scheme.info_bits // 8 - 4, b"\0")
    wanted = body + zlib.crc32(fixed + body).to_bytes(4, "big")
    assert np.packbits(bits).tobytes()[: len(wanted)] == wanted


@pytest.mark.parametrize(
    "scheme", ["E8-24:hybrid", "QAM-4096:bicm", "Leech-144:hybrid", "Trellis256-12:hybrid:1/4,9/10"]
)
def test_the_overhead_is_under_four_percent_even_in_bursts(scheme):
    framer = Framer(scheme, 64, 1)
    samples = PulseShaper(Waveform(), 12).ending(framer.frame(b"")).size
    assert 0.96 < 8 * framer.capacity / framer.scheme.rate / (samples / 2) < 1


def test_the_best_schemes_need_no_longer_frame_for_that():
    layout = Framer("Trellis256-12:hybrid:2/9-s5960-p520,154/180-s5200-p1280:outer=18", 64, 1).plan
    assert 0.96 < layout.scheme.symbols / layout.symbols < 1


def test_short_codes_give_a_quarter_of_the_frame():
    assert Framer("E8-24:hybrid:2/3short", 64, 1).plan.symbols < 9000


def test_the_viterbi_decoder_finds_the_likeliest_message(rng):
    messages = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
    words = np.array([convolutional.encoded(message) for message in messages]) * 2.0 - 1
    for soft in rng.normal(size=(50, *words.shape[1:])):
        assert (convolutional.decoded(soft) == messages[(words * soft).sum((1, 2)).argmax()]).all()


def test_a_newer_format_is_named_as_such(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(header, "FORMAT_VERSION", 2)
        samples = PulseShaper(Waveform(), 12).ending(hello(NAME, 64, 1))
    assert "upgrade gr-voronoi" in frames_in(samples)[0].problem


def test_a_label_never_opens_a_file(tmp_path, rng, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_alist(tmp_path / "secret", gallager_rows(rng, 96), 96)
    for label in (
        "e8-24:hybrid:secret",
        "e8-24:hybrid:code=secret",
        "custom:bicm:generator=secret",
    ):
        with pytest.raises(ValueError, match=r"is not opened|same scheme"):
            labels.scheme_of(label, [])


@pytest.mark.parametrize("backoff_db", [3, 12])
def test_samples_stay_within_full_scale_and_clipping_is_counted(backoff_db):
    shaper, frame = PulseShaper(Waveform(), backoff_db), hello(NAME, 64, 1)
    values = shaper.ending(frame).view(np.float32)
    unclipped = PulseShaper(Waveform(), backoff_db + 20).ending(frame).view(np.float32) * 10
    assert np.abs(values).max() <= 127 / 128
    assert shaper.clipped == np.count_nonzero(np.abs(unclipped) > 127 / 128)
    assert 20 * np.log10(unclipped.std()) == pytest.approx(-backoff_db, abs=0.1)


@pytest.mark.parametrize(("ratio", "granularity"), [(2, 1), (92 / 28, 128), (np.pi, 1000)])
def test_a_loop_has_no_seam(ratio, granularity, rng):
    data, framer = rng.bytes(30_000), Framer(NAME, 64, 1)
    frames = len(list(playback.cut([data], framer.capacity)))
    loop = playback.Loop.of(frames * framer.plan.symbols, Waveform(ratio), granularity)
    waveform = Waveform(loop.samples / loop.symbols)
    period = np.hstack(list(loop.played(framer, PulseShaper(waveform, 20), [data])))[0]
    assert len(period) == loop.samples and loop.samples % granularity == 0
    assert waveform.samples_per_symbol == pytest.approx(
        ratio, rel=1e-6 if ratio == np.pi else 1e-12
    )
    # A seam would splash outside the band.
    powers = np.abs(np.fft.fft(np.roll(period, 500)[:1000] * np.kaiser(1000, 9))) ** 2
    assert powers[np.abs(np.fft.fftfreq(1000)) * ratio > 0.7].sum() < 2e-6 * powers.sum()
    assert data_of(frames_in(period, waveform)) == data


def stream(queue, capacity):
    """The frames that empty the queue."""
    frames, checksum, offset = [], 0, 0
    while not frames or not frames[-1][0].is_last:
        payload = Payload(checksum, offset, queue.take(capacity))
        assert len(payload.records) <= capacity
        frames.append((Header("", 1, 64, len(frames), len(payload.records), not queue), payload))
        checksum, offset = payload.checksum, offset + len(payload.data)
    return frames


@pytest.mark.parametrize("seed", range(20))
def test_pdus_come_out_whole_or_not_at_all(seed):
    rng, queue = np.random.default_rng(seed), PduQueue()
    pdus = [rng.bytes(size) for size in rng.choice([0, 1, 93, 94, 97, 98, 350], 40)]
    for pdu in pdus:
        queue.add(pdu)
    frames, joiner = stream(queue, 100), Joiner()
    assert [pdu for frame in frames for pdu in joiner.add(*frame).pdus] == pdus
    joiner, missing = Joiner(), int(rng.integers(len(frames) - 1))
    joined = [joiner.add(*frame) for frame in frames[:missing] + frames[missing + 1 :]]
    kept = iter(pdus)
    assert all(pdu in kept for each in joined for pdu in each.pdus)
    assert sum(len(each.pdus) for each in joined) == len(pdus) - len(frames[missing][1].pieces)
    assert (joined[missing].lost_frames, sum(each.is_gap for each in joined)) == (1, 1)
    assert joined[missing].lost_bytes == len(frames[missing][1].data)


def file_frames(data):
    queue = ByteQueue()
    queue.add(data)
    return stream(queue, 103)


def assembled(frames):
    assembly = Assembly(io.BytesIO())
    for frame in frames:
        assembly.add(*frame)
    return assembly.files()


def whole(files):
    return [b"".join(piece for _, piece in file.data()) for file in files.whole]


def test_a_file_is_put_together_from_frames_in_any_order(rng):
    data = rng.bytes(950)
    frames = file_frames(data)
    files = assembled(frames[i] for i in [*rng.permutation(10), 3, 3])
    assert whole(files) == [data] and files.partial is None
    gaps = assembled(frames[1:4] + frames[6:8]).partial.gaps()
    assert gaps == [Gap(0, 0, 0, 99), Gap(4, 5, 400, 599), Gap(8, None, 800, None)]


def test_a_file_that_is_the_start_of_an_unfinished_one_is_whole(rng):
    data = rng.bytes(950)
    assert whole(assembled(file_frames(data)[:7] + file_frames(data[:500]))) == [data[:500]]


def test_a_restart_with_fuller_frames_is_not_taken_for_billions_of_lost_ones():
    joiner = Joiner()
    joiner.add(Header("", 1, 64, 50, 0, False), Payload(1, 200, b""))
    joined = joiner.add(Header("", 1, 64, 2, 0, False), Payload(2, 40_000, b""))
    assert (joined.is_gap, joined.lost_frames, joined.lost_bytes) == (True, 2, 40_000)


def test_pdus_past_the_backlog_are_refused(monkeypatch):
    monkeypatch.setattr("gnuradio.voronoi.modem.transport.payload.LARGEST_BACKLOG", 100)
    (queue := PduQueue()).add(bytes(60))
    with pytest.raises(ValueError, match="may wait"):
        queue.add(bytes(60))
    assert len(queue.take(1000)) == 63
    queue.add(bytes(60))


def test_the_frames_of_two_files_never_make_a_whole_one(rng):
    old, new = file_frames(rng.bytes(950)), file_frames(data := rng.bytes(950))
    mixed = assembled(old[:5] + new[5:])
    assert not mixed.whole and mixed.partial.gaps()
    restarted = assembled(old[:5] + new)
    assert whole(restarted) == [data] and restarted.partial.frames == 5


def test_assembly_takes_linear_time_after_a_transfer_without_frame_0(rng):
    def steps(count):
        """Counted in Python's calls, and not in seconds."""
        frames = file_frames(rng.bytes(100 * count))[1:] + file_frames(rng.bytes(100 * count))
        profile = cProfile.Profile()
        assert len(profile.runcall(assembled, frames).whole) == 1
        return sum(entry.callcount for entry in profile.getstats())

    assert steps(800) < 2.1 * steps(400)


def pdu_frames(pdus):
    queue = PduQueue()
    for pdu in pdus:
        queue.add(pdu)
    return stream(queue, 100)


def joined_pdus(frames):
    joiner = Joiner()
    return [pdu for frame in frames for pdu in joiner.add(*frame).pdus], joiner


@pytest.mark.parametrize("seed", range(10))
def test_two_transmitters_in_turn_are_each_followed_and_their_losses_counted(seed):
    rng = np.random.default_rng(seed)
    sent = [[rng.bytes(150) for _ in range(100)] for _ in range(2)]
    frames = [frame for pair in zip(*map(pdu_frames, sent)) for frame in pair]
    pdus, joiner = joined_pdus(frames)
    assert sorted(pdus) == sorted(sent[0] + sent[1]) and joiner.lost_frames == 0
    lost = set(rng.choice(len(frames) - 10, 12, replace=False))
    pdus, joiner = joined_pdus(frame for n, frame in enumerate(frames) if n not in lost)
    assert joiner.lost_frames == len(lost) and len(set(pdus)) == len(pdus) >= 200 - 2 * len(lost)


def test_frames_that_are_heard_again_give_each_pdu_once(rng):
    frames = pdu_frames(sent := [rng.bytes(150) for _ in range(10)] + [b"same"] * 2)
    pdus, joiner = joined_pdus(frames[:3] + frames[2:7] + frames[1:])
    assert (pdus, joiner.lost_frames) == (sent, 0) and joiner.repeated_pdus
    pdus, _ = joined_pdus(frames[:4] + frames[5:] + frames)
    assert sorted(pdus) == sorted(sent)


def test_a_transfer_is_new_after_another_or_after_a_long_silence():
    on, off = (voronoi.transmit([data], frames="fitted") for data in (b"on", b"off"))
    assert voronoi.receive(np.hstack([on, on, off, on])).pdus == [b"on", b"off", b"on"]
    assert voronoi.receive(np.hstack([on, np.zeros(2**19, "F"), on])).pdus == [b"on", b"on"]
