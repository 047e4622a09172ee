"""Plots of curves."""

from __future__ import annotations

import dataclasses
import io
import os
from collections.abc import Sequence

from ..support.optional import need
from .atomic import checked_target, write_atomically

PLOT_ENDINGS = (".png", ".svg", ".pdf")


@dataclasses.dataclass(frozen=True)
class Curve:
    """`low` and `high`, if given, are the ends of each y's error bar."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    low: Sequence[float] = ()
    high: Sequence[float] = ()
    has_line: bool = True


@dataclasses.dataclass(frozen=True)
class Panel:
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    title: str = ""
    is_log: bool = False
    is_cloud: bool = False  # Many small dots, on axes of one scale.


def draw(panels: Sequence[Panel], path: str | os.PathLike[str]) -> None:
    """Save the panels, two to a row. pyplot is avoided, as it would want a display."""
    target, columns = checked_target(path, PLOT_ENDINGS), min(len(panels), 2)
    rows = -(-len(panels) // columns)
    figure = need("matplotlib.figure").Figure(
        figsize=(6.4 * columns, 4.4 * rows), layout="constrained"
    )
    for number, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        for index, curve in enumerate(panel.curves):
            shown = [i for i, y in enumerate(curve.y) if y > 0 or not panel.is_log]
            x, y = ([values[i] for i in shown] for values in (curve.x, curve.y))
            style = "os^vDP"[index % 6] + ("-", "--", ":")[index // 10 % 3] * curve.has_line
            # Matplotlib would read text between dollar signs as a formula.
            label, size = curve.label.replace("$", r"\$"), 0.7 if panel.is_cloud else 4
            (line,) = axes.plot(x, y, style, markersize=size, label=label)
            if curve.low:
                axes.vlines(
                    x,
                    *([ends[i] for i in shown] for ends in (curve.low, curve.high)),
                    line.get_color(),
                )
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label, title=panel.title)
        if panel.is_log and (heights := [y for curve in panel.curves for y in curve.y if y > 0]):
            # An error bar can reach down to all but zero.
            axes.set(yscale="log", ylim=(min(heights) / 3, max(heights) * 3))
        axes.set_aspect("equal" if panel.is_cloud else "auto")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="x-small", ncol=1 + len(panel.curves) // 13)
    picture = io.BytesIO()
    figure.savefig(picture, format=target.suffix[1:].lower(), dpi=90)
    write_atomically(target, picture.getvalue())
