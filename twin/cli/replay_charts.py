"""What a replay keeps for its plot and its report: every day, and the power of a short file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ..chart import Chart, Line
from ..faults import DAY_S
from ..messages import Wording
from ..messages.phrases import say
from ..monitor import Monitor
from ..plant import Plant
from ..readings import Assessment, DayRecord, Reading
from ..report import Evidence, plant_page
from ..report.charts import bands, energy_chart

POWER_DAYS = 10  # a longer replay is drawn as energy by the day
MAX_POINTS = 4000
GAP_STEPS = 5  # a pause this many times the usual one breaks the line


@dataclass
class _Point:
    time: float
    powers_w: dict[str, tuple[float | None, float | None]]


class Recording:
    def __init__(self, plant: Plant, monitor: Monitor, language: str) -> None:
        self._words = Wording(plant, language)
        self._monitor = monitor
        self._days: dict[str, dict[float, DayRecord]] = {array.key: {} for array in plant.arrays}
        self._points: list[_Point] = []
        self._spacing_s = 0.0
        self._now = self._days_taken_at = 0.0

    def add(self, reading: Reading, assessments: Mapping[str, Assessment]) -> None:
        self._now = reading.time
        if self._now - self._days_taken_at > DAY_S:
            self._take_days()
        points = self._points
        if points and (not self._is_short or self._now - points[-1].time < self._spacing_s):
            return
        powers = {key: (a.power_w, a.expected_power_w) for key, a in assessments.items()}
        points.append(_Point(self._now, powers))
        if len(points) > MAX_POINTS:
            del points[1::2]
            self._spacing_s = (self._now - points[0].time) / len(points)

    def charts(self) -> list[Chart]:
        return [
            evidence.power or energy_chart(evidence, self._words, self._now)
            for evidence in self._evidence()
        ]

    def page(self) -> str:
        return plant_page(self._words.plant, self._evidence(), self._now, self._words.language)

    @property
    def _is_short(self) -> bool:
        return self._now - self._points[0].time <= POWER_DAYS * DAY_S

    def _take_days(self) -> None:
        """The monitor keeps only the latest days."""
        self._days_taken_at = self._now
        for key, days in self._days.items():
            days.update((day.start, day) for day in self._monitor.arrays[key].days)

    def _evidence(self) -> list[Evidence]:
        self._take_days()
        result = []
        for array in self._words.plant.arrays:
            faults = [fault for fault in self._monitor.log.history if fault.array == array.key]
            evidence = Evidence(array, faults, list(self._days[array.key].values()))
            if self._is_short:
                evidence = evidence._replace(power=self._power_chart(evidence))
            result.append(evidence)
        return result

    def _power_chart(self, evidence: Evidence) -> Chart:
        words, points = self._words, self._points
        pauses = [b.time - a.time for a, b in zip(points, [*points[1:], points[-1]], strict=True)]
        longest_s = GAP_STEPS * sorted(pauses)[len(pauses) // 2]
        times: list[float] = []
        powers: list[tuple[float | None, float | None]] = []
        for point, pause_s in zip(points, pauses, strict=True):
            times.append(point.time)
            powers.append(point.powers_w[evidence.array.key])
            if pause_s > longest_s:
                times.append(point.time)
                powers.append((None, None))
        measured, expected = zip(*powers, strict=True)
        lines = [Line(say(words, "measured"), times, measured)]
        if any(expected):
            lines.append(Line(say(words, "expected"), times, expected, dashed=True))
        return Chart(
            say(words, "chart.power", array=evidence.array.name),
            "",
            "W",
            lines,
            bands(evidence.faults, words, self._now),
            time_zone=words.plant.time_zone,
        )
