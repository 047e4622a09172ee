"""The small steps of `Refinement`, on (polarisations, n) symbols.

In numpy each would be a dozen calls, and threads would spend their time passing the GIL around.
`places` are those of the `known` symbols, and `phasors` the carrier that has been taken off.
"""

from __future__ import annotations

import numpy as np

from ...support.arrays import Array, Floats, Symbols
from ...support.jit import kernel

# For the phase, the head's symbols are taken this many at a time.
_HEAD_BLOCK = 24


@kernel
def known_errors(symbols: Symbols, places: Array, known: Symbols) -> tuple[Symbols, float, float]:
    """Also their power, and that of their part along the known symbols."""
    errors, power, along = np.empty_like(known), 0.0, 0.0
    for row in range(len(known)):
        for k in range(len(places)):
            errors[row, k] = error = symbols[row, places[k]] - known[row, k]
            power += (error * error.conjugate()).real
            along += (error * known[row, k].conjugate()).real ** 2
    return errors, power / known.size, along / known.size


@kernel
def restore_gain(symbols: Symbols, places: Array, known: Symbols) -> None:
    for row in range(len(known)):
        gain = 0.0
        for k in range(len(places)):
            gain += (symbols[row, places[k]] * known[row, k].conjugate()).real / len(places)
        scale = np.float32(1 / max(gain, 1e-3))
        for k in range(symbols.shape[1]):
            symbols[row, k] = complex(symbols[row, k].real * scale, symbols[row, k].imag * scale)


@kernel
def known_products(
    symbols: Symbols, phasors: Symbols, places: Array, known: Symbols, head: int
) -> tuple[Array, Floats]:
    """Received times conj(sent) with the carrier still on, for each pilot and block of the head."""
    blocks = -(-head // _HEAD_BLOCK)
    count = blocks + len(places) - head
    products, times = np.zeros(count, np.complex128), np.zeros(count)
    for k in range(len(places)):
        index, place = k // _HEAD_BLOCK if k < head else blocks + k - head, places[k]
        times[index] = (index * _HEAD_BLOCK + place) / 2 if k < head else place
        for row in range(len(known)):
            products[index] += symbols[row, place] * known[row, k].conjugate() * phasors[place]
    return products, times


@kernel
def turn(symbols: Symbols, old: Symbols, new: Symbols) -> None:
    """Take another carrier off instead."""
    for row in range(len(symbols)):
        for k in range(symbols.shape[1]):
            symbols[row, k] *= old[k] * new[k].conjugate()


@kernel
def take_off(symbols: Symbols, change: Symbols, phasors: Symbols) -> None:
    """`change` still has the carrier on."""
    for row in range(len(symbols)):
        for k in range(symbols.shape[1]):
            symbols[row, k] -= change[row, k] * phasors[k].conjugate()


@kernel
def as_at_input(
    errors: Symbols, symbols: Symbols, phasors: Symbols, places: Array, worth: float, shrink: float
) -> None:
    """Take `shrink` of each symbol off its error, by its worth, and put the carrier back on."""
    share = np.complex64(shrink * worth)
    for row in range(len(symbols)):
        for place in places:
            errors[row, place] -= shrink * (1 - worth) * symbols[row, place]
        for k in range(symbols.shape[1]):
            errors[row, k] = (errors[row, k] - share * symbols[row, k]) * phasors[k]


@kernel
def block_angles(
    symbols: Symbols,
    errors: Symbols,
    phases: Floats,
    slope: float,
    places: Array,
    worth: float,
    size: int,
) -> tuple[Floats, Floats, Floats]:
    """For each whole block: its middle, its carrier phase less the slope, and its weight."""
    blocks = symbols.shape[1] // size
    times, angles, weights = np.empty(blocks), np.empty(blocks), np.zeros(blocks)
    for place in places:
        if place // size < blocks:
            weights[place // size] += (1 - worth) * len(symbols)
    for block in range(blocks):
        first, energy, across = block * size, np.float32(0), np.float32(0)
        for row in range(len(symbols)):
            for k in range(np.uint64(first), np.uint64(first + size)):
                y, error = symbols[row, k], errors[row, k]
                energy += y.real * y.real + y.imag * y.imag
                across += error.imag * y.real - error.real * y.imag
        weights[block] += worth * energy + 1e-9
        times[block] = first + (size - 1) / 2
        middle = (phases[first + (size - 1) // 2] + phases[first + size // 2]) / 2
        angles[block] = middle - slope * times[block] + across / weights[block]
    return times, angles, weights


@kernel
def carrier_and_offset(
    errors: Symbols, tone: Symbols, scale: float
) -> tuple[complex, complex, float]:
    """How much of a constant and of the tone is in `scale` times the errors, and their power."""
    plain = with_tone = overlap = 0j
    for k in range(len(errors)):
        plain += errors[k]
        with_tone += errors[k] * tone[k].conjugate()
        overlap += tone[k]
    plain, with_tone = plain * (scale / len(errors)), with_tone * (scale / len(errors))
    overlap *= 1 / len(errors)
    # With no frequency offset the two are one and the same, so the diagonal is raised a little.
    inverse = 1 / (1.001**2 - (overlap * overlap.conjugate()).real)
    carrier = (1.001 * plain - overlap * with_tone) * inverse
    offset = (1.001 * with_tone - overlap.conjugate() * plain) * inverse
    return carrier, offset, (carrier * plain.conjugate() + offset * with_tone.conjugate()).real
