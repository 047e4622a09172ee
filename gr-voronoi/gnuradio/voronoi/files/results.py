"""The results of a simulation, and their files."""

from __future__ import annotations

import csv
import dataclasses
import io
import json
import os
from collections.abc import Iterator
from typing import Any

from .. import __version__
from ..support.atomic import checked_target, write_atomically
from ..support.escaping import spreadsheet_text
from .plots import Panel, draw

# Of results files and of the JSON that commands print. Keys may be added without raising it.
FORMAT_VERSION = 1
RESULT_ENDINGS = (".json", ".csv")
# The columns that all results have.
RESULT_KEYS = ("format_version", "version", "command", "seed", "numpy")


@dataclasses.dataclass(frozen=True)
class Results:
    """What `ber`, `threshold`, `rates`, `reach`, `design` and `reproduce` return: a table.

    Indexing or iterating gives its rows, and `pandas.DataFrame(results.rows)` a data frame. `save`
    writes it to a file, and `plot` draws it.

    Attributes:
        command: what made it, such as "ber".
        parameters: every setting that the rows depend on, and the seed.
        rows: dictionaries of plain values, with None for one that was not found. The function
            that made them describes their keys.
    """

    command: str
    parameters: dict[str, Any]
    rows: list[dict[str, Any]]
    _panels: list[Panel] = dataclasses.field(repr=False, compare=False)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> dict[str, Any]:
        return self.rows[index]

    def as_dict(self) -> dict[str, Any]:
        """All that a JSON file of them holds."""
        heading = {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "command": self.command,
        }
        return {**heading, "parameters": self.parameters, "rows": self.rows}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON or CSV, by the ending. In CSV every row repeats the parameters."""
        target = checked_target(path, RESULT_ENDINGS)
        fields = self.as_dict()
        if target.suffix.lower() == ".json":
            text = json.dumps(fields, indent=1, allow_nan=False) + "\n"
        else:
            rows = fields.pop("rows")
            shared = {**fields.pop("parameters"), **fields}
            keys = list({key: None for row in [*rows, shared] for key in row})
            cells = [[row.get(key, shared.get(key)) for key in keys] for row in rows]
            lines = io.StringIO()
            csv.writer(lines).writerows(map(_cell, line) for line in [keys, *cells])
            text = lines.getvalue()
        write_atomically(target, text.encode())

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the results in a .png, .svg or .pdf file."""
        if not self._panels:
            raise ValueError(f"the results of {self.command} have no single plot")
        draw(self._panels, path)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return spreadsheet_text(value)
    return json.dumps(value) if isinstance(value, (list, dict)) else value
