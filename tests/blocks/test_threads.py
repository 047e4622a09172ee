import numpy as np
import pytest

from gnuradio import blocks, gr, voronoi
from helpers.data import bpsk_llrs, random_bits
from helpers.flowgraphs import messages, sink, source
from helpers.processes import environment, isolated, python

AT_ONCE = """
import numba
from gnuradio import blocks, gr, voronoi

try:
    numba.get_num_threads()  # Starts the threading layer, as a user's own parallel kernel would.
except ValueError:
    raise SystemExit(print("absent"))
name, graph = "E8-24:hybrid:2/3short", gr.top_block()
bits, counters = blocks.head(1, 100 * 43200), [voronoi.error_counter() for _ in range(3)]
graph.connect(blocks.null_source(1), bits)
for counter in counters:
    link = voronoi.encoder(name), voronoi.awgn_channel(24), voronoi.decoder(name, 24, threads=2)
    graph.connect(bits, *link, (counter, 1))
    graph.connect(bits, (counter, 0))
graph.run()
print(numba.threading_layer(), {(counter.bits(), counter.errors()) for counter in counters})
"""


@pytest.mark.parametrize(
    ("name", "snr_db"),
    [
        ("E8-24:hybrid:2/3short", 17.5),
        ("E8-24:hybrid:2/3short:outer=auto", 17.6),
        ("QAM-64:bicm:8/9short", 18),
        ("QAM-256:pas", 14),
    ],
)
def test_a_scheme_decodes_alike_in_any_number_of_threads(name, snr_db, rng):
    scheme = voronoi.scheme(name)
    bits = random_bits(rng, 11 * scheme.info_bits)
    received = voronoi.awgn(scheme.encode(bits), snr_db, seed=1)
    alone = scheme.decode(received, snr_db)
    assert (alone != bits).any()
    for threads in (2, 16):
        assert np.array_equal(scheme.decode(received, snr_db, threads=threads), alone)
    assert scheme.decode(received[:0], snr_db, threads=2).size == 0


def output_and_stats(items, block):
    graph, end, debug = gr.top_block(), sink(np.uint8), blocks.message_debug()
    graph.connect(source(items), block, end)
    graph.msg_connect(block, "stats", debug, "store")
    graph.run()
    return end.data(), messages(debug)


@pytest.mark.parametrize("kind", ["ldpc_decoder", "decoder", "auto"])
@isolated
def test_a_block_gives_the_same_bits_and_statistics_in_threads(kind, rng):
    if kind == "ldpc_decoder":
        code = voronoi.ldpc_code("2/3short")
        items = bpsk_llrs(rng, code.encode(random_bits(rng, 9 * code.k)), 2.9).astype(np.float32)
        assert np.array_equal(code.decode(items, threads=3), code.decode(items))
        made = [voronoi.ldpc_decoder(code, threads=threads) for threads in (1, 3)]
    else:
        scheme, snr_db = voronoi.scheme("E8-24:hybrid:2/3short"), kind if kind == "auto" else 17.6
        items = voronoi.awgn(scheme.encode(random_bits(rng, 9 * scheme.info_bits)), 17.6, seed=1)
        made = [voronoi.decoder(scheme, snr_db, threads=threads) for threads in (1, 3)]
    alone, shared = (output_and_stats(items, block) for block in made)
    assert alone == shared
    assert len({message["iterations"] for message in alone[1]}) > 2


@pytest.mark.parametrize("layer", ["workqueue", "omp", "tbb"])
def test_blocks_run_at_once_under_every_threading_layer(layer):
    printed = python("-c", AT_ONCE, env=environment(NUMBA_THREADING_LAYER=layer)).stdout
    if printed == "absent\n":
        pytest.skip(f"numba has no {layer} here")
    assert printed == f"{layer} {{(4320000, 0)}}\n"


@pytest.mark.parametrize("threads", [0, 65, 1.5])
def test_a_bad_thread_count_is_refused(threads):
    for call in (
        lambda: voronoi.scheme("E8-24:hybrid").decode([], 17, threads=threads),
        lambda: voronoi.ldpc_code("2/3").decode([], threads=threads),
        lambda: voronoi.decoder("E8-24:hybrid", 17, threads=threads),
        lambda: voronoi.ldpc_decoder("2/3", threads=threads),
    ):
        with pytest.raises(ValueError, match="threads must be a whole number from 1 to 64"):
            call()
