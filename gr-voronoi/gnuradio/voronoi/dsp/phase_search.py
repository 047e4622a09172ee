"""Carrier phase between pilots, where it strays too far for soft decisions to pull it back.

With 12 bits to a symbol, 0.02 rad carries an outer point halfway to its neighbour. So the phase is
taken for a random walk on a few levels, and the forward-backward algorithm gives each level's
probability from how near the grid it keeps the symbols (the discretised phase of Colavolpe,
Barbieri and Caire, "Algorithms for Iterative Decoding in the Presence of Strong Phase Noise"). A
block gets the mean level that all *other* blocks give. Its own symbols, or the single likeliest
path, would turn noise towards the grid, which misleads the decoder and flatters the SNR.
"""

from __future__ import annotations

import numpy as np

from ..support import simd
from ..support.arrays import Array, Floats, Singles, Symbols
from ..support.elementary import exp, log
from ..support.jit import kernel
from .decisions import concentration
from .errors import Beliefs
from .phase import sine_of_turns
from .segments import interpolated

# The walk has this many levels over ±3 standard deviations, and moves once in a block.
_LEVELS, _LARGEST_MOVE = simd.LANES[32], 4
# A block is as long as the phase takes to walk this share of a level, within these limits.
_WALK, _SHORTEST_BLOCK, _LONGEST_BLOCK = 0.7, 4, 32
# No likelihood is below exp(-20) of the best and no level is ruled out, so that an outlier cannot
# make all products zero, or too small for single precision.
_SCORE_RANGE, _LEAST_CHANCE = 20.0, 1e-15
# A symbol beyond this, or one that is no number, tells nothing.
_FARTHEST = 1e3


def searched_phases(
    symbols: Symbols,
    beliefs: Beliefs,
    *,
    noise_power: float,
    doubt: float,
    step_variance: float,
    coarse: tuple[Singles, float] | None = None,
) -> Floats:
    """The phase that is still on each of (rows, n) symbols.

    A level φ scores κ cos θ for each coordinate of the payload, and -|y exp(-jφ) - x|² / N for a
    known symbol, both to second order in φ. With listed points in place of a grid, the payload
    scores their log-likelihood. A move costs its square over twice its variance.

    Args:
        doubt: the standard deviation of that phase.
        step_variance: of the random walk, per symbol.
        coarse: 1 for any other symbols that lie on a grid about their anchors, and its spacing.
    """
    step = 6 * doubt / _LEVELS
    size = min(max(round((_WALK * step) ** 2 / step_variance), _SHORTEST_BLOCK), _LONGEST_BLOCK)
    levels = (step * (np.arange(_LEVELS) - (_LEVELS - 1) / 2)).astype(np.float32)
    scores = np.zeros((-(-symbols.shape[1] // size), _LEVELS), np.float32)
    grid = (beliefs.is_data, beliefs.spacing) if beliefs.spacing else None
    for is_on_grid, spacing in filter(None, [grid, coarse]):
        sharpness = is_on_grid * np.float32(concentration(noise_power, spacing))
        _add_grid_scores(scores, size, symbols, beliefs.anchors, 1 / spacing, sharpness, levels)
    if beliefs.points is not None:
        # The nearest level may be half a step off, which a sharper likelihood would not bear.
        precision = 1 / max(noise_power, step**2 / 4)
        _add_point_scores(scores, size, symbols, beliefs.is_data, beliefs.points, precision, levels)
    _add_known_scores(scores, size, symbols, beliefs.places, beliefs.values, noise_power, levels)
    moves = step * np.arange(-_LARGEST_MOVE, _LARGEST_MOVE + 1)
    chances = np.exp(np.maximum(-(moves**2) / (2 * step_variance * size), -_SCORE_RANGE))
    means = _mean_levels(np.exp(_below_best(scores)), chances.astype(np.float32), levels)
    times = size * np.arange(len(means)) + (size - 1) / 2
    return interpolated(times, means, symbols.shape[1])


@kernel
def _add_grid_scores(
    scores: Array,
    size: int,
    symbols: Symbols,
    anchors: Symbols,
    per_spacing: float,
    sharpness: Array,
    levels: Array,
) -> None:
    scale, quarter, half = np.float32(per_spacing), np.float32(0.25), np.float32(0.5)
    for row in range(len(symbols)):
        for k in range(symbols.shape[1]):
            i, q = symbols[row, k].real * scale, symbols[row, k].imag * scale
            from_i = i - anchors[row, k].real * scale + quarter
            from_q = q - anchors[row, k].imag * scale + quarter
            weight, block = sharpness[row, k], np.uint64(np.uint32(k) // np.uint32(size))
            for n in range(len(levels)):
                turn = levels[n]
                scores[block, n] += weight * (
                    sine_of_turns(from_i + turn * (q - half * turn * i))
                    + sine_of_turns(from_q - turn * (i + half * turn * q))
                )


@kernel
def _add_point_scores(
    scores: Array,
    size: int,
    symbols: Symbols,
    is_data: Array,
    points: Symbols,
    precision: float,
    levels: Array,
) -> None:
    """Each level has a lane."""
    cosines, sines = simd.load(np.cos(levels), 0), simd.load(np.sin(levels), 0)
    sums, scale = scores.reshape(-1), np.float32(-precision)
    for row in range(len(symbols)):
        for k in range(symbols.shape[1]):
            y, at = symbols[row, k], k // size * _LEVELS
            if not (is_data[row, k] and abs(y.real) + abs(y.imag) < _FARTHEST):
                continue
            i, q = cosines * y.real + sines * y.imag, cosines * y.imag - sines * y.real
            total = simd.filled(i, 0.0)
            for x in points:
                squares = (i - x.real) * (i - x.real) + (q - x.imag) * (q - x.imag)
                total = total + exp(simd.maximum(squares * scale, -_SCORE_RANGE))
            simd.store(sums, at, simd.load(sums, at) + log(total))


@kernel
def _add_known_scores(
    scores: Array,
    size: int,
    symbols: Symbols,
    places: Array,
    values: Symbols,
    noise_power: float,
    levels: Array,
) -> None:
    for row in range(len(places)):
        for k, place in enumerate(places[row]):
            product = symbols[row, place] * values[row, k].conjugate() * (2 / noise_power)
            for n, level in enumerate(levels):
                scores[place // size, n] += level * (product.imag - product.real * level / 2)


@kernel
def _below_best(scores: Array) -> Array:
    """In place."""
    for block in range(len(scores)):
        best = scores[block, 0]
        for n in range(_LEVELS):
            best = max(best, scores[block, n])
        for n in range(_LEVELS):
            scores[block, n] = max(scores[block, n] - best, -_SCORE_RANGE)
    return scores


@kernel
def _mean_levels(likelihoods: Array, chances: Array, levels: Array) -> Floats:
    blocks, count = likelihoods.shape
    padded = np.zeros(count + 2 * _LARGEST_MOVE, np.float32)
    forward = np.ones((blocks, count), np.float32)
    for block in range(1, blocks):
        _walk(forward[block - 1], likelihoods[block - 1], chances, padded, forward[block])
    backward, means = np.ones(count, np.float32), np.empty(blocks)
    for block in range(blocks - 1, -1, -1):
        moment, total = 0.0, 1e-300
        for n in range(count):
            chance = np.float64(forward[block, n]) * backward[n]
            moment, total = moment + chance * levels[n], total + chance
        means[block] = moment / total
        _walk(backward, likelihoods[block], chances, padded, backward)
    return means


@kernel
def _walk(prior: Array, likelihoods: Array, chances: Array, padded: Array, out: Array) -> None:
    """The levels' probabilities one block on. `padded` is scratch memory with walls of zeros."""
    total = np.float32(0)
    for n in range(len(out)):
        padded[n + _LARGEST_MOVE] = product = prior[n] * likelihoods[n]
        total += product
    out[:] = _LEAST_CHANCE
    for move in range(len(chances)):
        chance = chances[move] / total
        for n in range(len(out)):
            out[n] += chance * padded[np.uint64(n + move)]
