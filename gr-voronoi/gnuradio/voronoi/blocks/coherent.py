"""The blocks of a coherent transmitter and receiver."""

from collections.abc import Callable

GRC_CHECKS: dict[str, Callable[..., object]] = {}
