"""Carrier phase from known symbols.

The phase is taken to be a straight line plus a random walk. The best smoother for that weighs
observations by a two-sided exponential, whose length is chosen from the data.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Array, Floats, Symbols
from ..support.jit import kernel


def pilot_phases(
    received: Symbols, sent: Symbols, places: ArrayLike, length: int, window: float | None = None
) -> Floats:
    """The phase of each of `length` symbols, in radians and unwrapped.

    Args:
        received, sent: the pilots, as (pilots,) or as (rows, pilots) that share one phase.
        places: where they stand, ascending. The phase may turn by less than π between two.
        window: the symbols over which a pilot's weight falls by e. None picks the best.
    """
    products = np.atleast_2d(received * np.conj(sent)).sum(axis=0)
    times = np.asarray(places, np.float64)
    return interpolated(times, tracked(products, times, window)[0], length)


def tracked(
    products: ArrayLike, times: Floats, window: float | None = None
) -> tuple[Floats, float]:
    """The smoothed, unwrapped angles of received * conj(sent), and the window that was used.

    Each product counts in proportion to its size.
    """
    values = np.ascontiguousarray(products, np.complex128)
    if len(values) != len(times) or not len(values):
        raise ValueError(f"got {len(values)} pilots and {len(times)} places; give one for each")
    if len(values) == 1:
        return _angles(values), window or 0.0
    times = np.ascontiguousarray(times, np.float64)
    gaps = times[1:] - times[:-1]
    ordered = np.sort(gaps)
    usual = float(ordered[(len(gaps) - 1) // 2] + ordered[len(gaps) // 2]) / 2
    # The line comes off before smoothing. A short window finds it well enough for a long one.
    slope = _usual_slope(values, gaps, usual)
    phases = _angles(_smoothed(_levelled(values, times, slope), gaps, 4 * usual))
    centred = times - times.sum() / len(times)
    slope += float(centred @ phases / (centred @ centred))
    level = _levelled(values, times, slope)
    chosen = float(window or _best_window(level, gaps, usual))
    return _angles(_smoothed(level, gaps, chosen)) + slope * times, chosen


@kernel
def _usual_slope(products: Array, gaps: Floats, usual: float) -> float:
    turn = 0j
    for k in range(len(gaps)):
        if gaps[k] == usual:
            turn += products[k + 1] * products[k].conjugate()
    return math.atan2(turn.imag, turn.real) / usual


@kernel
def _levelled(products: Array, times: Floats, slope: float) -> Array:
    out = np.empty_like(products)
    for k in range(len(out)):
        out[k] = products[k] * complex(math.cos(slope * times[k]), -math.sin(slope * times[k]))
    return out


def averaged(angles: Floats, weights: Floats, spacing: float, window: float) -> Floats:
    """The same smoothing, for unwrapped angles that are `spacing` apart and have no slope."""
    sums = _smoothed(weights + 1j * weights * angles, np.full(len(angles) - 1, spacing), window)
    found: Floats = sums.imag / sums.real
    return found


@kernel
def _best_window(products: Array, gaps: Floats, usual: float) -> float:
    """The window with which the other observations best predict each one."""
    best, best_score, window = usual, -np.inf, usual / 2
    while window < 2 * gaps.sum():
        others, score = _smoothed(products, gaps, window) - products, 0.0
        for k in range(len(products)):
            size = np.sqrt(others[k].real ** 2 + others[k].imag ** 2)
            score += (products[k] * np.conj(others[k])).real / (size + 1e-300)
        if score > best_score:
            best, best_score = window, score
        window *= 2
    return best


@kernel
def _smoothed(values: Array, gaps: Floats, window: float) -> Array:
    sums, decays = values.copy(), np.empty(len(gaps))
    for k in range(len(gaps)):
        decays[k] = decays[k - 1] if k and gaps[k] == gaps[k - 1] else np.exp(-gaps[k] / window)
        sums[k + 1] += decays[k] * sums[k]
    later = 0j
    for k in range(len(gaps) - 1, -1, -1):
        later = decays[k] * (later + values[k + 1])
        sums[k] += later
    return sums


@kernel
def _angles(values: Array) -> Floats:
    angles, last = np.empty(len(values)), 0.0
    for k in range(len(angles)):
        angle = math.atan2(values[k].imag, values[k].real)
        angles[k] = last = angle - 2 * np.pi * np.rint((angle - last) / (2 * np.pi))
    return angles


@kernel
def interpolated(times: Floats, values: Floats, length: int) -> Floats:
    """Values at 0 to `length` - 1, on lines between the given ones and on their mean slope past."""
    out, last = np.empty(length), len(times) - 1
    trend = (values[last] - values[0]) / (times[last] - times[0]) if last else 0.0
    start = 0
    for k in range(-1, last + 1):
        end = length if k == last else min(length, max(start, int(np.ceil(times[k + 1]))))
        slope = (values[k + 1] - values[k]) / (times[k + 1] - times[k]) if 0 <= k < last else trend
        base = values[max(k, 0)] + slope * (start - times[max(k, 0)])
        run = out[start:end]
        for i in range(len(run)):
            run[i] = base + slope * i
        start = end
    return out


@kernel
def sine_of_turns(turns: Any) -> Any:
    """sin(2π turns) to 1e-6, for float32. Unlike the library's sine, it vectorises."""
    one, half = np.float32(1), np.float32(0.5)
    x = turns - np.rint(turns)
    x = np.float32(2 * np.pi) * max(min(x, half - x), -half - x)
    square, series = x * x, one
    for divisor in (110, 72, 42, 20, 6):
        series = one - square * np.float32(1 / divisor) * series
    return x * series


def phasors(phases: Floats) -> Symbols:
    """exp(j phases)."""
    return _cosines_and_sines(phases).view(np.complex64)


@kernel
def _cosines_and_sines(phases: Floats) -> Array:
    turns, out = np.empty(len(phases), np.float32), np.empty(2 * len(phases), np.float32)
    for k in range(len(phases)):
        whole = phases[k] * (0.5 / np.pi)
        turns[k] = whole - np.rint(whole)
    for k in range(len(phases)):
        out[2 * k] = sine_of_turns(turns[k] + np.float32(0.25))
        out[2 * k + 1] = sine_of_turns(turns[k])
    return out


def derotated(symbols: Symbols, phases: Floats) -> Symbols:
    """(..., n) symbols turned back by n phases."""
    turned: Symbols = symbols * phasors(-phases)
    return turned
