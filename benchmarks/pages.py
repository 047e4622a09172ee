"""Putting a benchmark's tables into a page of the manual."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from gnuradio.voronoi.support.atomic import write_atomically


def markdown(heading: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    first, *rest = (f"| {' | '.join(map(str, row))} |" for row in (heading, *rows))
    return "\n".join([first, "|---" * len(heading) + "|", *rest])


def write_parts(page: Path, script: str, parts: dict[str, str]) -> None:
    """Each part replaces what stands between two comments `<!-- its name: script -->`."""
    text = page.read_text(encoding="utf-8")
    for name, part in parts.items():
        mark = f"<!-- {name}: {script} -->"
        before, _, after = text.split(mark)
        text = f"{before}{mark}\n\n{part}\n\n{mark}{after}"
    write_atomically(page, text.encode())
