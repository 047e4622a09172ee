"""Figures fit to print: a journal column wide, legible in grey, and with text that stays text."""

from __future__ import annotations

import dataclasses
import io
import math
import os
import re
from collections.abc import Sequence
from typing import Any

from ..support.atomic import checked_target, write_atomically
from ..support.escaping import printable
from ..support.optional import need

PLOT_ENDINGS = (".png", ".svg", ".pdf")

_COLUMN_INCHES = 3.5  # Of IEEE's journals.
_PANEL_INCHES = 2.6  # Its height without the legend.
_LEGEND_POINTS = 7
_LEGEND_LINE_INCHES = 1.5 * _LEGEND_POINTS / 72
# What fits under a panel's axes, and what an entry's symbol takes of it.
_LEGEND_CHARACTERS, _SYMBOL_CHARACTERS = 48, 9
_TITLE_CHARACTERS = 44
_MOST_MARKERS = 30  # On a line; more would hide it.
_STYLE = {
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": _LEGEND_POINTS,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "grid.linewidth": 0.4,
    "grid.color": "0.88",
    "figure.dpi": 300,
    "savefig.dpi": "figure",
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,  # TrueType. Publishers refuse the default, Type 3.
    "svg.fonttype": "none",
}
# Okabe and Ito's colours for colour-blind readers, without the yellow, which is lost in grey.
# The three lengths share no factor, so that no two of the first 280 styles are alike.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "os^DPXv*"
_DASHES = ("-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (1, 1.2)), (0, (4, 1, 1, 1, 1, 1)))
_NEUTRAL = "0.35"
_BOUND_LABEL = "Upper bound: no errors seen"
# An arrow down from the point, as a marker's outline.
_ARROW = [(0, 0), (0, -1), (-0.2, -0.65), (0, -1), (0.2, -0.65), (0, -1)]


@dataclasses.dataclass(frozen=True)
class Curve:
    """Points, of which those that are not finite are left out.

    Attributes:
        low, high: if given, the ends of each y's error bar. On a logarithmic panel a y of 0, which
            means that no errors were seen, is drawn at its `high`, as an upper bound.
        group: curves of one group, such as a scheme's MI and GMI, share colour and marker, and
            differ in their dashes. By default it is the label.
    """

    label: str
    x: Sequence[float]
    y: Sequence[float]
    low: Sequence[float] = ()
    high: Sequence[float] = ()
    has_line: bool = True
    has_markers: bool = True
    group: str = ""


@dataclasses.dataclass(frozen=True)
class ReferenceLine:
    """A value to read the curves against, such as the Shannon limit or the SNR needed.

    Lines of one label share their dashes and one entry of the legend.

    Attributes:
        group: the curves that it belongs to, whose colour and marker it takes. Else it is grey.
    """

    label: str
    value: float
    is_vertical: bool = True
    group: str = ""


@dataclasses.dataclass(frozen=True)
class Panel:
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    title: str = ""
    is_log: bool = False
    is_cloud: bool = False  # Many small dots, on axes of one scale.
    lines: Sequence[ReferenceLine] = ()


def draw(panels: Sequence[Panel], path: str | os.PathLike[str]) -> None:
    """Save the panels, two to a row. pyplot is avoided, as it would want a display."""
    target = checked_target(path, PLOT_ENDINGS)
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    picture = io.BytesIO()
    with need("matplotlib").rc_context(_STYLE):
        figure = need("matplotlib.figure").Figure(layout="constrained")
        grid = figure.add_gridspec(rows, columns)
        legend_inches = [0.0] * rows
        for number, panel in enumerate(panels):
            axes = figure.add_subplot(grid[number])
            inches = _draw_legend(axes, _draw_panel(axes, panel))
            legend_inches[number // columns] = max(inches, legend_inches[number // columns])
        figure.set_size_inches(_COLUMN_INCHES * columns, _PANEL_INCHES * rows + sum(legend_inches))
        figure.savefig(picture, format=target.suffix[1:].lower())
    write_atomically(target, picture.getvalue())


def _draw_panel(axes: Any, panel: Panel) -> list[tuple[Any, str]]:
    """Returns the legend's entries."""
    owners = [curve.group or curve.label for curve in panel.curves]
    groups = list(dict.fromkeys(owners))
    has_variants = len(groups) < len(owners)
    entries = []
    heights = []
    has_bounds = False
    for index, (curve, owner) in enumerate(zip(panel.curves, owners)):
        variant = owners[:index].count(owner)
        style = _style_of(groups.index(owner))
        style["linestyle"] = _DASHES[(variant if has_variants else index) % len(_DASHES)]
        if variant:
            style["markerfacecolor"] = "white"
        seen, bounded = _seen_and_bounded(curve, panel.is_log)
        entries.append((_draw_curve(axes, curve, seen, style, panel.is_cloud), curve.label))
        _draw_bounds(axes, [curve.x[i] for i in bounded], [curve.high[i] for i in bounded], style)
        heights += [curve.y[i] for i in seen] + [curve.high[i] for i in bounded]
        has_bounds = has_bounds or bool(bounded)
    entries += _draw_lines(axes, panel.lines, groups)
    if has_bounds:
        entries.append(
            (_draw_bounds(axes, [], [], {"color": _NEUTRAL, "marker": "o"}), _BOUND_LABEL)
        )
    heights += [line.value for line in panel.lines if not line.is_vertical]
    axes.set(
        xlabel=_literal(panel.x_label),
        ylabel=_literal(panel.y_label),
        title=_literal(_wrapped(panel.title, _TITLE_CHARACTERS)),
    )
    if panel.is_log and heights:
        # An error bar can reach down to all but zero. A bound needs room for its arrow.
        decades = math.log10(max(heights) / min(heights)) + 1
        axes.set(yscale="log", ylim=(min(heights) / 3 / 10 ** (decades / 20), max(heights) * 3))
    if panel.is_cloud:
        axes.set_aspect("equal", adjustable="datalim")
    axes.locator_params(axis="x", nbins=6)  # More numbers of five digits would touch.
    axes.grid()
    axes.set_axisbelow(True)
    return entries


def _style_of(group: int) -> dict[str, Any]:
    return {"color": _COLOURS[group % len(_COLOURS)], "marker": _MARKERS[group % len(_MARKERS)]}


def _seen_and_bounded(curve: Curve, is_log: bool) -> tuple[list[int], list[int]]:
    """The indices of the points that are drawn as they are, and of those that are only bounded."""
    finite = [i for i, y in enumerate(curve.y) if math.isfinite(y)]
    if not is_log:
        return finite, []
    bounded = [i for i in finite if curve.y[i] == 0 and curve.high and curve.high[i] > 0]
    return [i for i in finite if curve.y[i] > 0], bounded


def _draw_curve(
    axes: Any, curve: Curve, shown: list[int], style: dict[str, Any], is_cloud: bool
) -> Any:
    x = [curve.x[i] for i in shown]
    (line,) = axes.plot(x, [curve.y[i] for i in shown], **style)
    if curve.has_line:
        line.set_markevery(max(1, math.ceil(len(x) / _MOST_MARKERS)))
    else:
        line.set_linestyle("none")
    if not curve.has_markers:
        line.set_marker("")
    if is_cloud:
        line.set(markersize=0.9, markeredgewidth=0)
    if curve.low:
        low, high = [curve.low[i] for i in shown], [curve.high[i] for i in shown]
        axes.vlines(x, low, high, style["color"], linewidth=0.7)
    return line


def _draw_bounds(axes: Any, x: list[float], y: list[float], style: dict[str, Any]) -> Any:
    """Hollow markers with an arrow down. No line joins them, since they are no measurements."""
    style = {**style, "linestyle": "none", "markerfacecolor": "white"}
    (arrows,) = axes.plot(x, y, **{**style, "marker": _ARROW, "markersize": 15})
    (markers,) = axes.plot(x, y, **style)
    return arrows, markers


def _draw_lines(
    axes: Any, lines: Sequence[ReferenceLine], groups: list[str]
) -> list[tuple[Any, str]]:
    labels = list(dict.fromkeys(line.label for line in lines))
    styles: dict[str, dict[str, Any]] = {
        label: {"color": _NEUTRAL, "linewidth": 0.8, "linestyle": _DASHES[1 + number % 4]}
        for number, label in enumerate(labels)
    }
    for line in dict.fromkeys(lines):
        style = styles[line.label]
        if line.group in groups:  # The marker at its end tells whose it is, in grey too.
            own = _style_of(groups.index(line.group))
            style = {**style, **own, "markevery": [1], "clip_on": False}
        (axes.axvline if line.is_vertical else axes.axhline)(line.value, **style)
    return [(axes.plot([], [], **style)[0], label) for label, style in styles.items()]


def _draw_legend(axes: Any, entries: list[tuple[Any, str]]) -> float:
    """Under the axes, where it hides no curve. Returns its height in inches."""
    if not entries:
        return 0.0
    labels = [_wrapped(label, _LEGEND_CHARACTERS - _SYMBOL_CHARACTERS) for _, label in entries]
    widest = max(len(line) for label in labels for line in label.split("\n"))
    columns = _LEGEND_CHARACTERS // (widest + _SYMBOL_CHARACTERS)
    legend = axes.legend(
        [handle for handle, _ in entries],
        ["?"] * len(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.7,  # In letters' heights: past the ticks and the axis's name.
        borderpad=0,
        ncol=columns,
        columnspacing=1.2,
        handlelength=3,
        frameon=False,
    )
    # Set afterwards, since Matplotlib drops an entry that starts with an underscore.
    for text, label in zip(legend.get_texts(), labels):
        text.set_text(_literal(label))
    lines = sum(label.count("\n") + 1 for label in labels)
    return _LEGEND_LINE_INCHES * math.ceil(lines / columns)


def _wrapped(text: str, width: int) -> str:
    r"""Broken after a space or a part of a scheme's name, if it can be.

    >>> _wrapped("E8-24:hybrid:2/3:outer=12", 14)
    'E8-24:hybrid:\n2/3:outer=12'
    """
    lines = re.findall(rf".{{1,{width - 1}}}(?:[:, ]|.?$)|.{{{width}}}", text, re.MULTILINE)
    return "\n".join(line.strip() for line in lines)


def _literal(text: str) -> str:
    """Matplotlib reads dollar signs as a formula, and fails on a file name that is not UTF-8."""
    return printable(text).replace("$", r"\$")
