"""Compiling the receiver's kernels before samples flow, when nothing can be lost by waiting."""

from __future__ import annotations

import dataclasses
import functools

import numpy as np

from ... import schemes
from ...dsp.compression import unevenness
from ...dsp.errors import Beliefs, Noise, all_errors
from ...dsp.phase import phasors
from ...dsp.phase_search import searched_phases
from ...dsp.preamble_fit import in_phase
from ...dsp.tones import cancel_tones
from ...schemes import Scheme
from ...schemes.building import of_least_energy
from ...support.arrays import Symbols
from ..tx.framer import SAMPLE_MODES, Framer
from ..tx.pulse_shaper import PulseShaper
from ..waveform import Waveform
from .receiver import Receiver

_ECHO_SAMPLES, _ECHO = 40, 0.02
# The second is too much for all but the weakest modes, whose frames then take every further step.
_NOISE_AMPLITUDES = (1e-3, 0.1)


@functools.lru_cache(maxsize=64)
def warm_up(scheme: Scheme | str) -> None:
    """For long frames of this scheme, and fitted frames of any mode."""
    _warm_up_modes()
    framer = Framer(of_least_energy(schemes.scheme(scheme)), 64, 1)  # No beam search.
    _receive([framer.frame(b""), framer.frame(b"")], _NOISE_AMPLITUDES[0], [framer.scheme])


@functools.cache
def _warm_up_modes() -> None:
    frames = [Framer(mode, frames="fitted").frame(b"") for mode in SAMPLE_MODES]
    for amplitude in _NOISE_AMPLITUDES:
        _receive(frames, amplitude, [])
    # Only rarer faults call for these: strong phase noise, a weak header, and DC.
    ones = np.ones((1, 8), np.complex64)
    beliefs = Beliefs(np.zeros((1, 1), int), ones[:, :1], ones.real.copy(), 1.0, ones)
    for each in (beliefs, dataclasses.replace(beliefs, points=ones[0])):
        searched_phases(ones, each, noise_power=0.1, doubt=0.1, step_variance=0.1)
    decided = dataclasses.replace(beliefs, decided=ones)
    all_errors(ones, decided, Noise(1.0), np.ones((1, 1), bool))
    in_phase(ones, 1, 1.0)
    unevenness(ones[0], ones[0])
    cancel_tones(ones, (0.0, 0.1))


def _receive(frames: list[Symbols], noise_amplitude: float, given: list[Scheme]) -> None:
    """On a steady channel, and with an echo and a fade."""
    steady = PulseShaper(Waveform(), 14).ending(np.hstack(frames))
    faulty = steady + _ECHO * np.roll(steady, _ECHO_SAMPLES)
    faulty *= 1 + 0.2 * phasors(np.arange(steady.size, dtype=np.float64) / 3e3)
    noise = np.random.default_rng(0).standard_normal(2 * steady.size).view(complex)
    for samples in (steady, faulty):
        receiver = Receiver(Waveform(), schemes=given)
        receiver.push(samples + noise_amplitude * noise)
        receiver.finish()
