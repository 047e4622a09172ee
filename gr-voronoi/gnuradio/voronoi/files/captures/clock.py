"""The sample rate, from an instrument's settings or from a column of times."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...support.arrays import Array
from .choice import plain
from .source import Reading

_RATE = re.compile(r"(sampl(e|ing)|samp)(rate|freq(uency)?)(hz)?|fs(amp(le)?)?|srate")
_STEP = re.compile(r"sampl(e|ing)(interval|period)|x?increment|xinc|xdelta|tinterval|dt")
_TIME = re.compile(r"t|time(s|stamps?|axis)?|seconds?|zeit|temps|tiempo|tid")
_SIGNAL = re.compile(r"[xyhv]?[iq]|re(al)?|im(ag)?|ch(an(nel)?)?\d")
_HERTZ = r"([kKMGT]?)(?i:hz|sa?/s|sps|samples/s)"
_SECONDS = r"([munpµμ]?)(?:s|sec|seconds?)"
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
_PREFIXES |= {"m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_QUANTITY = re.compile(r"\+?(\d*[.,]?\d+(?:[eE][-+]?\d+)?)\s*(\D*)")
# Fewer rising values than this may be a signal's, unless the column's name says otherwise.
_FEWEST_TIMES = 8


def stated_rate(settings: Mapping[str, Any], reading: Reading) -> float | None:
    """The rate that the settings agree on. Keys and values may carry units."""
    rates = {}
    for key, value in settings.items():
        name = plain(re.sub(rf"[_ /]({_HERTZ}|{_SECONDS})$", "", key.rpartition(".")[2]))
        is_rate = bool(_RATE.fullmatch(name))
        quantity = _QUANTITY.fullmatch(str(value).strip())
        if not quantity or not (is_rate or _STEP.fullmatch(name)):
            continue
        unit = _HERTZ if is_rate else _SECONDS
        if quantity[2] and not re.fullmatch(unit, quantity[2]):
            continue
        size = float(quantity[1].replace(",", ".")) * (_scale(quantity[2] or key, unit) or 1)
        if 0 < size < math.inf:
            rates[key] = float(f"{size if is_rate else 1 / size:.12g}")
    if rates and max(rates.values()) > min(rates.values()) * (1 + 1e-6):
        reading.warn(f"{' and '.join(rates)} differ, so the rate is unknown; give --sample-rate")
        return None
    return next(iter(rates.values()), None)


def _scale(text: str, unit: str) -> float | None:
    found = re.search(rf"(?:^|[\W_]){unit}(?:$|[\W_])", text)
    return _PREFIXES[found[1]] if found else None


def _is_named_time(name: str) -> bool:
    bare = re.sub(rf"[_ /]{_SECONDS}$", "", name.rpartition(".")[2])
    return bool(_TIME.fullmatch(plain(bare)))


def is_column_name(name: str) -> bool:
    """Whether it is a name that a column of times or samples usually has."""
    return _is_named_time(name) or bool(_SIGNAL.fullmatch(plain(name)))


def is_clock(name: str, values: Array) -> bool:
    """Whether a channel that starts with these values counts time or samples."""
    if values.dtype.kind == "c" or _SIGNAL.fullmatch(plain(name)):
        return False
    return _is_named_time(name) or (len(values) >= _FEWEST_TIMES and _step(values) is not None)


def _step(times: Array) -> tuple[float, float] | None:
    """The step of evenly rising values, and its uncertainty. They may be rounded, or have gaps."""
    times = np.asarray(times, float)
    if len(times) < 2 or not np.isfinite(times).all():
        return None
    steps = np.diff(times)
    if steps.min() < 0 or not steps.any():
        return None
    counts: Array = np.ones(len(times))
    if len(gaps := jumps(times)) and len(gaps) <= 0.05 * len(times):
        counts[gaps + 1] = np.rint(steps[gaps] / np.median(steps))
    counts = np.cumsum(counts)
    counts -= counts.mean()
    step = float(counts @ (times - times.mean()) / (counts @ counts))
    worst = float(abs(times - times.mean() - step * counts).max())
    span = float(times[-1] - times[0])
    return (step, max(worst / span, 1e-12)) if worst < 0.02 * span else None


def jumps(times: Array) -> Array:
    """The indices after which times go back or skip, beyond what rounding explains."""
    steps = np.diff(times)
    if len(steps) < 2 or not steps.all():  # Times with too few digits show nothing.
        return np.empty(0, int)
    with np.errstate(invalid="ignore"):
        digits = np.log10(steps / 2)  # Rounding turns a step of 1.1 into ones and twos.
        is_rounded = abs(digits - np.rint(digits)) < 1e-6
        return np.flatnonzero((steps < 0) | ((steps > 1.9 * np.median(steps)) & ~is_rounded))


def clock_rate(name: str, times: Array, unit: str = "") -> float | None:
    """The rate of a column of times; None for one that may only count the samples."""
    is_unit = re.fullmatch(rf"(.*[(\[])?{_SECONDS}[)\]]?", unit)
    found, scale = _step(times), _scale(f"{name} {unit if is_unit else ''}", _SECONDS)
    if found is None or (scale is None and found[0] > 1 - 1e-6):
        return None
    rate = 1 / (found[0] * (scale or 1))
    # The times are rounded, so take the shortest number that they allow.
    shorter = (float(f"{rate:.{digits}e}") for digits in range(17))
    return next(value for value in shorter if abs(value / rate - 1) <= found[1])


def agreed_rate(stated: float | None, timed: float | None) -> float | None:
    """An instrument may state its converter's rate and save fewer samples: the times decide."""
    return timed if timed and not (stated and abs(stated / timed - 1) < 0.01) else stated


def checked_rate(rate: float | None) -> float | None:
    if rate is not None and not (isinstance(rate, numbers.Real) and 0 < rate < math.inf):
        raise ValueError(f"the sample rate must be a positive number of Hz, not {rate!r}")
    return None if rate is None else float(rate)
