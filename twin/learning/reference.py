"""The array as it was first seen in each season, against which slow loss shows."""

from __future__ import annotations

from dataclasses import dataclass, field
from statistics import median

YEAR_S = 365.25 * 86400
SEASONS = 12
DAYS = 14
STALE_S = 45 * 86400.0
AGEING_PER_YEAR = 0.005  # healthy modules lose about this much (Jordan and Kurtz 2013)


@dataclass
class Mark:
    time: float
    gap: float


@dataclass
class Reference:
    """Gaps to the datasheet. Calibration follows the array; a season's mark never moves."""

    seasons: dict[str, Mark] = field(default_factory=dict)
    recent: list[Mark] = field(default_factory=list)

    def add(self, time: float, gap: float) -> None:
        kept = [mark for mark in self.recent if time - mark.time < STALE_S]
        self.recent = [*kept, Mark(time, gap)][-DAYS:]
        if now := self._now():
            self.seasons.setdefault(_season(now.time), now)

    @property
    def usual_gap(self) -> float | None:
        return median(mark.gap for mark in self.seasons.values()) if self.seasons else None

    def slow_loss(self, same_season: float, any_season: float) -> tuple[float, float] | None:
        """The loss since the start, and what ageing and the two tolerances would explain."""
        if not (now := self._now()):
            return None
        first = min(self.seasons.values(), key=lambda mark: mark.time)
        candidates = [(first, any_season)]
        if now.time - (mark := self.seasons[_season(now.time)]).time > YEAR_S / 2:
            candidates.append((mark, same_season))
        return max(
            (
                (then.gap - now.gap, tolerance + AGEING_PER_YEAR * (now.time - then.time) / YEAR_S)
                for then, tolerance in candidates
            ),
            key=lambda pair: pair[0] / pair[1],
        )

    def _now(self) -> Mark | None:
        if len(self.recent) < DAYS:
            return None
        return Mark(self.recent[DAYS // 2].time, median(mark.gap for mark in self.recent))


def _season(time: float) -> str:
    return str(int(time / YEAR_S % 1 * SEASONS))
