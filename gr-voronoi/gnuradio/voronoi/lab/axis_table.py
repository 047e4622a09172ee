"""Where each capture lies on the axis, by a table of their names."""

from __future__ import annotations

import glob
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..files.captures.dialect import TextRow, separator_of
from ..support.names import listed
from ..support.text import read_text

_LARGEST_TABLE_BYTES = 2**24
# 1,200 could be either 1200 or 1.2.
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def axis_from_table(
    files: Sequence[str], path: str | os.PathLike[str], column: str | None
) -> tuple[str, list[float | None]]:
    """Its first column names the captures, and by default its second is the axis."""
    table = Path(path).expanduser()
    lines = read_text(table, "table", _LARGEST_TABLE_BYTES).splitlines()
    separator = separator_of(lines)
    rows = [TextRow(number, line, separator) for number, line in enumerate(lines, 1)]
    rows = [row for row in rows if row.cells[:1] != [""] and any(row.cells) and not row.is_comment]
    # Titles may stand above the headings.
    names = {name for file in map(Path, files) for name in (file.name, file.stem)}
    is_data = [bool(row.numbers) or Path(row.cells[0]).name in names for row in rows]
    first = is_data.index(True) if any(is_data) else 0
    header = rows[first - 1] if first else None
    headings = [cell for cell in header.cells[1:] if cell] if header else []
    if not (header and headings) or column not in (None, *headings):
        raise ValueError(
            f"{path} needs a line such as file,{column or 'osnr_db'} above its numbers; it has "
            f"{listed(header.cells) if header else 'none'}"
        )
    key = column or headings[0]
    if headings.count(key) > 1:
        raise ValueError(f"{path} has two columns headed {key}; rename one")
    place = header.cells.index(key, 1)
    values = {row: _value(row, place, key, table) for row in rows[first:]}
    return key, [values[row] if row else None for row in _rows_of(files, rows[first:], table)]


def _value(row: TextRow, place: int, key: str, table: Path) -> float:
    value, (cell,) = row.numbers.get(place), row.at([place])
    if not (isinstance(value, float) and math.isfinite(value)) or _THOUSANDS.fullmatch(cell):
        raise ValueError(
            f"{table}: the {key} of {row.cells[0]} is {cell!r}; write a number with no "
            "thousands separator, and the captures' names in the first column"
        )
    return value


def _rows_of(files: Sequence[str], rows: list[TextRow], table: Path) -> list[TextRow | None]:
    """That of each capture, if it has one. A row may also be of a file that is not analysed now."""
    by_name: dict[str, list[TextRow]] = {}
    for row in rows:
        by_name.setdefault(os.path.normpath(row.cells[0].replace("\\", "/")), []).append(row)
    matches = []
    for file in files:
        paths = (os.path.normpath(file), os.path.abspath(file), os.path.relpath(file, table.parent))
        forms = dict.fromkeys([*paths, Path(file).name, Path(file).stem])
        matches.append([row for form in forms for row in by_name.get(form, [])])
    used = {row for found in matches for row in found}
    folders = {table.parent, Path(), *(Path(file).parent for file in files)}
    for name, (row, *_) in by_name.items():
        if row not in used and not any(_exists(folder / name) for folder in folders):
            raise ValueError(
                f"{table}, line {row.line}: no capture is called {row.cells[0]}; correct the name, "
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
