"""The kernels of crest.py: clipping, and one sweep of peak cancellation."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..support.arrays import Array, Singles, Symbols
from ..support.jit import inlined, kernel
from ..support.simd import LANES, load, store

# With 2 samples a symbol, half of the gain is lost to the peaks between them.
OVERSAMPLING = 4
# The kinds of sample. Near a known symbol nothing is left for the hard clip, which would distort
# it. Within a run of them the peaks have only the roll-off's room, and take a pulse of their own.
_PLAIN, _NEAR_KNOWN, _IN_RUN = range(3)
_NEAR = 2 * OVERSAMPLING
_SHORTEST_RUN = 8
# How often in a sweep a lone known symbol, and a run, take turns with the peaks around them.
_LONE_TURNS, _RUN_TURNS = 2, 8
_LANES = LANES[32]
_F = np.float32


@kernel
def clipped(samples: Symbols, bound: np.float32, on_rails: bool, out: Symbols) -> Symbols:
    """Flat samples with their envelope, or with I and Q each, cut off at the bound."""
    values, kept = samples.view(_F), out.view(_F)
    if on_rails:
        for k in range(len(values)):
            kept[k] = min(max(values[k], -bound), bound)
        return out
    for n in range(len(samples)):
        i, q = values[2 * n], values[2 * n + 1]
        gain = bound / np.sqrt(max(i * i + q * q, bound * bound))
        kept[2 * n], kept[2 * n + 1] = i * gain, q * gain
    return out


@kernel
def subtract(samples: Symbols, others: Symbols, factor: np.float32) -> None:
    values, taken = samples.view(_F), others.view(_F)
    for k in range(len(values)):
        values[k] -= factor * taken[k]


@kernel
def surroundings(places: Array, count: int, keeps_runs: bool) -> tuple[Array, Array]:
    """Each sample's kind, and the first and last place of each group of known symbols to keep."""
    kinds, groups = np.zeros(count, np.uint8), np.empty((len(places), 2), np.int64)
    start = found = 0
    for end in range(1, len(places) + 1):
        if end < len(places) and places[end] == places[end - 1] + OVERSAMPLING:
            continue
        first, last = places[start], places[end - 1]
        is_run, start = end - start >= _SHORTEST_RUN, end
        if keeps_runs or not is_run:
            kinds[first - _NEAR : last + _NEAR + 1] = _NEAR_KNOWN
            kinds[first : last + 1] = _IN_RUN if is_run else _NEAR_KNOWN
            groups[found, 0], groups[found, 1] = first, last
            found += 1
    return kinds, groups[:found]


@kernel
def sweep(
    reduced: Symbols,
    sizes: Symbols,
    wave: Symbols,
    kinds: Array,
    groups: Array,
    pulses: Singles,
    own: Singles,
    bound: np.float32,
    taken: np.float32,
    gain: np.float32,
    on_rails: bool,
) -> None:
    """Renew the pulse at each peak of `reduced`, and bring known symbols to `gain` times theirs.

    Args:
        sizes: of the pulse that has been subtracted at each sample.
        wave: the waveform before any was.
        pulses: (plain or in a run, `OVERSAMPLING`, taps). `own` is a symbol's.
        taken: the share of a plain peak to cancel.
    """
    pair = np.empty(_LANES, _F)
    _cancel(reduced, sizes, kinds, pulses, bound, taken, on_rails, 0, len(reduced), pair)
    for group in range(len(groups)):
        first, last = groups[group, 0], groups[group, 1]
        turns = _RUN_TURNS if kinds[first] == _IN_RUN else _LONE_TURNS
        for turn in range(turns + 1):
            if turn:
                low, high = first - _NEAR, last + _NEAR + 1
                _cancel(reduced, sizes, kinds, pulses, bound, taken, on_rails, low, high, pair)
            for place in range(first, last + 1, OVERSAMPLING):
                _restore(reduced.view(_F), wave.view(_F), place, own, gain, pair)


@kernel
def _cancel(
    reduced: Symbols,
    sizes: Symbols,
    kinds: Array,
    pulses: Singles,
    bound: np.float32,
    taken: np.float32,
    on_rails: bool,
    first: int,
    end: int,
    pair: Singles,
) -> None:
    values, width = reduced.view(_F), pulses.shape[2]
    half = width // 4
    for n in range(max(first, half), min(end, len(reduced) - half)):
        value, old = reduced[np.uint64(n)], sizes[np.uint64(n)]
        if old == 0:  # A new pulse goes only on the top of a peak.
            power = _power(value, on_rails)
            if power <= bound * bound or _power(reduced[n + 1], on_rails) > power:
                continue
        row = OVERSAMPLING * (kinds[n] == _IN_RUN) + n % OVERSAMPLING
        middle = pulses[row // OVERSAMPLING, row % OVERSAMPLING, 2 * half]
        share = taken if kinds[n] == _PLAIN else _F(1)
        sizes[n] = _excess(value + middle * old, bound, on_rails) * (share / middle)
        _subtract(values, 2 * (n - half), pulses, row * width, width, sizes[n] - old, pair)


@inlined
def _restore(
    values: Singles, wave: Singles, place: int, own: Singles, gain: np.float32, pair: Singles
) -> None:
    """Take the matched filter's error off the symbol at this place."""
    first = 2 * place - len(own) // 2
    sums = load(own, 0) * _F(0)
    for k in range(0, len(own), _LANES):
        sums = sums + (load(values, first + k) - load(wave, first + k) * gain) * load(own, k)
    store(pair, 0, sums)
    error = np.complex64(0)
    for lane in range(0, _LANES, 2):
        error += np.complex64(complex(pair[lane], pair[lane + 1]))
    _subtract(values, first, own, 0, len(own), error * _F(1 / OVERSAMPLING), pair)


@inlined
def _subtract(
    values: Singles, first: int, taps: Singles, start: int, width: int, size: Any, pair: Singles
) -> None:
    for lane in range(0, _LANES, 2):
        pair[lane], pair[lane + 1] = size.real, size.imag
    factor = load(pair, 0)
    for k in range(0, width, _LANES):
        store(values, first + k, load(values, first + k) - factor * load(taps, start + k))


@inlined
def _power(value: Any, on_rails: bool) -> Any:
    i, q = value.real * value.real, value.imag * value.imag
    return max(i, q) if on_rails else i + q


@inlined
def _excess(value: Any, bound: np.float32, on_rails: bool) -> Any:
    """What a clip would cut off."""
    if on_rails:
        i, q = value.real, value.imag
        return np.complex64(complex(i - min(max(i, -bound), bound), q - min(max(q, -bound), bound)))
    return value * (_F(1) - bound / np.sqrt(max(_power(value, False), bound * bound)))
