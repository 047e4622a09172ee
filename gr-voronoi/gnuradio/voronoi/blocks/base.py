"""What all blocks share: their lifetime, whole frames, tags, the end of the stream and errors."""

from __future__ import annotations

import abc
import contextlib
import inspect
import logging
import weakref
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from gnuradio import blocks, gr

from ..support.arrays import Array
from ..support.compiling import announce_compiling

log = logging.getLogger(__name__)

WORK_DONE, WORK_CALLED_PRODUCE = -1, -2

# A call into Python costs about 0.1 ms, so buffers must allow calls of many items.
_LEAST_BUFFER_BYTES = 2**20
_WIDEST_BUFFER_BYTES = 2**23  # On a framed block's widest port, for each thread.
_BUFFER_FRAMES = 4

Owner = TypeVar("Owner")

# Blocks of which we know no flowgraph that would keep them alive.
_kept: set[Any] = set()

announce_compiling()


class Port(NamedTuple):
    """A stream port.

    Attributes:
        items: in one frame.
        unit: what the items are called in messages.
        backlog: items that may have to wait here while another branch catches up.
        frames: that its buffer must hold.
    """

    dtype: type
    items: int
    unit: str
    backlog: int = 0
    frames: int = _BUFFER_FRAMES

    @property
    def itemsize(self) -> int:
        return np.dtype(self.dtype).itemsize

    @property
    def buffer_items(self) -> int:
        return max(self.frames * self.items, _LEAST_BUFFER_BYTES // self.itemsize, 2 * self.backlog)


def bit_port(items: int) -> Port:
    return Port(np.uint8, items, "bits")


def llr_port(items: int) -> Port:
    return Port(np.float32, items, "LLRs")


def symbol_port(items: int, backlog: int = 0) -> Port:
    return Port(np.complex64, items, "symbols", backlog)


def _signature(ports: Sequence[Port]) -> Any:
    return gr.io_signature.makev(len(ports), len(ports), [port.itemsize for port in ports] or [0])


def weak(block: Owner) -> Owner:
    """A block for its worker to refer to, which does not keep it alive."""
    return cast(Owner, weakref.proxy(block))


def weakly(method: Callable[..., Any]) -> Callable[..., Any]:
    """The same for one of its methods."""
    reference: Any = weakref.WeakMethod(method)
    return lambda *arguments: reference()(*arguments)


class Runs:
    """Tells a new run of the flowgraph from unlock(), which starts each block again too."""

    def __init__(self) -> None:
        self._detail = None

    def is_new(self, detail: Any) -> bool:
        """Call it from `start`, with the detail of any block inside. A new run has new ones."""
        earlier, self._detail = self._detail, detail
        return detail is not earlier


def fail(block: Block, error: Exception) -> int:
    """An exception that leaves work() hangs the flowgraph, so it is ended this way instead."""
    block.error = error
    trace = None if isinstance(error, ValueError) else error
    log.error("%s stopped the flowgraph: %s", block.name(), error, exc_info=trace)
    return WORK_DONE


class Block(gr.hier_block2):  # type: ignore[misc]
    """A hierarchical block with Python blocks, its workers, inside.

    Its buffers take tens of megabytes that Python's collector does not see, so it must be freed
    as soon as its flowgraph is. Workers therefore refer to it only weakly.

    Attributes:
        error: the exception that ended the flowgraph, or None. It has also been logged.
    """

    def __init__(self, inputs: Sequence[Port], outputs: Sequence[Port]) -> None:
        if not hasattr(blocks.copy, "detail"):
            raise ImportError(
                f"GNU Radio {gr.version()} does not tell Python blocks when their stream ends (it "
                "has no block.detail), which gr-voronoi needs; use GNU Radio 3.10"
            )
        super().__init__(f"voronoi_{type(self).__name__}", _signature(inputs), _signature(outputs))
        self.error: Exception | None = None
        self._message_edges: list[tuple[Any, str, Any, str]] = []
        weakref.finalize(self, _release, self._impl, self._message_edges).atexit = False

    def msg_connect(self, *ends: Any) -> None:
        """As GNU Radio's, with two pairs or their four parts. It is remembered for `_release`."""
        super().msg_connect(*ends)
        source, output, sink, input = ends if len(ends) == 4 else ends[0] + ends[1]
        source, sink = (self._impl if block is self else block for block in (source, sink))
        self._message_edges.append((source, output, sink, input))

    def to_basic_block(self) -> Any:
        """Called when the block is connected; ties its life to the flowgraph's.

        GNU Radio holds no reference to a Python block, and crashes if it is collected.
        """
        _tie(self, _connecting_block())
        return self._impl.to_basic_block()

    def _inlet(self, index: int, port: Port) -> Any:
        """A stock block behind an input. It sizes the buffer, and can tell when it is done."""
        inlet = blocks.copy(port.itemsize)
        inlet.set_min_output_buffer(0, port.buffer_items)
        self.connect((self, index), inlet)
        return inlet


def _tie(block: Any, parent: Any) -> None:
    """Let `parent` keep `block` alive, and let whatever the parent is connected in keep that."""
    if parent is block:
        return
    if parent is None:
        _kept.add(block)
        return
    if "_voronoi_blocks" not in vars(parent):
        vars(parent)["_voronoi_blocks"] = set()
        if not isinstance(parent, (gr.top_block, Block)):
            _adopt(parent)
    vars(parent)["_voronoi_blocks"].add(block)
    _kept.discard(block)


def _adopt(hierarchy: Any) -> None:
    """A user's hierarchical block needs the same tie as ours, as it now holds one of them."""
    reference, original = weakref.ref(hierarchy), hierarchy.to_basic_block

    def to_basic_block() -> Any:
        _tie(reference(), _connecting_block())
        return original()

    hierarchy.to_basic_block = to_basic_block
    _kept.add(hierarchy)


def _connecting_block() -> Any:
    """The block whose connect() called `to_basic_block`, or None."""
    frame = inspect.currentframe()
    frame = frame and frame.f_back
    for _ in range(3):  # connect(), behind at most one comprehension and one decorator.
        frame = frame and frame.f_back
        if frame and isinstance(parent := frame.f_locals.get("self"), gr.hier_block2):
            return parent
    return None


def _release(hierarchy: Any, message_edges: list[tuple[Any, str, Any, str]]) -> None:
    """With a message port, GNU Radio's hierarchical block holds itself, and is never freed."""
    for source, output, sink, input in message_edges:
        # For an input port it throws, after it has removed the edge.
        with contextlib.suppress(RuntimeError):
            hierarchy.primitive_msg_disconnect(
                source.to_basic_block(), output, sink.to_basic_block(), input
            )
        getattr(sink, "msg_handlers", {}).clear()  # They are bound to it: a cycle.
    hierarchy.disconnect_all()


class FramedBlock(Block, abc.ABC):
    """Turns whole frames on every input into whole frames on every output.

    A tag on the first input moves to the same place in the frame on each output, rounded down.

    Attributes:
        padded_items: zeros added to complete a last frame. Transmitting blocks do that.
        dropped_items: items of a last frame that never came whole. Both are also logged.
    """

    def __init__(
        self, inputs: Sequence[Port], outputs: Sequence[Port], *, pad: bool, threads: int = 1
    ) -> None:
        super().__init__(inputs, outputs)
        self.padded_items = self.dropped_items = 0
        widest = max(port.items * port.itemsize for port in (*inputs, *outputs))
        frames = threads * max(_BUFFER_FRAMES, _WIDEST_BUFFER_BYTES // widest)
        inputs, outputs = (
            [port._replace(frames=frames) for port in side] for side in (inputs, outputs)
        )
        # Compile now: the first samples should not wait for it, and a fault should raise here.
        self._process_into(
            [np.empty(port.items, port.dtype) for port in outputs],
            [np.zeros(port.items, port.dtype) for port in inputs],
        )
        inlets = [self._inlet(index, port) for index, port in enumerate(inputs)]
        hooks = _Hooks(
            see_tags=weakly(self._see_tags),
            process_into=weakly(self._process_into),
            after_work=weakly(self._after_work),
            on_message=weakly(self._on_message),
        )
        self._worker = _FrameWorker(self, hooks, inlets, inputs, outputs, pad)
        for index, inlet in enumerate(inlets):
            self.connect(inlet, (self._worker, index))
        for index in range(len(outputs)):
            self.connect((self._worker, index), (self, index))

    @abc.abstractmethod
    def _process(self, *inputs: Any) -> Array | Sequence[Array]:
        """The items of each output for the same number of frames. The inputs are borrowed."""

    def _process_into(self, rooms: list[Array], inputs: list[Array]) -> Sequence[Array]:
        self._rooms = rooms
        try:
            result = self._process(*inputs)
        finally:
            self._rooms = []  # They are the scheduler's.
        return [result] if isinstance(result, np.ndarray) else result

    def _room(self, frames: int, items: int) -> Array:
        """Where the first output's frames go. Filling and returning it spares `_process` a copy."""
        return self._rooms[0][: frames * items].reshape(frames, items)

    def _see_tags(self, tags: list[Any], first: int, is_new_run: bool) -> None:
        """Called before each `_process` on the stream, whose first item has that offset."""

    def _after_work(self) -> None:
        """Called after each `_process` on the stream, in the block's thread."""

    def _on_message(self, message: Any) -> None:
        """Called for each message on an input port, in the block's thread."""


class _Hooks(NamedTuple):
    """The methods of a `FramedBlock` that its worker calls."""

    see_tags: Callable[[list[Any], int, bool], None]
    process_into: Callable[[list[Array], list[Array]], Sequence[Array]]
    after_work: Callable[[], None]
    on_message: Callable[[Any], None]


class _FrameWorker(gr.basic_block):  # type: ignore[misc]
    """The side of a `FramedBlock` that faces the scheduler."""

    def __init__(
        self,
        owner: FramedBlock,
        hooks: _Hooks,
        inlets: list[Any],
        inputs: Sequence[Port],
        outputs: Sequence[Port],
        pad: bool,
    ) -> None:
        super().__init__(
            owner.name(), [port.dtype for port in inputs], [port.dtype for port in outputs]
        )
        self._owner = weak(owner)
        self._hooks = hooks
        self._inlets = inlets
        self._pad = pad
        self._runs = Runs()
        self._inputs, self._outputs = inputs, outputs
        self._largest_output = max(port.items for port in outputs)
        self.set_output_multiple(self._largest_output)
        self.set_relative_rate(self._largest_output, inputs[0].items)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        for index, port in enumerate(outputs):
            self.set_min_output_buffer(index, port.buffer_items)

    def start(self) -> bool:
        # Asking a block for this takes longer than all the rest of a call.
        self._details = [inlet.detail() for inlet in self._inlets]
        self._is_new_run = self._runs.is_new(self._details[0])
        return True

    def _tail(self, index: int) -> int | None:
        """How many items an input has left, or None while more may come."""
        if not self._details[index].done():
            return None
        return int(self._inlets[index].nitems_written(0) - self.nitems_read(index))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # Asking for more than a finished input holds would end the block and lose the rest.
        return [min(port.items, self._tail(i) or port.items) for i, port in enumerate(self._inputs)]

    def general_work(self, inputs: list[Array], outputs: list[Array]) -> int:
        try:
            whole = min(len(items) // port.items for items, port in zip(inputs, self._inputs))
            if whole:
                frames = min(whole, len(outputs[0]) // self._largest_output)
                taken = [items[: frames * port.items] for items, port in zip(inputs, self._inputs)]
                self._run(taken, [len(items) for items in taken], outputs)
            else:
                self._finish(inputs, outputs)
        except Exception as error:
            return fail(self._owner, error)
        return WORK_CALLED_PRODUCE

    def _finish(self, inputs: list[Array], outputs: list[Array]) -> None:
        """Deal with a last frame that is not whole."""
        taken = [items[: port.items] for items, port in zip(inputs, self._inputs)]
        short = [i for i, port in enumerate(self._inputs) if len(taken[i]) < port.items]
        if any(len(taken[i]) != self._tail(i) for i in short):
            return  # The rest is on its way.
        counts = [len(items) for items in taken]
        for index in short:
            port = self._inputs[index]
            outcome = "padded with zeros" if self._pad else "dropped"
            log.warning(
                "%s: the stream ended %d %s into a frame of %d, which was %s",
                self.name(),
                counts[index],
                port.unit,
                port.items,
                outcome,
            )
        if self._pad:
            padded = [
                np.pad(items, (0, port.items - len(items)))
                for items, port in zip(taken, self._inputs)
            ]
            self._owner.padded_items += sum(map(len, padded)) - sum(counts)
            self._run(padded, counts, outputs)
        else:
            self._owner.dropped_items += sum(counts)
            for index, count in enumerate(counts):
                self.consume(index, count)

    def _run(self, frames: list[Array], consumed: list[int], outputs: list[Array]) -> None:
        first = self.nitems_read(0)
        tags = self.get_tags_in_range(0, first, first + consumed[0])
        self._hooks.see_tags(tags, first, self._is_new_run)
        self._is_new_run = False
        results = self._hooks.process_into(outputs, frames)
        for index, items in enumerate(results):
            outputs[index][: items.size] = items.reshape(-1)
            written = self.nitems_written(index)
            for tag in tags:
                place = (tag.offset - first) * self._outputs[index].items // self._inputs[0].items
                self.add_item_tag(index, written + place, tag.key, tag.value, tag.srcid)
        self._hooks.after_work()
        for index, items in enumerate(results):
            self.produce(index, items.size)
        for index, count in enumerate(consumed):
            self.consume(index, count)

    def handle_message(self, message: Any) -> None:
        """GNU Radio looks a handler up by its name on this object, so it must be a plain method."""
        try:
            self._hooks.on_message(message)
        except Exception as error:
            log.warning("%s ignored the message %s: %s", self.name(), message, error)

    def stop(self) -> bool:
        """Report what one input still holds when another has ended."""
        try:
            tails = [self._tail(index) for index in range(len(self._inputs))]
            if 0 not in tails or self._owner.error:
                return True
            for index, (inlet, port) in enumerate(zip(self._inlets, self._inputs)):
                if left := inlet.nitems_written(0) - self.nitems_read(index):
                    self._owner.dropped_items += left
                    log.warning(
                        "%s: input %d ended first, and at least %d %s on input %d were dropped",
                        self.name(),
                        tails.index(0),
                        left,
                        port.unit,
                        index,
                    )
        except Exception:  # One that left here would abort the process.
            log.exception("%s could not count what was left", self.name())
        return True
