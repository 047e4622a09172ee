"""What to tell a decoder of a noise power that was measured on pilots."""

from __future__ import annotations

from typing import Any

import numpy as np

from .fitted import FittedScheme
from .scheme import Scheme

# This share of the noise that Shannon's limit allows is over 2 dB less than any mode bears.
_LEAST_SHARE = 0.3


def credible_noise(scheme: Scheme, noise: Any) -> Any:
    """Crest reduction moves a few symbols of a dense grid much further than the pilots, and no
    code mends bits that it takes for certain."""
    if all(level.code for level in scheme.levels):
        return noise
    # The shortest fitted frames are filled up with zeros, which lowers their rate.
    rate = scheme.mode.rate if isinstance(scheme, FittedScheme) else scheme.rate
    least = _LEAST_SHARE / (2**rate - 1)
    return np.maximum(noise, np.float32(least)) if np.ndim(noise) else max(noise, least)
