"""Coded modulation with Voronoi constellations, on arrays and in GNU Radio.

Every name loads on first use, so the mathematics works without GNU Radio installed.
"""

from __future__ import annotations

import importlib
from typing import Any

__version__ = "0.1.0"

_ARRAY_API = {
    "lattice": "lattices",
    "constellation": "constellations",
    "ldpc_code": "codes",
    "scheme": "schemes",
    "awgn": "channels.awgn",
    "Fiber": "channels.fiber",
    "fiber_link": "channels.link",
    "GnModel": "channels.gn_model",
    "read_capture": "files.captures",
    "measure": "analysis.measure",
    "reach": "analysis.reach",
    "merit": "analysis.merit",
    "ber": "analysis.sweeps",
    "threshold": "analysis.sweeps",
    "rates": "analysis.sweeps",
    "design": "analysis.design",
    "reproduce": "analysis.papers",
}
_BLOCKS = {
    "mapper": "blocks.mapping",
    "demapper": "blocks.mapping",
    "soft_demapper": "blocks.mapping",
    "uncoded_demapper": "blocks.mapping",
    "encoder": "blocks.schemes",
    "decoder": "blocks.schemes",
    "mlcm_decoder": "blocks.schemes",
    "ldpc_encoder": "blocks.codes",
    "ldpc_decoder": "blocks.codes",
    "scrambler": "blocks.codes",
    "interleaver": "blocks.codes",
    "deinterleaver": "blocks.codes",
    "split_levels": "blocks.levels",
    "merge_levels": "blocks.levels",
    "awgn_channel": "blocks.channels",
    "outer_encoder": "blocks.outer",
    "outer_decoder": "blocks.outer",
    "fiber_channel": "blocks.fiber",
    "dispersion_compensator": "blocks.fiber",
    "back_propagator": "blocks.fiber",
    "spread_dimensions": "blocks.coherent",
    "gather_dimensions": "blocks.coherent",
    "pilot_transmitter": "blocks.coherent",
    "pilot_receiver": "blocks.coherent",
    "transmitter": "blocks.transmitter",
    "receiver": "blocks.receiver",
    "error_counter": "blocks.error_counter",
}
# `_is_valid` and `_ports` serve the GRC definitions.
_HOMES = {**_ARRAY_API, **_BLOCKS, "_is_valid": "blocks.grc_checks", "_ports": "blocks.fiber"}

__all__ = list(_ARRAY_API)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        module = importlib.import_module(f".{_HOMES[name]}", __name__)
    except ImportError as error:
        if error.name not in ("gnuradio", "pmt"):
            raise
        raise ImportError(
            f"voronoi.{name} needs GNU Radio 3.10, which this Python cannot import; use ./run, "
            "'apt install gnuradio' or 'conda install -c conda-forge gnuradio'"
        ) from error
    globals()[name] = getattr(module, name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
