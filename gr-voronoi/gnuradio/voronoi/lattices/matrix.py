"""A user's generator matrix: an array, the path of a text file, or text in square brackets."""

from __future__ import annotations

import itertools
import math
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..support.arrays import Floats
from ..support.text import read_text
from . import catalogue

_LARGEST_FILE = 2**20
_LARGEST_ENTRY = 1e9

_ROOT = re.compile(
    r"(?<![\w.])(?:(?:[a-z]+\.)?(?:sqrt|√) *[(\[] *([\d./]+) *[)\]]|√([\d.]+))(?!\d)", re.I
)
_PRODUCT = r"\(?-?[\d.]+(?:[eE][-+]?\d+)?(?:[*/][\d.]+(?:[eE][-+]?\d+)?)*\)?"
# What MATLAB, numpy and Mathematica may do to a whole matrix, before it and after it.
_FACTOR = re.compile(
    rf"^[ \t]*(?:\w+ *= *)?(-|{_PRODUCT} *\.?\*[\s.]*?)(?=(?:[\w.]+\()?[\[{{])", re.M
)
_ENDING = re.compile(rf"(?<=[\]}})])(?: *\.?[*/] *{_PRODUCT}| *\.?'|\.T)+(?=[\s;]*\Z)")
# A title that opens the matrix may name it, but must not compute with it.
_COMPUTING = re.compile(
    r"([-*/^\\]|(?<!matrix)(?<!tensor)\()[\s.]*[\[{][^\]}]*$|=.*\*[\s.]*$", re.I
)

# For each row, the line on which it starts and its entries as text.
_Rows = list[tuple[int, list[str]]]


def is_path(source: Any) -> bool:
    return isinstance(source, os.PathLike) or (
        isinstance(source, str) and not source.lstrip().startswith("[")
    )


def generator_matrix(source: Any) -> Floats:
    """A square matrix of finite numbers, one basis vector to a row."""
    if is_path(source):
        path = Path(os.path.expanduser(source))
        text = read_text(path, "matrix file", _LARGEST_FILE)
        parse = catalogue.generator_of if catalogue.is_entry(text) else _parsed
        matrix = parse(text, str(path))
    elif isinstance(source, str):
        matrix = _parsed(source, "the generator matrix")
    else:
        matrix = _from_array(source)
    if not (np.abs(matrix) <= _LARGEST_ENTRY).all():
        raise ValueError(
            f"the generator matrix must hold finite numbers within ±{_LARGEST_ENTRY:g}"
        )
    return matrix


def spelled(matrix: Floats) -> str:
    """The matrix as text that `generator_matrix` reads back exactly."""
    rows = (
        " ".join(repr(entry + 0.0).removesuffix(".0") for entry in row) for row in matrix.tolist()
    )
    return f"[{';'.join(rows)}]"


def _from_array(source: Any) -> Floats:
    try:
        lengths = [len(row) for row in source]
    except TypeError:
        raise ValueError(
            "a generator matrix is a square array, with a basis vector in each row"
        ) from None
    if len(set(lengths)) > 1:
        raise ValueError(
            f"the generator matrix is ragged: its rows have {lengths} entries; make them equal"
        )
    matrix = np.array(source)
    if matrix.dtype.kind not in "iufO" or matrix.shape != (len(lengths),) * 2:
        raise ValueError(
            f"the generator matrix must be real and square, not {matrix.dtype} of shape "
            f"{matrix.shape}"
        )
    return matrix.astype(np.float64)


def _parsed(text: str, origin: str) -> Floats:
    """The entries, with any factor or transposition that stands around their brackets."""
    lines = text.replace("−", "-").splitlines()
    text = "\n".join(re.split(r"#|%|//|```", line, maxsplit=1)[0] for line in lines)
    text = _ROOT.sub(lambda root: repr(math.sqrt(_number(root[1] or root[2], origin))), text)
    text = re.sub(r"(?<=[\d)]) *([*/]) *(?=\d)", r"\1", text)
    factor, ending = "1", ""
    start, end = _FACTOR.search(text), _ENDING.search(text)
    if (start or end) and not _is_one_bracket(text, start.end() if start else 0):
        raise ValueError(f"{origin} computes with a part of the matrix; write its entries out")
    if end:
        ending = end[0]
        text = text[: end.start()]
    if start:
        factor = "-1" if start[1] == "-" else start[1].rstrip(".* \t\n").strip("()")
        text = text[: start.start()] + "\n" * start[0].count("\n") + text[start.end() :]
    matrix = _number(factor, origin) * _square(text, origin)
    for sign, operand in re.findall(r"([*/]) *(\(.*?\)|[-+\d.eE]*\d)", ending):
        value = _number(operand.strip("()"), origin)
        if sign == "/" and not value:
            raise ValueError(f"{origin} is divided by 0; correct that")
        matrix = matrix * value if sign == "*" else matrix / value
    return matrix.T.copy() if len(re.findall("['T]", ending)) % 2 else matrix


def _is_one_bracket(text: str, start: int) -> bool:
    """Whether the first square or curly bracket from `start` on closes last."""
    steps = (1 if mark in "[{" else -1 for mark in re.findall(r"[\[\]{}]", text[start:]))
    depths = list(itertools.accumulate(steps))
    return depths[-1:] == [0] and all(depths[:-1]) and not re.search(r"[\[{]", text[:start])


def _without_titles(text: str, origin: str) -> tuple[str, str]:
    """The text with titles and names blanked, and a remark on any title that has a digit."""
    lines = text.splitlines()
    skipped = ""
    for number, line in enumerate(lines):
        line = re.sub(r"^\s*\w+\s*=(?=\s*(\[|\{|[\w.]+\(|$))|[\w.]*array\(|, *dtype=\w+", " ", line)
        is_title = re.match(r'[\s,;"]*(?!nan\b|inf\b)[^\W\d]', line, re.I)
        lines[number] = "" if is_title and not re.search(r"\d", "".join(lines[:number])) else line
        if re.search(r"\d", line) and not lines[number]:
            skipped = f" after line {number + 1}, which starts with text and is taken for a title"
        if (is_title and _COMPUTING.search(line)) or re.search(r"\w\(", lines[number]):
            raise ValueError(
                f"{origin}, line {number + 1}: {line.strip()[:40]!r} computes with more than "
                "numbers, *, / and sqrt; write the entries out"
            )
        if bracketed := re.search(r"\([\d.]+\)", line):
            raise ValueError(
                f"{origin}, line {number + 1}: {bracketed[0]} may mean a negative number; "
                "write it with a sign, or without brackets"
            )
    return "\n".join(lines), skipped


def _square(text: str, origin: str) -> Floats:
    """Semicolons and brackets can end a row or an entry. Only one reading gives a square."""
    body, skipped = _without_titles(text, origin)
    by_line = _rows(body, r"\n")
    readings = [by_line, _rows(body, r"[\n;]"), _rows(body, r"[\]});]")]
    if re.search(r"[;\t]", body) and "." not in body:  # Beside decimal commas, 1.000 is ambiguous.
        readings.append(_rows(re.sub(r"(?<=\d),(?=\d)", ".", body), r"\n"))
    for rows in map(_without_sizes, readings):
        if rows and all(len(entries) == len(rows) for _, entries in rows):
            return np.array(
                [
                    [_number(entry, f"{origin}, line {line}") for entry in entries]
                    for line, entries in rows
                ]
            )
    if re.search(r"\d,\d", body) and re.search(r"\d[;\t]-?\d", body) and "." in body:
        raise ValueError(f"{origin} mixes decimal commas with points; write numbers as in 1000.5")
    rows = by_line if len(by_line) > 1 else max(readings, key=len)
    if not rows:
        raise ValueError(f"{origin} holds no numbers; write one basis vector to a row")
    for place, (line, entries) in enumerate(rows, 1):
        for entry in entries:
            _number(entry, f"{origin}, line {line}")
        if len(entries) != len(rows[0][1]):
            raise ValueError(
                f"{origin}, line {line}: the matrix is ragged, with {len(entries)} entries in "
                f"row {place} and {len(rows[0][1])} in row 1; make them equal"
            )
    raise ValueError(
        f"{origin} has {len(rows)} rows of {len(rows[0][1])} entries{skipped}; it must be square"
    )


def _without_sizes(rows: _Rows) -> _Rows:
    """Some programs write the matrix's size above it, once or twice."""
    size = str(len(rows) - 1)
    return rows[1:] if len(rows) > 2 and rows[0][1] in ([size], [size, size]) else rows


def _rows(body: str, row_end: str) -> _Rows:
    rows, start = [], 0
    for part in re.split(row_end, body):
        if entries := list(re.finditer(r'[^\s,;"\[\]{}()]+', part)):
            line = body.count("\n", 0, start + entries[0].start()) + 1
            rows.append((line, [entry[0] for entry in entries]))
        start += len(part) + 1
        if len(rows) > 256:  # Far more than any lattice that we take.
            break
    return rows


def _number(entry: str, place: str) -> float:
    """A number, or a product or quotient of numbers."""
    try:
        value = float(re.split("[*/]", entry)[0])
        for sign, operand in re.findall(r"([*/])([^*/]*)", entry):
            value = value * float(operand) if sign == "*" else value / float(operand)
        return value
    except (ValueError, ZeroDivisionError):
        fix = "correct or remove it" if entry.isascii() else "type it with plain digits and signs"
        raise ValueError(f"{place}: {entry[:20]!r} is not a number; {fix}") from None
