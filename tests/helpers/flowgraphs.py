"""Running blocks in the real scheduler."""

import time
from pathlib import Path

import numpy as np
import pmt

from gnuradio import blocks, gr

PREFIX = Path(gr.prefix())
STOCK_ALIST = str(PREFIX / "share/gnuradio/fec/ldpc/n_1800_k_0902_gap_28.alist")

_SUFFIXES = {np.uint8: "b", np.float32: "f", np.complex64: "c"}


def source(items, *, repeat=False, tags=()):
    make = getattr(blocks, f"vector_source_{_SUFFIXES[items.dtype.type]}")
    return make(items.tolist(), repeat, 1, list(tags))


def sink(dtype):
    return getattr(blocks, f"vector_sink_{_SUFFIXES[dtype]}")()


def tag(offset, key="mark"):
    made = gr.tag_t()
    made.offset, made.key, made.value = offset, pmt.intern(key), pmt.from_long(offset)
    return made


def through(items, chain, dtype):
    """What comes out of a chain of blocks."""
    graph, end = gr.top_block(), sink(dtype)
    graph.connect(source(items), *chain, end)
    graph.run()
    return np.array(end.data(), dtype)


def messages(debug):
    return [pmt.to_python(debug.get_message(i)) for i in range(debug.num_messages())]


def wait_for(condition):
    """With no limit of its own: `isolated` ends a test that hangs."""
    while not condition():
        time.sleep(0.005)


def pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(data), list(data)))


def pdu_data(debug):
    found = (debug.get_message(index) for index in range(debug.num_messages()))
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in found]


class Probe(gr.basic_block):
    """Sends messages to one port, or keeps those from one."""

    def __init__(self, graph, *, to=None, of=None):
        super().__init__("probe", None, None)
        self.messages = []
        self.message_port_register_out(pmt.intern("out"))
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.keep)
        graph.msg_connect(*(((self, "out"), to) if to else (of, (self, "in"))))

    def keep(self, message):
        self.messages.append(message)

    def send(self, message):
        self.message_port_pub(pmt.intern("out"), message)

    def data(self):
        return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in self.messages]

    def values(self, key):
        return [pmt.to_python(message)[key] for message in self.messages]


class Gate(gr.sync_block):
    """Passes `allowed` items, and holds the rest back until that is raised."""

    def __init__(self, dtype, allowed=0):
        super().__init__("gate", [dtype], [dtype])
        self.allowed, self.passed = allowed, 0

    def work(self, inputs, outputs):
        count = int(min(len(inputs[0]), self.allowed - self.passed))
        outputs[0][:count] = inputs[0][:count]
        self.passed += count
        time.sleep(0 if count else 0.005)
        return count


class Chopper(gr.sync_block):
    """Passes items on in random counts, and remembers them."""

    def __init__(self, dtype, most, seed=0):
        super().__init__("chopper", [dtype], [dtype])
        self._most, self._rng, self.counts = most, np.random.default_rng(seed), []

    def work(self, inputs, outputs):
        count = min(len(inputs[0]), int(self._rng.integers(1, self._most + 1)))
        outputs[0][:count] = inputs[0][:count]
        self.counts.append(count)
        return count
