"""The modem's transmitter."""

from __future__ import annotations

import math
import threading
import time
from typing import Any

import numpy as np
import pmt

from gnuradio import gr

from ..links.modem.air import Air
from ..links.modem.payload import ByteQueue, PduQueue
from ..links.modem.transmitter import Framer, Shaper
from ..schemes import Scheme
from ..support.arrays import Array
from ..support.names import one_of
from .base import WORK_CALLED_PRODUCE, WORK_DONE, Block, Port, log
from .modem import checked_timeout, takes_pdus

# Nothing wakes a block when a time-out ends, so it looks this often while data wait.
_POLL_S, _IDLE_POLL_S = 0.002, 0.05
_WORRYING_CLIPPED_SHARE = 1e-3
_MOST_WARNINGS = 10


class transmitter(Block):
    """Bytes, or PDUs on the port `pdus`, in; baseband samples within ±1 out.

    Args:
        scheme: gets `outer=auto` unless it has the key `outer`.
        data: "bytes" or "pdus".
        mode: "burst" tags each frame with `tx_sob` and `tx_eob` and is silent between them.
            "continuous" sends idle frames while there are no data.
        backoff_db: of the RMS of I and of Q below full scale.
        timeout: the seconds that data wait for their frame to fill.

    Attributes:
        clipped: how many values of I or Q were cut off at ±1.
        frames: how many were sent, idle ones aside.
    """

    def __init__(
        self,
        scheme: str | Scheme,
        *,
        data: str = "bytes",
        mode: str = "burst",
        samples_per_symbol: float = 2.0,
        roll_off: float = 0.2,
        backoff_db: float = 12.0,
        pilot_spacing: int = 64,
        timeout: float = 0.1,
    ) -> None:
        self._takes_pdus, self._timeout = takes_pdus(data), checked_timeout(timeout)
        self._is_continuous = one_of("mode", mode, ("burst", "continuous")) == "continuous"
        air = Air(samples_per_symbol, roll_off)
        self._shaper = Shaper(air, backoff_db)
        self._framer = Framer(scheme, pilot_spacing, 1)
        self._shaper.ending(self._framer.frame(b""))  # Compiles, before any data wait for it.
        self._shaper.clipped = 0
        self._outbox = _Outbox(PduQueue() if self._takes_pdus else ByteQueue())
        data_port = Port(np.uint8, self._framer.layout.capacity, "bytes")
        sample_port = Port(np.complex64, 2**15, "samples")
        super().__init__([] if self._takes_pdus else [data_port], [sample_port])
        inlet = None if self._takes_pdus else self._inlet(0, data_port)
        self._worker = _Sender(self, inlet)
        self._worker.set_min_output_buffer(0, sample_port.buffer_items)
        self.connect(*filter(None, [inlet]), self._worker, self)
        if self._takes_pdus:
            self._letterbox = _Letterbox(self._label, self._outbox)
            self.message_port_register_hier_in("pdus")
            self.msg_connect(self, "pdus", self._letterbox, "pdus")

    @property
    def clipped(self) -> int:
        return self._shaper.clipped

    @property
    def frames(self) -> int:
        return self._framer.sent_frames


class _Outbox:
    """The data that wait for a frame. PDUs are put in from another thread."""

    def __init__(self, queue: ByteQueue | PduQueue) -> None:
        self.queue, self.changed = queue, threading.Condition()
        self.since, self.has_ended = math.inf, False

    def add(self, data: bytes) -> None:
        with self.changed:
            self.queue.add(data)
            self.since = min(self.since, time.monotonic())
            self.changed.notify()

    def take(self, capacity: int) -> tuple[bytes, bool]:
        """A frame's records, and whether they are the stream's last."""
        with self.changed:
            records = self.queue.take(capacity)
            self.since = time.monotonic() if self.queue else math.inf
            return records, self.has_ended and not self.queue


class _Letterbox(gr.basic_block):  # type: ignore[misc]
    """Takes the PDUs. As a block of its own, it is stopped when their source ends."""

    def __init__(self, label: str, outbox: _Outbox) -> None:
        super().__init__(label, None, None)
        self._label, self._outbox, self._ignored = label, outbox, 0
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.handle_message)

    def handle_message(self, message: Any) -> None:
        try:
            vector = pmt.cdr(message) if pmt.is_pair(message) else message
            if not pmt.is_u8vector(vector):
                raise ValueError("send a PDU of bytes, which is a pair (metadata . u8vector)")
            self._outbox.add(bytes(pmt.u8vector_elements(vector)))
        except Exception as error:
            self._ignored += 1
            if self._ignored <= _MOST_WARNINGS:
                log.warning("%s ignored a message: %s", self._label, error)

    def start(self) -> bool:
        self._outbox.has_ended = False
        return True

    def stop(self) -> bool:
        self._outbox.has_ended = True
        if self._ignored > _MOST_WARNINGS:
            log.warning("%s ignored %d messages in all", self._label, self._ignored)
        return True


class _Sender(gr.basic_block):  # type: ignore[misc]
    def __init__(self, owner: transmitter, inlet: Any) -> None:
        super().__init__(owner._label, [np.uint8] if inlet else None, [np.complex64])
        self._owner, self._inlet, self._outbox = owner, inlet, owner._outbox
        self._capacity = owner._framer.layout.capacity
        self._samples: Array = np.empty(0, np.complex64)
        self._is_finished = False
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def start(self) -> bool:
        self._detail = self._inlet and self._inlet.detail()
        if self._is_finished:  # The flowgraph is run again.
            self._is_finished = self._outbox.has_ended = False
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        has_work = len(self._samples) or self._outbox.queue or self._owner._is_continuous
        return [int(not (has_work or self._detail.done())) for _ in range(ninputs)]

    def general_work(self, inputs: list[Array], outputs: list[Array]) -> int:
        try:
            if not len(self._samples):
                if self._is_finished:
                    return WORK_DONE
                if not self._is_due(inputs):
                    return 0
                self._make_frame()
            count = min(len(self._samples), len(outputs[0]))
            outputs[0][:count], self._samples = self._samples[:count], self._samples[count:]
            if not (len(self._samples) or self._owner._is_continuous):
                self._tag(count - 1, "tx_eob")
            self.produce(0, count)
        except Exception as error:
            return self._owner._fail(error)
        return WORK_CALLED_PRODUCE

    def _is_due(self, inputs: list[Array]) -> bool:
        """Whether a frame should go out now. If not, waits a little."""
        outbox = self._outbox
        if inputs:
            # One byte past a full frame shows that the frame is not the last.
            taken = inputs[0][: max(0, self._capacity + 1 - len(outbox.queue))]
            if len(taken):
                outbox.add(taken.tobytes())
                self.consume(0, len(taken))
            is_done = self._detail.done()
            outbox.has_ended = is_done and self._inlet.nitems_written(0) == self.nitems_read(0)
            if len(taken) and len(outbox.queue) <= self._capacity and not outbox.has_ended:
                return False  # More may already be waiting.
        with outbox.changed:
            left = outbox.since + self._owner._timeout - time.monotonic()
            is_full = len(outbox.queue) > self._capacity
            if is_full or outbox.has_ended or left <= 0 or self._owner._is_continuous:
                return True
            outbox.changed.wait(min(left, _POLL_S if inputs else _IDLE_POLL_S))
        return False

    def _make_frame(self) -> None:
        owner = self._owner
        records, self._is_finished = self._outbox.take(self._capacity)
        frame = owner._framer.frame(records, is_last=self._is_finished)
        goes_on = owner._is_continuous and not self._is_finished
        self._samples = (owner._shaper.shaped if goes_on else owner._shaper.ending)(frame)[0]
        if not owner._is_continuous:
            self._tag(0, "tx_sob")

    def _tag(self, place: int, key: str) -> None:
        self.add_item_tag(0, self.nitems_written(0) + place, pmt.intern(key), pmt.PMT_T)

    def stop(self) -> bool:
        try:
            owner, unsent = self._owner, len(self._outbox.queue)
            if unsent:
                log.warning("%s stopped with about %d bytes unsent", owner._label, unsent)
            if owner.clipped > 2 * _WORRYING_CLIPPED_SHARE * self.nitems_written(0) > 0:
                log.warning(
                    "%s clipped %d values of I or Q; raise the back-off",
                    owner._label,
                    owner.clipped,
                )
        except Exception:  # One that left here would abort the process.
            log.exception("%s could not count what was left", self._owner._label)
        return True
