"""Sending bytes through the modem, on arrays."""

import numpy as np

from gnuradio.voronoi.links.modem import waveform
from gnuradio.voronoi.links.modem.air import Air
from gnuradio.voronoi.links.modem.payload import RECORD_BYTES
from gnuradio.voronoi.links.modem.receiver import Frame, Receiver
from gnuradio.voronoi.links.modem.transmitter import Framer, Shaper

USUAL = Air()


def sent(scheme="E8-24:hybrid", frames=3, air=USUAL, *, seed=0, pilot_spacing=64, backoff_db=14):
    """Random bytes that fill the frames, and their samples."""
    framer = Framer(scheme, pilot_spacing, air.polarisations)
    data = np.random.default_rng(seed).bytes(frames * (framer.layout.capacity - RECORD_BYTES))
    return data, np.hstack(list(waveform.once(framer, Shaper(air, backoff_db), [data])))


def frames_in(samples, air=USUAL, **options):
    receiver = Receiver(air, **options)
    events = receiver.push(np.atleast_2d(samples)) + receiver.finish()
    return [event for event in events if isinstance(event, Frame)]


def data_of(frames):
    return b"".join(frame.payload.data for frame in frames if frame.payload)


def good(frames):
    return [frame.header.sequence for frame in frames if frame.payload]
