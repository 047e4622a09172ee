"""A block that holds part of its stream starts each run of its flowgraph afresh."""

import time

import numpy as np
import pytest

from gnuradio import blocks, gr, voronoi
from helpers.fiber import qpsk
from helpers.flowgraphs import sink, source, tag, through
from helpers.processes import isolated
from helpers.waveforms import power

LINK = "single:spans=2:polarisations=1:step_km=10"
QUIET = f"{LINK}:noise_figure_db=none"
COUNT = 30_000

NOISELESS = {
    "fiber": lambda: voronoi.fiber_channel(QUIET),
    "compensator": lambda: voronoi.dispersion_compensator(QUIET),
    "back_propagator": lambda: voronoi.back_propagator(QUIET),
    "pilot_transmitter": lambda: voronoi.pilot_transmitter(QUIET),
    "pilot_receiver": lambda: voronoi.pilot_receiver(QUIET),
}
NOISY = {
    "ssfm": lambda: voronoi.fiber_channel(LINK, seed=1),
    "gn": lambda: voronoi.fiber_channel(LINK, model="gn", seed=1),
    "radio": lambda: voronoi.radio_channel(20, "clock_ppm=900", seed=1),
    "testbed": lambda: voronoi.testbed_channel(20, polarisations=1, seed=1),
}


def run(block, items):
    """The output, and where a tag on the middle item lands."""
    graph, end = gr.top_block(), sink(np.complex64)
    graph.connect(source(items, tags=[tag(len(items) // 2)]), block, end)
    graph.run()
    graph.disconnect_all()
    assert block.error is None
    return np.array(end.data(), np.complex64), [found.offset for found in end.tags()]


def wait_for(end, count):
    while end.nitems_read(0) < count:
        time.sleep(0.01)


def stop_midway(block, items):
    graph, end = gr.top_block(), blocks.null_sink(gr.sizeof_gr_complex)
    graph.connect(source(items, repeat=True, tags=[tag(5)]), block, end)
    graph.start()
    wait_for(end, 1)
    graph.stop()
    graph.wait()
    graph.disconnect_all()


@pytest.mark.parametrize("earlier", [run, stop_midway])
@pytest.mark.parametrize("name", NOISELESS)
@isolated
def test_a_later_run_gives_what_a_new_block_gives(name, earlier, rng):
    items = qpsk(rng, 1, COUNT)[0].astype(np.complex64)
    if name != "pilot_transmitter":
        items = through(items, [voronoi.pilot_transmitter(QUIET)], np.complex64)
    expected, places = run(NOISELESS[name](), items)
    earlier(block := NOISELESS[name](), 1j * items)
    got, later_places = run(block, items)
    assert len(expected) >= COUNT and np.array_equal(got, expected)
    assert len(places) == 1 and later_places == places


@pytest.mark.parametrize("name", NOISY)
@isolated
def test_a_later_run_has_other_noise_that_follows_from_the_seed(name):
    block, twin, silence = NOISY[name](), NOISY[name](), np.zeros(COUNT, np.complex64)
    (first, places), (second, later_places) = run(block, silence), run(block, silence)
    assert len(second) == len(first) and later_places == places
    assert power(second) == pytest.approx(power(first), rel=0.05)
    assert abs(np.vdot(first, second)) < 0.05 * np.vdot(first, first).real
    stop_midway(twin, silence)
    assert np.array_equal(run(twin, silence)[0], second)


@isolated
def test_a_channel_takes_each_run_s_own_back_off(rng):
    channel, data = voronoi.radio_channel(20, seed=1), rng.integers(0, 256, 20_000, np.uint8)
    for scheme in ["QAM-16:bicm:1/2short", "radio-3", "QAM-16:bicm:1/2short"]:
        graph, listener = gr.top_block(), voronoi.receiver()
        graph.connect(source(data), voronoi.transmitter(scheme), channel, listener, sink(np.uint8))
        graph.run()
        graph.disconnect_all()
        assert listener.snr_db == pytest.approx(20, abs=0.5)  # The back-offs are 6 dB apart.


@isolated
def test_a_lock_does_not_start_a_new_stream():
    graph, end = gr.top_block(), sink(np.complex64)
    slow = blocks.throttle(gr.sizeof_gr_complex, 1e6)
    graph.connect(blocks.null_source(gr.sizeof_gr_complex), slow, NOISY["gn"](), end)
    graph.start()
    wait_for(end, 1)
    graph.lock()
    graph.unlock()  # Which counts from 0 again, and may discard items in flight.
    wait_for(end, COUNT)
    graph.stop()
    graph.wait()
    noise = np.array(end.data(), np.complex64)
    unbroken, _ = run(NOISY["gn"](), np.zeros(len(noise) + 10 * COUNT, np.complex64))
    assert np.isin(noise[-10:], unbroken[COUNT:]).all()
