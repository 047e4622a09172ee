"""A benchmark's measurements, kept in a JSON file with the method that made them."""

from __future__ import annotations

import dataclasses
import json
from pathlib import Path
from typing import Any

from gnuradio.voronoi.support.atomic import write_atomically

FORMAT = 1


@dataclasses.dataclass(frozen=True)
class Stored:
    """`key` is the one under which the file has its rows."""

    path: Path
    method: dict[str, Any]
    key: str

    def load(self) -> dict[str, Any]:
        if not self.path.exists():
            return {}
        stored = json.loads(self.path.read_text())
        if stored["format"] != FORMAT or stored["method"] != self.method:
            raise SystemExit(
                f"{self.path} has another format or method; delete it to measure afresh"
            )
        return stored[self.key]

    def save(self, rows: dict[str, Any]) -> None:
        """A line for each row, so that a change shows in a diff."""
        heading = f'"format": {FORMAT},\n"method": {json.dumps(self.method)}'
        lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(row)}" for name, row in rows.items())
        write_atomically(self.path, f'{{{heading},\n"{self.key}": {{\n{lines}\n}}}}\n'.encode())
