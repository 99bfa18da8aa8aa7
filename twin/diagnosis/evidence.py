"""Whether a run of odd days proves one change, and of what size."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import exp, hypot, inf, log, sqrt, tanh
from typing import NamedTuple

import numpy as np

from ..light.source import LARGE, Trust
from ..numbers import DAY_S, median

# Errors follow Student's t with these degrees of freedom, so that one wild day proves nothing.
TAILS = 4
ODDS, ONE_DAYS_ODDS = 7.0, 5.0  # logarithms: what proves a change, and the most that a day adds
VEILED_ODDS = 9.0  # under veils: the days have set their own size, so one of them always agrees
EVERY_DAY, SPARES_FROM = 0.55, 5  # of the size: what each day must show, bar one among that many
LARGE_DAYS = 2  # they prove a large step
SIGMAS = 4.5  # standard errors that make a measure sure
# Thin cloud takes about this much from a day that passes for cloudless, and now and then far more.
VEIL, VEIL_TAILS = 0.045, 3
VEIL_LASTS_S = 0.45 * DAY_S  # over its depth: thin haze stays for days, and thick cloud passes
PEAK = 0.375  # of the density of Student's t


class Seen(NamedTuple):
    """The change that one day shows. Its `error` is `vagueness` times a sharp day's."""

    time: float
    size: float
    error: float
    vagueness: float


class Proof(NamedTuple):
    """`spread` is the range of the days' sizes, as a share of the size."""

    size: float
    spread: float


def by_all_days(days: Sequence[Seen], trust: Trust, needed: int | None) -> Proof | None:
    """Each day adds how much likelier it is with the change than without."""
    ordered = sorted(days, key=lambda day: day.size)
    size, spared = _middle(ordered), int(len(days) >= SPARES_FROM)
    low, high = ordered[spared].size, ordered[-1 - spared].size
    needed = needed or (LARGE_DAYS if size > LARGE else trust.days)
    if len(days) < needed or not _all_show(size, low, days):
        return None
    if size < hypot(trust.step, median(day.error for day in days)):
        return None  # what makes days vague, such as faint light, lasts from one to the next
    odds = sum(min(_odds(day, size), ONE_DAYS_ODDS) for day in days)
    return Proof(size, (high - low) / size) if odds > ODDS else None


def by_best_days(days: Sequence[Seen], trust: Trust, veiled: float) -> Proof | None:
    """Where the weather only ever lowers a level, the best two days give the size.

    That share of days is `veiled`, each by its own amount. So days that agree add much to the
    odds, and the others little.
    """
    best, second = sorted(day.size for day in days)[:2]
    size = (best + second) / 2
    if len(days) < trust.days or not _all_show(size, best, days):
        return None
    odds, last = 0.0, -inf
    for day in days:
        news = 1 - exp((last - day.time) * min(size, LARGE) / VEIL_LASTS_S)
        ratio = _under_veils(day, size, veiled) / _under_veils(day, 0.0, veiled)
        odds, last = odds + news * min(log(ratio), ONE_DAYS_ODDS), day.time
    return Proof(size, (second - best) / size) if odds > VEILED_ODDS else None


def error_of(days: Sequence[Seen], days_before: int) -> float:
    """The standard error of a change between those days and the ones before."""
    return median(day.error for day in days) * sqrt(1 / len(days) + 1 / days_before)


def _all_show(size: float, low: float, days: Sequence[Seen]) -> bool:
    return min(low, days[0].size, days[-1].size) >= EVERY_DAY * size > 0


def _middle(ordered: Sequence[Seen]) -> float:
    """The median in which sharp days count for more, interpolated."""
    weights = [day.error**-2 for day in ordered]
    places = [total - own / 2 for total, own in zip(accumulate(weights), weights, strict=True)]
    return float(np.interp(sum(weights) / 2, places, [day.size for day in ordered]))


def _odds(day: Seen, size: float) -> float:
    return log(_density(day.size - size, day.error) / _density(day.size, day.error))


def _density(distance: float, error: float) -> float:
    density: float = PEAK / error * (1 + (distance / error) ** 2 / TAILS) ** (-(TAILS + 1) / 2)
    return density


def _under_veils(day: Seen, size: float, veiled: float) -> float:
    """The density of such a day, if cloudless ones have changed by that size."""
    depth, usual = day.size - size, VEIL * day.vagueness
    veil: float = (1 + max(depth, 0) / (usual * VEIL_TAILS)) ** -(VEIL_TAILS + 1) / usual
    below = (1 + tanh(depth / day.error)) / 2
    return (1 - veiled) * _density(depth, day.error) + veiled * veil * below
