"""Whether a channel moves within a frame, and whether following it has helped."""

from __future__ import annotations

import dataclasses

import numpy as np

from ...dsp.channel_estimation import Residue
from ...dsp.channel_tracking import FARTHEST_MOVING
from ...dsp.errors import Errors
from ...dsp.impulse_response import NODE_SPACING
from ...dsp.residuals import echoes_move
from ...support.arrays import Singles
from .demodulator import Demodulator

# A channel moves if the pilots' median error is this many times that of so many at the start.
_GROWN, _FIRST_PILOTS = 2.0, 24
# Following it is given up if that makes their mean error so many times larger.
_WORSE = 1.1
# From this worth on, soft decisions show that better.
_TELLING_WORTH = 0.5
# In symbols over a frame. A moving response takes up so much drift of the clock.
_FALSE_DRIFT = 1.5


def seems_to_move(frame: Demodulator, residue: Residue) -> bool:
    """And can be followed."""
    if frame.length <= NODE_SPACING or frame.beliefs.decided is not None:
        return False
    if frame.estimate.front.waveform.polarisations > 1:
        return False
    if response := frame.estimate.equaliser.response:
        is_far = np.abs(response.lags) >= FARTHEST_MOVING
        if response.profile[is_far].sum() >= response.noise_power:
            return False
    return _errors_grow(frame) or echoes_move(residue.errors, residue.symbols)


def _errors_grow(frame: Demodulator) -> bool:
    """Once the channel has left the equaliser far behind, they are too wild to show its motion."""
    misses = _misses(frame)
    if frame.estimate.equaliser.is_flat or len(misses) < 4 * _FIRST_PILOTS:
        return False
    return bool(np.median(misses) > _GROWN * np.median(misses[:_FIRST_PILOTS]))


def _misses(frame: Demodulator) -> Singles:
    """The sizes of the pilots' errors."""
    errors = frame.beliefs.at_known(frame.tracker.symbols) - frame.beliefs.values
    return np.minimum(np.abs(errors[0, frame.plan.head_symbols :]), 1)


def forget_drift(frame: Demodulator) -> bool:
    """Paths that fade in turn pass for a small clock offset. Returns whether there was one."""
    clock = frame.head.estimate.clock
    if not 0 < abs(frame.estimate.clock - clock) * frame.length < _FALSE_DRIFT:
        return False
    frame.estimate = dataclasses.replace(frame.estimate, clock=clock)
    frame.anchor = frame.head.anchor
    return True


class SteadyFit:
    """A frame as it was before its response was followed.

    All paths may fade together and too fast for that, and then the pilots alone do better.
    """

    def __init__(self, frame: Demodulator, errors: Errors) -> None:
        self._frame, self._errors, self._miss = frame, errors, float(np.mean(_misses(frame)))
        self._kept = frame.estimate, frame.head, frame.anchor, frame.levels
        self._filtered_error = frame.filtered.error if frame.plan.feedback else None

    def was_better(self) -> bool:
        if self._filtered_error:  # Precoding moves the pilots, which only shows behind its filter.
            return _WORSE**2 * self._frame.filtered.error > self._filtered_error
        # A fast gain is fitted to the pilots, and hides in them.
        if self._errors.worth > _TELLING_WORTH:
            noise = np.mean(self._frame.errors(is_dense=True, is_robust=True).noise.total)
            return bool(noise > _WORSE**2 * np.mean(self._errors.noise.total))
        return bool(np.mean(_misses(self._frame)) > _WORSE * self._miss)

    def restore(self) -> None:
        frame = self._frame
        frame.estimate, frame.head, frame.anchor, frame.levels = self._kept
