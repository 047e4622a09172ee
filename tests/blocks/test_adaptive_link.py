"""Schemes that change, packets through a radio's buffer, a carrier, and the mode chooser."""

import math
import time

import numpy as np
import pmt
import pytest
from numba.core import event

from gnuradio import blocks, gr, voronoi
from helpers.flowgraphs import Gate, Probe, pdu, sink, through, wait_for
from helpers.processes import isolated

SCHEMES = {
    "long": ["E8-24:hybrid:2/3short", "QAM-16:bicm:1/2short", "E8-32:hybrid:2/3short"],
    "fitted": ["radio-7", "radio-1", "linear-4.5"],
}


@pytest.fixture(autouse=True, scope="module")
def kernels():
    """Loaded once, and not in each test's own process."""
    first, *others = SCHEMES["long"]
    voronoi.receiver(first, other_schemes=[*others, "E8-24:hybrid"])
    voronoi.transmitter("radio-7", frames="fitted")


class OneWay:
    def __init__(self, frames, *between, **options):
        first, *others = SCHEMES[frames]
        others = others if frames == "long" else []
        self.graph = graph = gr.top_block()
        self.sender = voronoi.transmitter(
            first, data="pdus", frames=frames, timeout=0, other_schemes=others, **options
        )
        self.listener = voronoi.receiver(first, data="pdus", other_schemes=others)
        graph.connect(self.sender, *between, self.listener)
        self.pdus = Probe(graph, to=(self.sender, "pdus"))
        self.schemes = Probe(graph, to=(self.sender, "scheme"))
        self.heard = Probe(graph, of=(self.listener, "pdus"))
        self.frames = Probe(graph, of=(self.listener, "frames"))

    def __enter__(self):
        self.graph.start()
        return self

    def __exit__(self, *error):
        self.graph.stop()
        self.graph.wait()

    def carry(self, data, **metadata):
        """The scheme in which it arrived."""
        count = len(self.heard.messages) + 1
        self.pdus.send(pdu(data, **metadata))
        wait_for(lambda: len(self.heard.messages) == len(self.frames.messages) == count)
        assert self.heard.data()[-1] == data
        return self.frames.values("scheme")[-1].partition(":outer")[0]


@pytest.mark.parametrize("frames", SCHEMES)
@isolated
def test_the_scheme_changes_in_each_way_with_no_loss_and_no_compiling(frames, rng, caplog):
    first, second, third = SCHEMES[frames]
    link = OneWay(frames)
    with event.install_recorder("numba:compiler_lock") as loading, link:
        assert link.carry(rng.bytes(300)) == first
        link.sender.set_scheme(second)
        assert link.carry(rng.bytes(300)) == second
        assert link.carry(rng.bytes(300), scheme=third) == third
        assert link.carry(rng.bytes(300)) == second
        forms = {
            first: pmt.intern(first),
            second: pmt.cons(pmt.intern("any"), pmt.intern(second)),
            third: pmt.to_pmt({"scheme": third, "other": 1}),
        }
        for name, message in forms.items():
            link.schemes.send(pmt.intern("radio-77"))
            link.schemes.send(message)
            wait_for(lambda name=name: link.sender.scheme().startswith(name))
            assert link.carry(rng.bytes(300)) == name
        assert link.frames.values("sequence") == list(range(7)) and link.sender.frames == 7
    assert link.listener.lost_frames == link.listener.bad_frames == 0 == len(loading.buffer)
    assert caplog.text.count("ignored a message: unknown mode 'radio-77'") == 3


@pytest.mark.parametrize("frames", SCHEMES)
@isolated
def test_a_stream_of_bytes_is_whole_though_its_scheme_changes(frames, rng):
    names, data = SCHEMES[frames], rng.bytes(80_000)
    sender = voronoi.transmitter(names[0], frames=frames, mode="continuous", other_schemes=names)

    class Switcher(gr.sync_block):
        def work(self, inputs, outputs):
            sender.set_scheme(names[sender.frames % 3])
            outputs[0][:] = inputs[0]
            return len(outputs[0])

    chain = [sender, Switcher("switcher", [np.complex64], [np.complex64])]
    heard = voronoi.receive(through(np.frombuffer(data, np.uint8), chain, np.complex64))
    assert heard.data == data and len({frame.scheme for frame in heard.frames}) > 1


@isolated
def test_a_full_backlog_drops_pdus_and_an_urgent_one_passes(rng, caplog):
    gate = Gate(np.complex64)
    with OneWay("fitted", gate, backlog_bytes=50_000) as link:
        link.sender.set_scheme("radio-4")
        for number in range(150):
            link.pdus.send(pdu(bytes([number]) * 1000))
        link.pdus.send(pdu(b"urgent", urgent=True))
        link.pdus.send(pmt.PMT_T)  # Its warning shows that all before it are taken.
        wait_for(lambda: "ignored a message" in caplog.text)
        gate.allowed = math.inf
        wait_for(lambda: len(link.heard.messages) + link.sender.dropped_pdus == 151)
    heard = link.heard.data()
    assert 40 <= len(heard) < 70 and heard.index(b"urgent") < len(heard) - 30
    heard.remove(b"urgent")
    assert heard == sorted(heard) and f"dropped {150 - len(heard)} PDUs" in caplog.text


class FixedBuffer(gr.basic_block):
    """As SoapyHackRF behind gr-soapy: it takes what length tags cover, and sends full buffers."""

    SIZE = 4096

    def __init__(self):
        super().__init__("radio", [np.complex64], [np.complex64])
        self.set_output_multiple(self.SIZE)
        self.covered = 0

    def forecast(self, noutput_items, ninputs):
        return [self.SIZE]

    def general_work(self, inputs, outputs):
        for tag in self.get_tags_in_window(0, 0, self.SIZE, pmt.intern("length")):
            assert tag.offset == self.covered
            self.covered += pmt.to_long(tag.value)
        outputs[0][: self.SIZE] = inputs[0][: self.SIZE] * (self.covered > self.nitems_read(0))
        self.consume(0, self.SIZE)
        return self.SIZE


@pytest.mark.parametrize("frames", SCHEMES)
@isolated
def test_a_lone_packet_crosses_a_radio_with_a_fixed_buffer(frames, rng):
    radio = FixedBuffer()
    with OneWay(frames, radio, length_tag="length", burst_multiple=radio.SIZE) as link:
        for size in (1, 100, 1500):
            link.carry(rng.bytes(size))
            assert radio.covered == radio.nitems_read(0)


@isolated
def test_without_padding_that_radio_keeps_the_packet():
    radio = FixedBuffer()
    with OneWay("fitted", radio, length_tag="length") as link:
        link.pdus.send(pdu(bytes(100)))
        wait_for(lambda: link.sender._worker.nitems_written(0))
        assert link.sender._worker.nitems_written(0) < radio.SIZE and not radio.nitems_read(0)
    assert not link.heard.messages


@isolated
def test_the_blocks_make_and_take_the_real_signal_of_transmit(rng):
    data, rates = rng.bytes(3000), {"carrier": 7500, "sample_rate": 48000, "samples_per_symbol": 4}
    sender = voronoi.transmitter("radio-5", frames="fitted", timeout=999, **rates)
    sound = through(np.frombuffer(data, np.uint8), [sender, blocks.complex_to_real()], np.float32)
    assert np.array_equal(sound, voronoi.transmit(data, "radio-5", frames="fitted", **rates))
    graph, end = gr.top_block(), sink(np.uint8)
    chain = [blocks.vector_source_f(sound), blocks.float_to_complex(), voronoi.receiver(**rates)]
    graph.connect(*chain, end)
    graph.run()
    assert bytes(end.data()) == data


@isolated
def test_the_chooser_reports_follows_and_falls_back(caplog):
    graph, chooser = gr.top_block(), voronoi.mode_chooser("radio-1", interval=0.02, timeout=0.5)
    send, heard, frames = (Probe(graph, to=(chooser, port)) for port in ("send", "heard", "frames"))
    pdus, schemes, received = (
        Probe(graph, of=(chooser, port)) for port in ("pdus", "scheme", "received")
    )
    graph.start()
    send.send(pdu(b"out"))
    heard.send(pdu(b"\0in"))
    heard.send(pdu(b"stray"))
    for absurd in (-1e6, 1e300, math.nan, "high"):
        frames.send(pmt.to_pmt({"ok": True, "snr_db": absurd, "lost_frames": absurd}))
    wait_for(lambda: sum(data[4] for data in pdus.data() if data[0] == 1) == 4)
    frames.send(pmt.to_pmt({"ok": True, "snr_db": 12.34, "lost_frames": 2}))
    wait_for(lambda: {b"\0out", b"\1\x04\xd2\0\1\0\2"} <= set(pdus.data()))
    heard.send(pdu(b"\1\x13\x88\0\x09\0\0"))  # 50 dB, and 9 good frames.
    wait_for(lambda: len(schemes.messages) == 3)
    graph.stop()
    graph.wait()
    names = [str(pmt.cdr(message)) for message in schemes.messages]
    assert names == ["radio-1", "radio-10", "radio-1"] and received.data() == [b"in"]
    assert "no report" in chooser.status() and "needs a mode chooser too" in caplog.text


@isolated
def test_choosers_at_their_defaults_leave_a_slow_link_to_the_data():
    """The throttles set the rate. However slowly this runs, reports can only become rarer."""
    graph, rate = gr.top_block(), 8000
    ends = [voronoi.mode_chooser() for _ in range(2)]
    options = {"data": "pdus", "frames": "fitted", "mode": "continuous"}
    for near, far in (ends, ends[::-1]):
        sender, listener = (
            voronoi.transmitter("radio-0.5", **options),
            voronoi.receiver(data="pdus"),
        )
        graph.connect(sender, blocks.throttle(gr.sizeof_gr_complex, 2 * rate), listener)
        for port in ("pdus", "scheme"):
            graph.msg_connect(near, port, sender, port)
        graph.msg_connect(listener, "pdus", far, "heard")
        graph.msg_connect(listener, "frames", far, "frames")
    send, received = Probe(graph, to=(ends[0], "send")), Probe(graph, of=(ends[1], "received"))
    reports, frames = Probe(graph, of=(ends[0], "pdus")), Probe(graph, of=(listener, "frames"))
    started = time.monotonic()
    graph.start()
    wait_for(lambda: len(frames.messages) > 10)
    send.send(pdu(b"through"))
    wait_for(lambda: received.messages or len(reports.messages) > 20 + time.monotonic() - started)
    graph.stop()
    graph.wait()
    assert received.data() == [b"through"]
