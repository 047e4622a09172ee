"""CSV files, as oscilloscopes and spreadsheets save them.

The first lines show which columns hold numbers, where they start and what stands above them.
The rest is streamed. Text among the samples is an error: it is never skipped in silence.
"""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import IO

import numpy as np

from ...support.arrays import Array
from ...support.text import encoding_of
from .channel import Channel, jumps
from .dialect import SPREADSHEET_ERROR, TextRow, ambiguity, separator_of
from .header import first_sample, names_and_units, settings_of
from .source import METADATA_NAME, MOST_CHANNELS, Blocks, Heading, Put, ReadState, Source
from .variables import MOST_ROWS, Variables

_HEAD_LINES, _BLOCK_LINES = 4096, 2**14
_START_BYTES, _LARGEST_HEAD = 2**16, 2**27
# Some instruments put their settings to the left of this many samples.
_ROWS_BESIDE = 32

Line = tuple[int, str]


def read(path: Path, reading: ReadState) -> Source:
    lines, head, size = _lines(path, reading), [], 0
    for line in islice(lines, _HEAD_LINES):
        head.append(line)
        if (size := size + len(line[1])) > _LARGEST_HEAD:
            raise reading.error(f"rows may hold {_LARGEST_HEAD >> 20} MiB; save it in columns")
    separator = separator_of([text for _, text in head])
    rows = [TextRow(*line, separator) for line in head]
    shapes = collections.Counter([tuple(row.numbers) for row in rows if row.numbers][-256:])
    if not shapes:
        raise reading.error(
            f"its first {_HEAD_LINES} lines hold no row of numbers; save the samples as plain "
            "numbers, or give its --format"
        )
    columns = max(shapes, key=lambda shape: (shapes[shape] * len(shape), len(shape)))
    if len(columns) > MOST_ROWS >= shapes[columns] or len(columns) > MOST_CHANNELS:
        return _read_rows(rows, reading)
    first = first_sample(rows, columns)
    above, samples = rows[:first], rows[first:]
    widest = sorted(set(samples[0].numbers).intersection(*(row.numbers for row in samples[1:2])))
    if set(columns) < set(widest) and widest[-1] - widest[0] < len(widest) <= MOST_CHANNELS:
        columns = tuple(widest)  # Some channels end early.
    if doubt := ambiguity(above, samples, columns):
        raise reading.error(doubt)

    channels = []
    for place, name, unit in zip(columns, *names_and_units(above, columns)):
        values = np.array([row.numbers[place] for row in samples if place in row.numbers])
        channels.append(Channel(name, values, unit=unit))
    beside = [
        TextRow(row.line, "\t".join(row.cells[: columns[0]]), "\t")
        for row in samples[: _ROWS_BESIDE if columns[0] > 1 else 0]
    ]
    settings = settings_of(above + beside, [each.name for each in channels if each.is_signal])

    def blocks(picks: Sequence[int]) -> Blocks:
        clocks = [index for index, channel in enumerate(channels) if channel.clock_rate]
        clock = [index for index in clocks if index < picks[0]][-1:] or clocks[:1]
        body = _Body(separator, columns, [columns[pick] for pick in picks], above, reading)
        length = 0
        times: Array = np.empty(0)
        for block in body.blocks(chain(head[first:], lines), [columns[index] for index in clock]):
            yield [row if channels[i].is_complex else row.real for i, row in zip(picks, block.T)]
            times = np.append(times[-1:], block[:, -1].real)
            if clock and len(gaps := jumps(times)):
                clock = []
                reading.warn(
                    f"its times jump after sample {max(length, 1) + gaps[0]}: samples are missing, "
                    "or it holds several captures"
                )
            length += len(block)

    return Source(channels, blocks, settings)


def _lines(path: Path, reading: ReadState) -> Iterator[Line]:
    """Those that hold anything, with their numbers."""
    with path.open("rb") as binary:
        start = binary.read(_START_BYTES)
    if len(start) == _START_BYTES:  # An even cut at a line's end splits no character.
        start = start[: (start.rfind(b"\n") + 1) // 2 * 2 or None]
    encoding = encoding_of(start)
    if "\0" in start.decode(encoding, "replace"):
        raise reading.error("it is not text; unpack it, save it as UTF-8, or give its --format")
    file = reading.resources.enter_context(path.open(encoding=encoding, errors="replace"))
    for count, text in enumerate(iter(lambda: file.readline(_LARGEST_HEAD + 1), ""), 1):
        if text.strip(' \t\n,;|"\x1a\ufeff\u00a0'):
            yield count, text.lstrip("\ufeff")


def _read_rows(rows: list[TextRow], reading: ReadState) -> Source:
    """A row for each channel, with or without its name before it."""
    wide = [row for row in rows if len(row.numbers) > MOST_ROWS]
    if len(wide) > MOST_ROWS:
        raise reading.error(f"it has over {MOST_CHANNELS} columns; keep only the signal's")
    source = Variables()
    for count, row in enumerate(wide, 1):
        name = "".join(row.cells[: min(row.numbers)][-1:])
        end = max(place for place, cell in enumerate(row.cells) if cell) + 1
        places = range(min(row.numbers) - bool(SPREADSHEET_ERROR.fullmatch(name)), end)
        if len(places) > len(row.numbers):
            raise reading.error(row.fault(places))
        if len(row.numbers) != len(wide[0].numbers):
            raise reading.error(
                f"line {row.line} has {len(row.numbers)} samples and line {wide[0].line} has "
                f"{len(wide[0].numbers)}, so it is cut short or damaged; copy it again"
            )
        source.add(name or str(count), np.array(list(row.numbers.values())))
        source.channels[-1].variable = ""  # The rows are parts of one table.
    names = [channel.name for channel in source.channels]
    return Source(source.channels, source.blocks, settings_of(rows[: rows.index(wide[0])], names))


@dataclasses.dataclass
class _Body:
    """The lines of samples. `footer` is one that may be harmless, if no sample follows it."""

    separator: str | None
    columns: Sequence[int]
    picked: list[int]
    above: list[TextRow]
    reading: ReadState
    footer: TextRow | None = None

    def blocks(self, lines: Iterator[Line], clock: list[int]) -> Iterator[Array]:
        """Each has the picked columns, and then the clock's if there is one."""
        while batch := list(islice(lines, _BLOCK_LINES)):
            yield self._parsed(batch, self.picked + clock)
        if not (last := self.footer) or self._has_ended(last):
            return
        start = last.at(self.columns)[0]
        is_cut = re.match(r"[-+.\d]", start) or (not start and len(last.numbers) > 1)
        if is_cut or SPREADSHEET_ERROR.fullmatch(start):
            self.reading.damaged(f"line {last.line} is cut short or damaged, or a channel ends")
        else:
            self.reading.warn(f"the text from line {last.line} on is left out")

    def _has_ended(self, row: TextRow) -> bool:
        """Whether it only shows that the picked channels are shorter than the others."""
        return bool(row.numbers) and row.text.endswith("\n") and not any(row.at(self.picked))

    def _parsed(self, lines: list[Line], places: list[int]) -> Array:
        """(rows, places). numpy takes the usual case, 20 times faster."""
        mark, texts = self.separator, [text for _, text in lines]
        if mark != ",":
            texts = [text.replace(",", ".") for text in texts]
        widths = {text.count(mark) if mark else len(text.split()) for text in texts}
        if len(widths) == 1 and self.footer is None:
            with contextlib.suppress(ValueError, IndexError):
                return np.loadtxt(texts, delimiter=mark, usecols=places, comments=None, ndmin=2)
        values, headers = [], {tuple(row.cells) for row in self.above}
        for row in (TextRow(*line, mark) for line in lines):
            is_remark = row.cells[0].startswith("#") and len(row.cells) == 1 < len(self.columns)
            if row.is_comment or is_remark or tuple(row.cells) in headers:
                continue
            if not set(places) <= row.numbers.keys():
                if not self.footer or (self._has_ended(self.footer) and any(row.at(self.picked))):
                    self.footer = row
            elif self.footer:
                raise self.reading.error(self.footer.fault(places))
            elif self.columns[-1] + 1 in row.numbers:
                raise self.reading.error(f"line {row.line} has more numbers than the others")
            else:
                values.append([row.numbers[place] for place in places])
        return np.array(values).reshape(-1, len(places))


@contextlib.contextmanager
def write(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    lines = [f"# {METADATA_NAME}: {heading.packed}"]
    lines += [] if heading.sample_rate is None else [f"# sample_rate: {heading.sample_rate!r}"]
    lines += ["I,Q" if heading.polarisations == 1 else "XI,XQ,YI,YQ", ""]
    file.write("\n".join(lines).encode())
    yield lambda values: np.savetxt(file, values.reshape(len(values), -1), "%.9g", ",")
