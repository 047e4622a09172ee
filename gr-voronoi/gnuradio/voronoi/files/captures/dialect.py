"""How a CSV file separates its cells and spells its numbers."""

from __future__ import annotations

import codecs
import csv
import dataclasses
import re
import unicodedata
from collections.abc import Sequence

_SPELLINGS = str.maketrans({"\u2212": "-", "\u00a0": None, "\u202f": None, "_": "?"})


def encoding_of(start: bytes) -> str | None:
    """From a file's first bytes; None if it is not text."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes) > start.count(0) - high_bytes.count(0) == 0:
            return encoding
    if b"\0" in start:
        return None
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def number(cell: str) -> float | complex | None:
    """A cell's value, with a decimal point or comma; None for text.

    >>> number("-1,5E-3"), number("1 - 2i"), number("CH1")
    (-0.0015, (1-2j), None)
    """
    text = unicodedata.normalize("NFKC", cell.translate(_SPELLINGS)).replace(",", ".")
    try:
        return float(text)
    except ValueError:
        if not re.search(r"\d.*[ij]\)?$", text):
            return None
    try:
        return complex(re.sub(r"i(?=\)?$)", "j", text.replace(" ", "").replace("+-", "-")))
    except ValueError:
        return None


def grouped(cells: Sequence[str]) -> str | None:
    """A cell such as 12,345, if all of them look like whole numbers with thousands marked.

    >>> grouped(["12.345", "-877", "1.200"]), grouped(["12.345", "-877", "1.2"])
    ('12.345', None)
    """
    if not all(re.fullmatch(r"[-+]?(0|[1-9]\d{0,2}([.,]\d{3})*)", cell) for cell in cells):
        return None
    marked = [cell for cell in cells if re.search("[.,]", cell)]
    # With a mark in every cell, the two readings differ only in scale.
    return marked[0] if 2 <= len(marked) < len(cells) else None


@dataclasses.dataclass(frozen=True)
class Dialect:
    """A separator of None stands for any run of spaces."""

    separator: str | None

    def cells(self, line: str) -> list[str]:
        if '"' in line:
            rows = csv.reader(
                [line.strip("\n")], delimiter=self.separator or " ", skipinitialspace=True
            )
            return [cell.strip() for cell in next(rows)]
        return [cell.strip() for cell in line.split(self.separator)]

    def is_comment(self, line: str) -> bool:
        return line.lstrip().startswith(("#", "%", "//")) and not re.match(
            r"\s*#[A-Z/]+[0!?A]", line
        )

    @classmethod
    def of(cls, lines: Sequence[str]) -> Dialect:
        """The separator that makes numbers of the most text. A comma may be a decimal one, so
        it counts only where no other does as well."""
        sample = [line[:4096] for line in lines[-64:]]

        def score(separator: str | None) -> tuple[int, bool]:
            rows = [cls(separator).cells(line) for line in sample]
            numbers = [cell for row in rows for cell in row if number(cell) is not None]
            digits = sum(len(re.findall(r"\d", cell)) for cell in numbers)
            return digits, 2 * sum(len(row) > 1 for row in rows) > len(rows)

        # "1, 2" is also two numbers between spaces, the first with a bare decimal comma.
        is_listed = any(re.search(r"\d,\s+[-+.\d]", line) for line in sample)
        return cls(max([";", "\t", "|", ",", *([] if is_listed else [None])], key=score))
