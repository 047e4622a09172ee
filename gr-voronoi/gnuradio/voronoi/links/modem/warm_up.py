"""Compiling the receiver's kernels before samples flow, when nothing can be lost by waiting."""

from __future__ import annotations

import numpy as np

from ...dsp.decisions import Grid
from ...dsp.phase_search import searched_phases
from ...schemes import Scheme
from .air import Air
from .receiver import Receiver
from .transmitter import Framer, Shaper


def warm_up(scheme: Scheme | str, polarisations: int = 1) -> None:
    air = Air(polarisations=polarisations)
    framer = Framer(scheme, 64, polarisations)
    samples = Shaper(air, 12).ending(framer.frame(b""))
    Receiver(air, schemes=[framer.scheme]).push(samples)
    # Only strong phase noise calls for the search.
    ones = np.ones((1, 8), np.complex64)
    searched_phases(
        *(ones, Grid(1.0, ones), np.arange(1), ones[:, :1]),
        noise_power=0.1,
        doubt=0.1,
        step_variance=0.1,
    )
