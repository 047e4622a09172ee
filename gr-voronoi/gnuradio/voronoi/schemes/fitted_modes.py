"""What a mode's number means, as docs/formats/fitted-frame.md defines it for ever."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Iterator

import numpy as np

from .. import constellations
from ..constellations.families.trellis import TrellisConstellation
from .mode_names import PURPOSES, RATES, ModeName, parsed_mode

# A mode's number is twice its rate, plus so many for each earlier purpose and edition.
_NUMBERS_PER_PURPOSE, _NUMBERS_PER_EDITION = 32, 96
_COSTS = {"radio": "peak", "span": "steady", "linear": "energy"}
# The label bits of square QAM, by rate. Higher rates are shaped by a trellis.
_QAM_SIZES = {0.5: 2, 1.0: 2, 1.5: 2, 2.0: 4, 2.5: 4, 3.0: 4, 3.5: 6}
# 256 states would gain 0.07 dB more, and take four times as long to search.
_STATES = 64
# A symbol's mean energy in square cells, with `cost=energy`.
_LEAST_ENERGY = 0.5
# The two lowest bits of I and of Q are coded. That leaves the others four grid steps apart.
_TRELLIS_CODED_BITS = 4
_LEAST_TRELLIS_SIZE = 6
# The second edition of some radio modes, by rate: points that lose less to crest reduction, and
# the places in their label from the safest on.
_RINGS = {
    2.0: ("PSK-8", (1, 2, 0)),
    2.5: ("APSK-16:rings=2/3", (2, 3, 0, 1)),
    3.0: ("APSK-16:rings=3/4", (2, 3, 0, 1)),
    3.5: ("APSK-32:rings=140/180", (4, 3, 2, 1, 0)),
}


@dataclasses.dataclass(frozen=True, eq=False)
class Mode:
    """There is one of each, in `MODES`.

    Attributes:
        edition: from 1. A mode that is pointed at other symbols gets the next, and a new number.
        rate: information bits in a symbol.
        size: label bits in a symbol.
        places: those of its code bits among them, from the safest on.
        points: the name of its constellation, unless that is a trellis.
        cost: of its trellis shaping, if it has any.
    """

    number: int
    name: str
    edition: int
    rate: float
    size: int
    places: tuple[int, ...]
    points: str = ""
    cost: str = ""

    @property
    def coded_bits(self) -> int:
        return len(self.places)

    @property
    def is_weak(self) -> bool:
        """Whether it works below the 3 dB that the header of a long frame needs."""
        return self.rate <= 1

    def __reduce__(self) -> tuple[object, tuple[str, int]]:
        """So that a worker gets its own of `MODES`."""
        return fitted_mode, (self.name, self.edition)

    @functools.cached_property
    def constellation(self) -> constellations.Constellation:
        """A trellis's point is one symbol here. A frame makes it as long as its payload."""
        if self.points:
            return constellations.constellation(self.points)
        return _trellis(self.size, self.cost)

    @functools.cached_property
    def spacing(self) -> float:
        """On a lattice, each coordinate is a half-integer times this."""
        return self.constellation.spacing


def _in_turn(coded_bits: int) -> tuple[int, ...]:
    """The places of I's and Q's bits in turn, each from its highest on."""
    half = coded_bits // 2
    return tuple(rail + bit for bit in range(half) for rail in (0, half))


def _first_edition(purpose: str, rate: float) -> Mode:
    number = _NUMBERS_PER_PURPOSE * PURPOSES.index(purpose) + round(2 * rate)
    name = str(ModeName(purpose, rate))
    if size := _QAM_SIZES.get(rate):
        return Mode(number, name, 1, rate, size, _in_turn(size), points=f"QAM-{2**size}")
    size = max(math.ceil(rate) + 1, _LEAST_TRELLIS_SIZE)
    return Mode(number, name, 1, rate, size, _in_turn(_TRELLIS_CODED_BITS), cost=_COSTS[purpose])


def _every_mode() -> Iterator[Mode]:
    """Later editions come later."""
    yield from (_first_edition(purpose, rate) for purpose in PURPOSES for rate in RATES)
    for rate, (points, places) in _RINGS.items():
        first = _first_edition("radio", rate)
        yield Mode(
            first.number + _NUMBERS_PER_EDITION, first.name, 2, rate, len(places), places, points
        )


MODES = {mode.number: mode for mode in _every_mode()}
_EDITIONS = {(mode.name, mode.edition): mode for mode in MODES.values()}
_LATEST = {mode.name: mode for mode in MODES.values()}


def fitted_mode(scheme: object, edition: int | None = None) -> Mode:
    """The mode of that name, by default in its latest edition, which transmitters send."""
    name = parsed_mode(scheme) if isinstance(scheme, str) else None
    if name is None:
        raise ValueError(
            "fitted frames take the name of a mode, such as radio-5 or linear-7.5, not "
            f"{getattr(scheme, 'name', scheme)!r}; take a mode, or long frames"
        )
    latest = _LATEST[str(name)]
    if edition is None:
        return latest
    if not 1 <= edition <= latest.edition:
        raise ValueError(f"{name} has no edition {edition}; its latest is {latest.edition}")
    return _EDITIONS[latest.name, edition]


@functools.cache
def _trellis(size: int, cost: str) -> TrellisConstellation:
    points = TrellisConstellation(_STATES, size, cost, dimension=2)
    if cost == "energy":
        points.spacing = float(np.float32(1 / math.sqrt(_LEAST_ENERGY * 2 ** (size - 2))))
    return points
