"""A pulse shaper that puts the signal on a carrier."""

from __future__ import annotations

import numpy as np

from ...dsp.mixer import Mixer
from ...support.arrays import Symbols
from ..carrier import Carrier
from ..waveform import Waveform
from .crest_stage import NO_CARE, Care
from .pulse_shaper import Drive, PulseShaper


class Upconverter(PulseShaper):
    """It clips after the shift. A real signal has the RMS that I had, and a Q of zero."""

    def __init__(self, waveform: Waveform, drive: Drive, carrier: Carrier) -> None:
        self._carrier = carrier
        super().__init__(waveform, drive)

    def restart(self) -> None:
        super().restart()
        self._mixer = Mixer(self._carrier.cycles_per_sample)

    def shaped(self, symbols: Symbols, care: Care = NO_CARE) -> Symbols:
        samples = self._mixer.mixed(self.pulses(symbols, care))
        if not self._carrier.is_real:
            return self.limited(samples)
        before = self.clipped_energy
        samples = self.limited(samples.real.astype(np.complex64))
        # The real part holds half of the signal's amplitude, and each sideband half of the energy
        # that was cut off. So that counts double.
        self.clipped_energy += self.clipped_energy - before
        return samples
