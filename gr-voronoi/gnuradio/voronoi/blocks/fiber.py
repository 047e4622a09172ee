"""The fiber, and what undoes it."""

from collections.abc import Callable

GRC_CHECKS: dict[str, Callable[..., object]] = {}
