"""Every block against the array API, in the real scheduler."""

import gc
import weakref

import numpy as np
import pytest

from gnuradio import gr, voronoi
from gnuradio.voronoi.codes.interleaver import deinterleaved, interleaved
from gnuradio.voronoi.codes.scrambler import scrambled
from helpers.data import random_bits
from helpers.flowgraphs import Chopper, sink, source, tag, through
from helpers.processes import isolated

NAME = "E8-24:hybrid:2/3short"
SCHEME, VC, CODE = (
    voronoi.scheme(NAME),
    voronoi.constellation("E8-24"),
    voronoi.ldpc_code("2/3short"),
)

# Name: (arguments, input type, items in a frame, the same on arrays, whether it pads)
CASES = {
    "mapper": (["E8-24"], np.uint8, 24, VC.modulate, True),
    "demapper": ([VC], np.complex64, 4, VC.demodulate, False),
    "soft_demapper": (["E8-24", 17], np.complex64, 4, lambda y: VC.llrs(y, 17), False),
    "encoder": ([NAME], np.uint8, 43200, SCHEME.encode, True),
    "decoder": ([SCHEME, 17], np.complex64, 8100, lambda y: SCHEME.decode(y, 17), False),
    "mlcm_decoder": ([NAME, 17], np.complex64, 8100, lambda y: SCHEME.decode(y, 17), False),
    "ldpc_encoder": (["2/3short"], np.uint8, 10800, CODE.encode, True),
    "ldpc_decoder": ([CODE], np.float32, 16200, CODE.decode, False),
    "scrambler": ([77], np.uint8, 77, lambda x: scrambled(x.reshape(-1, 77)).ravel(), True),
    "interleaver": ([77], np.uint8, 77, lambda x: interleaved(x.reshape(-1, 77)).ravel(), True),
    "deinterleaver": (
        [77],
        np.float32,
        77,
        lambda x: deinterleaved(x.reshape(-1, 77)).ravel(),
        False,
    ),
}


def make(name):
    return getattr(voronoi, name)(*CASES[name][0])


def items(rng, dtype, count):
    if dtype is np.uint8:
        return random_bits(rng, count)
    return rng.normal(0, 0.7, count * np.dtype(dtype).itemsize // 4).astype(np.float32).view(dtype)


@pytest.mark.parametrize("name", CASES)
@isolated
def test_output_equals_the_array_api_however_the_stream_is_cut(name, rng):
    _, dtype, frame, on_arrays, _ = CASES[name]
    data = items(rng, dtype, frame * max(4, 20_000 // frame))
    expected = on_arrays(data)
    for most in (61, 5000):
        chopper = Chopper(dtype, most)
        assert np.array_equal(through(data, [chopper, make(name)], expected.dtype.type), expected)
        assert len(set(chopper.counts)) > 3


@isolated
def test_the_channel_gives_the_arrays_noise_however_the_stream_is_cut(rng):
    data = items(rng, np.complex64, 30_001)
    for most in (7, 5000):
        chain = [Chopper(np.complex64, most), voronoi.awgn_channel(3, seed=9)]
        assert np.array_equal(through(data, chain, np.complex64), voronoi.awgn(data, 3, seed=9))


@pytest.mark.parametrize("name", CASES)
@isolated
def test_a_last_partial_frame_is_padded_or_reported(name, rng, caplog):
    _, dtype, frame, on_arrays, pads = CASES[name]
    for count in (0, 1, frame - 1, frame, frame + 1, 3 * frame - 2):
        caplog.clear()
        data, block, rest = items(rng, dtype, count), make(name), count % frame
        expected = on_arrays(np.pad(data, (0, -count % frame)) if pads else data[: count - rest])
        assert np.array_equal(through(data, [block], expected.dtype.type), expected)
        assert (block.padded_items, block.dropped_items) == (
            (-count % frame, 0) if pads else (0, rest)
        )
        assert (f"voronoi_{name}: the stream ended {rest} " in caplog.text) == bool(rest)


@pytest.mark.parametrize("name", CASES)
@isolated
def test_tags_land_on_the_matching_output_item(name, rng):
    _, dtype, frame, on_arrays, _ = CASES[name]
    data = items(rng, dtype, 3 * frame)
    one_frame = on_arrays(data[:frame])
    offsets = [0, frame // 2, frame - 1, 2 * frame, 3 * frame - 1]
    graph, end = gr.top_block(), sink(one_frame.dtype.type)
    graph.connect(source(data, tags=map(tag, offsets)), make(name), end)
    graph.run()
    assert len(end.data()) == 3 * len(one_frame)
    assert [found.offset for found in end.tags()] == [
        at * len(one_frame) // frame for at in offsets
    ]


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("name", CASES)
@isolated
def test_a_block_that_no_variable_holds_lives_as_long_as_its_flowgraph(name, nested, rng):
    _, dtype, frame, on_arrays, _ = CASES[name]
    data = items(rng, dtype, 2 * frame)
    expected = on_arrays(data)
    graph, end, watched = gr.top_block(), sink(expected.dtype.type), []

    def connect(graph):
        block = make(name)
        watched.append(weakref.ref(block))
        if nested:
            ports = (gr.io_signature(1, 1, array.itemsize) for array in (data, expected))
            block, inner = gr.hier_block2("wrapper", *ports), block
            block.connect(block, inner, block)
        graph.connect(source(data), block, end)

    connect(graph)
    gc.collect()
    graph.run()
    assert np.array_equal(end.data(), expected)
    del graph
    gc.collect()
    assert watched[0]() is None


@pytest.mark.parametrize("fault", [np.nan, np.inf, 1e30, 0])
@pytest.mark.parametrize(
    "name", ["E8-24:hybrid", "E8-24:bicm", "QAM-64:hybrid", "QAM-64:bicm", "Leech-72:uncoded"]
)
@isolated
def test_frames_after_faulty_symbols_decode(name, fault, rng):
    scheme = voronoi.scheme(name)
    bits = random_bits(rng, 3 * scheme.info_bits)
    symbols = scheme.encode(bits)
    symbols[scheme.symbols : 2 * scheme.symbols] = complex(fault, -fault)
    channel, decoder = voronoi.awgn_channel(40, seed=1), voronoi.decoder(name, 30)
    decoded = through(symbols, [channel, decoder], np.uint8)
    assert (decoded == bits).reshape(3, -1).all(axis=1).tolist() == [True, False, True]
    for block, dtype in [
        (voronoi.demapper(scheme.constellation), np.uint8),
        (voronoi.soft_demapper(scheme.constellation, 30), np.float32),
    ]:
        decided = (through(symbols, [block], dtype) > 0).reshape(3, -1)[2]
        assert np.array_equal(decided, scheme.constellation.demodulate(symbols[-scheme.symbols :]))


@isolated
def test_an_error_ends_even_an_endless_flowgraph_and_is_reported(caplog):
    graph, encoder, counter = gr.top_block(), voronoi.encoder(NAME), voronoi.error_counter()
    packed_bytes = source(np.arange(256, dtype=np.uint8), repeat=True)
    graph.connect(packed_bytes, encoder, voronoi.decoder(NAME, 20), (counter, 1))
    graph.connect(packed_bytes, (counter, 0))
    graph.run()
    assert "must be 0 or 1" in str(encoder.error)
    assert "voronoi_encoder stopped the flowgraph: bits must be 0 or 1" in caplog.text


@isolated
def test_a_flowgraph_can_be_run_again(rng):
    bits = random_bits(rng, 2 * SCHEME.info_bits + 5)
    graph, start, counter = gr.top_block(), source(bits), voronoi.error_counter()
    graph.connect(start, voronoi.encoder(NAME), voronoi.decoder(NAME, 30), (counter, 1))
    graph.connect(start, (counter, 0))
    for runs in (1, 2):
        start.rewind()
        graph.run()
        assert (counter.bits(), counter.errors()) == (runs * len(bits), 0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: voronoi.mapper("E8-25"), "E8-24 and E8-28"),
        (lambda: voronoi.demapper("E8-24", labeling="grey"), "gray"),
        (lambda: voronoi.soft_demapper("E8-24", 10, level=1), "level"),
        (lambda: voronoi.soft_demapper("E8-24", 10, llr="max"), "maxlog"),
        (lambda: voronoi.uncoded_demapper("E8-24", 10, labeling="gray"), "use demapper"),
        (lambda: voronoi.uncoded_demapper("QAM-4", 10), "has no bits"),
        (lambda: voronoi.encoder("E8-24:hybrid:code=absent"), "absent"),
        (lambda: voronoi.decoder(NAME, "high"), "SNR"),
        (lambda: voronoi.decoder(NAME, 10, max_iterations=0), "max_iterations"),
        (lambda: voronoi.mlcm_decoder("E8-24:bicm", 10), "use decoder"),
        (lambda: voronoi.ldpc_decoder("7/8"), "DVB-S2 has"),
        (lambda: voronoi.awgn_channel(np.inf), "SNR"),
        (lambda: voronoi.awgn_channel(10, seed=-1), "seed"),
        (lambda: voronoi.scrambler(0), "length"),
        (lambda: voronoi.split_levels(8), "sizes must list"),
        (lambda: voronoi.merge_levels([8, 0]), "length"),
        (lambda: voronoi.error_counter(window=0), "window"),
    ],
)
def test_a_bad_parameter_fails_at_construction(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
