"""A precoded frame behind its feedback filter.

The linear equaliser estimates what was sent, x, as in any other frame. But it is u = B x that lies
on the payload's grid, and on the pilots' coarser one. A trellis's labels repeat from cell to cell,
so its demapper does the folding.

With g y the estimate of x of least mean squared error, r = B g y is that of u. Its error has some
power σ², and does to the decoder what noise of power σ² / (1 - σ²) does on a flat channel. That is
far less than the noise on y, so the carrier and the timing are followed here.
"""

from __future__ import annotations

import functools

import numpy as np

from ...dsp.decisions import grid_angles, grid_noise, soft_weights
from ...dsp.errors import LEAST_NOISE, LEAST_WORTH, Beliefs, Errors, Noise
from ...dsp.feedback import with_echoes, without_echoes
from ...dsp.phase_search import searched_phases
from ...dsp.sums import energy, masked_mean
from ...support.arrays import Floats, Symbols
from ..formats.plan import FramePlan

# Of the power by which random symbols would miss the pilots' grid.
_CLEAR_PILOTS = 0.7


class Filtered:
    """Of a frame's (polarisations, symbols) y, with no delay between the rows.

    Attributes:
        gains: (polarisations, 1), g as the head shows it.
        estimates: r.
    """

    def __init__(self, plan: FramePlan, sent_head: Symbols, symbols: Symbols) -> None:
        assert plan.feedback
        self._plan, self._taps = plan, plan.feedback.taps
        self._head_points = with_echoes(np.ascontiguousarray(sent_head), self._taps)
        # Until the filter is full, it does not whiten the noise.
        self._head = slice(len(self._taps), plan.head_symbols)
        self.estimates = with_echoes(np.ascontiguousarray(symbols), self._taps)
        heard, points = self.estimates[:, self._head], self._head_points[:, self._head]
        along = (heard * points.conj()).real.sum(axis=1, keepdims=True)
        self.gains = along / ((np.abs(heard) ** 2).sum(axis=1, keepdims=True) + np.float32(1e-20))
        self.estimates *= self.gains
        self._head_misses = heard - points
        offsets = self.estimates[:, plan.pilot_places] - plan.pilots
        step = np.float32(plan.pilot_step)
        self._pilot_misses = offsets - np.rint(offsets / step) * step

    @functools.cached_property
    def _on_grid(self) -> tuple[Symbols, float | None]:
        """The payload's `grid_angles`, and σ² unless that hides the grid."""
        plan = self._plan
        spacing = plan.scheme.constellation.spacing
        sines, versines = grid_angles(self.estimates, plan.anchors, spacing)
        return sines, grid_noise(*masked_mean(versines, plan.is_payload), spacing)

    @property
    def error(self) -> float:
        """σ²."""
        return max(self._on_grid[1] or self._known_error, LEAST_NOISE)

    @functools.cached_property
    def _known_error(self) -> float:
        """The head counts less, as the equaliser was fitted to it."""
        head, pilots = self._head_misses, self._pilot_misses
        weight = min(pilots.size / head.size, 1.0)
        error = (weight * energy(head) + energy(pilots)) / (weight * head.size + pilots.size)
        return max(error, LEAST_NOISE)

    def searched_phases(self, doubt: float, step_variance: float) -> Floats:
        """The phase that is still on r, from the head and both grids."""
        plan, head = self._plan, self._head
        places = np.tile(np.arange(head.start, head.stop), (plan.polarisations, 1))
        values = np.ascontiguousarray(self._head_points[:, head])
        spacing = plan.scheme.constellation.spacing
        is_pilot = np.zeros_like(plan.is_payload)
        is_pilot[:, plan.pilot_places] = 1
        along = (self._head_misses * values.conj()).real
        return searched_phases(
            self.estimates,
            Beliefs(places, values, plan.is_payload, spacing, plan.anchors),
            noise_power=2 * float(np.vdot(along, along)) / energy(values) + LEAST_NOISE,
            doubt=doubt,
            step_variance=step_variance,
            coarse=(is_pilot, plan.pilot_step),
        )

    def passed(self, rows: Symbols) -> Symbols:
        """What any rows that are added to y add to r."""
        return with_echoes(rows * self.gains.mean(), self._taps)

    def sent(self, points: Symbols) -> Symbols:
        """x, for these points of the payload."""
        plan = self._plan
        pilots = self.estimates[:, plan.pilot_places] - self._pilot_misses
        return without_echoes(plan.framed(self._head_points, points, pilots), self._taps)

    def errors_from(self, sent: Symbols) -> Errors:
        """Those of r, if x is known."""
        misses = self.estimates - with_echoes(sent, self._taps)
        noise = Noise(max(energy(misses) / misses.size, LEAST_NOISE))
        return Errors(misses, np.ones(misses.shape, np.float32), noise, 1.0)

    @property
    def shows_pilots(self) -> bool:
        """Whether the fit is good enough for their grid to stand out."""
        misses = self._pilot_misses
        return energy(misses) < _CLEAR_PILOTS * misses.size * self._plan.pilot_step**2 / 6

    def known_errors(self) -> Errors:
        """Those of r on the head, and soft decisions on the pilots."""
        plan, error = self._plan, self._known_error
        values, weights = np.zeros_like(self.estimates), np.zeros_like(plan.is_payload)
        values[:, self._head], weights[:, self._head] = self._head_misses, 1
        misses = np.ascontiguousarray(self._pilot_misses)
        sines, _ = grid_angles(misses, np.zeros_like(misses), plan.pilot_step)
        worth, factor = soft_weights(error, plan.pilot_step)
        values[:, plan.pilot_places], weights[:, plan.pilot_places] = sines * factor, worth
        return Errors(values, weights, Noise(error), 0.0)

    def soft_errors(self) -> Errors:
        """With soft decisions on the payload too, if its grid shows."""
        known, (sines, shown), plan = self.known_errors(), self._on_grid, self._plan
        worth, factor = map(float, soft_weights(self.error, plan.scheme.constellation.spacing))
        if not shown or worth < LEAST_WORTH:
            return known
        values = known.values + sines * (plan.is_payload * np.float32(factor))
        weights = known.weights + plan.is_payload * np.float32(worth)
        return Errors(values, weights, Noise(self.error), worth)
