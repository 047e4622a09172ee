"""Equalising one frame: first by its known symbols, then by soft decisions on all the others."""

from __future__ import annotations

import math

import numpy as np

from ...dsp import equaliser
from ...dsp.decisions import soft_decisions
from ...dsp.phase import interpolated, phasors, tracked
from ...support.arrays import Array, Floats, Symbols
from ...support.jit import kernel
from .acquisition import TAPS
from .layout import Layout

# The transmitter's IQ imbalance and skew leave an image, which a filter of this length removes.
_IMAGE_TAPS = 7
_MOST_ROUNDS = 5
# Another round follows while the last one took this share off the noise.
_WORTHWHILE = 0.04


class Refinement:
    """
    Attributes:
        symbols: (polarisations, n), the best estimate so far of what was sent plus noise.
        phases: the carrier phase that has been taken off each.
    """

    def __init__(
        self, inputs: Symbols, first_weights: Symbols, head: Symbols, layout: Layout, shift: float
    ) -> None:
        """`shift` is the frequency that was taken off the inputs, in cycles per symbol."""
        self._inputs, self._layout, self._shift = inputs, layout, shift
        self._places, self._known = layout.known_places, np.hstack([head, layout.pilots])
        self.symbols = self._equalised(first_weights)
        self.phases = np.zeros(layout.symbols)
        self._follow_known_phase()
        wanted = self._known * phasors(self.phases[self._places])
        weights = equaliser.fitted(inputs, TAPS // 2 + self._places, wanted, TAPS)
        self.symbols = self._equalised(weights) * phasors(-self.phases)
        # That fit took some of the noise on the known symbols for signal.
        self._unfitted = 1 - weights[0].size / len(self._places)
        gains = (self.symbols[:, self._places] * self._known.conj()).real.mean(axis=1, keepdims=True)
        self.symbols *= 1 / np.maximum(gains, np.float32(1e-3))
        self.noise_power, self._worth = 1.0, 0.0

    def run(self) -> None:
        self._remove_leaks(self._errors(decide=False))
        self._follow_known_phase()
        errors = self._errors()
        for _ in range(_MOST_ROUNDS):
            if not self._worth:
                return
            before = self.noise_power
            self._follow_phase(errors)
            self._equalise(self._errors())
            self._remove_leaks(self._errors())
            errors = self._errors()
            if self.noise_power > (1 - _WORTHWHILE) * before:
                return

    def _equalised(self, weights: Symbols) -> Symbols:
        inputs = self._inputs[: weights.shape[1]]
        return equaliser.filtered(inputs, weights, TAPS // 2, self._layout.symbols)

    def _errors(self, *, decide: bool = True) -> Symbols:
        """Each symbol's error times its worth, which is 1 for a known one. Measures the noise."""
        grid = self._layout.grid
        decisions = soft_decisions(self.symbols, grid, self._places) if grid and decide else None
        known_errors = self.symbols[:, self._places] - self._known
        if decisions:
            errors, self.noise_power, self._worth = (
                decisions.errors, decisions.noise_power, decisions.worth,
            )  # fmt: skip
        else:
            errors, self._worth = np.zeros_like(self.symbols), 0.0
            self.noise_power = float(np.mean(np.abs(known_errors) ** 2)) / self._unfitted
        errors[:, self._places] = known_errors
        return errors

    @property
    def _per_worth(self) -> np.float32:
        """What turns a fit to weighted errors into a fit to the errors themselves."""
        count, known = self._layout.symbols, len(self._places)
        return np.float32(count / (known + self._worth * (count - known)))

    def _turn(self, phases: Floats) -> None:
        self.symbols *= phasors(self.phases - phases)
        self.phases = phases

    def _follow_known_phase(self) -> None:
        places, head = self._places, self._layout.head_symbols
        products = (self.symbols[:, places] * self._known.conj()).sum(axis=0)
        products *= phasors(self.phases[places])
        # The head's symbols are taken a few at a time, and the pilots one by one.
        starts = np.concatenate([np.arange(0, head, 24), np.arange(head, len(places))])
        times = np.add.reduceat(places, starts) / np.diff(starts, append=len(places))
        found = tracked(np.add.reduceat(products, starts), times)
        self._turn(interpolated(times, found, len(self.phases)))

    def _follow_phase(self, errors: Symbols) -> None:
        size = self._layout.pilot_spacing // 2
        products = _block_products(self.symbols, errors, self._places, self._worth, size)
        starts = size * np.arange(len(products))
        times = starts + (size - 1) / 2
        found = tracked(products * phasors(self.phases[starts + size // 2]), times)
        # The tracker knows the phase only up to whole turns.
        found += 2 * math.pi * round((self.phases[size // 2] - found[0]) / (2 * math.pi))
        self._turn(interpolated(times, found, len(self.phases)))

    def _equalise(self, errors: Symbols) -> None:
        """Refit the equaliser, and with it the gain."""
        # Least squares would shrink the symbols by this share, and the decoder wants unit gain.
        shrink = np.float32(self.noise_power / (1 + self.noise_power))
        at_known = errors[:, self._places] - shrink * self.symbols[:, self._places]
        errors -= shrink * np.float32(self._worth) * self.symbols
        errors[:, self._places] = at_known
        forth = phasors(self.phases)
        change = equaliser.correction(self._inputs, errors * forth, TAPS // 2, TAPS)
        self.symbols -= self._equalised(change * self._per_worth) * forth.conj()

    def _remove_leaks(self, errors: Symbols) -> None:
        """The transmitter's image and carrier, and what is left of the receiver's DC offset."""
        count = self._layout.symbols
        tone = phasors(-2 * math.pi * self._shift * np.arange(count) - self.phases)
        for symbols, error in zip(self.symbols, errors):
            image = symbols.conj()[None]
            if self._worth:
                weights = equaliser.correction(image, error[None], 0, _IMAGE_TAPS) * self._per_worth
                overlap, sums = tone.mean(), [error.mean(), (error * tone.conj()).mean()]
                sums = [self._per_worth * value for value in sums]
            else:
                known, at_known = error[self._places], tone[self._places]
                weights = equaliser.fitted(image, self._places, known[None], _IMAGE_TAPS)
                overlap, sums = at_known.mean(), [known.mean(), (known * at_known.conj()).mean()]
            # With no frequency offset the carrier and the DC offset are one and the same.
            gram = np.array([[1.001, overlap], [np.conj(overlap), 1.001]])
            carrier, offset = np.linalg.solve(gram, np.array(sums)).astype(np.complex64)
            symbols -= equaliser.filtered(image, weights, 0, count)[0] + (offset * tone + carrier)


@kernel
def _block_products(
    symbols: Symbols, errors: Symbols, known: Array, worth: float, size: int
) -> Array:
    """For each whole block: its worth times its energy, and j times that times its phase error."""
    products = np.zeros(symbols.shape[1] // size, np.complex128)
    for row in range(len(symbols)):
        for block in range(len(products)):
            y, error = symbols[row, block * size :], errors[row, block * size :]
            energy = turn = np.float32(0)
            for k in range(size):
                energy += y[k].real * y[k].real + y[k].imag * y[k].imag
                turn += error[k].imag * y[k].real - error[k].real * y[k].imag
            products[block] += complex(worth * energy, turn)
        for place in known:
            if place // size < len(products):
                products[place // size] += 1 - worth
    return products
