"""Working through an endless stream in overlapping windows of a fixed size."""

from __future__ import annotations

import abc
import math
from collections.abc import Iterator

import numpy as np

from ..support.arrays import Symbols


def window_for(margin: int, least: int) -> int:
    """A power of two, of which two margins take at most a third."""
    return int(2 ** math.ceil(math.log2(max(6 * margin, least))))


class Chunked(abc.ABC):
    """Each window is a hop, whose output is kept, with a margin on either side.

    Windows stand at fixed places in the stream, so the output does not depend on how it is cut.
    Before its start and after its end, the stream is taken to be silent.

    Args:
        first: where the first hop starts, from `-hop` to `margin`.
        trail: hops go on until this far past the end of the stream.

    Attributes:
        inputs, outputs: how many rows each has.
        taken: items of each input so far.
        silent_inputs: how many of the inputs are zeros, because nothing is connected to them.
    """

    def __init__(
        self, inputs: int, outputs: int, window: int, margin: int, *, first: int = 0, trail: int = 0
    ) -> None:
        self.inputs, self.outputs, self.taken = inputs, outputs, 0
        self.silent_inputs = 0
        self._window = np.zeros((inputs, window), np.complex64)
        self._margin, self._hop, self._trail = margin, window - 2 * margin, trail
        self._start = self._first_start = first - margin  # Of the window.

    def restart(self) -> None:
        """Begin a new stream, with nothing of the last."""
        self.taken = 0
        self._start = self._first_start
        self._window[:] = 0

    @property
    def room(self) -> int:
        """The most that `push` takes now."""
        return self._start + self._window.shape[1] - self.taken

    def push(self, items: Symbols) -> Symbols | None:
        """Take (inputs, up to `room`) items. If they fill the window, give its output."""
        if not np.isfinite(items).all():
            raise ValueError("the input holds NaN or infinity, which would spread to every sample")
        place = self.taken - self._start
        self._window[:, place : place + items.shape[1]] = items
        self.taken += items.shape[1]
        return None if self.room else self._advance()

    def finish(self) -> Iterator[Symbols]:
        """The rest of the output, once the stream has ended."""
        while self.taken and self._start + self._margin < self.taken + self._trail:
            yield self._advance()

    def place(self, index: int) -> int:
        """The output item that matches an input item."""
        return index

    def _advance(self) -> Symbols:
        output = self._chunk(self._window, self._start)
        self._window[:, : -self._hop] = self._window[:, self._hop :]
        self._window[:, -self._hop :] = 0
        self._start += self._hop
        return output

    def _kept(self, window: Symbols) -> Symbols:
        """The hop of a window that has kept its size, as far as the stream goes."""
        return window[:, self._margin : min(self._margin + self._hop, self.taken - self._start)]

    @abc.abstractmethod
    def _chunk(self, window: Symbols, start: int) -> Symbols:
        """The output of the hop, in an array of its own. The window is borrowed."""
