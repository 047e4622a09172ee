"""What GNU Radio's File Meta Sink writes: segments of raw samples, each after a header."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from . import pmts
from .raw import pieces_of, source_of
from .source import ReadState, Source

# A dictionary, a pair and a symbol, which is one of the header's keys.
SIGNATURE = rb"[\x07\x09]\x07\x02\x00.(strt|bytes|cplx|type|size|rx_time|rx_rate|version)"
_FIXED_BYTES = 149
_TYPES = {0: "i1", 1: "<i2", 2: "<i4", 5: "<f4", 6: "<f8"}


class _Segment(NamedTuple):
    start: int
    size: int
    form: tuple[int, int, bool, float]  # Type, bytes in an item, whether complex, and rate.


def _segments(file: IO[bytes], end: int, reading: ReadState) -> Iterator[_Segment]:
    place = 0
    while place < end:
        file.seek(place)
        header = file.read(_FIXED_BYTES)
        if len(header) < _FIXED_BYTES:
            reading.damaged("it is cut short within a header")
            return
        fields = pmts.first_value(header)
        start = place + max(fields["strt"], _FIXED_BYTES)
        size = fields["bytes"]
        file.seek(min(start, end))
        # The sink fills in the size afterwards, so one that was killed leaves 0 in its last header.
        if not size and file.read(4) != header[:4]:
            size = max(end - start, 0)
        if (place := start + size) > end:
            reading.damaged(f"it is cut short, {place - end} bytes before its last segment's end")
        form = (fields["type"], fields["size"], fields["cplx"], fields["rx_rate"])
        if stored := max(min(place, end) - start, 0):
            yield _Segment(start, stored, form)


def read(path: Path, reading: ReadState) -> Source:
    if path.suffix.lower() == ".hdr":
        raise reading.error(
            f"it holds only the detached headers of a File Meta Sink; the samples are in "
            f"{path.stem}, so name that file, and give --format cf32 and --sample-rate"
        )
    file = reading.resources.enter_context(path.open("rb"))
    segments = list(_segments(file, path.stat().st_size, reading))
    if not segments:
        raise reading.error("it holds no samples")
    kind, item_size, is_complex, rate = segments[0].form
    if kind not in _TYPES or any(each.form[:3] != segments[0].form[:3] for each in segments):
        raise reading.error("its samples are 64-bit integers or change their type; record floats")
    parts = 2 if is_complex else 1
    layout = np.dtype(
        (_TYPES[kind], (item_size // parts // np.dtype(_TYPES[kind]).itemsize, parts))
    )

    def pieces() -> Iterator[bytes]:
        for segment in segments:
            file.seek(segment.start)
            yield from pieces_of(file, item_size, segment.size)

    source = source_of(pieces(), layout, sum(each.size for each in segments), None, reading)
    if all(each.form[3] == rate for each in segments):
        source.settings["sample_rate"] = rate
    else:
        reading.warn("its rate changes, so it is unknown; give --sample-rate")
    return source
