"""The modem's receiver."""

from __future__ import annotations

import collections
import functools
from typing import Any

import numpy as np
import pmt

from gnuradio import blocks, gr

from ..links.modem.air import Air
from ..links.modem.labels import with_outer_code
from ..links.modem.payload import Joined, Joiner
from ..links.modem.receiver import Event, Frame, Receiver
from ..links.modem.warm_up import warm_up
from ..schemes import Scheme
from ..support.arrays import Array
from .base import WORK_CALLED_PRODUCE, WORK_DONE, Block, Port, log
from .modem import takes_pdus

_PORTS = ("pdus", "frames", "lock", "symbols")
# One call takes up to this many samples, so that threads have several frames to share.
_MOST_SAMPLES = 2**19
_SHOWN_SYMBOLS = 2048


class receiver(Block):
    """Baseband samples in; the bytes of good frames out, and PDUs on the port `pdus`.

    The ports `frames`, `lock` and `symbols` tell how it goes; see the manual.

    Args:
        scheme: the one to compile for before samples flow. Headers name the scheme, so it is
            needed only for a code or lattice from a file.
        data: "bytes", or "pdus" for no output stream.
        threads: frames decoded at once.

    Attributes:
        good_frames, bad_frames: found with and without a sound payload. Idle ones count too.
        lost_frames: missing before good frames, whether or not they were found.
        locked: whether a frame has just been found.
        snr_db: of the latest frame, or None.
    """

    def __init__(
        self,
        scheme: str | Scheme = "",
        *,
        data: str = "bytes",
        samples_per_symbol: float = 2.0,
        roll_off: float = 0.2,
        threads: int = 1,
    ) -> None:
        self._has_stream, air = not takes_pdus(data), Air(samples_per_symbol, roll_off)
        schemes = [] if scheme == "" else [with_outer_code(scheme)]
        self._new_receiver = functools.partial(Receiver, air, schemes=schemes, threads=threads)
        first = self._new_receiver()
        warm_up(scheme or "E8-24:hybrid")
        self.good_frames = self.bad_frames = self.lost_frames = 0
        self.locked = False
        self.snr_db: float | None = None
        sample_port = Port(np.complex64, 1, "samples", backlog=_MOST_SAMPLES)
        data_port = Port(np.uint8, 1, "bytes")
        super().__init__([sample_port], [data_port] if self._has_stream else [])
        inlet = self._inlet(0, sample_port)
        self._worker = _Listener(self, inlet, first)
        self._worker.set_min_output_buffer(0, data_port.buffer_items)
        # A block with no output would not be called when its input ends.
        self.connect(inlet, self._worker, self if self._has_stream else blocks.null_sink(1))
        for port in _PORTS:
            self._worker.message_port_register_out(pmt.intern(port))
            self.message_port_register_hier_out(port)
            self.msg_connect(self._worker, port, self, port)

    def status(self) -> str:
        """The attributes in one line, for a label."""
        lock = f"locked at {self.snr_db:.1f} dB" if self.locked and self.snr_db else "no lock"
        counts = f"{self.good_frames} good, {self.bad_frames} bad, {self.lost_frames} lost"
        return f"{lock}; frames: {counts}"


class _Listener(gr.basic_block):  # type: ignore[misc]
    def __init__(self, owner: receiver, inlet: Any, first: Receiver) -> None:
        super().__init__(owner._label, [np.complex64], [np.uint8])
        self._owner, self._inlet, self._receiver, self._joiner = owner, inlet, first, Joiner()
        # Bytes that wait for room, each lot with the tags for its first.
        self._waiting: collections.deque[tuple[bytes, dict[str, Any]]] = collections.deque()
        self._tags: dict[str, Any] = {}
        self._told: set[str] = set()
        self._is_finished = self._is_mid_stream = False
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def start(self) -> bool:
        self._detail = self._inlet.detail()
        if self._is_finished:  # The flowgraph is run again.
            self._receiver, self._is_finished = self._owner._new_receiver(), False
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [int(not (self._waiting or self._detail.done()))]

    def general_work(self, inputs: list[Array], outputs: list[Array]) -> int:
        try:
            if not self._waiting:
                if self._is_finished:
                    return WORK_DONE
                for event in self._events(inputs[0][:_MOST_SAMPLES]):
                    self._handle(event)
            count = self._write(outputs[0])
            if not count:
                return 0
            self.produce(0, count)
        except Exception as error:
            return self._owner._fail(error)
        return WORK_CALLED_PRODUCE

    def _events(self, samples: Array) -> list[Event]:
        if len(samples):
            events = self._receiver.push(samples[None])
            self.consume(0, len(samples))
            return events
        is_done = self._detail.done()
        self._is_finished = is_done and self._inlet.nitems_written(0) == self.nitems_read(0)
        return self._receiver.finish() if self._is_finished else []

    def _write(self, room: Array) -> int:
        count = 0
        while self._waiting and count < len(room):
            data, tags = self._waiting.popleft()
            for key, value in tags.items():
                place = self.nitems_written(0) + count
                self.add_item_tag(0, place, pmt.intern(key), pmt.to_pmt(value))
            size = min(len(data), len(room) - count)
            room[count : count + size] = np.frombuffer(data, np.uint8, size)
            count += size
            if size < len(data):
                self._waiting.appendleft((data[size:], {}))
        return count

    def _handle(self, event: Event) -> None:
        owner = self._owner
        if owner.locked != isinstance(event, Frame):
            owner.locked = not owner.locked
            self._tags |= {"lock": True} if owner.locked else {}
            self._publish("lock", {"locked": owner.locked, "sample": event.sample})
        if not isinstance(event, Frame):
            return
        owner.snr_db = event.snr_db
        joined = self._deliver(event)
        self._publish("frames", _described(event, joined))
        if event.symbols is not None and self._is_heard("symbols"):
            shown = event.symbols[:_SHOWN_SYMBOLS].tolist()
            self._publish("symbols", {}, pmt.init_c32vector(len(shown), shown))

    def _deliver(self, frame: Frame) -> Joined | None:
        owner = self._owner
        if not (frame.header and frame.payload):
            owner.bad_frames += 1
            self._tell_once(f"a frame was lost because {frame.problem}")
            return None
        joined = self._joiner.add(frame.header, frame.payload)
        owner.good_frames += 1
        owner.lost_frames += joined.lost_frames
        self._is_mid_stream = not frame.header.is_last
        if joined.is_gap:
            self._tags["gap"] = self._tags.get("gap", 0) + joined.lost_bytes
        figures = {
            "sequence": frame.header.sequence,
            "snr_db": frame.snr_db,
            "frequency_offset": frame.frequency_offset,
        }
        if owner._has_stream and frame.payload.data:
            self._waiting.append((frame.payload.data, self._tags | figures))
            self._tags = {}
        if self._is_heard("pdus"):
            for pdu in joined.pdus:
                self._publish("pdus", figures, pmt.init_u8vector(len(pdu), list(pdu)))
        return joined

    def _is_heard(self, port: str) -> bool:
        return not pmt.is_null(self.message_subscribers(pmt.intern(port)))

    def _publish(self, port: str, fields: dict[str, Any], vector: Any = None) -> None:
        if self._is_heard(port):
            message = pmt.to_pmt(fields) if fields else pmt.make_dict()
            whole = message if vector is None else pmt.cons(message, vector)
            self.message_port_pub(pmt.intern(port), whole)

    def _tell_once(self, text: str) -> None:
        if text not in self._told and len(self._told) < 20:
            self._told.add(text)
            log.warning("%s: %s; more such are only counted", self._owner._label, text)

    def stop(self) -> bool:
        owner, faults = self._owner, self._receiver.store.faults
        notes = {
            f"{owner.bad_frames} frames were bad": owner.bad_frames,
            f"{owner.lost_frames} frames are missing before good ones": owner.lost_frames,
            f"{faults} values were NaN or absurd, and taken as zero": faults,
            "the samples ended before the last frame": self._is_finished and self._is_mid_stream,
            "no frame was found": self._is_finished and not owner.good_frames + owner.bad_frames,
        }
        if any(notes.values()):
            log.warning("%s: %s", owner._label, "; ".join(note for note in notes if notes[note]))
        return True


def _described(frame: Frame, joined: Joined | None) -> dict[str, Any]:
    fields = {
        "sample": frame.sample,
        "ok": joined is not None,
        "problem": frame.problem or None,
        "scheme": frame.scheme or None,
        "sequence": frame.header and frame.header.sequence,
        "idle": frame.header and frame.header.is_idle,
        "last": frame.header and frame.header.is_last,
        "lost_frames": joined and joined.lost_frames,
        "snr_db": frame.snr_db,
        "frequency_offset": frame.frequency_offset,
        "clock_offset_ppm": frame.clock_offset_ppm,
    }
    return {key: value for key, value in fields.items() if value is not None}
