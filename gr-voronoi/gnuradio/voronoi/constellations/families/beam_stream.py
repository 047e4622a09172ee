"""The beam search on a stream of points, in any number of calls and threads.

A point's cells depend on the `CONTEXT` symbols before it, and so in principle on the whole stream.
But a search soon forgets how it began. So each thread starts one point early, from silence, and
nearly always arrives at the true context. Where it has not, points are searched again until the
two agree. The result is exactly that of a single search from the start. A search that
precodes never forgets, as each echo moves every later symbol, and so it has one thread.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from ...support.arrays import Array, Bits, Singles, Symbols
from ...support.threads import in_threads
from ..mapper import NO_KNOWN_SYMBOLS, KnownSymbols
from . import beam
from .beam import CONTEXT
from .costs import Cost
from .viterbi import ShapingCode

# A thread gets at least this many points, since it searches one more.
_FEWEST_POINTS = 4


@dataclasses.dataclass(frozen=True)
class _Stretch:
    """Consecutive points, and the part of the line that their search sees.

    Attributes:
        slots: as in `beam.search`, counted from the start of this part.
        start: of this part in the whole line.
        steps: as in `beam.search`.
    """

    points: slice
    slots: Array
    line: Singles
    start: int
    steps: Symbols

    def context(self, point: int) -> Singles:
        """The symbols before that point of the whole line."""
        first = self.slots[point - self.points.start, 0]
        return self.line[first - CONTEXT : first]

    def part(self, first: int, end: int) -> _Stretch:
        """Of a whole line; it shares the line's memory."""
        start = self.slots[first, 0] - CONTEXT
        stop = self.slots[end, 0] if end < len(self.slots) else len(self.line)
        return _Stretch(
            slice(first, end),
            self.slots[first:end] - start,
            self.line[start:stop],
            start,
            self.steps[start:stop],
        )


class BeamStream:
    """Remembers the last symbols that were sent. Lengths are in cells.

    Args:
        feedback: as in `beam.search`.

    Attributes:
        line: (symbols, 2) of the latest call, with the known ones.
    """

    def __init__(
        self,
        code: ShapingCode,
        cost: Cost,
        width: int,
        threads: int = 1,
        feedback: Singles | None = None,
    ) -> None:
        self._code = code
        self._cost = cost
        self._width = width
        self._threads = threads if feedback is None else 1
        self._feedback = feedback
        self.line: Singles = np.zeros((0, 2), np.float32)
        self._context: Singles = np.zeros((CONTEXT, 2), np.float32)

    def search(
        self, places: Array, syndromes: Bits, known: KnownSymbols = NO_KNOWN_SYMBOLS
    ) -> Bits:
        """`ShapingCode.search` for the next points, with this stream's cost."""
        points, dimension = places.shape
        line = np.zeros((CONTEXT + places.size // 2 + len(known.places), 2), np.float32)
        line[:CONTEXT] = self._context
        line.view(np.complex64)[CONTEXT + known.places, 0] = known.values
        slots = np.delete(np.arange(CONTEXT, len(line)), known.places)
        steps = np.zeros(0 if self._feedback is None else len(line), np.complex64)
        if known.steps is not None:
            steps[CONTEXT + known.places] = known.steps
        whole = _Stretch(slice(0, points), slots.reshape(points, dimension // 2), line, 0, steps)
        threads = min(self._threads, points // _FEWEST_POINTS)
        if threads > 1:
            cells = self._search_in_threads(places, syndromes, whole, threads)
        else:
            cells = self._search(places, syndromes, whole)
        self._context = line[-CONTEXT:].copy()
        self.line = line[CONTEXT:]
        return cells

    def _search(self, places: Array, syndromes: Bits, stretch: _Stretch) -> Bits:
        return beam.search(
            self._code,
            self._cost,
            self._width,
            places[stretch.points],
            syndromes[stretch.points],
            stretch.slots,
            stretch.line,
            self._feedback,
            stretch.steps,
        )

    def _search_in_threads(
        self, places: Array, syndromes: Bits, whole: _Stretch, threads: int
    ) -> Bits:
        borders = [len(places) * share // threads for share in range(threads + 1)]
        cells = np.empty(places.shape, np.uint8)

        def guess(share: slice) -> _Stretch:
            first, end = borders[share.start], borders[share.stop]
            shared = whole.part(max(first - 1, 0), end)
            own = dataclasses.replace(shared, line=shared.line.copy())
            cells[first:end] = self._search(places, syndromes, own)[first - end :]
            return own

        for point, own in zip(borders, in_threads(guess, threads, 1, threads)):
            end = own.points.stop
            while point < end and not np.array_equal(own.context(point), whole.context(point)):
                cells[point] = self._search(places, syndromes, whole.part(point, point + 1))[0]
                point += 1
            if point < end:
                rest = whole.part(point, end)
                rest.line[:] = own.line[rest.start - own.start :]
        return cells
