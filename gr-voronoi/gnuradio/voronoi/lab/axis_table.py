"""Where each capture lies on the axis, by a table of their names."""

from __future__ import annotations

import glob
import math
import os
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ..files.captures.dialect import TextRow, separator_of
from ..support.names import listed
from ..support.text import read_text

_LARGEST_TABLE_BYTES = 2**24
# 1,200 and 1.200 could each be 1200 or 1.2.
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def axis_from_table(
    files: Sequence[str], path: str | os.PathLike[str], column: str | None
) -> tuple[str, list[float | None]]:
    """One column names the captures, and by default the axis is the first other one of numbers."""
    table = Path(path).expanduser()
    lines = _composed(read_text(table, "table", _LARGEST_TABLE_BYTES)).splitlines()
    separator = separator_of(lines)
    rows = [TextRow(number, line, separator) for number, line in enumerate(lines, 1)]
    known = {name for file in map(_composed, files) for name in (Path(file).name, Path(file).stem)}
    hits = [at for row in rows for at, cell in enumerate(row.cells) if Path(cell).name in known]
    named = min(hits, default=0)
    names = {row: name for row in rows if not row.is_comment and (name := row.at([named])[0])}
    rows = list(names)
    # Titles may stand above the headings.
    is_data = [bool(row.numbers) or Path(names[row]).name in known for row in rows]
    first = is_data.index(True) if any(is_data) else 0
    header = rows[first - 1].cells if first else []
    headings = {at: cell for at, cell in enumerate(header) if cell and at != named}
    if not headings or column not in (None, *headings.values()):
        raise ValueError(
            f"{path} needs a line such as file,{column or 'osnr_db'} above its numbers; it has "
            f"{listed(header) if header else 'none'}"
        )
    names = {row: names[row] for row in rows[first:]}
    numeric = [at for at in headings if any(at in row.numbers for row in names)]
    key = column or headings[min(numeric or headings)]
    place, *others = (at for at in headings if headings[at] == key)
    if others:
        raise ValueError(f"{path} has two columns headed {key}; rename one")
    marks = _decimal_marks([row.at([place])[0] for row in names], separator)
    values = {
        row: _value(row, place, marks, f"{table}: the {key} of {names[row]}") for row in names
    }
    return key, [values[row] if row else None for row in _rows_of(files, names, table)]


def _composed(text: str) -> str:
    """macOS spells the ä of a file's name with two characters."""
    return unicodedata.normalize("NFC", text)


def _decimal_marks(cells: list[str], separator: str | None) -> set[str]:
    """Those that cannot be thousands separators in this column."""
    shown = {
        mark for cell in cells for mark in ".," if mark in cell and not _THOUSANDS.fullmatch(cell)
    }
    has_only_points = separator != ";" and all("." in cell for cell in cells)
    return shown | {"."} if separator == "," or has_only_points else shown


def _value(row: TextRow, place: int, marks: set[str], subject: str) -> float:
    value, (cell,) = row.numbers.get(place), row.at([place])
    is_unclear = (found := _THOUSANDS.fullmatch(cell)) and found[1] not in marks
    if is_unclear or not (isinstance(value, float) and math.isfinite(value)):
        raise ValueError(f"{subject} is {cell!r}; write a number with no thousands separator")
    return value


def _rows_of(files: Sequence[str], names: dict[TextRow, str], table: Path) -> list[TextRow | None]:
    """That of each capture, if it has one. A row may also be of a file that is not analysed now."""
    by_name: dict[str, list[TextRow]] = {}
    for row, name in names.items():
        by_name.setdefault(os.path.normpath(name.replace("\\", "/")), []).append(row)
    matches = []
    for file in files:
        paths = (os.path.normpath(file), os.path.abspath(file), os.path.relpath(file, table.parent))
        forms = dict.fromkeys(map(_composed, [*paths, Path(file).name, Path(file).stem]))
        matches.append([row for form in forms for row in by_name.get(form, [])])
    used = {row for found in matches for row in found}
    folders = {table.parent, Path(), *(Path(file).parent for file in files)}
    for name, (row, *_) in by_name.items():
        if row not in used and not any(_exists(folder / name) for folder in folders):
            raise ValueError(
                f"{table}, line {row.line}: no capture is called {names[row]}; correct the name, "
                "or remove the row"
            )
    for file, found in zip(files, matches):
        if len(found) > 1:
            numbers = listed(sorted(str(row.line) for row in found))
            raise ValueError(f"{table}: lines {numbers} each name {file}; keep one")
    return [found[0] if found else None for found in matches]


def _exists(path: Path) -> bool:
    """With this name, or with an ending after it."""
    return os.path.exists(path) or bool(glob.glob(f"{glob.escape(str(path))}.[a-zA-Z]*"))
