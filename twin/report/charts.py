"""An array's days as charts, with the faults marked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ..chart import Band, Chart, Line
from ..faults import DAY_S, Fault
from ..messages import Wording, kind_name
from ..messages.phrases import say
from ..readings import DayRecord
from .evidence import Evidence

MAX_GAP_S = 1.5 * DAY_S


def bands(faults: Iterable[Fault], words: Wording, now: float, shortest_s: float = 0) -> list[Band]:
    """Recurring shade lasts for months, and would hide the rest."""
    return [
        Band(kind_name(fault.kind, words.language), fault.start, fault.end or now)
        for fault in faults
        if fault.kind != "shading"
        if fault.notified or (fault.end or now) - fault.start >= shortest_s
    ]


def energy_chart(evidence: Evidence, words: Wording, now: float) -> Chart:
    days = evidence.days
    lines = [
        _line(say(words, "measured"), days, lambda day: day.measured_wh, 1e-3),
        _line(say(words, "expected"), days, lambda day: day.expected_wh, 1e-3),
    ]
    return _chart("chart.energy", "kWh", lines, evidence, words, now)


def share_chart(evidence: Evidence, words: Wording, now: float) -> Chart:
    days = evidence.days
    lines = [
        _line(say(words, "voltage"), days, lambda day: day.voltage, 100),
        _line(say(words, "current"), days, lambda day: day.current, 100),
    ]
    return _chart("chart.shares", "%", lines, evidence, words, now)


def _line(
    label: str, days: Sequence[DayRecord], value: Callable[[DayRecord], float | None], scale: float
) -> Line:
    """Each day stands at its noon, and missing days leave a gap."""
    times: list[float] = []
    values: list[float | None] = []
    for day in days:
        noon, number = day.start + DAY_S / 2, value(day)
        if times and noon - times[-1] > MAX_GAP_S:
            times.append(noon)
            values.append(None)
        times.append(noon)
        values.append(None if number is None else number * scale)
    return Line(label, times, values)


def _chart(
    title: str, unit: str, lines: list[Line], evidence: Evidence, words: Wording, now: float
) -> Chart:
    known = [line for line in lines if any(value is not None for value in line.y)]
    return Chart(
        say(words, title, array=evidence.array.name),
        "",
        unit,
        [line._replace(dashed=place > 0) for place, line in enumerate(known)],
        bands(evidence.faults, words, now, shortest_s=DAY_S / 2),
        time_zone=words.plant.time_zone,
    )
