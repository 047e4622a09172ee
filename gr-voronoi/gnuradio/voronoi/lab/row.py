"""The figures of one capture. `analyse` describes the keys."""

from __future__ import annotations

import collections
import dataclasses
import functools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..codes.ldpc.code import Decoding
from ..constellations.demappers.detection import Detection
from ..dsp.decisions import snr_of
from ..files.captures import write_capture
from ..schemes import Scheme
from ..simulation.rows import Row, described
from ..simulation.tally import Tally
from ..support.arrays import Array, Symbols, noise_power
from ..support.optional import need
from .capture import CaptureOptions, Reception
from .counting import Counts, error_rate
from .figures import CLEAN_DB, Fitted, entropies, information_rates, label_rates, snr_fields
from .finding import Sighting
from .sent import Samples, Sent

RATES = {"mi": "nmi", "gmi": "ngmi", "multistage": "normalised_multistage"}


@dataclasses.dataclass(frozen=True)
class Job:
    """What all captures share. It is pickled for the workers.

    Attributes:
        symbols: how many the information rates are computed from.
    """

    references: Sequence[Sent]
    options: CaptureOptions
    data_aided: bool
    symbols: int

    def row(self, source: Samples, symbols_file: Path | None) -> Row:
        """Of a capture that cannot be measured, only its `problem`."""
        try:
            row, symbols = self._row(source)
        except (InterruptedError, ImportError):
            raise
        except Exception as error:  # One file must not cost the others.
            cause = str(error) if isinstance(error, (ValueError, OSError)) else repr(error)
            return {"problem": " ".join(cause.splitlines())}
        if symbols_file:  # A write that fails is no fault of the capture, and ends the run.
            _save(symbols_file, *symbols, row)
        return row

    def _row(self, source: Samples) -> tuple[Row, tuple[Symbols, Symbols, float | None]]:
        """Also the sent and the received symbols, and their rate."""
        capture = self.options.read(source)
        reception = Reception(capture, self.references, self.options)
        payloads = [_Payload.of(sighting, self.data_aided) for sighting in reception]
        finder = reception.finder
        assert finder.sent
        count = finder.sent.waveform.polarisations
        warnings = list(capture.warnings)
        if finder.faults:
            warnings.append(f"{finder.faults} values were NaN or absurd, and taken as zero")
        whole = [payload for payload in payloads if payload.is_whole]
        if not whole:
            warnings.append("it holds no whole frame, so nothing was decoded")
        if finder.missed:
            warnings.append(f"{finder.missed} frames gave no symbols, and count only as lost")
        payloads = sorted(whole or payloads, key=lambda payload: payload.start)
        sent, received, aided = _joined(payloads, count)
        scheme = _main_scheme(payloads)
        own = [payload for payload in payloads if payload.scheme.name == scheme.name]
        if len(own) < len(payloads):
            warnings.append(
                f"its {len(payloads)} frames differ in scheme or length, so bit errors and rates "
                f"are those of the {len(own)} in {scheme.name}"
            )
        is_precoded = own[0].is_precoded
        fitted = functools.partial(Fitted, is_precoded=is_precoded)
        fits = list(map(fitted, sent, received))
        row = {
            **described(scheme),
            "reference": finder.sent.name,
            "dsp": "data-aided" if self.data_aided else "blind",
            **_noise_fields(fits),
            "aided_snr_db": snr_fields(list(map(fitted, sent, aided)))["snr_db"],
        }
        figures = _Figures(scheme, self.symbols, warnings, is_precoded)
        own_sent, own_received, _ = _joined(own, count)
        own_fits = list(map(fitted, own_sent, own_received))
        scaled = np.stack([fit.received for fit in own_fits])
        noise = float(np.mean([fit.noise for fit in own_fits]))
        counts, overall, by_level = figures.of(own_sent.T, own_received.T, scaled.T, noise)
        row |= overall | _decoded(scheme, counts, whole, finder.missed)
        row["predictor"] = "gmi" if len(scheme.levels) == 1 else "multistage"
        row["unread_headers"] = sum(not payload.has_header for payload in payloads)
        for axis, fit, part in zip("xy" if count > 1 else "", own_fits, own_received):
            row |= _prefixed(axis, _noise_fields([fit]) | figures.of_one(own_sent.T, fit, part))
        for number, level in enumerate(_levels(scheme, counts, by_level)):
            row |= _prefixed(f"level{number}", level)
        row |= {"warnings": list(dict.fromkeys(warnings)), "problem": None}
        return row, (sent, received, finder.sent.symbol_rate)


@dataclasses.dataclass(frozen=True)
class _Payload:
    """What is kept of a sighting."""

    scheme: Scheme
    start: float
    is_whole: bool
    has_header: bool
    is_precoded: bool
    bits: Array
    sent: Symbols
    received: Symbols
    noise: float | Array
    aided: Symbols

    @classmethod
    def of(cls, sighting: Sighting, is_aided: bool) -> _Payload:
        aided, aided_noise = sighting.aided.for_decoder()
        received, noise = (aided, aided_noise) if is_aided else sighting.blind
        return cls(
            scheme=sighting.frame.scheme,
            start=sighting.aided.anchor,
            is_whole=sighting.is_whole,
            has_header=sighting.has_header,
            is_precoded=bool(sighting.plan.feedback),
            bits=sighting.frame.bits,
            sent=sighting.frame.payload[: len(aided)],
            received=received,
            noise=noise,
            aided=aided,
        )


def _joined(payloads: list[_Payload], polarisations: int) -> list[Symbols]:
    """The sent, received and aided symbols, each as (polarisations, n)."""
    parts = zip(*((payload.sent, payload.received, payload.aided) for payload in payloads))
    return [np.concatenate(part).reshape(-1, polarisations).T for part in parts]


def _main_scheme(payloads: list[_Payload]) -> Scheme:
    """That of the most symbols."""
    symbols: collections.Counter[str] = collections.Counter()
    for payload in payloads:
        symbols[payload.scheme.name] += len(payload.sent)
    return max((payload.scheme for payload in payloads), key=lambda scheme: symbols[scheme.name])


@dataclasses.dataclass(frozen=True)
class _Figures:
    """Those that need no decoder."""

    scheme: Scheme
    symbols: int
    warnings: list[str]
    is_precoded: bool

    def of(
        self, sent: Symbols, received: Symbols, scaled: Symbols, noise: float
    ) -> tuple[Counts, Row, list[Row]]:
        """The counts, the row's fields and each level's. `scaled` has a gain of exactly 1."""
        half = self.scheme.dimension // 2
        sent, received, scaled = (
            each.reshape(-1)[: each.size // half * half].reshape(-1, half)
            for each in (sent, received, scaled)
        )
        counts = Counts(self.scheme, Decoding())
        if self.is_precoded:  # Hard decisions, which assume no prior, take the estimates as such.
            estimates = scaled / np.float32(1 + noise)
            counts.add_points(sent, estimates, Detection.at(snr_of(noise), "maxlog"))
        else:
            counts.add_points(sent, received, Detection(noise))
        fields = error_rate(counts.before, "ber_before")
        for end, other in (("", ""), ("_low", "_high"), ("_high", "_low")):
            fields[f"q_db{end}"] = _q_db(fields[f"ber_before{other}"])
        names = [*RATES.items(), *[("mi", "nmi")] * len(self.scheme.levels)]
        rates: list[tuple[Any, Any]] = [(None, None)] * len(names)
        try:
            rates = information_rates(self.scheme, [(sent, scaled, noise)], self.symbols)
        except ValueError as error:
            self.warnings.append(f"no information rates: {error}")
        each = list(
            map(_rate_fields, names, rates, entropies(self.scheme), label_rates(self.scheme))
        )
        return counts, fields | each[0] | each[1] | each[2], each[3:]

    def of_one(self, sent: Symbols, fit: Fitted, received: Symbols) -> Row:
        """Of one polarisation. A point of several symbols lies on both, so this one's errors are
        added to as many of the symbols in the order sent."""
        points = fit.sent if self.scheme.dimension == 2 else sent.reshape(-1)[: len(fit.sent)]
        shift = (points - fit.sent) * np.float32(1 + fit.noise * self.is_precoded)
        half = dataclasses.replace(self, symbols=-(-self.symbols // 2))
        return half.of(points, received + shift, fit.received + shift, fit.noise)[1]


def _noise_fields(fits: list[Fitted]) -> Row:
    fields = snr_fields(fits)
    evm = 100 * 10 ** (-fields["snr_db"] / 20)
    spread = evm * math.log(10) / 20 * fields["snr_db_error"]
    return fields | {"evm_percent": evm, "evm_percent_error": spread}


def _rate_fields(
    keys: tuple[str, str], rate: tuple[Any, Any], entropy: float, label_bits: float
) -> Row:
    """The normalised form is 1 - (H - rate) / m, of Cho et al., "Normalized Generalized Mutual
    Information as a Forward Error Correction Threshold for Probabilistically Shaped QAM"."""
    value, spread = rate
    plain, normalised = keys
    return {
        plain: value,
        f"{plain}_error": spread,
        normalised: None if value is None else 1 - (entropy - value) / label_bits,
        f"{normalised}_error": None if value is None else spread / label_bits,
    }


def _q_db(ber: float | None) -> float | None:
    """20 log10 of the Q for which BER = erfc(Q / √2) / 2."""
    if not ber or ber >= 0.5:
        return None
    return 20 * math.log10(-need("scipy.special").ndtri(ber))


def _decoded(main: Scheme, counts: Counts, payloads: list[_Payload], missed: int) -> Row:
    """As the modem's receiver decodes: with its own gain, and its own estimate of the noise."""
    losses = Tally(frame_bits=1, burst=0)
    clean = Detection.at(CLEAN_DB), Decoding.of(1, "fast")
    for payload in payloads:
        scheme = payload.scheme
        own = counts if scheme.name == main.name else Counts(scheme, Decoding())
        levels = scheme.inner.decode_levels(payload.sent, *clean)
        errors = 0
        for number, bits in enumerate(payload.bits.reshape(-1, scheme.info_bits)):
            part = slice(number * scheme.symbols, (number + 1) * scheme.symbols)
            noise = payload.noise
            noise = noise[part] if isinstance(noise, np.ndarray) else noise_power(snr_of(noise))
            wanted = [level[number] for level in levels]
            errors += own.add_frame(payload.received[part], Detection(noise), bits, wanted)
        losses.add(int(errors > 0 or not payload.has_header), has_failed=False)
    for _ in range(missed):
        losses.add(1, has_failed=False)
    tally = counts.tally
    return {
        **error_rate(tally, "ber"),
        "bits": tally.frames * tally.frame_bits,
        "errors": tally.errors,
        "frames": losses.frames,
        "frames_lost": losses.errors,
        **error_rate(losses, "fer"),
    }


def _levels(scheme: Scheme, counts: Counts, rates: list[Row]) -> list[Row]:
    return [
        {
            "code": totals["code"],
            "code_rate": level.code.k / level.code.n if level.code else None,
            **rate,
            **error_rate(before, "ber_before"),
            "ber_given_earlier": totals["ber_given_earlier"],
            **error_rate(after, "ber"),
        }
        for level, totals, rate, before, after in zip(
            scheme.levels, counts.levels(), rates, counts.levels_before, counts.levels_after
        )
    ]


def _prefixed(prefix: str, fields: Row) -> Row:
    return {f"{prefix}_{key}": value for key, value in fields.items()}


def _save(path: Path, sent: Symbols, received: Symbols, rate: float | None, row: Row) -> None:
    with write_capture(
        path,
        polarisations=len(sent),
        sample_rate=rate,
        metadata={key: row[key] for key in ("scheme", "dsp")},
        variable="received",
        extras={"sent": sent, "scheme": row["scheme"]},
    ) as writer:
        writer.write(received)
