"""The modem."""

from collections.abc import Callable

GRC_CHECKS: dict[str, Callable[..., object]] = {}
