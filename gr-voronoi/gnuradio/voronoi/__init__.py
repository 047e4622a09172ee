"""Coded modulation with Voronoi constellations, on arrays and in GNU Radio.

Every name loads on first use, so the mathematics works without GNU Radio installed. A public name
has two lines here: an import, which editors and type checkers read, and an entry in a table, which
Python reads.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .blocks.channels import awgn_channel as awgn_channel
    from .blocks.codes import deinterleaver as deinterleaver
    from .blocks.codes import interleaver as interleaver
    from .blocks.codes import ldpc_decoder as ldpc_decoder
    from .blocks.codes import ldpc_encoder as ldpc_encoder
    from .blocks.codes import scrambler as scrambler
    from .blocks.coherent import gather_dimensions as gather_dimensions
    from .blocks.coherent import pilot_receiver as pilot_receiver
    from .blocks.coherent import pilot_transmitter as pilot_transmitter
    from .blocks.coherent import spread_dimensions as spread_dimensions
    from .blocks.error_counter import error_counter as error_counter
    from .blocks.fiber import back_propagator as back_propagator
    from .blocks.fiber import dispersion_compensator as dispersion_compensator
    from .blocks.fiber import fiber_channel as fiber_channel
    from .blocks.levels import merge_levels as merge_levels
    from .blocks.levels import split_levels as split_levels
    from .blocks.mapping import demapper as demapper
    from .blocks.mapping import mapper as mapper
    from .blocks.mapping import soft_demapper as soft_demapper
    from .blocks.mapping import uncoded_demapper as uncoded_demapper
    from .blocks.mode_chooser import mode_chooser as mode_chooser
    from .blocks.monitor import monitor as monitor
    from .blocks.outer import outer_decoder as outer_decoder
    from .blocks.outer import outer_encoder as outer_encoder
    from .blocks.receiver import receiver as receiver
    from .blocks.sample_channels import radio_channel as radio_channel
    from .blocks.sample_channels import testbed_channel as testbed_channel
    from .blocks.schemes import decoder as decoder
    from .blocks.schemes import encoder as encoder
    from .blocks.schemes import mlcm_decoder as mlcm_decoder
    from .blocks.transmitter import transmitter as transmitter
    from .catalogue.modes import ModeInfo as ModeInfo
    from .catalogue.modes import modes as modes
    from .channels.awgn import awgn as awgn
    from .codes import LdpcCode as LdpcCode
    from .codes import ldpc_code as ldpc_code
    from .constellations import Constellation as Constellation
    from .constellations.names import constellation as constellation
    from .designs.ranking import design as design
    from .fiber.description import FiberLink as FiberLink
    from .fiber.description import fiber_link as fiber_link
    from .fiber.gn_model import GnModel as GnModel
    from .fiber.spans import Fiber as Fiber
    from .files.captures import Capture as Capture
    from .files.captures import read_capture as read_capture
    from .files.results import Results as Results
    from .lab.analysis import analyse as analyse
    from .lab.calibrating import calibrate as calibrate
    from .lab.measure import measure as measure
    from .lattices import Lattice as Lattice
    from .lattices.names import lattice as lattice
    from .links.link import Delivery as Delivery
    from .links.link import Link as Link
    from .links.names import link as link
    from .metrics.information import Estimate as Estimate
    from .metrics.merit import merit as merit
    from .modem.rx.receive import Heard as Heard
    from .modem.rx.receive import receive as receive
    from .modem.rx.reports import Frame as Frame
    from .modem.tx.transmitter import transmit as transmit
    from .papers import reproduce as reproduce
    from .schemes import Scheme as Scheme
    from .schemes.names import scheme as scheme
    from .schemes.scheme import Level as Level
    from .simulation.ber import ber as ber
    from .simulation.rates import rates as rates
    from .simulation.reach import reach as reach
    from .simulation.threshold import threshold as threshold

__version__ = "0.5.0"

_ARRAY_API = {
    "lattice": "lattices.names",
    "constellation": "constellations.names",
    "ldpc_code": "codes",
    "scheme": "schemes.names",
    "modes": "catalogue.modes",
    "ModeInfo": "catalogue.modes",
    "Lattice": "lattices",
    "Constellation": "constellations",
    "LdpcCode": "codes",
    "Scheme": "schemes",
    "Level": "schemes.scheme",
    "awgn": "channels.awgn",
    "Fiber": "fiber.spans",
    "fiber_link": "fiber.description",
    "FiberLink": "fiber.description",
    "GnModel": "fiber.gn_model",
    "link": "links.names",
    "Link": "links.link",
    "Delivery": "links.link",
    "Results": "files.results",
    "transmit": "modem.tx.transmitter",
    "receive": "modem.rx.receive",
    "Heard": "modem.rx.receive",
    "Frame": "modem.rx.reports",
    "read_capture": "files.captures",
    "Capture": "files.captures",
    "analyse": "lab.analysis",
    "calibrate": "lab.calibrating",
    "measure": "lab.measure",
    "reach": "simulation.reach",
    "merit": "metrics.merit",
    "Estimate": "metrics.information",
    "ber": "simulation.ber",
    "threshold": "simulation.threshold",
    "rates": "simulation.rates",
    "design": "designs.ranking",
    "reproduce": "papers",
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
    "radio_channel": "blocks.sample_channels",
    "testbed_channel": "blocks.sample_channels",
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
    "mode_chooser": "blocks.mode_chooser",
    "error_counter": "blocks.error_counter",
    "monitor": "blocks.monitor",
}
# `_is_valid` and `_ports` serve the GRC definitions.
_HOMES = {
    **_ARRAY_API,
    **_BLOCKS,
    "_is_valid": "blocks.grc_asserts",
    "_ports": "blocks.grc_asserts",
}


def _load(name: str) -> Any:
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


# Hidden from type checkers, to which a `__getattr__` makes every misspelt name valid.
if not TYPE_CHECKING:
    __all__ = list(_ARRAY_API)
    __getattr__ = _load
