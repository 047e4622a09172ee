"""What every constellation offers."""

from __future__ import annotations

import abc
import dataclasses

import numpy as np
from numpy.typing import ArrayLike

from ..lattices import Lattice
from ..support.arrays import (
    Bits,
    Floats,
    Llrs,
    Symbols,
    as_bits,
    as_symbols,
    check_snr_shape,
    checked_count,
)
from ..support.hashing import fixed_words
from .demappers.detection import Detection
from .demappers.enumeration import detecting
from .families.viterbi import ShapingCode
from .labelings.labeling import Labeling, LabelingName
from .mapper import Mapper, SearchOptions

# Where typical data starts among the fixed words, far from those that offsets and scales use.
TYPICAL_WORDS = 2**40


def typical_bits(count: int) -> Bits:
    """Bits that pass for random, and never change."""
    words = fixed_words(-(-count // 64), TYPICAL_WORDS).astype("<u8")
    return np.unpackbits(words.view(np.uint8))[:count]


@dataclasses.dataclass(frozen=True)
class ConstellationRecipe:
    """All that defines a constellation, so that another machine can build it.

    Attributes:
        base: its name without keys.
        generator: a user's shaping lattice, as text.
        cost: what a trellis's search minimises.
        generator_file: where that came from, which only its name uses.
        rings: the code whose points an APSK has.
    """

    base: str
    indexing: str = "kurkoski"
    offset: str = "fixed"
    generator: str = ""
    generator_file: str = ""
    cost: str = "energy"
    rings: str = ""

    @property
    def keys(self) -> str:
        """The part of a name that gives what differs from the defaults."""
        values = {
            "indexing": "" if self.indexing == "kurkoski" else self.indexing,
            "offset": "" if self.offset == "fixed" else self.offset,
            "generator": self.generator_file or self.generator,
            "cost": "" if self.cost == "energy" else self.cost,
            "rings": self.rings,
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
        coding_lattice, offset: its points are (z - offset) * spacing for certain z in that lattice.
        has_lattice: False for a list of points such as APSK. It lacks those two, and its spacing
            is the least distance between its points.
        symbol_list: of such a list, if each of its points is one symbol. Otherwise None.
        shaping: the lattice or code whose cell bounds it, if any.
        is_uniform: whether all points are sent equally often. Those of PAS are not.
        probabilities: if they are not, those of a coordinate's values, from the most negative.
        is_sequence: whether a point is a long sequence of symbols, of which only near neighbours
            depend on each other, as in trellis shaping. Its information rates are lower bounds.
        label_memory: in a sequence, over how many later symbols a wrong one can spoil the label.
        has_memory: whether the point that is sent for a label depends on the symbols around it,
            and on the transmitter's choices. Then only a label's set of points is pinned.
    """

    coding_lattice: Lattice
    offset: Floats
    has_lattice = True
    symbol_list: Symbols | None = None
    shaping: Lattice | ShapingCode | None = None
    is_uniform = True
    probabilities: Floats = np.empty(0)
    is_sequence = False
    label_memory: int | None = None
    has_memory = False

    def __init__(self, recipe: ConstellationRecipe, dimension: int, bits_per_point: int) -> None:
        self.recipe = recipe
        self.name = recipe.base + recipe.keys
        self.dimension = dimension
        self.bits_per_point = bits_per_point
        self._labelings: dict[LabelingName, Labeling] = {}

    def __repr__(self) -> str:
        return f"<constellation {self.name}>"

    def modulate(self, bits: ArrayLike, *, labeling: str = "gray") -> Symbols:
        """Map label bits, m to a point, to flat complex64 symbols."""
        labels = self.labeling(labeling)
        checked = as_bits(bits, self.bits_per_point, f"point of {self.name}")
        return labels.modulate(labels.split(checked, len(labels.level_bits)))

    def demodulate(
        self, y: ArrayLike, *, labeling: str = "gray", detector: str = "lattice"
    ) -> Bits:
        """The label bits of the point decided for every n/2 symbols.

        Args:
            detector: "lattice" takes the nearest lattice point, and folds it back if it lies
                outside the constellation. "ml" takes the nearest true point, from a list of up
                to 2^17. QAM and APSK are always detected that way.
        """
        labels = detecting(self.labeling(labeling), Detection.at(0, detector=detector))
        return np.hstack(labels.demodulate(self._received(y))).reshape(-1)

    def llrs(
        self,
        y: ArrayLike,
        snr_db: ArrayLike,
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
            snr_db: Es/N0 per symbol: one number, or an array like `y` with each symbol's own.
                There, -inf marks an erasure.
            level: Gray labels have only level 0, which holds every bit.
            earlier_bits: past level 0, the label bits before this level, point by point.
            llr: "exact" sums over points, with a Gaussian prior for a Voronoi constellation.
                "maxlog" takes the closest point only, and no prior. "ball" is max-log too, but
                searches a Voronoi constellation's Gray labels over the Euclidean ball of Li et
                al.; "ball:6,20" sets its R² and r.
            detector: "ml" works from a list of the true points, of up to 2^17.
        """
        check_snr_shape(snr_db, y)
        detection = Detection.at(snr_db, llr, detector)
        labels = detecting(self.labeling(labeling), detection)
        symbols = self._received(y)
        checked_count(level, f"the level of {labeling} labels", 0, len(labels.level_bits) - 1)
        known = as_bits(earlier_bits, 1, "bit")
        needed = 2 * len(symbols) // self.dimension * sum(labels.level_bits[:level])
        if len(known) != needed:
            raise ValueError(f"level {level} needs {needed} earlier_bits here, not {len(known)}")
        return labels.llrs(symbols, labels.split(known, level), detection).reshape(-1)

    def _received(self, y: ArrayLike) -> Symbols:
        return as_symbols(y, self.dimension // 2, f"point of {self.name}")

    def typical_symbols(self, count: int) -> Symbols:
        """Symbols of random data: the same in every call, and with every numpy."""
        points = -(-count // (self.dimension // 2))
        return self.modulate(typical_bits(points * self.bits_per_point))[:count]

    def random_symbols(self, count: int, generator: np.random.Generator) -> Symbols:
        """The symbols of `count` points, each drawn as often as it is sent."""
        return self.modulate(generator.integers(0, 2, (count, self.bits_per_point), np.uint8))

    def entropy(self, planes: int = 8) -> float:
        """Under `probabilities`, that of so many low bits of each coordinate, in bits a symbol."""
        shares = np.bincount(np.arange(len(self.probabilities)) % 2**planes, self.probabilities)
        return float(-2 * shares[shares > 0] @ np.log2(shares[shares > 0]))

    @property
    def identity(self) -> str:
        """The same text for the same points and probabilities."""
        law = "" if self.is_uniform else self.probabilities.tolist()
        return f"{self.recipe.base}{self.recipe.keys}{law}"

    def labeling(self, name: str) -> Labeling:
        """The labeling of that name, which is made once."""
        parsed = LabelingName.parse(name)
        if parsed not in self._labelings:
            self._labelings[parsed] = self.make_labeling(parsed)
        return self._labelings[parsed]

    def mapper(self, labeling: str, options: SearchOptions) -> Mapper:
        """For one stream of points with that labeling."""
        assert options.feedback is None, "only a trellis can fold its points"
        if options.beam is not None:
            raise ValueError(
                f"{self.name} has no beam search; remove the beam, or take a trellis with "
                "cost=peak or cost=steady"
            )
        return Mapper(self.labeling(labeling))

    @property
    def spread_dimension(self) -> int:
        """How many coordinates in a row a fiber link deals out together, as one point."""
        return self.dimension

    @property
    def chain_dimension(self) -> int:
        """The dimension in which set partitioning works."""
        return self.dimension

    @property
    @abc.abstractmethod
    def spacing(self) -> float:
        """The scale that gives unit power."""

    @abc.abstractmethod
    def make_labeling(self, name: LabelingName) -> Labeling:
        """That labeling, or a ValueError if the constellation has none such."""
