"""Both kinds of frame in multipath, beside the ideal linear equaliser's closed form."""

import numpy as np
import pytest
from multipath import (
    MOVING_PATHS,
    arrivals,
    faded,
    ideal_arrivals,
    linear_need_db,
    need_db,
    notch,
    sent,
    steep_filter,
    stream,
    tdl_a,
    through,
    with_noise,
)

from gnuradio import voronoi
from gnuradio.voronoi.modem.rx.receiver import Receiver
from gnuradio.voronoi.modem.rx.reports import Frame
from helpers.modem import USUAL


def arrives(channel, mode, frames, excess_db, seed, peaks="off"):
    pdu, samples = sent(mode, frames, 1500, peaks)
    snr_db = linear_need_db(channel, need_db(mode, frames)) + excess_db
    return voronoi.receive(through(channel, samples, snr_db, seed)).pdus == [pdu]


@pytest.mark.parametrize(("frames", "excess_db"), [("long", 0.5), ("fitted", 1.0)])
@pytest.mark.parametrize("mode", ["radio-3", "radio-7"])
@pytest.mark.parametrize("spread", [0.3, 3])
def test_a_lone_frame_comes_near_the_linear_bound_in_tdl_a(spread, mode, frames, excess_db):
    draws = tdl_a(spread, 6)
    assert sum(arrives(each, mode, frames, excess_db, k) for k, each in enumerate(draws)) >= 5
    assert not arrives(draws[0], mode, frames, -1.5, 0)


@pytest.mark.parametrize("frames", ["long", "fitted"])
def test_echoes_do_not_bring_out_what_crest_reduction_puts_in_the_roll_off(frames):
    """An equaliser that ignores it loses half of these at any SNR."""
    draws = enumerate(tdl_a(0.3, 8))
    assert all(arrives(each, "radio-7", frames, 3.5, seed, "fast") for seed, each in draws)


@pytest.mark.parametrize("channel", [notch(), steep_filter])
@pytest.mark.parametrize("mode", ["radio-5", "radio-7"])
def test_a_notch_costs_the_modes_with_two_codes_no_more_than_it_must(mode, channel):
    samples, count = stream(mode, 5)
    snr_db = linear_need_db(channel, need_db(mode, "long")) + 0.5
    frames = voronoi.receive(through(channel, samples, snr_db, 1)).frames
    assert [frame.ok for frame in frames] == count * [True]
    assert frames[-1].snr_db == pytest.approx(need_db(mode, "long") + 0.45, abs=0.2)


@pytest.mark.parametrize(("peaks", "more"), [("off", 1), ("fast", 2)])
def test_fading_paths_cost_few_more_frames_than_with_the_true_channel(peaks, more):
    samples, count = stream("radio-7", 12, peaks)
    impulses = (np.arange(len(samples)) % 512 == 0) + 0j
    ideal = ideal_arrivals(faded(impulses, MOVING_PATHS[2], 2), count, "radio-7", 35)
    heard = with_noise(faded(samples, MOVING_PATHS[2], 2), 35, np.random.default_rng(1))
    assert len(arrivals(heard)) >= ideal - more >= count / 2


def test_frames_in_multipath_do_not_depend_on_chunks_or_threads(rng):
    packets = np.tile(sent("radio-5", "fitted", 700)[1], 3)
    samples = np.hstack([packets, stream("radio-5", 3)[0], packets])
    heard = through(tdl_a(3, 1)[0], samples, 30, 1)[None]

    def reports(cuts, threads):
        receiver = Receiver(USUAL, threads=threads)
        events = [each for part in np.split(heard, cuts, axis=1) for each in receiver.push(part)]
        frames = [each for each in events + receiver.finish() if isinstance(each, Frame)]
        return [(frame.sample, frame.ok, frame.snr_db) for frame in frames]

    whole = reports([], 1)
    assert len(whole) >= 9 and all(ok for _, ok, _ in whole)
    assert reports(np.sort(rng.integers(heard.size, size=150)), 2) == whole


@pytest.mark.parametrize("share", [0.3, 0.8])
def test_samples_dropped_in_multipath_cost_only_the_frame_that_they_touch(share):
    samples, count = stream("radio-7", 4)
    heard, size = through(tdl_a(3, 1)[0], samples, 35, 1), len(samples) // count
    first = round((1 + share) * size)
    frames = voronoi.receive(np.delete(heard, np.s_[first : first + 9001])).frames
    assert [frame.cause for frame in frames] == ["", "interrupted", *[""] * (count - 2)]


@pytest.mark.parametrize("frames", ["long", "fitted"])
def test_a_tone_costs_a_first_frame_in_multipath_little(frames):
    pdu, samples = sent("radio-7", frames, 1500)
    arrived = 0
    for seed, channel in enumerate(tdl_a(1, 8)):
        snr_db = linear_need_db(channel, need_db("radio-7", frames)) + 2
        heard = through(channel, samples, snr_db, seed)
        heard += 0.3 * np.exp(0.3j * np.arange(len(heard)))
        arrived += voronoi.receive(heard).pdus == [pdu]
    assert arrived >= 7
