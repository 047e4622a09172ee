"""Equalising one frame: first by its known symbols, then by soft decisions on all the others."""

from __future__ import annotations

import math

import numpy as np

from ...dsp import equaliser
from ...dsp.decisions import soft_decisions
from ...dsp.phase import averaged, interpolated, phasors, tracked
from ...dsp.phase_search import searched_phases
from ...support.arrays import Array, Floats, Symbols
from . import refinement_steps as steps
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
        self._fit = equaliser.Fit(inputs, TAPS // 2 + self._places, TAPS)
        self.symbols = self._equalised(first_weights)
        self.phases: Floats = np.zeros(layout.symbols)
        self._phasors: Symbols = np.ones(layout.symbols, np.complex64)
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
            errors, before, _ = self._known_errors()
            self._take_off(self._fit.weights(errors * self._phasors[self._places]))
            steps.restore_gain(self.symbols, self._places, self._known)
            errors, self.noise_power, _ = self._known_errors()
            leaked = self._remove_leaks(errors, least=_LEAST_LEAK * self.noise_power)
            self._has_leaks |= leaked
            if not leaked and self.noise_power > (1 - _WORTHWHILE) * before * self._unfitted:
                return

    def _equalised(self, weights: Symbols) -> Symbols:
        inputs = self._inputs[: weights.shape[1]]
        return equaliser.filtered(inputs, weights, TAPS // 2, self._layout.symbols)

    def _take_off(self, weights: Symbols) -> None:
        steps.take_off(self.symbols, self._equalised(weights), self._phasors)

    def _known_errors(self) -> tuple[Symbols, float, float]:
        """Also the noise power that they show, with and without the phase noise."""
        errors, power, along = steps.known_errors(self.symbols, self._places, self._known)
        return errors, power / self._unfitted, 2 * along / self._unfitted

    def _errors(self) -> Symbols:
        """Each symbol's error times its worth, which is 1 for a known one. Measures the noise."""
        grid, (at_known, self.noise_power, _) = self._layout.grid, self._known_errors()
        if grid and (decisions := soft_decisions(self.symbols, grid, self._places)):
            errors = decisions.errors
            self.noise_power, self._worth = decisions.noise_power, decisions.worth
        else:
            errors, self._worth = np.zeros_like(self.symbols), 0.0
        errors[:, self._places] = at_known
        return errors

    @property
    def _per_worth(self) -> float:
        """What turns a fit to weighted errors into a fit to the errors themselves."""
        count, known = self._layout.symbols, len(self._places)
        return count / (known + self._worth * (count - known))

    def _turn(self, phases: Floats) -> None:
        turned = phasors(phases)
        steps.turn(self.symbols, self._phasors, turned)
        self.phases, self._phasors = phases, turned

    def _follow_known_phase(self) -> None:
        products, times = steps.known_products(
            self.symbols, self._phasors, self._places, self._known, self._layout.head_symbols
        )
        found, self._pilot_window = tracked(products, times)
        self._turn(interpolated(times, found, len(self.phases)))

    def _search_phase(self) -> None:
        if not (grid := self._layout.grid):
            return
        noise_power = self._known_errors()[2] + 1e-9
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
        size, phases = min(max(round(window / 2), 2), 64), self.phases
        slope = (phases[-1] - phases[0]) / (len(phases) - 1)
        times, angles, weights = steps.block_angles(
            self.symbols, errors, phases, slope, self._places, self._worth, size
        )
        found = slope * times + averaged(angles, weights, float(size), window)
        self._turn(interpolated(times, found, len(phases)))

    def _equalise(self, errors: Symbols) -> None:
        """Refit the equaliser, and with it the gain."""
        # Least squares would shrink the symbols by this share, and the decoder wants unit gain.
        shrink = self.noise_power / (1 + self.noise_power)
        steps.as_at_input(errors, self.symbols, self._phasors, self._places, self._worth, shrink)
        self._take_off(self._fit.weights_for_run(errors, TAPS // 2, self._per_worth))

    def _remove_leaks(self, errors: Symbols, least: float = 0.0) -> bool:
        """The transmitter's image and carrier, and what is left of the receiver's DC offset.

        The errors are those of all symbols, or of the known ones. Returns whether any leak had
        more than the power `least`.
        """
        count, places, found = self._layout.symbols, self._places, False
        is_dense, rate = errors.shape[1] == count, -2 * math.pi * self._shift
        scale = self._per_worth if is_dense else 1.0

        def tone_at(times: Array) -> Symbols:
            return phasors(rate * times - self.phases[times])

        tone = tone_at(np.arange(count) if is_dense else places)
        for row in range(len(errors)):
            symbols, error = self.symbols[row : row + 1], errors[row : row + 1]
            # The image's conjugate is fitted to the symbols, which spares a copy of them.
            fit, wanted = equaliser.Fit(symbols, places, _IMAGE_TAPS), error.conj()
            weights = fit.weights_for_run(wanted, 0, scale) if is_dense else fit.weights(wanted)
            carrier, offset, power = steps.carrier_and_offset(error[0], tone, scale)
            if has_image := np.vdot(weights, weights).real > least:
                symbols -= equaliser.filtered(symbols, weights, 0, count).conj()
            if has_tones := power > least / 4:
                symbols -= (tone if is_dense else tone_at(np.arange(count))) * offset + carrier
            found |= bool(has_image or has_tones)
        return found
