"""What one array's trusted sources say, at one moment or over a quarter of an hour."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import nan

QUARTER_S = 900.0

Values = dict[str, float]
"""By role: a field of `Sensors`, or one that `Sample` reads. An unknown value is left out."""


class Sample:
    """`idle` and `limit` are the shares of the time in which the array gave nothing, and in which
    its owner allowed it to be held back. While `explained`, a module's own sensor accounts for
    any shortfall, and while `paused`, not even a stop is judged.

    `missing_w` is what modules that are known to be faulty fall short by. `stops` counts the
    times that the output broke off in full flow. Unknown values are NaN.
    """

    def __init__(self, time: float, hours: float, values: Values, stops: int = 0) -> None:
        self.time, self.hours, self.values, self.stops = time, hours, values, stops
        self.volts = values.get("volts", nan)
        self.amps = values.get("amps", nan)
        self.watts = values.get("watts", nan)
        self.idle = values.get("idle", 0.0)
        self.limit = values.get("limit", 0.0)
        self.missing_w = values.get("missing_w", 0.0)
        self.paused = values.get("paused", 0.0)
        self.explained = values.get("explained", 0.0)
        self.is_measured = "idle" in values


@dataclass(slots=True)
class Quarter:
    """Means over time, so that evidence does not depend on how often the sources report.

    Deep in the night, it lasts up to an hour, and `slept_h` of that may have gone unread.
    `best_w` is its highest power, or its highest current where no power is measured.
    """

    start: float = 0.0
    end: float = 0.0
    hours: float = 0.0
    time_h: float = 0.0
    measured_wh: float = 0.0
    stops: int = 0
    best_w: float = 0.0
    slept_h: float = 0.0
    sums: dict[str, list[float]] = field(default_factory=dict)

    def add(self, time: float, hours: float, values: Values) -> None:
        self.hours += hours
        self.time_h += time * hours
        if (watts := values.get("watts") or values.get("amps", 0.0)) > self.best_w:
            self.best_w = watts
        sums = self.sums
        for role, value in values.items():
            if role in sums:
                pair = sums[role]
                pair[0] += value * hours
                pair[1] += hours
            else:
                sums[role] = [value * hours, hours]

    def mean(self) -> Sample:
        """It lasts as long as the output was measured, if it was at all."""
        values = {role: total / hours for role, (total, hours) in self.sums.items()}
        hours = self.sums["idle"][1] if "idle" in values else self.hours
        return Sample(self.time_h / self.hours, hours + self.slept_h, values, self.stops)
