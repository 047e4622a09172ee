"""What every constellation offers."""

from __future__ import annotations

import abc
import dataclasses

import numpy as np
from numpy.typing import ArrayLike

from ..lattices import Lattice
from ..support.arrays import Bits, Floats, Llrs, Symbols, as_bits, as_symbols, checked_count
from .detection import Detection
from .enumeration import detecting
from .labeling import Labeling, LabelingName
from .viterbi import ShapingCode


@dataclasses.dataclass(frozen=True)
class ConstellationRecipe:
    """All that defines a constellation, so that another machine can build it.

    Attributes:
        base: its name without keys.
        generator: a user's shaping lattice, as text.
        generator_file: where that came from, which only its name uses.
    """

    base: str
    indexing: str = "kurkoski"
    offset: str = "fixed"
    generator: str = ""
    generator_file: str = ""

    @property
    def keys(self) -> str:
        """The part of a name that gives what differs from the defaults."""
        values = {
            "indexing": self.indexing * (self.indexing != "kurkoski"),
            "offset": self.offset * (self.offset != "fixed"),
            "generator": self.generator_file or self.generator,
        }
        return "".join(f":{key}={value}" for key, value in values.items() if value)


class Constellation(abc.ABC):
    """A set of 2^m points in n dimensions, sent as n/2 symbols of unit mean power.

    Get one from `voronoi.constellation`. Labelings are

    - "gray" and "natural": one level, a Gray or plain binary code for each coordinate;
    - "hybrid": the parity of each coordinate, then Gray labels within that coset.
      "hybrid:1,3" has the chain Z^n / 2Z^n / 8Z^n;
    - "sp": set partitioning down to 2Z^n, then Gray labels. "sp:2" goes down to 4Z^n.

    Attributes:
        name: such as "E8-24" or "QAM-64".
        dimension: n.
        bits_per_point: m.
    """

    # Its points are (z - _offset) * _spacing for certain z in the lattice _coding.
    _coding: Lattice
    _offset: Floats
    # The lattice or code whose cell bounds it, if any.
    _shaping: Lattice | ShapingCode | None = None

    def __init__(self, recipe: ConstellationRecipe, dimension: int, bits_per_point: int) -> None:
        self._recipe, self.name = recipe, recipe.base + recipe.keys
        self.dimension, self.bits_per_point = dimension, bits_per_point
        self._labelings: dict[LabelingName, Labeling] = {}

    def __repr__(self) -> str:
        return f"<constellation {self.name}>"

    def modulate(self, bits: ArrayLike, *, labeling: str = "gray") -> Symbols:
        """Map label bits, m to a point, to flat complex64 symbols."""
        labels = self._labeling(labeling)
        checked = as_bits(bits, self.bits_per_point, f"point of {self.name}")
        return labels.modulate(labels.split(checked, len(labels.level_bits)))

    def demodulate(
        self, y: ArrayLike, *, labeling: str = "gray", detector: str = "lattice"
    ) -> Bits:
        """The label bits of the point decided for every n/2 symbols.

        Args:
            detector: "lattice" takes the nearest lattice point, and folds it back if it lies
                outside the constellation. "ml" takes the nearest true point, from a list of up
                to 2^17. QAM is always detected that way.
        """
        labels = detecting(self._labeling(labeling), Detection.at(0, detector=detector))
        return np.hstack(labels.demodulate(self._received(y))).reshape(-1)

    def llrs(
        self,
        y: ArrayLike,
        snr_db: float,
        *,
        labeling: str = "gray",
        level: int = 0,
        earlier_bits: ArrayLike = (),
        llr: str = "exact",
        detector: str = "lattice",
    ) -> Llrs:
        """Flat float32 LLRs of one level of the labels, point by point. Positive means 1.

        A coordinate that is NaN, infinite or absurdly large tells nothing: its LLRs are zero.

        Args:
            y: x + noise, with x at unit power.
            snr_db: Es/N0 per symbol.
            level: Gray labels have only level 0, which holds every bit.
            earlier_bits: past level 0, the label bits before this level, point by point.
            llr: "exact" sums over points, with a Gaussian prior for a Voronoi constellation.
                "maxlog" takes the closest point only, and no prior. "ball" is max-log too, but
                searches a Voronoi constellation's Gray labels over the Euclidean ball of Li et
                al.; "ball:6,20" sets its R² and r.
            detector: "ml" works from a list of the true points, of up to 2^17.
        """
        detection = Detection.at(snr_db, llr, detector)
        labels, symbols = detecting(self._labeling(labeling), detection), self._received(y)
        checked_count(level, f"the level of {labeling} labels", 0, len(labels.level_bits) - 1)
        known = as_bits(earlier_bits, 1, "bit")
        needed = 2 * len(symbols) // self.dimension * sum(labels.level_bits[:level])
        if len(known) != needed:
            raise ValueError(f"level {level} needs {needed} earlier_bits here, not {len(known)}")
        return labels.llrs(symbols, labels.split(known, level), detection).reshape(-1)

    def _received(self, y: ArrayLike) -> Symbols:
        return as_symbols(y, self.dimension // 2, f"point of {self.name}")

    def _labeling(self, name: str) -> Labeling:
        parsed = LabelingName.parse(name)
        if parsed not in self._labelings:
            self._labelings[parsed] = self._make_labeling(parsed)
        return self._labelings[parsed]

    @property
    def _chain_dimension(self) -> int:
        """The dimension in which set partitioning works."""
        return self.dimension

    @property
    @abc.abstractmethod
    def _spacing(self) -> float:
        """The scale that gives unit power."""

    @abc.abstractmethod
    def _make_labeling(self, name: LabelingName) -> Labeling:
        """That labeling, or a ValueError if the constellation has none such."""
