"""Whether a run of odd days proves one change, and of what size."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from ..light.source import LARGE, Trust
from ..numbers import DAY_S, median

# Errors follow Student's t with these degrees of freedom, so that one wild day proves nothing.
TAILS = 4
ODDS, ONE_DAYS_ODDS = 8.0, 5.0  # logarithms: what proves a change, and the most that a day adds
EVERY_DAY, SPARES_FROM = 0.55, 5  # of the size: what each day must show, bar one among that many
LARGE_DAYS = 2  # they prove a large step
SIGMAS = 4.5  # standard errors that make a measure sure
# Unless this many days lie this near each other, a fall must last this many more.
AGREEING_DAYS, AGREE_SIGMAS, VEILED_MORE_DAYS = 3, 2.0, 2
THIN_VEIL, THIN_MORE_DAYS = 1.4, 3  # of the least step: thin cloud can take as much each day
SPELL_S = 6.5 * DAY_S  # days that span more have seen more than one spell of weather


class Seen(NamedTuple):
    """The change that one day shows."""

    time: float
    size: float
    error: float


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
    odds = sum(min(_odds(day, size), ONE_DAYS_ODDS) for day in days)
    return Proof(size, (high - low) / size) if odds > ODDS else None


def by_best_days(
    days: Sequence[Seen], days_before: int, trust: Trust, least: float
) -> Proof | None:
    """Where the weather only ever lowers a level, the best two days give the size."""
    ordered = sorted(day.size for day in days)
    best, second = ordered[:2]
    size = (best + second) / 2
    needed = trust.days + VEILED_MORE_DAYS * _may_be_veiled(ordered, least, trust.noise)
    if size < THIN_VEIL * trust.step:
        needed += THIN_MORE_DAYS
    elif days[-1].time - days[0].time > SPELL_S:
        needed -= 1
    if len(days) < needed or days_before < trust.days or not _all_show(size, best, days):
        return None
    sure = size / error_of(days, days_before) > SIGMAS
    return Proof(size, (second - best) / size) if sure else None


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
    without, with_it = day.size / day.error, (day.size - size) / day.error
    return (TAILS + 1) / 2 * log((TAILS + without**2) / (TAILS + with_it**2))


def _may_be_veiled(ordered: Sequence[float], least: float, noise: float) -> bool:
    """Cloudless days agree with each other, and days under a smooth veil of cloud do not. Where
    the best day alone leaves doubt, it must be among them."""
    near = AGREE_SIGMAS * noise
    groups = zip(ordered, ordered[AGREEING_DAYS - 1 :], strict=False)
    agree = [worst - best < near for best, worst in groups]
    return not any(agree[:1] if ordered[0] < least + near else agree)
