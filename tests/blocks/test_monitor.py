import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.blocks.link_history import SHOWN_SECONDS, LinkHistory, Signal, signal_named


def test_a_lost_frame_counts_once_whether_or_not_it_was_found():
    history, signal = LinkHistory(), Signal("any", needed_db=20.0)
    history.add_frame({"ok": False, "problem": "the SNR is too low"}, signal, now=0.1)
    assert history.diagnosis() == "The SNR is too low."
    history.add_frame({"ok": True, "lost_frames": 3, "snr_db": 21.5}, signal, now=0.2)
    assert (history.good_frames, history.lost_frames) == (1, 3)
    assert history.diagnosis() == "Frames arrive intact, with 1.5 dB to spare."
    history.add_frame({"ok": True}, signal, now=SHOWN_SECONDS + 2)
    assert len(history.slots) == 1
    history.add_lock({"locked": False, "problem": "there is only noise"})
    assert history.diagnosis() == "There is only noise."


def test_a_lone_frame_of_another_mode_leaves_the_display_alone():
    history, shown = LinkHistory(), ""
    for name in "aaabaaaabbbb":
        history.add_frame({"ok": True}, Signal(name), now=0)
        history.add_symbols(np.ones(1, np.complex64), Signal(name))
        shown += history.signal.name
    assert shown == "aaaaaaaaaabb" and round(history.density.sum()) == 2


@pytest.mark.parametrize(
    ("name", "frames"), [("E8-24:hybrid", "long"), ("radio-7", "long"), ("radio-5", "fitted")]
)
def test_folded_symbols_show_the_noise_that_the_receiver_measured(name, frames, rng):
    samples = voronoi.transmit(rng.bytes(1500), name, frames=frames, backoff_db=12.0)
    frame = voronoi.receive(voronoi.awgn(samples, 44.0, seed=1)).frames[0]
    history, signal = LinkHistory(), signal_named(frame.scheme)
    history.add_symbols(frame.symbols[:2048], signal)
    centres = (np.arange(len(history.cell)) + 0.5) / len(history.cell) - 0.5
    of_bins = len(centres) ** -2 / 12  # Sheppard's correction.
    variance = (
        np.average(centres**2 - of_bins, weights=history.cell.sum(axis=0)) * signal.spacing**2
    )
    assert -10 * np.log10(2 * variance) == pytest.approx(frame.snr_db, abs=0.6)
    assert 15 < signal.needed_db < 23.5
