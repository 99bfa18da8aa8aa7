"""Line charts: a description, and its rendering as SVG with no dependency."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from html import escape
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9")  # Okabe and Ito's
BAND_COLOUR, INK, GRID = "#e69f00", "#222222", "#dddddd"
LEFT, RIGHT, TOP, BOTTOM = 64, 24, 56, 46
LETTER_PX = 6.6  # a generous mean width at the labels' size
TICK_PX = 100
DAY_S = 86400
TIME_STEPS_S = (60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200)
TIME_STEPS_DAYS = (1, 2, 4, 7, 14)
TIME_STEPS_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 1200)
NOT_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Line(NamedTuple):
    """`x` rises. A `y` that is None or not finite leaves a gap."""

    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    dashed: bool = False


class Band(NamedTuple):
    label: str
    start: float
    end: float


class Mark(NamedTuple):
    label: str
    x: float
    y: float


@dataclass(frozen=True)
class Chart:
    """With a `time_zone`, x is in Unix seconds."""

    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    bands: Sequence[Band] = ()
    marks: Sequence[Mark] = ()
    time_zone: str | None = None


class Axis(NamedTuple):
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def share(self, value: float) -> float:
        return (min(max(value, self.low), self.high) - self.low) / (self.high - self.low)


def axes_of(chart: Chart, x_ticks: int) -> tuple[Axis, Axis]:
    """Ranges and ticks. The y axis includes zero, unless that would flatten the lines."""
    xs = [x for line in chart.lines for x in line.x if math.isfinite(x)]
    xs = xs or [x for band in chart.bands for x in (band.start, band.end)] or [0.0]
    ys = [y for line in chart.lines for y in line.y if y is not None and math.isfinite(y)] or [0.0]
    left, right, low, high = min(xs), max(xs), min(ys), max(ys)
    right = right if right > left else left + max(1.0, abs(left) * 1e-6)
    if low < high * 2 / 3 or low == high:
        low = min(low, 0.0)
    high = high + 0.1 * (high - low) if high > low else low + max(1.0, abs(low))
    if chart.time_zone:
        x_axis = Axis(left, right, _time_ticks(left, right, x_ticks, ZoneInfo(chart.time_zone)))
    else:
        x_axis = Axis(left, right, _number_ticks(left, right, x_ticks + 2))
    return x_axis, Axis(low, high, _number_ticks(low, high, 7))


def printable(text: str) -> str:
    return NOT_XML.sub(" ", text)


def to_svg(chart: Chart, width: int = 720, height: int = 360) -> str:
    """A picture that stands alone or sits in a page, readable on a light or a dark theme."""
    frame = _Frame(width, height, *axes_of(chart, max(2, (width - LEFT - RIGHT) // TICK_PX)))
    title = escape(printable(chart.title))
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" role="img" font-family="sans-serif" font-size="12" fill="{INK}">',
        f'<title>{title}</title><rect width="{width}" height="{height}" fill="#ffffff"/>',
        f'<text x="{LEFT}" y="20" font-size="15" font-weight="bold">{title}</text>',
        *frame.bands(chart.bands),
        *frame.grid(chart),
        *frame.lines(chart.lines),
        *frame.marks(chart.marks),
        "</svg>",
    ]
    return "\n".join(parts)


class _Frame(NamedTuple):
    width: int
    height: int
    x_axis: Axis
    y_axis: Axis

    def x(self, value: float) -> float:
        return round(LEFT + self.x_axis.share(value) * (self.width - LEFT - RIGHT), 1)

    def y(self, value: float) -> float:
        return round(TOP + (1 - self.y_axis.share(value)) * (self.height - TOP - BOTTOM), 1)

    def grid(self, chart: Chart) -> Iterator[str]:
        right, bottom = self.width - RIGHT, self.height - BOTTOM
        for value, label in self.y_axis.ticks:
            yield f'<path d="M{LEFT} {self.y(value)}H{right}" stroke="{GRID}"/>'
            yield _text(LEFT - 6, self.y(value) + 4, label, "end")
        for value, label in self.x_axis.ticks:
            yield f'<path d="M{self.x(value)} {TOP}V{bottom + 4}" stroke="{GRID}"/>'
            yield _text(self.x(value), bottom + 17, label, "middle")
        yield _text((LEFT + right) / 2, self.height - 8, chart.x_label, "middle")
        turned = _text(-(TOP + bottom) / 2, 15, chart.y_label, "middle")
        yield f'<g transform="rotate(-90)">{turned}</g>'

    def bands(self, bands: Sequence[Band]) -> Iterator[str]:
        free_from, tall = 0.0, self.height - TOP - BOTTOM
        for band in sorted(bands, key=lambda band: band.start):
            if band.end < self.x_axis.low or band.start > self.x_axis.high:
                continue
            left, wide = self.x(band.start), max(self.x(band.end) - self.x(band.start), 2)
            yield (
                f'<rect x="{left}" y="{TOP}" width="{wide:.1f}" height="{tall}" '
                f'fill="{BAND_COLOUR}" opacity="0.25">'
                f"<title>{escape(printable(band.label))}</title></rect>"
            )
            label_px = LETTER_PX * len(band.label)
            start = min(left + 3, self.width - label_px)
            if start >= free_from:
                yield _text(start, TOP + 13, band.label)
                free_from = start + label_px

    def lines(self, lines: Sequence[Line]) -> Iterator[str]:
        legend_x = float(LEFT)
        for number, line in enumerate(lines):
            dashes = ' stroke-dasharray="6 4"' if line.dashed else ""
            pen = (
                f'fill="none" stroke="{LINE_COLOURS[number % len(LINE_COLOURS)]}" '
                f'stroke-width="1.8" stroke-linejoin="round" stroke-linecap="round"{dashes}'
            )
            yield f'<path d="{"".join(self._strokes(line))}" {pen}/>'
            yield f'<path d="M{legend_x:.1f} 39h22" {pen}/>'
            yield _text(legend_x + 28, 43, line.label)
            legend_x += 48 + LETTER_PX * len(line.label)

    def marks(self, marks: Sequence[Mark]) -> Iterator[str]:
        for mark in marks:
            x, y = self.x(mark.x), self.y(mark.y)
            yield f'<circle cx="{x}" cy="{y}" r="3.5"/>'
            yield _text(x, y - 8, mark.label, "middle")

    def _strokes(self, line: Line) -> Iterator[str]:
        """Path commands, with at most the highest and lowest point in each column of pixels."""
        points = (
            (self.x(x), self.y(y)) if y is not None and math.isfinite(x + y) else None
            for x, y in zip(line.x, line.y, strict=True)
        )
        for is_gap, run in groupby(points, key=lambda point: point is None):
            if is_gap:
                continue
            kept: list[tuple[float, float]] = []
            for _, near in groupby(filter(None, run), key=lambda point: int(point[0])):
                column = list(near)
                ends = min(column, key=lambda p: p[1]), max(column, key=lambda p: p[1])
                kept += sorted(set(ends), key=column.index)
            yield "M" + " ".join(f"{x:g} {y:g}" for x, y in kept) + "h0"  # a lone point shows


def _text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(printable(words))}</text>'


def _number_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    least = max((high - low) / most, 1e-12)
    decade = 10 ** math.floor(math.log10(least))
    step = next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade >= least)
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    return [(count * step, f"{count * step:.7g}") for count in counts]


def _time_ticks(low: float, high: float, most: int, zone: ZoneInfo) -> list[tuple[float, str]]:
    least_s = (high - low) / most
    midnight = datetime.fromtimestamp(low, zone).replace(hour=0, minute=0, second=0, microsecond=0)
    if least_s > TIME_STEPS_DAYS[-1] * DAY_S:
        months = next((m for m in TIME_STEPS_MONTHS if m * 31 * DAY_S >= least_s), 1200)
        years, form = (divmod(k * months, 12) for k in range(most + 14)), "%Y-%m"
        moments = [
            midnight.replace(year=min(midnight.year + y, 9998), month=m + 1, day=1)
            for y, m in years
        ]
    else:
        steps_s = (*TIME_STEPS_S, *(days * DAY_S for days in TIME_STEPS_DAYS))
        step_s = next(step for step in steps_s if step >= least_s)
        count = int((high - midnight.timestamp()) / step_s) + 2
        moments = [midnight + timedelta(seconds=k * step_s) for k in range(count)]
        form = "%H:%M"
    return [
        (
            m.timestamp(),
            m.strftime("%Y-%m-%d" if form == "%H:%M" and m.hour == m.minute == 0 else form),
        )
        for m in moments
        if low <= m.timestamp() <= high
    ]
