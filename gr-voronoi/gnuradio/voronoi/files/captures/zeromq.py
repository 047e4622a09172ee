"""Streams over ZeroMQ, in the wire format of GNU Radio's gr-zeromq blocks.

As there, the sender binds and the reader connects. A message with no samples ends a transfer:
stock sources pass over it. Of the stock sinks only REP sends such messages, so there our reader
signs its requests, and our sender's last answer to it has that signature as a second part.
"""

from __future__ import annotations

import contextlib
import dataclasses
import logging
import math
import numbers
import re
import struct
import time
from collections.abc import Callable, Iterator
from typing import Any

from ...support.arrays import Array
from ...support.names import listed, one_of
from ...support.optional import need
from .source import CHUNK_SAMPLES, Put, Reading

PATTERNS = ("push-pull", "pub-sub", "req-rep")
_SENDERS = {"push-pull": "PUSH", "pub-sub": "XPUB", "req-rep": "REP"}
_READERS = {"push-pull": "PULL", "pub-sub": "SUB", "req-rep": "REQ"}

# With "pass tags": a mark, the index of the first sample and the number of tags.
_HEADER, _MARK = struct.Struct("<3sQQ"), b"\xf0\x5f\x01"
_SIGNATURE = b"gr-voronoi 1"
_QUEUED_MESSAGES = 16
_POLL_MS, _PATIENCE_S = 100, 10

# Serialised PMTs, by their first byte: the bytes that follow, or the number of parts.
_FIXED_SIZES = {0: 0, 1: 0, 3: 4, 4: 8, 5: 16, 6: 0, 11: 8, 13: 8}
_SYMBOL, _PAIRS, _VECTORS, _UNIFORM = 2, (7, 9), (8, 12), 10
_UNIFORM_SIZES = (1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16)

_log = logging.getLogger(__name__)


def is_address(name: object) -> bool:
    return isinstance(name, str) and bool(re.match(r"[A-Za-z]+://", name))


@dataclasses.dataclass(frozen=True)
class Link:
    """An endpoint and how to use it. Make one with `of`."""

    address: str
    pattern: str
    timeout: float

    @classmethod
    def of(cls, address: str, pattern: str, timeout: float | None) -> Link:
        if timeout is not None and not (isinstance(timeout, numbers.Real) and timeout > 0):
            raise ValueError(f"the time-out must be a positive number of seconds, not {timeout!r}")
        tcp = re.fullmatch(r"tcp://(?:(.*):)?(\d{1,5}|\*)", address)
        if tcp and (tcp[2] == "*" or int(tcp[2]) < 2**16):
            host = "127.0.0.1" if tcp[1] in (None, "", "localhost") else tcp[1]
            address = f"tcp://{host}:{tcp[2]}"
        elif not re.fullmatch("ipc://.+", address):
            forms = listed(["tcp://HOST:PORT", "tcp://:PORT for this machine", "ipc://PATH"], "or")
            raise ValueError(f"{address} is not a ZeroMQ address; give {forms}")
        return cls(address, one_of("ZeroMQ pattern", pattern, PATTERNS), timeout or math.inf)

    @contextlib.contextmanager
    def socket(self, kind: str) -> Iterator[Any]:
        zmq = need("zmq")
        context = zmq.Context()
        context.linger = 0
        try:
            socket = context.socket(getattr(zmq, kind))
            socket.ipv6 = "[" in self.address
            yield socket
        except zmq.ZMQError as error:
            raise OSError(f"{self.address}: {error}; check the address, or take another") from None
        finally:
            context.destroy()

    def wait(self, is_ready: Callable[[], Any], timeout: float, whom: str | None) -> bool:
        """False after the time-out. A long wait for somebody is mentioned once."""
        start = time.monotonic()
        while not is_ready():
            if time.monotonic() - start > timeout:
                return False
            if whom and time.monotonic() - start > _PATIENCE_S:
                _log.warning("waiting for %s at %s (%s)", whom, self.address, self.pattern)
                whom = None
        return True


def receive(link: Link, sample_size: int, reading: Reading) -> Iterator[bytes]:
    """Connects now. The time-out runs from the first message on."""
    socket = reading.resources.enter_context(link.socket(_READERS[link.pattern]))
    if link.pattern == "pub-sub":
        socket.subscribe(b"")  # A stock sink drops what is not taken, so the queue stays long.
    else:
        socket.rcvhwm = _QUEUED_MESSAGES
    socket.connect(link.address)

    def messages() -> Iterator[bytes]:
        timeout, whom = math.inf, "a sender"
        while True:
            if link.pattern == "req-rep":
                socket.send(struct.pack("<I", CHUNK_SAMPLES) + _SIGNATURE)
            if not link.wait(lambda: socket.poll(_POLL_MS), min(timeout, reading.patience_s), whom):
                return
            timeout, whom = link.timeout, ""
            parts = socket.recv_multipart()
            if parts[1:] == [_SIGNATURE]:
                return
            yield parts[-1]  # A publisher may put a key before the samples.

    return _samples(messages(), sample_size, link.pattern != "req-rep", reading)


def _samples(
    messages: Iterator[bytes], sample_size: int, ends_when_empty: bool, reading: Reading
) -> Iterator[bytes]:
    has_tags = expected = None
    for message in messages:
        if has_tags is None:
            has_tags = _untagged(message) is not None
        if has_tags:
            if (found := _untagged(message)) is None:
                raise reading.error("a message has no valid tag header, unlike the first")
            offset, message = found
            if expected not in (None, offset):
                reading.warn(f"the stream jumps from sample {expected} to {offset}")
            expected = offset + len(message) // sample_size
        if ends_when_empty and not message:
            return
        if len(message) % sample_size:
            raise reading.error(
                f"a message of {len(message)} bytes is not whole samples of {sample_size}; "
                "match --format and --polarisations to the sender"
            )
        yield message


def _untagged(message: bytes) -> tuple[int, bytes] | None:
    """The offset and the samples of a message with a tag header; None for any other."""
    try:
        mark, offset, tags = _HEADER.unpack_from(message)
        if mark != _MARK:
            return None
        place = _HEADER.size
        for _ in range(tags):  # Each is an offset, a key, a value and a source.
            place = _after_pmts(message, place + 8, 3)
    except (struct.error, LookupError):
        return None
    return (offset, message[place:]) if place <= len(message) else None


def _after_pmts(data: bytes, place: int, count: int) -> int:
    while count:
        kind, place, count = data[place], place + 1, count - 1
        if kind == _SYMBOL:
            place += 2 + struct.unpack_from(">H", data, place)[0]
        elif kind in _PAIRS:
            count += 2
        elif kind in _VECTORS:
            count, place = count + struct.unpack_from(">I", data, place)[0], place + 4
        elif kind == _UNIFORM:
            item, length, padding = struct.unpack_from(">BIB", data, place)
            place += 6 + padding + length * _UNIFORM_SIZES[item & 0x7F]
        else:
            place += _FIXED_SIZES[kind]
    return place


@contextlib.contextmanager
def send(link: Link, tags: bool) -> Iterator[tuple[Put, str]]:
    """Yields the address too, with the port that was taken. Nothing is ever dropped unreported."""
    zmq, sent = need("zmq"), 0
    if not link.address.startswith("tcp"):
        raise ValueError(
            f"{link.address}: over ipc ZeroMQ loses the last messages if the reader is slow; "
            "send to tcp://127.0.0.1:PORT"
        )
    with link.socket(_SENDERS[link.pattern]) as socket:
        socket.sndhwm, socket.sndtimeo = _QUEUED_MESSAGES, _POLL_MS
        if link.pattern == "pub-sub":
            socket.xpub_nodrop = 1
        departures = socket.get_monitor_socket(zmq.EVENT_DISCONNECTED)
        socket.bind(link.address)
        link = dataclasses.replace(link, address=socket.last_endpoint.decode())

        def until(is_ready: Callable[[], Any]) -> None:
            if not link.wait(is_ready, link.timeout, None if sent else "a reader"):
                raise TimeoutError(
                    f"{link.address}: no reader took the samples for {link.timeout:g} s; "
                    "start one, or give a longer --timeout"
                )

        def is_sent(frame: Any, is_end: bool) -> bool:
            if sent and link.pattern != "pub-sub" and departures.poll(0):
                raise ConnectionError(
                    f"{link.address}: the reader left before the end; start both again"
                )
            with contextlib.suppress(zmq.Again):
                if link.pattern == "req-rep":
                    if not socket.poll(_POLL_MS):
                        return False
                    if socket.recv().endswith(_SIGNATURE) and is_end:
                        socket.send_multipart([frame, _SIGNATURE], copy=False)
                        return True
                socket.send(frame, copy=False)
                return True
            return False

        def deliver(data: bytes) -> Any:
            if link.pattern == "pub-sub" and not sent:
                until(lambda: socket.poll(_POLL_MS))  # The first subscription.
            header = _HEADER.pack(_MARK, sent, 0) if tags else b""
            frame = zmq.Frame(header + data, track=True, copy=False)
            until(lambda: is_sent(frame, not data))
            return frame.tracker

        def put(values: Array) -> None:
            nonlocal sent
            for first in range(0, len(values), CHUNK_SAMPLES):
                part = values[first : first + CHUNK_SAMPLES]
                deliver(part.tobytes())
                sent += len(part)

        yield put, link.address
        end = deliver(b"")

        def has_left() -> bool:
            time.sleep(0.01)
            return bool(end.done)

        until(has_left)
        socket.close(linger=-1 if math.isinf(link.timeout) else int(1000 * link.timeout))
