"""Carrier phase between pilots, where it strays too far for soft decisions to pull it back.

With 12 bits to a symbol, 0.02 rad carries an outer point halfway to its neighbour. The Viterbi
algorithm finds the likeliest path of a random walk that keeps every symbol near the grid.
"""

from __future__ import annotations

import math

import numpy as np

from ..support.arrays import Array, Floats, Symbols
from ..support.jit import kernel
from .decisions import Grid
from .phase import interpolated, sine_of_turns

# The path has this many levels over ±4 standard deviations, and moves once in a block.
_LEVELS, _BLOCK, _LARGEST_MOVE = 32, 4, 6


def searched_phases(
    symbols: Symbols,
    grid: Grid,
    places: Array,
    known: Symbols,
    *,
    noise_power: float,
    doubt: float,
    step_variance: float,
) -> Floats:
    """The phase that is still on each of (rows, n) symbols.

    Args:
        places, known: where symbols are known and not on the grid, and what they are.
        doubt: the standard deviation of that phase.
        step_variance: of the random walk, per symbol.
    """
    step = 8 * doubt / _LEVELS
    levels = (step * (np.arange(_LEVELS) - (_LEVELS - 1) / 2)).astype(np.float32)
    # The von Mises law with the mean cosine of the wrapped noise, by Banerjee's approximation.
    mean = math.exp(-((math.pi / grid.spacing) ** 2) * noise_power)
    sharpness = np.full(symbols.shape[1], mean * (2 - mean**2) / (1 - mean**2 + 1e-6), np.float32)
    sharpness[places] = 0
    scores = np.zeros((-(-symbols.shape[1] // _BLOCK), _LEVELS), np.float32)
    _add_grid_scores(scores, symbols, grid.anchors, 1 / grid.spacing, sharpness, levels)
    products = (symbols[:, places] * known.conj()).sum(axis=0)[:, None]
    fits = (products.imag * levels - products.real * levels**2 / 2) * np.float32(2 / noise_power)
    np.add.at(scores, places // _BLOCK, fits)
    path = _best_path(scores, step**2 / (2 * step_variance * _BLOCK))
    times = _BLOCK * np.arange(len(path)) + (_BLOCK - 1) / 2
    return interpolated(times, levels[path].astype(np.float64), symbols.shape[1])


@kernel
def _add_grid_scores(
    scores: Array,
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
            weight, block = sharpness[k], np.uint64(k // _BLOCK)
            for n in range(len(levels)):
                turn = levels[n]
                scores[block, n] += weight * (
                    sine_of_turns(from_i + turn * (q - half * turn * i))
                    + sine_of_turns(from_q - turn * (i + half * turn * q))
                )


def _best_path(scores: Array, move_cost: float) -> Array:
    blocks, levels = scores.shape
    # totals[b] is the best score of a path up to each level of block b - 1, between walls.
    totals = np.full((blocks + 1, levels + 2 * _LARGEST_MOVE), -np.inf, np.float32)
    totals[0, _LARGEST_MOVE:-_LARGEST_MOVE] = 0
    costs = (move_cost * (np.arange(2 * _LARGEST_MOVE + 1) - _LARGEST_MOVE) ** 2).astype(np.float32)
    path = np.empty(blocks, np.int64)
    _fill_path(path, scores, costs, totals)
    return path


@kernel
def _fill_path(path: Array, scores: Array, costs: Array, totals: Array) -> None:
    blocks, levels = scores.shape
    best = np.empty(levels, np.float32)
    for block in range(blocks):
        best[:] = -np.inf
        for move in range(len(costs)):
            for n in range(levels):
                best[n] = max(best[n], totals[block, np.uint64(n + move)] - costs[move])
        top = best[levels // 2]
        for n in range(levels):
            totals[block + 1, n + _LARGEST_MOVE] = best[n] - top + scores[block, n]
    level = 0
    for n in range(levels):
        if totals[blocks, n + _LARGEST_MOVE] > totals[blocks, level + _LARGEST_MOVE]:
            level = n
    for block in range(blocks - 1, -1, -1):
        path[block], chosen = level, _LARGEST_MOVE
        for move in range(len(costs)):
            before = totals[block, level + chosen] - costs[chosen]
            chosen = move if totals[block, level + move] - costs[move] > before else chosen
        level += chosen - _LARGEST_MOVE
