"""The stages of a fiber link, on endless streams."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable

import numpy as np

from ..channels.awgn import next_seed
from ..dsp.chunks import Chunked, window_for
from ..dsp.dispersion import dispersion_response
from ..dsp.phase import derotated
from ..support.arrays import Symbols
from ..support.units import checked_launch_dbm
from .description import CARRIER_PERIOD, FiberLink
from .lasers import OSCILLATOR, TRANSMITTER, laser_turns
from .periodic import back_steps
from .pilots import Pilots, payload_symbols
from .receiver import equaliser_taps, least_symbols, memory_symbols, received_lanes
from .spans import MOST_SAMPLES, drawn_seed, occupied_band, outer_share
from .split_step import SplitStep, placed_noise
from .transceiver import with_transceiver_noise
from .wdm import fft, ifft, multiplexed

_log = logging.getLogger(__name__)

_LEAST_WINDOW = 2**14
_PULSE_SYMBOLS = 400  # Each side, at the least roll-off.
_USUAL_POWER = (0.02, 2.0)
_OUTER_SHARE_OF_SYMBOLS = 0.2  # They have a third there, and a usable waveform under 0.02.
_FEWEST_PILOTS = 32
_LOST_NOISE = 2.0  # On the pilots, over their power.


def _checked_samples(samples: int) -> int:
    if samples > MOST_SAMPLES:
        raise ValueError(
            f"this link needs chunks of {samples} samples, over the limit of {MOST_SAMPLES}; "
            "take fewer channels or spans, or the gn model"
        )
    return samples


def waveform_window(link: FiberLink) -> tuple[int, int]:
    """A window and margin that hold the memory of the whole sampled band, which noise fills."""
    memory = (memory_symbols(link, link.sample_rate) + equaliser_taps(link)) * link.oversampling
    margin = math.ceil(memory / 2 + 8 * math.sqrt(memory)) + 128  # With the ripple past its end.
    return _checked_samples(window_for(margin, _LEAST_WINDOW)), margin


class _Waveform(Chunked):
    """Samples in and out, with no delay."""

    def __init__(self, link: FiberLink) -> None:
        super().__init__(link.polarisations, link.polarisations, *waveform_window(link))
        self._link = link


class Compensation(_Waveform):
    def __init__(self, link: FiberLink) -> None:
        super().__init__(link)
        frequencies = np.fft.fftfreq(self._window.shape[1], 1 / link.sample_rate)
        self._response = dispersion_response(
            frequencies, -link.fiber.dispersion_ps_nm, link.fiber.wavelength_nm
        ).astype(np.complex64)

    def _chunk(self, window: Symbols, start: int) -> Symbols:
        return self._kept(ifft(fft(window) * self._response))


class _Solved(_Waveform):
    def __init__(self, link: FiberLink, launch_dbm: float, threads: int, backward: bool) -> None:
        super().__init__(link)
        launch_dbm = checked_launch_dbm(launch_dbm)
        is_coarse = backward and link.back_steps
        lengths = (
            back_steps(link) if is_coarse else link.step_lengths(launch_dbm, warn=not backward)
        )
        self._solver = SplitStep(
            link.fiber,
            self._window.shape,
            link.sample_rate,
            lengths,
            threads=threads,
            backward=backward,
        )
        self._solver.compile()
        self._amplitude = np.float32(link.amplitude(launch_dbm))
        self._has_warned = False

    def _crossed(self, window: Symbols, start: int, seed: int = 0) -> Symbols:
        power = float(np.mean(np.abs(self._kept(window)) ** 2))
        is_low = 0 < power < _USUAL_POWER[0] and not self.room
        if (is_low or power > _USUAL_POWER[1]) and not self._has_warned:
            _log.warning(
                "the fiber's input has a power of %.3g, so the launch power is %+.1f dB off; "
                "scale each polarisation to a power of 1",
                power,
                10 * math.log10(power),
            )
            self._has_warned = True
        np.multiply(window, self._amplitude, out=self._solver.field)
        for number in range(self._link.fiber.spans):
            self._solver.cross_span(number, seed, start)
        return self._solver.field / self._amplitude


class BackPropagation(_Solved):
    def __init__(self, link: FiberLink, launch_dbm: float, threads: int) -> None:
        super().__init__(link, launch_dbm, threads, backward=True)

    def _chunk(self, window: Symbols, start: int) -> Symbols:
        return self._kept(self._crossed(window, start))


class Propagation(_Solved):
    """The split-step fiber between its two lasers."""

    def __init__(self, link: FiberLink, launch_dbm: float, seed: int | None, threads: int) -> None:
        self._seed = drawn_seed(seed)
        super().__init__(link, launch_dbm, threads, backward=False)
        self._phases = {TRANSMITTER: 0.0, OSCILLATOR: 0.0}  # Before the window's start.
        self._has_seen_band = not link.fiber.gamma_per_w_km

    def restart(self) -> None:
        super().restart()
        self._seed = next_seed(self._seed)
        self._phases = dict.fromkeys(self._phases, 0.0)

    def _chunk(self, window: Symbols, start: int) -> Symbols:
        if self.silent_inputs:
            raise ValueError(
                "the link has two polarisations, and the split-step model needs a waveform on "
                "each; connect both, or add the key polarisations=1"
            )
        if not self._has_seen_band and window.any():
            occupied_band(window, self._link.sample_rate, warn=True)
            self._has_seen_band = True
        field = self._crossed(self._lit(window, TRANSMITTER, start), start, self._seed)
        field = self._lit(field, OSCILLATOR, start)
        return self._kept(with_transceiver_noise(self._link, field, 1.0, self._seed, start))

    def _lit(self, field: Symbols, laser: int, start: int) -> Symbols:
        if not (self._link.linewidth_khz or self._link.offset_ghz):
            return field
        turns = laser_turns(self._link, laser, self._seed, start, field.shape[1])
        phases = self._phases[laser] + np.cumsum(turns)
        self._phases[laser] = phases[self._hop - 1] % (2 * math.pi)
        return derotated(field, -phases)


class Interference(Chunked):
    """The fast model's noise, on symbols."""

    def __init__(self, polarisations: int, snr_db: float, seed: int) -> None:
        super().__init__(polarisations, polarisations, _LEAST_WINDOW, 0)
        self.snr_db = snr_db
        self._seed = seed

    def restart(self) -> None:
        super().restart()
        self._seed = next_seed(self._seed)

    def _chunk(self, window: Symbols, start: int) -> Symbols:
        return _with_interference(self._kept(window), self.snr_db, self._seed, start)


def _with_interference(symbols: Symbols, snr_db: float, seed: int, start: int) -> Symbols:
    noise = [placed_noise(seed, (row,), start, symbols.shape[1]) for row in range(len(symbols))]
    return symbols + np.float32(math.sqrt(10 ** (-snr_db / 10) / 2)) * np.stack(noise)


class WaveformOrSymbols(Propagation):
    """The split-step fiber for a waveform, and the fast model for symbols, which it cannot carry.

    The first items of a run decide. Symbols fill the whole sampled band, and a waveform does not.

    Args:
        fast_snr_db: gives the fast model's SNR, when that is first needed.
    """

    def __init__(
        self,
        link: FiberLink,
        launch_dbm: float,
        seed: int | None,
        threads: int,
        fast_snr_db: Callable[[], float],
    ) -> None:
        super().__init__(link, launch_dbm, seed, threads)
        self._fast_snr_db = fast_snr_db
        self._is_decided = False
        self.snr_db: float | None = None

    def restart(self) -> None:
        super().restart()
        self._is_decided, self.snr_db = False, None

    def _chunk(self, window: Symbols, start: int) -> Symbols:
        if not self._is_decided and (window.any() or self.silent_inputs):
            self._is_decided = True
            if not window.any() or outer_share(window) > _OUTER_SHARE_OF_SYMBOLS:
                self.snr_db = self._fast_snr_db()
        if self.snr_db is None:
            return super()._chunk(window, start)
        return _with_interference(self._kept(window), self.snr_db, self._seed, start + self._margin)


def _whole_periods(symbols: float) -> int:
    return math.ceil(symbols / CARRIER_PERIOD) * CARRIER_PERIOD


def guard_symbols(link: FiberLink) -> int:
    """The silence at each end of a transmission, into which its first and last pulses spread."""
    if not link.pilot_spacing:
        raise ValueError("this link has no pilots; add the key pilot_spacing=32")
    band_hz = link.band_hz + 2 * link.most_offset_hz
    return _whole_periods(memory_symbols(link, band_hz) / 2 + _PULSE_SYMBOLS)


def _symbol_place(link: FiberLink, payload: int) -> int:
    """Where a symbol of the payload stands among the pilots."""
    slot, within = divmod(payload, link.pilot_spacing - 1)
    first = slot * link.pilot_spacing
    return first + within + int(within >= Pilots(link, first, link.pilot_spacing).places[0])


class Transmission(Chunked):
    """The lanes' payload in, the waveform out."""

    def __init__(self, link: FiberLink) -> None:
        self._link = link
        self._guard = guard_symbols(link)
        self._symbols = window_for(CARRIER_PERIOD, 2 * self._guard)
        _checked_samples(self._symbols * link.oversampling)
        window, margin, guard = (
            payload_symbols(link, count) for count in (self._symbols, CARRIER_PERIOD, self._guard)
        )
        # The last slot may end before its pilot, so the trail is a symbol longer.
        super().__init__(
            link.lanes, link.polarisations, window, margin, first=-guard, trail=guard + 1
        )

    def place(self, index: int) -> int:
        return (self._guard + _symbol_place(self._link, index)) * self._link.oversampling

    def _chunk(self, window: Symbols, start: int) -> Symbols:
        link = self._link
        first = start // (link.pilot_spacing - 1) * link.pilot_spacing
        end = _symbol_place(link, self.taken - 1) + 1 - first
        lanes = Pilots(link, first, self._symbols).around(window)
        lanes[:, : max(-first, 0)] = lanes[:, max(end, 0) :] = 0
        last = min(self._symbols - CARRIER_PERIOD, end + self._guard)
        return multiplexed(link, lanes)[
            :, CARRIER_PERIOD * link.oversampling : last * link.oversampling
        ]


class PilotReception(Chunked):
    """The waveform of a `Transmission` in, with its dispersion undone; the lanes' payload out."""

    def __init__(self, link: FiberLink) -> None:
        self._link = link
        if link.knows_data:
            raise ValueError(
                "tracker=known needs the data that was sent, which this receiver lacks; leave it "
                "out, or run the link in a command such as ber"
            )
        self._guard = guard_symbols(link)
        sps = link.oversampling
        margin = self._guard + _whole_periods(least_symbols(link) / 2)
        window = _checked_samples(window_for(margin, 1) * sps)
        guard = self._guard * sps
        super().__init__(
            link.polarisations, link.lanes, window, margin * sps, first=guard, trail=-guard
        )
        self._is_lost = False
        # Compile now: the first samples should not wait for it.
        pilots = Pilots(link, 0, CARRIER_PERIOD)
        received_lanes(link, self._window[:, : CARRIER_PERIOD * sps], pilots.places, pilots.values)

    def restart(self) -> None:
        super().restart()
        self._is_lost = False

    def place(self, index: int) -> int:
        slot, within = divmod(
            max(index // self._link.oversampling - self._guard, 0), self._link.pilot_spacing
        )
        before = Pilots(self._link, slot * self._link.pilot_spacing, within).is_payload.sum()
        return slot * (self._link.pilot_spacing - 1) + int(before)

    def _chunk(self, window: Symbols, start: int) -> Symbols:
        link = self._link
        guard = self._guard
        sps = self._link.oversampling
        first = start // sps - guard
        end = (self.taken - start) // sps - guard
        pilots = Pilots(link, first, window.shape[1] // sps)
        # A window's own ends are spoilt, and the stream may end in silence at any time.
        usable = (pilots.places >= max(guard, -first)) & (pilots.places < end)
        if usable.sum() < _FEWEST_PILOTS:
            raise ValueError(
                f"the stream has {usable.sum()} pilots in each lane, and the receiver needs "
                f"{_FEWEST_PILOTS}; send at least {_FEWEST_PILOTS * link.pilot_spacing} symbols"
            )
        lanes = received_lanes(link, window, pilots.places[usable], pilots.values[:, usable])
        noise = np.mean(np.abs(lanes[:, pilots.places] - pilots.values)[:, usable] ** 2)
        was_lost = self._is_lost
        self._is_lost = bool(noise > _LOST_NOISE)
        if self._is_lost and not was_lost:
            _log.warning(
                "the pilots are lost from about symbol %d; give every block the same link, undo "
                "the dispersion first, and keep the waveform from its first sample",
                first + self._margin // sps,
            )
        hop = slice(self._margin // sps, min((self._margin + self._hop) // sps, end))
        return lanes[:, hop][:, pilots.is_payload[hop]]
