"""The transmitter's default back-off and crest reduction, with which it loses no frame."""

from __future__ import annotations

import bisect
import dataclasses
import functools
import math

import numpy as np

from ...catalogue.modes import ModeInfo, is_radio_mode, mode_of_scheme, modes
from ...constellations.constellation import typical_bits
from ...constellations.mapper import NOMINAL_ROLL_OFF, SearchOptions, checked_limit
from ...dsp.crest import NONE_KNOWN, CrestReducer, checked_peaks
from ...dsp.peak_sweeps import OVERSAMPLING
from ...dsp.pulse import half_span, pulse
from ...schemes import Scheme
from ...schemes.encoder import Encoder
from ...schemes.fitted import FEWEST_SYMBOLS, FittedScheme, fitted_scheme
from ...schemes.fitted_modes import fitted_mode
from ..diagnosis.expectations import expectations
from ..waveform import Waveform
from .framer import Framer
from .precoding import Precoding
from .pulse_shaper import CLIP_LEVEL, Drive, checked_backoff_db

LEAST_BACKOFF_DB = 12.0  # Of a scheme that is no mode.
_STEP_DB = 0.5
# A bound on the share of values that clipping moves too far. The true share is far smaller.
_RISK = 1e-7
_TYPICAL_SYMBOLS, _LEVELS = 2**14, 64
_PACKET_BYTES = 1500

USUAL_REDUCER = CrestReducer("fast", NOMINAL_ROLL_OFF, on_rails=False)
# Crest reduction's distortion lies this far below the noise that a scheme bears. That costs 0.18 dB
# of SNR, and is within 0.1 dB of the least saturated power.
_DISTORTION_DB = 14.0
_REDUCED_STEP_DB, _MOST_REDUCED_DB = 0.05, 16.0
# The least limit over the symbols' RMS, by whether it is on the rails. A pilot has that RMS, and
# below this its neighbours can no longer make room for it.
_LEAST_LIMIT_DB = {False: 1.5, True: 0.5}
# So much more back-off is worth a head with no distortion.
_FOR_EXACT_HEAD_DB = 0.2
# The share of the distance between uncoded labels by which it may move a symbol. At a half a bit is
# wrong. The LDPC code of the shortest fitted frame is too small to mend more than the second.
_BEARABLE, _BEARABLE_IN_SHORTEST = 0.375, 0.15
# Typical symbols may take this share of that, which leaves the rest for rarer peaks.
_TYPICAL_SHARE = 0.4
# From a limit over the symbols' RMS to a back-off of I and of Q.
_LIMIT_TO_BACKOFF_DB = 20 * math.log10(math.sqrt(2) / CLIP_LEVEL)


def check_limit(limit: str, *, has_carrier: bool) -> None:
    if checked_limit(limit) == "rails" and has_carrier:
        raise ValueError(
            "on a carrier, I and Q each reach the envelope; leave out the limit or the carrier"
        )


@dataclasses.dataclass(frozen=True)
class PeakSettings:
    """What a user has said of the level. None leaves the choice to each scheme.

    Attributes:
        is_calibrated: the peaks are changed by a calibration, so the usual headroom must stay.
    """

    waveform: Waveform
    backoff_db: float | None = None
    peaks: str | None = None
    limit: str = "envelope"
    is_calibrated: bool = False

    def __post_init__(self) -> None:
        if self.backoff_db is not None:
            checked_backoff_db(self.backoff_db)
        check_limit(self.limit, has_carrier=bool(self.waveform.carrier))

    def for_framer(self, framer: Framer) -> Drive:
        if framer.long:
            return self.for_scheme(framer.long.full_plan.scheme, framer.precoding)
        scheme = fitted_scheme(fitted_mode(framer.name), _PACKET_BYTES)
        return self.for_scheme(scheme, framer.precoding)

    def for_scheme(self, scheme: Scheme, precoding: Precoding | None = None) -> Drive:
        """A radio mode's is the same in both kinds of frame."""
        mode, roll_off = _mode_of(scheme), self.waveform.roll_off
        is_radio = mode is not None and mode.purpose == "radio"
        peaks = checked_peaks(("fast" if is_radio else "off") if self.peaks is None else self.peaks)
        reducer = CrestReducer(peaks, roll_off, checked_limit(self.limit) == "rails")
        if peaks == "off" and self.backoff_db is not None:
            return Drive(self.backoff_db)
        if peaks == "off" or self.is_calibrated:
            own_db = mode.unreduced_backoff_db if mode else _bounded_backoff_db(scheme, roll_off)
        elif mode and is_radio:
            is_stored = reducer == USUAL_REDUCER and not precoding
            own_db = mode.backoff_db if is_stored else radio_backoff_db(mode, reducer, precoding)
        else:
            most_error = _TYPICAL_SHARE * bearable_error(scheme)
            snr_db = expectations(scheme).snr_db
            own_db = _reduced_backoff_db(scheme, snr_db, reducer, precoding, most_error)
        backoff_db = own_db if self.backoff_db is None else float(self.backoff_db)
        ratio = self.waveform.samples_per_symbol
        reducer = dataclasses.replace(
            reducer, is_aliased=ratio < OVERSAMPLING and abs(ratio - 2) > 0.05
        )
        return Drive(backoff_db, None if peaks == "off" else reducer, backoff_db < own_db)


def bearable_error(scheme: Scheme) -> float:
    """How far crest reduction may move I or Q of a symbol, and lose no frame."""
    share = _BEARABLE
    if isinstance(scheme, FittedScheme):
        share = min(share, _BEARABLE_IN_SHORTEST * math.sqrt(scheme.symbols / FEWEST_SYMBOLS))
    elif is_radio_mode(scheme.name):  # Its Reed-Solomon code mends what rare peaks spoil.
        return math.inf
    return share * _uncoded_distance(scheme)


def _uncoded_distance(scheme: Scheme) -> float:
    """Between points that differ only in bits that no LDPC code protects."""
    if all(level.code for level in scheme.levels):
        return math.inf
    coded_bits = sum(level.label_bits for level in scheme.levels if level.code)
    return float(scheme.constellation.spacing * 2 ** (coded_bits // scheme.dimension))


def _mode_of(scheme: Scheme) -> ModeInfo | None:
    if isinstance(scheme, FittedScheme):
        is_latest = scheme.mode is fitted_mode(scheme.mode.name)
        return modes()[scheme.mode.name] if is_latest else None
    return mode_of_scheme(scheme.name)


def radio_backoff_db(
    mode: ModeInfo, reducer: CrestReducer, precoding: Precoding | None = None
) -> float:
    """By its fitted frames, which are quick to build and have peaks as high as its long ones."""
    scheme = fitted_scheme(fitted_mode(mode.name), _PACKET_BYTES)
    return _reduced_backoff_db(scheme, mode.snr_db, reducer, precoding)


@functools.lru_cache(maxsize=64)
def _reduced_backoff_db(
    scheme: Scheme,
    snr_db: float,
    reducer: CrestReducer,
    precoding: Precoding | None,
    most_error: float = math.inf,
) -> float:
    """The least at which typical symbols take little distortion, for a scheme of this need."""
    limit = "rails" if reducer.on_rails else "envelope"
    bits = typical_bits(-(-_TYPICAL_SYMBOLS // scheme.symbols) * scheme.info_bits)
    taps, response = (precoding.taps, precoding.response) if precoding else (None, None)
    options = SearchOptions(roll_off=reducer.roll_off, limit=limit, feedback=taps)
    symbols = Encoder(scheme, options).encode(bits)

    def is_enough(limit_db: float) -> bool:
        found = reducer.reduction(symbols[:_TYPICAL_SYMBOLS], NONE_KNOWN, 10 ** (limit_db / 20))
        sizes = np.abs(found.errors(response))
        is_quiet = np.mean(sizes**2) < 10 ** (-(snr_db + _DISTORTION_DB) / 10)
        return bool(is_quiet and sizes.max() < most_error)

    tried = np.arange(_LEAST_LIMIT_DB[reducer.on_rails], _MOST_REDUCED_DB, _REDUCED_STEP_DB)
    limit_db = float(tried[bisect.bisect_left(tried[:-1], True, key=is_enough)])
    if not reducer.on_rails and 0 <= reducer.exact_run_db - limit_db < _FOR_EXACT_HEAD_DB:
        limit_db = reducer.exact_run_db
    return round(
        _REDUCED_STEP_DB * math.ceil((limit_db + _LIMIT_TO_BACKOFF_DB) / _REDUCED_STEP_DB), 2
    )


@functools.lru_cache(maxsize=64)
def _bounded_backoff_db(scheme: Scheme, roll_off: float) -> float:
    """LDPC codes mend a clipped peak, so only bits that none protects can call for more.

    Cutting an amount off one peak moves its symbol by about half as much, and such a bit is wrong
    from half of its distance on.
    """
    if math.isinf(distance := _uncoded_distance(scheme)):
        return LEAST_BACKOFF_DB
    level = math.sqrt(2) * (_rare_peak(scheme, roll_off) - distance) / CLIP_LEVEL
    needed_db = 20 * math.log10(max(level, 1))
    return max(LEAST_BACKOFF_DB, _STEP_DB * math.ceil(needed_db / _STEP_DB))


def _rare_peak(scheme: Scheme, roll_off: float) -> float:
    """What I or Q exceeds with at most the risk, by Chernoff's bound for independent symbols."""
    values = np.abs(scheme.typical_symbols(_TYPICAL_SYMBOLS).view(np.float32))
    counts, edges = np.histogram(values, _LEVELS)
    slopes = np.geomspace(2, 60, 24)
    times = np.arange(-half_span(roll_off), half_span(roll_off))
    bounds = []
    for instant in (0, 0.25, 0.5):
        terms = slopes[:, None, None] * pulse(times + instant, roll_off)[:, None] * edges[1:]
        cumulants = np.log(np.cosh(terms) @ (counts / len(values))).sum(axis=1)
        bounds.append(((cumulants - math.log(_RISK)) / slopes).min())
    return float(max(bounds))
