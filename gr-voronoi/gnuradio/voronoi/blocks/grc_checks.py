"""The checks behind the asserts of the GRC definitions. Each raises a `ValueError`, or passes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..channels.awgn import seeded
from ..codes import ldpc_code
from ..codes.ldpc.code import Decoding
from ..constellations import constellation
from ..constellations.demappers.detection import Detection
from ..constellations.mapper import SearchOptions
from ..schemes import scheme
from ..support.arrays import checked_snr_db
from ..support.pulse import checked_roll_off
from ..support.threads import checked_threads
from . import coherent, fiber, modem, outer, sample_channels
from .codes import frame_length
from .error_counter import window_bits
from .levels import level_sizes
from .mapping import check_level
from .schemes import multilevel_scheme, snr_or_auto

CHECKS: dict[str, Callable[..., Any]] = {
    "constellation_and_labeling": lambda name, labeling: constellation(name).labeling(labeling),
    "beam_of_constellation": lambda name, beam: constellation(name).mapper(
        "gray", SearchOptions(beam)
    ),
    "beam_of_scheme": lambda name, beam: scheme(name).encoder(beam=beam),
    "roll_off": checked_roll_off,
    "polarisations": lambda count: SearchOptions(polarisations=count),
    "level": check_level,
    "multilevel_labeling": lambda name, labeling: check_level(name, labeling, None),
    "scheme_name": scheme,
    "multilevel_scheme_name": multilevel_scheme,
    "code_name_or_alist": ldpc_code,
    "llr_rule": lambda llr: Detection.at(0, llr),
    "snr_db": checked_snr_db,
    "iterations": Decoding.of,
    "threads": checked_threads,
    "seed": seeded,
    "snr_db_or_auto": snr_or_auto,
    "frame_length": frame_length,
    "level_sizes": level_sizes,
    "window": window_bits,
    **coherent.GRC_CHECKS,
    **fiber.GRC_CHECKS,
    **modem.GRC_CHECKS,
    **outer.GRC_CHECKS,
    **sample_channels.GRC_CHECKS,
}
