"""CSV files, as oscilloscopes and spreadsheets save them.

The first lines show which columns hold numbers, where they start and what stands above them.
The rest is streamed. Text among the samples is an error: it is never skipped in silence.
"""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...support.arrays import Array
from .choice import plain
from .clock import agreed_rate, clock_rate, is_clock, is_column_name, jumps, stated_rate
from .dialect import Dialect, encoding_of, grouped, number
from .source import METADATA_NAME, MOST_CHANNELS, Channel, Heading, Put, Reading, Source
from .variables import MOST_ROWS, in_memory, source_of

_HEAD_LINES, _BLOCK_LINES = 4096, 2**14
_LARGEST_HEAD = 2**27
# Rows of bare numbers above a header are settings, if they are this few.
_MOST_SETTINGS_ROWS = 3
_COUNT = re.compile(r"(numberof)?(data)?(points|samples)|recordlength")
# The name of a setting, unlike a number that went wrong.
_KEY = re.compile(r"(?!(?i:n/?a|null|none)$)[^\W\d](\D|(?<=\w)\d)*")

Line = tuple[int, str]


def read(path: Path, reading: Reading) -> Source:
    with path.open("rb") as start:
        encoding = encoding_of(start.read(2**16))
    if encoding is None:
        raise reading.error("it is not text; unpack it, save it as CSV, or give its --format")
    file = reading.resources.enter_context(path.open(encoding=encoding, errors="replace"))
    lines = _lines(file, reading)
    head, size = [], 0
    for line in itertools.islice(lines, _HEAD_LINES):
        head.append(line)
        if (size := size + len(line[1])) > _LARGEST_HEAD:
            raise reading.error(f"rows may hold {_LARGEST_HEAD >> 20} MiB; save it in columns")
    with reading.parsing("CSV"):
        dialect = Dialect.of([text for _, text in head])
        rows = [dialect.cells(text) for _, text in head]
        numeric = [
            ()
            if dialect.is_comment(text)
            else tuple(place for place, cell in enumerate(row) if number(cell) is not None)
            for (_, text), row in zip(head, rows)
        ]
    shapes = collections.Counter([shape for shape in numeric if shape][-256:])
    if not shapes:
        raise reading.error(
            f"its first {_HEAD_LINES} lines hold no row of numbers; save the samples as plain "
            "numbers, or give its --format"
        )
    columns = max(shapes, key=lambda shape: (shapes[shape] * len(shape), len(shape)))
    if len(columns) > MOST_ROWS >= shapes[columns] or len(columns) > MOST_CHANNELS:
        return _read_rows(head, rows, numeric, reading)
    first = _first_sample(rows, numeric, columns)
    cells = [row[place] for row in rows[first:] if row[columns[-1] :] for place in columns[-2:]]
    if cell := grouped(cells):
        raise reading.error(
            f"in {cell!r} and the like, the mark seems to separate thousands and not decimals; "
            "save the numbers without thousands separators"
        )
    table = _Table(dialect, columns, rows[:first], reading)
    return table.source(head, first, lines)


def _lines(file: IO[str], reading: Reading) -> Iterator[Line]:
    """Those that hold anything, with their numbers."""
    for count, text in enumerate(iter(lambda: file.readline(_LARGEST_HEAD + 1), ""), 1):
        if text.strip(' \t\n,;|"\x1a\ufeff\u00a0'):
            yield count, text


def _first_sample(
    rows: list[list[str]], numeric: list[tuple[int, ...]], columns: tuple[int, ...]
) -> int:
    full = [index for index, shape in enumerate(numeric) if set(columns) <= set(shape)]
    for count, index in enumerate(full[1 : _MOST_SETTINGS_ROWS + 1], 1):
        above = rows[index - 1]
        is_header = not numeric[index - 1] and len(above) > columns[-1] > 0
        is_new = above not in rows[: full[0]] and not above[0].startswith(("#", "%"))
        if is_header and is_new and len(full) > 2 * count:
            return index
    # A first row with a bad cell is still a row of samples, and is reported as such.
    first = full[0]
    while first and set(columns) & set(numeric[first - 1]):
        row, above = rows[first - 1], rows[first - 2] if first > 1 else []
        cells = [row[place] if place < len(row) else "" for place in columns]
        has_header = len(above) > columns[-1] and all(above[place] for place in columns)
        is_setting = _KEY.fullmatch(cells[0]) and not (
            has_header and is_column_name(above[columns[0]])
        )
        if is_setting or not (has_header or (cells[0] and any(cells[1:]))):
            break
        first -= 1
    return first


def _settings(lines: Sequence[str], rows: Sequence[list[str]]) -> dict[str, Any]:
    """Each name above the samples with its value, which stands beside it or under it."""
    settings: dict[str, Any] = {}
    for index, (text, row) in enumerate(zip(lines, rows)):
        if ours := re.match(rf"# {METADATA_NAME}: (\{{.*\}})", text):
            settings[METADATA_NAME] = ours[1]
        elif pair := re.fullmatch(r"[#%\s\"]*([^:=,;\t\"]+)[:=] *([^;\t\"]+?)[,;\t\s\"]*", text):
            settings[pair[1].strip()] = pair[2].strip(", ")
        elif len(row) > 1 and row[0] and row[1] and number(row[0]) is None:
            unit = row[2] if row[2:] and re.fullmatch(r"\w?(Hz|Sa?/s|s)", row[2]) else ""
            if re.match(r"[-+.]?\d", row[1]):
                settings[row[0].strip("#%:= ")] = f"{row[1]} {unit}".strip()
        for place, name in enumerate(row):
            if plain(name) == "increment":
                under = [below[place] for below in rows[index + 1 :] if below[place:]]
                settings.setdefault(name, "".join(under[:1]))
    return settings


def _read_rows(
    head: list[Line], rows: list[list[str]], numeric: list[tuple[int, ...]], reading: Reading
) -> Source:
    """A row for each channel, with or without its name before it."""
    wide = [index for index, shape in enumerate(numeric) if len(shape) > MOST_ROWS]
    if len(wide) > MOST_ROWS:
        raise reading.error(f"it has over {MOST_CHANNELS} columns; keep only the signal's")
    variables = []
    for count, index in enumerate(wide, 1):
        row, shape = rows[index], numeric[index]
        is_named = shape[0] > 0 and bool(row[shape[0] - 1])
        end = max(place for place, cell in enumerate(row) if cell) + 1
        if bad := sorted(set(range(shape[0], end)) - set(shape)):
            raise _not_a_number(head[index][0], row, bad[0], reading)
        if len(shape) != len(numeric[wide[0]]):
            raise reading.error(
                f"line {head[index][0]} has {len(shape)} samples and line {head[wide[0]][0]} has "
                f"{len(numeric[wide[0]])}, so it is cut short or damaged; copy it again"
            )
        values = np.array([number(row[place]) for place in shape])
        variables += in_memory(row[shape[0] - 1] if is_named else str(count), values, values.dtype)
    settings = _settings([text for _, text in head[: wide[0]]], rows[: wide[0]])
    unique = [dataclasses.replace(each, name=str(index)) for index, each in enumerate(variables)]
    is_clear = len({each.name for each in variables}) == len(variables)
    source = source_of(variables if is_clear else unique, settings, reading)
    channels = [dataclasses.replace(channel, variable="") for channel in source.channels]
    return dataclasses.replace(source, channels=channels)


def _not_a_number(line: int, row: list[str], place: int, reading: Reading) -> ValueError:
    cell = repr(row[place][:40]) if place < len(row) and row[place] else "nothing"
    return reading.error(
        f"line {line} has {cell} in column {place + 1}, where a number belongs; correct or "
        "remove it, and save numbers without units or thousands separators"
    )


class _Table:
    """The columns of numbers under some rows of text."""

    def __init__(
        self, dialect: Dialect, columns: tuple[int, ...], above: list[list[str]], reading: Reading
    ) -> None:
        self._dialect, self._columns, self._above, self._reading = dialect, columns, above, reading
        self._footer: Line | None = None  # Text that is harmless if no sample follows it.

    def source(self, head: list[Line], first: int, rest: Iterator[Line]) -> Source:
        reading, start = self._reading, self._parsed(head[first:])
        if not len(start):
            raise reading.error("it holds no whole row of numbers")
        names, units = self._names()
        is_complex = [
            any(isinstance(number(self._cell(text, place)), complex) for _, text in head[-64:])
            for place in self._columns
        ]
        # Some instruments put their settings beside the first samples.
        texts = [text for _, text in head[: first + 32 * (self._columns[0] > 1)]]
        settings = _settings(texts, [self._dialect.cells(text) for text in texts])
        ours = reading.unpacked(settings.pop(METADATA_NAME)) if METADATA_NAME in settings else {}
        channels, rate, clock = [], None, None
        for index, (name, unit) in enumerate(zip(names, units)):
            values = start[:, index].real
            counts_time = not is_complex[index] and is_clock(name, values)
            channels.append(Channel(name, is_complex[index], is_signal=not counts_time))
            if counts_time and rate is None:
                rate, clock = clock_rate(name, values, unit), index
        counts = [value for key, value in settings.items() if _COUNT.fullmatch(plain(key))]
        promised = number(counts[0]) if counts else None

        def blocks(picks: Sequence[int]) -> Iterator[Sequence[Array]]:
            batches = iter(lambda: list(itertools.islice(rest, _BLOCK_LINES)), [])
            length, last, is_even = 0, start[:0], True
            for block in itertools.chain([start], map(self._parsed, batches)):
                if clock is not None and is_even:
                    is_even = self._is_even(np.vstack([last, block])[:, clock].real, length)
                length, last = length + len(block), block[-1:]
                yield [
                    block[:, pick] if is_complex[pick] else block[:, pick].real for pick in picks
                ]
            self._finish(length, promised)

        rate = agreed_rate(stated_rate(settings, reading), rate)
        return Source(channels, blocks, rate, {**settings, **ours})

    def _cell(self, text: str, place: int) -> str:
        return "".join(self._dialect.cells(text)[place : place + 1])

    def _names(self) -> tuple[list[str], list[str]]:
        """The nearest row above that tells the columns apart, and the words under it."""
        padded = [[*row, *[""] * self._columns[-1]] for row in self._above]
        rows = [[row[place].lstrip("#% ") for place in self._columns] for row in padded]
        units = rows[-1] if rows else [""] * len(self._columns)
        for row in reversed(rows):
            words = [cell for cell in row if cell]
            is_text = any(number(word) is None for word in words[1:] or words)
            is_text = is_text or (len(rows) > 1 and row is rows[-2] and plain(row[0]) == "xaxis")
            is_units = all(re.fullmatch(r"[(\[].*[)\]]|\w?[sV]|Volts?|second", w) for w in words)
            if is_text and not is_units and all(row[1:]) and len(set(words)) == len(words):
                names = [name or str(index + 1) for index, name in enumerate(row)]
                if len(row) > 1 or row is rows[-1]:
                    return self._timed(names, units), units
        if self._dialect.separator == "," and self._above:
            self._check_commas()
        return self._timed([str(index + 1) for index in range(len(units))], units), units

    @staticmethod
    def _timed(names: list[str], units: list[str]) -> list[str]:
        is_time = len(names) > 1 and plain(units[0]) == "time"
        return [units[0], *names[1:]] if is_time else names

    def _check_commas(self) -> None:
        header = [cell for cell in self._above[-1] if cell]
        if (
            len(header) > 1
            and 2 * len(header) == len(self._columns)
            and all(number(cell) is None for cell in header)
        ):
            raise self._reading.error(
                f"its header has {len(header)} names and its rows have {len(self._columns)} "
                "numbers, so commas seem to mark both decimals and columns; save it with "
                "semicolons, or name every column"
            )

    def _parsed(self, lines: list[Line]) -> Array:
        """(rows, columns). numpy takes the usual case, 20 times faster."""
        separator, texts = self._dialect.separator, [text for _, text in lines]
        if separator != ",":
            texts = [text.replace(",", ".") for text in texts]
        is_regular = separator is None or len({text.count(separator) for text in texts}) == 1
        if is_regular and self._footer is None:
            with contextlib.suppress(ValueError, IndexError):
                return np.loadtxt(
                    texts, delimiter=separator, usecols=self._columns, comments=None, ndmin=2
                )
        with self._reading.parsing("CSV"):
            rows = [values for line in lines if (values := self._row(line))]
        return np.array(rows).reshape(-1, len(self._columns))

    def _row(self, line: Line) -> list[Any]:
        """A line's numbers; none for a comment, a repeated header or what may be a footer."""
        row = self._dialect.cells(line[1])
        if self._dialect.is_comment(line[1]) or row in self._above:
            return []
        *values, extra = [
            number(row[place]) if place < len(row) else None
            for place in (*self._columns, self._columns[-1] + 1)
        ]
        if None in values:
            self._footer = self._footer or line
            return []
        if self._footer:
            raise self._fault(self._footer)
        if extra is not None:
            raise self._reading.error(
                f"line {line[0]} has more numbers than the others; correct or remove it"
            )
        return values

    def _fault(self, line: Line) -> ValueError:
        place = next(each for each in self._columns if number(self._cell(line[1], each)) is None)
        return _not_a_number(line[0], self._dialect.cells(line[1]), place, self._reading)

    def _is_even(self, times: Array, length: int) -> bool:
        if len(gaps := jumps(times)):
            self._reading.warn(
                f"its times jump after sample {max(length, 1) + gaps[0]}: samples are missing, "
                "or it holds several captures"
            )
        return not len(gaps)

    def _finish(self, length: int, promised: float | complex | None) -> None:
        if isinstance(promised, float) and length < promised < np.inf:
            self._reading.cut_short(length, int(promised))
        elif self._footer and re.match(r"[-+.\d]", self._cell(self._footer[1], self._columns[0])):
            self._reading.damaged(f"line {self._footer[0]} is cut short or damaged")
        elif self._footer:
            self._reading.warn(f"the text from line {self._footer[0]} on is left out")


@contextlib.contextmanager
def write(file: IO[bytes], heading: Heading) -> Iterator[Put]:
    lines = [f"# {METADATA_NAME}: {heading.packed}"]
    lines += [] if heading.sample_rate is None else [f"# sample_rate: {heading.sample_rate!r}"]
    lines += ["I,Q" if heading.polarisations == 1 else "XI,XQ,YI,YQ", ""]
    file.write("\n".join(lines).encode())
    yield lambda values: np.savetxt(file, values.reshape(len(values), -1), "%.9g", ",")
