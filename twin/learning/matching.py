"""How far an array has changed beside another, by quarter hours that are alike.

Two roofs that face different ways, or are shaded at different hours, have no fixed ratio. But it
is the same whenever the sun stands in the same place and the other array gets the same light. So
each quarter hour is held against the earlier ones that were like it, and the day's change is the
one on which most of them agree.
"""

from __future__ import annotations

from math import log, nan
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..intake.sample import QUARTER_S
from ..light.neighbours import OVERCAST, SUNNY
from ..numbers import DAY_S, HOUR_S, Floats, student_density, weighted_median
from .day import Row

T = TypeVar("T")

LEAST_SUNS = 0.015  # a sensor's offset is the same in like light, so faint light will do
# What counts as alike: the time of day, and the logarithm of the other array's light.
SAME_HOUR_H, SAME_LIGHT = 0.4, 0.15
FADE_DAYS = 6.0  # the sun moves on, so older quarter hours count for less
ANY_HOUR = 0.1  # under cloud the hour matters little, and any other counts for this much
UNMATCHED_H = 0.2  # a quarter hour with fewer like hours than this has little say
CLOSE = 0.012  # the least error of a pair of like quarter hours
# Each day changes this share of what the sun does to a ratio, counted up to the last. Shadows move
# even at an hour whose ratio is that of cloud.
BY_DAY, BY_SHADOWS, MOST_SUN = 0.008, 0.1, 0.5
WIDER, WIDTHS = 1.66, 6  # errors are rounded to so many, each that much wider than the last
ANY_SKY = 1e-3  # the say of a sunny hour in the ratio under cloud, in case there has been none
STRAY = 0.3  # the density of those that are not alike after all, for each unit of change
STEP, REACH = 0.01, 40  # changes are tried this many steps to each side of the median
AGREES = 0.03  # a change this near the best one bears it out
NO_SAY = 1e-3  # of the best pair's: one with less is not worth the work

_CHANGES = STEP * np.arange(-REACH, REACH + 1)
_BLURS = np.concatenate(
    [student_density(_CHANGES[:, None] - _CHANGES, CLOSE * WIDER**n) for n in range(WIDTHS)]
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


class Change(NamedTuple):
    """A logarithm. `lever_days` is how many days of sun lie between the hours that showed it."""

    size: float = nan
    error: float = nan
    lever_days: float = nan


class Pairs(NamedTuple):
    """Of like quarter hours. `rows` says which of today's each belongs to."""

    rows: NDArray[np.intp]
    changes: Floats
    errors: Floats
    weights: Floats


def change_since(past: Quarters[Floats], today: Quarters[Floats], season: float) -> Change:
    """Less what the `season` changes with each day of sun."""
    weights = _alike(Quarters(*np.array(today)[:, :, None]), past)
    rows, columns = np.nonzero(weights > weights.max() * NO_SAY)
    if not len(rows):
        return Change()
    now, then = Quarters(*np.array(today)[:, rows]), Quarters(*np.array(past)[:, columns])
    weights, beam = weights[rows, columns], np.minimum(now.beam, then.beam)
    days = (now.time - then.time) / DAY_S
    changes = now.ratio - then.ratio - beam * (now.apart - then.apart + season * days)
    errors = _errors(np.abs(then.ratio - _under_cloud(past)), beam, days, now.light - then.light)
    size, error = _agreed(Pairs(rows, changes, errors, weights), today.hours)
    agreeing = weights / errors**2 * (np.abs(changes - size) < AGREES)
    if not agreeing.any():
        return Change()
    return Change(size, error, float(agreeing @ (beam * days) / agreeing.sum()))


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
    beam = _beam(own)[mine]
    ratio = np.log(own.output[mine]) - light
    return Quarters(
        own.time[mine], own.hours[mine], own.slot[mine], light, ratio, np.nan_to_num(apart), beam
    )


def _beam(rows: Row[Floats]) -> Floats:
    """Under a low sun nothing says how clear the sky is, so it is taken from the nearest hour."""
    known = rows.clearness == rows.clearness
    if not known.any():
        return np.zeros(len(known))
    clearness = np.interp(rows.time, rows.time[known], rows.clearness[known])
    beam: Floats = np.clip((clearness - OVERCAST) / (SUNNY - OVERCAST), 0, 1)
    return beam


def _alike(now: Quarters[Floats], past: Quarters[Floats]) -> Floats:
    """The say that each past quarter hour has for each of today's. A row adds up to under 1."""
    apart_h = ((now.time - past.time + DAY_S / 2) % DAY_S - DAY_S / 2) / HOUR_S
    age_days = (past.time[-1] - past.time) / DAY_S
    hour = np.exp(-((apart_h / SAME_HOUR_H) ** 2) / 2 - age_days / FADE_DAYS)
    hour += ANY_HOUR * (1 - np.maximum(now.beam, past.beam))
    weights = hour * np.exp(-(((now.light - past.light) / SAME_LIGHT) ** 2) / 2) * past.hours
    shares: Floats = weights / (weights.sum(axis=1, keepdims=True) + UNMATCHED_H)
    return shares


def _under_cloud(past: Quarters[Floats]) -> float:
    return weighted_median(past.ratio, past.hours * ((1 - past.beam) ** 2 + ANY_SKY))


def _errors(by_sun: Floats, beam: Floats, days: Floats, other_light: Floats) -> Floats:
    """The further the sun has moved a pair's ratio from that under cloud, the more does each day
    between the two add, and any difference in their light."""
    by_season = BY_DAY * days * np.minimum(by_sun + BY_SHADOWS * beam, MOST_SUN)
    errors: Floats = np.sqrt(CLOSE**2 + by_season**2 + (by_sun * other_light) ** 2)
    return errors


def _agreed(pairs: Pairs, hours: Floats) -> tuple[float, float]:
    """The likeliest change for all rows together, and the spread of the likelihood around it."""
    rows, changes, errors, weights = pairs
    middle = weighted_median(changes, weights / errors**2)
    places = np.rint((changes - middle) / STEP).astype(int) + REACH
    widths = np.minimum(np.rint(np.log(errors / CLOSE) / log(WIDER)).astype(int), WIDTHS - 1)
    inside = (places >= 0) & (places < len(_CHANGES))
    cells = (rows * WIDTHS + widths) * len(_CHANGES) + places
    counts = np.bincount(cells[inside], weights[inside], len(hours) * len(_BLURS))
    likelihood = hours @ np.log(counts.reshape(len(hours), -1) @ _BLURS + STRAY)
    odds = np.exp(likelihood - likelihood.max())
    near = odds * (np.abs(_CHANGES - _CHANGES[odds.argmax()]) < AGREES - STEP / 2)
    best = float(near @ _CHANGES / near.sum())
    return middle + best, float(odds @ (_CHANGES - best) ** 2 / odds.sum()) ** 0.5
