"""What the modem's two blocks share."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable

from ..modem.calibration import Calibration, CalibrationSource, channel_to_precode
from ..modem.carrier import Carrier
from ..modem.formats.header import checked_pilot_spacing
from ..modem.formats.labels import with_outer_code
from ..modem.formats.training import checked_training
from ..modem.rx.settings import checked_taps
from ..modem.transport.adaptation import checked_margin_db, modes_between
from ..modem.transport.payload import LARGEST_BACKLOG
from ..modem.tx.backoff import check_limit
from ..modem.tx.frame_choice import checked_frames
from ..modem.tx.framer import Framer
from ..modem.tx.pulse_shaper import checked_backoff_db
from ..modem.waveform import Waveform
from ..schemes import Scheme
from ..schemes.fitted_modes import fitted_mode
from ..support.arrays import checked_count
from ..support.names import one_of
from ..support.units import checked_number

LONGEST_TIMEOUT_S = 3600
LARGEST_BURST_MULTIPLE = 2**24
# A block keeps this many schemes ready.
MOST_SCHEMES = 64


def takes_pdus(data: str) -> bool:
    return one_of("kind of data", data, ("bytes", "pdus")) == "pdus"


def checked_timeout(timeout: float) -> float:
    if not (isinstance(timeout, numbers.Real) and 0 <= timeout <= LONGEST_TIMEOUT_S):
        raise ValueError(f"the time-out must be 0 to {LONGEST_TIMEOUT_S} seconds, not {timeout!r}")
    return float(timeout)


def is_continuous(mode: str, length_tag: str = "") -> bool:
    if one_of("mode", mode, ("burst", "continuous")) == "burst":
        return False
    if length_tag:
        raise ValueError("a continuous stream has no length; take burst mode, or no length tag")
    return True


def checked_burst_multiple(samples: int) -> int:
    return checked_count(samples, "the burst multiple", 1, LARGEST_BURST_MULTIPLE)


def checked_backlog_bytes(count: int) -> int:
    return checked_count(count, "the backlog in bytes", 1, LARGEST_BACKLOG)


def listed_schemes(schemes: Iterable[str | Scheme]) -> list[str | Scheme]:
    is_list = isinstance(schemes, Iterable) and not isinstance(schemes, str)
    if not is_list or len(schemes := list(schemes)) >= MOST_SCHEMES:
        raise ValueError(
            f"the other schemes must be a list of fewer than {MOST_SCHEMES}, as in "
            f"['radio-3', 'radio-5'], not {schemes!r}"
        )
    return list(schemes)


def checked_report_times(interval: float, timeout: float) -> None:
    checked_number(interval, "the seconds between reports", 0.001, LONGEST_TIMEOUT_S)
    if checked_timeout(timeout) < 2 * interval:
        raise ValueError(
            f"a time-out of {timeout:g} s would pass between reports that are {interval:g} s "
            "apart; make it at least twice as long as that"
        )


def waveform_of(
    samples_per_symbol: float, roll_off: float, carrier: float, sample_rate: float
) -> Waveform:
    return Waveform(
        samples_per_symbol, roll_off, 1, Carrier.of(carrier, sample_rate, is_real=False)
    )


def calibration_for(
    source: CalibrationSource, waveform: Waveform, sample_rate: float
) -> Calibration | None:
    """A block's sample rate is 1 unless it was given."""
    rate = None if sample_rate == 1 else sample_rate
    return Calibration.for_waveform(source, waveform, rate) if source else None


def check_precoding(
    precode: str, source: CalibrationSource, scheme: str | Scheme, frames: str
) -> None:
    """For GRC, whose menus give text."""
    if precode == "True":
        channel = channel_to_precode(Calibration.of(source) if source else None, Waveform())
        Framer(scheme, frames="fitted" if frames == "fitted" else "long", channel=channel)


GRC_CHECKS: dict[str, Callable[..., object]] = {
    "samples_per_symbol_and_roll_off": Waveform,
    "modem_scheme": with_outer_code,
    "scheme_and_frames": lambda name, frames: (
        checked_frames(frames) == "fitted" and fitted_mode(name)
    ),
    "expected_scheme": lambda name: name == "" or with_outer_code(name),
    "pilot_spacing": checked_pilot_spacing,
    "backoff_db": lambda backoff_db: backoff_db is None or checked_backoff_db(backoff_db),
    "training": checked_training,
    "taps": checked_taps,
    "timeout": checked_timeout,
    "mode_and_length_tag": is_continuous,
    "burst_multiple": checked_burst_multiple,
    "carrier_in_band": waveform_of,
    "limit_and_carrier": lambda limit, carrier: check_limit(limit, has_carrier=bool(carrier)),
    "calibration": lambda path, ratio, roll_off, rate: (
        path and calibration_for(path, Waveform(ratio, roll_off), rate)
    ),
    "precoding": check_precoding,
    "sample_rate": lambda rate: checked_number(rate, "the sample rate in Hz", 1e-15, 1e15),
    "backlog_bytes": checked_backlog_bytes,
    "other_schemes": lambda names: [with_outer_code(name) for name in listed_schemes(names)],
    "lowest_and_highest_mode": modes_between,
    "margin_db": checked_margin_db,
    "interval_and_timeout": checked_report_times,
}
