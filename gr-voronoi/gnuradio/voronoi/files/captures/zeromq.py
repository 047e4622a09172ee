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
from . import pmts
from .source import CHUNK_SAMPLES, Put, ReadState

PATTERNS = ("push-pull", "pub-sub", "req-rep")
_SENDERS = {"push-pull": "PUSH", "pub-sub": "XPUB", "req-rep": "REP"}
_READERS = {"push-pull": "PULL", "pub-sub": "SUB", "req-rep": "REQ"}

# With "pass tags": a mark, the index of the first sample and the number of tags.
_HEADER, _MARK = struct.Struct("<3sQQ"), b"\xf0\x5f\x01"
_TAG_OFFSET_BYTES = 8
_SIGNATURE = b"gr-voronoi 1"
_QUEUED_MESSAGES = 16
_POLL_MS = 100
_MENTIONED_WAIT_S = 10

_log = logging.getLogger(__name__)


def is_address(name: object) -> bool:
    return isinstance(name, str) and bool(re.match(r"[A-Za-z]+://", name))


@dataclasses.dataclass(frozen=True)
class Endpoint:
    """An address and how to use it. Make one with `of`."""

    address: str
    pattern: str
    timeout: float

    @classmethod
    def of(cls, address: str, pattern: str, timeout: float | None) -> Endpoint:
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
            if whom and time.monotonic() - start > _MENTIONED_WAIT_S:
                _log.warning("waiting for %s at %s (%s)", whom, self.address, self.pattern)
                whom = None
        return True


def receive(endpoint: Endpoint, sample_size: int, reading: ReadState) -> Iterator[bytes]:
    """Connects now. The time-out runs from the first message on."""
    socket = reading.resources.enter_context(endpoint.socket(_READERS[endpoint.pattern]))
    if endpoint.pattern == "pub-sub":
        socket.subscribe(b"")  # A stock sink drops what is not taken, so the queue stays long.
    else:
        socket.rcvhwm = _QUEUED_MESSAGES
    departures = socket.get_monitor_socket(need("zmq").EVENT_DISCONNECTED)
    socket.connect(endpoint.address)
    has_begun = False

    def has_news() -> bool:
        """A message, or the end of all waiting for one."""
        if socket.poll(_POLL_MS):
            return True
        if not departures.poll(0):
            return False
        if socket.poll(_POLL_MS):  # The sender's last messages may come just after that event.
            return True
        departures.recv_multipart()
        if math.isinf(reading.patience_s):
            reading.warn("the sender left without marking the end of its samples")
        # With a time-out, the user allows for a sender that pauses or is started again.
        return has_begun and math.isinf(endpoint.timeout)

    def messages() -> Iterator[bytes]:
        nonlocal has_begun
        while True:
            if endpoint.pattern == "req-rep":
                socket.send(struct.pack("<I", CHUNK_SAMPLES) + _SIGNATURE)
            timeout = min(endpoint.timeout if has_begun else math.inf, reading.patience_s)
            endpoint.wait(has_news, timeout, None if has_begun else "a sender")
            if not socket.poll(0):
                return
            has_begun = True
            parts = socket.recv_multipart()
            if parts[1:] == [_SIGNATURE]:
                return
            yield parts[-1]  # A publisher may put a key before the samples.

    return _samples(messages(), sample_size, endpoint.pattern != "req-rep", reading)


def _samples(
    messages: Iterator[bytes], sample_size: int, ends_when_empty: bool, reading: ReadState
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
        for _ in range(tags):
            place += _TAG_OFFSET_BYTES
            for _ in ("key", "value", "source"):
                place += pmts.first_size(message[place:])
    except (struct.error, RuntimeError, ValueError, MemoryError):
        return None
    return (offset, message[place:]) if place <= len(message) else None


@contextlib.contextmanager
def send(endpoint: Endpoint, tags: bool) -> Iterator[tuple[Put, str]]:
    """Yields the address too, with the port that was taken.

    It ends well once the reader's machine has every sample. Only req-rep shows that the reader
    has also taken them: PULL and SUB sockets send nothing back.
    """
    if not endpoint.address.startswith("tcp"):
        raise ValueError(
            f"{endpoint.address}: over ipc ZeroMQ loses the last messages if the reader is slow; "
            "send to tcp://127.0.0.1:PORT"
        )
    with endpoint.socket(_SENDERS[endpoint.pattern]) as socket:
        sender = _BoundSocket(socket, endpoint, tags)
        yield sender.put, sender.address
        sender.end()


class _BoundSocket:
    def __init__(self, socket: Any, endpoint: Endpoint, tags: bool) -> None:
        self._zmq = need("zmq")
        self._socket = socket
        self._tags = tags
        socket.sndhwm = _QUEUED_MESSAGES
        socket.sndtimeo = _POLL_MS
        if endpoint.pattern == "pub-sub":
            socket.xpub_nodrop = 1
        self._departures = socket.get_monitor_socket(self._zmq.EVENT_DISCONNECTED)
        socket.bind(endpoint.address)
        self.address: str = socket.last_endpoint.decode()
        self._endpoint = dataclasses.replace(endpoint, address=self.address)
        self._sent = 0
        self._last_message: Any = None  # Tells when ZeroMQ has sent it on, or dropped it.

    def put(self, values: Array) -> None:
        for first in range(0, len(values), CHUNK_SAMPLES):
            part = values[first : first + CHUNK_SAMPLES]
            self._queue(part.tobytes())
            self._sent += len(part)

    def end(self) -> None:
        # ZeroMQ drops what is queued for a reader that leaves. After the end mark a reader may
        # rightly leave, so the mark waits until the samples have gone.
        self._flush()
        self._queue(b"")
        self._flush()
        timeout = self._endpoint.timeout
        self._socket.close(linger=-1 if math.isinf(timeout) else int(1000 * timeout))

    def _flush(self) -> None:
        def has_gone() -> bool:
            time.sleep(0.01)
            self._socket.get(self._zmq.EVENTS)  # A socket drops a dead peer's queue only when used.
            return bool(self._last_message.done)

        if self._last_message is not None and not self._last_message.done:
            self._until(has_gone)

    def _queue(self, data: bytes) -> None:
        if self._endpoint.pattern == "pub-sub" and not self._sent:
            self._until(lambda: self._socket.poll(_POLL_MS))  # The first subscription.
        header = _HEADER.pack(_MARK, self._sent, 0) if self._tags else b""
        frame = self._zmq.Frame(header + data, track=True, copy=False)
        self._until(lambda: self._try_to_queue(frame, is_end=not data))
        self._last_message = frame.tracker

    def _try_to_queue(self, frame: Any, *, is_end: bool) -> bool:
        pattern = self._endpoint.pattern
        if self._sent and pattern != "pub-sub" and self._departures.poll(0):
            raise ConnectionError(
                f"{self.address}: the reader left before the end; start both again"
            )
        parts = [frame]
        if pattern == "req-rep":
            if not self._socket.poll(_POLL_MS):
                return False
            if self._socket.recv().endswith(_SIGNATURE) and is_end:
                parts.append(_SIGNATURE)
        try:
            self._socket.send_multipart(parts, copy=False)
        except self._zmq.Again:
            return False
        return True

    def _until(self, is_ready: Callable[[], Any]) -> None:
        timeout = self._endpoint.timeout
        if not self._endpoint.wait(is_ready, timeout, None if self._sent else "a reader"):
            raise TimeoutError(
                f"{self.address}: no reader took the samples for {timeout:g} s; "
                "start one, or give a longer --timeout"
            )
