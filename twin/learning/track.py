"""An array's level against one witness, day by day, in a few bands of light."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import hypot, nan

import numpy as np

from ..light.source import Trust
from ..numbers import DAY_S, HOUR_S, YEAR_S, Floats, known, middle, quantile

KEPT_DAYS = 70
NORMAL_DAYS = 14
SEASON_S = 45 * DAY_S  # days that lie further apart are of different seasons
ONE_DAY_IN = 4  # a band that is seen less often has no normal level
BEST_OF = 0.7  # the quantile that is normal, where the weather only lowers a level
SEASONS = 12
MARK_FROM_DAYS, MARK_DAYS, MARK_SPAN_S = 12, 8, 40 * DAY_S
WEEK_S, KEPT_WEEKS = 6.5 * DAY_S, 10
LAG_DAYS = 3  # weather lasts for days, so noise is taken between days this far apart
NOISE_QUANTILE, ITS_SIGMAS = 0.7, 1.036  # of a normal error's size
PRIOR_DAYS = 5  # the weight of a witness's stated noise
DAILY_DOUBT = 0.4  # of a doubt: the least noise that goes with it
LEAST_NOISE = 0.3  # of the stated noise
VEIL_SHOWS, USUALLY_VEILED = 0.06, 0.25  # thin cloud takes more, on that share of smooth days


@dataclass
class Track:
    """Levels are logarithms of ratios, and NaN on a day without that band of light.

    `onsets` has the time from which each day ended low, if it did. `seasons` has the time and
    the levels at which each month was first seen; they stay as the reference for slow loss.
    `weeks` has such marks of the last weeks.
    `doubts` has how far a spell of other weather may move each band at this time of year.
    `errors` has what each day knows of its own error, beyond the witness's noise.
    """

    times: list[float] = field(default_factory=list)
    onsets: list[float] = field(default_factory=list)
    bands: list[list[float]] = field(default_factory=list)
    seasons: dict[str, list[float]] = field(default_factory=dict)
    doubts: list[float] = field(default_factory=list)
    weeks: list[list[float]] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.errors = self.errors or [0.0] * len(self.times)
        if any(len(column) != len(self.times) for column in self._columns):
            raise ValueError("a stored track has columns of different lengths")

    def add(
        self, time: float, levels: Sequence[float], onset: float = nan, error: float = 0.0
    ) -> None:
        if not known(levels):
            return
        self.bands = self.bands or [[] for _ in levels]
        for column, value in zip(self._columns, (time, onset, error, *levels), strict=True):
            column.append(value)
            del column[:-KEPT_DAYS]

    def mark(self, trust: Trust) -> None:
        """Keep the level of late for the test for drift, once a week."""
        times = self.times
        if len(times) >= MARK_FROM_DAYS and times[-1] - times[-MARK_DAYS] < MARK_SPAN_S:
            middle = times[-MARK_DAYS // 2]
            if not self.weeks or middle - self.weeks[-1][0] > WEEK_S:
                mark = [middle, *self.settled(trust, -MARK_DAYS, KEPT_DAYS)]
                self.weeks = [*self.weeks, mark][-KEPT_WEEKS:]
                self.seasons.setdefault(season_of(middle), [*mark])

    def normal(
        self, trust: Trust, first: int = -NORMAL_DAYS, last: int | None = None
    ) -> list[float]:
        """Each band's usual level over a slice of the days."""
        share = BEST_OF if trust.best_of else 0.5
        return [quantile(band[first:last], share) for band in self.bands]

    def settled(self, trust: Trust, first: int, last: int) -> list[float]:
        """As `normal`, for the bands that have been seen often enough to be held to it."""
        needed = max(trust.settling, len(self.times[first:last]) // ONE_DAY_IN)
        pairs = zip(self.bands, self.normal(trust, first, last), strict=True)
        return [level if len(known(band[first:last])) >= needed else nan for band, level in pairs]

    def typical(self, trust: Trust, first: int, last: int) -> list[float]:
        """Each band's level over a few days, by the sharpest of them, or else by the best."""
        if trust.best_of:
            return [quantile(band[first:last], 1.0) for band in self.bands]
        weights = [vagueness**-2 for vagueness in self.vagueness(trust, first)]
        return [middle(zip(band[first:last], weights, strict=False)) for band in self.bands]

    def error_of_normal(self, first: int, last: int) -> float:
        """What those days' own errors leave open of their level."""
        errors = self.errors[first:last]
        return sum(error**-2 for error in errors) ** -0.5 if errors and all(errors) else 0.0

    def noise(self, trust: Trust, priors: Sequence[float], last: int) -> list[float]:
        """Each band's scatter from one sharp day to another, up to that day. `priors` scale the
        stated one."""
        result, vagueness = [], self.vagueness(trust)
        for band, prior, doubt in zip(self.bands, priors, self.doubted, strict=True):
            levels, stated = known(band[:last]), prior * trust.noise
            vague = [each for each, level in zip(vagueness, band, strict=True) if level == level]
            if trust.best_of:
                levels = list(map(max, levels, levels[1:], levels[2:]))
            pairs = zip(levels, levels[LAG_DAYS:], vague, vague[LAG_DAYS:], strict=False)
            changes = [abs(a - b) / hypot(of_a, of_b) for a, b, of_a, of_b in pairs]
            seen = quantile(changes, NOISE_QUANTILE) / ITS_SIGMAS if changes else 0.0
            variance = (len(changes) * seen**2 + PRIOR_DAYS * stated**2) / (
                len(changes) + PRIOR_DAYS
            )
            result.append(max(variance**0.5, LEAST_NOISE * stated, DAILY_DOUBT * doubt))
        return result

    def veiled(self, last: int) -> float:
        """The share of the days up to that one that lay well under the day before or after."""
        levels = known(self.bands[-1][:last])
        dips = (max(levels[max(n - 1, 0) : n + 2]) - level for n, level in enumerate(levels))
        count = sum(dip > VEIL_SHOWS for dip in dips)
        return (count + PRIOR_DAYS * USUALLY_VEILED) / (len(levels) + PRIOR_DAYS)

    def vagueness(self, trust: Trust, first: int = 0) -> list[float]:
        """Each day's error, as a multiple of a sharp day's."""
        return [hypot(1, error / trust.noise) for error in self.errors[first:]]

    @property
    def doubted(self) -> list[float]:
        return self.doubts or [0.0] * len(self.bands)

    def index(self, time: float) -> int:
        """Of the first day from that time on."""
        return bisect_left(self.times, time)

    def absorb(self, start: float, sizes: Sequence[float]) -> None:
        """Move the past by a change that has been understood, so that the next one shows."""
        self.move_days(start, sizes)
        self.move_marks(start, sizes)

    def move_days(self, start: float, sizes: Sequence[float]) -> None:
        count = self.index(start)
        for band, size in zip(self.bands, sizes, strict=False):
            if size:
                band[:count] = [level + size for level in band[:count]]

    def move_marks(self, start: float, sizes: Sequence[float]) -> None:
        for mark in (*self.seasons.values(), *self.weeks):
            if mark[0] < start:
                mark[1:] = [level + size for level, size in zip(mark[1:], sizes, strict=True)]

    def restart(self, start: float) -> None:
        """Keep only the days from then on, and the seasons."""
        count, self.weeks = self.index(start), []
        for column in self._columns:
            del column[:count]

    def forget(self, start: float) -> None:
        count = self.index(start)
        for column in self._columns:
            del column[count:]
        self.seasons = {name: mark for name, mark in self.seasons.items() if mark[0] < start}
        self.weeks = [mark for mark in self.weeks if mark[0] < start]

    @property
    def _columns(self) -> tuple[list[float], ...]:
        return self.times, self.onsets, self.errors, *self.bands


def season_of(time: float) -> str:
    return str(int(time / YEAR_S % 1 * SEASONS))


def onset_of(time: Floats, residual: Floats, least: float) -> float:
    """The time from which a day's last hour or more lay under `least`, or NaN."""
    good = np.flatnonzero(~(residual < least))
    first = good[-1] + 1 if len(good) else 0
    return float(time[first]) if first < len(time) and time[-1] - time[first] > HOUR_S else nan
