"""Charts as picture files."""

from __future__ import annotations

import argparse
import math
import warnings
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from ..chart import BAND_COLOUR, GRID, INK, LINE_COLOURS, Chart, axes_of, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = (".png", ".svg", ".pdf")
WIDTH_IN, HEIGHT_IN, DOTS_PER_IN = 10.0, 4.2, 120
LETTER_SHARE = 0.008  # of the axes' width


def plot_path(text: str) -> Path:
    """The type of a `--plot` argument, checked before the work starts."""
    path = Path(text)
    if path.suffix.lower() not in FORMATS:
        raise argparse.ArgumentTypeError(f"{text}: the name must end in .png, .svg or .pdf")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"{text}: there is no folder {path.parent}")
    return path


def save_plot(charts: Sequence[Chart], path: Path) -> None:
    """Draw the charts one under another."""
    from matplotlib import rc_context  # takes a second to import
    from matplotlib.figure import Figure

    with rc_context({"text.parse_math": False, "svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        figure = Figure((WIDTH_IN, HEIGHT_IN * len(charts)), layout="constrained")
        for row, chart in enumerate(charts, 1):
            _draw(figure.add_subplot(len(charts), 1, row), chart)
        figure.savefig(path, dpi=DOTS_PER_IN)


def _draw(axes: Axes, chart: Chart) -> None:
    x_axis, y_axis = axes_of(chart, x_ticks=8)
    drawn = []
    for line, colour in zip(chart.lines, cycle(LINE_COLOURS)):
        values = [math.nan if y is None else y for y in line.y]
        drawn += axes.plot(line.x, values, "--" if line.dashed else "-", color=colour, lw=1.3)
    free_from = 0.0
    for band in sorted(chart.bands, key=lambda band: band.start):
        axes.axvspan(band.start, min(band.end, x_axis.high), color=BAND_COLOUR, alpha=0.25)
        wide = LETTER_SHARE * len(band.label)
        start = min(x_axis.share(band.start) + 0.004, 1 - wide)
        if start >= free_from:
            axes.text(start, 0.98, printable(band.label), transform=axes.transAxes, va="top")
            free_from = start + wide
    for mark in chart.marks:
        axes.plot(mark.x, mark.y, "o", color=INK, markersize=4)
        place, label = (mark.x, mark.y), printable(mark.label)
        axes.annotate(label, place, xytext=(0, 6), textcoords="offset points", ha="center")
    axes.set_xticks([at for at, _ in x_axis.ticks], [label for _, label in x_axis.ticks])
    axes.set_yticks([at for at, _ in y_axis.ticks], [label for _, label in y_axis.ticks])
    axes.set(xlim=x_axis[:2], ylim=y_axis[:2])
    axes.set(xlabel=printable(chart.x_label), ylabel=printable(chart.y_label))
    axes.set_title(printable(chart.title), loc="left", fontweight="bold")
    axes.grid(color=GRID)
    if drawn:
        labels = [printable(line.label) for line in chart.lines]
        axes.legend(drawn, labels, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False)
