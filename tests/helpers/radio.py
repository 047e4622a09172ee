"""A program that sends a file over ZeroMQ, through the faults of a cheap radio.

python radio.py FILE FREQUENCY_OFFSET prints its address, and ends when its input does.
"""

import math
import sys

import numpy as np

from gnuradio import blocks, channels, gr, voronoi, zeromq

SNR_DB, BACKOFF_DB, TAPS, GAIN = 21, 12, [1, 0.2j, -0.1], 0.037 * np.exp(2j)
POWER = 2 * 10 ** (-BACKOFF_DB / 10) * sum(abs(tap) ** 2 for tap in TAPS)


class Each(gr.sync_block):
    def __init__(self, function):
        super().__init__("each", [np.complex64], [np.complex64])
        self._function = function
        self.set_min_output_buffer(0, 2**17)

    def work(self, inputs, outputs):
        outputs[0][:] = self._function(inputs[0])
        return len(outputs[0])


def converted(x):
    return (np.rint(2047 * np.clip(x.view(np.float32), -1, 1)) / 2047).view(np.complex64)


def phase_noise(linewidth):
    rng, phase = np.random.default_rng(1), np.zeros(1)

    def turned(x):
        nonlocal phase
        phase = phase[-1] + rng.normal(0, math.sqrt(2 * math.pi * linewidth / 2), len(x)).cumsum()
        return x * np.exp(1j * phase.astype(np.float32))

    return turned


def front_end(x):
    angle = math.radians(3)
    q = 10 ** (0.5 / 20) * (x.imag * math.cos(angle) + x.real * math.sin(angle))
    return GAIN * (x.real + 1j * q + math.sqrt(POWER * 10**-2.5))


if __name__ == "__main__":
    sink = zeromq.push_sink(gr.sizeof_gr_complex, 1, "tcp://127.0.0.1:*", 100, False, 64)
    chain = [
        blocks.file_source(1, sys.argv[1]),
        voronoi.transmitter("E8-24:hybrid", backoff_db=BACKOFF_DB, timeout=60),
        Each(converted),
        blocks.delay(gr.sizeof_gr_complex, 12345),
        channels.channel_model(0, float(sys.argv[2]) / 2, 1 + 50e-6, TAPS),
        Each(phase_noise(1e-6)),
        voronoi.awgn_channel(SNR_DB - 10 * math.log10(2 * POWER), seed=1),
        Each(front_end),
        sink,
    ]
    graph = gr.top_block()
    graph.connect(*chain)
    print(sink.last_endpoint(), flush=True)
    graph.run()
    sys.stdin.read()
