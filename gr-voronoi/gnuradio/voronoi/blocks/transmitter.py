"""The modem's transmitter."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
import pmt

from gnuradio import blocks

from ..catalogue.modes import USUAL_MODE
from ..modem.calibration import CalibrationSource
from ..modem.transport.outbox import USUAL_BACKLOG_BYTES, Outbox, WaitingPdu
from ..modem.tx.framer import Framer
from ..modem.tx.transmitter import Transmitter
from ..schemes import Scheme
from .base import Block, Port, log
from .message_port import MessagePort, entry, pdu_parts
from .modem import (
    MOST_SCHEMES,
    calibration_for,
    checked_backlog_bytes,
    checked_burst_multiple,
    checked_timeout,
    is_continuous,
    listed_schemes,
    takes_pdus,
    waveform_of,
)
from .transmitter_worker import BurstRules, TransmitterWorker

# What lies in the output buffer delays a packet or a change of mode. This is one full frame.
_FITTED_BUFFER_SAMPLES = 2**14


class transmitter(Block):
    """Bytes, or PDUs on the port `pdus`, in; baseband samples within ±1 out.

    The scheme changes between frames by `set_scheme` or a message on the port `scheme`. A PDU's
    metadata may give it a `scheme` of its own, and make it `urgent`.

    Args:
        scheme: gets `outer=auto` unless it has the key `outer`.
        data: "bytes" or "pdus".
        mode: "burst" tags each frame with `tx_sob` and `tx_eob` and is silent between them.
            "continuous" sends idle frames while there are no data, and ends with 65536 zeros.
        backoff_db: of the RMS of I and of Q below full scale. By default each scheme takes its
            own, at which it loses no frame. The tag `backoff_db` marks each change.
        timeout: the seconds that data wait for their frame to fill.
        length_tag: if not empty, the key of a tag that gives each burst's length in samples.
        burst_multiple: zeros fill each burst up to a multiple of this many samples, for a radio
            that sends only full buffers. A continuous stream counts as one burst.
        beam, threads: of the search of `cost=peak` or `cost=steady`, as in `Scheme.encoder`.
        calibration: what `calibrate` gave, or its file; empty for none. If the samples per symbol
            are not those that it was measured with, it needs `sample_rate` in Hz.
        frames: "long", or "fitted" to their data, with the name of a mode as the scheme. Fitted
            frames take the PDUs that wait at once, with no time-out. "auto" takes them for PDUs,
            for the modes of 0.5 and 1 bit, and where few bytes wait, if the scheme is a mode.
        other_schemes: those of long frames to compile now, so that a change to them is prompt.
        backlog_bytes: the memory that waiting PDUs may take. Further ones are dropped.
        carrier: shifts the signal, in the unit of `sample_rate`. I alone is then a real passband
            signal, for a sound card.
        training: known symbols before each burst, or once before a continuous stream, for long
            echoes: 0, or 1024 to 16384. Fewer are rounded up.
        peaks: crest-factor reduction to full scale: "fast", "best" or "off". By default it is
            "fast" for a radio mode, and "off" for other schemes.
        limit: what full scale bounds: the "envelope", or with "rails" I and Q each.
        precode: subtract the echoes of the channel that the `calibration` measured, in place of
            pre-emphasis and predistortion. Every scheme then needs trellis shaping.

    Attributes:
        clipped: how many values of I or Q were cut off at ±127/128, other than as crest
            reduction planned.
        frames: how many were sent, idle ones aside.
        dropped_pdus: for which the backlog had no room, or which waited when the flowgraph stopped.
    """

    def __init__(
        self,
        scheme: str | Scheme = USUAL_MODE,
        *,
        data: str = "bytes",
        mode: str = "burst",
        samples_per_symbol: float = 2.0,
        roll_off: float = 0.2,
        backoff_db: float | None = None,
        pilot_spacing: int = 64,
        timeout: float = 0.1,
        length_tag: str = "",
        burst_multiple: int = 1,
        beam: int | None = None,
        threads: int = 1,
        calibration: CalibrationSource = "",
        frames: str = "auto",
        other_schemes: Iterable[str | Scheme] = (),
        backlog_bytes: int = USUAL_BACKLOG_BYTES,
        carrier: float = 0.0,
        sample_rate: float = 1.0,
        training: int = 0,
        peaks: str | None = None,
        limit: str = "envelope",
        precode: bool = False,
    ) -> None:
        as_pdus = takes_pdus(data)
        bursts = BurstRules(
            is_continuous=is_continuous(mode, length_tag),
            timeout=checked_timeout(timeout),
            length_tag=str(length_tag or ""),
            multiple=checked_burst_multiple(burst_multiple),
            has_given_backoff=backoff_db is not None,
        )
        waveform = waveform_of(samples_per_symbol, roll_off, carrier, sample_rate)
        self._transmitter = Transmitter(
            scheme,
            waveform,
            backoff_db=backoff_db,
            pilot_spacing=pilot_spacing,
            beam=beam,
            threads=threads,
            calibration=calibration_for(calibration, waveform, sample_rate),
            frames=frames,
            content="pdus" if as_pdus else "bytes",
            training=training,
            peaks=peaks,
            limit=limit,
            precode=precode,
        )
        self._transmitter.rehearse()
        outbox = Outbox(as_pdus=as_pdus, backlog_bytes=checked_backlog_bytes(backlog_bytes))
        data_port = Port(np.uint8, self._transmitter.framer.capacity, "bytes")
        sample_port = Port(np.complex64, 2**15, "samples")
        super().__init__([] if as_pdus else [data_port], [sample_port])
        self._intake = _Intake(self.name(), self._transmitter, outbox)
        for other in listed_schemes(other_schemes):
            self._intake.prepare(other)
        inlet = None if as_pdus else self._inlet(0, data_port)
        room = sample_port.buffer_items if self._transmitter.framer.long else _FITTED_BUFFER_SAMPLES
        self._worker = TransmitterWorker(
            self, self._transmitter, self._intake.next_framer, outbox, bursts, inlet, room
        )
        # The scheduler puts a block with no input to sleep for 250 ms when it produces nothing.
        # So for PDUs the worker has an input too, which it never reads.
        self.connect(inlet or blocks.null_source(1), self._worker, self)
        self._message_ports = [MessagePort(self, "scheme", self._intake.take_scheme)]
        if as_pdus:
            self._message_ports.append(MessagePort(self, "pdus", self._intake.take_pdu, outbox.end))

    def scheme(self) -> str:
        """The name of the one that was set last."""
        return self._intake.framer.name

    def set_scheme(self, scheme: str | Scheme) -> None:
        """For the frames to come. While it compiles a new one, frames go on in the old."""
        self._intake.framer = self._intake.prepare(scheme)

    @property
    def dropped_pdus(self) -> int:
        return self._intake.dropped_pdus + self._worker.unsent_pdus

    @property
    def clipped(self) -> int:
        return self._transmitter.clipped

    @property
    def frames(self) -> int:
        return self._transmitter.framer.stream.frames


class _Intake:
    """What callbacks and messages ask for. Schemes are prepared in the thread that asks.

    Attributes:
        framer: that of the scheme for data which name none.
        dropped_pdus: for which the backlog had no room.
    """

    def __init__(self, label: str, source: Transmitter, outbox: Outbox) -> None:
        self._label = label
        self._outbox = outbox
        self._prepared = functools.lru_cache(MOST_SCHEMES)(source.prepared_framer)
        self.framer = source.framer
        self.dropped_pdus = 0

    def next_framer(self) -> Framer:
        return self._outbox.next_framer() or self.framer

    def prepare(self, scheme: object) -> Framer:
        if not isinstance(scheme, (str, Scheme)):
            raise ValueError(
                "give the scheme's name; in a message as a symbol, a pair (key . symbol), or a "
                "dictionary with the key scheme"
            )
        return self._prepared(scheme)

    def take_scheme(self, message: Any) -> None:
        if pmt.is_pair(message) and pmt.is_pair(pmt.car(message)):
            name = entry(message, "scheme")
        else:
            name = pmt.to_python(pmt.cdr(message) if pmt.is_pair(message) else message)
        self.framer = self.prepare(name)

    def take_pdu(self, message: Any) -> None:
        metadata, data = pdu_parts(message)
        scheme = entry(metadata, "scheme")
        framer = None if scheme is None else self.prepare(scheme)
        if not self._outbox.add_pdu(WaitingPdu(data, framer, bool(entry(metadata, "urgent")))):
            self.dropped_pdus += 1
            if self.dropped_pdus == 1:
                log.warning("%s drops PDUs while its backlog is full, and counts them", self._label)
