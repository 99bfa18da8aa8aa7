"""Whether a run of odd days proves one change, and of what size."""

from __future__ import annotations

from collections.abc import Sequence
from math import exp, hypot, inf, log, sqrt, tanh
from typing import NamedTuple

from ..light.source import LARGE, Trust
from ..numbers import DAY_S, median, middle, student_density

ODDS, ONE_DAYS_ODDS = 8.0, 5.0  # logarithms: what proves a change, and the most that a day adds
VEILED_ODDS = 9.0  # under veils: the days have set their own size, so one of them always agrees
EVERY_DAY, SPARES_FROM = 0.55, 5  # of the size: what each day must show, bar one among that many
LARGE_DAYS = 2  # they prove a large step
SIGMAS = 4.5  # standard errors that make a measure sure
# Thin cloud takes about this much from a day that passes for cloudless, and now and then far more.
VEIL, VEIL_TAILS = 0.045, 3
GLOOM, FEWEST_DAYS = 1.0, 3  # the deeper than this a dull spell is, the sooner it ends
VEIL_LASTS_S = 0.45 * DAY_S  # over its depth: thin haze stays for days, and thick cloud passes


class Seen(NamedTuple):
    """The change that one day shows. Its `error` is `vagueness` times a sharp day's."""

    time: float
    size: float
    error: float
    vagueness: float

    def towards(self, size: float) -> float:
        """Its own size, with the benefit of what it knows less well than a sharp day."""
        doubt = self.error * (1 - 1 / self.vagueness)
        return min(max(size, self.size - doubt), self.size + doubt)


class Proof(NamedTuple):
    """`spread` is the range of the days' sizes, as a share of the size."""

    size: float
    spread: float


def by_all_days(days: Sequence[Seen], trust: Trust, needed: int | None) -> Proof | None:
    """Each day adds how much likelier it is with the change than without."""
    size, spared = middle((day.size, day.error**-2) for day in days), int(len(days) >= SPARES_FROM)
    needed = needed or (LARGE_DAYS if size > LARGE else trust.days)
    if len(days) < needed:
        return None
    sizes = sorted(day.towards(size) for day in days)
    if not min(sizes[spared], days[0].towards(size), days[-1].size) >= EVERY_DAY * size > 0:
        return None
    if size < hypot(trust.step, median(day.error for day in days)):
        return None  # what makes days vague, such as faint light, lasts from one to the next
    odds = sum(min(_odds(day, size), ONE_DAYS_ODDS) for day in days)
    return Proof(size, (sizes[-1 - spared] - sizes[spared]) / size) if odds > ODDS else None


def by_best_days(
    days: Sequence[Seen], trust: Trust, days_before: int, veiled: float
) -> Proof | None:
    """Where the weather only ever lowers a level, the best two days give the size.

    That share of days is `veiled`, each by its own amount. So days that agree add much to the
    odds, and the others little.
    """
    best, second = sorted(day.size for day in days)[:2]
    size = (best + second) / 2
    needed = trust.days * GLOOM / max(size, GLOOM)
    if min(len(days), days_before) < needed or len(days) < FEWEST_DAYS:
        return None
    if not best >= EVERY_DAY * size > 0:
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


def _odds(day: Seen, size: float) -> float:
    return log(student_density(day.size - size, day.error) / student_density(day.size, day.error))


def _under_veils(day: Seen, size: float, veiled: float) -> float:
    """The density of such a day, if cloudless ones have changed by that size."""
    depth, usual = day.size - size, VEIL * day.vagueness
    veil: float = (1 + max(depth, 0) / (usual * VEIL_TAILS)) ** -(VEIL_TAILS + 1) / usual
    below = (1 + tanh(depth / day.error)) / 2
    clear: float = student_density(depth, day.error)
    return (1 - veiled) * clear + veiled * veil * below
