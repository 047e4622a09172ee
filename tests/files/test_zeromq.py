"""ZeroMQ on loopback, against GNU Radio's own blocks."""

import concurrent.futures
import threading
import time

import numpy as np
import pmt
import pytest
import zmq

from gnuradio import blocks, gr, zeromq
from gnuradio.voronoi import read_capture
from gnuradio.voronoi.files.captures import open_capture, write_capture
from helpers.flowgraphs import sink, source, tag
from helpers.processes import isolated

PATTERNS = ["push-pull", "pub-sub", "req-rep"]
ANY_PORT = "tcp://127.0.0.1:*"


def ramp(polarisations, length):
    return np.arange(2 * polarisations * length, dtype="f4").view("c8").reshape(polarisations, -1)


def tags_of_every_type():
    values = [pmt.PMT_T, pmt.PMT_NIL, pmt.from_long(2**40), pmt.from_uint64(7), pmt.from_long(1)]
    values += [
        pmt.to_pmt(v) for v in (1.5, 1j, "word", (1, 2.0), [1, "a"], {"a": 1, "b": {"c": 2}})
    ]
    values += [pmt.cons(pmt.PMT_F, pmt.from_long(1))]
    for kind in ("u8", "s8", "u16", "s16", "u32", "s32", "u64", "s64", "f32", "f64", "c32", "c64"):
        values.append(getattr(pmt, f"init_{kind}vector")(3, [1, 2, 3]))
    made = [tag(offset * 999) for offset in range(len(values))]
    for each, value in zip(made, values):
        each.value = value
    return made


@pytest.mark.parametrize("tags", [False, True])
@pytest.mark.parametrize("pattern", PATTERNS)
@isolated
def test_a_stock_source_takes_our_samples_and_survives_the_end_mark(pattern, tags):
    samples, graph, end, address = ramp(1, 100_000), gr.top_block(), sink(np.complex64), ANY_PORT
    for transfer in (1, 2):
        with write_capture(address, pattern=pattern, tags=tags) as writer:
            if transfer == 1:
                make, address = (
                    getattr(zeromq, f"{pattern.split('-')[pattern != 'req-rep']}_source"),
                    writer.name,
                )
                graph.connect(make(gr.sizeof_gr_complex, 1, address, 10, tags), end)
                graph.start()
            writer.write(samples)
        while end.nitems_read(0) < transfer * samples.size:
            time.sleep(0.02)
        if pattern == "req-rep":  # Its request to the first sender is never answered.
            break
    graph.stop()
    graph.wait()
    assert np.array_equal(end.data(), np.tile(samples[0], transfer))


@pytest.mark.parametrize("tags", [False, True])
@pytest.mark.parametrize("pattern", PATTERNS)
@isolated
def test_we_take_a_stock_sinks_samples(pattern, tags):
    samples, graph = ramp(1, 50_000), gr.top_block()
    make = getattr(zeromq, f"{pattern.split('-')[pattern == 'req-rep']}_sink")
    sender = make(gr.sizeof_gr_complex, 1, ANY_PORT, 10, tags)
    start = source(samples[0], repeat=pattern == "pub-sub", tags=tags_of_every_type())
    graph.connect(start, blocks.throttle(gr.sizeof_gr_complex, 5e5), sender)
    with open_capture(sender.last_endpoint(), pattern=pattern) as reader:
        graph.start()
        chunks = []
        for chunk in reader:
            chunks.append(chunk)
            if np.hstack(chunks).size >= samples.size:
                break
    graph.stop()
    graph.wait()
    got = np.hstack(chunks)[:, : samples.size]
    # A publisher does not wait for its subscribers.
    missed = int(got[0, 0].real) // 2 if pattern == "pub-sub" else 0
    assert np.array_equal(got, np.roll(samples, -missed)) and reader.warnings == []


@pytest.mark.parametrize("pattern", PATTERNS)
@isolated
def test_a_slow_reader_gets_everything_and_ends_at_the_mark(pattern):
    def read_slowly(address):
        with open_capture(address, polarisations=2, pattern=pattern) as reader:
            return np.hstack([time.sleep(0.005) or chunk for chunk in reader])

    samples = ramp(2, 100_000)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        with write_capture(ANY_PORT, polarisations=2, pattern=pattern, tags=True) as writer:
            result = pool.submit(read_slowly, writer.name)
            for part in np.split(samples, 100, axis=1):
                writer.write(part)
        assert np.array_equal(result.result(), samples)


@isolated
def test_an_empty_answer_as_a_stock_rep_sink_may_give_is_not_the_end():
    def read_two(address):
        with open_capture(address, pattern="req-rep", format="ci8") as reader:
            return [chunk.size for _, chunk in zip(range(2), reader)]

    with zmq.Context() as context, context.socket(zmq.REP) as socket:
        socket.bind(ANY_PORT)
        address = socket.last_endpoint.decode()
        with concurrent.futures.ThreadPoolExecutor() as pool:
            result = pool.submit(read_two, address)
            for answer in (b"@@", b"", b"@@"):
                socket.recv()
                socket.send(answer)
        assert result.result() == [1, 1]


@isolated
def test_silence_ends_a_stream_that_has_a_time_out():
    with zmq.Context() as context, context.socket(zmq.PUSH) as socket:
        socket.bind(ANY_PORT)
        with open_capture(socket.last_endpoint.decode(), format="ci8", timeout=0.1) as reader:
            socket.send(b"@@")
            assert [chunk.size for chunk in reader] == [1]


@pytest.mark.parametrize("address", ["tcp://:*", "tcp://localhost:*"])
@isolated
def test_a_sender_binds_to_loopback_and_can_give_up(address):
    with pytest.raises(TimeoutError, match="no reader"):  # noqa: SIM117
        with write_capture(address, timeout=0.1) as writer:
            writer.write([1j])
    assert writer.name.startswith("tcp://127.0.0.1:")


@isolated
def test_a_reader_that_leaves_early_is_reported():
    with pytest.raises(ConnectionError, match="left before the end"):  # noqa: SIM117
        with write_capture(ANY_PORT) as writer:
            with open_capture(writer.name) as reader:
                writer.write([1j])
                next(iter(reader))
            while True:
                writer.write([1j])


@pytest.mark.parametrize("pattern", ["push-pull", "req-rep"])
@isolated
def test_a_reader_that_leaves_while_the_last_samples_are_queued_is_reported(pattern):
    """The sender's queue holds all 15 messages, and the buffers of TCP do not."""

    def take_one(address):
        kind = zmq.PULL if pattern == "push-pull" else zmq.REQ
        with zmq.Context() as context, context.socket(kind) as socket:
            socket.rcvhwm, socket.rcvbuf = 1, 2**16
            socket.connect(address)
            if kind == zmq.REQ:
                socket.send(b"more")
            socket.recv()
            time.sleep(0.5)

    with (
        concurrent.futures.ThreadPoolExecutor() as pool,
        pytest.raises(ConnectionError, match="left before the end"),
        write_capture(ANY_PORT, polarisations=2, pattern=pattern) as writer,
    ):
        pool.submit(take_one, writer.name)
        writer.write(ramp(2, 15 * 2**16))


@pytest.mark.parametrize("pattern", PATTERNS)
@isolated
def test_a_sender_that_dies_is_reported_and_ends_the_stream(pattern):
    has_arrived = threading.Event()

    def read(address):
        with open_capture(address, pattern=pattern) as reader:
            return [has_arrived.set() or chunk.size for chunk in reader], reader.warnings

    with concurrent.futures.ThreadPoolExecutor() as pool:
        with pytest.raises(SystemExit), write_capture(ANY_PORT, pattern=pattern) as writer:
            result = pool.submit(read, writer.name)
            writer.write(ramp(1, 1000))
            has_arrived.wait()
            raise SystemExit
        sizes, (warning,) = result.result()
    assert sizes == [1000] and "the sender left" in warning


@isolated
def test_a_message_of_another_type_is_reported():
    with (
        concurrent.futures.ThreadPoolExecutor() as pool,
        pytest.raises(ValueError, match="--format"),
    ):
        with pytest.raises(KeyboardInterrupt), write_capture(ANY_PORT, format="ci8") as writer:
            result = pool.submit(read_capture, writer.name)
            writer.write([0.5j])
            concurrent.futures.wait([result])
            raise KeyboardInterrupt
        result.result()
