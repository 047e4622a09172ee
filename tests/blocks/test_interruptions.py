"""A flowgraph that is stopped or locked loses nothing in silence."""

import math

import numpy as np
import pmt
import pytest

from gnuradio import blocks, gr, voronoi
from helpers.flowgraphs import Gate, Probe, pdu, pdu_data, sink, source, wait_for
from helpers.processes import isolated

SHORT = "E8-24:hybrid:2/3short"


@pytest.fixture(autouse=True, scope="module")
def kernels():
    """Loaded once, and not in each test's own process."""
    voronoi.receiver(SHORT)
    voronoi.transmitter(SHORT)
    voronoi.transmitter(frames="fitted")


def lock(graph, start):
    graph.lock()
    graph.unlock()


def stop(graph, start):
    graph.stop()
    graph.wait()
    graph.start()


def rewind(graph, start):
    graph.stop()
    graph.wait()
    start.rewind()
    graph.start()


def interrupted(data, interrupt):
    """What is heard of a transfer that is interrupted after its first frame."""
    graph, gate, end = gr.top_block(), Gate(np.complex64, 30_000), sink(np.complex64)
    start = source(np.frombuffer(data, np.uint8))
    graph.connect(start, voronoi.transmitter(SHORT, timeout=999), gate, end)
    graph.start()
    wait_for(lambda: gate.passed == gate.allowed)
    interrupt(graph, start)
    gate.allowed = math.inf
    graph.wait()
    return voronoi.receive(end.data())


@pytest.mark.parametrize("interrupt", [lock, stop])
@pytest.mark.parametrize(("size", "is_zeros"), [(200_000, 0), (1_300_000, 0), (1_300_000, 1)])
@isolated
def test_a_remainder_is_never_a_whole_transfer(size, is_zeros, interrupt, rng, caplog):
    """The smaller file fits in the block's input buffer, so that nothing of it remains."""
    heard = interrupted(bytes(size) if is_zeros else rng.bytes(size), interrupt)
    assert heard.data is None and heard.frames[-1].header.is_last
    assert "bytes were discarded" in caplog.text


@pytest.mark.parametrize("size", [200_000, 1_300_000])
@isolated
def test_a_source_that_starts_again_gives_a_whole_transfer(size, rng):
    assert interrupted(data := rng.bytes(size), rewind).transfers == [data]


def waiting_pdus(scheme, frames, rng, caplog):
    """A running link, whose gate has passed a part of the first frame of 350 PDUs."""
    graph, gate, debug = gr.top_block(), Gate(np.complex64, 5000), blocks.message_debug()
    sender = voronoi.transmitter(scheme, data="pdus", frames=frames)
    listener = voronoi.receiver(scheme, data="pdus")
    graph.connect(sender, gate, listener)
    graph.origin = Probe(graph, to=(sender, "pdus"))
    graph.msg_connect(listener, "pdus", debug, "store")
    pdus = [rng.bytes(500) for _ in range(350)]
    graph.start()
    # The warning about the last message shows that all have been taken.
    for message in [*map(pdu, pdus), pmt.PMT_T]:
        graph.origin.send(message)
    wait_for(lambda: gate.passed == gate.allowed and "ignored a message" in caplog.text)
    return graph, sender, gate, debug, pdus


@pytest.mark.parametrize(("scheme", "frames"), [(SHORT, "long"), ("radio-5", "fitted")])
@isolated
def test_a_lock_keeps_the_pdus_that_wait(scheme, frames, rng, caplog):
    graph, sender, gate, debug, pdus = waiting_pdus(scheme, frames, rng, caplog)
    lock(graph, None)
    gate.allowed = math.inf
    graph.origin.send(pdu(b"end"))
    wait_for(lambda: pdu_data(debug)[-1:] == [b"end"])
    graph.stop()
    graph.wait()
    assert pdu_data(debug)[:-1] == pdus and sender.dropped_pdus == 0


@isolated
def test_a_stop_counts_the_pdus_that_wait(rng, caplog):
    graph, sender, gate, debug, _ = waiting_pdus("radio-5", "fitted", rng, caplog)
    graph.stop()
    graph.wait()
    dropped = sender.dropped_pdus
    # A frame of ten may have left the block, and lie in GNU Radio's buffer.
    assert 330 <= dropped <= 350 - debug.num_messages() and f"dropped {dropped} PDUs" in caplog.text
    gate.allowed, before = math.inf, debug.num_messages()
    graph.start()
    graph.origin.send(pdu(b"new"))
    wait_for(lambda: debug.num_messages() > before)
    graph.stop()
    graph.wait()
    assert pdu_data(debug)[before:] == [b"new"] and sender.dropped_pdus == dropped


@isolated
def test_a_receiver_that_is_stopped_says_that_the_end_is_missing(rng, caplog):
    samples = voronoi.transmit(rng.bytes(300_000), SHORT)
    graph, gate, listener = gr.top_block(), Gate(np.complex64, 50_000), voronoi.receiver()
    graph.connect(source(samples), gate, listener, sink(np.uint8))
    graph.start()
    wait_for(lambda: listener.good_frames == 2)
    graph.stop()
    graph.wait()
    assert "the end is missing" in listener.status() and "the end is missing" in caplog.text


@isolated
def test_without_block_detail_a_block_is_refused_when_it_is_made(monkeypatch):
    """As on GNU Radio's main branch."""
    copy = blocks.copy
    monkeypatch.setattr(blocks, "copy", lambda size: copy(size))
    for make in (voronoi.transmitter, voronoi.fiber_channel, lambda: voronoi.mapper("E8-24")):
        with pytest.raises(ImportError, match=r"use GNU Radio 3\.10"):
            make()
