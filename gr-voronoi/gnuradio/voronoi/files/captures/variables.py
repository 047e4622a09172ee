"""Files of named arrays, which is what MATLAB and numpy save."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...support.arrays import Array
from .clock import agreed_rate, clock_rate, is_clock, stated_rate
from .raw import scaled
from .source import CHUNK_SAMPLES, METADATA_NAME, Channel, Heading, Put, Reading, Source

# Four channels with their times, and some to spare. A wider matrix is no capture.
MOST_ROWS = 8
_HEAD = 4096


@dataclasses.dataclass(frozen=True)
class Variable:
    """A vector, or a few side by side.

    Attributes:
        stored: the type in the file, which sets full scale.
        blocks: yields (rows, size) arrays for a size, and then what is left.
    """

    name: str
    length: int
    stored: np.dtype[Any]
    blocks: Callable[[int], Iterator[Array]]


def sides(shape: Sequence[int]) -> tuple[int, int, bool] | None:
    """The rows and the length of a shape, and whether time runs down its first axis.

    >>> sides((100, 1, 2)), sides((1, 100)), sides((100, 100))
    ((2, 100, True), (1, 100, False), None)
    """
    sizes = [size for size in shape if size != 1]
    if len(sizes) == 1 and sizes[0]:
        return 1, sizes[0], False
    if len(sizes) == 2 and 0 < min(sizes) <= MOST_ROWS:
        return min(sizes), max(sizes), sizes[0] > sizes[1]
    return None


def in_memory(name: str, array: Array, stored: np.dtype[Any]) -> list[Variable]:
    """The array as a variable, if it has the shape of one."""
    shape = sides(array.shape)
    if shape is None:
        return []
    count, length, is_tall = shape
    rows = array.reshape(length, count).T if is_tall else array.reshape(count, length)

    def blocks(size: int) -> Iterator[Array]:
        return (rows[:, first : first + size] for first in range(0, length, size))

    return [Variable(name, length, stored, blocks)]


def source_of(variables: list[Variable], settings: dict[str, Any], reading: Reading) -> Source:
    """`settings` holds the file's single numbers and strings."""
    channels, places, rates = [], [], set()
    for variable in variables:
        head = next(variable.blocks(_HEAD), np.empty((0, 0)))
        is_bits = head.dtype.kind == "b" or np.unique(head).tolist() == [0, 1]
        for row, values in enumerate(head):
            name = f"{variable.name}[{row + 1}]" if len(head) > 1 else variable.name
            counts_time = not is_bits and is_clock(name, values)
            if counts_time:
                rates.add(clock_rate(name, values))
            is_signal = not (is_bits or counts_time)
            is_complex = head.dtype.kind == "c"
            channels.append(Channel(name, is_complex, variable.length, variable.name, is_signal))
            places.append((variable, row))

    def blocks(picks: Sequence[int]) -> Iterator[Sequence[Array]]:
        wanted = [places[pick] for pick in picks]
        streams = {variable.name: variable.blocks(CHUNK_SAMPLES) for variable, _ in wanted}
        for parts in zip(*streams.values()):
            by_name = dict(zip(streams, parts))
            yield [scaled(by_name[each.name][row], each.stored) for each, row in wanted]

    ours = reading.unpacked(settings.pop(METADATA_NAME)) if METADATA_NAME in settings else {}
    rates.discard(None)
    rate = agreed_rate(stated_rate(settings, reading), rates.pop() if len(rates) == 1 else None)
    return Source(channels, blocks, rate, {**settings, **ours})


def as_complex(values: Array) -> Array:
    """What a writer is handed, as (samples, polarisations)."""
    return values.view(np.complex64)[..., 0]


@contextlib.contextmanager
def collecting(heading: Heading, save: Callable[[Array], object], advice: str) -> Iterator[Put]:
    """For formats that are written in one go. `save` gets (samples, polarisations)."""
    data = bytearray()

    def put(values: Array) -> None:
        if len(data) + values.nbytes > 2**31 - 2**10:
            raise ValueError(f"this format holds 2 GiB of samples at most; {advice}")
        data.extend(values.tobytes())

    yield put
    save(np.frombuffer(data, np.complex64).reshape(-1, heading.polarisations))
