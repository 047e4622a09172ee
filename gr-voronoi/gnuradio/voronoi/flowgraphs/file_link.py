"""A file sent through an encoder, an AWGN channel and a decoder."""

from __future__ import annotations

import dataclasses
import time
from pathlib import Path

from gnuradio import blocks, gr

from ..blocks.channels import awgn_channel
from ..blocks.error_counter import error_counter
from ..blocks.schemes import decoder, encoder
from ..schemes import Scheme


@dataclasses.dataclass(frozen=True)
class Outcome:
    """What came of one run. `seconds` leaves out compiling."""

    bits: int
    errors: int
    frames: int
    failed_frames: int
    seconds: float


def send_file(path: Path, copies: int, scheme: Scheme, snr_db: float, seed: int) -> Outcome:
    """Run the flowgraph on `copies` of the file, end to end."""
    size = path.stat().st_size * copies
    graph = gr.top_block("file link")
    source = blocks.file_source(gr.sizeof_char, str(path), copies > 1)
    head, unpack = blocks.head(gr.sizeof_char, size), blocks.unpack_k_bits_bb(8)
    sender, channel = encoder(scheme), awgn_channel(snr_db, seed=seed)
    receiver, counter = decoder(scheme, snr_db), error_counter()
    graph.connect(source, head, unpack, sender, channel, receiver, (counter, 1))
    graph.connect(unpack, (counter, 0))
    start = time.perf_counter()
    try:
        graph.start()
        graph.wait()
    finally:
        graph.stop()
    seconds = time.perf_counter() - start
    for block in (sender, channel, receiver, counter):
        if block.error:
            raise block.error
    if counter.bits() != 8 * size:
        raise InterruptedError(f"the flowgraph stopped after {counter.bits()} of {8 * size} bits")
    frames = -(-counter.bits() // scheme.info_bits)
    return Outcome(counter.bits(), counter.errors(), frames, receiver._failed_frames, seconds)
