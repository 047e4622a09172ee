import time

import numpy as np
import pmt
import pytest

from gnuradio import blocks, gr, voronoi
from helpers.data import bpsk_llrs, random_bits
from helpers.flowgraphs import messages, source
from helpers.processes import isolated

NAME = "E8-24:hybrid:2/3short"


def wait_for(condition):
    while not condition():  # The child's time limit ends this.
        time.sleep(0.005)


@pytest.mark.parametrize("how", ["callback", "number", "pair", "dictionary"])
@isolated
def test_the_snr_changes_while_running_and_a_bad_message_does_no_harm(how, rng, caplog):
    bits = source(random_bits(rng, 9973), repeat=True)
    channel, decoder = voronoi.awgn_channel(10, seed=1), voronoi.decoder(NAME, 10, max_iterations=5)
    graph, counter = gr.top_block(), voronoi.error_counter(window=100_000)
    strobe = blocks.message_strobe(pmt.intern("loud"), 5)
    graph.connect(bits, voronoi.encoder(NAME), channel, decoder, (counter, 1))
    graph.connect(bits, (counter, 0))
    for block in (channel, decoder):
        graph.msg_connect(strobe, "strobe", block, "snr")
    graph.start()
    wait_for(
        lambda: counter.recent_ber() > 0.1 and "voronoi_decoder ignored the message" in caplog.text
    )
    strobe.set_msg(pmt.from_double(float("nan")))
    wait_for(lambda: "not nan" in caplog.text)
    if how == "callback":
        channel.set_snr_db(30)
        decoder.set_snr_db(30)
    else:
        forms = {
            "number": pmt.from_long(30),
            "pair": pmt.cons(pmt.intern("snr"), pmt.from_double(30)),
            "dictionary": pmt.to_pmt({"lock": True, "snr_db": 30.0, "offset": 3.0}),
        }
        strobe.set_msg(forms[how])
    wait_for(lambda: counter.recent_ber() == 0 and channel.snr_db() == decoder.snr_db() == 30)
    graph.stop()
    graph.wait()


def statistics(items, block):
    """Also waits for the messages, which a flowgraph that ends could leave undelivered."""
    graph, debug, end = gr.top_block(), blocks.message_debug(), blocks.null_sink(1)
    graph.connect(source(items, repeat=True), block, end)
    graph.msg_connect(block, "stats", debug, "store")
    graph.start()
    wait_for(lambda: debug.num_messages() >= 3)
    graph.stop()
    graph.wait()
    return messages(debug)[:3]


@pytest.mark.parametrize("name", ["decoder", "mlcm_decoder", "ldpc_decoder"])
@isolated
def test_decoders_publish_statistics_for_each_frame(name, rng):
    if name == "ldpc_decoder":
        code = voronoi.ldpc_code("2/3short")
        word = code.encode(random_bits(rng, code.k))
        items = np.hstack([bpsk_llrs(rng, word, snr_db) for snr_db in (4, 0, 20)]).astype(
            np.float32
        )
        block = voronoi.ldpc_decoder(code, max_iterations=30)
    else:
        scheme = voronoi.scheme(NAME)
        symbols = scheme.encode(random_bits(rng, scheme.info_bits))
        items = np.hstack([voronoi.awgn(symbols, snr_db, seed=1) for snr_db in (18.3, 15, 60)])
        block = getattr(voronoi, name)(scheme, 18.3, max_iterations=30)
    noisy, hopeless, clean = stats = statistics(items, block)
    assert [(frame["frame"], frame["converged"]) for frame in stats] == [
        (0, True),
        (1, False),
        (2, True),
    ]
    assert clean["iterations"] < noisy["iterations"] < hopeless["iterations"] == 30
    if name == "mlcm_decoder":
        assert (hopeless["level_iterations"], hopeless["level_converged"]) == ([30], [False])
