"""Equalising one frame: first by its known symbols, then by soft decisions on all the others."""

from __future__ import annotations

import math

import numpy as np

from ...dsp import equaliser
from ...dsp.decisions import soft_decisions
from ...dsp.phase import averaged, interpolated, phasors, tracked
from ...dsp.phase_search import searched_phases
from ...support.arrays import Array, Floats, Symbols
from ...support.jit import kernel
from .acquisition import TAPS
from .layout import Layout

# The transmitter's IQ imbalance and skew leave an image, which a filter of this length removes.
_IMAGE_TAPS = 13
_MOST_ROUNDS = 5
# Another round follows while the last one took this share off the noise.
_WORTHWHILE = 0.2
# A leak below this share of the noise costs less than the errors of fitting it would.
_LEAST_LEAK = 0.025
# Soft decisions can pull back a phase that moves a typical point by this share of a spacing.
_PULL_IN = 0.13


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
        self.phases: Floats = np.zeros(layout.symbols)
        # A fit to the known symbols takes some of their noise for signal, and leaves this share.
        self._unfitted = 1 - len(inputs) * TAPS / len(self._places)
        self.noise_power, self._worth, self._has_leaks = 1.0, 0.0, False

    def run(self) -> None:
        self._fit_known_symbols()
        self._search_phase()
        errors = self._errors()
        for _ in range(_MOST_ROUNDS):
            if not self._worth:
                return
            before = self.noise_power
            self._follow_phase(errors)
            self._equalise(self._errors())
            if self._has_leaks:
                self._remove_leaks(self._errors())
            errors = self._errors()
            if self.noise_power > (1 - _WORTHWHILE) * before:
                return

    def _fit_known_symbols(self) -> None:
        """Phase, equaliser and leaks each disturb the others' fit, so they take turns."""
        for _ in range(_MOST_ROUNDS):
            self._follow_known_phase()
            errors = self.symbols[:, self._places] - self._known
            before, forth = float(np.mean(np.abs(errors) ** 2)), phasors(self.phases)
            centres, wanted = TAPS // 2 + self._places, errors * forth[self._places]
            change = equaliser.fitted(self._inputs, centres, wanted, TAPS)
            self.symbols -= self._equalised(change) * forth.conj()
            gains = (self.symbols[:, self._places] * self._known.conj()).real.mean(axis=1)
            self.symbols *= 1 / np.maximum(gains[:, None], np.float32(1e-3))
            errors = self._errors(decide=False)
            leaked = self._remove_leaks(errors, least=_LEAST_LEAK * self.noise_power)
            self._has_leaks |= leaked
            if not leaked and self.noise_power > (1 - _WORTHWHILE) * before:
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
        found, self._pilot_window = tracked(np.add.reduceat(products, starts), times)
        self._turn(interpolated(times, found, len(self.phases)))

    def _search_phase(self) -> None:
        if not (grid := self._layout.grid):
            return
        # Errors along the known symbols are free of phase noise.
        along = (self.symbols[:, self._places] * self._known.conj()).real - 1
        noise_power = 2 * float(np.mean(along**2)) / self._unfitted + 1e-9
        # The window that suits the pilots best shows how fast the phase walks.
        density = noise_power / 2 * self._layout.pilot_spacing / len(self.symbols)
        doubt = math.sqrt(density / (2 * self._pilot_window))
        if _PULL_IN * grid.spacing < doubt and noise_power < (0.6 * grid.spacing) ** 2:
            found = searched_phases(
                *(self.symbols, grid, self._places, self._known),
                noise_power=noise_power,
                doubt=1.5 * doubt,
                step_variance=density / self._pilot_window**2,
            )
            self._turn(self.phases + found)

    def _follow_phase(self, errors: Symbols) -> None:
        # The best window goes as one over the root of what each symbol tells.
        window = self._pilot_window / math.sqrt(1 + self._worth * self._layout.pilot_spacing)
        size = min(max(round(window / 2), 2), 64)
        sums = _block_sums(self.symbols, errors, self._places, self._worth, size)
        times, phases = size * np.arange(len(sums)) + (size - 1) / 2, self.phases
        line = times * ((phases[-1] - phases[0]) / (len(phases) - 1))
        angles = phases[: size * len(sums)].reshape(-1, size).mean(axis=1) + sums.imag / sums.real
        found = line + averaged(angles - line, sums.real.copy(), float(size), window)
        self._turn(interpolated(times, found, len(phases)))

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

    def _remove_leaks(self, errors: Symbols, least: float = 0.0) -> bool:
        """The transmitter's image and carrier, and what is left of the receiver's DC offset.

        Returns whether any had more than the power `least`.
        """
        count, found = self._layout.symbols, False
        tone = phasors(-2 * math.pi * self._shift * np.arange(count) - self.phases)
        taken, scale = (slice(None), self._per_worth) if self._worth else (self._places, 1)
        # With no frequency offset the carrier and the DC offset are one and the same.
        overlap = complex(tone[taken].mean())
        gram = np.array([[1.001, overlap], [overlap.conjugate(), 1.001]])
        for symbols, error in zip(self.symbols, errors):
            image, part = symbols.conj()[None], error[taken] * scale
            if self._worth:
                weights = equaliser.correction(image, part[None], 0, _IMAGE_TAPS)
            else:
                weights = equaliser.fitted(image, self._places, part[None], _IMAGE_TAPS)
            sums = np.array([part.mean(), (part * tone[taken].conj()).mean()])
            carrier, offset = amounts = np.linalg.solve(gram, sums).astype(np.complex64)
            if np.vdot(weights, weights).real > least:
                symbols -= equaliser.filtered(image, weights, 0, count)[0]
                found = True
            if np.vdot(sums, amounts).real > least / 4:
                symbols -= offset * tone + carrier
                found = True
        return found


@kernel
def _block_sums(symbols: Symbols, errors: Symbols, known: Array, worth: float, size: int) -> Array:
    """For each whole block: its worth times its energy, and j times that times its phase error."""
    products = np.zeros(symbols.shape[1] // size, np.complex128)
    for row in range(len(symbols)):
        for block in range(len(products)):
            y, error = symbols[row, block * size :], errors[row, block * size :]
            energy = turn = np.float32(0)
            for k in range(size):
                energy += y[k].real * y[k].real + y[k].imag * y[k].imag
                turn += error[k].imag * y[k].real - error[k].real * y[k].imag
            products[block] += complex(worth * energy + 1e-9, turn)
        for place in known:
            if place // size < len(products):
                products[place // size] += 1 - worth
    return products
