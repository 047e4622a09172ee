"""The figures of a capture with one sample a symbol, against the symbols that were sent."""

from __future__ import annotations

import cmath
import dataclasses
import logging
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import schemes
from ..codes.ldpc import Decoding
from ..constellations.detection import Detection
from ..constellations.enumeration import detecting
from ..constellations.trellis import TrellisConstellation
from ..schemes import Scheme
from ..support.arrays import SNR_LIMITS_DB, Array, Bits, Symbols, checked_count, noise_power
from .alignment import Match, align, fit
from .information import check_measurable
from .measured_rates import FEWEST_POINTS, measured_rates
from .tally import Tally, expected_burst

# In each polarisation.
MOST_SENT, MOST_RECEIVED = 2**23, 2**26
# Above this SNR no constellation makes an error, and single precision would show.
_CLEAN_DB = 80.0
_BLOCK = 512

_log = logging.getLogger(__name__)


def measure(
    sent: ArrayLike,
    received: ArrayLike,
    scheme: str | Scheme,
    *,
    symbols: int = 40_000,
    llr: str = "exact",
    max_iterations: int = 50,
    algorithm: str = "fast",
    detector: str = "lattice",
) -> dict[str, Any]:
    """SNR, error rates and information rates, after aligning a capture to what was sent.

    Each received polarisation gets its own delay, gain, phase and conjugation, and the sent one
    that it matches. All else counts as noise. The manual lists the result's keys.

    Args:
        sent: what `scheme.encode` gave: whole frames, shaped (n,) or (2, n).
        received: one sample a symbol, shaped (m,) or (2, m). It may be any part of a loop.
        symbols: of each polarisation, how many the information rates are computed from.
        llr, max_iterations, algorithm, detector: as in `Scheme.decode`.
    """
    link, decoding = schemes.scheme(scheme), Decoding.of(max_iterations, algorithm)
    rules = Detection.at(0, llr, detector)
    most = checked_count(symbols, "symbols", 1, 10**9)
    captures = _rows(received, "received", MOST_RECEIVED)
    reference = _Reference(link, _rows(sent, "sent", MOST_SENT))
    streams = [_Stream(reference, capture, number) for number, capture in enumerate(captures, 1)]
    warnings = [warning for stream in streams for warning in stream.warnings()]
    if len(streams) == len(reference.symbols) == 2 and len({s.match.row for s in streams}) == 1:
        warnings.append("both received polarisations carry the same sent one; check the equaliser")
    counts = _Counts(reference, rules, decoding)
    for stream in streams:
        counts.add(stream)
    if not counts.tally.frames:
        warnings.append(
            f"no whole frame of {link.symbols} symbols was received, so nothing was decoded"
        )
    try:
        rates = _rates(link, streams, most)
    except ValueError as error:
        rates = [(None, None)] * (3 + len(link.levels))
        warnings.append(f"no information rates: {error}")
    for warning in warnings:
        _log.warning("%s", warning)
    result: dict[str, Any] = {"scheme": link.name, **_snr(streams), **counts.totals()}
    for key, (value, spread) in zip(("mi", "gmi", "multistage"), rates):
        result |= {key: value, f"{key}_error": spread}
    levels = [
        {**row, "mi": value, "mi_error": spread}
        for row, (value, spread) in zip(counts.levels(), rates[3:])
    ]
    polarisations = [{**stream.alignment(), **_snr([stream])} for stream in streams]
    return {**result, "levels": levels, "polarisations": polarisations, "warnings": warnings}


def _rows(samples: ArrayLike, what: str, most: int) -> Symbols:
    rows = np.atleast_2d(np.asarray(samples))
    if rows.dtype.kind != "c":
        raise ValueError(f"the {what} symbols must be complex, not {rows.dtype}; pass I + 1j * Q")
    rows = rows.T if rows.shape[0] > 2 else rows
    if rows.ndim > 2 or not 1 <= len(rows) <= 2 or not 1 <= rows.shape[1] <= most:
        raise ValueError(
            f"the {what} symbols must be one or two vectors of 1 to {most}, not shaped "
            f"{np.shape(samples)}"
        )
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(rows, np.complex64)


class _Reference:
    """The sent symbols, and the bits that decoding them gives."""

    def __init__(self, link: Scheme, rows: Symbols) -> None:
        if rows.shape[1] % link.symbols:
            raise ValueError(
                f"{rows.shape[1]} sent symbols are not whole frames of {link.name}, which have "
                f"{link.symbols}; give the scheme that made them, and all of them"
            )
        clean = Detection.at(_CLEAN_DB), Decoding.of(1, "fast")
        bits = link._receive(rows, *clean)[0]
        self.link, self.symbols = link, link.encode(bits).reshape(rows.shape)
        if not abs(self.symbols - rows).max() < link.constellation._spacing / 4:
            raise ValueError(
                f"the sent symbols are not frames of {link.name}; give the scheme that made "
                "them, and the symbols as it made them, neither scaled nor shifted"
            )
        self.bits: Bits = bits.reshape(len(rows), -1, link.info_bits)
        self.level_bits = [
            level.reshape(*self.bits.shape[:2], level.shape[1])
            for level in link._inner._decode_levels(self.symbols.reshape(-1), *clean)
        ]


class _Stream:
    """One received polarisation, aligned and at the reference's scale.

    Attributes:
        sent, received: the symbols that were found and are finite, side by side.
    """

    def __init__(self, reference: _Reference, capture: Symbols, number: int) -> None:
        self._link, self._name = reference.link, f"polarisation {number}"
        match = align(reference.symbols, np.where(np.isfinite(capture), capture, np.complex64(0)))
        if match is None:
            raise ValueError(
                f"the sent symbols are nowhere in received {self._name}. It needs one sample a "
                "symbol, with the frequency offset removed; check that, the reference and the "
                "channels"
            )
        self.match: Match = match
        self._reference = reference.symbols[match.row]
        self._capture = capture.conj() if match.is_conjugated else capture
        self.sent, self.received = (each.ravel() for each in self.whole(1))
        self._gain, noise = fit(self.sent, self.received)
        with np.errstate(invalid="ignore"):
            self._capture = self._capture / np.complex64(self._gain)
        self.received /= np.complex64(self._gain)
        self.measured_noise = max(noise, noise_power(SNR_LIMITS_DB[1]))
        self.noise = min(max(noise, noise_power(_CLEAN_DB)), noise_power(SNR_LIMITS_DB[0]))

    def _runs(self, size: int) -> Iterator[tuple[range, Symbols]]:
        """Which whole units of `size` symbols each piece holds, and their samples."""
        for piece in self.match.pieces:
            units = range(-(-piece.in_reference.start // size), piece.in_reference.stop // size)
            start = piece.lag + units.start * size
            yield units, self._capture[start : start + len(units) * size].reshape(-1, size)

    def whole(self, size: int) -> tuple[Symbols, Symbols]:
        """The sent and received units of `size` symbols that are finite, a row for each."""
        table, runs = self._reference.reshape(-1, size), list(self._runs(size))
        sent = np.vstack([table[units.start : units.stop] for units, _ in runs])
        received = np.vstack([samples for _, samples in runs])
        is_finite = np.isfinite(received).all(axis=1)
        return sent[is_finite], received[is_finite]

    def frames(self) -> Iterator[tuple[int, Symbols]]:
        """Each with its number. The two ends of a loop's capture may make one more."""
        size = self._link.symbols
        for units, samples in self._runs(size):
            yield from zip(units, samples)
        first, last = self.match.pieces[0], self.match.pieces[-1]
        number, missing = divmod(first.in_reference.start, size)
        start = last.lag + number * size
        if missing and last.start <= start and start + missing <= last.stop < start + size:
            rest = self._capture[first.start : min(first.start + size - missing, first.stop)]
            if len(rest) == size - missing:
                yield number, np.concatenate([self._capture[start : start + missing], rest])

    def alignment(self) -> dict[str, Any]:
        lags = [piece.lag for piece in self.match.pieces]
        gain = self._gain.conjugate() if self.match.is_conjugated else self._gain
        return {
            "sent": self.match.row,
            "delay": next((lag for lag in lags if lag >= 0), lags[0]),
            "gain": abs(gain),
            "phase_deg": math.degrees(cmath.phase(gain)),
            "conjugated": self.match.is_conjugated,
            "left_out": len(self._capture) - len(self.sent),
        }

    def warnings(self) -> Iterator[str]:
        if broken := np.count_nonzero(~np.isfinite(self._capture)):
            yield f"{self._name}: {broken} samples are not finite; only the decoder meets them"
        x, y = (
            each[: len(each) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
            for each in (self.sent, self.received)
        )
        if len(x) < 2:
            return
        gains = (x.conj() * y).sum(axis=1) / (abs(x) ** 2).sum(axis=1)
        noises = (abs(y - x) ** 2).mean(axis=1)
        drift = abs(gains - 1) ** 2
        if noises.max() > 3 * max(float(np.median(noises)), noise_power(_CLEAN_DB)) or (
            drift.mean() > 0.025 * max(noises.mean(), noise_power(_CLEAN_DB))
        ):
            worst = int(noises.argmax())
            yield (
                f"{self._name}: the SNR is not steady, and falls to {_db(noises[worst]):.1f} dB "
                f"near symbol {worst * _BLOCK} of those found. A drift or slip of phase or timing, "
                "or a transient, counts as noise"
            )


def _db(noise: float) -> float:
    return -10 * math.log10(noise)


def _snr(streams: list[_Stream]) -> dict[str, Any]:
    """The standard error comes from blocks of symbols, so it allows for coloured noise."""
    total = sum(len(stream.sent) for stream in streams)
    noise = variance = 0.0
    for stream in streams:
        errors, share = (stream.received - stream.sent).astype(complex), len(stream.sent) / total
        # Each symbol moves the noise power, and the gain that it is divided by.
        effects = abs(errors) ** 2 - 2 * stream.measured_noise * (errors * stream.sent.conj()).real
        size = math.isqrt(len(effects)) // 4 + 1
        means = effects[: len(effects) // size * size].reshape(-1, size).mean(axis=1)
        noise += share * stream.measured_noise
        variance += share**2 * means.var(ddof=1) / len(means)
    spread = 10 / math.log(10) * math.sqrt(variance) / noise
    return {"symbols": total, "snr_db": _db(noise), "snr_db_error": spread}


def _rates(link: Scheme, streams: list[_Stream], most: int) -> list[tuple[Any, Any]]:
    """MI, GMI, multistage rate and each level's, with standard errors."""
    points, parts, sizes = link.constellation, [], []
    check_measurable(points)
    for stream in streams:
        x, y = stream.whole(points.dimension // 2)
        if len(x) < FEWEST_POINTS:
            raise ValueError(f"they need {FEWEST_POINTS * x.shape[1]} symbols; capture more")
        parts.append(measured_rates(points, link._recipe.labeling, x, y, stream.noise, most))
        sizes.append(len(x))
    shares, (means, variances) = np.divide(sizes, sum(sizes)), np.swapaxes(parts, 0, 1)
    sizes = [points.bits_per_point] * 3 + [level.label_bits for level in link.levels]
    values = (shares @ means).clip(0, np.divide(sizes, points.dimension // 2))
    rates = list(zip(values.tolist(), np.sqrt(shares**2 @ variances).tolist()))
    if isinstance(points, TrellisConstellation):  # All are lower bounds on the MI.
        rates[0] = max(rates[:3])
    return rates


class _Counts:
    """Bit errors: in the labels of every whole point, and in the data of every whole frame."""

    def __init__(self, reference: _Reference, rules: Detection, decoding: Decoding) -> None:
        self._reference, self._link = reference, reference.link
        self._rules, self._decoding, self._points = rules, decoding, 0
        self._before, self._aided, self._after = np.zeros((3, len(self._link.levels)), int)
        self.tally = Tally(self._link.info_bits, expected_burst(self._link))

    def add(self, stream: _Stream) -> None:
        link, reference, row = self._link, self._reference, stream.match.row
        detection = dataclasses.replace(self._rules, noise_power=stream.noise)
        sent, received = stream.whole(half := link.constellation.dimension // 2)
        for first in range(0, len(sent), step := 2**15 // half):
            part = slice(first, first + step)
            self._add_labels(sent[part].ravel(), received[part].ravel(), detection)
        self._points += len(sent)
        for number, frame in stream.frames():
            bits, (report,) = link._receive(frame, detection, self._decoding)
            self.tally.add(_differences(bits, reference.bits[row, number]), report.has_failed)
            levels = link._inner._decode_levels(frame, detection, self._decoding)
            self._after += [
                _differences(got, wanted[row, number])
                for got, wanted in zip(levels, reference.level_bits)
            ]

    def _add_labels(self, sent: Symbols, received: Symbols, detection: Detection) -> None:
        labeling = self._link.constellation._labeling(self._link._recipe.labeling)
        truth, labeling = labeling.demodulate(sent), detecting(labeling, detection)
        nearest = labeling.demodulate(received)
        aided = [nearest[0]]
        for level in range(1, len(truth)):
            if level < len(truth) - 1:
                aided.append(
                    (labeling.llrs(received, truth[:level], detection) >= 0).view(np.uint8)
                )
            else:
                aided.append(labeling.decide(received, truth[:level], detection))
        self._before += list(map(_differences, nearest, truth))
        self._aided += list(map(_differences, aided, truth))

    def totals(self) -> dict[str, Any]:
        tally, bits = self.tally, self.tally.frames * self.tally.frame_bits
        low, high = tally.interval() if bits else (None, None)
        labels = self._points * self._link.constellation.bits_per_point
        return {
            "ber_before": _ratio(self._before.sum(), labels),
            **{key: getattr(tally, key) for key in ("frames", "frame_errors", "failed_frames")},
            "bits": bits,
            "errors": tally.errors,
            "ber": _ratio(tally.errors, bits),
            "ber_low": low,
            "ber_high": high,
        }

    def levels(self) -> Iterator[dict[str, Any]]:
        for level, before, aided, after in zip(
            self._link.levels, self._before.tolist(), self._aided.tolist(), self._after.tolist()
        ):
            labels, bits = self._points * level.label_bits, self.tally.frames * level.info_bits
            yield {
                "code": level.code.name if level.code else None,
                "label_bits": labels,
                "errors_before": before,
                "ber_before": _ratio(before, labels),
                "ber_given_earlier": _ratio(aided, labels),
                "bits": bits,
                "errors": after,
                "ber": _ratio(after, bits),
            }


def _differences(one: Array, other: Array) -> int:
    return int(np.count_nonzero(one != other))


def _ratio(errors: int, bits: int) -> float | None:
    return int(errors) / bits if bits else None
