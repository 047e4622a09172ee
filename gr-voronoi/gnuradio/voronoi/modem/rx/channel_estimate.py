"""What is known of the channel, and the equaliser that follows from it."""

from __future__ import annotations

import dataclasses
import functools
import math

import numpy as np

from ...dsp import equaliser
from ...dsp.dispersion import Dispersion
from ...dsp.impulse_response import ImpulseResponse
from ...dsp.phase import shift
from ...dsp.receive_filter import ReceiveFilter
from ...dsp.resampler import resampled
from ...dsp.rows import by_phase
from ...dsp.tones import cancel_tones
from ...dsp.tracking import Leakage
from ...support.arrays import Array, Symbols
from ...support.jit import kernel
from .buffer import SampleWindow, scaled
from .front_end import SHORT_TAPS, FrontEnd

# From so many symbols on, a filter that is cut to size repays the making of it.
_WORTH_A_FILTER = 2**13


@dataclasses.dataclass(frozen=True, eq=False)
class Equaliser:
    """With neither a response nor weights it is the matched filter alone.

    Attributes:
        response: of a channel whose equaliser is long, and is applied by FFT.
        weights: of a short equaliser, (sent polarisations, inputs, `SHORT_TAPS`). Its `inputs`
            include the samples' conjugates, which a receiver's IQ imbalance and skew mix in.
        frequency: of the carrier that a filter of one pass is made for, in cycles per sample.
        tolerance: the share of its energy that may be cut off that filter's ends.
    """

    front: FrontEnd
    response: ImpulseResponse | None = None
    weights: Symbols | None = None
    frequency: float = 0.0
    tolerance: float = 0.0

    @property
    def is_flat(self) -> bool:
        return self.response is None and self.weights is None

    @property
    def is_short(self) -> bool:
        return self.response is None and self.weights is not None

    @property
    def reach(self) -> tuple[int, int]:
        """The symbols that it needs before and after an output, beyond `FrontEnd.margin`."""
        if self.response is None:
            return 0, 0
        before, after = self.response.reach
        return before + SHORT_TAPS // 2, after + SHORT_TAPS // 2

    def inputs(self, halves: Symbols, lead: int) -> Symbols:
        """Those of the weights, from the halves of the rows and then of their conjugates.

        They are all of those, each on time and late; but behind a response only its images.
        """
        if self.response:
            halves = self.response.equalised(halves[len(halves) // 2 :], lead, keeps_halves=True)
        return by_phase(halves, 2)

    def full_weights(self) -> Symbols:
        """`weights`, or those that change nothing."""
        if self.weights is not None:
            return self.weights
        if self.response:
            sent = self.response.taps.shape[2]
            return np.zeros((sent, 2 * sent, SHORT_TAPS), np.complex64)
        rows = self.front.waveform.polarisations
        weights = np.zeros((rows, 4 * rows, SHORT_TAPS), np.complex64)
        weights[range(rows), range(0, 2 * rows, 2), SHORT_TAPS // 2] = 1
        return weights

    def symbols(self, halves: Symbols, lead: int, count: int) -> Symbols:
        """From the symbol `lead` of the halves on. Their conjugates' rows are for the weights."""
        plain = halves[: self.front.waveform.polarisations]
        if self.is_flat:
            return plain[:, 2 * lead : 2 * (lead + count) : 2].copy()
        symbols: Array = np.zeros((1, count), np.complex64)
        if self.response:
            symbols = symbols + self.response.equalised(plain, lead)[:, lead : lead + count]
        if self.weights is not None:
            symbols = symbols + equaliser.filtered(
                self.inputs(halves, lead), self.weights, lead, count
            )
        return symbols

    @functools.cached_property
    def _filters(self) -> dict[int, ReceiveFilter]:
        return {}

    def one_pass(self, inputs: int) -> ReceiveFilter:
        """With the matched filter, if there is no response. It takes so many rows of samples."""
        if inputs not in self._filters:
            weights = self.full_weights()
            by_row = weights.reshape(len(weights), -1, 2, SHORT_TAPS)
            self._filters[inputs] = ReceiveFilter(
                self.front.matched, by_row, inputs, self.frequency, self.tolerance
            )
        return self._filters[inputs]


@dataclasses.dataclass(frozen=True, eq=False)
class ChannelEstimate:
    """What holds from frame to frame. Gain, phase and polarisation are found anew in each.

    Attributes:
        frequency: of the carrier, in cycles per sample.
        input_delays: in samples, of each received polarisation.
        output_delays: in symbols, of each sent one.
        clock: the share by which symbols take more samples than they should.
        tones: the frequencies, in cycles per sample, of those to take off the samples.
        wandering: the same, of those whose amplitude must be followed within a frame.
        wanders_fast: whether any of those is more than a straight line.
        noise_power: that of the `symbols` which it was learnt from, or None if only a head is
            behind it. `input_noise` is the same before the gain is divided out.
        advantage: `noise_power` over the decoder's, which is less behind a feedback filter.
        is_trained: it goes back to a training, so that no preamble could replace it.
        only_for: the label of the frame that it was learnt from, if crest reduction made most of
            that frame's noise. Some of that passes for echoes, which other schemes do not have.
    """

    equaliser: Equaliser
    frequency: float
    dispersion: Dispersion | None = None
    input_delays: tuple[int, ...] = (0,)
    output_delays: tuple[int, ...] = (0,)
    clock: float = 0.0
    leakage: Leakage | None = None
    tones: tuple[float, ...] = ()
    wandering: tuple[float, ...] = ()
    wanders_fast: bool = False
    noise_power: float | None = None
    input_noise: float = 0.0
    advantage: float = 1.0
    symbols: int = 0
    is_trained: bool = False
    only_for: str | None = None

    @property
    def front(self) -> FrontEnd:
        return self.equaliser.front

    @functools.cached_property
    def step(self) -> float:
        """Samples from symbol to symbol."""
        return self.equaliser.front.ratio * (1 + self.clock)

    @property
    def delay(self) -> float:
        """The symbols by which the latest polarisation ends after the first."""
        return max(self.output_delays) + max(self.input_delays) / self.step

    def undispersed(self, rows: Symbols, *, with_conjugates: bool) -> Symbols:
        """The conjugates come first, as the receiver's imbalance acts after the fiber."""
        rows = np.vstack([rows, rows.conj()]) if with_conjugates else rows
        return self.dispersion.undone(rows) if self.dispersion else rows

    def _span(self, start: float, count: int) -> tuple[int, int]:
        margin = self.front.margin + (self.dispersion.reach if self.dispersion else 0)
        return math.floor(start - margin), math.ceil(start + count * self.step + margin)

    def _rows(
        self, window: SampleWindow, scale: float, start: float, count: int, with_conjugates: bool
    ) -> tuple[Symbols, float]:
        """The clean samples for `count` symbols from the instant `start`, and that among them."""
        first, end = self._span(start, count)
        rows = window.rows(scale, self.input_delays, (first, end))
        if self.tones:
            cancel_tones(window.inside(rows, first), self.tones)
        return self.undispersed(rows, with_conjugates=with_conjugates), start - first

    def halves(
        self,
        window: SampleWindow,
        scale: float,
        start: float,
        count: int,
        frequency: float,
        *,
        with_conjugates: bool = False,
    ) -> Symbols:
        """As `FrontEnd.halves`, of the samples times `scale`, from an instant in the stream."""
        rows, start = self._rows(window, scale, start, count, with_conjugates)
        return self.front.halves(rows, frequency, start, self.step, count)

    def equalised(
        self, window: SampleWindow, scale: float, start: float, count: int, frequency: float
    ) -> Symbols:
        """The same symbols behind the equaliser, by the quickest way that it allows."""
        own, step = self.equaliser, self.step
        if own.response:
            before, after = own.reach
            halves = self.halves(
                window,
                scale,
                start - before * step,
                before + count + after,
                frequency,
                with_conjugates=own.weights is not None,
            )
            return own.symbols(halves, before, count)
        if self.tones or self.dispersion or any(self.input_delays):
            rows, start = self._rows(window, scale, start, count, bool(self.dispersion))
            scale = 1.0
        else:  # With nothing to clean, the samples need no copy.
            first, end = self._span(start, count)
            rows, start = window.part(first, end), start - first
        if own.is_flat and not (own.tolerance and count > _WORTH_A_FILTER):
            rows, table = rows[: self.front.waveform.polarisations], self.front.matched.table
            return _matched(rows, scale, frequency, table, start, step, count)
        symbols = own.one_pass(len(rows)).symbols(rows, start, step, count, frequency)
        return scaled(symbols, scale, symbols)


@kernel
def _matched(
    rows: Symbols,
    scale: float,
    frequency: float,
    table: Array,
    start: float,
    step: float,
    count: int,
) -> Symbols:
    """In one call, as a packet takes several."""
    moved = scaled(rows, scale, np.empty(rows.shape, np.complex64))
    shift(moved.view(np.float32), -frequency, 0.0)
    return resampled(moved, table, start, step, count)
