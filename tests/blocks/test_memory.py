import gc
import sys
import time

import pmt
import pytest

from gnuradio import blocks, gr, voronoi
from helpers.memory import resident_bytes
from helpers.processes import ROOT, isolated, python

SHORT = "E8-24:hybrid:2/3short"

LONG_RUN = """
import time
from gnuradio import blocks, gr, voronoi
from helpers.memory import peak_bytes

name, graph, counter = "Leech-144:hybrid", gr.top_block(), voronoi.error_counter()
bits = blocks.null_source(1)
link = voronoi.encoder(name), voronoi.awgn_channel(34), voronoi.mlcm_decoder(name, 34)
graph.connect(bits, *link, (counter, 1))
graph.connect(bits, (counter, 0))
graph.start()
for count in (5e7, 5e8):
    while counter.bits() < count:
        time.sleep(0.02)
    print(peak_bytes() / 2**20)
graph.stop()
graph.wait()
"""


def symbols():
    return [blocks.null_source(8), blocks.head(8, 300_000)]


def octets(count):
    return [blocks.null_source(1), blocks.head(1, count)]


def decoding(graph):
    channel, decoder = voronoi.awgn_channel(30), voronoi.decoder("QAM-16:uncoded", 30)
    graph.connect(*symbols(), channel, decoder, blocks.null_sink(1))
    return [(channel, "snr"), (decoder, "snr")], [(decoder, "stats")]


def counting(graph):
    counter = voronoi.error_counter()
    for side in range(2):
        graph.connect(*octets(1_000_000), (counter, side))
    return [], [(counter, "stats")]


def receiving(graph):
    listener = voronoi.receiver(SHORT, data="pdus")
    graph.connect(*symbols(), listener)
    return [], [(listener, "pdus"), (listener, "lock")]


def sending(graph):
    sender = voronoi.transmitter(SHORT, data="pdus", mode="continuous")
    graph.connect(sender, blocks.head(8, 150_000), blocks.null_sink(8))
    return [(sender, "pdus")], []


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("is_connected", [False, True])
@isolated
def test_50_flowgraphs_one_after_another_leave_memory_flat(is_connected):
    def run():
        graph, debug = gr.top_block(), blocks.message_debug()
        ports = [build(graph) for build in (decoding, counting, receiving, sending)]
        for inputs, outputs in ports if is_connected else []:
            for block, port in inputs:
                message = pmt.from_double(30) if port == "snr" else pmt.make_u8vector(1, 0)
                graph.msg_connect(blocks.message_strobe(message, 10), "strobe", block, port)
            for block, port in outputs:
                graph.msg_connect(block, port, debug, "store")
        graph.start()
        time.sleep(0.02)
        graph.stop()
        graph.wait()

    gc.disable()  # It would run too seldom to help.
    sizes = []
    for _ in range(50):
        run()
        sizes.append(resident_bytes())
    assert min(sizes[-5:]) - max(sizes[:10]) < 40e6


@pytest.mark.parametrize(
    "make",
    [
        lambda: voronoi.mlcm_decoder(SHORT, 20),
        lambda: voronoi.soft_demapper("QAM-16", 10),
        lambda: voronoi.uncoded_demapper("E8-24", 10),
        lambda: voronoi.ldpc_decoder("2/3short"),
        lambda: voronoi.outer_decoder(SHORT),
        lambda: voronoi.dispersion_compensator(),
    ],
)
@isolated
def test_a_block_is_freed_with_its_last_reference(make):
    make()  # The compiler leaves cycles behind.
    gc.collect()
    gc.disable()
    # GNU Radio numbers the blocks of a name, and gives a number again once it is free.
    names = [make().symbol_name() for _ in range(2)]
    assert names[0] == names[1]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_flowgraph_stays_under_500_mb_and_does_not_grow():
    early, late = map(float, python("-c", LONG_RUN, cwd=ROOT / "tests").stdout.split())
    assert late < 500
    assert late - early < 25


class Wrapper(gr.hier_block2):
    def __init__(self, inner):
        super().__init__("wrapper", gr.io_signature(1, 1, 8), gr.io_signature(0, 0, 0))
        self.connect(self, inner)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@isolated
def test_a_receiver_in_a_users_hierarchical_blocks_is_freed_with_its_flowgraph():
    sizes = []
    for _ in range(20):
        graph = gr.top_block()
        graph.connect(*symbols(), Wrapper(Wrapper(voronoi.receiver(SHORT, data="pdus"))))
        graph.run()
        sizes.append(resident_bytes())
    assert sizes[-1] - sizes[4] < 20e6


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@isolated
def test_the_default_backlog_bounds_the_real_memory_of_small_pdus():
    sender = voronoi.transmitter(SHORT, data="pdus")
    message, before = pmt.make_u8vector(20, 7), resident_bytes()
    for _ in range(200_000):
        sender._intake.take_pdu(message)
    assert sender.dropped_pdus and resident_bytes() - before < 1.1 * 2**24
