import numpy as np
import pytest

from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi.channels import testbed
from gnuradio.voronoi.channels.radio import Radio
from helpers.companion import compile_flowgraph, write_flowgraph
from helpers.flowgraphs import Chopper, Probe, messages, pdu, sink, source, tag, through, wait_for
from helpers.processes import isolated, python
from helpers.waveforms import LEVEL, band_limited, db, power


@pytest.mark.parametrize("count", [0, 1, 50_000])
def test_the_radio_block_gives_the_channels_samples_however_they_are_cut(rng, count):
    keys = "amplifier=rapp:backoff_db=6:doppler_hz=500:echo_db=-9:echo_symbols=7.3:clock_ppm=900"
    x, chopper = band_limited(rng, 1, 50_000, 0.3)[:, :count], Chopper(np.complex64, 3000)
    y = through(x[0], [chopper, voronoi.radio_channel(20, keys, seed=3)], np.complex64)
    assert np.array_equal(y, Radio.parse(keys).channel(20, 3).carry(x)[0])
    assert len(chopper.counts) >= count / 3000


def test_a_tag_arrives_with_the_direct_path_of_a_files_response(tmp_path):
    np.save(tmp_path / "Late.npy", [*np.zeros(40), 0.9, *np.zeros(9000), 0.5])
    keys = f"response_file={tmp_path / 'Late.npy'}:delay_symbols=0:clock_ppm=0"
    graph, block, end = gr.top_block(), voronoi.radio_channel(60, keys, seed=1), sink(np.complex64)
    graph.connect(
        source((np.arange(1000) == 700).astype(np.complex64), tags=[tag(700)]), block, end
    )
    graph.run()
    assert np.flatnonzero(np.abs(end.data()) > 0.1).tolist() == [740, 9741]
    assert [found.offset for found in end.tags()] == [740]


def test_the_testbed_block_gives_the_channels_samples_and_moves_tags_with_them(rng):
    keys = "driver_ghz=20:y_delay_ps=500:dispersion_ps_nm=1360"
    x, channel = band_limited(rng, 2, 30_000, 0.2), testbed.Testbed.parse(keys).channel(20, 3)
    graph, block = gr.top_block(), voronoi.testbed_channel(20, keys, seed=3)
    ends = [sink(np.complex64), sink(np.complex64)]
    for port, end in enumerate(ends):
        graph.connect(source(x[port], tags=[tag(23_000)]), (block, port))
        graph.connect((block, port), end)
    graph.run()
    assert np.array_equal([end.data() for end in ends], channel.carry(x))
    assert [found.offset for found in ends[1].tags()] == [int(channel.place(23_000))]


def test_bytes_cross_the_radio_between_the_modems_blocks(rng):
    data = rng.integers(0, 256, 20_000, np.uint8)
    chain = [
        voronoi.transmitter("QAM-16:bicm:1/2short"),
        voronoi.radio_channel(15, "amplifier=rapp:backoff_db=6:adc_bits=8", seed=1),
        voronoi.receiver(),
    ]
    assert np.array_equal(through(data, chain, np.uint8), data)


@pytest.mark.parametrize(("keys", "warnings"), [("", 1), ("tx_backoff_db=8", 0)])
def test_a_back_off_that_would_falsify_the_snr_is_reported(keys, warnings, rng, caplog):
    samples = voronoi.transmit(rng.bytes(60_000), "radio-5", backoff_db=8.0)
    through(np.pad(samples.ravel(), 100_000), [voronoi.radio_channel(20, keys)], np.complex64)
    assert (
        caplog.text.count("backed off about 8.0 dB and not 12") == len(caplog.records) == warnings
    )


@pytest.mark.parametrize(
    ("keys", "heard_db"),
    [("", 20), ("tx_backoff_db=12", 32 - voronoi.modes()["radio-3"].backoff_db)],
)
@isolated
def test_the_channel_takes_a_mode_s_own_back_off_unless_it_is_told_one(keys, heard_db, rng):
    data, listener = rng.integers(0, 256, 30_000, np.uint8), voronoi.receiver()
    chain = [voronoi.transmitter("radio-3"), voronoi.radio_channel(20, keys, seed=1), listener]
    assert np.array_equal(through(data, chain, np.uint8), data)
    assert listener.snr_db == pytest.approx(heard_db, abs=0.2)


@isolated
def test_the_snr_can_be_set_while_the_flowgraph_runs():
    graph, block, probe = gr.top_block(), voronoi.radio_channel(10), blocks.probe_signal_vc(8192)
    vectors = blocks.stream_to_vector(gr.sizeof_gr_complex, 8192)
    graph.connect(blocks.null_source(gr.sizeof_gr_complex), block, vectors, probe)

    def reaches(snr_db):
        return abs(db(2 * LEVEL**2 / (power(np.array(probe.level())) + 1e-30)) - snr_db) < 0.2

    graph.start()
    wait_for(lambda: reaches(10))
    block.set_snr_db(25)
    wait_for(lambda: reaches(25))
    graph.stop()
    graph.wait()
    assert block.snr_db() == 25


MODES = [
    "radio-1.5",
    "linear-10",
    "radio-5",
    "span-7",
    "radio-3.5",
    "linear-4",
    "radio-9",
    "span-3",
]


@pytest.mark.parametrize("frames", ["long", "fitted"])
@pytest.mark.parametrize("mode", ["burst", "continuous"])
@pytest.mark.parametrize("channel", [voronoi.radio_channel, voronoi.awgn_channel])
@isolated
def test_the_snr_that_is_set_is_read_across_changes_of_mode(channel, mode, frames, rng):
    sender = voronoi.transmitter(frames=frames, mode=mode, data="pdus", timeout=0, peaks="off")
    graph, listener, debug = gr.top_block(), voronoi.receiver(data="pdus"), blocks.message_debug()
    graph.connect(sender, channel(35, seed=1), listener)
    graph.msg_connect(listener, "frames", debug, "store")
    origin = Probe(graph, to=(sender, "pdus"))
    graph.start()
    for name in [*MODES, MODES[0]]:  # The radio's filters hold the end of the last burst back.
        size = int(1000 * voronoi.modes()[name].bits_per_symbol) - 10
        origin.send(pdu(rng.bytes(size), scheme=name))
    wait_for(lambda: sum(not frame.get("idle") for frame in messages(debug)) >= len(MODES))
    graph.stop()
    graph.wait()
    heard = [frame for frame in messages(debug) if not frame.get("idle")]
    assert len(heard) >= len(MODES) and all(frame["ok"] for frame in heard)
    assert [frame["snr_db"] for frame in heard[: len(MODES)]] == pytest.approx([35] * 8, abs=0.2)


@pytest.mark.parametrize("options", [{"backoff_db": 17}, {"samples_per_symbol": 3.5}])
@isolated
def test_the_radio_follows_any_level_and_rate_of_the_transmitter(options, rng):
    listener = voronoi.receiver(samples_per_symbol=options.get("samples_per_symbol", 2))
    chain = [voronoi.transmitter(**options), voronoi.radio_channel(20, seed=1), listener]
    through(rng.integers(0, 256, 9000, np.uint8), chain, np.uint8)
    assert listener.snr_db == pytest.approx(20, abs=0.2)


@isolated
def test_the_testbed_gives_the_snr_that_is_set_and_refuses_another_rate(rng):
    data, listener = rng.integers(0, 256, 9000, np.uint8), voronoi.receiver(samples_per_symbol=2.5)
    channel = voronoi.testbed_channel(20, polarisations=1, seed=1)
    through(data, [voronoi.transmitter(samples_per_symbol=2.875), channel, listener], np.uint8)
    assert listener.snr_db == pytest.approx(20, abs=0.2)
    channel = voronoi.testbed_channel(20, polarisations=1)
    through(data, [voronoi.transmitter(), channel], np.complex64)
    assert "the transmitter sends 2 samples per symbol" in str(channel.error)


def test_bad_arguments_are_refused_at_once_and_bad_samples_end_the_flowgraph():
    with pytest.raises(ValueError, match="did you mean doppler_hz"):
        voronoi.radio_channel(20, "dopler_hz=5")
    with pytest.raises(ValueError, match="polarisations once"):
        voronoi.testbed_channel(20, "polarisations=2", polarisations=1)
    block = voronoi.radio_channel(20)
    assert not len(through(np.full(10, np.nan, np.complex64), [block], np.complex64))
    assert "NaN" in str(block.error)


def test_grcc_builds_both_with_and_without_keys(tmp_path):
    wanted = [
        (f"voronoi_{kind}_channel", {"keys": keys})
        for kind in ("radio", "testbed")
        for keys in ("", f"{kind}:dac_bits=8:clock_ppm=9")
    ]
    compile_flowgraph(write_flowgraph(tmp_path / "faults.grc", wanted), tmp_path)
    script = """
import faults
print(*(block.snr_db() for block in vars(faults.faults()).values() if hasattr(block, "snr_db")))
"""
    snrs = python("-c", script, cwd=tmp_path).stdout.split()
    assert sorted(snrs) == ["22.0"] * 2 + ["30.0"] * 2
