"""What the name of a mode stands for."""

from __future__ import annotations

from ..catalogue.modes import ModeInfo, modes
from .mode_names import parsed_mode


def mode_named(name: object) -> ModeInfo | None:
    """None for anything that is not meant as a mode's name, such as a scheme or its full name."""
    parsed = parsed_mode(name) if isinstance(name, str) else None
    return modes()[str(parsed)] if parsed else None
