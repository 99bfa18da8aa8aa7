"""How far an array has changed beside another, by quarter hours that are alike.

Two roofs that face different ways, or are shaded at different hours, have no fixed ratio. But it
is the same whenever the sun stands in the same place and the other array gets the same light. So
each quarter hour is held against the earlier ones that were like it, and the day's change is the
one on which most of them agree.
"""

from __future__ import annotations

from math import nan
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..intake.sample import QUARTER_S
from ..light.neighbours import OVERCAST, SUNNY
from ..numbers import DAY_S, HOUR_S, Floats, weighted_median
from .day import Row

T = TypeVar("T")

LEAST_SUNS = 0.015  # a sensor's offset is the same in like light, so faint light will do
# What counts as alike: the time of day, and the logarithm of the other array's light.
SAME_HOUR_H, SAME_LIGHT = 0.4, 0.15
FADE_DAYS = 6.0  # the sun moves on, so older quarter hours count for less
ANY_HOUR = 0.03  # under cloud the hour matters little, and any other counts for this much
UNMATCHED_H = 0.2  # a quarter hour with fewer like hours than this has little say
# Like quarter hours differ by the first error, bar a share that differs by the second.
CLOSE, LOOSE, LOOSE_SHARE = 0.012, 0.05, 0.25
STRAY = 0.3  # the density of those that are not alike after all, for each unit of change
STEP, REACH = 0.01, 60  # changes are tried this many steps to each side of the median
AGREES = 0.035  # a pair this near the best change bears it out
NO_SAY = 1e-4  # of the best pair's: one with less is not worth the work

_CHANGES = STEP * np.arange(-REACH, REACH + 1)


def _bell(error: float) -> Floats:
    distance = (_CHANGES[:, None] - _CHANGES) / error
    bell: Floats = np.exp(-(distance**2) / 2) / (error * np.sqrt(2 * np.pi))
    return bell


_BLUR = (1 - LOOSE_SHARE) * _bell(CLOSE) + LOOSE_SHARE * _bell(LOOSE)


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


class Change(NamedTuple):
    """A logarithm. `lever_days` is how many days of sun lie between the hours that showed it."""

    size: float = nan
    error: float = nan
    lever_days: float = nan


def change_since(past: Quarters[Floats], today: Quarters[Floats], season: float) -> Change:
    """Less what the `season` changes with each day of sun."""
    now = Quarters(*np.array(today)[:, :, None])
    weights, beam = _alike(now, past), np.minimum(now.beam, past.beam)
    lever_days = beam * (now.time - past.time) / DAY_S
    expected = past.ratio + beam * (now.apart - past.apart) + season * lever_days
    changes = now.ratio - expected
    size, error = _agreed(changes, weights, today.hours)
    agreeing = weights * (np.abs(changes - size) < AGREES)
    if not agreeing.any():
        return Change()
    return Change(size, error, float(np.average(lever_days, None, agreeing)))


def together(own: Row[Floats], other: Row[Floats]) -> Quarters[Floats]:
    _, mine, theirs = np.intersect1d(
        own.time // QUARTER_S, other.time // QUARTER_S, return_indices=True
    )
    fair = (own.fair_output[mine] > 0) & (other.fair_output[theirs] > 0)
    fair &= other.suns[theirs] > LEAST_SUNS
    fair &= np.count_nonzero(fair) > 1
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


def _agreed(changes: Floats, weights: Floats, hours: Floats) -> tuple[float, float]:
    """The likeliest change for all rows together, and the spread of the likelihood around it."""
    rows, counted = np.nonzero(weights > weights.max() * NO_SAY)
    changes, weights, width = changes[rows, counted], weights[rows, counted], len(_CHANGES)
    if not len(rows):
        return nan, nan
    middle = weighted_median(changes, weights)
    places = np.rint((changes - middle) / STEP).astype(int) + REACH
    inside = (places >= 0) & (places < width)
    counts = np.bincount((rows * width + places)[inside], weights[inside], len(hours) * width)
    likelihood = hours @ np.log(counts.reshape(-1, width) @ _BLUR + STRAY)
    best = likelihood.argmax()
    odds = np.exp(likelihood - likelihood[best])
    variance = odds @ (_CHANGES - _CHANGES[best]) ** 2 / odds.sum()
    return middle + float(_CHANGES[best]), float(variance) ** 0.5
