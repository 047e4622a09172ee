"""What the links that run the whole modem, sample by sample, have in common."""

from __future__ import annotations

import abc
import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..channels.keys import count, number, word
from ..channels.transceiver import Transceiver
from ..constellations.mapper import SearchOptions
from ..dsp.dispersion import Dispersion
from ..dsp.feedback import flat_noise, with_echoes
from ..dsp.pulse import LEAST_ROLL_OFF
from ..modem.formats.feedback import Feedback
from ..modem.formats.fitted_header import CRC_BYTES
from ..modem.formats.frame_format import AnyHeader
from ..modem.formats.plan import FramePlan
from ..modem.formats.training import MOST_TRAINING_SYMBOLS, checked_training, with_training
from ..modem.rx.receiver import Receiver
from ..modem.rx.reports import Frame
from ..modem.tx.backoff import PeakSettings
from ..modem.tx.packers import FittedPacker, LongPacker, Packer
from ..modem.tx.playback import care_for
from ..modem.tx.precoding import Precoding
from ..modem.tx.pulse_shaper import Drive, PulseShaper
from ..modem.waveform import Waveform
from ..schemes import Scheme
from ..schemes.fitted import FittedScheme, fitted_name, fitted_scheme_named, most_bytes
from ..schemes.fitted_modes import fitted_mode
from ..support.arrays import SNR_LIMITS_DB, Floats, Symbols
from .link import Delivery, Link, Source
from .probing import FLAT, Probe

_MOST_BLOCK_SAMPLES = 2**25  # On each polarisation. A block is held in memory several times over.
_USUAL_PACKET_BYTES = 1500
# Beside a packet, a frame has a record's head, its place in a stream that is under way, and a CRC.
_PACKET_OVERHEAD_BYTES = 3 + 9 + 4


@dataclasses.dataclass(frozen=True, kw_only=True)
class ModemLink(Transceiver, Link):
    """Sends a block as `modem_frames` frames in a row, through a new channel to a new receiver.

    The frames have the real preamble, header, pilots and pulse. Their payload is the scheme's
    symbols as they are: there is no CRC, and no outer code unless the scheme has one.

    Attributes:
        snr_db: Es/N0. It is needed unless it is the axis.
        roll_off, pilot_spacing: the modem's.
        modem_frames: in one block, of at most 2²⁵ samples. Each block draws its fading afresh, so
            slow fading needs many blocks.
        frames: "long", or "fitted" with a mode as the scheme. By default they are long, unless the
            scheme is that of a fitted frame, such as radio-3:bytes=1516.
        packet_bytes: the one packet in each fitted frame; 1500 by default. It cannot be swept.
        training: known symbols before each block's first frame, as in `transmit`.
        peaks, limit: the crest reduction, and what full scale bounds, as in `transmit`. A radio
            mode has "fast" by default, and any other scheme "off".
        precode: 1 sends a probe before each block, at the same SNR, and precodes against the
            channel that it shows. If the probe is lost, the column `feedback_taps` counts 0.
    """

    snr_db: float | None = number(None, *SNR_LIMITS_DB)
    roll_off: float = number(0.2, LEAST_ROLL_OFF, 1)
    pilot_spacing: int = count(64, 8, 128)
    modem_frames: int = count(4, 1, 256)
    frames: str | None = word(("long", "fitted"))
    packet_bytes: int | None = count(None, 1, 2**16)
    training: int = count(0, 0, MOST_TRAINING_SYMBOLS)
    peaks: str | None = word(("fast", "best", "off"))
    limit: str | None = word(("envelope", "rails"))
    precode: int = count(0, 0, 1)

    @abc.abstractmethod
    def _waveforms(self) -> tuple[Waveform, Waveform]:
        """The waveform at the transmitter, and at the receiver."""

    def _dispersion(self) -> Dispersion | None:
        """What the receiver is told to undo."""
        return None

    def _es_n0_db(self) -> float:
        if self.snr_db is None:
            raise ValueError(
                f"give the SNR, as in --snr 16:18:0.25 or --channel {self.kind}:snr_db=30"
            )
        return self.snr_db

    @property
    def name(self) -> str:
        return self.as_text()

    @classmethod
    def numeric_keys(cls) -> dict[str, type]:
        """A key that takes several numbers can be swept as one. Each packet size is a scheme."""
        kinds = {field.name: field.metadata["kind"] for field in dataclasses.fields(cls)}
        del kinds["packet_bytes"]
        return {
            key: int if kind == "count" else float for key, kind in kinds.items() if kind != "word"
        }

    def checked_keys(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Only their spelling: the values are checked as the link is made."""
        return self.spelled_keys(changes)

    def frames_per_block(self, scheme: Scheme) -> int:
        return self.modem_frames * self._plan(scheme).payload_bits // scheme.info_bits

    def scheme_for(self, name: str | Scheme) -> Scheme:
        """In fitted frames, a mode's coding for one packet."""
        if self.frames != "fitted" or (_is_fitted(name) and not self.packet_bytes):
            return super().scheme_for(name)
        mode = fitted_mode(name)
        size = _USUAL_PACKET_BYTES if self.packet_bytes is None else self.packet_bytes
        if size > (most := most_bytes(mode) - _PACKET_OVERHEAD_BYTES):
            raise ValueError(
                f"a fitted frame of {mode.name} holds {most} bytes; lower packet_bytes"
            )
        return super().scheme_for(fitted_name(mode, size + _PACKET_OVERHEAD_BYTES))

    def ready_for(self, source: Source) -> Link:
        self._es_n0_db()
        self.check_together()
        self._dispersion()
        self._training()
        if self.packet_bytes and self.frames != "fitted":
            raise ValueError("packet_bytes sizes fitted frames; give frames=fitted, or remove it")
        ratio = max(waveform.samples_per_symbol for waveform in self._waveforms())
        samples = self.modem_frames * self._plan(self._scheme(source)).symbols * ratio
        if samples > _MOST_BLOCK_SAMPLES:
            raise ValueError(
                f"a block would have {samples:.0f} samples, and {_MOST_BLOCK_SAMPLES} is the most; "
                "lower modem_frames or the samples per symbol"
            )
        return self

    def carry(self, symbols: Symbols, source: Source, generator: np.random.Generator) -> Delivery:
        scheme, snr_db = self._scheme(source), self._es_n0_db()
        seed = int(generator.integers(2**63))
        at_transmitter, at_receiver = self._waveforms()
        probe, powers = None, None
        if self.precode:
            probe = Probe(at_transmitter, self.input_backoff_db)
            capture = self.channel(snr_db, seed, probe=probe.samples).carry(probe.samples)
            powers = probe.powers(capture, at_receiver, self._dispersion())
        packer = self._packer(scheme, powers)
        headers = [self._header(packer, scheme, number) for number in range(self.modem_frames)]
        plan, drive = packer.plan(headers[0]), self._drive(scheme, packer.precoding)
        frames = list(map(packer.frame_around, headers, symbols.reshape(self.modem_frames, -1)))
        payloads = np.array([plan.payload(frame) for frame in frames])
        if scheme.constellation.has_memory or plan.feedback:
            # The scale is pinned for one roll-off. More power at another must not pass for gain.
            snr_db -= max(10 * math.log10(np.mean(np.abs(payloads) ** 2, dtype=np.float64)), 0)
        if plan.feedback:  # From here on they are the points that the receiver will see.
            taps = plan.feedback.taps
            payloads = np.array([plan.payload(with_echoes(frame, taps)) for frame in frames])
        shaper, training = PulseShaper(at_transmitter, drive), self._training()
        frames[0] = with_training(frames[0], training)
        shaped = [shaper.shaped(frame, care_for(frame, plan)) for frame in frames[:-1]]
        sent = np.hstack([*shaped, shaper.ending(frames[-1], care=care_for(frames[-1], plan))])
        driven = dataclasses.replace(self, tx_backoff_db=drive.backoff_db)
        channel = driven.channel(snr_db, seed, probe=sent)
        received = probe.carry_after(sent, channel) if probe else channel.carry(sent)

        def may_be_right(points: Symbols) -> bool:
            """With no outer code, only a CRC would tell the receiver to try a packet again."""
            if not isinstance(packer, FittedPacker):
                return True
            return points.shape == payloads.shape[1:] and any(
                np.allclose(points, each, atol=1e-3) for each in payloads
            )

        receiver = Receiver(
            at_receiver, schemes=[scheme], dispersion=self._dispersion(), judge=may_be_right
        )
        events = receiver.push(received) + receiver.finish()
        heard = [each for each in events if isinstance(each, Frame) and each.air_header in headers]
        ratio = at_receiver.samples_per_symbol
        start = (shaper.lead_symbols + training) * ratio
        return _delivery(_by_number(heard, start, plan.symbols * ratio), payloads, plan.feedback)

    def _scheme(self, source: Source) -> Scheme:
        if not isinstance(source, Scheme):
            raise ValueError(
                f"the link {self.kind} carries only a scheme's frames, as the modem's receiver "
                f"decodes them; use ber or threshold, or the block {self.kind}_channel"
            )
        return source

    def _drive(self, scheme: Scheme, precoding: Precoding | None) -> Drive:
        waveform, limit = self._waveforms()[0], self.limit or "envelope"
        settings = PeakSettings(waveform, self.tx_backoff_db, self.peaks, limit)
        return settings.for_scheme(scheme, precoding)

    def _training(self) -> int:
        return checked_training(self.training, self._waveforms()[0].polarisations)

    def _packer(self, scheme: Scheme, powers: Floats | None) -> Packer:
        waveform = self._waveforms()[0]
        options = SearchOptions(
            roll_off=waveform.roll_off,
            polarisations=waveform.polarisations,
            limit=self.limit or "envelope",
        )
        if not isinstance(scheme, FittedScheme) or self.frames == "long":
            return LongPacker(scheme, self.pilot_spacing, options, powers)
        if waveform.polarisations > 1:
            raise ValueError("fitted frames have one polarisation; give the link polarisations=1")
        if scheme.length <= CRC_BYTES:
            raise ValueError(f"{scheme.name}: a fitted frame has over {CRC_BYTES} bytes; take more")
        return FittedPacker(scheme.mode, self.pilot_spacing, options, powers)

    def _header(self, packer: Packer, scheme: Scheme, number: int) -> AnyHeader:
        # A long frame takes any length but 0, which marks an idle one.
        length = scheme.length if isinstance(scheme, FittedScheme) else 1
        return packer.header(number, length, is_last=number == self.modem_frames - 1)

    def _plan(self, scheme: Scheme) -> FramePlan:
        """With no feedback taps, which only a probe tells."""
        packer = self._packer(scheme, FLAT if self.precode else None)
        return packer.plan(self._header(packer, scheme, 0))


def _is_fitted(name: str | Scheme) -> bool:
    return isinstance(name if isinstance(name, Scheme) else fitted_scheme_named(name), FittedScheme)


def _by_number(frames: list[Frame], start: float, length: float) -> dict[int, Frame]:
    """A fitted frame has no number here, so it is counted on from the frame before, in samples."""
    numbered = {}
    number = 0
    for frame in frames:
        steps = round((frame.sample - start) / length)
        number = frame.header.sequence if frame.header else number + steps
        numbered[number], start = frame, frame.sample
    return numbered


def _delivery(frames: dict[int, Frame], sent: Symbols, feedback: Feedback | None) -> Delivery:
    """The payload of each frame in its place among those `sent`, and NaN for any not found."""
    symbols = np.full(sent.shape, np.nan, np.complex64)
    noise_power = np.full(sent.shape, np.inf, np.float32)
    is_found = np.zeros(len(sent), bool)
    for place in range(len(sent)):
        if (frame := frames.get(place)) and frame.symbols is not None:
            symbols[place] = frame.symbols
            noise_power[place] = frame.noise_power
            is_found[place] = True
    measured = {"found": float(is_found.mean())}
    if feedback:
        measured["feedback_taps"] = feedback.count
    if is_found.any():
        # Precoded ones are estimates, scaled up for a decoder that will scale them down.
        heard = symbols[is_found] / (1 + noise_power[is_found] if feedback else 1)
        error = float(np.mean(np.abs(heard - sent[is_found]) ** 2, dtype=np.float64))
        measured["measured_snr_db"] = -10 * math.log10(flat_noise(error) if feedback else error)
    return Delivery(symbols.reshape(-1), noise_power.reshape(-1), measured)
