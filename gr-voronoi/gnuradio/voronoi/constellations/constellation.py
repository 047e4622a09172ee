"""What every constellation offers, and what a labeling must do for it."""

from __future__ import annotations

import abc
import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Bits, Llrs, Symbols, as_bits, as_symbols, checked_count, noise_power
from ..support.names import one_of

LLR_RULES = ("exact", "maxlog")


@dataclasses.dataclass(frozen=True)
class Detection:
    """How received symbols are weighed.

    Attributes:
        noise_power: per complex symbol, beside unit signal power.
        max_log: keep only the closest point for each bit value, and use no prior.
    """

    noise_power: float
    max_log: bool = False

    @classmethod
    def at(cls, snr_db: float, llr: str = "exact") -> Detection:
        return cls(noise_power(snr_db), one_of("LLR rule", llr, LLR_RULES) == "maxlog")


class Labeling(abc.ABC):
    """A way to label one constellation's points, with the label cut into levels.

    A receiver settles the levels in order. Bits and LLRs have shape (points, bits of the level),
    and `earlier` holds the bits of each level before the one in question. Arguments are trusted.

    Attributes:
        level_bits: bits per point on each level.
    """

    level_bits: tuple[int, ...]

    @abc.abstractmethod
    def modulate(self, levels: Sequence[Bits]) -> Symbols:
        """The symbols of the points with these labels."""

    @abc.abstractmethod
    def demodulate(self, symbols: Symbols) -> list[Bits]:
        """Every level of the nearest points' labels."""

    @abc.abstractmethod
    def llrs(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Llrs:
        """LLRs of the level that follows `earlier`."""

    @abc.abstractmethod
    def decide(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Bits:
        """The last level's bits, from the likeliest points that agree with all earlier levels."""

    def split(self, labels: Bits, levels: int) -> list[Bits]:
        """Flat labels, or only their first `levels` levels, as one array to a level."""
        if not levels:
            return []
        ends = np.cumsum(self.level_bits[:levels])
        parts = np.split(labels.reshape(-1, ends[-1]), ends[:-1], axis=1)
        return [np.ascontiguousarray(part) for part in parts]


class Constellation(abc.ABC):
    """A set of 2^m points in n dimensions, sent as n/2 symbols of unit mean power.

    Get one from `voronoi.constellation`. Labelings are "gray" (one level) and "hybrid" (the
    parity of each coordinate, then Gray labels within that coset).

    Attributes:
        name: such as "E8-24" or "QAM-64".
        dimension: n.
        bits_per_point: m.
    """

    def __init__(self, name: str, dimension: int, bits_per_point: int) -> None:
        self.name, self.dimension, self.bits_per_point = name, dimension, bits_per_point
        self._labelings: dict[str, Labeling] = {}

    def __repr__(self) -> str:
        return f"<constellation {self.name}>"

    def modulate(self, bits: ArrayLike, *, labeling: str = "gray") -> Symbols:
        """Map label bits, m to a point, to flat complex64 symbols."""
        labels = self._labeling(labeling)
        checked = as_bits(bits, self.bits_per_point, f"point of {self.name}")
        return labels.modulate(labels.split(checked, len(labels.level_bits)))

    def demodulate(self, y: ArrayLike, *, labeling: str = "gray") -> Bits:
        """The label bits of the point decided for every n/2 symbols."""
        return np.hstack(self._labeling(labeling).demodulate(self._received(y))).reshape(-1)

    def llrs(
        self,
        y: ArrayLike,
        snr_db: float,
        *,
        labeling: str = "gray",
        level: int = 0,
        earlier_bits: ArrayLike = (),
        llr: str = "exact",
    ) -> Llrs:
        """Flat float32 LLRs of one level of the labels, point by point. Positive means 1.

        A coordinate that is NaN, infinite or absurdly large tells nothing: its LLRs are zero.

        Args:
            y: x + noise, with x at unit power.
            snr_db: Es/N0 per symbol.
            level: Gray labels have only level 0, which holds every bit.
            earlier_bits: past level 0, the label bits before this level, point by point.
            llr: "exact" sums over points, with a Gaussian prior for a Voronoi constellation.
                "maxlog" is the rule of Li et al.: the closest point only, and no prior.
        """
        labels, symbols = self._labeling(labeling), self._received(y)
        checked_count(level, f"the level of {labeling} labels", 0, len(labels.level_bits) - 1)
        known = as_bits(earlier_bits, 1, "bit")
        needed = 2 * len(symbols) // self.dimension * sum(labels.level_bits[:level])
        if len(known) != needed:
            raise ValueError(f"level {level} needs {needed} earlier_bits here, not {len(known)}")
        detection = Detection.at(snr_db, llr)
        return labels.llrs(symbols, labels.split(known, level), detection).reshape(-1)

    def _received(self, y: ArrayLike) -> Symbols:
        return as_symbols(y, self.dimension // 2, f"point of {self.name}")

    def _labeling(self, name: str) -> Labeling:
        if not isinstance(name, str) or name not in self._labelings:
            self._labelings[name] = self._make_labeling(name)
        return self._labelings[name]

    @abc.abstractmethod
    def _make_labeling(self, name: str) -> Labeling:
        """The labeling of this name, or a ValueError if the constellation has none such."""
