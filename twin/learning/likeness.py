"""An array beside another, like with like.

Two roofs that face different ways, or are shaded at different hours, have no fixed ratio. But it
is the same whenever the sun stands in the same place and the other array gets the same light. So
each quarter hour is held against those of the last days that were like it, and the day's level
is the change on which most of them agree.
"""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass, field
from math import copysign, nan
from statistics import fmean
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..intake.sample import QUARTER_S
from ..light.neighbours import OVERCAST, SUNNY
from ..light.source import Source, Trust
from ..numbers import DAY_S, HOUR_S, Floats, median, or_else, or_none, weighted_median
from .day import Row
from .pattern import BANDS
from .track import Track

T = TypeVar("T")

# Roofs that gather dust differently see a dull sky differently too, and one dirty rain can take
# 7 % from the flatter until the next.
NOISE_BY_WASH, STEP_BY_WASH = 0.08, 0.07
LEAST_SUNS = 0.015  # a sensor's offset is the same in like light, so faint light will do
BARE_SUNS = 0.05  # on a day that stays darker, snow may lie
KINDS = (0.25, 0.6)  # the sunny share of a dull, a mixed and a sunny day: the bands of the track
KEPT_DAYS, STALE_S, FADE_DAYS = 14, 45 * DAY_S, 6.0
DECIMALS = 3  # of what is stored
# What counts as alike: the time of day, and the logarithm of the other array's light.
SAME_HOUR_H, SAME_LIGHT = 0.4, 0.15
SAME_SKY = 0.3  # in the sunny share: without such a day before, shade would pass for cloud
ANY_HOUR = 0.03  # under cloud the hour matters little, and any other counts for this much
UNMATCHED_H = 0.2  # a quarter hour with fewer like hours than this has little say
# Like quarter hours differ by the first error, bar a share that differs by the second.
CLOSE, LOOSE, LOOSE_SHARE = 0.012, 0.05, 0.25
STRAY = 0.3  # the density of those that are not alike after all, for each unit of change
STEP, REACH = 0.01, 60  # changes are tried this many steps to each side of the median
# The best change must be likelier than any this far from it, by this logarithm, counted in hours.
RIVAL, MARGIN = 0.065, 0.7
USUAL, LASTING = 0.035, 0.055  # a day that has changed by more is odd, and so are several
HELD_DAYS = 8  # by then a step has been named, or is the new normal
UNSURE_DAYS = 3  # the latest days without a level may be a fault's first, and are not yet used
# The season moves the ratio in sun by a little each day, which the last sunny days show.
SEASON_DAYS, SEASON_PRIOR_DAYS, LEAST_LEVER_DAYS = 12, 2, 1.5

_CHANGES = STEP * np.arange(-REACH, REACH + 1)


def _bell(error: float) -> Floats:
    distance = (_CHANGES[:, None] - _CHANGES) / error
    bell: Floats = np.exp(-(distance**2) / 2) / (error * np.sqrt(2 * np.pi))
    return bell


_BLUR = (1 - LOOSE_SHARE) * _bell(CLOSE) + LOOSE_SHARE * _bell(LOOSE)


def trust_in(neighbour: Source) -> Trust:
    trust = neighbour.trust
    return trust._replace(
        step=trust.step + STEP_BY_WASH * trust.washed,
        noise=trust.noise + NOISE_BY_WASH * trust.washed,
        least_even_step=0.0,
        is_relative=True,
    )


class Quarters(NamedTuple, Generic[T]):
    """The quarter hours in which both arrays ran free. `light` is the logarithm of the other's,
    `ratio` of this one's over that, and `apart` of that ratio under a cloudless sky by their
    directions. `beam` runs from 0 under cloud to 1 in sun."""

    time: T
    hours: T
    slot: T
    light: T
    ratio: T
    apart: T
    beam: T


@dataclass
class Seen:
    """One day's `Quarters`. `change` is what they showed, if they agreed."""

    columns: list[list[float]]
    change: float | None

    @property
    def time(self) -> float:
        return self.columns[0][0]

    @property
    def sunny(self) -> float:
        return fmean(Quarters(*self.columns).beam)

    @property
    def quarters(self) -> Quarters[Floats]:
        return Quarters(*np.array(self.columns))

    def store(self, quarters: Quarters[Floats]) -> None:
        self.columns = np.round(quarters, DECIMALS).tolist()


@dataclass
class Likeness:
    """The `days` stand at the track's `level`. From an odd day on, new ones are `held` apart, so
    that a fault does not become the measure of itself. `seasons` has the latest measures of the
    change in sun from one day to the next."""

    track: Track = field(default_factory=Track)
    level: float = 0.0
    days: list[Seen] = field(default_factory=list)
    held: list[Seen] = field(default_factory=list)
    seasons: list[float] = field(default_factory=list)

    def measure(self, own: Row[Floats], other: Row[Floats], trust: Trust) -> None:
        """Add a day to the track, if its quarter hours agree."""
        today = _together(own, other)
        if not len(today.time):
            return
        start = float(today.time[0])
        self.days = [day for day in self.days if start - day.time < STALE_S]
        if self.days:
            change = self._change(today, self.days)[0]
            self._follow_season(today)
        else:
            change, self.held, self.seasons = 0.0, [], []
            self.level = or_else(median(self.track.normal(trust)), 0.0)
        kind = bisect(KINDS, today.beam.mean())
        self.track.add(start, [self.level + change if n == kind else nan for n in BANDS], trust)
        self.held.append(Seen([], or_none(change)))
        self.held[-1].store(today)
        self._release()

    def turn(self, changes: list[float]) -> None:
        """One of the two has a new direction, which adds that to each half hour's ratio."""
        for day in (*self.days, *self.held):
            past = day.quarters
            day.store(past._replace(apart=past.apart - np.array(changes)[past.slot.astype(int)]))

    def _release(self) -> None:
        """Held days join the others unless they may be a step, and a step once it has lasted."""
        held = self.held
        first = next((n for n in range(len(held)) if _may_be_a_step(held[n:])), len(held))
        changes = [day.change for day in held[first:] if day.change is not None]
        if len(changes) >= HELD_DAYS or len(held) - first > KEPT_DAYS:
            self.level += (change := median(changes[len(changes) // 2 :]))
            for day in (*self.days, *held[:first]):
                day.store(day.quarters._replace(ratio=day.quarters.ratio + change))
            first = len(held)
        self.days, self.held = [*self.days, *held[:first]][-KEPT_DAYS:], held[first:]

    def _follow_season(self, today: Quarters[Floats]) -> None:
        change, lever_days = self._change(today, [*self.days, *self.held][-KEPT_DAYS:])
        if lever_days > LEAST_LEVER_DAYS:
            self.seasons = [*self.seasons, self._season + change / lever_days][-SEASON_DAYS:]

    @property
    def _season(self) -> float:
        return median([*self.seasons, *[0.0] * SEASON_PRIOR_DAYS])

    def _change(self, today: Quarters[Floats], days: list[Seen]) -> tuple[float, float]:
        """Since those days, and for how many days of sun the season has been allowed for."""
        sunny = float(today.beam.mean())
        if not any(abs(day.sunny - sunny) < SAME_SKY for day in days):
            return nan, nan
        past = Quarters(*np.concatenate([day.columns for day in days], axis=1))
        now = Quarters(*np.array(today)[:, :, None])
        weights, beam = _alike(now, past), np.minimum(now.beam, past.beam)
        lever_days = beam * (now.time - past.time) / DAY_S
        expected = past.ratio + beam * (now.apart - past.apart) + self._season * lever_days
        changes = now.ratio - expected
        change = _agreed(changes, weights, today.hours)
        agreeing = weights * (np.abs(changes - change) < USUAL)
        return change, float(np.average(lever_days, None, agreeing)) if agreeing.any() else nan


def _may_be_a_step(days: list[Seen]) -> bool:
    """Days that showed nothing may have been its first."""
    changes = [day.change for day in days if day.change is not None]
    if all(day.change is None for day in days[: UNSURE_DAYS + 1]):
        return len(days) <= UNSURE_DAYS
    size = median(changes)
    least = USUAL if len(changes) < UNSURE_DAYS else LASTING
    return abs(size) > least and copysign(1, size) * changes[0] > USUAL


def _together(own: Row[Floats], other: Row[Floats]) -> Quarters[Floats]:
    _, mine, theirs = np.intersect1d(
        own.time // QUARTER_S, other.time // QUARTER_S, return_indices=True
    )
    fair = (own.fair_output[mine] > 0) & (other.fair_output[theirs] > 0)
    fair &= other.suns[theirs] > LEAST_SUNS
    bare = fair & (np.minimum(own.suns[mine], other.suns[theirs]) > BARE_SUNS)
    fair &= np.count_nonzero(bare) > 1
    mine, theirs = mine[fair], theirs[fair]
    light = np.log(other.output[theirs])
    apart = np.log((own.clear[mine] + LEAST_SUNS) / (other.clear[theirs] + LEAST_SUNS))
    beam = np.clip((own.clearness[mine] - OVERCAST) / (SUNNY - OVERCAST), 0, 1)
    ratio = np.log(own.output[mine]) - light
    return Quarters(
        own.time[mine], own.hours[mine], own.slot[mine], light, ratio, *np.nan_to_num([apart, beam])
    )


def _alike(now: Quarters[Floats], past: Quarters[Floats]) -> Floats:
    """The say that each past quarter hour has for each of today's. A row adds up to under 1."""
    apart_h = ((now.time - past.time + DAY_S / 2) % DAY_S - DAY_S / 2) / HOUR_S
    age_days = (past.time[-1] - past.time) / DAY_S
    hour = np.exp(-((apart_h / SAME_HOUR_H) ** 2) / 2 - age_days / FADE_DAYS)
    hour += ANY_HOUR * (1 - np.maximum(now.beam, past.beam))
    weights = hour * np.exp(-(((now.light - past.light) / SAME_LIGHT) ** 2) / 2) * past.hours
    shares: Floats = weights / (weights.sum(axis=1, keepdims=True) + UNMATCHED_H)
    return shares


def _agreed(changes: Floats, weights: Floats, hours: Floats) -> float:
    """The likeliest change for all rows together, or NaN if another is nearly as likely."""
    rows, counted = np.nonzero(weights > weights.max() * STEP**2)
    changes, weights, width = changes[rows, counted], weights[rows, counted], len(_CHANGES)
    if not len(rows):
        return nan
    middle = weighted_median(changes, weights)
    places = np.rint((changes - middle) / STEP).astype(int) + REACH
    inside = (places >= 0) & (places < width)
    counts = np.bincount((rows * width + places)[inside], weights[inside], len(hours) * width)
    likelihood = hours @ np.log(counts.reshape(-1, width) @ _BLUR + STRAY)
    best = likelihood.argmax()
    rival = likelihood[np.abs(_CHANGES - _CHANGES[best]) > RIVAL].max()
    return middle + float(_CHANGES[best]) if likelihood[best] - rival > MARGIN else nan
