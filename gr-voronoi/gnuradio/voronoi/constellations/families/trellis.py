"""Trellis shaping: a Voronoi region in 1080 dimensions, with Viterbi as its closest-point search.

The grid is cut into square *tiles* of 2^m points a side. A label says where each symbol lies within
its tile, and gives a syndrome for the tiles; the transmitter takes the tiles of least energy that
have it, or of another cost of costs.py.

For an even label size a tile's column and row are the two cells of viterbi.py. For an odd
one the shaping region is rotated by R: the cells count along the diagonals, and one more label bit
gives the tile's colour on the checkerboard.
"""

from __future__ import annotations

import copy
import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from ...lattices import Lattice, cubic
from ...support.arrays import Array, Bits, Floats, Integers, Llrs, Singles, Symbols
from ...support.hashing import fixed_words
from ...support.jit import kernel
from ..constellation import Constellation, ConstellationRecipe
from ..demappers.detection import Detection
from ..demappers.trellis_llrs import last_level_llrs, tile_code
from ..labelings.labeling import Labeling, LabelingName
from ..mapper import NO_KNOWN_SYMBOLS, KnownSymbols, Mapper, SearchOptions
from .beam_stream import BeamStream
from .costs import CIRCLE, DEFAULT_BEAMS, DIAMOND, SQUARE, peak_cost, steady_cost
from .echoes import feedback_table
from .grid import CosetView, GridConstellation
from .scales import pinned_spacing
from .viterbi import CELL, CELL_BITS, DIMENSION, ShapingCode, centred

# From (points, n) places and syndromes to cells, as `ShapingCode.search` does it.
Search = Callable[[Array, Bits], Bits]

# Up to 18 bits the search's integers hold every grid point exactly.
SIZES = range(4, 19)
# States: h0, h1. They are part of the waveform, and never change. They come from a search for
# shaping gain at this length. Of codes within 0.01 dB of the best found, these have few taps in
# h0 and h0 + h1, which are the syndrome bits that a wrong tile spoils.
CHECKS = {
    4: (0o7, 0o2),
    8: (0o13, 0o4),
    16: (0o31, 0o12),
    32: (0o51, 0o6),
    64: (0o141, 0o56),
    128: (0o311, 0o136),
    256: (0o455, 0o246),
    512: (0o1013, 0o552),
    1024: (0o2213, 0o1242),
    2048: (0o6043, 0o3362),
    4096: (0o15005, 0o4216),
}

# Power is averaged over this many points, which leaves a deviation below 0.002 dB.
_POWER_POINTS, _BATCH_POINTS = 2048, 64


@functools.cache
def shaping_code(states: int) -> ShapingCode:
    """The code of `CHECKS` with that many states."""
    return ShapingCode(*CHECKS[states])


@functools.cache
def _whole_grid(dimension: int) -> Lattice:
    return Lattice(cubic.form(dimension))


class TrellisConstellation(Constellation):
    """Points of `dimension` half-integers, with `size` label bits for each symbol.

    The dimension is any even number. The grid's scale is that of `DIMENSION`, whatever it is.
    """

    shaping: ShapingCode
    is_sequence = True

    def __init__(
        self, states: int, size: int, cost: str = "energy", dimension: int = DIMENSION
    ) -> None:
        recipe = ConstellationRecipe(f"Trellis{states}-{size}", cost=cost)
        super().__init__(recipe, dimension, size * dimension // 2)
        self.size = size
        self._states = states
        self.shaping = shaping_code(states)
        self.label_memory = states.bit_length() // 2  # A syndrome bit for each coordinate.
        self.coding_lattice = _whole_grid(dimension)
        self.offset = np.full(dimension, 0.5)
        self.has_memory = cost != "energy"

    def lengthened(self, symbols: int) -> TrellisConstellation:
        """With points of so many symbols, in microseconds. `coding_lattice` and `offset` stay."""
        points = copy.copy(self)
        points.dimension = 2 * symbols
        points.bits_per_point = self.size * symbols
        points.spacing = self.spacing
        points._labelings = {}  # noqa: SLF001
        return points

    @property
    def chain_dimension(self) -> int:
        return 2

    @functools.cached_property
    def spacing(self) -> float:
        if self.has_memory:
            return float(np.float32(pinned_spacing(self.recipe.cost, self._states, self.size)))
        usual = TrellisConstellation(self._states, self.size)
        grid = SymbolGrid(usual, LabelingName("natural"), self.shaping.search)
        count = _BATCH_POINTS * DIMENSION
        masks = ((1 << grid.index_bits) - 1).astype(np.uint64)
        energy = 0.0
        for first in range(0, _POWER_POINTS * DIMENSION, count):
            indices = (fixed_words(count, first).reshape(-1, 2) & masks).astype(np.int32)
            # Multiples of 1/4, which add up exactly in any order.
            energy += float(np.square(grid.centred_points(indices)).sum())
        return float(np.float32(math.sqrt(_POWER_POINTS * DIMENSION / 2 / energy)))

    @property
    def tile(self) -> float:
        """The side of one, at unit power."""
        return self.spacing * (1 << (self.size - 2) // 2)

    def make_labeling(self, name: LabelingName) -> Labeling:
        if self.has_memory:
            return self.labeling_by(name, self._search_from_silence)
        return self.labeling_by(name, self.shaping.search)

    def mapper(self, labeling: str, options: SearchOptions) -> Mapper:
        if self.has_memory or options.feedback is not None:
            return _BeamMapper(self, labeling, self._stream(options), options.feedback is not None)
        return super().mapper(labeling, options)

    def _stream(self, options: SearchOptions) -> BeamStream:
        name = self.recipe.cost
        cost = steady_cost() if name == "steady" else steady_cost(weight=0)
        if name == "peak":
            rails = DIAMOND if self.size % 2 else SQUARE
            bound = rails if options.limit == "rails" else CIRCLE
            cost = peak_cost(options.roll_off, options.polarisations, bound)
        width, taps = options.beam or DEFAULT_BEAMS[name], options.feedback
        feedback = None if taps is None else feedback_table(taps, options.polarisations)
        return BeamStream(self.shaping, cost, width, options.threads, feedback)

    def _search_from_silence(self, places: Array, syndromes: Bits) -> Bits:
        return self._stream(SearchOptions()).search(places, syndromes)

    def labeling_by(self, name: LabelingName, search: Search) -> Labeling:
        """That labeling, with this search for the point to send."""
        grid = SymbolGrid(self, name, search)
        planes = sum(name.widths)
        if planes > grid.low_bits_kept():
            raise ValueError(
                f"{self.name} is too small for {name} labels, which need at least "
                f"{2 * planes + 2} label bits per symbol; take a larger size or fewer levels"
            )
        return _PointLabeling(grid.make_labeling(name), self.dimension // 2)


class _BeamMapper(Mapper):
    has_memory = True

    def __init__(
        self, points: TrellisConstellation, labeling: str, stream: BeamStream, precodes: bool
    ) -> None:
        super().__init__(points.labeling(labeling))
        self._points = points
        self._name = LabelingName.parse(labeling)
        self._stream = stream
        self._precodes = precodes
        # One cell along the search's first coordinate, as a symbol.
        self._cell = points.tile * complex(1, points.size % 2)

    def modulate_into(
        self, symbols: Symbols, levels: Sequence[Bits], known: KnownSymbols = NO_KNOWN_SYMBOLS
    ) -> None:
        steps = None if known.steps is None else known.steps / self._cell
        in_cells = KnownSymbols(known.places, known.values / self._cell, steps)
        search = functools.partial(self._stream.search, known=in_cells)
        self._points.labeling_by(self._name, search).modulate_into(symbols, levels)
        if self._precodes:
            line = self._stream.line.view(np.complex64)[:, 0] * np.complex64(self._cell)
            symbols[:], known.values[:] = np.delete(line, known.places), line[known.places]


class SymbolGrid(GridConstellation):
    """A trellis constellation seen symbol by symbol; every call takes whole points' symbols.

    From the top, an index holds the coordinate's syndrome bit, in I of an odd size the tile's
    colour, and the place in the tile. The last level's part of that place is mirrored where the bit
    above it is 1, so that its Gray code does not depend on that bit: a wrong syndrome bit is then
    one wrong label bit.
    """

    is_shaped = True

    def __init__(self, points: TrellisConstellation, name: LabelingName, search: Search) -> None:
        super().__init__(points.recipe, 2, points.size)
        self._search = search
        self._length = points.dimension
        self._points = points
        self._code = points.shaping
        self._tile_bits, self._odd = divmod(points.size - 2, 2)
        self.index_bits = np.array([1 + self._odd, 1], np.int32) + np.int32(self._tile_bits)
        # The origin lies between cells 0 and 1: errors cross most often there, and change only z0.
        self.offset = np.full(2, 2**self._tile_bits - 0.5)
        self._is_gray = name.kind != "natural"
        self._mirrored = 2**self._tile_bits - 2 ** sum(name.widths) if self._is_gray else 0

    @property
    def spacing(self) -> float:
        return self._points.spacing

    def low_bits_kept(self) -> int:
        return self._tile_bits

    def low_bits_of_points(self, indices: Integers) -> Integers:
        mirrors = (indices >> self._tile_bits & 1) * np.int32(self._mirrored)
        return super().low_bits_of_points(indices ^ mirrors)

    def centred_points(self, indices: Integers) -> Floats:
        return self._shaped(indices, 1.0, np.empty(indices.shape))

    def symbols_of(self, indices: Integers) -> Symbols:
        scaled = self._shaped(indices, self.spacing, np.empty(indices.shape, np.float32))
        return scaled.reshape(-1).view(np.complex64)

    def _shaped(self, indices: Integers, spacing: float, points: Array) -> Array:
        places, syndromes = _places(
            indices.reshape(-1), self._tile_bits, self._odd, self._mirrored, self._is_gray
        )
        cells = self._search(places.reshape(-1, self._length), syndromes.reshape(-1, self._length))
        unit = points.dtype.type(spacing * 2.0 ** (self._tile_bits - CELL_BITS))
        _coordinates(places, cells.reshape(-1), self._odd, unit, points.reshape(-1))
        return points

    def nearest_indices(self, view: CosetView) -> Integers:
        width = self._tile_bits - view.shift
        indices, cells = _in_tiles(view.values.reshape(-1), width, self._odd)
        syndromes = self._code.syndromes(cells.reshape(-1, self._length)).reshape(-1)
        mirrored = self._mirrored >> view.shift
        _add_syndromes(indices, syndromes, width, self._odd, mirrored, self._is_gray)
        return indices.reshape(-1, 2)

    def rest_llrs(self, view: CosetView, is_gray: bool) -> Llrs:
        variances = view.variances.astype(np.float64)
        if view.common_variance is not None:
            variances = np.tile(variances, self._length // 2)
        return last_level_llrs(
            view.values.reshape(-1, self._length),
            1 / variances.reshape(-1, self._length),
            self._tile_bits - view.shift,
            self._odd,
            (self._code.h0, self._code.h1),
            is_gray,
            view.detection.max_log,
        ).reshape(-1, self.bits_per_point - 2 * view.shift)


class _PointLabeling(Labeling):
    """Each level of a point's label holds that level of all its symbols, in their order."""

    def __init__(self, by_symbol: Labeling, symbols: int) -> None:
        self._symbols = symbols
        self._by_symbol = by_symbol
        self.level_bits = tuple(symbols * bits for bits in by_symbol.level_bits)

    def modulate(self, levels: Sequence[Bits]) -> Symbols:
        return self._by_symbol.modulate(self._apart(levels))

    def demodulate(self, symbols: Symbols) -> list[Bits]:
        return [self._joined(bits) for bits in self._by_symbol.demodulate(symbols)]

    def llrs(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Llrs:
        return self._joined(self._by_symbol.llrs(symbols, self._apart(earlier), detection))

    def decide(self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection) -> Bits:
        return self._joined(self._by_symbol.decide(symbols, self._apart(earlier), detection))

    def nearest_points(
        self, symbols: Symbols, earlier: Sequence[Bits], detection: Detection
    ) -> Symbols:
        return self._by_symbol.nearest_points(symbols, self._apart(earlier), detection)

    def points_near(self, symbols: Symbols, levels: Sequence[Bits], noise: Detection) -> Symbols:
        return self._by_symbol.points_near(symbols, self._apart(levels), noise)

    def _apart(self, levels: Sequence[Bits]) -> list[Bits]:
        count = self._symbols
        return [bits.reshape(len(bits) * count, bits.shape[1] // count) for bits in levels]

    def _joined(self, rows: Array) -> Array:
        return rows.reshape(len(rows) // self._symbols, self._symbols * rows.shape[1])


@kernel
def _places(
    indices: Integers, tile_bits: int, odd: int, mirrored: int, is_gray: bool
) -> tuple[Array, Bits]:
    """The search's input for flat indices. With `odd` it is in rotated coordinates."""
    places, syndromes = np.empty(len(indices), np.int16), np.empty(len(indices), np.uint8)
    inside = (1 << tile_bits) - 1
    up = CELL_BITS - 1 - tile_bits
    for symbol in range(len(indices) // 2):
        first, second = indices[2 * symbol], indices[2 * symbol + 1]
        syndrome = first >> tile_bits + odd
        colour = (first >> tile_bits ^ syndrome * is_gray) & odd
        x = (2 * ((first ^ -(first >> tile_bits & 1) & mirrored) & inside) + 1 << up) - CELL
        y = (2 * ((second ^ -(second >> tile_bits) & mirrored) & inside) + 1 << up) - CELL
        x += colour * CELL
        places[2 * symbol] = x + y >> 1 if odd else x
        places[2 * symbol + 1] = y - x >> 1 if odd else y
        syndromes[2 * symbol], syndromes[2 * symbol + 1] = syndrome, second >> tile_bits
    return places, syndromes


@kernel
def _coordinates(places: Array, cells: Bits, odd: int, unit: float, points: Array) -> None:
    for symbol in range(len(places) // 2):
        a = centred(places[2 * symbol], cells[2 * symbol])
        b = centred(places[2 * symbol + 1], cells[2 * symbol + 1])
        points[2 * symbol] = np.float32(np.int32(a - b if odd else a)) * unit
        points[2 * symbol + 1] = np.float32(np.int32(a + b if odd else b)) * unit


@kernel
def _in_tiles(values: Singles, width: int, odd: int) -> tuple[Integers, Bits]:
    """Round, NaN to zero. Give each place in its tile, with the colour above I's, and the cells."""
    indices, cells = np.empty(len(values), np.int32), np.empty(len(values), np.uint8)
    for i in range(len(values)):
        indices[i] = 0.0 if np.isnan(values[i]) else np.rint(values[i])
    inside = (1 << width) - 1
    for symbol in range(len(values) // 2):
        x, y = indices[2 * symbol], indices[2 * symbol + 1]
        code = tile_code(x >> width, y >> width, odd)
        indices[2 * symbol], indices[2 * symbol + 1] = x & inside | code >> 4 << width, y & inside
        cells[2 * symbol], cells[2 * symbol + 1] = code & 3, code >> 2 & 3
    return indices, cells


@kernel
def _add_syndromes(
    indices: Integers, syndromes: Bits, width: int, odd: int, mirrored: int, is_gray: bool
) -> None:
    """Complete what `_in_tiles` began."""
    for symbol in range(len(indices) // 2):
        syndrome, other = syndromes[2 * symbol], syndromes[2 * symbol + 1]
        first = (
            indices[2 * symbol] ^ (syndrome * is_gray & odd) << width
        ) | syndrome << width + odd
        indices[2 * symbol] = first ^ -(first >> width & 1) & mirrored
        indices[2 * symbol + 1] = (
            indices[2 * symbol + 1] ^ -np.int32(other) & mirrored
        ) | other << width
