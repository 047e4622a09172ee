"""What the GRC definitions call while a flowgraph is open for editing.

The true checks, in grc_checks.py, load numba and build the scheme, which would stall the editor.
So values that are plainly right, such as those of the menus, pass here without them. A rule here
may be as narrow as it likes, but never wider than its check.
"""

from __future__ import annotations

import functools
import inspect
import logging
from collections.abc import Callable, Collection
from typing import Any

from ..catalogue import menus
from ..catalogue.modes import modes
from ..support.settings import read_settings

_log = logging.getLogger(__name__)

Rule = Callable[..., bool]


def _real(low: float, high: float) -> Rule:
    return lambda value: type(value) in (int, float) and low <= value <= high


def _whole(low: int, high: int) -> Rule:
    return lambda value: type(value) is int and low <= value <= high


def _among(*known: object) -> Rule:
    return lambda value: any(isinstance(value, type(each)) and value == each for each in known)


def _each(*rules: Rule) -> Rule:
    return lambda *values: all(rule(value) for rule, value in zip(rules, values, strict=True))


def _either(*rules: Rule) -> Rule:
    return lambda *values: any(rule(*values) for rule in rules)


def _list_of(rule: Rule) -> Rule:
    return lambda values: type(values) in (list, tuple) and all(map(rule, values))


def _settings(text: Any, presets: Collection[str], rules: dict[str, Rule]) -> dict[str, Any] | None:
    """The keys in the text, if each keeps to its rule."""
    try:
        preset, keys = read_settings(text, "link", list(rules))
    except ValueError:
        return None
    return keys if preset in presets and all(rules[key](keys[key]) for key in keys) else None


FIBER_RULES = {
    "spans": _whole(1, 100),
    "span_km": _real(1, 150),
    "loss_db_km": _real(0.1, 0.4),
    "dispersion_ps_nm_km": _real(1, 25),
    "gamma_per_w_km": _real(0.5, 3),
    "noise_figure_db": _real(3, 10),
    "symbol_rate_gbd": _real(20, 40),
    "channels": _whole(1, 9),
    "polarisations": _among(2),
    "spread": _among("time", "polarisation"),
    "pmd_ps_sqrt_km": _real(0, 0.2),
    "linewidth_khz": _real(0, 1000),
    "offset_ghz": _real(0, 0.5),
}
_AMPLIFIER_RULES = {
    "amplifier": _among("rapp", "limiter"),
    "backoff_db": _real(0, 30),
    "tx_backoff_db": _real(3, 30),
}


def _fiber(text: Any) -> bool:
    return _settings(text, ["single"], FIBER_RULES) is not None


def _radio(text: Any) -> bool:
    keys = _settings(text, ["radio"], _AMPLIFIER_RULES)
    return keys is not None and ("amplifier" in keys) == ("backoff_db" in keys)


def _carrier_in_band(samples_per_symbol: Any, roll_off: Any, carrier: Any, rate: Any) -> bool:
    are_numbers = _each(_real(2, 64), _real(0.05, 0.9), _real(-1e12, 1e12), _real(1, 1e12))
    if not are_numbers(samples_per_symbol, roll_off, carrier, rate):
        return False
    return bool(abs(carrier) / rate + (1 + roll_off) / samples_per_symbol / 2 <= 0.5)


_mode = _among(*modes())
_hybrid = _among(*menus.HYBRID_SCHEMES)
_multilevel = _either(
    _hybrid,
    _among(*(f"{name}:outer=auto" for name in menus.HYBRID_SCHEMES)),
    _among(*(name for name, mode in modes().items() if ":hybrid" in mode.scheme)),
)
_scheme = _either(
    _mode,
    _multilevel,
    _among(*menus.BICM_SCHEMES, *menus.OTHER_SCHEMES),
    _among(menus.RIVAL_QAM, menus.RIVAL_PAS, "E8-48:bicm:9/10"),
)
_constellation = _among(*menus.CONSTELLATIONS)
_e8 = _among("E8-24", "E8-32", "E8-40", "E8-48")
_snr_db = _real(-50, 150)
_roll_off = _real(0.01, 1)
_threads = _whole(1, 16)
_none = _among(None)
_anything = lambda value: True  # noqa: E731

# By the name of a check in grc_checks.py.
PLAINLY_RIGHT: dict[str, Rule] = {
    "scheme_name": _scheme,
    "multilevel_scheme_name": _multilevel,
    "modem_scheme": _scheme,
    "expected_scheme": _either(_scheme, _among("")),
    "other_schemes": _list_of(_scheme),
    "signal_or_none": _either(_scheme, _among("")),
    "scheme_and_frames": _either(
        _each(_anything, _among("auto", "long")), _each(_mode, _among("fitted"))
    ),
    "training": _whole(0, 16384),
    "beam_of_scheme": _each(_scheme, _none),
    "beam_of_constellation": _each(_constellation, _none),
    "inner_scheme_and_strength": _each(_hybrid, _among("auto")),
    "constellation_and_labeling": _either(
        _each(_constellation, _among("gray")), _each(_e8, _among("hybrid"))
    ),
    "multilevel_labeling": _each(_e8, _among("hybrid")),
    "level": _each(_e8, _among("gray", "hybrid"), _among(0)),
    "code_name_or_alist": _among("1/4", "1/3", "1/2", "2/3", "3/4", "5/6", "9/10"),
    "llr_rule": _among("exact", "maxlog"),
    "snr_db": _snr_db,
    "snr_db_or_auto": _either(_snr_db, _among("auto")),
    "iterations": _whole(1, 200),
    "threads": _threads,
    "fiber_threads": _threads,
    "seed": _either(_none, _whole(0, 2**32 - 1)),
    "roll_off": _roll_off,
    "polarisations": _among(1, 2),
    "frame_length": _whole(1, 2**20),
    "level_sizes": _among((8, 16), [8, 16], (902, 3600)),
    "window": _whole(1000, 10**8),
    "calibration": _each(_among(""), _anything, _anything, _anything),
    "precoding": lambda precode, *_: precode != "True",
    "samples_per_symbol_and_roll_off": _each(_real(2, 64), _real(0.05, 0.9)),
    "carrier_in_band": _carrier_in_band,
    "limit_and_carrier": _either(
        _each(_among("envelope"), _anything), _each(_among("rails"), _among(0, 0.0))
    ),
    "sample_rate": _real(1, 1e12),
    "pilot_spacing": _among(8, 16, 32, 64, 128),
    "backoff_db": _either(_none, _real(3, 30)),
    "taps": _among(513),
    "timeout": _real(0, 60),
    "mode_and_length_tag": _either(
        _each(_among("burst"), _anything), _each(_among("continuous"), _among(""))
    ),
    "burst_multiple": _whole(1, 2**20),
    "backlog_bytes": _whole(2**14, 2**30),
    "lowest_and_highest_mode": _each(_among("radio-0.5", "radio-1"), _among("radio-8", "radio-10")),
    "margin_db": _real(0, 6),
    "interval_and_timeout": _each(_real(0.01, 0.2), _real(0.4, 10)),
    "radio_keys": _radio,
    "testbed_keys": _each(_among("testbed"), _among(1, 2)),
    "fiber_link": _fiber,
    "link_with_pilots": _fiber,
    "spread_of_scheme_on_link": _each(_fiber, _scheme),
    "launch_dbm": _real(-10, 10),
}
_VARIABLE_BLOCKS = {menus.SCHEME_VARIABLE: "Scheme", menus.FIBER_VARIABLE: "Fiber"}


def _passes(name: str, *values: Any) -> bool:
    """False only if the values are wrong, and GRC could not be handed the cause."""
    if name in PLAINLY_RIGHT and PLAINLY_RIGHT[name](*values):
        return True
    for variable, label in _VARIABLE_BLOCKS.items():
        if any(map(_among(variable), values)):  # GRC took the id for text.
            return _explain(f"add a {label} block with the id {variable}, or type another name")
    from .grc_checks import CHECKS

    try:
        CHECKS[name](*values)
    except ValueError as error:
        return _explain(str(error))
    return True


def _explain(cause: str) -> bool:
    """Put the cause among the errors of the block that GRC is validating, and say if that worked.

    Of a failed assert GRC shows only the source text, and it has no hook for anything else.
    """
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "_run_asserts":
        frame = frame.f_back
    block = frame.f_locals.get("self") if frame else None
    if block is None or not hasattr(block, "iter_error_messages"):
        _log.warning("%s", cause)
        return False
    if cause not in [message for _, message in block.iter_error_messages()]:
        block.add_error_message(cause)
    return True


class _Asserts:
    """Each attribute is the check of that name."""

    def __getattr__(self, name: str) -> Rule:
        if name.startswith("_"):
            raise AttributeError(name)
        return functools.partial(_passes, name)


_is_valid = _Asserts()


def _ports(link: Any, kind: str) -> int:
    """The link's "lanes" or "polarisations". Its assert explains a wrong link."""
    keys = _settings(link, ["single"], FIBER_RULES)
    if keys is not None:
        return 2 * keys.get("channels", 1) if kind == "lanes" else 2
    from ..fiber.description import fiber_link

    try:
        return int(getattr(fiber_link(link), kind))
    except ValueError:
        return 2
