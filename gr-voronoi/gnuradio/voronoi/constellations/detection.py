"""How a receiver weighs symbols."""

from __future__ import annotations

import dataclasses
import re

from ..support.arrays import noise_power
from ..support.names import one_of, squeezed

LLR_RULES = ("exact", "maxlog", "ball")
DETECTORS = ("lattice", "ml")
_LARGEST_BALL = 16


@dataclasses.dataclass(frozen=True)
class Detection:
    """A noise level and the choices of a receiver.

    Attributes:
        noise_power: per complex symbol, beside unit signal power.
        max_log: keep only the closest point for each bit value, and use no prior.
        ball: None, or the Euclidean ball's R² and r; () takes those of Li et al.
        is_listed: work from a list of the true points.
    """

    noise_power: float
    max_log: bool = False
    ball: tuple[float, ...] | None = None
    is_listed: bool = False

    @classmethod
    def at(cls, snr_db: float, llr: str = "exact", detector: str = "lattice") -> Detection:
        word, has_sizes, sizes = squeezed(llr, "LLR rule").partition(":")
        rule = one_of("LLR rule", word, LLR_RULES)
        ball: tuple[float, ...] | None = () if rule == "ball" else None
        if has_sizes:
            match = re.fullmatch(r"([0-9]{1,2}),([0-9]{1,4}(\.[0-9]*)?)", sizes)
            if (
                ball is None
                or not match
                or not 1 <= int(match[1]) < min(float(match[2]), _LARGEST_BALL + 1)
            ):
                raise ValueError(
                    f"{llr!r}: only ball takes numbers, a whole R² from 1 to {_LARGEST_BALL} and a "
                    "larger r, as in ball:6,20"
                )
            ball = (int(match[1]), float(match[2]))
        return cls(
            noise_power(snr_db),
            rule != "exact",
            ball,
            one_of("detector", detector, DETECTORS) == "ml",
        )
