"""From a candidate to a frame's carrier, timing and header.

Each way to equalise the head costs more than the last, so they are tried in turn: the estimate that
earlier frames left, the matched filter alone, the preamble's channel, and other clocks.
"""

from __future__ import annotations

import cmath
import dataclasses
import functools
import math
from collections.abc import Iterator

import numpy as np

from ...dsp.channel_estimation import LEAST_EVIDENCE, NEAR_LAGS, KnownRun, RunFit, fit_run
from ...dsp.dispersion import Dispersion
from ...dsp.phase import strongest_frequency
from ...dsp.polarisation_delays import path_delays
from ...dsp.preamble_fit import fit_preamble, in_phase
from ...dsp.residuals import has_echoes
from ...dsp.timing import slopes
from ...dsp.tones import cancel_new_tones, has_dc
from ...support.arrays import Array, Symbols
from ..formats.frame_format import AnyHeader, FrameFormat
from .buffer import SampleWindow
from .channel_estimate import ChannelEstimate, Equaliser
from .detector import Candidate
from .front_end import LARGEST_CLOCK_OFFSET, LARGEST_DELAY, SHORT_TAPS, FrontEnd, limited_clock

# In symbols: what the fit of a response takes before a head, and after it.
HEAD_LEAD = 56
# An estimate still fits while a preamble's noise is under this many times its own, plus this much
# for what only a whole frame lets it follow.
_STILL_FITS, _UNFOLLOWED = 3.0, 0.01
# In symbols. A timing error below this is measured well in one step, and the header bears it.
_ON_TIME = 0.05
_MOST_TIMING_STEPS = 5
# The preamble alone shows a clock offset if that makes this many times the noise of one symbol.
_SURE_DRIFT = 12.0
# In symbols over a preamble. The clocks that are tried drift apart by this much.
_CLOCK_STEP = 0.6
# In symbol rates. A carrier that is detected this near an estimate's is taken to be that one.
_SAME_CARRIER = 0.02
# Lines in so few samples are believed if they leave this share of the noise.
_TONE_GAIN = 0.9
# No header is read behind so much noise, which is 7 dB more than the weakest mode bears.
_HOPELESS_NOISE = 10.0
# A header whose CRC fails is tried again with its phase followed, and turned by these, in radians.
_PHASE_TRIALS = (0.0, 0.35, -0.35)
# Pilots are there if their tone holds this share of what the preamble's SNR promises.
_LEAST_PILOT_SHARE = 0.55
# Sixteen random symbols agree this well once in ten thousand.
_LEAST_AGREEMENT = 0.7
# The phase at a header's end is taken from so many symbols.
_LAST_KNOWN = 48


@dataclasses.dataclass
class Head:
    """
    Attributes:
        anchor: the instant in the stream of the preamble's middle, where the equaliser is on time.
        frequency: of the carrier, in cycles per sample.
        scale: brings the samples to unit power.
        mixing: the matrix that turns the equaliser's outputs into the sent polarisations.
        noise_power: on the preamble.
        symbols: the preamble, and enough for any header.
        header: text says why one that is there cannot be used, and None that it is unreadable.
    """

    format: FrameFormat
    estimate: ChannelEstimate
    anchor: float
    frequency: float
    scale: float
    mixing: Symbols
    noise_power: float
    symbols: Symbols
    header: AnyHeader | str | None = None

    @property
    def start(self) -> float:
        """The instant of the frame's first symbol."""
        return self.anchor - self.format.preamble_symbols / 2 * self.estimate.step

    def equalised(self, window: SampleWindow, first: int, count: int) -> Symbols:
        """(polarisations, count) of the frame's symbols from that one on, as `symbols` are."""
        estimate, delays = self.estimate, self.estimate.output_delays
        start = self.start + first * estimate.step
        rows = estimate.equalised(window, self.scale, start, count + max(delays), self.frequency)
        return np.stack([row[by:][:count] for row, by in zip(self.mixing @ rows, delays)])


def as_arriving(rows: Array, delays: tuple[int, ...]) -> Array:
    """Each sent polarisation starts so many symbols later in its row."""
    if not any(delays):
        return rows
    return np.stack([np.pad(row, (by, max(delays) - by)) for row, by in zip(rows, delays)])


def with_estimate(
    window: SampleWindow, candidate: Candidate, estimate: ChannelEstimate
) -> Head | None:
    """The head that is detected, if the estimate still fits it and its header can be read."""
    assert candidate.format and estimate.noise_power is not None
    if len(estimate.output_delays) > candidate.format.most_polarisations:
        return None
    if abs(candidate.frequency - estimate.frequency) * estimate.step < _SAME_CARRIER:
        candidate = candidate._replace(frequency=estimate.frequency)
    head = _fitted(window, window.scale(), candidate, estimate)
    if not head.noise_power < _STILL_FITS * estimate.noise_power + _UNFOLLOWED:
        return None
    if not read_header(head):
        return None
    is_other = estimate.only_for and estimate.only_for != getattr(head.header, "label", None)
    return None if is_other else head


def from_nothing(
    front: FrontEnd,
    window: SampleWindow,
    candidate: Candidate,
    dispersion: Dispersion | None,
    *,
    is_thorough: bool = True,
) -> Head:
    """The first head whose header can be read, or else the one with the least noise."""
    tried = []
    for head in _heads(front, window, candidate, dispersion):
        if read_header(head):
            return _with_echoes(window, head)
        tried.append(head)
        if not is_thorough:
            break
    return min(tried, key=lambda head: head.noise_power)


def with_short_equaliser(window: SampleWindow, head: Head) -> Head:
    """The same head behind the matched filter alone, with an estimate that looks for no echoes."""
    front = FrontEnd(head.estimate.front.waveform, SHORT_TAPS // 2)
    estimate = dataclasses.replace(
        head.estimate, equaliser=Equaliser(front), leakage=None, noise_power=None
    )
    candidate = Candidate(head.format, head.start, head.frequency)
    return dataclasses.replace(_fitted(window, head.scale, candidate, estimate), header=head.header)


def _heads(
    front: FrontEnd, window: SampleWindow, candidate: Candidate, dispersion: Dispersion | None
) -> Iterator[Head]:
    assert candidate.format
    scale, preamble = window.scale(), candidate.format.preamble
    rows = window.inside(window.rows(scale))
    tones = candidate.tones or ((0.0,) if has_dc(rows) else ())
    estimate = ChannelEstimate(Equaliser(front), candidate.frequency, dispersion, tones=tones)
    if len(rows) == 2:
        candidate, estimate = _with_delays(window, scale, candidate, estimate)
    sent = len(estimate.output_delays)
    is_square = sent == len(rows)  # Or else only a response can combine the rows.
    if is_square:
        yield (head := _fitted(window, scale, candidate, estimate))
    found = [tone.frequency for tone in cancel_new_tones(rows)[0] if tone.frequency]
    if is_square and found:
        cleaned = dataclasses.replace(estimate, tones=(*estimate.tones, *found))
        yield (other := _fitted(window, scale, candidate, cleaned))
        estimate = cleaned if other.noise_power < _TONE_GAIN * head.noise_power else estimate
    fitted, _ = _with_response(window, scale, candidate, estimate, preamble(sent))
    yield _fitted(window, scale, candidate._replace(frequency=fitted.frequency), fitted)
    length = preamble(1).shape[1]
    count = math.ceil(LARGEST_CLOCK_OFFSET * length / _CLOCK_STEP - 0.5) if is_square else 0
    heads = []
    for clock in (_CLOCK_STEP / length * np.arange(-count, count + 1)).tolist() if count else ():
        moved = candidate._replace(start=candidate.start - clock * length / 2 * front.ratio)
        trial = dataclasses.replace(estimate, clock=clock)
        heads.append(_fitted(window, scale, moved, trial, least_drift=0.0))
    yield from sorted(heads, key=lambda head: head.noise_power)[:1]


def _fitted(
    window: SampleWindow,
    scale: float,
    candidate: Candidate,
    estimate: ChannelEstimate,
    least_drift: float = _SURE_DRIFT,
) -> Head:
    """With the timing and the carrier that fit the preamble; from nothing, with its clock too."""
    assert candidate.format
    delays, is_rough = estimate.output_delays, estimate.noise_power is None
    preamble, slope = _preamble(candidate.format, len(delays), estimate.front.waveform.roll_off)
    half, count = preamble.shape[1] / 2, candidate.format.longest_head + max(delays)
    anchor, frequency = candidate.start + half * estimate.step, candidate.frequency
    for _ in range(_MOST_TIMING_STEPS):
        symbols = estimate.equalised(window, scale, anchor - half * estimate.step, count, frequency)
        fit = fit_preamble(symbols, np.array(delays), preamble, slope)
        anchor -= max(min(fit.timing_error, 0.5), -0.5) * estimate.step
        frequency += fit.frequency / estimate.step
        # From nothing, what is left of the timing must not pass for an echo.
        on_time = min(_ON_TIME, 0.1 * fit.noise_power**0.5) if is_rough else _ON_TIME
        if not fit.noise_power < 10 * _HOPELESS_NOISE:
            break
        if is_rough and fit.drift_power * preamble.size > max(least_drift, 1) * fit.noise_power:
            clock = limited_clock(estimate.clock - fit.drift)
            estimate, least_drift = dataclasses.replace(estimate, clock=clock), 0.0
        elif abs(fit.timing_error) < on_time:
            break
    return Head(
        candidate.format,
        estimate,
        anchor,
        frequency,
        scale,
        fit.mixing,
        fit.noise_power,
        fit.symbols,
    )


@functools.lru_cache(maxsize=32)
def _preamble(format: FrameFormat, polarisations: int, roll_off: float) -> tuple[Symbols, Symbols]:
    """And its slopes."""
    preamble = format.preamble(polarisations)
    return preamble, slopes(preamble, roll_off)


def read_header(head: Head) -> AnyHeader | str | None:
    """Into `head.header` too."""
    if not head.noise_power < _HOPELESS_NOISE:
        return None
    length = head.format.preamble_symbols
    symbols = np.ascontiguousarray(head.symbols[:, length:])
    try:
        head.header = head.format.read_header(symbols)
        if not head.header:
            followed = in_phase(symbols, length, head.noise_power + 1e-3)
            turned = (followed * cmath.exp(1j * angle) for angle in _PHASE_TRIALS)
            head.header = next(filter(None, map(head.format.read_header, turned)), None)
    except ValueError as error:
        head.header = str(error)
    return head.header


def _with_delays(
    window: SampleWindow, scale: float, candidate: Candidate, estimate: ChannelEstimate
) -> tuple[Candidate, ChannelEstimate]:
    """The candidate moves to the earliest path."""
    assert candidate.format
    preamble, ratio = candidate.format.preamble(candidate.format.most_polarisations), estimate.step
    first, count = candidate.start - LARGEST_DELAY * ratio, preamble.shape[1] + 2 * LARGEST_DELAY
    halves = estimate.halves(window, scale, first, count, candidate.frequency)
    lags = path_delays(halves, preamble, LARGEST_DELAY) / 2
    return candidate._replace(start=candidate.start + lags.min() * ratio), dataclasses.replace(
        estimate,
        input_delays=tuple(round(lag * ratio) for lag in (lags[:, 0] - lags[:, 0].min()).tolist()),
        output_delays=tuple(round(lag) for lag in (lags[0] - lags[0].min()).tolist()),
    )


def _with_response(
    window: SampleWindow,
    scale: float,
    candidate: Candidate,
    estimate: ChannelEstimate,
    known: Symbols,
) -> tuple[ChannelEstimate, float]:
    """With the response that a frame's first symbols show, and the evidence of its echoes."""
    front, known = estimate.front, as_arriving(known, estimate.output_delays)
    first, count = candidate.start - HEAD_LEAD * estimate.step, 2 * HEAD_LEAD + known.shape[1]
    halves = estimate.halves(window, scale, first, count, candidate.frequency)
    fit = head_response(front, halves, HEAD_LEAD, known)
    frequency = candidate.frequency + fit.frequency / estimate.step
    equaliser = Equaliser(front, fit.response)
    return dataclasses.replace(estimate, equaliser=equaliser, frequency=frequency), fit.evidence


def head_response(front: FrontEnd, halves: Symbols, lead: int, known: Symbols) -> RunFit:
    """For the symbols that a frame starts with, from the symbol `lead` of the halves on."""
    reach = min(front.reach, known.shape[1] // 2)
    lags = range(min(-reach // 2, NEAR_LAGS.start), max(reach, NEAR_LAGS.stop))
    halves = halves[:, 2 * (lead - HEAD_LEAD) : 2 * (lead + known.shape[1] + HEAD_LEAD)]
    return fit_run(KnownRun(halves, HEAD_LEAD, known), lags, front.waveform.roll_off)


def _with_echoes(window: SampleWindow, head: Head) -> Head:
    """The header's symbols are known now, and tell how far past the frame the equaliser needs."""
    if head.header is None or isinstance(head.header, str):
        return head
    sent = head.format.head(head.header, len(head.symbols))
    symbols = np.ascontiguousarray(head.symbols[:, : sent.shape[1]])
    is_flat = head.estimate.equaliser.is_flat
    if is_flat and not has_echoes(
        symbols - sent, sent, min(NEAR_LAGS.stop, head.estimate.front.reach)
    ):
        return head
    candidate = Candidate(head.format, head.start, head.frequency)
    estimate, evidence = _with_response(window, head.scale, candidate, head.estimate, sent)
    if is_flat and evidence < LEAST_EVIDENCE:
        return head
    mixing = np.eye(len(sent), dtype=np.complex64)
    return dataclasses.replace(head, estimate=estimate, frequency=estimate.frequency, mixing=mixing)


def after_header(window: SampleWindow, head: Head, count: int) -> Symbols:
    """The (polarisations, count) symbols after it, which start in phase and at unit gain."""
    assert head.header and not isinstance(head.header, str)
    sent = head.format.head(head.header, len(head.symbols))
    known = sent.shape[1]
    rows = head.equalised(window, known - _LAST_KNOWN, _LAST_KNOWN + count)
    gain = np.vdot(sent[:, -_LAST_KNOWN:], rows[:, :_LAST_KNOWN]) / (len(sent) * _LAST_KNOWN)
    return rows[:, _LAST_KNOWN:] / np.complex64(gain + 1e-20)


def has_pilots(window: SampleWindow, head: Head, places: Array, pilots: Symbols) -> bool:
    """Whether the first polarisation has these pilots, at any gain and frequency."""
    estimate = head.estimate
    first = head.start + estimate.output_delays[0] * estimate.step
    symbols = estimate.equalised(window, head.scale, first, int(places[-1]) + 1, head.frequency)
    products = (head.mixing[0, :, None] * symbols[:, places]).sum(axis=0) * pilots.conj()
    _, share = strongest_frequency(products)
    # Strong phase noise spreads their tone, but neighbours still agree.
    agreement = abs(np.vdot(products[:-1], products[1:])) / (
        np.vdot(products, products).real + 1e-30
    )
    return share > _LEAST_PILOT_SHARE / (1 + head.noise_power) or agreement > _LEAST_AGREEMENT
