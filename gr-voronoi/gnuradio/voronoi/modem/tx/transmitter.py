"""The whole transmitter: behind `voronoi.transmit`, the command `tx` and the block."""

from __future__ import annotations

import copy
import dataclasses
import functools
import logging
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...catalogue.modes import USUAL_MODE
from ...schemes import Scheme
from ...support.arrays import Array, Symbols
from ..calibration import Calibration, CalibrationSource, channel_to_precode
from ..carrier import Carrier
from ..formats.known import LONG
from ..formats.labels import with_outer_code
from ..waveform import USUAL_ROLL_OFF, Rates, Waveform
from . import playback
from .awg import RandomData, loop_filling, usable_memory
from .backoff import PeakSettings
from .clipping import ClippingWatch
from .frame_choice import Content, chosen_frames
from .framer import SAMPLE_MODES, USUAL_PILOT_SPACING, Framer, Stream
from .predistortion import shaper_for
from .pulse_shaper import Drive

Octets = bytes | bytearray | memoryview

# Where a rehearsal finds no loss, clipping may still cost the odd frame. The check at the end
# finds that.
_REHEARSED_FRAMES = 4

_log = logging.getLogger(__name__)


class Transmitter:
    """Data in, (polarisations, samples) out. It warns once if its own clipping loses frames.

    Args:
        content: what it will be given, by which `frames="auto"` chooses.

    Attributes:
        waveform: its settings. A loop may move its samples per symbol a little.
        loses_frames: whether clipping was found to lose any.
    """

    def __init__(
        self,
        scheme: str | Scheme,
        waveform: Waveform,
        *,
        backoff_db: float | None = None,
        pilot_spacing: int = USUAL_PILOT_SPACING,
        beam: int | None = None,
        threads: int = 1,
        calibration: Calibration | None = None,
        frames: str = "auto",
        content: Content = "bytes",
        training: int = 0,
        peaks: str | None = None,
        limit: str = "envelope",
        precode: bool = False,
    ) -> None:
        self._channel = channel_to_precode(calibration, waveform) if precode else None
        calibration = None if precode else calibration
        self._frames = frames
        self._content: Content = content
        self._training = training
        self._pilot_spacing = pilot_spacing
        self._calibration = calibration
        self._beam = beam
        self._threads = threads
        self._peaks = PeakSettings(waveform, backoff_db, peaks, limit, calibration is not None)
        self.waveform = waveform
        self.framer = self._framer_for(scheme, beam)
        self._is_within_burst = False
        self._shaper = shaper_for(waveform, self._peaks.for_framer(self.framer), calibration)
        self.loses_frames = False
        self._watch = ClippingWatch(waveform, self._shaper)

    def _frames_for(self, scheme: str | Scheme) -> str:
        return chosen_frames(self._frames, scheme, self.waveform.polarisations, self._content)

    def _framer_for(self, scheme: str | Scheme, beam: int | None) -> Framer:
        return Framer(
            scheme,
            self._pilot_spacing,
            self.waveform.polarisations,
            frames=self._frames_for(scheme),
            training=self._training,
            roll_off=self.waveform.roll_off,
            beam=beam,
            threads=self._threads,
            limit=self._peaks.limit,
            channel=self._channel,
        )

    @property
    def drive(self) -> Drive:
        """The back-off and crest reduction of the latest frame. They follow the scheme."""
        return self._shaper.drive

    @property
    def backoff_db(self) -> float:
        return self.drive.backoff_db

    @property
    def lead_samples(self) -> int:
        """Within a stream, from the first sample that `frame` gives to its first symbol."""
        return round(self._shaper.latency_symbols * self.waveform.samples_per_symbol)

    @property
    def clipped(self) -> int:
        """How many values of I or Q were cut off."""
        return self._shaper.clipped

    def once(self, pieces: Iterable[bytes], *, as_pdus: bool = False) -> Iterator[Symbols]:
        """A whole transfer as one burst. The pieces are a stream of bytes, or PDUs."""
        return self._watched(playback.once(self.framer, self._shaper, pieces, as_pdus=as_pdus))

    def looped(
        self,
        pieces: Sequence[bytes],
        granularity: int | None,
        *,
        as_pdus: bool = False,
        memory: int | None = None,
    ) -> Iterator[Symbols]:
        """A whole transfer as one period of a multiple of `granularity` samples, or of `memory`."""
        frames = playback.cut(pieces, self.framer.capacity, as_pdus=as_pdus)
        multiple = 1 if granularity is None else granularity
        if memory is None:
            loop = playback.Loop.of(self.framer.symbols_for(frames), self.waveform, multiple)
        else:
            loop = loop_filling(memory, self.framer, self.waveform, sum(1 for _ in frames))
        self.waveform = dataclasses.replace(
            self.waveform,
            samples_per_symbol=loop.samples / loop.symbols,
            carrier=self.waveform.carrier and self.waveform.carrier.closing(loop.samples),
        )
        self._shaper = shaper_for(self.waveform, self.drive, self._calibration)
        self._watch = ClippingWatch(self.waveform, self._shaper)
        return self._watched(loop.played(self.framer, self._shaper, pieces, as_pdus=as_pdus))

    def frame(self, records: bytes, *, is_last: bool, ends_burst: bool) -> Symbols:
        """One frame of a live stream. Call `check_clipping` when the stream stops."""
        frame = self.framer.frame(records, is_last=is_last, starts_burst=not self._is_within_burst)
        plan = self.framer.latest
        self._is_within_burst = not ends_burst
        before = self._shaper.clipped_energy
        samples = playback.shaped_frame(self._shaper, frame, plan, ends_burst=ends_burst)
        self._watch.see(plan, samples, self._shaper.clipped_energy - before)
        if ends_burst:
            self._watch.end_burst()
        return samples

    def restart(self) -> None:
        """Leave a stream unfinished. The next frame starts a new one."""
        self.framer.stream.restart()
        self._shaper.restart()
        self._is_within_burst = False

    def rehearse(self) -> None:
        """Make frames that are not sent, to compile and to warn of clipping before data flow."""
        self.loses_frames = self._rehearsal_loses_frames(self.framer)

    def prepared_framer(self, scheme: str | Scheme) -> Framer:
        """For `switch_to`. It compiles what it needs, and any thread may call it."""
        if self._frames_for(scheme) == "fitted":  # A change of mode must not wait for a rehearsal.
            _compile_all_modes()
            framer = self._framer_for(scheme, self._beam)
            self._peaks.for_framer(framer)  # Its back-off may have to be measured.
            return framer
        has_search = with_outer_code(scheme).constellation.has_memory or self._channel is not None
        framer = self._framer_for(scheme, self._beam if has_search else None)
        self._rehearsal_loses_frames(framer)
        return framer

    def switch_to(self, framer: Framer) -> None:
        """Send the frames to come in its scheme. The stream and its numbers run on."""
        if framer is not self.framer:
            framer.stream = self.framer.stream
            self.framer = framer
            self._shaper.drive = self._peaks.for_framer(framer)

    def check_clipping(self) -> None:
        if not self.loses_frames:
            self.loses_frames = _warn_of_loss(self._watch, self.backoff_db)

    def _rehearsal_loses_frames(self, framer: Framer) -> bool:
        """On a stream, a shaper and a watch of its own."""
        if not framer.long:
            _compile_all_modes()
        twin, drive = copy.copy(framer), self._peaks.for_framer(framer)
        twin.stream = Stream()
        twin.frame(b"")  # Where it sends both kinds, this one is fitted and those below are long.
        shaper = shaper_for(self.waveform, drive, self._calibration)
        watch = ClippingWatch(self.waveform, shaper)
        data = np.random.default_rng(0).bytes(_REHEARSED_FRAMES * framer.capacity)
        for _ in watch.over(playback.once(twin, shaper, [data]), twin):
            pass
        return _warn_of_loss(watch, drive.backoff_db)

    def _watched(self, chunks: Iterator[Symbols]) -> Iterator[Symbols]:
        yield from self._watch.over(chunks, self.framer)
        self.check_clipping()


@functools.cache
def _compile_all_modes() -> None:
    """After this, no fitted frame waits for a kernel, nor does its crest reduction."""
    for mode in SAMPLE_MODES:
        sender = Transmitter(mode, Waveform(), frames="fitted")
        sender.frame(b"", is_last=False, ends_burst=True)


def _warn_of_loss(watch: ClippingWatch, backoff_db: float) -> bool:
    """Returns whether clipping has lost a frame."""
    if lost := watch.lost_frame():
        _log.warning(
            "at a back-off of %g dB, clipping loses frames of %s even without noise; "
            "raise the back-off%s",
            backoff_db,
            lost.name,
            ", or take a stronger outer code" if lost.format is LONG else "",
        )
    return lost is not None


def transmit(
    data: Octets | Iterable[Octets] | str,
    scheme: str | Scheme = USUAL_MODE,
    *,
    polarisations: int = 1,
    backoff_db: float | None = None,
    pilot_spacing: int = USUAL_PILOT_SPACING,
    loop: bool = False,
    granularity: int | None = None,
    samples_per_symbol: float | None = None,
    sample_rate: float | None = None,
    symbol_rate: float | None = None,
    roll_off: float = USUAL_ROLL_OFF,
    beam: int | None = None,
    threads: int = 1,
    memory: int | None = None,
    calibration: CalibrationSource | None = None,
    frames: str = "auto",
    carrier: float | None = None,
    iq: bool = False,
    training: int = 0,
    peaks: str | None = None,
    limit: str = "envelope",
    precode: bool = False,
) -> Array:
    """The modem's waveform for these data, as `gr_voronoi tx` writes it.

    Args:
        data: bytes, or a list of PDUs, each of them bytes. Or seeded random data, asked for as in
            "random:seed=7:frames=4".
        scheme: gets `outer=auto` unless its name has the key `outer`.
        polarisations: 1 gives a flat complex64 array, and 2 one shaped (2, n).
        backoff_db: of the RMS of I and of Q below the full scale of ±1. By default it is
            the scheme's own for these `peaks`, at which it loses no frame.
        pilot_spacing: 8, 16, 32, 64 or 128 symbols.
        loop: make the end run on into the start.
        granularity: a loop of a multiple of this many samples.
        samples_per_symbol: above 1 + roll-off, and 2 by default. Or give both rates, in Hz.
        roll_off: of the root-raised-cosine pulse.
        beam, threads: of the search of `cost=peak` or `cost=steady`, as in `Scheme.encoder`.
        memory: a loop of this many samples. Random data fill it with whole frames.
        calibration: what `calibrate` gave, or its file, to pre-emphasise and predistort by.
        frames: "long" ones have one length. "fitted" ones are as short as their data allow, and
            take the name of a mode as the scheme. "auto" takes those for PDUs, short data and the
            modes of 0.5 and 1 bit, but not for loops, random data or two polarisations.
        carrier: in Hz, which needs a rate. The samples are then a real passband signal, float32.
        iq: with a carrier, keep them complex, to move the signal off a radio's DC notch.
        training: known symbols before the first frame, for long echoes: 0, or 1024 to 16384. Fewer
            are rounded up. It needs one polarisation.
        peaks: crest-factor reduction to full scale: "fast", "best" or "off". By default it is
            "fast" for a radio mode, and "off" for other schemes and for random data.
        limit: what full scale bounds: the "envelope", or with "rails" I and Q each. Crest
            reduction and the search of `cost=peak` follow it.
        precode: subtract the echoes of the channel that the `calibration` measured, in place of
            pre-emphasis and predistortion. It needs trellis shaping, as in `radio-4` and above.
    """
    random = RandomData.of(data)
    pieces, as_pdus = ([], False) if random else _pieces(data)
    rates = Rates.of(sample_rate, symbol_rate, samples_per_symbol)
    ratio = rates.samples_per_symbol
    memory = usable_memory(memory, granularity)
    tuning = Carrier.of(carrier, rates.sample_rate, is_real=not iq)
    waveform = Waveform(ratio, roll_off, polarisations, tuning)
    measured = None
    if calibration is not None:
        measured = Calibration.for_waveform(calibration, waveform, rates.sample_rate)
    is_loop = loop or granularity is not None or memory is not None
    transmitter = Transmitter(
        scheme,
        waveform,
        backoff_db=backoff_db,
        pilot_spacing=pilot_spacing,
        beam=beam,
        threads=threads,
        calibration=measured,
        frames=frames,
        content="pattern" if random or is_loop else "pdus" if as_pdus else "bytes",
        training=training,
        peaks=random.peaks(peaks) if random else peaks,
        limit=limit,
        precode=precode,
    )
    if random:
        pieces = list(random.pieces(transmitter.framer, transmitter.waveform, memory))
    if is_loop:
        chunks = transmitter.looped(pieces, granularity, as_pdus=as_pdus, memory=memory)
        if abs((used := transmitter.waveform.samples_per_symbol) - ratio) > 1e-9:
            _log.warning("to close the loop, it has %.10g samples per symbol", used)
    else:
        chunks = transmitter.once(pieces, as_pdus=as_pdus)
    samples = np.hstack(list(chunks))
    if transmitter.waveform.is_real:
        return samples[0].real.copy()
    return samples[0] if polarisations == 1 else samples


def _pieces(data: Octets | Iterable[Octets] | str) -> tuple[list[bytes], bool]:
    """Also whether they are PDUs."""
    if isinstance(data, (bytes, bytearray, memoryview, str, np.ndarray)) or not isinstance(
        data, Iterable
    ):
        return [_octets(data)], False
    return [_octets(pdu) for pdu in data], True


def _octets(data: object) -> bytes:
    is_vector = isinstance(data, np.ndarray) and data.dtype == np.uint8 and data.ndim == 1
    if not (is_vector or isinstance(data, (bytes, bytearray, memoryview))):
        raise ValueError(
            f"the data must be bytes or a list of them, not {type(data).__name__}; "
            "convert text with .encode(), an array with .tobytes(), and bits with numpy.packbits"
        )
    return bytes(data)  # type: ignore[arg-type, call-overload]
