"""Cloudless days, on which the sky itself is the light sensor."""

from __future__ import annotations

from dataclasses import dataclass, field
from statistics import median

from ...learning.day import Day, quantile

HIGH_W_M2 = 400.0
MIN_HOURS = 3.0
SMOOTH = 0.07  # the middle half of a cloudless day's slots lie this close together
KEPT, NEEDED = 5, 2


def clear_yield(day: Day) -> float | None:
    """The array's current over a cloudless sky's light, if the day was smooth enough to be one."""
    high = (day.clear_w_m2 > HIGH_W_M2) & (day.suns > 0.05) & (day.limited < 0.3)
    if day.hours[high].sum() < MIN_HOURS:
        return None
    yields = day.suns[high] * 1000 / day.clear_w_m2[high]
    middle = quantile(yields, 0.5)
    return middle if quantile(yields, 0.75) - quantile(yields, 0.25) < SMOOTH * middle else None


def best_yield(day: Day) -> float:
    high = (day.clear_w_m2 > HIGH_W_M2) & (day.suns > 0)
    return quantile(day.suns[high] * 1000 / day.clear_w_m2[high], 0.95) if high.any() else 0.0


@dataclass
class ClearDays:
    yields: list[float] = field(default_factory=list)

    @property
    def normal(self) -> float | None:
        return median(self.yields) if len(self.yields) >= NEEDED else None

    def learn(self, value: float) -> None:
        self.yields = [*self.yields, value][-KEPT:]
