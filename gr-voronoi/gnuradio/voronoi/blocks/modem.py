"""What the modem's two blocks share."""

from __future__ import annotations

import numbers
from collections.abc import Callable

from ..links.modem.air import Air
from ..links.modem.labels import with_outer_code
from ..links.modem.layout import checked_pilot_spacing
from ..links.modem.transmitter import checked_backoff_db
from ..support.names import one_of

LONGEST_TIMEOUT_S = 3600


def takes_pdus(data: str) -> bool:
    return one_of("kind of data", data, ("bytes", "pdus")) == "pdus"


def checked_timeout(timeout: float) -> float:
    if not (isinstance(timeout, numbers.Real) and 0 <= timeout <= LONGEST_TIMEOUT_S):
        raise ValueError(f"the time-out must be 0 to {LONGEST_TIMEOUT_S} seconds, not {timeout!r}")
    return float(timeout)


GRC_CHECKS: dict[str, Callable[..., object]] = {
    "samples_per_symbol_and_roll_off": Air,
    "modem_scheme": with_outer_code,
    "expected_scheme": lambda name: name == "" or with_outer_code(name),
    "pilot_spacing": checked_pilot_spacing,
    "backoff_db": checked_backoff_db,
    "timeout": checked_timeout,
}
