"""Blocks that work through a stream in overlapping windows, and give all of it back at its end."""

from __future__ import annotations

import collections
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gnuradio import blocks, gr

from ..dsp.chunks import Chunked
from ..support.arrays import Array, Symbols
from .base import WORK_CALLED_PRODUCE, WORK_DONE, Block, Runs, fail, log, symbol_port, weak

_PORT = symbol_port(1)
_SeeTags = Callable[[list[Any], int], None]


class ChunkedBlock(Block):
    """Runs a stage. A tag on the first input lands on the matching item of every output.

    Args:
        see_tags: is given the tags of items and the first one's offset, before the stage gets them.
        needs_every_port: if not, only the first input and output must be connected.

    Attributes:
        dropped_items: what other inputs held when one ended. It is also logged.
    """

    def __init__(
        self, stage: Chunked, see_tags: _SeeTags | None = None, *, needs_every_port: bool = True
    ) -> None:
        super().__init__([_PORT] * stage.inputs, [_PORT] * stage.outputs)
        self.dropped_items = 0
        inlets = [
            self._inlet(index, _PORT) if needs_every_port or not index else self._spare_inlet(index)
            for index in range(stage.inputs)
        ]
        self._worker = _WindowWorker(self, stage, inlets, see_tags)
        for index, inlet in enumerate(inlets):
            self.connect(inlet, (self._worker, index))
        for index in range(stage.outputs):
            self.connect((self._worker, index), (self, index))
            if index and not needs_every_port:
                self.connect((self._worker, index), blocks.null_sink(_PORT.itemsize))

    def _spare_inlet(self, index: int) -> Any:
        """A hierarchical block has no optional ports, but an adder inside it has."""
        inlet = blocks.add_ii(2)  # add_cc would drop an odd last item.
        inlet.set_min_output_buffer(0, _PORT.buffer_items)
        self.connect(blocks.null_source(_PORT.itemsize), (inlet, 0))
        self.connect((self, index), (inlet, 1))
        return inlet


class _WindowWorker(gr.basic_block):  # type: ignore[misc]
    """It takes input only when no output is waiting, so it holds one window of each."""

    def __init__(
        self,
        owner: ChunkedBlock,
        stage: Chunked,
        inlets: list[Any],
        see_tags: _SeeTags | None,
    ) -> None:
        super().__init__(
            owner.name(), [np.complex64] * stage.inputs, [np.complex64] * stage.outputs
        )
        self._owner = weak(owner)
        self._stage = stage
        self._inlets = inlets
        self._see_tags = see_tags
        self._runs = Runs()
        self._details: list[Any] = []
        self._waiting: Symbols | None = None
        self._rest: Iterator[Symbols] | None = None
        self._tags: collections.deque[tuple[int, Any]] = collections.deque()
        self.set_tag_propagation_policy(gr.TPP_DONT)
        for index in range(stage.outputs):
            self.set_min_output_buffer(index, _PORT.buffer_items)

    def start(self) -> bool:
        details = [inlet.detail() for inlet in self._inlets]  # Too slow for every call.
        if self._runs.is_new(details[0]) and self._details:
            self._stage.restart()
            self._waiting = self._rest = None
            self._tags.clear()
        self._details = details
        self._connected = [
            index
            for index, inlet in enumerate(self._inlets)
            if isinstance(inlet, blocks.copy) or details[index].ninputs() > 1
        ]
        self._stage.silent_inputs = len(details) - len(self._connected)
        return True

    def _unread(self, index: int) -> int:
        return int(self._inlets[index].nitems_written(0) - self.nitems_read(index))

    def _has_ended(self) -> bool:
        return any(
            detail.done() and not self._unread(index) for index, detail in enumerate(self._details)
        )

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # Asking a finished input for an item would end the block before its last windows.
        return [int(self._waiting is None and not self._has_ended())] * ninputs

    def general_work(self, inputs: list[Array], outputs: list[Array]) -> int:
        try:
            if self._waiting is None and self._has_ended():
                self._rest = self._rest or self._stage.finish()
                self._waiting = next(self._rest, None)
                if self._waiting is None:
                    self._report_leftovers()
                    return WORK_DONE
            elif self._waiting is None:
                self._take(inputs)
            if self._waiting is not None:
                self._give(self._waiting, outputs)
        except Exception as error:
            return fail(self._owner, error)
        return WORK_CALLED_PRODUCE

    def _take(self, inputs: list[Array]) -> None:
        count = min(self._stage.room, *map(len, inputs))
        first = self.nitems_read(0)
        tags = sorted(self.get_tags_in_range(0, first, first + count), key=lambda tag: tag.offset)
        if tags and self._see_tags:
            self._see_tags(tags, first)
        self._tags += [(self._stage.place(tag.offset), tag) for tag in tags]
        self._waiting = self._stage.push(np.stack([items[:count] for items in inputs]))
        self.consume_each(count)

    def _give(self, waiting: Symbols, outputs: list[Array]) -> None:
        count = min(waiting.shape[1], *map(len, outputs))
        while self._tags and self._tags[0][0] < self.nitems_written(0) + count:
            place, tag = self._tags.popleft()
            for index in range(len(outputs)):
                self.add_item_tag(index, place, tag.key, tag.value, tag.srcid)
        for index, items in enumerate(outputs):
            items[:count] = waiting[index, :count]
            self.produce(index, count)
        self._waiting = waiting[:, count:] if count < waiting.shape[1] else None

    def _report_leftovers(self) -> None:
        if left := sum(map(self._unread, self._connected)):
            self._owner.dropped_items += left
            log.warning(
                "%s: one input ended first, and at least %d items on the others were dropped",
                self.name(),
                left,
            )
